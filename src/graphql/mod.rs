//! The GraphQL API. It translates operations into calls of the catalog, and decides nothing itself.
//!
//! Each folder uses only those before it: `execution`, `types`, `mutation`, `schema`, `prepare`.
//! [`Api`] puts them together: it prepares a request, and then executes it.

mod execution;
mod mutation;
mod prepare;
mod schema;
mod types;

use std::{hash::Hash, sync::Arc};

use async_graphql::{Request, Response, parser::types::OperationType};
use execution::{
    Dependencies, Loader, error, field_limiter::FieldLimiter, response_limit::ResponseLimit,
};
use fonds_entity::values::PreferredLanguages;
use futures_util::{Stream, StreamExt};
use mutation::Uploads;
use prepare::Preparer;
use tokio::{sync::Semaphore, task::unconstrained};

use crate::{
    blocking,
    catalog::{
        Account, Basis, Caller, Catalog, Charge, Error, MemoryBudget, Reader, Scope, Upload, Viewer,
    },
    formats::Site,
};

pub use execution::{Limits, write_json};
pub use prepare::{Prepared, Refusal, registry};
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
    is_batch: bool,
    uploads: Option<Uploads>,
}

impl RequestContext {
    pub fn for_batch(self) -> Self {
        Self { is_batch: true, ..self }
    }

    /// A variable of the type `Upload` names one of these by its index, as a string.
    pub fn with_files(self, files: Vec<Upload>) -> Self {
        Self { uploads: Some(Uploads(files.into())), ..self }
    }

    /// All that tells this anonymous caller from another. None for a caller with a token.
    pub fn anonymous_reader(&self) -> Option<impl Hash> {
        self.caller.name().is_none().then_some((&self.languages.0, &self.site))
    }
}

/// What one operation of a request runs with.
struct Operation {
    context: RequestContext,
    reader: Arc<Reader>,
    dependencies: Arc<Dependencies>,
    writes_json: bool,
}

impl Operation {
    fn request(&self, request: Request, writes_json: bool) -> Request {
        let Self { context, reader, dependencies, .. } = self;
        let limit = context.response_limit.clone();
        let request = context.uploads.clone().into_iter().fold(request, Request::data);
        request
            .data(Loader::new(reader.clone(), limit, dependencies.clone(), writes_json))
            .data(context.languages.clone())
            .data(context.site.clone())
    }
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
            is_batch: false,
            uploads: None,
        }
    }

    pub fn prepare(&self, request: Request) -> Result<Prepared, Refusal> {
        blocking::run_if(request.query.len() > LONG_QUERY_BYTES, || self.preparer.prepare(request))
    }

    fn operation(&self, context: RequestContext, may_be_cached: bool) -> Operation {
        let reader = Arc::new(Reader::new(&self.catalog, context.caller.clone()));
        let dependencies = Arc::new(Dependencies::new(may_be_cached));
        Operation { context, reader, dependencies, writes_json: false }
    }

    /// A query or a mutation.
    pub async fn execute(&self, prepared: Prepared, context: RequestContext) -> Response {
        let operation = self.operation(context, false);
        self.try_execute(prepared, &operation).await.unwrap_or_else(Refusal::into_response)
    }

    /// The same, but quicker, and only [`write_json`] can read the data. If `may_be_cached` and the
    /// response can be, it comes with the state of the catalog and the parts of it that it is from.
    pub async fn execute_for_json(
        &self,
        prepared: Prepared,
        context: RequestContext,
        may_be_cached: bool,
    ) -> (Response, Option<(Basis, Vec<Scope>)>) {
        let operation = Operation { writes_json: true, ..self.operation(context, may_be_cached) };
        let response = self.try_execute(prepared, &operation).await;
        let validity =
            operation.reader.with_viewer(Viewer::basis).zip(operation.dependencies.take());
        (response.unwrap_or_else(Refusal::into_response), validity)
    }

    async fn try_execute(
        &self,
        mut prepared: Prepared,
        operation: &Operation,
    ) -> Result<Response, Refusal> {
        let context = &operation.context;
        let _query = self.admit(&prepared, context).await?;
        let source = prepared.source.take();
        if let Some(source) =
            source.filter(|_| context.response_limit.trusts(prepared.size.response_bytes))
        {
            if let Some(response) = self.execute_estimating(prepared, operation).await {
                return Ok(response);
            }
            prepared = self.preparer.prepare_source(source)?;
        }
        // Twice the response, because the fields that are running hold as much again.
        let expected = prepared.size.response_bytes.saturating_mul(2).min(MOST_RESERVED_BYTES);
        context.response_limit.account.reserve(expected).await?;
        Ok(Box::pin(self.execute_counting(prepared, operation)).await?)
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
        operation: &Operation,
    ) -> Option<Response> {
        let RequestContext { response_limit, is_batch, .. } = &operation.context;
        response_limit.begin(prepared.size.repeats);
        let request = operation.request(prepared.request, operation.writes_json);
        // Tokio's cooperative scheduling would interrupt a long list, and so split the loader's
        // batches.
        let response = unconstrained(schema::PLAIN.execute(request)).await;
        let is_usable = response_limit.end_estimate(is_batch.then_some(&response.data));
        is_usable.then(|| error::without_partial_data(error::finish(response)))
    }

    async fn execute_counting(
        &self,
        prepared: Prepared,
        operation: &Operation,
    ) -> Result<Response, Error> {
        let is_query = prepared.operation == OperationType::Query;
        let is_long = is_query || prepared.size.repeats.is_none();
        // A mutation does not queue with the large queries, since it has committed by the time its
        // response is large.
        let request = self.with_field_limiter(prepared, operation, is_query);
        let execution = async move {
            let response = error::finish(unconstrained(schema::COUNTING.execute(request)).await);
            if is_query { error::without_partial_data(response) } else { response }
        };
        if is_long { blocking::on_own_thread(execution).await } else { Ok(execution.await) }
    }

    fn with_field_limiter(
        &self,
        prepared: Prepared,
        operation: &Operation,
        is_queued: bool,
    ) -> Request {
        let response_limit = &operation.context.response_limit;
        response_limit.begin(None);
        let queue = is_queued.then(|| self.large_queries.clone());
        let limiter = FieldLimiter::new(response_limit.clone(), &prepared.size.lists, queue);
        // Only the library's way to resolve an object calls the limiter.
        operation.request(prepared.request, false).data(limiter)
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
            .execute_stream(self.with_field_limiter(
                prepared,
                &self.operation(context, false),
                false,
            ))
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
