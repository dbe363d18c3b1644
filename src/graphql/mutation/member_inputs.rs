//! The inputs for a collection's members and capabilities.

use async_graphql::{ID, InputObject, MaybeUndefined};
use fonds_entity::{
    Kind,
    text::clean,
    values::{Capabilities, MemberDetails},
};

use super::inputs::{existing, id};
use crate::catalog::{Edit, MemberEdit, NewMember, repeatable};

fn set(field: &mut Option<String>, given: MaybeUndefined<String>) {
    if !given.is_undefined() {
        *field = given.take().as_deref().and_then(clean);
    }
}

/// Changes to a member. An absent field is left alone, and `null` clears it.
#[derive(Clone, InputObject)]
pub struct MemberPatch {
    /// Its role in this collection.
    role: MaybeUndefined<String>,
    /// Where it is. With this, an id that is no entity's is an outside object.
    location: MaybeUndefined<String>,
    /// What it is, in words.
    description: MaybeUndefined<String>,
    /// Its type.
    datatype: MaybeUndefined<String>,
    /// The class in an ontology that it belongs to.
    ontology: MaybeUndefined<String>,
}

impl MemberPatch {
    pub fn apply(self, details: &mut MemberDetails) {
        set(&mut details.role, self.role);
        set(&mut details.location, self.location);
        set(&mut details.description, self.description);
        set(&mut details.datatype, self.datatype);
        set(&mut details.ontology, self.ontology);
    }
}

/// A new member of a collection.
#[derive(InputObject)]
pub struct MemberInput {
    /// The id of an entity of any kind, or of an outside object.
    id: ID,
    #[graphql(flatten)]
    details: MemberPatch,
}

impl MemberInput {
    pub fn at(self, index: Option<usize>) -> NewMember {
        let mut member = NewMember { id: id(self.id), index, ..NewMember::default() };
        self.details.apply(&mut member.details);
        member
    }
}

pub fn edit_members(collection: ID, expected_version: Option<i32>, edit: MemberEdit) -> Edit {
    Edit {
        members: vec![edit],
        ..Edit::new(Kind::Collection, existing(collection, expected_version))
    }
}

pub fn update_member(member: ID, patch: MemberPatch) -> MemberEdit {
    MemberEdit::Update(id(member), repeatable(|details| patch.apply(details)))
}

pub fn add_members(members: Vec<MemberInput>, index: Option<usize>) -> MemberEdit {
    let placed = members.into_iter().enumerate();
    MemberEdit::Add(
        placed.map(|(offset, member)| member.at(index.map(|index| index + offset))).collect(),
    )
}

/// Changes to a collection's capabilities. An absent one is left alone; at first, everything is allowed.
#[derive(Clone, InputObject)]
pub struct CapabilitiesPatch {
    /// Whether the order of its members has a meaning.
    is_ordered: Option<bool>,
    /// Whether new members can go only to the end.
    appends_to_end: Option<bool>,
    /// Whether its members can have roles.
    supports_roles: Option<bool>,
    /// Whether its members can be added, changed and removed.
    membership_is_mutable: Option<bool>,
    /// Whether its own fields can change. Once this is false, it stays so.
    properties_are_mutable: Option<bool>,
    /// The `datatype` that all its members must have, or `null` for any.
    restricted_to_type: MaybeUndefined<String>,
    /// The most members that it takes, or `null` for any number.
    max_length: MaybeUndefined<i64>,
    /// Whether a collection can be a member.
    allows_sub_collections: Option<bool>,
}

impl CapabilitiesPatch {
    pub fn apply(self, own: &mut Capabilities) {
        for (field, given) in [
            (&mut own.is_ordered, self.is_ordered),
            (&mut own.appends_to_end, self.appends_to_end),
            (&mut own.supports_roles, self.supports_roles),
            (&mut own.membership_is_mutable, self.membership_is_mutable),
            (&mut own.properties_are_mutable, self.properties_are_mutable),
            (&mut own.allows_sub_collections, self.allows_sub_collections),
        ] {
            *field = given.unwrap_or(*field);
        }
        set(&mut own.restricted_to_type, self.restricted_to_type);
        self.max_length.update_to(&mut own.max_length);
    }
}
