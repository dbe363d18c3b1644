//! Plants a marker wherever the public may not look, and looks everywhere that it can.

use serde_json::{Value, json};

use crate::{
    access_table::add_harvest,
    app::{Client, TestApp, assert_mentions, assert_same_json, column, items},
    builders::{collection, dasch_file, dataset, record, umbrella, url, with},
    catalogs::{data_json, livewire, livewire_dataset},
    dcat_us_3::{catalog, entry},
    desk_access::Browser,
    export::whole_model,
    oai::between,
    registry::facility,
    rest::open_collection,
    samples::export_formats,
    uploads::upload,
};

const MARKER: &str = "xyzzy";

/// Every field of every entity, each list's members, all history, the feed, and probes for the marker.
async fn look_everywhere(client: &Client<'_>) -> Value {
    let past = "versions { totalCount nodes { version author diff snapshot entity { name extras ... on Record { file { url } declaredAccessRights declaredEmbargoUntil declaredHowToCite }
        ... on Dataset { distribution { url } distributions { accessUrl downloadUrl } } ... on Collection { members { nodes { id entity { name } } } } }
        entityVersion { id name extras asPatch ... on Record { file { url } } ... on Collection { memberships { nodes { memberId entity { id name } } } } } } }";
    let lists = [
        "umbrellaProjects",
        "projects",
        "datasets",
        "collections",
        "records",
        "persons",
        "organizations",
    ];
    let all = lists.map(|list| {
        format!("{list}(first: 1000) {{ totalCount nodes {{ id version updatedAt asPatch {past} }} }}
                 withdrawn_{list}: {list}(filter: {{ lifecycle: TOMBSTONE }}) {{ nodes {{ id {past} }} }}
                 named_{list}: {list}(filter: {{ nameContains: \"{MARKER}\" }}) {{ totalCount }}")
    });
    let probes = ["draft", "record", "dataset", "collection", "withdrawn", "private"].map(|name| {
        format!(r#"id_{name}: entity(id: "{MARKER}-{name}") {{ id }} past_{name}: entity(id: "{MARKER}-{name}", version: 1) {{ id }}
            pid_{name}: resolve(identifier: "10.1/{MARKER}-{name}") {{ id }} in_{name}: records(filter: {{ collection: "{MARKER}-{name}" }}) {{ totalCount }}
            key_{name}: _entities(representations: {{ __typename: "Entity", id: "{MARKER}-{name}" }}) {{ ... on Entity {{ id }} }}
            pasted_{name}: search(text: "doi:10.1/{MARKER}-{name}") {{ totalCount }}
            within_{name}: search(text: "", filter: {{ collection: "{MARKER}-{name}" }}) {{ totalCount }}
            node_{name}: node(id: "{MARKER}-{name}") {{ id }} past_node_{name}: node(id: "{MARKER}-{name}~version~1") {{ id }}
            version_{name}: entityVersion(id: "{MARKER}-{name}", version: 1) {{ id }}
            beside_{name}: collection(id: "loose") {{ neighbors(of: "{MARKER}-{name}") {{ current {{ index }} }} }}
            feed_{name}: changes(filter: {{ collection: "{MARKER}-{name}" }}) {{ nodes {{ entityId }} }}"#)
    });
    let searches = [("marked", MARKER), ("all", ""), ("ranked", "record"), ("linked", "example")].map(|(name, text)| {
        format!(r#"search_{name}: search(text: "{text}", first: 1000) {{ totalCount edges {{ cursor node {{ id }} snippet {{ text }} }}
            facets {{ field values {{ value label count }} }} }}
            suggest_{name}: suggest(text: "{text}", first: 1000) {{ id name }}"#)
    });
    let query = format!(
        r#"{{ {} {} {} typed: umbrellaProjects(filter: {{ typeOfData: "Video" }}) {{ totalCount }}
           worded: records(filter: {{ text: "{MARKER}" }}) {{ totalCount }}
        placed: records(filter: {{ place: "{MARKER}" }}) {{ totalCount }} numbered: records(filter: {{ identifier: "{MARKER}" }}) {{ totalCount }}
           boxed: search(text: "", filter: {{ boundingBox: {{ west: 0, south: 0, east: 2, north: 2 }} }}) {{ totalCount }}
           dated: search(text: "", filter: {{ dateFrom: "1070", dateUntil: "1070" }}) {{ totalCount }}
           facilities {{ totalCount nodes {{ ror objectCount collection {{ name }} }} }} holdings {{ objectCount byDiscipline {{ value count }} byCountry {{ value count }} }}
           persons_in: persons {{ nodes {{ attributions {{ nodes {{ roles entity {{ id }} }} }} projects {{ nodes {{ id }} }} }} }}
           everywhere: members(first: 1000) {{ totalCount nodes {{ id role location description collection {{ id }} }} }}
           memberships(first: 1000) {{ totalCount nodes {{ memberId role location description entity {{ id }} collection {{ id }} }} }}
           once_a_draft: node(id: "loose~version~1") {{ ... on Entity {{ name }} }}
           nested: collections {{ nodes {{ flattenedMemberships {{ nodes {{ memberId }} }} expandedMemberships(depth: 9) {{ nodes {{ memberId role }} }} }} }}
           deep: collections {{ nodes {{ flatten {{ totalCount nodes {{ id }} }} expand(depth: 9) {{ nodes {{ id }} }} members {{ nodes {{ id role }} }} records(recursive: true) {{ nodes {{ id }} }} }} }}
           changes(first: 1000) {{ pageInfo {{ endCursor }} nodes {{ action entityId version entity {{ name }} }} }} }}"#,
        all.join(" "),
        probes.join(" "),
        searches.join(" ")
    );
    let mut rda = vec![
        client.read("/collections").await,
        client.rest("POST /ops/findMatch", json!({})).await,
    ];
    for id in column(&rda[0]["contents"], "id") {
        for path in [
            "members?expandDepth=9",
            "ops/flatten",
            "ops/totalSize",
            "ops/maxDepth",
            "ops/parents",
            "ops/union/public",
        ] {
            rda.push(client.read(&format!("/collections/{id}/{path}")).await);
        }
    }
    rda.push(client.read("/collections?f_memberType=Video").await);
    json!({ "documents": Box::pin(read_all_documents(client)).await, "model": whole_model(client).await, "rest": client.data(&query, json!({})).await, "rda": rda, "dcat": data_json(client).await })
}

