//! The GraphQL API. It translates to calls of the catalog, and decides nothing itself.

mod connection;
mod error;
mod filters;
mod limits;
mod loader;
mod mutation;
mod query;
mod types;

use std::sync::Arc;

use async_graphql::{EmptySubscription, Request, Response, Schema, parser::types::OperationType};
pub use error::error_response;
use fonds_entity::values::PreferredLanguages;
pub use limits::Limits;
use loader::Loader;
use mutation::Mutation;
use query::Query;

use crate::catalog::{Caller, Catalog};

type FondsSchema = Schema<Query, Mutation, EmptySubscription>;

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
    Schema::build(Query, Mutation::default(), EmptySubscription)
        .limit_depth(limits.max_depth)
        .data(limits)
        .finish()
}

/// A request whose query has been parsed.
pub struct Prepared {
    request: Request,
    pub is_mutation: bool,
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
        let is_mutation =
            operation.is_some_and(|operation| operation.ty == OperationType::Mutation);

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
        Ok(Prepared { request, is_mutation })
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
}
