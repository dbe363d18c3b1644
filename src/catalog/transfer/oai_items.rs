//! What harvesters and crawlers are given: the public entities, each at its last entry in the
//! change log. That is in the order of commits, so whoever asks from their last visit misses nothing.
//!
//! What was public and is hidden now stays at the entry that hid it, whatever has happened to it since.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    Kind,
    tables::{change, commit_time, entity},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, Select,
    sea_query::{Expr, ExprTrait, Func},
};

use crate::catalog::{
    Result,
    access::{Caller, View},
    changes::{HIDDEN, Scope, commit_time, first_commit_at},
    feed::collections_under,
    handle::Catalog,
    model::{Checkpoint, Entity, Key, find, keys_by_ids},
    operations::{end_embargoes, log_ended_inner_embargoes},
    reader::Reader,
    store::{Alias, Compare, Sql, Subquery, all_of, sql},
};

/// The kinds that are harvested.
const ITEMS: [Kind; 4] = [Kind::Project, Kind::Dataset, Kind::Collection, Kind::Record];

/// Up to this many members, a page of a collection is found from its members and not from the log.
const SMALL_SET: usize = 2000;

#[derive(Clone, Debug, Default)]
pub struct OaiSelection {
    /// One item alone.
    pub id: Option<String>,
    /// A project with what it owns, or a collection with its members at any depth.
    pub set: Option<(Kind, String)>,
    /// Milliseconds since 1970, both included.
    pub from: Option<i64>,
    pub until: Option<i64>,
    /// The `place` of the last item on the previous page.
    pub after: i64,
}

pub struct Harvested {
    pub id: String,
    /// None if it is hidden now.
    pub entity: Option<Arc<Entity>>,
    pub place: i64,
    pub changed_at: i64,
    pub sets: Vec<(Kind, String)>,
}

/// An anonymous reader. Embargoes that have ended are written to the change log first, so that
/// what they hid is harvested as new.
pub async fn harvester(catalog: &Catalog) -> Result<Reader> {
    end_embargoes(catalog).await?;
    log_ended_inner_embargoes(catalog).await?;
    Ok(Reader::new(catalog, Caller::anonymous()))
}

pub async fn list_harvest_items(
    view: View<'_>,
    harvest: &OaiSelection,
    size: usize,
) -> Result<Vec<Harvested>> {
    let last_before = |moment: i64| {
        let last = commit_time::Entity::find()
            .filter(commit_time::Column::At.lt(moment))
            .order_by_desc(commit_time::Column::At)
            .order_by_desc(commit_time::Column::LastSeq)
            .only(commit_time::Column::LastSeq)
            .limit(1);
        Expr::from(Func::coalesce([last.scalar(), Expr::Constant(0.into())]))
    };
    // An upgrade has changed every description, so no datestamp is older than that.
    let upgraded_at = Checkpoint::UpgradedAt.get(view.db).await?.unwrap_or(i64::MIN);
    if harvest.until.is_some_and(|until| until < upgraded_at) {
        return Ok(Vec::new());
    }
    let from = harvest.from.filter(|from| *from > upgraded_at).unwrap_or(i64::MIN);
    let after = Func::greatest([harvest.after.into(), last_before(from)]).into();
    let until = harvest.until.map(|until| last_before(until.saturating_add(1)));
    let Selection { preamble, condition, order } =
        select_set(view, harvest.set.as_ref(), after, until).await?;
    let is_wanted = |id| "c".column(change::Column::Key).eq(keys_by_ids([id]).scalar());
    let conditions = [Some(condition), harvest.id.as_deref().map(|id| is_wanted(id).into())];
    let items = sql!(
        "{} SELECT c.seq, {} AS changed_at, {} AS is_shown, e.* FROM change c {} entity e ON e.key = c.key
         WHERE {} AND c.kind {} AND (c.action = {} OR {})
           AND NOT EXISTS (SELECT 1 FROM change l WHERE l.key = c.key AND l.seq > c.seq AND (l.action = {} OR {}))
         ORDER BY {} LIMIT {}",
        preamble,
        commit_time(),
        view.viewer.readable("e"),
        Sql::then_join(),
        Sql::all(conditions.into_iter().flatten()),
        Sql::among_strings(ITEMS.map(Kind::code)),
        HIDDEN,
        view.viewer.readable("e"),
        HIDDEN,
        view.viewer.readable("e"),
        order,
        size as i64
    );
    let mut all = Vec::new();
    for row in view.db.in_lane().rows(items).await? {
        let mut entity = Entity::from_row(&row)?;
        view.viewer.redact(&mut entity);
        all.push(Harvested {
            id: entity.id.clone(),
            entity: row.try_get::<bool>("", "is_shown")?.then_some(entity),
            place: row.try_get("", "seq")?,
            changed_at: Ord::max(upgraded_at, row.try_get("", "changed_at")?),
            sets: Vec::new(),
        });
    }
    let key = |item: &Harvested| item.entity.as_ref().map(|entity| entity.key);
    let mut sets = sets_of(view, &Vec::from_iter(all.iter().filter_map(key))).await?;
    for item in &mut all {
        item.sets = key(item).and_then(|key| sets.remove(&key)).unwrap_or_default();
    }
    Ok(all)
}

