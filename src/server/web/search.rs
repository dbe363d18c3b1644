//! Search results, with their facets.

use std::{collections::HashMap, iter::once, sync::Arc};

use axum::response::Response;
use maud::{Markup, html};

use super::{
    described, facets::Facets, filters::Filters, paging::Paged, visit::Visit, words::kind_name,
};
use crate::catalog::{Entity, Listing, Relation, Result, SearchText};

/// The most agents of a page's results whose names are looked at for a match.
const MAX_LINKED: usize = 500;

pub async fn show(visit: Visit) -> Response {
    visit.answer(Box::pin(page(&visit)).await)
}

async fn page(visit: &Visit) -> Result<Response> {
    let locale = visit.locale;
    let (text, view) = (visit.parameter("q").unwrap_or_default(), visit.view());
    let filters = Filters::of(visit)?;
    let listing = Listing {
        search: SearchText::parse(text)?,
        ..Listing::new(None, Relation::All).with(filters.conditions())
    };
    // They read the keys of all hits, which the page and its total then use.
    let facets = Facets::count(visit, &listing, &filters).await?;
    let results = Paged::read(visit, &listing, 0, "").await?;
    let count = results.count;
    let active =
        filters.active(visit, |filter| facets.words_for(filter).map(str::to_owned)).await?;
    let found = Vec::from_iter(results.page.entities());
    let projects =
        view.by_keys(found.iter().filter_map(|entity| entity.project_key).collect()).await?;
    let linked = found.iter().flat_map(|entity| entity.metadata.references()).map(|(_, id)| id);
    let linked = linked.filter(|_| listing.search.is_some()).take(MAX_LINKED);
    let agents = view.by_ids(&Vec::from_iter(linked)).await?;

    let main = html! {
        h1 { (locale.say("site-search")) }
        (visit.search_form(text, &filters.parameters(visit)))
        (active)
        div.results {
            section {
                h2 { (locale.phrase("search-count").count(count)) }
                @if count == 0 {
                    p { @if !text.is_empty() { (locale.say("search-fewer-words")) } @if !filters.is_empty() { " " a href=(filters.without_any(visit)) { (locale.say("search-remove-filters")) } } }
                } @else {
                    a.narrow-only href="#filters" { (locale.say("search-narrow")) " ↓" }
                }
                (results.position())
                ol.entries {
                    @for entity in found {
                        li {
                            @let (heading, passage) = with_matches(visit, &listing, entity, &agents);
                            h3 { (heading) }
                            span.meta {
                                (kind_name(locale, entity.kind()))
                                @for note in described::in_short(entity) { " · " (note) }
                                @if let Some(project) = entity.project_key.filter(|key| *key != entity.key).and_then(|key| projects.get(&key)) { " · " (project.name()) }
                            }
                            (passage)
                        }
                    }
                }
                (results.links(visit, "search-results"))
            }
            aside #filters aria-label=(locale.say("search-filters")) { (facets.show(visit, &filters)) }
        }
    };
    let title = locale
        .phrase(if text.is_empty() { "site-search" } else { "search-title" })
        .with("text", text);
    Ok(visit.document(title, html! { meta name="robots" content="noindex"; }, main))
}

/// Its link and the passage that matches best, which may be its name or that of a linked agent.
fn with_matches(
    visit: &Visit,
    listing: &Listing,
    entity: &Entity,
    agents: &HashMap<String, Arc<Entity>>,
) -> (Markup, Markup) {
    let linked = entity.metadata.references().into_iter().filter_map(|(_, id)| agents.get(id));
    let mut sources = once(entity).chain(linked.filter(|agent| agent.is_active()).map(Arc::as_ref));
    let Some(snippet) = sources.find_map(|source| listing.search.as_ref()?.snippet(source)) else {
        return (visit.link(entity), html! {});
    };
    let marked = html! { @for part in &snippet.parts { @if part.is_match { mark { (part.text) } } @else { (part.text) } } };
    let lang = snippet.lang.as_deref().filter(|lang| *lang != "und");
    match String::from_iter(snippet.parts.iter().map(|part| &*part.text)) == visit.title(entity).0 {
        true => (
            html! { a href=(visit.page_of(&entity.id)) dir="auto" lang=[lang] { (marked) } (visit.frozen_mark(entity)) },
            html! {},
        ),
        false => (visit.link(entity), html! { p dir="auto" lang=[lang] { (marked) } }),
    }
}
