//! Changes that apply to metadata of any kind.

use std::{collections::HashSet, sync::Arc};

use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

use super::{Fields, Metadata};
use crate::{
    Kind,
    values::{Attribution, Contact, List, Reference},
};

const CONTENT_LISTS: [&str; 2] = ["records", "collections"];

/// The properties under which DCAT-US 3 describes other datasets, and series, in full.
const EMBEDDING: [&str; 12] = [
    "first",
    "hasCurrentVersion",
    "hasPart",
    "hasVersion",
    "inSeries",
    "last",
    "previousVersion",
    "replaces",
    "seriesMember",
    "servesDataset",
    "source",
    "supportedSchema",
];

/// Whether a property, or one inside it, has a copy of another entry of a catalog.
fn embeds_entries(name: &str, value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().any(|item| embeds_entries(name, item)),
        Value::Object(fields) => {
            let key = name.rsplit('/').next().unwrap_or(name);
            let is_entry = ["title", "distribution"].iter().any(|own| fields.contains_key(*own));
            (is_entry && EMBEDDING.contains(&key))
                || (key == "record" && fields.contains_key("primaryTopic"))
                || fields.iter().any(|(name, value)| embeds_entries(name, value))
        }
        _ => false,
    }
}

/// Whether an entry of `extras` tells of other entities.
fn is_content_list(kind: Kind, name: &str, value: &Value) -> bool {
    (kind == Kind::Project && CONTENT_LISTS.contains(&name) && value.get(0).is_some())
        || embeds_entries(name, value)
}

impl Metadata {
    /// Whether its extras tell of other entities: by their ids, as DaSCH's flat files may, or with
    /// copies, as DCAT-US 3 may.
    pub fn lists_contents(&self) -> bool {
        let kind = self.fields.kind();
        let mut extras = self.identity.extras.iter().filter_map(Value::as_object).flatten();
        kind.is_container() && extras.any(|(name, value)| is_content_list(kind, name, value))
    }

    pub fn remove_content_lists(&mut self) {
        let kind = self.fields.kind();
        if let Some(Value::Object(extras)) = &mut self.identity.extras {
            extras.retain(|name, value| !is_content_list(kind, name, value));
        }
    }

    /// For a new collection: without what identifies, dates or locates this one.
    pub fn as_template(&self) -> Self {
        let mut template = self.clone();
        template.remove_links();
        template.identity = Default::default();
        template.usage.how_to_cite = None;
        if let Fields::Collection(collection) = &mut template.fields {
            let collection = Arc::make_mut(collection);
            (collection.date_created, collection.date_modified, collection.date_published) =
                (None, None, None);
            (collection.dating, collection.group.facility) = (None, None);
            if collection.frozen.take().is_some() {
                collection.capabilities = Default::default();
            }
        }
        template
    }

    pub fn may_have_emails(&self) -> bool {
        self.identity.extras.is_some()
            || matches!(
                self.fields,
                Fields::Person(_) | Fields::Organization(_) | Fields::Collection(_)
            )
    }

    pub fn remove_emails(&mut self) {
        match &mut self.fields {
            Fields::Person(person) => {
                let person = Arc::make_mut(person);
                (person.email, person.secondary_email) = (None, None);
            }
            Fields::Organization(organization) => Arc::make_mut(organization).email = None,
            Fields::Collection(collection) => {
                let collection = Arc::make_mut(collection);
                let linking = collection
                    .entity_relationships
                    .iter_mut()
                    .flat_map(|link| link.agents.iter_mut());
                linking.chain(&mut collection.creator).for_each(|party| party.email = None);
            }
            _ => {}
        }
        // Of an agent, any such name is likely to hold an address. Elsewhere it may be about post.
        let sign = if self.fields.kind().is_agent() { "mail" } else { "email" };
        self.identity.extras.iter_mut().for_each(|extras| remove_addresses(extras, sign));
        match &mut self.fields {
            Fields::Collection(own) => remove_addresses_within(&mut Arc::make_mut(own).group),
            Fields::Organization(own) => {
                remove_addresses_within(&mut Arc::make_mut(own).institution)
            }
            Fields::Record(_) => self.identity.extras.iter_mut().for_each(mask_addresses),
            _ => {}
        }
    }

    /// Credits an agent in place of a bare name.
    pub fn link_name(&mut self, name: &str, agent: &str) {
        // No id can be this. Redirecting it joins the roles, if the agent is credited already.
        const MARK: &str = "\t";
        let credits = match &mut self.fields {
            Fields::Record(record) => &mut Arc::make_mut(record).attributions,
            _ => &mut self.declared.attributions,
        };
        for credit in credits
            .iter_mut()
            .filter(|credit| credit.agent.is_none() && credit.name.as_deref() == Some(name))
        {
            (credit.agent, credit.name) = (Some(MARK.into()), None);
        }
        redirect_credits(credits, MARK, agent);
    }

