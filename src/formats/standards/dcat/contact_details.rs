//! What a project or dataset keeps of its contacts beside the references to them.

use std::collections::BTreeSet;

use fonds_entity::{Kind, metadata::Metadata};
use serde_json::Value;

use super::DataCatalog;
use crate::formats::{format::Format, mapping::Spelling};

impl DataCatalog {
    /// How the names of a contact's unknown properties begin in `extras`.
    pub const CONTACT_EXTRAS: &str = "/contactPoint/";

    /// The properties in which a file has contacts.
    pub const CONTACT_KEYS: [&str; 2] = ["contactPoint", "mbox"];

    /// The ids of the contacts that a spelling has in full.
    pub fn contacts_in(format: &'static dyn Format, spelling: &Spelling) -> Vec<String> {
        let kept = Self::CONTACT_KEYS
            .into_iter()
            .filter_map(|key| Some((key, spelling.source_of(key)?.clone())));
        let (entry, _) = format.read(Kind::Dataset, "", &Value::from_iter(kept));
        entry.metadata.references().into_iter().map(|(_, id)| id.to_owned()).collect()
    }

    /// Removes all contacts from a spelling. Returns whether there were any.
    pub fn forget_contacts(spelling: &mut Spelling) -> bool {
        spelling.forget_under(&Self::CONTACT_KEYS)
    }

    /// Removes the extras of the contacts at some indexes. Returns whether there were any.
    pub fn remove_contact_extras(metadata: &mut Metadata, places: &BTreeSet<usize>) -> bool {
        let Some(Value::Object(extras)) = &mut metadata.identity.extras else { return false };
        // A single contact has no index. This is plain text matching, since a key of `extras` need
        // not be a valid pointer.
        let place = |rest: &str| rest.split_once('/').and_then(|(index, _)| index.parse().ok());
        let length = extras.len();
        extras.retain(|name, _| {
            let rest = name.strip_prefix(Self::CONTACT_EXTRAS);
            rest.is_none_or(|rest| !places.contains(&place(rest).unwrap_or(0)))
        });
        extras.len() < length
    }
}
