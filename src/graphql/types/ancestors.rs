//! Reads ancestors through the dataloader, so that a list takes one batch for each level.

use std::sync::Arc;

use async_graphql::Context;

use super::{AnyEntity, Wrapper};
use crate::{
    catalog::{self, AncestorSource, Entity, Hit, Key, Listing, Page, Result, Scope, Window},
    graphql::execution::Loader,
};

struct Batched<'a>(&'a Loader);

impl AncestorSource for Batched<'_> {
    async fn entity(&self, key: Key) -> Result<Option<Arc<Entity>>> {
        self.0.by_key(Some(key)).await
    }

    async fn holders(&self, listing: Listing, window: Window, key: Key) -> Result<Arc<Page>> {
        let page = self.0.page_within(Scope::All, &Arc::new(listing), &window, key).await?;
        self.0.response_limit.take_rows(page.hits.iter().map(Hit::shape))?;
        Ok(page)
    }
}

pub async fn ancestors(ctx: &Context<'_>, entity: &Entity) -> Result<Vec<AnyEntity>> {
    let found = catalog::ancestors(&Batched(Loader::of(ctx)?), entity).await?;
    Ok(found.into_iter().filter_map(AnyEntity::wrap).collect())
}
