//! Reads one roll-up for many containers, in a fixed number of statements.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use fonds_entity::{
    tables::{entity, rollup},
    values::{Attribution, Language, License},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QuerySelect,
    sea_query::{Expr, ExprTrait},
};
use serde::de::DeserializeOwned;

use super::paths::ProjectPaths;
use crate::{
    catalog::{
        Result,
        access::View,
        model::{Counted, EVERYTHING, Entity, Facet, Key, keys_of},
        resources::Charge,
        store::{Alias, Compare, Db, Sql, Subquery, sql},
    },
    formats::JsonShape,
};

/// What a value takes in a tally, beside its texts.
const BYTES_PER_VALUE: usize = 200;

/// Which values of a roll-up to give: those declared on the container, those of its contents, or both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Source {
    Declared,
    Computed,
    #[default]
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RollupQuery {
    pub facet: Facet,
    pub source: Source,
    pub first: usize,
}

/// The counts that one container's answer needs.
#[derive(Debug, Default)]
pub struct RollupCounts {
    /// The most frequent keys, in order.
    top: Vec<String>,
    /// By key: the number of records, and the JSON of its variants in order.
    found: HashMap<String, (i64, Vec<String>)>,
    charge: Charge,
}

#[derive(Debug)]
pub struct RolledUp<T> {
    pub value: T,
    pub records: i64,
    pub is_declared: bool,
}

impl RollupCounts {
    pub fn shape(&self) -> JsonShape {
        let variants = self.found.values().flat_map(|(_, variants)| variants);
        variants.map(|variant| JsonShape::of(variant.as_bytes())).sum()
    }

    pub fn licenses(&self, entity: &Entity, query: RollupQuery) -> Result<Vec<RolledUp<License>>> {
        self.combine(&entity.metadata.declared.licenses, query)
    }

    pub fn attributions(
        &self,
        entity: &Entity,
        query: RollupQuery,
    ) -> Result<Vec<RolledUp<Attribution>>> {
        self.combine(&entity.metadata.declared.attributions, query)
    }

    pub fn languages(
        &self,
        entity: &Entity,
        query: RollupQuery,
    ) -> Result<Vec<RolledUp<Language>>> {
        self.combine(&entity.metadata.declared.languages, query)
    }

    /// Copyright holders or types of data.
    pub fn texts(&self, entity: &Entity, query: RollupQuery) -> Result<Vec<RolledUp<String>>> {
        let declared = &entity.metadata.declared;
        self.combine(
            if query.facet == Facet::Copyright {
                &declared.copyright
            } else {
                &declared.type_of_data
            },
            query,
        )
    }

    fn combine<T: Counted + DeserializeOwned>(
        &self,
        declared: &[T],
        query: RollupQuery,
    ) -> Result<Vec<RolledUp<T>>> {
        let mut all: Vec<RolledUp<T>> = Vec::new();
        let mut index_of: HashMap<String, usize> = HashMap::new();
        let mut add = |key: &String, value: T, is_declared| match index_of.get(key) {
            Some(&index) => all[index].value.merge(value),
            None => {
                index_of.insert(key.clone(), all.len());
                all.push(RolledUp {
                    value,
                    records: self.found.get(key).map_or(0, |(records, _)| *records),
                    is_declared,
                });
            }
        };
        let declared = if query.source == Source::Computed { &[] } else { declared };
        let declared: Vec<_> =
            declared.iter().filter_map(|value| Some((value.key()?, value))).collect();
        for (key, value) in &declared {
            add(key, (*value).clone(), true);
        }
        if query.source != Source::Declared {
            for key in declared.iter().map(|(key, _)| key).chain(&self.top) {
                for variant in self.found.get(key).into_iter().flat_map(|(_, variants)| variants) {
                    add(key, serde_json::from_str(variant)?, false);
                }
            }
        }
        all.truncate(query.first);
        Ok(all)
    }
}

