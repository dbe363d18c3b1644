//! The query `harvests`.

use async_graphql::{Context, Object};

use crate::{
    catalog::{self, Result},
    graphql::{execution::Loader, types::harvest::Harvest},
};

pub struct Harvests;

#[Object]
impl Harvests {
    /// For an admin: the harvests, by name.
    async fn harvests(&self, ctx: &Context<'_>) -> Result<Vec<Harvest>> {
        let reader = Loader::of(ctx)?.reader();
        let all = Box::pin(catalog::list_harvests(&reader.catalog, &reader.caller)).await?;
        Ok(all.into_iter().map(|one| Harvest(one.0)).collect())
    }
}
