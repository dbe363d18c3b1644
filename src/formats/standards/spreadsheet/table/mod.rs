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
mod choices;
mod column;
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

pub use choices::{ColumnChoice, ColumnField};
use column::Column;
pub use export::Export;
pub use fields::EXTRAS;
pub use layout::Layout;
pub use memory::{datasets_with_headers, headers_in};
pub use recognise::{Plan, is_recognised};
pub use rules::option;
use serde::{Deserialize, Serialize};
pub use survey::{EXAMPLES, example};
pub use understanding::{ShownColumn, ShownTable, Understanding, listed};
pub use update::TableFile;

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
