//! The DOIs that this installation has registered, and what DataCite has yet to be told of each.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "doi")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub name: String,
    /// No foreign key, since the row outlives a deleted draft until DataCite knows of that.
    pub entity_key: i64,
    pub state: State,
    /// Whether DataCite may have it in its search. This is set before the request, whose answer can get lost.
    pub may_be_findable: bool,
    /// Of the last request that DataCite has carried out.
    pub sent_hash: String,
    /// How often it may have changed, and how many of those times have been dealt with.
    pub changes: i64,
    pub changes_done: i64,
    /// Milliseconds since 1970: when it is looked at again without any change.
    pub due_at: i64,
    pub leased_until: i64,
    /// Why DataCite does not have it as it should.
    pub objections: Option<String>,
}

/// What DataCite has confirmed of a DOI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum, async_graphql::Enum)]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "camelCase")]
#[graphql(name = "DoiState")]
pub enum State {
    /// Nothing yet.
    Queued,
    /// It is reserved, and does not resolve.
    Draft,
    /// It resolves, and is in DataCite's search.
    Findable,
    /// It resolves, but is not in that search, and DataCite has no metadata of it.
    Registered,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
