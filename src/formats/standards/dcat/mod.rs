//! `dcat-us`, and `livewire`, which extends it. A file is one catalog: a project with its datasets.

mod agents;
mod contact_details;
mod dataset;
mod file;
mod naming;
mod values;

use std::sync::Arc;

use fonds_entity::{
    Kind,
    metadata::{Catalogued, Dataset, Fields, KindFields, Metadata, Project},
    values::{AccessLevel, Contact, Distribution, Reference, Restriction},
};
use serde_json::Value;
use values::{DOCUMENT, DOCUMENT_URL, LEVEL, RESTRICTION, SAFE_LEVEL};

use crate::formats::{
    format::{Checker, Emit, Exporter, Format, Importer, Mapper, ProfileSource},
    input::{Input, ReadError},
    mapping::{
        Mapping,
        codecs::{ANY, PLAIN_TEXT, TEXT},
    },
    model::{Cards, Entry, Envelope},
    output::{Layout, OutputFile, Unit},
};

static DCAT_US: ProfileSource = ProfileSource::new("dcat-us", include_str!("dcat-us.json"));
static NON_FEDERAL: ProfileSource =
    ProfileSource::new("dcat-us-non-federal", include_str!("dcat-us-non-federal.json"))
        .patching(&DCAT_US);
static LIVEWIRE: ProfileSource =
    ProfileSource::new("livewire", include_str!("livewire.json")).patching(&DCAT_US);
static LIVEWIRE_STRICT: ProfileSource =
    ProfileSource::new("livewire-strict", include_str!("livewire-strict.json")).patching(&LIVEWIRE);

#[derive(Clone, Copy, PartialEq)]
pub enum DataCatalog {
    DcatUs,
    Livewire,
}

impl DataCatalog {
    /// The `conformsTo` of a catalog.
    pub fn standard(self) -> &'static str {
        match self {
            Self::DcatUs => "https://project-open-data.cio.gov/v1.1/schema",
            Self::Livewire => "https://livewire.energy.gov/api/schemas/catalog/catalog.json",
        }
    }

    fn is_livewire(self) -> bool {
        self == Self::Livewire
    }
}

impl Format for DataCatalog {
    fn name(&self) -> &'static str {
        if self.is_livewire() { "livewire" } else { "dcat-us" }
    }

    fn title(&self) -> &'static str {
        if self.is_livewire() { "Livewire JSON" } else { "DCAT-US JSON" }
    }
}

impl Importer for DataCatalog {
    fn match_score(&self, outline: &Value) -> usize {
        match file::is_catalog(outline) {
            true if file::speaks_livewire(outline) == self.is_livewire() => 50,
            _ => 0,
        }
    }

    fn split(&self, input: &Input, outline: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
        file::split(self, input, outline, emit)
    }

    fn takes_id(&self) -> bool {
        true
    }
}

impl Mapper for DataCatalog {
    fn holds(&self, kind: Kind) -> bool {
        kind.is_agent() || matches!(kind, Kind::Project | Kind::Dataset)
    }

    fn keeps_rights_of(&self, _: Kind) -> bool {
        false
    }

    fn lists(&self, _: Option<Kind>) -> bool {
        false
    }

    fn map(&self, m: &mut Mapping<'_>, entry: &mut Entry) {
        // DCAT-US has only its level to tell of a restriction.
        let is_restricted = !self.is_livewire() && entry.metadata.is_guarded();
        let Entry {
            id, metadata: Metadata { usage, declared, fields, .. }, cards, computed, ..
        } = entry;
        let level = usage.access_rights.or(computed.inherited_rights).map(AccessLevel::from);
        match fields {
            Fields::Project(project) => {
                let project = Arc::make_mut(project);
                project.catalogued.access_level = project.catalogued.access_level.or(level);
                self.map_project(m, project, id, cards);
                if self.is_livewire() {
                    m.one("citation", &mut usage.how_to_cite, TEXT);
                }
            }
            Fields::Dataset(dataset) => {
                let dataset = Arc::make_mut(dataset);
                let own = &mut dataset.catalogued.access_level;
                *own = own.or(level);
                if is_restricted && *own != Some(AccessLevel::NonPublic) {
                    *own = Some(AccessLevel::RestrictedPublic);
                }
                self.map_dataset(m, dataset, id, cards);
                dataset::map_declared(m, declared);
            }
            Fields::Person(person) => agents::map_person(m, Arc::make_mut(person)),
            Fields::Organization(organization) => {
                agents::map_organization(m, Arc::make_mut(organization))
            }
            _ => {}
        }
    }

