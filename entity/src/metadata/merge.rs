//! Fills in what a person or organization lacks from its duplicate.

use std::sync::Arc;

use serde_json::Value;

use super::{Fields, Institution, Metadata, Organization, Person};
use crate::values::{List, Url};

impl Metadata {
    /// Where both have a value, this one's stays. Lists of which either may have a part are joined.
    pub fn complete_from(&mut self, duplicate: &Self) {
        match (&mut self.fields, duplicate.fields.clone()) {
            (Fields::Person(own), Fields::Person(other)) => {
                complete_person(Arc::make_mut(own), Arc::unwrap_or_clone(other))
            }
            (Fields::Organization(own), Fields::Organization(other)) => {
                complete_organization(Arc::make_mut(own), Arc::unwrap_or_clone(other))
            }
            _ => {}
        }
        match (&mut self.identity.extras, &duplicate.identity.extras) {
            (Some(Value::Object(own)), Some(Value::Object(others))) => {
                for (name, value) in others {
                    own.entry(name).or_insert_with(|| value.clone());
                }
            }
            (own, others) => fill(own, others.clone()),
        }
    }
}

fn complete_person(own: &mut Person, other: Person) {
    #[rustfmt::skip]
    let Person {
        given_names, family_names, job_titles, affiliations, address, email, secondary_email,
        authority_refs,
    } = other;
    fill(&mut own.given_names, given_names);
    fill(&mut own.family_names, family_names);
    join(&mut own.job_titles, job_titles);
    join(&mut own.affiliations, affiliations);
    fill(&mut own.address, address);
    for address in [email, secondary_email].into_iter().flatten() {
        let mut places = [&mut own.email, &mut own.secondary_email];
        let is_known = places
            .iter()
            .flat_map(|place| place.iter())
            .any(|known| known.eq_ignore_ascii_case(&address));
        if let Some(free) = places.iter_mut().find(|place| place.is_none() && !is_known) {
            **free = Some(address);
        }
    }
    join_authorities(&mut own.authority_refs, authority_refs);
}

fn complete_organization(own: &mut Organization, other: Organization) {
    #[rustfmt::skip]
    let Organization {
        name, alternative_names, parent, url, address, email, authority_refs, institution,
    } = other;
    let Institution { unit_type, identifiers, further_addresses, person_roles } = institution;
    fill(&mut own.name, name);
    join(&mut own.alternative_names, alternative_names);
    fill(&mut own.parent, parent);
    fill(&mut own.url, url);
    fill(&mut own.address, address);
    fill(&mut own.email, email);
    join_authorities(&mut own.authority_refs, authority_refs);
    fill(&mut own.institution.unit_type, unit_type);
    fill(&mut own.institution.identifiers, identifiers);
    join(&mut own.institution.further_addresses, further_addresses);
    join(&mut own.institution.person_roles, person_roles);
}

fn fill<T: Default + PartialEq>(own: &mut T, other: T) {
    if *own == T::default() {
        *own = other;
    }
}

fn join<T: PartialEq>(own: &mut List<T>, others: List<T>) {
    for other in others.0 {
        if !own.contains(&other) {
            own.push(other);
        }
    }
}

/// An agent has one entry in each authority file, so a second ORCID is not taken.
fn join_authorities(own: &mut List<Url>, mut others: List<Url>) {
    let is_same_file = |one: &Url, other: &Url| {
        one.url == other.url || (one.r#type != Url::PLAIN && one.r#type == other.r#type)
    };
    others.retain(|other| !own.iter().any(|one| is_same_file(one, other)));
    join(own, others);
}