/// Which entries `c` of the log are read, and the order that makes the database use the right index.
struct Selection {
    preamble: Sql,
    condition: Sql,
    order: Sql,
}

/// Selects the entries of a set between two numbers. A small set must not take a pass over the log.
async fn select_set(
    view: View<'_>,
    set: Option<&(Kind, String)>,
    after: Expr,
    until: Option<Expr>,
) -> Result<Selection> {
    let in_range = |number: &Expr| {
        let until = until.clone().map(|until| number.clone().lte(until));
        all_of([number.clone().gt(after.clone())].into_iter().chain(until))
    };
    let (preamble, seq) = (Sql::default(), "c".column(change::Column::Seq));
    let Some((kind, id)) = set else {
        return Ok(Selection { preamble, condition: in_range(&seq).into(), order: seq.into() });
    };
    if *kind == Kind::Project {
        let project = keys_by_ids([id]).filter(entity::Column::Kind.eq_const(Kind::Project));
        let (project, own) = (project.scalar(), "c".column(change::Column::ProjectKey));
        // Given an equality, PostgreSQL takes the project for an average one, and walks the whole log.
        let is_own = match view.db.is_postgres() {
            true => Expr::tuple([own.clone(), seq.clone()])
                .gt(Expr::tuple([project.clone(), after.clone()]))
                .and(own.clone().lte(project)),
            false => own.clone().eq(project),
        };
        let condition = is_own.and(in_range(&seq)).into();
        let order = Sql::join(", ", [own.into(), seq.into()]);
        return Ok(Selection { preamble, condition, order });
    }
    let preamble = collections_under(id, view.viewer);
    let all = sql!(
        "SELECT key FROM nest UNION ALL SELECT m.entity_key FROM nest n {} member m ON m.holder_key = n.key",
        Sql::then_join()
    );
    let some = sql!("{} {} LIMIT {}", preamble.clone(), all.clone(), SMALL_SET as i64 + 1);
    let some: Vec<Option<Key>> = view.db.in_lane().tuples(some).await?;
    let (keys, order) = match some.len() <= SMALL_SET {
        true => (Sql::among_keys(some.into_iter().flatten()), seq.unindexed_number()),
        false => (sql!("IN ({})", all), seq),
    };
    // Rows of members and entries of the log are numbered alike. What has joined since it was
    // hidden was never in the set for a harvester.
    let condition = sql!(
        "{} AND c.key {} AND (c.action <> {} OR EXISTS (SELECT 1 FROM member m
           WHERE m.entity_key = c.key AND m.key + 0 < c.seq AND m.holder_key + 0 IN (SELECT key FROM nest)))",
        in_range(&order),
        keys,
        HIDDEN
    );
    Ok(Selection { preamble, condition, order: order.into() })
}

