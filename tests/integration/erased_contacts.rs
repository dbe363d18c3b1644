//! Erasing a person whom a catalog has spelled out as a contact.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, column},
    builders::with,
    catalogs::{federal, federal_dataset, livewire, livewire_dataset},
    database::execute,
    uploads::upload,
};

/// Each has her in a way that the model does not write.
fn catalogs(description: &str) -> [Value; 3] {
    let her = json!({ "fn": " Ada Secreta", "hasEmail": "mailto:Secreta@example.org", "hasTelephone": "secreta-1" });
    let desk =
        json!({ "fn": "Desk", "hasEmail": "mailto:desk@example.org", "hasTelephone": "desk-2" });
    let naming = |dataset, contacts: Value| {
        with(
            dataset,
            json!({ "contactPoint": contacts, "description": description, "title": " Spaced " }),
        )
    };
    let datasets = [
        naming(federal_dataset("alone"), her.clone()),
        naming(federal_dataset("second"), json!([desk, her])),
        naming(federal_dataset("former"), json!([desk, her])),
        with(
            naming(federal_dataset("old"), json!("Ada Secreta")),
            json!({ "mbox": "secreta@example.org" }),
        ),
    ];
    let trucks = livewire(
        "trucks",
        [with(
            livewire_dataset("a"),
            json!({ "contactPoint": [her, desk], "theme": [description] }),
        )],
    );
    [
        with(federal(datasets), json!({ "identifier": "agency" })),
        with(trucks, json!({ "contactPoint": [her] })),
        with(federal([naming(federal_dataset("other"), desk)]), json!({ "identifier": "apart" })),
    ]
}

async fn her_id(app: &TestApp) -> String {
    let found = app
        .admin()
        .get(r#"{ persons(filter: { nameContains: "secreta" }) { nodes { id } } }"#)
        .await;
    let [id] = &column(&found["nodes"], "id")[..] else { panic!("{found}") };
    id.clone()
}

async fn assert_no_trace(app: &TestApp) {
    let rows = app.dump().await.into_iter();
    assert_eq!(Vec::from_iter(rows.filter(|row| row.to_lowercase().contains("secreta"))), [""; 0]);
}

#[tokio::test]
async fn erasing_reaches_spellings_and_extras_and_no_import_brings_them_back() {
    let app = TestApp::with(&catalogs("First")).await;
    let (admin, id) = (app.admin(), her_id(&app).await);
    let desk = admin.get(r#"{ dataset(id: "apart/other") { contactPoints { id } } }"#).await["contactPoints"][0]["id"].take();
    admin
        .run(&[
            &format!(
                r#"updateDataset(id: "agency/former", patch: {{ contacts: {{ agent: {desk} }} }})"#
            ),
            &format!(r#"updatePerson(id: "{id}", patch: {{ email: "new@example.org" }})"#),
            &format!(r#"erasePerson(id: "{id}", reason: "At her request.")"#),
        ])
        .await;
    assert_no_trace(&app).await;
    app.check();

    // What is not hers stays.
    assert_eq!(app.export("dcat-us", "apart"), catalogs("First")[2]);
    assert_eq!(app.export("dcat-us", "agency")["dataset"][1]["title"], " Spaced ");
    assert_mentions(
        &admin.get(r#"{ dataset(id: "agency/second") { extras } }"#).await.to_string(),
        &["desk-2"],
    );

    app.import(&catalogs("Second"), &[]).ok();
    assert_eq!(app.export("dcat-us", "agency")["dataset"][1]["description"], "Second");
    assert_no_trace(&app).await;
}

#[tokio::test]
async fn what_an_earlier_release_left_of_an_erased_contact_goes_when_the_database_is_opened() {
    let app = TestApp::with(&catalogs("First")).await;
    let id = her_id(&app).await;
    let kept = "CREATE TABLE kept AS SELECT key, metadata, origin FROM entity WHERE kind IN ('project', 'dataset')";
    execute(&app.database, kept).await;
    app.admin().run(&[&format!(r#"erasePerson(id: "{id}", reason: "At her request.")"#)]).await;
    let put_back = "UPDATE entity SET metadata = kept.metadata, origin = kept.origin FROM kept WHERE kept.key = entity.key; DROP TABLE kept";
    execute(&app.database, put_back).await;
    assert_mentions(&app.dump().await.concat(), &["Secreta"]);

    assert!(!app.export("dcat-us", "agency").to_string().contains("Secreta"));
    assert_no_trace(&app).await;
    let before = app.dump().await;
    app.check();
    assert!(before == app.dump().await);
}

#[tokio::test]
async fn erasing_reaches_proposals_and_the_reports_of_jobs() {
    let app = TestApp::with(&catalogs("First")).await;
    let (admin, id) = (app.admin(), her_id(&app).await);
    let propose = |description| {
        let mut files = catalogs(description);
        let mut added = with(files[0]["dataset"][1].clone(), json!({ "identifier": "added" }));
        added["contactPoint"][0]["hasTelephone"] = json!("desk-3");
        files[0]["dataset"].as_array_mut().unwrap().push(added);
        files[0]["dataset"][0]["contactPoint"]["hasTelephone"] = json!("secreta-2");
        app.import(&files, &["--propose", "--json"]).ok().json()["proposal"].take()
    };
    let (rejected, open) = (propose("Second"), propose("Third"));
    admin.run(&[&format!(r#"rejectProposal(id: {rejected}, reason: "R")"#)]).await;
    upload(&admin, "t.csv", "id,label\nx,Ada Secreta\n", json!({ "dryRun": true })).await;
    admin.run(&[&format!(r#"erasePerson(id: "{id}", reason: "At her request.")"#)]).await;
    assert_no_trace(&app).await;

    admin.run(&[&format!("acceptProposal(id: {open})")]).await;
    let added = admin.get(r#"{ dataset(id: "agency/added") { extras } }"#).await;
    assert_mentions(&added.to_string(), &["desk-3"]);
    assert_eq!(app.export("dcat-us", "agency")["dataset"][1]["description"], "Third");
    assert_no_trace(&app).await;
    app.check();
}
