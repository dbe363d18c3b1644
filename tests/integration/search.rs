//! Full-text search. The expected hits are spelt out, so both databases must give the same.

use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, column, items},
    builders::{CC_BY, CC0, dasch_file, license, record, with},
};

pub fn labelled(id: &str, lang: &str, label: &str) -> Value {
    with(record(id), json!({ "label": { lang: label } }))
}

fn described(id: &str, label: &str, description: &str) -> Value {
    with(labelled(id, "en", label), json!({ "description": { "en": description } }))
}

pub async fn archive(records: Vec<Value>) -> TestApp {
    TestApp::with(&[dasch_file("0A01", records)]).await
}

async fn search(client: &Client<'_>, text: &str, arguments: &str, selection: &str) -> Value {
    let query =
        format!("query($text: String!) {{ search(text: $text {arguments}) {{ {selection} }} }}");
    client.get_with(&query, json!({ "text": text })).await
}

/// The ids, best first, with spaces between them.
pub async fn found(app: &TestApp, text: &str) -> String {
    column(&search(&app.anonymous(), text, "", "nodes { id }").await["nodes"], "id").join(" ")
}

#[tokio::test]
async fn finds_text_in_any_script_whatever_its_case_and_accents() {
    let app = archive(vec![
        labelled("de", "de", "Die Straße nach Zürich"),
        labelled("el", "el", "Ἡ Ὁδός τῶν Ἀθηνῶν"),
        labelled("ru", "ru", "Письма из Москвы"),
        labelled("ar", "ar", "رَسَائِلُ المَكْتَبَةِ"),
        labelled("article", "ar", "الألعاب"),
        labelled("marks", "und", "กัน दाल ハンド"),
        labelled("latin", "en", "Qurʾān Ħamrun"),
        labelled("zh", "zh", "北京大学图书馆的书信"),
        labelled("scattered", "zh", "大海，学生，北方"),
        with(record("two"), json!({ "label": { "en": "Harbour", "fr": "Port de pêche" } })),
    ])
    .await;
    for (text, expected) in [
        ("zurich", "de"),
        ("STRASSE ZÜRICH", "de"),
        ("Zu\u{308}rich", "de"),
        ("zurich moskau", ""),
        ("οδος", "el"),
        ("ΑΘΗΝΩΝ", "el"),
        ("москв", "ru"),
        ("ПИСЬМА", "ru"),
        ("رسائل", "ar"),
        ("مكتبة", "ar"),
        ("المكتبه", "ar"),
        ("ألعاب", "article"),
        ("กัน दाल ハンド", "marks"),
        ("กิน", ""),
        ("दिल", ""),
        ("パンド", ""),
        ("quran hamrun", "latin"),
        ("大学", "zh"),
        ("图书馆", "zh"),
        ("信", "zh"),
        ("北", "scattered zh"),
        ("北京 书信", "zh"),
        ("学大", ""),
        ("peche", "two"),
        ("harbour port", "two"),
        ("ida harbour", "two"),
        ("history", "0A01"),
        ("dataset", "0A01-d"),
    ] {
        assert_eq!(found(&app, text).await, expected, "{text}");
    }
}

