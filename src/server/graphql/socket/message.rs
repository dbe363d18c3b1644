//! The messages of the protocol `graphql-transport-ws`, and the reasons to close its socket.

use async_graphql::{Request, ServerError};
use axum::extract::ws::{CloseFrame, Message};
use fonds_entity::text::prefix;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, value::RawValue};

use crate::{
    catalog::{Error, Result},
    server::graphql::{
        json::{into_text, json},
        parameters::{Parameters, parse_object},
        reply::Answer,
    },
};

/// What is left of a control frame beside the code.
const MAX_REASON_BYTES: usize = 123;

pub type Payload = Map<String, Value>;

pub enum ClientMessage {
    ConnectionInit(Option<Payload>),
    Ping(Option<Payload>),
    Pong,
    Subscribe { id: String, request: Box<Request> },
    Complete { id: String },
}

/// Serde's tagged enums would hold a large payload in memory twice.
#[derive(Deserialize)]
struct Envelope<'a> {
    r#type: String,
    id: Option<String>,
    #[serde(borrow)]
    payload: Option<&'a RawValue>,
}

impl ClientMessage {
    pub fn parse(json: &[u8]) -> Result<Self> {
        let Envelope { r#type, id, payload } =
            parse_object(json, "the message", "a JSON object with a `type`")?;
        let lacks = |field| Error::BadInput(format!("the message `{type}` has no `{field}`"));
        let id = id.filter(|id| !id.is_empty());
        let payload = payload.map(|payload| payload.get().as_bytes());
        let object =
            || payload.map(|json| parse_object(json, "`payload`", "a JSON object")).transpose();
        Ok(match r#type.as_str() {
            "connection_init" => Self::ConnectionInit(object()?),
            "ping" => Self::Ping(object()?),
            "pong" => object().map(|_| Self::Pong)?,
            "subscribe" => {
                let payload = payload.ok_or_else(|| lacks("payload"))?;
                let request = Box::new(Parameters::from_json(payload, "`payload`")?.request);
                Self::Subscribe { id: id.ok_or_else(|| lacks("id"))?, request }
            }
            "complete" => Self::Complete { id: id.ok_or_else(|| lacks("id"))? },
            other => {
                return Err(Error::BadInput(format!(
                    "a client of graphql-transport-ws sends no message of the type `{other}`"
                )));
            }
        })
    }
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ServerMessage<'a> {
    ConnectionAck,
    Pong {
        #[serde(skip_serializing_if = "Option::is_none")]
        payload: Option<Payload>,
    },
    Next {
        id: &'a str,
        payload: Answer,
    },
    Error {
        id: &'a str,
        payload: Vec<ServerError>,
    },
    Complete {
        id: &'a str,
    },
}

impl From<ServerMessage<'_>> for Message {
    fn from(message: ServerMessage<'_>) -> Self {
        Self::text(into_text(json(&message)))
    }
}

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
