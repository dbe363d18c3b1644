//! The desk's part of the access table, and of the leak test. `tests/clients` has its tests in a browser.

use axum::{body::Body, http::Request};
use serde_json::{Value, json};

use crate::{
    access_table::{app, caller, review_ids, silent_source},
    app::{Client, TestApp},
    uploads::upload,
};

/// A page, a form that is sent to it, and for both one letter for each caller of the access table. `+` is a page or
/// a form that is carried out, `U` leads to signing in, `F` is forbidden, `N` not found, and `-` changes nothing.
/// The forms are in an order in which each can succeed.
pub const PAGES: &[(&str, &str, &str, &str)] = &[
    ("/desk", "U++++", "", ""),
    ("/desk/", "U++++", "", ""),
    ("/desk/desk.css", "+++++", "", ""),
    ("/desk/desk.js", "+++++", "", ""),
    ("/desk/sign-in", "+++++", "_token=wrong", "FFFFF"),
    ("/desk/sign-in/provider", "NNNNN", "", ""),
    ("/desk/callback?code=c&state=s", "NNNNN", "", ""),
    ("/desk/suggest?id=0A01", "NNNNN", "patch.name=N", "NNNNN"),
    ("/desk/find?q=record", "U++++", "", ""),
    ("/desk/lookup?kind=record&text=rec", "U++++", "", ""),
    ("/desk/entity?id=r", "U++N+", "", ""),
    ("/desk/download?id=0A01-d&format=csv", "U++N+", "", ""),
    ("/desk/preview?id=draft", "UN+N+", "", ""),
    ("/desk/undo?id=$batch", "UF+N+", "note=N", "UF+N+"),
    ("/desk/new?kind=record&owner=0A01-d", "UF+N+", "input.dataset=0A01-d", "UF+N+"),
    ("/desk/edit?id=0A01", "UF+F+", "patch.provenance=P", "UF+F+"),
    ("/desk/history?id=0A01", "U++++", "_restore=1", "UF+F+"),
    ("/desk/embargo?id=r", "UF+N+", "patch.embargoUntil=2090", "UF+N+"),
    ("/desk/move?id=r", "UF+N+", "dataset=0A01-d", "UF+N+"),
    ("/desk/members?id=c", "U++N+", "members.0.id=r2", "UF+N+"),
    (
        "/desk/rule?id=draft",
        "UN+N+",
        "patch.rule.type=EQUALS&patch.rule.key=$.id&patch.rule.value=r",
        "UN+N+",
    ),
    ("/desk/freeze?id=c", "UF+N+", "name=F", "UF+N+"),
    ("/desk/publish?id=r", "UF+N+", "_do=", "UF+N+"),
    ("/desk/doi?id=draft", "UFNNN", "_do=", "UFNNN"),
    ("/desk/delete?id=draft", "UN+N+", "_do=", "UN+N+"),
    (
        "/desk/bulk?filter.project=0A01&field=size",
        "UF+++",
        "patch.size=1&_previewed=guess",
        "UF---",
    ),
    ("/desk/import", "UF+++", "options.note=N", "UF---"),
    ("/desk/job?id=$job", "UFNN+", "_do=cancel", "UFNN+"),
    ("/desk/proposals", "UF+++", "", ""),
    ("/desk/proposal?id=$rejected", "UF+N+", "_do=reject&_comment=C", "UF+N+"),
    ("/desk/batches", "UF+++", "", ""),
    ("/desk/batch?id=$batch", "UF+N+", "", ""),
    ("/desk/incomplete", "UF+++", "", ""),
    ("/desk/duplicates", "UF+++", "", ""),
    ("/desk/names", "UF+++", "", ""),
    ("/desk/link?name=N", "UF+++", "agent=ida", "UF+++"),
    ("/desk/merge?one=ida&other=twin", "UF+++", "_keep=ida", "UF+F+"),
    ("/desk/withdraw?id=r2", "UF+N+", "reason=R", "UF+N+"),
    ("/desk/harvests", "UFFF+", "name=new&url=$source&every=never", "UFFF+"),
    ("/desk/harvest?name=feed&remove=true", "UFFF+", "_do=", "UFFF+"),
    ("/desk/tokens", "UFFF+", "name=new&role=READER", "UFFF+"),
    ("/desk/revoke?name=editor", "UFFF+", "_do=", "UFFF+"),
    ("/desk/sign-out", "", "_do=", "+++++"),
];

