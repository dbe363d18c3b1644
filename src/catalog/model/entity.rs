//! An entity as the catalog holds it in memory.

use std::{borrow::Cow, fmt};

use fonds_entity::{
    Kind, Lifecycle,
    metadata::Metadata,
    tables::entity,
    values::{AccessRights, Restriction, Ror, Tombstone},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    footprint::Footprint,
    rights::{Rights, embargo_end},
};
use crate::{
    catalog::{Error, Result},
    formats::{
        Computed, Entry, Format, JsonShape, Named, Site, Spelling, format_profiles, given_pids,
        minted_pids, registered_doi, source_pid,
    },
};

pub type Key = i64;

/// In place of a format's name, for the source whose entries are the collections that a dataset's
/// tables have called for. It has the id of that dataset.
pub const TABLE_COLLECTIONS: &str = "table-collections";

#[derive(Clone, Debug, PartialEq)]
pub struct Entity {
    pub key: Key,
    pub id: String,
    pub owner_key: Option<Key>,
    pub project_key: Option<Key>,
    pub lifecycle: Lifecycle,
    pub version: i32,
    pub created_at: i64,
    pub updated_at: i64,
    pub(in crate::catalog) created_by: String,
    pub updated_by: String,
    /// The admin's reason, if this version changed a locked field.
    pub reason: Option<String>,
    pub tombstone: Option<Tombstone>,
    /// Whether it was read from history, so that its members are those of this version.
    pub is_past: bool,
    /// For an earlier version that is shown, the rights that hold for the entity today.
    pub(in crate::catalog) present_rights: Option<Box<Rights>>,
    pub(in crate::catalog) minted_pid: Option<String>,
    pub profile: String,
    /// For a project, the profile that checks it and all that it owns in place of their own.
    pub assigned_profile: Option<String>,
    pub(in crate::catalog) edited: bool,
    pub metadata: Metadata,
    /// Left as JSON, since only writes and exports look at it.
    pub(in crate::catalog) origin: Option<String>,
    pub(in crate::catalog) footprint: Footprint,
}

/// Where an imported entity came from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Origin {
    pub format: String,
    pub source_key: Key,
    #[serde(default, skip_serializing_if = "Spelling::is_empty")]
    pub spelling: Spelling,
    /// The records that a dataset's source listed in it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub records: Vec<String>,
    /// If its source carried computed values: a hash of what rolled up into it after that import.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rolled_up: Option<String>,
}

impl Origin {
    /// For `rolled_up`. A container gets its hash at the end of the import, when all has rolled up.
    pub fn first_rollup_hash(&self, kind: Kind) -> Option<String> {
        let hash =
            || if kind.is_container() { String::new() } else { Computed::default().rollup_hash() };
        self.spelling.has_computed().then(hash)
    }
}

impl Entity {
    pub fn kind(&self) -> Kind {
        self.metadata.fields.kind()
    }

