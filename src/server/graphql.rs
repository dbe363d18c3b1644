//! `/graphql`: from an HTTP request to a GraphQL one, and back.

use async_graphql::{Request, Variables, parser::types::OperationType};
use async_graphql_axum::GraphQLResponse;
use axum::{
    body::{Body, to_bytes},
    extract::{
        Query, State, WebSocketUpgrade, rejection::QueryRejection,
        ws::rejection::WebSocketUpgradeRejection,
    },
    http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use fonds_entity::values::PreferredLanguages;
use serde::Deserialize;

use super::{App, auth, socket};
use crate::{catalog::Error, graphql::error_response};

const MAX_LANGUAGES: usize = 16;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Parameters {
    query: String,
    operation_name: Option<String>,
    variables: Option<String>,
}

pub async fn by_get(
    State(app): State<App>,
    headers: HeaderMap,
    parameters: Result<Query<Parameters>, QueryRejection>,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Response {
    if let Ok(upgrade) = upgrade {
        return socket::accept(upgrade, app, auth::authorization(&headers), languages(&headers));
    }
    let Ok(Query(Parameters { query, operation_name, variables })) = parameters else {
        return refuse(
            &headers,
            Error::BadInput(
                "give a `query` parameter or POST one; /graphiql is the playground".to_owned(),
            ),
        );
    };
    let variables = variables
        .filter(|text| !text.is_empty())
        .map(|text| serde_json::from_str::<Variables>(&text));
    match variables.transpose() {
        Ok(variables) => {
            let mut request = Request::new(query).variables(variables.unwrap_or_default());
            request.operation_name = operation_name.filter(|name| !name.is_empty());
            run(&app, &headers, request, false).await
        }
        Err(error) => {
            refuse(&headers, Error::BadInput(format!("`variables` is not a JSON object: {error}")))
        }
    }
}

pub async fn by_post(State(app): State<App>, headers: HeaderMap, body: Body) -> Response {
    let Ok(body) = to_bytes(body, app.max_body_bytes).await else {
        let limit = app.max_body_bytes;
        return refuse(
            &headers,
            Error::LimitExceeded(format!(
                "the body is larger than {limit} bytes: split the request, or raise --max-body-bytes"
            )),
        );
    };
    match serde_json::from_slice(&body) {
        Ok(request) => run(&app, &headers, request, true).await,
        Err(error) => refuse(
            &headers,
            Error::BadInput(format!("the body is not a JSON object with a `query`: {error}")),
        ),
    }
}

async fn run(app: &App, headers: &HeaderMap, request: Request, may_write: bool) -> Response {
    let caller = match app.caller(&auth::authorization(headers)).await {
        Ok(caller) => caller,
        Err(error) => return refuse(headers, error),
    };
    match app.api.prepare(request) {
        Ok(prepared) if prepared.operation == OperationType::Mutation && !may_write => {
            let refusal = respond(
                headers,
                error_response(Error::BadInput("a mutation needs POST".to_owned())),
            );
            (StatusCode::METHOD_NOT_ALLOWED, [(header::ALLOW, "POST")], refusal).into_response()
        }
        Ok(prepared) if prepared.operation == OperationType::Subscription => refuse(
            headers,
            Error::BadInput(
                "a subscription needs a WebSocket with the protocol graphql-transport-ws"
                    .to_owned(),
            ),
        ),
        Ok(prepared) => {
            respond(headers, app.api.execute(prepared, caller, languages(headers)).await)
        }
        Err(refusal) => respond(headers, *refusal),
    }
}

/// For a request that never reaches GraphQL.
fn refuse(headers: &HeaderMap, error: Error) -> Response {
    let status = match error {
        Error::Unauthenticated(_) => StatusCode::UNAUTHORIZED,
        Error::LimitExceeded(_) => StatusCode::PAYLOAD_TOO_LARGE,
        Error::Unavailable(_) => StatusCode::SERVICE_UNAVAILABLE,
        Error::Internal(_) => StatusCode::INTERNAL_SERVER_ERROR,
        _ => StatusCode::BAD_REQUEST,
    };
    let challenge =
        (status == StatusCode::UNAUTHORIZED).then_some([(header::WWW_AUTHENTICATE, "Bearer")]);
    (status, challenge, respond(headers, error_response(error))).into_response()
}

fn respond(headers: &HeaderMap, answer: async_graphql::Response) -> Response {
    let mut response = GraphQLResponse::from(answer).into_response();
    if !text(headers, header::ACCEPT).contains("application/graphql-response+json") {
        response
            .headers_mut()
            .insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    }
    response
        .headers_mut()
        .insert(header::VARY, HeaderValue::from_static("Accept, Accept-Language, Authorization"));
    response
}

fn text(headers: &HeaderMap, name: HeaderName) -> &str {
    headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

fn languages(headers: &HeaderMap) -> PreferredLanguages {
    let weighted =
        text(headers, header::ACCEPT_LANGUAGE).split(',').take(MAX_LANGUAGES).filter_map(|range| {
            let (tag, weight) = range.split_once(';').unwrap_or((range, "q=1"));
            Some((tag.trim().to_owned(), weight.trim().strip_prefix("q=")?.parse::<f32>().ok()?))
        });
    let mut weighted: Vec<_> = weighted.filter(|(_, weight)| *weight > 0.0).collect();
    weighted.sort_by(|a, b| b.1.total_cmp(&a.1));
    PreferredLanguages(weighted.into_iter().map(|(tag, _)| tag).collect())
}
