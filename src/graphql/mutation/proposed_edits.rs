//! The input of a proposal. Each edit has the name and the arguments of the mutation that it stands for.

use async_graphql::{ID, InputObject, InputType};
use fonds_entity::{Kind, values::RelatedPid};

use super::{
    bulk::bulk_edit,
    inputs::{
        CollectionInput, CollectionPatch, Creation, DatasetInput, DatasetPatch, IntoEdit,
        OrganizationInput, OrganizationPatch, PersonInput, PersonPatch, ProjectInput, ProjectPatch,
        RecordInput, RecordPatch, UmbrellaProjectInput, UmbrellaProjectPatch, existing, id,
    },
    member_inputs::{MemberInput, MemberPatch, add_members, edit_members, update_member},
};
use crate::{
    catalog::{Edit, Error, MemberEdit, ProposedOperation, Result, Subject, Withdrawal},
    graphql::types::filters::RecordFilter,
};

/// One edit of a proposal. Give exactly one of the fields.
#[derive(InputObject)]
pub struct ProposedEditInput {
    /// As the mutation `createUmbrellaProject`.
    create_umbrella_project: Option<Box<Create<UmbrellaProjectInput>>>,
    /// As the mutation `updateUmbrellaProject`.
    update_umbrella_project: Option<Box<Update<UmbrellaProjectPatch>>>,
    /// As the mutation `createProject`.
    create_project: Option<Box<Create<ProjectInput>>>,
    /// As the mutation `updateProject`.
    update_project: Option<Box<Update<ProjectPatch>>>,
    /// As the mutation `createDataset`.
    create_dataset: Option<Box<Create<DatasetInput>>>,
    /// As the mutation `updateDataset`.
    update_dataset: Option<Box<Update<DatasetPatch>>>,
    /// As the mutation `createCollection`.
    create_collection: Option<Box<Create<CollectionInput>>>,
    /// As the mutation `updateCollection`.
    update_collection: Option<Box<Update<CollectionPatch>>>,
    /// As the mutation `createRecord`.
    create_record: Option<Box<Create<RecordInput>>>,
    /// As the mutation `updateRecord`.
    update_record: Option<Box<Update<RecordPatch>>>,
    /// As the mutation `createPerson`.
    create_person: Option<Box<CreateAgent<PersonInput>>>,
    /// As the mutation `updatePerson`.
    update_person: Option<Box<Update<PersonPatch>>>,
    /// As the mutation `createOrganization`.
    create_organization: Option<Box<CreateAgent<OrganizationInput>>>,
    /// As the mutation `updateOrganization`.
    update_organization: Option<Box<Update<OrganizationPatch>>>,
    /// As the mutation `updateRecordsWhere`.
    update_records_where: Option<Box<ProposedBulkEdit>>,
    /// As the mutation `moveRecord`.
    move_record: Option<Box<ProposedMove>>,
    /// As the mutation `addMembers`.
    add_members: Option<Box<ProposedAddition>>,
    /// As the mutation `removeMembers`.
    remove_members: Option<Box<ProposedMembers>>,
    /// As the mutation `reorderMembers`.
    reorder_members: Option<Box<ProposedMembers>>,
    /// As the mutation `updateMember`.
    update_member: Option<Box<ProposedMemberUpdate>>,
    /// As the mutation `moveMember`.
    move_member: Option<Box<ProposedMemberMove>>,
    /// As the mutation `replaceMember`.
    replace_member: Option<Box<ProposedReplacement>>,
    /// As the mutation `publish`.
    publish: Option<Box<ProposedPublication>>,
    /// As the mutation `tombstone`.
    tombstone: Option<Box<ProposedTombstone>>,
}

pub fn operations(edits: Vec<ProposedEditInput>) -> Result<Vec<ProposedOperation>> {
    let operation = |(index, edit): (usize, ProposedEditInput)| {
        edit.operation().map_err(|error| error.about(Subject::Whole).in_edit(index))
    };
    edits.into_iter().enumerate().map(operation).collect()
}

