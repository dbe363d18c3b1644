//! The caller, and what the caller may do.

use async_graphql::{Enum, ID, Object, SimpleObject};

use crate::catalog::{self, Caller};

/// What a token or a sign-in allows. Each role includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "catalog::Role")]
pub enum Role {
    /// Also reads what is under an embargo or restricted.
    Reader,
    /// Also proposes changes.
    Contributor,
    /// Also writes, and sees drafts.
    Editor,
    /// Also manages profiles, erases persons and overrides locked fields.
    Admin,
}

/// Who is asking.
#[derive(SimpleObject)]
pub struct Viewer {
    /// The name of the token, `oidc:` and a subject, or `command line`.
    name: String,
    /// Someone who has signed in may have none.
    role: Option<Role>,
    /// The ids of the projects to which the role is confined, or `null` if it applies to all.
    project_ids: Option<Vec<ID>>,
    /// The ids of further datasets to which the role applies.
    dataset_ids: Vec<ID>,
}

impl Viewer {
    /// None for an anonymous caller.
    pub fn of(caller: &Caller) -> Option<Self> {
        Some(Self {
            name: caller.name()?.to_owned(),
            role: caller.role().map(Role::from),
            dataset_ids: caller.datasets().iter().cloned().map(ID).collect(),
            project_ids: caller.projects().map(|ids| ids.iter().cloned().map(ID).collect()),
        })
    }
}

pub struct Permissions(pub catalog::Permissions);

/// What the caller may do with an entity. Such a mutation can still be refused, for instance by the profile.
#[Object]
impl Permissions {
    /// Change its fields.
    async fn can_update(&self) -> bool {
        self.0.can_update
    }

    /// Add, change and remove the members of this collection.
    async fn can_change_members(&self) -> bool {
        self.0.can_change_members
    }

    /// Propose changes to it. A visitor's suggestion does not count.
    async fn can_propose(&self) -> bool {
        self.0.can_propose
    }

    /// Publish this draft.
    async fn can_publish(&self) -> bool {
        self.0.can_publish
    }

    /// Delete this draft.
    async fn can_delete(&self) -> bool {
        self.0.can_delete
    }

    /// Withdraw this published entity.
    async fn can_tombstone(&self) -> bool {
        self.0.can_tombstone
    }
}
