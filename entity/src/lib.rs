//! The tables of fonds and the values in their columns.
//!
//! This crate is a part of `fonds` and has no API of its own. Each type is written once: the same
//! definition is what is stored, what GraphQL shows and what a mutation takes, so its comments
//! are also the descriptions in the GraphQL schema.

mod kind;
pub mod metadata;
pub mod tables;
pub mod text;
pub mod values;

pub use kind::{Kind, Lifecycle};

/// Keeps empty fields out of stored JSON.
fn is_unset<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
