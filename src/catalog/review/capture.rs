//! Reads the edits that a write has made so far, by comparing what it sees with what is committed.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    fs::File,
    io::{BufWriter, Write as _},
    path::PathBuf,
    sync::Arc,
};

use fonds_entity::{Kind, tables::source};
use sea_orm::{EntityTrait, QueryFilter};
use serde_json::Value;

use super::{
    diff::{ShownEdit, check_members},
    members::{changes_between, list_of},
    stored_edit::{Fields, Provenance, StoredEdit, owner_ids},
};
use crate::catalog::{
    Error, Result,
    access::{Caller, Role},
    handle::Catalog,
    model::{BATCH, Entity, Key, find},
    resources::Scratch,
    store::Compare,
    write::{Recorded, Write, sharing_projects},
};

/// The edits are in a file, since there may be more than memory holds.
pub struct Captured {
    folder: Scratch,
    pub shown: i64,
    /// The rows of `proposal_scope`.
    pub(super) scopes: BTreeSet<(Key, Key)>,
    /// For an import: each source's key in the write, its format, its id and its envelope.
    pub(super) sources: Vec<(Key, String, String, String)>,
    pub(super) needs_mfa: bool,
}

impl std::fmt::Debug for Captured {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} edits", self.shown)
    }
}

/// An edit, with its entity as it was and as it would be.
type Compared = (StoredEdit, Option<Arc<Entity>>, Arc<Entity>);

async fn compare(
    catalog: &Catalog,
    write: &Write,
    recorded: &Recorded,
    keys: &[Key],
) -> Result<Vec<Compared>> {
    let committed = catalog.store.db();
    let mut afters = find::by_keys(write.db(), keys.iter().copied()).await?;
    let stored = afters.values().filter(|after| !write.is_new(after)).map(|after| after.key);
    let mut befores = find::by_keys(committed, Vec::from_iter(stored)).await?;
    let owners =
        owner_ids(write.db(), afters.values().chain(befores.values()).map(Arc::as_ref)).await?;
    let mut entries = HashMap::<Key, Vec<_>>::new();
    if !recorded.sources.is_empty() {
        for entry in write
            .source_entries(keys.to_vec())
            .await?
            .into_iter()
            .filter(|entry| recorded.sources.contains(&entry.source_key))
        {
            entries.entry(entry.entity_key).or_default().push((
                entry.source_key,
                entry.position,
                entry.hash,
                entry.dropped,
            ));
        }
    }
    let mut all = Vec::new();
    for after in keys.iter().filter_map(|key| afters.remove(key)).collect::<Vec<_>>() {
        let before = befores.remove(&after.key);
        let seen = before.as_ref().map(|before| Fields::of(before, &owners)).transpose()?;
        let mut edit = StoredEdit::between(&after, seen.as_ref(), &Fields::of(&after, &owners)?);
        (edit.tombstone, edit.provenance) = (after.tombstone.clone(), Some(Provenance::of(&after)));
        if before.as_ref().is_none_or(|before| before.origin != after.origin) {
            let both = [unreadable_of(before.as_deref())?, unreadable_of(Some(&after))?];
            edit.unreadable = (both[0] != both[1]).then_some(both);
        }
        edit.entries = entries.remove(&after.key).unwrap_or_default();
        if recorded.holders.contains(&after.key) && after.metadata.rule().is_none() {
            let earlier =
                if before.is_some() { list_of(committed, after.key).await? } else { Vec::new() };
            edit.members = changes_between(&earlier, &list_of(write.db(), after.key).await?);
        }
        if edit.is_shown() || !recorded.sources.is_empty() {
            all.push((edit, before, after));
        }
    }
    Ok(all)
}

/// By their places in the source. Null without any.
fn unreadable_of(entity: Option<&Entity>) -> Result<Value> {
    let all = entity.map(Entity::unreadable_values).transpose()?.unwrap_or_default();
    Ok(if all.is_empty() {
        Value::Null
    } else {
        all.into_iter().map(|one| (one.pointer, one.value)).collect()
    })
}

