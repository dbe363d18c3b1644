//! A cached response is never older than the last write, and never reaches the wrong reader.

use axum::body::Body;
use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, assert_same_json},
    builders::{collection, dasch_file, person, record, record_input, with},
    catalogs::{livewire, livewire_dataset},
    oai::between,
};

const PROJECTS: [&str; 3] = ["0A01", "0B02", "0C03"];

async fn app() -> TestApp {
    let file = |code: &str| {
        let label = json!({ "label": { "en": "Letter", "de": "Brief" } });
        let ids = [1, 2, 3].map(|number| format!("{code}-{number}"));
        let records = ids.iter().map(|id| with(record(id), label.clone())).collect();
        let listing = collection(&format!("{code}-c"), json!({ "records": ids }));
        with(dasch_file(code, records), json!({ "collections": [listing] }))
    };
    let mut files = PROJECTS.map(file).to_vec();
    files.push(json!({ "persons": [person("otto")] }));
    TestApp::with(&files).await
}

fn contents(project: &str) -> String {
    format!(
        r#"{{ project(id: "{project}") {{ name datasets {{ nodes {{ title records {{ totalCount nodes {{
            id label {{ text }} accessRights attributions {{ agent {{ name }} }} }} }} }} }} }} }}"#
    )
}

async fn hits(app: &TestApp) -> u64 {
    let metrics = app.anonymous().fetch("/metrics").await.1;
    between(&metrics, "\nfonds_cached_responses_total ", "\n")[0].parse().unwrap()
}

/// The answer, and whether it came from the cache.
async fn ask(client: &Client<'_>, query: &str) -> (Value, bool) {
    let before = hits(client.app).await;
    let answer = client.send(query, json!({})).await;
    (answer, hits(client.app).await > before)
}

