//! `/sitemap.xml` and `/robots.txt`.

use axum::{
    http::header::CONTENT_TYPE,
    response::{IntoResponse, Response},
};
use jiff::Timestamp;
use maud::html;

use super::visit::Visit;
use crate::{
    catalog::{self, Error, Result},
    formats::xml_document,
};

const NAMESPACE: &str = "http://www.sitemaps.org/schemas/sitemap/0.9";

/// Below the protocol's 50,000, so that even the longest ids stay within its 50 MB.
const PAGES_PER_FILE: usize = 10_000;

pub async fn show(visit: Visit) -> Response {
    visit.answer(Box::pin(sitemap(&visit)).await)
}

/// One file, or else an index of several.
async fn sitemap(visit: &Visit) -> Result<Response> {
    let after = visit
        .parameter("after")
        .map(str::parse)
        .transpose()
        .map_err(|_| Error::NotFound(String::new()))?;
    let ends = if after.is_none() {
        catalog::sitemap_boundaries(visit.view(), PAGES_PER_FILE).await?
    } else {
        Vec::new()
    };
    let root = match ends.is_empty() {
        true => html! {
            urlset xmlns=(NAMESPACE) {
                @if after.unwrap_or(0) == 0 { url { loc { (visit.site.url("/")) } } }
                @for (id, changed) in catalog::sitemap_entries(visit.view(), after.unwrap_or(0), PAGES_PER_FILE).await? {
                    url { loc { (visit.site.landing_page(&id)) } lastmod { (format!("{:.0}", Timestamp::from_millisecond(changed).unwrap_or_default())) } }
                }
            }
        },
        false => html! {
            sitemapindex xmlns=(NAMESPACE) { @for after in [0].into_iter().chain(ends) { sitemap { loc { (visit.site.url("/sitemap.xml?after=")) (after) } } } }
        },
    };
    Ok(([(CONTENT_TYPE, "application/xml; charset=utf-8")], xml_document(root)).into_response())
}

/// Keeps crawlers out of the search, whose facets make endless pages.
pub async fn robots(visit: Visit) -> String {
    format!(
        "User-agent: *\nDisallow: {}\nSitemap: {}\n",
        visit.path("/search"),
        visit.site.url("/sitemap.xml")
    )
}
