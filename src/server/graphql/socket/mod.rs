//! `/graphql` as a WebSocket, with the protocol `graphql-transport-ws`.
//!
//! async-graphql-axum's `GraphQLWebSocket` speaks the protocol: it acknowledges the connection,
//! answers pings, and starts, multiplexes and stops the operations, which `executor` runs.
//! `adapter` sits between it and the socket, and corrects its departures from the protocol. This
//! file adds what it has no hook for: timeouts, keep-alive pings and a graceful stop.

mod adapter;
mod close;
mod executor;
mod session;

use std::{
    future::{Ready, pending, poll_fn, ready},
    pin::pin,
    sync::Arc,
    time::Duration,
};

use adapter::Sender;
use async_graphql::{Data, http::WebSocketProtocols};
use async_graphql_axum::{GraphQLProtocol, GraphQLWebSocket};
use axum::{
    extract::{
        FromRequestParts,
        ws::{Message, WebSocket, WebSocketUpgrade},
    },
    http::{HeaderMap, HeaderValue, Request, header},
    response::Response,
};
use close::Close;
use executor::SocketExecutor;
use futures_util::{SinkExt, StreamExt, stream::SplitStream};
use serde_json::Value;
use session::{Client, Session};
use tokio::{
    sync::watch,
    time::{sleep, timeout},
};
use tracing::{Instrument, Span};

use crate::{
    blocking,
    catalog::{Caller, Error},
    server::{
        http::{
            connection::Buffers,
            extensions::ClientAddress,
            headers::{authorization, languages},
            rejection::Rejection,
        },
        state::App,
    },
};

const READ_BUFFER_BYTES: usize = 16 << 10;
const MAX_UNANSWERED_PINGS: u8 = 2;
/// How long a slow subscriber has to read up to the frame that says why it was dropped.
const CATCH_UP: Duration = Duration::from_secs(60);
/// How long a client that is still sending has to read why its socket closes, before it gets a reset.
const LINGER: Duration = Duration::from_secs(2);

pub async fn accept(
    upgrade: WebSocketUpgrade,
    app: App,
    address: ClientAddress,
    headers: &HeaderMap,
    buffers: Option<Buffers>,
) -> Result<Response, Rejection> {
    app.rates.charge(address.0, &Caller::anonymous(), 1)?;
    let name = WebSocketProtocols::GraphQLWS.sec_websocket_protocol();
    let protocol = protocol_named(name).await?;
    let upgrade = upgrade
        .protocols([name])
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
        let session = Arc::new(Session::new(app, client, buffers));
        serve(socket, protocol, session, stopping).instrument(span)
    }))
}

/// A `GraphQLProtocol` can only be made from a header. Given the client's own, it would pick the
/// retired protocol `graphql-ws` if that came first, and refuse a client that names none.
async fn protocol_named(name: &'static str) -> Result<GraphQLProtocol, Error> {
    let (mut request, ()) = Request::new(()).into_parts();
    request.headers.insert(header::SEC_WEBSOCKET_PROTOCOL, HeaderValue::from_static(name));
    GraphQLProtocol::from_request_parts(&mut request, &()).await.map_err(Error::internal)
}

/// A stopping server waits until `stopping` is dropped.
async fn serve(
    socket: WebSocket,
    protocol: GraphQLProtocol,
    session: Arc<Session>,
    mut stopping: watch::Receiver<bool>,
) {
    let (sink, mut receiver) = socket.split();
    let sender = Sender::new(sink, session.clone());
    let reason = tokio::select! {
        reason = run_protocol(&sender, &mut receiver, protocol, &session) => reason,
        reason = keep_alive(&sender, &session) => reason,
        reason = init_timeout(&session) => reason,
        reason = server_stop(&mut stopping, &session) => reason,
    };
    // A stopping server waits for its own close frame to go out, and for no other.
    let _stopping = matches!(reason, Close::Stopping).then_some(stopping);
    let Some(frame) = reason.frame() else { return };
    let (to_send, to_answer) = match reason {
        Close::TooSlow => (CATCH_UP, CATCH_UP),
        _ => (session.app.settings.subscriber_timeout, LINGER),
    };
    let mut sink = sender.into_sink();
    let Ok(Ok(())) = timeout(to_send, sink.send(Message::Close(Some(frame)))).await else {
        return;
    };
    match reason {
        // The rest of the message is unread, so the client's answer cannot be found after it.
        Close::TooLarge(_) => sleep(to_answer).await,
        _ => {
            _ = timeout(to_answer, async { while let Some(Ok(_)) = receiver.next().await {} }).await
        }
    }
}

