//! Gives DOIs to entities, and tells where they stand.

use std::{slice, sync::Arc};

use fonds_entity::{
    Kind,
    tables::{
        doi::{self, State},
        doi_project,
    },
};
use sea_orm::{ActiveValue::Set, ColumnTrait, EntityTrait, QueryFilter};

use crate::{
    catalog::{
        Error, Result, Subject,
        access::{Caller, Role, View},
        handle::Catalog,
        model::{Entity, random_name},
        operations::{find_target, write_alone, write_to},
        read::describe,
        reader::Reader,
        settings::DataCiteAccount,
        write::{Revision, Write},
    },
    formats::{DOI_RESOLVER, Description, Scheme},
};

/// Of the part of a DOI after its prefix.
const SUFFIX_LENGTH: usize = 12;

/// An entity's standing with DataCite.
pub struct DoiStatus {
    pub row: Option<doi::Model>,
    /// What DataCite requires and it lacks.
    pub lacks: Vec<&'static str>,
}

fn account(catalog: &Catalog) -> Result<&DataCiteAccount> {
    catalog.settings.datacite.as_ref().ok_or_else(|| {
        Error::BadInput(
            "this server has no DataCite account: start it with --datacite-repository".to_owned(),
        )
    })
}

pub(super) async fn description(
    catalog: &Catalog,
    view: View<'_>,
    entity: &Arc<Entity>,
) -> Result<Description> {
    let site = catalog.site().cloned().unwrap_or_default();
    let mut all = describe(view, slice::from_ref(entity), &site, catalog.name()).await?;
    all.pop().ok_or_else(|| Error::internal("an entity has no description"))
}

pub(super) fn lacks_in_words(lacks: &[&str]) -> String {
    format!("DataCite requires {}", lacks.join("; "))
}

/// Why it cannot get one, if its kind or its state says so.
pub(super) fn obstacle(catalog: &Catalog, entity: &Entity) -> Option<String> {
    let named = entity.named(&catalog.site().cloned().unwrap_or_default());
    match named.pid.iter().chain(&named.other_pids).find(|pid| pid.scheme == Scheme::Doi) {
        _ if entity.kind().is_agent() || entity.tombstone.is_some() => Some(format!(
            "{entity} cannot get a DOI: give one to a project, a dataset, a collection or a record that is not withdrawn"
        )),
        Some(own) => Some(format!("{entity} has the DOI {} already", own.value)),
        None => None,
    }
}

/// For an entity that has one from here already, it only has DataCite told again.
pub async fn register_doi(catalog: &Catalog, caller: &Caller, id: &str) -> Result<doi::Model> {
    write_to(catalog, caller, [id]).run(|write| register_in(catalog, write, id)).await
}

async fn register_in(catalog: &Catalog, mut write: Write, id: &str) -> Result<doi::Model> {
    let entity = find_target(&write, id, None).await?;
    write.authorize(&entity).await?;
    let prefix = &account(catalog)?.prefix;

    if let Some(row) = row_of(write.view(), &entity).await? {
        let again = doi::Model { changes: row.changes + 1, sent_hash: String::new(), ..row };
        let change = doi::ActiveModel {
            changes: Set(again.changes),
            sent_hash: Set(String::new()),
            ..Default::default()
        };
        doi::Entity::update_many()
            .set(change)
            .filter(doi::Column::Name.eq(&again.name))
            .exec(&write.db())
            .await?;
        return write.commit().await.map(|()| again);
    }
    if let Some(obstacle) = obstacle(catalog, &entity) {
        return Err(Error::Conflict(obstacle).about(Subject::id(id)));
    }
    let lacks = description(catalog, write.view(), &entity).await?.lacks_for_datacite();
    if entity.is_active() && !lacks.is_empty() {
        return Err(Error::BadInput(format!(
            "{entity} cannot get a DOI yet. {}",
            lacks_in_words(&lacks)
        ))
        .about(Subject::id(id)));
    }
    let row = doi::Model {
        name: format!("{prefix}/{}", random_name(SUFFIX_LENGTH)?),
        entity_key: entity.key,
        state: State::Queued,
        may_be_findable: false,
        sent_hash: String::new(),
        changes: 1,
        changes_done: 0,
        due_at: 0,
        leased_until: 0,
        objections: None,
    };
    // Outside its metadata, no edit, import or undo takes it away.
    let ark = entity.minted_pid.as_ref().map(|ark| format!(" {ark}")).unwrap_or_default();
    let mut revision = Revision::of(entity);
    revision.after.minted_pid = Some(format!("{DOI_RESOLVER}{}{ark}", row.name));
    write.store(vec![revision]).await?;
    write.db().insert(vec![row.clone()]).await?;
    write.commit().await.map(|()| row)
}

async fn row_of(view: View<'_>, entity: &Entity) -> Result<Option<doi::Model>> {
    Ok(doi::Entity::find().filter(doi::Column::EntityKey.eq(entity.key)).one(&view.db).await?)
}

/// None for what the caller may not edit, and for what neither has a DOI from here nor can get one.
pub async fn doi_status(reader: &Reader, id: &str) -> Result<Option<DoiStatus>> {
    reader.caller.require(Role::Editor)?;
    let (catalog, viewer) = (&reader.catalog, reader.viewer().await?);
    let view = reader.primary_view(&viewer);
    let Some(entity) = view.by_id(id).await?.filter(|entity| viewer.is_own(entity)) else {
        return Ok(None);
    };
    let row = row_of(view, &entity).await?;
    if row.is_none() && (account(catalog).is_err() || obstacle(catalog, &entity).is_some()) {
        return Ok(None);
    }
    let lacks = match entity.tombstone {
        Some(_) => Vec::new(),
        None => description(catalog, view, &entity).await?.lacks_for_datacite(),
    };
    Ok(Some(DoiStatus { row, lacks }))
}

pub async fn set_automatic_dois(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    is_on: bool,
) -> Result<Arc<Entity>> {
    caller.require(Role::Admin)?;
    let write = write_alone(catalog, caller).await?;
    let project = find_target(&write, id, None).await?;
    if project.kind() != Kind::Project {
        return Err(Error::not_found(Kind::Project, id));
    }
    doi_project::Entity::delete_by_id(project.key).exec(&write.db()).await?;
    if is_on {
        account(catalog)?;
        write.db().insert(vec![doi_project::Model { key: project.key, is_scanned: false }]).await?;
    }
    write.commit().await.map(|()| project)
}

/// False for those who are no editors.
pub async fn has_automatic_dois(reader: &Reader, project: &Entity) -> Result<bool> {
    let is_marked = doi_project::Entity::find_by_id(project.key);
    Ok(reader.caller.has(Role::Editor) && reader.catalog.store.db().any(is_marked).await?)
}
