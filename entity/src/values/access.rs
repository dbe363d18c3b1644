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
