//! An entity as another's description names it.

use fonds_entity::{
    Kind,
    metadata::{Fields, Metadata},
    values::{Party, PartyType},
};

use super::{
    Pid,
    authorities::{Orcid, links_of_party, own_links, ror_in_link},
    pid::rank_pids,
};
use crate::formats::model::Site;

/// An entity, or someone who is only a name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Named {
    pub name: String,
    pub id: Option<String>,
    pub kind: Option<Kind>,
    pub page: Option<String>,
    /// The PID to cite it by.
    pub pid: Option<Pid>,
    /// Where that resolves.
    pub pid_url: Option<String>,
    pub other_pids: Vec<Pid>,
    /// The given names and the family names of a person who has both.
    pub name_parts: Option<(String, String)>,
    pub orcid: Option<String>,
    pub ror: Option<String>,
}

impl Named {
    pub fn entity(id: &str, minted_pid: Option<&str>, metadata: &Metadata, site: &Site) -> Self {
        let name_parts = match &metadata.fields {
            Fields::Person(own) => Some((own.given_names.join(" "), own.family_names.join(" "))),
            _ => None,
        };
        let (pid, other_pids) = rank_pids(id, metadata, minted_pid);
        let named = Self {
            name: metadata.name().unwrap_or(id.into()).into_owned(),
            id: Some(id.to_owned()),
            kind: Some(metadata.fields.kind()),
            page: Some(site.landing_page(id)),
            pid_url: pid.as_ref().and_then(|pid| pid.url(site)),
            pid,
            other_pids,
            name_parts: name_parts
                .filter(|(given, family)| !given.is_empty() && !family.is_empty()),
            ..Self::default()
        };
        named.with_authorities(&own_links(metadata))
    }

    pub(super) fn party(party: &Party) -> Option<Self> {
        let kind = match party.r#type {
            Some(PartyType::Person) => Some(Kind::Person),
            Some(PartyType::Organization) => Some(Kind::Organization),
            Some(PartyType::Software) | None => None,
        };
        let named = Self { name: party.name.clone()?, kind, ..Self::default() };
        Some(named.with_authorities(&links_of_party(party)))
    }

    fn with_authorities(self, links: &[&str]) -> Self {
        let mut orcids = links.iter().filter_map(|link| Orcid::in_link(link));
        Self {
            orcid: orcids.find(|orcid| !orcid.is_from_sandbox).map(|orcid| orcid.url()),
            ror: links.iter().find_map(|link| ror_in_link(link)).map(|ror| ror.url()),
            ..self
        }
    }

    /// The URL to cite it by.
    pub fn url(&self) -> Option<&str> {
        self.pid_url.as_deref().or(self.page.as_deref())
    }

    /// The name, for a person with the family name first.
    pub(super) fn sorting_name(&self) -> String {
        self.name_parts
            .as_ref()
            .map_or(self.name.clone(), |(given, family)| format!("{family}, {given}"))
    }
}
