//! schema.org, as JSON-LD.

use fonds_entity::{
    Kind,
    metadata::Fields,
    values::{AccessRights, Date, License, Place, RightsStatement},
};
use serde_json::{Value, json};

use super::{Credit, Description, Named, coverage::is_point, web_url};

/// Google's Dataset Search takes a description of this many characters.
const MIN_DESCRIPTION: usize = 50;
const MAX_DESCRIPTION: usize = 5000;

pub fn schema_type(kind: Kind) -> &'static str {
    match kind {
        Kind::UmbrellaProject | Kind::Project => "ResearchProject",
        Kind::Dataset => "Dataset",
        Kind::Collection => "Collection",
        Kind::Record => "CreativeWork",
        Kind::Person => "Person",
        Kind::Organization => "Organization",
    }
}

fn node(named: &Named) -> Value {
    let (given, family) = named.name_parts.clone().unzip();
    json!({
        "@type": named.kind.map(schema_type), "@id": named.page, "name": named.name, "url": named.page,
        "givenName": given, "familyName": family,
        "sameAs": Vec::from_iter([&named.orcid, &named.ror].into_iter().flatten()),
    })
}

fn agents(credits: &[Credit]) -> Vec<Value> {
    credits.iter().map(|(agent, _)| node(agent)).collect()
}

fn is_project(named: &&Named) -> bool {
    matches!(named.kind, Some(Kind::UmbrellaProject | Kind::Project))
}

fn license(license: &License) -> Option<Value> {
    let by_name = || Some(json!({ "@type": "CreativeWork", "name": license.identity()? }));
    license.uri.as_deref().and_then(web_url).map(Value::from).or_else(by_name)
}

fn statement(statement: &RightsStatement) -> Value {
    let url = statement.uri.as_deref().and_then(web_url);
    let name = statement.text.as_ref().or(statement.uri.as_ref().filter(|_| url.is_none()));
    json!({ "@type": "CreativeWork", "name": name, "url": url })
}

fn local_identifier((name, value): (Option<&str>, &str)) -> Value {
    json!({ "@type": "PropertyValue", "propertyID": name, "value": value })
}

fn coordinates(latitude: f64, longitude: f64) -> Value {
    json!({ "@type": "GeoCoordinates", "latitude": latitude, "longitude": longitude })
}

fn place(place: &Place) -> Value {
    json!({
        "@type": "Place", "name": place.name, "sameAs": place.uri.as_deref().and_then(web_url),
        "geo": place.point().map(|(latitude, longitude)| coordinates(latitude, longitude)),
    })
}

fn without_blanks(json: &mut Value) -> bool {
    match json {
        Value::Object(object) => object.retain(|_, value| without_blanks(value)),
        Value::Array(all) => all.retain_mut(without_blanks),
        _ => {}
    }
    !json.is_null() && json.as_array().is_none_or(|all| !all.is_empty())
}

impl Description {
    pub fn schema_org(&self) -> Value {
        let subject = self.subject();
        let funding = self.funding.iter().map(|(funder, grant)| {
            let (number, name) = grant.as_ref().map(|grant| (&grant.number, &grant.name)).unzip();
            json!({ "@type": "Grant", "identifier": number, "name": name, "funder": funder.as_ref().map(node) })
        });
        let mut json = json!({
            "@context": "https://schema.org/",
            "identifier": subject.pid_url.as_ref().or(subject.pid.as_ref().map(|pid| &pid.value)),
            // To JSON-LD this is the same property. Programs that read plain JSON expect the PID alone.
            "schema:identifier": Vec::from_iter(self.local_identifiers().into_iter().map(local_identifier)),
            "alternateName": Vec::from_iter(self.titles().into_iter().skip(1).map(|(_, title, _)| title)),
            "description": self.summary(),
            "keywords": Vec::from_iter(self.subjects().into_iter().map(|subject| &subject.value)),
            "funding": Vec::from_iter(funding),
        });
        let parts = match &self.metadata.fields {
            Fields::Person(person) => vec![json!({ "jobTitle": *person.job_titles })],
            Fields::Organization(_) => Vec::new(),
            Fields::UmbrellaProject(_) | Fields::Project(_) => {
                vec![self.as_cited(), self.as_project()]
            }
            _ => vec![self.as_cited(), self.as_work()],
        };
        for part in [node(subject)].iter().chain(&parts) {
            json_patch::merge(&mut json, part);
        }
        without_blanks(&mut json);
        json
    }

