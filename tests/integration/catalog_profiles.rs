//! Real catalogs, and the catalog profiles against the official schemas.

use std::{collections::BTreeSet, fs, path::PathBuf};

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_same_json, items},
    builders::mangle,
    corpus::{corpus, operation, read_json},
};

const DATASETS: usize = 250;
/// Few enough for a report to list every occurrence.
const DATASETS_A_FILE: usize = 50;
const MAX_DATASET_BYTES: usize = 20_000;

/// The five official files as one document, so that no `$ref` leaves it.
fn official_dcat_us() -> Value {
    const PARTS: [&str; 4] = ["dataset", "distribution", "organization", "vcard"];
    let read = |name: &str| {
        let mut text =
            read_json(&corpus(&format!("specs/schemas/dcat-us/{name}.json"))).to_string();
        for part in PARTS {
            text = text.replace(&format!("\"{part}.json\""), &format!("\"#/definitions/{part}\""));
        }
        let mut schema: Value = serde_json::from_str(&text).unwrap();
        schema.as_object_mut().unwrap().remove("id");
        schema
    };
    let mut catalog = read("catalog");
    for part in PARTS {
        catalog["definitions"][part] = read(part);
    }
    catalog
}

fn real_files(folders: &[&str]) -> BTreeSet<PathBuf> {
    let entries =
        folders.iter().flat_map(|folder| fs::read_dir(corpus(&format!("data/{folder}"))).unwrap());
    entries.map(|entry| entry.unwrap().path()).collect()
}

fn real_datasets(folders: &[&str]) -> Vec<Value> {
    real_files(folders)
        .iter()
        .flat_map(|file| items(&read_json(file)["dataset"]).to_vec())
        .filter(|dataset| dataset.to_string().len() <= MAX_DATASET_BYTES)
        .collect()
}

/// Every third stays as it is, and the others get one mutation each.
fn sample(mut real: Vec<Value>) -> Vec<Value> {
    let mut random = fastrand::Rng::with_seed(6);
    random.shuffle(&mut real);
    let mut datasets = Vec::new();
    for (index, dataset) in real.iter().cycle().take(DATASETS).enumerate() {
        // `mangle` leaves the top level of a file alone.
        let mut file = json!({ "dataset": dataset });
        if index % 3 != 0 && *dataset != json!({}) {
            mangle(&mut file, &mut random);
        }
        file["dataset"]["identifier"] = json!(format!("d{index}"));
        datasets.push(file["dataset"].take());
    }
    datasets
}

fn validate(app: &TestApp, catalog: Value, format: &str, profile: &str) -> Value {
    let flags = ["--format", format, "--profile", profile, "--json"];
    let run = app.on_files("validate", &[catalog], &flags);
    assert!(run.stdout.starts_with('{'), "{run:#?}");
    run.json()
}

fn violations(report: &Value) -> Vec<&Value> {
    items(&report["findings"]).iter().filter(|group| group["severity"] == "violation").collect()
}

/// The positions of the datasets that have a violation.
fn rejected(report: &Value) -> BTreeSet<usize> {
    let mut positions = BTreeSet::new();
    for group in violations(report) {
        let examples = items(&group["examples"]);
        assert_eq!(group["count"], examples.len(), "not all are listed: {}", examples[0]);
        for example in examples {
            let pointer = example["pointer"].as_str().unwrap();
            assert!(pointer.starts_with("/dataset/"), "{example}");
            positions.insert(pointer.split('/').nth(2).unwrap().parse::<usize>().unwrap());
        }
    }
    positions
}

