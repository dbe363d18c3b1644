//! An entity as a bibliography sees it, and the formats that are written from that and never read.

mod citation;
mod datacite;
mod dublin_core;
mod links;
mod rendering;
mod schema_org;

use fonds_entity::{
    Kind,
    metadata::{Declared, Fields, Metadata},
    values::{AccessRights, Date, Grant, LangString, Ror, TextOrUrl, Translation},
};
pub use links::{Scheme, web_url};
use maud::Markup;
pub use rendering::Rendering;
pub use schema_org::schema_type;

use crate::formats::model::Site;

#[derive(Clone, Debug)]
pub struct Description {
    pub subject: Named,
    /// The metadata, without what is withheld from the reader.
    pub metadata: Metadata,
    pub version: i32,
    pub created_at: i64,
    /// The effective access rights today.
    pub rights: Option<AccessRights>,
    pub embargo_until: Option<Date>,
    pub are_links_withheld: bool,
    /// What it declares, and then what rolls up into it.
    pub values: Declared,
    /// The agents that it credits, with their roles. If it credits none, those of its contents.
    pub creators: Vec<(Named, Vec<String>)>,
    /// The agents that its contents credit, if it has creators of its own.
    pub contributors: Vec<(Named, Vec<String>)>,
    pub funding: Vec<(Option<Named>, Option<Grant>)>,
    /// Its own publisher, or else the name of the installation.
    pub publisher: String,
    pub wholes: Vec<Named>,
    pub parts: Vec<Named>,
}

/// An entity, or someone who is only a name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Named {
    pub name: String,
    pub id: Option<String>,
    pub kind: Option<Kind>,
    pub page: Option<String>,
    pub pid: Option<String>,
    /// Where the PID resolves.
    pub pid_url: Option<String>,
    /// The given names and the family names of a person who has both.
    pub name_parts: Option<(String, String)>,
    pub orcid: Option<String>,
    pub ror: Option<String>,
}

impl Named {
    pub fn entity(id: &str, pid: Option<&str>, metadata: &Metadata, site: &Site) -> Self {
        let (links, name_parts) = match &metadata.fields {
            Fields::Person(person) => {
                let parts = (person.given_names.join(" "), person.family_names.join(" "));
                (
                    Vec::from_iter(person.authority_refs.iter()),
                    Some(parts).filter(|(given, family)| !given.is_empty() && !family.is_empty()),
                )
            }
            Fields::Organization(own) => {
                (own.authority_refs.iter().chain(&own.url).collect(), None)
            }
            _ => (Vec::new(), None),
        };
        let mut links = pid.into_iter().chain(links.into_iter().map(|link| link.url.as_str()));
        Self {
            name: metadata.name().unwrap_or(id.into()).into_owned(),
            id: Some(id.to_owned()),
            kind: Some(metadata.fields.kind()),
            page: Some(site.landing_page(id)),
            pid: pid.map(str::to_owned),
            pid_url: pid.and_then(|pid| links::resolver_url(pid, site)),
            name_parts,
            orcid: links.clone().find_map(links::orcid_url),
            ror: links
                .find_map(|link| link.parse::<Ror>().ok().filter(|_| link.contains("ror")))
                .map(|ror| ror.url()),
        }
    }

    /// The URL to cite it by.
    pub fn url(&self) -> Option<&str> {
        self.pid_url.as_deref().or(self.page.as_deref())
    }

    /// The name, for a person with the family name first.
    fn sorting_name(&self) -> String {
        self.name_parts
            .as_ref()
            .map_or(self.name.clone(), |(given, family)| format!("{family}, {given}"))
    }
}

/// A link to the data itself.
pub struct Download<'a> {
    pub url: String,
    pub title: Option<&'a str>,
    pub media_type: Option<&'a str>,
}

fn texts(values: &[TextOrUrl]) -> impl Iterator<Item = &LangString> {
    values.iter().filter_map(TextOrUrl::as_text)
}

fn translations<'a>(all: impl IntoIterator<Item = &'a LangString>) -> Vec<&'a Translation> {
    all.into_iter().flat_map(LangString::all).collect()
}

impl Description {
    pub fn kind(&self) -> Kind {
        self.metadata.fields.kind()
    }

