//! An entity's citation. It is worked out once, here, and pages, GraphQL and every format show it.

use fonds_entity::{
    metadata::{Fields, Metadata},
    values::Date,
};

use super::{
    Named, authors::take_authors, dates, described::exact_date, given_citation::GivenCitation,
    translations,
};
use crate::formats::mapping::Spelling;

/// With more creators than this, the text names the first and adds "et al.".
const MAX_NAMED_CREATORS: usize = 8;
/// How many of an entity's names are looked for in its given citation.
const MAX_NAMES: usize = 20;

/// An agent, with its roles.
pub type Credit = (Named, Vec<String>);

pub struct Credits {
    /// The agents that an entity credits.
    pub own: Vec<Credit>,
    /// The other agents that its contents credit.
    pub of_contents: Vec<Credit>,
    /// False if someone is missing from these, such as an erased person.
    pub are_all_named: bool,
}

/// What the catalog knows of an entity beyond its metadata.
pub struct Circumstances<'a> {
    pub credits: Credits,
    /// The organization that it names as its publisher.
    pub publisher: Option<Named>,
    /// The name of the installation, if it has been given one.
    pub installation: Option<&'a str>,
    /// When it was first published, if that was in fonds.
    pub first_published: Option<Date>,
    /// When it last changed in this catalog. A project's end after that is only a plan.
    pub updated: Option<Date>,
}

#[derive(Clone, Debug)]
pub struct Citation {
    /// Its title, its identifiers and its address.
    pub subject: Named,
    pub creators: Vec<Credit>,
    /// All others who are credited.
    pub contributors: Vec<Credit>,
    /// The date whose year is cited: that of its publication, or else the best other one.
    pub date: Option<Date>,
    /// When it was published, if that is known.
    pub published: Option<Date>,
    pub publisher: Option<String>,
    /// All of it in one line, which ends in the address.
    pub text: String,
}

impl Citation {
    pub fn new(subject: Named, metadata: &Metadata, known: Circumstances<'_>) -> Self {
        let others = translations(metadata.other_names()).into_iter().map(|name| &*name.value);
        let names = Vec::from_iter([&*subject.name].into_iter().chain(others).take(MAX_NAMES));
        let given = metadata.usage.how_to_cite.as_deref();
        let given = given.and_then(|text| GivenCitation::read(text, &subject, &names));

        // A given citation says how its source wants to be cited, so its year comes first.
        let [created, modified, published] = dates(metadata).map(Option::<&Date>::cloned);
        let published = match given.as_ref().and_then(GivenCitation::year) {
            Some(year) => published.filter(|date| date.year() == year.year()).or(Some(year)),
            None => published.or_else(|| publication_year(metadata)),
        };
        let created = created.or_else(|| exact_date(metadata.declared_dating()?)?.parse().ok());
        let ended = end_date(metadata).filter(|end| Some(*end) <= known.updated.as_ref());
        let (date, published) = match published.clone().or(ended.cloned()).or(created).or(modified)
        {
            Some(date) => (Some(date), published),
            None => (known.first_published.clone(), known.first_published),
        };

        let own_publisher = match &metadata.fields {
            Fields::Record(record) => record.publisher.clone(),
            _ => known
                .publisher
                .map(|organization| organization.name)
                .or_else(|| named_publisher(metadata)),
        };
        let stated = || given.as_ref()?.publisher();
        let publisher =
            own_publisher.or_else(|| stated().or(known.installation).map(str::to_owned));

        let (creators, contributors) = divide_credits(metadata, known.credits, given.as_ref());
        let text = String::new();
        let mut citation =
            Self { subject, creators, contributors, date, published, publisher, text };
        let kind = metadata.fields.kind().to_string();
        citation.text = match given {
            Some(given) => citation.complete(&given, &kind),
            None => citation.generate(&kind),
        };
        citation
    }

    /// Whether only its first publication in fonds could give an entity a date.
    pub fn lacks_date(metadata: &Metadata) -> bool {
        dates(metadata).iter().all(Option::is_none)
    }

    /// The year in a citation that another installation generated and exported. That is all that an
    /// export says of when an entity without dates was first published there.
    pub fn year_in_source(spelling: &Spelling, subject: &Named) -> Option<Date> {
        let text = spelling.source_of("howToCite").filter(|_| spelling.has_computed())?;
        GivenCitation::read(text.as_str()?, subject, &[&subject.name])?.year()
    }

    pub fn year(&self) -> Option<&str> {
        self.date.as_ref().map(Date::year)
    }

