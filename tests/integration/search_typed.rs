//! Search, suggestions and the order of names, for what people really type.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use serde_json::{Value, json};

use crate::{
    app::{TestApp, column},
    builders::{dasch_file, person, record, url, with},
    search::{archive, found, labelled},
};

async fn with_labels(labels: &[&str]) -> TestApp {
    let records =
        labels.iter().zip(1..).map(|(label, id)| labelled(&format!("r{id}"), "en", label));
    archive(records.collect()).await
}

fn named(id: &str, given: &str, family: &str) -> Value {
    with(person(id), json!({ "givenNames": [given], "familyNames": [family] }))
}

fn credited(id: &str, label: &str, agent: &str) -> Value {
    let credit = json!({ "__type": "Attribution", "agent": agent, "roles": ["Author"] });
    with(labelled(id, "en", label), json!({ "attribution": credit }))
}

#[tokio::test]
async fn a_word_is_found_in_its_other_spellings_whichever_the_text_has() {
    let app = with_labels(&[
        "Dörfer map",
        "Doerfer list",
        "O'Hara diary",
        "Ohara file",
        "U.K. survey",
        "UK report",
        "Sputnik-2 orbit",
        "Sputnik2 launch",
        "Miners’ children’s songs",
    ])
    .await;
    for (text, expected) in [
        ("doerfer", "r1 r2"),
        ("Dörfer", "r1 r2"),
        ("dorfer", "r1"),
        ("ohara", "r3 r4"),
        ("O’Hara", "r3 r4"),
        ("hara", "r3"),
        ("uk", "r5 r6"),
        ("U. K. report", "r6"),
        ("sputnik2", "r7 r8"),
        ("sputnik 2", "r7 r8"),
        ("sputnik3", ""),
        ("miners childrens", "r9"),
        ("\"dörfer list\"", ""),
    ] {
        let found = found(&app, text).await;
        let mut ids = Vec::from_iter(found.split(' '));
        ids.sort_unstable();
        assert_eq!(ids.join(" "), expected, "{text}");
    }
    let query = r#"{ search(text: "ohara diary") { edges { snippet { html } } } }"#;
    let html = app.anonymous().get(query).await["edges"][0]["snippet"]["html"].take();
    assert_eq!(
        html.as_str().unwrap().replace("&#x27;", "'"),
        "<mark>O'Hara</mark> <mark>diary</mark>"
    );
}

#[tokio::test]
async fn a_pasted_identifier_finds_its_entity_first() {
    let orcid = json!({ "authorityRefs": [url("https://orcid.org/0000-0002-1825-0097")] });
    let records = vec![
        labelled("about", "en", "Notes on 10.5555/qz:77 and plate-7"),
        with(labelled("plate-7", "en", "Weir"), json!({ "pid": "10.5555/qz:77" })),
        with(
            record("r2"),
            json!({ "pid": "ark:/12345/x9-z", "identifiers": { "type": "DOI", "value": "10.1/b" } }),
        ),
    ];
    let persons = json!({ "persons": [with(person("ida"), orcid)] });
    let app = TestApp::with(&[with(dasch_file("0A01", records), persons)]).await;
    for (text, expected) in [
        ("10.5555/qz:77", "plate-7 about"),
        (" https://doi.org/10.5555/QZ:77 ", "plate-7"),
        ("doi:10.5555/qz:77.", "plate-7"),
        ("plate-7", "plate-7 about"),
        ("https://n2t.net/ark:12345/x9z", "r2"),
        ("https://doi.org/10.1/b", "r2"),
        ("0000-0002-1825-0097", "ida"),
        ("10.5555/qz:78", ""),
    ] {
        assert_eq!(found(&app, text).await, expected, "{text}");
    }
}