    /// A link that needed access roles still does after a file that cannot name any.
    fn keep_unsupported_parts(&self, new: &mut Metadata, old: &Metadata) {
        let (Self::DcatUs, Some(new), Some(old)) =
            (self, Dataset::of_mut(&mut new.fields), old.offering())
        else {
            return;
        };
        for given in
            new.offering.distributions.iter_mut().filter(|given| given.access_roles.is_empty())
        {
            let is_same = |known: &&Distribution| {
                known.links().any(|link| given.links().any(|other| link == other))
            };
            given.access_roles = old
                .distributions
                .iter()
                .filter(is_same)
                .flat_map(|known| known.access_roles.to_vec())
                .collect();
        }
    }
}

impl Exporter for DataCatalog {
    fn layout(&self) -> Layout {
        Layout::Projects
    }

    fn item_kind(&self) -> Option<Kind> {
        Some(Kind::Dataset)
    }

    fn lay_out(&self, unit: Unit) -> Vec<OutputFile> {
        vec![file::lay_out(unit)]
    }
}

impl Checker for DataCatalog {
    fn default_profile(&self) -> &'static ProfileSource {
        if self.is_livewire() { &LIVEWIRE } else { &DCAT_US }
    }

    fn other_profiles(&self) -> Vec<&'static ProfileSource> {
        vec![if self.is_livewire() { &LIVEWIRE_STRICT } else { &NON_FEDERAL }]
    }
}

impl DataCatalog {
    fn map_project(self, m: &mut Mapping<'_>, project: &mut Project, id: &str, cards: &mut Cards) {
        let own = &mut project.catalogued;
        m.one("@context", &mut project.json_ld_context, TEXT);
        m.one("@id", &mut project.iri, TEXT);
        m.fixed("@type", project.json_ld_context.as_ref().map(|_| "dcat:Catalog"));
        // That of the other format would be untrue here.
        own.conforms_to
            .take_if(|standard| file::is_livewire_standard(standard) != self.is_livewire());
        m.one("conformsTo", &mut own.conforms_to, TEXT);
        m.fixed("conformsTo", self.standard());
        m.one("describedBy", &mut own.described_by, TEXT);
        m.one("identifier", &mut own.identifier, TEXT);
        m.one("title", &mut project.name, TEXT);
        m.one("description", &mut project.description, PLAIN_TEXT);
        if self.is_livewire() {
            m.fixed("identifier", id);
            self.map_shared(m, own, &project.contact_points, cards);
            let partners = &mut project.participating_organizations;
            cards.map_organizations(m, partners, |m, chains| {
                m.many("participatingOrganizations", chains, agents::CHAIN)
            });
        }
        // Keeps an extra from taking the place of the list.
        m.fixed(file::LIST, Value::Null);
    }

    /// `otherwise` are the contacts for one that has none of its own.
    fn map_shared(
        self,
        m: &mut Mapping<'_>,
        own: &mut Catalogued,
        otherwise: &[Reference],
        cards: &mut Cards,
    ) {
        if own.contacts.is_empty() {
            own.contacts = otherwise
                .iter()
                .map(|id| Contact { agent: Some(id.clone()), ..Contact::default() })
                .collect();
        }
        cards.map_contacts(m, &mut own.contacts, self);
        if !self.is_livewire() {
            m.one("accessLevel", &mut own.access_level, LEVEL);
            // It is no part of DCAT-US, but whoever wrote it relies on it.
            if m.peek("accessRestriction").is_some_and(values::is_restriction) {
                m.one("accessRestriction", &mut own.access_restriction, RESTRICTION);
            }
            return m.many("references", &mut own.references, DOCUMENT_URL);
        }
        m.one("shortName", &mut own.short_name, TEXT);
        m.whole("identifierSchema", &mut own.identifier_schema, ANY);
        m.whole("accessLevel", &mut own.access_level, SAFE_LEVEL);
        m.whole("accessRestriction", &mut own.access_restriction, RESTRICTION);
        own.access_restriction.get_or_insert(Restriction::None);
        m.many("references", &mut own.references, DOCUMENT);
    }
}
