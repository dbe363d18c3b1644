//! Cursors, and the part of a list that they mark. A cursor holds the sort key of its row, so it
//! stays good while the list changes, and a late page costs what the first does.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use fonds_entity::text::prefix;
use serde::{Deserialize, Serialize};

use super::{
    listing::{Listing, OrderField, Relation},
    page::Hit,
};
use crate::catalog::{
    Error, Result,
    model::{Key, sort_name},
    store::Sql,
};

pub const DEFAULT_PAGE_SIZE: usize = 20;
/// Marks a cursor with a name's sort key. Those of the first release have the name itself.
const BY_KEY: &str = "k";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub enum SortValue {
    Number(i64),
    Text(String),
}

impl From<SortValue> for Sql {
    fn from(value: SortValue) -> Self {
        match value {
            SortValue::Number(number) => number.into(),
            SortValue::Text(text) => text.into(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(pub SortValue, pub Key);

/// Tells the cursors of one kind of list from those of another.
fn tag(listing: &Listing) -> String {
    let members = match listing.search {
        Some(_) => "s",
        None if matches!(listing.relation, Relation::Walk(_)) => "w",
        None if listing.is_of_members() => "m",
        None => "e",
    };
    let (kind, field) = (listing.kind.map_or(9, |kind| kind as u8), listing.order.field);
    format!("{members}{kind}{}{}", field as u8, if field == OrderField::Name { BY_KEY } else { "" })
}

impl Position {
    /// For a list in the order of dates.
    pub(super) fn is_undated(&self) -> bool {
        matches!(&self.0, SortValue::Text(date) if date.is_empty())
    }

    pub fn encode(&self, listing: &Listing) -> String {
        BASE64_URL_SAFE_NO_PAD.encode(serde_json::json!([tag(listing), self.0, self.1]).to_string())
    }

    fn decode(cursor: &str, listing: &Listing) -> Result<Self> {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(cursor).ok();
        match bytes
            .and_then(|bytes| serde_json::from_slice::<(String, SortValue, Key)>(&bytes).ok())
        {
            Some((found, value, key))
                if found == tag(listing)
                    && matches!(value, SortValue::Text(_)) == listing.sorts_by_text() =>
            {
                Ok(Self(value, key))
            }
            Some((found, SortValue::Text(name), key))
                if tag(listing).strip_suffix(BY_KEY) == Some(&found) =>
            {
                Ok(Self(SortValue::Text(sort_name(&name)), key))
            }
            _ => Err(Error::BadInput(format!(
                "`{}` is not a cursor of this list in this order: take one from its `pageInfo` or `edges`",
                prefix(cursor, 80)
            ))),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    pub(super) size: usize,
    pub(super) from_end: bool,
    pub(super) after: Option<Position>,
    pub(super) before: Option<Position>,
}

impl Window {
    /// The size of a page, and whether it is taken from the end.
    pub fn extent(
        first: Option<usize>,
        last: Option<usize>,
        has_only_before: bool,
    ) -> Result<(usize, bool)> {
        if first.is_some() && last.is_some() {
            return Err(Error::BadInput(
                "`first` and `last` are both given: use one of them".to_owned(),
            ));
        }
        Ok((
            first.or(last).unwrap_or(DEFAULT_PAGE_SIZE),
            last.is_some() || (first.is_none() && has_only_before),
        ))
    }

    pub fn first(size: usize) -> Self {
        Self { size, from_end: false, after: None, before: None }
    }

    /// The next page of the same size.
    pub fn after(self, hit: &Hit) -> Self {
        Self { after: Some(hit.position.clone()), ..self }
    }

    pub fn new(
        listing: &Listing,
        first: Option<usize>,
        after: Option<&str>,
        last: Option<usize>,
        before: Option<&str>,
    ) -> Result<Self> {
        let (size, from_end) = Self::extent(first, last, after.is_none() && before.is_some())?;
        Ok(Self {
            size,
            from_end,
            after: after.map(|cursor| Position::decode(cursor, listing)).transpose()?,
            before: before.map(|cursor| Position::decode(cursor, listing)).transpose()?,
        })
    }
}
