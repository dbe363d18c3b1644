//! The export-only formats, which write one document for each entity from its [`Description`].

use fonds_entity::Kind;

use super::{Description, xml_document};

#[derive(Clone, Copy)]
pub struct Rendering {
    name: &'static str,
    /// The name that people know it by.
    title: &'static str,
    media_type: &'static str,
    extension: &'static str,
    /// Whether a landing page links to it under "Cite", and not under "Export".
    is_citation: bool,
    holds_agents: bool,
    write: fn(&Description) -> String,
}

impl Rendering {
    /// Commands, routes, landing pages and tests all read this list.
    pub const ALL: &[Self] = &[Self::DATACITE, Self::SCHEMA_ORG, Self::BIBTEX, Self::RIS];

    pub const DATACITE: Self = Self {
        name: "datacite",
        title: "DataCite XML",
        media_type: "application/vnd.datacite.datacite+xml",
        extension: "xml",
        is_citation: false,
        holds_agents: false,
        write: |description| xml_document(description.datacite()),
    };

    pub const SCHEMA_ORG: Self = Self {
        name: "schema-org",
        title: "schema.org JSON-LD",
        media_type: "application/ld+json",
        extension: "jsonld",
        is_citation: false,
        holds_agents: true,
        write: |description| format!("{:#}\n", description.schema_org()),
    };

    const BIBTEX: Self = Self {
        name: "bibtex",
        title: "BibTeX",
        media_type: "application/x-bibtex",
        extension: "bib",
        is_citation: true,
        holds_agents: false,
        write: Description::bibtex,
    };

    const RIS: Self = Self {
        name: "ris",
        title: "RIS",
        media_type: "application/x-research-info-systems",
        extension: "ris",
        is_citation: true,
        holds_agents: false,
        write: Description::ris,
    };

    /// Those that can describe an entity of this kind.
    pub fn all_for(kind: Kind) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |rendering| rendering.holds(kind))
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    pub fn media_type(self) -> &'static str {
        self.media_type
    }

    pub fn extension(self) -> &'static str {
        self.extension
    }

    pub fn title(self) -> &'static str {
        self.title
    }

    pub fn is_citation(self) -> bool {
        self.is_citation
    }

    pub fn holds(self, kind: Kind) -> bool {
        self.holds_agents || !kind.is_agent()
    }

    pub fn write(self, description: &Description) -> String {
        (self.write)(description)
    }
}
