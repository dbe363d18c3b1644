//! One column of a table, and what it holds.

use serde::{Deserialize, Serialize};

use super::fields;
use crate::formats::standards::spreadsheet::columns;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Column {
    /// As the file has it.
    pub header: String,
    /// The header, trimmed and made unique.
    pub name: String,
    /// A standard column, or one of those in `fields`.
    pub field: String,
    /// The role of its names, the type of its identifiers, the style of its dates, or the size of its places.
    pub detail: Option<String>,
    /// A shelf mark may be the id too.
    pub is_id: bool,
    /// Among the columns of one field, the lowest comes first.
    pub rank: usize,
    /// Whether it was recognised from the vocabulary. Such a column never opens access.
    pub is_guess: bool,
    pub has_orcids: bool,
    /// Whether the last file lacked it. An export has it only if a record needs it.
    pub is_absent: bool,
}

impl Column {
    pub fn new(name: &str, field: &str) -> Self {
        let (header, name, field) = (name.to_owned(), name.to_owned(), field.to_owned());
        Self { is_id: field == columns::ID, header, name, field, ..Self::default() }
    }

    /// Whether its header is that of a standard column, whose cells need no conversion.
    pub fn is_standard(&self) -> bool {
        // Other programs have `Places` and `rightsstatement` too, and fill them in their own way.
        let is_exact =
            !columns::is_recent(&self.field) || self.name.trim_end_matches('_') == self.field;
        is_exact
            && !self.is_guess
            && columns::known(&self.name).is_some_and(|own| own == self.field)
    }

    pub fn unmap(&mut self) {
        let is_link = self.field == fields::FILE_URL;
        self.field = if is_link { fields::OTHER_FILE } else { fields::EXTRAS }.to_owned();
        self.detail = None;
    }
}
