//! The pages, a file for each task. `subject` and `editor` are what several of them share.

pub mod actions;
pub mod agents;
pub mod batches;
pub mod bulk;
mod columns;
pub mod create;
pub mod doi;
pub mod edit;
mod editor;
pub mod entity;
pub mod find;
pub mod harvests;
pub mod history;
pub mod home;
pub mod imports;
pub mod incomplete;
mod inherited;
pub mod jobs;
pub mod lookup;
pub mod members;
pub mod preview;
pub mod proposals;
pub mod review;
pub mod rule;
pub mod sign_in;
mod subject;
pub mod tokens;
