//! A harvester that asks from its last visit ends up with what a full harvest would give it.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions},
    builders::{CC0, collection, dasch_file, person, record, record_input, umbrella, with},
    database::execute,
    oai::between,
};

/// By id, each item's sets and metadata, or `deleted`.
type Copies = BTreeMap<String, String>;

const DELETED: &str = "deleted";

async fn list(app: &TestApp, arguments: &str) -> Copies {
    let mut copies = Copies::new();
    for prefix in ["oai_dc", "oai_datacite"] {
        let path = format!("/oai?verb=ListRecords&metadataPrefix={prefix}&{arguments}");
        let page = app.anonymous().fetch(&path).await.1;
        assert!(!page.contains("<resumptionToken"), "{page}");
        for item in between(&page, "<record>", "</record>") {
            let id = between(item, "<identifier>oai:127.0.0.1:", "<")[0].to_owned();
            match item.contains(r#"status="deleted""#) {
                true => *copies.entry(id).or_default() = DELETED.to_owned(),
                false => {
                    *copies.entry(id).or_default() += item.split_once("</datestamp>").unwrap().1
                }
            }
        }
    }
    copies
}

struct Harvester<'a> {
    app: &'a TestApp,
    copies: Copies,
    day: jiff::civil::Date,
}

impl<'a> Harvester<'a> {
    async fn of(app: &'a TestApp) -> Self {
        Self { app, copies: list(app, "").await, day: jiff::civil::date(2098, 1, 1) }
    }

    /// Runs a mutation on the next day, or only lets that come, and harvests it. Returns the ids.
    async fn after(&mut self, mutation: &str) -> Vec<String> {
        self.day = self.day.tomorrow().unwrap();
        self.app.set_clock(&format!("{}T10:00:00Z", self.day));
        if !mutation.is_empty() {
            self.app.admin().mutate(&format!("{mutation} {{ __typename }}")).await;
        }
        let changed = list(self.app, &format!("from={}", self.day)).await;
        let ids = changed.keys().cloned().collect();
        self.copies.extend(changed);
        let all = list(self.app, "").await;
        for id in self.copies.keys().chain(all.keys()) {
            assert_eq!(self.copies.get(id), all.get(id), "`{id}` is stale after {mutation}");
        }
        ids
    }
}

fn inheriting(id: &str) -> Value {
    with(record(id), json!({ "rights": null }))
}

/// Two projects, and collections that reach across them.
async fn archive() -> TestApp {
    let lists = [
        collection("outer", json!({ "collections": ["inner"] })),
        collection("inner", json!({ "records": ["a"] })),
    ];
    let first = with(
        dasch_file("0A01", vec![inheriting("a"), record("b")]),
        json!({ "collections": lists, "persons": [person("ida"), person("urs")] }),
    );
    let by_urs =
        json!({ "attribution": { "__type": "Attribution", "agent": "urs", "roles": ["Author"] } });
    let second = with(
        dasch_file("0B02", vec![with(record("x"), by_urs), inheriting("y")]),
        json!({ "umbrellaProject": umbrella("all", &["0B02"]) }),
    );
    let app = TestApp::with(&[first, second]).await;
    app.admin()
        .run(&[
            r#"addMembers(collection: "inner", members: { id: "x" })"#,
            r#"createCollection(publish: true, input: { id: "far", name: "Far", members: { id: "b" } })"#,
            r#"setCollectionOwner(id: "far", project: "0B02")"#,
        ])
        .await;
    app
}

