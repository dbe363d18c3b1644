//! The stream and the sink between the socket and the library. They apply the limits, and correct
//! what the library gets wrong:
//!
//! | The library | The protocol |
//! | --- | --- |
//! | takes messages of the retired protocol, and a `subscribe` without a query | close with 4400 |
//! | lets a second `subscribe` replace the operation with that id | close with 4409 |
//! | closes with 1002 and 1011 | close with 4400, 4401 or 4403 |
//! | ends every operation with `complete` | a failed one ends with `error` |
//! | answers the client's `complete` with its own | no answer, since the id may be in use again |

use std::sync::Arc;

use axum::extract::ws::{Message, WebSocket};
use futures_util::{
    Sink, SinkExt, Stream, StreamExt, sink,
    stream::{self, SplitSink, SplitStream},
};
use serde::Deserialize;
use serde_json::{Map, Value, json, value::RawValue};
use tokio::{sync::Mutex, task::yield_now, time::timeout};

use super::{
    close::Close,
    session::{Operation, Session},
};
use crate::{
    catalog::{Account, Error},
    server::{
        graphql::parameters::{Parameters, parse_object},
        state::body::{parsed_bytes, too_large},
    },
};

/// The library writes the type first, so a long `next` need not be parsed to tell it from this.
const COMPLETE: &str = r#"{"type":"complete""#;

/// What all messages have in common.
#[derive(Deserialize)]
struct Envelope<'a> {
    r#type: String,
    id: Option<String>,
    #[serde(borrow)]
    payload: Option<&'a RawValue>,
}

/// What a client's message does to its operations.
enum Effect {
    Start(String),
    Stop(String),
    None,
}

/// The client's messages. The stream ends when there is a reason to close the socket.
pub fn incoming(
    receiver: &mut SplitStream<WebSocket>,
    session: &Session,
) -> impl Stream<Item = Result<Message, axum::Error>> {
    stream::unfold(receiver, move |receiver| async move {
        let message = receive(receiver, session).await.map_err(|reason| session.close_with(reason));
        Some((Ok(message.ok()?), receiver))
    })
}

async fn receive(
    receiver: &mut SplitStream<WebSocket>,
    session: &Session,
) -> Result<Message, Close> {
    // The library prefers reading to sending, so refusals could otherwise pile up without a bound.
    while session.state().operations.values().any(|operation| !operation.errors.is_empty()) {
        yield_now().await;
    }
    loop {
        let json = read_json(receiver, session).await?.into_data();
        let account = charge(&json, session).await?;
        match check(&json).map_err(Close::InvalidMessage)? {
            Effect::Start(id) if session.state().operations.contains_key(&id) => {
                return Err(Close::DuplicateId(id));
            }
            // The socket is about to close, and the client will send this again on its next one.
            Effect::Start(_) if *session.app.stopping.borrow() => continue,
            Effect::Start(id) => {
                let (mut state, in_flight) = (session.state(), Some(session.in_flight.subscribe()));
                state.operations.insert(id.clone(), Operation { in_flight, errors: Vec::new() });
                state.starting = Some((id, account));
            }
            Effect::Stop(id) => drop(session.state().operations.remove(&id)),
            Effect::None => {}
        }
        return Ok(Message::Binary(json));
    }
}

/// The next message that is no control frame.
async fn read_json(
    receiver: &mut SplitStream<WebSocket>,
    session: &Session,
) -> Result<Message, Close> {
    loop {
        let received = receiver.next().await.ok_or(Close::Gone)?;
        session.state().unanswered_pings = 0;
        let message = received.map_err(|error| match error.into_inner().downcast_ref() {
            Some(tungstenite::Error::Capacity(_)) => {
                Close::TooLarge(too_large("message", session.app.settings.max_body_bytes))
            }
            _ => Close::Gone,
        })?;
        if matches!(message, Message::Text(_) | Message::Binary(_)) {
            session.buffers.iter().for_each(|buffers| buffers.handed_on());
            return Ok(message);
        }
    }
}

