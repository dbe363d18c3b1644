//! `/e/{id}`: an entity's landing page, or the format that a machine asks for.

use std::{collections::BTreeSet, sync::Arc};

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use fonds_entity::{
    text::prefix,
    values::{Relationship, Tombstone},
};
use maud::{Markup, PreEscaped, html};

use super::{
    contents, described, editing, exports, facts, filters, image,
    layout::{VARY, nothing},
    locale::{Locale, Phrase},
    redirects,
    signposts::{self, Signpost},
    visit::Visit,
    words::{day, kind_name, outside_link},
};
use crate::{
    catalog::{self, Entity, Error, Result, Version, VersionWindow},
    formats::{Citation, Description, Rendering, pointer_keys},
    server::http::{headers, path::decoded, rejection::Rejection},
};

const VERSIONS_SHOWN: usize = 10;
const MAX_TRAIL: usize = 12;

pub async fn show(visit: Visit) -> Response {
    visit.answer(Box::pin(page(&visit)).await)
}

async fn page(visit: &Visit) -> Result<Response> {
    let id = decoded(visit.uri.path().strip_prefix("/e/").unwrap_or_default());
    let Some(entity) = visit.view().by_id(&id).await? else {
        return redirects::without_closing_slash(visit, &id).await;
    };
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
        let message = visit.locale.phrase("error-accept").with("types", types.join(", "));
        let error = Error::BadInput(message.text());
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
    let locale = visit.locale;
    let ancestors = catalog::ancestors(&visit.view(), entity).await?;
    let trail = &ancestors[ancestors.len().saturating_sub(MAX_TRAIL)..];
    let (title, lang) = visit.title(entity);
    Ok(html! {
        @if !trail.is_empty() { nav.trail aria-label=(locale.say("landing-trail")) { ol { @for above in trail { li { (visit.link(above)) } } } } }
        p.kind { (kind_name(locale, entity.kind())) (visit.frozen_mark(entity)) }
        h1 lang=[lang] dir="auto" { (title) }
    })
}

async fn document(
    visit: &Visit,
    entity: &Arc<Entity>,
    description: &Description,
    signposts: &[Signpost<'_>],
) -> Result<Response> {
    let id = entity.id.as_str();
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
    let (may_edit, body) =
        (editing::may_edit(visit, entity).await?, body(visit, entity, description).await?);
    let main = html! { (editing::link(visit, entity, may_edit)) (body) };
    let mut response = visit.document(visit.title(entity).0, head, main);
    if may_edit {
        response
            .headers_mut()
            .insert(header::CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
    }
    Ok(response)
}

/// What the page shows of the entity. The desk's preview has this too.
pub async fn body(
    visit: &Visit,
    entity: &Arc<Entity>,
    description: &Description,
) -> Result<Markup> {
    let (locale, kind, id) = (visit.locale, entity.kind(), entity.id.as_str());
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
    let about = facts::about(visit, entity, description).await?;
    Ok(html! {
        (heading(visit, entity).await?)
        div.landing {
            div {
                div.summary {
                    (image::show(visit, entity, description))
                    @for text in description.abstracts() { p.prose { (visit.text(text)) } }
                }
                div.details {
                    @if !about.0.is_empty() { h2.narrow-only { (locale.say("landing-details")) } (about) }
                    (described::columns(visit, entity, &description.metadata))
                }
                div.contents { (filters::search_within(visit, kind, id)) (contents::all(visit, entity).await?) }
            }
            aside aria-label=(locale.say("landing-aside")) {
                (facts::terms_of_use(locale, description))
                @if !kind.is_agent() {
                    section {
                        h2 { (locale.say("landing-cite")) }
                        (citation_box(&description.citation))
                        p { (exports::citations(visit, entity)) }
                    }
                }
                section {
                    h2 { (locale.say("landing-export")) }
                    p { (exports::downloads(visit, entity).await?) }
                    p { a href={ (visit.path("/graphiql?")) (form_urlencoded::Serializer::new(String::new()).append_pair("query", &query).finish()) } { (locale.say("landing-query")) } }
                }
                section hidden[history.versions.is_empty()] {
                    h2 { (locale.say("landing-versions")) }
                    ol.entries { @for version in history.versions.iter().rev() { li { (locale.phrase("landing-version").with("version", version.entity.version)) " · " (day(locale, version.entity.updated_at)) span.meta { (what_changed(locale, version)) } } } }
                    @if history.has_more { p.meta { (locale.say("landing-earlier-versions")) } }
                }
            }
        }
    })
}

/// The text, with its address as a link.
fn citation_box(citation: &Citation) -> Markup {
    let address = citation.address();
    let (before, after) = citation.text.rsplit_once(address).unwrap_or((&citation.text, ""));
    html! { p.citation dir="auto" { (before) (outside_link(address, None)) (after) } }
}

fn what_changed(locale: Locale, version: &Version) -> Phrase {
    if version.is_first() {
        return locale.phrase("landing-first-version");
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
        fields if fields.is_empty() => locale.phrase("landing-members-changed"),
        fields => locale
            .phrase("landing-changed")
            .with("fields", html! { span lang="en" { (fields.join(", ")) } }),
    }
}

async fn withdrawn(visit: &Visit, entity: &Arc<Entity>, tombstone: &Tombstone) -> Result<Response> {
    let locale = visit.locale;
    let pids = Vec::from_iter(tombstone.related.iter().map(|related| &related.pid));
    let (known, title) =
        (catalog::resolve_identifiers(visit.view(), &pids).await?, visit.title(entity).0);
    let cited = Vec::from_iter((!entity.kind().is_agent()).then(|| entity.clone()));
    let citations =
        catalog::cite(visit.view(), &cited, &visit.site, visit.app.catalog.name()).await?;
    let main = html! {
        (heading(visit, entity).await?)
        section.notice {
            h2 { (locale.phrase("tombstone-date").with("date", day(locale, tombstone.date))) }
            @if tombstone.merged_into.is_none() || tombstone.related.is_empty() { p.prose dir="auto" { (tombstone.reason) } }
            @for related in &tombstone.related {
                @let message = match related.relationship {
                    Relationship::IsReplacedWith => "tombstone-replaced",
                    Relationship::IsDuplicateOf => "tombstone-duplicate",
                    Relationship::RelatedTo => "tombstone-related",
                };
                @let other = known.get(&related.pid).map_or_else(|| outside_link(&related.pid, None), |successor| visit.link(successor));
                p { (locale.phrase(message).with("other", other)) }
            }
        }
        @for citation in &citations { h2 { (locale.say("tombstone-cited")) } (citation_box(citation)) }
    };
    Ok((
        StatusCode::GONE,
        visit.document(format!("{title} ({})", locale.say("list-withdrawn")), html! {}, main),
    )
        .into_response())
}
