//! One form: its fields, the values that its user saw, what has been typed, and what is wrong with that.

use std::collections::{HashMap, HashSet};

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use maud::{Markup, html};
use serde_json::{Map, Value, json};

use super::{
    convert::{Mistake, entries, locate, to_input, to_typed},
    shape::Field,
    values,
};
use crate::{
    catalog::{Error, Fault, Result},
    server::{
        desk::base::{Desk, Json, widgets::english},
        http::rejection::Rejection,
    },
};

/// A rule may be nested 16 deep, and each level takes two steps of a path.
const MAX_STEPS: usize = 40;

/// Its maps go by the paths of its fields.
#[derive(Default)]
pub struct Form {
    pub fields: Vec<(String, Field)>,
    pub(super) seen: Map<String, Value>,
    pub(super) typed: Map<String, Value>,
    /// Each with the path of its control, which is empty if it has none.
    pub(super) faults: Vec<(String, Markup)>,
    /// What stands below a control.
    pub notes: HashMap<String, Markup>,
    /// What the profile asks for. A draft can be saved without.
    pub required: HashSet<String>,
    /// By a control's path, with or without its indexes.
    pub vocabularies: HashMap<String, Vec<String>>,
    /// The row that has just been added.
    pub(super) added: Option<String>,
    status: StatusCode,
}

/// The arguments that values with such paths as `patch.label` stand for, added to `arguments`.
pub fn nest(mut arguments: Value, values: impl IntoIterator<Item = (String, Value)>) -> Value {
    for (path, value) in values {
        *place(&mut arguments, &path) = value;
    }
    arguments
}

/// Makes the objects on the way.
fn place<'a>(tree: &'a mut Value, path: &str) -> &'a mut Value {
    path.splitn(MAX_STEPS, '.').fold(tree, |node, step| {
        if !node.is_object() {
            *node = json!({});
        }
        &mut node[step]
    })
}

impl Form {
    pub fn new(fields: Vec<(String, Field)>) -> Self {
        Self::showing(fields, Map::new())
    }

    /// A form for changing values that are stored.
    pub fn showing(fields: Vec<(String, Field)>, mut stored: Map<String, Value>) -> Self {
        stored.retain(|path, _| fields.iter().any(|(own, _)| own == path));
        let typed = |(path, field): &(String, Field)| {
            (path.clone(), to_typed(*field, stored.get(path).unwrap_or(&Value::Null)))
        };
        Self { typed: fields.iter().map(typed).collect(), seen: stored, fields, ..Self::default() }
    }

    /// Types a value in.
    pub fn prefill(&mut self, path: &str, value: &Value) {
        if let Some((_, field)) = self.fields.iter().find(|(own, _)| own == path) {
            self.typed.insert(path.to_owned(), to_typed(*field, value));
        }
    }

    pub fn take_as_seen(&mut self, path: String, value: Value) {
        self.seen.insert(path, value);
    }

    /// Takes in what has been posted. Returns whether that is to be carried out: it is not after a mistake, or
    /// if a button has only added, moved or removed a row.
    pub async fn receive(&mut self, desk: &Desk) -> Result<bool> {
        let Some(posted) = &desk.posted else {
            return self.resolve_references(desk).await.map(|()| false);
        };
        if let Ok(seen) = serde_json::from_str(desk.field("_seen")) {
            self.seen = seen;
        }
        let mut tree = tree_of(posted);
        let has_changed_rows = self.change_rows(desk, &mut tree);
        self.take(desk, tree).await?;
        Ok(!has_changed_rows && self.check(desk))
    }

    /// The same for a form that is sent in the address.
    pub async fn receive_query(&mut self, desk: &Desk) -> Result<bool> {
        self.take(desk, tree_of(&desk.query)).await?;
        Ok(self.check(desk))
    }

    /// A field that has not been sent counts as untouched.
    async fn take(&mut self, desk: &Desk, mut tree: Value) -> Result<()> {
        for (path, field) in &self.fields {
            let typed = match place(&mut tree, path).take() {
                Value::Null if desk.posted.is_none() => continue,
                Value::Null => to_typed(*field, self.seen_at(path)),
                typed => typed,
            };
            self.typed.insert(path.clone(), typed);
        }
        self.resolve_references(desk).await
    }

    fn change_rows(&mut self, desk: &Desk, tree: &mut Value) -> bool {
        if let Some(list) = desk.fields("_add").next() {
            let indexes =
                entries(place(tree, list)).filter_map(|(index, _)| index.parse::<u32>().ok());
            let row = format!("{list}.{}", indexes.max().map_or(0, |last| last.saturating_add(1)));
            *place(tree, &row) = json!("");
            self.added = Some(row);
        }
        for action in ["_remove", "_up"] {
            if let Some((list, index)) = desk.field(action).rsplit_once('.')
                && let Value::Object(rows) = place(tree, list)
                && let Some(position) = rows.keys().position(|own| own == index)
                && let Some(row) = rows.shift_remove(index)
                && action == "_up"
            {
                rows.shift_insert(position.saturating_sub(1), index.to_owned(), row);
            }
        }
        ["_add", "_remove", "_up"].iter().any(|action| !desk.field(action).is_empty())
    }

