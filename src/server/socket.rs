//! `/graphql` as a WebSocket, with the protocol `graphql-transport-ws`.

use std::{
    future::ready,
    sync::{Arc, OnceLock},
    time::Duration,
};

use async_graphql::{
    Data, Executor, Request, Response,
    http::{WebSocket as Protocol, WebSocketProtocols, WsMessage},
};
use axum::extract::ws::{CloseFrame, Message, WebSocket, WebSocketUpgrade};
use fonds_entity::{text::prefix, values::PreferredLanguages};
use futures_util::{SinkExt, StreamExt, stream::BoxStream};
use serde_json::Value;
use tokio::time::timeout;

use super::App;
use crate::catalog::{Caller, Error};

const FORBIDDEN: u16 = 4403;
const TRY_AGAIN_LATER: u16 = 1013;
const MAX_REASON_BYTES: usize = 123;
const TOO_SLOW: &str = "You read too slowly. Subscribe again with the last cursor as `after`, and you will miss nothing.";
/// How long a slow subscriber has to catch up with the message that it was dropped.
const FAREWELL: Duration = Duration::from_secs(60);

#[derive(Clone)]
struct Session {
    app: App,
    languages: PreferredLanguages,
    /// Known once the client has introduced itself.
    caller: Arc<OnceLock<Result<Caller, Error>>>,
}

impl Executor for Session {
    async fn execute(&self, request: Request) -> Response {
        self.execute_stream(request, None).next().await.unwrap_or_default()
    }

    fn execute_stream(
        &self,
        request: Request,
        _: Option<Arc<Data>>,
    ) -> BoxStream<'static, Response> {
        let caller =
            self.caller.get().cloned().and_then(Result::ok).unwrap_or_else(Caller::anonymous);
        let mut responses = self.app.api.stream(request, caller, self.languages.clone());
        futures_util::stream::poll_fn(move |context| responses.poll_recv(context)).boxed()
    }
}

/// `authorization` is the header of the request. A browser cannot set that, and sends its token in
/// the parameters of `connection_init`.
pub fn accept(
    upgrade: WebSocketUpgrade,
    app: App,
    authorization: String,
    languages: PreferredLanguages,
) -> axum::response::Response {
    let upgrade = upgrade
        .protocols([WebSocketProtocols::GraphQLWS.sec_websocket_protocol()])
        .max_message_size(app.max_body_bytes);
    let session = Session { app, languages, caller: Arc::default() };
    upgrade.on_upgrade(move |socket| serve(socket, session, authorization))
}

fn token_in(parameters: &Value) -> Option<String> {
    let all =
        [parameters, &parameters["headers"]].into_iter().filter_map(Value::as_object).flatten();
    all.into_iter()
        .find(|(name, _)| name.eq_ignore_ascii_case("authorization"))
        .map(|(_, value)| value.as_str().unwrap_or_default().to_owned())
}

async fn serve(socket: WebSocket, session: Session, authorization: String) {
    let (mut sink, incoming) = socket.split();
    let incoming = incoming.take_while(|message| ready(message.is_ok())).filter_map(|message| {
        ready(
            message
                .ok()
                .filter(|message| matches!(message, Message::Text(_) | Message::Binary(_)))
                .map(Message::into_data),
        )
    });
    let Session { app, caller, .. } = session.clone();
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

    let (code, reason) = loop {
        match outgoing.next().await {
            Some(WsMessage::Text(text)) => {
                match timeout(session.app.subscriber_timeout, sink.send(Message::Text(text.into())))
                    .await
                {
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
            None => return,
        }
    };
    drop(outgoing);
    _ = timeout(
        FAREWELL,
        sink.send(Message::Close(Some(CloseFrame {
            code,
            reason: prefix(&reason, MAX_REASON_BYTES).into(),
        }))),
    )
    .await;
}
