//! The texts by which an entity is found. Links and e-mail addresses are not among them, since
//! some callers may not see those.
//!
//! Each pattern here names every field, without `..`, so a new field does not compile until it has
//! been considered. `field: _` says that it is not searched, or is one of the names and keywords
//! that `derived.rs` gives, or of the values that `described.rs` gives.

use std::borrow::Cow;

use Prominence::{Description, Keyword, Name};

use super::{
    Catalogued, Collection, Dataset, Declared, Fields, Identity, Institution, Metadata,
    ObjectGroup, Offering, Organization, Person, Project, Record, UmbrellaProject, Usage,
};
use crate::{
    html::plain_text,
    values::{Attribution, LangString, Language, Spatial, TextOrUrl},
};

/// How much a text says about what an entity is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prominence {
    Name,
    Keyword,
    Description,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Passage<'a> {
    pub prominence: Prominence,
    pub text: Cow<'a, str>,
    pub lang: Option<&'a str>,
}

struct Passages<'a>(Vec<Passage<'a>>, Prominence);

impl<'a> Passages<'a> {
    fn of(&mut self, prominence: Prominence) -> &mut Self {
        self.1 = prominence;
        self
    }

    fn add(&mut self, text: Cow<'a, str>, lang: Option<&'a str>) {
        let is_repeat = |other: &Passage<'_>| other.prominence == self.1 && other.text == text;
        // A label is also the display name, and comes right before it.
        if !self.0.iter().rev().take(16).any(is_repeat) {
            self.0.push(Passage { prominence: self.1, text, lang });
        }
    }

    fn plain(&mut self, texts: impl IntoIterator<Item = &'a String>) -> &mut Self {
        texts.into_iter().for_each(|text| self.add(text.into(), None));
        self
    }

    fn translated(&mut self, texts: impl IntoIterator<Item = &'a LangString>) -> &mut Self {
        for text in texts.into_iter().flat_map(LangString::all) {
            self.add((&text.value).into(), Some(&text.lang));
        }
        self
    }

    fn mixed(&mut self, values: &'a [TextOrUrl]) -> &mut Self {
        for value in values {
            match value {
                TextOrUrl::Text(text) => self.translated([text]),
                TextOrUrl::Url(link) => self.plain(&link.text),
            };
        }
        self
    }

    fn umbrella_project(&mut self, umbrella: &'a UmbrellaProject) {
        #[rustfmt::skip]
        let UmbrellaProject {
            description,
            name: _, url: _, alternative_names: _, contact_points: _, institutional_partners: _,
        } = umbrella;
        self.translated(description);
    }