pub async fn read_rollups(
    view: View<'_>,
    query: RollupQuery,
    containers: &[Arc<Entity>],
) -> Result<HashMap<Key, RollupCounts>> {
    let mut by_container: HashMap<Key, RollupCounts> =
        containers.iter().map(|entity| (entity.key, RollupCounts::default())).collect();
    let all_paths =
        stored_paths(view.db, Some(Sql::among_keys(by_container.keys().copied()))).await?;
    let open = Vec::from_iter(all_paths.into_iter().filter(|(_, paths)| !is_hidden(view, paths)));
    // It lists what is open, since a write may add hidden paths before the next statement.
    let open_paths = BTreeSet::from_iter(open.iter().map(|(_, paths)| paths));
    let is_open = sql!("gate || '' {}", Sql::among_strings(open_paths));

    let mut wanted = BTreeSet::new();
    if query.source != Source::Declared {
        for (container, key) in most_frequent(view, query, &open, &is_open).await? {
            wanted.insert((container, key.clone()));
            by_container.entry(container).or_default().top.push(key);
        }
    }
    for entity in containers {
        wanted.extend(
            keys_of(query.facet, entity.metadata.contribution())
                .into_iter()
                .map(|key| (entity.key, key)),
        );
    }

    let facet = query.facet.code();
    // Only the roles of an agent add up. Of other values the first variant says all.
    let enough_variants = match query.facet {
        Facet::Attribution | Facet::Language => sql!("TRUE"),
        _ => sql!(
            "r.variant <= (SELECT MIN(variant) FROM rollup WHERE container_key = p.key AND facet = {}
                           AND value = p.value AND variant > '' AND {})",
            facet,
            is_open.clone()
        ),
    };
    let details = sql!(
        "SELECT r.container_key, r.value, r.variant, MIN(r.body), CAST(SUM(r.records) AS BIGINT)
         FROM {} {} rollup r ON r.container_key = p.key AND r.facet = {} AND r.value = p.value AND {} AND {}
         GROUP BY r.container_key, r.value, r.variant ORDER BY r.variant",
        Sql::table_of_pairs(wanted.into_iter().collect()),
        Sql::then_join(),
        facet,
        enough_variants,
        is_open
    );
    for (container, key, variant, body, records) in
        view.db.tuples::<(Key, String, String, String, i64)>(details).await?
    {
        let counts = by_container.entry(container).or_default();
        counts.charge.add(BYTES_PER_VALUE + 2 * key.len() + body.len())?;
        let (count, variants) = counts.found.entry(key).or_default();
        if variant.is_empty() { *count = records } else { variants.push(body) }
    }
    Ok(by_container)
}

/// If a container's counts all have the same project paths, an index has the order. Otherwise they
/// are added up first.
async fn most_frequent(
    view: View<'_>,
    query: RollupQuery,
    all_paths: &[(Key, String)],
    is_open: &Sql,
) -> Result<Vec<(Key, String)>> {
    let mut path_counts: HashMap<Key, usize> = HashMap::new();
    all_paths.iter().for_each(|(container, _)| *path_counts.entry(*container).or_default() += 1);
    let (single, several): (Vec<Key>, Vec<Key>) =
        path_counts.keys().partition(|key| path_counts.get(key) == Some(&1));
    let top = |containers: &[Key], is_total, order| {
        let values = sql!(
            "SELECT value FROM rollup WHERE container_key = p.value AND facet = {} AND {} AND {} {} LIMIT {}",
            query.facet.code(),
            Sql::text(is_total),
            is_open.clone(),
            Sql::text(order),
            query.first as i64
        );
        let list = Sql::dialects(
            sql!("(SELECT json_group_array(value) FROM ({}))", values.clone()),
            sql!("CAST(to_json(ARRAY({})) AS TEXT)", values),
        );
        sql!("SELECT p.value, {} FROM {}", list, Sql::table_of(containers))
    };
    let both = sql!(
        "{} UNION ALL {}",
        top(&single, "variant = ''", "ORDER BY records DESC, entities DESC, value"),
        // Given an equality, PostgreSQL may read the index of all containers' values during an import.
        top(
            &several,
            "variant <= ''",
            "GROUP BY value ORDER BY SUM(records) DESC, SUM(entities) DESC, value"
        )
    );
    let mut ranked = Vec::new();
    let db = view.db.in_lane_if(!several.is_empty());
    for (container, keys) in db.tuples::<(Key, String)>(both).await? {
        ranked.extend(
            serde_json::from_str::<Vec<String>>(&keys)?.into_iter().map(|key| (container, key)),
        );
    }
    Ok(ranked)
}

pub(super) async fn stored_paths(
    db: Db<'_>,
    containers: Option<Sql>,
) -> Result<Vec<(Key, String)>> {
    let among = Sql::all(containers.map(|among| sql!("container_key {}", among)));
    let query = sql!(
        "SELECT container_key, gate FROM rollup WHERE {} AND facet = {} AND value = '' AND variant = ''",
        among,
        EVERYTHING
    );
    db.tuples(query).await
}

fn is_hidden(view: View<'_>, paths: &str) -> bool {
    let viewer = view.viewer;
    // A project that is newer than the viewer may be under an embargo.
    ProjectPaths::all_pass(paths, |key| {
        viewer.embargoed.binary_search(&key).is_ok() || viewer.beyond_horizon.contains(key)
    })
}

/// Whether the roll-up of the entity `e` has one of the keys, as far as the caller may know.
pub async fn rolls_up(view: View<'_>, facet: Facet, keys: &[String]) -> Result<Sql> {
    let counted = rollup::Entity::find()
        .filter(rollup::Column::Facet.eq(facet.code()))
        .filter(rollup::Column::Value.among_strings(keys))
        .filter(rollup::Column::Variant.into_expr().eq(Expr::Constant("".into())));
    let all_paths: Vec<String> =
        view.db.in_lane().tuples(counted.clone().only(rollup::Column::Gate).distinct()).await?;
    // It lists what is open, as `read_rollups` does.
    let open = all_paths.into_iter().filter(|paths| !is_hidden(view, paths));
    let containers =
        counted.filter(rollup::Column::Gate.among_strings(open)).only(rollup::Column::ContainerKey);
    Ok("e".column(entity::Column::Key).among(containers).into())
}
