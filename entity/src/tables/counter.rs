//! One row. A writer locks it first, and takes the keys of its new rows from it.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "counter")]
pub struct Model {
    /// The first unused key. The table has no primary key, but SeaORM needs one.
    #[sea_orm(primary_key, auto_increment = false)]
    pub next_key: i64,
    /// Rises with each write that changes more than records.
    pub structure: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
