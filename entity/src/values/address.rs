//! Postal addresses.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

/// A postal address.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "AddressInput")]
pub struct Address {
    /// The street and number.
    pub street: Option<String>,
    /// The postal code.
    pub postal_code: Option<String>,
    /// The town or city.
    pub locality: Option<String>,
    /// The country.
    pub country: Option<String>,
    /// The canton, state or region.
    pub canton: Option<String>,
    /// A further line, such as a post office box.
    pub additional: Option<String>,
}

impl Address {
    /// Its parts, from the street to the country.
    pub fn lines(&self) -> impl Iterator<Item = &String> {
        let Self { street, additional, postal_code, locality, canton, country, .. } = self;
        [street, additional, postal_code, locality, canton, country].into_iter().flatten()
    }
}
