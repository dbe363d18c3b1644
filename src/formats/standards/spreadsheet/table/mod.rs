//! A table under its own headers, and how its rows become rows under the standard ones, and back.
//!
//! 1. `recognise` decides once for a file what each [`Column`] holds. It goes by the `rules` of
//!    `--map` and the dataset's `memory`, and else makes a `guess` from the `vocabulary` and a
//!    `survey` of the cells.
//! 2. A `layout` then translates each row. Most columns are only renamed. Those that must be joined
//!    or converted form `groups`, and their cells are kept with the record's spelling.
//! 3. An export goes the other way. It uses a group's kept cells while they still give the record's
//!    values, and else spreads those values over the group's columns.
//! 4. An `update` does both: it puts a file's cells over those of the record's export.
//!
//! Everything outside this folder sees only standard rows.

mod advice;
mod date_style;
mod export;
mod fields;
mod groups;
mod guess;
mod ids;
mod layout;
mod memory;
mod recognise;
mod rules;
mod survey;
mod understanding;
mod update;
mod vocabulary;

pub use export::Export;
pub use layout::Layout;
pub use memory::{datasets_with_headers, headers_in};
pub use recognise::{Plan, is_recognised};
pub use rules::option;
use serde::{Deserialize, Serialize};
pub use understanding::{Understanding, listed};
pub use update::TableFile;

use super::columns;

/// In a standard row: the cells of its groups, by column. No header is taken for it, since headers
/// are trimmed.
pub const KEPT: &str = " cells";

/// How a table's columns are understood. A dataset remembers this, so it is stored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Table {
    columns: Vec<Column>,
    /// Those that a later file has replaced with others. They are only recognised.
    former: Vec<Column>,
    /// Standard columns, with the value for the rows that have none.
    constants: Vec<(String, String)>,
    id_prefix: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Column {
    /// As the file has it.
    header: String,
    /// The header, trimmed and made unique.
    name: String,
    /// A standard column, or one of those in `fields`.
    field: String,
    /// The role of its names, the type of its identifiers, the style of its dates, or the size of its places.
    detail: Option<String>,
    /// A shelf mark may be the id too.
    is_id: bool,
    /// Among the columns of one field, the lowest comes first.
    rank: usize,
    /// Whether it was recognised from the vocabulary. Such a column never opens access.
    is_guess: bool,
    has_orcids: bool,
    /// Whether the last file lacked it. An export has it only if a record needs it.
    is_absent: bool,
}

impl Column {
    fn new(name: &str, field: &str) -> Self {
        let (header, name, field) = (name.to_owned(), name.to_owned(), field.to_owned());
        Self { is_id: field == columns::ID, header, name, field, ..Self::default() }
    }

    /// Whether its header is that of a standard column, whose cells need no conversion.
    fn is_standard(&self) -> bool {
        // Other programs have `Places` and `rightsstatement` too, and fill them in their own way.
        let is_exact =
            !columns::is_recent(&self.field) || self.name.trim_end_matches('_') == self.field;
        is_exact
            && !self.is_guess
            && columns::known(&self.name).is_some_and(|own| own == self.field)
    }

    fn unmap(&mut self) {
        let is_link = self.field == fields::FILE_URL;
        self.field = if is_link { fields::OTHER_FILE } else { fields::EXTRAS }.to_owned();
        self.detail = None;
    }
}
