//! The one error of the catalog. Each front door maps it once.

use std::{fmt::Display, io};

use fonds_entity::metadata::Metadata;
use serde::Serialize;
use serde_json::Value;

use crate::{
    formats::Format,
    profiles::{Finding, ProfileError},
};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A message names the value and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    BadInput(String),
    /// All that is wrong with the input of a write. The code and the message go by the first fault.
    #[error("{message}")]
    Invalid { code: &'static str, message: String, faults: Vec<Fault> },
    #[error("{0}")]
    Unauthenticated(String),
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    NotFound(String),
    #[error("{0}")]
    Conflict(String),
    #[error("{0}")]
    LimitExceeded(String),
    /// Other requests hold what this one needs.
    #[error("the server is busy, as {0}")]
    Busy(&'static str),
    /// The source of a harvest has failed.
    #[error("{0}")]
    Source(String),
    /// Holds the cause, which is for the log and the command line only.
    #[error(
        "the server is busy, or cannot reach its database or identity provider: try again later"
    )]
    Unavailable(String),
    /// Holds the cause, which is for the log and the command line only.
    #[error("an internal error occurred; the server's log has the cause")]
    Internal(String),
}

/// One thing that is wrong with the input of a write.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Fault {
    #[serde(flatten)]
    pub finding: Finding,
    /// The index of the edit that is about its entity, if one is.
    #[serde(skip)]
    pub edit: Option<usize>,
    #[serde(skip)]
    pub cause: FaultCause,
    /// Where it is among the request's arguments, and among its entity's fields. Only the front
    /// door knows those names, and fills them in.
    pub input_path: Value,
    pub field_path: Value,
}

#[derive(Clone, Debug, Default)]
pub enum FaultCause {
    /// A malformed value. The finding's pointer has the model's names.
    #[default]
    Value,
    /// An id that names no fitting agent.
    Reference(String),
    /// A violation of a profile. The finding's pointer leads into what the format writes.
    Profile(&'static dyn Format, Box<Metadata>),
    /// Any other refusal of the input, such as a conflict.
    Refusal(Box<Error>, Subject),
}

/// The part of a write's input that a refusal is about.
#[derive(Clone, Debug)]
pub enum Subject {
    /// The id of the entity that is to be changed.
    Target,
    /// Any other id, wherever the input has it.
    Id(String),
    /// A pointer into the entity's fields, with the model's names.
    Field(&'static str),
    ExpectedVersion,
    /// The place in a list.
    Index,
    /// An argument that only the front door knows.
    Argument(&'static str),
    /// The edit as a whole.
    Whole,
}

impl Subject {
    pub fn id(id: impl Into<String>) -> Self {
        Self::Id(id.into())
    }
}

impl Fault {
    /// The most that an error lists.
    pub const MAX: usize = 100;
}

impl Error {
    /// For malformed values. None without any.
    pub fn malformed(faults: Vec<Fault>) -> Option<Self> {
        let message = Self::first_of(&faults.first()?.finding.message, faults.len());
        Some(Self::Invalid { code: "BAD_USER_INPUT", message, faults })
    }

    /// Says which part of the input is refused. An error that is no fault of the input stays as it is.
    pub fn about(self, subject: Subject) -> Self {
        let (Self::BadInput(message) | Self::NotFound(message) | Self::Conflict(message)) = &self
        else {
            return self;
        };
        let (code, message) = (self.code(), message.clone());
        let finding = Finding { message: message.clone(), ..Finding::default() };
        let fault = Fault {
            finding,
            cause: FaultCause::Refusal(Box::new(self), subject),
            ..Fault::default()
        };
        Self::Invalid { code, message, faults: vec![fault] }
    }

    /// Makes its faults those of the edit with this index.
    pub fn in_edit(mut self, index: usize) -> Self {
        if let Self::Invalid { faults, .. } = &mut self {
            faults.iter_mut().for_each(|fault| fault.edit = Some(index));
        }
        self
    }

    /// The first refusal alone, for a front door that has no place for `violations`.
    pub fn plain(self) -> Self {
        match &self {
            Self::Invalid { faults, .. }
                if let Some(FaultCause::Refusal(first, _)) =
                    faults.first().map(|fault| &fault.cause) =>
            {
                Self::clone(first)
            }
            _ => self,
        }
    }

    /// The values of some outcomes, or else one error with the faults of all.
    pub(in crate::catalog) fn collect<T>(
        outcomes: impl IntoIterator<Item = Result<T>>,
    ) -> Result<Vec<T>> {
        let (mut values, mut all, mut first) = (Vec::new(), Vec::new(), None);
        for outcome in outcomes {
            match outcome {
                Ok(value) => values.push(value),
                Err(Self::Invalid { code, message, faults }) => {
                    first.get_or_insert((code, message));
                    all.extend(faults.into_iter().take(Fault::MAX - all.len()));
                }
                Err(other) => return Err(other),
            }
        }
        let Some((code, message)) = first else { return Ok(values) };
        Err(Self::Invalid { code, message: Self::first_of(&message, all.len()), faults: all })
    }

    pub(in crate::catalog) fn first_of(message: &str, count: usize) -> String {
        let more = if count > 1 { ". See `violations` for all that is wrong" } else { "" };
        format!("{message}{more}")
    }

    pub fn code(&self) -> &'static str {
        match self {
            Self::BadInput(_) => "BAD_USER_INPUT",
            Self::Invalid { code, .. } => code,
            Self::Unauthenticated(_) => "UNAUTHENTICATED",
            Self::Forbidden(_) => "FORBIDDEN",
            Self::NotFound(_) => "NOT_FOUND",
            Self::Conflict(_) => "CONFLICT",
            Self::LimitExceeded(_) => "LIMIT_EXCEEDED",
            Self::Busy(_) | Self::Source(_) | Self::Unavailable(_) => "UNAVAILABLE",
            Self::Internal(_) => "INTERNAL",
        }
    }

    pub fn private_cause(&self) -> Option<&str> {
        match self {
            Self::Unavailable(cause) | Self::Internal(cause) => Some(cause),
            _ => None,
        }
    }

    /// The message with its private cause, for logs and the command line.
    pub fn full_text(&self) -> String {
        self.private_cause().map_or_else(|| self.to_string(), str::to_owned)
    }

    pub fn internal(cause: impl Display) -> Self {
        Self::Internal(cause.to_string())
    }

    /// A hidden entity gets this error too, so that it cannot be told from an absent one.
    pub fn not_found(what: impl Display, id: &str) -> Self {
        Self::NotFound(format!("there is no {what} `{id}`: check the id"))
    }

    /// Puts a file or another place before the message.
    pub fn at(mut self, place: impl Display) -> Self {
        self = self.plain();
        if let Self::BadInput(message)
        | Self::NotFound(message)
        | Self::Conflict(message)
        | Self::LimitExceeded(message) = &mut self
        {
            *message = format!("{place}: {message}");
        }
        self
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::internal(format_args!("stored JSON does not fit the model: {error}"))
    }
}

impl From<ProfileError> for Error {
    fn from(error: ProfileError) -> Self {
        Self::internal(error)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                Self::Unavailable(format!("the disk is full: free some space ({error})"))
            }
            _ => Self::internal(error),
        }
    }
}
