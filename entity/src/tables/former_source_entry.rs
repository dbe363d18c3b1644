//! What a batch has overwritten in `source_entry` and `source`, for undoing it.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "former_source_entry")]
pub struct Model {
    /// As in `batch`.
    #[sea_orm(primary_key, auto_increment = false)]
    pub source_change: i64,
    /// 0 for the source's envelope, which is then in `hash`.
    #[sea_orm(primary_key, auto_increment = false)]
    pub entity_key: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub source_key: i64,
    /// None if there was no entry.
    pub position: Option<i64>,
    pub hash: String,
    pub dropped: bool,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
