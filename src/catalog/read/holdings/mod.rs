//! Adds up the object counts of collections. No object is counted twice, and each breakdown adds up
//! to the total.
//!
//! `nesting` gives each sub-collection one place, `figures` works out a collection's figures from its
//! own and those of its parts, and `tally` holds one breakdown.

mod figures;
mod nesting;
mod tally;

use std::{collections::HashMap, sync::Arc};

use figures::Figures;
use fonds_entity::{Lifecycle, tables::entity};
use nesting::Nesting;
pub use nesting::sub_collections_of;
use sea_orm::{QueryFilter, QueryOrder};
pub use tally::Share;

use crate::catalog::{
    Result,
    access::View,
    model::{Entity, IS_FACILITY, Key, find, with_term},
    store::Compare,
};

const MAX_WARNINGS: usize = 100;

#[derive(Clone, Debug, Default)]
pub struct Holdings {
    /// None where nothing is counted.
    pub objects: Option<u64>,
    pub by_discipline: Vec<Share>,
    pub by_country: Vec<Share>,
    pub by_continent: Vec<Share>,
    pub by_system: Vec<Share>,
    pub by_mids_level: Vec<Share>,
    /// The figures that could not be used as they were given, each with the reason.
    pub warnings: Vec<String>,
}

/// The holdings of all published facilities together.
pub async fn total_holdings(view: View<'_>) -> Result<Holdings> {
    let facilities = with_term(view.db, IS_FACILITY)
        .filter(entity::Column::Lifecycle.eq_const(Lifecycle::Active))
        .filter(view.viewer.condition(entity::Entity))
        .order_by_asc(entity::Column::Key);
    let facilities = find::load(view.db, facilities).await?;
    let nesting = Nesting::load(view, &facilities).await?;
    let keys = facilities.iter().map(|facility| facility.key);
    Ok(add_up(&nesting, &Vec::from_iter(keys.filter(|key| !nesting.is_withdrawn(*key)))))
}

pub async fn holdings_of(
    view: View<'_>,
    collections: &[Arc<Entity>],
) -> Result<HashMap<Key, Holdings>> {
    let nesting = Nesting::load(view, collections).await?;
    Ok(collections.iter().map(|one| (one.key, add_up(&nesting, &[one.key]))).collect())
}

fn add_up(nesting: &Nesting, roots: &[Key]) -> Holdings {
    let mut warnings = Vec::new();
    let all = Figures::of_all(nesting, &nesting.tree(roots), roots, &mut warnings);
    warnings.truncate(MAX_WARNINGS);
    let total = all.objects.unwrap_or(0);
    Holdings {
        objects: all.objects,
        by_discipline: all.disciplines.by_size(total),
        by_country: all.countries.by_size(total),
        by_continent: all.continents.by_size(total),
        by_system: all.systems.by_size(total),
        by_mids_level: all.mids_levels.by_name(total),
        warnings,
    }
}
