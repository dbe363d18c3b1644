//! schema.org, as JSON-LD.

use fonds_entity::{
    Kind,
    metadata::Fields,
    values::{AccessRights, Date, Language},
};
use serde_json::{Value, json};

use super::{Description, Named, web_url};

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
        let agents = |credits: &[(Named, Vec<String>)]| {
            Vec::from_iter(credits.iter().map(|(agent, _)| node(agent)))
        };
        let is_project = |kind| matches!(kind, Some(Kind::UmbrellaProject | Kind::Project));
        let (projects, wholes): (Vec<_>, Vec<_>) =
            self.wholes.iter().partition(|whole| is_project(whole.kind));
        let nodes = |all: Vec<&Named>| Vec::from_iter(all.into_iter().map(node));
        let funding = self.funding.iter().map(|(funder, grant)| {
            let (number, name) = grant.as_ref().map(|grant| (&grant.number, &grant.name)).unzip();
            json!({ "@type": "Grant", "identifier": number, "name": name, "funder": funder.as_ref().map(node) })
        });
        let mut json = json!({
            "@context": "https://schema.org/",
            "identifier": self.subject.pid_url.as_ref().or(self.subject.pid.as_ref()),
            "alternateName": Vec::from_iter(self.titles().into_iter().skip(1).map(|(_, title, _)| title)),
            "description": self.abstracts().first().map(|text| text.pick([])),
            "keywords": Vec::from_iter(self.subjects().into_iter().map(|subject| &subject.value)),
            "funding": Vec::from_iter(funding),
        });
        let [created, modified, published] = self.dates().map(|date| date.map(Date::as_str));
        let own = match &self.metadata.fields {
            Fields::Person(person) => json!({ "jobTitle": *person.job_titles }),
            Fields::Organization(_) => json!({}),
            // schema.org takes a project for an organization.
            Fields::UmbrellaProject(_) | Fields::Project(_) => json!({
                "foundingDate": created, "member": agents(&self.creators), "parentOrganization": nodes(projects),
                "subOrganization": nodes(self.parts.iter().filter(|part| is_project(part.kind)).collect()),
            }),
            _ => json!({
                "creator": agents(&self.creators), "contributor": agents(&self.contributors), "producer": nodes(projects),
                "publisher": { "@type": "Organization", "name": self.publisher },
                "dateCreated": created, "dateModified": modified, "datePublished": published, "version": self.version,
                "license": Vec::from_iter(self.values.licenses.iter().map(|license| license.uri.as_deref().and_then(web_url))),
                "copyrightNotice": *self.values.copyright,
                "inLanguage": Vec::from_iter(self.values.languages.iter().map(Language::tag)),
                "spatialCoverage": self.places(),
                "conditionsOfAccess": self.coar_rights().map(|(_, name)| name),
                "isAccessibleForFree": self.rights.map(|rights| rights == AccessRights::Open),
                "isPartOf": nodes(wholes),
                // Search engines would hold a part of a dataset to all that they ask of a whole one.
                "hasPart": Vec::from_iter(self.parts.iter().map(|part| &part.page)),
                (if self.kind() == Kind::Dataset { "distribution" } else { "associatedMedia" }): Vec::from_iter(self.downloads().iter().map(|one| {
                    json!({ "@type": "DataDownload", "contentUrl": one.url, "name": one.title, "encodingFormat": one.media_type })
                })),
            }),
        };
        json_patch::merge(&mut json, &node(&self.subject));
        json_patch::merge(&mut json, &own);
        without_blanks(&mut json);
        json
    }
}
