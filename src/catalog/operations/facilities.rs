//! Registers and changes the facilities of the registry, and the registry itself.

use std::sync::Arc;

use fonds_entity::{
    metadata::{Collection, KindFields},
    values::{OrganisationalUnit, Ror},
};

use super::{
    edit::{Edit, Target, apply_edits},
    publish::collect_violations,
    target::begin_write,
};
use crate::{
    catalog::{
        Error, Result,
        access::Caller,
        handle::Catalog,
        model::{Entity, find},
        policies::{check_may_change_registry, load_registry, publish_institutions},
        validation::Violations,
    },
    formats::{Format, LatimerCore},
};

/// Creates or changes a facility, and returns its collection. The edits' targets say only whether
/// it is new.
pub async fn save_facility(
    catalog: &Catalog,
    caller: &Caller,
    ror: &Ror,
    mut organization: Edit,
    mut collection: Edit,
) -> Result<Arc<Entity>> {
    let mut write = begin_write(catalog, caller).await?;
    check_may_change_registry(write.viewer())?;
    let id = ror.collection_id();
    let present = write.view().by_id(&id).await?.filter(|found| found.ror().is_some());
    let holder = present.as_ref().and_then(|present| present.institution());
    let holder = holder.map_or_else(|| ror.organization_id(), str::to_owned);
    let publish = match &present {
        Some(present) => present.is_active(),
        None => matches!(collection.target, Target::New { publish: true, .. }),
    };
    match (&mut collection.target, present) {
        (Target::New { .. }, Some(present)) => {
            present.check_editable()?;
            return Err(Error::Conflict(format!(
                "the facility `{ror}` is registered already, with {present}: use `updateFacility`"
            )));
        }
        (Target::Existing { .. }, None) => {
            return Err(Error::not_found("facility", &ror.to_string()));
        }
        (Target::New { id: own, .. }, None) => *own = Some(id),
        (Target::Existing { id: own, .. }, _) => *own = id,
    }
    organization.target = match find::by_id(write.db(), &holder).await? {
        Some(_) => Target::Existing { id: holder.clone(), expected_version: None },
        None => Target::New { id: Some(holder.clone()), publish },
    };
    let (pid, profile) = (ror.url(), Some(LatimerCore.profile()));
    let organization = Edit { profile, ..organization }
        .then(|metadata| _ = metadata.identity.pid.get_or_insert(pid));
    apply_edits(&mut write, vec![organization]).await?;
    let collection = Edit { profile, ..collection }.then(move |metadata| {
        let Some(Collection { group, .. }) = Collection::of_mut(&mut metadata.fields) else {
            return;
        };
        group.facility = Some(holder.into());
        if group.units.is_empty() {
            group.units.push(OrganisationalUnit { is_facility: Some(true), ..Default::default() });
        }
    });
    let saved = apply_edits(&mut write, vec![collection]).await?;
    let (key, mut found) = (saved.first().map_or(0, |saved| saved.key), Violations::default());
    let institutions = publish_institutions(&mut write, &[key]).await?;
    collect_violations(&mut write, &institutions, &mut found).await?;
    found.into_result(write.view(), &catalog.profiles).await?;
    write.finish_deferred().await?;
    write.commit_returning(key).await
}

/// Makes the registry first, if there is none.
pub async fn update_registry(
    catalog: &Catalog,
    caller: &Caller,
    edit: Edit,
) -> Result<Arc<Entity>> {
    let mut write = begin_write(catalog, caller).await?;
    check_may_change_registry(write.viewer())?;
    let registry = load_registry(&mut write).await?;
    apply_edits(&mut write, vec![edit]).await?;
    write.commit_returning(registry.key).await
}
