//! The links to an entity's data, and what is withheld with them: every value that equals one.

use std::{collections::HashSet, sync::Arc};

use serde_json::{Value, json};

use super::{Fields, KindFields, Metadata};
use crate::values::Distribution;

/// The fields by which an entity is known or has its members. They stay whatever they say.
const DEFINING: [&str; 5] = ["title", "label", "name", "identifier", "rule"];

impl Metadata {
    /// The links to the data itself.
    pub fn links(&self) -> impl Iterator<Item = &String> {
        let own = match &self.fields {
            Fields::Record(record) => record.file.as_ref().and_then(|file| file.url.as_ref()),
            Fields::Dataset(dataset) => dataset.distribution.as_ref().map(|link| &link.url),
            Fields::Collection(own) => own.distribution.as_ref().map(|link| &link.url),
            _ => None,
        };
        let offered = self.offering().into_iter().flat_map(|own| own.distributions.iter());
        own.into_iter().chain(offered.flat_map(Distribution::links))
    }

    /// The texts that [`Self::remove_links`] would take out wherever they stand, trimmed.
    pub fn withheld_links(&self) -> HashSet<String> {
        let mut links = Links::default();
        links.add(self.links());
        let extras = self.identity.extras.iter().filter_map(Value::as_object).flatten();
        extras
            .filter(|(name, value)| holds_links(name, value))
            .for_each(|(_, value)| links.add_urls_in(value));
        links.0
    }

    /// Takes out the links, and every value that equals one.
    pub fn remove_links(&mut self) {
        let links = self.take_links();
        self.remove_copies(&links);
    }

    /// The same for some of a dataset's distributions. A link that another has too stays there.
    pub fn remove_links_of(&mut self, is_withheld: impl Fn(&Distribution) -> bool) {
        let mut links = self.take_extra_links();
        if let Fields::Dataset(dataset) = &mut self.fields {
            let all = &mut Arc::make_mut(dataset).offering.distributions;
            for one in all.iter_mut().filter(|one| is_withheld(one)) {
                links.add(one.links());
                one.remove_links();
            }
            all.iter()
                .flat_map(Distribution::links)
                .for_each(|open| _ = links.0.remove(open.trim()));
        }
        self.remove_copies(&links);
    }

    /// Leaves the values that equal one, so it is only for links that are not withheld.
    pub fn omit_links(&mut self) {
        self.take_links();
    }

    /// Whether another value equals one of the links.
    pub fn repeats_links(&self) -> bool {
        let mut rest = self.clone();
        let links = rest.take_links();
        rest.remove_copies(&links)
    }

    fn take_links(&mut self) -> Links {
        let mut links = self.take_extra_links();
        links.add(self.links());
        match &mut self.fields {
            Fields::Record(record) => {
                Arc::make_mut(record).file.iter_mut().for_each(|file| file.url = None)
            }
            Fields::Dataset(dataset) => {
                let dataset = Arc::make_mut(dataset);
                dataset.distribution = None;
                dataset.offering.distributions.iter_mut().for_each(Distribution::remove_links);
            }
            Fields::Collection(collection) => Arc::make_mut(collection).distribution = None,
            _ => {}
        }
        links
    }

    /// Takes out the extras that may hold links.
    fn take_extra_links(&mut self) -> Links {
        let mut links = Links::default();
        if let Some(Value::Object(extras)) = &mut self.identity.extras {
            extras.retain(|name, value| {
                let is_link = holds_links(name, value);
                if is_link {
                    links.add_urls_in(value);
                }
                !is_link
            });
        }
        links
    }

    /// Returns whether there were any.
    fn remove_copies(&mut self, links: &Links) -> bool {
        if links.0.is_empty() {
            return false;
        }
        let mut found = match &mut self.fields {
            Fields::Record(record) => links.remove_from_fields(record),
            Fields::Dataset(dataset) => links.remove_from_fields(dataset),
            Fields::Collection(collection) => links.remove_from_fields(collection),
            _ => false,
        };
        if let Some(Value::Object(extras)) = &mut self.identity.extras {
            extras.retain(|_, value| links.spares(value, &mut found));
        }
        found
    }
}

/// The same as [`names_link`], and the properties in which DCAT-US 3 leads to data. A table's column
/// may have such a name too, but has plain text.
fn holds_links(name: &str, value: &Value) -> bool {
    names_link(name)
        || ["endpointURL", "endpointDescription", "accessService"].contains(&name)
        || (name == "sample" && (value.is_array() || value.is_object()))
}

/// Whether an entry of `extras` with this name may hold links to the data.
pub(super) fn names_link(name: &str) -> bool {
    let field = name.trim_start_matches('/').split(['/', '.']).next().unwrap_or(name);
    // The header of a column may be `Download URL`.
    let letters = || field.bytes().filter(|byte| !b" _-".contains(byte));
    ["file", "distribution", "accessurl", "downloadurl", "webservice"]
        .iter()
        .any(|known| letters().map(|byte| byte.to_ascii_lowercase()).eq(known.bytes()))
}

#[derive(Default)]
struct Links(HashSet<String>);

impl Links {
    /// A mere word in a link's place leads nowhere, and could equal a term such as `public`.
    fn add<'a>(&mut self, links: impl IntoIterator<Item = &'a String>) {
        let addresses = links.into_iter().filter(|link| link.contains(['/', '.', ':']));
        self.0.extend(addresses.map(|link| link.trim().to_owned()));
    }

    fn add_urls_in(&mut self, value: &Value) {
        match value {
            Value::String(text) if text.contains("://") => self.add([text]),
            Value::Array(items) => items.iter().for_each(|item| self.add_urls_in(item)),
            Value::Object(fields) => fields.values().for_each(|field| self.add_urls_in(field)),
            _ => {}
        }
    }

    fn has(&self, value: &Value) -> bool {
        value.as_str().is_some_and(|text| self.0.contains(text.trim()))
    }

    /// It goes by their JSON, so that no field can be forgotten. Returns whether it found any.
    fn remove_from_fields<T: KindFields>(&self, own: &mut Arc<T>) -> bool {
        let Value::Object(mut fields) = json!(**own) else { return false };
        let mut found = false;
        fields.retain(|name, value| {
            let mut is_changed = false;
            let stays = DEFINING.contains(&name.as_str()) || self.spares(value, &mut is_changed);
            found |= is_changed;
            // A field that has lost a part which it needs goes as a whole.
            stays && (!is_changed || T::deserialize(json!({ name: value })).is_ok())
        });
        if found {
            *own = Arc::new(T::deserialize(Value::Object(fields)).unwrap_or_default());
        }
        found
    }

    /// Takes the links out of a value, and returns whether anything of it is left.
    fn spares(&self, value: &mut Value, found: &mut bool) -> bool {
        // A link's label and a text's language say nothing by themselves.
        if [&*value, &value["url"], &value["value"]].into_iter().any(|one| self.has(one)) {
            *found = true;
            return false;
        }
        match value {
            Value::Array(items) if !items.is_empty() => {
                items.retain_mut(|item| self.spares(item, found));
                !items.is_empty()
            }
            Value::Object(fields) if !fields.is_empty() => {
                fields.retain(|_, field| self.spares(field, found));
                !fields.is_empty()
            }
            _ => true,
        }
    }
}
