//! The model of fonds: a SeaORM entity for each of the seven kinds, and one for each table.
//!
//! ```text
//! umbrella_project ··· project ─── dataset ─── record       ─── owns
//!        │                │                      :          ··· lists, through `member`
//!        └────────── collection ·················:
//!                      :    :
//!                      :····:
//!
//! any kind ─ refers to, through `term` ─> person, organization
//! ```
//!
//! All kinds are stored in the table [`tables::entity`], and are written there. The entity of a kind
//! reads a view of that table, `… WHERE kind = …`. The view has all columns of the table, and the
//! kind's `Model` names those that matter for it. Its fields are in [`metadata`].
//!
//! This crate is a part of `fonds` and has no API of its own. Each type is written once: the same
//! definition is what is stored, what GraphQL shows and what a mutation takes, so its comments
//! are also the descriptions in the GraphQL schema.

pub mod collection;
pub mod dataset;
pub mod organization;
pub mod person;
pub mod project;
pub mod record;
pub mod umbrella_project;

pub mod html;
mod json_column;
mod kind;
pub mod metadata;
pub mod tables;
pub mod text;
pub mod values;

pub use json_column::MetadataOf;
pub use kind::{Kind, Lifecycle};

/// Keeps empty fields out of stored JSON.
fn is_unset<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
