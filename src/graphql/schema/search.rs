//! The queries `search` and `suggest`.

use std::sync::{Arc, OnceLock};

use async_graphql::{Context, ID, InputObject, Object};
use fonds_entity::{
    Kind, Lifecycle,
    values::{AccessRights, BoundingBox},
};

use crate::{
    catalog::{
        Condition, Coverage, DEFAULT_PAGE_SIZE, Entity, FacetField, Hit, Listing, Relation, Result,
        SearchText, Suggestions, without_own_filters,
    },
    graphql::{
        execution::{Limits, Loader},
        types::{
            AnyEntity, Wrapper,
            catalog_types::{self, Facet, Snippet},
            connection::{Arguments, Connection, EntityOrder, PageInfo},
            dating::FilterDate,
            filters::{Filter, check_box, text},
        },
    },
};

/// Narrows a search. A list takes the values of its facet, of which one must hold.
#[derive(Default, InputObject)]
struct SearchFilter {
    /// It is of one of these kinds.
    kind: Option<Vec<Kind>>,
    /// It is, or is owned by, a project with one of these ids.
    project: Option<Vec<ID>>,
    /// It is a record of a dataset with one of these ids.
    dataset: Option<Vec<ID>>,
    /// It is in a collection with one of these ids, at any depth.
    collection: Option<Vec<ID>>,
    /// It refers to a person or an organization with one of these ids.
    agent: Option<Vec<ID>>,
    /// It declares one of these types of data.
    type_of_data: Option<Vec<String>>,
    /// It declares a licence with one of these URIs.
    license: Option<Vec<String>>,
    /// One of these access rights holds for it today.
    access_rights: Option<Vec<AccessRights>>,
    /// It has one of these keywords in any language, ignoring case and accents.
    keyword: Option<Vec<String>>,
    /// It declares data in a language with one of these codes or English names.
    language: Option<Vec<String>>,
    /// Some of its date, which the order `DATE` names, is in one of these years. 44 BC is -43.
    year: Option<Vec<i32>>,
    /// Some of its date, which the order `DATE` names, is on or after this: `1923` meets `1923-06-01`. A year may be negative, as in `-0043` for 44 BC.
    date_from: Option<FilterDate>,
    /// Some of its date is on or before this.
    date_until: Option<FilterDate>,
    /// It has a place with one of these names or URIs, ignoring case and accents. `Idaho` also meets `Moscow, Idaho`.
    place: Option<Vec<String>>,
    /// One of its places is in this box, or a dataset's `spatial` overlaps the box.
    #[graphql(validator(custom = "check_box"))]
    bounding_box: Option<BoundingBox>,
    /// It has one of these among its `identifiers`, ignoring case, accents and the signs between the parts.
    identifier: Option<Vec<String>>,
    /// One of its `identifiers` has one of these types, ignoring case and accents.
    identifier_type: Option<Vec<String>>,
    /// Its rights statement has one of these addresses, or has none and one of these texts.
    rights_statement: Option<Vec<String>>,
    /// It is a draft, or is published. Tombstones are never found.
    lifecycle: Option<Lifecycle>,
}

impl Filter for SearchFilter {
    fn conditions(self) -> Vec<Condition> {
        fn any<T>(
            field: FacetField,
            values: Option<Vec<T>>,
            spell: impl Fn(T) -> String,
        ) -> Option<Condition> {
            Some(Condition::AnyOf(field, values?.into_iter().map(spell).collect()))
        }
        let conditions = [
            any(FacetField::Kind, self.kind, |kind| kind.code().to_owned()),
            any(FacetField::Project, self.project, text),
            any(FacetField::Dataset, self.dataset, text),
            any(FacetField::Collection, self.collection, text),
            any(FacetField::Agent, self.agent, text),
            any(FacetField::TypeOfData, self.type_of_data, text),
            any(FacetField::License, self.license, text),
            any(FacetField::AccessRights, self.access_rights, |rights| rights.code().to_owned()),
            any(FacetField::Keyword, self.keyword, text),
            any(FacetField::Language, self.language, text),
            any(FacetField::Year, self.year, |year| year.to_string()),
            FilterDate::condition(self.date_from, self.date_until),
            any(FacetField::Place, self.place, text),
            self.bounding_box.map(Coverage::of_box).map(Condition::InBox),
            self.identifier.map(|all| Condition::Identifier(all.into_iter().map(text).collect())),
            any(FacetField::IdentifierType, self.identifier_type, text),
            any(FacetField::RightsStatement, self.rights_statement, text),
            self.lifecycle.map(Condition::Lifecycle),
        ];
        conditions.into_iter().flatten().collect()
    }
}

pub struct Search;

