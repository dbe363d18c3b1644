//! Exports: whole in the format of the source, and as far as it goes in the others.

use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, assert_mentions, column, items},
    builders::{
        CC0, dasch_file, dataset, person, record, record_input, url, v1_file, v2_project,
        v2_record, with,
    },
};

/// Every field of every entity, found by introspection so that a new field cannot be forgotten.
pub async fn whole_model(client: &Client<'_>) -> Value {
    let reference = format!("{} kind name {}", "kind name ofType { ".repeat(5), "}".repeat(5));
    let schema = client.get(&format!("{{ __schema {{ types {{ name interfaces {{ name }} fields(includeDeprecated: true) {{ name args {{ type {{ kind }} }} type {{ {reference} }} }} }} }} }}")).await;
    fn selection(types: &[Value], name: &str, is_root: bool) -> String {
        let definition = types.iter().find(|definition| definition["name"] == name).unwrap();
        let is_entity = ["Entity", "Agent"].contains(&name)
            || definition["interfaces"].as_array().is_some_and(|all| !all.is_empty());
        let Some(fields) = definition["fields"].as_array() else { return String::new() };
        if name.ends_with("Connection") {
            return "{ totalCount }".to_owned();
        } else if is_entity && !is_root {
            return "{ id }".to_owned();
        } else if name == "Rule" {
            return "{ type key value values projects predicates { type key value values } }"
                .to_owned();
        }
        let kept = fields.iter().filter(|field| {
            // `asPatch` repeats the other fields, but without a minted PID, which the copy has as a given one.
            ![
                "createdAt",
                "updatedAt",
                "version",
                "versions",
                "profile",
                "report",
                "permissions",
                "asPatch",
            ]
            .contains(&field["name"].as_str().unwrap())
                && items(&field["args"])
                    .iter()
                    .all(|argument| argument["type"]["kind"] != "NON_NULL")
        });
        let selections = kept.map(|field| {
            let inner =
                std::iter::successors(Some(&field["type"]), |wrapper| wrapper.get("ofType"))
                    .find_map(|layer| layer["name"].as_str())
                    .unwrap();
            format!("{} {}", field["name"].as_str().unwrap(), selection(types, inner, false))
        });
        format!("{{ {} }}", selections.collect::<Vec<_>>().join(" "))
    }
    let mut model = json!({});
    for (list, kind, more) in [
        ("umbrellaProjects", "UmbrellaProject", "inner: projects { nodes { id } }"),
        (
            "projects",
            "Project",
            "inner: datasets { nodes { id } } declared: licenses(source: DECLARED) { uri date }",
        ),
        ("datasets", "Dataset", "declared: typeOfData(source: DECLARED)"),
        (
            "collections",
            "Collection",
            "inner: members { nodes { id index role location description datatype ontology extras } }",
        ),
        ("records", "Record", ""),
        ("persons", "Person", ""),
        ("organizations", "Organization", ""),
    ] {
        let fields = selection(items(&schema["types"]), kind, true);
        model[list] = client.get(&format!("{{ {list}(first: 1000, orderBy: {{ field: ID }}) {{ nodes {{ ... {fields} {more} }} }} }}")).await["nodes"].take();
    }
    model
}

/// Exports all as `dasch`, imports that into an empty catalog, and compares the two.
pub async fn assert_survives_as_dasch(app: &TestApp) {
    app.fonds(&["export", "--format", "dasch", "--output", "as-dasch"]).ok();
    let copy = TestApp::new().await;
    copy.fonds(&["import", app.path("as-dasch").to_str().unwrap()]).ok();
    let (original, copied) = (whole_model(&app.admin()).await, whole_model(&copy.admin()).await);
    for (list, entities) in original.as_object().unwrap() {
        assert_eq!(column(entities, "id"), column(&copied[list], "id"));
        for (entity, copy) in items(entities).iter().zip(items(&copied[list])) {
            for (field, value) in entity.as_object().unwrap() {
                assert_eq!(*value, copy[field], "{field} of {}", entity["id"]);
            }
        }
    }
}

fn quirky_v1() -> Value {
    let grant =
        |id| json!({ "__id": id, "__type": "Grant", "funders": ["ida"], "name": format!(" {id}") });
    let mut file = with(
        v1_file("0A01"),
        json!({ "$schema": "../schema-metadata-draft.json", "grants": [grant("g1"), grant("unused"), grant("g2")], "organizations": [] }),
    );
    let changes = json!({ "name": " Mu\u{308}hlen ", "teaserText": "Mills\n", "status": "ongoing", "grants": ["g2", "g1", "gone"], "endDate": "soon", "mascot": { "name": "Fox" } });
    file["project"] = with(file["project"].take(), changes);
    file["datasets"][0] = with(
        dataset("0A01-d"),
        json!({ "typeOfData": "text", "urls": [], "abstracts": [url("https://example.org/a"), { "it": "Uno" }, { "EN": "One" }] }),
    );
    file["persons"] = json!([
        person("unused-person"),
        with(
            person("ida"),
            json!({ "address": { "__type": "Address", "street": "", "postalCode": 7500, "floor": 2 } })
        )
    ]);
    file
}

