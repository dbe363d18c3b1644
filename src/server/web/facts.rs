//! What a landing page says of the entity itself.

use std::collections::HashSet;

use fonds_entity::{
    Kind,
    metadata::{Fields, Metadata, ReferenceKind},
    values::{
        AccessRights, Address, BoundingBox, Date, Language, ProjectStatus, Publication, Spatial,
        TextOrUrl, Url,
    },
};
use maud::{Markup, html};

use super::{
    described,
    locale::Locale,
    visit::Visit,
    words::{joined, level_name, license_name, outside_link, rights_name},
};
use crate::{
    catalog::{self, Entity, Result},
    formats::{Credit, Description},
};

/// A list of terms, each as the id of its message and with its values. One without any is left out.
#[derive(Default)]
struct Facts(Vec<(&'static str, Vec<Markup>, bool)>);

impl Facts {
    /// Adds a term with its values in one line.
    fn add(&mut self, term: &'static str, values: impl IntoIterator<Item = Markup>) -> &mut Self {
        self.0.push((term, values.into_iter().collect(), false));
        self
    }

    /// Adds a term with a line for each value.
    fn list(&mut self, term: &'static str, values: impl IntoIterator<Item = Markup>) -> &mut Self {
        self.0.push((term, values.into_iter().collect(), true));
        self
    }

    fn texts<T: AsRef<str>>(
        &mut self,
        term: &'static str,
        values: impl IntoIterator<Item = T>,
    ) -> &mut Self {
        self.add(term, values.into_iter().map(|text| html! { (text.as_ref()) }))
    }

    fn links<'a>(
        &mut self,
        term: &'static str,
        links: impl IntoIterator<Item = &'a Url>,
    ) -> &mut Self {
        self.list(term, links.into_iter().map(link))
    }

    fn show(self, locale: Locale) -> Markup {
        let all = Vec::from_iter(self.0.into_iter().filter(|(_, values, _)| !values.is_empty()));
        html! {
            @if !all.is_empty() {
                dl.facts {
                    @for (term, values, is_list) in all {
                        dt { (locale.say(term)) }
                        @if is_list { @for value in values { dd { (value) } } } @else { dd { (joined(values, ", ")) } }
                    }
                }
            }
        }
    }
}

fn link(link: &Url) -> Markup {
    outside_link(&link.url, link.text.as_deref())
}

fn publication(one: &Publication) -> Markup {
    html! { @if let Some(text) = &one.text { (text) " " } (joined(one.urls.iter().map(link), ", ")) }
}

fn area(locale: Locale, BoundingBox { west, south, east, north }: BoundingBox) -> String {
    let phrase = locale.phrase("format-area").with("west", west).with("south", south);
    phrase.with("east", east).with("north", north).text()
}

fn status_name(locale: Locale, status: ProjectStatus) -> String {
    locale.say(match status {
        ProjectStatus::Ongoing => "fact-ongoing",
        ProjectStatus::Finished => "fact-finished",
    })
}

/// DCAT's `describedBy`, of the entity and of its distributions, each once.
fn data_dictionaries(metadata: &Metadata) -> Vec<Markup> {
    let own = metadata.catalogued().and_then(|own| own.described_by.as_deref());
    let distributions = metadata.offering().into_iter().flat_map(|own| own.distributions.iter());
    let all = own.into_iter().chain(distributions.filter_map(|one| one.described_by.as_deref()));
    let mut seen = HashSet::new();
    all.filter(|url| seen.insert(*url)).map(|url| outside_link(url, None)).collect()
}

pub async fn about(visit: &Visit, entity: &Entity, description: &Description) -> Result<Markup> {
    let locale = visit.locale;
    let Description { metadata, values, citation, .. } = description;
    let subject = description.subject();
    let references = metadata.references();
    let agents = visit.view().by_ids(&Vec::from_iter(references.iter().map(|(_, id)| *id))).await?;
    let tied = |wanted: ReferenceKind| {
        let mut ids = Vec::from_iter(
            references
                .iter()
                .filter(|(reference_kind, _)| *reference_kind == wanted)
                .map(|(_, id)| *id),
        );
        ids.dedup();
        Vec::from_iter(
            ids.into_iter()
                .filter_map(|id| agents.get(id))
                // A publisher keeps its credit, but a tombstone is nobody to contact.
                .filter(|agent| agent.is_active() || wanted == ReferenceKind::Publisher)
                .map(|agent| visit.link(agent)),
        )
    };
    let mixed = |all: &[TextOrUrl]| {
        Vec::from_iter(all.iter().map(|value| match value {
            TextOrUrl::Text(text) => visit.text(text),
            TextOrUrl::Url(url) => link(url),
        }))
    };
    let credit = |(agent, roles): &Credit| html! { (visit.link_named(agent)) @if !roles.is_empty() { span.role { " · " (roles.join(", ")) } } };
    let keyword = |keyword| {
        let (text, lang) = visit.pick(keyword);
        html! { a href=(visit.search_by("keyword", text)) lang=[lang] rel="nofollow" { (text) } }
    };
    let [created, modified, published] = description.dates().map(|date| date.map(Date::day));

    let mut facts = Facts::default();
    let pid_url = subject.pid_url.as_deref().unwrap_or_default();
    facts.add(
        "fact-identifier",
        subject.pid.iter().map(|pid| outside_link(pid_url, Some(&pid.value))),
    );
    facts.list(
        "fact-other-identifiers",
        subject
            .other_pids
            .iter()
            .map(|pid| outside_link(&pid.url(&visit.site).unwrap_or_default(), Some(&pid.value))),
    );
    facts.list(
        "fact-also-called",
        metadata
            .other_names()
            .iter()
            .filter(|_| !matches!(metadata.fields, Fields::Record(_)))
            .map(|name| visit.text(name)),
    );
    let spatial = metadata.offering().and_then(|own| own.spatial.as_ref()?.place_name());
    let places = metadata.places().iter().map(|place| described::place(visit, place));
    facts
        .list("fact-local-identifiers", metadata.local_identifiers().map(described::identifier))
        .texts("fact-date", metadata.declared_dating().map(|dating| &dating.text))
        .list("fact-places", places.chain(spatial.map(|name| html! { (name) })));
    match &metadata.fields {
        Fields::UmbrellaProject(own) => facts.links("fact-website", &own.url),
        Fields::Project(own) => facts
            .texts("fact-in-short", &own.teaser_text)
            .texts("fact-shortcode", &own.shortcode)
            .texts("fact-status", own.status.map(|status| status_name(locale, status)))
            .texts("fact-start", created)
            .texts("fact-end", own.end_date.as_ref().map(Date::day))
            .links("fact-website", own.url.iter().chain(&own.secondary_url))
            .add("fact-disciplines", mixed(&own.disciplines))
            .add("fact-periods", mixed(&own.temporal_coverage))
            .add("fact-places", own.spatial_coverage.iter().map(link))
            .list("fact-publications", own.publications.iter().map(publication)),
        Fields::Dataset(own) => facts
            .texts("fact-status", &own.progress)
            .texts("fact-themes", own.offering.themes.iter())
            .texts("fact-period", &own.offering.temporal)
            .texts(
                "fact-area",
                own.offering
                    .spatial
                    .as_ref()
                    .and_then(Spatial::bounds)
                    .map(|bounds| area(locale, bounds)),
            )
            .links("fact-links", own.urls.iter().chain(own.description_urls.iter()))
            .list(
                "fact-website",
                own.offering.landing_page.as_deref().map(|url| outside_link(url, None)),
            )
            .list("fact-notes", mixed(&own.additional)),
        Fields::Collection(own) => {
            let objects = catalog::holdings_of(visit.view(), &[entity.clone().into()])
                .await?
                .remove(&entity.key)
                .and_then(|holdings| holdings.objects);
            facts
                .texts("fact-objects", objects.map(|count| locale.number(count)))
                .texts(
                    "fact-disciplines",
                    own.group
                        .discipline
                        .iter()
                        .chain(own.group.disciplines.iter().flat_map(|one| &one.name)),
                )
                .texts("fact-kept-in", own.group.management_systems.iter())
                .texts("fact-provenance", &own.provenance)
                .links("fact-links", own.urls.iter())
                .list("fact-notes", mixed(&own.additional))
        }
        Fields::Record(own) => facts
            .texts("fact-size", &own.size)
            .texts("fact-provenance", &own.provenance)
            .texts("fact-audience", own.audience.iter())
            .texts("fact-publisher", &own.publisher),
        Fields::Person(own) => facts
            .texts("fact-position", own.job_titles.iter())
            .texts("fact-e-mail", &own.email)
            .texts("fact-address", own.address.iter().flat_map(Address::lines))
            .links("fact-elsewhere", own.authority_refs.iter()),
        Fields::Organization(own) => facts
            .links("fact-website", &own.url)
            .texts("fact-e-mail", &own.email)
            .texts("fact-address", own.address.iter().flat_map(Address::lines))
            .links("fact-elsewhere", own.authority_refs.iter()),
    };
    facts.list("fact-data-dictionary", data_dictionaries(metadata));
    let funding = description.funding.iter().map(|(funder, grant)| {
        let details = grant.iter().flat_map(|grant| [&grant.name, &grant.number]).flatten();
        joined(
            funder
                .iter()
                .map(|funder| visit.link_named(funder))
                .chain(details.map(|text| html! { (text) })),
            ", ",
        )
    });
    let holders = description.wholes.iter().filter(|whole| whole.kind == Some(Kind::Collection));
    let holder_ids = Vec::from_iter(holders.filter_map(|whole| whole.id.as_deref()));
    let holders = visit.view().by_ids(&holder_ids).await?;
    let holders = holder_ids.iter().filter_map(|id| holders.get(*id));
    facts
        .texts("fact-created", created.filter(|_| !matches!(metadata.fields, Fields::Project(_))))
        .texts("fact-published", published)
        .texts("fact-modified", modified)
        .add("fact-keywords", metadata.keywords().iter().map(keyword))
        .texts("fact-types-of-data", values.type_of_data.iter())
        .add(
            "fact-languages",
            values.languages.iter().filter_map(Language::names).map(|name| visit.text(&name)),
        )
        .list("fact-people", citation.creators.iter().chain(&citation.contributors).map(credit))
        .list("fact-institution", tied(ReferenceKind::Facility))
        .list("fact-part-of", tied(ReferenceKind::Affiliation))
        .list("fact-publisher", tied(ReferenceKind::Publisher))
        .list("fact-contact", tied(ReferenceKind::Contact))
        .list("fact-partners", tied(ReferenceKind::Partner))
        .list("fact-funding", funding)
        .list("fact-in-collections", holders.map(|holder| visit.link(holder)));
    Ok(facts.show(locale))
}

pub fn terms_of_use(locale: Locale, description: &Description) -> Markup {
    let Description { values, rights, embargo_until, .. } = description;
    let level = description.metadata.catalogued().and_then(|own| own.access_level);
    let licenses = values.licenses.iter().filter_map(|license| {
        Some(outside_link(
            license.uri.as_deref().unwrap_or_default(),
            Some(&license_name(license)?),
        ))
    });
    let statement = description.metadata.rights_statement().map(|statement| {
        outside_link(statement.uri.as_deref().unwrap_or_default(), statement.text.as_deref())
    });
    let conditions = description.metadata.offering().and_then(|own| own.rights.as_deref());
    let conditions = conditions.map(|text| html! { span dir="auto" { (text) } });
    let embargo = match rights {
        Some(AccessRights::Embargoed) => "fact-embargo-until",
        _ => "fact-embargo-ended",
    };
    let access = match level {
        Some(level) if rights.is_none() && description.metadata.restriction().is_none() => {
            Some(level_name(locale, level))
        }
        _ => description.access().map(|rights| rights_name(locale, rights)),
    };
    let mut facts = Facts::default();
    facts
        .texts("fact-access", access)
        .texts(embargo, embargo_until.as_ref().map(Date::day))
        .list("fact-licence", licenses)
        .list("fact-rights", statement.into_iter().chain(conditions))
        .list("fact-copyright", values.copyright.iter().map(|holder| html! { (holder) }))
        .list("fact-get-the-data", description.data_links().iter().map(|one| html! { a href=(one.url) { (one.title.unwrap_or(&one.url)) } @if let Some(name) = one.media_type { span.role { " · " (name) } } }));
    let facts = facts.show(locale);
    html! {
        @if !facts.0.is_empty() || description.are_links_withheld {
            section.access {
                h2 { (locale.say("access-heading")) }
                (facts)
                @if description.are_links_withheld { p.meta { (locale.say("access-withheld")) } }
            }
        }
    }
}
