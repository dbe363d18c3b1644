//! Makes random edits, and after each compares every roll-up with one worked out from scratch.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, column, items},
    builders::{CC_BY, CC0, collection, dasch_file, record, umbrella, v1_file, with},
};

const PROJECTS: [&str; 3] = ["0A01", "0B02", "0C03"];
const CONTAINERS: [(&str, &str); 4] = [
    ("umbrellaProjects", "UmbrellaProject"),
    ("projects", "Project"),
    ("datasets", "Dataset"),
    ("collections", "Collection"),
];

/// An entity's own values and what it directly contains. None of this is read from a roll-up's counts.
struct Node {
    kind: &'static str,
    is_active: bool,
    is_embargoed: bool,
    values: Value,
    contents: Vec<String>,
}

type Graph = BTreeMap<String, Node>;

fn rollup_fields(source: &str) -> String {
    format!(
        "licenses(source: {source}) {{ uri date recordCount }} copyright(source: {source}) typeOfData(source: {source})
         attributions(source: {source}) {{ name roles }} languages(source: {source}) {{ text }}"
    )
}

async fn read_graph(admin: &Client<'_>) -> Graph {
    let (own, list) = (rollup_fields("DECLARED"), "(first: 1000) { nodes { id } }");
    let query = format!(
        "{{ umbrellaProjects(first: 1000) {{ nodes {{ id version lifecycle {own} a: projects{list} b: collections{list} }} }}
            projects(first: 1000) {{ nodes {{ id version lifecycle {own} a: datasets{list} b: collections{list} }} }}
            datasets(first: 1000) {{ nodes {{ id version lifecycle {own} project {{ accessRights }} a: records{list} }} }}
            collections(first: 1000) {{ nodes {{ id version lifecycle {own} project {{ accessRights }} a: members{list} }} }}
            records(first: 1000) {{ nodes {{ id version lifecycle project {{ accessRights }}
              licenses: license {{ uri date }} copyright typeOfData attributions {{ name roles }} }} }} }}"
    );
    let data = admin.data(&query, json!({})).await;
    let mut graph = Graph::new();
    for (list, kind) in CONTAINERS.into_iter().chain([("records", "Record")]) {
        for node in items(&data[list]["nodes"]) {
            let contents = ["a", "b"]
                .into_iter()
                .filter_map(|key| node.get(key))
                .flat_map(|list| column(&list["nodes"], "id"))
                .collect();
            let (is_active, is_embargoed) =
                (node["lifecycle"] == "ACTIVE", node["project"]["accessRights"] == "EMBARGOED");
            graph.insert(
                node["id"].as_str().unwrap().to_owned(),
                Node { kind, is_active, is_embargoed, values: node.clone(), contents },
            );
        }
    }
    graph
}

/// One line for each value, in a form that does not depend on the order of ties.
#[derive(Debug, Default, PartialEq)]
struct Summary {
    licenses: BTreeMap<String, (String, i64)>,
    others: BTreeSet<String>,
}

impl Summary {
    fn add(&mut self, values: &Value, records: impl Fn(&Value) -> i64) {
        let each = |key: &str| {
            values[key].as_array().cloned().unwrap_or_else(|| {
                [values[key].clone()].into_iter().filter(|one| !one.is_null()).collect()
            })
        };
        for license in each("licenses") {
            let date = license["date"].to_string();
            let (earliest, count) =
                self.licenses.entry(license["uri"].to_string()).or_insert((date.clone(), 0));
            (*earliest, *count) = (date.min(earliest.clone()), *count + records(&license));
        }
        for credit in each("attributions") {
            self.others.extend(
                items(&credit["roles"]).iter().map(|role| format!("{} as {role}", credit["name"])),
            );
        }
        for key in ["copyright", "typeOfData", "languages"] {
            self.others.extend(each(key).iter().map(|value| format!("{key} {value}")));
        }
    }
}

fn from_scratch(graph: &Graph, container: &str, with_declared: bool, is_public: bool) -> Summary {
    let (mut reached, mut waiting) = (BTreeSet::new(), vec![container]);
    while let Some(id) = waiting.pop() {
        let counts = |id: &&String| {
            graph.get(*id).is_some_and(|node| node.is_active && !(is_public && node.is_embargoed))
        };
        waiting.extend(
            graph[id]
                .contents
                .iter()
                .filter(counts)
                .map(String::as_str)
                .filter(|id| reached.insert(*id)),
        );
    }
    let mut summary = Summary::default();
    for id in reached.into_iter().chain(with_declared.then_some(container)) {
        summary.add(&graph[id].values, |_| i64::from(graph[id].kind == "Record"));
    }
    summary
}

