//! Undoes a batch: works out the opposite edits from history, and applies them as a new batch.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use fonds_entity::{
    Kind, Lifecycle,
    tables::{entity, member, revision},
    values::Tombstone,
};
use sea_orm::{ActiveEnum, EntityTrait, QueryFilter, QuerySelect, sea_query::Expr};
use serde_json::Value;

use super::{
    apply::{Applier, Known, Purpose},
    batches::{Batch, load_batch, visible_batch},
    members::changes_between,
    restore::{FormerPlaces, restore_sources, restore_spellings},
    stored_edit::{
        ASSIGNED_PROFILE, Fields, LIFECYCLE, OWNER, Provenance, StoredEdit, owner_ids, step,
    },
};
use crate::catalog::{
    Error, Result,
    access::{Caller, Role},
    changes::Action,
    handle::Catalog,
    model::{BATCH, Entity, Key, find},
    operations::attempts,
    read::MEMBER_COLUMNS,
    resources::allow_fan_out,
    store::{Compare, Db, Sql, Subquery, Wanted, sql},
    write::Write,
};

/// What an undone entity keeps, since it decides who sees the tombstone.
const HIDING_FIELDS: [(Kind, &str); 5] = [
    (Kind::Project, "usage.accessRights"),
    (Kind::Project, "usage.embargoUntil"),
    (Kind::Project, "fields.accessRestriction"),
    (Kind::Project, "fields.accessLevel"),
    (Kind::Collection, "fields.hasAccessRestrictions"),
];

/// The versions that a batch has given to one entity.
#[derive(Clone, Copy)]
struct Span {
    key: Key,
    /// The one before them. 0 if the batch has created it.
    from: i32,
    to: i32,
    step: usize,
}

pub struct Undone {
    /// None if all had been put back already, or was skipped.
    pub batch: Option<Batch>,
    /// The first of the conflicts that were skipped.
    pub skipped: Vec<String>,
}

pub async fn undo(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    skips_conflicts: bool,
    note: Option<&str>,
) -> Result<Undone> {
    let undo = |write| undo_in(write, id, skips_conflicts, note);
    let (key, skipped) = attempts(catalog, caller, Wanted::default()).run(undo).await?;
    Ok(Undone { batch: load_batch(catalog, key).await?, skipped })
}

async fn undo_in(
    mut write: Write,
    id: &str,
    skips_conflicts: bool,
    note: Option<&str>,
) -> Result<(Option<Key>, Vec<String>)> {
    let batch =
        visible_batch(write.view(), id).await?.ok_or_else(|| Error::not_found("batch", id))?;
    allow_fan_out();
    if batch.source_change.is_some() || batch.change_count() > BATCH as i64 {
        write.begin_bulk().await?;
    }
    write.allow_replacing_lists();
    let reason = format!("Undoes batch {}.", batch.key);
    write.allow_override(write.viewer().caller.has(Role::Admin).then_some(&reason))?;
    write.label().undoes = Some(batch.key);
    write.label().set_note(note);
    let mut applier = Applier::new(Purpose::Undo);
    let (spans, mut deleted) = spans_of(write.db(), &batch).await?;
    let mut places = FormerPlaces::default();
    for spans in spans
        .chunk_by(|a, b| a.step == b.step)
        .flat_map(|run| run.chunks(BATCH))
        .collect::<Vec<_>>()
    {
        let present = find::by_keys(write.db(), spans.iter().map(|span| span.key)).await?;
        let mut edits = opposite_edits(&write, &batch, spans, &present).await?;
        let gone =
            spans.iter().map(|span| span.key).filter(|key| deleted.contains_key(key)).collect();
        for (key, creation) in places.creations(&write, &batch, gone).await? {
            deleted.remove(&key);
            edits.push(creation);
        }
        let known =
            Known::from_iter(present.into_values().map(|entity| (entity.id.clone(), entity)));
        applier.apply(&mut write, edits, known).await?;
        hide_undone(&mut write, spans).await?;
    }
    for (kind, id) in deleted.into_values() {
        applier.conflict(
            (kind, &id),
            LIFECYCLE,
            "cannot be put back, since nothing of the draft is kept",
        );
    }
    applier.finish(&mut write).await?;
    places.restore(&mut write, &mut applier).await?;
    let skipped = applier.settle_conflicts(&mut write, skips_conflicts)?;
    restore_spellings(&mut write, &batch).await?;
    restore_sources(&mut write, &batch).await?;
    Ok((write.commit_batch().await?, skipped))
}

