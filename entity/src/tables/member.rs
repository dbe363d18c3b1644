//! The ordered lists: the members of a collection, the collections of a project, and the
//! projects and collections of an umbrella project.

use sea_orm::entity::prelude::*;

use crate::Kind;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "member")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    pub holder_key: i64,
    pub holder_kind: Kind,
    pub id: String,
    /// None until an entity with that id arrives.
    pub entity_key: Option<i64>,
    /// The entity's kind, or the one that is expected of it.
    pub kind: Kind,
    /// The order. A removal leaves a gap here, so that cursors stay good.
    pub rank: i64,
    /// The order from 0, without gaps.
    pub position: i64,
    pub role: Option<String>,
    /// The holder's version from which it has had this place.
    pub since: i32,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
