//! `dasch-v1`: a project with its datasets, agents and grants, and nothing above or below them.

use std::sync::Arc;

use fonds_entity::{
    Kind,
    metadata::{Dataset, Fields, Metadata, Project},
    values::{AccessRights, Address, Attribution, Grant, LangString, Publication, TextOrUrl},
};
use serde_json::{Map, Value};

use super::{
    bundle, id_of, shared,
    values::{self, ATTRIBUTION, GRANT, LANGUAGE, TEXT_OR_URL, URL},
};
use crate::formats::{
    format::{Checker, Emit, Exporter, Format, Importer, Mapper, ProfileSource},
    input::{Input, ReadError},
    json::{as_list, as_list_mut},
    mapping::{
        Codec, Mapping,
        codecs::{DAY, LANG_STRING, REFERENCE, TEXT, object, read_rights, write_rights},
    },
    model::{Entry, Envelope, Item},
    output::{Layout, OutputFile, Unit},
};

static PROFILE: ProfileSource = ProfileSource::new("dasch-v1", include_str!("dasch-v1.json"));

pub struct V1;

impl Format for V1 {
    fn name(&self) -> &'static str {
        "dasch-v1"
    }

    fn title(&self) -> &'static str {
        "DaSCH v1 JSON"
    }
}

impl Importer for V1 {
    fn match_score(&self, outline: &Value) -> usize {
        if !outline["project"].is_object() {
            return 0;
        }
        let signs = [
            ("project", "funders"),
            ("grants", "__id"),
            ("datasets", "abstracts"),
            ("datasets", "accessConditions"),
            ("persons", "affiliation"),
        ];
        let names_schema =
            outline["$schema"].as_str().is_some_and(|schema| schema.contains("schema-metadata"));
        1 + bundle::count_signs(outline, &signs) + usize::from(names_schema)
    }

    fn split(&self, input: &Input, outline: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
        if !outline["project"].is_object() {
            return Err(ReadError::Malformed(
                "a dasch-v1 file is an object with a `project`".into(),
            ));
        }
        bundle::split(self, input, outline, emit, inline_grants)
    }
}

impl Mapper for V1 {
    fn holds(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Project | Kind::Dataset) || kind.is_agent()
    }

    fn keeps_rights_of(&self, _: Kind) -> bool {
        false
    }

    fn allows_extras(&self, _: Kind) -> bool {
        false
    }

    fn map(&self, m: &mut Mapping<'_>, entry: &mut Entry) {
        let Entry {
            id, metadata: Metadata { usage, declared, fields, .. }, links, computed, ..
        } = entry;
        // A project is known by its shortcode alone.
        m.tie("id", Some("__id"));
        m.fixed("__id", (fields.kind() != Kind::Project).then_some(id.as_str()));
        match fields {
            Fields::Project(project) => {
                m.fixed("__type", "Project");
                shared::map_bundled_project(m, Arc::make_mut(project), &mut links.datasets);
                map_project(m, Arc::make_mut(project), id);
                m.one("howToCite", &mut usage.how_to_cite, TEXT);
            }
            Fields::Dataset(dataset) => {
                m.fixed("__type", "Dataset");
                map_dataset(m, Arc::make_mut(dataset));
                // A project has no rights here, so its datasets must carry them.
                usage.access_rights = usage.access_rights.or(computed.inherited_rights);
                m.one("accessConditions", &mut usage.access_rights, ACCESS_CONDITIONS);
                m.one("howToCite", &mut usage.how_to_cite, TEXT);
                shared::map_declared(m, declared, AGENT_ATTRIBUTION, LANGUAGE);
            }
            Fields::Person(person) => {
                let person = Arc::make_mut(person);
                m.fixed("__type", "Person");
                shared::map_person(m, person, ["affiliation", "affiliations"], ADDRESS);
                m.many("authorityRefs", &mut person.authority_refs, URL);
            }
            Fields::Organization(organization) => {
                let organization = Arc::make_mut(organization);
                m.fixed("__type", "Organization");
                m.one("name", &mut organization.name, TEXT);
                m.many("alternativeNames", &mut organization.alternative_names, LANG_STRING);
                m.one("url", &mut organization.url, URL);
                m.one("address", &mut organization.address, ADDRESS);
                m.one("email", &mut organization.email, TEXT);
                m.many("authorityRefs", &mut organization.authority_refs, URL);
            }
            Fields::UmbrellaProject(_) | Fields::Collection(_) | Fields::Record(_) => {}
        }
    }
}

impl Exporter for V1 {
    fn layout(&self) -> Layout {
        Layout::Projects
    }

    fn lay_out(&self, unit: Unit) -> Vec<OutputFile> {
        let mut file = bundle::lay_out(unit);
        if let Value::Object(content) = &mut file.content {
            extract_grants(content);
        }
        vec![file]
    }
}

impl Checker for V1 {
    fn default_profile(&self) -> &'static ProfileSource {
        &PROFILE
    }
}

