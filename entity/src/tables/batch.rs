//! Who made each write, and why. A batch is one commit's entries in the change log.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "batch")]
pub struct Model {
    /// The number of its last entry, and its id.
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    /// No entry of another write has a number from this one to `key`.
    pub first_seq: i64,
    /// Milliseconds since 1970.
    pub at: i64,
    pub author: String,
    /// Who accepted the proposal that it comes from.
    pub reviewer: Option<String>,
    pub note: Option<String>,
    pub proposal_id: Option<String>,
    /// The batch that it undoes.
    pub undoes: Option<i64>,
    /// Its rows in `former_source_entry` and `former_entity` have this.
    pub source_change: Option<i64>,
    pub created: i64,
    pub updated: i64,
    pub published: i64,
    pub tombstoned: i64,
    pub deleted: i64,
    /// The conflicts that an undo or an acceptance has left alone.
    pub skipped: Option<i64>,
}

impl Model {
    pub fn change_count(&self) -> i64 {
        self.created + self.updated + self.published + self.tombstoned + self.deleted
    }
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
