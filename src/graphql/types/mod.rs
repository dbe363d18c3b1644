//! The output types. A kind is its own fields, straight from `fonds_entity`, plus the groups of
//! fields that it shares with other kinds, plus its relationships.

mod access;
mod agents;
mod ancestors;
pub mod as_patch;
pub mod batch;
pub mod catalog_types;
pub mod change;
mod collection;
pub mod connection;
mod contact;
mod dataset;
mod date_time;
pub mod dating;
mod direct_fields;
pub mod doi;
pub mod filters;
mod group;
pub mod harvest;
mod history;
mod import_report;
mod interfaces;
pub mod job;
mod member;
mod member_lists;
mod neighbors;
mod node;
pub mod numbered;
mod project;
pub mod proposal;
mod record;
mod redacted;
pub mod registry;
mod rollups;
pub mod token;
mod umbrella_project;
pub mod validation;
mod values;
pub mod version_id;
pub mod viewer;

use std::sync::Arc;

use async_graphql::{Context, ID};
pub use date_time::DateTime;
use fonds_entity::{metadata, values::Reference};
pub use interfaces::{Agent, AnyEntity, AnyNode};
pub use member_lists::AllMembers;
use node::Node;
pub use node::Wrapper;
pub(crate) use node::wraps_any_of;
pub use rollups::DEFAULT_ROLLUP_LENGTH;
pub use values::Credit;
pub use viewer::Viewer;

use crate::{
    catalog::{Entity, Error, Key, Result},
    graphql::execution::Loader,
};
use registry::Facility;

pub type UmbrellaProject = Node<metadata::UmbrellaProject>;
pub type Project = Node<metadata::Project>;
pub type Dataset = Node<metadata::Dataset>;
pub type Collection = Node<metadata::Collection>;
pub type Record = Node<metadata::Record>;
pub type Person = Node<metadata::Person>;
pub type Organization = Node<metadata::Organization>;

/// A nullable field that can fail. With the `Result` outside, async-graphql would null the parent.
pub type Maybe<T> = Option<Result<T>>;

pub async fn maybe<T: Wrapper>(
    found: impl Future<Output = Result<Option<Arc<Entity>>>>,
) -> Maybe<T> {
    found.await.map(|entity| entity.and_then(T::wrap)).transpose()
}

/// An entity by its id, at its latest version or at the given one. The id may also be a version id.
pub async fn find<T: Wrapper>(ctx: &Context<'_>, id: ID, version: Option<i32>) -> Maybe<T> {
    let found = async {
        let (loader, id) = (Loader::of(ctx)?, filters::text(id));
        Ok(match (loader.by_id(&id).await?, version) {
            (Some(entity), None) => T::wrap(entity),
            (Some(entity), Some(version)) => {
                Box::pin(version_id::load(loader, &entity, version)).await?.and_then(T::wrap)
            }
            (None, None) if let Some((id, version)) = version_id::parse(&id) => {
                Box::pin(version_id::find(ctx, id, version)).await?
            }
            (None, _) => None,
        })
    };
    found.await.transpose()
}

async fn owner<T: Wrapper>(ctx: &Context<'_>, key: Option<Key>) -> Maybe<T> {
    maybe(async { Loader::of(ctx)?.by_key(key).await }).await
}

/// Whoever sees a record or a dataset sees its owners, unless those were drafts and are gone.
async fn required_owner<T: Wrapper>(ctx: &Context<'_>, key: Option<Key>) -> Result<T> {
    owner(ctx, key).await.unwrap_or_else(|| {
        Err(Error::NotFound("the draft that owned it has been deleted".to_owned()))
    })
}

/// The agents that are in the catalog and are no tombstones, in the order of the references.
async fn referred<T: Wrapper>(ctx: &Context<'_>, ids: &[Reference]) -> Result<Vec<T>> {
    let ids: Vec<&str> = ids.iter().map(|id| id.as_str()).collect();
    Ok(Loader::of(ctx)?
        .by_ids(&ids)
        .await?
        .into_iter()
        .filter(|agent| agent.is_active())
        .filter_map(T::wrap)
        .collect())
}

async fn first_referred<T: Wrapper>(ctx: &Context<'_>, ids: &[Reference]) -> Maybe<T> {
    referred(ctx, ids).await.map(|agents| agents.into_iter().next()).transpose()
}
