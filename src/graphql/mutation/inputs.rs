//! The inputs of `create…` and `update…`, and the edits that they stand for.

use async_graphql::{ID, InputObject, InputObjectType, MaybeUndefined};
use fonds_entity::{
    Kind,
    metadata::{self, Declared, Identity, KindFields, Usage},
    text::clean,
};
use serde_json::Value;

use super::{
    member_inputs::{CapabilitiesPatch, MemberInput, add_members},
    patch::Patch,
};
use crate::catalog::{Edit, Error, MemberEdit, Result, Target, repeatable};

/// Leaves room for the file around an entity, within the 64 levels that an import reads.
const MAX_EXTRAS_NESTING: usize = 56;

pub const ONE_OWNER: &str = "a collection has one owner: give `project` or `umbrellaProject`";

pub trait IntoEdit {
    fn into_edit(self, target: Target) -> Edit;
}

/// An input that may bring its own id.
pub trait Creation {
    fn into_creation(self, publish: bool) -> Result<Edit>;
}

/// Cleans an id as the catalog does before storing it, so that the two compare equal.
pub fn id(id: ID) -> String {
    clean(&id).unwrap_or_default()
}

pub fn existing(given: ID, expected_version: Option<i32>) -> Target {
    Target::Existing { id: id(given), expected_version }
}

fn new(given: Option<ID>, publish: bool) -> Target {
    Target::New { id: given.map(id), publish }
}

/// `null` empties a list, as it clears any other field.
fn set_list(kind: Kind, ids: MaybeUndefined<Vec<ID>>) -> Option<MemberEdit> {
    (!ids.is_undefined())
        .then(|| MemberEdit::Set(kind, ids.take().into_iter().flatten().map(id).collect()))
}

fn edit<T: KindFields + InputObjectType>(
    target: Target,
    mut identity: Patch<Identity>,
    mut usage: Option<Patch<Usage>>,
    mut declared: Option<Patch<Declared>>,
    mut fields: Patch<T>,
) -> Edit {
    identity.require_extras_to_be_an_object();
    let mut malformed = fields.take_malformed();
    malformed.extend(usage.iter_mut().flat_map(Patch::take_malformed));
    malformed.extend(declared.iter_mut().flat_map(Patch::take_malformed));
    malformed.extend(identity.take_malformed());
    // Each group is given all fields of the input, so one of them can tell.
    let clears_any = identity.clears_any();
    let fill = (identity.filling(), fields.filling());
    let fill_usage = usage.as_mut().map(Patch::filling);
    let fill_declared = declared.as_mut().map(Patch::filling);
    let cleared = move |metadata: &mut metadata::Metadata| {
        (fill.0)(&mut metadata.identity)?;
        fill_usage.map_or(Ok(()), |fill| fill(&mut metadata.usage))?;
        fill_declared.map_or(Ok(()), |fill| fill(&mut metadata.declared))?;
        T::of_mut(&mut metadata.fields).map_or(Ok(()), fill.1)
    };
    let patch = move |metadata: &mut metadata::Metadata| {
        let old_extras = metadata.identity.extras.clone();
        identity.apply(&mut metadata.identity)?;
        metadata
            .identity
            .extras
            .iter()
            .filter(|extras| Some(*extras) != old_extras.as_ref())
            .try_for_each(check_extras)?;
        usage.map_or(Ok(()), |usage| usage.apply(&mut metadata.usage))?;
        declared.map_or(Ok(()), |declared| declared.apply(&mut metadata.declared))?;
        T::of_mut(&mut metadata.fields).map_or(Ok(()), |own| fields.apply(own))
    };
    let cleared = clears_any.then(|| repeatable(cleared));
    Edit { patch: Some(repeatable(patch)), malformed, cleared, ..Edit::new(T::KIND, target) }
}

fn check_extras(extras: &Value) -> Result<()> {
    fn nesting(value: &Value) -> usize {
        match value {
            Value::Array(items) => 1 + items.iter().map(nesting).max().unwrap_or(0),
            Value::Object(fields) => 1 + fields.values().map(nesting).max().unwrap_or(0),
            _ => 0,
        }
    }
    if nesting(extras) > MAX_EXTRAS_NESTING {
        return Err(Error::LimitExceeded(format!(
            "`extras` is nested more than {MAX_EXTRAS_NESTING} levels deep"
        )));
    }
    Ok(())
}

/// Changes to an umbrella project. An absent field is left alone, and `null` clears it.
#[derive(InputObject)]
pub struct UmbrellaProjectPatch {
    #[graphql(flatten)]
    fields: Patch<metadata::UmbrellaProject>,
    #[graphql(flatten)]
    declared: Patch<Declared>,
    #[graphql(flatten)]
    identity: Patch<Identity>,
    /// The ids of its projects, in order.
    projects: MaybeUndefined<Vec<ID>>,
    /// The ids of the collections that it lists, in order.
    collections: MaybeUndefined<Vec<ID>>,
}

