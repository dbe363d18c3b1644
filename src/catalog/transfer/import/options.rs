//! What a caller can ask of an import.

use std::sync::Arc;

use fonds_entity::{Kind, Lifecycle};

use crate::{
    catalog::{Error, Result, model::Entity},
    formats::{Format, ShownTable},
    profiles::Profile,
};

pub struct ImportOptions {
    /// None to recognise each file's format from its content.
    pub format: Option<&'static dyn Format>,
    /// The dataset for records that name none, and for all the rows of a spreadsheet.
    pub dataset: Option<String>,
    /// The name of a data catalog, in place of its title or its top publisher.
    pub name: Option<String>,
    /// The profile to validate against, in place of that of each file's format.
    pub profile: Option<Arc<Profile>>,
    pub strict: bool,
    pub dry_run: bool,
    /// How many of a dry run's changes to show.
    pub shown_changes: usize,
    /// Makes drafts, and leaves them so.
    pub draft: bool,
    /// The title of the proposal to make in place of the changes.
    pub proposal: Option<String>,
    /// For its batch.
    pub note: Option<String>,
    /// The id of the job that it completes.
    pub job: Option<String>,
    /// Tombstones what the imported sources no longer list.
    pub prune: bool,
    /// Lets a data catalog or a registry that lists nothing prune all that it had.
    pub allow_empty: bool,
    /// For an import that nobody watches: it writes nothing if it would tombstone more than this percentage of what
    /// its sources had, or change what others have written.
    pub most_withdrawn: Option<u64>,
    /// The project whose dataset `records` takes a table's new rows, whatever those name. Both are made if need be.
    pub project: Option<String>,
    /// An admin's reason for changing fields that a policy locks.
    pub override_reason: Option<String>,
    /// Creates missing owners, so that a file of records can be validated on its own.
    pub placeholder_owners: bool,
    pub progress: Arc<dyn Fn(Progress) + Send + Sync>,
}

impl ImportOptions {
    pub fn dataset_in_project(&self) -> Option<String> {
        self.project.as_ref().map(|project| format!("{project}/records"))
    }

    /// An import of drafts changes no field and no lifecycle of what is published.
    pub(super) fn check_may_change(&self, entity: &Entity) -> Result<()> {
        match self.draft && entity.lifecycle != Lifecycle::Draft {
            false => Ok(()),
            true => Err(Error::Conflict(format!(
                "{entity} is published, and --draft cannot keep a change to it from the public: use --propose"
            ))),
        }
    }

    /// For a new entity. Persons and organizations are never drafts.
    pub(super) fn lifecycle_of(&self, kind: Kind) -> Lifecycle {
        if self.draft && !kind.is_agent() { Lifecycle::Draft } else { Lifecycle::Active }
    }
}

impl Default for ImportOptions {
    fn default() -> Self {
        Self {
            format: None,
            dataset: None,
            name: None,
            profile: None,
            strict: false,
            dry_run: false,
            shown_changes: 0,
            draft: false,
            proposal: None,
            note: None,
            job: None,
            prune: false,
            allow_empty: false,
            most_withdrawn: None,
            project: None,
            override_reason: None,
            placeholder_owners: false,
            progress: Arc::new(|_| {}),
        }
    }
}

pub enum Progress {
    /// How many entities have been read.
    Read(u64),
    /// All files have been read, and these are the tables among them.
    Tables(Vec<ShownTable>),

    Stored {
        done: u64,
        of: u64,
    },
}
