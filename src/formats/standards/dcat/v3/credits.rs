//! Contacts and publishers, which are agents of their own, and credits, which are names with roles.

use std::collections::HashMap;

use fonds_entity::values::{Attribution, Contact, Reference};
use serde_json::Value;

use super::{
    class::Class,
    values::{LABEL, NAME, first_of, object_or_text},
};
use crate::formats::{
    mapping::{
        Codec, Mapping,
        codecs::{TEXT, object},
    },
    model::Cards,
    standards::dcat::agents::{self, Chain, InlineContact, map_vcard},
};

const CONTACT: Codec<InlineContact> = Codec {
    read: |node| match node.value {
        Value::Object(_) => node.object(map_contact),
        _ => (agents::CONTACT.read)(node),
    },
    ..object!(map_contact)
};

fn map_contact(m: &mut Mapping<'_>, InlineContact { card, contact }: &mut InlineContact) {
    m.fixed("@type", "Kind");
    map_vcard(m, &mut card.name, &mut card.email);
    m.whole("organization-name", &mut contact.organization, LABEL);
    m.whole("title", &mut contact.role, LABEL);
}

/// Whether it has the name and the one e-mail address that the schema requires.
fn is_complete(InlineContact { card, .. }: &InlineContact) -> bool {
    let is_made_of = |part: &str, signs: &str| {
        !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || signs.contains(c))
    };
    let address = card.email.as_deref().and_then(|address| address.split_once('@'));
    card.name.is_some()
        && address.is_some_and(|(user, host)| {
            is_made_of(user, "_~!$&'()*+,;=:.-")
                && is_made_of(host, "_.-")
                && host.trim_matches('.').contains('.')
        })
}

/// An incomplete contact is written only where one is required and there is no better.
pub fn map_contacts(
    m: &mut Mapping<'_>,
    cards: &mut Cards,
    contacts: &mut Vec<Contact>,
    class: Class,
) {
    cards.map_contacts(m, contacts, |m, inline| {
        if class == Class::Catalog || inline.iter().any(is_complete) {
            inline.retain(is_complete);
        }
        match class {
            Class::Dataset => m.usually_one("contactPoint", inline, CONTACT),
            _ => m.many("contactPoint", inline, CONTACT),
        }
    });
}

const ORGANIZATION: Codec<Chain> = Codec {
    read: |node| object_or_text(node, map_organization, |name| Chain(vec![name])),
    ..object!(map_organization)
};

fn map_organization(m: &mut Mapping<'_>, chain: &mut Chain) {
    m.fixed("@type", "Organization");
    chain.map(m, LABEL, |m, above| first_of(m, "subOrganizationOf", above, ORGANIZATION));
}

pub fn map_publishers(m: &mut Mapping<'_>, cards: &mut Cards, publishers: &mut Vec<Reference>) {
    cards.map_organizations(m, publishers, |m, chains| m.first("publisher", chains, ORGANIZATION));
}

/// A name with one role.
#[derive(Clone, Default, PartialEq)]
struct Credit {
    name: Option<String>,
    role: Option<String>,
}

const CREDIT: Codec<Credit> = object!(|m, credit: &mut Credit| {
    m.fixed("@type", "Attribution");
    m.one("hadRole", &mut credit.role, TEXT);
    m.one("agent", &mut credit.name, NAME);
});

/// The properties of a class that stand for a role, each with whether it is a list.
fn roles_of(class: Class) -> &'static [(&'static str, &'static str, bool)] {
    match class {
        Class::Dataset => &[("creator", "Creator", false), ("contributor", "Contributor", true)],
        Class::Service => &[("creator", "Creator", true)],
        Class::Catalog | Class::Series => {
            &[("publisher", "Publisher", false), ("creator", "Creator", true)]
        }
    }
}

/// A role without a property of its own goes into `qualifiedAttribution`, and a credit without a
/// role into `wasAttributedTo`.
pub fn map_credits(
    m: &mut Mapping<'_>,
    cards: &Cards,
    attributions: &mut Vec<Attribution>,
    class: Class,
) {
    let (mut credits, mut plain) = (Vec::new(), Vec::new());
    for Attribution { agent, name, roles } in attributions.drain(..) {
        let Some(name) = agent.and_then(|id| cards.get(&id)?.name).or(name) else { continue };
        credits.extend(
            roles.iter().map(|role| Credit { name: Some(name.clone()), role: Some(role.clone()) }),
        );
        plain.extend(roles.is_empty().then_some(name));
    }
    let mut read = Vec::new();
    for &(key, role, is_list) in roles_of(class) {
        let has_role = |credit: &mut Credit| {
            credit.role.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(role))
        };
        let taken = credits.extract_if(.., has_role).take(if is_list { usize::MAX } else { 1 });
        let mut names = Vec::from_iter(taken.filter_map(|credit| credit.name));
        if is_list {
            m.many(key, &mut names, NAME)
        } else {
            m.first(key, &mut names, NAME)
        }
        read.extend(names.into_iter().map(|name| (name, Some(role.to_owned()))));
    }
    m.many("qualifiedAttribution", &mut credits, CREDIT);
    m.many("wasAttributedTo", &mut plain, NAME);
    read.extend(credits.into_iter().filter_map(|Credit { name, role }| Some((name?, role))));
    read.extend(plain.into_iter().map(|name| (name, None)));

    let mut places = HashMap::new();
    for (name, role) in read {
        let place = *places.entry(name.clone()).or_insert(attributions.len());
        if place == attributions.len() {
            attributions.push(Attribution { name: Some(name), ..Attribution::default() });
        }
        attributions[place].add_roles(Vec::from_iter(role));
    }
}