    /// A dataset's description is cut if it is too long for search engines. If it is too short,
    /// the citation follows it.
    fn summary(&self) -> Option<String> {
        let own = self.abstracts().first().map(|text| text.pick([]));
        if self.kind() != Kind::Dataset {
            return own.map(str::to_owned);
        }
        let is_short = own.is_none_or(|text| text.chars().count() < MIN_DESCRIPTION);
        let parts = own.into_iter().chain(is_short.then_some(&*self.citation.text));
        let text = Vec::from_iter(parts).join("\n\n");
        Some(match text.chars().count() > MAX_DESCRIPTION {
            true => text.chars().take(MAX_DESCRIPTION - 1).chain(['…']).collect(),
            false => text,
        })
    }

    fn as_cited(&self) -> Value {
        let (citation, subject) = (&self.citation, self.subject());
        let publisher = citation.publisher.as_ref();
        let other_pids = subject.other_pids.iter().filter_map(|pid| pid.url(&self.site));
        let landing_page = self.metadata.offering().and_then(|own| own.landing_page.as_deref());
        json!({
            "creditText": citation.text,
            "creator": agents(&citation.creators), "contributor": agents(&citation.contributors),
            "publisher": publisher.map(|name| json!({ "@type": "Organization", "name": name })),
            "datePublished": citation.published.as_ref().map(Date::as_str),
            "sameAs": Vec::from_iter(other_pids.chain(landing_page.and_then(web_url))),
        })
    }

    /// schema.org takes a project for an organization. It is cited like a work, so it is one as well.
    fn as_project(&self) -> Value {
        let (citation, [started, ..]) = (&self.citation, self.dates());
        let projects = |all: &[Named]| Vec::from_iter(all.iter().filter(is_project).map(node));
        json!({
            "additionalType": "https://schema.org/CreativeWork",
            "foundingDate": started.map(Date::as_str), "datePublished": citation.year(),
            "member": ([agents(&citation.creators), agents(&citation.contributors)].concat()),
            "parentOrganization": projects(&self.wholes), "subOrganization": projects(&self.parts),
        })
    }

    fn as_work(&self) -> Value {
        let [created, modified, _] = self.dates().map(|date| date.map(Date::as_str));
        let created = created.map(str::to_owned).or_else(|| self.exact_dating());
        let names = self.language_names().into_iter();
        let names = names.map(|name| json!({ "@type": "Language", "name": name }));
        let languages = self.language_tags().into_iter().map(Value::from).chain(names);
        let (projects, wholes): (Vec<_>, Vec<_>) = self.wholes.iter().partition(is_project);
        let is_dataset = self.kind() == Kind::Dataset;
        // Search engines hold whatever is typed `Dataset`, and whatever is a part or the whole of
        // one, to all that they ask of a dataset. So those are only linked.
        let whole = |whole: &&Named| match whole.kind {
            _ if is_dataset => json!(whole.page),
            Some(Kind::Dataset) => node(&Named { kind: None, ..Named::clone(whole) }),
            _ => node(whole),
        };
        let downloads = self.downloads().map(|one| {
            json!({ "@type": "DataDownload", "contentUrl": one.url, "name": one.title, "encodingFormat": one.media_type })
        });
        let catalog =
            json!({ "@type": "DataCatalog", "name": self.installation, "url": self.site.url("/") });
        json!({
            "producer": Vec::from_iter(projects.into_iter().map(node)),
            "dateCreated": created, "dateModified": modified, "version": self.version,
            "license": Vec::from_iter(self.values.licenses.iter().map(license)),
            "copyrightNotice": *self.values.copyright,
            "usageInfo": self.metadata.rights_statement().map(statement),
            "inLanguage": Vec::from_iter(languages),
            "spatialCoverage": self.spatial_coverage(), "temporal": self.dating_text(),
            "temporalCoverage": self.period("..").or_else(|| self.dating_interval("..")),
            "conditionsOfAccess": self.access_terms().map(|terms| terms.name),
            "isAccessibleForFree": self.access().map(|rights| rights == AccessRights::Open),
            "includedInDataCatalog": is_dataset.then_some(catalog),
            "isPartOf": Vec::from_iter(wholes.iter().map(whole)),
            "hasPart": Vec::from_iter(self.parts.iter().map(|part| &part.page)),
            (if is_dataset { "distribution" } else { "associatedMedia" }): Vec::from_iter(downloads),
        })
    }

    fn spatial_coverage(&self) -> Vec<Value> {
        let shape = self.bounding_box().map(|area| match is_point(&area) {
            true => coordinates(area.south, area.west),
            false => {
                let corners = format!("{} {} {} {}", area.south, area.west, area.north, area.east);
                json!({ "@type": "GeoShape", "box": corners })
            }
        });
        let names = self.places().into_iter().map(Value::from);
        let area = shape.map(|geo| json!({ "@type": "Place", "geo": geo }));
        names.chain(area).chain(self.metadata.places().iter().map(place)).collect()
    }
}