/// The pages, the sitemap, all that a harvester gets, and each entity in each format.
async fn read_all_documents(client: &Client<'_>) -> Value {
    let sitemap = client.fetch("/sitemap.xml").await.1;
    let ids = between(&sitemap, "/e/", "</loc>");
    let formats = export_formats(client).await;
    let mut paths = Vec::from(
        [
            "/",
            "/search",
            "/search?q=record",
            "/registry",
            "/sitemap.xml",
            "/oai?verb=ListSets",
            "/dcat-us-3.json",
        ]
        .map(str::to_owned),
    );
    paths.extend(
        ["oai_dc", "oai_datacite"]
            .map(|prefix| format!("/oai?verb=ListRecords&metadataPrefix={prefix}")),
    );
    paths.extend(ids.iter().flat_map(|id| {
        formats
            .iter()
            .map(move |format| format!("/export/{format}/{id}"))
            .chain([format!("/e/{id}")])
    }));
    let mut all = json!({});
    for path in paths {
        let (status, body) = client.fetch(&path).await;
        assert!(status < 500, "{path}");
        let date = between(&body, "<responseDate>", "<").pop().unwrap_or("no date").to_owned();
        all[path] = body.replace(&format!("<responseDate>{date}"), "").into();
    }
    all
}

/// A format that refused every entity of the catalog would pass without having been tested.
async fn assert_every_format_is_exercised(client: &Client<'_>) {
    let sitemap = client.fetch("/sitemap.xml").await.1;
    'formats: for format in export_formats(client).await {
        for id in between(&sitemap, "/e/", "</loc>") {
            if client.fetch(&format!("/export/{format}/{id}")).await.0 == 200 {
                continue 'formats;
            }
        }
        panic!("nothing here can be exported as {format}: add an entity that can");
    }
}

#[track_caller]
fn assert_unmarked(seen: &Value) {
    let text = seen.to_string();
    assert_eq!(text.find(MARKER).map(|at| &text[at.saturating_sub(300)..at + 30]), None);
}

fn marked(name: &str) -> String {
    format!(
        r#"id: "{MARKER}-{name}", pid: "10.1/{MARKER}-{name}", copyright: "{MARKER}", typeOfData: "Video", extras: {{ note: "{MARKER}" }},
           dating: {{ text: "{MARKER}", edtf: "1066/1087" }}, places: {{ name: "{MARKER}", latitude: 1, longitude: 1 }},
           attributions: {{ agent: "quiet", roles: "{MARKER}" }}"#
    )
}

fn marked_record(name: &str, dataset: &str, publish: bool) -> String {
    format!(
        r#"createRecord(publish: {publish}, input: {{ {}, dataset: "{dataset}", label: {{ lang: "en", value: "{MARKER}" }}, accessRights: OPEN,
           identifiers: {{ value: "{MARKER}" }}, languages: {{ code: "la" }}, rightsStatement: {{ text: "{MARKER}" }},
           publisher: "P", license: {{ uri: "https://example.org/{MARKER}", date: "1900-01-01" }} }})"#,
        marked(name)
    )
}

