//! Lists and searches by date: overlap, the order with what has no date, and the facet of years.

use serde_json::json;

use crate::{
    app::{TestApp, column, items},
    described,
    oai::between,
};

/// In the order of their dates. The last three have none.
const RECORDS: [(&str, &str); 15] = [
    ("flint", r#"dating: { text: "Late glacial", edtf: "Y-12000" }"#),
    ("coin", r#"dating: { text: "-0476" }"#),
    ("ides", r#"dating: { text: "-0043-03-15" }"#),
    ("wall", r#"dating: { text: "-0009/0020" }"#),
    ("deed", r#"dating: { text: "../1899" }"#),
    ("diary", r#"dating: { text: "1914/1918" }, dateCreated: "2012-06-19""#),
    ("year", r#"dateCreated: "1923""#),
    ("spring", r#"dating: { text: "1923-01-01/1923-03-05" }"#),
    ("month", r#"dateCreated: "1923-06""#),
    ("moment", r#"dateCreated: "1923-06-30T10:00:00Z""#),
    ("day", r#"dating: { text: "1923-07-01" }"#),
    ("log", r#"dating: { text: "1950/.." }"#),
    ("plain", ""),
    ("undated", r#"dating: { text: "n.d." }"#),
    ("unread", r#"dating: { text: "in grandmother's time" }"#),
];

async fn archive() -> TestApp {
    // Dated and undated ones are made in turns, so that the order of creation gives no right answer.
    let order = [11, 13, 3, 8, 0, 14, 6, 10, 1, 5, 9, 2, 7, 4];
    described::archive(&order.map(|index| RECORDS[index])).await
}

async fn listed(app: &TestApp, filter: &str) -> String {
    let order = "orderBy: { field: DATE }";
    let records =
        app.anonymous().ids(&[&format!("records(filter: {{ {filter} }}, {order})")]).await;
    let search = format!(r#"search(text: "", filter: {{ kind: RECORD, {filter} }}, {order})"#);
    assert_eq!(app.anonymous().ids(&[&search]).await, records, "{filter}");
    records.join(" ")
}

#[tokio::test]
async fn date_filters_match_by_overlap() {
    let app = archive().await;
    for (filter, expected) in [
        (r#"dateFrom: "1923-06-01""#, "year month moment day log"),
        (r#"dateFrom: "1923-06-30T12:00:00Z""#, "year month day log"),
        (r#"dateFrom: "1923-03-05T12:00:00Z", dateUntil: "1923-05""#, "year spring"),
        (r#"dateFrom: "1923-07-01", dateUntil: "1923-07-01""#, "year day"),
        (r#"dateFrom: "1916", dateUntil: "1916""#, "diary"),
        (r#"dateFrom: "1918-12-31", dateUntil: "1922""#, "diary"),
        (r#"dateFrom: "1919", dateUntil: "1922""#, ""),
        (r#"dateFrom: "1917", dateUntil: "1915""#, ""),
        (r#"dateFrom: "2500""#, "log"),
        (r#"dateFrom: "1500", dateUntil: "1600""#, "deed"),
        (r#"dateUntil: "1914-01-01""#, "flint coin ides wall deed diary"),
        (r#"dateFrom: "0020", dateUntil: "0020""#, "wall deed"),
        (r#"dateUntil: "-0044""#, "flint coin deed"),
        (r#"dateFrom: "-0043-03", dateUntil: "-0009""#, "ides wall deed"),
        (r#"dateFrom: "-0043-03-16", dateUntil: "-0010""#, "deed"),
    ] {
        assert_eq!(listed(&app, filter).await, expected, "{filter}");
    }
    let query = r#"{ records(filter: { dateFrom: "-soon" }) { totalCount } }"#;
    app.anonymous().refused(query, "BAD_USER_INPUT", &["-soon", "a date such as"]).await;
    app.check();
}

#[tokio::test]
async fn what_has_no_date_is_last_between_any_two_cursors() {
    let app = archive().await;
    let (client, ascending) = (app.anonymous(), RECORDS.map(|(id, _)| id));
    let mut descending = ascending;
    descending[..12].reverse();
    descending[12..].reverse();
    for (direction, expected) in [("ASC", ascending), ("DESC", descending)] {
        let order = format!("orderBy: {{ field: DATE, direction: {direction} }}");
        let all = client.get(&format!("{{ records({order}) {{ edges {{ cursor }} }} }}")).await;
        let cursors = column(&all["edges"], "cursor");
        assert_eq!(client.ids(&[&format!("records({order})")]).await, expected);
        let places = [0, 9, 11, 12, 14];
        for (after, before) in places.into_iter().flat_map(|one| places.map(|other| (one, other))) {
            let inside = expected.get(after + 1..before).unwrap_or_default();
            let range = format!(r#"after: "{}", before: "{}""#, cursors[after], cursors[before]);
            let page =
                async |size| client.ids(&[&format!("records({size}, {range}, {order})")]).await;
            assert_eq!(page("first: 3").await, inside[..inside.len().min(3)], "{after} {before}");
            assert_eq!(page("last: 3").await, inside[inside.len().saturating_sub(3)..]);
        }
    }
}

#[tokio::test]
async fn each_year_counts_what_its_filter_and_its_link_find() {
    let app = archive().await;
    let client = app.anonymous();
    let query = r#"{ search(text: "", filter: { kind: RECORD }) { facets(fields: YEAR) { values { value label count } } } }"#;
    let (values, mut counts) = (client.get(query).await["facets"][0]["values"].take(), Vec::new());
    for one in items(&values) {
        let (year, count) = (one["value"].as_str().unwrap(), &one["count"]);
        let search = format!(r#"search(text: "", filter: {{ kind: RECORD, year: {year} }})"#);
        assert_eq!(json!(client.ids(&[&search]).await.len()), *count, "{year}");
        let page = client.fetch(&format!("/search?kind=record&year={year}")).await.1;
        assert_eq!(between(&page, "<h2>", " result")[0], count.to_string(), "{year}");
        counts.push(format!("{}: {count}", one["label"].as_str().unwrap()));
    }
    assert_eq!(
        counts.join(", "),
        "1923: 5, 12001 BC: 2, 477 BC: 2, 44 BC: 2, 10 BC: 2, 1899: 1, 1914: 1, 1950: 1"
    );
    let either = r#"search(text: "", filter: { year: [1916, 2001] }, orderBy: { field: DATE })"#;
    assert_eq!(client.ids(&[either]).await, ["diary", "log"]);
    // The chosen year can be removed, though nothing starts in it. Another year narrows it.
    let page = client.fetch("/search?year=1916").await.1;
    assert!(page.contains("<bdi>1916</bdi><span aria-hidden"), "{page}");
    let bar = between(&page, r#""?year=1916&amp;from=1914&amp;until=1914">"#, "</li>")[0];
    assert_eq!(between(bar, "count\">", "<"), ["1"]);
    let both = client.fetch("/search?year=1916&year=1914").await.1;
    assert_eq!(between(&both, "<h2>", " result")[0], "1");
}

#[tokio::test]
async fn the_order_and_the_filters_follow_an_edit_of_a_dating() {
    let app = archive().await;
    app.admin()
        .run(&[
            r#"updateRecord(id: "log", patch: { dating: { text: "1910/1916" } })"#,
            r#"updateRecord(id: "diary", patch: { dating: null })"#,
        ])
        .await;
    assert_eq!(listed(&app, r#"dateFrom: "1916", dateUntil: "1916""#).await, "log");
    assert_eq!(listed(&app, r#"dateFrom: "1924""#).await, "diary");
    app.check();
}
