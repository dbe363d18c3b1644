//! What the registry adds up, and what it says of figures that it cannot use.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, assert_same_json, items},
    builders::with,
    registry::{facility, objects, shares},
};

const ALDER: &str = "ror:0aaaaaa11/collection";
const BIRCH: &str = "ror:0bbbbbb22/collection";
const BREAKDOWNS: [&str; 5] =
    ["byDiscipline", "byCountry", "byContinent", "byManagementSystem", "byMidsLevel"];

/// A facility with no figures but those in `group`.
fn described(ror: &str, name: &str, country: Option<&str>, group: Value) -> Value {
    let mut record = facility(ror, name, 0);
    record["Agents"][0]["Addresses"] = json!([{ "addressCountry": country }]);
    let bare = json!({ "MeasurementOrFacts": [], "ObjectClassification": [], "ltc:hasOrganisationalUnit": record["Agents"] });
    record["ObjectGroups"][0] = with(with(record["ObjectGroups"][0].take(), bare), group);
    record
}

async fn alder(group: Value) -> TestApp {
    TestApp::with(&[described("0aaaaaa11", "Alder", Some("UK"), group)]).await
}

fn class(name: &str, count: u64) -> Value {
    json!({ "objectClassificationName": name, "MeasurementOrFacts": objects(count) })
}

fn part(name: &str, count: u64) -> Value {
    json!({ "collectionName": name, "discipline": name, "MeasurementOrFacts": objects(count) })
}

fn measured(total: u64, levels: &[u64]) -> Value {
    let level = |(level, count)| json!({ "measurementType": format!("MIDS-{level} object count"), "measurementValue": count });
    levels.iter().enumerate().map(level).chain([objects(total)[0].take()]).collect()
}

/// The registry's total, once each breakdown is seen to add up to it.
async fn total(app: &TestApp) -> u64 {
    let fields = BREAKDOWNS.map(|field| format!("{field} {{ count }}")).join(" ");
    let holdings = app.anonymous().get(&format!("{{ holdings {{ objectCount {fields} }} }}")).await;
    for field in BREAKDOWNS {
        let sum: u64 =
            items(&holdings[field]).iter().map(|one| one["count"].as_u64().unwrap()).sum();
        assert_eq!(holdings["objectCount"], sum, "{field}");
    }
    holdings["objectCount"].as_u64().unwrap()
}

async fn warnings(app: &TestApp) -> String {
    app.anonymous().get("{ holdings { warnings } }").await["warnings"].to_string()
}

