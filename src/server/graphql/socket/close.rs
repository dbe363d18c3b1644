//! The reasons to close a socket, with their codes.

use axum::extract::ws::CloseFrame;
use fonds_entity::text::prefix;

use crate::catalog::Error;

/// A control frame holds 125 bytes, of which the code takes two.
const MAX_REASON_BYTES: usize = 123;

/// Why a socket ends.
pub enum Close {
    /// The client has closed it, or the connection is lost.
    Gone,
    Stopping,
    TooLarge(Error),
    TooSlow,
    NoPong,
    /// The token could not be checked, or there is no memory for a message.
    Unavailable(Error),
    InvalidMessage(Error),
    NotAcknowledged,
    BadToken(Error),
    InitTimeout,
    DuplicateId(String),
    SecondInit,
}

impl Close {
    /// Corrects a frame of the library, which uses 1011 and 1002 where the protocol has 4401 and 4400.
    pub fn from_library(CloseFrame { code, reason }: CloseFrame) -> Self {
        match code {
            1011 => Self::NotAcknowledged,
            4429 => Self::SecondInit,
            _ => Self::InvalidMessage(Error::BadInput(reason.to_string())),
        }
    }

    /// The codes from 4400 on are the protocol's. After 1001 and 1013, clients connect again.
    pub fn frame(&self) -> Option<CloseFrame> {
        let resume = |cause| format!("{cause}. Subscribe again with the last cursor as `after`.");
        let (code, reason) = match self {
            Self::Gone => return None,
            Self::Stopping => (1001, resume("The server is stopping")),
            Self::TooLarge(error) => (1009, error.to_string()),
            Self::TooSlow => (1013, resume("You read too slowly for --subscriber-timeout")),
            Self::NoPong => (1013, resume("You answered no ping of --ping-interval")),
            Self::Unavailable(error) => (1013, error.to_string()),
            Self::InvalidMessage(error) => (4400, error.to_string()),
            Self::NotAcknowledged => (4401, "Unauthorized".to_owned()),
            Self::BadToken(error) => (4403, error.to_string()),
            Self::InitTimeout => (
                4408,
                "Connection initialisation timeout: send `connection_init` within --subscriber-timeout."
                    .to_owned(),
            ),
            Self::DuplicateId(id) => (4409, format!("Subscriber for {id} already exists")),
            Self::SecondInit => (4429, "Too many initialisation requests".to_owned()),
        };
        Some(CloseFrame { code, reason: prefix(&reason, MAX_REASON_BYTES).into() })
    }
}
