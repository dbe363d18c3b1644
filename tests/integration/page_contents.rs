//! What landing pages list and offer, and the addresses that lead to them.

use serde_json::json;

use crate::{
    app::{TestApp, assert_mentions},
    builders::{collection, dasch_file, record, umbrella, url, v1_file, with},
    oai::between,
    pages::get,
};

pub async fn page(app: &TestApp, path: &str) -> String {
    let (status, page) = app.anonymous().fetch(path).await;
    assert_eq!(status, 200, "{path}: {page}");
    page
}

/// The list items of a page that link to an entity.
fn items_for<'a>(page: &'a str, id: &str) -> Vec<&'a str> {
    let link = format!("href=\"/e/{id}\"");
    between(page, "<li>", "</li>").into_iter().filter(|item| item.contains(&link)).collect()
}

#[tokio::test]
async fn an_agent_lists_all_that_names_it_once_and_with_its_roles() {
    let credit = |role: &str| json!({ "__type": "Attribution", "agent": "ida", "roles": [role] });
    let mut file = dasch_file("0A01", vec![record("r")]);
    file["organizations"] =
        json!([{ "__id": "org", "name": "Org", "url": url("https://example.org/") }]);
    file["umbrellaProject"] = umbrella("u", &["0A01"]);
    file["project"] =
        with(file["project"].take(), json!({ "contactPoint": "ida", "funders": ["org"] }));
    file["datasets"][0]["attributions"] = json!([credit("Editor")]);
    let app = TestApp::with(&[file]).await;
    app.admin()
        .run(&[
            r#"updateUmbrellaProject(id: "u", patch: { institutionalPartners: ["org"] })"#,
            r#"updateProject(id: "0A01", patch: { participatingOrganizations: ["org"], attributions: [{ agent: "ida", roles: ["Leader"] }] })"#,
            r#"updateDataset(id: "0A01-d", patch: { publishers: ["org"], contacts: [{ agent: "org" }] })"#,
        ])
        .await;
    for (agent, id, roles) in [
        ("ida", "0A01", "Leader, Contact"),
        ("ida", "0A01-d", "Editor"),
        ("ida", "r", "Author"),
        ("org", "u", "Partner"),
        ("org", "0A01", "Partner, Funder"),
        ("org", "0A01-d", "Contact, Publisher"),
    ] {
        let page = page(&app, &format!("/e/{agent}")).await;
        let items = items_for(&page, id);
        assert_eq!(items.len(), 1, "{agent} lists {id}: {items:?}");
        assert_mentions(items[0], &[&format!(">{roles}")]);
    }
}

