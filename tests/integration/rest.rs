//! Calls the RDA Collections API.

use axum::body::Body;
use serde_json::{Value, json};

use crate::{
    app::{Client, assert_mentions, column},
    builders::with,
};

/// As a client sends it, without what has a default.
pub fn rda_collection(id: &str, capabilities: Value) -> Value {
    let properties = json!({ "ownership": "Valley Archive", "license": "CC0", "modelType": "list", "descriptionOntology": "dc" });
    json!({ "id": id, "capabilities": capabilities, "properties": properties })
}

/// One that allows everything.
pub fn open_collection(id: &str) -> Value {
    rda_collection(id, json!({ "isOrdered": true, "appendsToEnd": false, "supportsRoles": true }))
}

pub fn outside(id: &str) -> Value {
    json!({ "id": id, "location": format!("https://example.org/{id}") })
}

pub fn mapped(id: &str, mappings: Value) -> Value {
    with(outside(id), json!({ "mappings": mappings }))
}

impl Client<'_> {
    /// `call` is a method and a path under `/v1`.
    pub async fn raw(&self, call: &str, body: String) -> (u16, Value) {
        let (method, path) = call.split_once(' ').unwrap();
        let request = self
            .request()
            .method(method)
            .uri(format!("/v1{path}"))
            .header("host", "archive.example.org");
        let (status, _, body) = self.app.http(request.body(Body::from(body)).unwrap()).await;
        (status.as_u16(), if body.is_empty() { Value::Null } else { body.parse().unwrap() })
    }

    /// The body of an answer with the status that the specification has for success.
    pub async fn rest(&self, call: &str, body: Value) -> Value {
        let (status, answer) = self.raw(call, body.to_string()).await;
        let creates = call.starts_with("POST") && !call.contains("findMatch");
        assert_eq!(status, if creates { 201 } else { 200 }, "{call}: {answer}");
        answer
    }

    pub async fn read(&self, path: &str) -> Value {
        self.rest(&format!("GET {path}"), Value::Null).await
    }

    /// The ids on the first page, with spaces between them.
    pub async fn listed(&self, path: &str) -> String {
        column(&self.read(path).await["contents"], "id").join(" ")
    }

    /// Checks the status and the words of a refusal, and that nothing has changed.
    pub async fn denied(&self, call: &str, body: Value, status: u16, words: &[&str]) {
        let before = self.app.dump().await;
        let (found, answer) = self.raw(call, body.to_string()).await;
        assert_eq!((found, &answer["code"]), (status, &json!(status)), "{call}: {answer}");
        assert_mentions(answer["message"].as_str().unwrap(), words);
        assert!(before == self.app.dump().await, "{call} was refused, yet changed the database");
    }

    /// Follows `next_cursor` to the end and `prev_cursor` back, and returns the items that both gave.
    pub async fn walk(&self, path: &str) -> Vec<Value> {
        let (bare, mut page) = (path.split('?').next().unwrap(), self.read(path).await);
        let contents = |page: &Value| page["contents"].as_array().unwrap().clone();
        let mut forwards = contents(&page);
        while let Some(cursor) = page["next_cursor"].as_str() {
            page = self.read(&format!("{bare}?cursor={cursor}")).await;
            forwards.extend(contents(&page));
        }
        let mut backwards = contents(&page);
        while let Some(cursor) = page["prev_cursor"].as_str() {
            page = self.read(&format!("{bare}?cursor={cursor}")).await;
            backwards.splice(0..0, contents(&page));
        }
        assert_eq!(forwards, backwards, "{path}");
        forwards
    }
}
