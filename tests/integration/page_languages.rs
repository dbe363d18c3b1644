//! The languages of the pages' own words.

use axum::{body::Body, http::Request};
use serde_json::json;

use crate::{
    app::{TestApp, assert_mentions},
    builders::{dasch_file, record, with},
    page_contents::page,
    pages::get,
};

async fn app() -> TestApp {
    let label = json!({ "en": "A letter", "de": "Ein Brief", "fr": "Une lettre" });
    TestApp::with(&[dasch_file("0A01", vec![with(record("r"), json!({ "label": label }))])]).await
}

#[tokio::test]
async fn a_page_takes_the_first_language_that_it_has_of_those_accepted() {
    let app = app().await;
    for (accepted, tag, heading) in [
        ("de-CH, en;q=0.5", "de", "Zugang und Lizenzen"),
        ("en;q=0.2, rm, FR;q=0.8", "fr", "Accès et licences"),
        ("de;q=0, it", "it", "Accesso e licenze"),
        ("ja, *", "en", "Access and licences"),
    ] {
        let (_, headers, page) = get(&app, "/e/r", ("accept-language", accepted)).await;
        assert_mentions(&page, &[&format!("<html lang=\"{tag}\">"), heading]);
        assert_eq!(headers["content-language"], tag);
        assert!(!headers.contains_key("set-cookie"));
    }
}

#[tokio::test]
async fn the_switch_comes_before_its_cookie_and_that_before_the_header() {
    let app = app().await;
    for (query, cookie, name, is_kept) in [
        ("?lang=fr", "fonds-lang=de", "Une lettre", true),
        ("", "other=ü; fonds-lang=de", "Ein Brief", false),
        ("?lang=xx", "fonds-lang=xx; not-fonds-lang=de", "A letter", false),
    ] {
        let request = Request::get(format!("/e/r{query}")).header("accept-language", "en");
        let request = request.header("cookie", cookie.as_bytes()).body(Body::empty()).unwrap();
        let (_, headers, page) = app.http(request).await;
        assert_mentions(&page, &[&format!("{name}</h1>")]);
        assert_eq!(headers.contains_key("set-cookie"), is_kept, "{query}");
        assert_mentions(&format!("{:?}", Vec::from_iter(headers.get_all("vary"))), &["Cookie"]);
    }
}

#[tokio::test]
async fn dates_and_errors_are_translated_and_users_text_stays_text() {
    let app = app().await;
    app.set_clock("2041-08-01T12:00:00Z");
    app.admin().run(&[r#"updateRecord(id: "r", patch: { size: "2 pages" })"#]).await;
    for (tag, date) in [
        ("en", "1 August 2041"),
        ("de", "1. August 2041"),
        ("fr", "1er août 2041"),
        ("it", "1 agosto 2041"),
    ] {
        assert_mentions(&page(&app, &format!("/e/r?lang={tag}")).await, &[&format!(">{date}<")]);
    }
    let search = page(&app, "/search?lang=de&q=%3Cb%3E%7B%24text%7D").await;
    assert_mentions(&search, &["<title>Suche nach &lt;b&gt;{$text} ·", "0 Treffer"]);
    for (path, words) in
        [("/e/absent?", "Hier ist nichts"), ("/search?after=x&", "Teil einer Liste")]
    {
        assert_mentions(&app.anonymous().fetch(&format!("{path}lang=de")).await.1, &[words]);
    }
}
