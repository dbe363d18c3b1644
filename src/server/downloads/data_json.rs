//! `/data.json` and `/dcat-us-3.json`, written a page at a time.

use axum::{
    Extension,
    body::Body,
    extract::State,
    http::{HeaderMap, header::CONTENT_TYPE},
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, stream};
use serde_json::json;

use crate::{
    catalog::{self, Error, PublicList, PublicPage, Result, Window},
    formats::{DataCatalog, DcatUs3},
    server::{
        http::{extensions::ClientAddress, rejection::Rejection},
        state::App,
    },
};

pub async fn show(
    State(app): State<App>,
    Extension(address): Extension<ClientAddress>,
    headers: HeaderMap,
) -> Response {
    let standard = DataCatalog::DcatUs.standard();
    let head = format!(
        r#"{{"@context":"{standard}/catalog.jsonld","@id":{},"@type":"dcat:Catalog","conformsTo":"{standard}","dataset":["#,
        json!(app.site(&headers).url("/data.json"))
    );
    answer(app, address, head, PublicList::Version1).await
}

pub async fn show_version_3(
    State(app): State<App>,
    Extension(address): Extension<ClientAddress>,
    headers: HeaderMap,
) -> Response {
    let head = format!(
        r#"{{"@id":{},"@type":"Catalog","conformsTo":{},"title":{},"dataset":["#,
        json!(app.site(&headers).url("/dcat-us-3.json")),
        DcatUs3::standard(),
        json!(app.catalog.name())
    );
    answer(app, address, head, PublicList::Datasets).await
}

/// It is the same for every caller, so a token is not looked at.
async fn answer(app: App, address: ClientAddress, head: String, list: PublicList) -> Response {
    let mut writer =
        Writer { app, list, window: None, separator: "", has_services: false, is_done: false };
    let first = async {
        writer.app.admit(address, "").await?;
        Ok::<_, Rejection>(writer.next_page().await?)
    };
    let first = match first.await {
        Ok(text) => text,
        Err(rejection) => return writer.app.in_plain_text(rejection),
    };
    // An error cuts the response off, so that no harvester takes a part for the whole.
    let later = stream::try_unfold(writer, |mut writer| async move {
        if writer.is_done {
            return Ok::<_, Error>(None);
        }
        let text = writer.next_page().await;
        let text = text.inspect_err(|error| writer.app.note(&error.clone().into()))?;
        Ok(Some((text, writer)))
    });
    let body = stream::iter([Ok(head + &first)]).chain(later);
    ([(CONTENT_TYPE, "application/json")], Body::from_stream(body)).into_response()
}

/// How far a catalog has been written.
struct Writer {
    app: App,
    list: PublicList,
    window: Option<Window>,
    separator: &'static str,
    /// Data services have a list of their own, which takes a second pass over the datasets.
    has_services: bool,
    is_done: bool,
}

impl Writer {
    async fn next_page(&mut self) -> Result<String> {
        let PublicPage { entries, has_others, next } =
            page(&self.app, self.list, self.window.take()).await?;
        let mut text = String::new();
        for entry in entries {
            text.extend([std::mem::replace(&mut self.separator, ","), "\n", &entry.to_string()]);
        }
        self.has_services |= has_others;
        match next {
            Some(window) => self.window = Some(window),
            None if self.list == PublicList::Datasets && self.has_services => {
                (self.list, self.separator) = (PublicList::Services, "");
                text.push_str("\n],\"service\":[");
            }
            None => {
                self.is_done = true;
                text.push_str("\n]}\n");
            }
        }
        Ok(text)
    }
}

/// Each page has the time and the memory of a request.
async fn page(app: &App, list: PublicList, window: Option<Window>) -> Result<PublicPage> {
    let page = Box::pin(catalog::public_datasets(&app.catalog, list, window));
    app.settings.time_limits().apply(app.open_account().apply(page)).await
}
