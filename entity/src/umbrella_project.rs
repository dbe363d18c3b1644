//! A long-lived initiative. It lists its projects without owning them, and may own collections.

use sea_orm::entity::prelude::*;

use crate::{
    Kind, Lifecycle, MetadataOf, collection, metadata::UmbrellaProject, project, tables::member,
    values::Tombstone,
};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "umbrella_project")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    #[sea_orm(unique)]
    pub id: String,
    pub lifecycle: Lifecycle,
    pub version: i32,
    pub tombstone: Option<Tombstone>,
    pub metadata: MetadataOf<UmbrellaProject>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(has_many = "collection::Entity")]
    Collections,
}

impl Related<collection::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Collections.def()
    }
}

/// The projects that it lists. A project is in one umbrella project at most.
pub struct Projects;

impl Linked for Projects {
    type FromEntity = Entity;
    type ToEntity = project::Entity;

    fn link(&self) -> Vec<RelationDef> {
        member::link_down(Column::Key, Kind::Project, project::Column::Key)
    }
}

impl ActiveModelBehavior for ActiveModel {}
