//! A research project. It owns datasets, the records in those, and collections.

use sea_orm::entity::prelude::*;

use crate::{
    Kind, Lifecycle, MetadataOf, collection, dataset, metadata::Project, record, tables::member,
    umbrella_project, values::Tombstone,
};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "project")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    #[sea_orm(unique)]
    pub id: String,
    /// The profile that checks it and all that it owns, in place of their own.
    pub assigned_profile: Option<String>,
    pub lifecycle: Lifecycle,
    pub version: i32,
    pub tombstone: Option<Tombstone>,
    pub metadata: MetadataOf<Project>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(has_many = "dataset::Entity")]
    Datasets,
    #[sea_orm(has_many = "record::Entity")]
    Records,
    #[sea_orm(has_many = "collection::Entity")]
    Collections,
}

impl Related<dataset::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Datasets.def()
    }
}

impl Related<record::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Records.def()
    }
}

impl Related<collection::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Collections.def()
    }
}

/// The umbrella project that lists it, if one does.
pub struct Umbrella;

impl Linked for Umbrella {
    type FromEntity = Entity;
    type ToEntity = umbrella_project::Entity;

    fn link(&self) -> Vec<RelationDef> {
        member::link_up(Column::Key, Kind::UmbrellaProject, umbrella_project::Column::Key)
    }
}

impl ActiveModelBehavior for ActiveModel {}
