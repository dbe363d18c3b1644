//! The rights that hold today, through every output.

use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, assert_mentions, column, items},
    builders::{collection, dasch_file, dataset, record, url, with},
    catalogs::{data_json, federal, federal_dataset},
    corpus::{corpus, imported, read_json},
    oai::between,
};

/// Before the embargoes, in their last second, in the first one after them, and when all have ended.
const MOMENTS: [&str; 4] = [
    "2089-01-01T00:00:00Z",
    "2090-05-31T23:59:59Z",
    "2090-06-01T00:00:00Z",
    "2092-01-01T00:00:00Z",
];

/// The kind, the id, and the rights at each moment: open, restricted, embargoed, or embargoed and hidden.
const EXPECTED: [(&str, &str, &str); 19] = [
    ("project", "0A01", "OOOO"),
    ("dataset", "0A01-d", "OEOO"),
    ("record", "says-open", "OEOO"),
    ("record", "silent", "OEOO"),
    ("record", "says-restricted", "RERR"),
    ("record", "until-2091", "EEEO"),
    ("record", "until-march", "EEOO"),
    ("record", "for-good", "EEEE"),
    ("dataset", "limited", "RRRR"),
    ("record", "exception", "OOOO"),
    ("record", "limited-too", "RRRR"),
    ("record", "until-june", "EEEO"),
    ("collection", "box", "OOOO"),
    ("project", "0B02", "OEOO"),
    ("dataset", "0B02-d", "OHOO"),
    ("record", "far", "OHOO"),
    ("collection", "shelf", "OHOO"),
    ("project", "agency", "OOOO"),
    ("dataset", "agency/snow", "OEOO"),
];

/// What each output calls the rights `O`, `R` and `E`.
type Words = [&'static str; 3];

const GRAPHQL: Words = ["OPEN", "RESTRICTED", "EMBARGOED"];
const PAGE: Words = ["Open", "Restricted", "Under embargo"];
const COAR: Words = ["c_abf2", "c_16ec", "c_f1cf"];
const SCHEMA_ORG: Words = ["open access", "restricted access", "embargoed access"];
const DCAT: Words = ["public", "restricted public", "non-public"];
const V1: Words = ["open", "restricted", "closed"];

fn word(words: Words, rights: char) -> &'static str {
    words["ORE".find(rights).unwrap_or(2)]
}

fn link(id: &str) -> String {
    format!("https://files.example.org/{id}.bin")
}

async fn app() -> TestApp {
    let filed = |id: &str, dataset: &str, rights: Option<&str>, until: Option<&str>| {
        let own = json!({ "dataset": dataset, "rights": rights, "embargoPeriodDate": until, "file": { "url": link(id) } });
        // Neither of these may confuse a database that looks for the day of an embargo.
        let odd = json!({ "note": "a\0b \\u0000", "usage": { "embargoUntil": "1999" } });
        with(with(record(id), own), odd)
    };
    let offered = |entity: Value| {
        let distribution = url(&link(entity["__id"].as_str().unwrap()));
        with(entity, json!({ "distribution": distribution }))
    };
    let embargoed = Some("embargoed");
    let records = vec![
        filed("says-open", "0A01-d", Some("open"), None),
        filed("silent", "0A01-d", None, None),
        filed("says-restricted", "0A01-d", Some("restricted"), None),
        filed("until-2091", "0A01-d", embargoed, Some("2091")),
        filed("until-march", "0A01-d", embargoed, Some("2090-03-01")),
        filed("for-good", "0A01-d", embargoed, None),
        filed("exception", "limited", Some("open"), None),
        filed("limited-too", "limited", None, None),
        filed("until-june", "limited", embargoed, Some("2090-06")),
    ];
    let limited = with(dataset("limited"), json!({ "rights": "restricted" }));
    let listing = offered(collection("box", json!({ "records": ["says-open"] })));
    let near = json!({ "datasets": [offered(dataset("0A01-d")), offered(limited)], "collections": [listing] });
    let shelf = collection("shelf", json!({ "records": ["far"], "rights": "open" }));
    let far = json!({ "datasets": [offered(dataset("0B02-d"))], "collections": [offered(shelf)] });
    let snow = json!({ "distribution": [{ "downloadURL": link("agency/snow"), "mediaType": "text/csv" }] });
    let app = TestApp::with(&[
        with(dasch_file("0A01", records), near),
        with(dasch_file("0B02", vec![filed("far", "0B02-d", Some("open"), None)]), far),
        with(federal([with(federal_dataset("snow"), snow)]), json!({ "identifier": "agency" })),
    ])
    .await;
    app.admin()
        .run(&[
            r#"updateProject(id: "agency", patch: { accessRights: OPEN })"#,
            r#"updateRecord(id: "says-open", patch: { size: "A second version" })"#,
        ])
        .await;
    app
}

