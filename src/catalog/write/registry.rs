//! Registers facilities, keeps the registry listing all of them, and keeps each in step with its
//! organization.

use std::sync::Arc;

use fonds_entity::{
    Kind, Lifecycle, collection,
    metadata::{Collection, KindFields, Metadata, Tie},
    organization,
    values::{OrganisationalUnit, REGISTRY, Ror},
};
use sea_orm::{QueryFilter, QueryOrder, QuerySelect};

use super::{Edit, Target, Write, objections::Objections, publish::activate};
use crate::{
    catalog::{
        Caller, Catalog, Entity, Error, Key, Result,
        store::{Compare, Sql, sql},
    },
    formats::{Format, LatimerCore},
};

impl Catalog {
    /// The edits' targets say only whether the facility is new. Returns its collection.
    pub async fn save_facility(
        &self,
        caller: &Caller,
        ror: &Ror,
        mut organization: Edit,
        mut collection: Edit,
    ) -> Result<Arc<Entity>> {
        let mut write = self.begin(caller).await?;
        write.check_keeps_registry()?;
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
        organization.target = match write.db().by_id(&holder).await? {
            Some(_) => Target::Existing { id: holder.clone(), expected_version: None },
            None => Target::New { id: Some(holder.clone()), publish },
        };
        let (pid, profile) = (ror.url(), Some(LatimerCore.profile()));
        let organization = Edit { profile, ..organization }
            .then(|metadata| _ = metadata.identity.pid.get_or_insert(pid));
        write.save(vec![organization]).await?;
        let collection = Edit { profile, ..collection }.then(move |metadata| {
            let Some(Collection { group, .. }) = Collection::of_mut(&mut metadata.fields) else {
                return;
            };
            group.facility = Some(holder.into());
            if group.units.is_empty() {
                group
                    .units
                    .push(OrganisationalUnit { is_facility: Some(true), ..Default::default() });
            }
        });
        let saved = write.save(vec![collection]).await?;
        let (key, mut objections) =
            (saved.first().map_or(0, |saved| saved.key), Objections::default());
        let institutions = write.publish_institutions(&[key]).await?;
        write.object_to(&institutions, &mut objections).await?;
        objections.into_result(write.view()).await?;
        write.settle().await?;
        write.finish_with(key).await
    }

    /// Makes the registry first, if there is none.
    pub async fn update_registry(&self, caller: &Caller, edit: Edit) -> Result<Arc<Entity>> {
        let mut write = self.begin(caller).await?;
        write.check_keeps_registry()?;
        let registry = write.registry().await?;
        write.save(vec![edit]).await?;
        write.finish_with(registry.key).await
    }
}

impl Entity {
    /// The only agent that can be a draft is the organization of a draft facility.
    pub(super) fn check_is_no_draft_institution(&self, consequence: &str) -> Result<()> {
        match self.kind().is_agent() && self.lifecycle == Lifecycle::Draft {
            false => Ok(()),
            true => Err(Error::Conflict(format!(
                "{self} is a draft that follows its facility, so {consequence}: publish the facility's collection `{}/collection`",
                self.id
            ))),
        }
    }
}

impl Write {
    /// The organizations that are still drafts, of those among some facilities that are published.
    pub(super) async fn publish_institutions(
        &mut self,
        facilities: &[Key],
    ) -> Result<Vec<Arc<Entity>>> {
        let drafts = sql!(
            "SELECT e.* FROM entity e WHERE e.lifecycle || '' = 'draft' AND e.id IN (SELECT t.value FROM entity c
               {} term t ON t.entity_key = c.key AND t.field = {} WHERE c.key {} AND c.lifecycle = 'active') ORDER BY e.key",
            Sql::then_join(),
            Tie::Facility.code(),
            Sql::among_keys(facilities.iter().copied())
        );
        let mut drafts = self.db().entities(drafts).await?;
        drafts.retain(|draft| draft.kind() == Kind::Organization);
        if drafts.is_empty() {
            return Ok(drafts);
        }
        self.store(drafts.into_iter().map(activate).collect()).await
    }

    /// A facility's version stands for its organization too, so that `expectedVersion` guards both.
    pub(super) async fn version_facilities(&mut self) -> Result<()> {
        let organizations = std::mem::take(&mut self.changed_organizations);
        let facilities = self
            .db()
            .find_linked(organization::Facilities, |id| id.among_strings(organizations))
            .filter(collection::Column::Lifecycle.ne_const(Lifecycle::Tombstone))
            .order_by_asc(collection::Column::Key)
            .select_only()
            .column(collection::Column::Key);
        for facility in facilities.into_tuple().all(&self.db()).await? {
            self.next_version(facility, false).await?;
        }
        Ok(())
    }

    fn check_keeps_registry(&self) -> Result<()> {
        match self.viewer.covers(None) {
            true => Ok(()),
            false => Err(Error::Forbidden(format!(
                "`{}` is bound to projects, and the registry and its facilities belong to none",
                self.viewer.caller.name
            ))),
        }
    }

    /// Whoever took one of the registry's ids would keep a facility from being registered.
    pub(super) fn check_is_unreserved(&self, id: &str, kind: Kind) -> Result<()> {
        let reserved_for = match id {
            _ if id == REGISTRY || Ror::of_collection(id).is_some() => Kind::Collection,
            _ if Ror::of_organization(id).is_some() => Kind::Organization,
            _ => return Ok(()),
        };
        match kind == reserved_for {
            true => self.check_keeps_registry(),
            false => Err(Error::Conflict(format!(
                "the id `{id}` is kept for the registry of facilities: give the {kind} another"
            ))),
        }
    }

    async fn registry(&mut self) -> Result<Arc<Entity>> {
        if let Some(registry) = self.db().by_id(REGISTRY).await? {
            return Ok(registry);
        }
        let mut metadata = Metadata::empty(Kind::Collection);
        Collection::of_mut(&mut metadata.fields)
            .into_iter()
            .for_each(|own| own.name = Some(LatimerCore::REGISTRY_NAME.to_owned()));
        let mut revision = self.create(REGISTRY.to_owned(), metadata, Lifecycle::Active)?;
        (revision.after.profile, revision.after.edited) =
            (LatimerCore.profile_of(REGISTRY).to_owned(), false);
        let key = revision.after.key;
        self.store(vec![revision]).await?;
        self.db().by_key(key).await
    }

    pub(super) async fn list_facilities(&mut self) -> Result<()> {
        let keys: Vec<Key> = std::mem::take(&mut self.unregistered).into_iter().collect();
        self.publish_institutions(&keys).await?;
        let registry = self.registry().await?;
        let unlisted = sql!(
            "SELECT e.* FROM entity e WHERE e.key {} AND e.lifecycle = 'active'
             AND NOT EXISTS (SELECT 1 FROM member m WHERE m.holder_key = {} AND m.id = e.id) ORDER BY e.key",
            Sql::among_keys(keys),
            registry.key
        );

        let unlisted = self
            .db()
            .entities(unlisted)
            .await?
            .into_iter()
            .filter(|_| registry.tombstone.is_none());
        let joining = unlisted.map(|facility| self.joining(facility)).collect();
        self.insert_members(&registry, joining, None).await
    }
}
