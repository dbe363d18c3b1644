//! The type `Token`.

use async_graphql::{ID, SimpleObject};

use super::{DateTime, viewer::Role};
use crate::catalog;

/// An API token, without its secret.
#[derive(SimpleObject)]
pub struct Token {
    /// The author of what it writes.
    name: String,
    /// What it may do.
    role: Role,
    /// The ids of the projects that it is bound to. Without these and `datasetIds`, it applies to all.
    project_ids: Vec<ID>,
    /// The ids of the datasets that it is bound to.
    dataset_ids: Vec<ID>,
    /// Its Livewire access roles.
    access_roles: Vec<String>,
    /// When it stops working.
    expires_at: Option<DateTime>,
}

impl From<catalog::Token> for Token {
    fn from(token: catalog::Token) -> Self {
        Self {
            name: token.name,
            role: token.role.into(),
            project_ids: token.projects.into_iter().map(ID).collect(),
            dataset_ids: token.datasets.into_iter().map(ID).collect(),
            access_roles: token.access_roles,
            expires_at: token.expires_at.map(|moment| DateTime(moment.as_millisecond())),
        }
    }
}
