//! The queries for batches, proposals and jobs, and the subscription to proposals.

use std::{collections::VecDeque, time::Duration};

use async_graphql::{Context, ID, Object};

use tokio::time::sleep;

use super::stream::Feed;
use crate::{
    catalog::{self, Error, Result, restart_deadline},
    graphql::{
        execution::Loader,
        types::{
            Maybe,
            batch::{Batch, BatchFilter},
            filters::text,
            job::Job,
            numbered::{NumberedConnection, parse_cursor, slice},
            proposal::{Proposal, ProposalFilter},
        },
    },
};

/// Proposals are not in the change log, so nothing announces their changes.
const POLL_INTERVAL: Duration = Duration::from_secs(1);

pub struct Review;

#[Object]
impl Review {
    /// The writes, the oldest first: the caller's own, and those of which the caller may edit all.
    async fn batches(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give from the start: 20 by default, 1,000 at most.")]
        first: Option<i32>,
        #[graphql(desc = "Start after this cursor.")] after: Option<String>,
        #[graphql(desc = "How many to give from the end.")] last: Option<i32>,
        #[graphql(desc = "End before this cursor.")] before: Option<String>,
        #[graphql(desc = "Keep only what meets all of these.")] filter: Option<BatchFilter>,
    ) -> Result<NumberedConnection<Batch>> {
        let (reader, slice) =
            (Loader::of(ctx)?.reader(), slice(ctx, [first, last], [after, before])?);
        let listed =
            Box::pin(catalog::list_batches(reader, filter.unwrap_or_default().into(), slice))
                .await?;
        NumberedConnection::new(ctx, slice, listed.map(Batch))
    }

    /// The batch with this id.
    async fn batch(&self, ctx: &Context<'_>, #[graphql(desc = "Its id.")] id: ID) -> Maybe<Batch> {
        let found =
            async { Box::pin(catalog::find_batch(Loader::of(ctx)?.reader(), &text(id))).await };
        found.await.map(|found| found.map(Batch)).transpose()
    }

    /// The proposals, the oldest first: the caller's own, and those that the caller may review.
    async fn proposals(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give from the start: 20 by default, 1,000 at most.")]
        first: Option<i32>,
        #[graphql(desc = "Start after this cursor.")] after: Option<String>,
        #[graphql(desc = "How many to give from the end.")] last: Option<i32>,
        #[graphql(desc = "End before this cursor.")] before: Option<String>,
        #[graphql(desc = "Keep only what meets all of these.")] filter: Option<ProposalFilter>,
    ) -> Result<NumberedConnection<Proposal>> {
        let (reader, slice) =
            (Loader::of(ctx)?.reader(), slice(ctx, [first, last], [after, before])?);
        let listed =
            Box::pin(catalog::list_proposals(reader, filter.unwrap_or_default().into(), slice))
                .await?;
        NumberedConnection::new(ctx, slice, listed.map(Proposal))
    }

    /// The proposal with this id.
    async fn proposal(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Maybe<Proposal> {
        let found =
            async { Box::pin(catalog::find_proposal(Loader::of(ctx)?.reader(), &text(id))).await };
        found.await.map(|found| found.map(Proposal)).transpose()
    }

    /// The jobs of the last 7 days, the oldest first: the caller's own, or for an admin all.
    async fn jobs(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give from the start: 20 by default, 1,000 at most.")]
        first: Option<i32>,
        #[graphql(desc = "Start after this cursor.")] after: Option<String>,
        #[graphql(desc = "How many to give from the end.")] last: Option<i32>,
        #[graphql(desc = "End before this cursor.")] before: Option<String>,
    ) -> Result<NumberedConnection<Job>> {
        let (reader, slice) =
            (Loader::of(ctx)?.reader(), slice(ctx, [first, last], [after, before])?);
        let listed = Box::pin(catalog::list_jobs(&reader.catalog, &reader.caller, slice)).await?;
        NumberedConnection::new(ctx, slice, listed.map(Job))
    }

    /// The job with this id.
    async fn job(&self, ctx: &Context<'_>, #[graphql(desc = "Its id.")] id: ID) -> Maybe<Job> {
        let found = async {
            let reader = Loader::of(ctx)?.reader();
            Box::pin(catalog::find_job(&reader.catalog, &reader.caller, &text(id))).await
        };
        found.await.map(|found| found.map(Job)).transpose()
    }
}

pub struct ProposalFeed<'a> {
    loader: &'a Loader,
    filter: catalog::ProposalFilter,
    after: i64,
    waiting: VecDeque<catalog::Proposal>,
}

impl<'a> ProposalFeed<'a> {
    pub async fn start(
        loader: &'a Loader,
        after: Option<String>,
        filter: Option<ProposalFilter>,
    ) -> Result<Self> {
        let now = catalog::last_proposal_change(loader.reader()).await?;
        let after = after.map_or(Ok(now), parse_cursor)?;
        Ok(Self {
            loader,
            filter: filter.unwrap_or_default().into(),
            after,
            waiting: VecDeque::new(),
        })
    }
}

impl Feed for ProposalFeed<'_> {
    type Item = Proposal;

    async fn next(&mut self) -> Result<Proposal> {
        self.loader.renew();
        loop {
            restart_deadline();
            if let Some(proposal) = self.waiting.pop_front() {
                self.after = proposal.change_number;
                return Ok(Proposal(proposal));
            }
            match self.read_ahead().await {
                Ok(()) if !self.waiting.is_empty() => {}
                Ok(()) | Err(Error::Unavailable(_) | Error::Busy(_)) => sleep(POLL_INTERVAL).await,
                Err(error) => return Err(error),
            }
        }
    }
}

impl ProposalFeed<'_> {
    async fn read_ahead(&mut self) -> Result<()> {
        let reader = self.loader.reader();
        reader.refresh();
        let changed = catalog::changed_proposals(reader, self.filter.clone(), self.after).await?;
        catalog::recheck_token(&reader.catalog, &reader.caller).await?;
        self.waiting = changed.into();
        Ok(())
    }
}
