# The words of the desk, under the file that uses them first. The rules are those of ../en.ftl.

## base/layout

desk-overview = Overview
desk-find = Find
desk-new = New
desk-import = Import
desk-bulk = Change many
desk-proposals = Proposals
desk-batches = Batches
desk-incomplete = Incomplete
desk-people = People
desk-tokens = Tokens
desk-done-saved = Saved.
desk-done-unchanged = Nothing has changed.
desk-done-created = Created.
desk-done-published = Published.
desk-done-withdrawn = Withdrawn.
desk-done-deleted = The draft is deleted.
desk-done-frozen = This is the frozen copy.
desk-done-restored = Restored, as a new version.
desk-done-merged = Merged. This is the one that was kept.
desk-done-undone = Undone. This batch has put things back.
desk-done-proposed = Proposed. Nothing changes until an editor accepts it.
desk-done-suggested = Thank you. An editor will look at your suggestion.
desk-done-accepted = Accepted.
desk-done-returned = Returned to its author.
desk-done-rejected = Closed without changes.
desk-done-revoked = The token is revoked.
desk-done-out = You are signed out.
desk-sign-out = Sign out
desk-name = Desk
desk-not-allowed = This is not open to you
desk-not-found = The address may be mistyped, or name something that is hidden from you.
desk-other-role = This page needs another role, or one in another project. An admin can give you that.
desk-to-overview = To the overview
desk-session-ended = Your session has ended
desk-sign-in-new-tab = Sign in again in a new tab, and then come back here.
desk-kept = What you have typed is kept on this page.
desk-send-again = Send it again

## base/widgets

desk-none = None.
desk-missing = A value is needed.
desk-expected = Found { $found }, expected { $expected }.

## form/convert

desk-no-number = Give a number, such as 12 or 46.5.
desk-only-one = Fill in only one of these parts, and add a row for the other.
desk-own-name = Give each row a name of its own.

## form/notes

desk-date-unread = This is not understood as a date. Write it as 1897, 1897-08 or 1897-08-14.
desk-understood = Understood as { $meaning }.
desk-dating-unread = This is not understood as a date. It is kept as written, but no search by date finds it.
desk-or-later = { $date } or later
desk-or-earlier = { $date } or earlier
desk-undated = undated

## form/references

desk-candidates = Perhaps: { $names }

## form/render

desk-not-saved = Nothing has been changed yet
desk-show = Show
desk-more-fields = More fields
desk-required = required
desk-required-later = required for publishing
desk-language-of = Language: { $name }
desk-property-name = Name
desk-property-value = Value
desk-move-up = Move up: { $field }
desk-remove = Remove: { $field }
desk-add-language = Add a language
desk-add = Add
desk-yes = Yes
desk-no = No

## form/state

desk-conflict = Someone else has changed this meanwhile. Save again to replace their value with yours. Theirs is:

## form/values

desk-and-more = and { $number } more
desk-before = Before
desk-after = After
desk-field = Field
desk-is-new = new

## pages/actions

desk-publish-effect = It becomes public, together with the drafts that it owns, and gets an identifier that can be cited. It can later be withdrawn, but not deleted.
desk-publish = Publish
desk-withdraw-effect = It leaves all lists and takes no more edits. Its address stays, and shows the public its name and your reason.
desk-withdraw = Withdraw
desk-delete-effect = The draft is deleted, with its history.
desk-delete = Delete the draft
desk-move-effect = It stays in its collections, and takes the access rights of its new dataset unless it has its own.
desk-move = Move to another dataset
desk-freeze-effect = This publishes a copy with today’s members, which can be cited and never changes. The collection itself stays as it is.
desk-freeze = Freeze a copy

## pages/agents

desk-duplicates = Possible duplicates
desk-compare = Compare
desk-merge = Merge
desk-merge-effect = Everything that names the other one will name the one that you keep, which also gets the details that it lacks. The other one is withdrawn.
desk-named-by = Entries that name it
desk-keep = Keep
desk-keep-this = Keep { $name }
desk-names-about = These are credited as mere text. Link a name to a person or an organization, and all its credits lead there.
desk-link = Link
desk-link-title = Link the name “{ $name }”
desk-link-new = Not there yet? Create the person in a new tab.

## pages/batches

desk-count-created = { $number } created
desk-count-updated = { $number } changed
desk-count-published = { $number } published
desk-count-tombstoned = { $number } withdrawn
desk-count-deleted = { $number } deleted
desk-batch = Batch { $name }
desk-accepted-by = accepted by { $name }
desk-undoes = undoes batch { $name }
desk-batches-about = Every save, import and accepted proposal is a batch, and can be undone.
desk-changes = Changes
desk-undone-by = Undone by batch { $name }
desk-undo = Undo this batch
desk-its-proposal = Its proposal
desk-undo-effect = What it changed is put back, and later edits to other fields stay. What it published is withdrawn, and the drafts that it made are deleted.
desk-undo-needs-admin = Its project requires review, so only an admin can undo it.

