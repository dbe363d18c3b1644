//! Publishes an entity together with the drafts that it owns.

use std::sync::Arc;

use fonds_entity::{Kind, Lifecycle};

use super::{
    references::check_scope_is_published,
    target::{find_target, write_to},
};
use crate::catalog::{
    Result,
    access::Caller,
    handle::Catalog,
    model::{BATCH, Entity, find},
    resources::allow_fan_out,
    validation::{Violations, validate_entities},
    write::{Intent, Revision, Write},
};

pub async fn publish(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    expected_version: Option<i32>,
) -> Result<Arc<Entity>> {
    write_to(catalog, caller, [id]).run(|write| publish_in(write, id, expected_version)).await
}

async fn publish_in(
    mut write: Write,
    id: &str,
    expected_version: Option<i32>,
) -> Result<Arc<Entity>> {
    let mut found = Violations::default();
    let root = publish_within(&mut write, id, expected_version, &mut found).await?;
    found.into_result(write.view(), &write.profiles()).await?;
    write.commit_returning(root.key).await
}

/// Publishes whatever it adds to `found`. Returns the entity as it was.
pub async fn publish_within(
    write: &mut Write,
    id: &str,
    expected_version: Option<i32>,
    found: &mut Violations,
) -> Result<Arc<Entity>> {
    let root = find_target(write, id, expected_version).await?;
    write.check_intent(&root, Intent::Publish)?;
    allow_fan_out();
    let mut containers = Vec::new();
    if !root.is_active() {
        let mut revision = Revision::publishing(root.clone());
        if let Some(owner) = root.owner_key {
            revision.set_owner(&*find::by_key(write.db(), owner).await?)?;
        }
        containers = write.store(vec![revision]).await?;
    }
    for policy in write.policies() {
        let companions = policy.after_publish(write, &root).await?;
        collect_violations(write, &companions, found).await?;
    }
    for kind in [Kind::Dataset, Kind::Collection, Kind::Record] {
        let mut after = 0;
        while let drafts =
            find::owned_by(write.db(), &root, kind, after, find::in_lifecycle(Lifecycle::Draft))
                .await?
            && let Some(last) = drafts.last()
        {
            after = last.key;
            let published =
                write.store(drafts.into_iter().map(Revision::publishing).collect()).await?;
            if kind == Kind::Record {
                collect_violations(write, &published, found).await?;
            } else {
                containers.extend(published);
            }
        }
    }
    announce(write, &containers).await?;
    // Containers are validated last, with all that rolls up into them.
    for batch in containers.chunks(BATCH) {
        collect_violations(write, batch, found).await?;
    }
    Ok(root)
}

/// For containers that have just been published: what lists them, and what they list, has changed for the public.
pub async fn announce(write: &mut Write, containers: &[Arc<Entity>]) -> Result<()> {
    write.version_lists_of_published(containers).await?;
    for collection in containers.iter().filter(|container| container.kind() == Kind::Collection) {
        check_scope_is_published(write.view(), collection).await?;
        write.touch_members(collection, std::slice::from_ref(collection)).await?;
    }
    Ok(())
}

pub async fn collect_violations(
    write: &mut Write,
    entities: &[Arc<Entity>],
    found: &mut Violations,
) -> Result<()> {
    if entities.is_empty() {
        return Ok(());
    }
    let library = write.profiles();
    for (entity, violations) in
        entities.iter().zip(validate_entities(write.published().await?, &library, entities).await?)
    {
        found.add(entity, violations);
    }
    Ok(())
}
