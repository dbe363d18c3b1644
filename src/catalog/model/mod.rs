//! The entity in memory, its identifiers and terms, and the hierarchy that it is part of.
//!
//! It knows no caller, so nothing here applies the read rule.

mod access_columns;
mod checkpoints;
mod collection;
mod coverage;
mod dates;
mod entity;
mod facets;
pub mod find;
mod footprint;
mod hierarchy;
mod hit_row;
mod identifiers;
mod keys;
mod pids;
mod places;
mod rights;
mod row;
mod sort_key;
mod terms;
mod unreadable;

pub use access_columns::{AccessColumns, HasAccessColumns};
pub use checkpoints::Checkpoint;
pub use collection::{MAX_NESTING, UNORDERED};
pub use coverage::{Coverage, POINT};
pub use dates::{DateBound, EARLIEST, LATEST, OPEN_END, OPEN_START, year_key, year_of_key};
pub use entity::{Entity, Key, Origin, TABLE_COLLECTIONS};
pub use facets::{Counted, CountedItem, EVERYTHING, Facet, counted_items, keys_of};
pub use find::{BATCH, BATCH_BYTES, batch_after, keys_by_ids};
pub use hierarchy::{Ancestry, descendants, height, living_descendants};
pub use hit_row::{AGENT, FacetTerm, HitRow, YEARS, load_hit_rows};
pub use identifiers::{TEST_NAAN, check_id, mint_ark, mint_id, random_name};
pub use keys::{
    folded_key, identifier_parts, index_key, local_identifier_key, media_type_key, statement_key,
};
pub use pids::{identifier_key, identifier_keys};
pub use places::{PLACE, WHOLE_PLACE, name_parts, place_names};
pub use rights::Rights;
pub use sort_key::sort_name;
pub use terms::{
    EMBARGO_END, FORMER_PID, IDENTIFIER_TYPE, IDENTIFIERS, IS_FACILITY, KEYWORD, LOCAL_ID,
    LOCAL_IDENTIFIER, MEDIA_TYPE, MINTED_PID, MODEL_TYPE, OWNERSHIP, PART_OF, RIGHTS_STATEMENT,
    RULE, SHORTCODE, STATUS, THEME, among_reference_kinds, delete_terms, own_terms, referrers,
    terms_of, with_term,
};
pub use unreadable::Unreadable;
