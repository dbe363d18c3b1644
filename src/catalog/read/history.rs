//! The versions of an entity, as a caller may see them.
//!
//! A version is hidden if the entity would have been hidden then: as a draft, or in a project that
//! is under an embargo now. Its links are withheld if its own rights or today's withhold them.
//! The rights that it shows as holding are today's.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use fonds_entity::tables::revision;
use sea_orm::{ActiveEnum, ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use serde_json::{Value, json};

use crate::{
    catalog::{
        Result,
        access::View,
        model::{Entity, Key, find},
        resources::Charge,
        store::{Compare, Sql, Subquery, sql},
    },
    formats::SNAPSHOT,
};

/// The versions between two numbers, without those two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VersionWindow {
    pub after: i32,
    pub before: i32,
    pub size: usize,
    pub from_end: bool,
}

impl VersionWindow {
    pub fn only(version: i32) -> Self {
        Self {
            after: version.saturating_sub(1),
            before: version.saturating_add(1),
            size: 1,
            from_end: true,
        }
    }
}

#[derive(Debug, Default)]
pub struct VersionPage {
    pub versions: Vec<Arc<Version>>,
    pub has_more: bool,
}

#[derive(Debug)]
pub struct Version {
    pub entity: Arc<Entity>,
    pub snapshot: Value,
    /// The snapshot of the version before it that the caller may see, or an empty object.
    previous: Value,
    _snapshots: Charge,
}

impl Version {
    /// Whether the caller may see no earlier version.
    pub fn is_first(&self) -> bool {
        self.previous == json!({})
    }

    /// A JSON Patch from the snapshot before it.
    pub fn diff(&self) -> Value {
        json!(json_patch::diff(&self.previous, &self.snapshot))
    }
}

pub async fn count_versions(view: View<'_>, keys: &[Key]) -> Result<HashMap<Key, i64>> {
    let earlier = revision::Entity::find()
        .filter(revision::Column::Key.among_keys(keys.iter().copied()))
        .filter(view.viewer.readable(revision::Entity))
        .only(revision::Column::Key)
        .expr(revision::Column::Version.count())
        .group_by(revision::Column::Key);
    let earlier: HashMap<Key, i64> = view.db.tuples(earlier).await?.into_iter().collect();
    Ok(keys.iter().map(|key| (*key, 1 + earlier.get(key).unwrap_or(&0))).collect())
}

/// Stops reading once it has more than `room` versions.
pub async fn read_versions(
    view: View<'_>,
    window: VersionWindow,
    keys: &[Key],
    room: usize,
) -> Result<HashMap<Key, VersionPage>> {
    let present = view.by_keys(keys.to_vec()).await?;
    let mut candidates: HashMap<Key, Vec<Arc<Entity>>> =
        present.iter().map(|(key, entity)| (*key, vec![entity.clone()])).collect();
    for row in read_revisions(view, window, keys, room).await? {
        if let Some(entity) = present.get(&row.key).filter(|entity| row.version < entity.version) {
            candidates.entry(entity.key).or_default().push(entity.at(row)?);
        }
    }
    let owners = candidates
        .values()
        .flatten()
        .flat_map(|entity| [entity.owner_key, entity.project_key])
        .flatten();
    let owners = find::by_keys(view.db, owners.collect::<BTreeSet<_>>()).await?;

    let mut pages = HashMap::new();
    for (key, mut all) in candidates {
        let Some(now) = present.get(&key) else { continue };
        let withholds_now = withholds_any_link(view, now, &owners);
        all.retain(|entity| entity.version < window.before);
        all.sort_by_key(|entity| entity.version);
        let first = all.partition_point(|entity| entity.version <= window.after);
        let length = (all.len() - first).min(window.size);
        let start = if window.from_end { all.len() - length } else { first };
        let mut page = VersionPage { versions: Vec::new(), has_more: all.len() - first > length };
        let mut previous = json!({});
        for (index, mut entity) in
            all.into_iter().enumerate().take(start + length).skip(start.saturating_sub(1))
        {
            Arc::make_mut(&mut entity).is_past = true;
            let is_earlier = now.version > entity.version;
            redact_version(view, &mut entity, now, withholds_now && is_earlier, &owners);
            // The version holds two JSON values, and each takes about twice what the entity does.
            let _snapshots = Charge::new(4 * entity.footprint.bytes)?;
            let snapshot = snapshot(&entity, &owners);
            let previous = std::mem::replace(&mut previous, snapshot.clone());
            if index >= start {
                page.versions.push(Arc::new(Version { entity, snapshot, previous, _snapshots }));
            }
        }
        pages.insert(key, page);
    }
    Ok(pages)
}

