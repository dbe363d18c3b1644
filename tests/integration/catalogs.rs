//! The formats `dcat-us` and `livewire`, and `/data.json`.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
};

use axum::body::Body;
use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, assert_mentions, assert_same_json, column, items},
    builders::{CC0, mangle, with},
    export::assert_survives_as_dasch,
};

const STANDARD: &str = "https://project-open-data.cio.gov/v1.1/schema";

pub fn federal_dataset(identifier: &str) -> Value {
    json!({
        "identifier": identifier, "title": format!("Title {identifier}"), "description": "Of the valley", "keyword": ["snow"],
        "accessLevel": "public", "modified": "2024-03-31", "bureauCode": ["010:12"], "programCode": ["010:001"],
        "publisher": { "name": "Snow Office", "subOrganizationOf": { "name": "Valley Agency", "subOrganizationOf": { "name": "U.S. Government" } } },
        "contactPoint": { "fn": "Ida Roth", "hasEmail": "mailto:ida@example.org" },
    })
}

pub fn federal(datasets: impl Into<Value>) -> Value {
    json!({ "conformsTo": STANDARD, "dataset": datasets.into() })
}

pub fn livewire_dataset(identifier: &str) -> Value {
    let link = format!("https://example.org/{identifier}");
    let own = json!({
        "shortName": "Short", "keyword": ["trucks"], "accessRestriction": "none", "contactPoint": [{ "fn": "Ida Roth", "hasEmail": "mailto:ida@example.org" }],
        "distribution": [{ "identifier": "d", "shortName": "Short", "title": "File", "description": "All", "distributionType": "api", "accessURL": link }],
    });
    with(federal_dataset(identifier), own)
}

pub fn livewire(identifier: &str, datasets: impl Into<Value>) -> Value {
    json!({
        "conformsTo": "https://livewire.energy.gov/api/schemas/catalog/catalog.json", "identifier": identifier, "title": "Trucks",
        "shortName": "Trucks", "accessLevel": "public", "accessRestriction": "none", "dataset": datasets.into(),
    })
}

pub async fn data_json(client: &Client<'_>) -> Value {
    let request = client.request().method("GET").uri("/data.json").body(Body::empty()).unwrap();
    client.app.http(request).await.2.parse().unwrap()
}

/// With every field that the format has.
pub fn full_livewire() -> Value {
    let contacts = json!([
        { "fn": "Ida Roth", "hasEmail": "mailto:ida@example.org", "hasOrg": "Snow Office", "hasRole": "Data" },
        { "@type": "vcard:Contact", "fn": "Desk", "hasEmail": "mailto:Ida@example.org", "hasOrg": "Valley Agency", "hasRole": "Press" },
    ]);
    let shared = json!({
        "contactPoint": contacts, "identifierSchema": { "parts": 2 }, "describedBy": "https://example.org/schema",
        "references": [{ "@type": "lw:reference", "referenceTitle": "Report", "referenceCategory": "publication", "referenceURL": "/report" }],
    });
    let distribution = json!({
        "identifier": "a.1", "identifierSchema": {}, "shortName": "Short", "title": "File", "description": "All", "distributionType": "download-external",
        "accessURL": "https://example.org/", "downloadURL": "https://example.org/a.csv", "mediaType": "text/csv", "format": "CSV", "accessRole": ["api"],
        "conformsTo": "https://example.org/s", "describedBy": "/d", "describedByType": "text/html",
    });
    let own = json!({
        "accrualPeriodicity": "R/P1Y", "conformsTo": "https://example.org/s", "dataQuality": true, "describedByType": "text/html", "doiName": "10.1/a",
        "isPartOf": "b", "issued": "2020-05", "modified": "R/P1D", "landingPage": "https://example.org/a", "language": ["en-US"], "license": CC0,
        "primaryITInvestmentUII": "023-000000001", "rights": "Ask", "spatial": [[46.5, 8.0], [47.0, 9.5]], "systemOfRecords": "https://example.org/n",
        "temporal": "2010-01-01/P2Y", "theme": ["Transport"], "distribution": [distribution],
    });
    let catalog = json!({
        "@context": "https://example.org/c", "@id": "https://example.org/data.json", "@type": "dcat:Catalog", "description": "All trucks",
        "citation": "Cite me", "participatingOrganizations": [{ "name": "Snow Office" }, { "name": "Mill" }],
    });
    let datasets =
        vec![with(with(livewire_dataset("a"), shared.clone()), own), livewire_dataset("b")];
    with(with(livewire("trucks", datasets), shared), catalog)
}