    /// Its name in each language, and then its other names.
    fn titles(&self) -> Vec<(Option<String>, &str, bool)> {
        let others = translations(self.metadata.other_names());
        let main = others
            .iter()
            .find(|other| other.value == self.subject.name)
            .and_then(|same| same.tag());
        let others = others.into_iter().filter(|other| other.value != self.subject.name);
        let is_alternative = self.kind() != Kind::Record;
        [(main, &*self.subject.name, false)]
            .into_iter()
            .chain(others.map(|other| (other.tag(), &*other.value, is_alternative)))
            .collect()
    }

    pub fn abstracts(&self) -> Vec<&LangString> {
        match &self.metadata.fields {
            Fields::UmbrellaProject(own) => own.description.iter().collect(),
            Fields::Project(own) => own.description.iter().chain(&own.r#abstract).collect(),
            Fields::Dataset(own) => own.description.iter().collect(),
            Fields::Collection(own) => texts(&own.description).collect(),
            Fields::Record(own) => own.description.iter().collect(),
            Fields::Person(_) | Fields::Organization(_) => Vec::new(),
        }
    }

    fn subjects(&self) -> Vec<&Translation> {
        let disciplines = match &self.metadata.fields {
            Fields::Project(project) => &project.disciplines[..],
            _ => &[],
        };
        translations(self.metadata.keywords().iter().chain(texts(disciplines)))
    }

    pub fn places(&self) -> Vec<&str> {
        match &self.metadata.fields {
            Fields::Project(own) => {
                own.spatial_coverage.iter().filter_map(|place| place.text.as_deref()).collect()
            }
            Fields::Dataset(own) => own
                .offering
                .spatial
                .iter()
                .filter_map(|place| Some(place.place_name()?.as_str()))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// When its data was made, last changed and published.
    pub fn dates(&self) -> [Option<&Date>; 3] {
        match &self.metadata.fields {
            Fields::Dataset(own) => {
                [&own.date_created, &own.date_modified, &own.date_published].map(Option::as_ref)
            }
            Fields::Collection(own) => {
                [&own.date_created, &own.date_modified, &own.date_published].map(Option::as_ref)
            }
            Fields::Record(own) => {
                [&own.date_created, &own.date_modified, &own.date_published].map(Option::as_ref)
            }
            _ => [self.metadata.date(), None, None],
        }
    }

    /// The year of its publication, else of its creation, else of its arrival in the catalog.
    pub fn year(&self) -> String {
        let stated = match &self.metadata.fields {
            Fields::Project(project) => project.data_publication_year.as_deref(),
            _ => None,
        };
        let stated =
            stated.filter(|year| year.len() == 4 && year.bytes().all(|byte| byte.is_ascii_digit()));
        let ([created, _, published], arrived) = (self.dates(), Date::at(self.created_at));
        stated
            .or(published.or(created).or(arrived.as_ref()).map(Date::year))
            .unwrap_or_default()
            .to_owned()
    }

    pub fn downloads(&self) -> Vec<Download<'_>> {
        let link = |url: &Option<fonds_entity::values::Url>| {
            url.as_ref().map(|link| (link.url.clone(), None, None))
        };
        let all: Vec<(String, Option<&str>, Option<&str>)> = match &self.metadata.fields {
            Fields::Record(own) => own
                .file
                .iter()
                .filter_map(|file| {
                    Some((file.url.clone()?, file.name.as_deref(), file.media_type.as_deref()))
                })
                .collect(),
            Fields::Collection(own) => link(&own.distribution).into_iter().collect(),
            Fields::Dataset(own) => {
                let offered = own.offering.distributions.iter().filter_map(|one| {
                    Some((
                        one.download_url.clone().or(one.access_url.clone())?,
                        one.title.as_deref(),
                        one.media_type.as_deref(),
                    ))
                });
                link(&own.distribution).into_iter().chain(offered).collect()
            }
            _ => Vec::new(),
        };
        all.into_iter()
            .filter_map(|(url, title, media_type)| {
                Some(Download { url: web_url(&url)?, title, media_type })
            })
            .collect()
    }

    /// The URI and the name that COAR gives its access rights.
    fn coar_rights(&self) -> Option<(String, &'static str)> {
        let (code, name) = match self.rights? {
            AccessRights::Open => ("c_abf2", "open access"),
            AccessRights::Restricted => ("c_16ec", "restricted access"),
            AccessRights::Embargoed => ("c_f1cf", "embargoed access"),
            AccessRights::MetadataOnly => ("c_14cb", "metadata only access"),
        };
        Some((format!("http://purl.org/coar/access_right/{code}"), name))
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
