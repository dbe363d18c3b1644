//! The format `opends`, on invented documents.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, assert_same_json},
    builders::{collection, dasch_file, mangle, record, with},
    export::assert_survives_as_dasch,
    rest::{outside, rda_collection},
};

const BEES: &str = "https://hdl.handle.net/TEST/BEE-001-ALP";
const SYSTEM: &str = "https://hdl.handle.net/TEST/SYS-001-ALP";

pub fn specimen(id: &str, genus: &str) -> Value {
    json!({
        "@id": id, "@type": "ods:DigitalSpecimen", "ods:status": "ods:Active", "ods:version": 3, "ods:specimenName": genus,
        "ods:sourceSystemID": SYSTEM, "ods:sourceSystemName": "Valley Museum", "dcterms:modified": "2014/09/24",
        "ods:hasIdentifications": [{ "dwc:genus": genus, "ods:hasAgents": [{ "schema:email": "keeper@example.org" }] }],
    })
}

/// With every term of the specification, but for those of a tombstone.
pub fn bees() -> Value {
    let agent = json!({
        "@id": "https://example.org/ida", "@type": "prov:Person", "schema:identifier": "ida", "schema:name": "Ida",
        "schema:email": "ida@example.org", "schema:url": "https://example.org/",
        "ods:hasRoles": [{ "@id": "role", "@type": "schema:Role", "schema:roleName": "curator", "schema:startDate": "2020", "schema:endDate": "2021-02-03T04:05:06.000Z", "schema:position": 1 }],
        "ods:hasIdentifiers": [{
            "@id": "i", "@type": "ods:Identifier", "dcterms:title": "Staff", "dcterms:type": "Other", "dcterms:identifier": "7", "dcterms:format": ["text/html"],
            "dcterms:subject": ["staff"], "ods:isPartOfLabel": false, "ods:gupriLevel": "LocallyUniqueStable", "ods:identifierStatus": "Preferred",
        }],
    });
    json!({
        "@id": BEES, "@type": "VirtualCollection", "dcterms:identifier": BEES, "ods:fdoType": "https://hdl.handle.net/21.T/1",
        "ods:status": "Active", "schema:version": 4, "ltc:collectionName": "Bees", "ltc:description": "Of the valley",
        "ltc:basisOfScheme": "Community Collection", "schema:contentURL": "https://example.org/bee.jpg",
        "schema:dateCreated": "2025-01-01T00:00:00.000Z", "schema:dateModified": "2025-02-01T00:00:00.000Z", "schema:creator": agent,
        "ods:hasTargetDigitalObjectFilter": { "ods:predicateType": "equals", "ods:predicateKey": "$['ods:hasIdentifications'][*]['dwc:genus']", "ods:predicateValue": "bombus" },
        "ods:significanceForCountries": ["Switzerland"],
        "ods:hasEntityRelationships": [{
            "@id": "link", "@type": "ods:EntityRelationship", "dwc:relationshipOfResource": "isCitedBy", "dwc:relationshipOfResourceID": "c", "dwc:relatedResourceID": "p1",
            "ods:relatedResourceURI": "https://example.org/p1", "dwc:relationshipEstablishedDate": "2025-03-01T00:00:00.000Z", "dwc:relationshipRemarks": "Plate 2", "ods:hasAgents": [agent],
        }],
    })
}

fn withdrawn() -> Value {
    let tombstone = json!({
        "@type": "ods:Tombstone", "ods:tombstoneDate": "2025-06-01T12:00:00Z", "ods:tombstoneText": "Split in two",
        "ods:hasAgents": [{ "@type": "schema:Person", "schema:name": "Ida" }],
        "ods:hasRelatedPIDs": [{ "@type": "ods:RelatedPID", "schema:identifier": "10.1/a", "ods:relationshipType": "IsReplacedWith" },
                               { "@type": "ods:RelatedPID", "dcterms:identifier": "10.1/b", "ods:relationshipType": "WasSplitInto" }],
    });
    with(bees(), json!({ "ods:status": "Tombstone", "ods:hasTombstoneMetadata": tombstone }))
}

