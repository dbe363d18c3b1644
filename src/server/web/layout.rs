//! What is around every page, and the page of an error.

use axum::{
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use maud::{DOCTYPE, Markup, Render, html};

use super::{locale::Locale, visit::Place, words::capitalized};
use crate::{
    catalog::{Error, Result},
    formats::without_controls,
    server::http::rejection::Rejection,
};

const POLICY: &str = "default-src 'none'; style-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
pub const VARY: &str = "Accept, Accept-Language, Cookie";

/// What differs between the public pages and the desk.
pub struct Frame {
    pub navigation: Markup,
    pub toolbar: Markup,
    /// Further directives of the content security policy, each after a semicolon.
    pub policy: &'static str,
    pub caching: &'static str,
}

pub fn nothing() -> Error {
    Error::NotFound(String::new())
}

impl Place {
    pub fn document(&self, title: impl Render, head: Markup, main: Markup) -> Response {
        let locale = self.locale;
        let navigation = html! {
            nav aria-label=(locale.say("site-navigation")) {
                a href=(self.path("/search")) { (locale.say("site-search")) }
                a href=(self.path("/registry")) { (locale.say("site-registry")) }
                a href=(self.path("/graphiql")) { "GraphiQL" }
            }
        };
        self.framed(
            Frame { navigation, toolbar: html! {}, policy: "", caching: "no-cache" },
            title,
            head,
            main,
        )
    }

    pub fn framed(&self, frame: Frame, title: impl Render, head: Markup, main: Markup) -> Response {
        let locale = self.locale;
        let (name, title) = (self.app.catalog.name(), title.render());
        let page = html! {
            (DOCTYPE)
            html lang=(locale.tag) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (title) @if title.0 != name.render().0 { " · " (name) } }
                    link rel="stylesheet" href=(self.path("/style.css"));
                    link rel="icon" href="data:,";
                    (head)
                }
                body {
                    a.skip href="#main" { (locale.say("site-skip")) }
                    header {
                        a.brand href=(self.path("/")) { (name) }
                        (frame.navigation)
                        nav.languages aria-label=(locale.say("site-languages")) {
                            @for other in Locale::ALL {
                                a href=(self.in_language(*other)) lang=(other.tag) hreflang=(other.tag) rel="nofollow" aria-current=[(other.tag == locale.tag).then_some("true")] { (other.name) }
                            }
                        }
                    }
                    (frame.toolbar)
                    main #main { (main) }
                    footer { (locale.say("site-served-by")) " " a href=(self.path("/#for-machines")) { (locale.say("site-apis")) } " · "
                        a href=(self.path("/desk")) rel="nofollow" { (locale.say("site-desk")) } }
                }
            }
        };
        let hosts = self.app.settings.image_hosts.iter();
        let images = String::from_iter(hosts.map(|host| format!(" {}", host.sources())));
        let policy = format!("{POLICY}{}; img-src data:{images}", frame.policy);
        let headers = [
            (header::CONTENT_TYPE, "text/html; charset=utf-8"),
            (header::CONTENT_SECURITY_POLICY, policy.as_str()),
            (header::CACHE_CONTROL, frame.caching),
            (header::VARY, VARY),
            (header::CONTENT_LANGUAGE, locale.tag),
        ];
        let cookie = self.language_cookie().map(|cookie| [(header::SET_COOKIE, cookie)]);
        (headers, cookie, without_controls(page)).into_response()
    }

    /// `hidden` are the filters that a new search keeps.
    pub fn search_form(&self, text: &str, hidden: &[(&str, &str)]) -> Markup {
        self.search_form_saying(["search-label", "search-placeholder"], text, hidden)
    }

    pub fn search_form_saying(
        &self,
        [label, placeholder]: [&str; 2],
        text: &str,
        hidden: &[(&str, &str)],
    ) -> Markup {
        let locale = self.locale;
        html! {
            form.search role="search" action=(self.path("/search")) {
                label.unseen for="q" { (locale.say(label)) }
                input #q type="search" name="q" value=(text) placeholder=(locale.say(placeholder));
                @for (name, value) in hidden { input type="hidden" name=(name) value=(value); }
                button { (locale.say("search-button")) }
            }
        }
    }

    pub fn answer(&self, page: Result<Response>) -> Response {
        page.unwrap_or_else(|error| self.refuse(error.into()))
    }

    /// A 404 names nothing, so it is the same for what is hidden as for what is absent.
    pub fn refuse(&self, rejection: Rejection) -> Response {
        let locale = self.locale;
        self.app.note(&rejection);
        let title = match rejection.status {
            StatusCode::NOT_FOUND => "error-not-found",
            status if status.is_server_error() => "error-not-now",
            _ => "error-refused",
        };
        rejection.respond(|error| {
            let main = html! {
                h1 { (locale.say(title)) }
                @match &error {
                    Error::NotFound(_) => {
                        p.lead { (locale.phrase("error-mistyped").with("home", html! { a href=(self.path("/")) { (locale.say("error-home")) } })) }
                    }
                    // The pages word these themselves.
                    Error::BadInput(text) => {
                        p.lead { (text) }
                        @if self.is_past_start() { p { a href=(self.varied(|_, _| true, &[])) { (locale.say("error-list-start")) } } }
                    }
                    other => {
                        p.lead { (locale.say(if matches!(other, Error::LimitExceeded(_)) { "error-over-limit" } else { "error-try-later" })) }
                        p lang="en" { (capitalized(&other.to_string())) "." }
                    }
                }
                (self.search_form("", &[]))
            };
            self.document(locale.say(title), html! { meta name="robots" content="noindex"; }, main)
        })
    }
}