#[tokio::test]
async fn a_frozen_collection_is_marked_wherever_it_is_listed() {
    let collections = json!({ "collections": [collection("shelf", json!({ "records": ["r"] }))] });
    let app = TestApp::with(&[with(dasch_file("0A01", vec![record("r")]), collections)]).await;
    let admin = app.admin();
    let copy = admin.mutate(r#"freezeCollection(id: "shelf") { id }"#).await;
    let copy = copy["id"].as_str().unwrap();
    let outer = format!(r#"addMembers(collection: "outer", members: [{{ id: "{copy}" }}])"#);
    admin
        .run(&[r#"createCollection(publish: true, input: { id: "outer", name: "O" })"#, &outer])
        .await;
    const MARK: &str = r#"<span class="badge">frozen</span>"#;
    for path in ["/", "/search", "/search?q=shelf", "/e/r", "/e/outer"] {
        let page = page(&app, path).await;
        let after_link = page.split(&format!("href=\"/e/{copy}\"")).nth(1).unwrap();
        assert!(after_link.split_once("</a> ").unwrap().1.starts_with(MARK), "{path}");
        assert_eq!(page.split("<aside").next().unwrap().matches(MARK).count(), 1, "{path}");
    }
    assert!(page(&app, &format!("/e/{copy}")).await.contains(MARK));
    assert!(!page(&app, "/e/shelf").await.contains(MARK));
}

#[tokio::test]
async fn exports_have_names_and_none_is_empty() {
    let collections = json!({ "collections": [collection("full", json!({ "records": ["r"] }))] });
    let mut closed = dasch_file("0A03", vec![record("hidden")]);
    closed["project"]["permissions"] = json!("embargo");
    let files = [with(dasch_file("0A01", vec![record("r")]), collections), v1_file("0A02"), closed];
    let app = TestApp::with(&files).await;
    app.admin()
        .run(&[
            r#"createCollection(publish: true, input: { id: "bare", name: "B" })"#,
            r#"createCollection(publish: true, input: { id: "of-datasets", name: "D" })"#,
            r#"addMembers(collection: "of-datasets", members: [{ id: "0A01-d" }])"#,
        ])
        .await;
    for (id, expected) in [
        ("0A01", "DCAT-US JSON, CSV, Excel"),
        ("0A01-d", "CSV, Excel, JSON Lines"),
        ("full", "CSV, Excel"),
        ("of-datasets", "CSV, Excel"),
        ("0A02", "DCAT-US JSON"),
        ("0A02-d", ""),
        ("0A03", ""),
        ("bare", ""),
    ] {
        let page = page(&app, &format!("/e/{id}")).await;
        assert_mentions(&page, &[">DataCite XML<", ">BibTeX<"]);
        let offered = ["DCAT-US JSON", "CSV", "Excel", "JSON Lines"].into_iter();
        let offered = offered.filter(|title| page.contains(&format!(">{title}</a>")));
        assert_eq!(Vec::from_iter(offered).join(", "), expected, "{id}");
        let csv = app.anonymous().fetch(&format!("/export/csv/{id}")).await.1;
        assert_eq!(csv.lines().count() > 1, expected.contains("CSV"), "{id}");
    }
}

#[tokio::test]
async fn a_dataset_shows_its_data_dictionaries_and_rights() {
    let app = TestApp::with(&[v1_file("0A01")]).await;
    let patch = r#"describedBy: "https://example.org/fields", rights: "Ask the <keeper> first.", distributions: [
        { describedBy: "https://example.org/fields" }, { describedBy: "https://example.org/codes" }]"#;
    app.admin().run(&[&format!(r#"updateDataset(id: "0A01-d", patch: {{ {patch} }})"#)]).await;
    let page = page(&app, "/e/0A01-d").await;
    assert_mentions(&page, &["Data dictionary", "Ask the &lt;keeper&gt; first."]);
    for name in ["fields", "codes"] {
        assert_eq!(page.matches(&format!("<a href=\"https://example.org/{name}\"")).count(), 1);
    }
}

#[tokio::test]
async fn a_closing_slash_redirects_only_to_a_page_that_the_public_may_see() {
    let records = vec![with(record("r"), json!({ "pid": "ark:/12345/r" })), record("own/")];
    let app = TestApp::with(&[dasch_file("0A01", records)]).await;
    app.admin().run(&[r#"createCollection(input: { id: "draft" })"#]).await;
    for (path, expected) in [
        ("/search/?q=a%20b", (308, "/search?q=a%20b")),
        ("/registry/", (308, "/registry")),
        ("/graphiql/", (308, "/graphiql")),
        ("/e/r/", (308, "/e/r")),
        ("/ark:/12345/r/", (303, "/e/r")),
        ("/e/own/", (200, "")),
        ("/e/draft/", (404, "")),
        ("/e/absent/", (404, "")),
        ("//example.org/", (404, "")),
    ] {
        let (status, headers, _) = get(&app, path, ("accept", "*/*")).await;
        let location = headers.get("location").map_or("", |value| value.to_str().unwrap());
        assert_eq!((status, location), expected, "{path}");
    }
}

#[tokio::test]
async fn a_broken_link_into_a_list_leads_to_its_start() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r")])]).await;
    for (path, start) in [("/search?q=r&after=x", "?q=r"), ("/e/0A01-d?recordsbefore=x", "?")] {
        let (status, page) = app.anonymous().fetch(path).await;
        assert_eq!(status, 400);
        assert_mentions(&page, &[&format!(r#"<a href="{start}">Go to the start"#)]);
        assert!(!page.contains("pageInfo") && !page.contains("cursor"), "{page}");
    }
}