#[tokio::test]
async fn every_field_is_typed_and_comes_back() {
    let app = TestApp::new().await;
    assert_eq!(app.import(&[full_livewire()], &["--strict"]).ok().stderr, "");
    let found = app.admin().get(r#"{ dataset(id: "trucks/a") {
        extras identifier modified issued datePublished period { start end } spatial { boundingBox { west north } } partOf { id parts { nodes { id } } }
        publisher { name parent { name subOrganizations { totalCount } } publishedDatasets { totalCount } } licenses { uri } languages { code }
        contacts { role organization agent { name ... on Person { email contactFor { totalCount } } } } references { title url }
        distributions { distributionType downloadUrl accessRoles } project { extras howToCite: declaredHowToCite participatingOrganizations { name } contactPoint { name } } } }"#).await;
    let contact = |role, organization, name, count| json!({ "role": role, "organization": organization, "agent": { "name": name, "email": "ida@example.org", "contactFor": { "totalCount": count } } });
    let expected = json!({
        "extras": {}, "identifier": "a", "modified": "R/P1D", "issued": "2020-05", "datePublished": "2020-05",
        "period": { "start": "2010-01-01", "end": "2011-12-31T23:59:59.999Z" }, "spatial": { "boundingBox": { "west": 8.0, "north": 47.0 } },
        "partOf": { "id": "trucks/b", "parts": { "nodes": [{ "id": "trucks/a" }] } },
        "publisher": { "name": "Snow Office", "parent": { "name": "Valley Agency", "subOrganizations": { "totalCount": 1 } }, "publishedDatasets": { "totalCount": 2 } },
        "licenses": [{ "uri": CC0 }], "languages": [{ "code": "en-US" }],
        "contacts": [contact("Data", "Snow Office", "Ida Roth", 3), contact("Press", "Valley Agency", "Desk", 2)],
        "references": [{ "title": "Report", "url": "/report" }],
        "distributions": [{ "distributionType": "download-external", "downloadUrl": "https://example.org/a.csv", "accessRoles": ["api"] }],
        "project": { "extras": {}, "howToCite": "Cite me", "participatingOrganizations": [{ "name": "Snow Office" }, { "name": "Mill" }], "contactPoint": { "name": "Ida Roth" } },
    });
    assert_same_json(&found, &expected, "");
    assert_same_json(&app.export("livewire", "trucks"), &full_livewire(), "");
    let before = app.dump().await;
    app.import(&[full_livewire()], &["--prune"]).ok();
    assert!(before == app.dump().await);
    assert_survives_as_dasch(&app).await;
}

