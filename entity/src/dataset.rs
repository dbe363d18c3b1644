//! A part of a project's records. It belongs to one project, and owns its records.

use sea_orm::entity::prelude::*;

use crate::{Lifecycle, MetadataOf, metadata::Dataset, project, record, values::Tombstone};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "dataset")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    #[sea_orm(unique)]
    pub id: String,
    pub project_key: i64,
    pub lifecycle: Lifecycle,
    pub version: i32,
    pub tombstone: Option<Tombstone>,
    pub metadata: MetadataOf<Dataset>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "project::Entity",
        from = "Column::ProjectKey",
        to = "project::Column::Key"
    )]
    Project,
    #[sea_orm(has_many = "record::Entity")]
    Records,
}

impl Related<project::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Project.def()
    }
}

impl Related<record::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Records.def()
    }
}

impl ActiveModelBehavior for ActiveModel {}