#[tokio::test]
async fn an_item_is_harvested_again_whenever_its_record_changes() {
    let app = archive().await;
    let mut harvester = Harvester::of(&app).await;
    let create = format!("createRecord(publish: true, input: {})", record_input("c", "0A01-d"));
    for mutation in [
        r#"updatePerson(id: "urs", patch: { familyNames: "Uhl" })"#,
        r#"updatePerson(id: "ida", patch: { authorityRefs: { type: "ORCID", url: "https://orcid.org/0000-0002-1825-0097" } })"#,
        r#"updateProject(id: "0A01", patch: { accessRights: RESTRICTED })"#,
        r#"updateDataset(id: "0A01-d", patch: { accessRights: METADATA_ONLY })"#,
        r#"updateDataset(id: "0A01-d", patch: { pid: "https://doi.org/10.5555/d" })"#,
        r#"updateProject(id: "0A01", patch: { pid: "https://doi.org/10.5555/p" })"#,
        r#"updateRecord(id: "a", patch: { pid: "https://doi.org/10.5555/a" })"#,
        r#"updateCollection(id: "inner", patch: { pid: "https://doi.org/10.5555/i" })"#,
        r#"updateUmbrellaProject(id: "all", patch: { pid: "https://doi.org/10.5555/u" })"#,
        r#"updateProject(id: "0A01", patch: { umbrellaProject: "all" })"#,
        r#"updateProject(id: "0A01", patch: { umbrellaProject: null })"#,
        &format!(
            r#"updateRecord(id: "a", patch: {{ license: {{ uri: "{CC0}", date: "2020-01-01" }} }})"#
        ),
        &create,
        r#"moveRecord(id: "c", dataset: "0B02-d")"#,
        r#"updateProject(id: "0B02", patch: { accessRights: EMBARGOED })"#,
        r#"moveRecord(id: "b", dataset: "0B02-d")"#,
        r#"updateProject(id: "0B02", patch: { accessRights: OPEN })"#,
        r#"updateCollection(id: "outer", patch: { hasAccessRestrictions: true })"#,
        r#"updateCollection(id: "outer", patch: { hasAccessRestrictions: false })"#,
        r#"createCollection(publish: true, input: { id: "ruled", name: "R", rule: { type: EQUALS, key: "$.typeOfData", value: "Image" } })"#,
        r#"updateRecord(id: "c", patch: { typeOfData: "Text" })"#,
        r#"tombstone(id: "c", reason: "R")"#,
        r#"tombstone(id: "far", reason: "R")"#,
        r#"mergeAgents(keep: "ida", duplicate: "urs")"#,
        r#"erasePerson(id: "ida", reason: "R")"#,
    ] {
        assert!(!harvester.after(mutation).await.is_empty(), "{mutation}");
    }
    let all = Vec::from_iter(harvester.copies.into_values()).concat();
    assert!(
        !all.contains("<givenName>") && !all.contains("ida, Ida") && !all.contains("Uhl"),
        "{all}"
    );
    app.check();
}

