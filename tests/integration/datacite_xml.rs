//! Importing DataCite XML and Dublin Core. `tests/clients` harvests them.

use serde_json::json;

use crate::app::TestApp;

const DATASET: &str = r#"<?xml version="1.0"?>
<resource xmlns="http://datacite.org/schema/kernel-4">
  <identifier identifierType="DOI">10.5072/Mill.1</identifier>
  <creators><creator><creatorName>Roth, Ida</creatorName><affiliation>The Mill</affiliation></creator></creators>
  <titles><title xml:lang="en">Mill books &amp; maps</title><title xml:lang="de" titleType="TranslatedTitle">Mühlenbücher</title></titles>
  <publisher>The Mill</publisher><publicationYear>2019</publicationYear>
  <resourceType resourceTypeGeneral="Dataset"/>
  <dates><date dateType="Available">2999-01-01</date><date dateType="Created">1870/1880</date></dates>
  <rightsList><rights rightsURI="info:eu-repo/semantics/embargoedAccess"/><rights rightsURI="https://creativecommons.org/licenses/by/4.0/">CC BY</rights></rightsList>
  <descriptions><description descriptionType="Abstract">One<br/>two</description></descriptions>
  <version>2</version>
</resource>"#;

fn response(records: &str) -> String {
    format!(
        r#"<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{records}</ListRecords></OAI-PMH>"#
    )
}

fn in_dublin_core(id: &str, elements: &str) -> String {
    format!(
        "<record><header><identifier>{id}</identifier></header><metadata><oai_dc:dc>{elements}</oai_dc:dc></metadata></record>"
    )
}

#[tokio::test]
async fn a_dataset_has_its_fields_and_keeps_the_rest() {
    let app = TestApp::new().await;
    app.fonds(&["import", app.write("download", DATASET)]).ok();
    let query = r#"{ dataset(id: "the-mill/10.5072/mill.1") { name pid project { name } datePublished dating { edtf } accessRights
        embargoUntil description { text } attributions { name roles } licenses { uri } extras } }"#;
    let expected = json!({
        "name": "Mill books & maps", "pid": "https://doi.org/10.5072/Mill.1", "project": { "name": "The Mill" },
        "datePublished": "2019", "dating": { "edtf": "1870/1880" }, "accessRights": "EMBARGOED", "embargoUntil": "2999-01-01",
        "description": { "text": "One\ntwo" }, "attributions": [{ "name": "Roth, Ida", "roles": ["Creator"] }],
        "licenses": [{ "uri": "https://creativecommons.org/licenses/by/4.0/" }],
        "extras": {
            "datacite:creator": [{ "creatorName": "Roth, Ida", "affiliation": "The Mill" }],
            "datacite:resourceType": [{ "resourceTypeGeneral": "Dataset" }],
            "datacite:version": ["2"], "dc:publisher": ["The Mill"],
        },
    });
    assert_eq!(app.anonymous().get(query).await, expected);
    app.check();
}

