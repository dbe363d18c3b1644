//! What a landing page says of the entity itself.

use std::collections::HashSet;

use fonds_entity::{
    Kind,
    metadata::{Fields, Metadata, ReferenceKind},
    values::{
        AccessRights, Address, BoundingBox, Date, Language, Publication, Spatial, TextOrUrl, Url,
    },
};
use maud::{Markup, html};

use super::{
    described,
    visit::Visit,
    words::{capitalized, joined, level_name, license_name, number, outside_link, rights_name},
};
use crate::{
    catalog::{self, Entity, Result},
    formats::{Credit, Description},
};

/// A list of terms, each with its values. One without any is left out.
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

    fn show(self) -> Markup {
        let all = Vec::from_iter(self.0.into_iter().filter(|(_, values, _)| !values.is_empty()));
        html! {
            @if !all.is_empty() {
                dl.facts {
                    @for (term, values, is_list) in all {
                        dt { (term) }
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

fn area(BoundingBox { west, south, east, north }: BoundingBox) -> String {
    format!("west {west}°, south {south}°, east {east}°, north {north}°")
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
    facts.add("Identifier", subject.pid.iter().map(|pid| outside_link(pid_url, Some(&pid.value))));
    facts.list(
        "Other identifiers",
        subject
            .other_pids
            .iter()
            .map(|pid| outside_link(&pid.url(&visit.site).unwrap_or_default(), Some(&pid.value))),
    );
    facts.list(
        "Also called",
        metadata
            .other_names()
            .iter()
            .filter(|_| !matches!(metadata.fields, Fields::Record(_)))
            .map(|name| visit.text(name)),
    );
    let spatial = metadata.offering().and_then(|own| own.spatial.as_ref()?.place_name());
    let places = metadata.places().iter().map(|place| described::place(visit, place));
    facts
        .list("Local identifiers", metadata.local_identifiers().map(described::identifier))
        .texts("Date", metadata.declared_dating().map(|dating| &dating.text))
        .list("Places", places.chain(spatial.map(|name| html! { (name) })));
    match &metadata.fields {
        Fields::UmbrellaProject(own) => facts.links("Website", &own.url),
        Fields::Project(own) => facts
            .texts("In short", &own.teaser_text)
            .texts("Shortcode", &own.shortcode)
            .texts("Status", own.status.map(|status| capitalized(status.code())))
            .texts("Start", created)
            .texts("End", own.end_date.as_ref().map(Date::day))
            .links("Website", own.url.iter().chain(&own.secondary_url))
            .add("Disciplines", mixed(&own.disciplines))
            .add("Periods", mixed(&own.temporal_coverage))
            .add("Places", own.spatial_coverage.iter().map(link))
            .list("Publications", own.publications.iter().map(publication)),
        Fields::Dataset(own) => facts
            .texts("Status", &own.progress)
            .texts("Themes", own.offering.themes.iter())
            .texts("Period", &own.offering.temporal)
            .texts("Area", own.offering.spatial.as_ref().and_then(Spatial::bounds).map(area))
            .links("Links", own.urls.iter().chain(own.description_urls.iter()))
            .list(
                "Website",
                own.offering.landing_page.as_deref().map(|url| outside_link(url, None)),
            )
            .list("Notes", mixed(&own.additional)),
        Fields::Collection(own) => {
            let objects = catalog::holdings_of(visit.view(), &[entity.clone().into()])
                .await?
                .remove(&entity.key)
                .and_then(|holdings| holdings.objects);
            facts
                .texts("Objects", objects.map(number))
                .texts(
                    "Disciplines",
                    own.group
                        .discipline
                        .iter()
                        .chain(own.group.disciplines.iter().flat_map(|one| &one.name)),
                )
                .texts("Kept in", own.group.management_systems.iter())
                .texts("Provenance", &own.provenance)
                .links("Links", own.urls.iter())
                .list("Notes", mixed(&own.additional))
        }
        Fields::Record(own) => facts
            .texts("Size", &own.size)
            .texts("Provenance", &own.provenance)
            .texts("Audience", own.audience.iter())
            .texts("Publisher", &own.publisher),
        Fields::Person(own) => facts
            .texts("Position", own.job_titles.iter())
            .texts("E-mail", &own.email)
            .texts("Address", own.address.iter().flat_map(Address::lines))
            .links("Elsewhere", own.authority_refs.iter()),
        Fields::Organization(own) => facts
            .links("Website", &own.url)
            .texts("E-mail", &own.email)
            .texts("Address", own.address.iter().flat_map(Address::lines))
            .links("Elsewhere", own.authority_refs.iter()),
    };
    facts.list("Data dictionary", data_dictionaries(metadata));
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
        .texts("Created", created.filter(|_| !matches!(metadata.fields, Fields::Project(_))))
        .texts("Published", published)
        .texts("Modified", modified)
        .add("Keywords", metadata.keywords().iter().map(keyword))
        .texts("Types of data", values.type_of_data.iter())
        .add(
            "Languages",
            values.languages.iter().filter_map(Language::names).map(|name| visit.text(&name)),
        )
        .list("People", citation.creators.iter().chain(&citation.contributors).map(credit))
        .list("Institution", tied(ReferenceKind::Facility))
        .list("Part of", tied(ReferenceKind::Affiliation))
        .list("Publisher", tied(ReferenceKind::Publisher))
        .list("Contact", tied(ReferenceKind::Contact))
        .list("Partners", tied(ReferenceKind::Partner))
        .list("Funding", funding)
        .list("In collections", holders.map(|holder| visit.link(holder)));
    Ok(facts.show())
}

pub fn terms_of_use(description: &Description) -> Markup {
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
        Some(AccessRights::Embargoed) => "Embargo until",
        _ => "Embargo ended",
    };
    let access = match level {
        Some(level) if rights.is_none() && description.metadata.restriction().is_none() => {
            Some(level_name(level))
        }
        _ => description.access().map(rights_name),
    };
    let mut facts = Facts::default();
    facts
        .texts("Access", access)
        .texts(embargo, embargo_until.as_ref().map(Date::day))
        .list("Licence", licenses)
        .list("Rights", statement.into_iter().chain(conditions))
        .list("Copyright", values.copyright.iter().map(|holder| html! { (holder) }))
        .list("Get the data", description.data_links().iter().map(|one| html! { a href=(one.url) { (one.title.unwrap_or(&one.url)) } @if let Some(name) = one.media_type { span.role { " · " (name) } } }));
    let facts = facts.show();
    html! {
        @if !facts.0.is_empty() || description.are_links_withheld {
            section.access {
                h2 { "Access and licences" }
                (facts)
                @if description.are_links_withheld { p.meta { "Not all of its data is open to the public." } }
            }
        }
    }
}
