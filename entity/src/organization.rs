//! An organization. Nothing owns one: other entities refer to it by its id.

use sea_orm::entity::prelude::*;

use crate::{
    Lifecycle, MetadataOf, collection,
    metadata::Organization,
    metadata::ReferenceKind,
    tables::{entity, term},
    values::Tombstone,
};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "organization")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    #[sea_orm(unique)]
    pub id: String,
    pub lifecycle: Lifecycle,
    pub version: i32,
    pub tombstone: Option<Tombstone>,
    pub metadata: MetadataOf<Organization>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

/// The entities of any kind that refer to it, once for each way in which they do.
pub struct Referrers;

impl Linked for Referrers {
    type FromEntity = Entity;
    type ToEntity = entity::Entity;

    fn link(&self) -> Vec<RelationDef> {
        term::link_from_agent(Column::Id, &ReferenceKind::ALL, entity::Column::Key)
    }
}

/// The persons who are affiliated with it, and the organizations that are part of it.
pub struct Affiliates;

impl Linked for Affiliates {
    type FromEntity = Entity;
    type ToEntity = entity::Entity;

    fn link(&self) -> Vec<RelationDef> {
        term::link_from_agent(Column::Id, &[ReferenceKind::Affiliation], entity::Column::Key)
    }
}

/// The collections of the facilities that it runs.
pub struct Facilities;

impl Linked for Facilities {
    type FromEntity = Entity;
    type ToEntity = collection::Entity;

    fn link(&self) -> Vec<RelationDef> {
        term::link_from_agent(Column::Id, &[ReferenceKind::Facility], collection::Column::Key)
    }
}

impl ActiveModelBehavior for ActiveModel {}
