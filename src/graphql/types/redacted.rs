//! An entity's own fields, redacted: a field that repeats a link which is withheld from the caller
//! is left out.

use std::{borrow::Cow, marker::PhantomData, sync::Arc};

use async_graphql::{
    ContainerType, Context, ContextSelectionSet, OutputType, Positioned, ServerResult, Value,
    parser::types::Field, registry::Registry, resolver_utils::resolve_container,
};
use fonds_entity::metadata::{KindFields, Metadata};

use super::{access::links_are_withheld, node::Core};
use crate::{
    catalog::{Entity, Error, Result, Viewer},
    graphql::execution::Loader,
};

impl Core {
    /// The fields without any copies of withheld links. The links' own resolvers withhold those
    /// themselves. Rights are loaded only for an entity that has such a copy.
    pub(super) async fn redacted<T: KindFields>(&self, ctx: &Context<'_>) -> Result<&T> {
        T::of(&self.redacted_metadata(ctx).await?.fields)
            .map(Arc::as_ref)
            .ok_or_else(|| Error::internal("an entity has the fields of another kind"))
    }

    pub(super) async fn redacted_metadata(&self, ctx: &Context<'_>) -> Result<&Metadata> {
        if let Some(metadata) = self.redacted_if_known(Loader::of(ctx)?) {
            return Ok(metadata);
        }
        Ok(self.settle_links(Box::pin(links_are_withheld(ctx, &self.entity)).await?))
    }

    /// None if that takes rights which are not cached.
    pub(super) fn redacted_if_known(&self, loader: &Loader) -> Option<&Metadata> {
        let (entity, metadata) = (&self.entity, &self.entity.metadata);
        let is_open = |viewer: &Viewer| {
            viewer.cached_rights(entity).filter(|rights| !viewer.withholds_links(entity, rights))
        };
        let is_known = self.without_links.get().is_some()
            || metadata.links().next().is_none() && metadata.identity.extras.is_none()
            || loader.with_viewer(is_open).is_some()
            || !metadata.repeats_links();
        is_known.then(|| self.settle_links(false))
    }

    /// Only the first call decides whether links are removed.
    fn settle_links(&self, are_removed: bool) -> &Metadata {
        let copy = self.without_links.get_or_init(|| {
            are_removed.then(|| {
                let mut copy = Box::new(Entity::clone(&self.entity));
                copy.metadata.remove_links();
                copy
            })
        });
        &copy.as_deref().unwrap_or(&self.entity).metadata
    }
}

/// For `#[graphql(flatten)]`, in place of `T`.
pub struct Redacted<'a, T>(&'a Core, PhantomData<T>);

impl<'a, T> Redacted<'a, T> {
    pub fn of(core: &'a Core) -> Self {
        Self(core, PhantomData)
    }
}

impl<T: KindFields + ContainerType> OutputType for Redacted<'_, T> {
    fn type_name() -> Cow<'static, str> {
        <T as OutputType>::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        <T as OutputType>::create_type_info(registry)
    }

    async fn resolve(
        &self,
        ctx: &ContextSelectionSet<'_>,
        _: &Positioned<Field>,
    ) -> ServerResult<Value> {
        resolve_container(ctx, self).await
    }
}

impl<T: KindFields + ContainerType> ContainerType for Redacted<'_, T> {
    async fn resolve_field(&self, ctx: &Context<'_>) -> ServerResult<Option<Value>> {
        let fields = self.0.redacted::<T>(ctx).await.map_err(|error| {
            let error: async_graphql::Error = error.into();
            ctx.set_error_path(error.into_server_error(ctx.item.pos))
        })?;
        fields.resolve_field(ctx).await
    }
}
