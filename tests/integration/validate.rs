//! `fonds validate`

use serde_json::json;

use crate::{
    app::{TestApp, assert_mentions},
    builders::{dasch_file, record, v1_file, v2_record, with},
};

#[tokio::test]
async fn allows_files_that_meet_their_own_profile_and_touches_no_database() {
    let app = TestApp::new().await;
    let before = app.dump().await;
    let run = app
        .on_files(
            "validate",
            &[
                v1_file("0A01"),
                dasch_file("0B02", vec![record("r")]),
                json!([v2_record("0C03", "a")]),
            ],
            &[],
        )
        .ok();
    assert_eq!(
        run.stdout,
        "0 violations in 3 files (2 projects, 2 datasets, 2 records, 1 person).\n"
    );
    assert!(before == app.dump().await);
}

#[tokio::test]
async fn tells_a_project_what_it_lacks_for_the_target_model() {
    let mut file = v1_file("0A01");
    file["datasets"][0]["attributions"] =
        json!([{ "__type": "Attribution", "agent": "ida", "roles": ["Editor"] }]);
    let run = TestApp::new().await.on_files("validate", &[file], &["--profile", "dasch"]);
    assert_eq!(run.status, 1);
    assert_mentions(
        &run.stdout,
        &[
            "0.json: project `0A01`: /permissions is missing",
            "dataset `0A01-d`: /licenses is missing",
        ],
    );
    for computed in ["/pid", "/howToCite", "/attributions"] {
        assert!(!run.stdout.contains(computed), "{}", run.stdout);
    }
}

#[tokio::test]
async fn points_into_the_file() {
    let grants = json!([{ "__id": "spare", "__type": "Grant" }, { "__id": "g", "__type": "Grant", "funders": [] }]);
    let mut file = with(v1_file("0A01"), json!({ "grants": grants, "notes": 1 }));
    file["project"] =
        with(file["project"].take(), json!({ "grants": ["g"], "keywords": [{ "eng": "Mills" }] }));
    file["datasets"][0]["typeOfData"] = json!(["Text", "Smell"]);
    let run = TestApp::new().await.on_files("validate", &[file], &[]);
    assert_eq!(run.status, 1);
    assert_mentions(
        &run.stdout,
        &[
            r#"/datasets/0/typeOfData/1: found "Smell", expected one of "XML""#,
            r#"/project/keywords/0: found "eng", expected a two-letter language code"#,
            "/grants/1/funders: found [], expected at least 1",
            "/grants/0/funders is missing",
            "/notes: found 1, expected no such property",
            "5 violations",
        ],
    );
}
