//! What can be asked of any entity's metadata, whatever its kind calls it.
//!
//! The patterns in `References` name every field, without `..`, so a new field does not compile until
//! it has been considered here. Add a reference to an agent there and to `redirect` in `rewrite.rs`.
//! Add a name, a keyword, a date or a value that rolls up to its function on `Metadata`.

use std::borrow::Cow;

use super::{
    Catalogued, Collection, Contribution, Dataset, Declared, Fields, Identity, Institution,
    Metadata, ObjectGroup, Offering, Organization, Person, Project, Record, UmbrellaProject, Usage,
};
use crate::{
    Kind,
    values::{Attribution, Date, LangString, Reference},
};

/// The way in which an entity refers to a person or organization.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ReferenceKind {
    Attribution,
    Contact,
    Funder,
    Partner,
    Affiliation,
    Publisher,
    Facility,
}

impl ReferenceKind {
    pub const ALL: [Self; 7] = [
        Self::Attribution,
        Self::Contact,
        Self::Funder,
        Self::Partner,
        Self::Affiliation,
        Self::Publisher,
        Self::Facility,
    ];

    /// The name in the database and in messages.
    pub fn code(self) -> &'static str {
        match self {
            Self::Attribution => "attribution",
            Self::Contact => "contact",
            Self::Funder => "funder",
            Self::Partner => "partner",
            Self::Affiliation => "affiliation",
            Self::Publisher => "publisher",
            Self::Facility => "facility",
        }
    }

    pub fn accepts(self, kind: Kind) -> bool {
        kind == Kind::Organization
            || (kind == Kind::Person
                && matches!(self, Self::Attribution | Self::Contact | Self::Funder))
    }

    /// What it accepts, in words.
    pub fn target(self) -> &'static str {
        if self.accepts(Kind::Person) { "person or organization" } else { "organization" }
    }
}

impl Metadata {
    /// The display name. A draft may lack one.
    pub fn name(&self) -> Option<Cow<'_, str>> {
        let name = match &self.fields {
            Fields::UmbrellaProject(umbrella) => umbrella.name.as_deref(),
            Fields::Project(project) => project.name.as_deref(),
            Fields::Dataset(dataset) => return dataset.plain_title(),
            Fields::Collection(collection) => collection.name.as_deref(),
            Fields::Record(record) => record.label.as_ref().map(|label| label.pick([])),
            Fields::Organization(organization) => organization.name.as_deref(),
            Fields::Person(person) => {
                let names = person.given_names.iter().chain(person.family_names.iter());
                let name = Vec::from_iter(names.map(String::as_str)).join(" ");
                return (!name.is_empty()).then_some(Cow::Owned(name));
            }
        };
        name.map(Cow::Borrowed)
    }

    /// Its names in other languages, and those that it also goes by.
    pub fn other_names(&self) -> &[LangString] {
        match &self.fields {
            Fields::UmbrellaProject(umbrella) => &umbrella.alternative_names,
            Fields::Project(project) => &project.alternative_names,
            Fields::Dataset(dataset) => &dataset.alternative_titles,
            Fields::Collection(collection) => &collection.alternative_names,
            Fields::Record(record) => record.label.as_slice(),
            Fields::Organization(organization) => &organization.alternative_names,
            Fields::Person(_) => &[],
        }
    }

    pub fn keywords(&self) -> &[LangString] {
        match &self.fields {
            Fields::Project(project) => &project.keywords,
            Fields::Dataset(dataset) => &dataset.keywords,
            Fields::Collection(collection) => &collection.keywords,
            Fields::Record(record) => &record.keywords,
            _ => &[],
        }
    }

    /// When a project began, or anything else was made. A dataset that does not say goes by its
    /// publication, else by its last change, since data catalogs have only those dates.
    pub fn date(&self) -> Option<&Date> {
        match &self.fields {
            Fields::Project(project) => project.start_date.as_ref(),
            Fields::Dataset(own) => own
                .date_created
                .as_ref()
                .or(own.date_published.as_ref())
                .or(own.date_modified.as_ref()),
            Fields::Collection(collection) => collection.date_created.as_ref(),
            Fields::Record(record) => record.date_created.as_ref(),
            _ => None,
        }
    }

    /// The values that roll up into whatever contains this entity.
    pub fn contribution(&self) -> Contribution<'_> {
        match &self.fields {
            Fields::Record(record) => Contribution {
                licenses: record.license.as_slice(),
                copyright: record.copyright.as_slice(),
                attributions: &record.attributions,
                type_of_data: record.type_of_data.as_slice(),
                languages: &record.languages,
            },
            _ => Contribution {
                licenses: &self.declared.licenses,
                copyright: &self.declared.copyright,
                attributions: &self.declared.attributions,
                type_of_data: &self.declared.type_of_data,
                languages: &self.declared.languages,
            },
        }
    }

    /// Every person and organization that it refers to.
    pub fn references(&self) -> Vec<(ReferenceKind, &str)> {
        let Self { identity, usage, declared, fields } = self;
        let Identity { pid: _, source_version: _, extras: _ } = identity;
        let Usage { how_to_cite: _, access_rights: _, embargo_until: _ } = usage;
        #[rustfmt::skip]
        let Declared {
            attributions,
            licenses: _, copyright: _, type_of_data: _, languages: _,
        } = declared;
        let mut all = References::default();
        if !matches!(fields, Fields::Record(_)) {
            all.credits(attributions);
        }
        match fields {
            Fields::UmbrellaProject(umbrella) => all.umbrella_project(umbrella),
            Fields::Project(project) => all.project(project),
            Fields::Dataset(dataset) => all.dataset(dataset),
            Fields::Collection(collection) => all.collection(collection),
            Fields::Record(record) => all.record(record),
            Fields::Person(person) => all.person(person),
            Fields::Organization(organization) => all.organization(organization),
        }
        all.0
    }
}

