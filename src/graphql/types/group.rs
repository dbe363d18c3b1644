//! Lets several kinds share a group of fields that leads back to those kinds.

use std::borrow::Cow;

use async_graphql::{
    ContainerType, Context, ContextSelectionSet, OutputType, Positioned, ServerResult, Value,
    parser::types::Field, registry::Registry,
};

/// For `#[graphql(flatten)]`. async-graphql registers a placeholder while it describes a type, and
/// a kind that is reached from within the group would silently get that placeholder's empty fields.
pub struct Shared<G>(pub G);

impl<G: ContainerType> OutputType for Shared<G> {
    fn type_name() -> Cow<'static, str> {
        G::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        registry.types.remove(&*G::type_name());
        G::create_type_info(registry)
    }

    async fn resolve(
        &self,
        ctx: &ContextSelectionSet<'_>,
        field: &Positioned<Field>,
    ) -> ServerResult<Value> {
        self.0.resolve(ctx, field).await
    }
}

impl<G: ContainerType> ContainerType for Shared<G> {
    async fn resolve_field(&self, ctx: &Context<'_>) -> ServerResult<Option<Value>> {
        self.0.resolve_field(ctx).await
    }
}
