//! Finds the entity that an operation is about, and checks that the operation may go ahead.

use std::sync::Arc;

use crate::catalog::{
    Error, Result, Subject,
    access::{Caller, View},
    handle::Catalog,
    model::{Entity, find},
    policies::POLICIES,
    store::Wanted,
    write::{Attempts, Write},
};

/// A write under all policies, which begins with these locks.
pub fn attempts<'a>(catalog: &'a Catalog, caller: &'a Caller, wanted: Wanted) -> Attempts<'a> {
    Attempts::new(catalog, caller, &POLICIES, wanted)
}

/// The same for a write that is likely to change the entities with these ids.
pub fn write_to<'a>(
    catalog: &'a Catalog,
    caller: &'a Caller,
    ids: impl IntoIterator<Item: Into<String>>,
) -> Attempts<'a> {
    attempts(
        catalog,
        caller,
        Wanted { ids: ids.into_iter().map(Into::into).collect(), ..Wanted::default() },
    )
}

/// Starts a write that reaches across the catalog, and so runs alone.
pub async fn write_alone(catalog: &Catalog, caller: &Caller) -> Result<Write> {
    attempts(catalog, caller, Wanted { runs_alone: true, ..Wanted::default() }).begin().await
}

/// Finds an entity that the caller may change, at the version that the caller expects.
pub async fn find_target(
    write: &Write,
    id: &str,
    expected_version: Option<i32>,
) -> Result<Arc<Entity>> {
    // It is not redacted, since what is withheld from the caller would then be lost in the write.
    let entity = find::by_id(write.db(), id).await?.filter(|entity| write.viewer().sees(entity));
    let entity = entity.ok_or_else(|| Error::not_found("entity", id).about(Subject::Target))?;
    write.authorize(&entity).await?;
    entity.check_editable().map_err(|error| error.about(Subject::Target))?;
    check_version(&entity, expected_version)?;
    Ok(entity)
}

/// Refuses an id that `user` has already. The error names that entity only if the caller sees it.
pub fn check_is_free(view: View<'_>, user: Option<&Entity>) -> Result<()> {
    let Some(user) = user else { return Ok(()) };
    let name = if view.viewer.sees(user) { user.to_string() } else { "something else".to_owned() };
    Err(Error::Conflict(format!(
        "the id `{}` is taken by {name}: choose another, or leave it out to have one minted",
        user.id
    )))
}

pub fn check_version(entity: &Entity, expected: Option<i32>) -> Result<()> {
    match expected {
        Some(expected) if expected != entity.version => Err(Error::Conflict(format!(
            "{entity} is at version {}, not {expected}: read it again and retry",
            entity.version
        ))
        .about(Subject::ExpectedVersion)),
        _ => Ok(()),
    }
}
