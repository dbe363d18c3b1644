//! Copies a collection as it is now into one that can never change, and so can be cited.

use std::sync::Arc;

use fonds_entity::{
    Lifecycle,
    metadata::{Collection, KindFields, Metadata},
    values::{Capabilities, Frozen},
};

use super::target::{check_is_free, check_version, write_to};
use crate::{
    catalog::{
        Error, Result, Subject,
        access::Caller,
        handle::Catalog,
        model::{BATCH, Entity, check_id, find, mint_id},
        read::{Listing, Relation, Window, read_page},
        resources::allow_fan_out,
        write::{ResolvedMember, Write},
    },
    profiles,
};

#[derive(Clone)]
pub struct Freezing {
    pub source: String,
    pub expected_version: Option<i32>,
    /// Of the copy.
    pub id: Option<String>,
    pub name: Option<String>,
}

pub async fn freeze(catalog: &Catalog, caller: &Caller, freezing: Freezing) -> Result<Arc<Entity>> {
    write_to(catalog, caller, [&freezing.source])
        .run(|write| freeze_in(write, freezing.clone()))
        .await
}

async fn freeze_in(mut write: Write, freezing: Freezing) -> Result<Arc<Entity>> {
    let source = write.view().collection(&freezing.source).await?;
    check_version(&source, freezing.expected_version)?;
    allow_fan_out();
    write.lock_contents(&[source.key]).await?;
    let id = freezing.id.map_or_else(mint_id, Ok)?;
    let user = find::by_id(write.db(), &id).await?;
    check_id(&id)
        .and_then(|()| check_is_free(write.view(), user.as_deref()))
        .map_err(|error| error.about(Subject::id(&id)))?;
    let metadata = frozen_metadata(&source, freezing.name, write.today());
    let mut revision = write.create(id, metadata, Lifecycle::Active).await?;
    profiles::BASIC.clone_into(&mut revision.after.profile);
    write.authorize_identifiers(std::slice::from_ref(&revision)).await?;
    // In the project, the copy stays under its embargo. Only those who are in it see past one.
    if let Some(project) =
        source.project_key.filter(|project| write.viewer().covers(Some(*project)))
    {
        let project = find::by_key(write.db(), project).await?;
        if project.is_active() {
            revision.set_owner(&project)?;
        }
    }
    let copy = write
        .store(vec![revision])
        .await?
        .pop()
        .ok_or_else(|| Error::internal("no copy was stored"))?;
    copy_members(&mut write, &source, &copy).await?;
    write.commit_returning(copy.key).await
}

/// Copies the members that the caller sees, except drafts, which could still be deleted.
async fn copy_members(write: &mut Write, source: &Entity, copy: &Entity) -> Result<()> {
    let (listing, mut window) = (Listing::new(None, Relation::Members), Window::first(BATCH));
    loop {
        let page = read_page(write.view(), &listing, &window, source.key).await?;
        let mut joining = Vec::new();
        for hit in &page.hits {
            let Some(member) = hit.member().filter(|member| member.lifecycle() != Lifecycle::Draft)
            else {
                continue;
            };
            let kind = member.entity.as_ref().map(|entity| entity.kind());
            joining.push(ResolvedMember {
                id: member.id,
                kind,
                details: member.details,
                entity: member.entity,
            });
        }
        // Roll-ups count each entity as it is today, whatever version a frozen source shows.
        let keys = joining.iter().filter_map(|member| Some(member.entity.as_ref()?.key));
        let present = find::by_keys(write.db(), keys.collect::<Vec<_>>()).await?;
        for entity in joining.iter_mut().filter_map(|member| member.entity.as_mut()) {
            if let Some(today) =
                present.get(&entity.key).filter(|today| today.version != entity.version)
            {
                *entity = Arc::new(Entity { version: entity.version, ..Entity::clone(today) });
            }
        }
        write.insert_members(copy, joining, None).await?;
        match page.hits.last().filter(|_| page.has_next) {
            Some(last) => window = window.after(last),
            None => return Ok(()),
        }
    }
}

fn frozen_metadata(source: &Entity, name: Option<String>, today: &str) -> Metadata {
    let mut metadata = source.metadata.as_template();
    if let Some(collection) = Collection::of_mut(&mut metadata.fields) {
        collection.name = name.or_else(|| Some(source.name().into_owned()));
        (collection.rule, collection.model_type) = (None, None);
        collection.date_published = today.parse().ok();
        collection.capabilities = Capabilities {
            membership_is_mutable: false,
            properties_are_mutable: false,
            ..Capabilities::default()
        };
        let from = source.is_active().then(|| (source.id.clone(), source.version));
        collection.frozen = Some(Frozen { from });
    }
    metadata
}
