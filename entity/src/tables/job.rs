//! Work that goes on after the request that has asked for it.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "job")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: String,
    /// Rises in the order of creation.
    pub number: i64,
    /// It says what `request` and `report` hold.
    pub kind: String,
    pub status: Status,
    pub author: String,
    /// JSON.
    pub request: String,
    /// Milliseconds since 1970.
    pub created_at: i64,
    pub ended_at: Option<i64>,
    /// Its server keeps this in the future until the job has ended.
    pub leased_until: i64,
    pub done: i64,
    pub total: Option<i64>,
    /// JSON.
    pub report: Option<String>,
    pub error_code: Option<String>,
    pub error_message: Option<String>,
    pub batch_key: Option<i64>,
    pub proposal_id: Option<String>,
}

/// Where a job stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum, async_graphql::Enum)]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "camelCase")]
#[graphql(name = "JobStatus")]
pub enum Status {
    /// It waits for an earlier job.
    Queued,
    /// It is under way.
    Running,
    /// All of it has been done.
    Succeeded,
    /// It has been refused, or its server has stopped. Nothing has changed.
    Failed,
    /// It has been stopped on request. Nothing has changed.
    Cancelled,
}

impl Status {
    pub const PENDING: [Self; 2] = [Self::Queued, Self::Running];

    pub fn is_pending(self) -> bool {
        Self::PENDING.contains(&self)
    }
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
