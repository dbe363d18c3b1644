//! Forms for the arguments of the API, made from its input types.
//!
//! A control's name is its path among the arguments, such as `patch.label.0.value`. `shape` says which
//! control a type gets, `convert` turns values into typed texts and back, `state` is one form with what
//! has been typed into it, and `render` shows that. `values` shows values that are only read.

mod convert;
mod notes;
mod references;
mod render;
mod shape;
mod state;
pub mod values;

pub use notes::{date_in_words, dating_in_words};
pub use references::{Names, reference};
pub use shape::Field;
pub use state::{Form, nest};
