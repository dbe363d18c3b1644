//! `/graphql` as a WebSocket, with the protocol `graphql-transport-ws`.

use std::{
    future::{pending, ready},
    pin::pin,
    sync::{Arc, OnceLock},
    time::Duration,
};

use async_graphql::{
    Data, Executor, Request, Response,
    http::{WebSocket as Protocol, WebSocketProtocols, WsMessage},
    parser::types::OperationType,
};
use axum::{
    body::Bytes,
    extract::ws::{CloseFrame, Message, WebSocket, WebSocketUpgrade},
    http::HeaderMap,
};
use fonds_entity::{text::prefix, values::PreferredLanguages};
use futures_util::{SinkExt, StreamExt, stream::BoxStream};
use serde_json::Value;
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore, mpsc, watch},
    time::{sleep, timeout},
};
use tracing::{Instrument, Span};

use crate::{
    catalog::{Caller, Error},
    formats::Site,
    graphql::{Prepared, Refusal},
    server::{
        App, auth::authorization, body::too_large, headers::languages, observe::ClientAddress,
        rejection::Rejection,
    },
};

const GOING_AWAY: u16 = 1001;
const TOO_LARGE: u16 = 1009;
const TRY_AGAIN_LATER: u16 = 1013;
const FORBIDDEN: u16 = 4403;
const NO_INTRODUCTION: u16 = 4408;
const MAX_REASON_BYTES: usize = 123;
const TOO_SLOW: &str = "You read too slowly for --subscriber-timeout. Subscribe again with the last cursor as `after`, to miss nothing.";
const SILENT: &str =
    "Connection initialisation timeout: send `connection_init` within --subscriber-timeout.";
const STOPPING: &str = "The server is stopping. Connect again, with the last cursor as `after`.";
/// How long a slow subscriber has to catch up with the message that it was dropped.
const FAREWELL: Duration = Duration::from_secs(60);
/// How long a client that is still sending has to read why it is refused, before it gets a reset.
const LINGER: Duration = Duration::from_secs(2);

#[derive(Clone)]
struct Session {
    app: App,
    address: ClientAddress,
    languages: PreferredLanguages,
    site: Site,
    /// Known once the client has introduced itself.
    caller: Arc<OnceLock<Result<Caller, Error>>>,
    places: Arc<Semaphore>,
    /// Each query or mutation in flight holds a receiver.
    in_flight: watch::Sender<()>,
}

impl Executor for Session {
    async fn execute(&self, request: Request) -> Response {
        self.execute_stream(request, None).next().await.unwrap_or_default()
    }

    /// Each operation has a task of its own, which waits for a slow client only between responses,
    /// when it holds no database connection.
    fn execute_stream(
        &self,
        request: Request,
        _: Option<Arc<Data>>,
    ) -> BoxStream<'static, Response> {
        let (sender, mut receiver) = mpsc::channel(1);
        let (session, in_flight) = (self.clone(), self.in_flight.subscribe());
        let work = async move {
            tokio::select! {
                () = sender.closed() => {}
                () = session.run(request, &sender, in_flight) => {}
            }
        };
        tokio::spawn(self.app.settings.time_limits().apply(work).in_current_span());
        futures_util::stream::poll_fn(move |context| receiver.poll_recv(context)).boxed()
    }
}

impl Session {
    async fn run(
        &self,
        request: Request,
        sender: &mpsc::Sender<Response>,
        in_flight: watch::Receiver<()>,
    ) {
        let send = async |response: Response| {
            self.app.count_errors(&response.errors);
            _ = sender.send(response).await;
        };
        let caller =
            self.caller.get().cloned().and_then(Result::ok).unwrap_or_else(Caller::anonymous);
        let (prepared, _place) = match self.admit(request, &caller).await {
            Ok(admitted) => admitted,
            Err(refusal) => return send(refusal.into_response()).await,
        };
        let asker = self.app.api.asker(caller, self.languages.clone(), self.site.clone());
        if prepared.operation != OperationType::Subscription {
            return send(self.app.api.execute(prepared, asker).await).await;
        }
        drop(in_flight);
        let mut responses = pin!(self.app.api.subscribe(prepared, asker));
        while let Some(response) = responses.next().await {
            send(response).await;
        }
    }

    async fn admit(
        &self,
        request: Request,
        caller: &Caller,
    ) -> Result<(Prepared, OwnedSemaphorePermit), Refusal> {
        self.app.rates.charge(self.address.0, caller, 1).map_err(|rejection| rejection.error)?;
        let place = self.places.clone().try_acquire_owned().map_err(|_| {
            Error::LimitExceeded(format!(
                "the socket runs {} operations already: end one, or raise --max-socket-operations",
                self.app.settings.max_socket_operations
            ))
        })?;
        self.app.catalog.recheck(caller).await?;
        Ok((self.app.api.prepare(request)?, place))
    }

