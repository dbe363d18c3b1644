//! The fields that a column can be given, and such a choice in parts, as a form has it.

use serde::{Deserialize, Serialize};

use super::{date_style::STYLES, fields};
use crate::formats::standards::spreadsheet::columns::{self, DATING};

/// What the column with a header holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ColumnChoice {
    pub header: String,
    pub field: String,
    pub language: Option<String>,
    pub detail: Option<String>,
}

impl ColumnChoice {
    /// From what follows the `=` in a rule.
    pub(super) fn of(header: &str, target: &str) -> Self {
        fn split(text: &str, sign: char) -> (&str, Option<String>) {
            text.split_once(sign).map_or((text, None), |(start, end)| (start, Some(end.to_owned())))
        }
        let (column, detail) = split(target, ':');
        let (field, language) = split(column, '@');
        Self { header: header.to_owned(), field: field.to_owned(), language, detail }
    }

    /// As `--map` takes it.
    pub fn rule(&self) -> String {
        let after = |sign, part: &Option<String>| {
            let part = part.as_deref().map(str::trim).filter(|part| !part.is_empty());
            part.map(|part| format!("{sign}{part}")).unwrap_or_default()
        };
        format!(
            "{}={}{}{}",
            self.header,
            self.field,
            after('@', &self.language),
            after(':', &self.detail)
        )
    }
}

/// A field that a column can hold.
#[derive(Clone, Copy)]
pub struct ColumnField<'a>(pub &'a str);

impl ColumnField<'_> {
    /// The standard columns come first, in the order of an export.
    pub fn all() -> Vec<ColumnField<'static>> {
        columns::KNOWN.into_iter().chain(fields::ALL).map(ColumnField).collect()
    }

    pub fn takes_language(self) -> bool {
        columns::is_translated(self.0)
    }

    /// The only details that it takes. Empty if it takes any, or none.
    pub fn details(self) -> &'static [&'static str] {
        if self.0 == DATING { &STYLES } else { &[] }
    }

    /// A role, or the type of an identifier.
    pub fn takes_any_detail(self) -> bool {
        ["attributions", "identifiers"].contains(&self.0)
    }
}
