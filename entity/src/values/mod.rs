//! The value types: parts of an entity that have no identity of their own.

mod access;
mod address;
mod attribution;
mod date;
mod file;
mod lang_string;
mod language;
mod license;
mod list;
mod research;
mod tombstone;
mod url;

pub use access::AccessRights;
pub use address::Address;
pub use attribution::{Attribution, Reference};
pub use date::Date;
pub use file::{ByteCount, File};
pub use lang_string::{LangString, PreferredLanguages, Translation};
pub use language::Language;
pub use license::License;
pub use list::List;
pub use research::{DataManagementPlan, Grant, ProjectStatus, Publication};
pub use tombstone::{RelatedPid, Relationship, Tombstone};
pub use url::{TextOrUrl, Url};
