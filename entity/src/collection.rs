//! An ordered list of records, other collections, or entities of any other kind. It does not own its
//! members. It belongs to a project, to an umbrella project, or to neither.

use sea_orm::entity::prelude::*;

use crate::{
    Kind, Lifecycle, MetadataOf,
    metadata::Collection,
    metadata::ReferenceKind,
    organization, project,
    tables::{member, term},
    umbrella_project,
    values::Tombstone,
};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "collection")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    #[sea_orm(unique)]
    pub id: String,
    /// Its project or its umbrella project.
    pub owner_key: Option<i64>,
    pub project_key: Option<i64>,
    pub lifecycle: Lifecycle,
    pub version: i32,
    pub tombstone: Option<Tombstone>,
    pub metadata: MetadataOf<Collection>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "project::Entity",
        from = "Column::ProjectKey",
        to = "project::Column::Key"
    )]
    Project,
    #[sea_orm(
        belongs_to = "umbrella_project::Entity",
        from = "Column::OwnerKey",
        to = "umbrella_project::Column::Key"
    )]
    UmbrellaProject,
}

impl Related<project::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Project.def()
    }
}

impl Related<umbrella_project::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::UmbrellaProject.def()
    }
}

/// The collections among its members.
pub struct SubCollections;

impl Linked for SubCollections {
    type FromEntity = Entity;
    type ToEntity = Entity;

    fn link(&self) -> Vec<RelationDef> {
        member::link_down(Column::Key, Kind::Collection, Column::Key)
    }
}

/// The collections that have it as a member.
pub struct ParentCollections;

impl Linked for ParentCollections {
    type FromEntity = Entity;
    type ToEntity = Entity;

    fn link(&self) -> Vec<RelationDef> {
        member::link_up(Column::Key, Kind::Collection, Column::Key)
    }
}

/// For the collection of a facility, the organization that runs the facility.
pub struct Institution;

impl Linked for Institution {
    type FromEntity = Entity;
    type ToEntity = organization::Entity;

    fn link(&self) -> Vec<RelationDef> {
        term::link_to_agent(Column::Key, &[ReferenceKind::Facility], organization::Column::Id)
    }
}

impl ActiveModelBehavior for ActiveModel {}
