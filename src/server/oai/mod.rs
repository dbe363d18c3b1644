//! OAI-PMH 2.0. It is the same for every caller, so a token is not looked at.

mod names;
mod request;
mod verbs;

use axum::{
    Extension,
    body::Body,
    extract::{RawQuery, State},
    http::{HeaderMap, header},
    response::{IntoResponse, Response},
};
use maud::html;
use request::Request;
use verbs::Repository;

use crate::{
    catalog::{self, Error},
    formats::xml_document,
    server::{
        http::{extensions::ClientAddress, rejection::Rejection},
        state::App,
    },
};

enum Failure {
    /// One of the protocol's error codes, and a message.
    Protocol(&'static str, String),
    Catalog(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Catalog(error)
    }
}

pub async fn by_get(
    State(app): State<App>,
    Extension(address): Extension<ClientAddress>,
    RawQuery(query): RawQuery,
    headers: HeaderMap,
) -> Response {
    let response = async {
        app.admit(address, "").await?;
        answer(&app, &headers, query.unwrap_or_default().as_bytes()).await
    };
    response.await.unwrap_or_else(|rejection| app.in_plain_text(rejection))
}

pub async fn by_post(
    State(app): State<App>,
    Extension(address): Extension<ClientAddress>,
    headers: HeaderMap,
    body: Body,
) -> Response {
    let response = async {
        app.admit(address, "").await?;
        answer(&app, &headers, &app.body(body).await?).await
    };
    response.await.unwrap_or_else(|rejection| app.in_plain_text(rejection))
}

async fn answer(app: &App, headers: &HeaderMap, form: &[u8]) -> Result<Response, Rejection> {
    // The date comes first, so that a harvest from it has all that this answer lacks.
    let (now, site) = (app.catalog.now().as_millisecond(), app.site(headers));
    let reader = Box::pin(catalog::harvester(&app.catalog)).await?;
    let viewer = reader.viewer().await?;
    let repository = Repository { app, site: &site, view: reader.view(&viewer), now };
    let (request, outcome) = match Request::read(form) {
        Ok(request) => {
            let outcome = Box::pin(repository.answer(&request)).await;
            (Some(request), outcome)
        }
        Err(failure) => (None, Err(failure)),
    };
    let content = match outcome {
        Ok(content) => content,
        Err(Failure::Protocol(code, message)) => html! { error code=(code) { (message) } },
        Err(Failure::Catalog(error)) => return Err(error.into()),
    };
    let echo = |name| request.as_ref()?.echo(name);
    let document = html! {
        OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
            xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/ http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd" {
            responseDate { (names::datestamp(now)) }
            request verb=[echo("verb")] identifier=[echo("identifier")] metadataPrefix=[echo("metadataPrefix")]
                from=[echo("from")] until=[echo("until")] set=[echo("set")] resumptionToken=[echo("resumptionToken")] {
                (site.url("/oai"))
            }
            (content)
        }
    };
    let headers =
        [(header::CONTENT_TYPE, "text/xml; charset=utf-8"), (header::CACHE_CONTROL, "no-store")];
    Ok((headers, xml_document(document)).into_response())
}
