//! The five roll-ups of a dataset, collection, project or umbrella project.

use std::{borrow::Cow, sync::Arc};

use async_graphql::{Context, Object, SimpleObject};
use fonds_entity::values::{Language, License};

use super::{catalog_types::RollupSource, values::Attribution};
use crate::{
    catalog::{Entity, Facet, Result, RolledUp, RollupCounts, RollupQuery},
    graphql::execution::{Limits, Loader},
};

pub const DEFAULT_ROLLUP_LENGTH: usize = 100;

/// A licence, with the earliest date on which it applies here.
#[derive(SimpleObject)]
struct LicenseUse {
    #[graphql(flatten)]
    license: License,
    /// How many of the records in here have it.
    record_count: i64,
}

pub struct Rollups<'a>(pub &'a Arc<Entity>);

type Combine<T> = fn(&RollupCounts, &Entity, RollupQuery) -> Result<Vec<RolledUp<T>>>;

impl Rollups<'_> {
    async fn read<T>(
        &self,
        ctx: &Context<'_>,
        facet: Facet,
        source: Option<RollupSource>,
        first: Option<i32>,
        combine: Combine<T>,
    ) -> Result<Vec<RolledUp<T>>> {
        let first = Limits::of(ctx).page_size("first", first)?;
        let query = RollupQuery {
            facet,
            source: source.map(Into::into).unwrap_or_default(),
            first: first.unwrap_or(DEFAULT_ROLLUP_LENGTH),
        };
        combine(&*Loader::of(ctx)?.tally(query, self.0).await?, self.0, query)
    }
}

macro_rules! rollup_fields {
    ($($(#[doc = $doc:literal])* $field:ident: $item:ty = $facet:ident, $combine:path, $show:expr;)*) => {
        #[Object]
        impl Rollups<'_> {$(
            $(#[doc = $doc])*
            async fn $field(
                &self,
                ctx: &Context<'_>,
                #[graphql(desc = "Which values to give. The default is `ALL`.")] source: Option<RollupSource>,
                #[graphql(desc = "How many to give: 100 by default. Declared values come first, then the most frequent.")] first: Option<i32>,
            ) -> Result<Vec<$item>> {
                Ok(self.read(ctx, Facet::$facet, source, first, $combine).await?.into_iter().map($show).collect())
            }
        )*}
    };
}

rollup_fields! {
    /// Its own licences and those of what it contains, one for each URI.
    licenses: LicenseUse = License, RollupCounts::licenses, |found| LicenseUse { license: found.value, record_count: found.records };
    /// Its own copyright holders and those of what it contains.
    copyright: String = Copyright, RollupCounts::texts, |found| found.value;
    /// Its own attributions and those of what it contains, one for each agent with all their roles.
    attributions: Attribution<'static> = Attribution, RollupCounts::attributions, |found| Attribution(Cow::Owned(found.value));
    /// Its own types of data and those of what it contains.
    type_of_data: String = TypeOfData, RollupCounts::texts, |found| found.value;
    /// The languages of its own data and of what it contains.
    languages: Language = Language, RollupCounts::languages, |found| found.value;
}
