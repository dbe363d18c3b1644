//! The query `doiStatus`.

use async_graphql::{Context, ID, Object};

use crate::{
    catalog::{self, Result},
    graphql::{
        execution::Loader,
        types::{doi::DoiStatus, filters::text},
    },
};

pub struct Dois;

#[Object]
impl Dois {
    /// For an entity's editors: its DOI, and what it lacks for one. It is `null` if it has none from here and cannot get one.
    async fn doi_status(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Result<Option<DoiStatus>> {
        Ok(Box::pin(catalog::doi_status(Loader::of(ctx)?.reader(), &text(id)))
            .await?
            .map(DoiStatus::from))
    }
}
