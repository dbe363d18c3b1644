//! Who is asking.

use clap::ValueEnum;

use super::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Role {
    /// Also sees what an embargo hides and the links that are withheld
    Reader,
    /// Also sees drafts, and writes
    Editor,
    /// May do everything, in every project
    Admin,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reader => "reader",
            Self::Editor => "editor",
            Self::Admin => "admin",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Caller {
    /// Recorded with what it makes. A collection outside any project belongs to this name.
    pub(super) name: String,
    /// None for an anonymous caller.
    pub(super) role: Option<Role>,
    /// The ids of the projects to which the role is confined; none for all.
    pub(super) projects: Option<Vec<String>>,
}

impl Caller {
    pub(super) const COMMAND_LINE: &str = "command line";

    pub fn anonymous() -> Self {
        Self { name: String::new(), role: None, projects: None }
    }

    pub fn command_line() -> Self {
        Self { name: Self::COMMAND_LINE.to_owned(), role: Some(Role::Admin), projects: None }
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.role >= Some(role)
    }

    pub(super) fn require(&self, needed: Role) -> Result<()> {
        match self.role {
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
