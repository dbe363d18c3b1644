//! A source on the web that is imported again and again. Its runs are jobs.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "harvest")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub name: String,
    /// It may have a password.
    pub url: String,
    pub oai_set: Option<String>,
    pub project_id: String,
    /// In seconds. Without it, it runs only on request.
    pub period: Option<i64>,
    pub proposes: bool,
    /// In percent.
    pub most_withdrawn: i64,
    /// JSON: how far the last run that succeeded has come.
    pub position: String,
    /// Milliseconds since 1970. It moves on only when a run has ended.
    pub due_at: Option<i64>,
    pub succeeded_at: Option<i64>,
    /// The run that has claimed it, or else empty.
    pub job_id: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