/// For a dry run.
pub async fn first_changes(
    catalog: &Catalog,
    write: &mut Write,
    count: usize,
) -> Result<Vec<ShownEdit>> {
    let (recorded, mut shown) = (write.take_recorded(), Vec::new());
    for keys in Vec::from_iter(recorded.entities.iter().copied()).chunks(BATCH) {
        for (mut edit, before, _) in compare(catalog, write, &recorded, keys).await? {
            if shown.len() == count {
                return Ok(shown);
            }
            if edit.is_shown() {
                check_may_read(write, before.as_ref())?;
                check_members(write.view(), None, &mut edit.members).await?;
                shown.push(ShownEdit::of(edit));
            }
        }
    }
    Ok(shown)
}

/// For a proposal. The write must then be rolled back.
pub async fn capture(catalog: &Catalog, write: &mut Write) -> Result<Captured> {
    write.finish_deferred().await?;
    let recorded = write.take_recorded();
    let sources = source::Entity::find()
        .filter(source::Column::Key.among_keys(recorded.sources.iter().copied()));
    let sources = sources
        .all(&write.db())
        .await?
        .into_iter()
        .map(|row| (row.key, row.format, row.id, row.envelope));
    let mut captured = Captured {
        folder: Scratch::temporary()?,
        shown: 0,
        scopes: BTreeSet::new(),
        sources: sources.collect(),
        needs_mfa: false,
    };
    let mut file = BufWriter::new(File::create(captured.path())?);
    let mut new_keys = HashSet::new();
    for keys in Vec::from_iter(recorded.entities.iter().copied()).chunks(BATCH) {
        for (edit, before, after) in compare(catalog, write, &recorded, keys).await? {
            new_keys.extend((before.is_none() && after.kind().is_container()).then_some(after.key));
            if edit.is_shown() {
                check_may_read(write, before.as_ref())?;
                captured.shown += 1;
                captured.add_scopes(catalog, before.as_deref(), &after, &new_keys).await?;
            }
            serde_json::to_writer(&mut file, &edit)?;
            file.write_all(b"\n")?;
        }
    }
    file.flush()?;
    Ok(captured)
}

/// Its author reads the proposal, and so the values that it would replace. A visitor cannot read theirs.
fn check_may_read(write: &Write, before: Option<&Arc<Entity>>) -> Result<()> {
    let viewer = write.viewer();
    let Caller { name, .. } = &viewer.caller;
    match before.filter(|_| viewer.caller.has(Role::Contributor)) {
        Some(before) if !viewer.sees(before) || viewer.restricts(before) => {
            Err(Error::Forbidden(format!(
                "`{name}` may not propose this, since it would change a draft or a restricted link: ask an editor"
            )))
        }
        _ => Ok(()),
    }
}

impl Captured {
    /// Of the file, which has a line of JSON for each edit.
    pub(super) fn path(&self) -> PathBuf {
        self.folder.path().join("edits")
    }

    /// `new_keys` has those of the new containers, which mean nothing once the write is rolled back.
    async fn add_scopes(
        &mut self,
        catalog: &Catalog,
        before: Option<&Entity>,
        after: &Entity,
        new_keys: &HashSet<Key>,
    ) -> Result<()> {
        let stored = |key: Option<Key>| key.filter(|key| !new_keys.contains(key)).unwrap_or(0);
        for entity in before.into_iter().chain([after]) {
            self.needs_mfa |= entity.metadata.restriction().is_some_and(|given| given.needs_mfa());
            let dataset = match entity.kind() {
                Kind::Record => entity.owner_key,
                kind => (kind == Kind::Dataset).then_some(entity.key),
            };
            if entity.project_key.is_some() || !entity.kind().is_agent() {
                self.scopes.insert((stored(entity.project_key), stored(dataset)));
            }
        }
        if let Some(agent) = before.filter(|before| before.kind().is_agent()) {
            let projects = sharing_projects(catalog.store.db(), agent).await?;
            self.scopes.extend(projects.into_iter().map(|project| (project, 0)));
        }
        Ok(())
    }
}
