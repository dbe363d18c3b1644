//! The projects and datasets that a proposal touches. Its reviewer's role must apply to them all.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "proposal_scope")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub proposal_id: String,
    /// 0 for what only an editor of all projects may change.
    #[sea_orm(primary_key, auto_increment = false)]
    pub project_key: i64,
    /// 0 outside any dataset.
    #[sea_orm(primary_key, auto_increment = false)]
    pub dataset_key: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
