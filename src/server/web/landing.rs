//! `/e/{id}`: an entity's landing page, or the format that a machine asks for. ARKs lead here.

use std::{collections::BTreeSet, sync::Arc};

use axum::{
    http::{StatusCode, header},
    response::{IntoResponse, Redirect, Response},
};
use fonds_entity::{
    text::prefix,
    values::{Relationship, Tombstone},
};
use maud::{Markup, PreEscaped, html};

use super::{
    contents, described, facts,
    layout::VARY,
    signposts::{self, Signpost},
    visit::Visit,
    words::{day, joined, kind_name, outside_link},
};
use crate::{
    catalog::{self, Entity, Error, Result, Version, VersionWindow},
    formats::{Citation, Description, ExportFormat, Rendering, pointer_keys},
    server::http::{headers, path::decoded, rejection::Rejection},
};

const VERSIONS_SHOWN: usize = 10;
const MAX_TRAIL: usize = 12;

fn nothing() -> Error {
    Error::NotFound(String::new())
}

pub async fn show(visit: Visit) -> Response {
    visit.answer(Box::pin(page(&visit)).await)
}

/// The fallback route, which redirects an ARK to its landing page.
pub async fn resolve_ark(visit: Visit) -> Response {
    let ark = decoded(visit.uri.path().trim_start_matches('/'));
    let found = async {
        prefix(&ark, 4).eq_ignore_ascii_case("ark:").then_some(()).ok_or_else(nothing)?;
        let entity = catalog::resolve_identifiers(visit.view(), &[&ark])
            .await?
            .remove(&ark)
            .ok_or_else(nothing)?;
        Ok(Redirect::to(&visit.page_of(&entity.id)).into_response())
    };
    visit.answer(found.await)
}

async fn page(visit: &Visit) -> Result<Response> {
    let id = decoded(visit.uri.path().strip_prefix("/e/").unwrap_or_default());
    let entity = visit.view().by_id(&id).await?.ok_or_else(nothing)?;
    if let Some(tombstone) = &entity.tombstone {
        return withdrawn(visit, &entity, tombstone).await;
    }
    let description = catalog::describe(
        visit.view(),
        std::slice::from_ref(&entity),
        &visit.site,
        visit.app.catalog.name(),
    )
    .await?
    .pop()
    .ok_or_else(nothing)?;
    let renderings = Vec::from_iter(Rendering::all_for(entity.kind()));
    // What a client gets that asks for any JSON or any XML.
    let general =
        [("application/json", Rendering::SCHEMA_ORG), ("application/xml", Rendering::DATACITE)];
    let mut offers =
        Vec::from_iter(renderings.iter().map(|rendering| (rendering.media_type(), *rendering)));
    offers.extend(general.into_iter().filter(|(_, rendering)| rendering.holds(entity.kind())));
    let types =
        Vec::from_iter(["text/html"].into_iter().chain(offers.iter().map(|(name, _)| *name)));
    let Some(wanted) = headers::media_type(&visit.headers, &types) else {
        let error = Error::BadInput(format!("`Accept` must allow one of {}", types.join(", ")));
        return Ok(visit.refuse(Rejection::new(StatusCode::NOT_ACCEPTABLE, error)));
    };
    let signposts = signposts::of(visit, &description);
    let mut response = match offers.iter().find(|(name, _)| *name == wanted) {
        None => document(visit, &entity, &description, &signposts).await?,
        Some((_, rendering)) => {
            let headers = [
                (header::VARY, VARY),
                (header::CACHE_CONTROL, "no-cache"),
                (header::CONTENT_SECURITY_POLICY, "default-src 'none'"),
            ];
            (
                headers,
                [(header::CONTENT_TYPE, format!("{wanted}; charset=utf-8"))],
                rendering.write(&description),
            )
                .into_response()
        }
    };
    response.headers_mut().extend(signposts::header(&signposts).map(|links| (header::LINK, links)));
    Ok(response)
}

async fn heading(visit: &Visit, entity: &Arc<Entity>) -> Result<Markup> {
    let ancestors = catalog::ancestors(&visit.view(), entity).await?;
    let trail = &ancestors[ancestors.len().saturating_sub(MAX_TRAIL)..];
    let (title, lang) = visit.title(entity);
    Ok(html! {
        @if !trail.is_empty() { nav.trail aria-label="Place in the hierarchy" { ol { @for above in trail { li { (visit.link(above)) } } } } }
        p.kind { (kind_name(entity.kind())) }
        h1 lang=[lang] dir="auto" { (title) }
    })
}

