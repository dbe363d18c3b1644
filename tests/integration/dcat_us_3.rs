//! The format `dcat-us-3`, and `/dcat-us-3.json`.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, assert_same_json, column, items},
    builders::{CC0, with},
    catalogs::{federal, federal_dataset, full_livewire},
    corpus::{corpus, read_json},
};

const FORMAT: &str = "dcat-us-3";

pub fn entry(identifier: &str, more: Value) -> Value {
    let required = json!({
        "identifier": identifier, "title": format!("Title {identifier}"), "description": "Of the valley",
        "publisher": { "name": "Snow Office" }, "contactPoint": [{ "fn": "Ida Roth", "hasEmail": "mailto:ida@example.org" }],
    });
    with(required, more)
}

pub fn catalog(lists: Value) -> Value {
    with(
        json!({ "identifier": "c", "title": "Snow", "conformsTo": { "title": "DCAT-US 3.0" } }),
        lists,
    )
}

fn nested() -> Value {
    let series = json!([{ "title": "Winters", "description": "Year by year" }]);
    let full = json!({
        "inSeries": series, "theme": ["Ice", { "prefLabel": "Snow" }], "accrualPeriodicity": "daily", "creator": { "name": "Crew" },
        "temporal": [{ "startDate": "2020" }], "spatial": { "bbox": "POLYGON((8 46, 9 46, 9 47, 8 46))" },
        "distribution": [{ "downloadURL": "https://example.org/a.csv", "license": CC0 }],
    });
    let shared = entry("b", json!({ "identifier": { "notation": "b" }, "inSeries": series }));
    let service = entry("api", json!({ "endpointURL": ["https://example.org/api"] }));
    catalog(json!({
        "dataset": [entry("a", full), shared], "service": [service],
        "catalog": [{ "title": "Inner", "dataset": [shared], "hasPart": [{ "title": "Core", "dataset": [entry("d", json!({}))] }] }],
    }))
}

