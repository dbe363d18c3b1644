//! What roll-ups show.

use serde_json::json;

use crate::{
    app::TestApp,
    builders::{CC_BY, CC0, dasch_file, license, record, with},
};

#[tokio::test]
async fn spellings_of_a_licence_count_as_one_with_the_earliest_date() {
    let licensed = |id, uri, date| with(record(id), json!({ "license": license(uri, date) }));
    let mut file = dasch_file(
        "0A01",
        vec![
            licensed("r1", CC0, "2019-01-01"),
            licensed("r2", "http://creativecommons.org/licenses/by/4.0", "2015-06-01"),
            licensed("r3", "https://creativecommons.org/licenses/by/4.0/deed.de", "2018-01-01"),
        ],
    );
    file["project"]["licenses"] =
        json!([license(CC0, "2021-01-01"), license("https://example.org/terms", "2022-01-01")]);
    let app = TestApp::with(&[file]).await;
    let licenses = async |arguments| {
        app.anonymous().get(&format!(r#"{{ project(id: "0A01") {{ licenses({arguments}) {{ uri date recordCount }} }} }}"#)).await["licenses"].take()
    };
    let entry = |uri, date, count| json!({ "uri": uri, "date": date, "recordCount": count });
    let terms = entry("https://example.org/terms", "2022-01-01", 0);
    assert_eq!(licenses("source: DECLARED").await, json!([entry(CC0, "2021-01-01", 1), terms]));
    assert_eq!(
        licenses("source: COMPUTED").await,
        json!([entry(CC_BY, "2015-06-01", 2), entry(CC0, "2019-01-01", 1)])
    );
    assert_eq!(
        licenses("source: ALL").await,
        json!([entry(CC0, "2019-01-01", 1), terms, entry(CC_BY, "2015-06-01", 2)])
    );
    assert_eq!(licenses("first: 1").await, json!([entry(CC0, "2019-01-01", 1)]));

    app.admin().mutate(&format!(r#"updateRecord(id: "r2", patch: {{ license: {{ uri: "{CC0}", date: "2020-01-01" }} }}) {{ id }}"#)).await;
    assert_eq!(
        licenses("source: COMPUTED").await,
        json!([entry(CC0, "2019-01-01", 2), entry(CC_BY, "2018-01-01", 1)])
    );
}

#[tokio::test]
async fn an_agent_comes_once_with_all_roles() {
    let edited = with(
        record("r2"),
        json!({ "attribution": { "agent": "ida", "roles": ["Editor", "Author"] } }),
    );
    let anonymous =
        with(record("r3"), json!({ "attribution": { "name": "A scribe", "roles": ["Copyist"] } }));
    let app = TestApp::with(&[dasch_file("0A01", vec![anonymous, record("r1"), edited])]).await;
    assert_eq!(
        app.anonymous()
            .get(r#"{ dataset(id: "0A01-d") { attributions { name roles agent { id } } } }"#)
            .await["attributions"],
        json!([{ "name": "Ida ida", "roles": ["Author", "Editor"], "agent": { "id": "ida" } }, { "name": "A scribe", "roles": ["Copyist"], "agent": null }])
    );
}

#[tokio::test]
async fn gives_the_100_most_frequent_unless_asked_for_more() {
    let holder = |index: usize| format!("{} {:03}", "A long name ".repeat(300), index.min(120));
    let records = (0..125)
        .map(|index| with(record(&format!("r{index}")), json!({ "copyright": holder(index) })));
    let app = TestApp::with(&[dasch_file("0A01", records.collect())]).await;
    let dataset = app
        .anonymous()
        .get(r#"{ dataset(id: "0A01-d") { copyright all: copyright(first: 1000) } }"#)
        .await;
    assert_eq!(
        (dataset["copyright"].as_array().unwrap().len(), dataset["all"].as_array().unwrap().len()),
        (100, 121)
    );
    assert_eq!(dataset["copyright"][0], holder(120));
}
