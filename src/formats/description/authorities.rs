//! The ORCID and ROR ids that an entity's metadata holds, and what can be wrong with its identifiers.

use fonds_entity::{
    metadata::{Fields, Metadata},
    values::{Party, PersonRole, Ror, SourcedIdentifier},
};

use super::{Pid, Scheme};

pub(super) struct Orcid {
    /// Four groups of four characters, in upper case.
    id: String,
    /// Ids of ORCID's test server look like real ones, and may be those of someone else there.
    pub is_from_sandbox: bool,
}

impl Orcid {
    pub fn in_link(link: &str) -> Option<Self> {
        let upper = link.to_ascii_uppercase();
        let (host, path) = upper.split_once("ORCID.ORG/")?;
        let digits = path.split(['/', '?', '#']).next()?.replace('-', "");
        let (number, check) = digits.trim().split_at_checked(15)?;
        let is_sound = number.bytes().all(|byte| byte.is_ascii_digit())
            && matches!(check.as_bytes(), [b'0'..=b'9' | b'X']);
        let groups = digits.trim().as_bytes().chunks(4).map(String::from_utf8_lossy);
        is_sound.then(|| Self {
            id: Vec::from_iter(groups).join("-"),
            is_from_sandbox: host.ends_with("SANDBOX."),
        })
    }

    pub fn url(&self) -> String {
        format!("https://orcid.org/{}", self.id)
    }

    /// By ISO 7064, MOD 11-2.
    fn has_right_check_digit(&self) -> bool {
        let digits = self.id.chars().filter(|letter| *letter != '-');
        let values = digits.map(|digit| digit.to_digit(10).unwrap_or(10));
        values.fold(0, |sum, value| (sum * 2 + value) % 11) == 1
    }
}

pub(super) fn ror_in_link(link: &str) -> Option<Ror> {
    link.parse().ok().filter(|_| link.to_ascii_lowercase().contains("ror"))
}

fn values(identifiers: &[SourcedIdentifier]) -> impl Iterator<Item = &str> {
    identifiers.iter().filter_map(|identifier| identifier.value.as_deref())
}

/// The texts in which an entity may have its own ORCID or ROR id.
pub(super) fn own_links(metadata: &Metadata) -> Vec<&str> {
    let mut all = Vec::from_iter(metadata.identity.pid.as_deref());
    match &metadata.fields {
        Fields::Person(own) => all.extend(own.authority_refs.iter().map(|link| &*link.url)),
        Fields::Organization(own) => {
            all.extend(own.authority_refs.iter().chain(&own.url).map(|link| &*link.url));
            all.extend(values(&own.institution.identifiers));
        }
        _ => {}
    }
    all
}

pub(super) fn links_of_party(party: &Party) -> Vec<&str> {
    let listed = party.identifiers.iter().map(|identifier| &identifier.value);
    [&party.iri, &party.identifier].into_iter().chain(listed).filter_map(Option::as_deref).collect()
}

/// Its own, and those of the people whom it describes and who are no entities.
fn all_links(metadata: &Metadata) -> Vec<&str> {
    fn of_roles(roles: &[PersonRole]) -> impl Iterator<Item = &str> {
        let people = roles.iter().flat_map(|role| role.people.iter());
        people.flat_map(|person| values(&person.identifiers))
    }
    let mut all = own_links(metadata);
    match &metadata.fields {
        Fields::Organization(own) => all.extend(of_roles(&own.institution.person_roles)),
        Fields::Collection(own) => {
            all.extend(own.creator.iter().flat_map(links_of_party));
            all.extend(of_roles(&own.group.person_roles).chain(of_roles(&own.group.record_roles)));
        }
        _ => {}
    }
    all.sort_unstable();
    all.dedup();
    all
}

/// Each identifier that cannot be right: what it is, the identifier, and what is wrong with it.
pub fn identifier_faults(metadata: &Metadata) -> Vec<(&'static str, &str, &'static str)> {
    let mut faults = Vec::new();
    let is_identifier = |text: &&str| {
        Pid::read(text).is_some() || Orcid::in_link(text).is_some() || ror_in_link(text).is_some()
    };
    if let Some(pid) = metadata.identity.pid.as_deref().filter(|pid| !is_identifier(pid)) {
        faults.push(("pid", pid, "is no DOI, Handle, ARK, URN or URL, so it is not cited"));
    }
    let is_doi = |text: &&str| Pid::read(text).is_some_and(|pid| pid.scheme == Scheme::Doi);
    let doi_name = metadata.offering().and_then(|own| own.doi_name.as_deref());
    if let Some(name) = doi_name.filter(|name| !is_doi(name)) {
        faults.push(("doiName", name, "is no DOI, so it is not cited"));
    }
    for link in all_links(metadata) {
        let orcid_fault = match Orcid::in_link(link) {
            None if link.contains("orcid.org/") => {
                Some("does not have 16 digits, so it is not cited")
            }
            Some(orcid) if orcid.is_from_sandbox => {
                Some("is from ORCID's sandbox, so it is not cited")
            }
            Some(orcid) if !orcid.has_right_check_digit() => Some("has a wrong check digit"),
            _ => None,
        };
        faults.extend(orcid_fault.map(|fault| ("ORCID", link, fault)));
        if ror_in_link(link).is_some_and(|ror| !ror.has_right_check_digits()) {
            faults.push(("ROR id", link, "has wrong check digits"));
        }
    }
    faults
}