#[tokio::test]
async fn the_last_of_two_records_counts_and_a_deleted_one_is_withdrawn() {
    let app = TestApp::new().await;
    let import = |records: &[String]| {
        app.fonds(&["import", app.write("page.xml", response(&records.concat())), "--id", "p"]).ok()
    };
    let part = |title: &str| {
        format!("<dc:title>{title}</dc:title><dc:relation>https://example.org/d</dc:relation>")
    };
    import(&[
        in_dublin_core("a", &part("Old")),
        in_dublin_core(
            "d",
            "<dc:title>Box</dc:title><dc:type>Dataset</dc:type><dc:identifier>https://example.org/d</dc:identifier>",
        ),
        in_dublin_core("b", "<dc:title>Loose</dc:title>"),
        in_dublin_core("a", &part("New")),
    ]);
    import(&[r#"<record><header status="deleted"><identifier>b</identifier></header></record>"#
        .to_owned()]);
    for (id, expected) in [
        ("p/a", json!(["New", "p/d", "ACTIVE"])),
        ("p/b", json!(["Loose", "p/records", "TOMBSTONE"])),
    ] {
        let found = app
            .admin()
            .get(&format!(r#"{{ record(id: "{id}") {{ name lifecycle dataset {{ id }} }} }}"#))
            .await;
        assert_eq!(json!([found["name"], found["dataset"]["id"], found["lifecycle"]]), expected);
    }
    app.check();
}

#[tokio::test]
async fn a_dataset_that_is_deleted_before_its_last_record_goes_with_that() {
    let app = TestApp::new().await;
    let deleted = |id| {
        format!(
            r#"<record><header status="deleted"><identifier>{id}</identifier></header></record>"#
        )
    };
    let both = in_dublin_core("a", "<dc:relation>urn:x:d</dc:relation>")
        + &in_dublin_core("d", "<dc:type>Dataset</dc:type><dc:identifier>urn:x:d</dc:identifier>");
    for (records, lifecycle) in
        [(both, "ACTIVE"), (deleted("d"), "ACTIVE"), (deleted("a"), "TOMBSTONE")]
    {
        app.fonds(&["import", app.write("page.xml", response(&records)), "--id", "p"]).ok();
        assert_eq!(
            app.admin().get(r#"{ dataset(id: "p/d") { lifecycle } }"#).await["lifecycle"],
            lifecycle
        );
    }
}

#[tokio::test]
async fn only_creators_are_cited_and_the_abstract_comes_first() {
    let app = TestApp::new().await;
    let contributor = |role, name| {
        format!(
            r#"<contributor contributorType="{role}"><contributorName>{name}</contributorName></contributor>"#
        )
    };
    let more = [("RightsHolder", "Heirs"), ("RightsHolder", "Guild"), ("Sponsor", "Bank")]
        .map(|(role, name)| contributor(role, name));
    let file = DATASET
        .replace("<version>2</version>", &format!("<contributors>{}</contributors>", more.concat()))
        .replace(
            "<descriptions>",
            r#"<descriptions><description descriptionType="Other">Funded</description>"#,
        )
        .replace("</rightsList>", r#"<rights rightsIdentifier="MIT"/></rightsList>"#);
    app.fonds(&["import", app.write("one.xml", file)]).ok();
    let query = r#"{ dataset(id: "the-mill/10.5072/mill.1") { howToCite copyright description { text } rightsStatement { text } } }"#;
    let expected = json!({
        "howToCite": "Roth, Ida (2019). Mill books & maps [dataset]. The Mill. https://doi.org/10.5072/Mill.1",
        "copyright": ["Heirs", "Guild"], "description": { "text": "One\ntwo\n\nFunded" }, "rightsStatement": { "text": "MIT" },
    });
    assert_eq!(app.anonymous().get(query).await, expected);
}

#[tokio::test]
async fn a_thesis_has_its_own_year_and_the_encoding_that_its_file_declares() {
    let app = TestApp::new().await;
    let elements = "<dc:title>Łódź</dc:title><dc:date>2019-03-04T10:11:12Z</dc:date><dc:date>1987</dc:date><dc:language>en_US</dc:language>";
    let file = format!(
        r#"<?xml version="1.0" encoding="ISO-8859-2"?>{}"#,
        response(&in_dublin_core("a", elements))
    );
    app.fonds(&[
        "import",
        app.write("page.xml", encoding_rs::ISO_8859_2.encode(&file).0),
        "--id",
        "p",
    ])
    .ok();
    let found = app
        .anonymous()
        .get(r#"{ record(id: "p/a") { name dating { edtf } languages { code } } }"#)
        .await;
    assert_eq!(
        found,
        json!({ "name": "Łódź", "dating": { "edtf": "1987" }, "languages": [{ "code": "en-US" }] })
    );
}

#[tokio::test]
async fn what_cannot_be_read_is_refused_with_its_cause() {
    let app = TestApp::new().await;
    let nested = format!("{}{}", "<a>".repeat(5000), "</a>".repeat(5000));
    for (content, code, cause) in [
        (DATASET[..400].to_owned(), "BAD_USER_INPUT", "damaged"),
        (
            response("<record><metadata><mods/></metadata></record>"),
            "BAD_USER_INPUT",
            "record 1 has neither",
        ),
        (
            r#"<OAI-PMH><error code="badVerb">No</error></OAI-PMH>"#.to_owned(),
            "BAD_USER_INPUT",
            "badVerb",
        ),
        (response(&in_dublin_core("a", &nested)), "LIMIT_EXCEEDED", "nested"),
    ] {
        app.fonds(&["import", app.write("wrong.xml", content)])
            .refused(code, &["wrong.xml", cause]);
    }
}
