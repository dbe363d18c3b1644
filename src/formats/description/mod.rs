//! An entity as a bibliography sees it, and the formats that are written from that and never read.

mod access;
mod authorities;
mod authors;
mod bibliography;
mod citation;
mod coverage;
mod datacite;
mod described;
mod downloads;
mod dublin_core;
mod given_citation;
mod links;
mod named;
mod pid;
mod rendering;
mod schema_org;
mod summary;

pub use authorities::identifier_faults;
pub use citation::{Circumstances, Citation, Credit, Credits};
pub use datacite::unlisted_datacite;
use fonds_entity::{
    Kind,
    metadata::{Declared, Fields, Metadata},
    values::{AccessRights, Date, Grant, LangString, TextOrUrl, Translation},
};
pub use links::web_url;
use maud::Markup;
pub use named::Named;
pub use pid::{DOI_RESOLVER, Pid, Scheme, given_pids, minted_pids, registered_doi, source_pid};
pub use rendering::Rendering;
pub use schema_org::schema_type;
pub use summary::summary;

use crate::formats::model::Site;

#[derive(Clone, Debug)]
pub struct Description {
    pub citation: Citation,
    /// The metadata, without what is withheld from the reader.
    pub metadata: Metadata,
    pub version: i32,
    /// The effective access rights today.
    pub rights: Option<AccessRights>,
    pub embargo_until: Option<Date>,
    pub are_links_withheld: bool,
    /// What it declares, and then what rolls up into it.
    pub values: Declared,
    pub funding: Vec<(Option<Named>, Option<Grant>)>,
    pub wholes: Vec<Named>,
    pub parts: Vec<Named>,
    /// Where the installation is, and its name.
    pub site: Site,
    pub installation: String,
}

fn abstracts(metadata: &Metadata) -> Vec<&LangString> {
    match &metadata.fields {
        Fields::UmbrellaProject(own) => own.description.iter().collect(),
        Fields::Project(own) => own.description.iter().chain(&own.r#abstract).collect(),
        Fields::Dataset(own) => own.description.iter().collect(),
        Fields::Collection(own) => texts(&own.description).collect(),
        Fields::Record(own) => own.description.iter().collect(),
        Fields::Person(_) | Fields::Organization(_) => Vec::new(),
    }
}

fn texts(values: &[TextOrUrl]) -> impl Iterator<Item = &LangString> {
    values.iter().filter_map(TextOrUrl::as_text)
}

fn translations<'a>(all: impl IntoIterator<Item = &'a LangString>) -> Vec<&'a Translation> {
    all.into_iter().flat_map(LangString::all).collect()
}

fn dates(metadata: &Metadata) -> [Option<&Date>; 3] {
    match &metadata.fields {
        Fields::Dataset(own) => {
            [&own.date_created, &own.date_modified, &own.date_published].map(Option::as_ref)
        }
        Fields::Collection(own) => {
            [&own.date_created, &own.date_modified, &own.date_published].map(Option::as_ref)
        }
        Fields::Record(own) => {
            [&own.date_created, &own.date_modified, &own.date_published].map(Option::as_ref)
        }
        _ => [metadata.date(), None, None],
    }
}

impl Description {
    pub fn subject(&self) -> &Named {
        &self.citation.subject
    }

    pub fn kind(&self) -> Kind {
        self.metadata.fields.kind()
    }

    /// Its name in each language, and then its other names.
    fn titles(&self) -> Vec<(Option<String>, &str, bool)> {
        let others = translations(self.metadata.other_names());
        let main = others
            .iter()
            .find(|other| other.value == self.subject().name)
            .and_then(|same| same.tag());
        let others = others.into_iter().filter(|other| other.value != self.subject().name);
        let is_alternative = self.kind() != Kind::Record;
        [(main, &*self.subject().name, false)]
            .into_iter()
            .chain(others.map(|other| (other.tag(), &*other.value, is_alternative)))
            .collect()
    }

    pub fn abstracts(&self) -> Vec<&LangString> {
        abstracts(&self.metadata)
    }

    fn subjects(&self) -> Vec<&Translation> {
        let disciplines = match &self.metadata.fields {
            Fields::Project(project) => &project.disciplines[..],
            _ => &[],
        };
        translations(self.metadata.keywords().iter().chain(texts(disciplines)))
    }

    /// When its data was made, last changed and published.
    pub fn dates(&self) -> [Option<&Date>; 3] {
        dates(&self.metadata)
    }
}

/// XML cannot hold most control characters, not even escaped, and HTML should not.
pub fn without_controls(markup: Markup) -> String {
    let is_banned = |letter: char| {
        (letter.is_control() && !letter.is_ascii_whitespace())
            || matches!(letter, '\u{c}' | '\u{fffe}' | '\u{ffff}')
    };
    markup.into_string().replace(is_banned, "\u{fffd}")
}

pub fn xml_document(root: Markup) -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n", without_controls(root))
}
