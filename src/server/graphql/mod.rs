//! `/graphql`, as the specification of GraphQL over HTTP has it.

mod cache;
mod json;
mod multipart;
mod parameters;
mod persisted;
mod reply;
mod socket;

use async_graphql::parser::types::OperationType;
use axum::{
    Extension,
    body::Body,
    extract::{RawQuery, State, WebSocketUpgrade, ws::rejection::WebSocketUpgradeRejection},
    http::{HeaderMap, HeaderValue, StatusCode, header},
    response::Response,
};
use futures_util::future::OptionFuture;
use parameters::{Parameters, Requests};
use reply::{Answer, Reply};

use crate::{
    catalog::{Account, Error, ResultKey},
    graphql::{Prepared, Refusal, RequestContext},
    server::{
        http::{
            connection::Buffers,
            extensions::ClientAddress,
            headers::{authorization, languages},
            rejection::Rejection,
        },
        state::{App, form::is_multipart},
    },
};

pub async fn by_get(
    State(app): State<App>,
    Extension(address): Extension<ClientAddress>,
    Extension(account): Extension<Account>,
    buffers: Option<Extension<Buffers>>,
    RawQuery(query): RawQuery,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
    headers: HeaderMap,
) -> Response {
    let reply = Reply::to(&app, &headers);
    let response = async {
        if let Ok(upgrade) = upgrade {
            return socket::accept(
                upgrade,
                app.clone(),
                address,
                &headers,
                buffers.map(|buffers| buffers.0),
            )
            .await;
        }
        reply.check_acceptable()?;
        let caller = app.admit(address, &authorization(&headers)).await?;
        let is_anonymous = caller.name().is_none();
        let parameters = Parameters::from_url(&app, &query.unwrap_or_default())?;
        let context = app.api.context(caller, languages(&headers), app.site(&headers), account);
        let step = prepare(&app, parameters, Some(&context)).await;
        if matches!(&step, Step::Run(prepared, _) if prepared.operation == OperationType::Mutation)
        {
            let error = Error::BadInput("a mutation needs POST".to_owned());
            return Err(Rejection::new(StatusCode::METHOD_NOT_ALLOWED, error)
                .with(header::ALLOW, HeaderValue::from_static("POST")));
        }
        Ok(reply.cacheable(answer(&app, step, context).await, is_anonymous))
    };
    response.await.unwrap_or_else(|rejection| reply.rejection(rejection))
}

pub async fn by_post(
    State(app): State<App>,
    Extension(address): Extension<ClientAddress>,
    Extension(account): Extension<Account>,
    headers: HeaderMap,
    body: Body,
) -> Response {
    let reply = Reply::to(&app, &headers);
    let response = async {
        reply.check_acceptable()?;
        let caller = app.admit(address, &authorization(&headers)).await?;
        let context =
            app.api.context(caller.clone(), languages(&headers), app.site(&headers), account);
        let (body, context) = if is_multipart(&headers) {
            let form = Box::pin(app.form(&caller, &headers, body)).await?;
            let (body, files) = Box::pin(multipart::operations(&app, form)).await?;
            (body, context.with_files(files))
        } else {
            (app.json_body(&headers, body).await?, context)
        };
        let requests = Requests::from_body(&body, app.settings.max_batch)?;
        drop(body);
        match requests {
            Requests::One(parameters) => {
                let step = prepare(&app, parameters, Some(&context)).await;
                Ok(reply.one(answer(&app, step, context).await))
            }
            Requests::Batch(batch) => {
                app.rates.charge(address.0, &caller, batch.len().saturating_sub(1))?;
                let (context, mut answers) = (context.for_batch(), Vec::new());
                for parameters in batch {
                    // A cached response would not count towards the limit that a batch shares.
                    let step = prepare(&app, parameters, None).await;
                    answers.push(answer(&app, step, context.clone()).await);
                }
                Ok(reply.batch(answers))
            }
        }
    };
    response.await.unwrap_or_else(|rejection| reply.rejection(rejection))
}

#[allow(clippy::large_enum_variant, reason = "it is taken apart at once")]
enum Step {
    /// With the key under which to cache its response.
    Run(Prepared, Option<ResultKey>),
    /// A refusal, or a cached response.
    Done(Answer),
}

/// The cache of responses is used only if `context` is given.
async fn prepare(app: &App, parameters: Parameters, context: Option<&RequestContext>) -> Step {
    let Parameters { mut request, persisted } = parameters;
    let is_new = persisted.as_ref().map(|hash| persisted::fill_in(app, hash, &mut request.query));
    let text = match is_new.transpose() {
        Ok(is_new) => (is_new == Some(true)).then(|| request.query.clone()),
        Err(refusal) => return Step::Done(*refusal),
    };
    let key = context.and_then(|context| cache::key_of(app, &request, context));
    let step = match OptionFuture::from(key.as_ref().map(|key| cache::get(app, key))).await {
        Some(Some(answer)) => Step::Done(answer),
        _ => match app.api.prepare(request).and_then(refuse_subscription) {
            Ok(prepared) => Step::Run(prepared, key),
            Err(refusal) => return Step::Done(refusal.into()),
        },
    };
    persisted.zip(text).into_iter().for_each(|(hash, text)| app.persisted.insert(hash, text));
    step
}

fn refuse_subscription(prepared: Prepared) -> Result<Prepared, Refusal> {
    if prepared.operation == OperationType::Subscription {
        let problem = "a subscription needs a WebSocket with the protocol graphql-transport-ws";
        return Err(Error::BadInput(problem.to_owned()).into());
    }
    Ok(prepared)
}

async fn answer(app: &App, step: Step, context: RequestContext) -> Answer {
    let (prepared, key) = match step {
        Step::Run(prepared, key) => (prepared, key),
        Step::Done(answer) => return answer,
    };
    let name = prepared.name.clone();
    let (response, validity) = app.api.execute_for_json(prepared, context, key.is_some()).await;
    let answer = Answer::of(response, name);
    if let (Some(key), Some(validity)) = (key, validity) {
        cache::insert(app, key, validity, &answer);
    }
    answer
}