async fn document(
    visit: &Visit,
    entity: &Arc<Entity>,
    description: &Description,
    signposts: &[Signpost<'_>],
) -> Result<Response> {
    let (kind, id) = (entity.kind(), entity.id.as_str());
    let json_ld = description
        .schema_org()
        .to_string()
        .replace('<', "\\u003c")
        .replace('>', "\\u003e")
        .replace('&', "\\u0026");
    let abstracts = description.abstracts();
    let head = html! {
        link rel="canonical" href=(visit.site.landing_page(id));
        @if let Some(text) = abstracts.first() { meta name="description" content=(prefix(visit.pick(text).0, 300)); }
        @for (relation, url, media_type) in signposts { link rel=(relation) href=(url) type=[media_type]; }
        script type="application/ld+json" { (PreEscaped(json_ld)) }
    };
    let window = VersionWindow { after: 0, before: i32::MAX, size: VERSIONS_SHOWN, from_end: true };
    let history = catalog::read_versions(visit.view(), window, &[entity.key], usize::MAX)
        .await?
        .remove(&entity.key)
        .unwrap_or_default();
    let query = format!(
        "query Landing {{\n  {}(id: {}) {{\n    id\n    pid\n    name\n    version\n  }}\n}}\n",
        kind.code(),
        serde_json::json!(id)
    );
    let main = html! {
        (heading(visit, entity).await?)
        div.landing {
            div {
                @for text in abstracts { p.prose { (visit.text(text)) } }
                (facts::about(visit, entity, description).await?)
                (described::columns(entity, &description.metadata))
                (contents::all(visit, entity).await?)
            }
            aside aria-label="Use and history" {
                (facts::terms_of_use(description))
                @if !kind.is_agent() {
                    section {
                        h2 { "Cite" }
                        (citation_box(&description.citation))
                        p { (joined(citation_links(visit, entity), " · ")) }
                    }
                }
                section {
                    h2 { "Export" }
                    p { (joined(ExportFormat::downloads(entity.kind(), entity.project_key.is_some()).map(|format| html! { a.code href=(visit.export_of(format, id)) rel="nofollow" { (format) } }), " · ")) }
                    p { a href={ (visit.path("/graphiql?")) (form_urlencoded::Serializer::new(String::new()).append_pair("query", &query).finish()) } { "Open its query in GraphiQL" } }
                }
                section {
                    h2 { "Versions" }
                    ol.entries { @for version in history.versions.iter().rev() { li { "Version " (version.entity.version) " · " (day(version.entity.updated_at)) span.meta { (what_changed(version)) } } } }
                    @if history.has_more { p.meta { "GraphQL has the earlier ones." } }
                }
            }
        }
    };
    Ok(visit.document(&visit.title(entity).0, head, main))
}

/// The text, with its address as a link.
fn citation_box(citation: &Citation) -> Markup {
    let address = citation.address();
    let (before, after) = citation.text.rsplit_once(address).unwrap_or((&citation.text, ""));
    html! { p.citation dir="auto" { (before) (outside_link(address, None)) (after) } }
}

fn citation_links(visit: &Visit, entity: &Entity) -> impl Iterator<Item = Markup> {
    Rendering::all_for(entity.kind()).filter_map(|rendering| {
        let title = rendering.citation_title()?;
        Some(html! { a href=(visit.export_of(rendering.name(), &entity.id)) { (title) } })
    })
}

fn what_changed(version: &Version) -> String {
    if version.is_first() {
        return "First public version".to_owned();
    }
    let diff = version.diff();
    let paths = diff
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(|change| pointer_keys(change["path"].as_str()?).next());
    let in_words = |field: String| {
        field
            .chars()
            .flat_map(|letter| {
                [letter.is_uppercase().then_some(' '), Some(letter.to_ascii_lowercase())]
            })
            .flatten()
            .collect::<String>()
    };
    match Vec::from_iter(BTreeSet::from_iter(paths.map(in_words))) {
        fields if fields.is_empty() => "Its members or its settings changed".to_owned(),
        fields => format!("Changed: {}", fields.join(", ")),
    }
}

async fn withdrawn(visit: &Visit, entity: &Arc<Entity>, tombstone: &Tombstone) -> Result<Response> {
    let pids = Vec::from_iter(tombstone.related.iter().map(|related| &related.pid));
    let (known, title) =
        (catalog::resolve_identifiers(visit.view(), &pids).await?, visit.title(entity).0);
    let cited = Vec::from_iter((!entity.kind().is_agent()).then(|| entity.clone()));
    let citations =
        catalog::cite(visit.view(), &cited, &visit.site, visit.app.catalog.name()).await?;
    let main = html! {
        (heading(visit, entity).await?)
        section.notice {
            h2 { "Withdrawn on " (day(tombstone.date)) }
            @if tombstone.merged_into.is_none() || tombstone.related.is_empty() { p.prose dir="auto" { (tombstone.reason) } }
            @for related in &tombstone.related {
                p {
                    (match related.relationship {
                        Relationship::IsReplacedWith => "It is replaced by ",
                        Relationship::IsDuplicateOf => "It is a duplicate of ",
                        Relationship::RelatedTo => "See also ",
                    })
                    @if let Some(successor) = known.get(&related.pid) { (visit.link(successor)) } @else { (outside_link(&related.pid, None)) }
                    "."
                }
            }
        }
        @for citation in &citations { h2 { "It was cited as" } (citation_box(citation)) }
    };
    Ok((StatusCode::GONE, visit.document(&format!("{title} (withdrawn)"), html! {}, main))
        .into_response())
}
