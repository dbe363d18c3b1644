//! Sign-ins in the browser. Only a hash of the secret is kept.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "session")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub hash: String,
    /// The API token that it stands for.
    pub token_name: Option<String>,
    /// Or else what an identity provider has said of the caller.
    pub identity: Option<String>,
    /// Whether it is a link that signs in once.
    pub is_link: bool,
    /// Milliseconds since 1970.
    pub expires_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
