//! What an entity is, and where it stands in its life.

use std::fmt;

use async_graphql::Enum;
use sea_orm::{DeriveActiveEnum, EnumIter};
use serde::{Deserialize, Serialize};

/// One of the seven kinds of entity.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    Enum,
    EnumIter,
    DeriveActiveEnum,
)]
#[serde(rename_all = "camelCase")]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "camelCase")]
pub enum Kind {
    /// A long-lived initiative that gathers projects.
    UmbrellaProject,
    /// A research project.
    Project,
    /// A part of a project's records.
    Dataset,
    /// A grouping of records, collections or other entities.
    Collection,
    /// The smallest unit with an identifier.
    Record,
    /// A person.
    Person,
    /// An organization.
    Organization,
}

impl Kind {
    /// From the top of the hierarchy down, then the agents.
    pub const ALL: [Self; 7] = [
        Self::UmbrellaProject,
        Self::Project,
        Self::Dataset,
        Self::Collection,
        Self::Record,
        Self::Person,
        Self::Organization,
    ];

    /// The name in the database and in profiles.
    pub fn code(self) -> &'static str {
        match self {
            Self::UmbrellaProject => "umbrellaProject",
            Self::Project => "project",
            Self::Dataset => "dataset",
            Self::Collection => "collection",
            Self::Record => "record",
            Self::Person => "person",
            Self::Organization => "organization",
        }
    }

    pub fn is_agent(self) -> bool {
        matches!(self, Self::Person | Self::Organization)
    }

    /// Whether it contains other entities, and so has roll-ups.
    pub fn is_container(self) -> bool {
        self != Self::Record && !self.is_agent()
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::UmbrellaProject { "umbrella project" } else { self.code() })
    }
}

/// Whether an entity is published.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Enum, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "camelCase")]
pub enum Lifecycle {
    /// Not published: it may be incomplete, and only editors see it.
    Draft,
    /// Published.
    Active,
    /// Withdrawn: it is in no list or roll-up and takes no edits, but its id and PID still find it.
    Tombstone,
}
