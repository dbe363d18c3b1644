//! The type `Member`, and the lists of members that a collection has.

use std::sync::Arc;

use async_graphql::{Context, ID, Object};
use fonds_entity::Kind;
use serde_json::Value;

use super::{
    AnyEntity, Collection, DateTime, Wrapper,
    connection::{Arguments, Connection, EntityOrder, Item},
    filters::{MemberFilter, text},
    required_owner,
};
use crate::{
    catalog::{
        self, Condition, Entity, Error, Hit, Key, Listing, MemberCondition, Relation, Result, Walk,
        living_collection,
    },
    formats::Site,
    graphql::execution::Loader,
};

pub struct Member(catalog::Member);

impl Item for Member {
    const KIND: Option<Kind> = None;

    fn from_hit(hit: &Hit, parent: Option<&Entity>) -> Option<Self> {
        let mut member = hit.member()?;
        let is_ruled = parent
            .is_some_and(|parent| parent.key == member.holder && parent.metadata.rule().is_some());
        member.index.take_if(|_| is_ruled);
        Some(Self(member))
    }
}

pub(super) fn site<'a>(ctx: &Context<'a>) -> Result<&'a Site> {
    ctx.data_opt().ok_or_else(|| Error::internal("the request has no site"))
}

/// One place in a collection: an entity of the catalog, or an outside object.
#[Object]
impl Member {
    /// The id of the member.
    async fn id(&self) -> ID {
        ID(self.0.id.clone())
    }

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

    /// The entity, unless it is an outside object or has not arrived. In a frozen collection, as it was frozen.
    async fn entity(&self) -> Option<AnyEntity> {
        self.0.entity.clone().and_then(AnyEntity::wrap)
    }

    /// The collection that it has this place in.
    async fn collection(&self, ctx: &Context<'_>) -> Result<Collection> {
        required_owner(ctx, Some(self.0.holder)).await
    }
}

/// Declares fields that list members. Each gives its relation, and a condition if it has one.
macro_rules! member_lists {
    ($name:ident, $ctx:ident { $(
        $(#[doc = $doc:literal])*
        $field:ident($($argument:ident: $kind:ty = $about:literal),*) $(sorted by $order:ident)? => $list:expr;
    )* }) => {
        pub struct $name(pub Option<Arc<Entity>>);

        #[Object]
        impl $name {$(
            #[allow(clippy::too_many_arguments, reason = "they are the field's arguments")]
            $(#[doc = $doc])*
            async fn $field(
                &self,
                $ctx: &Context<'_>,
                $(#[graphql(desc = $about)] $argument: $kind,)*
                #[graphql(desc = "How many to give from the start: 20 by default, 1,000 at most.")] first: Option<i32>,
                #[graphql(desc = "Start after this cursor.")] after: Option<String>,
                #[graphql(desc = "How many to give from the end.")] last: Option<i32>,
                #[graphql(desc = "End before this cursor.")] before: Option<String>,
                #[graphql(desc = "Keep only what meets all of these.")] filter: Option<MemberFilter>,
                $(#[graphql(desc = "How to sort.")] $order: Option<EntityOrder>,)?
            ) -> Result<Connection<Member>> {
                let (relation, own): (Relation, Option<MemberCondition>) = $list;
                let site = site($ctx)?;
                let filtered = filter.into_iter().flat_map(|filter| filter.conditions(site));
                let conditions = filtered.chain(own.map(Condition::Member)).collect();
                let arguments = Arguments { first, after, last, before, conditions, order_by: None$(.or($order))?, search: None };
                Connection::new($ctx, self.0.clone(), relation, arguments)
            }
        )*}
    };
}

member_lists!(MemberOperations, ctx {
    /// Its members, with their indexes and roles. The filter finds those that match.
    members() sorted by order_by => (Relation::Members, None);
    /// The members from one index up to another, which needs `isOrdered`.
    slice(start: i32 = "The first index.", end: Option<i32> = "The index after the last. The default is the end.")
        => (Relation::Members, Some(MemberCondition::slice(start.into(), end.map(i64::from))?));
    /// Its members, each sub-collection followed by its own, and each id once.
    expand(depth: i32 = "How many levels of sub-collections to open.") => (Relation::Walk(Walk::expand(depth.into())?), None);
    /// All that is in it at any depth and is no collection: depth first, and each id once.
    flatten() => (Relation::Walk(Walk::ALL_LEVELS), Some(MemberCondition::Leaf));
    /// Its members, and then those of another collection whose ids it lacks.
    union(with: ID = "The id of the other collection.") => (Relation::Walk(Walk::Union(other(ctx, with).await?)), None);
    /// Its members whose ids another collection has too.
    intersection(with: ID = "The id of the other collection.")
        => (Relation::Members, Some(MemberCondition::AlsoIn(other(ctx, with).await?)));
});

member_lists!(AllMembers, ctx {
    /// The members of all collections, outside objects too. Filter by `ids` to learn where something is.
    members() => (Relation::AllMembers, None);
});

async fn other(ctx: &Context<'_>, id: ID) -> Result<Key> {
    let id = text(id);
    Ok(living_collection(Loader::of(ctx)?.by_id(&id).await?, &id)?.key)
}

pub struct Measures<'a>(pub &'a Arc<Entity>);

#[Object]
impl Measures<'_> {
    /// How many members it has.
    async fn child_count(&self, ctx: &Context<'_>) -> Result<i64> {
        Loader::of(ctx)?
            .count(&Arc::new(Listing::new(None, Relation::Members).of(self.0)?), self.0.key)
            .await
    }

    /// How many members `flatten` gives.
    async fn total_size(&self, ctx: &Context<'_>) -> Result<i64> {
        Loader::of(ctx)?.count(&Arc::new(Listing::leaves().of(self.0)?), self.0.key).await
    }

    /// How many levels of sub-collections it has: 0 without any.
    async fn max_depth(&self, ctx: &Context<'_>) -> Result<i64> {
        Loader::of(ctx)?.depth(self.0.key).await
    }
}