#[tokio::test]
async fn a_write_outdates_the_responses_about_its_project_and_no_others() {
    let app = app().await;
    let (public, query) = (app.anonymous(), contents("0A01"));
    let (first, is_cached) = ask(&public, &query).await;
    assert!(!is_cached);
    app.admin()
        .run(&[
            r#"updateRecord(id: "0B02-1", patch: { size: "2 pages" })"#,
            r#"updateDataset(id: "0B02-d", patch: { title: "Other" })"#,
            &format!("createRecord(publish: true, input: {})", record_input("new", "0C03-d")),
        ])
        .await;
    assert_eq!(ask(&public, &query).await, (first.clone(), true));

    for (mutation, shown) in [
        (r#"updateRecord(id: "0A01-1", patch: { label: { lang: "en", value: "Map" } })"#, "Map"),
        (r#"updatePerson(id: "ida", patch: { familyNames: "Roth" })"#, "Roth"),
        (r#"moveRecord(id: "new", dataset: "0A01-d")"#, "new"),
    ] {
        app.admin().run(&[mutation]).await;
        let (answer, is_cached) = ask(&public, &query).await;
        assert!(!is_cached && answer.to_string().contains(shown), "{mutation}: {answer}");
    }
}

#[tokio::test]
async fn after_any_writes_a_server_answers_as_a_new_one_does() {
    let (app, mut random) = (app().await, fastrand::Rng::with_seed(19));
    let mut queries = PROJECTS.map(contents).to_vec();
    queries.extend(
        [
            "{ records { totalCount } }",
            "{ records(last: 2) { nodes { id } } }",
            "{ records(first: 2, orderBy: { field: NAME }) { nodes { id } } }",
            "{ projects { nodes { id name } } datasets { totalCount } }",
            "{ persons { totalCount nodes { name } } }",
            r#"{ record(id: "0A01-1") { version lifecycle accessRights dataset { title } } }"#,
            r#"{ record(id: "new-1") { id } }"#,
            r#"{ project(id: "0B02") { records { totalCount } typeOfData } }"#,
            r#"{ collection(id: "0A01-c") { records { nodes { id name } } } }"#,
            r#"{ search(text: "") { totalCount facets { values { label count } } } }"#,
            "{ changes(first: 1000) { nodes { entityId } } }",
        ]
        .map(str::to_owned),
    );
    let mut written = 0;
    for step in 0..60 {
        let project = *random.choice(&PROJECTS).unwrap();
        let other = *random.choice(&PROJECTS).unwrap();
        let (id, new) =
            (format!("{project}-{}", random.u8(1..3)), format!("new-{}", random.u8(1..5)));
        let rights = *random.choice(&["OPEN", "EMBARGOED", "RESTRICTED"]).unwrap();
        let input = record_input(&new, &format!("{project}-d"));
        let mutation = match random.u8(..11) {
            0 | 1 => format!(
                r#"updateRecord(id: "{id}", patch: {{ label: {{ lang: "en", value: "{step}" }} }})"#
            ),
            2 => format!(
                r#"updateRecord(id: "{id}", patch: {{ typeOfData: "Video", attributions: {{ agent: "otto", roles: "Editor" }} }})"#
            ),
            3 | 4 => format!(r#"moveRecord(id: "{id}", dataset: "{other}-d")"#),
            5 => format!("createRecord(publish: {}, input: {input})", random.bool()),
            6 => format!(r#"publish(id: "{new}")"#),
            7 => format!(r#"tombstone(id: "{new}", reason: "Lost")"#),
            8 => format!(r#"updatePerson(id: "otto", patch: {{ familyNames: "No. {step}" }})"#),
            9 => format!(
                r#"updateDataset(id: "{project}-d", patch: {{ title: "{step}", accessRights: {rights} }})"#
            ),
            _ => format!(
                r#"updateProject(id: "{project}", patch: {{ name: "{step}", accessRights: {rights} }})"#
            ),
        };
        let outcome =
            app.admin().send(&format!("mutation {{ {mutation} {{ id }} }}"), json!({})).await;
        written += usize::from(outcome.get("errors").is_none());
        let folder = tempfile::tempdir().unwrap();
        let fresh = TestApp::open(app.database.clone(), String::new(), folder).await;
        for query in &queries {
            let expected = fresh.anonymous().data(query, json!({})).await;
            let found = app.anonymous().data(query, json!({})).await;
            assert_same_json(&found, &expected, &format!("after {mutation}: {query}"));
        }
    }
    assert!(written > 35 && hits(&app).await > 100, "{written} writes, {} hits", hits(&app).await);
}

#[tokio::test]
async fn an_embargo_holds_from_its_write_until_its_day() {
    let app = app().await;
    let (public, query) = (app.anonymous(), contents("0A01"));
    let shows = async || ask(&public, &query).await.0.to_string().contains("0A01-1");
    app.set_clock("2031-05-01T23:59:00Z");
    assert!(shows().await && shows().await);
    let embargo = r#"updateProject(id: "0A01", patch: { accessRights: EMBARGOED, embargoUntil: "2031-05-01" })"#;
    app.admin().run(&[&embargo.replace("05-01", "05-03")]).await;
    assert!(!shows().await && !shows().await);
    app.set_clock("2031-05-04T00:00:00Z");
    assert!(shows().await);
    assert_eq!(hits(&app).await, 2);
}

#[tokio::test]
async fn a_token_neither_fills_the_cache_nor_is_served_from_it() {
    let app = app().await;
    app.admin().run(&[&format!("createRecord(input: {})", record_input("draft", "0A01-d"))]).await;
    let (editor, public, query) = (app.user("editor", &[]), app.anonymous(), contents("0A01"));
    for (client, sees_draft, is_cached) in [
        (&editor, true, false),
        (&public, false, false),
        (&editor, true, false),
        (&public, false, true),
    ] {
        let (answer, was_cached) = ask(client, &query).await;
        assert_eq!((answer.to_string().contains("draft"), was_cached), (sees_draft, is_cached));
    }
    app.fonds(&["token", "revoke", "editor of"]).ok();
    editor.refused(&query, "UNAUTHENTICATED", &["revoked"]).await;
}

#[tokio::test]
async fn languages_hosts_and_variables_have_responses_of_their_own() {
    let app = app().await;
    let query = "query($id: ID!) { record(id: $id) { id label { text } howToCite } }";
    for _ in 0..2 {
        for (language, host, id, label) in [
            ("de", "one.example", "0A01-1", "Brief"),
            ("en", "one.example", "0A01-1", "Letter"),
            ("en", "two.example", "0A01-1", "Letter"),
            ("en", "two.example", "0A01-2", "Letter"),
        ] {
            let body = Body::from(json!({ "query": query, "variables": { "id": id } }).to_string());
            let request = app.anonymous().request().header("accept-language", language);
            let text = app.http(request.header("host", host).body(body).unwrap()).await.2;
            let record = text.parse::<Value>().unwrap()["data"]["record"].take();
            assert_eq!((&record["id"], &record["label"]["text"]), (&json!(id), &json!(label)));
            assert!(record["howToCite"].as_str().unwrap().contains(host), "{record}");
        }
    }
    assert_eq!(hits(&app).await, 4);
}

#[tokio::test]
async fn a_hidden_catalog_is_looked_at_again_only_when_its_agents_may_show() {
    let app = app().await;
    let hidden = with(
        livewire("trucks", [livewire_dataset("a")]),
        json!({ "accessRestriction": "project" }),
    );
    app.import(&[hidden], &[]).ok();
    let persons = ["persons"];
    let (public, all) = (app.anonymous().ids(&persons).await, app.admin().ids(&persons).await);
    let contact = all.iter().find(|id| !public.contains(id)).unwrap();

    app.admin().run(&[r#"updateRecord(id: "0A01-1", patch: { size: "2 pages" })"#]).await;
    let before = app.service.statement_count();
    assert_eq!(app.anonymous().ids(&persons).await, public);
    assert_eq!(app.service.statement_count(), before);

    for (agent, expected) in [(contact.as_str(), &all), ("ida", &public)] {
        let credit = format!(r#"attributions: {{ agent: "{agent}", roles: "Author" }}"#);
        app.admin().run(&[&format!(r#"updateRecord(id: "0A01-1", patch: {{ {credit} }})"#)]).await;
        assert_eq!(&app.anonymous().ids(&persons).await, expected);
    }
}
