//! What an entity allows as a list of members, and what it is as a member of one.

use fonds_entity::{metadata::Fields, values::Capabilities};

use super::entity::Entity;
use crate::catalog::{Error, Result};

pub const MAX_NESTING: usize = 64;

/// The position of what a rule has selected. An index would tell of hidden records that match.
pub const UNORDERED: i64 = -1;

impl Entity {
    /// As a member: a record's type of data, or else its kind.
    pub(in crate::catalog) fn datatype(&self) -> Option<&str> {
        match &self.metadata.fields {
            Fields::Record(record) => record.type_of_data.as_deref(),
            _ => Some(self.kind().code()),
        }
    }

    /// A collection's effective capabilities. The lists of other kinds allow everything.
    pub fn capabilities(&self) -> Capabilities {
        self.metadata.collection().map(|collection| collection.abilities()).unwrap_or_default()
    }

    pub fn is_frozen(&self) -> bool {
        self.metadata.collection().is_some_and(|collection| collection.frozen.is_some())
    }

    pub fn check_is_ordered(&self) -> Result<()> {
        match self.capabilities().is_ordered {
            true => Ok(()),
            false => {
                Err(Error::BadInput(format!("{self} has no indexes, since `isOrdered` is false")))
            }
        }
    }

    pub fn no_such_member(&self, id: &str) -> Error {
        Error::NotFound(format!("`{id}` is not a member of {self}: check the id"))
    }
}
