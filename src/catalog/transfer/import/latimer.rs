//! What is special about importing the facilities and the registry of Latimer Core.

use std::sync::Arc;

use fonds_entity::{
    metadata::{Fields, KindFields, Metadata, Organization},
    values::{REGISTRY, Ror},
};

use super::{Import, staging::MappedItem, store::Candidate};
use crate::{
    catalog::{Error, Result, model::Entity, policies::find_institution},
    formats::{Format, LatimerCore},
};

impl Import<'_> {
    /// A file names a facility's organization by its ROR id alone. If an organization with another id
    /// has that ROR id already, the file describes that one.
    pub(super) async fn use_known_organizations(
        &self,
        mut batch: Vec<MappedItem>,
    ) -> Result<Vec<MappedItem>> {
        for (staged, (entry, _)) in &mut batch {
            if staged.format.name() != LatimerCore.name() {
                continue;
            }
            let ror = Ror::of_organization(&entry.id).or_else(|| Ror::of_collection(&entry.id));
            let Some(ror) = ror else { continue };
            let known = find_institution(self.write.db(), &ror).await?;
            let Some(known) = known.filter(|known| known.id != ror.organization_id()) else {
                continue;
            };
            if let Fields::Collection(collection) = &mut entry.metadata.fields {
                Arc::make_mut(collection).group.facility = Some(known.id.clone().into());
            } else {
                (staged.item.id, entry.id) = (known.id.clone(), known.id.clone());
                keep_identifiers(&mut entry.metadata, &known.metadata);
            }
        }
        Ok(batch)
    }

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

/// An organization must still be found by what identified it before.
fn keep_identifiers(new: &mut Metadata, old: &Metadata) {
    new.identity.pid.clone_from(&old.identity.pid);
    if let (Some(new), Some(old)) =
        (Organization::of_mut(&mut new.fields), Organization::of(&old.fields))
    {
        let mut added = std::mem::replace(&mut new.authority_refs, old.authority_refs.clone());
        added.retain(|link| old.authority_refs.iter().all(|known| known.url != link.url));
        new.authority_refs.append(&mut added);
    }
}
