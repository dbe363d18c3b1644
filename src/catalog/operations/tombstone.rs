//! Withdraws what was published. A tombstone keeps its row, its id and its history.

use std::sync::Arc;

use fonds_entity::{
    Kind, Lifecycle,
    tables::{entity, member},
    text::clean,
    values::{RelatedPid, Tombstone},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::target::{find_target, write_to};
use crate::catalog::{
    Error, Result,
    access::Caller,
    handle::Catalog,
    model::{Entity, Key, find},
    resources::allow_fan_out,
    store::{Compare, Db, Subquery},
    write::{Revision, Write, members_where},
};

#[derive(Clone)]
pub struct Withdrawal {
    reason: String,
    related: Vec<RelatedPid>,
    pruned_by: Option<Key>,
    pub(in crate::catalog) merged_into: Option<String>,
}

impl Withdrawal {
    pub fn new(reason: &str, mut related: Vec<RelatedPid>) -> Result<Self> {
        let blank =
            |what| Error::BadInput(format!("{what} is blank: readers of the tombstone need it"));
        for one in &mut related {
            one.pid = clean(&one.pid).ok_or_else(|| blank("a related PID"))?;
        }
        Ok(Self {
            reason: clean(reason).ok_or_else(|| blank("the reason"))?,
            related,
            pruned_by: None,
            merged_into: None,
        })
    }

    pub(in crate::catalog) fn pruned(source: Key) -> Self {
        Self {
            reason: "Its source no longer lists it.".to_owned(),
            related: Vec::new(),
            pruned_by: Some(source),
            merged_into: None,
        }
    }
}

pub async fn tombstone(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    expected_version: Option<i32>,
    withdrawal: Withdrawal,
    cascade: bool,
) -> Result<Arc<Entity>> {
    write_to(catalog, caller, [id])
        .run(|write| tombstone_in(write, id, expected_version, withdrawal.clone(), cascade))
        .await
}

async fn tombstone_in(
    mut write: Write,
    id: &str,
    expected_version: Option<i32>,
    withdrawal: Withdrawal,
    cascade: bool,
) -> Result<Arc<Entity>> {
    let root = tombstone_within(&mut write, id, expected_version, withdrawal, cascade).await?;
    write.commit_returning(root.key).await
}

/// Returns the entity as it was.
pub async fn tombstone_within(
    write: &mut Write,
    id: &str,
    expected_version: Option<i32>,
    withdrawal: Withdrawal,
    cascade: bool,
) -> Result<Arc<Entity>> {
    let root = find_target(write, id, expected_version).await?;
    if !root.is_active() {
        return Err(Error::Conflict(format!(
            "{root} is a draft, which needs no tombstone: use `delete`"
        )));
    }
    if !cascade && let Some(owned) = first_active_in(write.db(), &root).await? {
        return Err(Error::Conflict(format!(
            "{root} owns {}: give `cascade: true` to tombstone all that it owns",
            write.view().name_if_visible(owned).await?
        )));
    }
    allow_fan_out();
    // From the bottom up, so that each entity leaves the roll-ups once.
    let inherited = Withdrawal { related: Vec::new(), ..withdrawal.clone() };
    for kind in [Kind::Record, Kind::Collection, Kind::Dataset] {
        let mut after = 0;
        while let owned =
            find::owned_by(write.db(), &root, kind, after, find::in_lifecycle(Lifecycle::Active))
                .await?
            && let Some(last) = owned.last()
        {
            after = last.key;
            withdraw(write, owned.into_iter().map(Revision::of).collect(), &inherited).await?;
        }
    }
    withdraw(write, vec![Revision::of(root.clone())], &withdrawal).await?;
    Ok(root)
}

pub async fn first_active_in(db: Db<'_>, owner: &Entity) -> Result<Option<Key>> {
    let active = entity::Entity::find()
        .filter(entity::Column::OwnerKey.eq(owner.key))
        .filter(entity::Column::Lifecycle.eq_const(Lifecycle::Active));
    Ok(active.only(entity::Column::Key).into_tuple().one(&db).await?)
}

pub async fn withdraw(
    write: &mut Write,
    mut revisions: Vec<Revision>,
    withdrawal: &Withdrawal,
) -> Result<()> {
    let Withdrawal { reason, related, pruned_by, merged_into } = withdrawal.clone();
    let tombstone = Tombstone {
        date: write.now(),
        reason,
        agent: write.author(),
        parties: Vec::new(),
        related,
        pruned_by,
        merged_into,
        is_undone: false,
    };
    for Revision { after, .. } in &mut revisions {
        (after.lifecycle, after.tombstone) = (Lifecycle::Tombstone, Some(tombstone.clone()));
    }
    // The projects of an umbrella project are free to join another.
    for umbrella in write
        .store(revisions)
        .await?
        .into_iter()
        .filter(|entity| entity.kind() == Kind::UmbrellaProject)
    {
        let projects =
            members_where(write.db(), &umbrella, member::Column::Kind.eq_const(Kind::Project))
                .await?;
        write.remove_members(&umbrella, projects).await?;
    }
    Ok(())
}
