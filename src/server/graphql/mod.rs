//! `/graphql`, as the specification of GraphQL over HTTP has it.

mod json;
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
use parameters::{Parameters, Requests};
use reply::{Answer, Reply};

use crate::{
    catalog::{Account, Error},
    graphql::{Prepared, Refusal, RequestContext},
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
        let prepared = prepare(&app, Parameters::from_url(&app, &query.unwrap_or_default())?);
        if prepared.as_ref().is_ok_and(|prepared| prepared.operation == OperationType::Mutation) {
            let error = Error::BadInput("a mutation needs POST".to_owned());
            return Err(Rejection::new(StatusCode::METHOD_NOT_ALLOWED, error)
                .with(header::ALLOW, HeaderValue::from_static("POST")));
        }
        let answer = answer(
            &app,
            prepared,
            app.api.context(caller, languages(&headers), app.site(&headers), account),
        )
        .await;
        Ok(reply.cacheable(&answer, is_anonymous))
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
        let requests =
            Requests::from_body(&app.json_body(&headers, body).await?, app.settings.max_batch)?;
        match requests {
            Requests::One(parameters) => {
                Ok(reply.one(&answer(&app, prepare(&app, parameters), context).await))
            }
            Requests::Batch(batch) => {
                app.rates.charge(address.0, &caller, batch.len().saturating_sub(1))?;
                let mut answers = Vec::new();
                for parameters in batch {
                    answers.push(answer(&app, prepare(&app, parameters), context.clone()).await);
                }
                Ok(reply.batch(&answers))
            }
        }
    };
    response.await.unwrap_or_else(|rejection| reply.rejection(rejection))
}

fn prepare(app: &App, parameters: Parameters) -> Result<Prepared, Answer> {
    let Parameters { mut request, persisted } = parameters;
    let is_new = persisted.as_ref().map(|hash| persisted::fill_in(app, hash, &mut request.query));
    let text = is_new.transpose()?.unwrap_or(false).then(|| request.query.clone());
    let prepared = app.api.prepare(request)?;
    if prepared.operation == OperationType::Subscription {
        let problem = "a subscription needs a WebSocket with the protocol graphql-transport-ws";
        return Err(Refusal::from(Error::BadInput(problem.to_owned())).into());
    }
    persisted.zip(text).into_iter().for_each(|(hash, text)| app.persisted.insert(hash, text));
    Ok(prepared)
}

async fn answer(app: &App, prepared: Result<Prepared, Answer>, context: RequestContext) -> Answer {
    match prepared {
        Ok(prepared) => {
            let name = prepared.name.clone();
            Answer::of(app.api.execute(prepared, context).await, name)
        }
        Err(refusal) => refusal,
    }
}