#[tokio::test]
async fn the_public_finds_nothing_that_is_hidden_or_withheld() {
    let link = format!("https://example.org/{MARKER}");
    let filed = |id, rights| {
        with(record(id), json!({ "rights": rights, "file": { "url": link, "mirror": link } }))
    };
    let mut open = dasch_file(
        "0A01",
        vec![
            record("r"),
            filed("closed", "restricted"),
            filed("later-closed", "open"),
            filed("later-open", "restricted"),
        ],
    );
    let covered = with(filed("covered", "open"), json!({ "dataset": "later-embargoed" }));
    open["records"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|one| one["dataset"] = json!("0A01-d"));
    open["records"].as_array_mut().unwrap().push(covered);
    open["datasets"].as_array_mut().unwrap().push(dataset("later-embargoed"));
    open["datasets"][0] = with(
        open["datasets"][0].take(),
        json!({ "rights": "restricted", "distribution": url(&link) }),
    );
    let quiet =
        json!({ "__id": "quiet", "__type": "Person", "givenNames": ["Q"], "familyNames": ["Q"] });
    open["persons"].as_array_mut().unwrap().push(quiet);
    let mut embargoed = dasch_file("0B02", vec![record("h"), record("stays")]);
    embargoed["project"]["permissions"] = json!("embargo");
    let lists = json!({ "collections": [collection("public", json!({ "records": ["r"] }))], "umbrellaProject": umbrella("u", &["0A01", "0B02"]) });
    let app = TestApp::with(&[with(open, lists), embargoed]).await;
    let (admin, outsiders) = (app.admin(), [app.anonymous(), app.user("editor", &["elsewhere"])]);

    // What was once in a draft, under the embargo or behind a restriction must stay there.
    admin.run(&[
        r#"updateRecord(id: "later-closed", patch: { accessRights: METADATA_ONLY })"#,
        r#"updateDataset(id: "later-embargoed", patch: { accessRights: EMBARGOED })"#,
        r#"updateRecord(id: "later-open", patch: { accessRights: OPEN, file: null, extras: null })"#,
        &format!(r#"createCollection(input: {{ id: "loose", name: "{MARKER}" }})"#),
        r#"updateCollection(id: "loose", patch: { name: "Loose" })"#,
        r#"publish(id: "loose")"#,
        r#"createCollection(publish: true, input: { id: "videos", name: "V", rule: { type: EQUALS, key: "$.typeOfData", value: "video" } })"#,
        &format!(r#"updateRecord(id: "h", patch: {{ size: "{MARKER}" }})"#),
        r#"updateRecord(id: "h", patch: { size: null })"#,
        r#"moveRecord(id: "h", dataset: "0A01-d")"#,
    ]).await;
    let before = look_everywhere(&outsiders[0]).await;
    assert_unmarked(&before);
    assert_every_format_is_exercised(&outsiders[0]).await;

    let container = |name| {
        format!(
            r#"{}, project: "0B02", licenses: {{ uri: "{link}", date: "1900-01-01" }}, languages: {{ code: "la" }}"#,
            marked(name)
        )
    };
    admin.run(&[
        &marked_record("draft", "0A01-d", false),
        &format!(r#"createDataset(publish: true, input: {{ {}, title: "{MARKER}" }})"#, container("dataset")),
        &marked_record("record", &format!("{MARKER}-dataset"), true),
        &format!(r#"createCollection(publish: true, input: {{ {}, name: "{MARKER}", hasAccessRestrictions: true, members: [{{ id: "{MARKER}", location: "x" }}, {{ id: "closed" }}, {{ id: "public" }}] }})"#, marked("private")),
        &marked_record("withdrawn", "0B02-d", true),
        &format!(r#"tombstone(id: "{MARKER}-withdrawn", reason: "{MARKER}")"#),
        &format!(r#"propose(title: "{MARKER}", edits: [{{ updateRecord: {{ id: "r", patch: {{ size: "{MARKER}" }} }} }}, {{ createPerson: {{ input: {{ givenNames: "{MARKER}", familyNames: "P" }} }} }}])"#),
        &format!(r#"createCollection(publish: true, input: {{ {}, name: "{MARKER}", members: {{ id: "r" }}, description: {{ url: {{ url: "{link}" }} }} }})"#, container("collection")),
    ]).await;
    add_harvest(&app, MARKER).await;
    for outsider in &outsiders {
        assert_same_json(&look_everywhere(outsider).await, &before, "");
    }

    // A collection's version counts hidden members. Nothing else of it may move.
    let add = format!(
        r#"addMembers(collection: "loose", members: [{}])"#,
        ["draft", "record", "dataset", "collection", "private"]
            .map(|name| format!(r#"{{ id: "{MARKER}-{name}", role: "{MARKER}" }}"#))
            .join(" ")
    );
    admin
        .run(&[&add, &format!(r#"removeMembers(collection: "loose", members: "{MARKER}-record")"#)])
        .await;
    for outsider in &outsiders {
        let after = look_everywhere(outsider).await;
        assert_unmarked(&after);
        assert_same_json(&after["model"], &before["model"], "");
    }
    let ids = ["0A01", "0B02", "0A01-d", "closed", "later-open", "h", "loose", "videos"];
    for client in [&outsiders[1], &app.user("contributor", &["elsewhere"])] {
        assert_unmarked(&Browser::of(client).await.read_all(&ids).await);
    }
    assert!(Browser::of(&admin).await.send("/desk/members?id=loose", "").await.1.contains(MARKER));

    let inside = look_everywhere(&admin).await;
    assert_eq!(inside["rest"]["search_marked"]["totalCount"], 5);
    assert!(inside["rest"]["key_draft"][0].is_object());
    assert!(
        items(&inside["rest"]["records"]["nodes"])
            .iter()
            .filter(|record| record.to_string().contains(MARKER))
            .count()
            >= 6
    );
}

#[tokio::test]
async fn the_columns_of_a_table_give_away_no_link_no_address_and_nothing_hidden() {
    let mut embargoed = dasch_file("0B02", vec![record("h")]);
    embargoed["project"]["permissions"] = json!("embargo");
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r")]), embargoed]).await;
    let (link, path) = (format!("https://example.org/the {MARKER}"), format!("scans/{MARKER}.tif"));
    let table = format!(
        "id,label,dataset,accessRights,file.url,extras.Copy,extras.Download URL,extras.Mirror,extras.Bin\n\
         closed,Closed,0A01-d,restricted,{path},{path},{link},{link},walnut\n\
         hidden,Hidden,0B02-d,open,,,,,{MARKER}\n\
         gone,Gone,0A01-d,open,,,,,hazel\n"
    );
    app.fonds(&["import", app.write("rows.csv", table)]).ok();
    let repeats = format!(
        r#"places: {{ name: "{path}" }}, identifiers: {{ value: "{link}" }}, dating: {{ text: "{path}" }}"#
    );
    app.admin()
        .run(&[
            &format!(r#"updateRecord(id: "closed", patch: {{ {repeats} }})"#),
            r#"tombstone(id: "gone", reason: "Lost")"#,
        ])
        .await;
    let seen = look_everywhere(&app.anonymous()).await;
    assert_unmarked(&seen);
    assert_eq!(seen["rest"]["search_marked"]["totalCount"], 0);
    assert_mentions(seen["documents"]["/e/closed"].as_str().unwrap(), &["walnut"]);
    assert!(!app.anonymous().fetch("/e/gone").await.1.contains("hazel"));

    // The index is the same for all callers, and `--hide-emails` may be set at any time.
    let addresses = r#"extras: { Donor: "Ida Roth <ida@larch.example>", staffEmail: "maple" }"#;
    app.admin().run(&[&format!(r#"updateRecord(id: "r", patch: {{ {addresses} }})"#)]).await;
    for (text, expected) in [
        (MARKER, "hidden"),
        ("walnut", "closed"),
        ("hazel", ""),
        ("roth", "r"),
        ("larch", ""),
        ("maple", ""),
    ] {
        let found = app.admin().ids(&[&format!(r#"search(text: "{text}")"#)]).await;
        assert_eq!(found.join(" "), expected, "{text}");
    }
}

#[tokio::test]
async fn the_public_finds_nothing_of_an_undone_import_or_a_withheld_version() {
    let lists = json!({ "collections": [collection("public", json!({ "records": ["r"] }))] });
    let app = TestApp::with(&[with(dasch_file("0A01", vec![record("r")]), lists)]).await;
    let table =
        format!("id,label,dataset,creator,extras.Bin\nwrong,{MARKER},0A01-d,{MARKER},{MARKER}\n");
    let imported = app
        .fonds(&["import", "--json", "--note", MARKER, app.write("rows.csv", table)])
        .ok()
        .json();
    app.admin()
        .run(&[
            &format!(r#"updateRecord(id: "r", patch: {{ size: "{MARKER}" }})"#),
            r#"updateRecord(id: "r", patch: { size: "1" })"#,
        ])
        .await;
    assert!(look_everywhere(&app.anonymous()).await.to_string().contains(MARKER));

    app.fonds(&["undo", imported["batch"].as_str().unwrap()]).ok();
    app.admin().run(&[r#"withholdVersion(id: "r", version: 2)"#]).await;
    let elsewhere = app.user("editor", &["elsewhere"]);
    for outsider in [&app.anonymous(), &elsewhere] {
        let seen = look_everywhere(outsider).await;
        assert_unmarked(&seen);
        assert_eq!(seen["rest"]["search_marked"]["totalCount"], 0);
        assert!(!outsider.fetch("/e/wrong").await.1.contains(MARKER));
    }
    assert_eq!(elsewhere.get("{ batches { totalCount } }").await["totalCount"], 0);
}

#[tokio::test]
async fn the_public_finds_nothing_that_livewire_restricts() {
    let restricted = |id, changes| {
        let mut dataset = with(livewire_dataset(id), changes);
        dataset["distribution"][0] = with(
            dataset["distribution"][0].take(),
            json!({ "accessURL": MARKER, "mirror": MARKER }),
        );
        dataset
    };
    let mut datasets = vec![
        restricted("closed", json!({ "accessRestriction": "project" })),
        restricted("roles", json!({})),
    ];
    datasets[1]["distribution"][0]["accessRole"] = json!(["api"]);
    let lists = json!({ "collections": [collection("public", json!({ "records": ["r"] }))], "umbrellaProject": umbrella("u", &["0A01", MARKER]) });
    let app = TestApp::with(&[
        with(dasch_file("0A01", vec![record("r")]), lists),
        livewire("open", datasets),
    ])
    .await;
    let before = look_everywhere(&app.anonymous()).await;
    assert_unmarked(&before);

    let secret = json!({
        "title": MARKER, "keyword": [MARKER], "license": format!("https://example.org/{MARKER}"),
        "contactPoint": [{ "fn": MARKER }, { "fn": "Ida Roth", "hasEmail": "mailto:ida@example.org" }],
        "publisher": { "name": MARKER, "subOrganizationOf": { "name": MARKER, "subOrganizationOf": { "name": "U.S. Government" } } },
    });
    let hidden = with(
        livewire(MARKER, vec![with(livewire_dataset("a"), secret)]),
        json!({ "title": MARKER, "accessLevel": "non-public" }),
    );
    app.import(&[hidden], &[]).ok();
    app.admin()
        .run(&[&format!(r#"updateProject(id: "{MARKER}", patch: {{ copyright: "{MARKER}" }})"#)])
        .await;
    for outsider in [app.anonymous(), app.user("editor", &["elsewhere"])] {
        assert_same_json(&look_everywhere(&outsider).await, &before, "");
    }
    assert_eq!(look_everywhere(&app.admin()).await["rest"]["search_marked"]["totalCount"], 5);
}

#[tokio::test]
async fn the_public_finds_no_link_that_dcat_us_3_has_for_what_is_restricted() {
    let link = |name| format!("https://example.org/{MARKER}/{name}");
    let distribution = json!([{ "downloadURL": link("file"), "accessService": [{ "endpointURL": [link("query")] }] }]);
    let closed = entry(
        "closed",
        json!({ "distribution": distribution, "sample": [{ "downloadURL": link("sample") }] }),
    );
    let series = json!([{ "title": "S", "description": "D", "seriesMember": [closed] }]);
    let secret = json!([{ "@id": "urn:secret", "title": MARKER, "description": "D" }]);
    let file = catalog(json!({
        "dataset": [entry("a", json!({ "previousVersion": closed, "inSeries": series })), entry("b", json!({ "inSeries": secret }))],
        "service": [
            entry("api", json!({ "endpointURL": [link("api")], "endpointDescription": [link("help")] })),
            entry("open", json!({ "endpointURL": ["https://example.org/"], "servesDataset": [closed] })),
        ],
        "catalog": [{ "title": "Inner", "dataset": [closed] }],
    }));
    let app = TestApp::with(&[file]).await;
    app.admin()
        .run(&[
            r#"createCollection(publish: true, input: { id: "public", name: "P" })"#,
            r#"updateDataset(id: "c/closed", patch: { accessRights: RESTRICTED })"#,
            r#"updateDataset(id: "c/api", patch: { accessRights: RESTRICTED })"#,
            r#"updateCollection(id: "c/series/urn:secret", patch: { hasAccessRestrictions: true })"#,
        ])
        .await;
    assert_unmarked(&look_everywhere(&app.anonymous()).await);
    assert_mentions(&app.anonymous().fetch("/export/dcat-us-3/c").await.1, &["Title closed"]);
    assert_mentions(
        &app.admin().fetch("/export/dcat-us-3/c").await.1,
        &[&link("api"), &link("sample")],
    );
}

#[tokio::test]
async fn hidden_facilities_and_parts_count_for_nothing() {
    let mut uncounted = facility("0aaaaaa11", "Alder", 0);
    for key in ["MeasurementOrFacts", "ObjectClassification"] {
        uncounted["ObjectGroups"][0][key] = json!([]);
    }
    let app = TestApp::with(&[uncounted]).await;
    let counted = format!(
        r#"name: "{MARKER}", discipline: "{MARKER}", measurements: {{ type: "Object count", value: "7" }}"#
    );
    app.admin().run(&[
        r#"createCollection(publish: true, input: { id: "public", name: "P" })"#,
        &format!(r#"createCollection(input: {{ {counted}, parent: "ror:0aaaaaa11/collection" }})"#),
        &format!(r#"createCollection(publish: true, input: {{ {counted}, parent: "ror:0aaaaaa11/collection", hasAccessRestrictions: true }})"#),
    ]).await;
    app.admin().mutate(&format!(r#"registerFacility(ror: "0bbbbbb22", organization: {{ name: "{MARKER}", address: {{ street: "{MARKER}" }} }}, collection: {{ {counted} }}) {{ ror }}"#)).await;
    let seen = look_everywhere(&app.anonymous()).await;
    assert_unmarked(&seen);
    assert_eq!(
        [&seen["rest"]["holdings"]["objectCount"], &seen["rest"]["facilities"]["totalCount"]],
        [0, 1]
    );
    assert_eq!(app.admin().get("{ holdings { objectCount } }").await["objectCount"], 7);
}

#[tokio::test]
async fn what_is_hidden_answers_as_what_is_absent() {
    let mut embargoed = dasch_file("0B02", vec![record("hidden")]);
    embargoed["project"]["permissions"] = json!("embargo");
    let app = TestApp::with(&[embargoed]).await;
    let outsider = app.user("editor", &["elsewhere"]);
    outsider.run(&[r#"createCollection(input: { id: "mine" })"#]).await;
    app.admin().run(&[r#"createCollection(publish: true, input: { id: "secret", name: "S", hasAccessRestrictions: true })"#]).await;
    let exports =
        export_formats(&outsider).await.into_iter().map(|format| format!("/export/{format}/ID"));
    for path in exports.chain(["/e/ID", "/ark:/99999/ID"].map(str::to_owned)) {
        let answer = async |id| {
            format!("{:?}", outsider.fetch(&path.replace("ID", id)).await)
                .replace(&format!("`{id}`"), "")
        };
        assert_eq!(
            [answer("hidden").await, answer("secret").await],
            [answer("absent").await, answer("absent").await]
        );
    }
    let browser = Browser::of(&outsider).await;
    let at_desk = async |id| {
        let mut pages = browser.read_all(&[id]).await;
        pages.as_object_mut().unwrap().retain(|path, _| path.contains(&format!("id={id}")));
        pages.to_string().replace(&format!("id={id}"), "")
    };
    assert_eq!(
        [at_desk("hidden").await, at_desk("secret").await],
        [at_desk("absent").await, at_desk("absent").await]
    );
    for request in [
        r#"{ requirements(kind: RECORD, of: "ID") { profile } }"#,
        r#"{ record(id: "ID", version: 1) { id } resolve(identifier: "ID") { id } }"#,
        r#"mutation { updateRecord(id: "ID", expectedVersion: 9, patch: {}) { id } }"#,
        r#"{ node(id: "ID") { id } entityVersion(id: "ID", version: 1) { id } past: node(id: "ID~version~1") { id } }"#,
        r#"{ collection(id: "mine") { membershipUnion(with: "ID") { totalCount } } }"#,
        r#"{ validate(id: "ID") { valid } }"#,
        r#"{ fieldViolations(id: "ID") { message } }"#,
        r#"mutation { updateDataset(id: "ID", patch: {}) { id } }"#,
        r#"mutation { tombstone(id: "ID", reason: "R") { id } }"#,
        r#"mutation { revert(id: "ID", version: 9) { id } }"#,
        r#"mutation { delete(id: "ID") { id } }"#,
        r#"mutation { mergeAgents(keep: "ida", duplicate: "ID") { id } }"#,
        r#"mutation { addMembers(collection: "mine", members: { id: "ID" }) { id } }"#,
        r#"mutation { freezeCollection(id: "ID") { id } }"#,
        r#"mutation { createCollection(input: { template: "ID" }) { id } }"#,
        r#"{ collection(id: "mine") { union(with: "ID") { totalCount } } }"#,
    ] {
        let answer = async |id| {
            outsider.send(&request.replace("ID", id), json!({})).await.to_string().replace(id, "ID")
        };
        assert_eq!(answer("hidden").await, answer("absent").await);
        assert_eq!(answer("secret").await, answer("absent").await);
    }
}

#[tokio::test]
async fn an_import_tells_its_caller_nothing_of_what_is_hidden() {
    let mut embargoed = dasch_file(
        "0B02",
        vec![with(record("hidden"), json!({ "label": { "en": MARKER }, "pid": "10.1/p" }))],
    );
    embargoed["project"]["permissions"] = json!("embargo");
    let own = with(
        dasch_file("0A01", vec![record("r")]),
        json!({ "collections": [collection("c", json!({ "records": ["r"] }))] }),
    );
    let app = TestApp::with(&[own.clone(), embargoed]).await;
    let table = app.write("t.csv", format!("id,label,{MARKER}\n{MARKER},T,1\n"));
    app.fonds(&["import", table, "--dataset", "0B02-d", "--map", &format!("size:={MARKER}")]).ok();
    app.admin()
        .run(&[
            &format!(r#"createRecord(input: {{ id: "{MARKER}-draft", dataset: "0A01-d" }})"#),
            &format!(r#"addMembers(collection: "c", members: {{ id: "{MARKER}" }})"#),
        ])
        .await;
    let contributor = app.user("contributor", &["0A01"]);
    let attempt = async |name, content: &str, dataset: Option<&str>| {
        upload(
            &contributor,
            name,
            content,
            json!({ "dryRun": true, "prune": true, "dataset": dataset }),
        )
        .await
    };
    let emptied = with(own, json!({ "collections": [collection("c", json!({ "records": [] }))] }));
    for job in [
        attempt("t.csv", "id,size\nhidden,1\n", None).await,
        attempt("t.csv", "id,size\nhidden,1\n", Some("0A01-d")).await,
        attempt("t.csv", "id,label\n", Some("0B02-d")).await,
        attempt("t.json", &emptied.to_string(), None).await,
    ] {
        assert_unmarked(&job);
        assert!(!job["error"].to_string().contains("0B02"), "{job:#}");
    }
    let draft = attempt("t.csv", &format!("id,size\n{MARKER}-draft,1\n"), None).await;
    assert!(
        draft["error"]["message"].as_str().unwrap().contains("taken by something else"),
        "{draft:#}"
    );
    let error = async |dataset| {
        attempt("t.csv", "id,label\nx,X\n", Some(dataset)).await["error"]
            .to_string()
            .replace(dataset, "ID")
    };
    assert_eq!(error("0B02-d").await, error("absent").await);
}

#[tokio::test]
async fn a_batch_does_not_count_a_hidden_collection_whose_rule_it_has_met() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r")])]).await;
    app.admin()
        .run(&[r#"createCollection(publish: true, input: { id: "secret", name: "S", hasAccessRestrictions: true,
            rule: { type: EQUALS, key: "$.typeOfData", value: "Image" } })"#])
        .await;
    let editor = app.user("editor", &["0A01"]);
    editor.run(&[r#"updateRecord(id: "r", patch: { typeOfData: "Image" })"#]).await;
    let query = r#"{ batches(last: 1) { nodes { changeCount counts { updated } } }
        probe: batches(filter: { kind: COLLECTION, author: "editor of 0A01" }) { totalCount } }"#;
    for (client, count, found) in [(&editor, 1, 0), (&app.admin(), 2, 1)] {
        let seen = client.data(query, json!({})).await;
        assert_eq!(
            seen["batches"]["nodes"],
            json!([{ "changeCount": count, "counts": { "updated": count } }])
        );
        assert_eq!(seen["probe"]["totalCount"], found);
    }
}

#[tokio::test]
async fn a_violation_does_not_name_a_hidden_member() {
    let mut embargoed = dasch_file("0B02", vec![record(MARKER)]);
    embargoed["project"]["permissions"] = json!("embargo");
    let collections = json!([
        collection("c", json!({ "records": [MARKER] })),
        collection("other", json!({ "records": ["r"] }))
    ]);
    let app = TestApp::with(&[
        with(dasch_file("0A01", vec![record("r")]), json!({ "collections": collections })),
        embargoed,
    ])
    .await;
    let add = r#"addMembers(collection: "c", members: { id: "other" }) { id }"#;
    assert_unmarked(
        &app.user("editor", &["0A01"]).cannot(add, "VALIDATION_FAILED", &["not both"]).await,
    );
}

#[tokio::test]
async fn a_collection_with_access_restrictions_is_for_its_owner_and_unbound_tokens() {
    let app = TestApp::new().await;
    let owner = app.user("editor", &["0A01"]);
    let mut private = open_collection("private");
    private["properties"]["hasAccessRestrictions"] = json!(true);
    owner.rest("POST /collections", json!([private])).await;
    for (client, sees) in [
        (owner, true),
        (app.user("reader", &[]), true),
        (app.user("editor", &["0B02"]), false),
        (app.anonymous(), false),
    ] {
        assert_eq!(
            client.raw("GET /collections/private", String::new()).await.0,
            if sees { 200 } else { 404 }
        );
        assert_eq!(client.listed("/collections").await, if sees { "private" } else { "" });
        assert_eq!(client.follow("", json!(null)).await.0.len(), usize::from(sees));
    }
    app.admin()
        .rest(
            "PUT /collections/private",
            json!({ "properties": { "hasAccessRestrictions": false } }),
        )
        .await;
    let versions = app
        .anonymous()
        .get(r#"{ collection(id: "private") { versions { nodes { version } } } }"#)
        .await;
    assert_eq!(versions["versions"]["nodes"], json!([{ "version": 2 }]));
}

#[tokio::test]
async fn a_projects_own_list_of_ids_is_not_for_the_public() {
    let project = json!({ "id": "p", "shortcode": "0B02", "name": "P", "records": [MARKER],
        "accessRights": { "accessRights": "Embargoed Access" } });
    let app = TestApp::new().await;
    app.import(&[project], &["--format", "dasch-v2"]).ok();
    assert_mentions(&app.admin().fetch("/export/dasch-v2/p").await.1, &[MARKER]);
    assert_unmarked(&look_everywhere(&app.anonymous()).await);
    for format in ["dasch", "dasch-v2"] {
        let (status, body) = app.anonymous().fetch(&format!("/export/{format}/p")).await;
        assert!(status == 200 && !body.contains(MARKER), "{body}");
    }
}

#[tokio::test]
async fn a_published_rule_cannot_name_a_draft_project() {
    let app = TestApp::new().await;
    let admin = app.admin();
    let create = |publish| {
        format!(
            r#"createCollection(publish: {publish}, input: {{ id: "c", name: "C", rule: {{ type: EQUALS, key: "$.id", value: "r", projects: "p" }} }})"#
        )
    };
    admin.run(&[r#"createProject(input: { id: "p", name: "P" })"#]).await;
    admin.cannot(&(create(true) + " { id }"), "CONFLICT", &["publish that first"]).await;
    admin.run(&[&create(false)]).await;
    admin.cannot(r#"publish(id: "c") { id }"#, "CONFLICT", &["publish that first"]).await;
}

#[tokio::test]
async fn a_published_rule_names_no_hidden_catalog() {
    let app =
        TestApp::with(&[dasch_file("0A01", vec![record("r")]), livewire(MARKER, json!([]))]).await;
    let admin = app.admin();
    let create = |id, publish| {
        format!(
            r#"createCollection(publish: {publish}, input: {{ id: "{id}", name: "C", rule: {{ type: EQUALS, key: "$.id", value: "r", projects: ["0A01", "{MARKER}"] }} }})"#
        )
    };
    admin
        .run(&[
            &create("public", true),
            &format!(r#"updateProject(id: "{MARKER}", patch: {{ accessRestriction: PROJECT }})"#),
            &create("draft", false),
        ])
        .await;
    for mutation in [create("late", true), r#"publish(id: "draft")"#.to_owned()] {
        admin.cannot(&(mutation + " { id }"), "CONFLICT", &[MARKER, "restricted catalog"]).await;
    }

    // The rule that named it before it was hidden keeps it, and shows it to nobody else.
    admin.run(&[r#"updateCollection(id: "public", patch: { name: "Renamed" })"#]).await;
    let scope = r#"{ collection(id: "public") { rule { projects } } }"#;
    for outsider in [app.anonymous(), app.user("editor", &["elsewhere"])] {
        // The catalog was public, so harvesters are told that its identifier is gone.
        let deleted = format!(r#"<header status=\"deleted\"><identifier>oai:127.0.0.1:{MARKER}<"#);
        let seen = look_everywhere(&outsider).await.to_string();
        assert_eq!(seen.matches(&deleted).count(), 2);
        assert_unmarked(&seen.replace(&deleted, "").into());
        assert_eq!(outsider.get(scope).await["rule"]["projects"], json!(["0A01"]));
    }
    assert_eq!(admin.get(scope).await["rule"]["projects"], json!(["0A01", MARKER]));
}

#[tokio::test]
async fn a_reference_to_a_hidden_agent_is_refused_as_one_to_an_absent_agent() {
    let secret = with(livewire_dataset("a"), json!({ "contactPoint": [{ "fn": MARKER }] }));
    let hidden = with(livewire("closed", vec![secret]), json!({ "accessLevel": "non-public" }));
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r")]), hidden]).await;
    app.admin().run(&[r#"assignProfile(project: "0A01", profile: "dcat-us")"#]).await;
    let named = format!(r#"persons(filter: {{ nameContains: "{MARKER}" }})"#);
    let (agent, editor) =
        (app.admin().ids(&[&named]).await.remove(0), app.user("editor", &["0A01"]));
    let answer = async |id: &str| {
        let create = format!(
            r#"createDataset(publish: true, input: {{ id: "d", project: "0A01", contacts: {{ agent: "{id}" }} }}) {{ id }}"#
        );
        editor.cannot(&create, "NOT_FOUND", &[]).await.to_string().replace(id, "ID")
    };
    assert_eq!(answer(&agent).await, answer("absent").await);
}

#[tokio::test]
async fn ancestors_neighbors_and_summaries_pass_over_what_is_hidden() {
    let link = format!("https://example.org/{MARKER}");
    let closed =
        json!({ "rights": "restricted", "file": { "url": link }, "description": { "en": link } });
    let app =
        TestApp::with(&[dasch_file("0A01", vec![with(record("a"), closed), record("b")])]).await;
    let collection = |id: &str, more: &str| {
        format!(r#"createCollection(publish: true, input: {{ id: "{id}", name: "C", {more} }})"#)
    };
    app.admin()
        .run(&[
            &format!(r#"createRecord(input: {{ id: "{MARKER}-draft", dataset: "0A01-d" }})"#),
            &format!(r#"createUmbrellaProject(input: {{ id: "{MARKER}", projects: "0A01" }})"#),
            &collection(
                "inner",
                &format!(r#"members: [{{ id: "a" }}, {{ id: "{MARKER}-draft" }}, {{ id: "b" }}]"#),
            ),
            &collection(
                &format!("{MARKER}-private"),
                r#"hasAccessRestrictions: true, members: { id: "inner" }"#,
            ),
            &collection("outer", r#"members: { id: "inner" }"#),
        ])
        .await;
    let query = r#"{ record(id: "a") { summary ancestors { id } } collection(id: "inner") { ancestors { id }
        a: neighbors(of: "a") { next { memberId } } b: neighbors(of: "b") { previous { memberId } } } }"#;
    let expected = json!({
        "record": { "summary": null, "ancestors": [{ "id": "0A01" }, { "id": "0A01-d" }] },
        "collection": { "ancestors": [{ "id": "outer" }], "a": { "next": { "memberId": "b" } }, "b": { "previous": { "memberId": "a" } } },
    });
    for outsider in [app.anonymous(), app.user("editor", &["elsewhere"])] {
        assert_eq!(outsider.data(query, json!({})).await, expected);
    }
    assert_eq!(app.admin().data(query, json!({})).await.to_string().matches(MARKER).count(), 5);
}
