//! Warnings of identifiers that cannot be right, or that several entities have.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions},
    builders::{dasch_file, record, url, with},
    catalogs::{livewire, livewire_dataset},
};

fn with_agents(orcid: &str, ror: &str) -> Value {
    let mut file = dasch_file("0A01", vec![record("r")]);
    file["persons"][0]["authorityRefs"] = json!([url(orcid)]);
    file["organizations"] =
        json!([{ "__id": "fund", "__type": "Organization", "name": "Fund", "url": url(ror) }]);
    file
}

fn with_pids(shortcode: &str, pids: &[(&str, &str)]) -> Value {
    let records = pids.iter().map(|(id, pid)| with(record(id), json!({ "pid": pid })));
    dasch_file(shortcode, records.collect())
}

#[tokio::test]
async fn sound_identifiers_get_no_warning() {
    let pids = [
        ("a", "10.5555/a"),
        ("b", "hdl:1234/b"),
        ("c", "urn:nbn:ch:c"),
        ("d", "https://example.org/d"),
    ];
    for file in [
        with_agents("https://orcid.org/0000-0002-1825-0097", "https://ror.org/000000195"),
        with_agents("http://orcid.org/0000-0000-0000-001x", "https://ror.org/00000zz36"),
        with_pids("0B02", &pids),
    ] {
        assert_eq!(TestApp::new().await.import(&[file], &["--strict"]).ok().stderr, "");
    }
}

#[tokio::test]
async fn warns_of_wrong_check_digits() {
    let file = with_agents("https://orcid.org/0000-0002-1825-0098", "https://ror.org/000000196");
    let warnings = [
        "person `ida`: its ORCID `https://orcid.org/0000-0002-1825-0098` has a wrong check digit",
        "organization `fund`: its ROR id `https://ror.org/000000196` has wrong check digits",
    ];
    assert_mentions(&TestApp::new().await.import(&[file], &["--strict"]).ok().stderr, &warnings);
}

#[tokio::test]
async fn a_sandbox_orcid_is_not_cited_as_a_real_one() {
    let (app, sandbox) = (TestApp::new().await, "https://sandbox.orcid.org/0000-0002-1825-0097");
    let run = app.import(&[with_agents(sandbox, "https://example.org/")], &[]).ok();
    assert_mentions(&run.stderr, &[sandbox, "ORCID's sandbox"]);
    assert!(!app.anonymous().fetch("/export/datacite/r").await.1.contains("orcid"));
}

#[tokio::test]
async fn what_is_no_identifier_is_not_cited() {
    let app = TestApp::new().await;
    let run = app.import(&[with_pids("0A01", &[("r", "to follow")])], &[]).ok();
    assert_mentions(&run.stderr, &["record `r`: its pid `to follow` is no DOI"]);
    let record = app.anonymous().get(r#"{ record(id: "r") { howToCite } }"#).await;
    assert!(record["howToCite"].as_str().unwrap().ends_with(". http://127.0.0.1:8080/e/r"));

    let file = livewire("t", [with(livewire_dataset("a"), json!({ "doiName": "pending" }))]);
    assert_mentions(&app.import(&[file], &[]).ok().stderr, &["its doiName `pending` is no DOI"]);
}

#[tokio::test]
async fn warns_of_a_pid_that_another_has_in_any_spelling() {
    let app = TestApp::with(&[with_pids("0A01", &[("first", "10.5555/a")])]).await;
    let second = with_pids("0B02", &[("second", "https://doi.org/10.5555%2FA")]);
    let warning = "its PID `https://doi.org/10.5555%2FA` is also that of record `first`";
    assert_mentions(&app.import(std::slice::from_ref(&second), &[]).ok().stderr, &[warning]);
    let query = r#"{ validate(id: "second") { valid findings { message } } }"#;
    let report = app.admin().get(query).await;
    assert_eq!(report["valid"], true);
    assert_mentions(&report["findings"].to_string(), &[warning]);

    app.admin().run(&[r#"tombstone(id: "first", reason: "It has moved.")"#]).await;
    assert_eq!(app.import(&[second], &[]).ok().stderr, "");
}

#[tokio::test]
async fn the_warning_names_nothing_that_is_hidden() {
    let mut hidden = with_pids("0A01", &[("secret", "10.5555/a")]);
    hidden["project"]["permissions"] = json!("embargo");
    let app = TestApp::with(&[hidden, with_pids("0B02", &[("own", "10.5555/a")])]).await;
    let query = r#"{ validate(id: "own") { findings { message } } }"#;
    assert_eq!(app.user("editor", &["0B02"]).get(query).await["findings"], json!([]));
}
