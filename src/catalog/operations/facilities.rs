//! Registers and changes the facilities of the registry, and the registry itself.

use std::sync::Arc;

use fonds_entity::{
    Kind, Lifecycle,
    metadata::{Collection, KindFields, Metadata},
    values::{OrganisationalUnit, REGISTRY, Ror},
};

use super::{
    agents::load_merges,
    edit::{Edit, Target, apply_edits, store_edits},
    publish::collect_violations,
    spellings::prune_spellings,
    target::write_to,
};
use crate::{
    catalog::{
        Error, Result,
        access::Caller,
        handle::Catalog,
        model::{Entity, find},
        policies::{
            check_may_change_registry, find_institution, load_registry, publish_institutions,
        },
        validation::Violations,
        write::{Revision, Write},
    },
    formats::{Format, LatimerCore},
};

/// Creates or changes a facility, and returns its collection. The edits' targets say only whether
/// it is new.
pub async fn save_facility(
    catalog: &Catalog,
    caller: &Caller,
    ror: &Ror,
    organization: Edit,
    collection: Edit,
) -> Result<Arc<Entity>> {
    write_to(catalog, caller, [ror.collection_id(), REGISTRY.to_owned()])
        .run(|write| save_facility_in(write, ror, organization.clone(), collection.clone()))
        .await
}

async fn save_facility_in(
    mut write: Write,
    ror: &Ror,
    mut organization: Edit,
    mut collection: Edit,
) -> Result<Arc<Entity>> {
    check_may_change_registry(write.viewer())?;
    let id = ror.collection_id();
    let present = write.view().by_id(&id).await?.filter(|found| found.ror().is_some());
    let holder = choose_holder(&write, ror, present.as_deref()).await?;
    let stored_holder = find::by_id(write.db(), &holder).await?;
    let publish = match &collection.target {
        Target::New { publish, .. } => *publish,
        Target::Existing { .. } => present.as_ref().is_some_and(|present| present.is_active()),
    };
    let is_withdrawn = match &present {
        Some(present) => is_withdrawn(&write, present).await?,
        None => false,
    };
    let withdrawn_holder = stored_holder.clone().filter(|found| found.tombstone.is_some());
    let mut returning = Vec::from_iter(withdrawn_holder.map(Revision::of));
    match (&mut collection.target, present) {
        (Target::New { id: own, .. }, None) => *own = Some(id),
        (Target::New { .. }, Some(present)) if is_withdrawn => {
            returning.push(emptied(present));
            collection.target = Target::Existing { id, expected_version: None };
        }
        (Target::New { .. }, Some(present)) => {
            return Err(Error::Conflict(format!(
                "the facility `{ror}` is registered already, with {present}: use `updateFacility`"
            )));
        }
        (Target::Existing { .. }, None) => {
            return Err(Error::not_found("facility", &ror.to_string()));
        }
        (Target::Existing { .. }, Some(_)) if is_withdrawn => {
            return Err(Error::Conflict(format!(
                "the facility `{ror}` is withdrawn, and a tombstone takes no edits: use `registerFacility`"
            )));
        }
        (Target::Existing { id: own, .. }, Some(_)) => *own = id,
    }
    if !returning.is_empty() {
        check_is_published(ror, publish)?;
        revive(&mut write, returning).await?;
    }
    organization.target = match stored_holder {
        Some(_) => Target::Existing { id: holder.clone(), expected_version: None },
        None => Target::New { id: Some(holder.clone()), publish },
    };
    let (pid, profile) = (ror.url(), Some(LatimerCore.profile()));
    // An organization with an id of its own keeps the PID that it has been cited by.
    if holder == ror.organization_id() {
        organization = organization.then(|metadata| _ = metadata.identity.pid.get_or_insert(pid));
    }
    let mut found = Violations::default();
    store_edits(&mut write, vec![Edit { profile, ..organization }], &mut found).await?;
    let collection = Edit { profile, ..collection }.then(move |metadata| {
        let Some(Collection { group, .. }) = Collection::of_mut(&mut metadata.fields) else {
            return;
        };
        group.facility = Some(holder.into());
        if group.units.is_empty() {
            group.units.push(OrganisationalUnit { is_facility: Some(true), ..Default::default() });
        }
    });
    let saved = store_edits(&mut write, vec![collection], &mut found).await?;
    let key = saved.first().map_or(0, |saved| saved.key);
    let institutions = publish_institutions(&mut write, &[key]).await?;
    collect_violations(&mut write, &institutions, &mut found).await?;
    // An edit may keep what its entity lacked before, and this one was emptied.
    if is_withdrawn {
        collect_violations(&mut write, &saved, &mut found).await?;
    }
    found.into_result(write.view(), &write.profiles()).await?;
    write.finish_deferred().await?;
    write.commit_returning(key).await
}

/// The id of the facility's organization, which may be a tombstone or not exist yet.
async fn choose_holder(write: &Write, ror: &Ror, present: Option<&Entity>) -> Result<String> {
    if let Some(living) = find_institution(write.db(), ror).await? {
        return Ok(living.id.clone());
    }
    let former = present.and_then(Entity::institution).map(str::to_owned);
    let former = former.unwrap_or_else(|| ror.organization_id());
    Ok(load_merges(write.db()).await?.survivor(&former).to_owned())
}

/// Whether its collection or its organization is a tombstone.
async fn is_withdrawn(write: &Write, facility: &Entity) -> Result<bool> {
    let institution = find::by_id(write.db(), facility.institution().unwrap_or_default()).await?;
    Ok(facility.tombstone.is_some() || institution.is_some_and(|found| found.tombstone.is_some()))
}

fn check_is_published(ror: &Ror, publish: bool) -> Result<()> {
    match publish {
        true => Ok(()),
        false => Err(Error::Conflict(format!(
            "the facility `{ror}` was withdrawn, and what was once published cannot be a draft: give `publish: true`"
        ))),
    }
}

/// Of its fields only the PID stays, so that no outdated figure comes back. Its members stay too.
fn emptied(collection: Arc<Entity>) -> Revision {
    let mut revision = Revision::of(collection);
    let metadata = &mut revision.after.metadata;
    let pid = metadata.identity.pid.take();
    *metadata = Metadata::empty(Kind::Collection);
    metadata.identity.pid = pid;
    revision
}

async fn revive(write: &mut Write, mut revisions: Vec<Revision>) -> Result<()> {
    for Revision { after, .. } in &mut revisions {
        (after.lifecycle, after.tombstone, after.edited) = (Lifecycle::Active, None, true);
    }
    prune_spellings(write, &mut revisions).await?;
    write.store(revisions).await.map(drop)
}

/// Makes the registry first, if there is none.
pub async fn update_registry(
    catalog: &Catalog,
    caller: &Caller,
    edit: Edit,
) -> Result<Arc<Entity>> {
    write_to(catalog, caller, [REGISTRY]).run(|write| update_registry_in(write, edit.clone())).await
}

async fn update_registry_in(mut write: Write, edit: Edit) -> Result<Arc<Entity>> {
    check_may_change_registry(write.viewer())?;
    let registry = load_registry(&mut write).await?;
    apply_edits(&mut write, vec![edit]).await?;
    write.commit_returning(registry.key).await
}
