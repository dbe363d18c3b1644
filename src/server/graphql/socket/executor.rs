//! Runs the operations that the library starts on a socket.
//!
//! Each has a task of its own, so it goes on while the library waits for a slow client. The task
//! itself waits for the client only between responses, when it holds no database connection.

use std::{any::TypeId, pin::pin, sync::Arc};

use async_graphql::{
    Data, Executor, Request, Response, ServerError, Value, parser::types::OperationType,
};
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};
use tokio::sync::{mpsc, oneshot};
use tracing::Instrument;

use super::session::{Client, Session};
use crate::{
    catalog::{self, Account, Caller, Error},
    graphql::Refusal,
    server::{
        graphql::{
            json,
            reply::{count_errors, is_unavailable},
        },
        state::App,
    },
};

#[derive(Clone)]
pub struct SocketExecutor(pub Arc<Session>);

/// What an operation's task tells the stream that the library polls.
enum Event {
    /// The operation has turned out to be a subscription.
    Subscribed,
    /// The sender is dropped once the response has been sent.
    Next(Box<Response>, oneshot::Sender<()>),
    Failed(Vec<ServerError>),
}

impl Executor for SocketExecutor {
    /// The trait requires this, but the library runs every kind of operation as a stream.
    async fn execute(&self, request: Request) -> Response {
        self.execute_stream(request, None).next().await.unwrap_or_default()
    }

    /// Dropping the stream stops the operation.
    fn execute_stream(
        &self,
        request: Request,
        data: Option<Arc<Data>>,
    ) -> BoxStream<'static, Response> {
        let session = self.0.clone();
        let caller =
            data.and_then(|data| data.get(&TypeId::of::<Caller>())?.downcast_ref().cloned());
        let starting = session.state().starting.take();
        let Some((caller, (id, account))) = caller.zip(starting) else {
            let error = Error::internal("an operation has started without `subscribe`");
            return stream::iter([Refusal::from(error).into_response()]).boxed();
        };
        if let Err(error) = check_limits(&session, &caller) {
            session.update(&id, |operation| operation.errors = refuse(&session.app, error.into()));
            return stream::empty().boxed();
        }
        let (events, receiver) = mpsc::channel(1);
        Task { session: session.clone(), caller, account, events }.spawn(request);
        responses(session, id, receiver)
    }
}

fn check_limits(session: &Session, caller: &Caller) -> Result<(), Error> {
    let Session { app, client, .. } = session;
    app.rates.charge(client.address.0, caller, 1).map_err(|refused| refused.error)?;
    let limit = app.settings.max_socket_operations;
    // The new operation is among them.
    if session.state().operations.len() > limit {
        return Err(Error::LimitExceeded(format!(
            "the socket runs {limit} operations already: end one, or raise --max-socket-operations"
        )));
    }
    Ok(())
}

/// The task's other events are applied here too, because this stream is dropped with its
/// operation, and so cannot change a later one that has the same id.
fn responses(
    session: Arc<Session>,
    id: String,
    events: mpsc::Receiver<Event>,
) -> BoxStream<'static, Response> {
    let start = (session, id, events, None);
    let responses = stream::unfold(start, |(session, id, mut events, previous)| async move {
        // The library polls again only after it has sent the previous response.
        drop(previous);
        loop {
            match events.recv().await? {
                Event::Subscribed => session.update(&id, |operation| operation.in_flight = None),
                Event::Next(response, sent) => {
                    return Some((*response, (session, id, events, Some(sent))));
                }
                Event::Failed(errors) => {
                    session.update(&id, |operation| operation.errors = errors);
                    return None;
                }
            }
        }
    });
    responses.boxed()
}

struct Task {
    session: Arc<Session>,
    caller: Caller,
    account: Account,
    events: mpsc::Sender<Event>,
}

impl Task {
    fn spawn(self, request: Request) {
        let (limits, account) = (self.session.app.settings.time_limits(), self.account.clone());
        let work = async move {
            tokio::select! {
                () = self.events.closed() => {}
                outcome = self.run(request) => if let Err(errors) = outcome {
                    _ = self.events.send(Event::Failed(errors)).await;
                }
            }
        };
        tokio::spawn(limits.apply(account.apply(work)).in_current_span());
    }

    /// Fails if the operation is refused, or if it is a subscription that cannot go on.
    async fn run(&self, mut request: Request) -> Result<(), Vec<ServerError>> {
        let Session { app, client: Client { languages, site, .. }, .. } = &*self.session;
        let (caller, account) = (self.caller.clone(), self.account.clone());
        catalog::recheck_token(&app.catalog, &caller)
            .await
            .map_err(|error| refuse(app, error.into()))?;
        request.operation_name.take_if(|name| name.is_empty());
        let prepared = app.api.prepare(request).map_err(|refusal| refuse(app, refusal))?;
        let context = app.api.context(caller, languages.clone(), site.clone(), account);
        let kind = prepared.operation;
        if kind != OperationType::Subscription {
            let response = app.api.execute(prepared, context).await;
            count_errors(app, &response.errors);
            return self.send(response, kind).await;
        }
        _ = self.events.send(Event::Subscribed).await;
        let mut responses = pin!(app.api.subscribe(prepared, context));
        while let Some(response) = responses.next().await {
            count_errors(app, &response.errors);
            // An error of the top field ends the subscription. Any other concerns one change alone.
            if response.errors.iter().any(|error| error.path.len() == 1) {
                return Err(response.errors);
            }
            self.send(response, kind).await?;
        }
        Ok(())
    }

    /// Returns once the response has been sent, and keeps its memory charged until then.
    async fn send(
        &self,
        mut response: Response,
        kind: OperationType,
    ) -> Result<(), Vec<ServerError>> {
        let app = &self.session.app;
        if is_unavailable(&response) {
            response.data = Value::Null;
        }
        // The library writes the message as a string, and the socket copies that into its buffer.
        let (account, bytes) = (app.open_account(), 2 * json::length(&response));
        match kind {
            OperationType::Query => {
                account.take(bytes).map_err(|error| refuse(app, error.into()))?
            }
            // The client must learn of a change that has happened.
            _ => account.overdraw(bytes),
        }
        let _turn = self.session.send_turn.lock().await;
        self.session.state().is_sending_much = json::is_long();
        let (sent, has_been_sent) = oneshot::channel();
        _ = self.events.send(Event::Next(Box::new(response), sent)).await;
        _ = has_been_sent.await;
        Ok(())
    }
}

/// The errors of a refusal, counted in the metrics.
fn refuse(app: &App, refusal: Refusal) -> Vec<ServerError> {
    let errors = refusal.into_response().errors;
    count_errors(app, &errors);
    errors
}
