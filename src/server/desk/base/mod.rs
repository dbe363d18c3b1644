//! What every page of the desk has: its request, the API, the frame, and the parts that pages share.

mod api;
mod json;
pub mod labels;
mod layout;
mod once;
mod request;
pub mod widgets;

pub use api::mutation_named;
pub use json::Json;
pub use request::{Audience, Desk, Handler, Shared, serve};