## pages/bulk

desk-bulk-title = Change many records
desk-bulk-about = Select records, choose a field, and see what would change before anything does.
desk-selected =
    { $count ->
        [one] { $number } record is selected
       *[other] { $number } records are selected
    }
desk-bulk-field = The field to change
desk-go-on = Go on
desk-bulk-note = { $name }, for many records
desk-bulk-replaces = The value below replaces what each has. If you leave it blank, the field is cleared.
desk-bulk-apply = Change all of them

## pages/columns

desk-column = Column
desk-samples = From its rows
desk-read-as = Read as
desk-column-id = Identifies the row
desk-columns-of = The columns of { $name }
desk-column-detail = Role, type or style

## pages/create

desk-new-umbrella-project = New umbrella project
desk-new-project = New project
desk-new-dataset = New dataset
desk-new-collection = New collection
desk-new-record = New record
desk-new-person = New person
desk-new-organization = New organization
desk-new-title = What would you like to describe?
desk-facility = Facility
desk-facility-about = An institution in the registry, with its collection.
desk-save-draft = Save as a draft
desk-agents-public = Persons and organizations have no drafts: this is public once you save it.
desk-publish-accepted = Publish it when it is accepted
desk-new-facility = New facility

## pages/edit

desk-save = Save
desk-facility-collection = Its collection as a whole
desk-embargo-project = Until the embargo ends, the public sees the project, but nothing that it owns.
desk-embargo-other = Until the embargo ends, the public sees the description, but no link to the data.
desk-embargo = Embargo
desk-correction-of = A correction to { $name }
desk-back-to-page = Back to the page
desk-suggest-nothing = Change the field that is wrong.
desk-suggest-lead = Change what is wrong. An editor reads your suggestion before anything is published.
desk-suggest-reason = How you know, in a sentence
desk-suggest-send = Send the suggestion
desk-for-good-asked = With properties that are not mutable, nobody can edit this collection again, and that cannot be undone. Confirm it at the end of the form.
desk-for-good = Fix its properties for good
desk-embargo-over = This day has come, so nothing would be hidden. Give a later one, or none.

## pages/editor

desk-proposal-title = What the change is about
desk-becomes-proposal = This becomes a proposal, for an editor to accept.
desk-propose-instead = Propose instead
desk-cancel = Cancel
desk-changes-to = Changes to { $name }
desk-nothing-to-propose = Nothing is left to propose. You can take the proposal back instead.

## pages/entity

desk-fields = Fields
desk-actions = What you can do
desk-import-here = Import a table
desk-bulk-here = Change many of its records
desk-merge-with = Merge with a duplicate
desk-incomplete-here = What is incomplete in it
desk-names = Names without a person
desk-batches-here = Its batches
desk-download = Its records as a table
desk-download-help = It has the published records. Edit it, and bring it back under Import.

## pages/find

desk-find-placeholder = A name, a word, an id or a shelf mark
desk-any-kind = Any kind
desk-any-lifecycle = Published or not

## pages/history

desk-restore = Restore
desk-version-other = Its members, its place or its settings changed.

## pages/home

desk-no-role = You are signed in, but your account has no role here. An admin can give it one.
desk-all = All
desk-your-projects = Your projects
desk-drafts = Drafts
desk-incomplete-unchecked = None among the oldest entries. The full list checks the rest.
desk-open-proposals = Open proposals
desk-recent-batches = Recent batches

## pages/imports

desk-import-about = Bring a table or a catalog. You will see how it was understood and what it would change, before anything does.
desk-files = Files
desk-files-help = CSV, Excel or OpenDocument with your own headers, a Darwin Core archive, or JSON in any format that fonds reads.
desk-upload = Upload and check
desk-uploading = Uploading
desk-recent-imports = Recent imports
desk-job-checked = Checked, not imported
desk-job-proposed = Proposed
desk-job-imported = Imported
desk-job-failed = Failed, and nothing has changed
desk-job-cancelled = Cancelled, and nothing has changed
desk-job-running = Running

## pages/incomplete

desk-incomplete-about = What does not meet its profile, the oldest first.
desk-checking = Nothing is incomplete so far.
desk-check-on = Check further

## pages/inherited

desk-generated = Generated: { $value }
desk-inherited = Inherited: { $value }
desk-holds-today = Holds today: { $value }
desk-from-contents = From its contents: { $value }

