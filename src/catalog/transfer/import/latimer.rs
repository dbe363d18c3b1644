//! What is special about importing the facilities and the registry of Latimer Core.

use fonds_entity::values::REGISTRY;

use super::{Import, store::Candidate};
use crate::{
    catalog::{Error, Result, model::Entity},
    formats::LatimerCore,
};

impl Import<'_> {
    /// The ids of a facility's collection and of the registry are derived, so an unrelated file can
    /// have the same id. Overwriting a facility that way is refused, and the registry gets a warning.
    pub(super) fn check_facility_replacement(
        &mut self,
        candidate: &Candidate,
        entity: &Entity,
    ) -> Result<()> {
        let new = &candidate.entry.metadata;
        if entity.ror().is_some() && LatimerCore::is_other_collection(new, &entity.metadata) {
            return Err(Error::Conflict(format!(
                "`{}` would take the place of `{}` as all that the facility holds: name the institution in `Agents` if it should",
                new.name().unwrap_or_default(),
                entity.name()
            )));
        }
        if let Some(pid) = entity
            .metadata
            .identity
            .pid
            .as_ref()
            .filter(|pid| entity.id == REGISTRY && new.identity.pid.as_ref() != Some(pid))
        {
            let message = format!(
                "it takes the place of the registry `{pid}`, whose facilities stay unless pruned"
            );
            self.outcome.report.notice(self.finding(&candidate.staged), REGISTRY, message);
        }
        Ok(())
    }
}
