//! A catalog spells its contacts and publishers out wherever it names them. In the model they are
//! agents, whose ids come from what is said of them, so that equal ones are one.

use std::sync::Arc;

use fonds_entity::{
    Kind,
    metadata::{Organization, Person},
    text::clean,
    values::{Contact, Reference},
};
use serde_json::{Value, json};

use super::DataCatalog;
use crate::formats::{
    json::{digest, text_at},
    mapping::{
        Codec, Mapping, Node,
        codecs::{REFERENCE, TEXT, object},
    },
    model::{Card, Cards},
};

/// Leaves room for the file around a chain of organizations, and ends one that runs in a circle.
const MAX_CHAIN: usize = 56;

impl Card {
    /// The kind and the JSON of the agent as an entity of its own.
    pub(super) fn to_item(&self) -> (Kind, Value) {
        let mut card = self.clone();
        match self.is_person {
            true => {
                (Kind::Person, Mapping::write(|m| map_vcard(m, &mut card.name, &mut card.email)))
            }
            false => (
                Kind::Organization,
                Mapping::write(|m| map_unit(m, &mut card.name, &mut card.parent)),
            ),
        }
    }
}

impl Cards {
    pub(super) fn get(&self, id: &str) -> Option<Card> {
        match &self.known {
            Some(known) => known.get(id).cloned(),
            None => Some(Card { name: Some(id.to_owned()), ..Card::default() }),
        }
    }

    fn add(&mut self, card: Card) -> Reference {
        let hash = digest(&json!([card.name, card.email, card.parent]));
        let id =
            format!("{}-{}", if card.is_person { "contact" } else { "organization" }, &hash[..16]);
        Arc::make_mut(self.known.get_or_insert_default()).insert(id.clone(), card);
        id.into()
    }

