//! Lists of entities and of members: what they hold, and their pages, lengths and facets.

mod condition;
mod containment;
mod cursor;
mod facets;
mod hits;
mod key_pages;
mod keyset;
mod listing;
mod member;
mod page;
mod stored_counts;
mod tally;
mod walk;
mod years;

pub use condition::Condition;
pub use cursor::{DEFAULT_PAGE_SIZE, Window};
pub use facets::{FacetField, SearchFacet, count_facets, without_own_filters};
pub use key_pages::cached_page;
pub use listing::{Listing, Order, OrderField, Relation};
pub use member::{MEMBER_COLUMNS, Member, MemberCondition, has_datatype, is_numbered};
pub use page::{Hit, Page, count_lists, fitting_batch_size, read_page, read_pages};
pub use walk::{Walk, nesting_depths};
pub use years::YearSpan;