/// The kind and the id of each draft that a batch has deleted, by its key.
type Deleted = BTreeMap<Key, (Kind, String)>;

/// In the order of undoing.
async fn spans_of(db: Db<'_>, batch: &Batch) -> Result<(Vec<Span>, Deleted)> {
    let mut deleted = Deleted::new();
    let (mut spans, mut after) = (HashMap::<Key, Span>::new(), batch.first_seq - 1);
    loop {
        let entries = sql!(
            "SELECT seq, key, id, kind, action, version FROM change c WHERE seq > {} AND seq <= {} AND {} ORDER BY seq LIMIT {}",
            after,
            batch.key,
            Action::is_edit("c"),
            10 * BATCH as i64
        );
        let entries: Vec<(i64, Key, String, Kind, Action, i32)> = db.tuples(entries).await?;
        let Some((last, ..)) = entries.last() else { break };
        after = *last;
        for (_, key, id, kind, action, version) in entries {
            if action == Action::Deleted {
                deleted.insert(key, (kind, id));
            }
            let step = step(kind, matches!(action, Action::Created | Action::Published));
            let span =
                spans.entry(key).or_insert(Span { key, from: version - 1, to: version, step });
            (span.to, span.step) = (version, usize::max(span.step, step));
        }
    }
    let mut spans = Vec::from_iter(spans.into_values());
    spans.sort_unstable_by_key(|span| (span.step, span.key));
    Ok((spans, deleted))
}

async fn opposite_edits(
    write: &Write,
    batch: &Batch,
    spans: &[Span],
    present: &HashMap<Key, Arc<Entity>>,
) -> Result<Vec<StoredEdit>> {
    let db = write.db();
    let wanted = spans
        .iter()
        .flat_map(|span| [span.from, span.to].map(|version| (span.key, version)))
        .filter(|(key, version)| {
            present.get(key).is_some_and(|entity| (1..entity.version).contains(version))
        })
        .map(|(key, version)| (key, version.to_string()));
    let rows = sql!(
        "SELECT r.* FROM {} {} revision r ON r.key = p.key AND r.version = CAST(p.value AS INTEGER)",
        Sql::table_of_pairs(wanted.collect()),
        Sql::then_join()
    );
    let mut versions = HashMap::new();
    for row in db.models::<revision::Model>(rows).await? {
        let Some(entity) = present.get(&row.key) else { continue };
        let provenance = row.edited.zip(row.profile.clone()).map(|(edited, profile)| Provenance {
            origin: row.origin.clone(),
            edited,
            profile,
        });
        let assigned_profile = if row.profile.is_some() {
            row.assigned_profile.clone()
        } else {
            entity.assigned_profile.clone()
        };
        let past = Entity { assigned_profile, ..Arc::unwrap_or_clone(entity.at(row)?) };
        versions.insert((past.key, past.version), (past, provenance));
    }
    let owners = owner_ids(
        db,
        present.values().map(Arc::as_ref).chain(versions.values().map(|(past, _)| past)),
    )
    .await?;

    let mut edits = Vec::new();
    for span in spans {
        let Some(entity) = present.get(&span.key) else { continue };
        let after = versions.get(&(span.key, span.to)).map_or(&**entity, |(past, _)| past);
        let before = versions.get(&(span.key, span.from));
        let seen = Fields::of(after, &owners)?;
        let was_public = before.is_some_and(|(past, _)| past.lifecycle != Lifecycle::Draft);
        let is_undone = after.lifecycle != Lifecycle::Draft && !was_public;
        let (new, tombstone, provenance) = match before {
            _ if is_undone => {
                let tombstone = Tombstone {
                    date: write.now(),
                    reason: "Its publication was undone.".to_owned(),
                    agent: write.author(),
                    is_undone: true,
                    ..Tombstone::default()
                };
                let provenance = Provenance { origin: None, ..Provenance::of(entity) };
                (emptied(&seen, entity.kind()), Some(tombstone), Some(provenance))
            }
            Some((past, provenance)) => {
                (Fields::of(past, &owners)?, past.tombstone.clone(), provenance.clone())
            }
            None => {
                let mut new = seen.clone();
                new.set(LIFECYCLE, Value::Null);
                (new, None, None)
            }
        };
        let mut edit =
            StoredEdit { tombstone, provenance, ..StoredEdit::between(entity, Some(&seen), &new) };
        let target = before.filter(|_| !is_undone).map(|(past, _)| past);
        let is_filled_by_others = target.is_some_and(|past| past.metadata.rule().is_some())
            || write.policies().iter().any(|policy| policy.maintains_list_of(entity));
        if entity.kind().is_container() && entity.kind() != Kind::Dataset && !is_filled_by_others {
            let earlier =
                list_at(db, batch, span.key, target.map_or(0, |past| past.version)).await?;
            edit.members = changes_between(&list_at(db, batch, span.key, span.to).await?, &earlier);
        }
        edits.extend(edit.is_shown().then_some(edit));
    }
    Ok(edits)
}

