# The pages' own words. A message is plain text, without any markup.
# $count chooses the plural, and $number is the same figure as this language writes it.

## Numbers and dates

format-thousands = ,
format-percent = { $whole }.{ $tenths }%
format-date = { $number } { $month } { $year }
format-month =
    { $count ->
        [1] January
        [2] February
        [3] March
        [4] April
        [5] May
        [6] June
        [7] July
        [8] August
        [9] September
        [10] October
        [11] November
       *[12] December
    }
format-year-bc = { $year } BC
format-north = N
format-south = S
format-east = E
format-west = W
format-area = west { $west }°, south { $south }°, east { $east }°, north { $north }°
format-quoted = “{ $text }”

## Around every page

site-skip = Skip to the content
site-navigation = Site
site-languages = Language of the pages
site-search = Search
site-registry = Registry
site-served-by = Served by fonds.
site-desk = Desk for curators
site-apis = APIs and harvesting

## Errors

error-not-found = Nothing is here
error-not-now = This page cannot be shown now
error-refused = This page cannot be shown
error-mistyped = The address may be mistyped, or what it names may not be public. Try a search, or start from the { $home }.
error-home = home page
error-try-later = Please try again later.
error-over-limit = The request is over one of this server’s limits.
error-no-such-part = The address names a part of a list that does not exist.
error-list-start = Go to the start of the list
error-many-filters = A search can have { $number } filters at most.
error-year = The parameter { $name } must be a year, such as 1920.
error-accept = The header Accept must allow one of { $types }.

## Kinds and access

kind-umbrella-project = Umbrella project
kind-project = Project
kind-dataset = Dataset
kind-collection = Collection
kind-record = Record
kind-person = Person
kind-organization = Organization
total-umbrella-projects =
    { $count ->
        [one] umbrella project
       *[other] umbrella projects
    }
total-projects =
    { $count ->
        [one] project
       *[other] projects
    }
total-datasets =
    { $count ->
        [one] dataset
       *[other] datasets
    }
total-collections =
    { $count ->
        [one] collection
       *[other] collections
    }
total-records =
    { $count ->
        [one] record
       *[other] records
    }
total-persons =
    { $count ->
        [one] person
       *[other] persons
    }
total-organizations =
    { $count ->
        [one] organization
       *[other] organizations
    }
access-open = Open
access-restricted = Restricted
access-embargoed = Under embargo
access-metadata-only = Metadata only
access-public = Public
access-not-public = Not public
access-heading = Access and licences
access-withheld = Not all of its data is open to the public.

## The home page

home-lead = Projects, datasets, collections and records, and the people behind them.
home-empty = Nothing has been published yet. Bring your files with { $command }.
home-totals = Totals
home-recent = Recent changes
home-graphiql = Explore the GraphQL API at /graphql, with examples.
home-rda = Read and edit collections under /v1.
home-oai = Harvest in Dublin Core or DataCite.
home-data-json = All public datasets as DCAT-US.
home-sitemap = Every page, for search engines.
home-registry = Collection facilities and what they hold.

## Search

search-label = Words to search for
search-placeholder = Names, keywords, topics
search-in-project = Search in this project
search-in-dataset = Search in this dataset
search-in-collection = Search in this collection
search-button = Search
search-title = Search for { $text }
search-count =
    { $count ->
        [one] { $number } result
       *[other] { $number } results
    }
search-results = Results
search-fewer-words = Every word must occur. Try fewer words.
search-remove-filters = Remove all filters
search-remove-filter = (remove this filter)
search-narrow = Narrow the results
search-filters = Filters
search-active-filters = Active filters
facet-kind = Kind
facet-type = Type of data
facet-keyword = Keyword
facet-language = Language
facet-year = Year
facet-from = From
facet-until = Until
facet-apply = Apply
facet-more = More
facet-agent = Person or organization
facet-place = Place
facet-rights = Rights statement
facet-identifier-type = Type of identifier

## Lists

paging-label = { $list }: pages
paging-position = { $first }–{ $last } of { $number }
paging-previous = Previous
paging-next = Next
list-umbrella-projects = Umbrella projects
list-projects = Projects
list-datasets = Datasets
list-collections = Collections
list-records = Records
list-parts = Parts
list-members = Members
list-people = People and units
list-countries = Countries
list-contacts = Contacts
list-tree = Collections in it
list-more-in = More in { $name }
list-frozen = frozen
list-withdrawn = withdrawn
role-credited = Credited
role-funder = Funder
role-partner = Partner
role-holder = Holding institution

