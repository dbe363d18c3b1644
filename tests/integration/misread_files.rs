//! Files that are easily misread: what fonds concludes from them, and what comes back.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, assert_same_json, column},
    builders::{dasch_file, record, with},
    catalogs::{data_json, federal, federal_dataset, livewire, livewire_dataset},
    opends::specimen,
    registry::facility,
};

/// The catalog `c`, with a dataset for each identifier and its changes.
fn catalog(datasets: Value) -> Value {
    let each = |(id, changes): (&String, &Value)| with(federal_dataset(id), changes.clone());
    let all = Vec::from_iter(datasets.as_object().unwrap().iter().map(each));
    with(federal(all), json!({ "identifier": "c" }))
}

async fn found(app: &TestApp, arguments: &str) -> String {
    app.anonymous().ids(&[&format!("datasets({arguments})")]).await.join(" ")
}

#[tokio::test]
async fn half_a_surrogate_pair_and_a_huge_number_are_read_and_come_back() {
    let odd =
        json!({ "description": "A millHALFs wheel", "size": "HUGE", "keyHALF": ["TINY", "LONG"] });
    let marked = catalog(json!({ "aHALF": odd, "b": {} }));
    let spelled = |json: &Value| {
        let numbers =
            [("\"HUGE\"", "1e999"), ("\"TINY\"", "-1E-999"), ("\"LONG\"", "123456789012345678901")];
        let text = format!("{json:#}").replace("HALF", r"\udc92");
        numbers.iter().fold(text, |text, (mark, number)| text.replace(mark, number))
    };
    let app = TestApp::new().await;
    let run = app.fonds(&["import", "--strict", app.write("c.json", spelled(&marked))]).ok();
    assert_mentions(&run.stdout, &["2 datasets"]);
    assert_mentions(&run.stderr, &["half of a surrogate pair", "/dataset/0/size is a number"]);
    let shown = app.admin().get(r#"{ dataset(id: "c/a�") { description { text } extras } }"#).await;
    let extras = json!({ "size": "1e999", "key�": ["-1E-999", "123456789012345678901"] });
    assert_eq!(shown, json!({ "description": { "text": "A mill�s wheel" }, "extras": extras }));
    assert_eq!(data_json(&app.anonymous()).await["dataset"][0]["description"], "A mill�s wheel");

    let lines = |text: &str| {
        let mut all =
            Vec::from_iter(text.lines().map(|line| line.trim_end_matches(',').to_owned()));
        all.sort();
        all
    };
    let exported = app.fonds(&["export", "--format", "dcat-us", "c"]).ok().stdout;
    assert_eq!(lines(&exported), lines(&spelled(&marked)));
    let broken = app.write("key.json", r#"{"dataset": [], 1e999: 1}"#);
    app.fonds(&["import", broken]).refused("BAD_USER_INPUT", &["broken JSON"]);
}

#[tokio::test]
async fn json_lines_keep_them_too() {
    let app = TestApp::with(&[dasch_file("0A01", vec![])]).await;
    let line = "{\"id\":\"r\",\"label\":\"Cut \\ud83d\",\"weight\":1e999}\n";
    app.fonds(&["import", app.write("r.jsonl", line), "--dataset", "0A01-d"]).ok();
    assert_eq!(app.fonds(&["export", "--format", "jsonl", "0A01-d"]).ok().stdout, line);
}

#[tokio::test]
async fn periods_and_boxes_cover_what_they_say() {
    let islands = json!({ "type": "MultiPolygon", "coordinates": [
        [[[176, -20], [180, -20], [180, -15], [176, -20]]], [[[-180, -20], [-177, -20], [-177, -15], [-180, -20]]],
    ] });
    let app = TestApp::with(&[catalog(json!({
        "open": { "temporal": "2012-05-01/..", "spatial": islands.to_string() },
        "year": { "temporal": "P1Y/2008" },
    }))])
    .await;
    let open = r#"{ dataset(id: "c/open") { period { start end } spatial { boundingBox { west east } } } }"#;
    let expected = json!({ "period": { "start": "2012-05-01", "end": null }, "spatial": { "boundingBox": { "west": 176.0, "east": -177.0 } } });
    assert_eq!(app.anonymous().get(open).await, expected);
    for (filter, expected) in [
        (r#"period: { start: "2030" }"#, "c/open"),
        (r#"period: { end: "2007" }"#, ""),
        (r#"period: { end: "2008-01-01" }"#, "c/year"),
        ("boundingBox: { west: 22, south: -18, east: 33, north: -8 }", ""),
        ("boundingBox: { west: -179, south: -18, east: -178, north: -8 }", "c/open"),
    ] {
        assert_eq!(found(&app, &format!("filter: {{ {filter} }}")).await, expected, "{filter}");
    }
}

#[tokio::test]
async fn a_catalogs_datasets_go_by_their_release_or_else_their_last_change() {
    let app = TestApp::with(&[catalog(json!({
        "second": { "modified": "2013-02-01" }, "third": { "issued": "2019-07" }, "first": { "issued": "2009" },
    }))])
    .await;
    assert_eq!(found(&app, "orderBy: { field: DATE }").await, "c/first c/second c/third");
    assert_eq!(found(&app, r#"filter: { dateFrom: "2012" }"#).await, "c/second c/third");
    let of_year =
        app.anonymous().ids(&[r#"search(text: "title", filter: { year: [2019] })"#]).await;
    assert_eq!(of_year, ["c/third"]);
}

#[tokio::test]
async fn html_is_plain_text_for_people_harvesters_and_search() {
    let description =
        r#"<DIV STYLE="margin:0"><P><SPAN>Benches by the ch&acirc;teau, if a < b</SPAN></P></DIV>"#;
    let file = catalog(
        json!({ "a": { "title": "Parks &amp; <i>ponds</i>", "description": description } }),
    );
    let app = TestApp::with(std::slice::from_ref(&file)).await;
    let public = app.anonymous();
    assert_eq!(public.ids(&[r#"search(text: "span")"#]).await, [""; 0]);
    let hits = public
        .get(r#"{ search(text: "château") { edges { snippet { text } node { name } } } }"#)
        .await;
    let hit = json!({ "snippet": { "text": "Benches by the château, if a < b" }, "node": { "name": "Parks & ponds" } });
    assert_eq!(hits["edges"], json!([hit]));
    for path in [
        "/e/c%2Fa",
        "/export/datacite/c%2Fa",
        "/export/schema-org/c%2Fa",
        "/oai?verb=ListRecords&metadataPrefix=oai_dc",
    ] {
        let body = public.fetch(path).await.1;
        assert_mentions(&body, &["Benches by the château, if a ", " ponds"]);
        assert!(!body.contains("SPAN") && !body.contains("&amp;amp;"), "{body}");
    }
    assert_same_json(&app.export("dcat-us", "c"), &file, "");
}

#[tokio::test]
async fn a_town_needs_no_federal_codes() {
    let app = TestApp::new().await;
    let town = [catalog(json!({ "a": { "bureauCode": null, "programCode": null } }))];
    let flags = ["--strict", "--profile", "dcat-us-non-federal"];
    app.import(&town, &["--strict"]).refused("VALIDATION_FAILED", &["bureauCode"]);
    app.import(&[catalog(json!({ "a": { "keyword": null } }))], &flags)
        .refused("VALIDATION_FAILED", &["keyword"]);
    assert_eq!(app.import(&town, &flags).ok().stderr, "");
    app.fonds(&["profile", "assign", "c", "dcat-us-non-federal"]).ok();
    app.import(&town, &["--strict"]).ok();
}

#[tokio::test]
async fn a_specimen_is_read_from_beside_its_media() {
    let full = |id: &str| {
        let media = json!([{ "digitalMediaObject": { "ac:accessURI": format!("https://example.org/{id}.jpg") } }]);
        json!({ "id": id, "type": "ods:DigitalSpecimen", "attributes": { "digitalSpecimen": specimen(id, "Apis"), "digitalMedia": media, "annotations": [] } })
    };
    for (data, count) in [(full("a"), 1), (json!([full("a"), full("b")]), 2)] {
        let file = json!({ "data": data, "links": { "self": "https://example.org/full" } });
        let app = TestApp::with(std::slice::from_ref(&file)).await;
        assert_eq!(app.anonymous().ids(&["records"]).await.len(), count);
        assert_same_json(&app.fonds(&["export", "--format", "opends"]).ok().json(), &file, "");
    }
}

#[tokio::test]
async fn a_format_that_is_not_read_is_named() {
    let app = TestApp::new().await;
    for (content, name) in [
        ("<?xml version=\"1.0\"?>\n<!-- ours -->\n<r:RDF xmlns:r=\"x\"/>", "RDF/XML"),
        ("# Our catalog\nPREFIX dcat: <http://www.w3.org/ns/dcat#>\n", "Turtle"),
        ("<https://example.org/a> <https://example.org/b> \"c\" .\n", "N-Triples"),
        (
            "<collection\n xmlns=\"http://www.loc.gov/MARC21/slim\"><record/></collection>",
            "MARCXML",
        ),
        ("<eml:eml packageId=\"a\"/>", "EML"),
        ("@misc{a,\n title = {A}}", "BibTeX"),
        (r#"{"@context": {}, "@graph": []}"#, "JSON-LD"),
        (r#"{"data": {"attributes": {"doi": "10.5555/a"}}}"#, "DataCite JSON"),
        ("<!DOCTYPE html><html>Sorry</html>", "HTML"),
    ] {
        let run = app.fonds(&["import", app.write("download", content)]);
        assert!(!run.stderr.contains("broken JSON"), "{}", run.stderr);
        run.refused("BAD_USER_INPUT", &[name]);
    }
}

#[tokio::test]
async fn a_quote_swallows_no_rows() {
    for (table, finders, warning) in [
        ("1|Oak|Ida\n2|Elm|\"\n3|Ash|\"\n4|Fir|Urs\n", vec!["Ida", "\"", "\"", "Urs"], "ditto"),
        (
            "1|Oak|\"\r\n2|Elm|\"\r\n3|Ash|\"\r\n4|\"Fir\"|\"a \"\"b\"\"\"",
            vec!["\"", "\"", "\"", "a \"b\""],
            "ditto",
        ),
        ("1|Oak|\"\n2|Elm|Ida\n\n||\n|\n3|Ash|\"\n", vec!["\"", "Ida", "\""], "ditto"),
        ("1|\"|\"\n2|Elm|Ida\n", vec!["\"", "Ida"], "ditto"),
        (
            "1\tOak\t\"Big Ida\n2\tElm\tUrs\n3\tAsh, 5\"\tEva\n",
            vec!["\"Big Ida", "Urs", "Eva"],
            "ditto",
        ),
        ("1\tOak\t\"Big Ida\n2\tElm\tUrs\n", vec!["\"Big Ida", "Urs"], "ditto"),
        ("1|Oak|\"Ida\nand Urs\"\n2|Elm|Eva\n", vec!["Ida\nand Urs", "Eva"], ""),
        ("1,Oak,\"Ida\nUrs, Eva, Max\"\n", vec!["Ida\nUrs, Eva, Max"], "look like rows"),
    ] {
        let delimiters = if table.contains('|') { "\t," } else { &table[1..2] };
        for delimiter in delimiters.chars() {
            let app = TestApp::with(&[dasch_file("0A01", vec![])]).await;
            let text = format!("id|label|finder\n{table}").replace('|', &delimiter.to_string());
            let run = app.fonds(&["import", app.write("t.tsv", &text), "--dataset", "0A01-d"]).ok();
            assert_mentions(&run.stderr, &[warning]);
            assert_eq!(run.stderr.contains("quote"), !warning.is_empty(), "{text}");
            let records = app.admin().get("{ records { nodes { extras } } }").await;
            let extras =
                records["nodes"].as_array().unwrap().iter().map(|one| one["extras"].clone());
            assert_eq!(column(&extras.collect(), "finder"), finders, "{text}");
        }
    }
}

#[tokio::test]
async fn unknown_properties_stay_with_their_distribution() {
    let link = |name: &str| format!("https://example.org/{name}");
    let file = |name: &str, size: u32| json!({ "downloadURL": link(name), "mediaType": "text/csv", "byteSize": size });
    let app = TestApp::with(&[catalog(json!({
        "many": { "distribution": [file("a", 1), file("b", 2), file("c", 3)] }, "one": { "distribution": file("a", 1) },
    }))])
    .await;
    let edit = async |index: usize, names: &[&str], more: &str| {
        let each = |name: &&str| {
            format!(r#"{{ downloadUrl: "{}", mediaType: "text/csv" {more} }}"#, link(name))
        };
        let (id, all) = (["many", "one"][index], Vec::from_iter(names.iter().map(each)).join(" "));
        let edited = app
            .admin()
            .mutate(&format!(
                r#"updateDataset(id: "c/{id}", patch: {{ distributions: [{all}] }}) {{ extras }}"#
            ))
            .await;
        let exported = app.export("dcat-us", "c")["dataset"][index]["distribution"].take();
        let sizes = exported.as_array().unwrap().iter().map(|one| one["byteSize"].clone());
        (Value::from_iter(sizes), edited["extras"].clone())
    };
    let extras = json!({ "/distribution/0/byteSize": 3, "/distribution/2/byteSize": 1 });
    assert_eq!(
        edit(0, &["c", "new", "a", "newer"], r#"format: "CSV""#).await.0.get(3),
        Some(&Value::Null)
    );
    assert_eq!(edit(0, &["c", "new", "a"], "").await.1, extras);
    assert_eq!(edit(0, &["a", "c"], "").await.0, json!([1, 3]));
    assert_eq!(edit(1, &["moved"], "").await.0, json!([1]));
    app.admin().run(&[r#"revert(id: "c/many", version: 1)"#]).await;
    let reverted = app.export("dcat-us", "c")["dataset"][0]["distribution"].take();
    assert_eq!([0, 1, 2].map(|index| &reverted[index]["byteSize"]), [1, 2, 3]);
}

#[tokio::test]
async fn unknown_properties_stay_with_a_facilitys_address() {
    for key in ["Addresses", "ltc:hasAddress"] {
        let mut file = facility("0aaaaaa11", "Alder", 1);
        let address =
            json!([{ "addressCountry": "Ruritania", "streetAddress": "Old Lane", "wing": "East" }]);
        file["Agents"][0] = with(
            with(file["Agents"][0].take(), json!({ "Addresses": null })),
            json!({ key: address }),
        );
        let app = TestApp::with(&[file]).await;
        let edit = r#"updateFacility(ror: "0aaaaaa11", organization: { address: { street: "New Lane", country: "Ruritania" } }) { ror }"#;
        app.admin().mutate(edit).await;
        let exported = app.export("latimer-core", "ror:0aaaaaa11/collection");
        let expected =
            json!([{ "addressCountry": "Ruritania", "streetAddress": "New Lane", "wing": "East" }]);
        assert_eq!(exported["Agents"][0]["Addresses"], expected, "{exported:#}");
    }
}

#[tokio::test]
async fn a_removed_contact_leaves_the_export_with_its_details() {
    let contact = |name: &str| json!({ "fn": name, "hasEmail": format!("mailto:{name}@example.org"), "hasTelephone": format!("{name} 1") });
    let contacts = json!({ "contactPoint": [contact("ida"), contact("urs")] });
    let federal = catalog(json!({ "a": contacts }));
    let livewire = livewire("c", vec![with(livewire_dataset("a"), contacts.clone())]);
    for (format, file) in [("dcat-us", federal), ("livewire", livewire)] {
        for (kept, name, gone) in [(0, "ida", "urs"), (1, "urs", "ida")] {
            let app = TestApp::with(std::slice::from_ref(&file)).await;
            let admin = app.admin();
            admin.run(&[r#"updateDataset(id: "c/a", patch: { themes: "Ice" })"#]).await;
            assert_eq!(
                app.export(format, "c")["dataset"][0]["contactPoint"],
                contacts["contactPoint"]
            );
            let agent = &admin.get(r#"{ dataset(id: "c/a") { contactPoints { id } } }"#).await["contactPoints"]
                [kept]["id"];
            admin
                .run(&[&format!(
                    r#"updateDataset(id: "c/a", patch: {{ contacts: {{ agent: {agent} }} }})"#
                )])
                .await;
            let exported = app.export(format, "c").to_string();
            assert!(
                exported.contains(&format!("{name} 1")) && !exported.contains(gone),
                "{exported}"
            );
        }
    }
}

#[tokio::test]
async fn an_embargo_until_a_month_has_a_day_in_dasch_v2() {
    let embargoed =
        with(record("r"), json!({ "rights": "embargoed", "embargoPeriodDate": "2990-12" }));
    let app = TestApp::with(&[dasch_file("0A01", vec![embargoed])]).await;
    let run = app.fonds(&["export", "--format", "dasch-v2", "0A01", "--output", "out"]).ok();
    assert!(!run.stderr.contains("embargoDate"), "{}", run.stderr);
    let folder = std::fs::read_dir(app.path("out/records")).unwrap();
    let written = std::fs::read_to_string(folder.flatten().next().unwrap().path()).unwrap();
    assert_mentions(&written, &[r#""embargoDate": "2991-01-01""#]);
}
