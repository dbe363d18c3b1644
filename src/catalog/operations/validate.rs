//! Tells what a stored entity or a whole project lacks for a profile, and changes nothing.

use std::sync::Arc;

use fonds_entity::{Kind, Lifecycle};

use crate::{
    catalog::{
        Error, Result,
        access::{Role, View, Viewer},
        model::{Entity, TEST_NAAN, find},
        read::redact_for_export,
        reader::Reader,
        resources::allow_fan_out,
        validation::{
            IdentifierWarning, Library, Subject, check_identifiers, dating_warning,
            validate_entities, validate_subjects,
        },
    },
    profiles::{Finding, Profile, Report, Violation},
};

#[derive(Default)]
pub struct Validation {
    pub entities: u64,
    pub report: Report,
}

/// A report quotes values, so it is for those who may change the entity. With `and_contents`, a
/// project comes with all that it owns, drafts too.
pub async fn validate_stored(
    reader: &Reader,
    id: &str,
    profile: Option<Arc<Profile>>,
    and_contents: bool,
) -> Result<Validation> {
    reader.caller.require(Role::Editor)?;
    // A cached row may have an outdated source spelling.
    let viewer = Viewer::clone(&*reader.viewer().await?).with_snapshot(None);
    let view = reader.view(&viewer);
    let root = view.by_id(id).await?.ok_or_else(|| Error::not_found("entity", id))?;
    if root.project_key.is_some() && !viewer.is_own(&root) {
        return Err(Error::Forbidden(format!(
            "`{}` may not validate {root}: it belongs to a project that the token is not bound to",
            reader.caller.name
        )));
    }
    let mut validation = Validation::default();
    validation.add(view, &reader.catalog.profiles, vec![root.clone()], profile.as_ref()).await?;
    for kind in [Kind::Dataset, Kind::Collection, Kind::Record].into_iter().filter(|_| and_contents)
    {
        allow_fan_out();
        let mut after = 0;
        while let batch =
            find::owned_by(view.db, &root, kind, after, |table| viewer.condition(table)).await?
            && let Some(last) = batch.last()
        {
            after = last.key;
            validation.add(view, &reader.catalog.profiles, batch, profile.as_ref()).await?;
        }
    }
    Ok(validation)
}

/// Without `asked`, each entity is checked against its own profile.
pub async fn violations_against(
    view: View<'_>,
    library: &Library,
    entities: &[Arc<Entity>],
    asked: Option<&Arc<Profile>>,
) -> Result<Vec<Vec<Violation>>> {
    // Publishing mints an ARK, so a draft does not lack a PID.
    let with_pid = |entity: &Arc<Entity>| match entity.lifecycle {
        Lifecycle::Draft if entity.pid().is_none() => Arc::new(Entity {
            minted_pid: Some(format!("ark:/{TEST_NAAN}/draft")),
            ..Entity::clone(entity)
        }),
        _ => entity.clone(),
    };
    let entities = &Vec::from_iter(entities.iter().map(with_pid));
    match asked {
        Some(asked) => {
            let subject = |entity| Subject::stored(entity, asked.clone());
            validate_subjects(view, entities.iter().map(subject).collect()).await
        }
        None => validate_entities(view, library, entities).await,
    }
}

impl Validation {
    async fn add(
        &mut self,
        view: View<'_>,
        library: &Library,
        entities: Vec<Arc<Entity>>,
        asked: Option<&Arc<Profile>>,
    ) -> Result<()> {
        let entities = redact_for_export(view, &entities).await?;
        let violations = violations_against(view, library, &entities, asked).await?;
        self.entities += entities.len() as u64;
        let warnings = check_identifiers(view, &Vec::from_iter(&entities)).await?;
        for (entity, warnings) in entities.iter().zip(warnings) {
            for IdentifierWarning { topic, message } in warnings {
                self.report.notice(Finding::about(entity.kind(), &entity.id), &topic, message);
            }
            if let Some(message) = dating_warning(&entity.metadata) {
                self.report.notice(Finding::about(entity.kind(), &entity.id), "dating", message);
            }
        }
        for (entity, violations) in entities.iter().zip(violations) {
            for violation in violations {
                self.report.violation(Finding::about(entity.kind(), &entity.id), violation);
            }
        }
        Ok(())
    }
}
