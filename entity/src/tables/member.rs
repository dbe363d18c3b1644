//! The ordered lists: the members of a collection, the collections of a project, and the
//! projects and collections of an umbrella project.

use sea_orm::entity::prelude::*;

use super::junction::{foreign_key, where_among};
use crate::{Kind, values::MemberDetails};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "member")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub key: i64,
    pub holder_key: i64,
    pub holder_kind: Kind,
    pub id: String,
    /// None for an outside object, and until an entity with that id arrives.
    pub entity_key: Option<i64>,
    /// The entity's kind, or the one that is expected of it. None for an outside object.
    pub kind: Option<Kind>,
    /// The order. A removal leaves a gap here, so that cursors stay good.
    pub rank: i64,
    /// The order from 0, without gaps: a tombstone has that of the member after it. -1 under a rule.
    pub position: i64,
    pub role: Option<String>,
    pub location: Option<String>,
    pub description: Option<String>,
    pub datatype: Option<String>,
    pub ontology: Option<String>,
    /// JSON.
    pub extras: Option<String>,
    /// Milliseconds since 1970.
    pub date_added: Option<i64>,
    pub date_updated: Option<i64>,
    /// In a frozen collection, the version of the entity that was frozen.
    pub pinned_version: Option<i32>,
    /// The holder's version from which it has had this place.
    pub since: i32,
}

impl Model {
    pub fn details(&self) -> MemberDetails {
        MemberDetails {
            role: self.role.clone(),
            location: self.location.clone(),
            description: self.description.clone(),
            datatype: self.datatype.clone(),
            ontology: self.ontology.clone(),
            extras: self.extras.as_deref().and_then(|json| serde_json::from_str(json).ok()),
            date_added: self.date_added,
            date_updated: self.date_updated,
        }
    }

    pub fn with_details(self, details: MemberDetails) -> Self {
        let MemberDetails {
            role,
            location,
            description,
            datatype,
            ontology,
            extras,
            date_added,
            date_updated,
        } = details;
        let extras = extras.map(|extras| serde_json::Value::from(extras).to_string());
        Self {
            role,
            location,
            description,
            datatype,
            ontology,
            extras,
            date_added,
            date_updated,
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::entity::Entity",
        from = "Column::HolderKey",
        to = "super::entity::Column::Key"
    )]
    Holder,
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

/// From a list, given by its key column, to its members of one kind.
pub(crate) fn link_down(
    holder: impl ColumnTrait,
    kind: Kind,
    member: impl ColumnTrait,
) -> Vec<RelationDef> {
    vec![
        foreign_key(Column::HolderKey, holder).rev(),
        where_among(foreign_key(Column::EntityKey, member), Column::Kind, [kind.code()]),
    ]
}

/// From a member, given by its key column, to the lists of one kind that it is in.
pub(crate) fn link_up(
    member: impl ColumnTrait,
    kind: Kind,
    holder: impl ColumnTrait,
) -> Vec<RelationDef> {
    vec![
        foreign_key(Column::EntityKey, member).rev(),
        where_among(foreign_key(Column::HolderKey, holder), Column::HolderKind, [kind.code()]),
    ]
}

impl ActiveModelBehavior for ActiveModel {}