impl IntoEdit for UmbrellaProjectPatch {
    fn into_edit(self, target: Target) -> Edit {
        let lists =
            [set_list(Kind::Project, self.projects), set_list(Kind::Collection, self.collections)];
        Edit {
            members: lists.into_iter().flatten().collect(),
            ..edit(target, self.identity, None, Some(self.declared), self.fields)
        }
    }
}

/// A new umbrella project.
#[derive(InputObject)]
pub struct UmbrellaProjectInput {
    /// The id that it shall have. Without this, one is minted.
    id: Option<ID>,
    #[graphql(flatten)]
    patch: UmbrellaProjectPatch,
}

impl Creation for UmbrellaProjectInput {
    fn into_creation(self, publish: bool) -> Result<Edit> {
        Ok(self.patch.into_edit(new(self.id, publish)))
    }
}

/// Changes to a project. An absent field is left alone, and `null` clears it.
#[derive(InputObject)]
pub struct ProjectPatch {
    #[graphql(flatten)]
    fields: Patch<metadata::Project>,
    #[graphql(flatten)]
    usage: Patch<Usage>,
    #[graphql(flatten)]
    declared: Patch<Declared>,
    #[graphql(flatten)]
    identity: Patch<Identity>,
    /// The id of the umbrella project that it is part of.
    umbrella_project: MaybeUndefined<ID>,
    /// The ids of the collections that it lists, in order.
    collections: MaybeUndefined<Vec<ID>>,
}

impl IntoEdit for ProjectPatch {
    fn into_edit(self, target: Target) -> Edit {
        Edit {
            umbrella: (!self.umbrella_project.is_undefined())
                .then(|| self.umbrella_project.take().map(id)),
            members: set_list(Kind::Collection, self.collections).into_iter().collect(),
            ..edit(target, self.identity, Some(self.usage), Some(self.declared), self.fields)
        }
    }
}

/// A new project.
#[derive(InputObject)]
pub struct ProjectInput {
    /// The id that it shall have. Without this, one is minted.
    id: Option<ID>,
    #[graphql(flatten)]
    patch: ProjectPatch,
}

impl Creation for ProjectInput {
    fn into_creation(self, publish: bool) -> Result<Edit> {
        Ok(self.patch.into_edit(new(self.id, publish)))
    }
}

/// Changes to a dataset. An absent field is left alone, and `null` clears it.
#[derive(InputObject)]
pub struct DatasetPatch {
    #[graphql(flatten)]
    fields: Patch<metadata::Dataset>,
    #[graphql(flatten)]
    usage: Patch<Usage>,
    #[graphql(flatten)]
    declared: Patch<Declared>,
    #[graphql(flatten)]
    identity: Patch<Identity>,
}

impl IntoEdit for DatasetPatch {
    fn into_edit(self, target: Target) -> Edit {
        edit(target, self.identity, Some(self.usage), Some(self.declared), self.fields)
    }
}

/// A new dataset.
#[derive(InputObject)]
pub struct DatasetInput {
    /// The id that it shall have. Without this, one is minted.
    id: Option<ID>,
    /// The id of the project that owns it.
    project: ID,
    #[graphql(flatten)]
    patch: DatasetPatch,
}

impl Creation for DatasetInput {
    fn into_creation(self, publish: bool) -> Result<Edit> {
        Ok(Edit {
            owner: Some((Kind::Project, id(self.project))),
            ..self.patch.into_edit(new(self.id, publish))
        })
    }
}

/// Changes to a collection. An absent field is left alone, and `null` clears it.
#[derive(InputObject)]
pub struct CollectionPatch {
    #[graphql(flatten)]
    fields: Patch<metadata::Collection>,
    #[graphql(flatten)]
    usage: Patch<Usage>,
    #[graphql(flatten)]
    declared: Patch<Declared>,
    #[graphql(flatten)]
    identity: Patch<Identity>,
    /// What may be done with it.
    capabilities: Option<CapabilitiesPatch>,
}

impl IntoEdit for CollectionPatch {
    fn into_edit(self, target: Target) -> Edit {
        let mut edit =
            edit(target, self.identity, Some(self.usage), Some(self.declared), self.fields);
        let fields = edit.patch.take();
        let patch = move |metadata: &mut metadata::Metadata| {
            // The patch of the fields would take the name `capabilities` for its own, and clear them.
            let mut capabilities =
                metadata.collection().map(|own| own.capabilities.clone()).unwrap_or_default();
            fields.map_or(Ok(()), |fields| fields(metadata))?;
            self.capabilities.into_iter().for_each(|patch| patch.apply(&mut capabilities));
            if let Some(own) = metadata::Collection::of_mut(&mut metadata.fields) {
                own.capabilities = capabilities;
            }
            Ok(())
        };
        Edit { patch: Some(repeatable(patch)), ..edit }
    }
}

