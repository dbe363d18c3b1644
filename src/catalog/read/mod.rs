//! Reading for a caller: lists, history, identifiers, and entities as formats and pages need them.
//!
//! Each function takes a `View` and a whole batch of entities, so that the number of statements depends
//! on the shape of a query and not on the number of rows. Nothing here writes.

mod ancestors;
mod cite;
mod describe;
mod entries;
mod features;
mod history;
mod holdings;
mod lists;
mod resolve;
mod suggest;

pub use ancestors::{AncestorSource, ancestors};
pub use cite::cite;
pub use describe::describe;
pub use entries::{
    Extent, add_citations, add_computed_values, load_entries, load_summaries, parent_ids,
    redact_for_export,
};
pub use features::{FEATURES, Features};
pub use history::{Version, VersionPage, VersionWindow, count_versions, read_versions};
pub use holdings::{Holdings, Share, holdings_of, sub_collections_of, total_holdings};
pub use lists::{
    Condition, DEFAULT_PAGE_SIZE, FacetField, Hit, Listing, MEMBER_COLUMNS, Member,
    MemberCondition, Order, OrderField, Page, Relation, SearchFacet, Walk, Window, YearSpan,
    cached_page, count_facets, count_lists, fitting_batch_size, has_datatype, is_numbered,
    nesting_depths, read_page, read_pages, without_own_filters,
};
pub use resolve::{find_by_shortcodes, resolve_identifiers};
pub use suggest::{Suggestions, suggest};
