//! The interfaces `Node`, `Entity` and `Agent`.

use async_graphql::{ID, Interface};
use fonds_entity::Lifecycle;
use serde_json::Value;

use super::{
    Collection, Dataset, DateTime, Maybe, Organization, Person, Project, Record, UmbrellaProject,
    history::{Tombstone, VersionConnection},
    viewer::Permissions,
    wraps_any_of,
};
use crate::graphql::execution::direct;

/// What `node` can fetch again by its id, as Relay expects.
#[derive(Interface)]
#[graphql(
    name = "Node",
    field(name = "id", ty = "ID", desc = "Its id, which is unique across all kinds.")
)]
pub enum AnyNode {
    UmbrellaProject(UmbrellaProject),
    Project(Project),
    Dataset(Dataset),
    Collection(Collection),
    Record(Record),
    Person(Person),
    Organization(Organization),
}

wraps_any_of!(AnyNode: UmbrellaProject, Project, Dataset, Collection, Record, Person, Organization);

/// Declares an interface with the fields that every entity has.
macro_rules! entity_interface {
    ($(#[doc = $doc:literal])* $name:ident as $graphql_name:literal: $($kind:ident),*) => {
        $(#[doc = $doc])*
        #[derive(Interface)]
        #[graphql(
            name = $graphql_name,
            crate = "direct",
            field(name = "id", ty = "ID", desc = "Its id, which is unique across all kinds."),
            field(name = "entity_id", ty = "ID", desc = "The same as `id`, but for a version too it is the id of the entity itself."),
            field(name = "pid", ty = "Option<&str>", desc = "Its persistent identifier."),
            field(name = "name", ty = "String", desc = "Its display name, whatever its kind calls that."),
            field(
                name = "summary", ty = "Maybe<String>", desc = "Some 300 letters of plain text about it, for lists.",
                arg(name = "lang", ty = "Option<String>", desc = "A language tag, as for `LangString.text`."),
            ),
            field(name = "ancestors", ty = "Vec<AnyEntity>", desc = "What it is in, the outermost first."),
            field(name = "version", ty = "i32", desc = "Starts at 1, and rises by 1 with each change."),
            field(name = "lifecycle", ty = "Lifecycle", desc = "Whether it is published."),
            field(name = "created_at", ty = "DateTime", desc = "When it entered the catalog."),
            field(name = "updated_at", ty = "DateTime", desc = "When it last changed."),
            field(name = "profile", ty = "String", desc = "The name of the profile that says when it is complete."),
            field(name = "extras", ty = "Value", desc = "The properties that the model has no field for."),
            field(name = "as_patch", ty = "Value", desc = "Its own fields that have a value, as its patch would give them."),
            field(name = "tombstone", ty = "Option<Tombstone>", desc = "Why it was withdrawn, if it was."),
            field(name = "permissions", ty = "Permissions", desc = "What the caller may do with it."),
            field(
                name = "versions", ty = "VersionConnection", desc = "Its versions, the oldest first.",
                arg(name = "first", ty = "Option<i32>", desc = "How many to give from the start: 20 by default, 1,000 at most."),
                arg(name = "after", ty = "Option<String>", desc = "Start after this cursor."),
                arg(name = "last", ty = "Option<i32>", desc = "How many to give from the end."),
                arg(name = "before", ty = "Option<String>", desc = "End before this cursor."),
            ),
        )]
        pub enum $name {
            $($kind($kind),)*
        }

        wraps_any_of!($name: $($kind),*);
    };
}

entity_interface!(
    /// Anything in the catalog that has an id.
    AnyEntity as "Entity": UmbrellaProject, Project, Dataset, Collection, Record, Person, Organization
);

entity_interface!(
    /// A person or an organization.
    Agent as "Agent": Person, Organization
);
