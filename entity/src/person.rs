//! A person. Nothing owns one: other entities refer to it by its id.

use sea_orm::entity::prelude::*;

use crate::{
    Lifecycle, MetadataOf,
    metadata::Person,
    metadata::ReferenceKind,
    tables::{entity, term},
    values::Tombstone,
};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "person")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    #[sea_orm(unique)]
    pub id: String,
    pub lifecycle: Lifecycle,
    pub version: i32,
    pub tombstone: Option<Tombstone>,
    pub metadata: MetadataOf<Person>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

/// The entities of any kind that refer to the person, once for each way in which they do.
pub struct Referrers;

impl Linked for Referrers {
    type FromEntity = Entity;
    type ToEntity = entity::Entity;

    fn link(&self) -> Vec<RelationDef> {
        term::link_from_agent(Column::Id, &ReferenceKind::ALL, entity::Column::Key)
    }
}

impl ActiveModelBehavior for ActiveModel {}
