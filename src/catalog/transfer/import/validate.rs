//! Reports what an import's files lack: violations of their profile, and references that lead nowhere.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind,
    metadata::Fields,
    tables::{entity, member},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::Expr};

use super::{Import, store::Candidate};
use crate::{
    catalog::{
        Error, Result,
        model::{Entity, find},
        operations::check_scope_is_published,
        read::{Extent, add_computed_values},
        validation::{
            IdentifierWarning, Subject, check_identifiers, dating_warning, profiles_of,
            validate_subjects,
        },
    },
    formats::{Entry, child_pointer},
    profiles::{Finding, Profile, Violation},
};

type Stored = HashMap<String, Arc<Entity>>;

impl Import<'_> {
    /// Reads a staged batch again, together with the entities that it was stored as.
    pub(super) async fn reload_batch(
        &self,
        kind: Kind,
        number: i64,
    ) -> Result<(Vec<Candidate>, Stored)> {
        let batch = self.use_known_organizations(self.staging.batch(kind, number).await?).await?;
        let batch = batch.into_iter().filter(|(staged, _)| !staged.is_repeat);
        let candidates: Vec<_> = batch.map(|staged| self.candidate(staged)).collect();
        let stored = find::holders_of_ids(
            self.write.db(),
            &candidates.iter().map(|candidate| &candidate.entry.id).collect::<Vec<_>>(),
        )
        .await?;
        Ok((candidates, stored))
    }

    /// Containers are validated last, when all that rolls up into them has been stored.
    pub(super) async fn validate_containers(&mut self) -> Result<()> {
        self.write.published().await?;
        for kind in Kind::ALL.into_iter().filter(|kind| kind.is_container()) {
            for number in self.staging.batches(kind) {
                let (candidates, stored) = self.reload_batch(kind, number).await?;
                self.validate_batch(&candidates, &stored).await?;
                for candidate in &candidates {
                    if let Some(container) = stored.get(&candidate.entry.id) {
                        self.validate_contents(container, candidate).await?;
                        self.save_rollup_hash(container).await?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Lets an export tell whether the computed values that a file came with still hold.
    async fn save_rollup_hash(&self, container: &Arc<Entity>) -> Result<()> {
        let Some(mut origin) =
            container.origin()?.filter(|origin| origin.rolled_up.as_deref() == Some(""))
        else {
            return Ok(());
        };
        let mut entry = Entry::new(&container.id, container.metadata.clone());
        add_computed_values(
            self.write.published_records(),
            &mut [(container, &mut entry)],
            Extent::Whole,
        )
        .await?;
        origin.rolled_up = Some(entry.computed.rollup_hash());
        entity::Entity::update_many()
            .col_expr(entity::Column::Origin, Expr::value(serde_json::to_string(&origin)?))
            .filter(entity::Column::Key.eq(container.key))
            .exec(&self.write.db())
            .await?;
        Ok(())
    }

    /// Tells what an import of drafts cannot keep from the public.
    pub(super) async fn warn_of_published_changes(&mut self) -> Result<()> {
        if !self.options.draft {
            return Ok(());
        }
        let mut holders = Vec::from_iter(
            find::by_keys(self.write.db(), self.write.changed_containers()).await?.into_values(),
        );
        holders.retain(|holder| holder.is_active() && self.sees(holder));
        holders.sort_by_key(|holder| holder.key);
        for holder in holders {
            let message = "it is published, so its list changes at once in spite of --draft";
            self.outcome.report.notice(Finding::about(holder.kind(), &holder.id), message, message);
        }
        let agents = self.outcome.entities.iter().filter(|(kind, _)| kind.is_agent());
        if let count @ 1.. = agents.map(|(_, counts)| counts.created).sum::<u64>() {
            let message = format!(
                "persons and organizations are never drafts, so the new ones are public at once: {count} in all"
            );
            self.outcome.report.notice(Finding::default(), "public agents", message);
        }
        Ok(())
    }

    pub(super) fn validate_envelopes(&mut self) -> Result<()> {
        for file in &self.staging.files {
            for notice in &file.notices {
                let topic = fonds_entity::text::prefix(notice, 16);
                self.outcome.report.notice(Finding::default().in_file(&file.label), topic, notice);
            }
            if file.is_empty && file.deletions.as_ref().is_none_or(|all| all.ids.is_empty()) {
                self.outcome.report.notice(
                    Finding::default().in_file(&file.label),
                    "empty",
                    "it holds no entities, so it adds and prunes nothing",
                );
            }
            let profile =
                self.options.profile.clone().map_or_else(|| Profile::of(file.format), Ok)?;
            if let Some(document) =
                file.envelope.get("document").filter(|_| profile.reads(file.format))
            {
                for violation in profile.check_envelope(document)? {
                    self.outcome
                        .report
                        .violation(Finding::default().in_file(&file.label), violation);
                }
            }
        }
        Ok(())
    }

    /// Validates entities as their files have them, even those that were skipped as unchanged.
    pub(super) async fn validate_batch(
        &mut self,
        candidates: &[Candidate],
        stored: &Stored,
    ) -> Result<()> {
        let pairs: Vec<_> = candidates
            .iter()
            .filter_map(|candidate| Some((candidate, stored.get(&candidate.entry.id)?)))
            .collect();
        self.validate_identifiers(&pairs).await?;
        let named: Vec<_> = pairs
            .iter()
            .map(|(candidate, entity)| (&***entity, candidate.staged.format.profile_of(&entity.id)))
            .collect();
        let profiles = match &self.options.profile {
            Some(asked) => vec![asked.clone(); pairs.len()],
            None => {
                profiles_of(self.write.published_records(), &self.write.profiles(), &named).await?
            }
        };
        let mut subjects = Vec::new();
        for (&(candidate, entity), profile) in pairs.iter().zip(profiles) {
            let is_as_in_file = profile.reads(candidate.staged.format);
            let checked = candidate.checked.as_ref().filter(|(own, _)| Arc::ptr_eq(own, &profile));
            subjects.push(Subject {
                entity,
                checked: checked.map(|(_, violations)| violations.clone()),
                profile,
                json: is_as_in_file.then_some(&candidate.staged.item.json),
            });
        }
        let as_in_file: Vec<_> = subjects.iter().map(|subject| subject.json.is_some()).collect();
        let violations = validate_subjects(self.write.published_records(), subjects).await?;
        for (((candidate, entity), mut violations), as_in_file) in
            pairs.into_iter().zip(violations).zip(as_in_file)
        {
            let format = candidate.staged.format;
            // A row need not repeat what its record has.
            if as_in_file
                && format.spreadsheet().is_some()
                && violations.iter().any(Violation::is_absence)
            {
                let written = format.write(&Entry::new(&entity.id, entity.metadata.clone()));
                let whole = format.with_standard_keys(&written).unwrap_or(written);
                violations.retain(|one| !one.is_absence() || whole.pointer(&one.pointer).is_none());
            }
            self.report(candidate, violations, as_in_file);
        }
        self.validate_references(candidates).await
    }

    async fn validate_identifiers(&mut self, pairs: &[(&Candidate, &Arc<Entity>)]) -> Result<()> {
        let entities = Vec::from_iter(pairs.iter().map(|(_, entity)| *entity));
        let warnings = check_identifiers(self.write.view(), &entities).await?;
        for ((candidate, _), warnings) in pairs.iter().zip(warnings) {
            for IdentifierWarning { topic, message } in warnings {
                self.outcome.report.notice(self.finding(&candidate.staged), &topic, message);
            }
        }
        Ok(())
    }

    fn report(&mut self, candidate: &Candidate, mut violations: Vec<Violation>, as_in_file: bool) {
        let (staged, place) = (&candidate.staged, self.finding(&candidate.staged));
        let warns_of_extras = !staged.format.expects_extras(staged.item.kind);
        let report = &mut self.outcome.report;
        // The reader knows better than a schema why it could not read a value.
        let unreadable = &candidate.remarks.unreadable;
        violations.retain(|violation| {
            unreadable.iter().all(|(pointer, ..)| *pointer != violation.pointer)
        });
        for (pointer, found, expected) in unreadable {
            report.violation(
                place.clone(),
                Violation::new(staged.locate(pointer), Some(found), expected),
            );
        }
        for (name, _) in candidate.remarks.unknown.iter().filter(|_| warns_of_extras) {
            let pointer =
                if name.starts_with('/') { name.clone() } else { child_pointer("", name) };
            if violations.iter().all(|violation| violation.pointer != pointer) {
                let topic = Violation::new(pointer.clone(), None, "").pattern();
                report.notice(
                    place.clone(),
                    &topic,
                    format!("{} is unknown, and is kept in `extras`", staged.locate(&pointer)),
                );
            }
        }
        for mut violation in violations {
            if as_in_file {
                violation.pointer = staged.locate(&violation.pointer);
            }
            report.violation(place.clone(), violation);
        }
        for pointer in &candidate.remarks.dangling {
            let message = format!(
                "{} refers to nothing in the file; the reference is kept",
                staged.locate(pointer)
            );
            report.notice(place.clone(), "dangling", message);
        }
        for (pointer, advice) in &candidate.remarks.advice {
            report.notice(place.clone(), advice, format!("{} {advice}", staged.locate(pointer)));
        }
        // A table's reader warns by itself, since it knows the column.
        if staged.format.spreadsheet().is_none()
            && let Some(message) = dating_warning(&candidate.entry.metadata)
        {
            report.notice(place.clone(), "dating", message);
        }
        if let Some(warning) = &staged.item.warning {
            let row = staged.format.spreadsheet().map(|_| format!("{}: ", staged.item.pointer));
            report.notice(place, warning, row.unwrap_or_default() + warning);
        }
    }

    async fn validate_references(&mut self, candidates: &[Candidate]) -> Result<()> {
        let references =
            candidates.iter().flat_map(|candidate| candidate.entry.metadata.references());
        let unseen: HashSet<&str> =
            references.map(|(_, id)| id).filter(|id| !self.agents.contains_key(*id)).collect();
        let unseen = Vec::from_iter(unseen);
        let found = find::holders_of_ids(self.write.db(), &unseen).await?;
        // A reference would bring a hidden agent into view.
        self.check_sees(found.values())?;
        self.agents.extend(found.into_iter().map(|(id, agent)| (id, agent.kind())));
        for candidate in candidates {
            for (reference_kind, id) in candidate.entry.metadata.references() {
                if !self.agents.get(id).is_some_and(|kind| reference_kind.accepts(*kind)) {
                    let message = format!(
                        "its {} `{id}` is no {} in the catalog; the reference is kept",
                        reference_kind.code(),
                        reference_kind.target()
                    );
                    self.outcome.report.notice(
                        self.finding(&candidate.staged),
                        reference_kind.code(),
                        message,
                    );
                }
            }
        }
        Ok(())
    }

    async fn validate_contents(&mut self, container: &Entity, candidate: &Candidate) -> Result<()> {
        let (db, place) = (self.write.db(), self.finding(&candidate.staged));
        let awaited = member::Entity::find()
            .filter(member::Column::HolderKey.eq(container.key))
            .filter(member::Column::EntityKey.is_null())
            .filter(member::Column::Location.is_null())
            .order_by_asc(member::Column::Rank)
            .select_only()
            .columns([member::Column::Kind, member::Column::Id]);
        let mut absent: Vec<(Option<Kind>, String)> = if container.kind() == Kind::Dataset {
            Vec::new()
        } else {
            awaited.into_tuple().all(&db).await?
        };

        for (kind, ids) in [
            (Kind::Dataset, &candidate.named_datasets),
            (Kind::Record, &candidate.entry.links.records),
        ] {
            let (found, brought) = (
                find::holders_of_ids(db, ids).await?,
                self.staging.staged_ids(ids.iter().map(String::as_str).collect()).await?,
            );
            // A record of this import that names another dataset has had its warning.
            let is_elsewhere = |entity: &Entity| {
                entity.project_key != container.project_key
                    || (entity.owner_key != Some(container.key) && !brought.contains(&entity.id))
            };
            for id in ids {
                match found.get(id).filter(|entity| entity.kind() == kind && self.sees(entity)) {
                    None => absent.push((Some(kind), id.clone())),
                    Some(entity)
                        if is_elsewhere(entity) && !entity.edited && entity.is_active() =>
                    {
                        let owner =
                            find::by_key(db, entity.owner_key.unwrap_or(entity.key)).await?;
                        let error = Error::Conflict(format!(
                            "{container} lists {entity}, which belongs to {owner}: it can be in one only"
                        ));
                        return Err(error.at(self.staging.place(&candidate.staged)));
                    }
                    Some(_) => {}
                }
            }
        }
        for (kind, id) in absent {
            let kind = kind.map_or("member".to_owned(), |kind| kind.to_string());
            let message = format!(
                "it lists {kind} `{id}`, which is not in the catalog; the reference is kept"
            );
            self.outcome.report.notice(place.clone(), &kind, message);
        }

        let scope = check_scope_is_published(self.write.view(), container).await;
        scope.map_err(|error| error.at(self.staging.place(&candidate.staged)))?;
        for id in container.metadata.rule().iter().flat_map(|rule| rule.projects.iter()) {
            if find::holder_of_id(db, id)
                .await?
                .is_none_or(|project| project.kind() != Kind::Project || !self.sees(&project))
            {
                let message = format!(
                    "its rule selects from project `{}`, which is not in the catalog",
                    id.as_str()
                );
                self.outcome.report.notice(place.clone(), "scope", message);
            }
        }

        if let Fields::Project(project) = &container.metadata.fields
            && let Some(code) = &project.shortcode
            && let Some(other) = find::by_shortcode(db, code).await?.first()
            && other.key != container.key
            && self.sees(other)
        {
            let message = format!("its shortcode `{code}` is also that of {other}");
            self.outcome.report.notice(place, "shortcode", message);
        }
        Ok(())
    }
}