async fn sets_of(view: View<'_>, items: &[Key]) -> Result<HashMap<Key, Vec<(Kind, String)>>> {
    let join = Sql::then_join;
    let pairs = sql!(
        "WITH RECURSIVE above (item, key) AS (
           SELECT p.value, p.value FROM {}
           UNION SELECT a.item, h.key FROM above a {} member m ON m.entity_key = a.key AND m.holder_kind = 'collection'
             {} entity h ON h.key = m.holder_key AND {})
         SELECT a.item, h.kind, h.id FROM above a {} entity h ON h.key = a.key WHERE h.kind || '' = 'collection'
         UNION ALL SELECT e.key, h.kind, h.id FROM entity e {} entity h ON h.key = e.project_key WHERE e.key {} ORDER BY 2 DESC, 3",
        Sql::table_of(items), join(), join(), view.viewer.condition("h"), join(), join(), Sql::among_keys(items.iter().copied())
    );
    let mut sets: HashMap<Key, Vec<_>> = HashMap::new();
    for (item, kind, id) in view.db.tuples::<(Key, Kind, String)>(pairs).await? {
        sets.entry(item).or_default().push((kind, id));
    }
    Ok(sets)
}

/// The projects and collections, by their keys.
pub async fn list_sets(view: View<'_>, after: Key, size: usize) -> Result<Vec<Arc<Entity>>> {
    let mut sets = Vec::new();
    // A query for each kind reads the index on kind and key in order.
    for kind in [Kind::Project, Kind::Collection] {
        let of_kind = visible_after(view, after, size).filter(entity::Column::Kind.eq_const(kind));
        sets.extend(find::load(view.db, of_kind).await?);
    }
    sets.sort_by_key(|set| set.key);
    sets.truncate(size);
    Ok(sets)
}

/// The next visible entities in the order of their keys.
fn visible_after(view: View<'_>, after: Key, size: usize) -> Select<entity::Entity> {
    entity::Entity::find()
        .filter(entity::Column::Key.gt(after))
        .filter(view.viewer.condition(entity::Entity))
        .order_by_asc(entity::Column::Key)
        .limit(size as u64)
}

/// When the first write was committed.
pub async fn first_commit_time(view: View<'_>) -> Result<Option<i64>> {
    first_commit_at(view.db).await
}

/// The id of each entity in a range of keys, and when it last changed.
pub async fn sitemap_entries(
    view: View<'_>,
    after: Key,
    until: Key,
    size: usize,
) -> Result<Vec<(String, i64)>> {
    let pages = visible_after(view, after, size)
        .filter(entity::Column::Key.lte(until))
        .select_only()
        .columns([entity::Column::Id, entity::Column::UpdatedAt]);
    Ok(pages.into_tuple().all(&view.db.in_lane()).await?)
}

/// Divides the entities into ranges of `size` keys, and gives the key before each. It gives none if there
/// are no more entities than that. Some ranges are far from full, but finding one takes no pass over it.
pub async fn sitemap_boundaries(view: View<'_>, size: usize) -> Result<Vec<Key>> {
    if let Some(known) = view.viewer.recall::<Vec<Key>>(("sitemap", size)) {
        return Ok(Vec::clone(&known));
    }
    let first_after = |key: Sql, offset: usize| {
        sql!(
            "(SELECT e.key FROM entity e WHERE e.key > {} AND {} ORDER BY e.key LIMIT 1 OFFSET {})",
            key,
            view.viewer.condition("e"),
            offset as i64
        )
    };
    let boundaries = sql!(
        "WITH RECURSIVE part (key) AS (
           SELECT {} - 1 WHERE {} IS NOT NULL
           UNION ALL SELECT {} - 1 FROM part WHERE part.key IS NOT NULL)
         SELECT key FROM part WHERE key IS NOT NULL ORDER BY key",
        first_after(sql!("0"), 0),
        first_after(sql!("0"), size),
        first_after(sql!("part.key + {}", size as i64), 0)
    );
    let boundaries: Vec<Key> = view.db.in_lane().tuples(boundaries).await?;
    let bytes = size_of_val(&boundaries[..]);
    view.viewer.remember(("sitemap", size), Scope::All, &Arc::new(boundaries.clone()), bytes);
    Ok(boundaries)
}
