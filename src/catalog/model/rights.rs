//! The one rule for the access rights that hold on a day. `access/rights.rs` states it again as SQL.
//!
//! 1. An embargo that still holds covers the entity that declares it and all that this owns.
//! 2. Otherwise an entity has the rights that it declares, or else those of its owner.
//! 3. An embargo that has ended counts as open.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::values::{AccessRights, Date};

use super::entity::{Entity, Key};

/// What holds for an entity on one day.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rights {
    /// None where neither it nor an owner declares any.
    pub access: Option<AccessRights>,
    /// When the embargo that decides `access` ends, or has ended.
    pub embargo_until: Option<Date>,
}

/// The day from which an embargo is over, as text that compares with today's date.
pub fn embargo_end(until: Option<&Date>) -> String {
    // `~` sorts after every digit and dash: no date is never, and a year or month lasts to its end.
    match until.map(Date::day) {
        Some(day) if day.len() == 10 => day.to_owned(),
        period => format!("{}~", period.unwrap_or_default()),
    }
}

impl Rights {
    /// `chain` is an entity's owners and then the entity, as from [`Entity::owner_chain`].
    pub(in crate::catalog) fn of<'a>(
        chain: impl IntoIterator<Item = &'a Entity>,
        day: &str,
    ) -> Self {
        chain.into_iter().fold(Self::default(), |above, entity| above.passed_to(entity, day))
    }

    /// The rights of an entity whose owner has these.
    pub(in crate::catalog) fn passed_to(self, entity: &Entity, day: &str) -> Self {
        if let Some(present) = &entity.present_rights {
            return Self::clone(present);
        }
        let (usage, own_end) = (&entity.metadata.usage, entity.embargo_end());
        let is_covered = self.access == Some(AccessRights::Embargoed)
            && own_end <= Some(embargo_end(self.embargo_until.as_ref()));
        match own_end {
            _ if is_covered || usage.access_rights.is_none() => self,
            None => Self { access: usage.access_rights, embargo_until: None },
            Some(end) => Self {
                access: Some(if *end > *day {
                    AccessRights::Embargoed
                } else {
                    AccessRights::Open
                }),
                embargo_until: usage.embargo_until.clone(),
            },
        }
    }

    pub(in crate::catalog) fn are_open(&self) -> bool {
        matches!(self.access, None | Some(AccessRights::Open))
    }
}

impl Entity {
    /// Its project, its dataset and itself, as far as it has those.
    pub(in crate::catalog) fn owner_chain<'a>(
        &'a self,
        owners: &'a HashMap<Key, Arc<Entity>>,
    ) -> impl Iterator<Item = &'a Self> + Clone {
        let above = self.owner_keys().filter_map(move |key| owners.get(&key));
        above.map(Arc::as_ref).chain([self])
    }

    pub(in crate::catalog) fn owner_keys(&self) -> impl Iterator<Item = Key> + Clone {
        let project = self.hidden_with().filter(|project| Some(*project) != self.owner_key);
        project.into_iter().chain(self.owner_key)
    }
}