#[Object]
impl Search {
    /// Finds entities of all kinds by their names, keywords, places, identifiers, datings, descriptions and the names of the agents that they refer to, and records by the further columns of their tables, in all languages, ignoring case and accents.
    #[allow(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn search(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "Words that must all occur. One of three letters or more, or with `*` after it, also finds longer words. Quotes ask for an exact word or phrase. An id or a PID finds its entity. A blank text finds everything."
        )]
        text: String,
        #[graphql(desc = "How many to give from the start: 20 by default, 1,000 at most.")]
        first: Option<i32>,
        #[graphql(desc = "Start after this cursor.")] after: Option<String>,
        #[graphql(desc = "How many to give from the end.")] last: Option<i32>,
        #[graphql(desc = "End before this cursor.")] before: Option<String>,
        #[graphql(desc = "Keep only what meets all of these.")] filter: Option<SearchFilter>,
        #[graphql(desc = "How to sort. The default is the best match first.")] order_by: Option<
            EntityOrder,
        >,
    ) -> Result<SearchConnection> {
        let (search, conditions) =
            (SearchText::parse(&text)?, filter.unwrap_or_default().conditions());
        let arguments = Arguments { first, after, last, before, conditions, order_by, search };
        Ok(SearchConnection(Connection::new(ctx, None, Relation::All, arguments)?))
    }

    /// Entities for a name that is being typed: first those whose `name` starts with the text, then those with its words anywhere in a name.
    async fn suggest(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What has been typed so far.")] text: String,
        #[graphql(desc = "How many to give at most: 20 by default.")] first: Option<i32>,
        #[graphql(desc = "Give only these kinds.")] kind: Option<Vec<Kind>>,
    ) -> Result<Vec<AnyEntity>> {
        let count = Limits::of(ctx).page_size("first", first)?.unwrap_or(DEFAULT_PAGE_SIZE);
        let kinds = kind.unwrap_or_else(|| Kind::ALL.to_vec());
        let found = Loader::of(ctx)?.suggest(Suggestions { text, kinds, count }).await?;
        Ok(found.into_iter().filter_map(AnyEntity::wrap).collect())
    }
}

struct SearchConnection(Connection<AnyEntity>);

/// One page of what a search has found.
#[Object]
impl SearchConnection {
    /// The entities on this page.
    async fn nodes(&self, ctx: &Context<'_>) -> Result<Vec<AnyEntity>> {
        self.0.nodes(ctx).await
    }

    /// The entities on this page, each with its cursor and a snippet.
    async fn edges(&self, ctx: &Context<'_>) -> Result<Vec<SearchEdge>> {
        let listing = &self.0.listing;
        let edge = |hit: &Hit| {
            let entity = hit.entity.clone()?;
            let (cursor, node) = (hit.cursor(listing), AnyEntity::wrap(entity.clone())?);
            Some(SearchEdge {
                cursor,
                node,
                entity,
                search: listing.search.clone(),
                snippet: OnceLock::new(),
            })
        };
        Ok(self.0.items(ctx).await?.hits.iter().filter_map(edge).collect())
    }

    /// Where this page stands in the list.
    async fn page_info(&self, ctx: &Context<'_>) -> Result<PageInfo> {
        self.0.page_info(ctx).await
    }

    /// How many entities were found in all.
    async fn total_count(&self, ctx: &Context<'_>) -> Result<i64> {
        self.0.total_count(ctx).await
    }

    /// What all the entities that were found have, with counts.
    async fn facets(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Which facets to give. The default is all.")] fields: Option<
            Vec<catalog_types::FacetField>,
        >,
        #[graphql(
            desc = "How many values to give for each, the most frequent first: 20 by default."
        )]
        first: Option<i32>,
        #[graphql(
            desc = "Count each facet as if its own filter were not set, so that users can choose several of its values."
        )]
        without_own_filter: Option<bool>,
    ) -> Result<Vec<Facet>> {
        let first = Limits::of(ctx).page_size("first", first)?.unwrap_or(DEFAULT_PAGE_SIZE);
        let mut wanted = FacetField::ALL.to_vec();
        wanted
            .retain(|field| fields.as_ref().is_none_or(|fields| fields.contains(&(*field).into())));
        let lists = match without_own_filter {
            Some(true) => without_own_filters(&self.0.listing, &wanted),
            _ => vec![(Listing::clone(&self.0.listing), wanted.clone())],
        };
        let mut facets = Vec::new();
        for (listing, fields) in lists {
            facets.extend(Loader::of(ctx)?.facets(&Arc::new(listing), fields, first).await?);
        }
        facets.sort_by_key(|facet| wanted.iter().position(|field| *field == facet.field));
        Ok(facets.into_iter().map(Facet::from).collect())
    }
}

struct SearchEdge {
    cursor: String,
    node: AnyEntity,
    entity: Arc<Entity>,
    search: Option<Arc<SearchText>>,
    snippet: OnceLock<Option<Snippet>>,
}

/// An entity that a search has found.
#[Object]
impl SearchEdge {
    /// For `after` or `before`, with the same `text` and `orderBy`.
    async fn cursor(&self) -> &str {
        &self.cursor
    }

    /// The entity.
    async fn node(&self) -> &AnyEntity {
        &self.node
    }

    /// The passage that matches best.
    async fn snippet(&self) -> Option<&Snippet> {
        self.snippet
            .get_or_init(|| self.search.as_ref()?.snippet(&self.entity).map(Snippet::from))
            .as_ref()
    }
}
