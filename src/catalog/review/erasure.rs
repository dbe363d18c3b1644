//! Erases a person: from the catalog, and from all that is kept for reviewing and undoing.

use std::{collections::BTreeSet, sync::Arc};

use fonds_entity::{
    Kind,
    metadata::Metadata,
    tables::{
        former_entity, job,
        proposal::{self, Status},
        proposed_edit,
    },
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect,
    sea_query::{Expr, ExprTrait},
};
use serde_json::Value;

use super::{
    proposals::Proposal,
    stored_edit::{FieldChange, Fields, OwnerIds, StoredEdit},
};
use crate::{
    catalog::{
        Result,
        access::{Caller, Role},
        handle::Catalog,
        model::{BATCH, Entity, Key, find, keys_by_ids},
        operations::{Erased, Withdrawal, erase_within, write_alone},
        store::{Compare, Db},
    },
    formats::DataCatalog,
};

const EXTRAS: &str = "identity.extras";

pub async fn erase_person(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    reason: &str,
) -> Result<Arc<Entity>> {
    caller.require(Role::Admin)?;
    let withdrawal = Withdrawal::new(reason, Vec::new())?;
    let mut write = write_alone(catalog, caller).await?;
    let (key, ids) = erase_within(&mut write, id, withdrawal).await?;
    let db = write.db();
    proposed_edit::Entity::delete_many()
        .filter(proposed_edit::Column::EntityId.among_strings(&ids))
        .exec(&db)
        .await?;
    let erased = Erased::load(db).await?;
    for proposal in proposal::Entity::find().all(&db).await? {
        forget_file_names(db, &proposal, &ids).await?;
        remove_contacts(db, &proposal, &erased).await?;
    }
    former_entity::Entity::delete_many()
        .filter(
            former_entity::Column::EntityKey
                .among(keys_by_ids(&ids))
                .or(may_have_contacts(db, former_entity::Column::Body)),
        )
        .exec(&db)
        .await?;
    // A report may quote any part of a file.
    job::Entity::update_many()
        .col_expr(job::Column::Report, Expr::null())
        .filter(job::Column::Report.is_not_null())
        .exec(&db)
        .await?;
    let person = write.commit_returning(key).await?;
    catalog.store.drop_old_pages().await;
    Ok(person)
}

fn may_have_contacts(db: Db<'_>, json: impl ColumnTrait) -> Expr {
    let [first, second] = DataCatalog::CONTACT_KEYS.map(|key| db.contains(json, key.to_owned()));
    first.or(second)
}

/// The name of a file may be that of the person.
async fn forget_file_names(db: Db<'_>, proposal: &Proposal, ids: &[String]) -> Result<()> {
    let Some(json) = &proposal.sources else { return Ok(()) };
    let mut sources: Vec<(Key, String, String, String)> = serde_json::from_str(json)?;
    for (.., envelope) in sources.iter_mut().filter(|(_, _, id, _)| ids.contains(id)) {
        "{}".clone_into(envelope);
    }
    let changed = serde_json::to_string(&sources)?;
    if changed != *json {
        let update =
            proposal::Entity::update_many().col_expr(proposal::Column::Sources, Expr::val(changed));
        update.filter(proposal::Column::Id.eq(&proposal.id)).exec(&db).await?;
    }
    Ok(())
}

async fn remove_contacts(db: Db<'_>, proposal: &Proposal, erased: &Erased) -> Result<()> {
    use proposed_edit::Column::{Body, ProposalId, Seq};
    let candidates = proposed_edit::Entity::find()
        .filter(ProposalId.eq(&proposal.id))
        .filter(may_have_contacts(db, Body))
        .order_by_asc(Seq)
        .limit(BATCH as u64);
    let mut after = -1;
    while let rows = candidates.clone().filter(Seq.gt(after)).all(&db).await?
        && let Some(last) = rows.last()
    {
        after = last.seq;
        let present =
            find::by_ids(db, &Vec::from_iter(rows.iter().map(|row| &row.entity_id))).await?;
        for row in rows {
            let mut edit: StoredEdit = serde_json::from_str(&row.body)?;
            match proposal.status {
                _ if ![Kind::Project, Kind::Dataset].contains(&edit.kind) => continue,
                Status::Open | Status::Returned => {
                    remove_erased(&mut edit, present.get(&row.entity_id), erased)?
                }
                Status::Accepted | Status::Rejected => remove_all(&mut edit),
            }
            let body = serde_json::to_string(&edit)?;
            if body != row.body {
                let update = proposed_edit::Entity::update_many().col_expr(Body, Expr::val(body));
                update
                    .filter(ProposalId.eq(&proposal.id))
                    .filter(Seq.eq(row.seq))
                    .exec(&db)
                    .await?;
            }
        }
    }
    Ok(())
}

/// The values of its extras, before and after.
fn extras_of(edit: &mut StoredEdit) -> impl Iterator<Item = &mut Value> {
    let extras = edit.fields.iter_mut().filter(|field| field.path == EXTRAS);
    extras.flat_map(|FieldChange { seen, new, .. }| [seen, new])
}

/// Leaves the other contacts as they are, since the edit may yet be applied.
fn remove_erased(
    edit: &mut StoredEdit,
    present: Option<&Arc<Entity>>,
    erased: &Erased,
) -> Result<()> {
    let stored = present
        .filter(|entity| entity.kind() == edit.kind)
        .map(|entity| Fields::of(entity, &OwnerIds::new()));
    let (stored, mut places) = (stored.transpose()?.unwrap_or_default(), BTreeSet::new());
    for is_after in [false, true] {
        let mut fields = stored.clone();
        for FieldChange { path, seen, new } in &edit.fields {
            fields.set(path, if is_after { new } else { seen }.clone());
        }
        places.extend(erased.places_in(&fields.into_metadata(edit.kind)?));
    }
    let mut metadata = Metadata::empty(edit.kind);
    for extras in extras_of(edit) {
        metadata.identity.extras = Some(extras.take());
        DataCatalog::remove_contact_extras(&mut metadata, &places);
        *extras = metadata.identity.extras.take().unwrap_or_default();
    }
    edit.unreadable.take_if(|_| !places.is_empty());
    edit.provenance
        .iter_mut()
        .try_for_each(|own| erased.remove_from_origin(&mut own.origin, !places.is_empty()))
}

/// For an edit that is only there to be read. Who its entity's contacts were at the time can no longer be told.
fn remove_all(edit: &mut StoredEdit) {
    for extras in extras_of(edit).filter_map(Value::as_object_mut) {
        extras.retain(|name, _| !name.starts_with(DataCatalog::CONTACT_EXTRAS));
    }
    (edit.provenance, edit.unreadable) = (None, None);
}
