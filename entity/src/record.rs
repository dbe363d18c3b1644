//! The smallest unit with an identifier. It belongs to one dataset, and so to one project.

use sea_orm::entity::prelude::*;

use crate::{Lifecycle, MetadataOf, dataset, metadata::Record, project, values::Tombstone};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "record")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    #[sea_orm(unique)]
    pub id: String,
    /// Its dataset.
    pub owner_key: i64,
    pub project_key: i64,
    pub lifecycle: Lifecycle,
    pub version: i32,
    pub tombstone: Option<Tombstone>,
    pub metadata: MetadataOf<Record>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "dataset::Entity",
        from = "Column::OwnerKey",
        to = "dataset::Column::Key"
    )]
    Dataset,
    #[sea_orm(
        belongs_to = "project::Entity",
        from = "Column::ProjectKey",
        to = "project::Column::Key"
    )]
    Project,
}

impl Related<dataset::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Dataset.def()
    }
}

impl Related<project::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Project.def()
    }
}

impl ActiveModelBehavior for ActiveModel {}