## A landing page

landing-trail = Place in the hierarchy
landing-details = Details
landing-more-details = More details
landing-aside = Use and history
landing-edit = Edit
landing-suggest = Suggest a correction
landing-cite = Cite
landing-export = Export
landing-query = Open its query in GraphiQL
landing-versions = Versions
landing-version = Version { $version }
landing-earlier-versions = GraphQL has the earlier ones.
landing-first-version = First public version
landing-members-changed = Its members or its settings changed
landing-changed = Changed: { $fields }
tombstone-date = Withdrawn on { $date }
tombstone-replaced = It is replaced by { $other }.
tombstone-duplicate = It is a duplicate of { $other }.
tombstone-related = See also { $other }.
tombstone-cited = It was cited as

## The facts on a landing page

fact-identifier = Identifier
fact-other-identifiers = Other identifiers
fact-also-called = Also called
fact-local-identifiers = Local identifiers
fact-date = Date
fact-places = Places
fact-website = Website
fact-in-short = In short
fact-shortcode = Shortcode
fact-status = Status
fact-ongoing = Ongoing
fact-finished = Finished
fact-start = Start
fact-end = End
fact-disciplines = Disciplines
fact-periods = Periods
fact-publications = Publications
fact-themes = Themes
fact-period = Period
fact-area = Area
fact-links = Links
fact-notes = Notes
fact-objects = Objects
fact-kept-in = Kept in
fact-provenance = Provenance
fact-size = Size
fact-audience = Audience
fact-publisher = Publisher
fact-position = Position
fact-e-mail = E-mail
fact-address = Address
fact-elsewhere = Elsewhere
fact-data-dictionary = Data dictionary
fact-created = Created
fact-published = Published
fact-modified = Modified
fact-keywords = Keywords
fact-types-of-data = Types of data
fact-languages = Languages
fact-people = People
fact-institution = Institution
fact-part-of = Part of
fact-contact = Contact
fact-partners = Partners
fact-funding = Funding
fact-in-collections = In collections
fact-access = Access
fact-embargo-until = Embargo until
fact-embargo-ended = Embargo ended
fact-licence = Licence
fact-rights = Rights
fact-copyright = Copyright
fact-get-the-data = Get the data

## The rule of a collection

rule-heading = Rule
rule-everywhere = It holds every published record for which { $condition }
rule-in-projects = It holds every published record of { $projects } for which { $condition }
rule-certain-projects = certain projects
rule-or = or
rule-value = value
rule-is = the { $field } is { $values }
rule-is-one-of = the { $field } is one of { $values }
rule-is-not = the { $field } is not { $values }
rule-is-none-of = the { $field } is none of { $values }
rule-none-holds = none of these holds:
rule-one-holds = one of these holds:
rule-all-hold = all of these hold:

## The registry and its charts

registry-heading = Registry of collection facilities
registry-empty = No facility is registered yet. Import a record in Latimer Core, or use the mutation { $mutation }.
registry-summary =
    { $count ->
        [one] { $number } facility holds { $objects }.
       *[other] { $number } facilities hold { $objects }.
    }
registry-objects =
    { $count ->
        [one] { $number } object
       *[other] { $number } objects
    }
registry-facilities = Facilities
registry-collection = Collection and institution
registry-ror = ROR id
registry-not-counted = not counted
registry-withdrawn = Its institution, { $institution }, has been withdrawn, so it does not count in the registry.
chart-by-country = By country
chart-country = Country
chart-by-continent = By continent
chart-continent = Continent
chart-by-discipline = By discipline
chart-discipline = Discipline
chart-by-level = By level of digitisation
chart-level = MIDS level
chart-by-system = By management system
chart-system = System
chart-mids =
    MIDS, the Minimum Information about a Digital Specimen, says how fully an object is digitised. Level 0 is a
    bare catalogue entry, 1 adds a name, 2 where and when it was collected, and 3 links to further data. Objects
    that are not digitised are among the unknown.
chart-warnings = Some figures could not be used as they were given
chart-unknown = Unknown
chart-none-known = This is not known of any object.
chart-largest = The chart shows the { $shown } largest of { $number }. The table has all.
chart-table = Table
chart-share = Share