#[tokio::test]
async fn a_nested_catalog_is_in_the_model_comes_back_and_follows_edits() {
    let (app, mut file) = (TestApp::new().await, nested());
    assert_eq!(app.import(&[nested()], &["--strict"]).ok().stderr, "");
    let (admin, public) = (app.admin(), app.anonymous());
    let found = admin.get(r#"{ dataset(id: "c/a") { extras themes accrualPeriodicity period { start end } spatial { boundingBox { north } } licenses { uri } } }"#).await;
    let expected = json!({
        "extras": {}, "themes": ["Ice", "Snow"], "accrualPeriodicity": "R/P1D", "period": { "start": "2020", "end": null },
        "spatial": { "boundingBox": { "north": 47.0 } }, "licenses": [{ "uri": CC0 }],
    });
    assert_same_json(&found, &expected, "");
    assert_eq!(public.ids(&[r#"datasets(filter: { typeOfData: "Service" })"#]).await, ["c/api"]);
    assert_eq!(
        public.ids(&[r#"collection(id: "c/series/winters")"#, "members"]).await,
        ["c/a", "c/b"]
    );
    assert_same_json(&app.export(FORMAT, "c"), &file, "");

    let served: Value = public.fetch("/dcat-us-3.json").await.1.parse().unwrap();
    assert_eq!(column(&served["dataset"], "identifier"), ["c/a", "c/b", "c/d"]);
    assert_eq!(served["service"][0]["endpointURL"], file["service"][0]["endpointURL"]);
    assert_eq!(served["dataset"][1]["inSeries"][0]["title"], "Winters");

    admin
        .run(&[
            r#"updateCollection(id: "c/series/winters", patch: { name: "Seasons" })"#,
            r#"removeMembers(collection: "c/catalog/inner", members: "c/b")"#,
        ])
        .await;
    (0..2).for_each(|index| file["dataset"][index]["inSeries"][0]["title"] = json!("Seasons"));
    file["catalog"][0]["dataset"] = json!([]);
    assert_same_json(&app.export(FORMAT, "c"), &file, "");
    app.import(&[file], &["--format", "dcat-us"]).refused("BAD_USER_INPUT", &[FORMAT]);
}

#[tokio::test]
async fn other_spellings_are_read_and_come_back() {
    let odd = json!({ "title": { "de": "Schnee", "en": "Snow" }, "keyword": { "en": ["ice"] }, "landingPage": "https://example.org/a", "inSeries": ["urn:s"] });
    let file = catalog(json!({
        "dataset": [entry("a", odd), null], "service": entry("api", json!({ "endpointURL": "https://example.org/api" })),
        "datasetSeries": [{ "@id": "urn:s", "title": "S", "description": "D", "seriesMember": [entry("b", json!({}))] }],
        "catalog": [{ "title": "Inner", "dataset": ["a", "absent"] }],
    }));
    let app = TestApp::new().await;
    assert_mentions(&app.import(std::slice::from_ref(&file), &[]).ok().stderr, &["absent"]);
    let admin = app.admin();
    assert_eq!(
        admin.get(r#"{ dataset(id: "c/a") { title landingPage keywords { text } } }"#).await,
        json!({ "title": "Snow", "landingPage": "https://example.org/a", "keywords": [{ "text": "ice" }] })
    );
    assert_eq!(
        admin.ids(&[r#"collection(id: "c/series/urn:s")"#, "members"]).await,
        ["c/b", "c/a"]
    );
    assert_eq!(admin.ids(&[r#"collection(id: "c/catalog/inner")"#, "members"]).await, ["c/a"]);
    assert_same_json(&app.export(FORMAT, "c"), &file, "");
}

#[tokio::test]
async fn a_catalog_of_1_1_converts() {
    let old = json!({ "isPartOf": "b", "modified": "R/P1D", "issued": "2020-01-02T10:00:00", "language": ["en-US"], "distribution": [{ "accessURL": "https://example.org/a b" }] });
    let app =
        TestApp::with(&[federal(vec![with(federal_dataset("a"), old), federal_dataset("b")])])
            .await;
    let converted = app.export(FORMAT, "snow-office");
    let fields = ["accessRights", "accrualPeriodicity", "modified", "issued", "language"];
    let dataset = &converted["dataset"][0];
    assert_eq!(
        json!(fields.map(|key| &dataset[key])),
        json!(["public", "R/P1D", null, "2020-01-02", ["en"]])
    );
    assert_eq!(dataset["inSeries"][0]["title"], "Title b");
    assert_eq!(dataset["distribution"][0]["accessURL"], "https://example.org/a%20b");
    app.on_files("validate", &[converted], &[]).ok();
}

fn files_in(folder: &str) -> impl Iterator<Item = std::path::PathBuf> {
    std::fs::read_dir(corpus(folder)).unwrap().map(|file| file.unwrap().path())
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_real_files_come_back_equal() {
    let app = TestApp::new().await;
    for (number, path) in files_in("data/dcat-us-3").enumerate() {
        let id = format!("c{number}");
        app.fonds(&["import", "--strict", "--id", &id, path.to_str().unwrap()]).ok();
        assert_same_json(&app.export(FORMAT, &id), &read_json(&path), &id);
    }
    assert_eq!(app.anonymous().ids(&["datasets"]).await.len(), 12);
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn conversions_meet_the_official_schema() {
    let mut schema = read_json(&corpus("specs/schemas/dcat-us-3/Catalog.json"));
    let parts = files_in("specs/schemas/dcat-us-3").map(|path| read_json(&path));
    let others = parts.filter(|part| part["$id"] != schema["$id"]).enumerate();
    let definitions = Value::from_iter(others.map(|(number, part)| (number.to_string(), part)));
    schema["$defs"] = definitions;
    let official = jsonschema::options().should_validate_formats(true).build(&schema).unwrap();

    let app = TestApp::with(&[full_livewire(), nested()]).await;
    app.import(&[read_json(&corpus("data/livewire/tsdc.json"))], &["--id", "tsdc"]).ok();
    let served: Value = app.anonymous().fetch("/dcat-us-3.json").await.1.parse().unwrap();
    assert_eq!(items(&served["dataset"]).len(), 127);
    for file in [app.export(FORMAT, "trucks"), app.export(FORMAT, "tsdc"), served] {
        let error = official.iter_errors(&file).next();
        assert_eq!(error.map(|error| error.instance_path().to_string()), None);
    }
}