async fn compare(client: &Client<'_>, graph: &Graph, is_public: bool, edit: &str) {
    for source in ["COMPUTED", "ALL"] {
        let lists = CONTAINERS.map(|(list, _)| {
            format!("{list}(first: 1000) {{ nodes {{ id {} }} }}", rollup_fields(source))
        });
        let data = client.data(&format!("{{ {} }}", lists.join(" ")), json!({})).await;
        for node in CONTAINERS.iter().flat_map(|(list, _)| items(&data[list]["nodes"])) {
            let mut shown = Summary::default();
            shown.add(node, |license| license["recordCount"].as_i64().unwrap());
            let id = node["id"].as_str().unwrap();
            assert_eq!(
                shown,
                from_scratch(graph, id, source == "ALL", is_public),
                "{source} of {id}, public: {is_public}, after {edit}"
            );
            let counts: Vec<_> = items(&node["licenses"])
                .iter()
                .map(|license| license["recordCount"].as_i64())
                .collect();
            assert!(source == "ALL" || counts.is_sorted_by(|a, b| a >= b), "{node}");
        }
    }
}

struct Editor<'a> {
    random: &'a mut Rng,
    graph: &'a Graph,
}

impl Editor<'_> {
    fn pick<'v>(&mut self, values: &[&'v str]) -> &'v str {
        values[self.random.usize(..values.len())]
    }

    fn id(&mut self, wanted: impl Fn(&Node) -> bool) -> String {
        let ids: Vec<_> =
            self.graph.iter().filter(|(_, node)| wanted(node)).map(|(id, _)| id).collect();
        format!("{:?}", self.random.choice(ids).map_or("none", String::as_str))
    }

    fn of(&mut self, kind: &str) -> String {
        self.id(|node| node.kind == kind)
    }

    fn values(&mut self, license_field: &str) -> String {
        format!(
            r#"{license_field}: {{ uri: "{}", date: "20{}-01-01" }}, copyright: "{}", typeOfData: "{}", attributions: {{ {}, roles: "{}" }}"#,
            self.pick(&[
                CC_BY,
                CC0,
                "http://creativecommons.org/licenses/by/4.0",
                "https://example.org/terms"
            ]),
            self.random.u8(10..14),
            self.pick(&["Ada", "Bo", "Cy", "Di"]),
            self.pick(&["Text", "Image", "Audio", "XML"]),
            self.pick(&[r#"agent: "ida""#, r#"name: "Bo""#, r#"name: "Cy""#]),
            self.pick(&["Author", "Editor", "Scribe"]),
        )
    }

    fn declared(&mut self) -> String {
        let values = format!(
            r#"{}, languages: {{ code: "{}" }}"#,
            self.values("licenses"),
            self.pick(&["de", "la", "rm"])
        );
        if self.random.bool() {
            values
        } else {
            "licenses: null, copyright: null, languages: null".to_owned()
        }
    }

    fn mutation(&mut self, step: usize) -> String {
        let publish = format!("publish: {}", self.random.usize(..4) > 0);
        let project = format!("{:?}", self.pick(&PROJECTS));
        let holder = self.id(|node| node.kind == "Collection" && !node.contents.is_empty());
        let member = self
            .graph
            .get(holder.trim_matches('"'))
            .and_then(|node| self.random.choice(&node.contents))
            .cloned()
            .unwrap_or_default();
        match self.random.usize(..25) {
            0..3 => format!(
                r#"createRecord(input: {{ id: "r{step}", dataset: {}, label: {{ lang: "en", value: "R" }}, {} }}, {publish})"#,
                self.of("Dataset"),
                self.values("license")
            ),
            3 => format!(
                r#"createDataset(input: {{ id: "d{step}", project: {project}, {} }}, {publish})"#,
                self.declared()
            ),
            4 => format!(
                r#"createCollection(input: {{ id: "c{step}", name: "C", {} }}, {publish})"#,
                self.declared()
            ),
            5 => format!(
                r#"createCollection(input: {{ id: "c{step}", name: "C", project: {project}, {} }}, {publish})"#,
                self.declared()
            ),
            6 => format!(
                "updateRecord(id: {}, patch: {{ {} }})",
                self.of("Record"),
                self.values("license")
            ),
            7 => format!("moveRecord(id: {}, dataset: {})", self.of("Record"), self.of("Dataset")),
            8 => {
                let (_, kind) = CONTAINERS[self.random.usize(..4)];
                format!("update{kind}(id: {}, patch: {{ {} }})", self.of(kind), self.declared())
            }
            9..12 => format!(
                "addMembers(collection: {}, members: {{ id: {} }})",
                self.of("Collection"),
                self.of("Record")
            ),
            12..14 => format!(
                "addMembers(collection: {}, members: {{ id: {} }})",
                self.of("Collection"),
                self.of("Collection")
            ),
            14 => format!(
                "addMembers(collection: {}, members: {{ id: {} }})",
                self.of("Collection"),
                self.id(|node| node.kind != "Record")
            ),
            15 => format!("removeMembers(collection: {holder}, members: {member:?})"),
            16 => format!("publish(id: {})", self.id(|node| !node.is_active)),
            17 => format!("delete(id: {}, cascade: true)", self.id(|node| !node.is_active)),
            18 => format!(
                "updateProject(id: {project}, patch: {{ accessRights: {} }})",
                self.pick(&["OPEN", "EMBARGOED"])
            ),
            19 => format!(
                "updateProject(id: {project}, patch: {{ umbrellaProject: {} }})",
                self.pick(&[r#""u1""#, r#""u2""#, "null"])
            ),
            20 => format!(
                "updateProject(id: {project}, patch: {{ collections: [{}] }})",
                self.of("Collection")
            ),
            21 => format!(
                r#"tombstone(id: {}, reason: "R", cascade: true)"#,
                self.id(|node| ["Record", "Collection"].contains(&node.kind))
            ),
            22 | 23 => format!(
                "revert(id: {}, version: {})",
                self.id(|node| node.values["version"] != 1),
                self.random.u8(1..3)
            ),
            _ => format!(
                "updateUmbrellaProject(id: {}, patch: {{ collections: [{}] }})",
                self.of("UmbrellaProject"),
                self.of("Collection")
            ),
        }
    }
}

async fn run(seed: u64) {
    // `dasch-v1` is lenient, so that few edits are refused. Each umbrella keeps a project that is absent.
    let app = TestApp::with(&PROJECTS.map(v1_file)).await;
    let umbrellas = ["u1", "u2"]
        .map(|id| json!({ "id": id, "name": id, "projects": [format!("{id}-absent")] }));
    app.import(&umbrellas, &[]).ok();
    let (admin, mut random, mut succeeded) = (app.admin(), Rng::with_seed(seed), BTreeSet::new());
    let mut graph = read_graph(&admin).await;
    for step in 0..160 {
        let edit = Editor { random: &mut random, graph: &graph }.mutation(step);
        let response = admin.send(&format!("mutation {{ {edit} {{ id }} }}"), json!({})).await;
        if let Some(errors) = response.get("errors") {
            let code = errors[0]["extensions"]["code"].as_str().unwrap();
            assert!(
                ["CONFLICT", "NOT_FOUND", "VALIDATION_FAILED"].contains(&code),
                "{edit}: {errors}"
            );
            continue;
        }
        succeeded.insert(edit.split('(').next().unwrap().to_owned());
        graph = read_graph(&admin).await;
        compare(&admin, &graph, false, &edit).await;
        compare(&app.anonymous(), &graph, true, &edit).await;
    }
    for kind in [
        "createRecord",
        "updateRecord",
        "moveRecord",
        "addMembers",
        "removeMembers",
        "publish",
        "delete",
        "updateProject",
        "tombstone",
        "revert",
    ] {
        assert!(succeeded.contains(kind), "seed {seed} never got to {kind}");
    }
    app.check();
}

#[tokio::test]
async fn random_edits_with_one_seed() {
    run(1).await;
}

#[tokio::test]
async fn random_edits_with_another_seed() {
    run(2).await;
}

#[tokio::test]
async fn imports_in_any_order() {
    let far = |license| with(record("far"), json!({ "license": license, "copyright": license }));
    let lister = |records| {
        let collections = json!([
            collection("top", json!({ "collections": ["inner"] })),
            collection("inner", json!({ "records": records }))
        ]);
        with(
            dasch_file("0A01", vec![record("near")]),
            json!({ "collections": collections, "umbrellaProject": umbrella("u", &["0A01", "0B02"]) }),
        )
    };
    let app = TestApp::new().await;
    for (step, file) in [
        lister(["near", "far"].as_slice()),
        dasch_file("0B02", vec![far(CC0)]),
        dasch_file("0B02", vec![far(CC_BY)]),
        lister(&["near"]),
    ]
    .into_iter()
    .enumerate()
    {
        app.import(&[file], &[]).ok();
        let graph = read_graph(&app.admin()).await;
        assert_eq!(
            from_scratch(&graph, "top", false, false)
                .licenses
                .values()
                .map(|(_, count)| count)
                .sum::<i64>(),
            [1, 2, 2, 1][step]
        );
        compare(&app.admin(), &graph, false, &format!("import {step}")).await;
        app.check();
    }
}
