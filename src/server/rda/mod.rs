//! `/v1`: the RDA Collections API, with the recommendation's further operations.

mod call;
mod collections;
mod members;
mod openapi;
mod paging;
mod routes;
mod sets;

use axum::{
    Extension, Json,
    body::Body,
    extract::State,
    http::{HeaderValue, header, request::Parts},
    response::{IntoResponse, Response},
};
use call::Call;
use routes::Operation;
use serde_json::{Value, json};

use crate::{
    catalog::{FEATURES, Result},
    server::{
        http::{
            extensions::{ClientAddress, OperationNames},
            headers::authorization,
            rejection::Rejection,
        },
        state::App,
    },
};

pub async fn handle(
    State(app): State<App>,
    Extension(address): Extension<ClientAddress>,
    head: Parts,
    body: Body,
) -> Response {
    let mut name = None;
    let answer = async {
        let (route, path) = routes::find(&head.method, head.uri.path())?;
        name = Some(OperationNames(route.name()));
        let caller = app.admit(address, &authorization(&head.headers)).await?;
        let body = app.body(body).await?;
        let call = Call::new(&app, caller, &head, path, body).await?;
        let answer = Box::pin(run(route.operation, &call)).await?;
        let body = if answer.is_null() { String::new() } else { answer.to_string() };
        Ok::<_, Rejection>(
            (route.status(), [(header::CONTENT_TYPE, "application/json")], body).into_response(),
        )
    };
    let mut response = answer.await.unwrap_or_else(|rejection| refuse(&app, rejection));
    response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    name.map(|name| response.extensions_mut().insert(name));
    response
}

fn refuse(app: &App, rejection: Rejection) -> Response {
    app.note(&rejection);
    let status = rejection.status;
    rejection
        .respond(|error| Json(json!({ "code": status.as_u16(), "message": error.to_string() })))
}

/// `null` stands for an empty body.
async fn run(operation: Operation, call: &Call<'_>) -> Result<Value> {
    use Operation as O;
    match operation {
        O::GetFeatures => Ok(json!(FEATURES)),
        O::GetDescription => openapi::describe(&call.site),
        O::ListCollections => collections::list(call).await,
        O::CreateCollections => collections::create(call).await,
        O::GetCollection => collections::get(call).await,
        O::UpdateCollection => collections::update(call).await,
        O::DeleteCollection => collections::delete(call).await,
        O::GetCapabilities => Ok(collections::get(call).await?["capabilities"].take()),
        O::ListParents => collections::parents(call).await,
        O::Freeze => collections::freeze(call).await,
        O::ListMembers => sets::members(call).await,
        O::FindMatch => sets::find_match(call).await,
        O::FindEverywhere => sets::find_everywhere(call).await,
        O::Union => sets::union(call).await,
        O::Intersection => sets::intersection(call).await,
        O::Flatten => sets::flatten(call).await,
        O::Slice => sets::slice(call).await,
        O::TotalSize => sets::total_size(call).await,
        O::MaxDepth => sets::max_depth(call).await,
        O::ChildCount => sets::child_count(call).await,
        O::AddMembers => members::add(call).await,
        O::GetMember => members::get(call).await,
        O::UpdateMember => members::update(call).await,
        O::RemoveMember => members::remove(call).await,
        O::ReplaceMember => members::replace(call).await,
        O::GetProperty => members::get_property(call).await,
        O::UpdateProperty => members::update_property(call).await,
        O::DeleteProperty => members::delete_property(call).await,
    }
}
