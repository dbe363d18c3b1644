//! The queries and types of the DiSSCo registry.

use std::sync::Arc;

use async_graphql::{Context, Object, SimpleObject};
use fonds_entity::{Kind, values::Ror};
use serde::{Deserialize, Serialize};

use super::{
    Collection, Maybe, Organization, Wrapper,
    connection::{Arguments, Connection, EntityOrder},
    filters::{CollectionFilter, Filter},
    maybe,
};
use crate::{
    catalog::{self, Condition, Entity, Error, Relation, Result},
    graphql::execution::Loader,
};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Count(u64);

async_graphql::scalar!(Count, "Count", "A whole number of objects, which may exceed `Int`.");

pub fn parse_ror(text: &str) -> Result<Ror> {
    text.parse().map_err(Error::BadInput)
}

pub struct Registry;

#[Object]
impl Registry {
    /// The collection facilities in the registry.
    #[allow(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn facilities(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give from the start: 20 by default, 1,000 at most.")]
        first: Option<i32>,
        #[graphql(desc = "Start after this cursor.")] after: Option<String>,
        #[graphql(desc = "How many to give from the end.")] last: Option<i32>,
        #[graphql(desc = "End before this cursor.")] before: Option<String>,
        #[graphql(desc = "Keep only those whose collection meets all of these.")] filter: Option<
            CollectionFilter,
        >,
        #[graphql(desc = "How to sort, by their collections.")] order_by: Option<EntityOrder>,
    ) -> Result<Connection<Facility>> {
        let mut conditions = filter.map(Filter::conditions).unwrap_or_default();
        conditions.push(Condition::Facility);
        let arguments =
            Arguments { first, after, last, before, conditions, order_by, search: None };
        Connection::new(ctx, None, Relation::All, arguments)
    }

    /// The facility with this ROR id.
    async fn facility(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "As a URL, or bare.")] ror: String,
    ) -> Maybe<Facility> {
        maybe(async { Loader::of(ctx)?.by_id(&parse_ror(&ror)?.collection_id()).await }).await
    }

    /// The objects of all published facilities, with a part and its whole counted once.
    async fn holdings(&self, ctx: &Context<'_>) -> Result<Holdings> {
        Loader::of(ctx)?.holdings(None).await.map(Holdings)
    }
}

pub struct Facility {
    ror: Ror,
    collection: Arc<Entity>,
}

impl Wrapper for Facility {
    const KIND: Option<Kind> = Some(Kind::Collection);

    fn wrap(collection: Arc<Entity>) -> Option<Self> {
        Some(Self { ror: collection.ror()?, collection })
    }
}

/// An institution in the registry, with its institution-wide collection.
#[Object]
impl Facility {
    /// Its ROR id, as a URL.
    async fn ror(&self) -> String {
        self.ror.url()
    }

    /// The institution.
    async fn organization(&self, ctx: &Context<'_>) -> Maybe<Organization> {
        let id = self.collection.institution()?;
        maybe(async { Loader::of(ctx)?.by_id(id).await }).await
    }

    /// All that it holds. Its parts are the collections in this one.
    async fn collection(&self) -> Option<Collection> {
        Collection::wrap(self.collection.clone())
    }

    /// How many objects it holds: by its own count, or else by that of its parts or its disciplines, whichever is more.
    async fn object_count(&self, ctx: &Context<'_>) -> Maybe<Count> {
        self.holdings(ctx).await.map(|holdings| holdings.0.objects.map(Count)).transpose()
    }

    /// Its objects, added up.
    async fn holdings(&self, ctx: &Context<'_>) -> Result<Holdings> {
        Loader::of(ctx)?.holdings(Some(&self.collection)).await.map(Holdings)
    }
}

pub struct Holdings(pub Arc<catalog::Holdings>);

/// Counts of objects. Each list adds up to `objectCount`, and ends with the objects of which it is not known.
#[Object]
impl Holdings {
    /// All objects.
    async fn object_count(&self) -> Count {
        Count(self.0.objects.unwrap_or(0))
    }

    /// The largest first.
    async fn by_discipline(&self) -> Vec<Share> {
        shares(&self.0.by_discipline)
    }

    /// By the first address of the institution, resolved to ISO 3166-1. The largest first.
    async fn by_country(&self) -> Vec<Share> {
        shares(&self.0.by_country)
    }

    /// By the continent of that country, the largest first.
    async fn by_continent(&self) -> Vec<Share> {
        shares(&self.0.by_continent)
    }

    /// The largest first. A collection that is kept in several counts once, under all their names.
    async fn by_management_system(&self) -> Vec<Share> {
        shares(&self.0.by_system)
    }

    /// By the level of digitisation, from `MIDS-0` up.
    async fn by_mids_level(&self) -> Vec<Share> {
        shares(&self.0.by_mids_level)
    }

    /// The figures that could not be used as they were given, each with the reason. 100 at most.
    async fn warnings(&self) -> &[String] {
        &self.0.warnings
    }
}

/// The objects that have something in common.
#[derive(SimpleObject)]
#[graphql(name = "HoldingsShare")]
struct Share {
    /// What they have in common, or `unknown`.
    value: String,
    /// Whether these are the objects of which it is not known.
    is_unknown: bool,
    /// For a country that could be resolved, its two-letter code in ISO 3166-1.
    code: Option<String>,
    /// How many they are.
    count: Count,
}

fn shares(all: &[catalog::Share]) -> Vec<Share> {
    let share = |share: &catalog::Share| Share {
        value: share.name().to_owned(),
        is_unknown: share.value.is_none(),
        code: share.code.clone(),
        count: Count(share.count),
    };
    all.iter().map(share).collect()
}
