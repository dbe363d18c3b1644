//! Real files, from the folder in `FONDS_CORPUS`.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_same_json, column},
    builders::{mangle, v2_record, with},
    export::assert_survives_as_dasch,
};

pub fn corpus(path: &str) -> PathBuf {
    fs::canonicalize(Path::new(&std::env::var("FONDS_CORPUS").unwrap()).join(path)).unwrap()
}

/// By their paths inside the folder.
fn read_folder(folder: &Path) -> BTreeMap<PathBuf, Value> {
    let files = walkdir::WalkDir::new(folder)
        .into_iter()
        .map(Result::unwrap)
        .filter(|entry| entry.file_type().is_file());
    files
        .map(|file| (file.path().strip_prefix(folder).unwrap().to_owned(), read_json(file.path())))
        .collect()
}

pub fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

pub fn operation(name: &str) -> String {
    let files = ["contract.graphql", "contract-next.graphql"];
    let contract = files.map(|name| fs::read_to_string(corpus(name)).unwrap()).join("\n\n");
    let is_named = |block: &&str| {
        block.lines().any(|line| {
            line.split([' ', '(']).nth(1) == Some(name) && !line.starts_with(['#', ' '])
        })
    };
    contract.split("\n\n").find(is_named).unwrap().to_owned()
}

pub async fn imported(format: &str) -> TestApp {
    let app = TestApp::new().await;
    let run =
        app.fonds(&["import", "--strict", corpus("data").join(format).to_str().unwrap()]).ok();
    // In v2, five projects have the PID of their umbrella project.
    let is_expected = |line: &&str| line.contains("ark:/72163/1/0801` is also that of");
    assert_eq!(run.stderr.lines().find(|line| !is_expected(line)), None);
    app
}

