//! The values by which an entity is found: keywords, licences, the agents that it refers to.

use sea_orm::entity::prelude::*;

use super::junction::{foreign_key, where_among};
use crate::metadata::ReferenceKind;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "term")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub entity_key: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub field: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub value: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::entity::Entity",
        from = "Column::EntityKey",
        to = "super::entity::Column::Key"
    )]
    Entity,
}

impl Related<super::entity::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Entity.def()
    }
}

/// From an entity, given by its key column, to the agents that it refers to. A reference holds the
/// agent's id and not its key, since an import may name an agent that arrives later.
pub(crate) fn link_to_agent(
    referrer: impl ColumnTrait,
    reference_kinds: &[ReferenceKind],
    agent: impl ColumnTrait,
) -> Vec<RelationDef> {
    vec![
        foreign_key(Column::EntityKey, referrer).rev(),
        where_among(
            foreign_key(Column::Value, agent),
            Column::Field,
            reference_kinds.iter().map(|reference_kind| reference_kind.code()),
        ),
    ]
}

/// From an agent, given by its id column, to the entities that refer to it.
pub(crate) fn link_from_agent(
    agent: impl ColumnTrait,
    reference_kinds: &[ReferenceKind],
    referrer: impl ColumnTrait,
) -> Vec<RelationDef> {
    vec![
        foreign_key(Column::Value, agent).rev(),
        where_among(
            foreign_key(Column::EntityKey, referrer),
            Column::Field,
            reference_kinds.iter().map(|reference_kind| reference_kind.code()),
        ),
    ]
}

impl ActiveModelBehavior for ActiveModel {}
