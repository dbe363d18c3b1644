//! The ranges of keys, and of numbers in the change log, that running writes have taken. Only
//! PostgreSQL has rows here, since on SQLite one write runs at a time.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "reservation")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub first_key: i64,
    /// The first key after it.
    pub next_key: i64,
    /// The number of a lock that its write holds. If that is free, the write has ended.
    pub owner: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
