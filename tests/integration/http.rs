//! The routes, and `fonds serve` as a process.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    process::Stdio,
};

use axum::{
    body::Body,
    http::{Request, StatusCode},
};
use serde_json::json;

use crate::app::{TestApp, assert_mentions};

fn get(path: &str) -> Request<Body> {
    Request::get(path).body(Body::empty()).unwrap()
}

#[tokio::test]
async fn answers_the_health_probes() {
    let app = TestApp::new().await;
    for path in ["/health/live", "/health/ready"] {
        assert_eq!(app.http(get(path)).await.0, StatusCode::OK);
    }
}

#[tokio::test]
async fn allows_a_query_over_get_and_rejects_a_mutation() {
    let app = TestApp::new().await;
    let document =
        "/graphql?query=query+Q%7B__typename%7Dmutation+M%7Bdelete(id:1)%7Bid%7D%7D&operationName=";
    let (status, headers, body) = app.http(get(&format!("{document}Q"))).await;
    assert_eq!((status, body.as_str()), (StatusCode::OK, r#"{"data":{"__typename":"Query"}}"#));
    assert_eq!(headers["content-type"], "application/json; charset=utf-8");
    assert_eq!(app.http(get(&format!("{document}M"))).await.0, StatusCode::METHOD_NOT_ALLOWED);
}

#[tokio::test]
async fn a_wrong_token_is_never_an_anonymous_caller() {
    let app = TestApp::new().await;
    for (header, expected) in [
        ("Bearer wrong", StatusCode::UNAUTHORIZED),
        ("Basic abc", StatusCode::UNAUTHORIZED),
        ("Bearer ", StatusCode::OK),
    ] {
        let request = app.anonymous().request().header("authorization", header);
        assert_eq!(
            app.http(request.body(r#"{"query": "{ __typename }"}"#.into()).unwrap()).await.0,
            expected,
            "{header}"
        );
    }
}

#[tokio::test]
async fn rejects_what_is_broken() {
    let app = TestApp::new().await;
    let client = app.anonymous();
    let (status, _, body) =
        app.http(client.request().body("{\n  \"query\": }".into()).unwrap()).await;
    assert_eq!(status, StatusCode::BAD_REQUEST);
    assert_mentions(&body, &["BAD_USER_INPUT", "line 2"]);
    client.refused("{ records {", "BAD_USER_INPUT", &[]).await;
}

#[tokio::test]
async fn every_example_query_works_on_the_demo() {
    let app = TestApp::demo().await;
    let settings: serde_json::Value =
        serde_json::from_str(&app.http(get("/graphiql/settings.json")).await.2).unwrap();
    let examples: Vec<_> = settings["examples"].as_str().unwrap().split("\n\n").collect();
    // `tests/clients` runs the subscription, which needs a socket.
    let (subscriptions, examples): (Vec<_>, Vec<_>) =
        examples.into_iter().partition(|example| example.contains("\nsubscription "));
    assert_eq!((subscriptions.len(), examples.len()), (1, 8));
    for example in examples {
        let answer = app.admin().get(example).await;
        assert!(
            answer["nodes"][0].is_object()
                || answer["id"].is_string()
                || answer["edges"][0].is_object(),
            "{example}"
        );
    }
}

/// Ends with its test, also if that fails.
struct Running(std::process::Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[tokio::test]
async fn the_demo_prints_its_address_and_a_token_and_leaves_the_database_alone() {
    let app = TestApp::new().await;
    let before = app.dump().await;
    let mut command = app.command(&["serve", "--demo", "--listen", "127.0.0.1:0"]);
    let mut server =
        Running(command.env("TMPDIR", app.path("")).stdout(Stdio::piped()).spawn().unwrap());
    let greeting: Vec<_> = BufReader::new(server.0.stdout.as_mut().unwrap())
        .lines()
        .take(5)
        .map(Result::unwrap)
        .collect();
    let (address, token) = (
        greeting[0].split('/').nth(2).unwrap(),
        greeting[3].strip_prefix("Admin token: ").unwrap(),
    );

    let lists = [
        "umbrellaProjects",
        "projects",
        "datasets",
        "collections",
        "records",
        "persons",
        "organizations",
    ];
    let body = json!({ "query": format!("{{ {} }}", lists.map(|list| format!("{list} {{ totalCount }}")).join(" ")) }).to_string();
    let (mut stream, mut response) = (TcpStream::connect(address).unwrap(), String::new());
    write!(stream, "POST /graphql HTTP/1.0\r\nAuthorization: Bearer {token}\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    stream.read_to_string(&mut response).unwrap();
    drop(server);

    assert_mentions(&response, &["200 OK", r#""records":{"totalCount":26}"#]);
    assert!(!response.contains(r#""totalCount":0"#), "{response}");
    assert!(before == app.dump().await);
}
