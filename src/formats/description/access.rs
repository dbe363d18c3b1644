//! Access rights, in the vocabularies that harvesters know.

use fonds_entity::values::{AccessLevel, AccessRights};

use super::Description;

pub(super) struct AccessTerms {
    /// As OpenAIRE's guidelines for data archives want it.
    pub openaire: &'static str,
    pub coar: String,
    /// COAR's name for it.
    pub name: &'static str,
}

impl Description {
    /// The stricter of its rights today and of what its `accessLevel` and `accessRestriction` say.
    pub fn access(&self) -> Option<AccessRights> {
        let level = self.metadata.catalogued().and_then(|own| own.access_level);
        let by_level = level.map(|level| match level {
            AccessLevel::Public => AccessRights::Open,
            AccessLevel::RestrictedPublic => AccessRights::Restricted,
            AccessLevel::NonPublic => AccessRights::MetadataOnly,
        });
        let by_restriction = self.metadata.restriction().map(|_| AccessRights::Restricted);
        [self.rights, by_level, by_restriction].into_iter().flatten().reduce(AccessRights::stricter)
    }

    pub(super) fn access_terms(&self) -> Option<AccessTerms> {
        let (openaire, code, name) = match self.access()? {
            AccessRights::Open => ("info:eu-repo/semantics/openAccess", "c_abf2", "open access"),
            AccessRights::Restricted => {
                ("info:eu-repo/semantics/restrictedAccess", "c_16ec", "restricted access")
            }
            AccessRights::Embargoed => {
                ("info:eu-repo/semantics/embargoedAccess", "c_f1cf", "embargoed access")
            }
            AccessRights::MetadataOnly => {
                ("info:eu-repo/semantics/closedAccess", "c_14cb", "metadata only access")
            }
        };
        Some(AccessTerms {
            openaire,
            coar: format!("http://purl.org/coar/access_right/{code}"),
            name,
        })
    }
}
