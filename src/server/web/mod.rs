//! The pages for people. They show every caller what the public sees, so a token is not looked at.

mod charts;
mod contents;
mod described;
mod editing;
mod exports;
mod facets;
mod facility;
mod facts;
mod filters;
mod home;
mod image;
pub mod landing;
pub mod layout;
pub mod locale;
mod paging;
mod redirects;
mod registry;
mod rule;
mod search;
mod signposts;
mod sitemap;
pub mod visit;
pub mod words;
mod years;

use axum::{Router, http::header, routing::get};

use crate::server::state::App;

pub fn router() -> Router<App> {
    let style =
        [(header::CONTENT_TYPE, "text/css; charset=utf-8"), (header::CACHE_CONTROL, "max-age=300")];
    Router::new()
        .route("/", get(home::show))
        .route("/search", get(search::show))
        .route("/e/{*id}", get(landing::show))
        .route("/registry", get(registry::show))
        .route("/sitemap.xml", get(sitemap::show))
        .route("/robots.txt", get(sitemap::robots))
        .route("/style.css", get((style, include_str!("style.css"))))
        .fallback(redirects::resolve)
}
