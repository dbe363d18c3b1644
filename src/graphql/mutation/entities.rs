//! Creating and changing entities.

use async_graphql::{Context, ID, Object};
use fonds_entity::Kind;

use super::{
    checked,
    inputs::{
        self, CollectionInput, CollectionPatch, Creation, DatasetInput, DatasetPatch, IntoEdit,
        OrganizationInput, OrganizationPatch, PersonInput, PersonPatch, ProjectInput, ProjectPatch,
        RecordInput, RecordPatch, RecordUpdate, UmbrellaProjectInput, UmbrellaProjectPatch,
        existing,
    },
    save, save_one,
};
use crate::{
    catalog::{Edit, Error, Result},
    graphql::types::{Collection, Dataset, Organization, Person, Project, Record, UmbrellaProject},
};

#[derive(Default)]
pub struct EntityMutations;

#[Object]
impl EntityMutations {
    /// Creates an umbrella project.
    async fn create_umbrella_project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its fields.")] input: UmbrellaProjectInput,
        #[graphql(desc = "Publish it at once, if it meets its profile. The default is a draft.")]
        publish: Option<bool>,
    ) -> Result<UmbrellaProject> {
        save_one(ctx, input.into_creation(publish == Some(true))?).await
    }

    /// Changes an umbrella project.
    async fn update_umbrella_project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
        #[graphql(desc = "The changes.")] patch: UmbrellaProjectPatch,
    ) -> Result<UmbrellaProject> {
        save_one(ctx, patch.into_edit(existing(id, expected_version))).await
    }

    /// Creates a project.
    async fn create_project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its fields.")] input: ProjectInput,
        #[graphql(desc = "Publish it at once, if it meets its profile. The default is a draft.")]
        publish: Option<bool>,
    ) -> Result<Project> {
        save_one(ctx, input.into_creation(publish == Some(true))?).await
    }

    /// Changes a project.
    async fn update_project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
        #[graphql(desc = "The changes.")] patch: ProjectPatch,
    ) -> Result<Project> {
        save_one(ctx, patch.into_edit(existing(id, expected_version))).await
    }

    /// Creates a dataset.
    async fn create_dataset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its fields.")] input: DatasetInput,
        #[graphql(desc = "Publish it at once, if it meets its profile. The default is a draft.")]
        publish: Option<bool>,
    ) -> Result<Dataset> {
        save_one(ctx, input.into_creation(publish == Some(true))?).await
    }

    /// Changes a dataset.
    async fn update_dataset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
        #[graphql(desc = "The changes.")] patch: DatasetPatch,
        #[graphql(
            desc = "For an admin: why the title or description of a published Livewire dataset may change."
        )]
        override_reason: Option<String>,
    ) -> Result<Dataset> {
        save_one(ctx, Edit { override_reason, ..patch.into_edit(existing(id, expected_version)) })
            .await
    }

    /// Creates a collection.
    async fn create_collection(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its fields.")] input: CollectionInput,
        #[graphql(desc = "Publish it at once, if it meets its profile. The default is a draft.")]
        publish: Option<bool>,
    ) -> Result<Collection> {
        save_one(ctx, checked(ctx, "input", input.into_creation(publish == Some(true)))?).await
    }

    /// Changes a collection.
    async fn update_collection(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
        #[graphql(desc = "The changes.")] patch: CollectionPatch,
    ) -> Result<Collection> {
        save_one(ctx, patch.into_edit(existing(id, expected_version))).await
    }

    /// For an admin: gives a collection that has no owner to a project or an umbrella project, which lists it unless it is inside already.
    async fn set_collection_owner(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the collection.")] id: ID,
        #[graphql(desc = "The id of the project.")] project: Option<ID>,
        #[graphql(desc = "The id of the umbrella project, in place of a project.")]
        umbrella_project: Option<ID>,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<Collection> {
        let owner = inputs::collection_owner(project, umbrella_project)
            .and_then(|owner| owner.ok_or_else(|| Error::BadInput(inputs::ONE_OWNER.to_owned())));
        let owner = Some(checked(ctx, "project", owner)?);
        let edit = Edit::new(Kind::Collection, existing(id, expected_version));
        save_one(ctx, Edit { owner, ..edit }).await
    }

    /// Creates a record.
    async fn create_record(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its fields.")] input: RecordInput,
        #[graphql(desc = "Publish it at once, if it meets its profile. The default is a draft.")]
        publish: Option<bool>,
    ) -> Result<Record> {
        save_one(ctx, input.into_creation(publish == Some(true))?).await
    }

    /// Changes a record.
    async fn update_record(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
        #[graphql(desc = "The changes.")] patch: RecordPatch,
    ) -> Result<Record> {
        save_one(ctx, patch.into_edit(existing(id, expected_version))).await
    }

    /// Creates a person, published at once.
    async fn create_person(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its fields.")] input: PersonInput,
    ) -> Result<Person> {
        save_one(ctx, input.into_creation(true)?).await
    }

    /// Changes a person.
    async fn update_person(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
        #[graphql(desc = "The changes.")] patch: PersonPatch,
    ) -> Result<Person> {
        save_one(ctx, patch.into_edit(existing(id, expected_version))).await
    }

    /// Creates an organization, published at once.
    async fn create_organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its fields.")] input: OrganizationInput,
    ) -> Result<Organization> {
        save_one(ctx, input.into_creation(true)?).await
    }

    /// Changes an organization.
    async fn update_organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
        #[graphql(desc = "The changes.")] patch: OrganizationPatch,
    ) -> Result<Organization> {
        save_one(ctx, patch.into_edit(existing(id, expected_version))).await
    }

    /// Creates many records, all or none.
    async fn create_records(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Their fields.")] inputs: Vec<RecordInput>,
        #[graphql(
            desc = "Publish them at once, if they meet their profile. The default is drafts."
        )]
        publish: Option<bool>,
    ) -> Result<Vec<Record>> {
        let edits = inputs.into_iter().map(|input| input.into_creation(publish == Some(true)));
        save(ctx, edits.collect::<Result<_>>()?).await
    }

    /// Changes or moves many records, all or none.
    async fn update_records(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The changes, one for each record.")] updates: Vec<RecordUpdate>,
    ) -> Result<Vec<Record>> {
        save(ctx, updates.into_iter().map(Edit::from).collect()).await
    }

    /// Moves a record to another dataset, which may be in another project. It stays in its collections. What it leaves must lack nothing more for its profile.
    async fn move_record(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the record.")] id: ID,
        #[graphql(desc = "The id of the dataset.")] dataset: ID,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<Record> {
        let owner = Some((Kind::Dataset, inputs::id(dataset)));
        save_one(ctx, Edit { owner, ..Edit::new(Kind::Record, existing(id, expected_version)) })
            .await
    }
}