async fn object_count(app: &TestApp, collection: &str) -> Value {
    let query = format!(r#"{{ collection(id: "{collection}") {{ holdings {{ objectCount }} }} }}"#);
    app.anonymous().get(&query).await["holdings"]["objectCount"].take()
}

#[tokio::test]
async fn a_class_without_a_level_is_a_discipline_only_by_its_name() {
    let levelled = |name, count| {
        with(class(name, count), json!({ "objectClassificationLevel": "discipline" }))
    };
    let (mosses, ferns) = (class("Mosses", 400), class("Ferns", 600));
    for (classes, expected, by_discipline) in [
        (json!([class("Botany", 1000), mosses, ferns]), 1000, "Botany 1000"),
        (json!([levelled("Plants", 1000), mosses, ferns]), 1000, "Plants 1000"),
        (json!([class("Zoology", 90), class("Entomology", 50)]), 90, "Zoology 90"),
        (json!([class("Botany", 9), class("Entomology", 50)]), 59, "Entomology 50, Botany 9"),
        (json!([class("Paleontology", 7), class("palaeontology", 7)]), 7, "Paleontology 7"),
    ] {
        let app = alder(json!({ "ObjectClassification": classes })).await;
        assert_eq!(total(&app).await, expected, "{classes}");
        assert_eq!(shares(&app, "byDiscipline").await, by_discipline);
    }
    let group =
        json!({ "ObjectClassification": [mosses, ferns], "MeasurementOrFacts": objects(1000) });
    let app = alder(group).await;
    assert_eq!(shares(&app, "byDiscipline").await, "unknown 1000");
    assert_mentions(&warnings(&app).await, &["Alder collection", "`Mosses` has no level"]);
}

#[tokio::test]
async fn a_facility_that_another_lists_counts_once_and_for_itself() {
    for alder_counts_itself in [true, false] {
        let own = if alder_counts_itself { objects(100) } else { json!([]) };
        let group =
            json!({ "MeasurementOrFacts": own, "ltc:hasObjectGroup": [part("Geology", 100)] });
        let app = TestApp::with(&[
            described("0aaaaaa11", "Alder", Some("France"), group),
            described(
                "0bbbbbb22",
                "Birch",
                Some("Chile"),
                json!({ "MeasurementOrFacts": objects(30) }),
            ),
        ])
        .await;
        app.admin().run(&[
            &format!(r#"addMembers(collection: "{ALDER}", members: {{ id: "{BIRCH}" }})"#),
            &format!(r#"createCollection(publish: true, input: {{ name: "Partners", parent: "{ALDER}", members: {{ id: "{BIRCH}" }} }})"#),
        ]).await;
        assert_eq!(total(&app).await, 130);
        assert_eq!(shares(&app, "byCountry").await, "France 100, Chile 30");
        assert_eq!(object_count(&app, ALDER).await, 100);
        assert_eq!(object_count(&app, "registry").await, 130);
    }
}

#[tokio::test]
async fn a_part_of_two_facilities_counts_for_the_one_that_listed_it_first() {
    let of = |name, count| json!({ "ltc:hasObjectGroup": [part(name, count)] });
    let app = TestApp::with(&[
        described("0aaaaaa11", "Alder", Some("France"), of("Geology", 100)),
        described("0bbbbbb22", "Birch", Some("Chile"), of("Botany", 30)),
    ])
    .await;
    let share =
        format!(r#"addMembers(collection: "{ALDER}", members: {{ id: "{BIRCH}/botany" }})"#);
    app.admin().run(&[&share]).await;
    assert_eq!(total(&app).await, 130);
    assert_eq!(shares(&app, "byCountry").await, "France 100, Chile 30");
}

#[tokio::test]
async fn countries_are_resolved_and_what_fits_none_stays_text() {
    let countries =
        [Some("UK"), Some("United Kingdom"), Some("deu"), Some("Brasil"), Some("Congo"), None];
    let records = countries.into_iter().zip([50, 40, 30, 20, 10, 500]).map(|(country, count)| {
        let group = json!({ "MeasurementOrFacts": objects(count) });
        described(&format!("0aaaa{count:04}"), &format!("N{count}"), country, group)
    });
    let records = Vec::from_iter(records);
    let app = TestApp::with(&records).await;
    assert_eq!(total(&app).await, 650);
    let found =
        app.anonymous().get("{ holdings { byCountry { value code isUnknown count } } }").await;
    let row = |value, code: Option<&str>, count| json!({ "value": value, "code": code, "isUnknown": value == "unknown", "count": count });
    let expected = json!([
        row("United Kingdom", Some("GB"), 90),
        row("Germany", Some("DE"), 30),
        row("Brazil", Some("BR"), 20),
        row("Congo", None, 10),
        row("unknown", None, 500),
    ]);
    assert_eq!(found["byCountry"], expected);
    assert_eq!(shares(&app, "byContinent").await, "Europe 120, South America 20, unknown 510");
    assert_mentions(&warnings(&app).await, &["N10 collection", "`Congo`"]);
    assert_same_json(&app.export("latimer-core", "ror:0aaaa0050"), &records[0], "");
}

#[tokio::test]
async fn the_countries_of_a_virtual_collection_are_resolved_and_kept() {
    let app = TestApp::new().await;
    let given = json!(["The Netherlands", "NL", "Kosovo"]);
    let create = format!(
        r#"createCollection(publish: true, input: {{ id: "c", name: "C", countries: {given} }}) {{ countries resolvedCountries {{ name code continent }} }}"#
    );
    let resolved = json!([
        { "name": "Netherlands", "code": "NL", "continent": "Europe" },
        { "name": "Kosovo", "code": null, "continent": null },
    ]);
    assert_eq!(
        app.admin().mutate(&create).await,
        json!({ "countries": given, "resolvedCountries": resolved })
    );
    assert_mentions(&app.anonymous().fetch("/e/c").await.1, &["Netherlands · Kosovo"]);
}

#[tokio::test]
async fn what_a_breakdown_lacks_is_unknown() {
    let group = json!({
        "MeasurementOrFacts": measured(1000, &[100, 300]), "ObjectClassification": [class("Botany", 250)],
        "collectionManagementSystem": ["unspecified"],
    });
    let app = alder(group).await;
    assert_eq!(total(&app).await, 1000);
    assert_eq!(shares(&app, "byDiscipline").await, "Botany 250, unknown 750");
    assert_eq!(shares(&app, "byMidsLevel").await, "MIDS-0 100, MIDS-1 300, unknown 600");
    assert_eq!(shares(&app, "byManagementSystem").await, "unknown 1000");
    assert_eq!(warnings(&app).await, "[]");
}

#[tokio::test]
async fn figures_that_exceed_their_total_are_reported() {
    let group = json!({
        "MeasurementOrFacts": measured(1000, &[900, 500, 100]),
        "ltc:hasObjectGroup": [part("Botany", 800), part("Geology", 700)],
    });
    let app = alder(group).await;
    assert_eq!(total(&app).await, 1000);
    assert_eq!(shares(&app, "byDiscipline").await, "unknown 1000");
    assert_eq!(
        shares(&app, "byMidsLevel").await,
        "MIDS-0 400, MIDS-1 400, MIDS-2 100, unknown 100"
    );
    assert_mentions(
        &warnings(&app).await,
        &["by discipline add up to 1500", "include the higher levels"],
    );

    let app = alder(json!({ "MeasurementOrFacts": measured(1000, &[500, 900]) })).await;
    assert_eq!(shares(&app, "byMidsLevel").await, "unknown 1000");
    assert_mentions(&app.anonymous().fetch("/registry").await.1, &["by MIDS level add up to 1400"]);
}

#[tokio::test]
async fn an_edit_may_add_no_count_that_cannot_be_read() {
    let from_file = json!([{ "measurementType": "Object count", "measurementValue": "some 40" }]);
    let app = alder(json!({ "MeasurementOrFacts": from_file })).await;
    assert_mentions(&warnings(&app).await, &["`some 40` is no whole number"]);
    let admin = app.admin();
    let update = |fields: &str| {
        format!(r#"updateFacility(ror: "0aaaaaa11", collection: {{ {fields} }}) {{ objectCount }}"#)
    };
    for value in ["250.000", "ca. 5000", "-5", "99999999999999999999"] {
        let count = |kind| format!(r#"measurements: {{ type: "{kind}", value: "{value}" }}"#);
        let total = count("Object count");
        for (mutation, place) in [
            (update(&total), "`measurements[0].value`"),
            (update(&count("MIDS-1 object count")), "`measurements[0].value`"),
            (
                update(&format!(r#"disciplines: {{ name: "Botany", {total} }}"#)),
                "`disciplines[0].measurements[0].value`",
            ),
            (
                format!(
                    r#"registerFacility(ror: "0bbbbbb22", organization: {{}}, collection: {{ {total} }}) {{ ror }}"#
                ),
                BIRCH,
            ),
            (
                format!(
                    r#"createCollection(input: {{ name: "Part", parent: "{ALDER}", {total} }}) {{ id }}"#
                ),
                "whole number",
            ),
        ] {
            admin.cannot(&mutation, "BAD_USER_INPUT", &[value, place]).await;
        }
    }
    assert_eq!(admin.mutate(&update(r#"name: "Renamed""#)).await["objectCount"], Value::Null);
    let readable = r#"measurements: [{ type: "Object count", value: "250,000" }, { type: "Shelf length", value: "ca. 80" }]"#;
    assert_eq!(admin.mutate(&update(readable)).await["objectCount"], 250_000);
}

#[tokio::test]
async fn the_dashboard_explains_mids_and_says_when_a_chart_is_cut() {
    let parts = |count| json!({ "ltc:hasObjectGroup": Vec::from_iter((1..=count).map(|n| part(&format!("Field {n}"), n))) });
    let page = alder(parts(12)).await.anonymous().fetch("/registry").await.1;
    assert_mentions(
        &page,
        &["Minimum Information about a Digital Specimen", "By continent", "Europe"],
    );
    assert!(!page.contains("The chart shows"));
    let page = alder(parts(14)).await.anonymous().fetch("/registry").await.1;
    assert_mentions(&page, &["The chart shows the 12 largest of 14", ">Field 1</th>"]);
}

#[tokio::test]
async fn the_page_of_a_facility_has_its_own_breakdowns_and_present_contacts() {
    let role = |role, name| json!({ "role": role, "People": [{ "fullName": name }] });
    let mut curator = role("Curator", "Ida <Roth>");
    curator["People"][0]["ContactDetail"] =
        json!({ "contactDetailCategory": "Email", "contactDetailValue": "ida@example.org" });
    let former = with(role("Curator", "Urs Former"), json!({ "endedAtTime": "1999" }));
    let group = json!({
        "MeasurementOrFacts": objects(4000), "ObjectClassification": [class("Geology", 2500)],
        "ltc:hasPersonRole": [curator, former, role("Collector", "Mary Gatherer")],
    });
    let app = alder(group).await;
    app.import(&[facility("0bbbbbb22", "Birch", 7)], &[]).ok();
    let page = app.anonymous().fetch(&format!("/e/{ALDER}")).await.1;
    assert_mentions(
        &page,
        &["By discipline", "2,500", "Unknown", "1,500", "Ida &lt;Roth&gt;", "ida@example.org"],
    );
    for absent in ["Botany", "Urs Former", "Mary Gatherer", "Email"] {
        assert!(!page.contains(absent), "{absent}");
    }
}

#[tokio::test]
async fn a_description_that_is_no_facility_is_told_only_what_would_make_it_one() {
    let group = json!({ "ltc:collectionName": "Lichens", "ltc:discipline": ["Botany", "Ecology"], "ltc:collectionManagementSystem": "Cards" });
    let scheme = json!({ "ltc:LatimerCoreScheme": [{ "ltc:hasObjectGroup": [group] }] });
    let app = TestApp::new().await;
    for (file, is_listed) in [(scheme.clone(), false), (json!({ "ObjectGroups": [group] }), true)] {
        let warnings = app.import(&[file], &["--strict"]).ok().stderr;
        assert_eq!(warnings.lines().count(), 1, "{warnings}");
        assert_mentions(&warnings, &["to make it a facility", "ROR id in `Agents`"]);
        assert_eq!(warnings.contains("`ObjectGroups`"), !is_listed);
    }
    let asked = app.on_files("validate", &[scheme], &["--profile", "dissco-record"]);
    assert_eq!(asked.status, 1);
    let registry = json!({ "RegistryRecords": [{ "ObjectGroups": [group] }] });
    assert_mentions(
        &app.on_files("validate", &[registry], &[]).stdout,
        &["/RegistryRecords/0: found", "with a ROR id"],
    );
}

#[tokio::test]
async fn the_demo_has_facilities_and_a_data_catalog() {
    let app = TestApp::new().await;
    let folder = format!("{}/src/demo", env!("CARGO_MANIFEST_DIR"));
    assert_mentions(
        &app.fonds(&["import", "--strict", &folder]).ok().stdout,
        &["5 files with 0 warnings"],
    );
    assert_eq!(total(&app).await, 550_700);
    assert_eq!(
        shares(&app, "byCountry").await,
        "United Kingdom 257000, Switzerland 222500, Argentina 71200"
    );
    assert_eq!(warnings(&app).await, "[]");
    assert_mentions(&app.anonymous().fetch("/data.json").await.1, &["Daily snow depth"]);
}
