//! The earlier versions of entities. The present one is the row in `entity`.

use sea_orm::entity::prelude::*;

use crate::Lifecycle;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "revision")]
pub struct Model {
    /// The entity's key. All columns are copies of those in `entity`.
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub version: i32,
    pub owner_key: Option<i64>,
    pub project_key: Option<i64>,
    pub lifecycle: Lifecycle,
    pub updated_at: i64,
    pub created_by: String,
    pub updated_by: String,
    pub reason: Option<String>,
    /// It is also set to withhold a version from the public.
    pub is_private: bool,
    pub tombstone: Option<String>,
    pub minted_pid: Option<String>,
    pub metadata: String,
    /// These four let an undo put back how the source spelled it. They are null in a version from before
    /// format version 4, and after an erasure.
    pub origin: Option<String>,
    pub edited: Option<bool>,
    pub profile: Option<String>,
    pub assigned_profile: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
