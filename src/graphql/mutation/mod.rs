//! The root of all mutations.

mod bulk;
mod dois;
mod entities;
pub mod field_path;
mod harvests;
mod import;
mod input_path;
mod inputs;
mod lifecycle;
mod malformed;
mod member_inputs;
mod members;
mod patch;
mod profiles;
mod proposed_edits;
mod registry;
pub mod requirements;
mod review;
mod sample;
mod tokens;

use std::sync::Arc;

use async_graphql::{Context, MergedObject};
pub use import::Uploads;

use crate::{
    catalog::{self, Edit, Entity, Error, Reader, Result, Subject},
    graphql::{execution::Loader, types::Wrapper},
};

/// Writing needs a token with the role `editor` or `admin`, and proposing one with `contributor`. Each mutation is one transaction.
#[derive(Default, MergedObject)]
#[graphql(serial)]
pub struct Mutation(
    entities::EntityMutations,
    members::MemberMutations,
    lifecycle::LifecycleMutations,
    registry::RegistryMutations,
    profiles::ProfileMutations,
    tokens::TokenMutations,
    review::ReviewMutations,
    bulk::BulkMutations,
    import::ImportMutations,
    harvests::HarvestMutations,
    dois::DoiMutations,
);

/// Runs a write, after which the caller may see other things than before.
async fn writer<'a, T, F>(ctx: &Context<'a>, write: impl FnOnce(&'a Reader) -> F) -> Result<T>
where
    F: Future<Output = Result<T>>,
{
    let reader = Loader::of(ctx)?.reader();
    // A write's future is large, and would otherwise be part of every field's.
    let outcome = Box::pin(write(reader)).await;
    reader.refresh();
    outcome.map_err(|error| input_path::locate(ctx, error))
}

/// For an argument that is refused before the write begins.
fn checked<T>(ctx: &Context<'_>, argument: &'static str, outcome: Result<T>) -> Result<T> {
    outcome.map_err(|error| input_path::locate(ctx, error.about(Subject::Argument(argument))))
}

fn wrap<T: Wrapper>(entity: Arc<Entity>) -> Result<T> {
    T::wrap(entity).ok_or_else(|| Error::internal("a mutation gave an entity of another kind"))
}

async fn save<T: Wrapper>(ctx: &Context<'_>, edits: Vec<Edit>) -> Result<Vec<T>> {
    writer(ctx, |reader| catalog::save(&reader.catalog, &reader.caller, edits))
        .await?
        .into_iter()
        .map(wrap)
        .collect()
}

async fn save_one<T: Wrapper>(ctx: &Context<'_>, edit: Edit) -> Result<T> {
    save(ctx, vec![edit]).await?.pop().ok_or_else(|| Error::internal("a mutation gave no entity"))
}
