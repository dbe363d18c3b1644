//! Gives vocabularies and URIs their one spelling, whichever way the values came in.
//!
//! Each pattern here names every field, without `..`, so a new field does not compile until it has
//! been considered. `field: _` says that it is stored as it came.

use std::sync::Arc;

use super::{
    Catalogued, Collection, Dataset, Declared, Fields, Identity, Institution, Metadata,
    ObjectGroup, Offering, Organization, Person, Project, Record, UmbrellaProject, Usage,
};
use crate::{
    text::respell,
    values::{
        Attribution, Dating, Distribution, Language, License, List, Party, Place, RelatedDocument,
        RightsStatement, Spatial, TextOrUrl, Url,
    },
};

const BASES_OF_SCHEME: [&str; 2] = ["Reference Collection", "Community Collection"];
const PROGRESS: [&str; 4] = ["In planning", "Ongoing", "On hold", "Finished"];
const UNSTATED: [&str; 5] =
    ["other", "knownAndWithheld", "unspecified", "unknown", "notApplicable"];
const BASE_TYPES: [&str; 3] = ["MaterialEntity", "InformationArtifact", "AbstractionConcept"];
const SYSTEMS: [&str; 7] = [
    "Arctos",
    "Axiell EMu",
    "DINA",
    "Diversity Workbench/Collection",
    "Earthcape",
    "JACQ",
    "Specify",
];

impl Metadata {
    pub fn normalize(&mut self) {
        let Self { identity, usage, declared, fields } = self;
        let Identity { extras, pid: _, source_version: _ } = identity;
        let Usage { how_to_cite: _, access_rights: _, embargo_until: _ } = usage;
        extras.take_if(|extras| extras.as_object().is_some_and(|all| all.is_empty()));
        normalize_declared(declared);
        match fields {
            Fields::UmbrellaProject(own) => normalize_umbrella_project(Arc::make_mut(own)),
            Fields::Project(own) => normalize_project(Arc::make_mut(own)),
            Fields::Dataset(own) => normalize_dataset(Arc::make_mut(own)),
            Fields::Collection(own) => normalize_collection(Arc::make_mut(own)),
            Fields::Record(own) => normalize_record(Arc::make_mut(own)),
            Fields::Person(own) => normalize_person(Arc::make_mut(own)),
            Fields::Organization(own) => normalize_organization(Arc::make_mut(own)),
        }
    }
}

impl Project {
    /// Four hexadecimal digits are in capitals. Other codes stay as they are.
    pub fn proper_shortcode(mut code: String) -> String {
        if code.len() == 4 && code.bytes().all(|b| b.is_ascii_hexdigit()) {
            code.make_ascii_uppercase();
        }
        code
    }
}

fn normalize_declared(declared: &mut Declared) {
    let Declared { licenses, languages, attributions, type_of_data, copyright: _ } = declared;
    licenses.retain(|license| *license != License::default());
    licenses.iter_mut().for_each(License::normalize);
    normalize_languages(languages);
    attributions.retain(|credit| *credit != Attribution::default());
    type_of_data.iter_mut().for_each(|term| respell(term, &Record::TYPES_OF_DATA));
}

fn normalize_languages(languages: &mut List<Language>) {
    languages.retain(|language| *language != Language::default());
    languages.iter_mut().for_each(Language::normalize);
}

fn normalize_described(
    dating: &mut Option<Dating>,
    places: &mut List<Place>,
    statement: &mut Option<RightsStatement>,
) {
    dating.take_if(|dating| *dating == Dating::default());
    dating.iter_mut().for_each(Dating::normalize);
    places.retain(|place| *place != Place::default());
    statement.take_if(|statement| *statement == RightsStatement::default());
}

fn normalize_umbrella_project(umbrella: &mut UmbrellaProject) {
    #[rustfmt::skip]
    let UmbrellaProject {
        url,
        name: _, description: _, alternative_names: _, contact_points: _, institutional_partners: _,
    } = umbrella;
    links(url);
}

fn normalize_project(project: &mut Project) {
    #[rustfmt::skip]
    let Project {
        catalogued, shortcode, disciplines, temporal_coverage, spatial_coverage, url, secondary_url,
        documentation_material, additional_material, publications, grants, data_management_plan,
        name: _, official_name: _, alternative_names: _, status: _, teaser_text: _, description: _,
        r#abstract: _, start_date: _, end_date: _, data_publication_year: _, keywords: _,
        funders: _, funding_note: _, contact_points: _, provenance: _, image_credit: _, iri: _,
        json_ld_context: _, participating_organizations: _,
    } = project;
    normalize_catalogued(catalogued);
    *shortcode = shortcode.take().map(Project::proper_shortcode);
    let texts = disciplines.iter_mut().chain(temporal_coverage.iter_mut());
    links(texts.filter_map(TextOrUrl::link_mut));
    links(spatial_coverage.iter_mut().chain(url).chain(secondary_url));
    links(documentation_material.iter_mut().chain(additional_material.iter_mut()));
    links(publications.iter_mut().flat_map(|publication| publication.urls.iter_mut()));
    links(grants.iter_mut().flat_map(|grant| &mut grant.url));
    links(data_management_plan.iter_mut().flat_map(|plan| &mut plan.url));
}

