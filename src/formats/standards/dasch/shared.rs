//! The fields that several of DaSCH's versions have in the same place.

use fonds_entity::{
    metadata::{Dataset, Declared, Person, Project},
    values::{Address, Attribution, Language, TextOrUrl, Url},
};

use super::values::{LICENSE, STATUS, TEXT_OR_URL, URL};
use crate::formats::mapping::{
    Codec, Mapping,
    codecs::{DAY, LANG_STRING, REFERENCE, TEXT},
};

/// In all three versions, which differ in how they write a link.
pub fn map_project(
    m: &mut Mapping<'_>,
    project: &mut Project,
    url: Codec<Url>,
    text_or_url: Codec<TextOrUrl>,
) {
    m.one("shortcode", &mut project.shortcode, TEXT);
    m.one("name", &mut project.name, TEXT);
    m.many("alternativeNames", &mut project.alternative_names, LANG_STRING);
    m.one("status", &mut project.status, STATUS);
    m.one("description", &mut project.description, LANG_STRING);
    m.one("startDate", &mut project.start_date, DAY);
    m.one("endDate", &mut project.end_date, DAY);
    m.many("keywords", &mut project.keywords, LANG_STRING);
    m.many("disciplines", &mut project.disciplines, text_or_url);
    m.many("temporalCoverage", &mut project.temporal_coverage, text_or_url);
    m.many("spatialCoverage", &mut project.spatial_coverage, url);
}

/// In `dasch` and `dasch-v1`.
pub fn map_bundled_project(m: &mut Mapping<'_>, project: &mut Project, datasets: &mut Vec<String>) {
    map_project(m, project, URL, TEXT_OR_URL);
    m.one("teaserText", &mut project.teaser_text, TEXT);
    m.one("url", &mut project.url, URL);
    m.one("secondaryURL", &mut project.secondary_url, URL);
    m.many("funders", &mut project.funders, REFERENCE);
    m.many("datasets", datasets, TEXT);
}

/// In `dasch` and `dasch-v2`.
pub fn map_project_details(m: &mut Mapping<'_>, project: &mut Project, url: Codec<Url>) {
    m.one("officialName", &mut project.official_name, TEXT);
    m.one("abstract", &mut project.r#abstract, LANG_STRING);
    m.one("dataPublicationYear", &mut project.data_publication_year, TEXT);
    m.one("provenance", &mut project.provenance, TEXT);
    m.many("documentationMaterial", &mut project.documentation_material, url);
    m.many("additionalMaterial", &mut project.additional_material, url);
    m.one("imageCredit", &mut project.image_credit, TEXT);
}

/// In `dasch` and `dasch-v1`.
pub fn map_dataset(m: &mut Mapping<'_>, dataset: &mut Dataset) {
    m.one("title", &mut dataset.title, TEXT);
    m.many("alternativeTitles", &mut dataset.alternative_titles, LANG_STRING);
    m.one("status", &mut dataset.progress, TEXT);
    m.one("distribution", &mut dataset.distribution, URL);
    m.many("urls", &mut dataset.urls, URL);
    m.many("additional", &mut dataset.additional, TEXT_OR_URL);
}

/// In `dasch` and `dasch-v1`, which has no `copyright`.
pub fn map_declared(
    m: &mut Mapping<'_>,
    declared: &mut Declared,
    credit: Codec<Attribution>,
    language: Codec<Language>,
) {
    m.many("typeOfData", &mut declared.type_of_data, TEXT);
    m.many("licenses", &mut declared.licenses, LICENSE);
    m.many("attributions", &mut declared.attributions, credit);
    m.many("languages", &mut declared.languages, language);
}

/// In all three versions, with the key that each has for affiliations first.
pub fn map_person(
    m: &mut Mapping<'_>,
    person: &mut Person,
    [own, other]: [&'static str; 2],
    address: Codec<Address>,
) {
    m.many("givenNames", &mut person.given_names, TEXT);
    m.many("familyNames", &mut person.family_names, TEXT);
    m.many("jobTitles", &mut person.job_titles, TEXT);
    let affiliations = m.spelled(own, &[other]);
    m.many(affiliations, &mut person.affiliations, REFERENCE);
    m.one("address", &mut person.address, address);
    m.one("email", &mut person.email, TEXT);
    m.one("secondaryEmail", &mut person.secondary_email, TEXT);
}
