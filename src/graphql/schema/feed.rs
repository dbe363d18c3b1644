//! The change feed, as a query and as a subscription.

use std::{collections::VecDeque, time::Duration};

use async_graphql::{Context, ID, InputObject, Object};
use fonds_entity::Kind;
use futures_util::Stream;
use tokio::{sync::watch, time::sleep};

use super::{review::ProposalFeed, stream::Feed};
use crate::{
    catalog::{self, Changes, DEFAULT_PAGE_SIZE, Error, Reader, Result, restart_deadline},
    graphql::{
        execution::{Limits, Loader},
        types::{
            change::Change,
            connection::{Edge, PageInfo},
            filters::text,
            proposal::{Proposal, ProposalFilter},
        },
    },
};

/// How many changes a subscription reads at a time, and so holds in memory.
const READ_AHEAD: usize = 200;
/// How long a subscription waits before it tries a database again that was away.
const RETRY_AFTER: Duration = Duration::from_secs(1);

/// Narrows the change feed.
#[derive(Default, InputObject)]
pub struct ChangeFilter {
    /// The entity is, or is owned by, the project with this id.
    project: Option<ID>,
    /// The entity is the collection with this id, or is now in it or in one of its sub-collections.
    collection: Option<ID>,
    /// The entity is of one of these kinds.
    kind: Option<Vec<Kind>>,
}

fn for_catalog(filter: Option<ChangeFilter>) -> catalog::ChangeFilter {
    let ChangeFilter { project, collection, kind } = filter.unwrap_or_default();
    catalog::ChangeFilter {
        project: project.map(text),
        collection: collection.map(text),
        kinds: kind,
    }
}

pub struct ChangeConnection {
    page: Changes,
    after: Option<String>,
}

impl ChangeConnection {
    pub async fn read(
        ctx: &Context<'_>,
        first: Option<i32>,
        after: Option<String>,
        filter: Option<ChangeFilter>,
    ) -> Result<Self> {
        let (reader, size) = (
            Loader::of(ctx)?.reader(),
            Limits::of(ctx).page_size("first", first)?.unwrap_or(DEFAULT_PAGE_SIZE),
        );
        let page = Box::pin(catalog::read_changes(
            &reader.catalog,
            &reader.caller,
            &for_catalog(filter),
            after.as_deref(),
            size,
        ))
        .await?;
        reader.refresh();
        Loader::of(ctx)?.response_limit.take_entities(page.changes.len())?;
        Ok(Self { page, after })
    }
}

/// One page of the change feed.
#[Object]
impl ChangeConnection {
    /// The changes on this page.
    async fn nodes(&self) -> Vec<Change> {
        self.page.changes.iter().cloned().map(Change).collect()
    }

    /// The changes on this page, each with its cursor.
    async fn edges(&self) -> Vec<Edge<Change>> {
        self.page
            .changes
            .iter()
            .map(|change| Edge { cursor: change.cursor(), node: Change(change.clone()) })
            .collect()
    }

    /// Where this page stands. On an empty page `endCursor` is `after`, so it can always be followed.
    async fn page_info(&self) -> PageInfo {
        PageInfo {
            has_previous_page: self.after.is_some(),
            has_next_page: self.page.has_more,
            start_cursor: self.page.changes.first().map(catalog::Change::cursor),
            end_cursor: self
                .page
                .changes
                .last()
                .map(catalog::Change::cursor)
                .or_else(|| self.after.clone()),
        }
    }
}

pub struct Subscription;

/// Subscriptions run over a WebSocket at `/graphql`, with the protocol `graphql-transport-ws`.
#[async_graphql::Subscription]
impl Subscription {
    /// Each change as it is committed, by whichever process.
    async fn changed<'a>(
        &self,
        ctx: &Context<'a>,
        #[graphql(desc = "First catch up from this cursor. The default is to start now.")]
        after: Option<String>,
        #[graphql(desc = "Keep only what meets all of these.")] filter: Option<ChangeFilter>,
    ) -> Result<impl Stream<Item = Result<Change>> + use<'a>> {
        let loader = Loader::of(ctx)?;
        let reader = loader.reader();
        let new_changes = catalog::watch_changes(&reader.catalog);
        let after = match after {
            Some(cursor) => cursor,
            None => catalog::latest_cursor(&reader.catalog).await?,
        };
        let feed = FeedCursor {
            loader,
            filter: for_catalog(filter),
            after,
            waiting: VecDeque::new(),
            new_changes,
        };
        Ok(feed.into_stream())
    }

    /// Each proposal that the caller sees, within a second of its being made, amended or reviewed. Of quick changes to one, only the last may come.
    async fn proposal_changed<'a>(
        &self,
        ctx: &Context<'a>,
        #[graphql(
            desc = "First catch up from the `cursor` of a proposal. The default is to start now."
        )]
        after: Option<String>,
        #[graphql(desc = "Keep only what meets all of these.")] filter: Option<ProposalFilter>,
    ) -> Result<impl Stream<Item = Result<Proposal>> + use<'a>> {
        Ok(ProposalFeed::start(Loader::of(ctx)?, after, filter).await?.into_stream())
    }
}

/// Reads the log at its own pace, so it needs no queue and cannot lose anything.
struct FeedCursor<'a> {
    loader: &'a Loader,
    filter: catalog::ChangeFilter,
    after: String,
    waiting: VecDeque<catalog::Change>,
    new_changes: watch::Receiver<()>,
}

impl Feed for FeedCursor<'_> {
    type Item = Change;

    async fn next(&mut self) -> Result<Change> {
        self.loader.renew();
        loop {
            restart_deadline();
            if let Some(change) = self.waiting.pop_front() {
                return Ok(Change(change));
            }
            self.new_changes.mark_unchanged();
            match self.read_ahead().await {
                // The cursor stays where it is, so an outage only delays the changes.
                Err(error @ (Error::Unavailable(_) | Error::Busy(_))) => {
                    tracing::debug!("a subscription waits: {}", error.full_text());
                    sleep(RETRY_AFTER).await;
                }
                Err(error) => return Err(error),
                Ok(()) if self.waiting.is_empty() => {
                    self.new_changes.changed().await.map_err(Error::internal)?;
                }
                Ok(()) => {}
            }
        }
    }
}

impl FeedCursor<'_> {
    async fn read_ahead(&mut self) -> Result<()> {
        let Reader { catalog, caller, .. } = self.loader.reader();
        let page =
            catalog::read_changes(catalog, caller, &self.filter, Some(&self.after), READ_AHEAD)
                .await?;
        catalog::recheck_token(catalog, caller).await?;
        self.loader.reader().refresh();
        (self.after, self.waiting) = (page.frontier, page.changes.into());
        Ok(())
    }
}
