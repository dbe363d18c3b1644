//! API tokens. Only a hash of the secret is kept.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "token")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub name: String,
    pub hash: String,
    pub role: String,
    /// JSON: the ids of the projects and datasets that it is bound to. Without any, it applies to all.
    pub projects: String,
    pub datasets: String,
    /// JSON.
    pub access_roles: String,
    pub created_at: i64,
    pub expires_at: Option<i64>,
    /// A revoked token keeps its row, so that nobody inherits its name and what that owns.
    pub revoked_at: Option<i64>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
