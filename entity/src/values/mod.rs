//! The value types: parts of an entity that have no identity of their own.

mod access;
mod address;
mod attribution;
mod capabilities;
mod catalog;
mod country;
mod date;
mod date_spellings;
mod dating;
mod discipline;
mod file;
mod lang_string;
mod language;
mod latimer;
mod license;
mod list;
mod local_identifier;
mod member;
mod party;
mod period;
mod place;
mod research;
mod rights_statement;
mod ror;
mod rule;
mod spatial;
mod tombstone;
mod url;

pub use access::{AccessLevel, AccessRights, Restriction};
pub use address::Address;
pub use attribution::{Attribution, Reference};
pub use capabilities::Capabilities;
pub use catalog::{Contact, Distribution, RelatedDocument};
pub use country::Country;
pub use date::Date;
pub use date_spellings::DateError;
pub use dating::{Dating, Day, Reading};
pub use discipline::{broader_disciplines, discipline_key};
pub use file::{ByteCount, File};
pub use lang_string::{LangString, PreferredLanguages, Translation, proper_tag};
pub use language::Language;
pub use latimer::{
    Citation, Classification, Measurement, NamedPerson, OrganisationalUnit, PersonRole,
    Registration, ResourceRelationship, SourcedIdentifier,
};
pub use license::License;
pub use list::List;
pub use local_identifier::LocalIdentifier;
pub use member::MemberDetails;
pub use party::{EntityRelationship, Identifier, Party, PartyRole, PartyType};
pub use period::Period;
pub use place::Place;
pub use research::{DataManagementPlan, Grant, ProjectStatus, Publication};
pub use rights_statement::RightsStatement;
pub use ror::{REGISTRY, Ror};
pub use rule::{Frozen, Rule, RuleType};
pub use spatial::{BoundingBox, Spatial};
pub use tombstone::{RelatedPid, Relationship, Tombstone};
pub use url::{TextOrUrl, Url};