impl ProposedEditInput {
    fn operation(self) -> Result<ProposedOperation> {
        let all = [
            self.create_umbrella_project.map(|given| given.operation()),
            self.update_umbrella_project.map(|given| given.operation()),
            self.create_project.map(|given| given.operation()),
            self.update_project.map(|given| given.operation()),
            self.create_dataset.map(|given| given.operation()),
            self.update_dataset.map(|given| given.operation()),
            self.create_collection.map(|given| given.operation()),
            self.update_collection.map(|given| given.operation()),
            self.create_record.map(|given| given.operation()),
            self.update_record.map(|given| given.operation()),
            self.create_person.map(|given| given.operation()),
            self.update_person.map(|given| given.operation()),
            self.create_organization.map(|given| given.operation()),
            self.update_organization.map(|given| given.operation()),
            self.update_records_where.map(|given| given.operation()),
            self.move_record.map(|given| given.operation()),
            self.add_members.map(|given| given.operation()),
            self.remove_members.map(|given| given.operation(MemberEdit::Remove)),
            self.reorder_members.map(|given| given.operation(MemberEdit::Reorder)),
            self.update_member.map(|given| given.operation()),
            self.move_member.map(|given| given.operation()),
            self.replace_member.map(|given| given.operation()),
            self.publish.map(|given| given.operation()),
            self.tombstone.map(|given| given.operation()),
        ];
        let mut given = all.into_iter().flatten();
        match (given.next(), given.next()) {
            (Some(operation), None) => operation,
            _ => Err(Error::BadInput(
                "an edit has exactly one field, such as `updateRecord`".to_owned(),
            )),
        }
    }
}

fn proposed(edit: Edit) -> Result<ProposedOperation> {
    Ok(ProposedOperation::Edit(Box::new(edit)))
}

/// A new entity.
#[derive(InputObject)]
#[graphql(
    concrete(name = "ProposedUmbrellaProjectCreation", params(UmbrellaProjectInput)),
    concrete(name = "ProposedProjectCreation", params(ProjectInput)),
    concrete(name = "ProposedDatasetCreation", params(DatasetInput)),
    concrete(name = "ProposedCollectionCreation", params(CollectionInput)),
    concrete(name = "ProposedRecordCreation", params(RecordInput))
)]
struct Create<T: InputType> {
    /// Its fields.
    input: T,
    /// Publish it on acceptance. The default is a draft.
    publish: Option<bool>,
}

impl<T: InputType + Creation> Create<T> {
    fn operation(self) -> Result<ProposedOperation> {
        proposed(self.input.into_creation(self.publish == Some(true))?)
    }
}

/// A new person or organization, which is published on acceptance.
#[derive(InputObject)]
#[graphql(
    concrete(name = "ProposedPersonCreation", params(PersonInput)),
    concrete(name = "ProposedOrganizationCreation", params(OrganizationInput))
)]
struct CreateAgent<T: InputType> {
    /// Its fields.
    input: T,
}

impl<T: InputType + Creation> CreateAgent<T> {
    fn operation(self) -> Result<ProposedOperation> {
        proposed(self.input.into_creation(true)?)
    }
}

/// Changes to an entity.
#[derive(InputObject)]
#[graphql(
    concrete(name = "ProposedUmbrellaProjectUpdate", params(UmbrellaProjectPatch)),
    concrete(name = "ProposedProjectUpdate", params(ProjectPatch)),
    concrete(name = "ProposedDatasetUpdate", params(DatasetPatch)),
    concrete(name = "ProposedCollectionUpdate", params(CollectionPatch)),
    concrete(name = "ProposedRecordUpdate", params(RecordPatch)),
    concrete(name = "ProposedPersonUpdate", params(PersonPatch)),
    concrete(name = "ProposedOrganizationUpdate", params(OrganizationPatch))
)]
struct Update<T: InputType> {
    /// Its id.
    id: ID,
    /// Refuse the proposal unless it is at this version now.
    expected_version: Option<i32>,
    /// The changes.
    patch: T,
}

impl<T: InputType + IntoEdit> Update<T> {
    fn operation(self) -> Result<ProposedOperation> {
        proposed(self.patch.into_edit(existing(self.id, self.expected_version)))
    }
}

/// Changes to all records that a filter selects now.
#[derive(InputObject)]
struct ProposedBulkEdit {
    /// As for the query `records`. It must have a condition.
    filter: RecordFilter,
    /// The changes.
    patch: RecordPatch,
}

