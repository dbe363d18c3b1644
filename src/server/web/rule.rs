//! A collection's rule, in words.

use fonds_entity::values::{Rule, RuleType};
use maud::{Markup, html};
use serde_json::Value;

use super::{visit::Visit, words::joined};
use crate::catalog::Result;

pub async fn in_words(visit: &Visit, rule: &Rule) -> Result<Markup> {
    let ids = Vec::from_iter(rule.projects.iter().map(|id| id.as_str()));
    let projects = visit.view().by_ids(&ids).await?;
    let projects = Vec::from_iter(
        ids.iter().filter_map(|id| projects.get(*id)).map(|project| visit.link(project)),
    );
    Ok(html! {
        div.rule {
            "It holds every published record"
            @if !projects.is_empty() { " of " (joined(projects, " or ")) } @else if !ids.is_empty() { " of certain projects" }
            " for which " (condition(rule))
        }
    })
}

fn condition(rule: &Rule) -> Markup {
    let given = rule
        .value
        .iter()
        .flat_map(|value| value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice));
    let values = Vec::from_iter(given.chain(rule.values.iter()).map(|value| match value {
        Value::String(text) => html! { "“" (text) "”" },
        other => html! { (other) },
    }));
    let key = rule.key.as_deref().unwrap_or_default();
    let is_negated = rule.r#type == Some(RuleType::Not);
    html! {
        @if rule.predicates.is_empty() {
            "the " strong { (last_name(key)) } " (" code { (key) } ")"
            (match (is_negated, values.len() > 1) {
                (false, false) => " is ",
                (false, true) => " is one of ",
                (true, false) => " is not ",
                (true, true) => " is none of ",
            })
            (joined(values, ", "))
        } @else {
            @if is_negated { "none of these holds:" } @else if rule.r#type == Some(RuleType::Or) { "one of these holds:" } @else { "all of these hold:" }
            ul { @for inner in rule.predicates.iter() { li { (condition(inner)) } } }
        }
    }
}

/// The name of the property at the end of a path, without its prefix.
fn last_name(path: &str) -> &str {
    let mut names = path.rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_');
    names.find(|name| name.starts_with(char::is_alphabetic)).unwrap_or("value")
}
