//! Gives vocabularies and URIs their one spelling, whichever way the values came in.

use std::sync::Arc;

use super::{Catalogued, Dataset, Fields, Metadata, Project, Record};
use crate::{
    text::respell,
    values::{
        Attribution, Distribution, Language, License, Party, RelatedDocument, Spatial, TextOrUrl,
        Url,
    },
};

const BASES_OF_SCHEME: [&str; 2] = ["Reference Collection", "Community Collection"];
const PROGRESS: [&str; 4] = ["In planning", "Ongoing", "On hold", "Finished"];

impl Metadata {
    pub fn normalize(&mut self) {
        self.identity.extras.take_if(|extras| extras.as_object().is_some_and(|all| all.is_empty()));
        let declared = &mut self.declared;
        declared.licenses.retain(|license| *license != License::default());
        declared.licenses.iter_mut().for_each(License::normalize);
        declared.languages.retain(|language| *language != Language::default());
        declared.languages.iter_mut().for_each(Language::normalize);
        declared.attributions.retain(|credit| *credit != Attribution::default());
        declared.type_of_data.iter_mut().for_each(|term| respell(term, &Record::TYPES_OF_DATA));

        match &mut self.fields {
            Fields::UmbrellaProject(umbrella) => links(&mut Arc::make_mut(umbrella).url),
            Fields::Project(project) => normalize_project(Arc::make_mut(project)),
            Fields::Dataset(dataset) => {
                let dataset = Arc::make_mut(dataset);
                dataset.progress.iter_mut().for_each(|term| respell(term, &PROGRESS));
                links(dataset.urls.iter_mut().chain(dataset.description_urls.iter_mut()));
                links(dataset.additional.iter_mut().filter_map(TextOrUrl::link_mut));
                links(&mut dataset.distribution);
                normalize_offering(dataset);
                normalize_references(&mut dataset.catalogued);
            }
            Fields::Collection(collection) => {
                let collection = Arc::make_mut(collection);
                collection.group.normalize();
                let related = collection
                    .entity_relationships
                    .iter_mut()
                    .flat_map(|link| link.agents.iter_mut());
                related.chain(&mut collection.creator).for_each(Party::normalize);
                collection.has_access_restrictions.take_if(|is_restricted| !*is_restricted);
                collection.capabilities.max_length.take_if(|length| *length == -1);
                collection
                    .basis_of_scheme
                    .iter_mut()
                    .for_each(|term| respell(term, &BASES_OF_SCHEME));
                let texts =
                    collection.description.iter_mut().chain(collection.additional.iter_mut());
                links(texts.filter_map(TextOrUrl::link_mut));
                links(collection.urls.iter_mut().chain(&mut collection.distribution));
            }
            Fields::Record(record) => {
                let record = Arc::make_mut(record);
                record.license.take_if(|license| *license == License::default());
                record.license.iter_mut().for_each(License::normalize);
                record
                    .file
                    .iter_mut()
                    .flat_map(|file| &mut file.media_type)
                    .for_each(|text| media_type(text));
                record.attributions.retain(|credit| *credit != Attribution::default());
                record
                    .type_of_data
                    .iter_mut()
                    .for_each(|term| respell(term, &Record::TYPES_OF_DATA));
            }
            Fields::Person(person) => links(Arc::make_mut(person).authority_refs.iter_mut()),
            Fields::Organization(organization) => {
                let organization = Arc::make_mut(organization);
                links(organization.authority_refs.iter_mut().chain(&mut organization.url));
            }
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

fn normalize_offering(Dataset { offering, date_published, date_modified, .. }: &mut Dataset) {
    for (text, date) in
        [(&mut offering.issued, date_published), (&mut offering.modified, date_modified)]
    {
        if let Some(read) = text.as_deref().and_then(|text| text.parse().ok()) {
            (*text, *date) = (None, Some(read));
        }
    }
    offering.spatial.take_if(|spatial| *spatial == Spatial::default());
    offering.distributions.retain(|one| *one != Distribution::default());
    for one in offering.distributions.iter_mut() {
        one.distribution_type.iter_mut().for_each(|term| respell(term, &Distribution::TYPES));
        one.media_type
            .iter_mut()
            .chain(&mut one.described_by_type)
            .for_each(|text| media_type(text));
    }
    offering.described_by_type.iter_mut().for_each(|text| media_type(text));
    offering.accrual_periodicity.iter_mut().for_each(|term| respell(term, &["irregular"]));
}

fn normalize_references(catalogued: &mut Catalogued) {
    let categories = catalogued.references.iter_mut().flat_map(|document| &mut document.category);
    categories.for_each(|term| respell(term, &RelatedDocument::CATEGORIES));
}

/// Its parameters keep their case.
fn media_type(text: &mut str) {
    let end = text.find(';').unwrap_or(text.len());
    if text[..end].contains('/') {
        text[..end].make_ascii_lowercase();
    }
}

fn normalize_project(project: &mut Project) {
    normalize_references(&mut project.catalogued);
    project.shortcode = project.shortcode.take().map(Project::proper_shortcode);
    let texts = project.disciplines.iter_mut().chain(project.temporal_coverage.iter_mut());
    links(texts.filter_map(TextOrUrl::link_mut));
    links(
        project
            .spatial_coverage
            .iter_mut()
            .chain(&mut project.url)
            .chain(&mut project.secondary_url),
    );
    links(project.documentation_material.iter_mut().chain(project.additional_material.iter_mut()));
    links(project.publications.iter_mut().flat_map(|publication| publication.urls.iter_mut()));
    links(project.grants.iter_mut().flat_map(|grant| &mut grant.url));
    links(project.data_management_plan.iter_mut().flat_map(|plan| &mut plan.url));
}

fn links<'a>(urls: impl IntoIterator<Item = &'a mut Url>) {
    urls.into_iter().for_each(Url::normalize);
}
