//! Lists the profiles, and lets an admin add, delete and assign them.

use std::sync::Arc;

use fonds_entity::{Kind, project, tables::profile};
use sea_orm::{ActiveValue::Set, ColumnTrait, EntityTrait, QueryFilter, sea_query::OnConflict};

use super::target::write_alone;
use crate::{
    catalog::{
        Error, Result,
        access::{Caller, Role},
        handle::Catalog,
        model::{Entity, find},
        reader::Reader,
        write::Revision,
    },
    profiles::{BASIC, DEFAULT, Definition, Profile},
};

const MAX_NAME_BYTES: usize = 64;

pub async fn find_profile(catalog: &Catalog, name: &str) -> Result<Arc<Profile>> {
    catalog.profiles.named(catalog.store.db(), name).await
}

/// The built-in ones first.
pub async fn list_profiles(catalog: &Catalog) -> Result<Vec<Arc<Profile>>> {
    let own = profile::Entity::find().order_by_id_asc().all(&catalog.store.db()).await?;
    let built_in = Profile::built_in_names().map(|name| catalog.profiles.built_in(name));
    built_in
        .chain(
            own.into_iter()
                .map(|stored| catalog.profiles.compile((stored.name, stored.definition))),
        )
        .collect()
}

/// Adds one, or replaces the one of that name.
pub async fn save_profile(
    catalog: &Catalog,
    caller: &Caller,
    name: &str,
    definition: Definition,
) -> Result<Arc<Profile>> {
    caller.require(Role::Admin)?;
    check_is_own(name)?;
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    if !(1..=MAX_NAME_BYTES).contains(&name.len()) || !name.bytes().all(is_plain) {
        return Err(Error::BadInput(format!(
            "`{name:.80}` cannot be the name of a profile: take up to {MAX_NAME_BYTES} letters, digits, dots and hyphens"
        )));
    }
    let stored = serde_json::to_string(&definition)?;
    Profile::define(name, definition).map_err(|error| Error::BadInput(error.to_string()))?;
    let profile = catalog.profiles.compile((name.to_owned(), stored.clone()))?;
    let mut write = write_alone(catalog, caller).await?;
    write.advance_counter();
    let row = profile::ActiveModel { name: Set(name.to_owned()), definition: Set(stored) };
    let replace = OnConflict::column(profile::Column::Name)
        .update_column(profile::Column::Definition)
        .to_owned();
    profile::Entity::insert(row).on_conflict(replace).exec_without_returning(&write.db()).await?;
    write.commit().await.map(|()| profile)
}

pub async fn delete_profile(
    catalog: &Catalog,
    caller: &Caller,
    name: &str,
) -> Result<Arc<Profile>> {
    caller.require(Role::Admin)?;
    check_is_own(name)?;
    let mut write = write_alone(catalog, caller).await?;
    write.advance_counter();
    let profile = catalog.profiles.named(write.db(), name).await?;
    let users = project::Entity::find().filter(project::Column::AssignedProfile.eq(name));
    if let Some(project::Model { id, .. }) = users.one(&write.db()).await? {
        return Err(Error::Conflict(format!(
            "the profile `{name}` is assigned to project `{id}`: assign another first"
        )));
    }
    profile::Entity::delete_by_id(name).exec(&write.db()).await?;
    write.commit().await.map(|()| profile)
}

/// With `None`, each entity of the project is checked by its own profile again.
pub async fn assign_profile(
    catalog: &Catalog,
    caller: &Caller,
    project: &str,
    name: Option<&str>,
) -> Result<Arc<Entity>> {
    caller.require(Role::Admin)?;
    let mut write = write_alone(catalog, caller).await?;
    let found =
        find::by_id(write.db(), project).await?.filter(|found| found.kind() == Kind::Project);
    let project = found.ok_or_else(|| Error::not_found(Kind::Project, project))?;
    if let Some(name) = name {
        project.check_editable()?;
        catalog.profiles.named(write.db(), name).await?;
    }
    let mut revision = Revision::of(project.clone());
    revision.after.assigned_profile = name.map(str::to_owned);
    write.store(vec![revision]).await?;
    write.commit_returning(project.key).await
}

fn check_is_own(name: &str) -> Result<()> {
    match Profile::is_built_in(name) {
        true => Err(Error::Conflict(format!(
            "the profile `{name}` is built in, and stays as it is: add one on top of it"
        ))),
        false => Ok(()),
    }
}

/// The name of the profile that a new entity gets. `wanted` counts only outside any project.
pub fn first_profile<'a>(
    kind: Kind,
    project: Option<&'a Entity>,
    wanted: Option<&'a str>,
) -> &'a str {
    let usual = if kind == Kind::Collection { BASIC } else { DEFAULT };
    project.map(|project| project.profile.as_str()).or(wanted).unwrap_or(usual)
}

/// The profile that checks the entity with the id `of`, or a new one of another kind that this would own.
pub async fn profile_for(reader: &Reader, kind: Kind, of: Option<&str>) -> Result<Arc<Profile>> {
    reader.caller.require(Role::Contributor)?;
    let viewer = reader.viewer().await?;
    let view = reader.view(&viewer);
    let entity = match of {
        Some(id) => Some(view.by_id(id).await?.ok_or_else(|| Error::not_found("entity", id))?),
        None => None,
    };
    let project = view.rows_by_keys(entity.as_ref().and_then(|entity| entity.project_key)).await?;
    let project = project.values().next().map(Arc::as_ref);
    let own = entity
        .as_ref()
        .filter(|entity| entity.kind() == kind)
        .map(|entity| entity.profile.as_str());
    let name = project.and_then(|project| project.assigned_profile.as_deref()).or(own);
    reader.catalog.profiles.named(view.db, name.unwrap_or(first_profile(kind, project, None))).await
}
