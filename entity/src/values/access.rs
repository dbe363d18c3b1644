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

/// How public a catalog or dataset is, in the terms of DCAT-US.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Enum)]
#[serde(rename_all = "kebab-case")]
pub enum AccessLevel {
    /// It is, or could be, available to all.
    Public,
    /// It is available on conditions.
    #[serde(rename = "restricted public")]
    RestrictedPublic,
    /// It is not for the public.
    NonPublic,
}

impl From<AccessRights> for AccessLevel {
    fn from(rights: AccessRights) -> Self {
        match rights {
            AccessRights::Open => Self::Public,
            AccessRights::Restricted => Self::RestrictedPublic,
            AccessRights::Embargoed | AccessRights::MetadataOnly => Self::NonPublic,
        }
    }
}

/// Who may see a Livewire catalog, or have the links of a Livewire dataset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Enum)]
#[serde(rename_all = "kebab-case")]
#[graphql(name = "AccessRestriction")]
pub enum Restriction {
    /// `accessLevel` decides: `RESTRICTED_PUBLIC` counts as `COMMUNITY`, and `NON_PUBLIC` as `PROJECT`.
    None,
    /// Any caller who is signed in.
    Community,
    /// A caller whose role applies to the project.
    Project,
    /// The same, signed in with more than one factor.
    ProjectMfa,
    /// A caller whose role applies to the dataset or its project.
    Dataset,
    /// The same, signed in with more than one factor.
    DatasetMfa,
}

impl Restriction {
    pub fn needs_mfa(self) -> bool {
        matches!(self, Self::ProjectMfa | Self::DatasetMfa)
    }
}
