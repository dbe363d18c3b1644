//! What only an admin decides: which projects require review, and which earlier versions are withheld.

use std::sync::Arc;

use fonds_entity::{
    Kind,
    tables::{reviewed_project, revision},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};

use crate::catalog::{
    Error, Result, Subject,
    access::{Caller, Role},
    handle::Catalog,
    model::{Entity, find},
    operations::{find_target, write_alone},
    reader::Reader,
};

pub async fn require_review(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    is_required: bool,
) -> Result<Arc<Entity>> {
    caller.require(Role::Admin)?;
    let mut write = write_alone(catalog, caller).await?;
    let project = find_target(&write, id, None).await?;
    if project.kind() != Kind::Project {
        return Err(Error::not_found(Kind::Project, id));
    }
    reviewed_project::Entity::delete_by_id(project.key).exec(&write.db()).await?;
    write
        .db()
        .insert(Vec::from_iter(is_required.then_some(reviewed_project::Model { key: project.key })))
        .await?;
    write.outdate_viewers();
    write.commit().await.map(|()| project)
}

/// False for those who could not propose anyway.
pub async fn requires_review(reader: &Reader, project: &Entity) -> Result<bool> {
    let viewer = reader.viewer().await?;
    let is_marked = reviewed_project::Entity::find_by_id(project.key);
    Ok(reader.caller.has(Role::Contributor) && reader.view(&viewer).db.any(is_marked).await?)
}

/// The version is then seen only by those whose role applies to the entity.
pub async fn withhold_version(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    version: i32,
    is_withheld: bool,
) -> Result<Arc<Entity>> {
    caller.require(Role::Admin)?;
    let mut write = write_alone(catalog, caller).await?;
    let entity =
        find::by_id(write.db(), id).await?.ok_or_else(|| Error::not_found("entity", id))?;
    let Some(row) = revision::Entity::find_by_id((entity.key, version)).one(&write.db()).await?
    else {
        let refusal = match version == entity.version {
            true => Error::Conflict(format!(
                "version {version} of {entity} is the present one: edit it first"
            )),
            false => entity.no_such_version(version),
        };
        return Err(refusal.about(Subject::Argument("version")));
    };
    revision::Entity::update_many()
        .col_expr(
            revision::Column::IsPrivate,
            Expr::val(is_withheld || entity.at(row)?.metadata.is_private()),
        )
        .filter(revision::Column::Key.eq(entity.key))
        .filter(revision::Column::Version.eq(version))
        .exec(&write.db())
        .await?;
    // Cached responses may have the version.
    write.touch(vec![entity.key]).await?;
    write.commit().await.map(|()| entity)
}
