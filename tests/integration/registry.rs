//! Latimer Core, facilities and their holdings.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, assert_same_json},
    builders::{CC0, with},
    corpus::{corpus, operation, read_json},
    export::assert_survives_as_dasch,
};

pub fn objects(count: u64) -> Value {
    json!([{ "measurementType": "Object count", "measurementValue": count.to_string() }])
}

fn record_level(identifier: &str) -> Value {
    json!([{ "ltc:hasIdentifier": [{ "identifier": identifier }], "license": CC0 }])
}

/// A record that meets the profile. All its objects are plants.
pub fn facility(ror: &str, name: &str, count: u64) -> Value {
    let unit = json!({
        "organisationalUnitName": format!("{name} Museum"),
        "ltc:hasIdentifier": [{ "identifier": format!("https://ror.org/{ror}"), "identifierSource": "ROR" }],
        "Addresses": [{ "addressCountry": "Ruritania" }],
    });
    json!({
        "ObjectGroups": [{
            "collectionName": format!("{name} collection"),
            "baseTypeOfCollection": ["MaterialEntity"],
            "collectionManagementSystem": ["Specify"],
            "ltc:hasRecordLevel": record_level(&format!("https://example.org/{name}")),
            "ltc:hasReference": [{ "referenceType": "homepage", "resourceURI": "https://example.org/" }],
            "ltc:hasOrganisationalUnit": [unit],
            "ObjectClassification": [{ "objectClassificationName": "Botany", "MeasurementOrFacts": objects(count) }],
            "MeasurementOrFacts": objects(count),
        }],
        "Agents": [unit],
    })
}

pub fn registry() -> Value {
    let mut birch = with(
        facility("0bbbbbb22", "Birch", 3_000_000_000),
        json!({ "RecordLevelFullRegistryRecord": record_level("b"), "cetafId": 7 }),
    );
    birch["Agents"][0]["Addresses"][0]["addressCountry"] = json!("Borduria");
    let mut cedar = facility("0cccccc33", "Cedar", 0);
    let part = |name, count| json!({ "collectionName": name, "discipline": name, "MeasurementOrFacts": objects(count) });
    let mut zoology =
        with(part("Zoology", 30), json!({ "ltc:hasObjectGroup": [part("Birds", 20)] }));
    zoology["MeasurementOrFacts"]
        .as_array_mut()
        .unwrap()
        .push(json!({ "measurementType": "MIDS-1 object count", "measurementValue": 5 }));
    let changes = json!({
        "MeasurementOrFacts": [], "ObjectClassification": [], "collectionManagementSystem": ["JACQ", "DINA"],
        "ltc:hasObjectGroup": [zoology, part("Botany", 12)], "motto": "Keep it",
    });
    cedar["ObjectGroups"][0] = with(cedar["ObjectGroups"][0].take(), changes);
    let mut level = record_level("https://example.org/registry");
    level[0]["rightsHolder"] = json!("The consortium");
    level[0]["ltc:hasPersonRole"] =
        json!([{ "role": "Administrator", "People": [{ "fullName": "Ida Roth" }] }]);
    json!({
        "RegistryRecords": [facility("0aaaaaa11", "Alder", 100), birch, cedar],
        "ltc:hasRecordLevel": level,
        "ltc:hasReference": [{ "referenceText": "The registry (2031)" }],
        "edition": 2,
    })
}

fn export_all(app: &TestApp) -> Value {
    app.fonds(&["export", "--format", "latimer-core"]).ok().json()
}

/// As `value count, …`.
pub async fn shares(app: &TestApp, field: &str) -> String {
    let holdings =
        app.anonymous().get(&format!("{{ holdings {{ {field} {{ value count }} }} }}")).await;
    let share = |share: &Value| format!("{} {}", share["value"].as_str().unwrap(), share["count"]);
    holdings[field].as_array().unwrap().iter().map(share).collect::<Vec<_>>().join(", ")
}