    /// Makes every reference to one agent lead to another, and leaves no repeat.
    pub fn redirect(&mut self, from: &str, to: &str) {
        let replace = |id: &mut Reference| {
            if id.as_str() == from {
                *id = to.into();
            }
        };
        let redirect = |references: &mut List<Reference>| {
            references.iter_mut().for_each(replace);
            let mut seen = HashSet::new();
            references.retain(|id| id.as_str() != to || seen.insert(id.clone()));
        };
        let redirect_contacts = |contacts: &mut List<Contact>| {
            contacts.iter_mut().flat_map(|contact| &mut contact.agent).for_each(replace);
            contacts.dedup();
        };
        redirect_credits(&mut self.declared.attributions, from, to);
        match &mut self.fields {
            Fields::UmbrellaProject(umbrella) => {
                let umbrella = Arc::make_mut(umbrella);
                [&mut umbrella.contact_points, &mut umbrella.institutional_partners]
                    .into_iter()
                    .for_each(redirect);
            }
            Fields::Project(project) => {
                let project = Arc::make_mut(project);
                redirect_contacts(&mut project.catalogued.contacts);
                let of_grants = project.grants.iter_mut().map(|grant| &mut grant.funders);
                of_grants
                    .chain([
                        &mut project.contact_points,
                        &mut project.funders,
                        &mut project.participating_organizations,
                    ])
                    .for_each(redirect);
            }
            Fields::Record(record) => {
                redirect_credits(&mut Arc::make_mut(record).attributions, from, to)
            }
            Fields::Person(person) => redirect(&mut Arc::make_mut(person).affiliations),
            Fields::Dataset(dataset) => {
                let dataset = Arc::make_mut(dataset);
                redirect_contacts(&mut dataset.catalogued.contacts);
                redirect(&mut dataset.offering.publishers);
            }
            Fields::Organization(own) => Arc::make_mut(own).parent.iter_mut().for_each(replace),
            Fields::Collection(own) => {
                Arc::make_mut(own).group.facility.iter_mut().for_each(replace)
            }
        }
    }
}

/// Takes out the properties that have `sign` in their name, and Latimer Core's contact details.
fn remove_addresses(value: &mut Value, sign: &str) {
    match value {
        Value::Object(fields) => {
            fields.retain(|name, value| !is_address_field(name, value, sign));
            fields.values_mut().for_each(|value| remove_addresses(value, sign));
        }
        Value::Array(items) => items.iter_mut().for_each(|value| remove_addresses(value, sign)),
        _ => {}
    }
}

pub(super) fn is_address_field(name: &str, value: &Value, sign: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let is_address = value.as_str().is_some_and(|text| text.contains('@'));
    name.contains(sign) || (name.ends_with("contactdetailvalue") && is_address)
}

/// A table may have addresses in any column, such as `Donor` or `Notes`.
fn mask_addresses(value: &mut Value) {
    let is_address = |word: &str| {
        let (user, host) = word.rsplit_once('@').unwrap_or_default();
        !user.is_empty() && !user.ends_with('/') && host.contains('.')
    };
    match value {
        Value::String(text) if text.contains('@') => {
            let words = text.split_inclusive(char::is_whitespace);
            let masked = words.map(|word| match is_address(word) {
                true => word.replace(word.trim_end(), "(hidden)"),
                false => word.to_owned(),
            });
            *text = masked.collect();
        }
        Value::Object(fields) => fields.values_mut().for_each(mask_addresses),
        Value::Array(items) => items.iter_mut().for_each(mask_addresses),
        _ => {}
    }
}

/// For values that have extras of their own.
fn remove_addresses_within<T: Default + Serialize + DeserializeOwned>(group: &mut T) {
    let mut json = serde_json::json!(group);
    remove_addresses(&mut json, "email");
    *group = serde_json::from_value(json).unwrap_or_default();
}

fn redirect_credits(credits: &mut List<Attribution>, from: &str, to: &str) {
    let is_of =
        |credit: &Attribution, id| credit.agent.as_ref().is_some_and(|agent| agent.as_str() == id);
    while let Some(index) = credits.iter().position(|credit| is_of(credit, from)) {
        let moved = credits.remove(index);
        match credits.iter_mut().find(|credit| is_of(credit, to)) {
            Some(kept) => kept.add_roles(moved.roles.0),
            None => credits.insert(index, Attribution { agent: Some(to.into()), ..moved }),
        }
    }
}
