//! Relay connections. Each part is read only if it is asked for.

use std::{borrow::Cow, marker::PhantomData, sync::Arc};

use async_graphql::{Context, Enum, InputObject, Object, OutputType, SimpleObject, TypeName};
use fonds_entity::Kind;

use super::catalog_types::OrderField;
use crate::{
    catalog::{Condition, Entity, Hit, Listing, Order, Page, Relation, Result, SearchText, Window},
    graphql::execution::{Limits, Loader, direct},
};

/// What a connection can list.
pub trait Item: OutputType + Sized {
    /// None for any kind.
    const KIND: Option<Kind>;

    fn from_hit(hit: &Hit, parent: Option<&Entity>) -> Option<Self>;
}

/// Which way to sort.
#[derive(Clone, Copy, Default, PartialEq, Eq, Enum)]
pub enum OrderDirection {
    /// The lowest first.
    #[default]
    Asc,
    /// The highest first.
    Desc,
}

/// How to sort a list.
#[derive(Default, InputObject)]
pub struct EntityOrder {
    /// What to sort by. The default is `POSITION`.
    field: Option<OrderField>,
    /// Which way. The default is `ASC`.
    direction: Option<OrderDirection>,
}

pub struct Arguments {
    pub first: Option<i32>,
    pub after: Option<String>,
    pub last: Option<i32>,
    pub before: Option<String>,
    pub conditions: Vec<Condition>,
    pub order_by: Option<EntityOrder>,
    pub search: Option<Arc<SearchText>>,
}

pub struct Connection<T> {
    pub listing: Arc<Listing>,
    window: Window,
    parent: Option<Arc<Entity>>,
    items: PhantomData<T>,
}

impl<T: Item> Connection<T> {
    pub fn new(
        ctx: &Context<'_>,
        parent: Option<Arc<Entity>>,
        relation: Relation,
        arguments: Arguments,
    ) -> Result<Self> {
        let Arguments { first, after, last, before, conditions, order_by, search } = arguments;
        let EntityOrder { field, direction } = order_by.unwrap_or_default();
        let order = Order {
            field: field.map(Into::into).unwrap_or_default(),
            descending: direction == Some(OrderDirection::Desc),
        };
        let mut listing =
            Listing { kind: T::KIND, relation, conditions, order, as_of: None, search };
        if let Some(parent) = &parent {
            listing = listing.of(parent)?;
        }
        let limits = Limits::of(ctx);
        let (first, last) = (limits.page_size("first", first)?, limits.page_size("last", last)?);
        let window = Window::new(&listing, first, after.as_deref(), last, before.as_deref())?;
        Ok(Self { listing: Arc::new(listing), window, parent, items: PhantomData })
    }

    async fn page(&self, ctx: &Context<'_>) -> Result<Arc<Page>> {
        Loader::of(ctx)?.page(&self.listing, &self.window, self.parent.as_deref()).await
    }

    /// The page, for showing its items.
    pub async fn items(&self, ctx: &Context<'_>) -> Result<Arc<Page>> {
        let page = self.page(ctx).await?;
        Loader::of(ctx)?.response_limit.take_rows(page.hits.iter().map(Hit::shape))?;
        Ok(page)
    }
}

impl<T: Item> TypeName for Connection<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Connection", T::type_name()).into()
    }
}

/// One page of a list.
#[Object(name_type, crate = "direct")]
impl<T: Item> Connection<T> {
    /// The items on this page.
    pub async fn nodes(&self, ctx: &Context<'_>) -> Result<Vec<T>> {
        Ok(self
            .items(ctx)
            .await?
            .hits
            .iter()
            .filter_map(|hit| T::from_hit(hit, self.parent.as_deref()))
            .collect())
    }

    /// The items on this page, each with its cursor.
    async fn edges(&self, ctx: &Context<'_>) -> Result<Vec<Edge<T>>> {
        let edge = |hit: &Hit| {
            Some(Edge {
                cursor: hit.cursor(&self.listing),
                node: T::from_hit(hit, self.parent.as_deref())?,
            })
        };
        Ok(self.items(ctx).await?.hits.iter().filter_map(edge).collect())
    }

    /// Where this page stands in the list.
    pub async fn page_info(&self, ctx: &Context<'_>) -> Result<PageInfo> {
        let page = self.page(ctx).await?;
        Ok(PageInfo {
            has_previous_page: page.has_previous,
            has_next_page: page.has_next,
            start_cursor: page.hits.first().map(|hit| hit.cursor(&self.listing)),
            end_cursor: page.hits.last().map(|hit| hit.cursor(&self.listing)),
        })
    }

    /// The length of the whole list, with the filter applied.
    pub async fn total_count(&self, ctx: &Context<'_>) -> Result<i64> {
        Loader::of(ctx)?.count(&self.listing, self.parent.as_deref()).await
    }
}

/// An item with its place in a list.
#[derive(SimpleObject)]
#[graphql(name_type)]
pub struct Edge<T: OutputType> {
    /// For `after` or `before`, with the same `orderBy`.
    pub cursor: String,
    /// The item.
    pub node: T,
}

impl<T: OutputType> TypeName for Edge<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Edge", T::type_name()).into()
    }
}

/// Where a page stands in its list.
#[derive(SimpleObject)]
#[graphql(shareable)]
pub struct PageInfo {
    /// Whether items come before this page. Going forwards, whether `after` was given.
    pub has_previous_page: bool,
    /// Whether items come after this page. Going backwards, whether `before` was given.
    pub has_next_page: bool,
    /// The cursor of the first item, for `before`.
    pub start_cursor: Option<String>,
    /// The cursor of the last item, for `after`.
    pub end_cursor: Option<String>,
}

/// Declares the connection fields of a type, all with the same arguments. It is a macro because
/// GraphQL arguments can be declared only in a resolver's signature.
macro_rules! lists {
    ($name:ident { $(
        $(#[doc = $doc:literal])*
        $field:ident: $item:ident, $filter:ident => $relation:expr $(, $recursive:ident => $deep:expr)?;
    )* }) => {
        pub struct $name(pub Option<std::sync::Arc<$crate::catalog::Entity>>);

        #[async_graphql::Object]
        impl $name {$(
            #[allow(clippy::too_many_arguments, reason = "they are the field's arguments")]
            $(#[doc = $doc])*
            async fn $field(
                &self,
                ctx: &async_graphql::Context<'_>,
                #[graphql(desc = "How many to give from the start: 20 by default, 1,000 at most.")] first: Option<i32>,
                #[graphql(desc = "Start after this cursor.")] after: Option<String>,
                #[graphql(desc = "How many to give from the end.")] last: Option<i32>,
                #[graphql(desc = "End before this cursor.")] before: Option<String>,
                #[graphql(desc = "Keep only what meets all of these.")] filter: Option<$crate::graphql::types::filters::$filter>,
                #[graphql(desc = "How to sort.")] order_by: Option<$crate::graphql::types::connection::EntityOrder>,
                $(#[graphql(desc = "Also those further down, each once.")] $recursive: Option<bool>,)?
            ) -> $crate::catalog::Result<$crate::graphql::types::connection::Connection<$crate::graphql::types::$item>> {
                let relation = $relation;
                $(let relation = if $recursive == Some(true) { $deep } else { relation };)?
                let conditions = filter.map($crate::graphql::types::filters::Filter::conditions).unwrap_or_default();
                let arguments = $crate::graphql::types::connection::Arguments { first, after, last, before, conditions, order_by, search: None };
                $crate::graphql::types::connection::Connection::new(ctx, self.0.clone(), relation, arguments)
            }
        )*}
    };
}
pub(crate) use lists;
