//! What a batch has changed without leaving a version, for undoing it: a draft that it has deleted, or an entity that
//! it has only spelled anew.

use sea_orm::entity::prelude::*;

use crate::Kind;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "former_entity")]
pub struct Model {
    /// As in `batch`.
    #[sea_orm(primary_key, auto_increment = false)]
    pub source_change: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub entity_key: i64,
    pub kind: Kind,
    /// JSON.
    pub body: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
