//! Citations and access rights.

use std::sync::Arc;

use async_graphql::{Context, Object};
use fonds_entity::values::{AccessRights, Date, Url};

use super::{Maybe, member::site};
use crate::{
    catalog::{Entity, Result, Rights},
    graphql::execution::Loader,
};

async fn rights(ctx: &Context<'_>, entity: &Entity) -> Result<Rights> {
    let loader = Loader::of(ctx)?;
    let viewer = loader.viewer().await?;
    match viewer.cached_rights(entity) {
        Some(rights) => Ok(rights),
        None => Ok(viewer.rights_under(loader.rights_of_owner(entity).await?, entity)),
    }
}

pub async fn links_are_withheld(ctx: &Context<'_>, entity: &Arc<Entity>) -> Result<bool> {
    let rights = rights(ctx, entity).await?;
    Ok(Loader::of(ctx)?.viewer().await?.withholds_links(entity, &rights))
}

pub async fn unless_withheld<'a>(
    ctx: &Context<'_>,
    entity: &Arc<Entity>,
    link: Option<&'a Url>,
) -> Maybe<&'a Url> {
    let link = link?;
    links_are_withheld(ctx, entity).await.map(|withheld| (!withheld).then_some(link)).transpose()
}

pub async fn how_to_cite(ctx: &Context<'_>, entity: &Arc<Entity>) -> Maybe<String> {
    async { Loader::of(ctx)?.citation(entity, site(ctx)?).await }.await.transpose()
}

pub struct Access<'a>(pub &'a Arc<Entity>);

#[Object]
impl Access<'_> {
    /// How to cite it: the given citation with whatever that lacks, or else a generated one. It ends in a URL that leads to it.
    async fn how_to_cite(&self, ctx: &Context<'_>) -> Maybe<String> {
        how_to_cite(ctx, self.0).await
    }

    /// The citation that it was given, if any. This is what `howToCite` in a patch sets.
    async fn declared_how_to_cite(&self) -> Option<&str> {
        self.0.metadata.usage.how_to_cite.as_deref()
    }

    /// Who may reach its data today. An embargo of it or of an owner comes first, then its own rights, then its owner's. An embargo that has ended counts as `OPEN`.
    async fn access_rights(&self, ctx: &Context<'_>) -> Maybe<AccessRights> {
        rights(ctx, self.0).await.map(|rights| rights.access).transpose()
    }

    /// The rights that it was given itself, if any. This is what `accessRights` in a patch sets.
    async fn declared_access_rights(&self) -> Option<AccessRights> {
        self.0.metadata.usage.access_rights
    }

    /// The day on which the embargo that decides `accessRights` ends, or has ended. Of several that hold, it is the last.
    async fn embargo_until(&self, ctx: &Context<'_>) -> Maybe<Date> {
        rights(ctx, self.0).await.map(|rights| rights.embargo_until).transpose()
    }

    /// The day that it was given itself, if any. This is what `embargoUntil` in a patch sets.
    async fn declared_embargo_until(&self) -> Option<&Date> {
        self.0.metadata.usage.embargo_until.as_ref()
    }
}