/// Opens a memory account for a message, and charges it with what parsing will take.
async fn charge(json: &[u8], session: &Session) -> Result<Account, Close> {
    let bytes = parsed_bytes(session.app.check_json_shape(json).map_err(Close::TooLarge)?);
    let account = session.app.open_account();
    // This stream is not polled while the library waits for a slow client. Without a task of its
    // own, a message that waits for memory would then hold up all requests in line behind it.
    let charged = tokio::spawn(async move { account.take_input(bytes).await.map(|()| account) });
    charged.await.map_err(Error::internal).flatten().map_err(Close::Unavailable)
}

fn check(json: &[u8]) -> Result<Effect, Error> {
    let Envelope { r#type, id, payload } =
        parse_object(json, "the message", "a JSON object with a `type`")?;
    let lacks = |field| Error::BadInput(format!("the message `{type}` has no `{field}`"));
    let id = id.filter(|id| !id.is_empty()).ok_or_else(|| lacks("id"));
    match (r#type.as_str(), payload.map(|payload| payload.get().as_bytes())) {
        ("connection_init" | "ping" | "pong", None) => Ok(Effect::None),
        ("connection_init" | "ping" | "pong", Some(payload)) => {
            parse_object::<Map<String, Value>>(payload, "`payload`", "a JSON object")?;
            Ok(Effect::None)
        }
        ("subscribe", payload) => {
            Parameters::from_json(payload.ok_or_else(|| lacks("payload"))?, "`payload`")?;
            id.map(Effect::Start)
        }
        ("complete", _) => id.map(Effect::Stop),
        (other, _) => Err(Error::BadInput(format!(
            "a client of graphql-transport-ws sends no message of the type `{other}`"
        ))),
    }
}

/// The library's messages. The sink fails when there is a reason to close the socket.
pub fn outgoing(sender: &Sender) -> impl Sink<Message> {
    sink::unfold((), move |(), message| async move {
        sender.forward(message).await.map_err(|reason| sender.session.close_with(reason))
    })
}

/// The sending half of the socket, which the library shares with the keep-alive pings.
pub struct Sender {
    sink: Mutex<SplitSink<WebSocket, Message>>,
    session: Arc<Session>,
}

impl Sender {
    pub fn new(sink: SplitSink<WebSocket, Message>, session: Arc<Session>) -> Self {
        Self { sink: Mutex::new(sink), session }
    }

    pub fn into_sink(self) -> SplitSink<WebSocket, Message> {
        self.sink.into_inner()
    }

    pub async fn send(&self, message: Message) -> Result<(), Close> {
        if let (Message::Text(text), Some(buffers)) = (&message, &self.session.buffers) {
            buffers.will_send(text.len());
        }
        let sent = async { self.sink.lock().await.send(message).await };
        let sent = timeout(self.session.app.settings.subscriber_timeout, sent).await;
        sent.map_err(|_| Close::TooSlow)?.map_err(|_| Close::Gone)
    }

    async fn forward(&self, message: Message) -> Result<(), Close> {
        let id = match &message {
            Message::Close(Some(frame)) => return Err(Close::from_library(frame.clone())),
            Message::Text(text) if text.starts_with(COMPLETE) => {
                serde_json::from_str(text).ok().and_then(|Envelope { id, .. }| id)
            }
            _ => None,
        };
        let Some(id) = id else {
            self.session.state().is_sending_much = false;
            return self.send(message).await;
        };
        // If it is missing, the client has completed it. Otherwise it is in flight until this is sent.
        let Some(operation) = self.session.state().operations.remove(&id) else { return Ok(()) };
        if operation.errors.is_empty() {
            return self.send(message).await;
        }
        let error = json!({ "type": "error", "id": id, "payload": operation.errors });
        self.send(Message::text(error.to_string())).await
    }
}
