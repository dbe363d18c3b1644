//! Checks entities against profiles. It reports violations, and its callers decide what follows from them.

mod completeness;
mod identifiers;
mod library;
mod values;
mod violations;

pub use completeness::{Subject, validate_entities, validate_subjects};
pub use identifiers::{IdentifierWarning, check_identifiers};
pub use library::{Library, profiles_of};
pub use values::{dating_warning, malformed_values};
pub use violations::Violations;
