//! Who is asking.

use serde::{Deserialize, Serialize};

use crate::catalog::{Error, Result};

/// Each role includes those before it. A reader sees past embargoes, a contributor also proposes, and an
/// editor also writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Role {
    Reader,
    Contributor,
    Editor,
    Admin,
}

impl Role {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Reader, Self::Contributor, Self::Editor, Self::Admin]
            .into_iter()
            .find(|role| role.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Reader => "reader",
            Self::Contributor => "contributor",
            Self::Editor => "editor",
            Self::Admin => "admin",
        }
    }
}

/// A caller's further rights, apart from its role in projects.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Grants {
    /// The ids of further datasets to which the role applies.
    pub datasets: Vec<String>,
    pub access_roles: Vec<String>,
    /// Whether it has signed in with more than one factor.
    pub has_mfa: bool,
}

/// A session keeps one as JSON. If a later release cannot read that, the session has ended.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Caller {
    /// Stored as the author of what it writes. A collection outside any project belongs to this
    /// name.
    pub(in crate::catalog) name: String,
    /// None for an anonymous caller.
    pub(in crate::catalog) role: Option<Role>,
    /// The ids of the projects to which the role is confined; none for all.
    pub(in crate::catalog) projects: Option<Vec<String>>,
    pub(in crate::catalog) grants: Grants,
    /// When its token stops working, in milliseconds since 1970.
    pub(in crate::catalog) expires_at: Option<i64>,
    /// Whether it has an API token, which can be revoked.
    pub(in crate::catalog) is_revocable: bool,
}

impl Caller {
    pub(in crate::catalog) const COMMAND_LINE: &str = "command line";

    /// Keeps the subjects of an identity provider apart from the names of API tokens.
    pub(in crate::catalog) const SIGNED_IN: &str = "oidc:";

    /// The same for the names of harvests.
    pub(in crate::catalog) const HARVEST: &str = "harvest:";

    /// A harvest writes as an admin, since only an admin can set one up.
    pub(in crate::catalog) fn harvest(name: &str) -> Self {
        Self { name: format!("{}{name}", Self::HARVEST), ..Self::command_line() }
    }

    pub fn anonymous() -> Self {
        Self {
            name: String::new(),
            role: None,
            projects: None,
            grants: Grants::default(),
            expires_at: None,
            is_revocable: false,
        }
    }

    pub fn command_line() -> Self {
        Self { name: Self::COMMAND_LINE.to_owned(), role: Some(Role::Admin), ..Self::anonymous() }
    }

    /// Someone whom an identity provider vouches for. An admin is never bound to projects.
    pub fn signed_in(
        subject: &str,
        role: Option<Role>,
        projects: Option<Vec<String>>,
        grants: Grants,
        expires_at: i64,
    ) -> Self {
        let name = format!("{}{}", Self::SIGNED_IN, subject.replace(char::is_control, "\u{fffd}"));
        let projects = projects.filter(|_| role != Some(Role::Admin));
        Self { name, role, projects, grants, expires_at: Some(expires_at), is_revocable: false }
    }

    /// None for an anonymous caller.
    pub fn name(&self) -> Option<&str> {
        (!self.is_anonymous()).then_some(&self.name)
    }

    pub fn role(&self) -> Option<Role> {
        self.role
    }

    /// The ids of the projects to which the role is confined; none for all.
    pub fn projects(&self) -> Option<&[String]> {
        self.projects.as_deref()
    }

    pub fn datasets(&self) -> &[String] {
        &self.grants.datasets
    }

    pub(in crate::catalog) fn is_anonymous(&self) -> bool {
        self.name.is_empty()
    }

    pub(in crate::catalog) fn has(&self, role: Role) -> bool {
        self.role >= Some(role)
    }

    pub fn check_may_write(&self) -> Result<()> {
        match self.role {
            Some(Role::Contributor) => Err(Error::Forbidden(format!(
                "`{}` has the role contributor, and can only `propose`",
                self.name
            ))),
            _ => self.require(Role::Editor),
        }
    }

    pub(in crate::catalog) fn require(&self, needed: Role) -> Result<()> {
        match self.role {
            None if !self.is_anonymous() => Err(Error::Forbidden(format!(
                "`{}` has no role, and this needs the role {}",
                self.name,
                needed.name()
            ))),
            None => Err(Error::Unauthenticated(
                "this needs a token: send `Authorization: Bearer TOKEN`".to_owned(),
            )),
            Some(role) if role < needed => Err(Error::Forbidden(format!(
                "`{}` has the role {}, and this needs the role {}",
                self.name,
                role.name(),
                needed.name()
            ))),
            Some(_) => Ok(()),
        }
    }
}
