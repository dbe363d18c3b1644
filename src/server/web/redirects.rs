//! The addresses that lead on to a page: an ARK, and a page's own with a closing slash.

use axum::response::{IntoResponse, Redirect, Response};
use fonds_entity::text::prefix;

use super::{layout::nothing, visit::Visit};
use crate::{
    catalog::{self, Result},
    server::http::path::decoded,
};

/// Only known paths are redirected, since a path such as `//host/` would lead to another site.
const PAGES: [&str; 3] = ["/search", "/registry", "/graphiql"];

/// The fallback route.
pub async fn resolve(visit: Visit) -> Response {
    let path = visit.uri.path().trim_end_matches('/');
    if PAGES.contains(&path) {
        return for_good(&visit, &visit.path(path));
    }
    visit.answer(resolve_ark(&visit).await)
}

async fn resolve_ark(visit: &Visit) -> Result<Response> {
    let ark = decoded(visit.uri.path().trim_start_matches('/'));
    prefix(&ark, 4).eq_ignore_ascii_case("ark:").then_some(()).ok_or_else(nothing)?;
    let trimmed = ark.trim_end_matches('/').to_owned();
    let spellings = [&ark, &trimmed];
    let found = catalog::resolve_identifiers(visit.view(), &spellings).await?;
    let entity = spellings.iter().find_map(|ark| found.get(*ark)).ok_or_else(nothing)?;
    Ok(Redirect::to(&visit.page_of(&entity.id)).into_response())
}

/// For an id that names nothing. It is tried whole first, since an id may end in a slash.
pub async fn without_closing_slash(visit: &Visit, id: &str) -> Result<Response> {
    let id = id.strip_suffix('/').ok_or_else(nothing)?;
    let entity = visit.view().by_id(id).await?.ok_or_else(nothing)?;
    Ok(for_good(visit, &visit.page_of(&entity.id)))
}

fn for_good(visit: &Visit, path: &str) -> Response {
    let query = visit.uri.query().map(|query| format!("?{query}")).unwrap_or_default();
    Redirect::permanent(&format!("{path}{query}")).into_response()
}
