//! The operations that run on one socket.
//!
//! Each has a task of its own, which waits for a slow client only between responses, when it holds
//! no database connection.

use std::{collections::HashMap, future::ready, pin::pin, sync::Arc};

use async_graphql::{Request, Response, ServerError, parser::types::OperationType};
use axum::extract::ws::Message;
use futures_util::{
    StreamExt,
    stream::{self, AbortHandle, BoxStream, SelectAll},
};
use tokio::sync::mpsc;
use tracing::Instrument;

use super::message::ServerMessage;
use crate::{
    catalog::{Account, Caller},
    graphql::{Refusal, RequestContext},
    server::{
        graphql::{
            json::{into_text, json},
            reply::{Answer, count_errors},
        },
        state::App,
    },
};

pub enum Event {
    /// The operation has turned out to be a subscription.
    Subscribed,
    /// With the account that holds the message until it is sent.
    Next(Message, Account),
    Error(Vec<ServerError>),
    Complete,
}

struct Running {
    abort: AbortHandle,
    is_subscription: bool,
}

#[derive(Default)]
pub struct Operations {
    running: HashMap<Arc<str>, Running>,
    events: SelectAll<BoxStream<'static, (Arc<str>, Event)>>,
}

impl Operations {
    pub fn count(&self) -> usize {
        self.running.len()
    }

    pub fn contains(&self, id: &str) -> bool {
        self.running.contains_key(id)
    }

    pub fn has_only_subscriptions(&self) -> bool {
        self.running.values().all(|running| running.is_subscription)
    }

    pub fn start(&mut self, operation: Operation) {
        let id = operation.id.clone();
        let (sender, mut receiver) = mpsc::channel(1);
        let (limits, account) = (operation.app.settings.time_limits(), operation.context.account());
        let work = async move {
            tokio::select! {
                () = sender.closed() => {}
                outcome = operation.run(&sender) => if let Err(errors) = outcome {
                    _ = sender.send(Event::Error(errors)).await;
                }
            }
        };
        tokio::spawn(limits.apply(account.apply(work)).in_current_span());
        let events = stream::poll_fn(move |context| receiver.poll_recv(context));
        let (events, abort) = stream::abortable(events.chain(stream::once(ready(Event::Complete))));
        self.running.insert(id.clone(), Running { abort, is_subscription: false });
        self.events.push(events.map(move |event| (id.clone(), event)).boxed());
    }

    /// No event of it follows, so its id can be used again at once.
    pub fn end(&mut self, id: &str) {
        if let Some(running) = self.running.remove(id) {
            running.abort.abort();
        }
    }

    /// Takes the operations in turn. None if none runs.
    pub async fn next_event(&mut self) -> Option<(Arc<str>, Event)> {
        self.events.next().await
    }

    /// Takes note of an event, and gives what the client is to hear of it.
    pub fn record(&mut self, id: &str, event: Event) -> Option<(Message, Option<Account>)> {
        if matches!(event, Event::Error(_) | Event::Complete) {
            self.end(id);
        }
        let message = match event {
            Event::Subscribed => {
                self.running.get_mut(id)?.is_subscription = true;
                return None;
            }
            Event::Next(message, account) => return Some((message, Some(account))),
            Event::Error(payload) => ServerMessage::Error { id, payload },
            Event::Complete => ServerMessage::Complete { id },
        };
        Some((message.into(), None))
    }
}

pub struct Operation {
    pub id: Arc<str>,
    pub app: App,
    pub caller: Caller,
    pub context: RequestContext,
    pub request: Request,
}

impl Operation {
    /// Fails if it is refused, or if it is a subscription that cannot go on.
    async fn run(self, sender: &mpsc::Sender<Event>) -> Result<(), Vec<ServerError>> {
        let Self { id, app, caller, context, request } = self;
        app.catalog.recheck(&caller).await.map_err(|error| refuse(&app, error.into()))?;
        let prepared = app.api.prepare(request).map_err(|refusal| refuse(&app, refusal))?;
        let kind = prepared.operation;
        let next = |response: Response| {
            let payload = Answer::of(response, None);
            let (json, account) =
                (json(&ServerMessage::Next { id: &id, payload }), app.open_account());
            // The socket copies a message into its buffer.
            let bytes = 2 * json.length();
            match kind {
                OperationType::Query => {
                    account.take(bytes).map_err(|error| refuse(&app, error.into()))?
                }
                // The client must learn of what has happened.
                _ => account.overdraw(bytes),
            }
            Ok::<_, Vec<ServerError>>(Event::Next(Message::text(into_text(json)), account))
        };
        if kind != OperationType::Subscription {
            let response = app.api.execute(prepared, context).await;
            count_errors(&app, &response.errors);
            _ = sender.send(next(response)?).await;
            return Ok(());
        }
        _ = sender.send(Event::Subscribed).await;
        let mut responses = pin!(app.api.subscribe(prepared, context));
        while let Some(response) = responses.next().await {
            count_errors(&app, &response.errors);
            // An error of the top field ends it. Any other belongs to one change alone.
            if response.errors.iter().any(|error| error.path.len() == 1) {
                return Err(response.errors);
            }
            _ = sender.send(next(response)?).await;
        }
        Ok(())
    }
}

/// The errors of a refusal, counted in the metrics.
pub fn refuse(app: &App, refusal: Refusal) -> Vec<ServerError> {
    let errors = refusal.into_response().errors;
    count_errors(app, &errors);
    errors
}
