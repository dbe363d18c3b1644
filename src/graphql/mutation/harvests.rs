//! Adding, running and removing harvests.

use async_graphql::{Context, ID, Object};

use super::{checked, inputs::id, writer};
use crate::{
    catalog::{self, Error, NewHarvest, Result},
    graphql::types::{
        filters::text,
        harvest::{Harvest, HarvestRun},
        job::Job,
    },
};

#[derive(Default)]
pub struct HarvestMutations;

#[Object]
impl HarvestMutations {
    /// For an admin: keeps a file on the web or an OAI-PMH repository imported. Its first run is due at once.
    #[allow(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn add_harvest(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "A name that no other harvest has. It is public, in the author of versions."
        )]
        name: String,
        #[graphql(desc = "A file in any format that fonds reads, or an OAI-PMH endpoint.")]
        url: String,
        #[graphql(desc = "The set to take from an OAI-PMH endpoint.")] set: Option<String>,
        #[graphql(desc = "The project that it fills. Without this, one is made.")] project: Option<
            ID,
        >,
        #[graphql(
            desc = "How often it runs: `30m`, `12h`, `7d` and so on, or `never`. Without this, daily."
        )]
        every: Option<String>,
        #[graphql(desc = "Whether every run makes a proposal.")] proposes: Option<bool>,
        #[graphql(
            desc = "The percentage that a run may withdraw without making a proposal. Without this, 25."
        )]
        most_withdrawn: Option<i32>,
    ) -> Result<Harvest> {
        let period = every.as_deref().unwrap_or(NewHarvest::DEFAULT_PERIOD).parse();
        let new = NewHarvest {
            name: text(name),
            url,
            set: set.map(text),
            project: project.map(id),
            period: checked(
                ctx,
                "every",
                period.map_err(|remedy: &str| Error::BadInput(remedy.to_owned())),
            )?,
            proposes: proposes.unwrap_or_default(),
            most_withdrawn: most_withdrawn.map_or(NewHarvest::DEFAULT_MOST_WITHDRAWN, i64::from),
        };
        Ok(Harvest(
            writer(ctx, |reader| catalog::add_harvest(&reader.catalog, &reader.caller, new))
                .await?
                .0,
        ))
    }

    /// For an admin: starts a run in the background.
    async fn run_harvest(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its name.")] name: String,
        #[graphql(desc = "Whether to fetch everything, and not only what has changed.", default)]
        full: bool,
    ) -> Result<HarvestRun> {
        let name = text(name);
        Ok(HarvestRun(Job(writer(ctx, |reader| {
            catalog::start_harvest(&reader.catalog, &reader.caller, &name, full)
        })
        .await?)))
    }

    /// For an admin: stops harvesting. What has been brought stays.
    async fn remove_harvest(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its name.")] name: String,
    ) -> Result<Harvest> {
        let name = text(name);
        Ok(Harvest(
            writer(ctx, |reader| catalog::remove_harvest(&reader.catalog, &reader.caller, &name))
                .await?
                .0,
        ))
    }
}
