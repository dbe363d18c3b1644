//! The OpenAPI description, made from the table of routes and the profile that checks their bodies.

use serde_json::{Map, Value, json};

use super::routes::{ROUTES, Route};
use crate::{
    catalog::{FEATURES, Result},
    formats::{Rda, Site},
    profiles::Profile,
};

/// The name, the type with `[]` if it can be repeated, and what it is for.
#[rustfmt::skip]
const PARAMETERS: [(&str, &str, &str); 20] = [
    ("id", "string", "The collection. A slash in it may be raw or `%2F`."),
    ("otherId", "string", "The other collection."),
    ("mid", "string", "The member."),
    ("property", "string", "`location`, `description`, `datatype`, `ontology`, `role`, `index`, `dateAdded` or `dateUpdated`."),
    ("index", "integer", "From 0."),
    ("f_modelType", "string[]", "It has one of these model types."),
    ("f_memberType", "string[]", "It has a member with one of these data types."),
    ("f_ownership", "string[]", "It has one of these owners."),
    ("f_datatype", "string[]", "It has one of these data types."),
    ("f_role", "string[]", "It has one of these roles."),
    ("f_index", "integer[]", "It has one of these indexes."),
    ("f_dateAdded", "string[]", "It was added at one of these moments, or on one of these days."),
    ("expandDepth", "integer", "Follow each sub-collection with its members, down to this many levels."),
    ("cursor", "string", "A `next_cursor` or `prev_cursor`. It holds the other parameters too."),
    ("limit", "integer", "The size of a page: 20 by default."),
    ("version", "integer", "Read the collection as it was at this version."),
    ("template", "string", "The collection that gives what the new ones leave out."),
    ("reason", "string", "Why, for the tombstone."),
    ("start", "integer", "The first index: 0 by default."),
    ("end", "integer", "The index after the last. The default is the end."),
];

pub fn describe(site: &Site) -> Result<Value> {
    let mut paths = json!({});
    for route in &ROUTES {
        paths[route.path][route.method.to_lowercase()] = operation(route);
    }
    Ok(json!({
        "openapi": "3.1.0",
        "info": { "title": "fonds: the RDA Collections API", "version": env!("CARGO_PKG_VERSION") },
        "servers": [{ "url": site.url("/v1") }],
        "security": [{}, { "token": [] }],
        "paths": paths,
        "components": { "schemas": schemas()?, "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } } },
    }))
}

fn schema(name: &str) -> Value {
    match (name.strip_suffix("[]"), name) {
        (Some(item), _) => json!({ "type": "array", "items": schema(item) }),
        (None, "string" | "integer" | "object") => json!({ "type": name }),
        (None, _) => json!({ "$ref": format!("#/components/schemas/{name}") }),
    }
}

fn operation(route: &Route) -> Value {
    let parameter = |(name, kind, about): &(&str, &str, &str)| {
        let is_in_path = route.path.contains(&format!("{{{name}}}"));
        let place = if is_in_path { "path" } else { "query" };
        (is_in_path || route.parameters.split(' ').any(|own| own == *name))
            .then(|| json!({ "name": name, "in": place, "required": is_in_path, "description": about, "schema": schema(kind) }))
    };
    let content = |name: &str| json!({ "application/json": { "schema": schema(name) } });
    let [body, answer] = route.shapes;
    let mut operation = json!({
        "operationId": route.name(),
        "summary": route.summary,
        "parameters": PARAMETERS.iter().filter_map(parameter).collect::<Vec<_>>(),
        "responses": {
            route.status().as_str(): { "description": "It is done." },
            "default": { "description": "It is refused, and nothing has changed.", "content": content("error") },
        },
    });
    if !answer.is_empty() {
        operation["responses"][route.status().as_str()]["content"] = content(answer);
    }
    if !body.is_empty() {
        operation["requestBody"] = json!({ "required": true, "content": content(body) });
    }
    operation
}

fn schemas() -> Result<Value> {
    let own =
        Profile::of(&Rda)?.schema["$defs"].to_string().replace("#/$defs/", "#/components/schemas/");
    let mut all: Map<String, Value> = serde_json::from_str(&own)?;
    let object = |required: &[&str], properties: Value| json!({ "type": "object", "required": required, "properties": properties });
    let page = |item| {
        object(
            &["contents"],
            json!({ "contents": schema(item), "next_cursor": schema("string"), "prev_cursor": schema("string") }),
        )
    };
    let feature = |(name, value): (&String, &Value)| {
        let kind = match value {
            Value::Bool(_) => json!({ "type": "boolean" }),
            Value::Number(_) => schema("integer"),
            Value::Array(_) => schema("string[]"),
            _ => schema("string"),
        };
        (name.clone(), kind)
    };
    let features: Map<_, _> =
        json!(FEATURES).as_object().into_iter().flatten().map(feature).collect();
    all.shift_remove("envelope");
    all.extend(
        [
            ("collections", page("collection[]")),
            ("members", page("member[]")),
            (
                "features",
                object(
                    &features.keys().map(String::as_str).collect::<Vec<_>>(),
                    features.clone().into(),
                ),
            ),
            (
                "error",
                object(
                    &["code", "message"],
                    json!({ "code": schema("integer"), "message": schema("string") }),
                ),
            ),
            ("number", schema("integer")),
            ("value", schema("string")),
        ]
        .map(|(name, schema)| (name.to_owned(), schema)),
    );
    Ok(all.into())
}
