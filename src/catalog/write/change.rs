//! A revision that has been checked and given its version. Every stage of storing works from these.

use std::sync::Arc;

use fonds_entity::{Kind, Lifecycle};

use crate::{
    catalog::{
        changes::Action,
        model::{Entity, Key},
    },
    formats::Site,
};

pub(super) struct Changed {
    /// None for a new entity.
    pub before: Option<Arc<Entity>>,
    pub after: Arc<Entity>,
    pub log_entry: Option<LogEntry>,
    /// Whether `before` becomes an earlier version in history.
    pub has_new_version: bool,
    /// See [`Revision::is_move`].
    pub is_move: bool,
}

/// What the change log says of an entity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum LogEntry {
    Action(Action),
    /// Its row changes without a new version. Only caches and harvesters are told.
    Touched,
}

impl Changed {
    pub fn is_record(&self) -> bool {
        self.after.kind() == Kind::Record
    }

    /// Whether the roll-ups that it counts in must be adjusted.
    pub fn changes_rollups(&self) -> bool {
        let after = &self.after;
        self.is_move
            || self.before.as_ref().is_none_or(|before| {
                before.metadata.contribution() != after.metadata.contribution()
                    || before.catalog_restriction() != after.catalog_restriction()
            })
    }

    /// Whether an existing row gets another owner, lifecycle, visibility or date, or might.
    pub fn changes_indexed_columns(&self) -> bool {
        self.before.as_ref().is_some_and(|before| {
            self.is_move
                || !self.is_record()
                || before.metadata.date() != self.after.metadata.date()
                || before.metadata.declared_dating() != self.after.metadata.declared_dating()
        })
    }

    /// Whether it becomes a tombstone, or stops being one.
    pub fn changes_tombstone(&self) -> bool {
        self.before.as_ref().is_some_and(|before| before.tombstone.is_some())
            != self.after.tombstone.is_some()
    }

    /// Whether it is a project whose embargo is lifted, or whose restriction changes.
    pub fn reveals_contents(&self, today: &str) -> bool {
        let hid_more = |before: &Arc<Entity>| {
            let restriction = before.catalog_restriction();
            before.hides_until(today).is_some()
                || (restriction.is_some() && restriction != self.after.catalog_restriction())
        };
        self.before.as_ref().is_some_and(hid_more) && self.after.hides_until(today).is_none()
    }

    /// Whether it is a project that gets an embargo or a restriction, and had neither.
    pub fn hides_contents(&self, today: &str) -> bool {
        let hides = |project: &Entity| {
            project.hides_until(today).is_some() || project.catalog_restriction().is_some()
        };
        self.before.as_ref().is_some_and(|before| !hides(before)) && hides(&self.after)
    }

    /// Whether others that name it would now do so differently, or start or stop naming it.
    pub fn changes_appearance(&self) -> bool {
        let Some(before) = &self.before else { return self.after.lifecycle != Lifecycle::Draft };
        let (after, site) = (&self.after, Site::default());
        self.is_move
            || before.catalog_restriction() != after.catalog_restriction()
            || before.pid() != after.pid()
            || (after.kind().is_agent() && before.named(&site) != after.named(&site))
    }

    /// Whether it is an owner that gets other rights or another PID, which what it owns repeats.
    pub fn changes_what_is_inherited(&self) -> bool {
        let is_owner =
            matches!(self.after.kind(), Kind::UmbrellaProject | Kind::Project | Kind::Dataset);
        let inherited = |owner: &Entity| {
            let usage = &owner.metadata.usage;
            (usage.access_rights, usage.embargo_until.clone(), owner.pid().map(str::to_owned))
        };
        is_owner && self.before.as_ref().is_some_and(|old| inherited(old) != inherited(&self.after))
    }

    /// Whether it is a collection that stops being private.
    pub fn becomes_public(&self) -> bool {
        self.before.as_ref().is_some_and(|before| before.metadata.is_private())
            && !self.after.metadata.is_private()
    }

    pub fn had_rule(&self) -> bool {
        self.before.as_ref().is_some_and(|before| before.metadata.rule().is_some())
    }

    /// The PID that it was published under, if it now has another.
    pub fn former_pid(&self) -> Option<&str> {
        let published = self.before.as_ref().filter(|before| before.lifecycle != Lifecycle::Draft);
        published?.pid().filter(|pid| Some(*pid) != self.after.pid())
    }
}

/// Whether it is a collection whose rule changes, or that comes back from a tombstone with one.
pub(super) fn needs_rule_applied(before: Option<&Entity>, after: &Entity) -> bool {
    let earlier = before.and_then(|before| before.metadata.rule());
    let is_revived = before.is_some_and(|old| old.tombstone.is_some()) && after.tombstone.is_none();
    earlier != after.metadata.rule() || (is_revived && earlier.is_some())
}

/// The entities, as they now are, of the changes that meet a condition.
pub(super) fn entities_where(
    changes: &[Changed],
    condition: impl Fn(&Changed) -> bool,
) -> Vec<Arc<Entity>> {
    changes.iter().filter(|one| condition(one)).map(|one| one.after.clone()).collect()
}

/// The same for their keys.
pub(super) fn keys_where(changes: &[Changed], condition: impl Fn(&Changed) -> bool) -> Vec<Key> {
    changes.iter().filter(|one| condition(one)).map(|one| one.after.key).collect()
}
