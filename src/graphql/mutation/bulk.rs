//! Changing many entities that the caller does not list.

use async_graphql::{Context, ID, Object};
use fonds_entity::text::clean;

use super::{
    inputs::{IntoEdit, RecordPatch, existing, id},
    writer,
};
use crate::{
    catalog::{self, BulkEdit, Result},
    graphql::types::{
        batch::Batch,
        filters::{Filter, RecordFilter, text},
    },
};

pub fn bulk_edit(filter: RecordFilter, patch: RecordPatch) -> BulkEdit {
    BulkEdit {
        conditions: filter.conditions(),
        edit: patch.into_edit(existing(ID::default(), None)),
    }
}

#[derive(Default)]
pub struct BulkMutations;

#[Object]
impl BulkMutations {
    /// Changes all records that a filter selects, or none of them. It gives `null` if that changes nothing.
    async fn update_records_where(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "As for the query `records`. It must have a condition.")]
        filter: RecordFilter,
        #[graphql(desc = "The changes.")] patch: RecordPatch,
        #[graphql(desc = "Why.")] note: Option<String>,
    ) -> Result<Option<Batch>> {
        let (bulk, note) = (bulk_edit(filter, patch), note.as_deref().and_then(clean));
        let batch = writer(ctx, |reader| {
            catalog::edit_in_bulk(&reader.catalog, &reader.caller, &bulk, note.as_deref())
        });
        Ok(batch.await?.map(Batch))
    }

    /// Credits a person or an organization in place of a name, in all that the caller may edit. It gives `null` if nothing has that name.
    async fn link_name(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The name, exactly as `unlinkedNames` has it.")] name: String,
        #[graphql(desc = "The id of the person or the organization.")] agent: ID,
        #[graphql(desc = "Only within the project with this id.")] project: Option<ID>,
    ) -> Result<Option<Batch>> {
        let (name, agent, project) = (text(name), id(agent), project.map(id));
        let batch = writer(ctx, |reader| {
            catalog::link_name(&reader.catalog, &reader.caller, &name, &agent, project.as_deref())
        });
        Ok(batch.await?.map(Batch))
    }
}