fn map_project(m: &mut Mapping<'_>, project: &mut Project, id: &str) {
    m.one("dataManagementPlan", &mut project.data_management_plan, object!(values::map_plan));
    m.first("contactPoint", &mut project.contact_points, REFERENCE);
    m.many("publications", &mut project.publications, PUBLICATION);
    // A grant is an entity here, and needs an id.
    let taken: Vec<_> = project.grants.iter().filter_map(|grant| grant.source_id.clone()).collect();
    let mut free_ids =
        (1..).map(|number| format!("{id}-grant-{number}")).filter(|id| !taken.contains(id));
    for grant in project.grants.iter_mut().filter(|grant| grant.source_id.is_none()) {
        grant.source_id = free_ids.next();
    }
    m.many("grants", &mut project.grants, GATHERED_GRANT);
    m.fixed("keywords", Vec::<Value>::new());
    m.fixed("datasets", Vec::<Value>::new());
}

fn map_dataset(m: &mut Mapping<'_>, dataset: &mut Dataset) {
    shared::map_dataset(m, dataset);
    m.one("dateCreated", &mut dataset.date_created, DAY);
    m.one("dateModified", &mut dataset.date_modified, DAY);
    m.one("datePublished", &mut dataset.date_published, DAY);

    let links = dataset.description_urls.drain(..).map(TextOrUrl::Url);
    let mut abstracts: Vec<_> =
        dataset.description.take().map(TextOrUrl::Text).into_iter().chain(links).collect();
    m.many("abstracts", &mut abstracts, TEXT_OR_URL);
    let mut translations = Vec::new();
    for part in abstracts {
        match part {
            TextOrUrl::Text(text) => translations.extend_from_slice(text.all()),
            TextOrUrl::Url(url) => dataset.description_urls.push(url),
        }
    }
    dataset.description = LangString::new(translations);
}

/// There is no word for an embargo, and `closed` gives nothing away.
const ACCESS_CONDITIONS: Codec<AccessRights> = Codec {
    read: read_rights,
    write: |&rights| write_rights(rights, ["open", "restricted", "closed", "closed"]),
};

const ADDRESS: Codec<Address> = object!(|m, address| {
    m.fixed("__type", "Address");
    values::map_address(m, address);
    values::fill_address(m);
});

/// Someone who is known only by name has no place here.
const AGENT_ATTRIBUTION: Codec<Attribution> = Codec {
    read: ATTRIBUTION.read,
    write: |credit| match credit.agent {
        Some(_) => (ATTRIBUTION.write)(&Attribution { name: None, ..credit.clone() }),
        None => Value::Null,
    },
};

const PUBLICATION: Codec<Publication> = Codec {
    read: |node| match node.value {
        Value::String(_) => {
            Some(Publication { text: Some(node.text()?), ..Publication::default() })
        }
        _ => node.object(map_publication),
    },
    write: |publication| Mapping::write_object(publication, map_publication),
};

fn map_publication(m: &mut Mapping<'_>, publication: &mut Publication) {
    m.one("text", &mut publication.text, TEXT);
    m.many("url", &mut publication.urls, URL);
}

/// An id that is still a string after [`inline_grants`] refers to no grant.
const GATHERED_GRANT: Codec<Grant> = Codec {
    read: |node| match node.value {
        Value::Object(_) => (GRANT.read)(node),
        _ => node.text().and_then(|_| node.dangling()),
    },
    write: GRANT.write,
};

fn grant_id(grant: &Value) -> Option<String> {
    id_of(Kind::Record, grant)
}

/// Moves the grants that the project refers to into it, and leaves their ids to mark their order.
fn inline_grants(project: &mut Item, file: &mut Map<String, Value>) {
    let grants = as_list_mut(file.get_mut("grants"));
    let original = grants.to_vec();
    let references = as_list_mut(project.json.get_mut("grants"));
    for (index, reference) in references.iter_mut().enumerate() {
        let id = reference.as_str().and_then(fonds_entity::text::clean);
        let found = original.iter().position(|grant| id.is_some() && grant_id(grant) == id);
        if let Some(found) = found {
            project.relocated.push((format!("/grants/{index}"), format!("/grants/{found}")));
            grants[found] = std::mem::replace(reference, original[found].clone());
        }
    }
}

/// The reverse of [`inline_grants`].
fn extract_grants(file: &mut Map<String, Value>) {
    let mut relocated: Vec<(Value, Value)> = Vec::new();
    let references = file.get_mut("project").and_then(|project| project.get_mut("grants"));
    for reference in as_list_mut(references) {
        if let Some(id) = reference.get("__id").cloned() {
            let grant = std::mem::replace(reference, id.clone());
            if relocated.iter().all(|(other, _)| *other != id) {
                relocated.push((id, grant));
            }
        }
    }
    let kept = file.get("grants").filter(|kept| !kept.is_null()).cloned();
    let mut grants = Vec::new();
    for slot in kept.iter().flat_map(as_list) {
        let id = slot.get("__id").unwrap_or(slot);
        match relocated.iter().position(|(other, _)| other == id) {
            Some(index) => grants.push(relocated.remove(index).1),
            None if !slot.is_string() => grants.push(slot.clone()),
            None => {}
        }
    }
    grants.extend(relocated.into_iter().map(|(_, grant)| grant));
    let was_single = kept.as_ref().is_some_and(|kept| !kept.is_array());
    match &grants[..] {
        [] if kept.is_none() => None,
        [only] if was_single => file.insert("grants".to_owned(), only.clone()),
        _ => file.insert("grants".to_owned(), grants.into()),
    };
}
