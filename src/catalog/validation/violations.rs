//! Collects all that is wrong with a write, and makes one error of it.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{Kind, text::prefix};

use super::library::{Library, profiles_of};
use crate::{
    catalog::{
        Error, Fault, FaultCause, Result, Subject,
        access::View,
        model::{Entity, Key},
    },
    formats::pointer_keys,
    profiles::{Finding, Violation},
};

#[derive(Default)]
pub struct Violations {
    /// For each edited entity, the index of its edit.
    edits: HashMap<Key, usize>,
    /// The minted ids that stand in for refused ones, each with that.
    stand_ins: Vec<(String, String)>,
    /// Conflicts, unknown ids and the like. They decide the error's code.
    refusals: Vec<Fault>,
    /// Malformed values and unknown references, which are wrong under every profile.
    faults: Vec<Fault>,
    of_profiles: Vec<(Arc<Entity>, Violation)>,
    /// How often a profile is not met, beyond what is kept too.
    count: usize,
    ignores_profiles: bool,
}

impl Violations {
    pub fn note_edit(&mut self, entity: &Entity, index: usize) {
        self.edits.insert(entity.key, index);
    }

    /// Notes the refusal in an outcome of an edit, so that the write can go on to find what else is wrong.
    /// An error that is no fault of the input is passed on.
    pub fn tolerate<T>(
        &mut self,
        edit: Option<(usize, Kind)>,
        outcome: Result<T>,
        subject: Subject,
    ) -> Result<Option<T>> {
        match outcome.map_err(|error| error.about(subject)) {
            Err(Error::Invalid { faults, .. })
                if faults.iter().all(|fault| matches!(fault.cause, FaultCause::Refusal(..))) =>
            {
                let room = Fault::MAX - self.refusals.len();
                for mut fault in faults.into_iter().take(room) {
                    (fault.edit, fault.finding.kind) = edit.unzip();
                    self.refusals.push(fault);
                }
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// Faults then name a new entity by the id that was asked for.
    pub fn note_stand_in(&mut self, minted: String, refused: &str) {
        if self.stand_ins.len() < Fault::MAX {
            self.stand_ins.push((minted, prefix(refused, 80).to_owned()));
        }
    }

    /// For a proposal, which may be incomplete.
    pub fn without_profiles() -> Self {
        Self { ignores_profiles: true, ..Self::default() }
    }

    pub fn has_refusals(&self) -> bool {
        !self.refusals.is_empty()
    }

    /// The index of the edit that is about an entity, with the entity's kind.
    pub fn edit_of(&self, entity: &Entity) -> Option<(usize, Kind)> {
        Some((*self.edits.get(&entity.key)?, entity.kind()))
    }

    /// The violation's pointer has the model's names.
    pub fn add_malformed(&mut self, edit: usize, (kind, id): (Kind, &str), violation: Violation) {
        let step = |key: String| match key.parse::<usize>() {
            Ok(index) => format!("[{index}]"),
            Err(_) => format!(".{key}"),
        };
        let field: String = pointer_keys(&violation.pointer).map(step).collect();
        let found = violation.found.as_ref().map_or("blank".to_owned(), |found| {
            format!("`{}`", found.as_str().map_or_else(|| found.to_string(), str::to_owned))
        });
        let (field, expected) = (field.trim_start_matches('.'), &violation.expected);
        let message = format!("{kind} `{id}`: `{field}` is {found}, expected {expected}");
        let finding = Finding { message, ..Finding::about(kind, id).with(violation) };
        self.add_fault(Fault { finding, edit: Some(edit), ..Fault::default() });
    }

    pub fn add_unknown_reference(&mut self, entity: &Entity, id: &str, error: &Error) {
        let expected = "the id of a person or an organization that fits there";
        let violation = Violation::new(String::new(), Some(&id.into()), expected);
        let finding = Finding {
            message: error.to_string(),
            ..Finding::about(entity.kind(), &entity.id).with(violation)
        };
        self.add_fault(self.fault(entity, FaultCause::Reference(id.to_owned()), finding));
    }

    fn add_fault(&mut self, fault: Fault) {
        if self.faults.len() < Fault::MAX {
            self.faults.push(fault);
        }
    }

    fn fault(&self, entity: &Entity, cause: FaultCause, finding: Finding) -> Fault {
        Fault { finding, cause, edit: self.edits.get(&entity.key).copied(), ..Fault::default() }
    }

    /// Adds violations of the entity's profile.
    pub fn add(&mut self, entity: &Arc<Entity>, violations: Vec<Violation>) {
        if self.ignores_profiles {
            return;
        }
        for mut violation in violations {
            // The profile has seen all published members, and the caller may not.
            if ["/records", "/collections"].contains(&violation.pointer.as_str())
                && !violation.is_absence()
            {
                violation.found = Some(vec!["…"].into());
            }
            let mut known = self.of_profiles.iter();
            if known.any(|(other, known)| other.key == entity.key && *known == violation) {
                continue;
            }
            self.count += 1;
            if self.of_profiles.len() < Fault::MAX {
                self.of_profiles.push((entity.clone(), violation));
            }
        }
    }

    pub async fn into_result(mut self, view: View<'_>, library: &Library) -> Result<()> {
        if self.refusals.is_empty() && self.faults.is_empty() && self.count == 0 {
            return Ok(());
        }
        let named = self.of_profiles.iter().map(|(entity, _)| (&**entity, &*entity.profile));
        let named = Vec::from_iter(named);
        let profiles = profiles_of(view, library, &named).await?;
        let mut faults = std::mem::take(&mut self.refusals);
        faults.append(&mut self.faults);
        let total = faults.len() + self.count;
        for ((entity, violation), profile) in self.of_profiles.iter().zip(&profiles) {
            let format = profile.clone().for_kind(entity.kind())?.format;
            let cause = FaultCause::Profile(format, Box::new(entity.metadata.clone()));
            let finding = Finding::about(entity.kind(), &entity.id).with(violation.clone());
            faults.push(self.fault(entity, cause, finding));
        }
        faults.truncate(Fault::MAX);
        for (minted, refused) in &self.stand_ins {
            for Finding { entity, message, .. } in faults.iter_mut().map(|fault| &mut fault.finding)
            {
                entity
                    .iter_mut()
                    .chain([message])
                    .for_each(|text| *text = text.replace(minted, refused));
            }
        }
        let Some(Fault { finding: first, cause, .. }) = faults.first() else { return Ok(()) };
        let code = match cause {
            FaultCause::Value => "BAD_USER_INPUT",
            FaultCause::Reference(_) => "NOT_FOUND",
            FaultCause::Profile(..) => "VALIDATION_FAILED",
            FaultCause::Refusal(error, _) => error.code(),
        };
        let message = match (cause, profiles.first()) {
            (FaultCause::Profile(..), Some(profile)) => {
                let more = (total > 1).then(|| format!(", and {} more in `violations`", total - 1));
                format!(
                    "the profile `{}` is not met: {first}{}. Only a draft may be incomplete",
                    profile.name,
                    more.unwrap_or_default()
                )
            }
            _ => Error::first_of(&first.message, total),
        };
        Err(Error::Invalid { code, message, faults })
    }
}
