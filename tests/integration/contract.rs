//! The contract's operations on real files.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::{
    app::{column, items},
    batching::{archive, cost},
    builders::{CC_BY, CC0},
    corpus::{imported, operation},
    described,
    export::whole_model,
};

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_contract_reads_the_hierarchy() {
    let app = imported("dasch-v2").await;
    let client = app.anonymous();
    let project =
        client.get_with(&operation("Project"), json!({ "id": "0803", "lang": "de" })).await;
    assert_eq!(column(&project["licenses"], "uri"), [CC_BY, CC0]);
    assert_eq!(project["computed"], json!([{ "uri": CC0, "recordCount": 1000 }]));
    assert_eq!(project["typeOfData"], json!(["Image", "Text"]));
    assert_eq!(project["datasets"]["nodes"][0]["records"]["totalCount"], 1000);
    let embargoed = client.get_with(&operation("Project"), json!({ "id": "8055" })).await;
    assert_eq!(
        (&embargoed["accessRights"], &embargoed["embargoUntil"]),
        (&json!("EMBARGOED"), &json!("2029-08-31"))
    );
    let in_umbrella = client.get_with(&operation("Project"), json!({ "id": "0801a" })).await;
    assert_eq!(in_umbrella["umbrellaProject"]["projects"]["totalCount"], 5);

    let (mut records, mut after) = (Vec::new(), Value::Null);
    for has_next in [true, false] {
        let page = client
            .get_with(&operation("Records"), json!({ "project": "0803", "after": after }))
            .await;
        assert_eq!(page["pageInfo"]["hasNextPage"], has_next);
        records.extend_from_slice(items(&page["nodes"]));
        after = page["pageInfo"]["endCursor"].clone();
    }
    assert_eq!(BTreeSet::from_iter(column(&json!(records), "id")).len(), 1000);
    assert_eq!(records.iter().filter(|record| record["typeOfData"] == "Image").count(), 260);
    let record = client.get_with(&operation("Lookup"), json!({ "id": records[0]["id"] })).await;
    assert_eq!(record["dataset"]["project"]["id"], "0803");

    let everything = whole_model(&app.admin()).await.to_string();
    assert!(!everything.contains("MISSING") && !everything.contains("CALCULATED"));
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_contract_edits_the_hierarchy() {
    let app = imported("dasch-v2").await;
    let admin = app.admin();
    let record = admin.ids(&["records(first: 1)"]).await.remove(0);
    let relabelled = admin
        .get_with(
            &operation("Relabel"),
            json!({ "id": record, "version": 1, "text": "Title page" }),
        )
        .await;
    assert_eq!(
        relabelled,
        json!({ "id": record, "version": 2, "label": { "text": "Title page" } })
    );
    assert_eq!(
        admin
            .get_with(&operation("NewCollection"), json!({ "id": "outer", "name": "Outer" }))
            .await["lifecycle"],
        "DRAFT"
    );
    let inner = admin
        .get_with(&operation("NewCollection"), json!({ "name": "Inner", "publish": true }))
        .await["id"]
        .take();
    for (collection, member) in [(&inner, &json!(record)), (&json!("outer"), &inner)] {
        assert_eq!(
            admin
                .get_with(
                    &operation("AddMember"),
                    json!({ "collection": collection, "member": member })
                )
                .await["version"],
            2
        );
    }
    assert_eq!(
        admin.get_with(&operation("Publish"), json!({ "id": "outer" })).await["lifecycle"],
        "ACTIVE"
    );
    let outer = app.anonymous().get_with(&operation("Collection"), json!({ "id": "outer" })).await;
    assert_eq!(outer["all"]["nodes"], json!([{ "id": record }]));
    assert_eq!(outer["licenses"], json!([{ "uri": CC0, "recordCount": 1 }]));
    assert_eq!(
        outer["members"]["nodes"],
        json!([{ "id": inner, "index": 0, "role": null, "entity": { "__typename": "Collection", "id": inner } }])
    );
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_contract_page_takes_no_more_statements_for_500_records_than_for_5() {
    let (few, many) = (
        cost(&archive(1, 1, 5).await, &operation("Page")).await,
        cost(&archive(10, 5, 10).await, &operation("Page")).await,
    );
    assert_eq!((many.0, few.1, many.1), (few.0, 5, 500));
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_contract_reads_history_and_the_feed() {
    let app = imported("dasch-v2").await;
    let (admin, public) = (app.admin(), app.anonymous());
    let shared =
        public.get_with(&operation("Resolve"), json!({ "identifier": "ark:/72163/1/0801" })).await;
    assert_eq!(shared, json!({ "__typename": "UmbrellaProject", "id": "cluster-003" }));
    let id = "http://rdfh.ch/0803/_qXHiyf6WsOfLFEXr7Zdng";
    let record = public.get_with(&operation("RecordFile"), json!({ "id": id })).await;
    assert!(record["accessRights"] == "OPEN" && record["file"]["url"].is_string());

    let first = public.get_with(&operation("Changes"), json!({})).await;
    let second = public
        .get_with(&operation("Changes"), json!({ "after": first["pageInfo"]["endCursor"] }))
        .await;
    assert_eq!(
        items(&first["nodes"]).len() + items(&second["nodes"]).len(),
        5 + 65 + 1 + 1000 + 277 + 94
    );

    admin.get_with(&operation("Relabel"), json!({ "id": id, "text": "Title page" })).await;
    let withdrawn = admin
        .get_with(&operation("Tombstone"), json!({ "id": id, "reason": "A duplicate." }))
        .await;
    assert_eq!(withdrawn, json!({ "id": id, "lifecycle": "TOMBSTONE", "version": 3 }));
    let history = public.get_with(&operation("History"), json!({ "id": id })).await;
    assert_eq!(
        (&history["tombstone"]["reason"], &history["versions"]["totalCount"]),
        (&json!("A duplicate."), &json!(3))
    );
    assert_eq!(
        history["versions"]["nodes"][1]["diff"],
        json!([{ "op": "replace", "path": "/label/en", "value": "Title page" }])
    );
    let latest = public
        .get_with(&operation("Changes"), json!({ "after": second["pageInfo"]["endCursor"] }))
        .await;
    assert_eq!(
        latest["nodes"],
        json!(
            [2, 3].map(|version| json!({ "kind": "RECORD", "entityId": id, "version": version }))
        )
    );
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_contract_reads_datings_places_and_identifiers() {
    let fields = r#"dating: { text: "1914/1918" }, places: { name: "Sarven", latitude: 46.5, longitude: 9.25 },
        identifiers: { type: "shelf mark", value: "A 1/23" }, keywords: { lang: "en", value: "war" }"#;
    let app = described::archive(&[("diary", fields), ("map", r#"dateCreated: "1903""#)]).await;
    let client = app.anonymous();
    let found = client.get_with(&operation("Described"), json!({ "id": "diary" })).await;
    let expected = json!({
        "dating": { "text": "1914/1918", "edtf": "1914/1918", "earliestYear": 1914, "latestYear": 1918 },
        "places": [{ "name": "Sarven", "latitude": 46.5, "longitude": 9.25 }],
        "identifiers": [{ "type": "shelf mark", "value": "A 1/23" }],
        "license": { "uri": CC0, "label": "CC0" }, "accessRights": "OPEN", "keywords": [{ "text": "war" }],
    });
    expected.as_object().unwrap().iter().for_each(|(name, value)| assert_eq!(found[name], *value));
    for (from, until, ids) in [
        (None, None, &["map", "diary", "plain"][..]),
        (Some("1903-06-01"), None, &["map", "diary"]),
        (Some("1916"), Some("1916"), &["diary"]),
        (Some("-0500"), Some("1913"), &["map"]),
    ] {
        let variables = json!({ "dataset": "0A01-d", "from": from, "until": until });
        let found = client.get_with(&operation("Between"), variables).await;
        assert_eq!(column(&found["nodes"], "id"), ids);
        assert_eq!(found["totalCount"], ids.len());
    }
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_contract_reviews_and_undoes() {
    let app = imported("dasch-v2").await;
    let (admin, contributor) = (app.admin(), app.user("contributor", &[]));
    let (record, before) =
        (admin.ids(&["records(first: 1)"]).await.remove(0), app.export("dasch-v2", "0803"));
    let mut ids = Vec::new();
    for text in ["Title page", "Cover"] {
        let proposed = contributor
            .get_with(&operation("ProposeLabel"), json!({ "id": record, "text": text }))
            .await;
        ids.push(proposed["id"].clone());
    }
    let accepted = admin.get_with(&operation("Accept"), json!({ "id": ids[0] })).await;
    let open = admin.get(&operation("Proposals")).await;
    let field = &open["nodes"][0]["edits"]["nodes"][0]["fields"][0];
    assert_eq!(
        json!([open["totalCount"], field["field"], field["hasConflict"]]),
        json!([1, "label", true])
    );
    let rejected = admin
        .get_with(&operation("Reject"), json!({ "id": ids[1], "reason": "It is the title page." }))
        .await;
    assert_eq!(rejected["status"], "REJECTED");
    assert_eq!(
        admin.get_with(&operation("Undo"), accepted["batch"].clone()).await["changeCount"],
        1
    );
    assert_eq!(app.export("dasch-v2", "0803"), before);

    let batches = admin.get(&operation("Batches")).await;
    assert_eq!(column(&batches["nodes"], "author"), ["command line", "contributor of", "admin"]);
    admin.get_with(&operation("Undo"), json!({ "id": batches["nodes"][0]["id"] })).await;
    assert_eq!(app.anonymous().get("{ projects { totalCount } }").await["totalCount"], 0);
    app.check();
}
