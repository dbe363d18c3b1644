//! The change log, in the order of commits. An entry outlives a deleted draft, so it has no foreign
//! key, and repeats the columns of its entity that the read rule needs.

use sea_orm::entity::prelude::*;

use crate::{Kind, Lifecycle};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "change")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub seq: i64,
    pub action: String,
    /// That of the entity.
    pub key: i64,
    pub id: String,
    pub kind: Kind,
    pub version: i32,
    pub lifecycle: Lifecycle,
    pub owner_key: Option<i64>,
    pub project_key: Option<i64>,
    pub created_by: String,
    pub is_private: bool,
    /// Whether the embargo of its project hid the entity at the time.
    pub under_embargo: bool,
    /// The project that this change moved the entity out of.
    pub left_project_key: Option<i64>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
