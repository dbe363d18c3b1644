//! The values that lead to entities.

use std::borrow::Cow;

use async_graphql::{Context, ID, Object, SimpleObject};
use fonds_entity::{Kind, values};

use super::{Agent, AnyEntity, Maybe, Wrapper, connection::Item, maybe, referred};
use crate::{
    catalog::{Entity, Hit, Result},
    graphql::execution::{Loader, direct},
};

pub struct Attribution<'a>(pub Cow<'a, values::Attribution>);

/// Who did what.
#[Object(crate = "direct")]
impl Attribution<'_> {
    /// The name of the agent, or that of someone who is not in the catalog.
    async fn name(&self, ctx: &Context<'_>) -> Maybe<String> {
        if let Some(name) = &self.0.name {
            return Some(Ok(name.clone()));
        }
        let id = self.0.agent.as_ref()?;
        let agent = async { Loader::of(ctx)?.by_id(id).await }.await;
        agent
            .map(|agent| Some(agent.filter(|agent| agent.kind().is_agent())?.name().into_owned()))
            .transpose()
    }

    /// What they did.
    async fn roles(&self) -> &[String] {
        &self.0.roles
    }

    /// The person or organization, if they are in the catalog.
    async fn agent(&self, ctx: &Context<'_>) -> Maybe<Agent> {
        let id = self.0.agent.as_ref()?;
        maybe(async { Loader::of(ctx)?.by_id(id).await }).await
    }

    /// The id that it refers to, even if no import has delivered that agent yet.
    async fn agent_id(&self) -> Option<&ID> {
        self.0.agent.as_ref()
    }
}

pub struct Grant<'a>(pub &'a values::Grant);

/// Money given to a project.
#[Object]
impl Grant<'_> {
    #[graphql(flatten)]
    fn fields(&self) -> &values::Grant {
        self.0
    }

    /// Who gave it.
    async fn funders(&self, ctx: &Context<'_>) -> Result<Vec<Agent>> {
        referred(ctx, &self.0.funders).await
    }
}

/// An attribution, seen from the agent that it credits.
#[derive(SimpleObject)]
pub struct Credit {
    /// What they did.
    roles: Vec<String>,
    /// The record, dataset, collection or project that credits them.
    entity: AnyEntity,
}

impl Item for Credit {
    const KIND: Option<Kind> = None;

    fn from_hit(hit: &Hit, agent: Option<&Entity>) -> Option<Self> {
        let (entity, agent) = (hit.entity.clone()?, agent?);
        let credits = entity
            .metadata
            .contribution()
            .attributions
            .iter()
            .filter(|credit| credit.agent.as_deref() == Some(&agent.id));
        Some(Self {
            roles: credits.flat_map(|credit| credit.roles.iter().cloned()).collect(),
            entity: AnyEntity::wrap(entity)?,
        })
    }
}
