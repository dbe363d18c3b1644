//! The places that members had in earlier versions of a list. The columns are those of `member`.

use sea_orm::entity::prelude::*;

use crate::Kind;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "former_member")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub holder_key: i64,
    /// The first version of the holder in which the member no longer had this place.
    #[sea_orm(primary_key, auto_increment = false)]
    pub until: i32,
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    pub id: String,
    pub entity_key: Option<i64>,
    pub kind: Option<Kind>,
    pub rank: i64,
    pub role: Option<String>,
    pub location: Option<String>,
    pub description: Option<String>,
    pub datatype: Option<String>,
    pub ontology: Option<String>,
    pub extras: Option<String>,
    pub date_added: Option<i64>,
    pub date_updated: Option<i64>,
    pub pinned_version: Option<i32>,
    pub since: i32,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
