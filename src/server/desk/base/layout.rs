//! What is around every page of the desk, and the pages of errors.

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use maud::{Markup, Render, html};

use super::{Desk, widgets::english};
use crate::{
    catalog::{Error, Role},
    server::{http::rejection::Rejection, web::layout::Frame},
};

/// A path, its name, and the least role for which it is of use.
const SECTIONS: [(&str, &str, Role); 11] = [
    ("/desk", "desk-overview", Role::Reader),
    ("/desk/find", "desk-find", Role::Reader),
    ("/desk/new", "desk-new", Role::Contributor),
    ("/desk/import", "desk-import", Role::Contributor),
    ("/desk/bulk", "desk-bulk", Role::Contributor),
    ("/desk/proposals", "desk-proposals", Role::Contributor),
    ("/desk/batches", "desk-batches", Role::Editor),
    ("/desk/incomplete", "desk-incomplete", Role::Editor),
    ("/desk/duplicates", "desk-people", Role::Editor),
    ("/desk/harvests", "desk-harvests", Role::Admin),
    ("/desk/tokens", "desk-tokens", Role::Admin),
];

/// What the parameter `done` can say has just happened.
const OUTCOMES: [(&str, &str); 17] = [
    ("saved", "desk-done-saved"),
    ("unchanged", "desk-done-unchanged"),
    ("created", "desk-done-created"),
    ("published", "desk-done-published"),
    ("withdrawn", "desk-done-withdrawn"),
    ("deleted", "desk-done-deleted"),
    ("frozen", "desk-done-frozen"),
    ("restored", "desk-done-restored"),
    ("merged", "desk-done-merged"),
    ("undone", "desk-done-undone"),
    ("proposed", "desk-done-proposed"),
    ("suggested", "desk-done-suggested"),
    ("accepted", "desk-done-accepted"),
    ("returned", "desk-done-returned"),
    ("rejected", "desk-done-rejected"),
    ("revoked", "desk-done-revoked"),
    ("out", "desk-done-out"),
];

impl Desk {
    pub fn page(&self, title: impl Render, main: Markup) -> Response {
        let head = html! {
            meta name="robots" content="noindex";
            meta name="referrer" content="same-origin";
            link rel="stylesheet" href=(self.path("/desk/desk.css"));
            script type="module" src=(self.path("/desk/desk.js")) {}
        };
        let outcome =
            OUTCOMES.iter().find(|(name, _)| self.posted.is_none() && *name == self.given("done"));
        let main = html! {
            @if let Some((_, message)) = outcome { p.done role="status" { (self.say(message)) } }
            (main)
        };
        let frame = Frame {
            navigation: self.account_menu(),
            toolbar: self.sections(),
            policy: "; script-src 'self'; connect-src 'self'",
            caching: "no-store",
        };
        self.framed(frame, title, head, main)
    }

    /// A page whose title is its heading.
    pub fn titled(&self, title: &str, main: Markup) -> Response {
        let title = self.say(title);
        self.page(&title, html! { h1 { (title) } (main) })
    }

    fn account_menu(&self) -> Markup {
        let caller = &self.reader.caller;
        html! {
            @if let Some(name) = caller.name() {
                form.account method="post" action=(self.path("/desk/sign-out")) {
                    span { span dir="auto" { (name) } @if let Some(role) = caller.role() { " · " (self.choice("role", role.name())) } }
                    button.plain { (self.say("desk-sign-out")) }
                }
            }
        }
    }

    fn sections(&self) -> Markup {
        html! {
            @if self.has(Role::Reader) {
                nav.sections aria-label=(self.say("desk-name")) {
                    @for (path, name, _) in SECTIONS.iter().filter(|(.., role)| self.has(*role)) {
                        a href=(self.path(path)) aria-current=[(self.uri.path() == *path).then_some("page")] { (self.say(name)) }
                    }
                }
            }
        }
    }

    /// A form that posts to this page. Its random field tells it from the same form on a page that was loaded later.
    pub fn post_form(&self, contents: Markup) -> Markup {
        html! {
            form method="post" action=(self.own_url()) {
                input type="hidden" name="_once" value=(fastrand::u64(..));
                (contents)
            }
        }
    }

    pub fn own_url(&self) -> String {
        let kept = self.query.iter().filter(|(name, _)| name != "done");
        self.url(
            self.uri.path(),
            &Vec::from_iter(kept.map(|(name, value)| (name.as_str(), value.as_str()))),
        )
    }

    pub fn refuse(&self, rejection: Rejection) -> Response {
        self.app.note(&rejection);
        let title = match rejection.status {
            StatusCode::NOT_FOUND => "error-not-found",
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => "desk-not-allowed",
            status if status.is_server_error() => "error-not-now",
            _ => "error-refused",
        };
        rejection.respond(|error| {
            self.titled(
                title,
                html! {
                    @match error {
                        Error::NotFound(_) => p.lead { (self.say("desk-not-found")) },
                        Error::Forbidden(cause) if cause.is_empty() => p.lead { (self.say("desk-other-role")) },
                other => p.lead { (english(&other.to_string())) },
                    }
                    (self.send_again())
                    p { a href=(self.path("/desk")) { (self.say("desk-to-overview")) } }
                },
            )
        })
    }

    pub(super) fn ask_to_sign_in_again(&self) -> Response {
        let page = self.titled("desk-session-ended", html! {
            p.lead { a href=(self.path("/desk/sign-in")) target="_blank" { (self.say("desk-sign-in-new-tab")) } }
            (self.send_again())
        });
        (StatusCode::FORBIDDEN, page).into_response()
    }

    /// All that was posted, so that nothing typed is lost.
    fn send_again(&self) -> Markup {
        html! {
            @if let Some(fields) = self.posted.as_ref().filter(|_| self.files.is_empty() && self.field("_token").is_empty()) {
                form method="post" action=(self.own_url()) {
                    p { (self.say("desk-kept")) }
                    @for (name, value) in fields { input type="hidden" name=(name) value=(value); }
                    p.buttons { button.primary { (self.say("desk-send-again")) } }
                }
            }
        }
    }
}
