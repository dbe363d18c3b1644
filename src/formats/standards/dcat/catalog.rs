//! The formats `dcat-us` and `livewire`.

use std::sync::Arc;

use fonds_entity::{
    Kind,
    metadata::{Catalogued, Dataset, Fields, KindFields, Metadata, Project},
    values::{AccessLevel, Distribution, Reference, Restriction},
};
use serde_json::Value;

use super::{
    agents, dataset, file,
    values::{self, DOCUMENT, DOCUMENT_URL, RESTRICTION, SAFE_LEVEL},
};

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

    pub(super) fn is_livewire(self) -> bool {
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
        if file::declares_version_3(outline) {
            return Err(ReadError::Malformed(format!(
                "this is DCAT-US 3, of which {} would read only a part: leave out --format, or give dcat-us-3",
                self.name()
            )));
        }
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
        settle_access_level(entry, self.is_livewire());
        let Entry {
            id, metadata: Metadata { usage, declared, fields, .. }, cards, computed, ..
        } = entry;
        match fields {
            Fields::Project(project) => {
                self.map_project(m, Arc::make_mut(project), id, cards);
                if self.is_livewire() {
                    m.one("citation", &mut usage.how_to_cite, TEXT);
                }
            }
            Fields::Dataset(dataset) => {
                let dataset = Arc::make_mut(dataset);
                dataset.offering.doi_name =
                    dataset.offering.doi_name.take().or(computed.doi.take());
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

/// Gives a catalog or dataset without an `accessLevel` that of its rights. A format that cannot name
/// a restriction has only this level to tell of one.
pub fn settle_access_level(entry: &mut Entry, names_restrictions: bool) {
    let is_restricted = !names_restrictions && entry.metadata.is_guarded();
    let rights = entry.metadata.usage.access_rights.or(entry.computed.inherited_rights);
    let (own, is_restricted) = match &mut entry.metadata.fields {
        Fields::Project(project) => (&mut Arc::make_mut(project).catalogued.access_level, false),
        Fields::Dataset(dataset) => {
            (&mut Arc::make_mut(dataset).catalogued.access_level, is_restricted)
        }
        _ => return,
    };
    *own = own.or(rights.map(AccessLevel::from));
    if is_restricted && *own != Some(AccessLevel::NonPublic) {
        *own = Some(AccessLevel::RestrictedPublic);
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
    pub(super) fn map_project(
        self,
        m: &mut Mapping<'_>,
        project: &mut Project,
        id: &str,
        cards: &mut Cards,
    ) {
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
    pub(super) fn map_shared(
        self,
        m: &mut Mapping<'_>,
        own: &mut Catalogued,
        otherwise: &[Reference],
        cards: &mut Cards,
    ) {
        agents::inherit_contacts(&mut own.contacts, otherwise);
        cards.map_contacts(m, &mut own.contacts, |m, inline| self.map_contact_point(m, inline));
        if !self.is_livewire() {
            values::map_access_level(m, own);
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
