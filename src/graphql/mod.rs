//! The GraphQL API. It translates operations into calls of the catalog, and decides nothing itself.
//!
//! Each folder uses only those before it: `execution`, `types`, `mutation`, `schema`, `prepare`.
//! [`Api`] puts them together: it prepares a request, and then executes it.

mod execution;
mod mutation;
mod prepare;
mod schema;
mod types;

use std::sync::Arc;

use async_graphql::{Request, Response, parser::types::OperationType};
use execution::{Loader, error, field_limiter::FieldLimiter, response_limit::ResponseLimit};
use fonds_entity::values::PreferredLanguages;
use futures_util::{Stream, StreamExt};
use prepare::Preparer;
use tokio::{sync::Semaphore, task::unconstrained};

use crate::{
    blocking,
    catalog::{Account, Caller, Catalog, Charge, Error, MemoryBudget, Reader},
    formats::Site,
};

pub use execution::Limits;
pub use prepare::{Prepared, Refusal};
pub use schema::{sdl, subgraph_sdl};

const LONG_QUERY_BYTES: usize = 8 * 1024;
/// The most memory that is reserved before a query starts, and before one whose fields are counted.
/// Pages are rarely full, so reserving the worst case would turn requests away needlessly.
const FIRST_RESERVED_BYTES: usize = 256 << 10;
const MOST_RESERVED_BYTES: usize = 4 << 20;

#[derive(Clone)]
pub struct Api {
    catalog: Catalog,
    preparer: Arc<Preparer>,
    large_queries: Arc<Semaphore>,
}

/// The caller of a request, and the limit on its response. The operations of a batch share one.
#[derive(Clone)]
pub struct RequestContext {
    caller: Caller,
    languages: PreferredLanguages,
    site: Site,
    response_limit: Arc<ResponseLimit>,
}

impl Api {
    pub fn new(catalog: Catalog, limits: Limits) -> Self {
        let large_queries = Arc::new(Semaphore::new(catalog.slow_lane()));
        Self { catalog, preparer: Arc::new(Preparer::new(limits)), large_queries }
    }

    pub fn context(
        &self,
        caller: Caller,
        languages: PreferredLanguages,
        site: Site,
        account: Account,
    ) -> RequestContext {
        RequestContext {
            caller,
            languages,
            site,
            response_limit: ResponseLimit::new(self.preparer.limits, account),
        }
    }

    pub fn prepare(&self, request: Request) -> Result<Prepared, Refusal> {
        blocking::run_if(request.query.len() > LONG_QUERY_BYTES, || self.preparer.prepare(request))
    }

    fn with_context(&self, request: Request, context: RequestContext) -> Request {
        let reader = Arc::new(Reader::new(&self.catalog, context.caller));
        request
            .data(Loader::new(reader, context.response_limit))
            .data(context.languages)
            .data(context.site)
    }

    /// A query or a mutation.
    pub async fn execute(&self, prepared: Prepared, context: RequestContext) -> Response {
        self.try_execute(prepared, context).await.unwrap_or_else(Refusal::into_response)
    }

    async fn try_execute(
        &self,
        mut prepared: Prepared,
        context: RequestContext,
    ) -> Result<Response, Refusal> {
        let _query = self.admit(&prepared, &context).await?;
        let source = prepared.source.take();
        if let Some(source) =
            source.filter(|_| context.response_limit.trusts(prepared.size.response_bytes))
        {
            if let Some(response) = self.execute_estimating(prepared, context.clone()).await {
                return Ok(response);
            }
            prepared = self.preparer.prepare_source(source)?;
        }
        // Twice the response, because the fields that are running hold as much again.
        let expected = prepared.size.response_bytes.saturating_mul(2).min(MOST_RESERVED_BYTES);
        context.response_limit.account.reserve(expected).await?;
        Ok(Box::pin(self.execute_counting(prepared, context)).await?)
    }

    /// Waits briefly for memory, and charges the request with its query.
    async fn admit(&self, prepared: &Prepared, context: &RequestContext) -> Result<Charge, Error> {
        let (size, account) = (&prepared.size, &context.response_limit.account);
        // Copies of variables beyond half of the request's limit count as input, like the body, so
        // that a low limit still leaves room for the response.
        let repeated = size.repeated_bytes.min(self.preparer.limits.request_memory() / 2);
        account.take_input(size.repeated_bytes - repeated).await?;
        let bytes = size.query_bytes + repeated;
        account.reserve(bytes + size.response_bytes.min(FIRST_RESERVED_BYTES)).await?;
        Charge::new(bytes)
    }

    /// None if the estimate has grown too large, so that the query must run again with its fields
    /// counted.
    async fn execute_estimating(
        &self,
        prepared: Prepared,
        context: RequestContext,
    ) -> Option<Response> {
        let response_limit = context.response_limit.clone();
        response_limit.begin(prepared.size.repeats);
        // Tokio's cooperative scheduling would interrupt a long list, and so split the loader's
        // batches.
        let response =
            unconstrained(schema::PLAIN.execute(self.with_context(prepared.request, context)))
                .await;
        let is_usable = response_limit.end_estimate(&response.data);
        is_usable.then(|| error::without_partial_data(error::finish(response)))
    }

    async fn execute_counting(
        &self,
        prepared: Prepared,
        context: RequestContext,
    ) -> Result<Response, Error> {
        let is_query = prepared.operation == OperationType::Query;
        let is_long = is_query || prepared.size.repeats.is_none();
        // A mutation does not queue with the large queries, since it has committed by the time its
        // response is large.
        let request = self.with_field_limiter(prepared, context, is_query);
        let execution = async move {
            let response = error::finish(unconstrained(schema::COUNTING.execute(request)).await);
            if is_query { error::without_partial_data(response) } else { response }
        };
        if is_long { blocking::on_own_thread(execution).await } else { Ok(execution.await) }
    }

    fn with_field_limiter(
        &self,
        prepared: Prepared,
        context: RequestContext,
        is_queued: bool,
    ) -> Request {
        context.response_limit.begin(None);
        let queue = is_queued.then(|| self.large_queries.clone());
        let limiter =
            FieldLimiter::new(context.response_limit.clone(), &prepared.size.lists, queue);
        self.with_context(prepared.request, context).data(limiter)
    }

    pub fn subscribe(
        &self,
        prepared: Prepared,
        context: RequestContext,
    ) -> impl Stream<Item = Response> {
        context
            .response_limit
            .account
            .overdraw(prepared.size.query_bytes + prepared.size.repeated_bytes);
        schema::COUNTING
            .execute_stream(self.with_field_limiter(prepared, context, false))
            .map(error::finish)
    }

    /// Prepares and executes a query or a mutation with the rights of the command line.
    pub async fn run(&self, request: Request) -> Response {
        let context = self.context(
            Caller::command_line(),
            PreferredLanguages::default(),
            self.catalog.site().cloned().unwrap_or_default(),
            MemoryBudget::new(usize::MAX).open(self.preparer.limits.request_memory()),
        );
        match self.prepare(request) {
            Ok(prepared) => {
                context.response_limit.account.clone().apply(self.execute(prepared, context)).await
            }
            Err(refusal) => refusal.into_response(),
        }
    }
}