#[tokio::test]
async fn leaving_a_collection_moves_the_datestamps_of_all_that_leave_its_set() {
    let app = archive().await;
    let mut harvester = Harvester::of(&app).await;
    let ids = harvester.after(r#"removeMembers(collection: "inner", members: "x")"#).await;
    assert_eq!(ids, ["0A01", "inner", "outer", "x"]);
    let lone = r#"createCollection(publish: true, input: { id: "top", name: "T", members: { id: "outer" } })"#;
    harvester.after(lone).await;
    let ids = harvester.after(r#"removeMembers(collection: "top", members: "outer")"#).await;
    assert_eq!(ids, ["a", "inner", "outer", "top"]);
}

#[tokio::test]
async fn an_edit_that_no_other_record_repeats_moves_one_datestamp() {
    let app = archive().await;
    let mut harvester = Harvester::of(&app).await;
    for (mutation, expected) in [
        (r#"updateProject(id: "0A01", patch: { name: "Another" })"#, &["0A01"][..]),
        (r#"updateRecord(id: "a", patch: { label: { lang: "en", value: "A" } })"#, &["a"]),
        (r#"updatePerson(id: "ida", patch: { jobTitles: "Keeper" })"#, &[]),
    ] {
        assert_eq!(harvester.after(mutation).await, expected);
    }
}

#[tokio::test]
async fn the_end_of_any_embargo_moves_the_datestamps_once() {
    let app = archive().await;
    let mut harvester = Harvester::of(&app).await;
    for (update, day) in [
        (r#"updateRecord(id: "b""#, "2098-01-05"),
        (r#"updateDataset(id: "0A01-d""#, "2098-01-06"),
        (r#"updateProject(id: "0B02""#, "2098-01-07"),
    ] {
        let patch = format!(r#"{{ accessRights: EMBARGOED, embargoUntil: "{day}" }}"#);
        harvester.after(&format!("{update}, patch: {patch})")).await;
    }
    assert_eq!(harvester.after("").await, ["b"]);
    assert_eq!(harvester.after("").await, ["0A01-d", "a", "b"]);
    assert_mentions(&harvester.after("").await.join(" "), &["0B02-d", "outer", "x", "y"]);
    assert_eq!(harvester.after("").await, [""; 0]);
}

#[tokio::test]
async fn what_was_public_and_is_hidden_is_a_deleted_identifier_and_no_more() {
    let app = archive().await;
    let mut harvester = Harvester::of(&app).await;
    harvester.after(r#"updateProject(id: "0B02", patch: { accessRights: EMBARGOED })"#).await;
    let get = async |id: &str| {
        let path =
            format!("/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:127.0.0.1:{id}");
        app.anonymous().fetch(&path).await.1
    };
    let header = r#"<record><header status="deleted"><identifier>oai:127.0.0.1:x</identifier><datestamp>2098-01-02T10:00:00Z</datestamp></header></record>"#;
    assert_mentions(&get("x").await, &[header]);
    for set in ["project-0B02", "collection-outer", "openaire_data"] {
        assert_eq!(list(&app, &format!("set={set}")).await["x"], DELETED, "{set}");
    }

    // Nothing that happens out of sight shows, not even as a datestamp.
    for mutation in [
        r#"updateRecord(id: "x", patch: { pid: "https://doi.org/10.5555/x", copyright: "Other" })"#,
        r#"updatePerson(id: "urs", patch: { familyNames: "Uhl" })"#,
        &format!("createRecord(publish: true, input: {})", record_input("new", "0B02-d")),
        &format!("createRecord(input: {})", record_input("draft", "0A01-d")),
        r#"tombstone(id: "new", reason: "R")"#,
    ] {
        assert_eq!(harvester.after(mutation).await, [""; 0], "{mutation}");
    }
    assert_mentions(&get("x").await, &[header]);
    assert_mentions(&get("new").await, &["idDoesNotExist"]);
    harvester.after(r#"addMembers(collection: "inner", members: { id: "y" })"#).await;
    assert!(!list(&app, "set=collection-inner").await.contains_key("y"));

    // A record that moves out of sight does not say where it has gone.
    harvester.after(r#"moveRecord(id: "b", dataset: "0B02-d")"#).await;
    assert_eq!(list(&app, "set=project-0A01").await["b"], DELETED);
    assert!(!list(&app, "set=project-0B02").await.contains_key("b"));
}

#[tokio::test]
async fn a_catalog_that_is_restricted_later_is_deleted_with_its_datasets() {
    let app = archive().await;
    let mut harvester = Harvester::of(&app).await;
    harvester.after(r#"updateProject(id: "0B02", patch: { accessRestriction: PROJECT })"#).await;
    let set = list(&app, "set=project-0B02").await;
    assert_eq!(Vec::from_iter(set.keys()), ["0B02", "0B02-d", "far", "x", "y"]);
    assert!(set.values().all(|copy| copy == DELETED));
    harvester.after(r#"updateProject(id: "0B02", patch: { accessRestriction: NONE })"#).await;
    assert!(harvester.copies.values().all(|copy| copy != DELETED));
}

#[tokio::test]
async fn the_set_of_openaire_has_every_item() {
    let app = archive().await;
    let all = list(&app, "").await;
    assert_eq!(list(&app, "set=openaire_data").await, all);
    assert!(all.values().all(|copy| copy.contains("<setSpec>openaire_data</setSpec>")));
}

#[tokio::test]
async fn an_upgrade_moves_all_datestamps_and_reports_what_an_earlier_release_has_hidden() {
    let app = archive().await;
    let hidden = format!("createRecord(publish: true, input: {})", record_input("new", "0B02-d"));
    let secret =
        format!("createRecord(publish: true, input: {})", record_input("secret", "0A01-d"));
    app.admin()
        .run(&[
            r#"updateProject(id: "0B02", patch: { accessRights: EMBARGOED })"#,
            &hidden,
            r#"updateProject(id: "0A01", patch: { accessRestriction: PROJECT })"#,
            &secret,
        ])
        .await;
    let as_released = "DELETE FROM change WHERE action = 'hidden'; UPDATE commit_time SET at = 0;
        INSERT INTO checkpoint VALUES ('upgradeFrom', '2')";
    execute(&app.database, as_released).await;
    app.check();

    let all = list(&app, "from=2021-01-01").await;
    let deleted = all.iter().filter(|(_, copy)| *copy == DELETED).map(|(id, _)| id);
    assert_eq!(Vec::from_iter(deleted), ["0B02-d", "far", "x", "y"]);
    assert!(all.contains_key("0B02") && !all.contains_key("new") && !all.contains_key("secret"));
    assert_eq!(list(&app, "until=2020-12-31").await, Copies::new());
}
