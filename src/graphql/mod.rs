//! The GraphQL API. It translates to calls of the catalog, and decides nothing itself.

mod allowance;
mod connection;
mod error;
mod federation;
mod feed;
mod filters;
mod limits;
mod loader;
mod mutation;
mod prepare;
mod preview;
mod query;
mod registry;
mod schema;
mod search;
mod types;
mod validation;

use std::{future::poll_fn, pin::pin, sync::Arc};

use allowance::Allowance;
use async_graphql::{Request, Response, parser::types::OperationType};
use fonds_entity::values::PreferredLanguages;
use futures_util::{Stream, StreamExt};
pub use limits::Limits;
use loader::Loader;
pub use prepare::{Prepared, Refusal};
use prepare::{Preparer, Size};
pub use schema::{sdl, subgraph_sdl};
use tokio::{
    runtime::{Handle, RuntimeFlavor},
    task::{block_in_place, unconstrained},
};

use crate::{
    catalog::{Caller, Catalog},
    formats::Site,
};

const LONG_QUERY_BYTES: usize = 8 * 1024;

#[derive(Clone)]
pub struct Api {
    catalog: Catalog,
    preparer: Arc<Preparer>,
}

/// Who asks, and what the response may take.
#[derive(Clone)]
pub struct Asker {
    caller: Caller,
    languages: PreferredLanguages,
    site: Site,
    allowance: Arc<Allowance>,
}

impl Api {
    pub fn new(catalog: Catalog, limits: Limits) -> Self {
        Self { catalog, preparer: Arc::new(Preparer::new(limits)) }
    }

    pub fn asker(&self, caller: Caller, languages: PreferredLanguages, site: Site) -> Asker {
        Asker { caller, languages, site, allowance: Allowance::new(self.preparer.limits) }
    }

    pub fn prepare(&self, request: Request) -> Result<Prepared, Refusal> {
        aside(request.query.len() > LONG_QUERY_BYTES, || self.preparer.prepare(request))
    }

    fn equip(&self, request: Request, asker: Asker) -> Request {
        let reader = Arc::new(self.catalog.reader(asker.caller));
        request.data(Loader::new(reader, asker.allowance)).data(asker.languages).data(asker.site)
    }

    /// A query or a mutation.
    pub async fn execute(&self, prepared: Prepared, asker: Asker) -> Response {
        let Prepared { request, operation, size, source, .. } = prepared;
        let Size::Modest { copies } = size else {
            return self.respond(request, operation, true, asker).await;
        };
        let mark = asker.allowance.begin_estimate(copies);
        let response = self.respond(request, operation, false, asker.clone()).await;
        let has_fitted = asker.allowance.end_estimate(mark, &response.data);
        let Some(source) = source.filter(|_| !has_fitted) else { return response };
        // It has met long texts, and only weighing tells whether it shows them.
        drop(response);
        asker.allowance.rewind(mark);
        match self.preparer.prepare_source(source) {
            Ok(again) => Box::pin(self.respond(again.request, operation, true, asker)).await,
            Err(refusal) => refusal.into_response(),
        }
    }

    async fn respond(
        &self,
        request: Request,
        operation: OperationType,
        is_large: bool,
        asker: Asker,
    ) -> Response {
        let schema = if is_large { &schema::WEIGHED } else { &schema::PLAIN };
        // Tokio's budget would interrupt a long list, and so split the loader's batches.
        let mut execution = pin!(unconstrained(schema.execute(self.equip(request, asker))));
        let response = poll_fn(|task| aside(is_large, || execution.as_mut().poll(task))).await;
        let response = error::finish(response);
        if operation == OperationType::Query { error::unless_cut_short(response) } else { response }
    }

    pub fn subscribe(&self, prepared: Prepared, asker: Asker) -> impl Stream<Item = Response> {
        let responses = schema::WEIGHED.execute_stream(self.equip(prepared.request, asker));
        responses.map(error::finish)
    }

    /// Prepares and executes a query or a mutation, as the command line.
    pub async fn run(&self, request: Request) -> Response {
        let asker = self.asker(
            Caller::command_line(),
            PreferredLanguages::default(),
            self.catalog.site().cloned().unwrap_or_default(),
        );
        match self.prepare(request) {
            Ok(prepared) => self.execute(prepared, asker).await,
            Err(refusal) => refusal.into_response(),
        }
    }
}

/// Lets the other requests of this thread move away from long work.
fn aside<T>(is_long: bool, work: impl FnOnce() -> T) -> T {
    match is_long && Handle::current().runtime_flavor() == RuntimeFlavor::MultiThread {
        true => block_in_place(work),
        false => work(),
    }
}