    pub fn name(&self) -> Cow<'_, str> {
        self.metadata.name().unwrap_or(Cow::Borrowed(&self.id))
    }

    /// The one that it was given, else one that its source has in another field, else a minted ARK.
    pub fn pid(&self) -> Option<&str> {
        let given =
            registered_doi(self.minted_pid.as_deref()).or(self.metadata.identity.pid.as_deref());
        given.or_else(|| source_pid(&self.id, &self.metadata)).or(self.minted_pid.as_deref())
    }

    /// Those that were made here: a DOI, and then an ARK.
    pub(in crate::catalog) fn minted_pids(&self) -> impl Iterator<Item = &str> {
        minted_pids(self.minted_pid.as_deref())
    }

    /// All PIDs in its metadata. Each resolves to it.
    pub(in crate::catalog) fn given_pids(&self) -> Vec<&str> {
        given_pids(&self.metadata)
    }

    /// Whether a format that has a place for a citation gets a generated one.
    pub(in crate::catalog) fn lacks_given_citation(&self) -> bool {
        self.metadata.usage.how_to_cite.is_none() && !self.kind().is_agent()
    }

    /// The size of its metadata as JSON. The origin is left out, since no query shows it.
    pub fn shape(&self) -> JsonShape {
        self.footprint.shape
    }

    pub fn is_active(&self) -> bool {
        self.lifecycle == Lifecycle::Active
    }

    /// Whether it is the tombstone that an undo has left.
    pub fn is_undone(&self) -> bool {
        self.tombstone.as_ref().is_some_and(|tombstone| tombstone.is_undone)
    }

    /// Whether the entry of its `extras` with this name is shown and searched as a column of its row.
    /// A table can add one to any record. A standard's own terms, such as `ods:version`, are none.
    pub fn has_column(&self, name: &str) -> bool {
        let is_term = name.starts_with(['/', '@', '_']) || name.contains(':');
        let is_row = || {
            let mut tables = format_profiles().filter(|(_, format)| format.spreadsheet().is_some());
            tables.any(|(profile, _)| profile.name == self.profile)
        };
        self.kind() == Kind::Record && (!is_term || is_row())
    }

    /// For the collection of a facility, the id of its organization.
    pub fn institution(&self) -> Option<&str> {
        Some(self.metadata.collection()?.group.facility.as_ref()?.as_str())
    }

    /// The facility's ROR id, if this is the institution-wide collection of one.
    pub fn ror(&self) -> Option<Ror> {
        self.institution().and(Ror::of_collection(&self.id))
    }

    /// Whether it is a dataset that an import made for records without one, and nobody has touched.
    pub(in crate::catalog) fn is_implied(&self) -> bool {
        self.kind() == Kind::Dataset && self.origin.is_none() && !self.edited
    }

    /// The column in which everything that it owns, at any depth, has its key.
    pub(in crate::catalog) fn owning_column(&self) -> entity::Column {
        if self.kind() == Kind::Project {
            entity::Column::ProjectKey
        } else {
            entity::Column::OwnerKey
        }
    }

    /// The project whose embargo would hide it. A project itself stays in view.
    pub(in crate::catalog) fn hidden_with(&self) -> Option<Key> {
        self.project_key.filter(|project| *project != self.key)
    }

    /// The day from which its own embargo is over, as text that compares with today's date.
    pub(in crate::catalog) fn embargo_end(&self) -> Option<String> {
        let usage = &self.metadata.usage;
        (usage.access_rights == Some(AccessRights::Embargoed))
            .then(|| embargo_end(usage.embargo_until.as_ref()))
    }

    /// For a project whose embargo still holds, the day on which that ends.
    pub(in crate::catalog) fn hides_until(&self, today: &str) -> Option<String> {
        self.embargo_end().filter(|end| self.kind() == Kind::Project && end.as_str() > today)
    }

    /// For a restricted catalog, who may see it.
    pub(in crate::catalog) fn catalog_restriction(&self) -> Option<Restriction> {
        self.metadata.restriction().filter(|_| self.kind() == Kind::Project)
    }

    pub(in crate::catalog) fn check_editable(&self) -> Result<()> {
        self.refuse_tombstone("takes no edits")
    }

    pub(in crate::catalog) fn check_referable(&self) -> Result<()> {
        self.refuse_tombstone("nothing new may refer to it")
    }

    fn refuse_tombstone(&self, consequence: &str) -> Result<()> {
        match &self.tombstone {
            Some(tombstone) => Err(Error::Conflict(format!(
                "{self} is a tombstone ({}), and {consequence}",
                tombstone.reason
            ))),
            None => Ok(()),
        }
    }

    pub(in crate::catalog) fn origin(&self) -> Result<Option<Origin>> {
        Ok(self.origin.as_deref().map(serde_json::from_str).transpose()?)
    }

    pub fn no_such_version(&self, version: i32) -> Error {
        Error::NotFound(format!(
            "{self} has no version {version}: `versions` lists those that it has"
        ))
    }

    /// The entry that a format would write, without links to other entities or computed values.
    pub(in crate::catalog) fn entry(&self) -> Entry {
        Entry::new(&self.id, self.metadata.clone())
    }

    /// Writes the entry as JSON. In the format that it was imported from, the source's spelling is
    /// restored.
    pub(in crate::catalog) fn write(
        &self,
        format: &(dyn Format + 'static),
        entry: &Entry,
    ) -> Result<Value> {
        let mut json = format.write(entry);
        if let Some(origin) = self.origin()?.filter(|origin| origin.format == format.name()) {
            origin.spelling.restore(&mut json);
        }
        Ok(json)
    }

    pub fn named(&self, site: &Site) -> Named {
        Named::entity(&self.id, self.minted_pid.as_deref(), &self.metadata, site)
    }
}

impl fmt::Display for Entity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} `{}`", self.kind(), self.id)
    }
}
