//! Changing the members of a collection.

use async_graphql::{Context, ID, Object};
use fonds_entity::text::clean;

use super::{
    checked,
    inputs::id,
    member_inputs::{MemberInput, MemberPatch, add_members, edit_members, update_member},
    save_one, wrap, writer,
};
use crate::{
    catalog::{self, Error, Freezing, MemberEdit, Result},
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
    save_one(ctx, edit_members(collection, expected_version, edit)).await
}

fn place(ctx: &Context<'_>, index: i32) -> Result<usize> {
    let negative = |_| Error::BadInput(format!("`index` is {index}: give 0 or more"));
    checked(ctx, "index", usize::try_from(index).map_err(negative))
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
            add_members(members, index.map(|index| place(ctx, index)).transpose()?),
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

    /// Changes what a collection says of one member.
    async fn update_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the collection.")] collection: ID,
        #[graphql(desc = "The id of the member.")] member: ID,
        #[graphql(desc = "The changes.")] patch: MemberPatch,
        #[graphql(desc = "Refuse the change unless the collection is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<Collection> {
        change(ctx, collection, expected_version, update_member(member, patch)).await
    }

    /// Puts a new member in place of the one at an index.
    async fn replace_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the collection.")] collection: ID,
        #[graphql(desc = "The index, from 0.")] index: i32,
        #[graphql(desc = "The new member.")] member: MemberInput,
        #[graphql(desc = "Refuse the change unless the collection is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<Collection> {
        change(
            ctx,
            collection,
            expected_version,
            MemberEdit::Replace(place(ctx, index)?, Box::new(member.at(None))),
        )
        .await
    }

    /// Copies the present members of a collection, each at its version, into a new one that is published, has its own PID and never changes.
    async fn freeze_collection(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the collection to copy.")] id: ID,
        #[graphql(desc = "The id of the copy. Without this, one is minted.")] new_id: Option<ID>,
        #[graphql(desc = "The name of the copy. The default is the same name.")] name: Option<
            String,
        >,
        #[graphql(desc = "Refuse unless the collection is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<Collection> {
        let freezing = Freezing {
            source: self::id(id),
            expected_version,
            id: new_id.map(self::id),
            name: name.as_deref().and_then(clean),
        };
        wrap(
            writer(ctx, |reader| catalog::freeze(&reader.catalog, &reader.caller, freezing))
                .await?,
        )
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
        change(ctx, collection, expected_version, MemberEdit::Move(id(member), place(ctx, index)?))
            .await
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
