//! The entities that a source lists, in its order, each with a hash of it as it came.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "source_entry")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub source_key: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub entity_key: i64,
    pub position: i64,
    pub hash: String,
    /// Whether a pruning import has found that the source no longer lists it.
    pub dropped: bool,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::source::Entity",
        from = "Column::SourceKey",
        to = "super::source::Column::Key"
    )]
    Source,
    #[sea_orm(
        belongs_to = "super::entity::Entity",
        from = "Column::EntityKey",
        to = "super::entity::Column::Key"
    )]
    Entity,
}

impl Related<super::source::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Source.def()
    }
}

impl Related<super::entity::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Entity.def()
    }
}

impl ActiveModelBehavior for ActiveModel {}