#[derive(Default)]
struct References<'a>(Vec<(ReferenceKind, &'a str)>);

impl<'a> References<'a> {
    fn add(&mut self, reference_kind: ReferenceKind, ids: impl IntoIterator<Item = &'a Reference>) {
        self.0.extend(ids.into_iter().map(|id| (reference_kind, id.as_str())));
    }

    fn credits(&mut self, attributions: &'a [Attribution]) {
        self.add(ReferenceKind::Attribution, attributions.iter().flat_map(|credit| &credit.agent));
    }

    fn umbrella_project(&mut self, umbrella: &'a UmbrellaProject) {
        #[rustfmt::skip]
        let UmbrellaProject {
            contact_points, institutional_partners,
            name: _, description: _, url: _, alternative_names: _,
        } = umbrella;
        self.add(ReferenceKind::Contact, contact_points.iter());
        self.add(ReferenceKind::Partner, institutional_partners.iter());
    }

    fn project(&mut self, project: &'a Project) {
        #[rustfmt::skip]
        let Project {
            catalogued, contact_points, participating_organizations, funders, grants,
            name: _, shortcode: _, official_name: _, alternative_names: _, status: _,
            teaser_text: _, description: _, r#abstract: _, start_date: _, end_date: _,
            data_publication_year: _, url: _, secondary_url: _, keywords: _, disciplines: _,
            temporal_coverage: _, spatial_coverage: _, data_management_plan: _, publications: _,
            funding_note: _, provenance: _, documentation_material: _, additional_material: _,
            image_credit: _, iri: _, json_ld_context: _,
        } = project;
        self.catalogued(catalogued);
        self.add(ReferenceKind::Contact, contact_points.iter());
        self.add(ReferenceKind::Partner, participating_organizations.iter());
        self.add(ReferenceKind::Funder, funders.iter());
        self.add(ReferenceKind::Funder, grants.iter().flat_map(|grant| grant.funders.iter()));
    }

    fn dataset(&mut self, dataset: &'a Dataset) {
        #[rustfmt::skip]
        let Dataset {
            catalogued, offering,
            title: _, alternative_titles: _, description: _, description_urls: _, keywords: _,
            progress: _, date_created: _, date_modified: _, date_published: _, distribution: _,
            urls: _, additional: _, dating: _, places: _, identifiers: _, rights_statement: _,
        } = dataset;
        #[rustfmt::skip]
        let Offering {
            publishers,
            distributions: _, issued: _, modified: _, accrual_periodicity: _, temporal: _,
            spatial: _, themes: _, is_part_of: _, doi_name: _, landing_page: _,
            described_by_type: _, rights: _, data_quality: _, bureau_codes: _, program_codes: _,
            primary_it_investment_uii: _, system_of_records: _,
        } = offering;
        self.catalogued(catalogued);
        self.add(ReferenceKind::Publisher, publishers.iter());
    }

    fn catalogued(&mut self, catalogued: &'a Catalogued) {
        #[rustfmt::skip]
        let Catalogued {
            contacts,
            identifier: _, identifier_schema: _, short_name: _, access_level: _,
            access_restriction: _, references: _, conforms_to: _, described_by: _,
        } = catalogued;
        self.add(ReferenceKind::Contact, contacts.iter().flat_map(|contact| &contact.agent));
    }

    fn collection(&mut self, collection: &'a Collection) {
        #[rustfmt::skip]
        let Collection {
            group,
            name: _, alternative_names: _, description: _, keywords: _, provenance: _,
            date_created: _, date_modified: _, date_published: _, distribution: _, urls: _,
            additional: _, rule: _, capabilities: _, frozen: _, has_access_restrictions: _,
            ownership: _, model_type: _, descriptive_metadata: _, description_ontology: _,
            fdo_type: _, basis_of_scheme: _, content_url: _, creator: _, countries: _,
            entity_relationships: _, dating: _, places: _, rights_statement: _,
        } = collection;
        #[rustfmt::skip]
        let ObjectGroup {
            facility,
            base_types: _, management_systems: _, collection_types: _, discipline: _,
            disciplines: _, classifications: _, measurements: _, identifiers: _, references: _,
            units: _, person_roles: _, resource_relationships: _, record_identifiers: _,
            record_roles: _, record_extras: _, registration: _,
        } = group;
        self.add(ReferenceKind::Facility, facility);
    }

    fn record(&mut self, record: &'a Record) {
        #[rustfmt::skip]
        let Record {
            attributions,
            label: _, description: _, keywords: _, type_of_data: _, publisher: _, license: _,
            copyright: _, provenance: _, date_created: _, date_modified: _, date_published: _,
            size: _, audience: _, file: _, dating: _, places: _, identifiers: _, languages: _,
            rights_statement: _,
        } = record;
        self.credits(attributions);
    }

    fn person(&mut self, person: &'a Person) {
        #[rustfmt::skip]
        let Person {
            affiliations,
            given_names: _, family_names: _, job_titles: _, address: _, email: _,
            secondary_email: _, authority_refs: _,
        } = person;
        self.add(ReferenceKind::Affiliation, affiliations.iter());
    }

    fn organization(&mut self, organization: &'a Organization) {
        #[rustfmt::skip]
        let Organization {
            parent, institution,
            name: _, alternative_names: _, url: _, address: _, email: _, authority_refs: _,
        } = organization;
        #[rustfmt::skip]
        let Institution {
            unit_type: _, identifiers: _, further_addresses: _, person_roles: _,
        } = institution;
        self.add(ReferenceKind::Affiliation, parent);
    }
}
