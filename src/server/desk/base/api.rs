//! Runs GraphQL operations as the caller of a request.

use async_graphql::{Request, ServerError, Variables, registry::MetaField};
use serde_json::{Value, json};

use super::{Desk, Json};
use crate::{
    catalog::{Caller, Error, Result},
    graphql::registry,
};

/// A query gets those that it spreads.
const FRAGMENTS: [(&str, &str); 5] = [
    (
        "...Entry",
        "fragment Entry on Entity { __typename entityId name lifecycle ... on Record { label { text } } }",
    ),
    (
        "...Paging",
        "fragment Paging on PageInfo { hasPreviousPage hasNextPage startCursor endCursor }",
    ),
    (
        "...Change",
        "fragment Change on ProposedEdit { entityId kind isNew fields { field before after hasConflict } }",
    ),
    ("...Lack", "fragment Lack on FieldViolation { fieldPath found expected message }"),
    (
        "...Written",
        "fragment Written on Batch { id author reviewer note createdAt undoes proposalId changeCount counts { created updated published tombstoned deleted } first: changes(first: 1) { nodes { entity { name } } } }",
    ),
];

const WINDOW: (&str, &str) = (
    "$first: Int, $after: String, $last: Int, $before: String",
    "first: $first, after: $after, last: $last, before: $before",
);

pub fn mutation_named(name: &str) -> Result<&'static MetaField> {
    let found = registry()?.types.get("Mutation").and_then(|root| root.field_by_name(name));
    found.ok_or_else(|| Error::internal(format_args!("there is no mutation `{name}`")))
}

impl Desk {
    /// In the query, `$WINDOW` declares the four arguments of paging, and `WINDOW` passes them.
    pub async fn ask(&self, query: &str, variables: Value) -> Result<Value> {
        self.ask_as(self.reader.caller.clone(), query, variables).await
    }

    pub async fn ask_as(&self, caller: Caller, query: &str, variables: Value) -> Result<Value> {
        let mut text = query.replace("$WINDOW", WINDOW.0).replace("WINDOW", WINDOW.1);
        text.extend(
            FRAGMENTS
                .iter()
                .filter(|(spread, _)| query.contains(spread))
                .map(|(_, fragment)| *fragment),
        );
        let api = &self.shared.api;
        let context =
            api.context(caller, self.languages.clone(), self.site.clone(), self.account.clone());
        let response =
            match api.prepare(Request::new(text).variables(Variables::from_json(variables))) {
                Ok(prepared) => {
                    Box::pin(api.execute(prepared, context.with_files(self.files.clone()))).await
                }
                Err(refusal) => refusal.into_response(),
            };
        match response.errors.first() {
            Some(error) => Err(cause_of(error)),
            None => Ok(response.data.into_json()?),
        }
    }

    /// Calls a mutation with those of the arguments that it has.
    pub async fn mutate(&self, name: &str, arguments: Value, selection: &str) -> Result<Value> {
        let given = Vec::from_iter(
            mutation_named(name)?
                .args
                .values()
                .filter(|argument| arguments.get(&argument.name).is_some()),
        );
        let declared =
            Vec::from_iter(given.iter().map(|one| format!("${}: {}", one.name, one.ty))).join(", ");
        let passed =
            Vec::from_iter(given.iter().map(|one| format!("{0}: ${0}", one.name))).join(", ");
        let query = format!("mutation ({declared}) {{ it: {name}({passed}) {selection} }}");
        let outcome = self.ask(&query, arguments).await;
        self.reader.refresh();
        Ok(outcome?["it"].take())
    }

    /// Proposes what [`Self::mutate`] would do, or amends the proposal that the address names, and leads to it.
    pub async fn propose(
        &self,
        name: &str,
        arguments: Value,
        usual_title: String,
    ) -> Result<axum::response::Response> {
        let title = Some(self.field("_title").trim()).filter(|title| !title.is_empty());
        let edits = [as_edit(name, arguments)?];
        let proposal = match self.parameter("amend") {
            Some(id) => {
                self.mutate(
                    "amendProposal",
                    json!({ "id": id, "title": title, "edits": edits }),
                    "{ id }",
                )
                .await?
            }
            None => {
                self.mutate(
                    "propose",
                    json!({ "title": title.unwrap_or(&usual_title), "edits": edits }),
                    "{ id }",
                )
                .await?
            }
        };
        Ok(self.redirect("/desk/proposal", &[("id", proposal["id"].text()), ("done", "proposed")]))
    }
}

/// The edit of a proposal that stands for a mutation. It has fewer arguments than some.
fn as_edit(name: &str, mut arguments: Value) -> Result<Value> {
    let fields_of = |type_name: &str| match registry().ok()?.types.get(type_name)? {
        async_graphql::registry::MetaType::InputObject { input_fields, .. } => Some(input_fields),
        _ => None,
    };
    let known = fields_of("ProposedEditInput").and_then(|edits| fields_of(&edits.get(name)?.ty));
    let known = known
        .ok_or_else(|| Error::Forbidden(format!("`{name}` cannot be proposed: ask an editor")))?;
    arguments
        .as_object_mut()
        .into_iter()
        .for_each(|all| all.retain(|name, _| known.contains_key(name)));
    Ok(json!({ name: arguments }))
}

fn cause_of(error: &ServerError) -> Error {
    error.source::<Error>().cloned().unwrap_or_else(|| Error::BadInput(error.message.clone()))
}
