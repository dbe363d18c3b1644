//! What is around every page, and the page of an error.

use axum::{
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use maud::{DOCTYPE, Markup, html};

use super::{visit::Place, words::capitalized};
use crate::{
    catalog::{Error, Result},
    formats::without_controls,
    server::http::rejection::Rejection,
};

const POLICY: &str = "default-src 'none'; style-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
pub const VARY: &str = "Accept, Accept-Language";

pub fn nothing() -> Error {
    Error::NotFound(String::new())
}

impl Place {
    pub fn document(&self, title: &str, head: Markup, main: Markup) -> Response {
        let name = self.app.catalog.name();
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (title) @if title != name { " · " (name) } }
                    link rel="stylesheet" href=(self.path("/style.css"));
                    link rel="icon" href="data:,";
                    (head)
                }
                body {
                    a.skip href="#main" { "Skip to the content" }
                    header {
                        a.brand href=(self.path("/")) { (name) }
                        nav aria-label="Site" {
                            a href=(self.path("/search")) { "Search" }
                            a href=(self.path("/registry")) { "Registry" }
                            a href=(self.path("/graphiql")) { "GraphiQL" }
                        }
                    }
                    main #main { (main) }
                    footer { "Served by fonds. " a href=(self.path("/#for-machines")) { "APIs and harvesting" } }
                }
            }
        };
        let hosts = self.app.settings.image_hosts.iter();
        let images = String::from_iter(hosts.map(|host| format!(" {}", host.sources())));
        let policy = format!("{POLICY}; img-src data:{images}");
        let headers = [
            (header::CONTENT_TYPE, "text/html; charset=utf-8"),
            (header::CONTENT_SECURITY_POLICY, policy.as_str()),
            (header::CACHE_CONTROL, "no-cache"),
            (header::VARY, VARY),
        ];
        (headers, without_controls(page)).into_response()
    }

    /// `hidden` are the filters that a new search keeps.
    pub fn search_form(&self, text: &str, hidden: &[(&str, &str)]) -> Markup {
        html! {
            form.search role="search" action=(self.path("/search")) {
                label.unseen for="q" { "Words to search for" }
                input #q type="search" name="q" value=(text) placeholder="Names, keywords, topics";
                @for (name, value) in hidden { input type="hidden" name=(name) value=(value); }
                button { "Search" }
            }
        }
    }

    pub fn answer(&self, page: Result<Response>) -> Response {
        page.unwrap_or_else(|error| self.refuse(error.into()))
    }

    /// A 404 names nothing, so it is the same for what is hidden as for what is absent.
    pub fn refuse(&self, rejection: Rejection) -> Response {
        self.app.note(&rejection);
        let title = match rejection.status {
            StatusCode::NOT_FOUND => "Nothing is here",
            status if status.is_server_error() => "This page cannot be shown now",
            _ => "This page cannot be shown",
        };
        rejection.respond(|error| {
            let main = html! {
                h1 { (title) }
                @if let Error::NotFound(_) = error {
                    p.lead { "The address may be mistyped, or what it names may not be public. Try a search, or start from the " a href=(self.path("/")) { "home page" } "." }
                } @else {
                    p.lead { (capitalized(&error.to_string())) "." }
                    @if self.is_past_start() { p { a href=(self.varied(|_, _| true, &[])) { "Go to the start of the list" } } }
                }
                (self.search_form("", &[]))
            };
            self.document(title, html! { meta name="robots" content="noindex"; }, main)
        })
    }
}
