//! DiSSCo's registry of facilities, which is described in Latimer Core.
//!
//! A facility is an organization together with the collection of all that it holds. The two are
//! published, versioned and deleted together, and one collection, the registry, lists all facilities.

use std::{collections::HashSet, sync::Arc};

use fonds_entity::{
    Kind, Lifecycle, collection,
    metadata::{Collection, KindFields, Metadata, Organization, ReferenceKind},
    organization,
    tables::{entity, member, term},
    values::{REGISTRY, Ror},
};
use futures_util::future::BoxFuture;
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::ExprTrait,
};

use crate::{
    catalog::{
        Error, Result,
        access::Viewer,
        model::{Entity, FORMER_PID, IDENTIFIERS, Key, find, identifier_key},
        store::{Compare, Db, Subquery},
        write::{Intent, Policy, Revision, Watched, Write},
    },
    formats::{Format, LatimerCore},
};

pub struct FacilityRegistry;

impl Policy for FacilityRegistry {
    /// Whoever took one of the registry's ids would keep a facility from being registered.
    fn check_new_id(&self, viewer: &Viewer, id: &str, kind: Kind) -> Result<()> {
        let reserved_for = match id {
            _ if id == REGISTRY || Ror::of_collection(id).is_some() => Kind::Collection,
            _ if Ror::of_organization(id).is_some() => Kind::Organization,
            _ => return Ok(()),
        };
        match kind == reserved_for {
            true => check_may_change_registry(viewer),
            false => Err(Error::Conflict(format!(
                "the id `{id}` is kept for the registry of facilities: give the {kind} another"
            ))),
        }
    }

    fn reserves(&self, entity: &Entity) -> Option<&'static str> {
        Ror::of_organization(&entity.id).map(|_| "it belongs to the registry of facilities")
    }

    fn check_intent(&self, entity: &Entity, intent: Intent) -> Result<()> {
        let consequence = match intent {
            Intent::MergeAway if Ror::of_organization(&entity.id).is_some() => {
                return Err(Error::Conflict(format!(
                    "{entity} is that of a facility: keep it, and merge the other into it"
                )));
            }
            Intent::MergeAway | Intent::ReferTo(ReferenceKind::Facility) => return Ok(()),
            Intent::ReferTo(_) => "nothing else may refer to it",
            Intent::AddToList => "nothing may list it",
            Intent::Publish => "it cannot be published alone",
            Intent::MergeInto => "nothing can be merged into it",
        };
        // The only agent that can be a draft is the organization of a draft facility.
        match entity.kind().is_agent() && entity.lifecycle == Lifecycle::Draft {
            false => Ok(()),
            true => Err(Error::Conflict(format!(
                "{entity} is a draft that follows its facility, so {consequence}: publish the facility's collection `{}/collection`",
                entity.id
            ))),
        }
    }

    /// A new count that cannot be read would be missing from the sums. One from a file may stay.
    fn check_edit(&self, Revision { before, after }: &Revision) -> Result<()> {
        fn unreadable(entity: &Entity) -> impl Iterator<Item = (String, &str)> {
            entity.metadata.collection().into_iter().flat_map(|own| own.group.unreadable_counts())
        }
        let stored = before.iter().flat_map(|before| unreadable(before));
        let stored: HashSet<_> = stored.map(|(_, value)| value).collect();
        match unreadable(after).find(|(_, value)| !stored.contains(value)) {
            None => Ok(()),
            Some((place, value)) => Err(Error::BadInput(format!(
                "`{place}` of {after} is `{value:.80}`, which is no count of objects: give a whole number such as 250000 or 250,000, and put words into `remarks`"
            ))),
        }
    }

    fn maintains_list_of(&self, holder: &Entity) -> bool {
        holder.id == REGISTRY
    }

    /// A facility's collection takes its organization along, which cannot be deleted alone.
    fn before_delete<'a>(
        &self,
        db: Db<'a>,
        draft: &'a Entity,
    ) -> BoxFuture<'a, Result<Option<&'a str>>> {
        Box::pin(async move {
            if let Some(ror) = Ror::of_organization(&draft.id)
                && let Some(facility) = find::by_id(db, &ror.collection_id()).await?
                && facility.institution() == Some(&draft.id)
            {
                return Err(Error::Conflict(format!(
                    "{draft} follows its facility, so it cannot be deleted alone: delete {facility}"
                )));
            }
            let Some(id) = draft.institution() else { return Ok(None) };
            let found = find::by_id(db, id).await?;
            Ok(found.is_some_and(|found| found.kind() == Kind::Organization).then_some(id))
        })
    }

    fn after_publish<'a>(
        &self,
        write: &'a mut Write,
        published: &'a Entity,
    ) -> BoxFuture<'a, Result<Vec<Arc<Entity>>>> {
        Box::pin(async move {
            match published.ror() {
                Some(_) => publish_institutions(write, &[published.key]).await,
                None => Ok(Vec::new()),
            }
        })
    }

    fn watches(&self, entity: &Entity, has_new_version: bool) -> bool {
        entity.ror().is_some() || (has_new_version && entity.kind() == Kind::Organization)
    }

    fn before_commit<'a>(
        &self,
        write: &'a mut Write,
        watched: &'a [Watched],
    ) -> BoxFuture<'a, Result<()>> {
        let of_kind = move |kind| watched.iter().filter(move |one| one.kind == kind);
        Box::pin(async move {
            let facilities = Vec::from_iter(of_kind(Kind::Collection).map(|one| one.key));
            if !facilities.is_empty() {
                list_facilities(write, facilities).await?;
            }
            let organizations = Vec::from_iter(of_kind(Kind::Organization).map(|one| &*one.id));
            if !organizations.is_empty() {
                version_facilities(write, organizations).await?;
            }
            Ok(())
        })
    }
}

