//! The type `Job`.

use async_graphql::{Context, ID, Object, SimpleObject};
use fonds_entity::tables::job::Status;
use serde_json::Value;

use super::{DateTime, Maybe, batch::Batch, import_report::ImportReport, proposal::Proposal};
use crate::{
    catalog::{self, ImportRequest, Result},
    formats::JsonShape,
    graphql::execution::Loader,
};

/// How far a job has come.
#[derive(SimpleObject)]
struct JobProgress {
    /// The entities that have been read, and once `total` is known, those that have been stored.
    done: i64,
    /// The entities in its files, once all have been read.
    total: Option<i64>,
}

/// Why a job has failed.
#[derive(SimpleObject)]
struct JobError {
    /// As in the `extensions` of an error.
    code: String,
    /// The cause and the remedy.
    message: String,
}

#[derive(Clone)]
pub struct Job(pub catalog::Job);

impl Job {
    pub(super) fn load_report(&self, ctx: &Context<'_>) -> Maybe<ImportReport> {
        let read = |json: &String| {
            Loader::of(ctx)?.response_limit.take_stored(1, JsonShape::of(json.as_bytes()))?;
            Ok(ImportReport(serde_json::from_str(json)?))
        };
        self.0.report.as_ref().map(read)
    }

    pub(super) async fn load_batch(&self, ctx: &Context<'_>) -> Maybe<Batch> {
        let id = self.0.batch_key?.to_string();
        let found = async { Box::pin(catalog::find_batch(Loader::of(ctx)?.reader(), &id)).await };
        found.await.map(|found| found.map(Batch)).transpose()
    }

    pub(super) async fn load_proposal(&self, ctx: &Context<'_>) -> Maybe<Proposal> {
        let id = self.0.proposal_id.as_ref()?;
        let found = async { Box::pin(catalog::find_proposal(Loader::of(ctx)?.reader(), id)).await };
        found.await.map(|found| found.map(Proposal)).transpose()
    }

    fn request(&self) -> Result<ImportRequest> {
        Ok(serde_json::from_str(&self.0.request)?)
    }
}

/// An import that runs in the background. Only its author and admins see it, and it is kept for 7 days.
#[Object]
impl Job {
    /// Its id.
    async fn id(&self) -> ID {
        ID(self.0.id.clone())
    }

    /// Where it stands.
    async fn status(&self) -> Status {
        self.0.status
    }

    /// Who started it.
    async fn author(&self) -> &str {
        &self.0.author
    }

    /// When it was asked for.
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.created_at)
    }

    /// When it ended.
    async fn ended_at(&self) -> Option<DateTime> {
        self.0.ended_at.map(DateTime)
    }

    /// The names of its files.
    async fn file_names(&self) -> Result<Vec<String>> {
        Ok(self.request()?.file_names)
    }

    /// Its `ImportOptions`, as they were given.
    async fn options(&self) -> Result<Value> {
        Ok(self.request()?.options)
    }

    /// Whether the caller can import its files again with `filesOf`, on this server.
    async fn has_files(&self, ctx: &Context<'_>) -> Result<bool> {
        let reader = Loader::of(ctx)?.reader();
        Ok(catalog::has_files(&reader.catalog, &reader.caller, &self.0))
    }

    /// How far it has come.
    async fn progress(&self) -> JobProgress {
        JobProgress { done: self.0.done, total: self.0.total }
    }

    /// Why it has failed.
    async fn error(&self) -> Option<JobError> {
        Some(JobError { code: self.0.error_code.clone()?, message: self.0.error_message.clone()? })
    }

    /// What it has found, once it has ended. After an error that may be no more than its tables.
    async fn report(&self, ctx: &Context<'_>) -> Maybe<ImportReport> {
        self.load_report(ctx)
    }

    /// The batch that it has made, if it has changed anything.
    async fn batch(&self, ctx: &Context<'_>) -> Maybe<Batch> {
        self.load_batch(ctx).await
    }

    /// The proposal that it has made, if there was anything to propose.
    async fn proposal(&self, ctx: &Context<'_>) -> Maybe<Proposal> {
        self.load_proposal(ctx).await
    }
}
