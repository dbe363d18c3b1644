//! When each write was committed.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "commit_time")]
pub struct Model {
    /// The number of its last entry in the change log.
    #[sea_orm(primary_key, auto_increment = false)]
    pub last_seq: i64,
    /// Milliseconds since 1970.
    pub at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
