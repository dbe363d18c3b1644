//! The names and help texts of the model's fields, in the reader's language.
//!
//! English comes from the schema. `locales/model` has translations, and better names for some fields.
//! So a new field has a label and a help text at once, in English until it is translated.

use maud::{Markup, html};

use super::{Desk, widgets::with_code};

/// `dateCreated` and `DATE_CREATED` give `date`, `created`.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for letter in name.chars() {
        let is_start =
            !last.is_ascii_alphanumeric() || last.is_lowercase() && letter.is_uppercase();
        match words.last_mut() {
            _ if !letter.is_ascii_alphanumeric() => {}
            Some(word) if !is_start => word.push(letter.to_ascii_lowercase()),
            _ => words.push(letter.to_ascii_lowercase().to_string()),
        }
        last = letter;
    }
    words
}

/// A help text is its own key, so a translation goes out of use when the original changes.
pub fn message_id(group: &str, parts: &[&str]) -> String {
    Vec::from_iter([group.to_owned()].into_iter().chain(parts.iter().flat_map(|part| words(part))))
        .join("-")
}

fn spelled_out(name: &str) -> String {
    crate::server::web::words::capitalized(&words(name).join(" "))
}

impl Desk {
    /// `owner` is the name of the field's input type or mutation, for a field whose name means several things.
    pub fn label(&self, owner: &str, name: &str) -> String {
        let find = |parts: &[&str]| self.locale.find(&message_id("label", parts));
        find(&[owner, name]).or_else(|| find(&[name])).unwrap_or_else(|| spelled_out(name))
    }

    /// The words for a value of an enum, in GraphQL's spelling or the stored one.
    pub fn choice(&self, field: &str, value: &str) -> String {
        let find = |parts: &[&str]| self.locale.find(&message_id("choice", parts));
        find(&[field, value]).or_else(|| find(&[value])).unwrap_or_else(|| spelled_out(value))
    }

    pub fn help(&self, description: &str) -> Markup {
        match self.locale.find(&message_id("help", &[description])) {
            Some(translated) => with_code(&translated),
            // A form shows names where the API takes ids.
            None => {
                html! { span lang="en" { (with_code(&description.replacen("The id of the ", "The ", 1).replacen("The ids of the ", "The ", 1))) } }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use async_graphql::registry::MetaType;

    use super::message_id;
    use crate::{graphql::registry, server::web::locale::Locale};

    #[test]
    fn the_translations_have_the_same_messages_and_no_outdated_help() {
        let mut descriptions = Vec::new();
        for one in registry().unwrap().types.values() {
            match one {
                MetaType::InputObject { input_fields, .. } => {
                    descriptions.extend(input_fields.values().map(|field| &field.description))
                }
                MetaType::Object { fields, .. } => descriptions.extend(
                    fields
                        .values()
                        .flat_map(|field| field.args.values())
                        .map(|argument| &argument.description),
                ),
                MetaType::Enum { enum_values, .. } => {
                    descriptions.extend(enum_values.values().map(|value| &value.description))
                }
                _ => {}
            }
        }
        let known = BTreeSet::from_iter(
            descriptions.into_iter().flatten().map(|text| message_id("help", &[text])),
        );
        let [english, german, others @ ..] = &Vec::from_iter(
            Locale::ALL.iter().map(|locale| BTreeSet::from_iter(locale.model_ids())),
        )[..] else {
            unreachable!()
        };
        assert_eq!(Vec::from_iter(english.difference(german)), [&""; 0]);
        assert_eq!(
            Vec::from_iter(
                german.iter().filter(|id| id.starts_with("help-") && !known.contains(**id))
            ),
            [&""; 0]
        );
        assert!(others.iter().all(|other| other == german));
    }
}
