//! The lists of members that a collection has, and their lengths.

use std::sync::Arc;

use async_graphql::{Context, ID, Object};

use super::{
    connection::{Arguments, Connection, EntityOrder},
    filters::{MemberFilter, text},
    member::{Member, Membership, site},
};
use crate::{
    catalog::{
        Condition, Entity, Key, Listing, MemberCondition, Relation, Result, Walk, living_collection,
    },
    graphql::execution::Loader,
};

/// Declares fields that list members. Each gives its relation, and a condition if it has one. Each
/// is declared twice: for `Membership`, and under a deprecated name for `Member`.
macro_rules! member_lists {
    ($name:ident, $ctx:ident { $(
        $(#[doc = $doc:literal])*
        $field:ident($($argument:ident: $kind:ty = $about:literal),*) $(sorted by $order:ident)? => $list:expr,
        deprecated $old:ident = $reason:literal;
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
            ) -> Result<Connection<Membership>> {
                let (relation, own): (Relation, Option<MemberCondition>) = $list;
                let conditions = conditions($ctx, filter, own)?;
                let arguments = Arguments { first, after, last, before, conditions, order_by: None$(.or($order))?, search: None };
                Connection::new($ctx, self.0.clone(), relation, arguments)
            }

            #[allow(clippy::too_many_arguments, reason = "they are the field's arguments")]
            $(#[doc = $doc])*
            #[graphql(deprecation = $reason)]
            async fn $old(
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
                let conditions = conditions($ctx, filter, own)?;
                let arguments = Arguments { first, after, last, before, conditions, order_by: None$(.or($order))?, search: None };
                Connection::new($ctx, self.0.clone(), relation, arguments)
            }
        )*}
    };
}

member_lists!(MemberOperations, ctx {
    /// Its members, with their indexes and roles. The filter finds those that match.
    memberships() sorted by order_by => (Relation::Members, None),
    deprecated members = "Use `memberships`, which is safe for a client's cache.";

    /// The members from one index up to another, which needs `isOrdered`.
    membership_slice(start: i32 = "The first index.", end: Option<i32> = "The index after the last. The default is the end.")
        => (Relation::Members, Some(MemberCondition::slice(start.into(), end.map(i64::from))?)),
    deprecated slice = "Use `membershipSlice`, which is safe for a client's cache.";

    /// Its members, each sub-collection followed by its own, and each id once.
    expanded_memberships(depth: i32 = "How many levels of sub-collections to open.")
        => (Relation::Walk(Walk::expand(depth.into())?), None),
    deprecated expand = "Use `expandedMemberships`, which is safe for a client's cache.";

    /// All that is in it at any depth and is no collection: depth first, and each id once.
    flattened_memberships() => (Relation::Walk(Walk::ALL_LEVELS), Some(MemberCondition::Leaf)),
    deprecated flatten = "Use `flattenedMemberships`, which is safe for a client's cache.";

    /// Its members, and then those of another collection whose ids it lacks.
    membership_union(with: ID = "The id of the other collection.")
        => (Relation::Walk(Walk::Union(other(ctx, with).await?)), None),
    deprecated union = "Use `membershipUnion`, which is safe for a client's cache.";

    /// Its members whose ids another collection has too.
    membership_intersection(with: ID = "The id of the other collection.")
        => (Relation::Members, Some(MemberCondition::AlsoIn(other(ctx, with).await?))),
    deprecated intersection = "Use `membershipIntersection`, which is safe for a client's cache.";
});

member_lists!(AllMembers, ctx {
    /// The members of all collections, outside objects too. Filter by `ids` to learn where something is.
    memberships() => (Relation::AllMembers, None),
    deprecated members = "Use `memberships`, which is safe for a client's cache.";
});

pub(super) fn conditions(
    ctx: &Context<'_>,
    filter: Option<MemberFilter>,
    own: Option<MemberCondition>,
) -> Result<Vec<Condition>> {
    let site = site(ctx)?;
    let filtered = filter.into_iter().flat_map(|filter| filter.conditions(site));
    Ok(filtered.chain(own.map(Condition::Member)).collect())
}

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
            .count(&Arc::new(Listing::new(None, Relation::Members).of(self.0)?), Some(self.0))
            .await
    }

    /// How many members `flattenedMemberships` gives.
    async fn total_size(&self, ctx: &Context<'_>) -> Result<i64> {
        Loader::of(ctx)?.count(&Arc::new(Listing::leaves().of(self.0)?), Some(self.0)).await
    }

    /// How many levels of sub-collections it has: 0 without any.
    async fn max_depth(&self, ctx: &Context<'_>) -> Result<i64> {
        Loader::of(ctx)?.depth(self.0.key).await
    }
}
