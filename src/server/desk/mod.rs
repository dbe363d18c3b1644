//! `/desk`, where curators work in a browser.
//!
//! It reads and writes by running GraphQL operations as whoever is signed in, so it can do nothing that
//! the API cannot. Its forms are made from the schema's input types. Each folder uses only those before
//! it: `base`, `form`, `pages`.

mod base;
mod form;
mod pages;

use std::sync::Arc;

use axum::{
    Router,
    extract::Request,
    http::{StatusCode, header},
    response::IntoResponse,
    routing::{MethodFilter, get, on},
};
use base::{Audience, Handler, Shared};
use pages::{
    actions, agents, batches, bulk, create, doi, edit, entity, find, harvests, history, home,
    imports, incomplete, jobs, lookup, members, preview, proposals, review, rule, sign_in, tokens,
};
use tower_http::csrf::CsrfLayer;

use crate::server::state::App;

const STYLE: &str = concat!(
    include_str!("assets/frame.css"),
    include_str!("assets/forms.css"),
    include_str!("assets/values.css")
);

const READ: MethodFilter = MethodFilter::GET;
const WRITE: MethodFilter = MethodFilter::GET.or(MethodFilter::POST);

macro_rules! pages {
    ($($path:literal $methods:expr, $audience:ident => $handler:path;)*) => {
        &[$(($path, $methods, Audience::$audience, |desk| Box::pin($handler(desk)))),*]
    };
}

const PAGES: &[(&str, MethodFilter, Audience, Handler)] = pages! {
    "/desk" READ, SignedIn => home::show;
    "/desk/" READ, SignedIn => home::show;
    "/desk/sign-in" WRITE, Anyone => sign_in::show;
    "/desk/sign-in/provider" READ, Anyone => sign_in::to_provider;
    "/desk/callback" READ, Anyone => sign_in::from_provider;
    "/desk/sign-out" MethodFilter::POST, Anyone => sign_in::sign_out;
    "/desk/suggest" WRITE, Anyone => edit::suggest;
    "/desk/find" READ, SignedIn => find::show;
    "/desk/lookup" READ, SignedIn => lookup::show;
    "/desk/entity" READ, SignedIn => entity::show;
    "/desk/download" READ, SignedIn => entity::download;
    "/desk/preview" READ, SignedIn => preview::show;
    "/desk/new" WRITE, Contributors => create::show;
    "/desk/edit" WRITE, SignedIn => edit::show;
    "/desk/embargo" WRITE, SignedIn => edit::embargo;
    "/desk/publish" WRITE, SignedIn => actions::publish;
    "/desk/withdraw" WRITE, SignedIn => actions::withdraw;
    "/desk/delete" WRITE, SignedIn => actions::delete;
    "/desk/move" WRITE, SignedIn => actions::move_record;
    "/desk/freeze" WRITE, SignedIn => actions::freeze;
    "/desk/doi" WRITE, Editors => doi::register;
    "/desk/members" WRITE, SignedIn => members::show;
    "/desk/rule" WRITE, SignedIn => rule::show;
    "/desk/history" WRITE, SignedIn => history::show;
    "/desk/import" WRITE, Contributors => imports::show;
    "/desk/job" WRITE, Contributors => jobs::show;
    "/desk/bulk" WRITE, Contributors => bulk::show;
    "/desk/proposals" READ, Contributors => proposals::list;
    "/desk/proposal" WRITE, Contributors => review::show;
    "/desk/batches" READ, Editors => batches::list;
    "/desk/batch" READ, SignedIn => batches::show;
    "/desk/undo" WRITE, SignedIn => batches::undo;
    "/desk/incomplete" READ, Editors => incomplete::show;
    "/desk/duplicates" READ, Editors => agents::duplicates;
    "/desk/merge" WRITE, Editors => agents::merge;
    "/desk/names" READ, Editors => agents::names;
    "/desk/link" WRITE, Editors => agents::link;
    "/desk/harvests" WRITE, SignedIn => harvests::list;
    "/desk/harvest" WRITE, SignedIn => harvests::show;
    "/desk/tokens" WRITE, SignedIn => tokens::show;
    "/desk/revoke" WRITE, SignedIn => tokens::revoke;
};

pub fn router(app: &App) -> Router<App> {
    let shared = Arc::new(Shared::new(app.clone()));
    let asset = |media_type: &'static str, text: &'static str| {
        get(([(header::CONTENT_TYPE, media_type), (header::CACHE_CONTROL, "max-age=300")], text))
    };
    let mut router =
        Router::new().route("/desk/desk.css", asset("text/css; charset=utf-8", STYLE)).route(
            "/desk/desk.js",
            asset("text/javascript; charset=utf-8", include_str!("assets/desk.js")),
        );
    for &(path, methods, audience, handler) in PAGES {
        let shared = shared.clone();
        router = router.route(
            path,
            on(methods, move |request: Request| base::serve(shared, audience, handler, request)),
        );
    }
    // A proxy may pass on another host than the browser has named.
    let public = app.catalog.site().and_then(|site| url::Url::parse(&site.url("/")).ok());
    let trusting = public.and_then(|url| {
        CsrfLayer::new().add_trusted_origin(url.origin().ascii_serialization()).ok()
    });
    let refusal = |_| {
        (StatusCode::FORBIDDEN, "the desk takes forms only from its own pages\n").into_response()
    };
    router.route_layer(trusting.unwrap_or_default().with_rejection_response(refusal))
}