fn normalize_dataset(dataset: &mut Dataset) {
    #[rustfmt::skip]
    let Dataset {
        progress, urls, description_urls, additional, distribution, date_published, date_modified,
        offering, catalogued, dating, places, identifiers, rights_statement,
        title: _, alternative_titles: _, description: _, keywords: _, date_created: _,
    } = dataset;
    normalize_described(dating, places, rights_statement);
    identifiers.retain(|identifier| !identifier.value.is_empty());
    progress.iter_mut().for_each(|term| respell(term, &PROGRESS));
    links(urls.iter_mut().chain(description_urls.iter_mut()).chain(distribution));
    links(additional.iter_mut().filter_map(TextOrUrl::link_mut));
    normalize_catalogued(catalogued);

    #[rustfmt::skip]
    let Offering {
        issued, modified, spatial, distributions, described_by_type, accrual_periodicity,
        publishers: _, temporal: _, themes: _, is_part_of: _, doi_name: _, landing_page: _,
        rights: _, data_quality: _, bureau_codes: _, program_codes: _, primary_it_investment_uii: _,
        system_of_records: _,
    } = offering;
    for (text, date) in [(issued, date_published), (modified, date_modified)] {
        if let Some(read) = text.as_deref().and_then(|text| text.parse().ok()) {
            (*text, *date) = (None, Some(read));
        }
    }
    spatial.take_if(|spatial| *spatial == Spatial::default());
    distributions.retain(|one| *one != Distribution::default());
    for one in distributions.iter_mut() {
        one.distribution_type.iter_mut().for_each(|term| respell(term, &Distribution::TYPES));
        one.media_type
            .iter_mut()
            .chain(&mut one.described_by_type)
            .for_each(|text| media_type(text));
    }
    described_by_type.iter_mut().for_each(|text| media_type(text));
    accrual_periodicity.iter_mut().for_each(|term| respell(term, &["irregular"]));
}

fn normalize_catalogued(catalogued: &mut Catalogued) {
    #[rustfmt::skip]
    let Catalogued {
        references,
        identifier: _, identifier_schema: _, short_name: _, access_level: _, access_restriction: _,
        contacts: _, conforms_to: _, described_by: _,
    } = catalogued;
    let categories = references.iter_mut().flat_map(|document| &mut document.category);
    categories.for_each(|term| respell(term, &RelatedDocument::CATEGORIES));
}

fn normalize_collection(collection: &mut Collection) {
    #[rustfmt::skip]
    let Collection {
        group, entity_relationships, creator, has_access_restrictions, capabilities,
        basis_of_scheme, description, additional, urls, distribution, dating, places,
        rights_statement,
        name: _, alternative_names: _, keywords: _, provenance: _, date_created: _,
        date_modified: _, date_published: _, rule: _, frozen: _, ownership: _, model_type: _,
        descriptive_metadata: _, description_ontology: _, fdo_type: _, content_url: _, countries: _,
    } = collection;
    normalize_described(dating, places, rights_statement);
    normalize_object_group(group);
    let related = entity_relationships.iter_mut().flat_map(|link| link.agents.iter_mut());
    related.chain(creator).for_each(Party::normalize);
    has_access_restrictions.take_if(|is_restricted| !*is_restricted);
    capabilities.max_length.take_if(|length| *length == -1);
    basis_of_scheme.iter_mut().for_each(|term| respell(term, &BASES_OF_SCHEME));
    links(description.iter_mut().chain(additional.iter_mut()).filter_map(TextOrUrl::link_mut));
    links(urls.iter_mut().chain(distribution));
}

fn normalize_object_group(group: &mut ObjectGroup) {
    #[rustfmt::skip]
    let ObjectGroup {
        base_types, management_systems,
        facility: _, collection_types: _, discipline: _,
        disciplines: _, classifications: _, measurements: _, identifiers: _, references: _,
        units: _, person_roles: _, resource_relationships: _, record_identifiers: _,
        record_roles: _, record_extras: _, registration: _,
    } = group;
    for term in base_types.iter_mut() {
        if term.eq_ignore_ascii_case("InformationArtefact") {
            "InformationArtifact".clone_into(term);
        }
        respell(term, &[&BASE_TYPES[..], &UNSTATED].concat());
    }
    for term in management_systems.iter_mut() {
        respell(term, &[&SYSTEMS[..], &UNSTATED].concat());
    }
}

fn normalize_record(record: &mut Record) {
    #[rustfmt::skip]
    let Record {
        license, file, attributions, type_of_data, dating, places, identifiers, languages,
        rights_statement,
        label: _, description: _, keywords: _, publisher: _, copyright: _, provenance: _,
        date_created: _, date_modified: _, date_published: _, size: _, audience: _,
    } = record;
    normalize_described(dating, places, rights_statement);
    identifiers.retain(|identifier| !identifier.value.is_empty());
    normalize_languages(languages);
    license.take_if(|license| *license == License::default());
    license.iter_mut().for_each(License::normalize);
    file.iter_mut().flat_map(|file| &mut file.media_type).for_each(|text| media_type(text));
    attributions.retain(|credit| *credit != Attribution::default());
    type_of_data.iter_mut().for_each(|term| respell(term, &Record::TYPES_OF_DATA));
}

fn normalize_person(person: &mut Person) {
    #[rustfmt::skip]
    let Person {
        authority_refs,
        given_names: _, family_names: _, job_titles: _, affiliations: _, address: _, email: _,
        secondary_email: _,
    } = person;
    links(authority_refs.iter_mut());
}

fn normalize_organization(organization: &mut Organization) {
    #[rustfmt::skip]
    let Organization {
        authority_refs, url, institution,
        name: _, alternative_names: _, parent: _, address: _, email: _,
    } = organization;
    #[rustfmt::skip]
    let Institution {
        unit_type: _, identifiers: _, further_addresses: _, person_roles: _,
    } = institution;
    links(authority_refs.iter_mut().chain(url));
}

/// Its parameters keep their case.
fn media_type(text: &mut str) {
    let end = text.find(';').unwrap_or(text.len());
    if text[..end].contains('/') {
        text[..end].make_ascii_lowercase();
    }
}

fn links<'a>(urls: impl IntoIterator<Item = &'a mut Url>) {
    urls.into_iter().for_each(Url::normalize);
}
