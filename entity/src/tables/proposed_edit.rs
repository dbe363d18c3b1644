//! The edits of a proposal, one for each entity.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "proposed_edit")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub proposal_id: String,
    /// The order in which they are applied.
    #[sea_orm(primary_key, auto_increment = false)]
    pub seq: i64,
    pub entity_id: String,
    /// False if it changes only what is remembered of a source.
    pub is_shown: bool,
    /// JSON.
    pub body: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