/// The fields of a tombstone without metadata.
fn emptied(fields: &Fields, kind: Kind) -> Fields {
    let mut kept = fields.clone();
    kept.retain(|path| {
        [OWNER, ASSIGNED_PROFILE].contains(&path) || HIDING_FIELDS.contains(&(kind, path))
    });
    kept.set(LIFECYCLE, Lifecycle::Tombstone.to_value().into());
    kept
}

/// A hidden entity joins a list without a new version. The key of its row tells that it came after the batch.
async fn list_at(
    db: Db<'_>,
    batch: &Batch,
    holder: Key,
    version: i32,
) -> Result<Vec<member::Model>> {
    let rows = |table, is_there: Sql| {
        sql!(
            "SELECT {}, 'collection' AS holder_kind, rank AS position FROM {} WHERE holder_key = {} AND since <= {} AND key <= {} AND {}",
            Sql::text(MEMBER_COLUMNS),
            Sql::text(table),
            holder,
            i64::from(version),
            batch.key,
            is_there
        )
    };
    let both = [
        rows("member", Sql::text("TRUE")),
        rows("former_member", sql!("until > {}", i64::from(version))),
    ];
    let mut list: Vec<member::Model> = db.models(Sql::join(" UNION ALL ", both)).await?;
    list.sort_by_key(|row| row.rank);
    Ok(list)
}

/// The earlier versions of what has been undone are for its editors only, and no source lists it any more.
async fn hide_undone(write: &mut Write, spans: &[Span]) -> Result<()> {
    let tombstones = entity::Entity::find()
        .filter(entity::Column::Key.among_keys(spans.iter().map(|span| span.key)))
        .filter(entity::Column::Lifecycle.unindexed_text().eq_const(Lifecycle::Tombstone));
    let tombstones: Vec<(Key, Tombstone)> = write
        .db()
        .tuples(tombstones.only(entity::Column::Key).column(entity::Column::Tombstone))
        .await?;
    let undone =
        Vec::from_iter(tombstones.into_iter().filter(|(_, own)| own.is_undone).map(|(key, _)| key));
    if undone.is_empty() {
        return Ok(());
    }
    revision::Entity::update_many()
        .col_expr(revision::Column::IsPrivate, Expr::val(true))
        .filter(revision::Column::Key.among_keys(undone.clone()))
        .exec(&write.db())
        .await?;
    let entries = write.source_entries(undone).await?;
    write.delete_entries(entries).await
}