## pages/jobs

desk-import-of = Import of { $name }
desk-refresh = Refresh
desk-job-cancel = Stop it
desk-some-changes = Some of the changes
desk-options = Options
desk-recheck = If you have changed a column or an option, it is checked again first.
desk-do-import = Import now
desk-do-propose = Propose
desk-check-again = Check again
desk-upload-again = The files are no longer kept. Upload them again.
desk-would-do = Importing would come to this:
desk-count-unchanged = { $number } unchanged
desk-goes-into = Goes into the dataset
desk-warnings = Warnings
desk-job-no-changes = Importing it would change nothing.

## pages/members

desk-members-of = The members of { $name }
desk-members-by-rule = Its rule selects these, so they cannot be changed by hand.
desk-members-proposed = Each change becomes a proposal, for an editor to accept.
desk-add-member = Add to the collection
desk-new-inside = New collection inside this one
desk-no-position = Give a position that the list has.
desk-outside-object = Outside object
desk-position = Position: { $field }
desk-move-to = Move to this position: { $field }
desk-move-down = Move down: { $field }

## pages/preview

desk-preview-hidden = The public will not see it, even when it is published: an embargo or a restriction hides it.
desk-preview-about = This is how the public will see it. Its identifier, and the drafts in it and around it, appear once they are published.
desk-preview-contents = Publishing it publishes these too. Its page will then list them, with their licenses, types of data and creators.

## pages/proposals

desk-a-visitor = A visitor

## pages/review

desk-proposal = Proposal
desk-reviewed-by = Reviewed by { $name }
desk-amend = Amend
desk-check = Check it for conflicts and gaps
desk-violations = Conflicts and gaps
desk-edit-count =
    { $count ->
        [one] Changes to { $number } entry
       *[other] Changes to { $number } entries
    }
desk-changed-since = changed since
desk-comment = Comment
desk-comment-help = For its author. Returning and rejecting need one. What is not ticked is dropped on acceptance.
desk-accept-rest = Accept all but what is unticked on this page
desk-accept = Accept what is ticked
desk-return = Return to the author
desk-reject = Reject
desk-take-back = Take it back
desk-comment-needed = Say why in the comment.
desk-nothing-ticked = Tick what you accept, or reject the proposal.

## pages/rule

desk-rule-about = With a rule, the collection holds every published record that matches, also those that come later. Without a test, it has no rule.
desk-rule-preview = Show what it selects
desk-rule-selects =
    { $count ->
        [one] It selects { $number } record
       *[other] It selects { $number } records
    }

## pages/sign_in

desk-link-used = This link has been used, or is too old.
desk-token-wrong = This token is unknown, expired or revoked.
desk-sign-in-broken = The sign-in was declined or took too long. Please try again.
desk-token = Token
desk-token-help = An admin gives you one, from the desk or with { $command }.
desk-sign-in = Sign in
desk-sign-in-title = Sign in to the desk
desk-sign-in-provider = Sign in with your account
desk-sign-in-token = Use a token

## pages/subject

desk-complete = It has all that the profile { $profile } asks for.
desk-lacks = What it lacks for the profile { $profile }
desk-tab-summary = Summary
desk-edit = Edit
desk-history = History
desk-preview = Preview
desk-tabs = Pages of this entry
desk-public-page = Public page

## pages/tokens

desk-revoke = Revoke
desk-new-token = New token
desk-create-token = Create the token
desk-all-projects = all projects
desk-until = until { $moment }
desk-token-secret = Copy it now. It cannot be shown again.
desk-to-tokens = Back to the tokens
desk-revoke-title = Revoke the token { $name }
desk-revoke-effect = It stops working at once, and whoever has signed in with it is signed out. This cannot be undone.

## pages/harvests

desk-harvest-due = next run { $moment }
desk-harvests = Harvests
desk-harvests-about = A harvest keeps the metadata of another catalog current here.
desk-new-harvest = New harvest
desk-harvest-remove-effect = It will not run again, and the list of its runs is deleted. What it has brought stays.
desk-harvest-remove = Remove this harvest
desk-harvest-run = Run now
desk-harvest-runs = Last runs

## pages/doi

desk-doi-draft = Reserved
desk-doi-findable = Findable
desk-doi-registered = It resolves, but is out of DataCite’s search
desk-doi-queued = Not yet at DataCite
desk-doi-register = Register a DOI
desk-doi-again = Send to DataCite again
desk-doi-pending = a change is waiting to be sent
desk-doi-effect = It will be cited by its DOI, and that cannot be undone. The DOI of a draft is only reserved until it is published.