async fn assert_round_trip(format: &str, totals: [u64; 7]) {
    let app = imported(format).await;
    let counts = app.admin().data(&operation("Totals"), json!({})).await;
    assert_eq!(
        counts
            .as_object()
            .unwrap()
            .values()
            .map(|list| list["totalCount"].as_u64().unwrap())
            .collect::<Vec<_>>(),
        totals
    );

    app.fonds(&["export", "--format", format, "--output", "out"]).ok();
    let (source, exported) =
        (read_folder(&corpus("data").join(format)), read_folder(&app.path("out")));
    assert_eq!(source.keys().collect::<Vec<_>>(), exported.keys().collect::<Vec<_>>());
    for (name, content) in &source {
        assert_same_json(&exported[name], content, &name.display().to_string());
    }

    let before = app.dump().await;
    app.fonds(&["import", corpus("data").join(format).to_str().unwrap()]).ok();
    assert!(before == app.dump().await);
    assert_survives_as_dasch(&app).await;
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn v1_round_trips() {
    assert_round_trip("dasch-v1", [0, 55, 60, 0, 0, 296, 190]).await;
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn v2_round_trips() {
    assert_round_trip("dasch-v2", [5, 65, 1, 0, 1000, 277, 94]).await;
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn an_edit_shows_in_the_next_export() {
    let app = imported("dasch-v1").await;
    let renamed = app
        .admin()
        .get_with(&operation("RenameProject"), json!({ "id": "0804", "name": "Renamed" }))
        .await;
    assert_eq!(renamed, json!({ "id": "0804", "name": "Renamed", "version": 2 }));
    let mut expected = read_json(&corpus("data/dasch-v1/dokubib.json"));
    expected["project"]["name"] = json!("Renamed");
    assert_eq!(app.export("dasch-v1", "0804"), expected);
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_records_of_8055_are_public_from_the_day_that_its_embargo_ends() {
    let app = imported("dasch-v2").await;
    app.import(&[json!([v2_record("8055", "a")])], &[]).ok();
    let (public, records) = (app.anonymous(), [r#"records(filter: { project: "8055" })"#]);
    app.set_clock("2029-08-30T23:59:59Z");
    let (changes, cursor) = public.follow(r#"project: "8055""#, Value::Null).await;
    assert_eq!((public.ids(&records).await.len(), changes), (0, vec!["CREATED 8055 1".to_owned()]));
    app.set_clock("2029-08-31T00:00:00Z");
    assert_eq!(public.ids(&records).await, ["http://rdfh.ch/8055/a"]);
    assert_eq!(
        public.follow(r#"project: "8055""#, cursor).await.0,
        ["REVEALED 8055-records 1", "REVEALED http://rdfh.ch/8055/a 1"]
    );
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn v1_over_v2_lifts_no_embargo() {
    let app = imported("dasch-v2").await;
    app.fonds(&["import", corpus("data/dasch-v1").to_str().unwrap()]).ok();
    assert_eq!(
        app.anonymous().ids(&["projects(filter: { accessRights: EMBARGOED })"]).await.len(),
        6
    );
    assert_eq!(app.anonymous().ids(&[r#"project(id: "0121")"#, "datasets"]).await, [""; 0]);
    assert_same_json(
        &app.export("dasch-v1", "0121"),
        &read_json(&corpus("data/dasch-v1/societesavoie.json")),
        "",
    );
}

fn official_v1_schema() -> jsonschema::Validator {
    jsonschema::options()
        .should_validate_formats(true)
        .build(&read_json(&corpus("specs/schemas/dasch-v1/schema-metadata-draft.json")))
        .unwrap()
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_v1_profile_agrees_with_the_official_schema() {
    let (app, official, mut random) =
        (TestApp::new().await, official_v1_schema(), fastrand::Rng::with_seed(5));
    let mut verdicts = BTreeSet::new();
    for (name, mut file) in
        Vec::from_iter(read_folder(&corpus("data/dasch-v1"))).into_iter().cycle().take(165)
    {
        mangle(&mut file, &mut random);
        let run = app.on_files("validate", std::slice::from_ref(&file), &["--format", "dasch-v1"]);
        assert_eq!(
            run.status == 0,
            official.is_valid(&file),
            "{}: {run:#?} {:?}",
            name.display(),
            official.validate(&file)
        );
        verdicts.insert(run.status);
    }
    assert_eq!(verdicts, BTreeSet::from([0, 1]));
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn v2_as_v1_meets_the_official_schema_but_for_what_is_reported() {
    let app = imported("dasch-v2").await;
    let report = app.fonds(&["export", "--format", "dasch-v1", "--output", "out"]).ok().stderr;
    let (official, files) = (official_v1_schema(), read_folder(&app.path("out")));
    assert!(official.is_valid(&files[Path::new("0803.json")]));
    for error in files.values().flat_map(|file| official.iter_errors(file)) {
        let field = error.instance_path().as_str().split('/').nth(2).unwrap();
        assert!(
            report.contains(&format!("/{field}")),
            "{error} at {}\n{report}",
            error.instance_path()
        );
    }
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn mangled_files_come_back_as_they_were() {
    let mut random = fastrand::Rng::with_seed(11);
    for (format, folder) in [("dasch-v1", "dasch-v1"), ("dasch-v2", "dasch-v2/projects")] {
        let (app, mut files) = (TestApp::new().await, read_folder(&corpus("data").join(folder)));
        for (name, file) in &mut files {
            (0..8).for_each(|_| mangle(file, &mut random));
            let path = format!("in/{}", name.display());
            if app.fonds(&["import", "--format", format, app.write(&path, file.to_string())]).status
                != 0
            {
                *file = Value::Null;
            }
        }
        files.retain(|_, file| !file.is_null());
        app.fonds(&["export", "--format", format, "--output", "out"]).ok();
        let exported = read_folder(&app.path(folder.replace(format, "out").as_str()));
        assert!(files.len() > 45);
        for (name, file) in &files {
            assert_same_json(&exported[name], file, &name.display().to_string());
        }
    }
}

/// With PostgreSQL, each answer is also compared with that of SQLite.
#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn search_finds_the_same_on_both_databases() {
    let (app, query) = (imported("dasch-v2").await, operation("Search"));
    let on_postgres = app.database.starts_with("postgres");
    if on_postgres {
        app.fonds(&["--database", "twin.db", "import", corpus("data/dasch-v2").to_str().unwrap()])
            .ok();
    }
    for (text, expected) in [
        ("", Some(1442)),
        // Six have the word, and five persons belong to the Bernoulli-Euler-Zentrum.
        ("bernoulli", Some(11)),
        ("narren*", Some(2)),
        ("0803", Some(1)),
        ("xyzzy", Some(0)),
        ("zurich", None),
        ("ZÜRICH universität", None),
        ("strasse", None),
        ("\"digital edition\"", None),
        ("seitenbezeichnung", None),
        ("a1r", None),
        ("a*", None),
        ("de", None),
        ("théâtre société", None),
        ("l'histoire", None),
        ("\"of the\" swiss", None),
        ("dasch AND", None),
        ("1050-1300", None),
    ] {
        let variables = json!({ "text": text });
        let found = app.admin().data(&query, variables.clone()).await;
        let count = found["search"]["totalCount"].as_u64().unwrap();
        assert!(expected.map_or(count > 0, |expected| count == expected), "{count} for {text}");
        if on_postgres {
            let twin = app.fonds(&[
                "--database",
                "twin.db",
                "query",
                &query,
                "--variables",
                &variables.to_string(),
            ]);
            assert_same_json(&found, &twin.ok().json()["data"], text);
        }
    }
    let images = r#"{ search(text: "", filter: { kind: RECORD }) { facets(fields: TYPE_OF_DATA) { values { value count } } } }"#;
    assert_eq!(
        app.anonymous().get(images).await["facets"][0]["values"],
        json!([{ "value": "Text", "count": 740 }, { "value": "Image", "count": 260 }])
    );
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_dutch_types_are_the_four_specimens_whichever_comes_first() {
    let [rule, members, example] =
        ["virtual-collections/dutch-types", "specimens/dutch-types-members", "specimens/example"]
            .map(|name| read_json(&corpus(&format!("data/opends/{name}.json"))));
    let (id, four) = (&rule["data"]["id"], column(&members["data"], "id"));
    for order in [[&rule, &members, &example], [&example, &members, &rule]] {
        let app = TestApp::new().await;
        order
            .into_iter()
            .for_each(|file| drop(app.import(std::slice::from_ref(file), &["--strict"]).ok()));
        let selected =
            async || app.anonymous().ids(&[&format!("collection(id: {id})"), "records"]).await;
        assert_eq!(selected().await, four);

        let edit = "mutation($id: ID!, $extras: JSON) { updateRecord(id: $id, patch: { extras: $extras }) { id } }";
        let extras = app
            .admin()
            .get(&format!("{{ record(id: {:?}) {{ extras }} }}", four[0]))
            .await["extras"]
            .take();
        let moved: Value = extras.to_string().replace("Netherlands", "Belgium").parse().unwrap();
        app.admin().get_with(edit, json!({ "id": four[0], "extras": moved })).await;
        assert_eq!(selected().await, four[1..]);
        app.admin().get_with(edit, json!({ "id": example["@id"], "extras": extras })).await;
        assert!(selected().await.contains(&example["@id"].as_str().unwrap().to_owned()));
    }
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn every_opends_file_round_trips() {
    let files = read_folder(&corpus("data/opends"));
    assert_eq!(files.len(), 6);
    for (name, file) in &files {
        let app = TestApp::new().await;
        assert_eq!(app.import(std::slice::from_ref(file), &["--strict"]).ok().stderr, "");
        assert_same_json(
            &app.fonds(&["export", "--format", "opends"]).ok().json(),
            file,
            &name.display().to_string(),
        );
        assert_survives_as_dasch(&app).await;
    }
    for pair in [
        ["virtual-collections/bumblebee", "virtual-collections/holotypes"],
        ["specimens/example", "specimens/example-with-parts"],
    ] {
        let (app, pair) = (
            TestApp::new().await,
            pair.map(|name| files[Path::new(&format!("{name}.json"))].clone()),
        );
        app.import(&pair, &[]).refused("CONFLICT", &[]);
        pair.iter().for_each(|file| drop(app.import(std::slice::from_ref(file), &[]).ok()));
        assert_eq!(
            app.anonymous()
                .get(&format!("{{ entity(id: {}) {{ version }} }}", pair[1]["@id"]))
                .await["version"],
            2
        );
        assert_eq!(app.export("opends", pair[1]["@id"].as_str().unwrap()), pair[1]);
    }
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_frozen_images_stay_260() {
    let app = imported("dasch-v2").await;
    let (admin, variables) =
        (app.admin(), json!({ "name": "Images", "key": "$.typeOfData", "value": "image" }));
    let images = admin.get_with(&operation("NewRuleCollection"), variables).await;
    let frozen = admin.get_with(&operation("Freeze"), json!({ "id": images["id"] })).await;
    assert_eq!([&images["records"]["totalCount"], &frozen["records"]["totalCount"]], [260, 260]);
    assert!(frozen["howToCite"].as_str().unwrap().contains(frozen["pid"].as_str().unwrap()));

    app.import(
        &[json!([with(v2_record("0803", "one-more"), json!({ "typeOfData": "Image" }))])],
        &[],
    )
    .ok();
    for (collection, expected) in [(images, 261), (frozen, 260)] {
        let found =
            admin.get_with(&operation("Collection"), json!({ "id": collection["id"] })).await;
        assert_eq!(
            [&found["records"]["totalCount"], &found["licenses"][0]["recordCount"]],
            [expected, expected]
        );
    }
}
