//! Registering DOIs.

use async_graphql::{Context, ID, Object};

use super::{inputs, wrap, writer};
use crate::{
    catalog::{self, Result},
    graphql::types::{Project, doi::Doi},
};

#[derive(Default)]
pub struct DoiMutations;

#[Object]
impl DoiMutations {
    /// Gives an entity a DOI, by which it is cited from now on. That of a draft is only reserved until it is published. For one that has its DOI from here, DataCite is told again.
    async fn register_doi(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Result<Doi> {
        let id = inputs::id(id);
        Ok(writer(ctx, |reader| catalog::register_doi(&reader.catalog, &reader.caller, &id))
            .await?
            .into())
    }

    /// For an admin: gives a DOI to each published dataset and frozen collection of a project, now and from now on.
    async fn register_dois_automatically(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the project.")] project: ID,
        #[graphql(desc = "`false` ends it. The DOIs that it has given stay.", default = true)]
        enabled: bool,
    ) -> Result<Project> {
        let id = inputs::id(project);
        wrap(
            writer(ctx, |reader| {
                catalog::set_automatic_dois(&reader.catalog, &reader.caller, &id, enabled)
            })
            .await?,
        )
    }
}
