//! What the forms for an entity's fields share: the profile's marks, the buttons, and saving.

use axum::response::Response;
use fonds_entity::Kind;
use maud::{Markup, html};
use serde_json::{Map, Value, json};

use super::subject::Subject;
use crate::{
    catalog::{Error, Result},
    server::desk::{
        base::{Desk, Json},
        form::{Field, Form, nest},
    },
};

/// The fields that come first, in this order, in each kind that has them.
pub const COMMON: [&str; 24] = [
    "dataset",
    "project",
    "name",
    "title",
    "label",
    "givenNames",
    "familyNames",
    "description",
    "dating",
    "dateCreated",
    "keywords",
    "attributions",
    "places",
    "identifiers",
    "typeOfData",
    "affiliations",
    "email",
    "url",
    "authorityRefs",
    "license",
    "licenses",
    "accessRights",
    "embargoUntil",
    "startDate",
];

/// The fields of a patch, without the rule, which has a page of its own.
pub fn fields_of(kind: Kind, suffix: &str, prefix: &str) -> Result<Vec<(String, Field)>> {
    let mut all = Field::all_of(&format!("{kind:?}{suffix}"), prefix)?;
    all.retain(|(_, field)| field.name != "rule");
    Ok(all)
}

/// Marks what the profile requires of the fields below `prefix`, and offers its vocabularies. `which` has the arguments of `requirements`.
pub async fn apply_profile(
    desk: &Desk,
    form: &mut Form,
    prefix: &str,
    kind: Kind,
    mut which: Value,
) -> Result<()> {
    let query = "query ($kind: Kind!, $of: ID, $profile: String) {
        requirements(kind: $kind, of: $of, profile: $profile) { requiredFields vocabularies { field values } } }";
    which["kind"] = async_graphql::InputType::to_value(&kind).into_json()?;
    let answer = desk.ask(query, which).await?;
    let path = |name: &Value| format!("{prefix}.{}", name.text());
    form.required.extend(answer["requirements"]["requiredFields"].items().iter().map(path));
    for one in answer["requirements"]["vocabularies"].items() {
        form.vocabularies.insert(
            path(&one["field"]),
            one["values"].items().iter().map(|term| term.text().to_owned()).collect(),
        );
    }
    Ok(())
}

/// The edit of a proposal that sets the fields of one entity. A new collection joins the members of another as well.
pub fn amendable(edits: &[Value]) -> Option<&Value> {
    let is_of_members =
        |edit: &Value| matches!(edit["fields"].items(), [only] if only["field"] == "members");
    let edit = match edits {
        [only] => only,
        [new, holder] | [holder, new] if new["isNew"].is_true() && is_of_members(holder) => new,
        _ => return None,
    };
    edit["asPatch"].is_object().then_some(edit)
}

/// The edits of the proposal that the address says to amend, with its values typed in below `prefix`.
pub async fn prefill_amendment(desk: &Desk, form: &mut Form, prefix: &str) -> Result<Vec<Value>> {
    let Some(id) = desk.parameter("amend") else { return Ok(Vec::new()) };
    let query = "query ($id: ID!) { proposal(id: $id) { edits(first: 3) { nodes { ...Change asPatch } } } }";
    let edits =
        desk.ask(query, json!({ "id": id })).await?["proposal"]["edits"]["nodes"].items().to_vec();
    let edit = amendable(&edits).ok_or_else(|| Error::not_found("proposal", id))?;
    for change in edit["fields"].items() {
        let path = format!("{prefix}.{}", change["field"].text());
        form.prefill(&path, &edit["asPatch"][change["field"].text()]);
        // Saving then shows what a colleague has stored since the proposal was made.
        if change["hasConflict"].is_true() {
            form.take_as_seen(path, change["before"].clone());
        }
    }
    Ok(edits)
}

/// How a form's changes can take effect.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Direct,
    Proposal,
    Either,
}

impl Way {
    pub fn of(desk: &Desk, must_propose: bool) -> Self {
        if must_propose || desk.parameter("amend").is_some() {
            Self::Proposal
        } else {
            Self::Either
        }
    }

    pub fn proposes(self, desk: &Desk) -> bool {
        self == Self::Proposal || self == Self::Either && desk.field("_do") == "propose"
    }

    /// `action` is the message on the main button.
    pub fn buttons(self, desk: &Desk, action: &str, back: &str) -> Markup {
        html! {
            @if self == Self::Proposal {
                div.field {
                    label for="_title" { (desk.say("desk-proposal-title")) }
                    p.help #title-help { (desk.say("desk-becomes-proposal")) }
                    input #_title type="text" name="_title" value=(desk.field("_title")) dir="auto" aria-describedby="title-help";
                }
            }
            p.buttons.last {
                button.primary { (desk.say(action)) }
                @if self == Self::Either { button name="_do" value="propose" { (desk.say("desk-propose-instead")) } }
                a href=(back) { (desk.say("desk-cancel")) }
            }
        }
    }
}

/// A change to what is stored.
pub struct Update {
    pub mutation: String,
    /// Those that say which entity it is, and at which version.
    pub arguments: Value,
    pub stored: Map<String, Value>,
    pub way: Way,
}

impl Update {
    pub fn of(desk: &Desk, subject: &Subject) -> Self {
        Self {
            mutation: format!("update{:?}", subject.kind),
            arguments: json!({ "id": subject.id, "expectedVersion": subject.entity["version"] }),
            stored: subject.values("patch"),
            way: Way::of(desk, subject.must_propose()),
        }
    }

    /// Sends only the fields that have been touched, so a colleague's edit to others stays. None if the
    /// form is to be shown again.
    pub async fn save(
        &self,
        desk: &Desk,
        subject: &Subject,
        form: &mut Form,
        changes: impl Fn(&Form) -> Map<String, Value>,
    ) -> Result<Option<Response>> {
        if !form.catch_up(desk, &self.stored).await? {
            return Ok(None);
        }
        let changes = changes(form);
        if changes.is_empty() {
            form.fault("", html! { (desk.say("desk-nothing-to-propose")) });
            return Ok(desk.parameter("amend").is_none().then(|| subject.back(desk, "unchanged")));
        }
        let arguments = nest(self.arguments.clone(), changes);
        let outcome = match self.way.proposes(desk) {
            true => {
                desk.propose(
                    &self.mutation,
                    arguments,
                    desk.about("desk-changes-to", subject.name()),
                )
                .await
            }
            false => desk
                .mutate(&self.mutation, arguments, "{ __typename }")
                .await
                .map(|_| subject.back(desk, "saved")),
        };
        Ok(outcome.map_err(|error| form.refuse(desk, error)).ok())
    }
}