    fn project(&mut self, project: &'a Project) {
        #[rustfmt::skip]
        let Project {
            description, r#abstract, teaser_text, provenance, publications, grants, disciplines,
            temporal_coverage, spatial_coverage, official_name, shortcode, catalogued,
            name: _, alternative_names: _, status: _, start_date: _, end_date: _,
            data_publication_year: _, url: _, secondary_url: _, keywords: _,
            data_management_plan: _, funders: _, funding_note: _, contact_points: _,
            documentation_material: _, additional_material: _, image_credit: _, iri: _,
            json_ld_context: _, participating_organizations: _,
        } = project;
        self.translated(description)
            .translated(r#abstract)
            .plain([teaser_text, provenance].into_iter().flatten())
            .plain(publications.iter().flat_map(|publication| &publication.text))
            .plain(grants.iter().flat_map(|grant| [&grant.name, &grant.number]).flatten())
            .of(Keyword)
            .mixed(disciplines)
            .mixed(temporal_coverage)
            .plain(spatial_coverage.iter().flat_map(|place| &place.text))
            .of(Name)
            .plain([official_name, shortcode].into_iter().flatten())
            .catalogued(catalogued);
    }

    fn dataset(&mut self, dataset: &'a Dataset) {
        #[rustfmt::skip]
        let Dataset {
            description, additional, offering, catalogued,
            title: _, alternative_titles: _, description_urls: _, keywords: _, progress: _,
            date_created: _, date_modified: _, date_published: _, distribution: _, urls: _,
            dating: _, places: _, identifiers: _, rights_statement: _,
        } = dataset;
        #[rustfmt::skip]
        let Offering {
            distributions, themes, spatial,
            publishers: _, issued: _, modified: _, accrual_periodicity: _, temporal: _,
            is_part_of: _, doi_name: _, landing_page: _, described_by_type: _, rights: _,
            data_quality: _, bureau_codes: _, program_codes: _, primary_it_investment_uii: _,
            system_of_records: _,
        } = offering;
        self.translated(description)
            .mixed(additional)
            .plain(distributions.iter().flat_map(|one| [&one.title, &one.description]).flatten())
            .of(Keyword)
            .plain(themes.iter())
            .plain(spatial.iter().filter_map(Spatial::place_name))
            .catalogued(catalogued);
    }

    fn catalogued(&mut self, catalogued: &'a Catalogued) {
        #[rustfmt::skip]
        let Catalogued {
            short_name,
            identifier: _, identifier_schema: _, access_level: _, access_restriction: _,
            contacts: _, references: _, conforms_to: _, described_by: _,
        } = catalogued;
        self.of(Name).plain(short_name);
    }

    fn collection(&mut self, collection: &'a Collection) {
        #[rustfmt::skip]
        let Collection {
            description, additional, provenance, group,
            name: _, alternative_names: _, keywords: _, date_created: _, date_modified: _,
            date_published: _, distribution: _, urls: _, rule: _, capabilities: _, frozen: _,
            has_access_restrictions: _, ownership: _, model_type: _, descriptive_metadata: _,
            description_ontology: _, fdo_type: _, basis_of_scheme: _, content_url: _, creator: _,
            countries: _, entity_relationships: _, dating: _, places: _, rights_statement: _,
        } = collection;
        #[rustfmt::skip]
        let ObjectGroup {
            measurements, discipline, disciplines, classifications,
            facility: _, base_types: _, management_systems: _, collection_types: _, identifiers: _,
            references: _, units: _, person_roles: _, resource_relationships: _,
            record_identifiers: _, record_roles: _, record_extras: _, registration: _,
        } = group;
        self.mixed(description)
            .mixed(additional)
            .plain(provenance)
            .plain(measurements.iter().flat_map(|fact| &fact.text))
            .of(Keyword)
            .plain(discipline.iter())
            .plain(disciplines.iter().chain(classifications.iter()).flat_map(|class| &class.name));
    }

    fn record(&mut self, record: &'a Record) {
        #[rustfmt::skip]
        let Record {
            description, provenance, attributions, languages,
            label: _, keywords: _, type_of_data: _, publisher: _, license: _, copyright: _,
            date_created: _, date_modified: _, date_published: _, size: _, audience: _, file: _,
            dating: _, places: _, identifiers: _, rights_statement: _,
        } = record;
        self.translated(description).plain(provenance).credits(attributions);
        for names in languages.iter().filter_map(Language::names) {
            names.all().iter().for_each(|name| self.add(name.value.clone().into(), None));
        }
    }

    fn described(&mut self, metadata: &'a Metadata) {
        self.of(Description).plain(metadata.declared_dating().map(|dating| &dating.text));
        // A date with a time of day is a program's, and nobody types it.
        let exact = metadata.declared_dating().is_none().then(|| metadata.dating()).flatten();
        if let Some(dating) = exact.filter(|dating| !dating.text.contains('T')) {
            self.add(dating.into_owned().text.into(), None);
        }
        self.plain(metadata.rights_statement().and_then(|statement| statement.text.as_ref()))
            .of(Keyword)
            .plain(metadata.places().iter().flat_map(|place| &place.name));
        metadata.local_identifiers().for_each(|(_, value)| self.add(value.into(), None));
    }

    fn person(&mut self, person: &'a Person) {
        #[rustfmt::skip]
        let Person {
            job_titles,
            given_names: _, family_names: _, affiliations: _, address: _, email: _,
            secondary_email: _, authority_refs: _,
        } = person;
        self.plain(job_titles.iter());
    }

    fn organization(&mut self, organization: &'a Organization) {
        #[rustfmt::skip]
        let Organization {
            address, institution,
            name: _, alternative_names: _, parent: _, url: _, email: _, authority_refs: _,
        } = organization;
        #[rustfmt::skip]
        let Institution {
            unit_type: _, identifiers: _, further_addresses: _, person_roles: _,
        } = institution;
        let lines = address.iter().flat_map(|own| [&own.street, &own.locality, &own.country]);
        self.plain(lines.flatten());
    }

    fn credits(&mut self, attributions: &'a [Attribution]) {
        self.of(Description).plain(attributions.iter().flat_map(|credit| &credit.name));
    }
}

impl Metadata {
    /// The most prominent first.
    pub fn passages(&self) -> Vec<Passage<'_>> {
        let Self { identity, usage, declared, fields } = self;
        let Identity { pid: _, source_version: _, extras: _ } = identity;
        let Usage { how_to_cite: _, access_rights: _, embargo_until: _ } = usage;
        #[rustfmt::skip]
        let Declared {
            attributions,
            licenses: _, copyright: _, type_of_data: _, languages: _,
        } = declared;
        let mut all = Passages(Vec::new(), Name);
        all.translated(self.other_names());
        self.name().into_iter().for_each(|name| all.add(name, None));
        all.of(Keyword).translated(self.keywords()).of(Description);
        match fields {
            Fields::UmbrellaProject(umbrella) => all.umbrella_project(umbrella),
            Fields::Project(project) => all.project(project),
            Fields::Dataset(dataset) => all.dataset(dataset),
            Fields::Collection(collection) => all.collection(collection),
            Fields::Record(record) => all.record(record),
            Fields::Person(person) => all.person(person),
            Fields::Organization(organization) => all.organization(organization),
        }
        if !matches!(fields, Fields::Record(_)) {
            all.credits(attributions);
        }
        all.described(self);
        let (mut links, name) = (self.withheld_links(), self.name());
        links.extend(self.links().map(|link| link.trim().to_owned()));
        all.0.retain(|one| !links.contains(one.text.trim()) || Some(&one.text) == name.as_ref());
        for passage in &mut all.0 {
            if let Cow::Owned(plain) = plain_text(&passage.text) {
                passage.text = plain.into();
            }
        }
        all.0.sort_by_key(|passage| passage.prominence);
        all.0
    }
}
