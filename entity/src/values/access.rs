//! Access rights.

use async_graphql::Enum;
use serde::{Deserialize, Serialize};

/// Who may reach the data, in the terms of the COAR access rights vocabulary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Enum)]
#[serde(rename_all = "camelCase")]
pub enum AccessRights {
    /// Anyone.
    Open,
    /// Only those who were given access.
    Restricted,
    /// Anyone, from the day in `embargoUntil`. Without that day the embargo does not end.
    Embargoed,
    /// Only the metadata is offered.
    MetadataOnly,
}

impl AccessRights {
    /// An embargo is the strictest, since on a project it hides as well as withholds.
    pub fn stricter(self, other: Self) -> Self {
        let order = [Self::Embargoed, Self::MetadataOnly, Self::Restricted];
        order.into_iter().find(|rights| [self, other].contains(rights)).unwrap_or(Self::Open)
    }

    /// The name in the database.
    pub fn code(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Restricted => "restricted",
            Self::Embargoed => "embargoed",
            Self::MetadataOnly => "metadataOnly",
        }
    }
}
