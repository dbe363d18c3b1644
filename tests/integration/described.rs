//! Datings, places, identifiers, languages, rights statements and further columns, in GraphQL, in
//! search and on the pages.

use serde_json::json;

use crate::{
    app::{TestApp, assert_mentions, items},
    builders::{dasch_file, record, record_input, with},
};

const DESCRIBED: &str = r#"dating: { text: "The war years", edtf: "1914/1918" }
    places: { name: "Sarven, Orvaz Valley", latitude: 46.5, longitude: -9.25, uri: "https://places.example.org/7" }
    identifiers: { type: "shelf mark", value: "A 1/23" }
    rightsStatement: { text: "Ask the archive", uri: "https://example.org/rights" }"#;

/// With the undated record `plain`, and then these. Its profile allows dates of any precision.
pub async fn archive(records: &[(&str, &str)]) -> TestApp {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("plain")])]).await;
    app.admin().run(&[r#"assignProfile(project: "0A01", profile: "basic")"#]).await;
    for (id, fields) in records {
        let input = record_input(id, "0A01-d").replacen('{', &format!("{{ {fields} "), 1);
        app.admin().run(&[&format!("createRecord(publish: true, input: {input})")]).await;
    }
    app
}

async fn found(app: &TestApp, text: &str) -> String {
    app.anonymous().ids(&[&format!("search(text: {})", json!(text))]).await.join(" ")
}

/// The records that a filter finds, which must be the same in a list and in a search.
async fn filtered(app: &TestApp, filter: &str) -> String {
    let records = app.anonymous().ids(&[&format!("records(filter: {{ {filter} }})")]).await;
    let search = format!(r#"search(text: "", filter: {{ kind: RECORD, {filter} }})"#);
    assert_eq!(app.anonymous().ids(&[&search]).await, records, "{filter}");
    records.join(" ")
}

#[tokio::test]
async fn records_datasets_and_collections_are_described_patched_and_cleared() {
    let app = archive(&[]).await;
    let admin = app.admin();
    let selection = "dating { text edtf earliestYear latestYear earliestDay latestDay } declaredDating { text }
        places { name latitude longitude uri } identifiers { type value } rightsStatement { text uri }";
    let described = json!({
        "dating": { "text": "The war years", "edtf": "1914/1918", "earliestYear": 1914, "latestYear": 1918,
            "earliestDay": "1914-01-01", "latestDay": "1918-12-31" },
        "declaredDating": { "text": "The war years" },
        "places": [{ "name": "Sarven, Orvaz Valley", "latitude": 46.5, "longitude": -9.25, "uri": "https://places.example.org/7" }],
        "identifiers": [{ "type": "shelf mark", "value": "A 1/23" }],
        "rightsStatement": { "text": "Ask the archive", "uri": "https://example.org/rights" },
    });
    let cleared = json!({
        "dating": { "text": "1923-02", "edtf": "1923-02", "earliestYear": 1923, "latestYear": 1923,
            "earliestDay": "1923-02-01", "latestDay": "1923-02-28" },
        "declaredDating": null, "places": [], "identifiers": [], "rightsStatement": null,
    });
    for (kind, owner) in [
        ("Record", r#"dataset: "0A01-d""#),
        ("Dataset", r#"project: "0A01""#),
        ("Collection", r#"project: "0A01""#),
    ] {
        let create = format!(r#"create{kind}(input: {{ id: "{kind}", {owner}, {DESCRIBED} }})"#);
        assert_eq!(admin.mutate(&format!("{create} {{ {selection} }}")).await, described);
        let list = format!(
            r#"{}s(filter: {{ place: "sarven", identifier: "a1-23", dateFrom: "1916",
                boundingBox: {{ west: -10, south: 46, east: -9, north: 47 }} }})"#,
            kind.to_lowercase()
        );
        assert_eq!(admin.ids(&[&list]).await, [kind]);
        let patch = async |fields: &str| {
            let update = format!(r#"update{kind}(id: "{kind}", patch: {{ {fields} }})"#);
            admin.mutate(&format!("{update} {{ {selection} }}")).await
        };
        assert_eq!(patch(r#"dateCreated: "1923-02""#).await, described);
        let nothing = "dating: null, places: null, identifiers: null, rightsStatement: null";
        assert_eq!(patch(nothing).await, cleared);
        assert!(admin.ids(&[&list]).await.is_empty());

        let history =
            format!(r#"{{ entity(id: "{kind}") {{ versions {{ nodes {{ diff }} }} }} }}"#);
        let diff = admin.get(&history).await["versions"]["nodes"][2]["diff"].take();
        let removed = items(&diff).iter().filter(|change| change["op"] == "remove");
        assert_eq!(removed.count(), 4, "{diff}");
        let revert =
            format!(r#"revert(id: "{kind}", version: 1) {{ ... on {kind} {{ {selection} }} }}"#);
        assert_eq!(admin.mutate(&revert).await, described);
        assert_eq!(admin.ids(&[&list]).await, [kind]);
    }
    app.check();
}

#[tokio::test]
async fn places_are_found_by_name_and_by_box() {
    let app = archive(&[
        ("moscow", r#"places: { name: "Moscow, Idaho", latitude: 46.73, longitude: -117, uri: "https://example.org/m" }"#),
        ("voyage", r#"places: [{ name: "Zürich", latitude: 47.4, longitude: 8.5 }, { latitude: -17, longitude: 178 }]"#),
        ("samoa", "places: { latitude: -14, longitude: -172 }"),
        ("line", "places: { latitude: 0, longitude: -180 }"),
        ("boise", r#"places: { name: "IDAHO" }"#),
    ])
    .await;
    for (name, expected) in [
        ("idaho", "moscow boise"),
        ("Moscow, Idaho", "moscow"),
        ("zurich", "voyage"),
        ("https://example.org/m", "moscow"),
        ("Mos", ""),
    ] {
        assert_eq!(filtered(&app, &format!(r#"place: "{name}""#)).await, expected, "{name}");
    }
    for ([west, south, east, north], expected) in [
        ([-180.0, -90.0, 180.0, 90.0], "moscow voyage samoa line"),
        ([170.0, -20.0, -170.0, -10.0], "voyage samoa"),
        ([-170.0, -20.0, 170.0, -10.0], ""),
        ([179.0, -1.0, 180.0, 1.0], "line"),
        ([8.5, 47.4, 8.5, 47.4], "voyage"),
        // The latitude of one place, and the longitude of another.
        ([170.0, 40.0, 179.0, 50.0], ""),
    ] {
        let area = format!("west: {west}, south: {south}, east: {east}, north: {north}");
        assert_eq!(filtered(&app, &format!("boundingBox: {{ {area} }}")).await, expected, "{area}");
    }
    let beyond = "boundingBox: { west: 0, south: 0, east: 200, north: 1 }";
    for list in [
        format!("records(filter: {{ {beyond} }})"),
        format!(r#"search(text: "", filter: {{ {beyond} }})"#),
    ] {
        let query = format!("{{ {list} {{ totalCount }} }}");
        app.anonymous().refused(&query, "BAD_USER_INPUT", &["-180 to 180"]).await;
    }
}

#[tokio::test]
async fn the_facets_of_places_and_languages_count_what_their_filters_find() {
    let app = archive(&[
        ("a", r#"places: [{ name: "Moscow, Idaho" }, { name: "Boise, Idaho" }], languages: { code: "de" }"#),
        ("b", r#"places: { name: "Idaho" }, languages: [{ code: "de" }, { code: "fr-CH" }]"#),
    ])
    .await;
    let query = r#"{ search(text: "") { facets(fields: [PLACE, LANGUAGE]) { field values { value count } } } }"#;
    let mut counts = Vec::new();
    for facet in items(&app.anonymous().get(query).await["facets"]) {
        for one in items(&facet["values"]) {
            let field = facet["field"].as_str().unwrap().to_lowercase();
            let ids = filtered(&app, &format!("{field}: {}", one["value"])).await;
            assert_eq!(one["count"], ids.split(' ').count());
            counts.push(format!("{}: {ids}", one["value"].as_str().unwrap()));
        }
    }
    assert_eq!(counts, ["German: a b", "fr-CH: b", "Idaho: a b", "Boise: a", "Moscow: a"]);
    assert_eq!(filtered(&app, r#"language: "fr""#).await, "b");
    let rolled_up = r#"{ dataset(id: "0A01-d") { languages { code } } }"#;
    assert_eq!(
        app.anonymous().get(rolled_up).await["languages"],
        json!([{ "code": "de" }, { "code": "fr-CH" }])
    );
}

#[tokio::test]
async fn rights_statements_and_types_of_identifiers_have_facets_and_filters() {
    let app = archive(&[
        ("a", r#"rightsStatement: { text: "In Copyright", uri: "http://rights.example/InC/" }, identifiers: { type: "shelf mark", value: "1" }"#),
        ("b", r#"rightsStatement: { uri: "https://rights.example/InC" }, identifiers: [{ type: "Shelf mark", value: "2" }, { value: "3" }]"#),
        ("c", r#"rightsStatement: { text: "Ask the heirs" }, identifiers: { type: "ISBN", value: "4" }"#),
    ])
    .await;
    let mut found = Vec::new();
    for (facet, field) in
        [("RIGHTS_STATEMENT", "rightsStatement"), ("IDENTIFIER_TYPE", "identifierType")]
    {
        let query = format!(
            r#"{{ search(text: "") {{ facets(fields: {facet}) {{ values {{ value label count }} }} }} }}"#
        );
        for one in items(&app.anonymous().get(&query).await["facets"][0]["values"]) {
            let ids = filtered(&app, &format!("{field}: {}", one["value"])).await;
            assert_eq!(one["count"], ids.split(' ').count());
            found.push(format!("{}: {ids}", one["label"].as_str().unwrap()));
        }
    }
    assert_eq!(found, ["In Copyright: a b", "Ask the heirs: c", "shelf mark: a b", "ISBN: c"]);
}

#[tokio::test]
async fn search_finds_identifiers_places_and_datings_as_people_type_them() {
    let app = archive(&[
        ("x", r#"identifiers: { value: "A 23/1" }"#),
        ("y", DESCRIBED),
        ("card", r#"identifiers: { value: "pg_9_12_01bl" }, dateCreated: "1912-09-08""#),
        ("codex", r#"identifiers: { value: "MS-0042" }"#),
        ("roll", r#"identifiers: { value: "R77" }"#),
    ])
    .await;
    for (text, expected) in [
        ("A 1/23", "y x"),
        ("A 23/1", "x y"),
        ("a1/23", "y"),
        ("\"A 1/23\"", "y"),
        ("PG_9_12", "card"),
        ("MS-0042", "codex"),
        ("ms0042", "codex"),
        ("MS 42", "codex"),
        ("R 77", "roll"),
        ("orvaz", "y"),
        ("war years", "y"),
        ("1912", "card"),
    ] {
        assert_eq!(found(&app, text).await, expected, "{text}");
    }
    assert_eq!(filtered(&app, r#"identifier: "a 1/23""#).await, "y");
    assert_eq!(filtered(&app, r#"identifier: "A 12/3""#).await, "");
}

#[tokio::test]
async fn further_columns_are_searched_and_shown_but_no_terms_of_a_standard() {
    let terms = json!({ "ods:status": "walnut", "nested": { "wood": "walnut" } });
    let app = TestApp::with(&[dasch_file("0A01", vec![with(record("other"), terms)])]).await;
    let table = "id,label,Wood <b>,local:bin\nchest,Chest,<i>Walnut</i> & pine,4711\n";
    app.fonds(&["import", app.write("things.csv", table), "--dataset", "0A01-d"]).ok();
    assert_eq!([found(&app, "walnut").await, found(&app, "chest 4711").await], ["chest", "chest"]);
    let query = r#"{ search(text: "pine") { edges { snippet { text } } } }"#;
    let snippet = app.anonymous().get(query).await["edges"][0]["snippet"].take();
    assert_eq!(snippet["text"], "<i>Walnut</i> & pine");
    assert_mentions(
        &app.anonymous().fetch("/e/chest").await.1,
        &[">Wood &lt;b&gt;</dt>", ">&lt;i&gt;Walnut&lt;/i&gt; &amp; pine</dd>", ">local:bin</dt>"],
    );
    assert!(!app.anonymous().fetch("/e/other").await.1.contains("walnut"));

    let edit = app.write("things.csv", "id,Wood <b>\nchest,Oak\n");
    app.fonds(&["import", edit, "--dataset", "0A01-d"]).ok();
    assert_eq!([found(&app, "walnut").await, found(&app, "oak").await], ["", "chest"]);
    app.check();
}

#[tokio::test]
async fn pages_show_what_describes_a_record() {
    let script = r#"places: { uri: "javascript:alert(1)" }, rightsStatement: { uri: "javascript:alert(2)" }"#;
    let diary = format!(r#"{DESCRIBED} languages: {{ code: "de" }}"#);
    let app = archive(&[("diary", &diary), ("script", script)]).await;
    let page = async |path| app.anonymous().fetch(path).await.1;
    assert_mentions(
        &page("/e/diary").await,
        &[
            "<dt>Date</dt><dd>The war years</dd>",
            "/search?place=Sarven%2C+Orvaz+Valley",
            "46.5° N, 9.25° W",
            r#"<a href="https://places.example.org/7">"#,
            r#"<dd>A 1/23<span class="role"> · shelf mark</span>"#,
            "German",
            r#"<a href="https://example.org/rights">Ask the archive</a>"#,
        ],
    );
    for list in ["/e/0A01-d", "/search?q=diary", "/search?place=Sarven%2C+Orvaz+Valley"] {
        assert_mentions(&page(list).await, &["The war years · Sarven, Orvaz Valley · A 1/23"]);
    }
    let unsafe_links = page("/e/script").await;
    assert_mentions(&unsafe_links, &["<dd>javascript:alert(1)", "<dd>javascript:alert(2)"]);
    assert!(!unsafe_links.contains("href=\"javascript"));
}
