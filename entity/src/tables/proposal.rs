//! Edits that wait for review. They are in `proposed_edit`, so no read of the catalog can meet them.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "proposal")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: String,
    /// Rises in the order of creation.
    pub number: i64,
    /// Rises with each change to any proposal, in the order of commits.
    pub change_number: i64,
    /// Rises when its author amends it.
    pub version: i32,
    pub status: Status,
    pub title: String,
    /// Empty for a visitor's suggestion.
    pub author: String,
    pub reviewer: Option<String>,
    /// The reviewer's.
    pub comment: Option<String>,
    /// Milliseconds since 1970.
    pub created_at: i64,
    pub updated_at: i64,
    /// Without those that change only what is remembered of a source.
    pub edit_count: i64,
    /// For the proposal of an import, its rows of `source` as JSON.
    pub sources: Option<String>,
    /// Whether it changes something that needs a sign-in with more than one factor.
    pub needs_mfa: bool,
}

/// Where a proposal stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum, async_graphql::Enum)]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "camelCase")]
#[graphql(name = "ProposalStatus")]
pub enum Status {
    /// It waits for a reviewer.
    Open,
    /// It waits for its author to amend it.
    Returned,
    /// All or a part of it has been applied.
    Accepted,
    /// Nothing of it has been applied.
    Rejected,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