async fn impose_embargoes(app: &TestApp) {
    let patch = r#"patch: { accessRights: EMBARGOED, embargoUntil: "2090-06-01" }"#;
    app.admin()
        .run(&[
            &format!(r#"updateDataset(id: "0A01-d", {patch})"#),
            &format!(r#"updateDataset(id: "agency/snow", {patch})"#),
            &format!(r#"updateProject(id: "0B02", {patch})"#),
        ])
        .await;
}

/// One caller at one moment.
struct Visit<'a> {
    client: Client<'a>,
    /// The kind, id and rights of each entity that the caller sees.
    expected: Vec<(&'static str, &'static str, char)>,
    is_public: bool,
    moment: &'static str,
}

impl<'a> Visit<'a> {
    fn new(app: &'a TestApp, moment: usize, is_public: bool) -> Self {
        let all = EXPECTED.map(|(kind, id, rights)| (kind, id, rights.as_bytes()[moment] as char));
        Self {
            client: if is_public { app.anonymous() } else { app.admin() },
            expected: all.into_iter().filter(|one| !is_public || one.2 != 'H').collect(),
            is_public,
            moment: MOMENTS[moment],
        }
    }

    fn of_kind(&self, kind: &str) -> Vec<(&'static str, char)> {
        self.expected.iter().filter(|one| one.0 == kind).map(|one| (one.1, one.2)).collect()
    }

    fn ids_with(&self, name: &str, kind: Option<&str>) -> Vec<String> {
        let fitting = self.expected.iter().filter(|(own, _, rights)| {
            word(GRAPHQL, *rights) == name && kind.is_none_or(|kind| kind == *own)
        });
        sorted(fitting.map(|one| one.1.to_owned()).collect())
    }

    #[track_caller]
    fn assert_says(&self, output: &str, id: &str, found: Option<&str>, expected: &str) {
        assert_eq!(found, Some(expected), "{output} of {id} at {}", self.moment);
    }

    /// For an output that has a place for the entity's link.
    #[track_caller]
    fn assert_link(&self, output: &str, id: &str, text: &str) {
        let is_due =
            self.expected.iter().any(|one| one.1 == id && (one.2 == 'O' || !self.is_public));
        assert_eq!(
            text.contains(&link(id)),
            is_due,
            "the link of {id} in {output} at {}",
            self.moment
        );
    }

    async fn fetch(&self, path: &str) -> String {
        let (status, body) = self.client.fetch(path).await;
        assert_eq!(status, 200, "{path}: {body}");
        body
    }

    async fn json(&self, path: &str) -> Value {
        self.fetch(path).await.parse().unwrap()
    }

    async fn check_fields_and_history(&self) {
        for &(kind, id, rights) in &self.expected {
            let links = match kind {
                "record" => "file { url }",
                "dataset" => "distribution { url } distributions { downloadUrl }",
                "collection" => "distribution { url }",
                _ => "",
            };
            let query = format!(
                r#"{{ now: {kind}(id: "{id}") {{ accessRights {links} }} first: {kind}(id: "{id}", version: 1) {{ id {links} }}
                   history: {kind}(id: "{id}") {{ versions {{ nodes {{ snapshot diff }} }} }} }}"#
            );
            let found = self.client.data(&query, json!({})).await;
            self.assert_says(
                "GraphQL",
                id,
                found["now"]["accessRights"].as_str(),
                word(GRAPHQL, rights),
            );
            for part in ["now", "first", "history"].into_iter().filter(|_| kind != "project") {
                self.assert_link(part, id, &found[part].to_string());
            }
        }
    }

    async fn check_filters_and_facets(&self) {
        let facet = r#"{ search(text: "", filter: { kind: [PROJECT, DATASET, COLLECTION, RECORD] }) { facets { field values { value count } } } }"#;
        let facets = self.client.get(facet).await["facets"].take();
        let facet = items(&facets).iter().find(|facet| facet["field"] == "ACCESS_RIGHTS").unwrap();
        for name in GRAPHQL {
            let filter = format!("first: 99, filter: {{ accessRights: {name} }}");
            for kind in ["project", "dataset", "collection", "record"] {
                let found = sorted(self.client.ids(&[&format!("{kind}s({filter})")]).await);
                assert_eq!(found, self.ids_with(name, Some(kind)), "{name} at {}", self.moment);
            }
            let found = sorted(self.client.ids(&[&format!(r#"search(text: "", {filter})"#)]).await);
            assert_eq!(found, self.ids_with(name, None), "a search for {name} at {}", self.moment);
            let counted = items(&facet["values"]).iter().find(|value| value["value"] == name);
            assert_eq!(
                counted.unwrap()["count"],
                found.len(),
                "the facet {name} at {}",
                self.moment
            );
        }
    }

    /// What is hidden does not roll up. What only has its links withheld does.
    async fn check_rollups(&self) {
        let query = "{ projects { nodes { licenses(source: COMPUTED) { recordCount } } } }";
        let projects = self.client.get(query).await["nodes"].take();
        let licenses = items(&projects).iter().flat_map(|project| items(&project["licenses"]));
        let counted: u64 = licenses.map(|license| license["recordCount"].as_u64().unwrap()).sum();
        assert_eq!(counted, self.of_kind("record").len() as u64, "at {}", self.moment);
    }

    async fn check_descriptions(&self) {
        for &(kind, id, rights) in &self.expected {
            let datacite = self.fetch(&format!("/export/datacite/{id}")).await;
            self.assert_says(
                "DataCite",
                id,
                between(&datacite, "access_right/", "\"").pop(),
                word(COAR, rights),
            );
            if kind != "project" {
                let json = self.json(&format!("/export/schema-org/{id}")).await;
                self.assert_says(
                    "schema.org",
                    id,
                    json["conditionsOfAccess"].as_str(),
                    word(SCHEMA_ORG, rights),
                );
                assert_eq!(json["isAccessibleForFree"], rights == 'O');
                self.assert_link("schema.org", id, &json.to_string());
            }
        }
    }

    async fn check_pages_and_harvests(&self) {
        for &(kind, id, rights) in &self.expected {
            let page = self.fetch(&format!("/e/{id}")).await;
            self.assert_says(
                "the page",
                id,
                between(&page, "<dt>Access</dt><dd>", "<").pop(),
                word(PAGE, rights),
            );
            assert!(!page.contains("Embargo until") || rights == 'E', "{id} at {}", self.moment);
            if kind != "project" {
                self.assert_link("the page", id, &page);
            }
        }
        let page = self.fetch("/search?access=embargoed&kind=record").await;
        for (id, rights) in self.of_kind("record") {
            assert_eq!(
                page.contains(&format!("/e/{id}\"")),
                rights == 'E',
                "{id} at {}",
                self.moment
            );
        }
        for (prefix, end) in [("oai_dc", "<"), ("oai_datacite", "\"")] {
            let harvest =
                self.fetch(&format!("/oai?verb=ListRecords&metadataPrefix={prefix}")).await;
            let mut all = between(&harvest, "<record>", "</record>");
            // What an embargo has hidden since its import is a bare header.
            all.retain(|item| {
                !item.starts_with(r#"<header status="deleted">"#) || !item.ends_with("</header>")
            });
            assert_eq!(all.len(), self.expected.len());
            for &(_, id, rights) in &self.expected {
                let is_it = |item: &&&str| {
                    between(item, "<identifier>", "<")[0].ends_with(&format!(":{id}"))
                };
                let item = all.iter().find(is_it).unwrap();
                self.assert_says(
                    prefix,
                    id,
                    between(item, "access_right/", end).pop(),
                    word(COAR, rights),
                );
            }
        }
        let catalog = data_json(&self.client).await;
        assert_eq!(items(&catalog["dataset"]).len(), self.of_kind("dataset").len());
        for (id, rights) in self.of_kind("dataset") {
            let one =
                items(&catalog["dataset"]).iter().find(|one| one["identifier"] == id).unwrap();
            self.assert_says("/data.json", id, one["accessLevel"].as_str(), word(DCAT, rights));
            self.assert_link("/data.json", id, &one.to_string());
        }
    }

    /// It has no word for rights, and no link.
    async fn check_rda(&self) {
        let (status, members) =
            self.client.raw("GET /collections/shelf/members", String::new()).await;
        assert_eq!(
            status == 200,
            self.expected.iter().any(|one| one.1 == "shelf"),
            "at {}",
            self.moment
        );
        let all = json!([
            members,
            self.client.read("/collections/box/members").await,
            self.client.read("/collections").await
        ]);
        assert!(!all.to_string().contains("files.example.org"));
    }

    async fn check_exports(&self) {
        let export = async |format: &str, list: &str| {
            let mut all = Vec::new();
            for project in ["0A01", "0B02", "agency"] {
                let file = self.json(&format!("/export/{format}/{project}")).await;
                all.extend(file[list].as_array().cloned().unwrap_or_default());
            }
            all
        };
        for (format, list, id_key, key, words) in [
            ("dasch-v1", "datasets", "__id", "accessConditions", V1),
            ("dcat-us", "dataset", "identifier", "accessLevel", DCAT),
            ("livewire", "dataset", "identifier", "accessLevel", DCAT),
        ] {
            let all = export(format, list).await;
            for (id, rights) in self.of_kind("dataset") {
                let one =
                    all.iter().find(|one| id.ends_with(one[id_key].as_str().unwrap())).unwrap();
                self.assert_says(format, id, one[key].as_str(), word(words, rights));
                if (format, id) != ("dasch-v1", "agency/snow") {
                    self.assert_link(format, id, &one.to_string());
                }
            }
        }
        // These have the day of an embargo, and so can leave it to their reader whether that is over.
        let is_embargoed = |rights: &Value, until: &Value| {
            rights.as_str().is_some_and(|word| word.to_lowercase().starts_with("embargoed"))
                && *format!("{}~", until.as_str().unwrap_or(""))
                    > *format!("{}~", &self.moment[..10])
        };
        let dasch = export("dasch", "records").await;
        for (id, rights) in self.of_kind("record") {
            let v2 = self.json(&format!("/export/dasch-v2/{id}")).await;
            let row = self.json(&format!("/export/jsonl/{id}")).await;
            let own = dasch.iter().find(|one| one["__id"] == id).unwrap();
            let dated = &v2["accessRights"];
            let said = [
                is_embargoed(dated.get("accessRights").unwrap_or(dated), &dated["embargoDate"]),
                is_embargoed(&row["accessRights"], &row["embargoUntil"]),
                is_embargoed(&own["rights"], &own["embargoPeriodDate"]),
            ];
            // With their links, the last two are copies that come back into their datasets.
            let compared = if self.is_public { &said[..] } else { &said[..1] };
            assert!(
                compared.iter().all(|said| *said == (rights == 'E')),
                "{id} at {}: {said:?}",
                self.moment
            );
            let csv = self.fetch(&format!("/export/csv/{id}")).await;
            for (format, text) in [
                ("dasch-v2", v2.to_string()),
                ("jsonl", row.to_string()),
                ("dasch", own.to_string()),
                ("csv", csv),
            ] {
                self.assert_link(format, id, &text);
            }
        }
    }
}

fn sorted(mut ids: Vec<String>) -> Vec<String> {
    ids.sort();
    ids
}

#[tokio::test]
async fn every_output_has_the_same_rights_before_during_and_after_an_embargo() {
    let app = app().await;
    for (number, moment) in MOMENTS.into_iter().enumerate() {
        app.set_clock(moment);
        if number == 1 {
            impose_embargoes(&app).await;
            app.check();
        }
        for is_public in [true, false] {
            let visit = Visit::new(&app, number, is_public);
            visit.check_fields_and_history().await;
            visit.check_filters_and_facets().await;
            visit.check_rollups().await;
            visit.check_descriptions().await;
            visit.check_rda().await;
            visit.check_exports().await;
            if is_public {
                visit.check_pages_and_harvests().await;
            }
        }
    }
}

#[tokio::test]
async fn the_last_of_several_embargoes_counts_and_an_export_opens_nothing_after_it() {
    let app = app().await;
    app.set_clock(MOMENTS[0]);
    impose_embargoes(&app).await;
    for (id, until) in [
        ("says-open", json!("2090-06-01")),
        ("until-march", json!("2090-06-01")),
        ("until-2091", json!("2091")),
        ("for-good", Value::Null),
        ("exception", Value::Null),
    ] {
        let found =
            app.anonymous().get(&format!(r#"{{ record(id: "{id}") {{ embargoUntil }} }}"#)).await;
        assert_eq!(found["embargoUntil"], until, "{id}");
    }
    assert_eq!(app.export("dasch-v2", "says-open")["accessRights"]["embargoDate"], "2090-06-01");
    assert_eq!(app.export("dasch-v2", "says-restricted")["accessRights"], "Embargoed Access");
    assert_eq!(app.export("dasch", "0A01")["records"][0]["rights"], "open");
    assert_eq!(app.export("jsonl", "says-open")["accessRights"], "open");
}

#[tokio::test]
async fn an_owners_embargo_until_a_month_or_a_year_is_exported_as_the_first_day_after_it() {
    for (until, day) in
        [("2090-01", "2090-02-01"), ("2090-12", "2091-01-01"), ("2090", "2091-01-01")]
    {
        let embargo = |until| json!({ "rights": "embargoed", "embargoPeriodDate": until });
        let records = vec![record("says-open"), with(record("until-2091"), embargo("2091"))];
        let datasets = json!({ "datasets": [with(dataset("0A01-d"), embargo(until))] });
        let file = with(dasch_file("0A01", records), datasets);
        let app = TestApp::with(std::slice::from_ref(&file)).await;
        assert_eq!(app.export("dasch", "0A01"), file);

        let v2 = app.export("dasch-v2", "says-open");
        assert_eq!(v2["accessRights"]["embargoDate"], day);
        let run = app.on_files("validate", &[v2], &["--format", "dasch-v2"]);
        assert!(!(run.stdout + &run.stderr).contains("embargoDate"));

        let public = async |id: &str| -> Value {
            app.anonymous().fetch(&format!("/export/jsonl/{id}")).await.1.parse().unwrap()
        };
        assert_eq!(public("says-open").await["embargoUntil"], day);
        assert_eq!(public("until-2091").await["embargoUntil"], "2091");
    }
}

#[tokio::test]
async fn a_frozen_member_and_an_earlier_version_have_the_rights_of_today() {
    let app = app().await;
    app.set_clock(MOMENTS[0]);
    let admin = app.admin();
    admin
        .run(&[
            r#"addMembers(collection: "box", members: { id: "until-march" })"#,
            r#"freezeCollection(id: "box", newId: "frozen")"#,
            r#"updateRecord(id: "says-open", patch: { accessRights: EMBARGOED, embargoUntil: "2090-06-01" })"#,
            r#"updateRecord(id: "until-march", patch: { accessRights: OPEN, embargoUntil: null })"#,
        ])
        .await;
    let fields = "accessRights embargoUntil declaredAccessRights declaredEmbargoUntil";
    let query = format!(
        r#"{{ collection(id: "frozen") {{ records {{ nodes {{ {fields} }} }} }} record(id: "says-open", version: 1) {{ {fields} }} }}"#
    );
    let expected = json!([
        { "accessRights": "EMBARGOED", "embargoUntil": "2090-06-01", "declaredAccessRights": "OPEN", "declaredEmbargoUntil": null },
        { "accessRights": "OPEN", "embargoUntil": null, "declaredAccessRights": "EMBARGOED", "declaredEmbargoUntil": "2090-03-01" },
    ]);
    for client in [app.anonymous(), admin] {
        let found = client.data(&query, json!({})).await;
        assert_eq!(found["collection"]["records"]["nodes"], expected);
        assert_eq!(found["record"], expected[0]);
    }
}

#[tokio::test]
async fn a_form_of_declared_values_that_is_saved_unchanged_pins_nothing() {
    let app = app().await;
    impose_embargoes(&app).await;
    let admin = app.admin();
    let form = "accessRights: declaredAccessRights embargoUntil: declaredEmbargoUntil howToCite: declaredHowToCite";
    admin.run(&[r#"updateRecord(id: "until-march", patch: { howToCite: "Cite me" })"#]).await;
    let read = async |kind: &str, id: &str| {
        admin.get(&format!(r#"{{ {kind}(id: "{id}") {{ {form} }} }}"#)).await
    };
    assert_eq!(
        [read("record", "silent").await, read("record", "until-march").await],
        [
            json!({ "accessRights": null, "embargoUntil": null, "howToCite": null }),
            json!({ "accessRights": "EMBARGOED", "embargoUntil": "2090-03-01", "howToCite": "Cite me" })
        ]
    );
    let before = app.dump().await;
    for (kind, id, _) in EXPECTED {
        let name = format!("{}{}", kind[..1].to_uppercase(), &kind[1..]);
        let save = format!(
            r#"mutation($patch: {name}Patch!) {{ update{name}(id: "{id}", patch: $patch) {{ id }} }}"#
        );
        admin.data(&save, json!({ "patch": read(kind, id).await })).await;
    }
    assert!(before == app.dump().await);
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn an_embargo_on_the_records_of_0803_withholds_all_their_files() {
    let app = imported("dasch-v2").await;
    let public = app.anonymous();
    let source = read_json(&corpus("data/dasch-v2/records/0803-records.json"));
    let filed =
        Vec::from_iter(items(&source).iter().filter(|record| record["file"]["url"].is_string()));
    let (id, address) =
        (filed[0]["id"].as_str().unwrap(), filed[0]["file"]["url"].as_str().unwrap());
    let path = id.replace('/', "%2F");
    let doors = async || {
        let query = "{ records(first: 1000) { nodes { file { url } } } }";
        let records = public.get(query).await["nodes"].take();
        let count =
            items(&records).iter().filter(|record| record["file"]["url"].is_string()).count();
        let history =
            format!(r#"{{ record(id: "{id}") {{ versions {{ nodes {{ snapshot }} }} }} }}"#);
        let mut texts = vec![public.get(&history).await.to_string()];
        for door in [
            "/e/ID",
            "/export/schema-org/ID",
            "/export/dasch-v2/ID",
            "/export/jsonl/ID",
            "/export/csv/0803-records",
            "/export/dasch/0803",
        ] {
            let (status, body) = public.fetch(&door.replace("ID", &path)).await;
            assert_eq!(status, 200, "{door}: {body}");
            texts.push(body);
        }
        (count, texts.iter().filter(|text| text.contains(address)).count())
    };
    assert_eq!((filed.len(), doors().await), (976, (976, 7)));

    app.admin().run(&[r#"updateDataset(id: "0803-records", patch: { accessRights: EMBARGOED, embargoUntil: "2090-06-01" })"#]).await;
    assert_eq!(doors().await, (0, 0));
    let embargoed = "{ records(first: 1, filter: { accessRights: EMBARGOED }) { totalCount nodes { declaredAccessRights } } }";
    let found = public.get(embargoed).await;
    assert_eq!(
        (&found["totalCount"], column(&found["nodes"], "declaredAccessRights")),
        (&json!(1000), vec!["OPEN".to_owned()])
    );
    assert_mentions(&public.fetch(&format!("/e/{path}")).await.1, &["Under embargo", "2090-06-01"]);

    app.set_clock("2090-06-01T00:00:00Z");
    assert_eq!((doors().await, &public.get(embargoed).await["totalCount"]), ((976, 7), &json!(0)));
}
