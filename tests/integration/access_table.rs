//! Calls every query, mutation and route as every kind of caller. The schema and the router say
//! what there is, so a new field or route fails here until it has a row.

use std::{collections::BTreeSet, net::TcpListener, sync::LazyLock};

use axum::{body::Body, http::Request};
use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, column, items},
    builders::{collection, dasch_file, person, record, umbrella, url, with},
    desk_access::PAGES,
    proposals::propose,
    registry::facility,
    samples::export_formats,
    undo::last_batch,
    uploads::upload,
};

/// One letter for each of: anonymous, a reader of the project, its editor, another project's editor,
/// an admin. `+` is an answer, `-` none, `U` unauthenticated, `F` forbidden and `N` not found.
type Outcomes = &'static str;

const PUBLIC: Outcomes = "+++++";
const EMBARGOED: Outcomes = "-++-+";
const UNSEEN: Outcomes = "N++N+";
const DRAFT: Outcomes = "--+-+";
const ANY_EDITOR: Outcomes = "UF+++";
const OWN_EDITOR: Outcomes = "UF+F+";
const OWN_EDITOR_UNSEEN: Outcomes = "UF+N+";
const OWN_REVIEWER: Outcomes = "UF+-+";

/// The project `0A01` is under an embargo.
const QUERIES: &[(&str, Outcomes)] = &[
    (r#"entity(id: "draft") { id }"#, DRAFT),
    (r#"node(id: "draft") { id }"#, DRAFT),
    (r#"node(id: "r") { id }"#, EMBARGOED),
    (r#"node(id: "r~version~1") { id }"#, EMBARGOED),
    (r#"entityVersion(id: "r", version: 1) { id }"#, EMBARGOED),
    (r#"entityVersion(id: "draft", version: 1) { id }"#, DRAFT),
    (r#"umbrellaProject(id: "u") { id }"#, PUBLIC),
    (r#"project(id: "0A01") { id }"#, PUBLIC),
    (r#"projectByShortcode(shortcode: "0A01") { id }"#, PUBLIC),
    (r#"dataset(id: "0A01-d") { id }"#, EMBARGOED),
    (r#"collection(id: "c") { id }"#, EMBARGOED),
    (r#"collection(id: "c") { neighbors(of: "r") { current { memberId } } }"#, EMBARGOED),
    (r#"record(id: "r") { summary ancestors { id } permissions { canUpdate } }"#, EMBARGOED),
    (r#"record(id: "r", version: 1) { id }"#, EMBARGOED),
    (
        r#"record(id: "r") { declaredAccessRights declaredEmbargoUntil declaredHowToCite }"#,
        EMBARGOED,
    ),
    (
        r#"project(id: "0A01") { declaredAccessRights declaredEmbargoUntil declaredHowToCite }"#,
        PUBLIC,
    ),
    (r#"umbrellaProject(id: "u") { declaredHowToCite }"#, PUBLIC),
    (r#"organization(id: "ror:0cccccc33") { id }"#, "----+"),
    (r#"person(id: "ida") { id }"#, PUBLIC),
    (r#"organization(id: "org") { id }"#, PUBLIC),
    (r#"resolve(identifier: "10.1/r") { id }"#, EMBARGOED),
    (r#"suggest(text: "record", kind: RECORD) { id }"#, EMBARGOED),
    ("changes(filter: { kind: RECORD }) { nodes { entityId } }", EMBARGOED),
    (r#"search(text: "record") { nodes { id } }"#, EMBARGOED),
    (r#"_entities(representations: { __typename: "Record", id: "r" }) { __typename }"#, EMBARGOED),
    ("viewer { name }", "-++++"),
    ("_service { sdl }", PUBLIC),
    ("collectionFeatures { enforcesAccess }", PUBLIC),
    (r#"members(filter: { ids: "r" }) { nodes { id } }"#, EMBARGOED),
    (r#"memberships(filter: { ids: "r" }) { nodes { memberId } }"#, EMBARGOED),
    (r#"previewRule(rule: { type: EQUALS, key: "$.id", value: "r" }) { nodes { id } }"#, "UF+-+"),
    ("umbrellaProjects { nodes { id } }", PUBLIC),
    ("projects { nodes { id } }", PUBLIC),
    ("datasets { nodes { id } }", EMBARGOED),
    ("collections(filter: { lifecycle: DRAFT }) { nodes { id } }", DRAFT),
    ("records { nodes { id } }", EMBARGOED),
    ("persons { nodes { id } }", PUBLIC),
    ("organizations { nodes { id } }", PUBLIC),
    ("facilities { nodes { ror } }", PUBLIC),
    (r#"facility(ror: "0aaaaaa11") { ror }"#, PUBLIC),
    ("holdings { objectCount }", PUBLIC),
    ("profiles { name }", PUBLIC),
    (r#"requirements(kind: RECORD, of: "r") { requiredFields }"#, OWN_EDITOR_UNSEEN),
    (r#"record(id: "r") { asPatch }"#, EMBARGOED),
    (r#"records(filter: { text: "record" }) { nodes { id } }"#, EMBARGOED),
    (r#"fieldViolations(id: "draft") { message }"#, OWN_EDITOR_UNSEEN),
    ("tokens { name }", "UFFF+"),
    ("harvests { name runs { nodes { message } } }", "UFFF+"),
    (r#"doiStatus(id: "draft") { lacks }"#, "UF---"),
    (r#"validate(id: "r") { valid }"#, OWN_EDITOR_UNSEEN),
    (r#"validate(document: { collectionName: "C" }) { valid }"#, ANY_EDITOR),
    (r#"batches(filter: { author: "editor" }) { nodes { id } }"#, OWN_REVIEWER),
    (r#"batch(id: "$batch") { id }"#, OWN_REVIEWER),
    ("proposals { nodes { id } }", OWN_REVIEWER),
    ("jobs { nodes { id } }", "UF--+"),
    (r#"job(id: "$job") { report { changes { entityId } } }"#, "UF--+"),
    (
        r#"incompleteEntities(filter: { project: "0A01", profile: "dasch" }) { nodes { entity { id } } }"#,
        OWN_REVIEWER,
    ),
    ("duplicateAgents { totalCount }", ANY_EDITOR),
    ("unlinkedNames { nodes { name } }", OWN_REVIEWER),
    (r#"proposal(id: "$accepted") { edits { totalCount } violations { message } }"#, OWN_REVIEWER),
];

/// In an order in which each can succeed.
const MUTATIONS: &[(&str, Outcomes)] = &[
    (r#"undoBatch(id: "$batch")"#, OWN_EDITOR_UNSEEN),
    (
        r#"updateRecordsWhere(filter: { ids: "r2" }, patch: { attributions: { name: "N", roles: "R" } })"#,
        OWN_REVIEWER,
    ),
    (r#"cancelJob(id: "$job")"#, "UFNN+"),
    // This service has no DataCite account. `tests/python` tries the rights with one.
    (r#"registerDoi(id: "draft")"#, "UF!N!"),
    // Not even an admin has the files of another's job. `uploads.rs` tries the rights of an import.
    (r#"importFiles(filesOf: "$job")"#, "UFNN!"),
    (r#"linkName(name: "N", agent: "ida")"#, OWN_REVIEWER),
    (
        r#"propose(title: "T", edits: { updateRecord: { id: "r", patch: { size: "9" } } })"#,
        OWN_EDITOR_UNSEEN,
    ),
    (
        r#"amendProposal(id: "$rejected", edits: { updateRecord: { id: "r", patch: { size: "9" } } })"#,
        "UFFNF",
    ),
    (r#"returnProposal(id: "$rejected", comment: "C")"#, OWN_EDITOR_UNSEEN),
    (r#"rejectProposal(id: "$rejected", reason: "R")"#, OWN_EDITOR_UNSEEN),
    (r#"acceptProposal(id: "$accepted")"#, OWN_EDITOR_UNSEEN),
    (r#"withholdVersion(id: "r2", version: 1)"#, "UFFF+"),
    (r#"requireReview(project: "0A01", required: false)"#, "UFFF+"),
    ("createUmbrellaProject(input: {})", ANY_EDITOR),
    (r#"updateUmbrellaProject(id: "u", patch: { name: "U" })"#, OWN_EDITOR),
    ("createProject(input: {})", "UFFF+"),
    (r#"updateProject(id: "0A01", patch: { name: "P" })"#, OWN_EDITOR),
    (r#"createDataset(input: { project: "0A01" })"#, OWN_EDITOR),
    (r#"updateDataset(id: "0A01-d", patch: { title: "D" })"#, OWN_EDITOR_UNSEEN),
    ("createCollection(input: {})", ANY_EDITOR),
    (r#"updateCollection(id: "c", patch: { name: "C" })"#, OWN_EDITOR_UNSEEN),
    (r#"setCollectionOwner(id: "loose", project: "0A01")"#, "UFFF+"),
    (r#"createRecord(input: { dataset: "0A01-d" })"#, OWN_EDITOR_UNSEEN),
    (r#"createRecords(inputs: { dataset: "0A01-d" })"#, OWN_EDITOR_UNSEEN),
    (r#"updateRecord(id: "r", patch: { size: "1" })"#, OWN_EDITOR_UNSEEN),
    (r#"updateRecords(updates: { id: "r", patch: { size: "2" } })"#, OWN_EDITOR_UNSEEN),
    (r#"moveRecord(id: "r", dataset: "0A01-d")"#, OWN_EDITOR_UNSEEN),
    (r#"createPerson(input: { givenNames: "A", familyNames: "B" })"#, ANY_EDITOR),
    (r#"updatePerson(id: "ida", patch: { jobTitles: "J" })"#, OWN_EDITOR),
    (
        r#"createOrganization(input: { name: "O", url: { url: "https://example.org/" } })"#,
        ANY_EDITOR,
    ),
    (r#"updateOrganization(id: "org", patch: { name: "O" })"#, OWN_EDITOR),
    (r#"addMembers(collection: "c", members: { id: "r2" })"#, OWN_EDITOR_UNSEEN),
    (r#"moveMember(collection: "c", member: "r2", index: 0)"#, OWN_EDITOR_UNSEEN),
    (r#"reorderMembers(collection: "c", members: ["r", "r2"])"#, OWN_EDITOR_UNSEEN),
    (r#"updateMember(collection: "c", member: "r2", patch: { role: "R" })"#, OWN_EDITOR_UNSEEN),
    (r#"replaceMember(collection: "c", index: 1, member: { id: "r2" })"#, OWN_EDITOR_UNSEEN),
    (r#"freezeCollection(id: "c")"#, OWN_EDITOR_UNSEEN),
    (r#"removeMembers(collection: "c", members: "r2")"#, OWN_EDITOR_UNSEEN),
    (r#"revert(id: "0A01", version: 1)"#, OWN_EDITOR),
    (r#"publish(id: "r")"#, OWN_EDITOR_UNSEEN),
    (r#"delete(id: "draft")"#, OWN_EDITOR_UNSEEN),
    (r#"tombstone(id: "r2", reason: "R")"#, OWN_EDITOR_UNSEEN),
    (r#"mergeAgents(keep: "ida", duplicate: "twin")"#, OWN_EDITOR),
    (r#"erasePerson(id: "ida", reason: "R")"#, "UFFF+"),
    (r#"registerFacility(ror: "0bbbbbb22", organization: { name: "M" }, collection: {})"#, "UFFF+"),
    (r#"updateFacility(ror: "0aaaaaa11", collection: { name: "C" })"#, "UFFF+"),
    (r#"updateRegistry(patch: { license: "CC0" })"#, "UFFF+"),
    (r#"saveProfile(name: "own", schema: {}, kinds: RECORD)"#, "UFFF+"),
    (r#"deleteProfile(name: "own")"#, "UFFF+"),
    (r#"createToken(name: "new", role: READER)"#, "UFFF+"),
    (r#"revokeToken(name: "new")"#, "UFFF+"),
    (r#"addHarvest(name: "new", url: "$source", every: "never")"#, "UFFF+"),
    (r#"runHarvest(name: "new")"#, "UFFF+"),
    (r#"removeHarvest(name: "new")"#, "UFFF+"),
    (r#"registerDoisAutomatically(project: "0A01", enabled: false)"#, "UFFF+"),
    (r#"assignProfile(project: "0A01", profile: "basic")"#, "UFFF+"),
];

/// Under `/v1`, in an order in which each can succeed.
const OPERATIONS: &[(&str, &str, Outcomes)] = &[
    ("GET /features", "", PUBLIC),
    ("GET /openapi.json", "", PUBLIC),
    ("GET /collections?f_memberType=Text", "", EMBARGOED),
    ("GET /collections/{id}", "", UNSEEN),
    ("GET /collections/{id}/capabilities", "", UNSEEN),
    ("GET /collections/{id}/members", "", UNSEEN),
    ("GET /collections/{id}/members/{mid}", "", UNSEEN),
    ("GET /collections/{id}/members/{mid}/properties/{property}", "", UNSEEN),
    ("POST /collections/{id}/ops/findMatch", "{}", UNSEEN),
    ("POST /ops/findMatch", r#"{ "id": "r" }"#, EMBARGOED),
    ("GET /collections/{id}/ops/intersection/{otherId}", "", UNSEEN),
    ("GET /collections/{id}/ops/union/{otherId}", "", UNSEEN),
    ("GET /collections/{id}/ops/flatten", "", UNSEEN),
    ("GET /collections/{id}/ops/slice", "", UNSEEN),
    ("GET /collections/{id}/ops/totalSize", "", UNSEEN),
    ("GET /collections/{id}/ops/maxDepth", "", UNSEEN),
    ("GET /collections/{id}/ops/childCount", "", UNSEEN),
    ("GET /collections/{id}/ops/parents", "", "N--N-"),
    (
        "POST /collections",
        r#"{ "properties": { "ownership": "", "license": "", "modelType": "", "descriptionOntology": "" } }"#,
        ANY_EDITOR,
    ),
    ("PUT /collections/{id}", r#"{ "capabilities": { "maxLength": 9 } }"#, OWN_EDITOR_UNSEEN),
    ("POST /collections/{id}/members", r#"{ "id": "x", "location": "x" }"#, OWN_EDITOR_UNSEEN),
    ("PUT /collections/{id}/ops/replace/{index}", r#"{ "id": "r2" }"#, OWN_EDITOR_UNSEEN),
    ("PUT /collections/{id}/members/{mid}", r#"{ "location": "x" }"#, OWN_EDITOR_UNSEEN),
    ("PUT /collections/{id}/members/{mid}/properties/{property}", "Text", OWN_EDITOR_UNSEEN),
    ("DELETE /collections/{id}/members/{mid}/properties/{property}", "", OWN_EDITOR_UNSEEN),
    ("POST /collections/{id}/ops/freeze", "", OWN_EDITOR_UNSEEN),
    ("DELETE /collections/{id}/members/{mid}", "", OWN_EDITOR_UNSEEN),
    ("DELETE /collections/{id}", "", OWN_EDITOR_UNSEEN),
];

/// `+` where it has the embargoed record. Only exports look at a token.
const DOCUMENTS: &[(&str, Outcomes)] = &[
    ("/e/r", "NNNNN"),
    ("/search", "-----"),
    ("/oai?verb=ListRecords&metadataPrefix=oai_dc", "-----"),
    ("/export/dasch/0A01", EMBARGOED),
    ("/export/datacite/r", UNSEEN),
];

/// Subscriptions need a socket. `tests/clients` tries these as each caller.
const SUBSCRIPTIONS: &[&str] = &["changed", "proposalChanged"];

/// The status of a GET, which is the same for every caller.
const ROUTES: &[(&str, u16)] = &[
    ("/", 200),
    ("/search?q=record", 200),
    ("/e/{*id}", 404),
    ("/registry", 200),
    ("/sitemap.xml", 200),
    ("/robots.txt", 200),
    ("/style.css", 200),
    ("/export/{format}/{*id}", 404),
    ("/oai?verb=Identify", 200),
    ("/graphql?query={__typename}", 200),
    ("/graphiql", 200),
    ("/graphiql/page.css", 200),
    ("/graphiql/page.js", 200),
    ("/graphiql/console.js", 200),
    ("/graphiql/dom.js", 200),
    ("/graphiql/drafts.js", 200),
    ("/graphiql/operations.js", 200),
    ("/graphiql/requests.js", 200),
    ("/graphiql/schema.js", 200),
    ("/graphiql/settings.json", 200),
    ("/data.json", 200),
    ("/dcat-us-3.json", 200),
    ("/health/live", 200),
    ("/health/ready", 200),
    ("/metrics", 200),
    ("/v1/{*operation}", 404),
];

/// The URL of a port on loopback that the tests hold, and that never answers.
pub fn silent_source() -> String {
    static PORT: LazyLock<TcpListener> =
        LazyLock::new(|| TcpListener::bind("127.0.0.1:0").unwrap());
    format!("http://{}/", PORT.local_addr().unwrap())
}

pub async fn add_harvest(app: &TestApp, path: &str) {
    let url = silent_source() + path;
    app.admin()
        .mutate(&format!(r#"addHarvest(name: "feed", url: "{url}", every: "never") {{ name }}"#))
        .await;
}

pub async fn app() -> TestApp {
    let mut file =
        dasch_file("0A01", vec![with(record("r"), json!({ "pid": "10.1/r" })), record("r2")]);
    file["project"] = with(
        file["project"].take(),
        json!({ "permissions": "embargo", "contactPoint": "twin", "funders": ["org"] }),
    );
    let more = json!({
        "umbrellaProject": umbrella("u", &["0A01"]), "collections": [collection("c", json!({ "records": ["r"] }))],
        "persons": [person("ida"), person("twin")], "organizations": [{ "__id": "org", "name": "Org", "url": url("https://example.org/") }],
    });
    let app = TestApp::with(&[with(file, more), facility("0aaaaaa11", "Alder", 10)]).await;
    app.admin()
        .run(&[
            r#"createCollection(input: { id: "draft", project: "0A01" })"#,
            r#"createCollection(publish: true, input: { id: "loose", name: "L" })"#,
        ])
        .await;
    add_harvest(&app, "").await;
    app.admin()
        .mutate(r#"registerFacility(ror: "0cccccc33", organization: {}, collection: {}) { ror }"#)
        .await;
    app
}

/// Makes a batch, two proposals and a job, and returns what stands for their ids in the table.
pub async fn review_ids(app: &TestApp) -> [(&'static str, String); 5] {
    // The profile `dasch` wants an agent in each credit.
    app.admin().run(&[r#"assignProfile(project: "0A01", profile: "basic")"#]).await;
    let editor = app.client(app.token("editor", &["--role", "editor"]));
    editor.run(&[r#"updateRecord(id: "r2", patch: { size: "7", attributions: { name: "N", roles: "R" } })"#]).await;
    let contributor = app.user("contributor", &["0A01"]);
    let edit = r#"{ updateRecord: { id: "r", patch: { size: "8" } } }"#;
    let job = upload(&contributor, "t.csv", "id,size\nr,8\n", json!({ "dryRun": true })).await;
    [
        ("$source", silent_source()),
        ("$job", job["id"].as_str().unwrap().to_owned()),
        ("$batch", last_batch(&editor).await),
        ("$accepted", propose(&contributor, edit).await),
        ("$rejected", propose(&contributor, edit).await),
    ]
}

pub fn caller(app: &TestApp, index: usize) -> Client<'_> {
    match index {
        0 => app.anonymous(),
        1 => app.user("reader", &["0A01"]),
        2 => app.user("editor", &["0A01"]),
        3 => app.user("editor", &["0B02"]),
        _ => app.admin(),
    }
}

fn outcome(response: &Value) -> char {
    let answer = &response["data"]["it"];
    match response["errors"][0]["extensions"]["code"].as_str() {
        Some(code @ ("UNAUTHENTICATED" | "FORBIDDEN" | "NOT_FOUND")) => {
            code.chars().next().unwrap()
        }
        Some(_) => '!',
        None if answer.is_null()
            || [json!([]), json!([null])].contains(answer)
            || answer.get("nodes").is_some_and(|nodes| items(nodes).is_empty()) =>
        {
            '-'
        }
        None => '+',
    }
}

#[tokio::test]
async fn every_caller_gets_what_the_table_says() {
    for index in 0..5 {
        let app = app().await;
        let client = caller(&app, index);
        let ids = review_ids(&app).await;
        let queries =
            QUERIES.iter().map(|(field, outcomes)| (format!("{{ it: {field} }}"), outcomes));
        for (request, outcomes) in queries.chain(MUTATIONS.iter().map(|(field, outcomes)| {
            (format!("mutation {{ it: {field} {{ __typename }} }}"), outcomes)
        })) {
            let request = ids.iter().fold(request, |request, (name, id)| request.replace(name, id));
            let response = client.send(&request, json!({})).await;
            assert_eq!(
                Some(outcome(&response)),
                outcomes.chars().nth(index),
                "caller {index}: {request} gave {response}"
            );
        }
        for (path, outcomes) in DOCUMENTS {
            let outcome = match client.fetch(path).await {
                (200, body) if body.contains("Record r") => '+',
                (200, _) => '-',
                (404, _) => 'N',
                _ => '!',
            };
            assert_eq!(Some(outcome), outcomes.chars().nth(index), "caller {index}: {path}");
        }
        for (route, status) in ROUTES {
            let request: Request<Body> =
                client.request().method("GET").uri(*route).body(Body::empty()).unwrap();
            assert_eq!(app.http(request).await.0, *status, "caller {index}: {route}");
        }
    }
}

#[tokio::test]
async fn every_export_format_keeps_the_embargoed_record_from_those_who_may_not_see_it() {
    let app = app().await;
    let formats = export_formats(&app.anonymous()).await;
    for (index, outcome) in UNSEEN.chars().enumerate() {
        let (client, may_see) = (caller(&app, index), outcome == '+');
        for format in &formats {
            let (status, _) = client.fetch(&format!("/export/{format}/r")).await;
            assert_eq!(status != 404, may_see, "caller {index}: {format} gave {status}");
            for container in ["u", "0A01", "0A01-d", "c"] {
                let (_, body) = client.fetch(&format!("/export/{format}/{container}")).await;
                assert!(may_see || !body.contains("Record r"), "caller {index}: {body}");
            }
        }
    }
}

#[tokio::test]
async fn every_caller_gets_what_the_table_says_over_rda() {
    for index in 0..5 {
        let app = app().await;
        let client = caller(&app, index);
        for (call, body, outcomes) in OPERATIONS {
            let values = [
                ("{id}", "c"),
                ("{otherId}", "c"),
                ("{mid}", "r"),
                ("{property}", "description"),
                ("{index}", "1"),
            ];
            let call = values
                .iter()
                .fold(call.to_string(), |call, (name, value)| call.replace(name, value));
            let (status, answer) = client.raw(&call, body.to_string()).await;
            let outcome = match status {
                200 if answer["contents"] == json!([]) => '-',
                200 | 201 => '+',
                401 => 'U',
                403 => 'F',
                404 => 'N',
                _ => '!',
            };
            assert_eq!(
                Some(outcome),
                outcomes.chars().nth(index),
                "caller {index}: {call} gave {answer}"
            );
        }
    }
}

#[tokio::test]
async fn the_table_has_every_field_and_route() {
    let app = TestApp::new().await;
    let roots = app.anonymous().get("{ __schema { queryType { fields(includeDeprecated: true) { name } } mutationType { fields(includeDeprecated: true) { name } } subscriptionType { fields(includeDeprecated: true) { name } } } }").await;
    let name = |call: &&str| call.split(['(', ' ', '?']).next().unwrap().to_owned();
    let calls = |table: &[(&'static str, Outcomes)]| {
        table.iter().map(|(call, _)| *call).collect::<Vec<_>>()
    };
    for (root, calls) in [
        ("queryType", calls(QUERIES)),
        ("mutationType", calls(MUTATIONS)),
        ("subscriptionType", SUBSCRIPTIONS.to_vec()),
    ] {
        assert_eq!(
            BTreeSet::from_iter(column(&roots[root]["fields"], "name")),
            calls.iter().map(name).collect()
        );
    }
    let paths = app.anonymous().read("/openapi.json").await["paths"].take();
    let operations = paths.as_object().unwrap().iter().flat_map(|(path, methods)| {
        methods
            .as_object()
            .unwrap()
            .keys()
            .map(move |method| format!("{} {path}", method.to_uppercase()))
    });
    assert_eq!(
        operations.collect::<BTreeSet<_>>(),
        OPERATIONS.iter().map(|(call, ..)| call.split('?').next().unwrap().to_owned()).collect()
    );
    // axum lists a router's paths only in its debug output.
    let described = format!("{:?}", app.service.router());
    let paths = described
        .split('"')
        .filter(|text| text.starts_with('/') && !text.contains("__private__"))
        .map(str::to_owned);
    assert_eq!(
        paths.collect::<BTreeSet<_>>(),
        ROUTES
            .iter()
            .map(|(route, _)| route)
            .chain(PAGES.iter().map(|(route, ..)| route))
            .map(name)
            .collect()
    );
}
