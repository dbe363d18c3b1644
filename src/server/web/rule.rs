//! A collection's rule, in words.

use fonds_entity::values::{Rule, RuleType};
use maud::{Markup, html};
use serde_json::Value;

use super::{locale::Locale, visit::Visit, words::joined};
use crate::catalog::Result;

pub async fn in_words(visit: &Visit, rule: &Rule) -> Result<Markup> {
    let locale = visit.locale;
    let ids = Vec::from_iter(rule.projects.iter().map(|id| id.as_str()));
    let projects = visit.view().by_ids(&ids).await?;
    let projects = Vec::from_iter(
        ids.iter().filter_map(|id| projects.get(*id)).map(|project| visit.link(project)),
    );
    let projects = match projects.is_empty() {
        true => html! { (locale.say("rule-certain-projects")) },
        false => joined(projects, &format!(" {} ", locale.say("rule-or"))),
    };
    let phrase = locale.phrase(if ids.is_empty() { "rule-everywhere" } else { "rule-in-projects" });
    Ok(
        html! { div.rule { (phrase.with("projects", projects).with("condition", condition(locale, rule))) } },
    )
}

fn condition(locale: Locale, rule: &Rule) -> Markup {
    let given = rule
        .value
        .iter()
        .flat_map(|value| value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice));
    let values = Vec::from_iter(given.chain(rule.values.iter()).map(|value| match value {
        Value::String(text) => html! { (locale.phrase("format-quoted").with("text", text)) },
        other => html! { (other) },
    }));
    let key = rule.key.as_deref().unwrap_or_default();
    let is_negated = rule.r#type == Some(RuleType::Not);
    if rule.predicates.is_empty() {
        let phrase = locale.phrase(match (is_negated, values.len() > 1) {
            (false, false) => "rule-is",
            (false, true) => "rule-is-one-of",
            (true, false) => "rule-is-not",
            (true, true) => "rule-is-none-of",
        });
        let name = last_name(key).map_or_else(|| locale.say("rule-value"), str::to_owned);
        let field = html! { strong { (name) } " (" code { (key) } ")" };
        return html! { (phrase.with("field", field).with("values", joined(values, ", "))) };
    }
    let message = match rule.r#type {
        Some(RuleType::Not) => "rule-none-holds",
        Some(RuleType::Or) => "rule-one-holds",
        _ => "rule-all-hold",
    };
    html! {
        (locale.say(message))
        ul { @for inner in rule.predicates.iter() { li { (condition(locale, inner)) } } }
    }
}

/// The name of the property at the end of a path, without its prefix.
fn last_name(path: &str) -> Option<&str> {
    let mut names = path.rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_');
    names.find(|name| name.starts_with(char::is_alphabetic))
}