impl ProposedBulkEdit {
    fn operation(self) -> Result<ProposedOperation> {
        Ok(ProposedOperation::BulkEdit(Box::new(bulk_edit(self.filter, self.patch))))
    }
}

/// A record's move to another dataset.
#[derive(InputObject)]
struct ProposedMove {
    /// The id of the record.
    id: ID,
    /// The id of the dataset.
    dataset: ID,
}

impl ProposedMove {
    fn operation(self) -> Result<ProposedOperation> {
        let owner = Some((Kind::Dataset, id(self.dataset)));
        proposed(Edit { owner, ..Edit::new(Kind::Record, existing(self.id, None)) })
    }
}

/// New members of a collection.
#[derive(InputObject)]
struct ProposedAddition {
    /// The id of the collection.
    collection: ID,
    /// The new members, in order.
    members: Vec<MemberInput>,
    /// The index of the first of them. The default is the end.
    index: Option<u32>,
}

impl ProposedAddition {
    fn operation(self) -> Result<ProposedOperation> {
        let addition = add_members(self.members, self.index.map(|index| index as usize));
        proposed(edit_members(self.collection, None, addition))
    }
}

/// Some members of a collection.
#[derive(InputObject)]
struct ProposedMembers {
    /// The id of the collection.
    collection: ID,
    /// The ids of the members.
    members: Vec<ID>,
}

impl ProposedMembers {
    fn operation(self, edit: fn(Vec<String>) -> MemberEdit) -> Result<ProposedOperation> {
        proposed(edit_members(
            self.collection,
            None,
            edit(self.members.into_iter().map(id).collect()),
        ))
    }
}

/// Changes to what a collection says of one member.
#[derive(InputObject)]
struct ProposedMemberUpdate {
    /// The id of the collection.
    collection: ID,
    /// The id of the member.
    member: ID,
    /// The changes.
    patch: MemberPatch,
}

impl ProposedMemberUpdate {
    fn operation(self) -> Result<ProposedOperation> {
        proposed(edit_members(self.collection, None, update_member(self.member, self.patch)))
    }
}

/// A member's move to another index.
#[derive(InputObject)]
struct ProposedMemberMove {
    /// The id of the collection.
    collection: ID,
    /// The id of the member.
    member: ID,
    /// The index that it shall have, from 0.
    index: u32,
}

impl ProposedMemberMove {
    fn operation(self) -> Result<ProposedOperation> {
        proposed(edit_members(
            self.collection,
            None,
            MemberEdit::Move(id(self.member), self.index as usize),
        ))
    }
}

/// A new member in place of the one at an index.
#[derive(InputObject)]
struct ProposedReplacement {
    /// The id of the collection.
    collection: ID,
    /// The index, from 0.
    index: u32,
    /// The new member.
    member: MemberInput,
}

impl ProposedReplacement {
    fn operation(self) -> Result<ProposedOperation> {
        let replacement = MemberEdit::Replace(self.index as usize, Box::new(self.member.at(None)));
        proposed(edit_members(self.collection, None, replacement))
    }
}

/// The publication of an entity, with the drafts that it owns.
#[derive(InputObject)]
struct ProposedPublication {
    /// Its id.
    id: ID,
    /// Refuse the proposal unless it is at this version now.
    expected_version: Option<i32>,
}

impl ProposedPublication {
    fn operation(self) -> Result<ProposedOperation> {
        Ok(ProposedOperation::Publish { id: id(self.id), expected_version: self.expected_version })
    }
}

/// The withdrawal of a published entity.
#[derive(InputObject)]
struct ProposedTombstone {
    /// Its id.
    id: ID,
    /// Why, for its readers.
    reason: String,
    /// What replaces it, or what it is a duplicate of.
    related_pids: Option<Vec<RelatedPid>>,
    /// Also withdraw the published entities that it owns.
    cascade: Option<bool>,
    /// Refuse the proposal unless it is at this version now.
    expected_version: Option<i32>,
}

impl ProposedTombstone {
    fn operation(self) -> Result<ProposedOperation> {
        Ok(ProposedOperation::Tombstone {
            id: id(self.id),
            expected_version: self.expected_version,
            withdrawal: Withdrawal::new(&self.reason, self.related_pids.unwrap_or_default())?,
            cascade: self.cascade == Some(true),
        })
    }
}
