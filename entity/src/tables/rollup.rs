//! How many of the entities in a container have a value.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "rollup")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub container_key: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub facet: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub value: String,
    /// Empty for the value itself; else a detail of it, such as a role or a licence's date.
    #[sea_orm(primary_key, auto_increment = false)]
    pub variant: String,
    /// The projects whose embargo would hide what is counted here.
    #[sea_orm(primary_key, auto_increment = false)]
    pub gate: String,
    /// The value or detail as JSON, which `value` and `variant` may abbreviate.
    pub body: String,
    pub records: i64,
    pub entities: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
