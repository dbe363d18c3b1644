//! Citations and access rights.

use std::sync::Arc;

use async_graphql::{Context, Object};
use fonds_entity::values::{AccessRights, Date, Url};

use super::Maybe;
use crate::{
    catalog::{Entity, Result},
    graphql::loader::Loader,
};

/// The entity whose rights apply: itself, or else its nearest owner that has some.
async fn ruling(ctx: &Context<'_>, entity: &Arc<Entity>) -> Result<Arc<Entity>> {
    let mut ruling = entity.clone();
    while ruling.metadata.usage.access_rights.is_none()
        && let Some(owner) = Loader::of(ctx)?.by_key(ruling.owner_key).await?
    {
        ruling = owner;
    }
    Ok(ruling)
}

pub async fn links_are_withheld(ctx: &Context<'_>, entity: &Arc<Entity>) -> Result<bool> {
    let ruling = ruling(ctx, entity).await?;
    Ok(Loader::of(ctx)?.reader.viewer().await?.withholds_links(entity, &ruling))
}

pub async fn unless_withheld<'a>(
    ctx: &Context<'_>,
    entity: &Arc<Entity>,
    link: Option<&'a Url>,
) -> Maybe<&'a Url> {
    let link = link?;
    links_are_withheld(ctx, entity).await.map(|withheld| (!withheld).then_some(link)).transpose()
}

pub struct Access<'a>(pub &'a Arc<Entity>);

#[Object]
impl Access<'_> {
    /// How to cite it: as given, or else generated from its name, year and PID.
    async fn how_to_cite(&self) -> Option<String> {
        self.0.citation()
    }

    /// Who may reach its data: its own rights, or else those of its owner.
    async fn access_rights(&self, ctx: &Context<'_>) -> Maybe<AccessRights> {
        ruling(ctx, self.0).await.map(|ruling| ruling.metadata.usage.access_rights).transpose()
    }

    /// The day on which the embargo in `accessRights` ends.
    async fn embargo_until(&self, ctx: &Context<'_>) -> Maybe<Date> {
        let own = self.0.metadata.usage.embargo_until.clone();
        ruling(ctx, self.0)
            .await
            .map(|ruling| own.or_else(|| ruling.metadata.usage.embargo_until.clone()))
            .transpose()
    }
}