    fn seen_at(&self, path: &str) -> &Value {
        self.seen.get(path).unwrap_or(&Value::Null)
    }

    pub(super) fn typed_at(&self, path: &str) -> &Value {
        self.typed.get(path).unwrap_or(&Value::Null)
    }

    /// The value of a field, and what is wrong with it. None if it is untouched.
    fn change_of(&self, path: &str, field: Field) -> Option<(Value, Vec<Mistake>)> {
        let (seen, mut mistakes) = (self.seen_at(path), Vec::new());
        let value = to_input(field, self.typed_at(path), seen, path, &mut mistakes);
        let untouched = to_input(field, &to_typed(field, seen), seen, path, &mut Vec::new());
        (value != untouched).then_some((value, mistakes))
    }

    fn check(&mut self, desk: &Desk) -> bool {
        let mut all = Vec::new();
        for (path, field) in &self.fields {
            match self.change_of(path, *field) {
                Some((_, mistakes)) => all.extend(mistakes),
                None if field.is_needed() => all.push((path.clone(), "desk-missing")),
                None => {}
            }
        }
        all.into_iter()
            .for_each(|(path, message)| self.fault(&path, html! { (desk.say(message)) }));
        self.faults.is_empty()
    }

    pub fn fault(&mut self, path: &str, message: Markup) {
        self.status = StatusCode::UNPROCESSABLE_ENTITY;
        self.faults.push((path.to_owned(), message));
    }

    /// The fields that have been touched, with their values.
    pub fn changes(&self) -> Map<String, Value> {
        self.fields
            .iter()
            .filter_map(|(path, field)| Some((path.clone(), self.change_of(path, *field)?.0)))
            .collect()
    }

    /// The value that a field would have after saving.
    pub fn value(&self, path: &str) -> Value {
        self.changes().remove(path).unwrap_or_else(|| self.seen_at(path).clone())
    }

    /// Takes in what others have stored since the form was shown. Where both have changed a field, it
    /// shows the other value and returns false. Sending the form again then replaces that.
    pub async fn catch_up(&mut self, desk: &Desk, stored: &Map<String, Value>) -> Result<bool> {
        for (path, field) in self.fields.clone() {
            let present = stored.get(&path).unwrap_or(&Value::Null);
            if present == self.seen_at(&path) {
                continue;
            }
            let own = self.change_of(&path, field).map(|(value, _)| value);
            self.seen.insert(path.clone(), present.clone());
            match own {
                Some(own) if !values::is_alike(&own, present) => {
                    // What is typed was relative to the value that has just been replaced.
                    self.prefill(&path, &own);
                    let names = values::names_in(desk, [(field.name, present)]).await?;
                    self.fault(
                        &path,
                        html! {
                            (desk.say("desk-conflict"))
                            div.theirs { (values::show(desk, &names, field.name, present)) }
                        },
                    );
                    self.status = StatusCode::CONFLICT;
                }
                _ => self.prefill(&path, present),
            }
        }
        self.resolve_references(desk).await.map(|()| self.faults.is_empty())
    }

    /// Puts each fault of a refused mutation beside its control.
    pub fn refuse(&mut self, desk: &Desk, error: Error) {
        match &error {
            Error::Invalid { faults, .. } => {
                let is_about_many = faults
                    .windows(2)
                    .any(|pair| matches!(pair, [a, b] if a.finding.entity != b.finding.entity));
                faults.iter().for_each(|fault| self.place_fault(desk, fault, is_about_many))
            }
            other => self.fault("", english(&other.to_string())),
        }
        let rejection = Rejection::from(error);
        desk.app.note(&rejection);
        if ![StatusCode::BAD_REQUEST, StatusCode::NOT_FOUND].contains(&rejection.status) {
            self.status = rejection.status;
        }
    }

    fn place_fault(&mut self, desk: &Desk, fault: &Fault, names_entity: bool) {
        let steps = match fault.input_path.items() {
            [first, _, _, rest @ ..] if first == "edits" => rest,
            all => all,
        };
        let found = self.fields.iter().find_map(|(path, field)| {
            let (own, rest) = steps.split_at_checked(path.split('.').count())?;
            own.iter()
                .map(Json::text)
                .eq(path.split('.'))
                .then(|| locate(*field, self.typed_at(path), rest, path.clone()))
        });
        let entity = html! { @if let Some(id) = &fault.finding.entity { a href=(desk.entity_url(id)) { (id) } ": " } };
        let message = match (&fault.finding.violation, &found) {
            (Some(violation), Some(_)) => html! {
                @if names_entity { (entity) }
                (desk.violation(violation.found.as_ref(), &violation.expected))
            },
            (Some(_), None) => html! { (entity) (desk.finding(&json!(fault))) },
            (None, _) => english(&fault.finding.message),
        };
        self.fault(&found.unwrap_or_default(), message);
    }

    /// Gives the page with this form the status of its refusal, if it has one.
    pub fn answer(&self, page: Response) -> Result<Response> {
        Ok((self.status, page).into_response())
    }
}

fn tree_of(fields: &[(String, String)]) -> Value {
    let texts = fields.iter().filter(|(name, _)| !name.starts_with('_'));
    nest(json!({}), texts.map(|(name, text)| (name.clone(), text.as_str().into())))
}