/// Replaces each entity with an earlier version, if the caller may see that. It keeps today's
/// lifecycle, so that a tombstone still shows as one.
pub async fn rewind_to_versions(
    view: View<'_>,
    wanted: Vec<(&mut Arc<Entity>, i32)>,
) -> Result<()> {
    let pairs = wanted.iter().map(|(entity, version)| (entity.key, version.to_string())).collect();
    let rows = sql!(
        "SELECT r.* FROM {} {} revision r ON r.key = p.key AND r.version = CAST(p.value AS INTEGER) AND {}",
        Sql::table_of_pairs(pairs),
        Sql::then_join(),
        view.viewer.readable("r")
    );
    let rows: Vec<revision::Model> = view.db.models(rows).await?;
    let (then, now) =
        (rows.iter(), wanted.iter().map(|(entity, _)| [entity.owner_key, entity.project_key]));
    let owners = then.map(|row| [row.owner_key, row.project_key]).chain(now).flatten().flatten();
    let owners = find::by_keys(view.db, owners.collect::<BTreeSet<_>>()).await?;
    let rows: HashMap<_, _> = rows.into_iter().map(|row| ((row.key, row.version), row)).collect();
    for (entity, version) in wanted {
        let Some(row) = rows.get(&(entity.key, version)) else { continue };
        let mut past = entity.at(row.clone())?;
        redact_version(view, &mut past, entity, withholds_any_link(view, entity, &owners), &owners);
        let own = Arc::make_mut(&mut past);
        (own.lifecycle, own.tombstone) = (entity.lifecycle, entity.tombstone.clone());
        *entity = past;
    }
    Ok(())
}

fn redact_version(
    view: View<'_>,
    past: &mut Arc<Entity>,
    now: &Entity,
    withholds_now: bool,
    owners: &HashMap<Key, Arc<Entity>>,
) {
    view.viewer.redact(past);
    if withholds_now || view.viewer.withholds_links(past, &view.viewer.rights(past, owners)) {
        Arc::make_mut(past).metadata.remove_links();
    }
    Arc::make_mut(past).present_rights = Some(Box::new(view.viewer.rights(now, owners)));
}

/// The versions in the window, with the next one to tell whether there are more, and the previous
/// one for the first diff.
async fn read_revisions(
    view: View<'_>,
    window: VersionWindow,
    keys: &[Key],
    room: usize,
) -> Result<Vec<revision::Model>> {
    let visible = |range: Sql| {
        sql!(
            "FROM revision r WHERE r.key = p.value AND {} AND {}",
            range,
            view.viewer.readable("r")
        )
    };
    let before_first = sql!(
        "COALESCE((SELECT MAX(r.version) {}), 0)",
        visible(sql!("r.version <= {}", i64::from(window.after)))
    );
    let wanted = sql!(
        "SELECT r.version {} ORDER BY r.version {} LIMIT {}",
        visible(sql!("r.version >= {} AND r.version < {}", before_first, i64::from(window.before))),
        Sql::text(if window.from_end { "DESC" } else { "ASC" }),
        window.size as i64 + 2
    );
    let rows = Sql::join_each(sql!("revision r"), "r.key = p.value AND r.version", wanted);
    view.db
        .models(sql!(
            "SELECT r.* FROM {} {} {}",
            Sql::table_of(keys),
            rows,
            Sql::row_limit(room, keys)
        ))
        .await
}

/// Whether any of its links is withheld, and so all of its earlier ones are.
fn withholds_any_link(
    view: View<'_>,
    entity: &Arc<Entity>,
    owners: &HashMap<Key, Arc<Entity>>,
) -> bool {
    view.viewer.withholds_links(entity, &view.viewer.rights(entity, owners))
        || view.viewer.restricts(entity)
}

/// The entity's own fields in the format `dasch`, with its lifecycle.
fn snapshot(entity: &Entity, owners: &HashMap<Key, Arc<Entity>>) -> Value {
    let mut entry = entity.entry();
    entry.computed.pid = entity.minted_pids().next().map(str::to_owned);
    entry.links.dataset = entity.owner_key.and_then(|key| Some(owners.get(&key)?.id.clone()));
    let mut snapshot = SNAPSHOT.write(&entry);
    snapshot["__lifecycle"] = entity.lifecycle.to_value().into();
    if let Some(tombstone) = &entity.tombstone {
        snapshot["__tombstone"] =
            json!({ "reason": tombstone.reason, "relatedPids": tombstone.related });
    }
    snapshot
}
