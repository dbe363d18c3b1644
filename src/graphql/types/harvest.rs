//! The types `Harvest` and `HarvestRun`.

use async_graphql::{Context, ID, Object};
use fonds_entity::tables::job::Status;

use super::{
    DateTime, Maybe,
    batch::Batch,
    import_report::ImportReport,
    job::Job,
    numbered::{NumberedConnection, slice},
    proposal::Proposal,
};
use crate::{
    catalog::{self, Period, Result, RunReport},
    graphql::execution::Loader,
};

pub struct Harvest(pub fonds_entity::tables::harvest::Model);

/// A file on the web or an OAI-PMH repository that is kept imported. Only admins see it.
#[Object]
impl Harvest {
    /// Its name. Its changes have the author `harvest:` and this.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Where it fetches from, without a password.
    async fn url(&self) -> &str {
        &self.0.url
    }

    /// The set that it takes from an OAI-PMH repository.
    async fn set(&self) -> Option<&str> {
        self.0.oai_set.as_deref()
    }

    /// The id of the project that it fills, unless its file names projects itself.
    async fn project_id(&self) -> ID {
        ID(self.0.project_id.clone())
    }

    /// How often it runs, such as `1d`, or `never`.
    async fn every(&self) -> String {
        Period(self.0.period).to_string()
    }

    /// Whether every run makes a proposal.
    async fn proposes(&self) -> bool {
        self.0.proposes
    }

    /// The percentage that a run may withdraw without making a proposal.
    async fn most_withdrawn(&self) -> i64 {
        self.0.most_withdrawn
    }

    /// When a server will run it next.
    async fn due_at(&self) -> Option<DateTime> {
        self.0.due_at.map(DateTime)
    }

    /// When a run last succeeded.
    async fn succeeded_at(&self) -> Option<DateTime> {
        self.0.succeeded_at.map(DateTime)
    }

    /// Its last 100 runs, the oldest first.
    async fn runs(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give from the start: 20 by default, 1,000 at most.")]
        first: Option<i32>,
        #[graphql(desc = "Start after this cursor.")] after: Option<String>,
        #[graphql(desc = "How many to give from the end.")] last: Option<i32>,
        #[graphql(desc = "End before this cursor.")] before: Option<String>,
    ) -> Result<NumberedConnection<HarvestRun>> {
        let (reader, slice) =
            (Loader::of(ctx)?.reader(), slice(ctx, [first, last], [after, before])?);
        let listed =
            Box::pin(catalog::list_runs(&reader.catalog, &reader.caller, &self.0.name, slice))
                .await?;
        NumberedConnection::new(ctx, slice, listed.map(|job| HarvestRun(Job(job))))
    }
}

#[derive(Clone)]
pub struct HarvestRun(pub Job);

/// One run of a harvest. It changes all or nothing.
#[Object]
impl HarvestRun {
    /// Its id.
    async fn id(&self) -> ID {
        ID(self.0.0.id.clone())
    }

    /// Where it stands.
    async fn status(&self) -> Status {
        self.0.0.status
    }

    /// What it has changed, or why it has failed.
    async fn message(&self) -> Result<String> {
        Ok(RunReport::of(&self.0.0)?.message)
    }

    /// When it began.
    async fn started_at(&self) -> DateTime {
        DateTime(self.0.0.created_at)
    }

    /// When it ended.
    async fn ended_at(&self) -> Option<DateTime> {
        self.0.0.ended_at.map(DateTime)
    }

    /// Its counts and warnings, once it has succeeded.
    async fn report(&self, ctx: &Context<'_>) -> Maybe<ImportReport> {
        self.0.load_report(ctx)
    }

    /// The batch that it has made, which can be undone.
    async fn batch(&self, ctx: &Context<'_>) -> Maybe<Batch> {
        self.0.load_batch(ctx).await
    }

    /// The proposal that it has made in place of a batch.
    async fn proposal(&self, ctx: &Context<'_>) -> Maybe<Proposal> {
        self.0.load_proposal(ctx).await
    }
}
