//! `/data.json`, written a page at a time.

use axum::{
    Extension,
    body::Body,
    extract::State,
    http::{HeaderMap, header::CONTENT_TYPE},
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, stream};
use serde_json::{Value, json};

use crate::{
    catalog::{self, Error, Result, Window},
    formats::DataCatalog,
    server::{
        http::{extensions::ClientAddress, rejection::Rejection},
        state::App,
    },
};

/// It is the same for every caller, so a token is not looked at.
pub async fn show(
    State(app): State<App>,
    Extension(address): Extension<ClientAddress>,
    headers: HeaderMap,
) -> Response {
    let first = async {
        app.admit(address, "").await?;
        Ok::<_, Rejection>(page(&app, None).await?)
    };
    let (datasets, next) = match first.await {
        Ok(page) => page,
        Err(rejection) => return app.in_plain_text(rejection),
    };
    let standard = DataCatalog::DcatUs.standard();
    let head = format!(
        r#"{{"@context":"{standard}/catalog.jsonld","@id":{},"@type":"dcat:Catalog","conformsTo":"{standard}","dataset":["#,
        json!(app.site(&headers).url("/data.json"))
    );
    // An error cuts the response off, so that no harvester takes a part for the whole.
    let later = stream::try_unfold(next, move |window| {
        let app = app.clone();
        async move {
            let Some(window) = window else { return Ok::<_, Error>(None) };
            page(&app, Some(window))
                .await
                .map(Some)
                .inspect_err(|error| app.note(&error.clone().into()))
        }
    });
    let mut separator = "";
    let lines = stream::iter([Ok(datasets)]).chain(later).map(move |page| {
        let line =
            |dataset: &Value| format!("{}\n{dataset}", std::mem::replace(&mut separator, ","));
        page.map(|datasets| datasets.iter().map(line).collect::<String>())
    });
    let body = stream::iter([Ok(head)]).chain(lines).chain(stream::iter([Ok("\n]}\n".to_owned())]));
    ([(CONTENT_TYPE, "application/json")], Body::from_stream(body)).into_response()
}

/// Each page has the time and the memory of a request.
async fn page(app: &App, window: Option<Window>) -> Result<(Vec<Value>, Option<Window>)> {
    let page = app.open_account().apply(Box::pin(catalog::public_datasets(&app.catalog, window)));
    app.settings.time_limits().apply(page).await
}
