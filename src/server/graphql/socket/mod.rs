//! `/graphql` as a WebSocket, with the protocol `graphql-transport-ws`.
//!
//! async-graphql has this protocol too, but never pings, never sends `error`, and lacks the close
//! codes 4400, 4401 and 4409.

mod message;
mod operations;

use std::{convert::Infallible, pin::pin, time::Duration};

use async_graphql::Request;
use axum::{
    extract::ws::{Message, WebSocket, WebSocketUpgrade},
    http::HeaderMap,
    response::Response,
};
use fonds_entity::values::PreferredLanguages;
use message::{ClientMessage, Close, Payload, ServerMessage};
use operations::{Operation, Operations, refuse};
use serde_json::Value;
use tokio::{
    sync::watch,
    time::{sleep, timeout},
};
use tracing::{Instrument, Span};

use crate::{
    catalog::{Account, Caller, Error},
    formats::Site,
    server::{
        http::{
            connection::Buffers,
            extensions::ClientAddress,
            headers::{authorization, languages},
            rejection::Rejection,
        },
        state::{
            App,
            body::{parsed_bytes, too_large},
        },
    },
};

const PROTOCOL: &str = "graphql-transport-ws";
const READ_BUFFER_BYTES: usize = 16 << 10;
const MAX_UNANSWERED_PINGS: u8 = 2;
/// How long a slow subscriber has to catch up with the message that it was dropped.
const CATCH_UP: Duration = Duration::from_secs(60);
/// How long a client that is still sending has to read why its socket closes, before it gets a reset.
const LINGER: Duration = Duration::from_secs(2);

pub fn accept(
    upgrade: WebSocketUpgrade,
    app: App,
    address: ClientAddress,
    headers: &HeaderMap,
    buffers: Option<Buffers>,
) -> Result<Response, Rejection> {
    app.rates.charge(address.0, &Caller::anonymous(), 1)?;
    let upgrade = upgrade
        .protocols([PROTOCOL])
        .read_buffer_size(READ_BUFFER_BYTES)
        .max_frame_size(app.settings.max_body_bytes)
        .max_message_size(app.settings.max_body_bytes);
    let (stopping, span) = (app.stopping.subscribe(), Span::current());
    let client = Client {
        address,
        authorization: authorization(headers),
        languages: languages(headers),
        site: app.site(headers),
    };
    Ok(upgrade.on_upgrade(move |socket| {
        buffers.iter().for_each(Buffers::become_socket);
        let connection = Connection {
            buffers,
            app,
            client,
            socket,
            stopping,
            caller: None,
            operations: Operations::default(),
            unanswered_pings: 0,
        };
        connection.serve().instrument(span)
    }))
}

/// What the request for the socket said.
struct Client {
    address: ClientAddress,
    authorization: String,
    languages: PreferredLanguages,
    site: Site,
}

struct Connection {
    app: App,
    client: Client,
    socket: WebSocket,
    /// None within a program that accepts the connections itself.
    buffers: Option<Buffers>,
    /// A stopping server waits until this is dropped.
    stopping: watch::Receiver<bool>,
    /// Known once `connection_init` is acknowledged.
    caller: Option<Caller>,
    operations: Operations,
    unanswered_pings: u8,
}

impl Connection {
    async fn serve(mut self) {
        let Err(close) = self.exchange_messages().await;
        self.close(close).await;
    }

    async fn exchange_messages(&mut self) -> Result<Infallible, Close> {
        let mut init_timeout = pin!(sleep(self.app.settings.subscriber_timeout));
        let mut next_ping = pin!(sleep(self.app.settings.ping_interval));
        // Queries and mutations in flight may finish before the server stops.
        while !(*self.stopping.borrow() && self.operations.has_only_subscriptions()) {
            tokio::select! {
                received = self.socket.recv() => self.receive(received.ok_or(Close::Gone)?).await?,
                Some((id, event)) = self.operations.next_event() => {
                    if let Some((message, _account)) = self.operations.record(&id, event) {
                        self.send(message).await?;
                    }
                }
                () = &mut next_ping => {
                    self.ping().await?;
                    next_ping.set(sleep(self.app.settings.ping_interval));
                }
                () = &mut init_timeout, if self.caller.is_none() => return Err(Close::InitTimeout),
                Ok(()) = self.stopping.changed() => {}
            }
        }
        Err(Close::Stopping)
    }

    async fn send(&mut self, message: impl Into<Message>) -> Result<(), Close> {
        let message = message.into();
        if let (Message::Text(text), Some(buffers)) = (&message, &self.buffers) {
            buffers.will_send(text.len());
        }
        let sent = timeout(self.app.settings.subscriber_timeout, self.socket.send(message));
        sent.await.map_err(|_| Close::TooSlow)?.map_err(|_| Close::Gone)
    }

