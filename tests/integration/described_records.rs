//! Datings, places, local identifiers, languages and rights statements, in files and in the metadata formats.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, assert_same_json},
    builders::{collection, dasch_file, record, with},
    opends::specimen,
};

const IN_COPYRIGHT: &str = "http://rightsstatements.org/vocab/InC/1.0/";
const GAZETTEER: &str = "https://gazetteer.example.org/17";

fn described() -> Value {
    json!({
        "dating": { "text": "ca. 1914-18" },
        "places": [{ "name": "Sarven", "latitude": 46.5, "longitude": 8, "uri": GAZETTEER }],
        "rightsStatement": { "text": "In Copyright", "uri": IN_COPYRIGHT },
    })
}

fn file() -> Value {
    let marked =
        with(described(), json!({ "identifiers": [{ "type": "shelf mark", "value": "Ms 12" }] }));
    let languages = json!({
        "languages": [{ "en": "Latin" }, { "de": "Rotwelsch" }], "languageCodes": [{ "code": "la" }],
    });
    let mut file = dasch_file("0A01", vec![with(with(record("r"), marked.clone()), languages)]);
    file["datasets"][0] = with(file["datasets"][0].take(), marked);
    file["collections"] =
        json!([with(collection("box", json!({ "records": ["r"] })), described())]);
    file
}

fn with_record(fields: Value) -> Value {
    dasch_file("0A01", vec![with(record("r"), fields)])
}

async fn rendered(app: &TestApp, format: &str) -> String {
    app.anonymous().fetch(&format!("/export/{format}/r")).await.1
}

#[tokio::test]
async fn dasch_carries_them_on_records_datasets_and_collections() {
    let app = TestApp::new().await;
    assert_eq!(app.import(&[file()], &["--strict"]).ok().stderr, "");
    assert_same_json(&app.export("dasch", "0A01"), &file(), "");

    let place = json!({ "name": "Sarven", "latitude": 46.5, "longitude": 8.0, "uri": GAZETTEER });
    let expected =
        json!({ "extras": {}, "places": [place], "rightsStatement": { "uri": IN_COPYRIGHT } });
    for entity in [r#"record(id: "r")"#, r#"dataset(id: "0A01-d")"#, r#"collection(id: "box")"#] {
        let fields = "extras places { name latitude longitude uri } rightsStatement { uri }";
        assert_eq!(app.anonymous().get(&format!("{{ {entity} {{ {fields} }} }}")).await, expected);
    }
}