#[tokio::test]
async fn a_registry_imports_strictly_and_exports_equal() {
    let app = TestApp::new().await;
    app.on_files("validate", &[registry()], &["--profile", "dissco-registry"]).ok();
    let right_digits = [("aa11", "aa42"), ("bb22", "bb17"), ("cc33", "cc89")];
    let faultless =
        right_digits.iter().fold(registry().to_string(), |text, (from, to)| text.replace(from, to));
    assert_eq!(
        app.import(&[faultless.parse().unwrap()], &["--strict", "--dry-run"]).ok().stderr,
        ""
    );
    app.import(&[registry()], &["--strict"]).ok();
    assert_same_json(&export_all(&app), &registry(), "");
    assert_same_json(
        &app.export("latimer-core", "ror:0bbbbbb22"),
        &registry()["RegistryRecords"][1],
        "",
    );
    let before = app.dump().await;
    app.import(&[registry()], &["--strict", "--prune"]).ok();
    assert!(before == app.dump().await);

    let own = app.anonymous().get(r#"{ collection(id: "registry") { pid copyright(source: DECLARED) extras collections { totalCount } } }"#).await;
    let expected = json!({ "pid": "https://example.org/registry", "copyright": ["The consortium"], "extras": { "edition": 2 }, "collections": { "totalCount": 3 } });
    assert_eq!(own, expected);
    assert_survives_as_dasch(&app).await;

    let mut shorter = registry();
    shorter["RegistryRecords"].as_array_mut().unwrap().truncate(2);
    app.import(&[shorter.clone()], &["--prune"]).ok();
    assert_same_json(&export_all(&app), &shorter, "");
    assert_eq!(app.anonymous().get("{ facilities { totalCount } }").await["totalCount"], 2);
}

#[tokio::test]
async fn holdings_count_a_part_and_its_whole_once() {
    let app = TestApp::with(&[registry()]).await;
    let check = async || {
        assert_eq!(
            app.anonymous().get("{ holdings { objectCount } }").await["objectCount"],
            3_000_000_142_u64
        );
        assert_eq!(shares(&app, "byDiscipline").await, "Botany 3000000112, Zoology 30");
        assert_eq!(shares(&app, "byMidsLevel").await, "MIDS-1 5, unknown 3000000137");
    };
    check().await;
    assert_eq!(shares(&app, "byCountry").await, "Borduria 3000000000, Ruritania 142");
    assert_eq!(shares(&app, "byManagementSystem").await, "Specify 3000000100, DINA, JACQ 42");
    // A second way to a part of a part, and a part that two facilities share.
    app.admin().run(&[
        r#"addMembers(collection: "ror:0cccccc33/collection", members: { id: "ror:0cccccc33/collection/birds" })"#,
        r#"addMembers(collection: "ror:0cccccc33/collection", members: { id: "ror:0aaaaaa11/collection" })"#,
    ]).await;
    check().await;
}

#[tokio::test]
async fn each_rule_of_the_specification_has_a_file_that_breaks_it() {
    let (record, group) = ("/RegistryRecords/0", "/RegistryRecords/0/ObjectGroups/0");
    let twice = |pointer: &str| json!(vec![registry().pointer(pointer).unwrap(); 2]);
    let mut breaches = vec![
        ("", "RegistryRecords", Value::Null),
        ("", "RegistryRecords", twice(record)),
        ("", "RegistryRecords", json!([{ "Agents": [] }])),
        ("", "ltc:hasRecordLevel", Value::Null),
        ("", "ltc:hasRecordLevel", twice("/ltc:hasRecordLevel/0")),
        ("", "ltc:hasReference", Value::Null),
        ("", "ltc:hasReference", json!([])),
        ("", "ltc:hasReference", twice("/ltc:hasReference/0")),
        ("/ltc:hasRecordLevel/0", "ltc:hasIdentifier", Value::Null),
        ("/ltc:hasRecordLevel/0", "ltc:hasIdentifier", json!([])),
        ("/ltc:hasRecordLevel/0", "license", Value::Null),
        ("/ltc:hasRecordLevel/0", "rightsHolder", Value::Null),
        ("/ltc:hasRecordLevel/0/ltc:hasPersonRole/0/People/0", "fullName", json!("Eve")),
        (record, "Agents", Value::Null),
        (record, "Agents", twice("/RegistryRecords/0/Agents/0")),
        (record, "Agents", json!([{ "organisationalUnitName": "Without a ROR id" }])),
        (record, "ObjectGroups", twice(group)),
        (record, "RecordLevelFullRegistryRecord", json!([])),
        (group, "baseTypeOfCollection", json!("MaterialEntity")),
        (group, "baseTypeOfCollection", json!(["Thing"])),
        (group, "baseTypeOfCollection", json!([])),
        (group, "collectionManagementSystem", json!(["Shoebox"])),
        (group, "collectionManagementSystem", json!([])),
        (group, "description", json!(["two", "texts"])),
        (group, "ltc:hasRecordLevel", twice("/ltc:hasRecordLevel/0")),
        ("/RegistryRecords/0/ObjectGroups/0/ltc:hasRecordLevel/0", "license", Value::Null),
        (
            "/RegistryRecords/0/ObjectGroups/0/ltc:hasRecordLevel/0",
            "ltc:hasIdentifier",
            Value::Null,
        ),
    ];
    let whole = facility("0aaaaaa11", "Alder", 1);
    breaches.extend(
        whole["ObjectGroups"][0]
            .as_object()
            .unwrap()
            .keys()
            .map(|key| (group, key.as_str(), Value::Null)),
    );
    let app = TestApp::new().await;
    let flags = ["--profile", "dissco-registry", "--registry-administrators", "Jo, Jr.; Ida Roth"];
    app.on_files("validate", &[registry()], &flags).ok();
    for (place, key, value) in breaches {
        let mut file = registry();
        let object = file.pointer_mut(place).unwrap();
        *object = with(object.take(), json!({ key: value }));
        let file = if key == "RegistryRecords" && value.is_null() { whole.clone() } else { file };
        let run = app.on_files("validate", &[file], &flags);
        assert_eq!(run.status, 1, "{place}/{key}: {value}");
        assert_mentions(&run.stdout, &[&format!("{place}/{key}")]);
    }
}

#[tokio::test]
async fn one_ror_id_is_one_facility_and_keys_have_many_spellings() {
    let app = TestApp::with(&[facility("0aaaaaa11", "Alder", 1)]).await;
    let text = facility("0aaaaaa11", "Alder", 1).to_string();
    let mut file = Value::Null;
    for ror in ["0AAAAAA11", "http://www.ror.org/0aaaaaa11/", " ror.org/0aaaaaa11", "ROR:0aaaaaa11"]
    {
        let spellings = [
            ("https://ror.org/0aaaaaa11", ror),
            ("ltc:hasRecordLevel", "RecordLevel"),
            ("ltc:hasReference", "Reference"),
            ("ltc:hasOrganisationalUnit", "OrganisationalUnits"),
            ("ltc:hasIdentifier", "Identifiers"),
            ("baseTypeOfCollection", "ltc:baseTypeOfObjectGroup"),
            ("ObjectGroups", "ltc:hasObjectGroup"),
        ];
        file = serde_json::from_str(
            &spellings.iter().fold(text.clone(), |text, (from, to)| text.replace(from, to)),
        )
        .unwrap();
        let level = &mut file["ltc:hasObjectGroup"][0]["RecordLevel"];
        *level = level[0].take();
        app.import(&[file.clone()], &["--strict"]).ok();
        assert_same_json(&export_all(&app), &file, "");
    }
    let counts = app
        .anonymous()
        .data("{ facilities { totalCount } organizations { totalCount } }", json!({}))
        .await;
    assert_eq!(
        counts,
        json!({ "facilities": { "totalCount": 1 }, "organizations": { "totalCount": 1 } })
    );

    let edit = r#"updateFacility(ror: "0aaaaaa11", organization: { name: "Renamed" }, collection: { licenses: { label: "Own" } }) { ror }"#;
    app.admin().mutate(edit).await;
    let exported = export_all(&app);
    let group = &exported["ltc:hasObjectGroup"][0];
    assert_eq!(
        [&group["RecordLevel"], &group["ltc:hasRecordLevel"][0]["license"]],
        [&Value::Null, &json!("Own")]
    );
    assert_eq!(group["Reference"], file["ltc:hasObjectGroup"][0]["Reference"]);
    assert_eq!(
        [&group["OrganisationalUnits"][0], &exported["Agents"][0]]
            .map(|unit| &unit["organisationalUnitName"]),
        ["Renamed"; 2]
    );
}

#[tokio::test]
async fn a_description_without_a_facility_is_a_plain_collection_with_ids_of_its_own() {
    let description = |name: &str| {
        let unit = &facility("0aaaaaa11", "Alder", 1)["Agents"][0];
        let part = json!({ "collectionName": "Part", "ResourceRelationship": { "relationshipOfResource": "is part of", "relatedResourceID": 11 } });
        let whole = json!({ "collectionName": name, "Identifiers": [{ "identifier": 11 }], "OrganisationalUnits": [unit] });
        json!({ "ltc:LatimerCoreScheme": [{ "ltc:schemeName": name, "ltc:hasObjectGroup": [part, whole] }] })
    };
    let app = TestApp::with(&[description("Shells"), description("Ferns")]).await;
    assert_eq!(app.anonymous().get("{ facilities { totalCount } }").await["totalCount"], 0);
    let wholes = app.anonymous().get("{ collections(filter: { outermost: true }) { nodes { name collections { totalCount } } } }").await;
    assert_eq!(
        wholes["nodes"],
        json!(
            ["Shells", "Ferns"]
                .map(|name| json!({ "name": name, "collections": { "totalCount": 1 } }))
        )
    );
    app.fonds(&["export", "--format", "latimer-core", "--output", "out"]).ok();
    assert_same_json(&read_json(&app.path("out/1.json")), &description("Ferns"), "");
    app.import(&[json!({ "ObjectGroups": [] })], &[])
        .refused("BAD_USER_INPUT", &["describes no collection"]);
}

#[tokio::test]
async fn mutations_make_a_registry_that_meets_the_profile() {
    let app = TestApp::new().await;
    let admin = app.admin();
    let register = |ror: &str, more: &str| {
        format!(
            r#"registerFacility(ror: "{ror}", publish: true, organization: {{ name: "Alder Museum", address: {{ country: "Ruritania" }} }},
           collection: {{ name: "All", baseTypes: "informationartefact", managementSystems: "Arctos", references: {{ text: "A guide" }},
             classifications: {{ name: "Geology" }}, measurements: {{ type: "Object count", value: "1,200" }} {more} }}) {{ ror objectCount }}"#
        )
    };
    let licence = format!(r#"licenses: {{ uri: "{CC0}" }}"#);
    admin
        .cannot(
            &register("0aaaaaa11", ""),
            "VALIDATION_FAILED",
            &["dissco-record", "ltc:hasRecordLevel"],
        )
        .await;
    admin.cannot(&register("aaaaaa11", &licence), "BAD_USER_INPUT", &["no ROR id"]).await;
    let made = admin.mutate(&register("0AAAAAA11", &licence)).await;
    assert_eq!(made, json!({ "ror": "https://ror.org/0aaaaaa11", "objectCount": 1200 }));
    admin.cannot(&register("ror.org/0aaaaaa11", &licence), "CONFLICT", &["updateFacility"]).await;
    admin.cannot(r#"updateFacility(ror: "0bbbbbb22") { ror }"#, "NOT_FOUND", &["0bbbbbb22"]).await;
    admin.cannot(r#"updateFacility(ror: "0aaaaaa11", collection: { managementSystems: "Shoebox" }) { ror }"#, "VALIDATION_FAILED", &["Shoebox"]).await;
    app.user("editor", &["p"])
        .cannot(
            r#"createCollection(input: { id: "ror:0bbbbbb22/collection" }) { id }"#,
            "FORBIDDEN",
            &["registry"],
        )
        .await;
    admin.run(&[
        r#"createCollection(publish: true, input: { name: "Minerals", parent: "ror:0aaaaaa11/collection" })"#,
        r#"updateRegistry(patch: { identifier: "https://example.org/registry" })"#,
        r#"updateRegistry(patch: { license: "CC0", rightsHolder: "Us", references: { text: "Cite us" }, administrators: "Ida Roth" })"#,
    ]).await;
    admin
        .cannot(
            "updateRegistry(patch: { license: null }) { id }",
            "VALIDATION_FAILED",
            &["license"],
        )
        .await;

    let (exported, copy) = (export_all(&app), TestApp::new().await);
    assert_eq!(exported["ltc:hasRecordLevel"][0]["rightsHolder"], "Us");
    copy.import(&[exported], &["--strict"]).ok();
    assert_eq!(shares(&copy, "byDiscipline").await, "Geology 1200");
    assert_eq!(
        copy.anonymous()
            .ids(&[r#"collection(id: "ror:0aaaaaa11/collection")"#, "collections"])
            .await
            .len(),
        1
    );
}

#[tokio::test]
async fn nothing_else_takes_the_place_of_a_facility() {
    let mut record = facility("0aaaaaa11", "Alder", 9);
    let identifiers = record["Agents"][0]["ltc:hasIdentifier"][0].take();
    record["Agents"][0] = json!({ "Identifiers": [{ "identifier": "012345678" }, identifiers] });
    record["source"] = json!({ "objectGroups": [{ "n": 3 }] });
    record["ObjectGroups"][0]["ltc:hasRecordLevel"][0]["note"] = json!("Kept");
    let app = TestApp::new().await;
    app.import(std::slice::from_ref(&record), &["--strict"]).ok();
    assert_same_json(&export_all(&app), &record, "");
    assert_eq!(shares(&app, "byCountry").await, "Ruritania 9");

    let special = with(facility("0aaaaaa11", "Beetles", 1), json!({ "Agents": null }));
    app.import(&[special], &[]).refused("CONFLICT", &["Beetles collection", "`Agents`"]);
    app.user("editor", &["p"])
        .cannot(
            r#"updateOrganization(id: "ror:0aaaaaa11", patch: { name: "X" }) { id }"#,
            "FORBIDDEN",
            &["registry"],
        )
        .await;
    app.admin().run(&[
        r#"createOrganization(input: { id: "o", name: "O", url: { url: "https://example.org/" } })"#,
        r#"createCollection(publish: true, input: { name: "Part", parent: "ror:0aaaaaa11/collection" })"#,
        r#"updateCollection(id: "ror:0aaaaaa11/collection", patch: { copyright: "Us" })"#,
    ]).await;
    app.admin()
        .cannot(
            r#"mergeAgents(keep: "o", duplicate: "ror:0aaaaaa11") { id }"#,
            "CONFLICT",
            &["facility"],
        )
        .await;

    let (exported, before) = (export_all(&app), app.admin().ids(&["collections"]).await);
    assert_eq!(exported["ObjectGroups"][0]["ltc:hasRecordLevel"][0]["note"], "Kept");
    app.import(&[exported], &["--strict"]).ok();
    assert_eq!(app.admin().ids(&["collections"]).await, before);
}

#[tokio::test]
async fn a_whole_without_a_total_goes_by_its_disciplines() {
    let mut record = facility("0aaaaaa11", "Alder", 600);
    let group = &mut record["ObjectGroups"][0];
    group["MeasurementOrFacts"] =
        json!(vec![json!({ "measurementType": "MIDS-1 object count", "measurementValue": 80 }); 2]);
    group["disciplines"] = json!([{ "discipline": "Zoology" }]);
    group["ltc:hasObjectGroup"] = json!([{ "collectionName": "Z", "discipline": "Zoology", "MeasurementOrFacts": objects(5) }]);
    let app = TestApp::with(&[record]).await;
    assert_eq!(shares(&app, "byCountry").await, "Ruritania 605");
    assert_eq!(shares(&app, "byDiscipline").await, "Botany 600, Zoology 5");
    assert_eq!(shares(&app, "byMidsLevel").await, "MIDS-1 80, unknown 525");
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn every_real_file_comes_back_equal() {
    for (name, collections) in [
        ("fmnh-accession", 1),
        ("grscicoll-dino_v2a1_isDistinctTRUE", 4),
        ("grscicoll-dino_v2b_isDistinctFALSE", 13),
        ("nhm-challenger", 1),
        ("nhm-london", 10),
    ] {
        let (app, path) = (TestApp::new().await, corpus(&format!("data/latimer-core/{name}.json")));
        app.fonds(&["import", path.to_str().unwrap()]).ok();
        assert_eq!(
            app.anonymous().get("{ collections { totalCount } }").await["totalCount"],
            collections,
            "{name}"
        );
        assert_same_json(&export_all(&app), &read_json(&path), name);
        assert_survives_as_dasch(&app).await;
    }
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_london_museum_is_one_facility_however_often_it_comes() {
    let app = TestApp::new().await;
    for path in ["data/latimer-core/nhm-london.json", "data/latimer-core"] {
        app.fonds(&["import", corpus(path).to_str().unwrap()]).ok();
        let data = app.anonymous().data(&operation("Registry"), json!({})).await;
        assert_eq!(data["facilities"]["totalCount"], 1);
        assert_eq!(
            [&data["facilities"]["nodes"][0]["objectCount"], &data["holdings"]["objectCount"]],
            [72_190_070; 2]
        );
        assert_mentions(&shares(&app, "byDiscipline").await, &["Botany 5174917,"]);
        assert_eq!(shares(&app, "byCountry").await, "United Kingdom 72190070");
        assert_eq!(
            app.anonymous()
                .ids(&[r#"collection(id: "ror:039zvsn29/collection")"#, "collections"])
                .await
                .len(),
            8
        );
    }
}
