//! The pages, and the formats that go with them. `tests/clients` has a real browser.

use axum::{body::Body, http::Request};
use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, assert_same_json},
    builders::{CC_BY, dasch_file, record, umbrella, url, with},
    oai::between,
    samples::export_formats,
};

async fn app() -> TestApp {
    let label = json!({ "en": "A letter", "de": "Ein Brief" });
    let letter = with(
        record("a/b ü"),
        json!({ "label": label, "pid": "doi:10.5555/A", "file": { "url": "https://example.org/a.tif", "mediaType": "image/tiff" } }),
    );
    let mut file = with(
        dasch_file("0A01", vec![letter, record("r")]),
        json!({ "umbrellaProject": umbrella("u", &["0A01"]) }),
    );
    file["persons"][0]["authorityRefs"] = json!([url("https://orcid.org/0000-0002-1825-0097")]);
    file["organizations"] = json!([{ "__id": "fund", "__type": "Organization", "name": "Fund", "url": url("https://ror.org/0aaaaaa11") }]);
    file["project"]["grants"] = json!([{ "__type": "Grant", "funders": ["fund"], "number": "42" }]);
    TestApp::with(&[file]).await
}

const LETTER: &str = "/e/a%2Fb%20%C3%BC";

pub async fn get(
    app: &TestApp,
    path: &str,
    header: (&str, &str),
) -> (u16, axum::http::HeaderMap, String) {
    let (status, headers, body) =
        app.http(Request::get(path).header(header.0, header.1).body(Body::empty()).unwrap()).await;
    (status.as_u16(), headers, body)
}

