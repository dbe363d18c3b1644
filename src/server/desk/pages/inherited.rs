//! Notes the values that hold for an entity without being its own: inherited, generated and rolled up.

use fonds_entity::Kind;
use maud::html;
use serde_json::json;

use super::subject::Subject;
use crate::{
    catalog::Result,
    server::desk::{
        base::{Desk, Json},
        form::Form,
    },
};

const RIGHTS: &str = "accessRights embargoUntil howToCite";

const ROLLED_UP: &str =
    "licenses(source: COMPUTED, first: 6) { uri label } copyright(source: COMPUTED, first: 6)
    typeOfData(source: COMPUTED, first: 6) languages(source: COMPUTED, first: 6) { text }
    attributions(source: COMPUTED, first: 6) { name agent { name } }";

const SHOWN: usize = 5;

/// With `is_owner`, the form is for something new that `subject` will own.
pub async fn note(
    desk: &Desk,
    form: &mut Form,
    prefix: &str,
    subject: &Subject,
    is_owner: bool,
) -> Result<()> {
    let rights = if subject.kind == Kind::UmbrellaProject { "howToCite" } else { RIGHTS };
    let rolled_up = if subject.kind.is_container() && !is_owner { ROLLED_UP } else { "" };
    if subject.kind.is_agent() {
        return Ok(());
    }
    let query = format!(
        "query ($id: ID!) {{ entity(id: $id) {{ ... on {:?} {{ {rights} {rolled_up} }} }} }}",
        subject.kind
    );
    let answer = desk.ask(&query, json!({ "id": subject.id })).await?;
    for (name, value) in answer["entity"].as_object().into_iter().flatten() {
        let (own, path) = (
            if is_owner { &json!(null) } else { &subject.entity["asPatch"][name] },
            format!("{prefix}.{name}"),
        );
        let (message, words) = match name.as_str() {
            _ if value.is_null() || *value == json!([]) => continue,
            "howToCite" if own.is_null() && !is_owner => {
                ("desk-generated", value.text().to_owned())
            }
            "accessRights" if own.is_null() => ("desk-inherited", desk.choice(name, value.text())),
            "accessRights" if own != value => ("desk-holds-today", desk.choice(name, value.text())),
            "embargoUntil" if own != value => ("desk-inherited", value.text().to_owned()),
            _ if value.is_array() => {
                let names = value.items().iter().map(|one| {
                    [
                        one,
                        &one["agent"]["name"],
                        &one["name"],
                        &one["label"],
                        &one["uri"],
                        &one["text"],
                    ]
                });
                let names = Vec::from_iter(
                    names.filter_map(|names| names.into_iter().find_map(|name| name.as_str())),
                );
                let more = (names.len() > SHOWN).then_some("…");
                form.required.remove(&path);
                (
                    "desk-from-contents",
                    Vec::from_iter(names.into_iter().take(SHOWN).chain(more)).join(", "),
                )
            }
            _ => continue,
        };
        form.notes.insert(
            path,
            html! { (desk.phrase(message).with("value", html! { span dir="auto" { (words) } })) },
        );
    }
    Ok(())
}
