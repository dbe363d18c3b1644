//! Validates a query without running it, which async-graphql offers only by way of an extension.

use std::sync::{Arc, LazyLock, OnceLock};

use async_graphql::{
    Positioned, Request, Response, SchemaEnv,
    async_trait::async_trait,
    extensions::{Extension, ExtensionContext, ExtensionFactory, NextExecute},
    parser::types::{
        DocumentOperations, ExecutableDocument, InlineFragment, Selection, SelectionSet,
        TypeCondition,
    },
    registry::Registry,
};
use futures_util::FutureExt;

use super::{Refusal, Stage, placed, suggestions};
use crate::{
    catalog::{Error, Result},
    graphql::{
        execution::error::MAX_ERRORS,
        schema::{FondsSchema, builder},
    },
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
    request.set_parsed_query(adapted(document.clone()));
    let response = VALIDATOR.execute(request).now_or_never();
    let mut errors = response.ok_or_else(|| Error::internal("validation has waited"))?.errors;
    for error in errors.iter_mut().take(MAX_ERRORS) {
        suggestions::add(registry()?, error);
    }
    if errors.is_empty() { Ok(()) } else { Err(Refusal(errors)) }
}

/// The same query, in a form that the library validates correctly.
fn adapted(mut document: ExecutableDocument) -> ExecutableDocument {
    let operations: Vec<_> = match &mut document.operations {
        DocumentOperations::Single(only) => vec![only],
        DocumentOperations::Multiple(all) => all.values_mut().collect(),
    };
    for operation in operations {
        adapt(&mut operation.node.selection_set.node, None);
    }
    for Positioned { node: fragment, .. } in document.fragments.values_mut() {
        adapt(&mut fragment.selection_set.node, Some(&fragment.type_condition));
    }
    document
}

/// The library skips the directives of `__typename`, and forgets the enclosing type in a fragment
/// without a type condition.
fn adapt(set: &mut SelectionSet, around: Option<&Positioned<TypeCondition>>) {
    for item in &mut set.items {
        match &mut item.node {
            Selection::Field(field) if field.node.name.node == "__typename" => {
                let directives = std::mem::take(&mut field.node.directives);
                let selection_set = placed(SelectionSet { items: vec![item.clone()] });
                let inline =
                    InlineFragment { type_condition: around.cloned(), directives, selection_set };
                item.node = Selection::InlineFragment(item.position_node(inline));
            }
            Selection::Field(field) => adapt(&mut field.node.selection_set.node, None),
            Selection::InlineFragment(Positioned { node: inline, .. }) => {
                inline.type_condition = inline.type_condition.take().or_else(|| around.cloned());
                adapt(&mut inline.selection_set.node, inline.type_condition.as_ref());
            }
            Selection::FragmentSpread(_) => {}
        }
    }
}

/// The schema's types. The library shows them only to an extension, so a query has to run first.
pub fn registry() -> Result<&'static Registry> {
    if TYPES.get().is_none() {
        VALIDATOR.execute("{ __typename }").now_or_never();
    }
    TYPES.get().map(|env| &env.registry).ok_or_else(|| Error::internal("the schema has not run"))
}
