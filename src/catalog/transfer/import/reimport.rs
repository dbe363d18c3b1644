//! Decides what an import does to an entity that is in the catalog already.

use std::sync::Arc;

use fonds_entity::Lifecycle;

use super::{Import, sources::Entries, store::Candidate};
use crate::catalog::{
    Result,
    model::{Entity, Key},
    read::{Extent, add_computed_values, load_entries},
    write::Revision,
};

#[derive(PartialEq)]
pub enum Reimport {
    /// It is skipped, so that edits survive.
    Unchanged,
    /// Only the file around it has changed: it takes its place or list again, and keeps its edits.
    Rearranged,
    Changed,
}

impl Import<'_> {
    pub(super) async fn compare_with_stored(
        &mut self,
        candidate: &Candidate,
        entity: &Arc<Entity>,
        (source, hash): (Key, &str),
        entries: &Entries,
    ) -> Result<Reimport> {
        let place = self.finding(&candidate.staged);
        if self.stays_tombstone(candidate, entity, source) {
            return Ok(Reimport::Unchanged);
        }
        let last_written =
            entity.origin()?.and_then(|origin| entries.hash(entity.key, origin.source_key));
        let content = |hash: &str| hash.split(' ').next().map(str::to_owned);
        Ok(match entries.hash(entity.key, source).or(last_written) {
            Some(earlier)
                if earlier == hash
                    && (entity.tombstone.is_none()
                        || candidate.entry.status == Some(Lifecycle::Tombstone)) =>
            {
                if last_written.is_some_and(|last| last != hash) {
                    self.outcome.report.notice(place, "overridden", "it is unchanged and is skipped, but another source has overridden it since");
                }
                Reimport::Unchanged
            }
            Some(earlier) if content(earlier) == content(hash) && last_written == Some(earlier) => {
                Reimport::Rearranged
            }
            _ if self.is_own_export(candidate, entity).await? => Reimport::Unchanged,
            _ => Reimport::Changed,
        })
    }

    /// Only the source that has pruned an entity can bring it back.
    pub(super) fn stays_tombstone(
        &mut self,
        candidate: &Candidate,
        entity: &Entity,
        source: Key,
    ) -> bool {
        let stays = entity.tombstone.as_ref().is_some_and(|own| own.pruned_by != Some(source));
        if stays && candidate.entry.status != Some(Lifecycle::Tombstone) {
            let place = self.finding(&candidate.staged);
            self.outcome.report.notice(place, "tombstone", "it is a tombstone here, and stays one");
        }
        stays
    }

    /// Whether it is an immutable collection as an export writes it. The computed values in that
    /// would pass for changes, which such a collection refuses.
    async fn is_own_export(&mut self, candidate: &Candidate, entity: &Arc<Entity>) -> Result<bool> {
        let allowed = entity.metadata.collection().map(|collection| &collection.capabilities);
        if allowed
            .is_none_or(|allowed| allowed.properties_are_mutable && allowed.membership_is_mutable)
        {
            return Ok(false);
        }
        let (format, given, site) =
            (candidate.staged.format, &candidate.staged.item.json, self.site.clone());
        let view = self.write.published().await?;
        let Some(mut entry) =
            load_entries(view, std::slice::from_ref(entity), Extent::Whole).await?.pop()
        else {
            return Ok(false);
        };
        entry.computed.site = Some(site);
        if entity.write(format, &entry)? == *given {
            return Ok(true);
        }
        add_computed_values(view, &mut [(entity, &mut entry)], Extent::Whole).await?;
        // A generated citation depends on the release and the address of the installation that wrote it.
        let is_generated = entity.metadata.usage.how_to_cite.is_none();
        entry.computed.citation =
            given["howToCite"].as_str().filter(|_| is_generated).map(str::to_owned);
        Ok(format.write(&entry) == *given)
    }

    /// An entity is published unless its source says otherwise. A published one never becomes a draft.
    pub(super) fn set_status(
        &mut self,
        revision: &mut Revision,
        candidate: &mut Candidate,
        source: Key,
    ) {
        let (place, Revision { before, after }) = (self.finding(&candidate.staged), revision);
        let entry = &mut candidate.entry;
        match entry.status {
            Some(Lifecycle::Draft)
                if before.as_ref().is_some_and(|before| before.lifecycle != Lifecycle::Draft) =>
            {
                self.outcome.report.notice(
                    place,
                    "draft",
                    "it has been published here, and does not become a draft again",
                );
            }
            Some(Lifecycle::Draft) => after.lifecycle = Lifecycle::Draft,
            Some(Lifecycle::Tombstone) => {
                let tombstone = entry.tombstone.get_or_insert_default();
                if tombstone.date == 0 {
                    tombstone.date = self.write.now();
                }
                if tombstone.reason.is_empty() {
                    tombstone.reason = "Its source marks it as a tombstone.".to_owned();
                }
                let named = tombstone.parties.iter().find_map(|party| party.name.clone());
                (tombstone.agent, tombstone.pruned_by) =
                    (named.unwrap_or_else(|| self.write.author()), Some(source));
                (after.lifecycle, after.tombstone) =
                    (Lifecycle::Tombstone, Some(tombstone.clone()));
            }
            _ => {}
        }
        // The spelling is taken from the entry, which must therefore match what an export writes.
        entry.status = Some(after.lifecycle);
    }

    pub(super) fn overwrite(
        &mut self,
        candidate: &mut Candidate,
        entity: Arc<Entity>,
        how: Reimport,
        source: Key,
    ) -> Result<Revision> {
        self.check_facility_replacement(candidate, &entity)?;
        candidate.staged.format.keep_unsupported_fields(&mut candidate.entry, &entity.metadata)?;
        let mut revision = Revision::of(entity.clone());
        if !self.options.draft || entity.lifecycle != Lifecycle::Draft {
            (revision.after.lifecycle, revision.after.tombstone) = (Lifecycle::Active, None);
        }
        if how == Reimport::Rearranged {
            return Ok(revision);
        }
        let after = &mut revision.after;
        (after.metadata, after.edited) = (candidate.entry.metadata.clone(), false);
        if entity.metadata != after.metadata || candidate.entry.links.members.is_some() {
            self.warn_of_override(candidate, &entity, source)?;
        }
        Ok(revision)
    }

    pub(super) fn warn_of_override(
        &mut self,
        candidate: &Candidate,
        entity: &Entity,
        source: Key,
    ) -> Result<()> {
        self.note_change_of(entity);
        let overridden = match entity.origin()? {
            _ if entity.edited => "edits made in the catalog",
            Some(origin) if origin.source_key != source => "what another source said",
            _ => return Ok(()),
        };
        let place = self.finding(&candidate.staged);
        self.outcome.report.notice(place, overridden, format!("this overrides {overridden}"));
        Ok(())
    }
}
