//! Changing the members of a collection.

use async_graphql::{Context, ID, Object};
use fonds_entity::Kind;

use super::{
    inputs::{MemberInput, add_members, existing, id},
    save_one,
};
use crate::{
    catalog::{Edit, Error, MemberEdit, Result},
    graphql::types::Collection,
};

#[derive(Default)]
pub struct MemberMutations;

async fn change(
    ctx: &Context<'_>,
    collection: ID,
    expected_version: Option<i32>,
    edit: MemberEdit,
) -> Result<Collection> {
    save_one(
        ctx,
        Edit {
            members: vec![edit],
            ..Edit::new(Kind::Collection, existing(collection, expected_version))
        },
    )
    .await
}

fn place(index: i32) -> Result<usize> {
    usize::try_from(index)
        .map_err(|_| Error::BadInput(format!("`index` is {index}: give 0 or more")))
}

#[Object]
impl MemberMutations {
    /// Adds members to a collection, all or none.
    async fn add_members(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the collection.")] collection: ID,
        #[graphql(desc = "The new members, in order.")] members: Vec<MemberInput>,
        #[graphql(desc = "The index of the first of them. The default is the end.")] index: Option<
            i32,
        >,
        #[graphql(desc = "Refuse the change unless the collection is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<Collection> {
        change(
            ctx,
            collection,
            expected_version,
            add_members(members, index.map(place).transpose()?),
        )
        .await
    }

    /// Takes members out of a collection, all or none. The entities themselves stay.
    async fn remove_members(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the collection.")] collection: ID,
        #[graphql(desc = "The ids of the members.")] members: Vec<ID>,
        #[graphql(desc = "Refuse the change unless the collection is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<Collection> {
        change(
            ctx,
            collection,
            expected_version,
            MemberEdit::Remove(members.into_iter().map(id).collect()),
        )
        .await
    }

    /// Moves one member of a collection to another index.
    async fn move_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the collection.")] collection: ID,
        #[graphql(desc = "The id of the member.")] member: ID,
        #[graphql(desc = "The index that it shall have, from 0.")] index: i32,
        #[graphql(desc = "Refuse the change unless the collection is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<Collection> {
        change(ctx, collection, expected_version, MemberEdit::Move(id(member), place(index)?)).await
    }

    /// Puts members of a collection in a new order. Those that are not named keep their indexes.
    async fn reorder_members(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the collection.")] collection: ID,
        #[graphql(desc = "The ids of some or all members, in their new order.")] members: Vec<ID>,
        #[graphql(desc = "Refuse the change unless the collection is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<Collection> {
        change(
            ctx,
            collection,
            expected_version,
            MemberEdit::Reorder(members.into_iter().map(id).collect()),
        )
        .await
    }
}