#[tokio::test]
async fn an_edit_shows_in_the_export_and_in_history() {
    let app = TestApp::with(&[file()]).await;
    let patch = r#"{ dating: { text: "Easter 1916", edtf: "1916-04-23" }, places: null, languages: [{ code: "de" }] }"#;
    app.admin().run(&[&format!(r#"updateRecord(id: "r", patch: {patch})"#)]).await;
    let exported = &app.export("dasch", "0A01")["records"][0];
    assert_eq!(exported["dating"], json!({ "text": "Easter 1916", "edtf": "1916-04-23" }));
    assert_eq!(
        (&exported["places"], &exported["languageCodes"]),
        (&Value::Null, &json!([{ "code": "de" }]))
    );

    let past = app.admin().get(r#"{ record(id: "r") { versions { nodes { snapshot } } } }"#).await;
    assert_mentions(&past.to_string(), &["ca. 1914-18", "Sarven", "Ms 12", "Easter 1916"]);
}

#[tokio::test]
async fn the_languages_of_records_roll_up() {
    let app = TestApp::with(&[file()]).await;
    let query = r#"{ project(id: "0A01") { languages(source: COMPUTED) { text } } }"#;
    assert_mentions(&app.anonymous().get(query).await.to_string(), &["Latin", "Rotwelsch"]);

    app.admin().run(&[r#"updateRecord(id: "r", patch: { languages: [{ code: "de" }] })"#]).await;
    let query = r#"{ dataset(id: "0A01-d") { languages { code } } }"#;
    assert_eq!(app.anonymous().get(query).await["languages"], json!([{ "code": "de" }]));
    app.check();
}

#[tokio::test]
async fn an_extra_with_the_name_of_an_empty_field_keeps_its_place() {
    let app = TestApp::with(&[with_record(json!({}))]).await;
    app.admin().run(&[r#"updateRecord(id: "r", patch: { extras: { places: "two" } })"#]).await;
    assert_eq!(app.export("dasch", "0A01")["records"][0]["places"], "two");

    app.admin().run(&[r#"updateRecord(id: "r", patch: { places: [{ name: "Sarven" }] })"#]).await;
    let exported = &app.export("dasch", "0A01")["records"][0];
    assert_eq!(exported["places"], json!([{ "name": "Sarven" }]));
    assert_eq!(exported["extras"], json!({ "places": "two" }));
}

#[tokio::test]
async fn warns_of_a_dating_that_is_not_understood() {
    let (app, file) = (TestApp::new().await, with_record(json!({ "dating": "after the flood" })));
    let warning = "its dating `after the flood` is not understood";
    assert_mentions(
        &app.import(std::slice::from_ref(&file), &["--strict"]).ok().stderr,
        &[warning],
    );
    assert_same_json(&app.export("dasch", "0A01"), &file, "");
    let report = app.admin().get(r#"{ validate(id: "r") { valid findings { message } } }"#).await;
    assert_eq!(report["valid"], true);
    assert_mentions(&report.to_string(), &[warning]);
}

#[tokio::test]
async fn a_file_keeps_invalid_edtf_and_coordinates_out_of_the_model() {
    let file = with_record(json!({
        "dating": { "text": "1920s", "edtf": "192?" }, "places": [{ "name": "Sarven", "latitude": 146 }],
    }));
    let app = TestApp::new().await;
    let run = app.import(std::slice::from_ref(&file), &[]).ok();
    assert_mentions(&run.stderr, &["dating/edtf", "EDTF such as", "degrees from -90 to 90"]);
    assert_same_json(&app.export("dasch", "0A01"), &file, "");
    let found = app.anonymous().get(r#"{ record(id: "r") { places { name latitude } } }"#).await;
    assert_eq!(found["places"], json!([{ "name": "Sarven", "latitude": null }]));
    assert_mentions(&rendered(&app, "datacite").await, &[">1920/1929</date>"]);
}

#[tokio::test]
async fn rejects_invalid_edtf_and_coordinates_in_a_mutation() {
    let app = TestApp::with(&[file()]).await;
    for (patch, words) in [
        (r#"dating: { edtf: "1918/1914" }"#, ["`dating.edtf` is `1918/1914`", "EDTF such as"]),
        (
            "places: [{ latitude: 1, longitude: 181 }]",
            ["`places[0].longitude` is `181`", "-180 to 180"],
        ),
        (
            "places: [{ latitude: -90.5, longitude: 1 }]",
            ["`places[0].latitude` is `-90.5`", "-90 to 90"],
        ),
    ] {
        for (field, id) in
            [("updateRecord", "r"), ("updateDataset", "0A01-d"), ("updateCollection", "box")]
        {
            let mutation = format!(r#"{field}(id: "{id}", patch: {{ {patch} }}) {{ id }}"#);
            app.admin().cannot(&mutation, "BAD_USER_INPUT", &words).await;
        }
    }
}

#[tokio::test]
async fn datacite_and_dublin_core_have_them() {
    let app = TestApp::with(&[file()]).await;
    assert_mentions(
        &rendered(&app, "datacite").await,
        &[
            r#"<date dateType="Created" dateInformation="ca. 1914-18">1914/1918</date>"#,
            r#"<alternateIdentifier alternateIdentifierType="shelf mark">Ms 12<"#,
            "<geoLocationPlace>Sarven</geoLocationPlace><geoLocationPoint><pointLongitude>8</pointLongitude><pointLatitude>46.5<",
            "<language>la</language>",
            &format!(r#"<rights rightsURI="{IN_COPYRIGHT}">In Copyright</rights>"#),
        ],
    );
    let harvested = app.anonymous().fetch("/oai?verb=ListRecords&metadataPrefix=oai_dc").await.1;
    assert_mentions(
        &harvested,
        &[
            "<dc:date>1914/1918</dc:date><dc:date>ca. 1914-18</dc:date>",
            "<dc:identifier>Ms 12</dc:identifier>",
            "<dc:language>la</dc:language><dc:language>Rotwelsch</dc:language>",
            &format!(
                "Sarven</dc:coverage><dc:coverage>east=8; north=46.5</dc:coverage><dc:coverage>{GAZETTEER}<"
            ),
            &format!("<dc:rights>In Copyright</dc:rights><dc:rights>{IN_COPYRIGHT}</dc:rights>"),
        ],
    );
}

#[tokio::test]
async fn schema_org_has_them() {
    let app = TestApp::with(&[file()]).await;
    let found: Value = serde_json::from_str(&rendered(&app, "schema-org").await).unwrap();
    let geo = json!({ "@type": "GeoCoordinates", "latitude": 46.5, "longitude": 8.0 });
    let expected = json!({
        "temporal": "ca. 1914-18", "temporalCoverage": "1914/1918", "dateCreated": null,
        "spatialCoverage": [{ "@type": "Place", "name": "Sarven", "sameAs": GAZETTEER, "geo": geo }],
        "inLanguage": ["la", { "@type": "Language", "name": "Rotwelsch" }],
        "usageInfo": { "@type": "CreativeWork", "name": "In Copyright", "url": IN_COPYRIGHT },
    });
    for (property, value) in expected.as_object().unwrap() {
        assert_eq!(&found[property], value, "{property}");
    }
    assert_mentions(found["identifier"].as_str().unwrap(), &["ark:"]);
    let mark = json!({ "@type": "PropertyValue", "propertyID": "shelf mark", "value": "Ms 12" });
    assert_eq!(found["schema:identifier"], json!([mark]));
}

#[tokio::test]
async fn a_dating_is_as_precise_as_it_was_given_and_is_no_publication_year() {
    let app = TestApp::with(&[with_record(json!({ "datePublished": "2020-01-01" }))]).await;
    for (text, date, created) in [
        ("May 1920", "1920-05", json!("1920-05")),
        ("44 BC", "-0043", json!("-0043")),
        ("1920?", "1920", json!(null)),
        ("spring 1920", "1920-03/1920-05", json!(null)),
        ("3-5 May 1920", "1920-05-03/1920-05-05", json!(null)),
        ("before 1920", "/1920", json!(null)),
        ("n.d.", "(:unav)", json!(null)),
    ] {
        let mutation =
            format!(r#"updateRecord(id: "r", patch: {{ dating: {{ text: "{text}" }} }})"#);
        app.admin().run(&[&mutation]).await;
        let element = format!(r#"dateInformation="{text}">{date}</date>"#);
        assert_mentions(&rendered(&app, "datacite").await, &[&element, "<publicationYear>2020<"]);
        let found: Value = serde_json::from_str(&rendered(&app, "schema-org").await).unwrap();
        assert_eq!(found["dateCreated"], created, "{text}");
    }
}

#[tokio::test]
async fn a_specimen_has_its_places_and_catalog_numbers() {
    let location = json!({
        "dwc:country": "Switzerland", "dwc:locality": "Sarven bridge",
        "ods:hasGeoreference": { "dwc:decimalLatitude": 46.5, "dwc:decimalLongitude": 8.25 },
    });
    let more = json!({
        "ods:hasEvents": [{ "ods:hasLocation": location }, { "dwc:eventType": "Loan" }],
        "ods:hasIdentifiers": [
            { "dcterms:title": "dwca:ID", "dcterms:identifier": "1" },
            { "dcterms:title": "dwc:catalogNumber", "dcterms:identifier": "VM.17" },
        ],
    });
    let file = with(specimen("s", "Apis"), more);
    let app = TestApp::with(std::slice::from_ref(&file)).await;
    let query =
        r#"{ record(id: "s") { places { name latitude longitude } identifiers { type value } } }"#;
    let expected = json!({
        "places": [{ "name": "Sarven bridge, Switzerland", "latitude": 46.5, "longitude": 8.25 }],
        "identifiers": [{ "type": "catalog number", "value": "VM.17" }],
    });
    assert_eq!(app.anonymous().get(query).await, expected);
    assert_same_json(&app.export("opends", "s"), &file, "");
}