/// A caller that has signed in with its token, if it has one.
pub struct Browser<'a> {
    app: &'a TestApp,
    cookie: String,
}

impl<'a> Browser<'a> {
    pub async fn of(client: &Client<'a>) -> Self {
        let request = Request::post("/desk/sign-in")
            .body(Body::from(format!("_token={}", client.token.as_deref().unwrap_or_default())));
        let headers = client.app.http(request.unwrap()).await.1;
        let cookie = headers
            .get("set-cookie")
            .map(|value| value.to_str().unwrap().split(';').next().unwrap().to_owned());
        assert_eq!(cookie.is_some(), client.token.is_some());
        Self { app: client.app, cookie: cookie.unwrap_or_default() }
    }

    /// A letter of the table, and the page. It is a POST if there is a form.
    pub async fn send(&self, path: &str, form: &str) -> (char, String) {
        let request = if form.is_empty() { Request::get(path) } else { Request::post(path) };
        let (status, headers, page) = self
            .app
            .http(request.header("cookie", &self.cookie).body(Body::from(form.to_owned())).unwrap())
            .await;
        let outcome = match status.as_u16() {
            303 if headers["location"].to_str().unwrap().contains("sign-in?next=") => 'U',
            403 if page.contains("Your session has ended") => 'U',
            200 | 422 if !form.is_empty() => '-',
            200 | 201 | 303 => '+',
            403 => 'F',
            404 => 'N',
            _ => '!',
        };
        (outcome, page)
    }

    /// Every page of the table, and those about one entity for each of the ids.
    pub async fn read_all(&self, ids: &[&str]) -> Value {
        let mut all = json!({});
        for (path, ..) in
            PAGES.iter().filter(|(path, readers, ..)| !readers.is_empty() && !path.contains('$'))
        {
            let paths = match path.split_once("?id=") {
                Some((page, rest)) => Vec::from_iter(ids.iter().map(|id| {
                    format!("{page}?id={id}&{}", rest.split_once('&').unwrap_or_default().1)
                })),
                None => vec![(*path).to_owned()],
            };
            for path in paths {
                all[&path] = self.send(&path, "").await.1.into();
            }
        }
        all
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn every_caller_gets_at_the_desk_what_the_table_says() {
    let mut wrong = Vec::new();
    for index in 0..5 {
        let app = app().await;
        let job = upload(&app.admin(), "t.csv", "id,label\nx,X\n", json!({ "dryRun": true })).await;
        let mut ids = review_ids(&app).await.to_vec();
        ids.push(("$job", job["id"].as_str().unwrap().to_owned()));
        let browser = Browser::of(&caller(&app, index)).await;
        let before = app.dump().await;
        for (path, readers, form, writers) in PAGES {
            let path =
                ids.iter().fold((*path).to_owned(), |path, (name, id)| path.replace(name, id));
            if path.ends_with("sign-out") && [0, 1].contains(&index) {
                assert_eq!(app.dump().await, before, "caller {index}");
            }
            for (form, outcomes) in [("", readers), (*form, writers)]
                .into_iter()
                .filter(|(_, outcomes)| !outcomes.is_empty())
            {
                let outcome =
                    browser.send(&path, &form.replace("$source", &silent_source())).await.0;
                wrong.extend(
                    (Some(outcome) != outcomes.chars().nth(index))
                        .then(|| format!("{path} {form} gave {outcome} to caller {index}")),
                );
            }
        }
    }
    assert_eq!(wrong, [""; 0]);
}

#[tokio::test]
async fn the_database_has_no_secret_of_a_session() {
    let app = TestApp::new().await;
    let before = app.dump().await;
    let browser = Browser::of(&app.admin()).await;
    let (after, secret) = (app.dump().await, browser.cookie.split_once('=').unwrap().1);
    assert_eq!(after.len(), before.len() + 1);
    assert!(secret.len() >= 40 && !after.concat().contains(secret));
}
