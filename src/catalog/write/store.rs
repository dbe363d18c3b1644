//! Stores a batch of entities, and keeps all that is derived from them in step.

use std::{
    collections::{BTreeMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind, Lifecycle,
    metadata::Metadata,
    tables::{entity, term},
};
use sea_orm::{IdenStatic, Iterable};

use super::{Write, capabilities};
use crate::{
    catalog::{
        Action, Entity, Error, Key, Result,
        identifiers::{check_id, mint_ark},
        record_counts::CountChanges,
        resolve::identifier_key,
        search::Indexing,
        store::{Db, Sql, sql},
        terms::{FORMER_PID, forgetting_terms, terms_of},
    },
    profiles,
};

pub struct Revision {
    pub before: Option<Arc<Entity>>,
    pub after: Entity,
}

impl Revision {
    pub fn of(entity: Arc<Entity>) -> Self {
        Self { after: Entity::clone(&entity), before: Some(entity) }
    }

    /// Whether a reader could tell the difference.
    pub fn is_change(&self) -> bool {
        self.before.as_ref().is_none_or(|before| {
            (&before.metadata, &before.tombstone, &before.assigned_profile)
                != (&self.after.metadata, &self.after.tombstone, &self.after.assigned_profile)
        }) || self.is_displacement()
    }

    /// Whether it changes where the entity, and all in it, counts.
    fn is_displacement(&self) -> bool {
        self.before.as_ref().is_some_and(|before| {
            let place = |entity: &Entity| {
                (entity.lifecycle, entity.owner_key, entity.metadata.is_private())
            };
            place(before) != place(&self.after)
        })
    }

    /// The dataset and the project that a published record no longer rolls up into.
    pub(super) fn owners_left(&self) -> Vec<Key> {
        let owners = |entity: &Entity| [entity.owner_key, entity.project_key];
        let earlier = self.before.iter().filter(|before| before.is_active());
        let earlier = earlier.flat_map(|before| owners(before));
        earlier.filter(|key| !owners(&self.after).contains(key)).flatten().collect()
    }

    fn moves_rollups(&self) -> bool {
        let contribution = self.after.metadata.contribution();
        self.before.as_ref().is_none_or(|before| {
            before.metadata.contribution() != contribution || before.veil() != self.after.veil()
        }) || self.is_displacement()
    }

    /// Gives it to a dataset, project or umbrella project.
    pub fn set_owner(&mut self, owner: &Entity) -> Result<()> {
        if self.after.owner_key != Some(owner.key) || self.is_displacement() {
            owner.check_editable()?;
        }
        if self.after.is_active() && owner.lifecycle == Lifecycle::Draft {
            let entity = &self.after;
            return Err(Error::Conflict(format!(
                "{entity} cannot be published in {owner}, which is a draft: publish that first"
            )));
        }
        (self.after.owner_key, self.after.project_key) = (Some(owner.key), owner.project_key);
        Ok(())
    }
}

impl Write {
    /// A new entity, not stored yet.
    pub fn create(
        &mut self,
        id: String,
        metadata: Metadata,
        lifecycle: Lifecycle,
    ) -> Result<Revision> {
        check_id(&id)?;
        self.check_is_unreserved(&id, metadata.fields.kind())?;
        let key = self.new_key();
        let after = Entity {
            key,
            id,
            owner_key: None,
            project_key: (metadata.fields.kind() == Kind::Project).then_some(key),
            lifecycle,
            version: 1,
            created_at: self.now,
            updated_at: self.now,
            created_by: self.author(),
            updated_by: self.author(),
            reason: None,
            tombstone: None,
            is_past: false,
            present_rights: None,
            minted_pid: None,
            profile: profiles::DEFAULT.to_owned(),
            assigned_profile: None,
            footprint: Default::default(),
            edited: true,
            metadata,
            origin: None,
        };
        Ok(Revision { before: None, after })
    }

    /// Returns the entities as they now are, in the same order.
    pub async fn store(&mut self, revisions: Vec<Revision>) -> Result<Vec<Arc<Entity>>> {
        let mut plan = Plan::default();
        let mut stored = Vec::with_capacity(revisions.len());
        for mut revision in revisions {
            self.restructures |= revision.after.kind() != Kind::Record;
            self.note_collection(&revision, &mut plan)?;
            self.stamp(&mut revision, &mut plan)?;
            stored.push(plan.add(revision, &self.today)?);
        }

        let db = Db::Transaction(&self.transaction);
        self.ledger.take_out(db, &plan.counted_before, &plan.displaced).await?;
        db.insert(plan.new_rows).await?;
        let mut changes = Sql::inserts(plan.changed_rows, replacing(plan.moves_any)).into_iter();
        let first = [
            Self::archiving(&plan.superseded),
            changes.next(),
            plan.search.removal(),
            plan.search.insertion(db),
            plan.counts.addition(),
        ];
        db.execute_together(first.into_iter().flatten().collect()).await?;
        for change in changes {
            db.execute(change).await?;
        }
        if !plan.stale_terms.is_empty() {
            db.execute(forgetting_terms(plan.stale_terms)).await?;
        }
        db.upsert(plan.terms, sql!("ON CONFLICT DO NOTHING")).await?;
        self.link_arrivals(&plan.arrivals).await?;
        self.ledger.put_in(db, &plan.counted_after, &plan.displaced).await?;
        for (action, keys) in plan.actions {
            self.log(action, sql!("e.key {}", Sql::among_keys(keys))).await?;
        }
        self.touch(plan.touched).await?;
        self.reveal(&plan.opened).await?;
        for collection in &plan.unlocked {
            self.touch_members(collection, std::slice::from_ref(collection)).await?;
        }
        self.drop_revived_misfits(&plan.buried_or_revived).await?;
        self.unsettle_lists_of(plan.buried_or_revived).await?;
        self.reselect(&plan.records).await?;
        for (collection, had_rule) in plan.ruled {
            self.apply_rule(&collection, had_rule).await?;
        }
        Ok(stored)
    }

    /// Checks a change to a collection, and notes what follows from it.
    fn note_collection(&mut self, revision: &Revision, plan: &mut Plan) -> Result<()> {
        let Revision { before, after } = revision;
        let Some(collection) = after.metadata.collection() else { return Ok(()) };
        capabilities::check_change(revision)?;
        let earlier = before.as_ref().and_then(|before| before.metadata.collection());
        if earlier.is_none_or(|earlier| earlier.capabilities.membership_is_mutable) {
            self.was_open.insert(after.key);
        }
        if earlier.is_some_and(|earlier| earlier.capabilities != collection.capabilities) {
            self.reshaped.push(Arc::new(after.clone()));
        }
        if before.as_ref().is_some_and(|before| before.metadata.is_private())
            && !after.metadata.is_private()
        {
            plan.unlocked.push(Arc::new(after.clone()));
        }
        let earlier_rule = earlier.and_then(|earlier| earlier.rule.as_ref());
        let is_revived = before.as_ref().is_some_and(|before| before.tombstone.is_some())
            && after.tombstone.is_none();
        if earlier_rule != collection.rule.as_ref() || (is_revived && earlier_rule.is_some()) {
            plan.ruled.push((after.clone(), earlier_rule.is_some()));
        }
        self.unregistered.extend(after.ror().map(|_| after.key));
        self.rules = None;
        Ok(())
    }

    /// Gives a changed entity its new version, and a published one its PID.
    fn stamp(&mut self, revision: &mut Revision, plan: &mut Plan) -> Result<()> {
        let is_change = revision.is_change();
        let reason = self.check_lock(revision)?;
        let Revision { before, after: entity } = revision;
        let action = match (before.as_ref().map(|before| before.lifecycle), entity.lifecycle) {
            (None, _) => Action::Created,
            (Some(before), after) if before == after => Action::Updated,
            (_, Lifecycle::Tombstone) => Action::Tombstoned,
            _ => Action::Published,
        };
        let is_version =
            is_change && (!entity.kind().is_container() || self.versioned.insert(entity.key));
        // A change of its list in this write may have given it its version already.
        if is_version || action != Action::Updated {
            plan.actions.entry(action).or_default().push(entity.key);
        } else if before.as_deref() != Some(entity) && !self.versioned.contains(&entity.key) {
            plan.touched.push(entity.key);
        }
        if is_version && before.is_some() {
            plan.superseded.push(entity.key);
            if entity.kind() == Kind::Organization {
                self.changed_organizations.push(entity.id.clone());
            }
            (entity.version, entity.reason) = (entity.version.saturating_add(1), reason);
            (entity.updated_at, entity.updated_by) = (self.now, self.author());
        }
        if entity.lifecycle != Lifecycle::Draft && entity.pid().is_none() {
            entity.minted_pid = Some(mint_ark(&self.catalog.settings.naan)?);
        }
        Ok(())
    }
}

/// SQLite rewrites each index that has a column which is set, so those that stay are left out.
fn replacing(moves_any: bool) -> Sql {
    use entity::Column::{Date, Id, IsPrivate, Key, Kind, Lifecycle, OwnerKey, ProjectKey};
    let changes = |column: &entity::Column| match column {
        Key | Id | Kind => false,
        OwnerKey | ProjectKey | Lifecycle | IsPrivate | Date => moves_any,
        _ => true,
    };
    let set = |column: entity::Column| {
        sql!("{} = excluded.{}", Sql::text(column.as_str()), Sql::text(column.as_str()))
    };
    sql!(
        "ON CONFLICT (key) DO UPDATE SET {}",
        Sql::join(", ", entity::Column::iter().filter(changes).map(set))
    )
}

/// What storing a batch takes.
#[derive(Default)]
struct Plan {
    new_rows: Vec<entity::Model>,
    arrivals: Vec<Arc<Entity>>,
    buried_or_revived: Vec<Key>,
    /// The records that are new or have changed.
    records: Vec<Arc<Entity>>,
    /// The collections whose rule has changed, and whether each had one before.
    ruled: Vec<(Entity, bool)>,
    changed_rows: Vec<entity::Model>,
    /// Whether any of those has another owner, lifecycle, visibility or date.
    moves_any: bool,
    stale_terms: Vec<Key>,
    terms: Vec<term::Model>,
    search: Indexing,
    counts: CountChanges,
    counted_before: Vec<Arc<Entity>>,
    counted_after: Vec<Arc<Entity>>,
    displaced: Vec<Key>,
    ids: HashSet<String>,
    superseded: Vec<Key>,
    /// Those whose row changes without a new version, which the caches must hear of.
    touched: Vec<Key>,
    actions: BTreeMap<Action, Vec<Key>>,
    /// The projects whose embargo is lifted, or whose restriction has changed.
    opened: Vec<Key>,
    /// The collections that are private no longer.
    unlocked: Vec<Arc<Entity>>,
}

impl Plan {
    fn add(&mut self, revision: Revision, today: &str) -> Result<Arc<Entity>> {
        let (moves_rollups, is_displacement) =
            (revision.moves_rollups(), revision.is_displacement());
        let (before, after) = (revision.before, Arc::new(revision.after));
        if !self.ids.insert(after.id.clone()) {
            return Err(Error::Conflict(format!(
                "{after} is given twice in one call: give each entity once"
            )));
        }
        match &before {
            Some(before) if *before == after => return Ok(after),
            Some(before) => {
                self.moves_any |= is_displacement
                    || after.kind() != Kind::Record
                    || before.metadata.date() != after.metadata.date();
                self.changed_rows.push(after.to_row(today)?);
            }
            None => {
                self.new_rows.push(after.to_row(today)?);
                self.arrivals.push(after.clone());
            }
        }
        if after.kind() == Kind::Record {
            self.records.push(after.clone());
        }
        if before.as_ref().is_some_and(|before| before.tombstone.is_some())
            != after.tombstone.is_some()
        {
            self.buried_or_revived.push(after.key);
        }
        self.search.add(before.as_deref(), &after);
        before.iter().for_each(|before| self.counts.add(before, -1));
        self.counts.add(&after, 1);
        let terms = terms_of(&after);
        if before.as_ref().is_none_or(|before| terms_of(before) != terms) {
            self.stale_terms.extend(before.as_ref().map(|before| before.key));
            let row = |(field, value): (&str, String)| term::Model {
                entity_key: after.key,
                field: field.to_owned(),
                value,
            };
            let cited = before
                .iter()
                .filter(|before| before.lifecycle != Lifecycle::Draft)
                .filter_map(|before| before.pid());
            let former = cited
                .filter(|pid| Some(*pid) != after.pid())
                .map(|pid| (FORMER_PID, identifier_key(pid)));
            self.terms.extend(terms.into_iter().chain(former).map(row));
        }
        let hid_more = |before: &Arc<Entity>| {
            before.hides_until(today).is_some()
                || (before.veil().is_some() && before.veil() != after.veil())
        };
        if before.as_ref().is_some_and(hid_more) && after.hides_until(today).is_none() {
            self.opened.push(after.key);
        }
        if moves_rollups {
            self.counted_before.extend(before);
            self.counted_after.push(after.clone());
        }
        if is_displacement && after.kind().is_container() {
            self.displaced.push(after.key);
        }
        Ok(after)
    }
}
