//! What citations, DataCite, Dublin Core and schema.org say of an entity.

use axum::{body::Body, http::Request};
use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, column},
    builders::{dasch_file, person, record, record_input, v1_file, v2_project, v2_record, with},
    catalogs::{federal, federal_dataset, livewire, livewire_dataset},
    citation_corpus::{agreed_citations, elements},
};

async fn catalog(datasets: Vec<Value>) -> TestApp {
    let app = TestApp::new().await;
    app.import(&[federal(datasets)], &["--id", "c"]).ok();
    app
}

async fn export(app: &TestApp, format: &str, id: &str) -> String {
    app.anonymous().fetch(&format!("/export/{format}/{id}")).await.1
}

async fn dublin_core(app: &TestApp, id: &str) -> String {
    let path = format!("/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:127.0.0.1:{id}");
    app.anonymous().fetch(&path).await.1
}

async fn resolve(app: &TestApp, identifier: &str) -> Value {
    let query = format!("{{ resolve(identifier: {}) {{ id }} }}", json!(identifier));
    app.anonymous().get(&query).await["id"].take()
}

#[tokio::test]
async fn the_demo_is_cited_alike_everywhere() {
    assert!(agreed_citations(&TestApp::demo().await).await.len() > 20);
}

#[tokio::test]
async fn a_catalogs_dataset_has_its_doi_its_year_and_its_coverage() {
    let own = json!({ "title": "Ice", "temporal": "2001-02-03/2004", "spatial": "7.25,45.5,8,46", "language": ["en_us", "ger"] });
    let app = catalog(vec![with(federal_dataset("http://dx.doi.org/10.5555/ice%2F7"), own)]).await;
    let id = resolve(&app, "10.5555/ICE/7").await.as_str().unwrap().to_owned();
    assert_eq!(
        agreed_citations(&app).await[&id].0,
        "Ice (2024) [dataset]. Snow Office. https://doi.org/10.5555/ice/7"
    );
    let datacite = [
        r#"identifierType="DOI">10.5555/ice/7<"#,
        r#"<date dateType="Updated">2024-03-31<"#,
        r#"<date dateType="Coverage">2001-02-03/2004<"#,
        "<westBoundLongitude>7.25</westBoundLongitude><eastBoundLongitude>8<",
        "<southBoundLatitude>45.5</southBoundLatitude><northBoundLatitude>46<",
        "<language>en-US<",
    ];
    let xml = app.fonds(&["export", "--format", "datacite", &id]).ok().stdout;
    assert_mentions(&xml, &datacite);
    assert!(!xml.contains("Issued") && !xml.contains("Type=\"ARK\">"), "{xml}");
    let json = app.export("schema-org", &id);
    assert_eq!(json["temporalCoverage"], "2001-02-03/2004");
    assert_eq!(json["spatialCoverage"][0]["geo"]["box"], "45.5 7.25 46 8");
    assert_eq!((&json["inLanguage"], json.get("datePublished")), (&json!(["en-US", "de"]), None));
}