#[tokio::test]
async fn a_record_is_found_by_the_present_name_of_whom_it_credits() {
    let records = vec![
        credited("weir", "The weir", "p1"),
        credited("mill", "The mill", "p1"),
        credited("dam", "The weir at Müller's farm", "p2"),
    ];
    let persons = json!({ "persons": [named("p1", "Ida", "Müller"), named("p2", "Ben", "Roth")] });
    let app = TestApp::with(&[with(dasch_file("0A01", records), persons)]).await;
    for (text, expected) in [
        ("ida mueller", "p1 weir mill"),
        ("\"ida muller\" mill", "mill"),
        ("weir muller", "dam weir"),
        ("roth muller", "dam"),
        ("ida roth", ""),
    ] {
        assert_eq!(found(&app, text).await, expected, "{text}");
    }
    app.admin().run(&[r#"updatePerson(id: "p1", patch: { familyNames: "Suter" })"#]).await;
    assert_eq!(found(&app, "suter").await, "p1 weir mill");
    assert_eq!(found(&app, "ida muller").await, "");
    let page = app.anonymous().fetch("/search?q=suter&kind=record").await.1;
    assert_eq!(page.matches("Ida <mark>Suter</mark>").count(), 2);
    app.admin().run(&[r#"updateProject(id: "0A01", patch: { contactPoints: "p2" })"#]).await;
    assert_eq!(found(&app, "ben roth").await, "p2 0A01 dam");
}

#[tokio::test]
async fn the_name_of_a_hidden_agent_finds_nothing_and_is_in_no_facet() {
    let app = archive(vec![credited("weir", "The weir", "ror:0cccccc33")]).await;
    let draft = r#"registerFacility(ror: "0cccccc33", organization: { name: "Zumwald" }, collection: {}) { ror }"#;
    app.admin().mutate(draft).await;
    let named = r#"search(text: "zumwald", filter: { kind: RECORD })"#;
    assert_eq!(app.admin().ids(&[named]).await, ["weir"]);
    assert_eq!(found(&app, "zumwald").await, "");
    let facet = r#"{ search(text: "weir") { facets(fields: AGENT) { values { label } } } }"#;
    assert_eq!(
        app.admin().get(facet).await["facets"][0]["values"],
        json!([{ "label": "Zumwald" }])
    );
    assert_eq!(app.anonymous().get(facet).await["facets"][0]["values"], json!([]));
}

#[tokio::test]
async fn names_are_in_natural_order_and_an_earlier_release_s_cursor_goes_on() {
    let app =
        with_labels(&["[Zither]", "Crate 10", "“Harp” tunes", "crate 9", "Émaux", "alder"]).await;
    assert_eq!(
        app.anonymous().ids(&["records(orderBy: { field: NAME })"]).await,
        ["r6", "r4", "r2", "r5", "r3", "r1"]
    );
    let cursor = BASE64_URL_SAFE_NO_PAD.encode(r#"["e41","emaux",1000]"#);
    let rest = format!(r#"records(orderBy: {{ field: NAME }}, after: "{cursor}")"#);
    assert_eq!(app.anonymous().ids(&[&rest]).await, ["r3", "r1"]);
}

#[tokio::test]
async fn suggestions_are_the_names_that_start_with_a_text_and_then_those_that_have_it() {
    let app = with_labels(&["Old mill", "Mill race", "Millet", "Box 12 of the mill", "Weir"]).await;
    app.admin()
        .run(&[r#"updateRecord(id: "r5", patch: { description: { lang: "en", value: "mill" } })"#])
        .await;
    for (arguments, expected) in [
        (r#"text: "mil""#, "r2 r3 r4 r1"),
        (r#"text: "MIL", first: 3"#, "r2 r3 r1"),
        (r#"text: "m""#, "r2 r3 r4 r1"),
        (r#"text: "box 1""#, "r4"),
        (r#"text: "box 2""#, ""),
        (r#"text: "1""#, "r4"),
        (r#"text: "\u0001""#, ""),
        (r#"text: "mill ol""#, "r1"),
        (r#"text: "mil", kind: PERSON"#, ""),
        (r#"text: "mil", kind: []"#, ""),
        (r#"text: " ""#, ""),
        (r#"text: "%""#, ""),
    ] {
        let found = app.anonymous().get(&format!("{{ suggest({arguments}) {{ id }} }}")).await;
        assert_eq!(column(&found, "id").join(" "), expected, "{arguments}");
    }
}
