//! What archives say of records, datasets and collections alike: when, where, and under which mark.

use std::borrow::Cow;

use super::{Fields, Metadata};
use crate::values::{Dating, Place, RightsStatement};

impl Metadata {
    /// The dating that is stored.
    pub fn declared_dating(&self) -> Option<&Dating> {
        match &self.fields {
            Fields::Dataset(dataset) => dataset.dating.as_ref(),
            Fields::Collection(collection) => collection.dating.as_ref(),
            Fields::Record(record) => record.dating.as_ref(),
            _ => None,
        }
    }

    /// Its own dating, else the one that its `dateCreated` gives.
    pub fn dating(&self) -> Option<Cow<'_, Dating>> {
        let created = match &self.fields {
            Fields::Dataset(dataset) => dataset.date_created.as_ref(),
            Fields::Collection(collection) => collection.date_created.as_ref(),
            Fields::Record(record) => record.date_created.as_ref(),
            _ => None,
        };
        let own = self.declared_dating().map(Cow::Borrowed);
        own.or_else(|| created.map(|date| Cow::Owned(date.into())))
    }

    pub fn places(&self) -> &[Place] {
        match &self.fields {
            Fields::Dataset(dataset) => &dataset.places,
            Fields::Collection(collection) => &collection.places,
            Fields::Record(record) => &record.places,
            _ => &[],
        }
    }

    /// The type and the value of each. A collection's are those that Latimer Core gives it.
    pub fn local_identifiers(&self) -> impl Iterator<Item = (Option<&str>, &str)> {
        let (local, sourced) = match &self.fields {
            Fields::Dataset(dataset) => (&dataset.identifiers[..], &[][..]),
            Fields::Collection(collection) => (&[][..], &collection.group.identifiers[..]),
            Fields::Record(record) => (&record.identifiers[..], &[][..]),
            _ => (&[][..], &[][..]),
        };
        let local = local.iter().map(|one| (one.r#type.as_deref(), one.value.as_str()));
        let sourced = sourced.iter();
        local.chain(sourced.filter_map(|one| Some((one.r#type.as_deref(), one.value.as_deref()?))))
    }

    pub fn rights_statement(&self) -> Option<&RightsStatement> {
        match &self.fields {
            Fields::Dataset(dataset) => dataset.rights_statement.as_ref(),
            Fields::Collection(collection) => collection.rights_statement.as_ref(),
            Fields::Record(record) => record.rights_statement.as_ref(),
            _ => None,
        }
    }
}