async fn run_protocol(
    sender: &Sender,
    receiver: &mut SplitStream<WebSocket>,
    protocol: GraphQLProtocol,
    session: &Arc<Session>,
) -> Close {
    let (sink, stream) = (adapter::outgoing(sender), adapter::incoming(receiver, session));
    let (executor, for_init) = (SocketExecutor(session.clone()), session.clone());
    let served = GraphQLWebSocket::new_with_pair(sink, stream, executor, protocol)
        .on_connection_init(move |payload| authenticate(for_init, payload))
        .on_ping(echo)
        .serve();
    let mut served = pin!(served);
    // The library serializes responses within this future, which takes long for a large one.
    poll_fn(|task| {
        let is_long = session.state().is_sending_much;
        blocking::run_if(is_long, || served.as_mut().poll(task))
    })
    .await;
    session.state().close.take().unwrap_or(Close::Gone)
}

/// The library reads nothing meanwhile, so a client may subscribe without waiting for the answer.
async fn authenticate(session: Arc<Session>, payload: Value) -> async_graphql::Result<Data> {
    let Session { app, client, .. } = &*session;
    session.state().has_init = true;
    let authorization = authorization_in(&payload).unwrap_or(&client.authorization);
    let found = app.settings.time_limits().apply(app.caller(authorization)).await;
    let caller = found.inspect_err(|error| {
        session.close_with(match error {
            Error::Unauthenticated(_) => Close::BadToken(error.clone()),
            _ => Close::Unavailable(error.clone()),
        });
    })?;
    let mut data = Data::default();
    data.insert(caller);
    Ok(data)
}

/// A browser cannot set the header `Authorization`, and sends it in `connection_init`.
fn authorization_in(payload: &Value) -> Option<&str> {
    let mut all = [payload, &payload["headers"]].into_iter().filter_map(Value::as_object).flatten();
    all.find(|(name, _)| name.eq_ignore_ascii_case("authorization"))
        .map(|(_, value)| value.as_str().unwrap_or_default())
}

fn echo(_: Option<&Data>, payload: Option<Value>) -> Ready<async_graphql::Result<Option<Value>>> {
    ready(Ok(payload))
}

/// Keeps a proxy from cutting an idle socket. These are the WebSocket's own pings, which browsers
/// and libraries answer by themselves.
async fn keep_alive(sender: &Sender, session: &Session) -> Close {
    loop {
        sleep(session.app.settings.ping_interval).await;
        if session.state().unanswered_pings == MAX_UNANSWERED_PINGS {
            return Close::NoPong;
        }
        session.state().unanswered_pings += 1;
        if let Err(reason) = sender.send(Message::Ping(Default::default())).await {
            return reason;
        }
    }
}

async fn init_timeout(session: &Session) -> Close {
    sleep(session.app.settings.subscriber_timeout).await;
    let has_init = session.state().has_init;
    if has_init { pending().await } else { Close::InitTimeout }
}

/// Queries and mutations in flight may finish before the server stops.
async fn server_stop(stopping: &mut watch::Receiver<bool>, session: &Session) -> Close {
    _ = stopping.wait_for(|is_stopping| *is_stopping).await;
    session.in_flight.closed().await;
    Close::Stopping
}