#[tokio::test]
async fn an_edit_shows_in_the_export() {
    let mut file = federal(vec![
        with(federal_dataset("a"), json!({ "modified": " 2024-03-31" })),
        federal_dataset("b"),
    ]);
    let app = TestApp::with(std::slice::from_ref(&file)).await;
    let admin = app.admin();
    let contact = &admin.ids(&["persons"]).await[0];
    admin.run(&[
        r#"updateDataset(id: "snow-office/a", patch: { title: "New", modified: "2025-01-02", themes: "Ice", distributions: { downloadUrl: "https://example.org/a", mediaType: "text/csv" } })"#,
        &format!(r#"updatePerson(id: "{contact}", patch: {{ email: "roth@example.org" }})"#),
    ]).await;
    let distribution = json!([{ "@type": "dcat:Distribution", "downloadURL": "https://example.org/a", "mediaType": "text/csv" }]);
    file["dataset"][0] = with(
        federal_dataset("a"),
        json!({ "title": "New", "modified": "2025-01-02", "theme": ["Ice"], "distribution": distribution }),
    );
    (0..2).for_each(|index| {
        file["dataset"][index]["contactPoint"]["hasEmail"] = json!("mailto:roth@example.org")
    });
    assert_same_json(&app.export("dcat-us", "snow-office"), &file, "");
    let untyped = r#"updateDataset(id: "snow-office/b", patch: { distributions: { downloadUrl: "https://example.org/b" } }) { id }"#;
    admin.cannot(untyped, "VALIDATION_FAILED", &["mediaType"]).await;
}

#[tokio::test]
async fn filters_find_datasets() {
    let changed = |id, changes| with(federal_dataset(id), changes);
    let app = TestApp::with(&[federal(vec![
        changed("alps", json!({ "temporal": "2010-2012", "spatial": "8,46,9,47", "theme": ["Glacés"], "distribution": [{ "mediaType": "text/CSV; header=present" }] })),
        changed("pacific", json!({ "temporal": "2015-06-01 to present", "spatial": "170,-20,-170,-10", "publisher": { "name": "Sea Office" } })),
        changed("vague", json!({ "temporal": "last spring", "spatial": "The valley", "keyword": ["Fog"] })),
    ])]).await;
    for (filter, expected) in [
        (r#"keyword: "fog""#, "vague"),
        (r#"theme: "glaces""#, "alps"),
        (r#"mediaType: "text/csv""#, "alps"),
        (r#"publisher: "valley agency""#, "alps vague"),
        (r#"publisher: "Sea Office""#, "pacific"),
        (r#"period: { start: "2012-12-31" }"#, "alps pacific"),
        (r#"period: { start: "2013", end: "2015-05" }"#, ""),
        (r#"period: { end: "2010" }"#, "alps"),
        ("boundingBox: { west: 8.5, south: 0, east: 20, north: 46 }", "alps"),
        ("boundingBox: { west: -175, south: -90, east: 0, north: 90 }", "pacific"),
        ("boundingBox: { west: 100, south: -90, east: 8, north: 90 }", "alps pacific"),
        ("boundingBox: { west: 10, south: -90, east: 160, north: 90 }", ""),
    ] {
        let found = app.anonymous().ids(&[&format!("datasets(filter: {{ {filter} }})")]).await;
        assert_eq!(found.join(" ").replace("snow-office/", ""), expected, "{filter}");
    }
    let off_earth = "{ datasets(filter: { boundingBox: { west: 0, south: 0, east: 0, north: 91 } }) { totalCount } }";
    app.anonymous().refused(off_earth, "BAD_USER_INPUT", &["-90"]).await;
}

#[tokio::test]
async fn an_odd_dataset_is_kept_with_a_warning() {
    let odd = json!({ "title": 7, "modified": "03/04/2021", "issued": null, "spatial": { "type": "Point", "coordinates": [8, 46] }, "distribution": [null, 1] });
    let file = federal(json!([
        federal_dataset("a"),
        federal_dataset("a"),
        federal_dataset("a"),
        {},
        null,
        "text",
        with(federal_dataset("odd"), odd),
        federal_dataset(&"long".repeat(300)),
        federal_dataset("line\nbreak"),
    ]));
    let app = TestApp::new().await;
    let run = app.import(std::slice::from_ref(&file), &[]).ok();
    assert_mentions(
        &run.stderr,
        &[
            "--id",
            "an earlier dataset has its identifier",
            "no identifier",
            "/dataset/6/modified",
            "/dataset/4",
        ],
    );
    assert_mentions(&run.stdout, &["9 datasets"]);
    assert_same_json(&app.export("dcat-us", "snow-office"), &file, "");
    let longer = federal(
        [
            &[federal_dataset("https://example.org/1"), federal_dataset("https://example.org/1")],
            items(&file["dataset"]),
        ]
        .concat(),
    );
    assert_mentions(
        &app.import(&[longer], &["--prune"]).ok().stdout,
        &["2 new, 0 updated, 9 unchanged\n"],
    );
    let listed = column(&data_json(&app.anonymous()).await["dataset"], "identifier");
    assert_eq!(listed.iter().filter(|id| *id == "https://example.org/1").count(), 1);
    let found = app
        .admin()
        .get(r#"{ dataset(id: "snow-office/odd") { title modified dateModified } }"#)
        .await;
    assert_eq!(found, json!({ "title": "7", "modified": "03/04/2021", "dateModified": null }));
}

#[tokio::test]
async fn reads_version_1_0() {
    let file = json!([{
        "identifier": "a", "title": "Old", "description": "D", "keyword": "snow, ice", "publisher": "Snow Office", "accessLevel": "public",
        "contactPoint": "Ida Roth", "mbox": "ida@example.org", "dataDictionary": "https://example.org/d", "accessLevelComment": "Free",
        "accessURL": "https://example.org/a.csv", "format": "text/csv", "webService": "https://example.org/api",
    }]);
    let app = TestApp::new().await;
    app.import(std::slice::from_ref(&file), &["--id", "old"]).ok();
    let found = app.admin().get(r#"{ dataset(id: "old/a") { extras keywords { text } publisher { name } describedBy rights
        contactPoints { name ... on Person { email } } distributions { accessUrl downloadUrl } } }"#).await;
    let expected = json!({
        "extras": {}, "keywords": [{ "text": "snow" }, { "text": "ice" }], "publisher": { "name": "Snow Office" }, "describedBy": "https://example.org/d",
        "rights": "Free", "contactPoints": [{ "name": "Ida Roth", "email": "ida@example.org" }],
        "distributions": [{ "accessUrl": null, "downloadUrl": "https://example.org/a.csv" }, { "accessUrl": "https://example.org/api", "downloadUrl": null }],
    });
    assert_same_json(&found, &expected, "");
    assert_same_json(&app.export("dcat-us", "old"), &file, "");
}

#[tokio::test]
async fn mangled_catalogs_come_back_equal() {
    let mut random = fastrand::Rng::with_seed(11);
    for (format, model) in
        [("livewire", full_livewire()["dataset"][0].take()), ("dcat-us", federal_dataset("a"))]
    {
        let mangled = (0..150).map(|number| {
            let mut file = json!({ "dataset": with(model.clone(), json!({ "identifier": format!("d{number}") })) });
            mangle(&mut file, &mut random);
            file["dataset"].take()
        });
        let (app, file) = (TestApp::new().await, federal(mangled.collect::<Vec<_>>()));
        app.import(std::slice::from_ref(&file), &["--id", "c", "--format", format]).ok();
        assert_same_json(&app.export(format, "c"), &file, "");
    }
}

/// Gives each answer once, and returns its URL.
fn serve(answers: Vec<(u16, String)>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/data.json", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for (status, body) in answers {
            let (mut stream, _) = listener.accept().unwrap();
            BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
            write!(stream, "HTTP/1.1 {status} X\r\nconnection: close\r\n\r\n{body}").unwrap();
        }
    });
    url
}

#[tokio::test]
async fn a_harvest_prunes_what_is_gone_and_nothing_after_a_failure() {
    let whole = federal(vec![federal_dataset("a"), federal_dataset("b")]).to_string();
    let failures = [
        (503, String::new(), "status 503"),
        (200, "<html>Sorry</html>".to_owned(), "HTML"),
        (200, whole[..whole.len() - 40].to_owned(), "cut off"),
        (200, r#"{"error": "down"}"#.to_owned(), "no catalog"),
    ];
    let answers = failures.iter().map(|(status, body, _)| (*status, body.clone()));
    let url = serve(
        [(200, whole.clone())]
            .into_iter()
            .chain(answers)
            .chain([(200, federal(vec![federal_dataset("b")]).to_string())])
            .collect(),
    );
    let app = TestApp::new().await;
    let harvest = || {
        app.fonds(&["import", &url.replace("//", "//me:secret@"), "--prune", "--format", "dcat-us"])
    };
    harvest().ok();
    for (_, _, cause) in failures {
        harvest().refused("BAD_USER_INPUT", &[&url, cause]);
    }
    assert_eq!(app.anonymous().ids(&["datasets"]).await.len(), 2);
    harvest().ok();
    assert_eq!(app.anonymous().ids(&["datasets"]).await, [format!("{url}/b")]);
}

#[tokio::test]
async fn data_json_has_every_public_dataset_once() {
    let app = TestApp::demo().await;
    let many: Vec<_> = (0..230).map(|number| federal_dataset(&number.to_string())).collect();
    app.import(&[federal(many), full_livewire()], &[]).ok();
    let catalog = data_json(&app.admin()).await;
    let public = app.anonymous().ids(&["datasets(first: 1000)"]).await;
    assert_eq!(column(&catalog["dataset"], "identifier"), public);
    assert!(
        public.len() > 232
            && public.len() < app.admin().ids(&["datasets(first: 1000)"]).await.len()
    );
    let converted = items(&catalog["dataset"])
        .iter()
        .find(|dataset| dataset["identifier"] == "trucks/a")
        .unwrap();
    assert_eq!(
        json!([
            converted["isPartOf"],
            converted["spatial"],
            converted["contactPoint"]["fn"],
            converted["distribution"][0].get("downloadURL")
        ]),
        json!(["trucks/b", "8,46.5,9.5,47", "Ida Roth", null])
    );
}

#[tokio::test]
async fn the_strict_profile_suggests_spellings_and_the_conventions_warn() {
    let contacts = json!([{ "fn": "A", "hasEmail": "mailto:a@example.org" }, { "fn": "B", "hasEmail": "mailto:b@example.org" }]);
    let file = livewire(
        "t",
        vec![with(
            livewire_dataset("a"),
            json!({ "keyword": ["truks"], "landingpage": "https://example.org/", "contactPoint": contacts }),
        )],
    );
    let app = TestApp::new().await;
    assert_mentions(
        &app.on_files("validate", std::slice::from_ref(&file), &[]).ok().stderr,
        &["/dataset/0/contactPoint", "`hasRole`"],
    );
    let strict = app.on_files("validate", &[file], &["--profile", "livewire-strict"]);
    assert_mentions(&strict.stdout, &["2 violations", "perhaps `trucks`", "perhaps `landingPage`"]);
}
