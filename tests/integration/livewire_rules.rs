//! What Livewire locks, hides and withholds. `tests/clients` tries the second factor.

use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, assert_mentions, column, items},
    builders::with,
    catalogs::{federal, federal_dataset, livewire, livewire_dataset},
};

fn with_token<'a>(app: &'a TestApp, name: &str, flags: &str) -> Client<'a> {
    app.client(app.token(name, &flags.split(' ').collect::<Vec<_>>()))
}

/// The datasets of which the caller gets a link in any way.
async fn linked(client: &Client<'_>) -> String {
    let all = client.get("{ datasets { nodes { identifier extras distributions { accessUrl } versions { nodes { snapshot } } } } }").await;
    let has_link = |part: &Value| part.to_string().contains("https://example.org/");
    let shown = items(&all["nodes"]).iter().filter(|dataset| has_link(dataset));
    let shown: Vec<_> = shown
        .inspect(|dataset| assert!(has_link(&dataset["distributions"]), "{dataset}"))
        .cloned()
        .collect();
    column(&shown.into(), "identifier").join(" ")
}

#[tokio::test]
async fn each_restriction_gives_the_links_to_its_own_callers() {
    let restricted = |id, changes| with(livewire_dataset(id), changes);
    let mut datasets: Vec<_> =
        ["none", "community", "project", "dataset", "project-mfa", "dataset-mfa", "unreadable"]
            .map(|id| restricted(id, json!({ "accessRestriction": id })))
            .into();
    datasets.push(restricted("limited", json!({ "accessLevel": "restricted public" })));
    datasets.push(restricted(
        "internal",
        json!({ "accessLevel": "Non-Public", "accessRestriction": null }),
    ));
    datasets.push(livewire_dataset("roles"));
    datasets[9]["distribution"][0]["accessRole"] = json!(["a", "b"]);
    datasets[2]["distribution"][0]["mirror"] = json!("https://example.org/mirror");
    let listing = with(
        federal_dataset("listed"),
        json!({ "accessLevel": "non-public", "distribution": [{ "accessURL": "https://example.org/l" }] }),
    );
    let app = TestApp::with(&[livewire("t", datasets), federal(vec![listing])]).await;
    assert_eq!(linked(&app.anonymous()).await, "none listed");
    for (flags, expected) in [
        ("--role reader --project other --access-role a", "none community limited listed"),
        (
            "--role reader --project other --access-role a --access-role b",
            "none community limited roles listed",
        ),
        (
            "--role reader --dataset t/dataset --dataset t/project --dataset t/dataset-mfa",
            "none community dataset limited listed",
        ),
        ("--role reader --project t", "none community project dataset limited internal listed"),
        (
            "--role editor --project t",
            "none community project dataset limited internal roles listed",
        ),
        (
            "--role admin",
            "none community project dataset project-mfa dataset-mfa unreadable limited internal roles listed",
        ),
    ] {
        assert_eq!(
            linked(&with_token(&app, &flags.replace("--", ""), flags)).await,
            expected,
            "{flags}"
        );
    }

    let editor = app.user("editor", &["t"]);
    editor
        .cannot(
            r#"updateDataset(id: "t/project-mfa", patch: { accessRestriction: NONE }) { id }"#,
            "FORBIDDEN",
            &["factor"],
        )
        .await;
    editor
        .run(&[
            r#"updateDataset(id: "t/internal", patch: { accessRestriction: null })"#,
            r#"updateDataset(id: "t/none", patch: { accessRestriction: COMMUNITY })"#,
        ])
        .await;
    assert_eq!(linked(&app.anonymous()).await, "listed");
}