    /// The JSON of a message, if it has any. The error is the limit that it passes, or none for a lost connection.
    fn check(&self, message: Result<Message, axum::Error>) -> Result<Option<Bytes>, Option<Error>> {
        match message {
            Ok(message @ (Message::Text(_) | Message::Binary(_))) => {
                let json = message.into_data();
                self.app.check_json_shape(&json)?;
                Ok(Some(json))
            }
            Ok(_) => Ok(None),
            Err(error) => {
                let cause = error.into_inner();
                let is_too_large =
                    matches!(cause.downcast_ref(), Some(tungstenite::Error::Capacity(_)));
                Err(is_too_large.then(|| too_large("message", self.app.settings.max_body_bytes)))
            }
        }
    }

    /// Resolves when the server has a reason to hang up.
    async fn farewell(&self, stopping: &mut watch::Receiver<bool>) -> (u16, &'static str) {
        let silence = async {
            sleep(self.app.settings.subscriber_timeout).await;
            if self.caller.get().is_some() {
                pending().await
            }
        };
        let stop = async {
            _ = stopping.wait_for(|is_stopping| *is_stopping).await;
            self.in_flight.closed().await;
        };
        tokio::select! {
            () = silence => (NO_INTRODUCTION, SILENT),
            () = stop => (GOING_AWAY, STOPPING),
        }
    }
}

/// A browser cannot set the header `Authorization`, and sends its token in the parameters of
/// `connection_init`.
pub fn accept(
    upgrade: WebSocketUpgrade,
    app: App,
    address: ClientAddress,
    headers: &HeaderMap,
) -> Result<axum::response::Response, Rejection> {
    app.rates.charge(address.0, &Caller::anonymous(), 1)?;
    let upgrade = upgrade
        .protocols([WebSocketProtocols::GraphQLWS.sec_websocket_protocol()])
        .max_frame_size(app.settings.max_body_bytes)
        .max_message_size(app.settings.max_body_bytes);
    let places = app.settings.max_socket_operations.min(Semaphore::MAX_PERMITS);
    let (authorization, stopping, span) =
        (authorization(headers), app.stopping.subscribe(), Span::current());
    let session = Session {
        site: app.site(headers),
        app,
        address,
        languages: languages(headers),
        caller: Arc::default(),
        places: Arc::new(Semaphore::new(places)),
        in_flight: watch::Sender::new(()),
    };
    Ok(upgrade
        .on_upgrade(move |socket| serve(socket, session, authorization, stopping).instrument(span)))
}

fn token_in(parameters: &Value) -> Option<String> {
    let all =
        [parameters, &parameters["headers"]].into_iter().filter_map(Value::as_object).flatten();
    all.into_iter()
        .find(|(name, _)| name.eq_ignore_ascii_case("authorization"))
        .map(|(_, value)| value.as_str().unwrap_or_default().to_owned())
}

async fn serve(
    socket: WebSocket,
    session: Session,
    authorization: String,
    mut stopping: watch::Receiver<bool>,
) {
    let (mut sink, incoming) = socket.split();
    let Session { app, caller, .. } = session.clone();
    let refusal = OnceLock::new();
    let incoming = incoming
        .map(|message| session.check(message).map_err(|error| error.map(|why| refusal.set(why))))
        .take_while(|data| ready(data.is_ok()))
        .filter_map(|data| ready(data.ok().flatten()));
    let introduce = move |parameters: Value| async move {
        let found = app.caller(&token_in(&parameters).unwrap_or(authorization)).await;
        caller
            .get_or_init(|| found)
            .clone()
            .map(|_| Data::default())
            .map_err(async_graphql::Error::from)
    };
    let mut outgoing = Box::pin(
        Protocol::new(session.clone(), incoming, WebSocketProtocols::GraphQLWS)
            .on_connection_init(introduce),
    );

    let patience = session.app.settings.subscriber_timeout;
    let mut farewell = Box::pin(session.farewell(&mut stopping));
    let (code, reason) = loop {
        let message = tokio::select! {
            biased;
            message = outgoing.next() => message,
            (code, reason) = &mut farewell => break (code, reason.to_owned()),
        };
        match message {
            Some(WsMessage::Text(text)) => {
                match timeout(patience, sink.send(Message::Text(text.into()))).await {
                    Ok(Ok(())) => {}
                    Ok(Err(_)) => return,
                    Err(_) => break (TRY_AGAIN_LATER, TOO_SLOW.to_owned()),
                }
            }
            Some(WsMessage::Close(code, reason)) => match session.caller.get() {
                Some(Err(Error::Unauthenticated(_))) => break (FORBIDDEN, reason),
                Some(Err(_)) => break (TRY_AGAIN_LATER, reason),
                _ => break (code, reason),
            },
            None => match refusal.get() {
                Some(error) => break (TOO_LARGE, error.to_string()),
                None => return,
            },
        }
    };
    drop((outgoing, farewell));
    // A stopping server does not wait for a client that has ceased to read.
    let patience = if code == GOING_AWAY { patience } else { FAREWELL };
    let _awaited = (code == GOING_AWAY).then_some(stopping);
    let frame = CloseFrame { code, reason: prefix(&reason, MAX_REASON_BYTES).into() };
    _ = timeout(patience, sink.send(Message::Close(Some(frame)))).await;
    if code == TOO_LARGE {
        sleep(LINGER).await;
    }
}
