//! The roots `Query` and `Subscription`, and the schema, which is built once for each of its uses.

mod dois;
mod federation;
mod feed;
mod forms;
mod harvests;
mod preview;
mod query;
mod review;
mod scalars;
mod search;
mod stream;
mod tokens;
mod worklists;

use std::sync::LazyLock;

use async_graphql::{SDLExportOptions, Schema, SchemaBuilder, ValidationMode};

use crate::graphql::{execution::field_limiter::FieldLimiterExtension, mutation::Mutation};
use federation::Keys;
use feed::Subscription;
use query::Query;
use scalars::Specifications;

pub type FondsSchema = Schema<Query, Mutation, Subscription>;

/// These two skip validation, since `prepare` has done that. Only `COUNTING` has the
/// `FieldLimiter`.
pub static PLAIN: LazyLock<FondsSchema> =
    LazyLock::new(|| builder().validation_mode(ValidationMode::Fast).finish());
pub static COUNTING: LazyLock<FondsSchema> = LazyLock::new(|| {
    builder().validation_mode(ValidationMode::Fast).extension(FieldLimiterExtension).finish()
});

static SUBGRAPH: LazyLock<String> = LazyLock::new(|| {
    let schema = builder().register_output_type::<Keys>().enable_subscription_in_federation();
    schema.finish().sdl_with_options(SDLExportOptions::new().federation().include_specified_by())
});

pub fn builder() -> SchemaBuilder<Query, Mutation, Subscription> {
    // `prepare` has its own limit on nesting, with a message that names the setting.
    Schema::build(Query, Mutation::default(), Subscription)
        .limit_recursive_depth(usize::MAX)
        .register_output_type::<Specifications>()
}

pub fn sdl() -> String {
    PLAIN.sdl_with_options(SDLExportOptions::new().include_specified_by())
}

/// For Apollo Federation 2.
pub fn subgraph_sdl() -> &'static str {
    &SUBGRAPH
}