async fn seen(app: &TestApp, fields: &str) -> Value {
    app.admin().get(&format!(r#"{{ collection(id: "{BEES}") {{ {fields} }} }}"#)).await
}

#[tokio::test]
async fn every_term_is_a_typed_field_and_comes_back() {
    let app = TestApp::new().await;
    assert_eq!(
        app.import(
            &[bees(), json!([specimen("s1", "Bombus"), specimen("s2", "Apis")])],
            &["--strict"]
        )
        .ok()
        .stderr,
        ""
    );
    let fields = "extras version sourceVersion countries creator { type roles { position } identifiers { value } } entityRelationships { relatedUri }
        records { nodes { name dateModified project { id name } } }";
    let expected = json!({
        "extras": {}, "version": 1, "sourceVersion": 4, "countries": ["Switzerland"],
        "creator": { "type": "PERSON", "roles": [{ "position": 1 }], "identifiers": [{ "value": "7" }] },
        "entityRelationships": [{ "relatedUri": "https://example.org/p1" }],
        "records": { "nodes": [{ "name": "Bombus", "dateModified": "2014-09-24", "project": { "id": SYSTEM, "name": "Valley Museum" } }] },
    });
    assert_eq!(seen(&app, fields).await, expected);
    assert_eq!(app.export("opends", BEES), bees());
    assert_eq!(
        app.export("opends", SYSTEM),
        json!([specimen("s1", "Bombus"), specimen("s2", "Apis")])
    );
    assert_survives_as_dasch(&app).await;

    app.import(&[specimen("s2", "BOMBUS")], &[]).ok();
    assert_eq!(seen(&app, "records { totalCount }").await["records"]["totalCount"], 2);
    assert_eq!(app.export("opends", BEES), bees());
    app.admin()
        .run(&[&format!(r#"updateCollection(id: "{BEES}", patch: {{ name: "Bumblebees" }})"#)])
        .await;
    assert_eq!(
        app.export("opends", BEES),
        with(bees(), json!({ "ltc:collectionName": "Bumblebees" }))
    );
    let edit =
        format!(r#"updateCollection(id: "{BEES}", patch: {{ basisOfScheme: "Whim" }}) {{ id }}"#);
    app.admin()
        .cannot(&edit, "VALIDATION_FAILED", &["virtual-collection", "ltc:basisOfScheme"])
        .await;
}

#[tokio::test]
async fn the_status_of_the_source_is_followed() {
    let draft = with(bees(), json!({ "ods:status": "Draft" }));
    let app = TestApp::new().await;
    for (file, lifecycle) in [
        (draft.clone(), "DRAFT"),
        (bees(), "ACTIVE"),
        (withdrawn(), "TOMBSTONE"),
        (bees(), "ACTIVE"),
    ] {
        app.import(std::slice::from_ref(&file), &["--strict"]).ok();
        assert_eq!(seen(&app, "lifecycle").await["lifecycle"], lifecycle);
        assert_eq!(app.export("opends", BEES), file);
        let before = app.dump().await;
        app.import(&[file], &[]).ok();
        assert!(before == app.dump().await, "{lifecycle}");
    }
    assert_mentions(&app.import(&[draft], &[]).ok().stderr, &["does not become a draft"]);

    let app = TestApp::with(&[withdrawn()]).await;
    let related = json!([{ "pid": "10.1/a", "relationship": "IS_REPLACED_WITH" }, { "pid": "10.1/b", "relationship": "RELATED_TO" }]);
    let tombstone = json!({ "date": "2025-06-01T12:00:00.000Z", "reason": "Split in two", "agent": "Ida", "relatedPids": related });
    assert_eq!(
        seen(&app, "tombstone { date reason agent relatedPids { pid relationship } }").await["tombstone"],
        tombstone
    );
}

#[tokio::test]
async fn specimens_go_into_the_dataset_that_is_named() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r")])]).await;
    let homeless = with(
        specimen("s", "Apis"),
        json!({ "ods:sourceSystemID": null, "ods:sourceSystemName": null }),
    );
    app.import(std::slice::from_ref(&homeless), &[]).refused("BAD_USER_INPUT", &["--dataset"]);
    app.import(&[homeless, specimen("t", "Apis")], &["--dataset", "0A01-d"]).ok();
    assert_eq!(
        app.anonymous().ids(&[r#"dataset(id: "0A01-d")"#, "records"]).await,
        ["r", "s", "t"]
    );
    assert_eq!(app.anonymous().ids(&["projects"]).await, ["0A01"]);
    app.import(&[json!({ "data": [{ "attributes": specimen("u", "Apis") }, { "attributes": { "@type": "ods:DigitalMedia" } }] })], &[])
        .refused("BAD_USER_INPUT", &["/data/1/attributes is not"]);
}

#[tokio::test]
async fn a_list_of_members_is_exported_as_the_filter_that_selects_them() {
    let lists = json!({ "collections": [collection("c", json!({ "records": ["r"] }))] });
    let app =
        TestApp::with(&[with(dasch_file("0A01", vec![record("r"), record("other")]), lists)]).await;
    let export = app.fonds(&["export", "--format", "opends", "c"]).ok();
    assert_mentions(&export.stderr, &["/schema:creator is missing"]);
    app.import(&[with(export.json(), json!({ "@id": "copy" }))], &[]).ok();
    assert_eq!(app.anonymous().ids(&[r#"collection(id: "copy")"#, "records"]).await, ["r"]);
}

#[tokio::test]
async fn mangled_documents_come_back_equal_or_are_refused() {
    let (app, mut random, mut imported) = (TestApp::new().await, fastrand::Rng::with_seed(5), 0);
    let rda = with(
        crate::rest::open_collection(""),
        json!({ "description": { "title": "T" }, "members": [crate::rest::mapped("m", json!({ "index": 0, "role": "r" }))] }),
    );
    for number in 0..60 {
        let (format, key, document) = [
            ("opends", "@id", withdrawn()),
            ("opends", "@id", specimen("", "Apis")),
            ("rda", "id", rda.clone()),
        ][number % 3]
            .clone();
        let mut file = json!({ "list": [document] });
        mangle(&mut file, &mut random);
        let file = with(file["list"][0].take(), json!({ key: number.to_string() }));
        let run = app.import(std::slice::from_ref(&file), &["--format", format]);
        if run.status == 0 {
            assert_same_json(
                &app.export(format, &number.to_string()),
                &file,
                &format!("{number}: {file}"),
            );
            imported += 1;
        } else {
            assert!(run.status == 1 && !run.stderr.contains("INTERNAL"), "{run:?}");
        }
    }
    assert!(imported > 40, "{imported}");
}

#[tokio::test]
async fn a_revived_member_stays_out_where_it_no_longer_fits() {
    let holding = |id, capabilities| {
        let members = json!([{ "id": "s", "mappings": { "role": "type" } }]);
        with(
            rda_collection(id, with(json!({ "supportsRoles": true }), capabilities)),
            json!({ "members": members }),
        )
    };
    let app = TestApp::with(&[specimen("s", "Bombus")]).await;
    let admin = app.admin();
    let one = || json!({ "maxLength": 1 });
    admin
        .rest(
            "POST /collections",
            json!([holding("full", one()), holding("plain", json!({})), holding("free", one())]),
        )
        .await;
    app.import(&[with(specimen("s", "Bombus"), json!({ "ods:status": "Tombstone" }))], &[]).ok();
    admin.rest("POST /collections/full/members", json!([outside("x")])).await;
    admin
        .rest("PUT /collections/plain", json!({ "capabilities": { "supportsRoles": false } }))
        .await;
    app.import(&[specimen("s", "Bombus")], &[]).ok();
    for (id, expected) in [("full", "x"), ("plain", ""), ("free", "s")] {
        assert_eq!(admin.listed(&format!("/collections/{id}/members")).await, expected);
    }
    admin.denied("POST /collections/full/members", json!([outside("x")]), 409, &["already"]).await;
}