    /// A URL that leads to the entity: that of its PID, or else its landing page.
    pub fn address(&self) -> &str {
        self.subject.url().unwrap_or_default()
    }

    /// `Creators (year). Title [kind]. Publisher. Address`, with the title first if nobody is credited.
    fn generate(&self, kind: &str) -> String {
        let (title, year) = (&self.subject.name, in_brackets(self.year()));
        let names = self.creators.iter().map(|(agent, _)| agent.sorting_name());
        let head = match &Vec::from_iter(names.take(MAX_NAMED_CREATORS + 1))[..] {
            [] => vec![format!("{title}{year} [{kind}]")],
            [first, rest @ ..] if rest.len() >= MAX_NAMED_CREATORS => {
                vec![format!("{first} et al.{year}"), format!("{title} [{kind}]")]
            }
            all => vec![all.join("; ") + &year, format!("{title} [{kind}]")],
        };
        self.ending_in_address(head.into_iter().chain(self.publisher.clone()))
    }

    /// The given text, followed by whatever it lacks of the title, the year, the publisher and the address.
    fn complete(&self, given: &GivenCitation<'_>, kind: &str) -> String {
        let year = self.year().filter(|year| given.year().is_none() && !given.mentions(year));
        let title = match given.identifies() {
            true => year.map(str::to_owned),
            false => Some(format!("{}{} [{kind}]", self.subject.name, in_brackets(year))),
        };
        let publisher = self.publisher.clone().filter(|name| !given.mentions(name));
        let lacking = Vec::from_iter(title.into_iter().chain(publisher));
        match given.with_address(self.address()) {
            Some(whole) if lacking.is_empty() => whole,
            _ => self.ending_in_address([given.body.to_owned()].into_iter().chain(lacking)),
        }
    }

    fn ending_in_address(&self, sentences: impl Iterator<Item = String>) -> String {
        let ended = sentences.map(|sentence| {
            let stop = if sentence.ends_with(['.', '!', '?']) { " " } else { ". " };
            sentence + stop
        });
        ended.chain([self.address().to_owned()]).collect()
    }
}

fn in_brackets(year: Option<&str>) -> String {
    year.map(|year| format!(" ({year})")).unwrap_or_default()
}

/// A dataset's field takes only organizations, so the name that DataCite XML or Dublin Core gives is in `extras`.
fn named_publisher(metadata: &Metadata) -> Option<String> {
    Some(metadata.identity.extras.as_ref()?.get("dc:publisher")?.get(0)?.as_str()?.to_owned())
}

fn publication_year(metadata: &Metadata) -> Option<Date> {
    let Fields::Project(project) = &metadata.fields else { return None };
    project.data_publication_year.as_deref()?.parse().ok()
}

fn end_date(metadata: &Metadata) -> Option<&Date> {
    let Fields::Project(project) = &metadata.fields else { return None };
    project.end_date.as_ref()
}

/// The creators, and the others. The creators are the authors of a given citation, else those whom
/// the entity credits, else those whom its contents credit.
fn divide_credits(
    metadata: &Metadata,
    Credits { mut own, of_contents, are_all_named }: Credits,
    given: Option<&GivenCitation<'_>>,
) -> (Vec<Credit>, Vec<Credit>) {
    let maker = metadata.collection().and_then(|collection| collection.creator.as_ref());
    let maker = maker.and_then(Named::party).filter(|_| own.is_empty());
    own.extend(maker.map(|agent| (agent, Vec::new())));
    let (mut credited, contributors) =
        if own.is_empty() { (of_contents, Vec::new()) } else { (own, of_contents) };
    // The text may still have the name of an erased person, which must not become a creator again.
    let list = given.and_then(GivenCitation::head).unwrap_or_default();
    match take_authors(list, &mut credited, are_all_named) {
        authors if authors.is_empty() => {
            let has = |(_, roles): &Credit, role: &str| {
                roles.iter().any(|own| own.eq_ignore_ascii_case(role))
            };
            let is_creator = |credit: &Credit| has(credit, "Creator") || has(credit, "Author");
            // Dublin Core and DataCite tell the two apart.
            let has_creators = credited.iter().any(is_creator);
            let (others, creators): (Vec<_>, _) = credited.into_iter().partition(|credit| {
                has_creators && has(credit, "Contributor") && !is_creator(credit)
            });
            (creators, others.into_iter().chain(contributors).collect())
        }
        authors => (authors, credited.into_iter().chain(contributors).collect()),
    }
}