async fn assert_agreement(format: &str, profile: &str, official: Value, real: Vec<Value>) {
    let app = TestApp::new().await;
    let conforms_to = &official["properties"]["conformsTo"]["enum"][0];
    let catalog = |datasets: &[Value]| {
        json!({
            "conformsTo": conforms_to,
            "identifier": "sample",
            "title": "Sample",
            "shortName": "Sample",
            "accessLevel": "public",
            "accessRestriction": "none",
            "dataset": datasets,
        })
    };
    let validator = jsonschema::options().should_validate_formats(true).build(&official).unwrap();
    let mut verdicts = BTreeSet::new();
    for datasets in sample(real).chunks(DATASETS_A_FILE) {
        let report = validate(&app, catalog(datasets), format, profile);
        let rejected = rejected(&report);
        for (index, dataset) in datasets.iter().enumerate() {
            let is_valid = validator.is_valid(&catalog(std::slice::from_ref(dataset)));
            assert_eq!(
                !rejected.contains(&index),
                is_valid,
                "{profile}, /dataset/{index}: {dataset}\n{report}"
            );
            verdicts.insert(is_valid);
        }
    }
    assert_eq!(verdicts, BTreeSet::from([false, true]), "{profile}");
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_catalog_profiles_agree_with_the_official_schemas() {
    let federal = real_datasets(&["dcat-us", "dcat-us-odd"]);
    assert_agreement("dcat-us", "dcat-us", official_dcat_us(), federal).await;

    let mut tsdc = real_datasets(&["livewire"]);
    let official = read_json(&corpus("specs/schemas/livewire/catalog.json"));
    assert_agreement("livewire", "livewire", official, tsdc.clone()).await;

    // None meets the strict schema as it is, so most are mended first.
    for dataset in tsdc.iter_mut().skip(10) {
        dataset["modified"] = json!("2024-03-31");
        dataset.as_object_mut().unwrap().remove("spatialUSState");
    }
    let official = read_json(&corpus("specs/schemas/livewire/catalog-strict.json"));
    assert_agreement("livewire", "livewire-strict", official, tsdc).await;
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn tsdc_meets_livewire_and_has_241_violations_of_livewire_strict() {
    let (app, tsdc) = (TestApp::new().await, read_json(&corpus("data/livewire/tsdc.json")));
    let report = validate(&app, tsdc.clone(), "livewire", "livewire");
    assert_eq!(report["violations"], 0, "{report}");

    let report = validate(&app, tsdc, "livewire", "livewire-strict");
    let mut counts = Vec::new();
    for group in violations(&report) {
        let pointer = group["examples"][0]["pointer"].as_str().unwrap();
        counts.push((pointer.rsplit('/').next().unwrap(), group["count"].as_u64().unwrap()));
    }
    counts.sort_unstable();
    assert_eq!(counts, [("modified", 122), ("spatialUSState", 119)]);
    assert_eq!(report["violations"], 241);
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn every_real_catalog_imports_whole_and_comes_back_equal() {
    for file in real_files(&["livewire", "dcat-us", "dcat-us-odd"]) {
        let (app, source) = (TestApp::new().await, read_json(&file));
        app.fonds(&["import", file.to_str().unwrap()]).ok();
        let (public, format) =
            (app.anonymous(), if source["shortName"].is_null() { "dcat-us" } else { "livewire" });
        let datasets = public.ids(&["datasets(first: 1000)"]).await;
        assert_eq!(datasets.len(), items(&source["dataset"]).len(), "{file:?}");
        assert_same_json(&app.export(format, &public.ids(&["projects"]).await[0]), &source, "");
        let (last, id) =
            (items(&source["dataset"]).last().unwrap(), json!({ "id": datasets.last() }));
        let found = public.get_with(&operation("Dataset"), id).await;
        assert_eq!(
            found["distributions"][0]["downloadUrl"], last["distribution"][0]["downloadURL"],
            "{file:?}"
        );
    }
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn dasch_as_dcat_us_meets_the_official_schema_but_for_what_is_reported_missing() {
    let app = TestApp::new().await;
    app.fonds(&["import", corpus("data/dasch-v1").to_str().unwrap()]).ok();
    let report = app.fonds(&["export", "--format", "dcat-us", "--output", "out"]).ok().stderr;
    let validator =
        jsonschema::options().should_validate_formats(true).build(&official_dcat_us()).unwrap();
    let files: Vec<_> = fs::read_dir(app.path("out"))
        .unwrap()
        .map(|file| read_json(&file.unwrap().path()))
        .collect();
    assert_eq!(
        (files.len(), files.iter().map(|file| items(&file["dataset"]).len()).sum()),
        (55, 60)
    );
    for error in files.iter().flat_map(|file| validator.iter_errors(file)) {
        let jsonschema::error::ValidationErrorKind::Required { property } = error.kind() else {
            panic!("{error}")
        };
        assert!(
            report.contains(&format!("/{} is missing", property.as_str().unwrap())),
            "{error}: {report}"
        );
    }
}
