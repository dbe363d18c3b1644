//! The type `Membership`, and the deprecated `Member`, which has the same fields and an `id`.

use async_graphql::{Context, ID, Object};
use fonds_entity::Kind;
use serde_json::Value;

use super::{AnyEntity, Collection, DateTime, Wrapper, connection::Item, required_owner};
use crate::{
    catalog::{self, Entity, Error, Hit, Result},
    formats::Site,
};

pub struct Membership(catalog::Member);

impl Item for Membership {
    const KIND: Option<Kind> = None;

    fn from_hit(hit: &Hit, parent: Option<&Entity>) -> Option<Self> {
        let mut member = hit.member()?;
        let is_ruled = parent
            .is_some_and(|parent| parent.key == member.holder && parent.metadata.rule().is_some());
        member.index.take_if(|_| is_ruled);
        Some(Self(member))
    }
}

// It must have no field `id`. Relay would select that unasked, and cache the membership under it.
/// One place in a collection: an entity of the catalog, or an outside object.
#[Object]
impl Membership {
    /// The id of the entity or the outside object, by which mutations name this member.
    async fn member_id(&self) -> ID {
        ID(self.0.id.clone())
    }

    #[graphql(flatten)]
    fn details(&self) -> MemberDetails<'_> {
        MemberDetails(&self.0)
    }

    /// The entity, unless it is an outside object or has not arrived. If it has changed since its collection was frozen, it is that earlier version, under the id of the version.
    async fn entity(&self) -> Option<AnyEntity> {
        let entity = self.0.entity.as_ref()?;
        let shown = AnyEntity::wrap(entity.clone())?;
        Some(if entity.is_past { shown.with_version_id() } else { shown })
    }

    /// The collection that it has this place in.
    async fn collection(&self, ctx: &Context<'_>) -> Result<Collection> {
        required_owner(ctx, Some(self.0.holder)).await
    }
}

pub struct Member(catalog::Member);

impl Item for Member {
    const KIND: Option<Kind> = None;

    fn from_hit(hit: &Hit, parent: Option<&Entity>) -> Option<Self> {
        Membership::from_hit(hit, parent).map(|Membership(member)| Self(member))
    }
}

/// The earlier form of `Membership`. Clients that cache objects by `id` confuse it with other objects.
#[Object]
impl Member {
    /// The id of the member.
    #[graphql(
        deprecation = "Use `Membership.memberId`. This is the same in every collection, and is the entity's id too."
    )]
    async fn id(&self) -> ID {
        ID(self.0.id.clone())
    }

    #[graphql(flatten)]
    fn details(&self) -> MemberDetails<'_> {
        MemberDetails(&self.0)
    }

    /// The entity, unless it is an outside object or has not arrived. In a frozen collection, as it was frozen.
    async fn entity(&self) -> Option<AnyEntity> {
        self.0.entity.clone().and_then(AnyEntity::wrap)
    }

    /// The collection that it has this place in.
    async fn collection(&self, ctx: &Context<'_>) -> Result<Collection> {
        required_owner(ctx, Some(self.0.holder)).await
    }
}

pub(super) fn site<'a>(ctx: &Context<'a>) -> Result<&'a Site> {
    ctx.data_opt().ok_or_else(|| Error::internal("the request has no site"))
}

struct MemberDetails<'a>(&'a catalog::Member);

#[Object]
impl MemberDetails<'_> {
    /// Its place, counted from 0 among all members, also those that the caller may not see. What a rule selects has none.
    async fn index(&self) -> Option<i64> {
        self.0.index
    }

    /// Its role in this collection.
    async fn role(&self) -> Option<&str> {
        self.0.details.role.as_deref()
    }

    /// Where it is: as given, or else the entity's landing page.
    async fn location(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(self.0.location(site(ctx)?))
    }

    /// What it is: as given, or else the entity's name.
    async fn description(&self) -> Option<String> {
        self.0.description()
    }

    /// Its type: as given, or else a record's `typeOfData` or another entity's kind.
    async fn datatype(&self) -> Option<&str> {
        self.0.datatype()
    }

    /// The class in an ontology that it belongs to.
    async fn ontology(&self) -> Option<&str> {
        self.0.details.ontology.as_deref()
    }

    /// The properties that it was given and that have no field.
    async fn extras(&self) -> Value {
        self.0.details.extras.clone().unwrap_or_default().into()
    }

    /// When it was added, unless it came from a file that does not say.
    async fn date_added(&self) -> Option<DateTime> {
        self.0.details.date_added.map(DateTime)
    }

    /// When these details last changed.
    async fn date_updated(&self) -> Option<DateTime> {
        self.0.details.date_updated.map(DateTime)
    }
}
