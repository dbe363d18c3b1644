//! `/sitemap.xml` and `/robots.txt`.

use axum::{
    http::header::CONTENT_TYPE,
    response::{IntoResponse, Response},
};
use jiff::Timestamp;
use maud::html;

use super::visit::Visit;
use crate::{
    catalog::{self, Error, Key, Result},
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
    let key = |name| {
        let given = visit.parameter(name).map(str::parse::<Key>);
        given.transpose().map_err(|_| Error::NotFound(String::new()))
    };
    let (after, until) = (key("after")?, key("until")?.unwrap_or(Key::MAX));
    let starts = if after.is_none() {
        catalog::sitemap_boundaries(visit.view(), PAGES_PER_FILE).await?
    } else {
        Vec::new()
    };
    let root = match starts.is_empty() {
        true => html! {
            urlset xmlns=(NAMESPACE) {
                @if after.unwrap_or(0) == 0 { url { loc { (visit.site.url("/")) } } }
                @for (id, changed) in catalog::sitemap_entries(visit.view(), after.unwrap_or(0), until, PAGES_PER_FILE).await? {
                    url { loc { (visit.site.landing_page(&id)) } lastmod { (format!("{:.0}", Timestamp::from_millisecond(changed).unwrap_or_default())) } }
                }
            }
        },
        false => html! {
            sitemapindex xmlns=(NAMESPACE) {
                @for (number, start) in starts.into_iter().enumerate() {
                    // The file after 0 has the home page.
                    @let after = if number == 0 { 0 } else { start };
                    sitemap { loc { (visit.site.url("/sitemap.xml?after=")) (after) "&until=" (start + PAGES_PER_FILE as Key) } }
                }
            }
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
