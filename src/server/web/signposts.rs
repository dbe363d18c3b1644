//! The links of FAIR Signposting, which lead a machine on from a landing page.

use axum::http::HeaderValue;

use super::visit::Visit;
use crate::formats::{Citation, Description, Rendering, Site, schema_type, web_url};

/// Proxies refuse a response with a long header.
const MAX_LINK_HEADER_BYTES: usize = 3000;

/// A relation, a URL and its media type.
pub type Signpost<'a> = (&'static str, String, Option<&'a str>);

/// The links for a landing page, with the most important first.
pub fn of<'a>(visit: &Visit, description: &'a Description) -> Vec<Signpost<'a>> {
    let Description { citation: Citation { subject, creators, .. }, values, wholes, .. } =
        description;
    let id = Site::escape(subject.id.as_deref().unwrap_or_default());
    let mut all = Vec::from_iter(subject.url().map(|url| ("cite-as", url.to_owned(), None)));
    all.extend(
        [schema_type(description.kind()), "AboutPage"]
            .map(|name| ("type", format!("https://schema.org/{name}"), None)),
    );
    for rendering in Rendering::all_for(description.kind()) {
        all.push((
            "describedby",
            visit.site.url(&format!("/export/{}/{id}", rendering.name())),
            Some(rendering.media_type()),
        ));
    }
    // The profile allows one licence.
    if let [only] = &values.licenses[..] {
        all.extend(only.uri.as_deref().and_then(web_url).map(|url| ("license", url, None)));
    }
    all.extend(
        wholes
            .first()
            .and_then(|whole| whole.page.clone())
            .map(|url| ("collection", url, Some("text/html"))),
    );
    all.extend(description.downloads().map(|one| {
        let media_type = one.plain_media_type();
        ("item", one.url, Some(media_type))
    }));
    all.extend(
        creators
            .iter()
            .filter_map(|(agent, _)| {
                agent.orcid.clone().or(agent.ror.clone()).or(agent.page.clone())
            })
            .map(|url| ("author", url, None)),
    );
    all
}

/// The value of the `Link` header, with as many links as fit.
pub fn header(signposts: &[Signpost<'_>]) -> Option<HeaderValue> {
    let mut links = String::new();
    for (relation, url, media_type) in signposts {
        let media_type = media_type.map(|name| format!("; type=\"{name}\"")).unwrap_or_default();
        let link = format!(
            "{}<{url}>; rel=\"{relation}\"{media_type}",
            if links.is_empty() { "" } else { ", " }
        );
        links.extend((links.len() + link.len() <= MAX_LINK_HEADER_BYTES).then_some(link));
    }
    HeaderValue::try_from(links).ok()
}