#[tokio::test]
async fn takes_prefixes_and_phrases() {
    let app = archive(vec![
        labelled("ab", "en", "Old mill wheel"),
        labelled("ba", "en", "Wheel of the mill"),
        labelled("long", "en", "Millstone"),
        with(record("split"), json!({ "label": { "en": "Saw mill", "de": "Wheel" } })),
    ])
    .await;
    for (text, expected) in [
        ("millst", "long"),
        ("mi", ""),
        ("mi*", "split long ab ba"),
        (r#""mill""#, "split ab ba"),
        (r#""mill wheel""#, "ab"),
        ("„MILL, wheel“", "ab"),
        (r#""mill whe*""#, "ab"),
        (r#""mill whe""#, ""),
        (r#""wheel saw""#, ""),
        (r#"old "mill wheel"#, "ab"),
        ("mill wheel", "split ab ba"),
    ] {
        assert_eq!(found(&app, text).await, expected, "{text}");
    }
}

#[tokio::test]
async fn what_is_typed_is_never_syntax() {
    let app = archive(vec![labelled("r", "en", "Salt and pepper, or not near names")]).await;
    for text in [
        "salt AND pepper",
        "salt OR",
        "NOT salt",
        "NEAR(salt pepper)",
        "names:salt",
        "-salt",
        "!salt & (pepper | ",
        "salt:*",
        "salt <-> pepper",
        "^salt'\\",
        "salt\0",
        "{names}: salt_",
    ] {
        assert_eq!(found(&app, text).await, "r", "{text}");
    }
    for text in ["salt OR vinegar", "*", "\"", "\"\"", "'; --", "%", "_", "()", "\u{301}", "\0"] {
        assert_eq!(found(&app, text).await, "", "{text}");
    }
    assert_eq!(found(&app, " ").await, "ida 0A01 0A01-d r");
    let many: Vec<_> = (0..65).map(|number| number.to_string()).collect();
    let query = format!(r#"{{ search(text: "{}") {{ totalCount }} }}"#, many.join(" "));
    app.anonymous().refused(&query, "LIMIT_EXCEEDED", &["64 words"]).await;
}

#[tokio::test]
async fn ranks_names_above_keywords_above_descriptions() {
    let app = archive(vec![
        described("described", "A", "Bridge, bridge and bridge"),
        with(labelled("tagged", "en", "B"), json!({ "keywords": [{ "en": "Bridge" }] })),
        labelled("longer", "en", "Bridges"),
        labelled("named", "en", "The old bridge"),
        labelled("exact", "en", "Bridge"),
    ])
    .await;
    assert_eq!(found(&app, "bridge").await, "exact named longer tagged described");
    let sorted = search(&app.anonymous(), "bridge", "orderBy: { field: ID }", "nodes { id }").await;
    assert_eq!(column(&sorted["nodes"], "id"), ["described", "exact", "longer", "named", "tagged"]);
}

#[tokio::test]
async fn snippets_mark_the_matches_and_keep_text_as_text() {
    let long = format!(
        "{} Über die <b>Straße</b> & zurück. {}",
        "Vorher ".repeat(60),
        "Nachher ".repeat(60)
    );
    let app =
        archive(vec![described("r", "Weg", &long), labelled("zh", "zh", "北京大学图书馆")]).await;
    let snippet = async |text| {
        let selection = "edges { snippet { html text lang parts { text isMatch } } }";
        search(&app.anonymous(), text, "", selection).await["edges"][0]["snippet"].take()
    };
    let middle = snippet("strasse uber").await;
    let html = middle["html"].as_str().unwrap();
    assert!(
        html.contains(
            "Vorher  <mark>Über</mark> die &lt;b&gt;<mark>Straße</mark>&lt;/b&gt; &amp; zurück."
        ),
        "{html}"
    );
    assert!(
        html.starts_with("… Vorher") && html.ends_with("Nachher …") && html.len() < 320,
        "{html}"
    );
    assert_eq!(middle["parts"][1], json!({ "text": "Über", "isMatch": true }));
    assert_eq!(middle["lang"], "en");
    assert_eq!(snippet("大学图").await["html"], "北京<mark>大学图</mark>书馆");
    assert_eq!(snippet("").await, json!(null));
}

#[tokio::test]
async fn each_facet_value_filters_to_its_count() {
    let mut file = dasch_file(
        "0A01",
        vec![
            with(
                record("a"),
                json!({ "keywords": [{ "en": "Letters", "de": "Briefe" }], "dateCreated": "1893-05-01" }),
            ),
            with(
                record("b"),
                json!({ "typeOfData": "Image", "license": license(CC0, "2020-01-01"), "rights": "restricted", "dateCreated": "1893" }),
            ),
        ],
    );
    file["datasets"][0]["languages"] = json!([{ "en": "German", "de": "Deutsch" }]);
    let app = TestApp::with(&[file, dasch_file("0B02", vec![record("c")])]).await;
    let (client, mut counts) = (app.anonymous(), Vec::new());
    for facet in
        items(&search(&client, "", "", "facets { field values { value count } }").await["facets"])
    {
        let field = facet["field"].as_str().unwrap();
        for value in items(&facet["values"]) {
            let (spelt, bare) = (value["value"].to_string(), value["value"].as_str().unwrap());
            let filter = match field {
                "KIND" | "YEAR" => format!("{}: {bare}", field.to_lowercase()),
                "ACCESS_RIGHTS" => format!("accessRights: {bare}"),
                "TYPE_OF_DATA" => format!("typeOfData: {spelt}"),
                _ => format!("{}: {spelt}", field.to_lowercase()),
            };
            let narrowed =
                search(&client, "", &format!("filter: {{ {filter} }}"), "totalCount").await;
            assert_eq!(narrowed["totalCount"], value["count"], "{filter}");
            counts.push(format!("{bare} {}", value["count"]));
        }
    }
    let expected = format!(
        "RECORD 3, DATASET 2, PROJECT 2, PERSON 1, 0A01 4, 0B02 3, Text 2, Image 1, {CC_BY} 2, {CC0} 1, \
         OPEN 6, RESTRICTED 1, Letters 3, Briefe 1, German 1, 1893 2, 2020 2, 0A01-d 2, 0B02-d 1, ida 3"
    );
    assert_eq!(counts.join(", "), expected);
    let selection = "facets(fields: PROJECT, first: 1) { values { label count } }";
    assert_eq!(
        search(&client, "record", r#"filter: { typeOfData: ["text", "image"] }"#, selection).await
            ["facets"],
        json!([{ "values": [{ "label": "Project 0A01", "count": 2 }] }])
    );
}

#[tokio::test]
async fn pages_through_every_hit_once_in_both_directions() {
    let make = |number: usize| {
        described(&format!("r{number}"), ["Ferry", "Old ferry", "Boat"][number % 3], "A ferry")
    };
    let app = archive((0..1100).map(make).collect()).await;
    let mut walks = Vec::new();
    for (size, from, cursor, more) in [
        ("first", "after", "endCursor", "hasNextPage"),
        ("last", "before", "startCursor", "hasPreviousPage"),
    ] {
        let (mut ids, mut place) = (Vec::new(), json!(null));
        loop {
            let (arguments, selection) = (
                format!("{size}: 150 {from}: {place}"),
                format!("nodes {{ id }} pageInfo {{ {cursor} {more} }}"),
            );
            let page = search(&app.anonymous(), "ferry", &arguments, &selection).await;
            let at = if size == "first" { ids.len() } else { 0 };
            ids.splice(at..at, column(&page["nodes"], "id"));
            place = page["pageInfo"][cursor].clone();
            if page["pageInfo"][more] == false {
                break;
            }
        }
        walks.push(ids);
    }
    let expected: Vec<_> = (0..3)
        .flat_map(|rest| (rest..1100).step_by(3))
        .map(|number| format!("r{number}"))
        .collect();
    assert_eq!(walks, [expected.clone(), expected]);
}

#[tokio::test]
async fn a_text_beyond_the_size_of_a_tsvector_is_found_by_its_words() {
    let words: Vec<_> = (0..20_000).map(|number| format!("the w{number}x")).collect();
    let app = archive(vec![
        described("r", "Long", &words.join(" ")),
        described("s", "Word", &"z".repeat(5000)),
    ])
    .await;
    for (text, expected) in [
        (r#""the w3x""#, "r"),
        ("w19999x the", "r"),
        (r#""the w900x""#, ""),
        (r#""w19998x w19999x""#, ""),
        ("zzz", "s"),
    ] {
        assert_eq!(found(&app, text).await, expected, "{text}");
    }
}

#[tokio::test]
async fn the_index_follows_every_write() {
    let app = archive(vec![labelled("r", "en", "Otter"), record("other")]).await;
    let admin = app.admin();
    admin
        .run(&[r#"updateRecord(id: "r", patch: { label: { lang: "en", value: "Heron" } })"#])
        .await;
    assert_eq!([found(&app, "otter").await, found(&app, "heron").await], ["", "r"]);
    let half = r#"updateRecord(id: "r", patch: { label: { lang: "en", value: "Stoat" }, license: null }) { id }"#;
    admin.cannot(half, "VALIDATION_FAILED", &[]).await;
    admin
        .run(&[
            r#"revert(id: "r", version: 1)"#,
            r#"createCollection(input: { id: "c", name: "Otter" })"#,
        ])
        .await;
    assert_eq!(found(&app, "otter").await, "r");
    assert_eq!(search(&admin, "otter", "", "totalCount").await["totalCount"], 2);
    admin.run(&[r#"delete(id: "c")"#, r#"tombstone(id: "r", reason: "Gone")"#]).await;
    assert_eq!(search(&admin, "otter", "", "totalCount").await["totalCount"], 0);
}

#[tokio::test]
async fn rejects_more_than_64_words_in_a_phrase_too() {
    let query = format!(r#"{{ search(text: "\"{}\"") {{ totalCount }} }}"#, "a* ".repeat(65));
    TestApp::new().await.anonymous().refused(&query, "LIMIT_EXCEEDED", &["64 words"]).await;
}