#[tokio::test]
async fn a_token_that_is_bound_to_a_dataset_reaches_that_alone() {
    let app =
        TestApp::with(&[livewire("t", vec![livewire_dataset("a"), livewire_dataset("b")])]).await;
    app.admin().run(&[r#"updateProject(id: "t", patch: { accessRights: EMBARGOED })"#]).await;
    let editor = with_token(&app, "one", "--role editor --dataset t/a");
    editor
        .run(&[
            r#"updateDataset(id: "t/a", patch: { themes: "T" })"#,
            r#"createRecord(input: { id: "r", dataset: "t/a" })"#,
        ])
        .await;
    assert_eq!([editor.ids(&["datasets"]).await, editor.ids(&["records"]).await], [["t/a"], ["r"]]);
    assert_eq!(editor.follow("kind: RECORD", json!(null)).await.0.len(), 1);
    editor.cannot(r#"updateDataset(id: "t/b", patch: {}) { id }"#, "NOT_FOUND", &[]).await;
    editor.cannot(r#"updateProject(id: "t", patch: {}) { id }"#, "FORBIDDEN", &[]).await;
}

#[tokio::test]
async fn a_restricted_catalog_shows_to_its_callers_and_to_all_once_it_is_opened() {
    let catalog = |id, restriction| {
        with(livewire(id, vec![livewire_dataset("a")]), json!({ "accessRestriction": restriction }))
    };
    let app =
        TestApp::with(&["community", "project", "project-mfa"].map(|id| catalog(id, id))).await;
    for (client, projects, agents) in [
        (app.anonymous(), "", 0),
        (app.user("editor", &["other"]), "community", 3),
        (app.user("reader", &[]), "community project", 3),
        (app.admin(), "community project project-mfa", 3),
    ] {
        assert_eq!(client.ids(&["projects"]).await.join(" "), projects);
        assert_eq!(client.ids(&["datasets"]).await.join(" ").replace("/a", ""), projects);
        assert_eq!(client.ids(&["organizations"]).await.len(), agents);
    }
    let public = app.anonymous();
    assert_eq!(public.follow("", json!(null)).await.0, [""; 0]);
    let (_, cursor) = app.admin().follow("", json!(null)).await;
    app.import(&[catalog("project", "none")], &[]).ok();
    assert_eq!(public.follow("", cursor).await.0, ["UPDATED project 2", "REVEALED project/a 1"]);
    assert_eq!(public.ids(&["persons"]).await.len(), 1);
}

#[tokio::test]
async fn a_published_title_changes_only_for_an_admin_with_a_reason() {
    let file = |description| {
        livewire("t", vec![with(livewire_dataset("a"), json!({ "description": description }))])
    };
    let app = TestApp::with(&[file("First")]).await;
    let (admin, editor) = (app.admin(), app.user("editor", &["t"]));
    let retitle = |more| {
        format!(
            r#"updateDataset(id: "t/a", patch: {{ title: "New", accessRestriction: null }} {more})"#
        )
    };
    admin.cannot(&(retitle("") + " { id }"), "FORBIDDEN", &["`title`", "overrideReason"]).await;
    admin
        .cannot(&(retitle(r#"overrideReason: " ""#) + " { id }"), "BAD_USER_INPUT", &["blank"])
        .await;
    editor
        .cannot(&(retitle(r#"overrideReason: "Mine""#) + " { id }"), "FORBIDDEN", &["admin"])
        .await;
    app.import(&[file("Second")], &[])
        .refused("FORBIDDEN", &["`description`", "t/a", "--override-reason"]);

    app.import(&[file("Second")], &["--override-reason", "Approved"]).ok();
    admin
        .run(&[
            &retitle(r#"overrideReason: "A typo""#),
            r#"updateDataset(id: "t/a", patch: { themes: "T" })"#,
        ])
        .await;
    admin.cannot(r#"revert(id: "t/a", version: 1) { id }"#, "FORBIDDEN", &["`title`"]).await;
    let history = admin.get(r#"{ dataset(id: "t/a") { versions { nodes { reason } } } }"#).await;
    assert_eq!(
        history["versions"]["nodes"],
        Value::from(
            [None, Some("Approved"), Some("A typo"), None]
                .map(|reason| json!({ "reason": reason }))
        )
    );
    editor
        .run(&[
            r#"createDataset(input: { id: "draft", project: "t", title: "A" })"#,
            r#"updateDataset(id: "draft", patch: { title: "B" })"#,
        ])
        .await;
}

#[tokio::test]
async fn dcat_us_lifts_no_restriction() {
    let mut guarded = livewire_dataset("roles");
    guarded["distribution"][0]["accessRole"] = json!(["api"]);
    let closed = with(livewire_dataset("closed"), json!({ "accessRestriction": "project" }));
    let app = TestApp::with(&[livewire("t", vec![guarded.clone(), closed.clone()])]).await;
    let export = app.fonds(&["export", "--format", "dcat-us", "t"]).ok();
    assert_mentions(&export.stderr, &["what the public does not get"]);
    assert_eq!(column(&export.json()["dataset"], "accessLevel"), ["restricted public"; 2]);
    app.import(&[export.json()], &[]).ok();
    let late = (0..8).map(|number| federal_dataset(&number.to_string())).chain([guarded, closed]);
    let late = federal(late.collect::<Vec<_>>());
    app.import(std::slice::from_ref(&late), &[]).ok();
    assert_eq!(linked(&app.anonymous()).await, "");
    assert_eq!(linked(&app.admin()).await, "roles closed roles closed");
    assert_eq!(app.export("dcat-us", "snow-office"), late);
}