pub fn check_may_change_registry(viewer: &Viewer) -> Result<()> {
    match viewer.covers(None) {
        true => Ok(()),
        false => Err(Error::Forbidden(format!(
            "`{}` is bound to projects, and the registry and its facilities belong to none",
            viewer.caller.name
        ))),
    }
}

/// The living organization that a facility with this ROR id has or would have, if there is one.
pub async fn find_institution(db: Db<'_>, ror: &Ror) -> Result<Option<Arc<Entity>>> {
    let facility = find::by_id(db, &ror.collection_id()).await?;
    let present = facility.as_ref().and_then(|facility| facility.institution());
    for id in present.into_iter().chain([ror.organization_id().as_str()]) {
        let found = find::by_id(db, id).await?;
        if let Some(found) =
            found.filter(|found| found.kind() == Kind::Organization && found.tombstone.is_none())
        {
            return Ok(Some(found));
        }
    }
    let identified = db
        .find_related(term::Entity, entity::Entity)
        .filter(term::Column::Field.among_strings(IDENTIFIERS))
        .filter(term::Column::Field.ne(FORMER_PID))
        .filter(term::Column::Value.eq(identifier_key(&ror.url())))
        .filter(entity::Column::Kind.eq_const(Kind::Organization))
        .filter(entity::Column::Lifecycle.eq_const(Lifecycle::Active));
    let identified = find::load(db, identified).await?.into_iter();
    // A department may give the ROR id of its institution, and a facility that of another.
    let is_part = |found: &Entity| {
        Organization::of(&found.metadata.fields).is_some_and(|own| own.parent.is_some())
    };
    Ok(identified
        .filter(|found| Ror::of_organization(&found.id).is_none())
        .min_by_key(|found| (is_part(found), found.key)))
}

/// Publishes the draft organizations of those facilities that are published, and returns them.
pub async fn publish_institutions(
    write: &mut Write,
    facilities: &[Key],
) -> Result<Vec<Arc<Entity>>> {
    let published = collection::Entity::find()
        .filter(collection::Column::Key.among_keys(facilities.iter().copied()))
        .filter(collection::Column::Lifecycle.eq_const(Lifecycle::Active))
        .only(collection::Column::Key);
    let drafts = write
        .db()
        .find_linked(collection::Institution, |key| key.among(published))
        .filter(organization::Column::Lifecycle.unindexed_text().eq_const(Lifecycle::Draft))
        .order_by_asc(organization::Column::Key);
    let mut drafts = find::load(write.db(), drafts).await?;
    drafts.dedup_by_key(|draft| draft.key);
    if drafts.is_empty() {
        return Ok(drafts);
    }
    write.store(drafts.into_iter().map(Revision::publishing).collect()).await
}

/// A facility's version stands for its organization too, so that `expectedVersion` guards both.
async fn version_facilities(write: &mut Write, organizations: Vec<&str>) -> Result<()> {
    let facilities = write
        .db()
        .find_linked(organization::Facilities, |id| id.among_strings(organizations))
        .filter(collection::Column::Lifecycle.ne_const(Lifecycle::Tombstone))
        .order_by_asc(collection::Column::Key)
        .select_only()
        .columns([collection::Column::Key, collection::Column::Lifecycle]);
    let facilities: Vec<(Key, Lifecycle)> = facilities.into_tuple().all(&write.db()).await?;
    for (facility, lifecycle) in facilities {
        // `reserves` goes by the id, and so misses an organization that is older than its facility.
        if lifecycle == Lifecycle::Active {
            check_may_change_registry(write.viewer())?;
        }
        write.next_version(facility, false).await?;
    }
    Ok(())
}

/// The collection that lists all facilities. It is made if there is none.
pub async fn load_registry(write: &mut Write) -> Result<Arc<Entity>> {
    if let Some(registry) = find::by_id(write.db(), REGISTRY).await? {
        return Ok(registry);
    }
    let mut metadata = Metadata::empty(Kind::Collection);
    Collection::of_mut(&mut metadata.fields)
        .into_iter()
        .for_each(|own| own.name = Some(LatimerCore::REGISTRY_NAME.to_owned()));
    let mut revision = write.create(REGISTRY.to_owned(), metadata, Lifecycle::Active).await?;
    (revision.after.profile, revision.after.edited) =
        (LatimerCore.profile_of(REGISTRY).to_owned(), false);
    let key = revision.after.key;
    write.store(vec![revision]).await?;
    find::by_key(write.db(), key).await
}

/// Adds the published ones among some facilities to the registry.
async fn list_facilities(write: &mut Write, keys: Vec<Key>) -> Result<()> {
    publish_institutions(write, &keys).await?;
    let registry = load_registry(write).await?;
    let listing = member::Entity::find()
        .filter(member::Column::HolderKey.eq(registry.key))
        .filter(member::Column::Id.into_expr().eq(collection::Column::Id.into_expr()));
    let unlisted = collection::Entity::find()
        .filter(collection::Column::Key.among_keys(keys))
        .filter(collection::Column::Lifecycle.eq_const(Lifecycle::Active))
        .filter(listing.exists().not())
        .order_by_asc(collection::Column::Key);
    let unlisted = find::load(write.db(), unlisted)
        .await?
        .into_iter()
        .filter(|_| registry.tombstone.is_none());
    let joining = unlisted.map(|facility| write.joining(facility)).collect();
    write.insert_members(&registry, joining, None).await
}