    pub(super) fn map_contacts(
        &mut self,
        m: &mut Mapping<'_>,
        contacts: &mut Vec<Contact>,
        map: impl FnOnce(&mut Mapping<'_>, &mut Vec<InlineContact>),
    ) {
        let spell = |contact: Contact| {
            let card = contact.agent.as_ref().and_then(|id| self.get(id)).unwrap_or_default();
            Some(InlineContact { card, contact: Contact { agent: None, ..contact } })
                .filter(|inline| *inline != InlineContact::default())
        };
        let mut inline: Vec<_> = contacts.drain(..).filter_map(spell).collect();
        map(m, &mut inline);
        for InlineContact { card, contact } in inline.into_iter().filter(|_| m.is_reading()) {
            let agent =
                (card != Card::default()).then(|| self.add(Card { is_person: true, ..card }));
            contacts.push(Contact { agent, ..contact });
        }
    }

    pub(super) fn map_organizations(
        &mut self,
        m: &mut Mapping<'_>,
        ids: &mut Vec<Reference>,
        map: impl FnOnce(&mut Mapping<'_>, &mut Vec<Chain>),
    ) {
        let mut chains: Vec<_> = ids.drain(..).map(|id| Chain(self.names_from(&id))).collect();
        chains.retain(|Chain(names)| !names.is_empty());
        map(m, &mut chains);
        for Chain(names) in chains.into_iter().filter(|_| m.is_reading()) {
            let add =
                |parent, name| Some(self.add(Card { name: Some(name), parent, ..Card::default() }));
            ids.extend(names.into_iter().rev().fold(None, add));
        }
    }

    /// The names of an organization and of those above it.
    pub(super) fn names_from(&self, id: &str) -> Vec<String> {
        let cards = std::iter::successors(self.get(id), |card| self.get(card.parent.as_ref()?));
        cards.take(MAX_CHAIN).filter_map(|card| card.name).collect()
    }
}

/// A contact as a file has it.
#[derive(Clone, Default, PartialEq)]
pub struct InlineContact {
    pub card: Card,
    pub contact: Contact,
}

impl DataCatalog {
    pub(super) fn map_contact_point(self, m: &mut Mapping<'_>, inline: &mut Vec<InlineContact>) {
        if self.is_livewire() {
            m.many("contactPoint", inline, LIVEWIRE_CONTACT);
            advise(m, inline);
        } else {
            // There is room for one, and that needs an address.
            inline.sort_by_key(|one| one.card.email.is_none());
            m.first("contactPoint", inline, CONTACT);
            read_mailbox(m, inline);
        }
    }
}

/// `otherwise` are the contacts for one that has none of its own.
pub fn inherit_contacts(contacts: &mut Vec<Contact>, otherwise: &[Reference]) {
    if contacts.is_empty() {
        let contact = |id: &Reference| Contact { agent: Some(id.clone()), ..Contact::default() };
        contacts.extend(otherwise.iter().map(contact));
    }
}

pub const CONTACT: Codec<InlineContact> = Codec {
    read: |node| match node.value {
        Value::String(_) => Some(InlineContact {
            card: Card { name: Some(node.text()?), ..Card::default() },
            ..InlineContact::default()
        }),
        _ => node.object(map_contact),
    },
    ..object!(map_contact)
};

fn map_contact(m: &mut Mapping<'_>, InlineContact { card, .. }: &mut InlineContact) {
    m.fixed("@type", "vcard:Contact");
    map_vcard(m, &mut card.name, &mut card.email);
}

const LIVEWIRE_CONTACT: Codec<InlineContact> = object!(|m, inline: &mut InlineContact| {
    map_contact(m, inline);
    m.one("hasOrg", &mut inline.contact.organization, TEXT);
    m.one("hasRole", &mut inline.contact.role, TEXT);
});

/// In 1.0, the contact is a name, with the address beside it.
fn read_mailbox(m: &mut Mapping<'_>, contacts: &mut Vec<InlineContact>) {
    if m.peek("mbox").is_some() && m.peek("contactPoint").is_none_or(Value::is_string) {
        let mut contact = contacts.pop().unwrap_or_default();
        m.one("mbox", &mut contact.card.email, EMAIL);
        m.tie("mbox", Some("contactPoint"));
        contacts.extend((contact != InlineContact::default()).then_some(contact));
    }
}

/// Adds advice where contacts do not follow Livewire's conventions.
fn advise(m: &Mapping<'_>, contacts: &[InlineContact]) {
    let lacks_role = contacts.iter().any(|one| one.contact.role.is_none());
    if contacts.len() > 1 && lacks_role {
        m.advise("contactPoint", "has several contacts, so each should have `hasRole`");
    }
    let named: Vec<_> =
        contacts.iter().filter_map(|one| one.contact.organization.as_ref()).collect();
    if named.len() < contacts.len() && named.iter().any(|name| Some(name) != named.first()) {
        m.advise(
            "contactPoint",
            "has contacts from several organizations, so each should have `hasOrg`",
        );
    }
    let only = match m.peek("participatingOrganizations").or(m.peek("publisher")) {
        Some(Value::Array(all)) if all.len() == 1 => all.first(),
        other => other,
    };
    let only = only
        .filter(|only| only.get("subOrganizationOf").is_none())
        .and_then(|only| text_at(only, "name"));
    if contacts.len() == 1 && only.is_some() && named.first().copied() == only.as_ref() {
        m.advise(
            "contactPoint",
            "has one contact from the only organization, so `hasOrg` can be left out",
        );
    }
}

const EMAIL: Codec<String> = Codec {
    read: |node| {
        let address = node.text()?.to_lowercase();
        clean(address.trim_start_matches("mailto:"))
    },
    write: |address| format!("mailto:{address}").into(),
};

pub fn map_vcard(m: &mut Mapping<'_>, name: &mut Option<String>, email: &mut Option<String>) {
    m.one("fn", name, TEXT);
    m.one("hasEmail", email, EMAIL);
}

/// A contact's name is often that of an office, so it is not taken apart.
pub fn map_person(m: &mut Mapping<'_>, person: &mut Person) {
    let names = [&person.given_names[..], &person.family_names[..]].concat();
    let mut name = (!names.is_empty()).then(|| names.join(" "));
    map_vcard(m, &mut name, &mut person.email);
    person.family_names = name.into_iter().collect();
}

fn map_unit(m: &mut Mapping<'_>, name: &mut Option<String>, parent: &mut Option<Reference>) {
    m.one("name", name, TEXT);
    m.one("subOrganizationOf", parent, REFERENCE);
}

pub fn map_organization(m: &mut Mapping<'_>, organization: &mut Organization) {
    map_unit(m, &mut organization.name, &mut organization.parent);
}

/// The names of an organization and of those above it.
#[derive(Clone, Default, PartialEq)]
pub struct Chain(pub Vec<String>);

pub const CHAIN: Codec<Chain> = Codec { read: read_chain, ..object!(map_chain) };

/// In 1.0, a publisher is a name.
fn read_chain(node: &Node<'_>) -> Option<Chain> {
    if node.value.is_string() { Some(Chain(vec![node.text()?])) } else { node.object(map_chain) }
}

fn map_chain(m: &mut Mapping<'_>, chain: &mut Chain) {
    m.fixed("@type", "org:Organization");
    chain.map(m, TEXT, |m, above| m.one("subOrganizationOf", above, CHAIN));
}

impl Chain {
    pub fn map(
        &mut self,
        m: &mut Mapping<'_>,
        text: Codec<String>,
        map_above: impl FnOnce(&mut Mapping<'_>, &mut Option<Self>),
    ) {
        let Self(names) = self;
        let mut above = (names.len() > 1).then(|| Self(names.split_off(1)));
        let mut name = names.pop();
        m.one("name", &mut name, text);
        map_above(m, &mut above);
        names.extend(name.into_iter().chain(above.unwrap_or_default().0));
    }
}