    /// Keeps a proxy from cutting an idle socket. It is the WebSocket's own ping, which browsers and
    /// libraries answer by themselves.
    async fn ping(&mut self) -> Result<(), Close> {
        if self.unanswered_pings == MAX_UNANSWERED_PINGS {
            return Err(Close::NoPong);
        }
        self.unanswered_pings += 1;
        self.send(Message::Ping(Default::default())).await
    }

    async fn receive(&mut self, received: Result<Message, axum::Error>) -> Result<(), Close> {
        self.unanswered_pings = 0;
        let message = received.map_err(|error| match error.into_inner().downcast_ref() {
            Some(tungstenite::Error::Capacity(_)) => {
                Close::TooLarge(too_large("message", self.app.settings.max_body_bytes))
            }
            _ => Close::Gone,
        })?;
        if !matches!(message, Message::Text(_) | Message::Binary(_)) {
            return Ok(());
        }
        let json = message.into_data();
        self.buffers.iter().for_each(Buffers::handed_on);
        let shape = self.app.check_json_shape(&json).map_err(Close::TooLarge)?;
        let account = self.app.open_account();
        account.take_input(parsed_bytes(shape)).await.map_err(Close::Unavailable)?;
        match ClientMessage::parse(&json).map_err(Close::InvalidMessage)? {
            ClientMessage::ConnectionInit(payload) => self.init(payload.unwrap_or_default()).await,
            ClientMessage::Ping(payload) => self.send(ServerMessage::Pong { payload }).await,
            ClientMessage::Pong => Ok(()),
            ClientMessage::Subscribe { id, request } => self.subscribe(id, *request, account).await,
            ClientMessage::Complete { id } => {
                self.operations.end(&id);
                Ok(())
            }
        }
    }

    /// Nothing is read meanwhile, so a client need not wait for the answer before it subscribes.
    async fn init(&mut self, payload: Payload) -> Result<(), Close> {
        if self.caller.is_some() {
            return Err(Close::SecondInit);
        }
        let authorization = authorization_in(&payload).unwrap_or(&self.client.authorization);
        let found = self.app.settings.time_limits().apply(self.app.caller(authorization)).await;
        self.caller = Some(found.map_err(|error| match error {
            Error::Unauthenticated(_) => Close::BadToken(error),
            _ => Close::Unavailable(error),
        })?);
        self.send(ServerMessage::ConnectionAck).await
    }

    async fn subscribe(
        &mut self,
        id: String,
        request: Request,
        account: Account,
    ) -> Result<(), Close> {
        let caller = self.caller.clone().ok_or(Close::NotAcknowledged)?;
        if self.operations.contains(&id) {
            return Err(Close::DuplicateId(id));
        }
        // The socket is about to close, and the client will send this again on its next one.
        if *self.stopping.borrow() {
            return Ok(());
        }
        if let Err(error) = self.admit(&caller) {
            let payload = refuse(&self.app, error.into());
            return self.send(ServerMessage::Error { id: &id, payload }).await;
        }
        let Client { languages, site, .. } = &self.client;
        let context =
            self.app.api.context(caller.clone(), languages.clone(), site.clone(), account);
        self.operations.start(Operation {
            id: id.into(),
            app: self.app.clone(),
            caller,
            context,
            request,
        });
        Ok(())
    }

    fn admit(&self, caller: &Caller) -> Result<(), Error> {
        self.app.rates.charge(self.client.address.0, caller, 1).map_err(|refused| refused.error)?;
        let limit = self.app.settings.max_socket_operations;
        if self.operations.count() >= limit {
            return Err(Error::LimitExceeded(format!(
                "the socket runs {limit} operations already: end one, or raise --max-socket-operations"
            )));
        }
        Ok(())
    }

    async fn close(self, close: Close) {
        let Self { app, mut socket, stopping, operations, .. } = self;
        drop(operations);
        let Some(frame) = close.frame() else { return };
        // A stopping server waits for its own notice to go out, and for no other.
        let _awaited = matches!(close, Close::Stopping).then_some(stopping);
        let (to_send, to_answer) = match close {
            Close::TooSlow => (CATCH_UP, CATCH_UP),
            _ => (app.settings.subscriber_timeout, LINGER),
        };
        let Ok(Ok(())) = timeout(to_send, socket.send(Message::Close(Some(frame)))).await else {
            return;
        };
        match close {
            // What follows a message that was not read to its end cannot be read.
            Close::TooLarge(_) => sleep(to_answer).await,
            _ => {
                _ = timeout(to_answer, async { while let Some(Ok(_)) = socket.recv().await {} })
                    .await
            }
        }
    }
}

/// A browser cannot set the header `Authorization`, and sends it in `connection_init`.
fn authorization_in(payload: &Payload) -> Option<&str> {
    let headers = payload.get("headers").and_then(Value::as_object);
    let mut all = payload.iter().chain(headers.into_iter().flatten());
    all.find(|(name, _)| name.eq_ignore_ascii_case("authorization"))
        .map(|(_, value)| value.as_str().unwrap_or_default())
}