/// A new collection.
#[derive(InputObject)]
pub struct CollectionInput {
    /// The id that it shall have. Without this, one is minted.
    id: Option<ID>,
    /// The id of the project that owns it. Without an owner, it takes that of its `parent`, or else belongs to the caller.
    project: Option<ID>,
    /// The id of the umbrella project that owns it, in place of a project.
    umbrella_project: Option<ID>,
    /// The id of the collection that it goes into. Without this, its owner lists it.
    parent: Option<ID>,
    /// The id of a collection whose capabilities and fields it starts with, but not its members.
    template: Option<ID>,
    /// Its first members.
    members: Option<Vec<MemberInput>>,
    #[graphql(flatten)]
    patch: CollectionPatch,
}

pub fn collection_owner(
    project: Option<ID>,
    umbrella: Option<ID>,
) -> Result<Option<(Kind, String)>> {
    match (project, umbrella) {
        (Some(_), Some(_)) => Err(Error::BadInput(ONE_OWNER.to_owned())),
        (Some(project), None) => Ok(Some((Kind::Project, id(project)))),
        (None, umbrella) => Ok(umbrella.map(|umbrella| (Kind::UmbrellaProject, id(umbrella)))),
    }
}

impl Creation for CollectionInput {
    fn into_creation(self, publish: bool) -> Result<Edit> {
        let members = self.members.map(|members| add_members(members, None)).into_iter().collect();
        Ok(Edit {
            owner: collection_owner(self.project, self.umbrella_project)?,
            parent: self.parent.map(id),
            template: self.template.map(id),
            members,
            ..self.patch.into_edit(new(self.id, publish))
        })
    }
}

/// Changes to a record. An absent field is left alone, and `null` clears it.
#[derive(InputObject)]
pub struct RecordPatch {
    #[graphql(flatten)]
    fields: Patch<metadata::Record>,
    #[graphql(flatten)]
    usage: Patch<Usage>,
    #[graphql(flatten)]
    identity: Patch<Identity>,
}

impl IntoEdit for RecordPatch {
    fn into_edit(self, target: Target) -> Edit {
        edit(target, self.identity, Some(self.usage), None, self.fields)
    }
}

/// A new record.
#[derive(InputObject)]
pub struct RecordInput {
    /// The id that it shall have. Without this, one is minted.
    id: Option<ID>,
    /// The id of the dataset that it is in.
    dataset: ID,
    #[graphql(flatten)]
    patch: RecordPatch,
}

impl Creation for RecordInput {
    fn into_creation(self, publish: bool) -> Result<Edit> {
        Ok(Edit {
            owner: Some((Kind::Dataset, id(self.dataset))),
            ..self.patch.into_edit(new(self.id, publish))
        })
    }
}

/// Changes to one of many records.
#[derive(InputObject)]
pub struct RecordUpdate {
    /// The id of the record.
    id: ID,
    /// Refuse the call unless the record is at this version.
    expected_version: Option<i32>,
    /// The id of the dataset that it moves to.
    dataset: Option<ID>,
    /// The changes to its fields.
    patch: Option<RecordPatch>,
}

impl From<RecordUpdate> for Edit {
    fn from(update: RecordUpdate) -> Self {
        let target = existing(update.id, update.expected_version);
        let edit = match update.patch {
            Some(patch) => patch.into_edit(target),
            None => Self::new(Kind::Record, target),
        };
        Self { owner: update.dataset.map(|dataset| (Kind::Dataset, id(dataset))), ..edit }
    }
}

/// Changes to a person. An absent field is left alone, and `null` clears it.
#[derive(InputObject)]
pub struct PersonPatch {
    #[graphql(flatten)]
    fields: Patch<metadata::Person>,
    #[graphql(flatten)]
    identity: Patch<Identity>,
}

impl IntoEdit for PersonPatch {
    fn into_edit(self, target: Target) -> Edit {
        edit(target, self.identity, None, None, self.fields)
    }
}

/// A new person.
#[derive(InputObject)]
pub struct PersonInput {
    /// The id that it shall have. Without this, one is minted.
    id: Option<ID>,
    #[graphql(flatten)]
    patch: PersonPatch,
}

impl Creation for PersonInput {
    fn into_creation(self, publish: bool) -> Result<Edit> {
        Ok(self.patch.into_edit(new(self.id, publish)))
    }
}

/// Changes to an organization. An absent field is left alone, and `null` clears it.
#[derive(InputObject)]
pub struct OrganizationPatch {
    #[graphql(flatten)]
    fields: Patch<metadata::Organization>,
    #[graphql(flatten)]
    identity: Patch<Identity>,
}

impl IntoEdit for OrganizationPatch {
    fn into_edit(self, target: Target) -> Edit {
        edit(target, self.identity, None, None, self.fields)
    }
}

/// A new organization.
#[derive(InputObject)]
pub struct OrganizationInput {
    /// The id that it shall have. Without this, one is minted.
    id: Option<ID>,
    #[graphql(flatten)]
    patch: OrganizationPatch,
}

impl Creation for OrganizationInput {
    fn into_creation(self, publish: bool) -> Result<Edit> {
        Ok(self.patch.into_edit(new(self.id, publish)))
    }
}
