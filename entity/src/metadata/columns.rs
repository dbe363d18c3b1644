//! The entries of `extras` as the cells of a table's row: what is shown of them, and what is searched.

use std::borrow::Cow;

use serde_json::Value;

use super::{Metadata, Passage, Prominence, links::names_link, rewrite::is_address_field};

impl Metadata {
    /// The name and the texts of each entry that has any. An object has none.
    pub fn columns(&self) -> impl Iterator<Item = (&str, Vec<Cow<'_, str>>)> {
        let all = self.entries().map(|(name, value)| (name.as_str(), Vec::from_iter(texts(value))));
        all.filter(|(_, texts)| !texts.is_empty())
    }

    /// The texts of the wanted entries, without all that is withheld from any caller: links and
    /// e-mail addresses. The index is the same for everyone.
    pub fn column_passages(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<Passage<'_>> {
        let searched = self.entries().filter(|(name, value)| {
            is_wanted(name) && !names_link(name) && !is_address_field(name, value, "email")
        });
        let mut all = Vec::from_iter(searched.flat_map(|(_, value)| texts(value)));
        if !all.is_empty() {
            let links = self.withheld_links();
            all.retain(|text| !links.contains(text.trim()));
        }
        let passage = |text| Passage { prominence: Prominence::Description, text, lang: None };
        all.into_iter().map(without_addresses).map(passage).collect()
    }

    fn entries(&self) -> impl Iterator<Item = (&String, &Value)> {
        self.identity.extras.iter().filter_map(Value::as_object).flatten()
    }
}

fn texts(value: &Value) -> impl Iterator<Item = Cow<'_, str>> {
    let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    items.iter().filter_map(|item| match item {
        Value::String(text) if !text.trim().is_empty() => Some(text.into()),
        Value::Number(_) | Value::Bool(_) => Some(item.to_string().into()),
        _ => None,
    })
}

/// With `…` for each word that may be a URL or an e-mail address.
fn without_addresses(text: Cow<'_, str>) -> Cow<'_, str> {
    let has_address = |text: &str| text.contains('@') || text.contains("://");
    if !has_address(&text) {
        return text;
    }
    let words = text.split_whitespace().map(|word| if has_address(word) { "…" } else { word });
    Vec::from_iter(words).join(" ").into()
}