#[tokio::test]
async fn what_has_no_date_gets_none() {
    let app = catalog(vec![with(federal_dataset("d"), json!({ "modified": "R/P1D" }))]).await;
    app.import(&[v2_project("0C03"), json!([v2_record("0C03", "a")])], &[]).ok();
    // An edit makes it no publication of this catalog, nor the owner that an import has made.
    let edits = [
        r#"updateDataset(id: "c/d", patch: { progress: "Finished" })"#,
        r#"updateDataset(id: "0C03-records", patch: { title: "Books" })"#,
    ];
    app.admin().run(&edits).await;
    let all = agreed_citations(&app).await;
    for id in ["c", "c/d", "0C03", "0C03-records"] {
        assert_eq!(all[id].1.year, None, "{id}");
    }
    let unknown = ["<publicationYear>0000<", r#"<date dateType="Issued">(:unav)<"#];
    assert_mentions(&export(&app, "datacite", "c/d").await, &unknown);
    assert_mentions(&export(&app, "datacite", "0C03").await, &["<publisher>(:unav)<"]);
}

#[tokio::test]
async fn what_is_first_published_here_has_the_date_of_that() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("imported")])]).await;
    let create = format!("createRecord(input: {})", record_input("new", "0A01-d"));
    for (day, mutation) in [
        ("2091-12-30", &*create),
        ("2092-01-02", r#"publish(id: "new")"#),
        ("2093-01-01", r#"createCollection(publish: true, input: { id: "c", name: "C" })"#),
        ("2094-01-01", r#"updateRecord(id: "new", patch: { size: "1" })"#),
        ("2095-01-01", r#"updateCollection(id: "c", patch: { name: "D" })"#),
    ] {
        app.set_clock(&format!("{day}T10:00:00Z"));
        app.admin().run(&[mutation]).await;
    }
    let all = agreed_citations(&app).await;
    let years = ["new", "c", "imported"].map(|id| all[id].1.year.as_deref());
    assert_eq!(years, [Some("2092"), Some("2093"), None]);
    assert_mentions(&export(&app, "datacite", "new").await, &[r#""Issued">2092-01-02<"#]);
}

#[tokio::test]
async fn a_given_citation_decides_the_authors_the_year_and_the_publisher() {
    let ark = "https://ark.mill.example/ark:/12345/1/0A01";
    let text =
        format!("Urs, I., Ott, E., Ann, I., 2023, Lettres [base de données] (The Mill), {ark}.");
    let credit = |id| json!({ "agent": id, "roles": ["Editor"] });
    let mut file = with(v1_file("0A01"), json!({ "persons": (["ida", "ann", "urs"].map(person)) }));
    file["project"]["howToCite"] = json!(text);
    let own = json!({ "howToCite": text, "datePublished": "2021-05-06", "attributions": (["ida", "ann", "urs"].map(credit)) });
    file["datasets"][0] = with(file["datasets"][0].take(), own);
    let app = TestApp::with(std::slice::from_ref(&file)).await;

    let all = agreed_citations(&app).await;
    let (shown, cited) = &all["0A01"];
    assert_eq!((shown, &*cited.address), (&text, ark));
    assert_eq!(
        (cited.year.as_deref(), cited.publisher.as_deref()),
        (Some("2023"), Some("The Mill"))
    );
    assert_eq!(cited.creators, ["urs, Ida", "Ott, E.", "ann, Ida"]);
    assert_eq!(resolve(&app, "ark:/12345/1/0A01").await, "0A01");
    // The dataset has its project's citation, which does not say which dataset is meant.
    let (shown, cited) = &all["0A01-d"];
    assert_eq!(*shown, format!("{text} Dataset 0A01-d [dataset]. {}", cited.address));
    let dates = [r#""Issued">2023<"#, r#""Other">2021-05-06<"#, ">ida, Ida</contributorName>"];
    assert_mentions(&export(&app, "datacite", "0A01-d").await, &dates);
    assert_eq!(app.export("dasch-v1", "0A01"), file);

    app.admin().run(&[r#"erasePerson(id: "urs", reason: "He asked.")"#]).await;
    assert_eq!(agreed_citations(&app).await["0A01"].1.creators, ["ann, Ida"]);
}

#[tokio::test]
async fn a_given_citation_gets_what_it_lacks() {
    let app = TestApp::with(&[v2_project("0C03"), json!([v2_record("0C03", "a6r")])]).await;
    let (id, ark) = ("http://rdfh.ch/0C03/a6r", "https://example.org/ark:/99999/1/0C03/a6r");
    for (given, shown) in [
        ("a6r", "A miller (2012). a6r [record]. The mill. ARK"),
        ("Ask the miller!", "Ask the miller! a6r (2012) [record]. The mill. ARK"),
        ("Miller (2012). a6r. The mill", "Miller (2012). a6r. The mill. ARK"),
        ("A page. Available at: ARK", "A page. 2012. The mill. ARK"),
        ("The mill (2012). example.org/ark:/99999/1/0C03/a6r", "The mill (2012). ARK"),
    ] {
        let given = given.replace("ARK", ark);
        let update = format!(
            r#"updateRecord(id: "{id}", patch: {{ howToCite: "{given}" }}) {{ declaredHowToCite }}"#
        );
        assert_eq!(app.admin().mutate(&update).await["declaredHowToCite"], given);
        assert_eq!(agreed_citations(&app).await[id].0, shown.replace("ARK", ark));
    }
}

#[tokio::test]
async fn each_version_has_its_own_citation() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r")])]).await;
    app.admin().run(&[r#"updateRecord(id: "r", patch: { publisher: "New Press" })"#]).await;
    let query =
        r#"{ old: record(id: "r", version: 1) { howToCite } new: record(id: "r") { howToCite } }"#;
    let both = app.anonymous().data(query, json!({})).await;
    assert_mentions(both["old"]["howToCite"].as_str().unwrap(), &["Valley Archive"]);
    assert_mentions(both["new"]["howToCite"].as_str().unwrap(), &["New Press"]);
}

#[tokio::test]
async fn the_citations_of_a_page_take_as_many_statements_as_one() {
    let mut costs = Vec::new();
    for size in [1, 6] {
        let app = crate::batching::archive(size, size, size).await;
        let query = "{ datasets { nodes { howToCite records { nodes { howToCite } } } } }";
        let before = app.service.statement_count();
        app.anonymous().get(query).await;
        costs.push(app.service.statement_count() - before);
    }
    assert_eq!(costs[0], costs[1]);
}

#[tokio::test]
async fn a_sources_own_identifiers_resolve_and_are_cited() {
    let datasets = [
        with(livewire_dataset("a"), json!({ "doiName": "doi:10.5555/Trucks" })),
        with(livewire_dataset("hdl:1234/b"), json!({ "doiName": "10.5555/b" })),
        livewire_dataset("urn:nbn:ch:c"),
        livewire_dataset("1893/12"),
    ];
    let file = livewire("t", datasets);
    let app = TestApp::with(std::slice::from_ref(&file)).await;
    let all = agreed_citations(&app).await;
    assert_eq!(all["t/a"].1.address, "https://doi.org/10.5555/Trucks");
    assert_eq!(resolve(&app, "https://doi.org/10.5555/trucks").await, "t/a");
    assert_mentions(&export(&app, "bibtex", "t/a").await, &["doi = {10.5555/Trucks}"]);
    for (identifier, address, other) in [
        ("hdl:1234/b", "https://doi.org/10.5555/b", r#""Handle">1234/b<"#),
        ("urn:nbn:ch:c", "http://127.0.0.1:8080/ark:/99999/", r#""URN">urn:nbn:ch:c<"#),
    ] {
        let id = resolve(&app, identifier).await.as_str().unwrap().to_owned();
        assert!(all[&id].1.address.starts_with(address), "{id}");
        assert_mentions(&export(&app, "datacite", &id).await, &[other]);
    }
    assert!(all["t/1893/12"].1.address.contains("/ark:/99999/"));
    assert_eq!(app.export("livewire", "t"), file);

    // A DOI that was cited goes on resolving.
    app.admin().run(&[r#"updateDataset(id: "t/a", patch: { doiName: null })"#]).await;
    assert_eq!(resolve(&app, "10.5555/trucks").await, "t/a");
    assert!(agreed_citations(&app).await["t/a"].1.address.contains("/ark:/99999/"));
    app.check();
}

#[tokio::test]
async fn an_id_that_an_import_derives_from_a_doi_is_no_doi() {
    let app = TestApp::with(&[livewire("10.5555/trucks", [livewire_dataset("a")])]).await;
    let all = agreed_citations(&app).await;
    assert_eq!(all["10.5555/trucks"].1.address, "https://doi.org/10.5555/trucks");
    assert!(all["10.5555/trucks/a"].1.address.contains("/ark:/99999/"));
    assert!(!export(&app, "datacite", "10.5555/trucks/a").await.contains(">10.5555/trucks/a<"));
}

#[tokio::test]
async fn a_doi_name_cannot_take_over_the_doi_of_another_project() {
    let cited = with(record("r"), json!({ "pid": "10.5555/x" }));
    let app =
        TestApp::with(&[dasch_file("0A01", vec![cited]), dasch_file("0B02", vec![record("b")])])
            .await;
    let claim = r#"updateDataset(id: "0B02-d", patch: { pid: "10.5555/own", doiName: "10.5555/X" }) { id }"#;
    app.user("editor", &["0B02"]).cannot(claim, "CONFLICT", &["another project"]).await;
}

#[tokio::test]
async fn no_two_ids_share_a_bibtex_key() {
    let long = format!("https://maps.example.org/{}?layer=", "f".repeat(90));
    let ids = [
        format!("{long}0"),
        format!("{long}1"),
        "a.b".into(),
        "a-b".into(),
        "A-b".into(),
        "雪".into(),
        "氷".into(),
    ];
    let app = catalog(ids.iter().map(|id| federal_dataset(id)).collect()).await;
    assert_eq!(agreed_citations(&app).await.len(), 1 + ids.len());
    assert!(export(&app, "bibtex", "c").await.starts_with("@misc{project-c,"));
}

#[tokio::test]
async fn an_access_level_is_exported_as_access_rights() {
    let levels = [
        ("public", "openAccess", "c_abf2"),
        ("restricted public", "restrictedAccess", "c_16ec"),
        ("non-public", "closedAccess", "c_14cb"),
    ];
    let dataset = |(level, id, _)| with(federal_dataset(id), json!({ "accessLevel": level }));
    let app = catalog(levels.map(dataset).into()).await;
    for (level, name, code) in levels {
        let (id, term) = (format!("c/{name}"), format!("info:eu-repo/semantics/{name}"));
        let rights = [term.clone(), format!("http://purl.org/coar/access_right/{code}")];
        assert_eq!(elements(&dublin_core(&app, &id).await, "dc:rights"), rights);
        assert_mentions(
            &export(&app, "datacite", &id).await,
            &[&format!("rightsURI=\"{term}\""), code],
        );
        assert_eq!(app.export("schema-org", &id)["isAccessibleForFree"], level == "public");
    }
    assert!(!dublin_core(&app, "c").await.contains("dc:rights"));
}

#[tokio::test]
async fn a_language_range_finds_the_tags_that_start_with_it() {
    let tags = ["en", "en-US", "enm", "zh-Hant-TW", "zh-Hans"];
    let dataset = |tag| with(federal_dataset(tag), json!({ "language": [tag] }));
    let app = catalog(tags.map(dataset).into()).await;
    let public = app.anonymous();
    for (range, expected) in [
        ("en", &["c/en", "c/en-US"][..]),
        ("EN-us", &["c/en-US"]),
        ("English", &["c/en"]),
        ("zh-Hant", &["c/zh-Hant-TW"]),
        ("en-GB", &[]),
    ] {
        let filter = format!(r#"filter: {{ language: "{range}" }}"#);
        assert_eq!(public.ids(&[&format!("datasets({filter})")]).await, expected, "{range}");
        let projects = public.ids(&[&format!("projects({filter})")]).await;
        assert_eq!(projects.is_empty(), expected.is_empty(), "{range}");
        let search = format!(r#"{{ search(text: "", {filter}) {{ nodes {{ id }} }} }}"#);
        let mut found = column(&public.get(&search).await["nodes"], "id");
        found.sort();
        assert_eq!(found, expected, "{range}");
    }
    app.check();
}

#[tokio::test]
async fn a_tombstoned_person_keeps_the_credit_and_an_erased_one_loses_it() {
    let mut file = dasch_file("0A01", vec![record("r")]);
    file["persons"][0]["familyNames"] = json!(["Roth"]);
    let app = TestApp::with(&[file]).await;
    app.admin().run(&[r#"tombstone(id: "ida", reason: "She has left.")"#]).await;
    let all = agreed_citations(&app).await;
    assert!(all.values().all(|(_, cited)| cited.creators == ["Roth, Ida"]), "{all:?}");
    assert_mentions(
        &app.anonymous().fetch("/e/r").await.1,
        &[r#"href="/e/ida" dir="auto">Ida Roth<"#],
    );

    app.admin().run(&[r#"erasePerson(id: "ida", reason: "She asked.")"#]).await;
    let all = agreed_citations(&app).await;
    assert!(all.values().all(|(text, cited)| cited.creators.is_empty() && !text.contains("Roth")));
}

#[tokio::test]
async fn only_a_file_is_a_download_and_each_has_a_type() {
    let links = json!([
        { "accessURL": "https://example.org/portal", "mediaType": "text/html" },
        { "downloadURL": "https://example.org/a", "mediaType": "text/csv; charset=utf-8" },
        { "downloadURL": "https://example.org/b.ZIP?v=1" },
        { "downloadURL": "https://example.org/c" },
    ]);
    let app = catalog(vec![with(federal_dataset("d"), json!({ "distribution": links }))]).await;
    let (_, headers, page) = app.http(Request::get("/e/c/d").body(Body::empty()).unwrap()).await;
    let links = headers["link"].to_str().unwrap().split(", ");
    assert_eq!(
        Vec::from_iter(links.filter(|link| link.contains(r#"rel="item""#))),
        [
            r#"<https://example.org/a>; rel="item"; type="text/csv""#,
            r#"<https://example.org/b.ZIP?v=1>; rel="item"; type="application/zip""#,
            r#"<https://example.org/c>; rel="item"; type="application/octet-stream""#,
        ]
    );
    assert_mentions(&page, &[r#"<a href="https://example.org/portal">"#]);
    let downloads = column(&app.export("schema-org", "c/d")["distribution"], "contentUrl");
    assert!(downloads.len() == 3 && downloads.iter().all(|url| !url.contains("portal")));
}

#[tokio::test]
async fn a_datasets_description_has_a_length_that_search_engines_take() {
    let described =
        |(id, text): (&str, String)| with(federal_dataset(id), json!({ "description": text }));
    let texts = [("short", "Ice.".to_owned()), ("fit", "é".repeat(50)), ("long", "é".repeat(5001))];
    let app = catalog(texts.map(described).into()).await;
    let description = |id| app.export("schema-org", id)["description"].as_str().unwrap().to_owned();
    assert!(
        description("c/short").starts_with("Ice.\n\nTitle short (2024) [dataset]. Snow Office. ")
    );
    assert_eq!(description("c/fit"), "é".repeat(50));
    assert_eq!(description("c/long"), "é".repeat(4999) + "…");
}
