//! Search results, with their facets.

use async_graphql::InputType;
use axum::response::Response;
use fonds_entity::{Kind, text::clean, values::AccessRights};
use maud::{Markup, html};

use super::{
    described,
    visit::Visit,
    words::{kind_name, number, rights_name},
};
use crate::catalog::{
    self, Condition, Entity, FacetField, Listing, Relation, Result, SearchFacet, SearchText,
};

const VALUES_PER_FACET: usize = 8;

/// The URL parameter and the heading of a facet.
fn labels(field: FacetField) -> (&'static str, &'static str) {
    match field {
        FacetField::Kind => ("kind", "Kind"),
        FacetField::Project => ("project", "Project"),
        FacetField::TypeOfData => ("type", "Type of data"),
        FacetField::License => ("license", "Licence"),
        FacetField::AccessRights => ("access", "Access"),
        FacetField::Keyword => ("keyword", "Keyword"),
        FacetField::Language => ("language", "Language"),
        FacetField::Year => ("year", "Year"),
        FacetField::Place => ("place", "Place"),
        FacetField::RightsStatement => ("rights", "Rights statement"),
        FacetField::IdentifierType => ("identifier-type", "Type of identifier"),
    }
}

/// A facet gives kinds and rights as GraphQL names them. This is the value in a URL, and its words.
fn spelled(field: FacetField, value: &str, label: &str) -> (String, String) {
    let named = Some(async_graphql::Value::String(value.to_owned()));
    let (code, words) = match field {
        FacetField::Kind => {
            Kind::parse(named).ok().map(|kind| (kind.code(), kind_name(kind))).unzip()
        }
        FacetField::AccessRights => AccessRights::parse(named)
            .ok()
            .map(|rights| (rights.code(), rights_name(rights).to_owned()))
            .unzip(),
        _ => (None, None),
    };
    (code.unwrap_or(value).to_owned(), words.unwrap_or_else(|| label.to_owned()))
}

pub async fn show(visit: Visit) -> Response {
    visit.answer(Box::pin(page(&visit)).await)
}

async fn page(visit: &Visit) -> Result<Response> {
    let (text, view) = (visit.parameter("q").unwrap_or_default(), visit.view());
    let chosen = Vec::from_iter(
        FacetField::ALL
            .into_iter()
            .filter_map(|field| Some((field, visit.parameter(labels(field).0)?))),
    );
    let conditions =
        chosen.iter().map(|(field, value)| Condition::AnyOf(*field, Vec::from_iter(clean(value))));
    let listing = Listing {
        search: SearchText::parse(text)?,
        ..Listing::new(None, Relation::All).with(conditions)
    };
    let (page, count) = (visit.page(&listing, 0, "").await?, visit.count(&listing, 0).await?);
    let facets = catalog::count_facets(view, &listing, &FacetField::ALL, VALUES_PER_FACET).await?;
    let found = Vec::from_iter(page.entities());
    let projects =
        view.by_keys(found.iter().filter_map(|entity| entity.project_key).collect()).await?;
    let hidden = Vec::from_iter(chosen.iter().map(|(field, value)| (labels(*field).0, *value)));

    let main = html! {
        h1 { "Search" }
        (visit.search_form(text, &hidden))
        div.results {
            section {
                h2 { (number(count)) " result" @if count != 1 { "s" } }
                @if count == 0 {
                    p { "Every word must occur. Try fewer words" @if !chosen.is_empty() { ", or " a href=(visit.varied(|name, _| name == "q", None)) { "remove the filters" } } "." }
                } @else {
                    a.narrow-only href="#filters" { "Narrow the results ↓" }
                }
                ol.entries {
                    @for entity in found {
                        li {
                            @let (heading, passage) = with_matches(visit, &listing, entity);
                            h3 { (heading) }
                            span.meta {
                                (kind_name(entity.kind()))
                                @for note in described::in_short(entity) { " · " (note) }
                                @if let Some(project) = entity.project_key.filter(|key| *key != entity.key).and_then(|key| projects.get(&key)) { " · " (project.name()) }
                            }
                            (passage)
                        }
                    }
                }
                (visit.paging(&listing, &page, "", "results"))
            }
            aside #filters aria-label="Filters" { @for facet in &facets { (show_facet(visit, facet, count)) } }
        }
    };
    let title = if text.is_empty() { "Search".to_owned() } else { format!("Search for {text}") };
    Ok(visit.document(&title, html! { meta name="robots" content="noindex"; }, main))
}

/// Its link and the passage that matches best, which may be its name.
fn with_matches(visit: &Visit, listing: &Listing, entity: &Entity) -> (Markup, Markup) {
    let Some(snippet) = listing.search.as_ref().and_then(|search| search.snippet(entity)) else {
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

/// Once a value is chosen it stands alone. Another would replace it, and so have another count.
fn show_facet(visit: &Visit, facet: &SearchFacet, total: i64) -> Markup {
    let (name, heading) = labels(facet.field);
    let chosen = visit.parameter(name);
    let all =
        facet.values.iter().map(|one| (spelled(facet.field, &one.value, &one.label), one.count));
    let all = Vec::from_iter(all);
    html! {
        @if !all.is_empty() || chosen.is_some() {
            section.facet {
                h2 { (heading) }
                ul {
                    @if let Some(chosen) = chosen {
                        @let words = all.iter().find(|((value, _), _)| value == chosen).map_or(chosen, |((_, words), _)| words.as_str());
                        li.chosen { a href=(visit.varied(|other, _| other != name, None)) { (words) span aria-hidden="true" { " ×" } span.unseen { " (remove this filter)" } } span.count { (number(total)) } }
                    } @else {
                        @for ((value, words), count) in &all {
                            li { a rel="nofollow" href=(visit.varied(|other, _| other != name, Some((name, value)))) { (words) } span.count { (number(count)) } }
                        }
                    }
                }
            }
        }
    }
}
