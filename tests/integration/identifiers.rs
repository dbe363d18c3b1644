//! Minting and resolving identifiers.

use serde_json::json;

use crate::{
    app::TestApp,
    builders::{dasch_file, person, record, umbrella, url, with},
};

async fn resolve(app: &TestApp, identifier: &str) -> Option<String> {
    let found = app
        .anonymous()
        .get_with(
            "query($it: String!) { resolve(identifier: $it) { id } }",
            json!({ "it": identifier }),
        )
        .await;
    found["id"].as_str().map(str::to_owned)
}

#[tokio::test]
async fn resolves_every_spelling() {
    let cited = |id, pid| with(record(id), json!({ "pid": pid }));
    let shared = "https://example.org/ark:/12345/x6-7";
    let mut file = dasch_file(
        "0A01",
        vec![
            cited("doi", "https://doi.org/10.5555/AbC(1)"),
            cited("handle", "20.5000.1025/X-1"),
            cited("low", shared),
            cited("urn", "urn:nbn:ch:1"),
        ],
    );
    file["project"]["pid"] = json!(shared);
    file["umbrellaProject"] = with(umbrella("top", &["0A01"]), json!({ "pid": shared }));
    file["persons"] = json!([with(
        person("ida"),
        json!({ "authorityRefs": [url("https://orcid.org/0000-0000-1234-567X")] })
    )]);
    file["organizations"] = json!([{ "__id": "org", "name": "Org", "authorityRefs": [url("https://ror.org/0abcdef12")] }]);
    let app = TestApp::with(&[file]).await;
    for (id, spellings) in [
        (
            "doi",
            &[
                "doi",
                "10.5555/abc(1)",
                "DOI:10.5555/ABC(1)",
                " http://dx.doi.org/10.5555/abc%281%29 ",
                "https://hdl.handle.net/10.5555/abc(1)",
            ][..],
        ),
        ("handle", &["hdl:20.5000.1025/x-1", "https://hdl.handle.net/20.5000.1025/X-1"]),
        (
            "top",
            &[shared, "ark:12345/x67", "ARK:/12345/x6-7/", "https://n2t.net/ark:/12345/x67?info"],
        ),
        ("ida", &["0000-0000-1234-567x", "000000001234567X", "orcid.org/0000-0000-1234-567X"]),
        ("org", &["0abcdef12", "ror.org/0ABCDEF12", "http://ror.org/0abcdef12/"]),
        ("urn", &["urn:nbn:ch:1"]),
    ] {
        for spelling in spellings {
            assert_eq!(resolve(&app, spelling).await.as_deref(), Some(id), "{spelling}");
        }
    }
    for unknown in ["", "10.5555/abc", "ark:/12345/X67", "ark:", "\0://%ff", "ä/ark:ö"] {
        assert_eq!(resolve(&app, unknown).await, None, "{unknown}");
    }
}

#[tokio::test]
async fn a_pid_that_was_published_resolves_for_good() {
    let app = TestApp::new().await;
    app.import(&[dasch_file("0A01", vec![record("r")])], &["--naan", "12345"]).ok();
    let minted = app.anonymous().get(r#"{ record(id: "r") { pid } }"#).await["pid"]
        .as_str()
        .unwrap()
        .to_owned();
    assert!(minted.starts_with("ark:/12345/"));
    app.admin()
        .run(&[
            r#"updateRecord(id: "r", patch: { pid: "10.1/first" })"#,
            r#"updateRecord(id: "r", patch: { pid: "10.1/second" })"#,
            r#"updateRecord(id: "r", patch: { typeOfData: "XML" })"#,
        ])
        .await;
    for pid in [&minted, "10.1/first", "10.1/second"] {
        assert_eq!(resolve(&app, pid).await.as_deref(), Some("r"), "{pid}");
    }
    assert_eq!(app.fonds(&["schema", "--naan", "1/2"]).status, 2);
}

#[tokio::test]
async fn nothing_takes_over_a_citation() {
    let app = TestApp::with(&[
        dasch_file("0A01", vec![record("r"), with(record("cited"), json!({ "pid": "10.1/x" }))]),
        dasch_file("0B02", vec![record("b")]),
    ])
    .await;
    let minted = app.anonymous().get(r#"{ record(id: "r") { pid } }"#).await["pid"].take();
    let outsider = app.user("editor", &["0B02"]);
    for pid in [&minted, &json!("doi:10.1/X")] {
        outsider
            .cannot(
                &format!(r#"updateProject(id: "0B02", patch: {{ pid: {pid} }}) {{ id }}"#),
                "CONFLICT",
                &["another project"],
            )
            .await;
        outsider
            .cannot(
                &format!("createCollection(input: {{ id: {pid} }}) {{ id }}"),
                "CONFLICT",
                &["another project"],
            )
            .await;
    }
    let claims = [
        format!(r#"updateProject(id: "0B02", patch: {{ pid: {minted} }})"#),
        format!(r#"createCollection(input: {{ id: {minted}, name: "C" }}, publish: true)"#),
    ];
    app.admin().run(&[&claims[0], &claims[1]]).await;
    assert_eq!(resolve(&app, minted.as_str().unwrap()).await.as_deref(), Some("r"));
}

#[tokio::test]
async fn an_id_in_a_path_may_have_decomposed_accents() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("mühle")])]).await;
    for route in ["e", "export/csv"] {
        assert_eq!(app.anonymous().fetch(&format!("/{route}/mu%CC%88hle")).await.0, 200, "{route}");
    }
}
