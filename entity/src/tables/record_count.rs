//! How many published records each dataset and each project has.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "record_count")]
pub struct Model {
    /// That of the dataset or project, or 0 for the whole catalog.
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    pub count: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
