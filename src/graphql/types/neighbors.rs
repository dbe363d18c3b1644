//! A member of a collection, with the one before it and the one after it.

use std::sync::Arc;

use async_graphql::{Context, ID, SimpleObject};

use super::{
    connection::{Arguments, Connection, EntityOrder, Item},
    filters::{MemberFilter, text},
    member::Membership,
    member_lists::conditions,
};
use crate::{
    catalog::{Condition, Entity, Hit, Listing, MemberCondition, Relation, Result, Window},
    graphql::execution::Loader,
};

/// A member with those beside it, among the members that the caller sees.
#[derive(SimpleObject)]
pub struct Neighbors {
    /// The one before it, unless it is the first.
    previous: Option<Membership>,
    /// The member itself.
    current: Membership,
    /// The one after it, unless it is the last.
    next: Option<Membership>,
}

impl Neighbors {
    pub async fn find(
        ctx: &Context<'_>,
        collection: &Arc<Entity>,
        member: ID,
        filter: Option<Box<MemberFilter>>,
        order_by: Option<EntityOrder>,
    ) -> Result<Option<Self>> {
        let (loader, conditions) =
            (Loader::of(ctx)?, conditions(ctx, filter.map(|filter| *filter), None)?);
        let arguments = Arguments {
            first: None,
            after: None,
            last: None,
            before: None,
            conditions,
            order_by,
            search: None,
        };
        let parent = Some(collection.clone());
        let all = Connection::<Membership>::new(ctx, parent, Relation::Members, arguments)?.listing;
        let is_member = Condition::Member(MemberCondition::Id(vec![text(member)]));
        let only = Arc::new(Listing::clone(&all).with([is_member]));
        let own = loader.page(&only, &Window::first(1), Some(collection)).await?;
        let Some(hit) = own.hits.first() else { return Ok(None) };

        let backwards = Window::new(&all, None, None, Some(1), Some(&hit.cursor(&all)))?;
        let before = loader.page(&all, &backwards, Some(collection)).await?;
        let after = loader.page(&all, &Window::first(1).after(hit), Some(collection)).await?;
        let hits = [before.hits.first(), Some(hit), after.hits.first()];
        let shapes = Vec::from_iter(hits.into_iter().flatten().map(Hit::shape));
        loader.response_limit.take_rows(shapes.into_iter())?;
        let [previous, current, next] =
            hits.map(|hit| Membership::from_hit(hit?, Some(collection)));
        Ok(current.map(|current| Self { previous, current, next }))
    }
}
