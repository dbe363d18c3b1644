//! The GraphQL API. It translates to calls of the catalog, and decides nothing itself.

mod connection;
mod error;
mod feed;
mod filters;
mod limits;
mod loader;
mod mutation;
mod query;
mod types;

use std::sync::Arc;

use async_graphql::{Request, Response, Schema, parser::types::OperationType};
pub use error::error_response;
use feed::Subscription;
use fonds_entity::values::PreferredLanguages;
use futures_util::StreamExt;
pub use limits::Limits;
use loader::Loader;
use mutation::Mutation;
use query::Query;
use tokio::sync::mpsc;

use crate::catalog::{Caller, Catalog};

type FondsSchema = Schema<Query, Mutation, Subscription>;

#[derive(Clone)]
pub struct Api {
    schema: FondsSchema,
    catalog: Catalog,
    limits: Limits,
}

pub fn sdl() -> String {
    schema(Limits::default()).sdl()
}

fn schema(limits: Limits) -> FondsSchema {
    Schema::build(Query, Mutation::default(), Subscription)
        .limit_depth(limits.max_depth)
        .data(limits)
        .finish()
}

/// A request whose query has been parsed.
pub struct Prepared {
    request: Request,
    pub operation: OperationType,
}

impl Api {
    pub fn new(catalog: Catalog, limits: Limits) -> Self {
        Self { schema: schema(limits), catalog, limits }
    }

    pub fn prepare(&self, mut request: Request) -> Result<Prepared, Box<Response>> {
        self.limits.check_text(&request.query).map_err(error_response)?;
        let wanted = request.operation_name.clone();
        let document = request
            .parsed_query()
            .map_err(|error| error::finish(Response::from_errors(vec![error])))?;
        let mut operations = document.operations.iter();
        let operation = operations.find(|(name, _)| {
            wanted.is_none() || name.map(|name| name.as_str()) == wanted.as_deref()
        });
        let operation = operation.map(|(_, operation)| &operation.node);
        let kind = operation.map_or(OperationType::Query, |operation| operation.ty);

        // async-graphql evaluates `@skip` and `@include` without the defaults of variables.
        let definitions = operation.iter().flat_map(|operation| &operation.variable_definitions);
        let defaults: Vec<_> = definitions
            .filter_map(|variable| {
                Some((variable.node.name.node.clone(), variable.node.default_value.clone()?.node))
            })
            .collect();
        for (name, default) in defaults {
            request.variables.entry(name).or_insert(default);
        }
        Ok(Prepared { request, operation: kind })
    }

    pub async fn execute(
        &self,
        prepared: Prepared,
        caller: Caller,
        languages: PreferredLanguages,
    ) -> Response {
        let loader = Loader::new(Arc::new(self.catalog.reader(caller)));
        let execution = self.schema.execute(prepared.request.data(loader).data(languages));
        // Tokio's budget would interrupt a long list, and so split the loader's batches.
        error::finish(tokio::task::unconstrained(execution).await)
    }

    /// Prepares and executes a query or a mutation.
    pub async fn run(
        &self,
        request: Request,
        caller: Caller,
        languages: PreferredLanguages,
    ) -> Response {
        match self.prepare(request) {
            Ok(prepared) => self.execute(prepared, caller, languages).await,
            Err(refusal) => *refusal,
        }
    }

    /// Runs any operation in a task of its own, which ends when the receiver is dropped. That task
    /// waits for a slow receiver only between responses, when it holds no database connection.
    pub fn stream(
        &self,
        request: Request,
        caller: Caller,
        languages: PreferredLanguages,
    ) -> mpsc::Receiver<Response> {
        let (api, (sender, receiver)) = (self.clone(), mpsc::channel(1));
        tokio::spawn(async move {
            let prepared = match api.catalog.recheck(&caller).await {
                Ok(()) => api.prepare(request),
                Err(error) => Err(error_response(error).into()),
            };
            match prepared {
                Err(refusal) => _ = sender.send(*refusal).await,
                Ok(prepared) if prepared.operation != OperationType::Subscription => {
                    _ = sender.send(api.execute(prepared, caller, languages).await).await
                }
                Ok(prepared) => {
                    let loader = Loader::new(Arc::new(api.catalog.reader(caller)));
                    let responses =
                        api.schema.execute_stream(prepared.request.data(loader).data(languages));
                    let mut responses = std::pin::pin!(responses.take_until(sender.closed()));
                    while let Some(response) = responses.next().await
                        && sender.send(error::finish(response)).await.is_ok()
                    {}
                }
            }
        });
        receiver
    }
}
