//! The value types: parts of an entity that have no identity of their own.

mod access;
mod address;
mod attribution;
mod capabilities;
mod date;
mod file;
mod lang_string;
mod language;
mod license;
mod list;
mod member;
mod party;
mod research;
mod rule;
mod tombstone;
mod url;

pub use access::AccessRights;
pub use address::Address;
pub use attribution::{Attribution, Reference};
pub use capabilities::Capabilities;
pub use date::Date;
pub use file::{ByteCount, File};
pub use lang_string::{LangString, PreferredLanguages, Translation};
pub use language::Language;
pub use license::License;
pub use list::List;
pub use member::MemberDetails;
pub use party::{EntityRelationship, Identifier, Party, PartyRole, PartyType};
pub use research::{DataManagementPlan, Grant, ProjectStatus, Publication};
pub use rule::{Frozen, Rule, RuleType};
pub use tombstone::{RelatedPid, Relationship, Tombstone};
pub use url::{TextOrUrl, Url};
