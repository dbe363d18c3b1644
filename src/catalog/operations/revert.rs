//! Brings back an earlier version as a new one.

use std::sync::Arc;

use fonds_entity::{Kind, metadata::Metadata, tables::revision};
use sea_orm::{EntityTrait, QueryFilter};

use super::{
    agents::load_merges,
    edit::{Edit, Target, apply_edits},
    target::{find_target, write_to},
};
use crate::catalog::{
    Error, Result,
    access::{Caller, View},
    handle::Catalog,
    model::{Entity, find},
    read::{Hit, Listing, Member, Relation, Window, read_page},
    write::{MemberEdit, NewMember, Write},
};

/// Restores the fields, a record's dataset, and the members that can still be listed. The
/// lifecycle stays, and the result must pass as any edit must.
pub async fn revert(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    version: i32,
    expected_version: Option<i32>,
) -> Result<Arc<Entity>> {
    write_to(catalog, caller, [id])
        .run(|write| revert_in(write, id, version, expected_version))
        .await
}

async fn revert_in(
    mut write: Write,
    id: &str,
    version: i32,
    expected_version: Option<i32>,
) -> Result<Arc<Entity>> {
    write.allow_replacing_lists();
    let present = find_target(&write, id, expected_version).await?;
    if version == present.version {
        return Ok(present);
    }
    let row = revision::Entity::find_by_id((present.key, version))
        .filter(write.viewer().readable(revision::Entity))
        .one(&write.db())
        .await?;
    let past = present.at(row.ok_or_else(|| present.no_such_version(version))?)?;

    let mut edit =
        Edit::new(present.kind(), Target::Existing { id: id.to_owned(), expected_version });
    if present.kind() == Kind::Record && past.owner_key != present.owner_key {
        let dataset = find::by_keys(write.db(), past.owner_key).await?.into_values().next();
        let dataset = dataset.ok_or_else(|| {
            Error::Conflict(format!(
                "the dataset of version {version} of {present} has been deleted"
            ))
        })?;
        edit.owner = Some((Kind::Dataset, dataset.id.clone()));
    }
    if present.kind().is_container() && past.metadata.rule().is_none() {
        edit.members.push(MemberEdit::Restore(members_at(write.view(), &past).await?));
    }
    let merges = load_merges(write.db()).await?;
    edit.patch = Some(Arc::new(move |metadata: &mut Metadata| {
        metadata.clone_from(&past.metadata);
        merges.follow(metadata);
        Ok(())
    }));
    let reverted = apply_edits(&mut write, vec![edit])
        .await?
        .pop()
        .ok_or_else(|| Error::internal("a revert gave no entity"))?;
    write.commit().await?;
    Ok(reverted)
}

async fn members_at(view: View<'_>, past: &Entity) -> Result<Vec<NewMember>> {
    let listing = Listing { as_of: Some(past.version), ..Listing::new(None, Relation::Members) };
    let page = read_page(view, &listing, &Window::first(i32::MAX as usize), past.key).await?;
    let can_be_listed = |member: &Member| match &member.entity {
        Some(entity) => entity.tombstone.is_none(),
        None => member.details.location.is_some(),
    };
    let members = page.hits.iter().filter_map(Hit::member).filter(can_be_listed);
    Ok(members
        .map(|member| NewMember { id: member.id, details: member.details, index: None })
        .collect())
}
