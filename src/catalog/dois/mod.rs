//! Registers DOIs with DataCite, and keeps what it has of them current.
//!
//! No write waits for DataCite. `register` stores a DOI with its entity, and every later edit is in the change log.
//! That log also tells of what changes in a description without an edit, as OAI-PMH needs it. From it `outbox` marks
//! the DOIs that may have changed, and for each of those `send` works out from what the public sees what DataCite should
//! have. `client` puts that under the DOI's own name, so a retry makes no second one.

mod client;
mod outbox;
mod register;
mod send;

pub(super) use outbox::resend_dois;
pub use outbox::send_dois;
pub use register::{DoiStatus, doi_status, has_automatic_dois, register_doi, set_automatic_dois};
