//! Cells as people and spreadsheets write them.

use serde_json::json;

use crate::{app::assert_mentions, own_headers::app};

#[tokio::test]
async fn a_row_of_units_is_no_record() {
    for units in [",,(kg),°", "-,-,-,-", ",,[KG],"] {
        let app = app().await;
        let run = app.table(&format!("id,title,weight,angle\n{units}\na,Ledger,2,\n"), &[]).ok();
        assert_mentions(&run.stderr, &["row 2 has only units or dashes"]);
        assert_eq!(app.all("id").await, json!([{ "id": "a" }]));
    }
    let app = app().await;
    app.round_trip("id,title\nm,L\n");
}

#[tokio::test]
async fn the_number_of_a_day_is_read_only_when_told() {
    let (app, table) = (app().await, "id,title,Datum\na,Ledger,7379\nb,Tariff,ca. 1920\n");
    assert_mentions(&app.table(table, &[]).ok().stderr, &["row 2", "dating:day number"]);
    assert_eq!(app.all("dating { edtf }").await[0], json!({ "dating": { "edtf": null } }));
    app.table(table, &["--map", "Datum=dating:day number"]).ok();
    let datings =
        json!([{ "dating": { "text": "1920-03-14" } }, { "dating": { "text": "ca. 1920" } }]);
    assert_eq!(app.all("dating { text }").await, datings);
    app.round_trip(table);
}

#[tokio::test]
async fn an_unknown_place_is_none() {
    let app = app().await;
    app.round_trip(
        "id,title,place,country\na,A,unknown,n/a\nb,B,[o. O.],NA\nc,C,Sarven,Unbekannt\n",
    );
    let places = [json!([]), json!([{ "name": "NA" }]), json!([{ "name": "Sarven" }])];
    assert_eq!(app.all("places { name }").await, json!(places.map(|all| json!({ "places": all }))));
}

#[tokio::test]
async fn a_language_is_one_under_all_its_names_and_codes() {
    let app = app().await;
    let table = "id,title,Sprache\na,A,de\nb,B,ger\nc,C,Deutsch\nd1,D,\"German, français\"\n";
    app.round_trip(table);
    let query = r#"{ search(text: "") { facets(fields: LANGUAGE) { values { value count } } } }"#;
    let counts = json!([{ "value": "German", "count": 4 }, { "value": "French", "count": 1 }]);
    assert_eq!(app.admin().get(query).await["facets"][0]["values"], counts);
}
