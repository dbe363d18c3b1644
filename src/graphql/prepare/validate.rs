//! Validates a query without running it, which async-graphql offers only by way of an extension.

use std::sync::{Arc, LazyLock, OnceLock};

use async_graphql::{
    Request, Response, SchemaEnv,
    async_trait::async_trait,
    extensions::{Extension, ExtensionContext, ExtensionFactory, NextExecute},
    parser::types::ExecutableDocument,
    registry::Registry,
};
use futures_util::FutureExt;

use super::{Refusal, Stage};
use crate::{
    catalog::{Error, Result},
    graphql::schema::{FondsSchema, builder},
};

static VALIDATOR: LazyLock<FondsSchema> = LazyLock::new(|| builder().extension(DryRun).finish());
static TYPES: OnceLock<SchemaEnv> = OnceLock::new();

struct DryRun;

impl ExtensionFactory for DryRun {
    fn create(&self) -> Arc<dyn Extension> {
        Arc::new(Self)
    }
}

#[async_trait]
impl Extension for DryRun {
    async fn execute(
        &self,
        ctx: &ExtensionContext<'_>,
        _: Option<&str>,
        _: NextExecute<'_>,
    ) -> Response {
        TYPES.get_or_init(|| ctx.schema_env.clone());
        Response::default()
    }
}

pub fn check(document: &ExecutableDocument) -> Stage<()> {
    let mut request = Request::new("");
    request.operation_name =
        document.operations.iter().find_map(|(name, _)| Some(name?.to_string()));
    request.set_parsed_query(document.clone());
    let response = VALIDATOR.execute(request).now_or_never();
    let errors = response.ok_or_else(|| Error::internal("validation has waited"))?.errors;
    if errors.is_empty() { Ok(()) } else { Err(Refusal(errors)) }
}

/// The types of the schema, which are known once a query has passed [`check`].
pub fn registry() -> Result<&'static Registry> {
    TYPES.get().map(|env| &env.registry).ok_or_else(|| Error::internal("nothing was validated"))
}
