//! PostgreSQL refuses NUL in a text, and no input that has one may get that far.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, items},
    builders::{dasch_file, record, with},
};

/// As it is, and in an address whose escapes are decoded.
const TEXTS: [&str; 3] = ["a\0b", "https://x.example/a%00b", "https://doi.org/10.1/a%00b"];

fn takes_text(kind: &Value) -> bool {
    kind["name"] == "String"
        || kind["name"] == "ID"
        || (kind["ofType"].is_object() && takes_text(&kind["ofType"]))
}

/// For each argument of each query that takes a text, and for each such field of its filter.
async fn calls_with(app: &TestApp, text: &str) -> Vec<String> {
    let kind = "type { kind name ofType { name ofType { name } } inputFields { name type { name ofType { name ofType { name } } } } }";
    let query =
        format!(r#"{{ __type(name: "Query") {{ fields {{ name args {{ name {kind} }} }} }} }}"#);
    let (schema, mut calls) = (app.admin().get(&query).await, Vec::new());
    for field in items(&schema["fields"]) {
        let name = |of: &Value| of["name"].as_str().unwrap().to_owned();
        let given = |of: &Value| format!("{}: {}", name(of), json!(text));
        let (required, optional): (Vec<_>, Vec<_>) =
            items(&field["args"]).iter().partition(|one| one["type"]["kind"] == "NON_NULL");
        if !required.iter().all(|one| takes_text(&one["type"])) {
            continue;
        }
        let mut variants = Vec::from_iter((!required.is_empty()).then(String::new));
        for argument in optional {
            variants.extend(takes_text(&argument["type"]).then(|| given(argument)));
            let inner = argument["type"]["inputFields"].as_array().into_iter().flatten();
            let texts = inner.filter(|one| takes_text(&one["type"]));
            variants.extend(texts.map(|one| format!("{}: {{ {} }}", name(argument), given(one))));
        }
        let required = String::from_iter(required.into_iter().map(given));
        calls.extend(variants.iter().map(|more| format!("{}({required} {more})", name(field))));
    }
    calls
}

#[tokio::test]
async fn no_argument_of_a_query_gives_an_internal_error() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r1")])]).await;
    for text in TEXTS {
        let calls = calls_with(&app, text).await;
        assert!(calls.len() > 80, "{calls:?}");
        for call in calls {
            let is_list =
                call.split('(').next().is_some_and(|name| name.ends_with('s') || name == "search")
                    && !["fieldViolations(", "requirements(", "doiStatus("]
                        .iter()
                        .any(|plain| call.starts_with(plain));
            let fields = if is_list { "nodes { __typename }" } else { "__typename" };
            let answer = app.admin().send(&format!("{{ {call} {{ {fields} }} }}"), json!({})).await;
            assert!(answer.get("data").is_some(), "{call}: {answer}");
            assert!(!answer.to_string().contains("INTERNAL"), "{call}: {answer}");
        }
    }
}

#[tokio::test]
async fn no_route_gives_an_internal_error() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r1")])]).await;
    for route in [
        "/e/TEXT",
        "/ark:99999/TEXT",
        "/search?q=TEXT&keyword=TEXT",
        "/export/dasch/TEXT",
        "/v1/collections/TEXT",
        "/v1/collections?f_ownership=TEXT",
        "/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=TEXT",
        "/oai?verb=ListRecords&metadataPrefix=oai_dc&set=project-TEXT",
    ] {
        for text in ["a%00b", "https%3A%2F%2Fx.example%2Fa%2500b"] {
            let (status, body) = app.anonymous().fetch(&route.replace("TEXT", text)).await;
            assert!(status < 500, "{route} with {text}: {body}");
        }
    }
}

#[tokio::test]
async fn what_has_one_is_stored_found_and_checked() {
    let label =
        json!({ "label": { "en": TEXTS[0] }, "publisher": TEXTS[0], "copyright": TEXTS[0] });
    let app = TestApp::with(&[dasch_file("0A01", vec![with(record("r1"), label)])]).await;
    for (number, pid) in TEXTS[1..].iter().enumerate() {
        let input = format!(r#"{{ id: "c{number}", name: "a\u0000b", pid: "{pid}" }}"#);
        app.admin().run(&[&format!("createCollection(input: {input})")]).await;
        let found =
            app.admin().get(&format!(r#"{{ resolve(identifier: "{pid}") {{ id }} }}"#)).await;
        assert_eq!(found, json!({ "id": format!("c{number}") }));
    }
    let without = r#"{ resolve(identifier: "https://x.example/ab") { id } }"#;
    assert_eq!(app.admin().get(without).await, json!(null));
    app.check();
}