#[tokio::test]
async fn the_model_is_clean_and_the_export_equals_the_source() {
    let app = TestApp::with(&[quirky_v1()]).await;
    let query = r#"{ project(id: "0A01") { name status endDate extras grants { name } datasets { nodes { typeOfData description { text(lang: "it") } } } }
        person(id: "ida") { extras address { street postalCode } } }"#;
    assert_eq!(
        app.anonymous().data(query, json!({})).await,
        json!({ "project": { "name": "Mühlen", "status": "ONGOING", "endDate": null, "extras": { "mascot": { "name": "Fox" } }, "grants": [{ "name": "g2" }, { "name": "g1" }],
                             "datasets": { "nodes": [{ "typeOfData": ["Text"], "description": { "text": "Uno" } }] } },
                "person": { "extras": { "/address/floor": 2 }, "address": { "street": null, "postalCode": "7500" } } })
    );
    assert_eq!(app.export("dasch-v1", "0A01"), quirky_v1());
    assert_survives_as_dasch(&app).await;
}

#[tokio::test]
async fn an_edit_replaces_the_spelling_of_its_field_alone_and_for_good() {
    let app = TestApp::with(&[quirky_v1()]).await;
    for name in ["Mills", "Mühlen"] {
        app.admin().mutate(&format!(r#"updateProject(id: "0A01", patch: {{ name: "{name}", endDate: "2030-01-01" }}) {{ id }}"#)).await;
        let mut expected = quirky_v1();
        expected["project"] =
            with(expected["project"].take(), json!({ "name": name, "endDate": "2030-01-01" }));
        assert_eq!(app.export("dasch-v1", "0A01"), expected);
    }
}

#[tokio::test]
async fn an_edit_replaces_another_name_for_its_field() {
    let file = dasch_file(
        "0A01",
        vec![with(record("r"), json!({ "rights": null, "accessConditions": "open" }))],
    );
    let app = TestApp::with(std::slice::from_ref(&file)).await;
    assert_eq!(app.export("dasch", "0A01"), file);
    app.admin()
        .mutate(r#"updateRecord(id: "r", patch: { accessRights: RESTRICTED }) { id }"#)
        .await;
    assert_eq!(
        app.export("dasch", "0A01")["records"][0],
        with(record("r"), json!({ "rights": "restricted", "dataset": null }))
    );
}

#[tokio::test]
async fn what_is_added_later_comes_along_with_its_agents_and_drafts_do_not() {
    let app = TestApp::with(&[v1_file("0A01")]).await;
    for mutation in [
        r#"createOrganization(input: { id: "mill", name: "Mill", url: { url: "https://example.org/" } })"#,
        r#"createPerson(input: { id: "bo", givenNames: "Bo", familyNames: "Roth", affiliations: "mill" })"#,
        r#"createDataset(input: { id: "new", project: "0A01", attributions: { agent: "bo", roles: "Editor" } }, publish: true)"#,
        r#"createDataset(input: { id: "draft", project: "0A01" })"#,
        r#"updateProject(id: "0A01", patch: { grants: { funders: "mill" }, provenance: "An attic" })"#,
    ] {
        app.admin().mutate(&format!("{mutation} {{ id }}")).await;
    }
    let run = app.fonds(&["export", "--format", "dasch-v1", "0A01"]).ok();
    assert_mentions(&run.stderr, &["drafts are left out", "no place for all of its `provenance`"]);
    let file = run.json();
    let ids = ["datasets", "persons", "organizations", "grants"]
        .map(|section| column(&file[section], "__id").join(" "));
    assert_eq!(ids, ["0A01-d new", "ida bo", "mill", "0A01-grant-1"]);
    app.on_files("validate", &[file], &[]).ok();
    app.fonds(&["export", "--format", "dasch-v1", "draft"]).refused("BAD_USER_INPUT", &["draft"]);
    app.fonds(&["export", "--format", "dasch-v1", "new"])
        .refused("BAD_USER_INPUT", &["project `0A01`"]);
    app.fonds(&["export", "--format", "dasch-v1", "absent"]).refused("NOT_FOUND", &["`absent`"]);
}

#[tokio::test]
async fn a_moved_record_is_in_one_dataset_in_the_export() {
    let datasets =
        json!([with(dataset("0A01-d"), json!({ "records": ["r2", "r1"] })), dataset("other")]);
    let file =
        with(dasch_file("0A01", vec![record("r1"), record("r2")]), json!({ "datasets": datasets }));
    let app = TestApp::with(std::slice::from_ref(&file)).await;
    assert_eq!(app.export("dasch", "0A01"), file);
    app.admin().mutate(r#"moveRecord(id: "r1", dataset: "other") { id }"#).await;
    let exported = app.export("dasch", "0A01");
    assert_eq!(
        (&exported["datasets"][0]["records"], &exported["records"][0]["dataset"]),
        (&json!(["r2"]), &json!("other"))
    );
}

#[tokio::test]
async fn v2_comes_back_as_a_folder_with_its_file_names() {
    let app = TestApp::new().await;
    let files = [
        (
            "projects/mill.json",
            with(
                v2_project("0C03"),
                json!({ "url": ["https://example.org/a"], "secondaryUrl": { "type": "URL", "url": "https://example.org/b" } }),
            ),
        ),
        ("records/books.json", json!([v2_record("0C03", "b"), v2_record("0C03", "a")])),
        (
            "persons/ida.json",
            json!({ "id": "ida", "givenNames": ["Ida"], "familyNames": ["Roth"], "affiliations": [] }),
        ),
    ];
    for (name, content) in &files {
        app.write(&format!("in/{name}"), content.to_string());
    }
    app.fonds(&["import", "in"]).ok();
    app.fonds(&["export", "--format", "dasch-v2", "--output", "out"]).ok();
    let read = |name: &str| {
        serde_json::from_slice::<Value>(&std::fs::read(app.path("out").join(name)).unwrap())
            .unwrap()
    };
    for (name, content) in &files {
        assert_eq!(read(name), *content);
    }
    assert_eq!(app.export("dasch-v2", "0C03"), files[0].1);
    assert_eq!(app.fonds(&["export", "--format", "dasch-v2"]).status, 2);

    app.admin()
        .mutate(&format!("createRecord(input: {}) {{ id }}", record_input("new", "0C03-records")))
        .await;
    app.admin().mutate(r#"updateRecord(id: "new", patch: { dateCreated: "2020-01-01", datePublished: "2020-01-01" }) { id } publish(id: "new") { id }"#).await;
    app.fonds(&["export", "--format", "dasch-v2", "0C03", "--output", "out"]).ok();
    let added = &read("records/books.json")[2];
    assert_eq!(
        (&added["project"], &added["legalInfo"]["authorship"]),
        (&json!("0C03"), &json!(["Ida Roth"]))
    );
    assert_survives_as_dasch(&app).await;
}

#[tokio::test]
async fn another_format_gets_the_computed_values_and_a_report() {
    let app = TestApp::with(&[v2_project("0C03"), json!([v2_record("0C03", "a")])]).await;
    let run = app.fonds(&["export", "--format", "dasch", "0C03"]).ok();
    assert_mentions(&run.stderr, &["project `0C03`: /teaserText is missing"]);
    let file = run.json();
    assert_eq!(file["project"]["licenses"][0]["license"]["url"], CC0);
    assert_eq!(file["records"][0]["dateCreated"], "2012-06-19");
    assert!(
        file["datasets"][0]["howToCite"]
            .as_str()
            .unwrap()
            .ends_with(file["datasets"][0]["pid"].as_str().unwrap())
    );
    assert_mentions(
        &app.fonds(&["export", "--format", "dasch-v1", "0C03"]).ok().stderr,
        &["record `http://rdfh.ch/0C03/a`: it is left out"],
    );
}

#[tokio::test]
async fn v1_closes_the_datasets_of_an_embargoed_project() {
    let app = TestApp::demo().await;
    assert_eq!(app.export("dasch-v1", "voices")["datasets"][0]["accessConditions"], "closed");
}

#[tokio::test]
async fn everything_survives_as_dasch() {
    let app = TestApp::demo().await;
    // A minted ARK stays out of an export in the source's own format, so these are made PIDs of their own.
    let model = whole_model(&app.admin()).await;
    for (list, entities) in model.as_object().unwrap() {
        let kind = format!("{}{}", list[..1].to_uppercase(), &list[1..list.len() - 1]);
        for entity in items(entities) {
            app.admin()
                .mutate(&format!(
                    "update{kind}(id: {}, patch: {{ pid: {} }}) {{ id }}",
                    entity["id"], entity["pid"]
                ))
                .await;
        }
    }
    for mutation in [
        r#"createPerson(input: { givenNames: "Un", familyNames: "Known", extras: { pid: 1, shoe: 38 } })"#,
        r#"createCollection(input: { name: "Loose", members: [{ id: "plate-1893-tongue", role: "cover" }, { id: "family-papers" }, { id: "sarven-archive" }] }, publish: true)"#,
        r#"createCollection(input: { name: "Shared", umbrellaProject: "alpine-memory", members: { id: "timelapse-2023" } }, publish: true)"#,
    ] {
        app.admin().mutate(&format!("{mutation} {{ id }}")).await;
    }
    assert_survives_as_dasch(&app).await;
}
