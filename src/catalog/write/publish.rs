//! Publishes an entity together with the drafts that it owns.

use std::sync::Arc;

use fonds_entity::{Kind, Lifecycle};

use super::{Revision, Write, objections::Objections};
use crate::catalog::{
    Caller, Catalog, Entity, Result, deadline::allow_fan_out, hierarchy::BATCH, store::sql,
};

impl Catalog {
    pub async fn publish(
        &self,
        caller: &Caller,
        id: &str,
        expected_version: Option<i32>,
    ) -> Result<Arc<Entity>> {
        let mut write = self.begin(caller).await?;
        let root = write.target(id, expected_version).await?;
        root.check_is_no_draft_institution("it cannot be published alone")?;
        allow_fan_out();
        let mut objections = Objections::default();
        let mut containers = Vec::new();
        if !root.is_active() {
            let mut revision = activate(root.clone());
            if let Some(owner) = root.owner_key {
                revision.set_owner(&*write.db().by_key(owner).await?)?;
            }
            containers = write.store(vec![revision]).await?;
        }
        if root.ror().is_some() {
            let institutions = write.publish_institutions(&[root.key]).await?;
            write.object_to(&institutions, &mut objections).await?;
        }
        for kind in [Kind::Dataset, Kind::Collection, Kind::Record] {
            let mut after = 0;
            while let drafts =
                write.db().owned_by(&root, kind, after, sql!("e.lifecycle = 'draft'")).await?
                && let Some(last) = drafts.last()
            {
                after = last.key;
                let published = write.store(drafts.into_iter().map(activate).collect()).await?;
                if kind == Kind::Record {
                    write.object_to(&published, &mut objections).await?;
                } else {
                    containers.extend(published);
                }
            }
        }
        write.announce(&containers).await?;
        let collections =
            containers.iter().filter(|container| container.kind() == Kind::Collection);
        for collection in collections {
            write.check_scope_is_published(collection).await?;
            write.touch_members(collection, std::slice::from_ref(collection)).await?;
        }
        // Containers are judged last, with all that rolls up into them.
        for batch in containers.chunks(BATCH) {
            write.object_to(batch, &mut objections).await?;
        }
        objections.into_result(write.view()).await?;
        write.finish_with(root.key).await
    }
}

pub(super) fn activate(draft: Arc<Entity>) -> Revision {
    let mut revision = Revision::of(draft);
    revision.after.lifecycle = Lifecycle::Active;
    revision
}

impl Write {
    pub(super) async fn object_to(
        &mut self,
        entities: &[Arc<Entity>],
        objections: &mut Objections,
    ) -> Result<()> {
        for (entity, violations) in
            entities.iter().zip(self.published().await?.check_stored(entities).await?)
        {
            objections.add(entity, violations);
        }
        Ok(())
    }
}
