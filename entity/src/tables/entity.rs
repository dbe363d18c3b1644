//! One row for each entity of any kind, so that ids are unique and a member can be anything.

use sea_orm::entity::prelude::*;

use crate::{Kind, Lifecycle, metadata::ReferenceKind};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "entity")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    pub id: String,
    pub kind: Kind,
    /// A record's dataset, a dataset's project, or a collection's project or umbrella project.
    pub owner_key: Option<i64>,
    /// The project that owns it at any depth. A project has its own key here.
    pub project_key: Option<i64>,
    pub lifecycle: Lifecycle,
    pub version: i32,
    /// Milliseconds since 1970.
    pub created_at: i64,
    pub updated_at: i64,
    pub created_by: String,
    pub updated_by: String,
    /// Why this version changed what is locked.
    pub reason: Option<String>,
    /// JSON.
    pub tombstone: Option<String>,
    pub minted_pid: Option<String>,
    pub profile: String,
    /// For a project, the profile that checks it and all that it owns in place of their own.
    pub assigned_profile: Option<String>,
    /// Whether it has changed since an import last wrote it.
    pub edited: bool,
    /// JSON, as text, which keeps the order of keys and `\u0000`.
    pub metadata: String,
    /// JSON: the source that last wrote it, and the spellings that a writer cannot reproduce.
    pub origin: Option<String>,
    // The rest repeats parts of `metadata` for sorting and filtering.
    pub sort_name: String,
    pub folded_names: String,
    /// Empty where it has none, which keeps the order the same on both databases.
    pub date: String,
    pub access_rights: Option<String>,
    /// Whether it is a collection with access restrictions.
    pub is_private: bool,
    /// For an embargoed project, the day from which the public sees what it owns. It is
    /// cleared once the change log has told of that.
    pub hides_until: Option<String>,
    /// JSON: for a Livewire catalog that is restricted, to whom.
    pub restriction: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(has_many = "super::term::Entity")]
    Terms,
    #[sea_orm(has_many = "super::source_entry::Entity")]
    SourceEntries,
}

impl Related<super::term::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Terms.def()
    }
}

impl Related<super::source_entry::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::SourceEntries.def()
    }
}

/// The persons and organizations that it refers to in one way.
pub struct Agents(pub ReferenceKind);

impl Linked for Agents {
    type FromEntity = Entity;
    type ToEntity = Entity;

    fn link(&self) -> Vec<RelationDef> {
        super::term::link_to_agent(Column::Key, &[self.0], Column::Id)
    }
}

impl ActiveModelBehavior for ActiveModel {}
