//! Checks entities against profiles, with their computed values.

use std::sync::Arc;

use serde_json::Value;

use super::library::{Library, profiles_of};
use crate::{
    catalog::{
        Result,
        access::View,
        model::Entity,
        read::{Extent, add_computed_values, load_entries},
    },
    formats::Entry,
    profiles::{Profile, Violation},
};

/// Checks each entity against the profile that applies to it.
pub async fn validate_entities(
    view: View<'_>,
    library: &Library,
    entities: &[Arc<Entity>],
) -> Result<Vec<Vec<Violation>>> {
    let named: Vec<_> = entities.iter().map(|entity| (&**entity, &*entity.profile)).collect();
    let subjects = entities.iter().zip(profiles_of(view, library, &named).await?);
    validate_subjects(
        view,
        subjects.map(|(entity, profile)| Subject::stored(entity, profile)).collect(),
    )
    .await
}

/// A missing value is no violation if the catalog can compute it, as it can a roll-up or a PID.
pub async fn validate_subjects(
    view: View<'_>,
    subjects: Vec<Subject<'_>>,
) -> Result<Vec<Vec<Violation>>> {
    let unwritten: Vec<_> = subjects
        .iter()
        .filter(|subject| subject.json.is_none())
        .map(|subject| subject.entity.clone())
        .collect();
    let mut entries = load_entries(view, &unwritten, Extent::Sample).await?.into_iter();
    let mut found = Vec::with_capacity(subjects.len());
    let mut incomplete = Vec::new();
    for Subject { entity, profile, json, checked } in subjects {
        let profile = profile.for_kind(entity.kind())?;
        let format = profile.format;
        let violations = match (checked, json) {
            (Some(violations), _) => violations,
            (None, Some(json)) => profile.check(entity.kind(), json)?,
            (None, None) => {
                let entry = entries.next().unwrap_or_else(|| entity.entry());
                profile.check(entity.kind(), &entity.write(format, &entry)?)?
            }
        };
        if violations.iter().any(Violation::is_absence)
            && (json.is_none() || format.may_leave_to_compute())
        {
            incomplete.push((found.len(), entity, format, entity.entry()));
        }
        found.push(violations);
    }
    let mut pairs: Vec<_> =
        incomplete.iter_mut().map(|(_, entity, _, entry)| (*entity, entry)).collect();
    add_computed_values(view, &mut pairs, Extent::Sample).await?;
    for (index, entity, format, mut entry) in incomplete {
        // All that matters here is that a citation can be generated, so its title stands for it.
        let title = entity.metadata.name().filter(|_| entity.lacks_given_citation());
        entry.computed.citation = title.map(String::from);
        let (plain, computed) =
            (format.write(&Entry::new(&entry.id, entry.metadata.clone())), format.write(&entry));
        let is_computed = |pointer: &str| computed.pointer(pointer) != plain.pointer(pointer);
        found[index]
            .retain(|violation| !(violation.is_absence() && is_computed(&violation.pointer)));
    }
    Ok(found)
}

/// An entity to check.
pub struct Subject<'a> {
    pub entity: &'a Arc<Entity>,
    pub profile: Arc<Profile>,
    /// The entity's JSON in an imported file. Without it, the JSON is written from the model.
    pub json: Option<&'a Value>,
    /// What the profile has found in that JSON, if it has checked it already.
    pub checked: Option<Vec<Violation>>,
}

impl<'a> Subject<'a> {
    pub fn stored(entity: &'a Arc<Entity>, profile: Arc<Profile>) -> Self {
        Self { entity, profile, json: None, checked: None }
    }
}
