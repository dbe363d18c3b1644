//! Reading the hierarchy: look-ups, relationships from both ends, filters and languages.

use serde_json::json;

use crate::{
    app::TestApp,
    builders::{CC0, collection, dasch_file, person, record, umbrella, url, with},
};

async fn app() -> TestApp {
    let image = json!({
        "label": { "de": "Gletscher", "en": "Glacier", "fr": "Glacier du Rhône" }, "typeOfData": "image", "rights": null,
        "license": "http://creativecommons.org/publicdomain/zero/1.0", "keywords": [{ "de": "Eisbrücke" }],
        "attribution": { "agent": "max", "roles": ["Photographer"] }, "dateCreated": "1893-07-01",
    });
    let letter = json!({ "rights": "restricted", "dateCreated": "1901-01-01" });
    let mut first =
        dasch_file("0A01", vec![with(record("plate"), image), with(record("letter"), letter)]);
    first["project"] = with(
        first["project"].take(),
        json!({ "contactPoint": "ida", "grants": [{ "funders": ["fund"], "number": "7" }] }),
    );
    first["umbrellaProject"] =
        with(umbrella("alps", &["0A01"]), json!({ "institutionalPartner": ["fund"] }));
    first["persons"] =
        json!([person("ida"), with(person("max"), json!({ "affiliations": ["fund"] }))]);
    first["organizations"] =
        json!([{ "__id": "fund", "name": "The Fund", "url": url("https://example.org/") }]);
    first["collections"] = json!([
        collection("top", json!({ "collections": ["left", "right"] })),
        collection("left", json!({ "records": ["plate", "letter"] })),
        collection("right", json!({ "records": ["plate", "far"] })),
    ]);
    let mut second = dasch_file("0B02", vec![record("far")]);
    second["project"]["status"] = json!("Finished");
    TestApp::with(&[first, second]).await
}