#[tokio::test]
async fn a_landing_page_speaks_to_people_and_machines() {
    let app = app().await;
    let (status, headers, page) = get(&app, LETTER, ("accept-language", "de-CH, en;q=0.5")).await;
    assert_eq!(status, 200);
    assert_mentions(
        &page,
        &[
            r#"<h1 lang="de" dir="auto">Ein Brief"#,
            r#"href="/e/u""#,
            r#"href="/e/0A01-d""#,
            r#"href="/e/ida""#,
        ],
    );
    assert_mentions(headers["content-security-policy"].to_str().unwrap(), &["default-src 'none'"]);
    let links = [
        r#"<https://doi.org/10.5555/A>; rel="cite-as""#,
        r#"a.tif>; rel="item"; type="image/tiff""#,
        r#"0097>; rel="author""#,
        &format!(r#"<{CC_BY}>; rel="license""#),
    ];
    assert_mentions(headers["link"].to_str().unwrap(), &links);

    let embedded: Value = serde_json::from_str(
        between(&page, r#"<script type="application/ld+json">"#, "</script>")[0],
    )
    .unwrap();
    let negotiated = get(&app, "/e/a/b%20%C3%BC", ("accept", "application/ld+json")).await.2;
    assert_same_json(&serde_json::from_str(&negotiated).unwrap(), &embedded, "");
    assert_eq!(
        [&embedded["name"], &embedded["license"][0], &embedded["isPartOf"][0]["name"]],
        ["A letter", CC_BY, "Dataset 0A01-d"]
    );
    for (accept, start) in [
        ("application/x-bibtex", "@misc{"),
        ("application/x-research-info-systems", "TY  - "),
        ("application/xml", "<?xml"),
        ("*/*", "<!DOCTYPE"),
    ] {
        assert!(get(&app, LETTER, ("accept", accept)).await.2.starts_with(start), "{accept}");
    }
    assert_eq!(get(&app, LETTER, ("accept", "image/png")).await.0, 406);
}

#[tokio::test]
async fn every_link_of_every_page_leads_somewhere() {
    let app = TestApp::demo().await;
    let (mut seen, mut waiting) = (std::collections::HashSet::new(), vec!["/".to_owned()]);
    while let Some(path) = waiting.pop() {
        // The desk leads a visitor to its sign-in.
        let (status, page) =
            app.anonymous().fetch(if path == "/desk" { "/desk/sign-in" } else { &path }).await;
        assert_eq!(status, 200, "{path}: {page:.300}");
        let own = between(&page, " href=\"", "\"")
            .into_iter()
            .filter(|link| link.starts_with('/') && !link.starts_with("/graphiql"));
        waiting.extend(
            own.map(|link| link.replace("&amp;", "&")).filter(|link| seen.insert(link.clone())),
        );
    }
    let sitemap = app.anonymous().fetch("/sitemap.xml").await.1;
    let pages = between(&sitemap, "8080/e/", "<");
    assert!(pages.len() > 20 && pages.iter().all(|id| seen.contains(&format!("/e/{id}"))));
    for format in export_formats(&app.anonymous()).await {
        let prefix = format!("/export/{format}/");
        assert!(seen.iter().any(|link| link.starts_with(&prefix)), "no page offers {format}");
    }
}

#[tokio::test]
async fn an_ark_resolves_and_a_tombstone_names_its_successor() {
    let app = app().await;
    let pid = app.anonymous().get(r#"{ record(id: "r") { pid } }"#).await["pid"].take();
    let ark = &pid.as_str().unwrap()[pid.as_str().unwrap().find("ark:").unwrap()..];
    app.admin().run(&[r#"tombstone(id: "r", reason: "It was a copy.", relatedPids: { pid: "10.5555/a", relationship: IS_REPLACED_WITH })"#]).await;
    for path in [format!("/{ark}"), format!("/{}", ark.replace("ark:/", "ark:"))] {
        let (status, headers, _) = get(&app, &path, ("accept", "*/*")).await;
        assert_eq!((status, headers["location"].to_str().unwrap()), (303, "/e/r"));
    }
    let (status, page) = app.anonymous().fetch("/e/r").await;
    assert_eq!(status, 410);
    assert_mentions(&page, &["It was a copy.", &format!(r#"replaced by <a href="{LETTER}""#)]);
}

#[tokio::test]
async fn datacite_has_what_is_known_and_invents_nothing() {
    let app = app().await;
    let export = |id| {
        app.fonds(&["export", "--format", "datacite", id, "--site-name", "The Valley"]).ok().stdout
    };
    let project = [
        "<publisher>The Valley<",
        "<publicationYear>2020<",
        "c_abf2",
        "0000-0002-1825-0097",
        "<awardNumber>42<",
        r#"funderIdentifierType="ROR">https://ror.org/0aaaaaa11"#,
        "IsPartOf",
        "HasPart",
    ];
    assert_mentions(&export("0A01"), &project);
    assert_mentions(
        &export("a/b ü"),
        &[
            r#"identifierType="DOI">10.5555/A<"#,
            "<publisher>Valley Archive<",
            r#"<title xml:lang="de">Ein Brief"#,
        ],
    );
    app.admin()
        .run(&[r#"createCollection(publish: true, input: { id: "bare", name: "Bare" })"#])
        .await;
    assert_mentions(&export("bare"), &["<creatorName>(:unav)<"]);
    app.fonds(&["export", "--format", "datacite", "ida"]).refused("BAD_USER_INPUT", &["person"]);
    assert_mentions(
        &app.fonds(&["export", "--format", "schema-org", "--output", "all"]).ok().stderr,
        &["8 files"],
    );
    assert_same_json(
        &serde_json::from_str(&app.anonymous().fetch("/export/dasch/0A01").await.1).unwrap(),
        &app.export("dasch", "0A01"),
        "",
    );
}

#[tokio::test]
async fn users_text_stays_text() {
    let text = "</script><img src=x onerror=alert(1)>\"'}{\\%\r\nER  - \r\nX-Evil: 1\u{7}]]>";
    let link = url("javascript:alert(1)//https://");
    let changes = json!({ "label": { "en": text }, "description": { "en": text }, "keywords": [{ "en": text }], "publisher": text, "pid": format!("https://example.org/{text}"),
        "file": { "url": "javascript:alert(1)", "name": text, "mediaType": text }, "license": { "license": link } });
    let mut file = dasch_file("0A01", vec![with(record("r"), changes)]);
    (file["project"]["url"], file["persons"][0]["familyNames"]) = (link, json!([text]));
    let app = TestApp::with(&[file]).await;
    for path in [
        "/",
        "/e/r",
        "/e/0A01",
        "/e/0A01-d",
        "/e/ida",
        "/search?q=%3C/script%3E%3Cimg&keyword=%22%3E%3Cimg",
        "/search?q=onerror",
        "/export/datacite/r",
        "/oai?verb=ListRecords&metadataPrefix=oai_dc",
    ] {
        let (status, headers, body) = get(&app, path, ("accept", "*/*")).await;
        assert_eq!(status, 200, "{path}");
        assert!(
            body.matches("</script>").count() == usize::from(path.starts_with("/e/"))
                && !headers.contains_key("x-evil"),
            "{path}"
        );
        assert!(
            ["<img", "=\"javascript:", "\u{7}", "]]>"].iter().all(|danger| !body.contains(danger)),
            "{path}"
        );
    }
    let bibtex = app.anonymous().fetch("/export/bibtex/r").await.1;
    let depths = Vec::from_iter(bibtex.trim().chars().scan(0, |depth, letter| {
        *depth += i32::from(letter == '{') - i32::from(letter == '}');
        Some(*depth)
    }));
    assert!(
        depths["@misc".len()..depths.len() - 1].iter().all(|depth| *depth > 0)
            && depths.last() == Some(&0),
        "{bibtex}"
    );
    assert_eq!(app.anonymous().fetch("/export/ris/r").await.1.matches("\nER  - ").count(), 1);
}

#[tokio::test]
async fn an_odd_identifier_leads_to_its_page_or_is_refused() {
    let pids = [("doi", "doi:10.1002/a?b;2-#"), ("ark", "ark:/12345/a%20b")];
    let records = pids.map(|(id, pid)| with(record(id), json!({ "pid": pid })));
    let app = TestApp::with(&[dasch_file("0A01", records.into())]).await;
    let public = app.anonymous();
    assert_mentions(&public.fetch("/e/doi").await.1, &["https://doi.org/10.1002/a%3Fb;2-%23"]);
    assert_mentions(&public.fetch("/e/ark").await.1, &["/ark:/12345/a%2520b"]);
    assert!(public.fetch("/ark:/12345/a%2520b").await.0 < 400);
    let dots = r#"createCollection(input: { id: "..", name: "N" }) { id }"#;
    app.admin().cannot(dots, "BAD_USER_INPUT", &["no URL"]).await;
}