#[tokio::test]
async fn finds_each_kind_by_its_id_only() {
    let app = app().await;
    let kinds = [
        ("umbrellaProject", "alps"),
        ("project", "0A01"),
        ("dataset", "0A01-d"),
        ("collection", "top"),
        ("record", "far"),
        ("person", "max"),
        ("organization", "fund"),
    ];
    for (field, _) in kinds {
        for (kind, id) in kinds {
            let expected = if field == kind {
                json!({ "id": id, "version": 1, "lifecycle": "ACTIVE" })
            } else {
                json!(null)
            };
            assert_eq!(
                app.anonymous()
                    .get(&format!(r#"{{ {field}(id: "{id}") {{ id version lifecycle }} }}"#))
                    .await,
                expected
            );
        }
    }
    assert_eq!(
        app.anonymous().get(r#"{ entity(id: "max") { __typename name } }"#).await,
        json!({ "__typename": "Person", "name": "Ida max" })
    );
    assert_eq!(
        app.anonymous().get(r#"{ projectByShortcode(shortcode: "0b02") { id } }"#).await["id"],
        "0B02"
    );
    assert_eq!(app.anonymous().get(r#"{ entity(id: "a\u0000'; --") { id } }"#).await, json!(null));
}

#[tokio::test]
async fn walks_every_relationship_from_both_ends() {
    let app = app().await;
    let walks: [(&str, &str, &str, &[&str]); 23] = [
        ("umbrellaProject", "alps", "projects", &["0A01"]),
        ("umbrellaProject", "alps", "datasets", &["0A01-d"]),
        ("umbrellaProject", "alps", "records", &["plate", "letter", "far"]),
        ("umbrellaProject", "alps", "collections(recursive: true)", &["top", "left", "right"]),
        ("project", "0A01", "datasets", &["0A01-d"]),
        ("project", "0A01", "records", &["plate", "letter"]),
        ("project", "0A01", "collections", &["top"]),
        ("project", "0A01", "ownedCollections", &["top", "left", "right"]),
        ("collection", "top", "projects", &["0A01"]),
        ("collection", "top", "collections", &["left", "right"]),
        ("collection", "top", "records", &[]),
        ("collection", "top", "records(recursive: true)", &["plate", "letter", "far"]),
        ("collection", "left", "parents", &["top"]),
        ("record", "plate", "collections", &["left", "right"]),
        ("person", "ida", "projects", &["0A01", "0B02"]),
        ("person", "ida", "records", &["letter", "far"]),
        ("person", "ida", "contactFor", &["0A01"]),
        ("person", "max", "projects", &["0A01"]),
        ("person", "max", "organizations", &["fund"]),
        ("organization", "fund", "persons", &["max"]),
        ("organization", "fund", "projects", &["0A01"]),
        ("organization", "fund", "fundedProjects", &["0A01"]),
        ("organization", "fund", "umbrellaProjects", &["alps"]),
    ];
    for (kind, id, list, expected) in walks {
        assert_eq!(
            app.anonymous().ids(&[&format!(r#"{kind}(id: "{id}")"#), list]).await,
            expected,
            "{id} {list}"
        );
    }
    let upwards = r#"{ record(id: "plate") { dataset { project { umbrellaProject { institutionalPartners { id } } contactPoint { id } funders { id } } } } }"#;
    assert_eq!(
        app.anonymous().get(upwards).await["dataset"]["project"],
        json!({ "umbrellaProject": { "institutionalPartners": [{ "id": "fund" }] }, "contactPoint": { "id": "ida" }, "funders": [{ "id": "fund" }] })
    );
    assert_eq!(
        app.anonymous()
            .get(r#"{ person(id: "max") { attributions { nodes { roles entity { id } } } } }"#)
            .await["attributions"]["nodes"],
        json!([{ "roles": ["Photographer"], "entity": { "id": "plate" } }])
    );
}

#[tokio::test]
async fn filters_narrow_lists() {
    let app = app().await;
    let by_license = format!(r#"license: "{CC0}deed.de""#);
    let filters: [(&str, &str, &[&str]); 25] = [
        ("records", r#"ids: ["far", "absent"]"#, &["far"]),
        ("records", r#"nameContains: "RHONE""#, &["plate"]),
        ("records", r#"nameContains: "%""#, &[]),
        ("records", r#"project: "0B02""#, &["far"]),
        ("records", r#"project: "absent""#, &[]),
        ("records", r#"dataset: "0A01-d", typeOfData: "text""#, &["letter"]),
        ("records", r#"collection: "right""#, &["plate", "far"]),
        ("records", &by_license, &["plate"]),
        ("records", r#"keyword: "eisbrucke""#, &["plate"]),
        ("records", r#"agent: "max""#, &["plate"]),
        ("records", "accessRights: OPEN", &["plate", "far"]),
        ("records", r#"dateFrom: "1893-07-02""#, &["letter"]),
        ("records", r#"dateUntil: "1893""#, &["plate"]),
        ("records", "lifecycle: DRAFT", &[]),
        ("records", r#"updatedSince: "2999-01-01T00:00:00Z""#, &[]),
        ("projects", "status: FINISHED", &["0B02"]),
        ("projects", r#"umbrellaProject: "alps""#, &["0A01"]),
        ("projects", r#"funder: "fund""#, &["0A01"]),
        ("projects", r#"typeOfData: "Image""#, &["0A01"]),
        ("projects", r#"language: "la""#, &["0A01"]),
        ("datasets", &by_license, &["0A01-d"]),
        ("collections", "outermost: true", &["top"]),
        ("collections", r#"parent: "top""#, &["left", "right"]),
        ("persons", r#"affiliation: "fund""#, &["max"]),
        ("organizations", r#"nameContains: "fund""#, &["fund"]),
    ];
    for (list, filter, expected) in filters {
        assert_eq!(
            app.anonymous().ids(&[&format!("{list}(filter: {{ {filter} }})")]).await,
            expected,
            "{list} {filter}"
        );
    }
    let nested = [
        r#"collection(id: "top")"#,
        r#"records(recursive: true, filter: { typeOfData: "Text" }, orderBy: { field: ID })"#,
    ];
    assert_eq!(app.anonymous().ids(&nested).await, ["far", "letter"]);
}

#[tokio::test]
async fn text_falls_back_through_the_header_and_english() {
    let app = app().await;
    let query = r#"{ record(id: "plate") { label { asked: text(lang: "fr") missing: text(lang: "it") text } } }"#;
    for (header, fallback) in
        [("it, en;q=0.2, de-CH;q=0.8", "Gletscher"), ("es, de;q=0", "Glacier")]
    {
        let request = app.anonymous().request().header("accept-language", header);
        let (_, _, body) =
            app.http(request.body(json!({ "query": query }).to_string().into()).unwrap()).await;
        let label =
            &serde_json::from_str::<serde_json::Value>(&body).unwrap()["data"]["record"]["label"];
        assert_eq!(
            *label,
            json!({ "asked": "Glacier du Rhône", "missing": fallback, "text": fallback })
        );
    }
}

#[tokio::test]
async fn generates_a_citation_where_none_is_given() {
    let app = app().await;
    let query = r#"{ record(id: "plate") { pid howToCite } }"#;
    let record = app.anonymous().get(query).await;
    let pid = record["pid"].as_str().unwrap();
    assert!(pid.starts_with("ark:/99999/"));
    let rest = format!("Valley Archive. http://127.0.0.1:8080/{pid}");
    assert_eq!(record["howToCite"], format!("max, Ida (1893). Glacier [record]. {rest}"));
    app.admin()
        .mutate(r#"updateRecord(id: "plate", patch: { howToCite: "Plate 1" }) { id }"#)
        .await;
    assert_eq!(
        app.anonymous().get(query).await["howToCite"],
        format!("Plate 1. Glacier (1893) [record]. {rest}")
    );
}

#[tokio::test]
async fn the_query_command_acts_as_an_admin() {
    let app = TestApp::new().await;
    let create = "mutation($name: String!) { createCollection(input: { name: $name }) { name } }";
    assert_eq!(
        app.fonds(&["query", create, "--variables", r#"{"name": "Mine"}"#]).ok().json()["data"]["createCollection"]
            ["name"],
        "Mine"
    );
    app.fonds(&["query", "{ nonsense }"]).refused("error", &["nonsense"]);
    assert_eq!(app.fonds(&["query", "{ __typename }", "--variables", "{"]).status, 2);
}
