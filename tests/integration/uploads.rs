//! Importing over HTTP, as a job.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    process::Stdio,
    time::Duration,
};

use axum::body::Body;
use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, assert_mentions, column},
    builders::{collection, dasch_file, record, umbrella, with},
    proposals::accept,
    undo::{archive, undo},
};

const IMPORT: &str = "mutation ($files: [Upload!], $of: ID, $options: ImportOptions) {
    importFiles(files: $files, filesOf: $of, options: $options) { id } }";
const JOB: &str = "query ($id: ID!) { job(id: $id) { id status fileNames options hasFiles progress { done total } error { code message }
    batch { id author note } proposal { id title } report { violationCount warningCount counts { kind created updated }
      findings { message } changes { entityId fields { field before after } } datasets { dataset newProject }
      tables { constants columns { header field language detail isId samples } fields { name takesLanguage takesDetail } } } } }";
const CONTENT_TYPE: &str = "multipart/form-data; boundary=-frontier";

fn multipart(parts: &[(&str, Option<&str>, &str)]) -> String {
    let part = |(name, file, content): &(&str, Option<&str>, &str)| {
        let file = file.map(|file| format!("; filename=\"{file}\"")).unwrap_or_default();
        format!(
            "---frontier\r\nContent-Disposition: form-data; name=\"{name}\"{file}\r\n\r\n{content}\r\n"
        )
    };
    parts.iter().map(part).collect::<String>() + "---frontier--\r\n"
}

fn import_request(name: &str, content: &str, options: &Value) -> String {
    let operations =
        json!({ "query": IMPORT, "variables": { "files": [null], "options": options } });
    multipart(&[
        ("operations", None, &operations.to_string()),
        ("map", None, r#"{ "f": ["variables.files.0"] }"#),
        ("f", Some(name), content),
    ])
}

async fn post(client: &Client<'_>, body: impl Into<Body>) -> (u16, Value) {
    let mut request = client.request().body(body.into()).unwrap();
    request.headers_mut().insert("content-type", CONTENT_TYPE.parse().unwrap());
    let (status, _, body) = client.app.http(request).await;
    (status.as_u16(), body.parse().unwrap())
}

async fn start(client: &Client<'_>, name: &str, content: &str, options: Value) -> Value {
    let (_, mut response) = post(client, import_request(name, content, &options)).await;
    assert!(response.get("errors").is_none(), "{response}");
    response["data"]["importFiles"]["id"].take()
}

async fn wait_for(client: &Client<'_>, id: &Value, is_reached: fn(&Value) -> bool) -> Value {
    let start = std::time::Instant::now();
    loop {
        let job = client.get_with(JOB, json!({ "id": id })).await;
        assert!(start.elapsed().as_secs() < 300, "this job hangs: {job}");
        if is_reached(&job) || has_ended(&job) {
            return job;
        }
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

fn has_ended(job: &Value) -> bool {
    job["status"] != "QUEUED" && job["status"] != "RUNNING"
}

fn has_stored_some(job: &Value) -> bool {
    !job["progress"]["total"].is_null()
}

/// Returns the job when it has ended.
pub async fn upload(client: &Client<'_>, name: &str, content: &str, options: Value) -> Value {
    wait_for(client, &start(client, name, content, options).await, has_ended).await
}

#[track_caller]
fn assert_failed(job: &Value, code: &str, words: &[&str]) {
    assert_eq!([&job["status"], &job["error"]["code"]], ["FAILED", code], "{job:#}");
    assert_mentions(job["error"]["message"].as_str().unwrap(), words);
}

fn rows(count: usize) -> String {
    (0..count).fold("id,label,dataset\n".to_owned(), |table, number| {
        table + &format!("r{number},Row,0A01-d\n")
    })
}

async fn record_count(app: &TestApp) -> Value {
    app.admin().get("{ records { totalCount } }").await["totalCount"].take()
}

#[tokio::test]
async fn a_table_is_tried_corrected_and_imported_with_one_upload() {
    let app = TestApp::with(&[archive(&["a"])]).await;
    let editor = app.user("editor", &["0A01"]);
    let table = "id,Aufschrift,Wer\na,Ein Brief,Ida\nb,Eine Karte,Urs\n";
    let tried =
        upload(&editor, "../box/Briefe.csv", table, json!({ "dataset": "0A01-d", "dryRun": true }))
            .await;
    assert_eq!(
        (&tried["status"], &tried["fileNames"], &tried["batch"]),
        (&json!("SUCCEEDED"), &json!(["Briefe.csv"]), &Value::Null)
    );
    assert_eq!(column(&tried["report"]["changes"], "entityId"), ["a", "b"]);
    let understood = &tried["report"]["tables"][0];
    assert_eq!(
        understood["columns"][2],
        json!({ "header": "Wer", "field": "extras", "language": null, "detail": null, "isId": false, "samples": ["Ida", "Urs"] })
    );
    assert!(
        understood["fields"]
            .as_array()
            .unwrap()
            .contains(&json!({ "name": "label", "takesLanguage": true, "takesDetail": false }))
    );
    assert_eq!(record_count(&app).await, 1);

    let columns = json!([{ "header": "Aufschrift", "field": "label", "language": "de" }, { "header": "Wer", "field": "attributions", "detail": "Writer" }]);
    let options = with(
        tried["options"].clone(),
        json!({ "dryRun": null, "note": "Box 12", "columns": columns, "map": ["size:=1 leaf"] }),
    );
    let again = json!({ "of": tried["id"], "options": options });
    let refusal = app.admin().send(IMPORT, again.clone()).await;
    assert_mentions(&refusal.to_string(), &["CONFLICT", "send them again"]);
    let job = wait_for(&editor, &editor.get_with(IMPORT, again).await["id"], has_ended).await;
    assert_eq!(
        job["report"]["counts"],
        json!([{ "kind": "RECORD", "created": 1, "updated": 1 }]),
        "{job:#}"
    );
    assert_eq!(job["progress"], json!({ "done": 2, "total": 2 }));
    assert_eq!([&job["batch"]["author"], &job["batch"]["note"]], ["editor of 0A01", "Box 12"]);
    let columns = &job["report"]["tables"][0]["columns"];
    assert_eq!([&columns[1]["language"], &columns[2]["detail"]], ["de", "Writer"]);
    assert_eq!(
        editor.get(r#"{ record(id: "b") { name size } }"#).await,
        json!({ "name": "Eine Karte", "size": "1 leaf" })
    );

    assert_eq!(
        editor.ids(&["jobs"]).await,
        [&tried["id"], &job["id"]].map(|id| id.as_str().unwrap())
    );
    undo(&editor, job["batch"]["id"].as_str().unwrap()).await;
    assert_eq!(record_count(&app).await, 1);
    app.check();
}

#[tokio::test]
async fn a_contributor_can_only_propose_and_required_review_holds() {
    let app = TestApp::with(&[archive(&["a"])]).await;
    let (contributor, editor) = (app.user("contributor", &["0A01"]), app.user("editor", &["0A01"]));
    let (_, refusal) = post(&contributor, import_request("t.csv", &rows(1), &json!({}))).await;
    assert_mentions(&refusal.to_string(), &["FORBIDDEN", "can only `propose`"]);
    app.admin().run(&[r#"requireReview(project: "0A01")"#]).await;
    assert_failed(
        &upload(&editor, "t.csv", &rows(1), json!({})).await,
        "FORBIDDEN",
        &["requires review"],
    );
    for client in [&contributor, &editor] {
        let tried = upload(client, "t.csv", &rows(1), json!({ "dryRun": true })).await;
        assert_eq!(column(&tried["report"]["changes"], "entityId"), ["r0"]);
    }
    let job = upload(&contributor, "t.csv", &rows(1), json!({ "propose": true })).await;
    assert_eq!(job["proposal"]["title"], "An import of t.csv");
    assert_eq!(record_count(&app).await, 1);
    editor.mutate(&accept(job["proposal"]["id"].as_str().unwrap(), "")).await;
    assert_eq!(record_count(&app).await, 2);
    app.check();
}

#[tokio::test]
async fn an_import_changes_only_what_its_caller_may_change() {
    let own = with(archive(&["a"]), json!({ "umbrellaProject": umbrella("u", &["0A01"]) }));
    let foreign = dasch_file("0B02", vec![with(record("theirs"), json!({ "pid": "10.1/theirs" }))]);
    let app = TestApp::with(&[own.clone(), foreign.clone()]).await;
    let editor = app.user("editor", &["0A01"]);
    let changed = |pointer: &str, value: Value| {
        let mut file = own.clone();
        *file.pointer_mut(pointer).unwrap() = value;
        file.to_string()
    };
    let before = [app.export("dasch", "0A01"), app.export("dasch", "0B02")];
    for (name, content, code, word) in [
        ("same.json", foreign.to_string(), "FORBIDDEN", "0B02"),
        ("new.json", dasch_file("0C03", vec![]).to_string(), "FORBIDDEN", "may not create"),
        ("agent.json", changed("/persons/0/givenNames", json!(["Eva"])), "FORBIDDEN", "shared"),
        (
            "join.json",
            changed("/umbrellaProject/projects", json!(["0A01", "0B02"])),
            "FORBIDDEN",
            "0B02",
        ),
        ("code.json", changed("/project/shortcode", json!("0B02")), "CONFLICT", "shortcode"),
        ("into.csv", "id,label,dataset\nx,X,0B02-d\n".to_owned(), "FORBIDDEN", "0B02-d"),
        ("theirs.csv", "id,size\ntheirs,1\n".to_owned(), "FORBIDDEN", "theirs"),
        (
            "pid.csv",
            "id,label,pid,dataset\nx,X,10.1/theirs,0A01-d\n".to_owned(),
            "CONFLICT",
            "another project",
        ),
        ("loose.csv", "id,label\nx,X\n".to_owned(), "FORBIDDEN", "may not create"),
    ] {
        assert_failed(
            &upload(&editor, name, &content, json!({ "prune": true })).await,
            code,
            &[word],
        );
    }
    let of_dataset = app.client(app.token("narrow", &["--role", "editor", "--dataset", "0A01-d"]));
    let boxed = "id,label,collection,dataset\nx,X,Box,0A01-d\n";
    assert_failed(
        &upload(&of_dataset, "t.csv", boxed, json!({})).await,
        "FORBIDDEN",
        &["project `0A01`"],
    );
    assert_eq!([app.export("dasch", "0A01"), app.export("dasch", "0B02")], before);

    let more = changed("/collections", json!([collection("c", json!({ "records": [] }))]));
    for (client, name, content) in
        [(&editor, "own.json", &*more), (&editor, "t.csv", boxed), (&of_dataset, "t.csv", &rows(1))]
    {
        let job = upload(client, name, content, json!({})).await;
        assert!(job["batch"].is_object(), "{job:#}");
    }
    app.check();
}

#[tokio::test]
async fn a_failed_job_says_why_and_how_its_table_was_read() {
    let app = TestApp::with(&[archive(&["a"])]).await;
    let admin = app.admin();
    let job = upload(&admin, "t.csv", "id,label\nx,One\n", json!({ "dataset": "absent" })).await;
    assert_failed(&job, "NOT_FOUND", &["t.csv at row 2", "absent"]);
    assert_eq!(column(&job["report"]["tables"][0]["columns"], "field"), ["id", "label"]);
    assert_failed(&upload(&admin, "t.json", "{", json!({})).await, "BAD_USER_INPUT", &["t.json"]);
    let job =
        upload(&admin, "t.csv", &rows(1), json!({ "strict": true, "profile": "dasch" })).await;
    assert_failed(&job, "VALIDATION_FAILED", &["strict"]);
    assert!(job["report"]["violationCount"].as_u64() > Some(0));
    assert_eq!(record_count(&app).await, 1);
}

#[tokio::test]
async fn rejects_uploads_from_those_who_cannot_import_and_malformed_ones() {
    let app = TestApp::new().await;
    let (before, whole) = (app.dump().await, import_request("t.csv", &rows(1), &json!({})));
    assert_eq!(post(&app.anonymous(), whole.clone()).await.0, 401);
    let unparted =
        futures_util::stream::iter((0..64).map(|_| Ok::<_, std::io::Error>(vec![b'x'; 1 << 16])));
    for (body, words) in [
        (Body::from(whole[..whole.len() - 20].to_owned()), "not multipart"),
        (Body::from_stream(unparted), "lacks a boundary"),
        (whole.replace("\"map\"", "\"other\"").into(), "the part `map`"),
        (whole.replace("files.0", "files.7").into(), "no `null` there"),
        (whole.replace("name=\"f\"", "name=\"g\"").into(), "no such file"),
        (import_request("t.csv", "", &json!({ "format": "xls" })).into(), "no format `xls`"),
        (
            import_request("t.csv", "", &json!({ "encoding": "morse" })).into(),
            "no encoding `morse`",
        ),
    ] {
        assert_mentions(&post(&app.admin(), body).await.1.to_string(), &["BAD_USER_INPUT", words]);
    }
    for files in [r#""0""#, r##""#__graphql_file__:x""##, "[]"] {
        app.admin()
            .cannot(&format!("importFiles(files: {files}) {{ id }}"), "BAD_USER_INPUT", &["file"])
            .await;
    }
    assert!(app.dump().await == before);
    assert_eq!(post(&app.user("reader", &[]), whole).await.0, 403);
}

#[tokio::test]
async fn a_cancelled_job_changes_nothing() {
    let app = TestApp::with(&[archive(&["a"])]).await;
    let admin = app.admin();
    let running = start(&admin, "t.csv", &rows(5000), json!({})).await;
    let waiting = start(&admin, "t.csv", &rows(1), json!({})).await;
    let job = wait_for(&admin, &running, has_stored_some).await;
    assert_eq!((&job["status"], &job["progress"]["total"]), (&json!("RUNNING"), &json!(5000)));
    // No lease lapses in the eyes of the server that runs the job.
    app.set_clock("2999-01-01T00:00:00Z");
    assert_eq!(
        column(&admin.get("{ jobs { nodes { status } } }").await["nodes"], "status"),
        ["RUNNING", "QUEUED"]
    );
    for id in [waiting, running] {
        assert_eq!(
            admin.mutate(&format!("cancelJob(id: {id}) {{ status }}")).await["status"],
            "CANCELLED"
        );
    }
    assert_eq!(record_count(&app).await, 1);
    let done = upload(&admin, "t.csv", &rows(1), json!({})).await;
    assert_eq!(
        admin.mutate(&format!("cancelJob(id: {}) {{ status }}", done["id"])).await["status"],
        "SUCCEEDED"
    );
    app.check();
}

#[tokio::test]
async fn after_a_crash_a_job_shows_as_failed_and_has_written_nothing() {
    let app = TestApp::with(&[archive(&["a"])]).await;
    let mut command = app.command(&["serve", "--listen", "127.0.0.1:0"]);
    let mut server = command
        .env("TMPDIR", app.path(""))
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut greeting = BufReader::new(server.stdout.take().unwrap()).lines();
    let first_line = greeting.next().unwrap().unwrap();
    let send = |content_type: &str, body: String| -> Value {
        let mut stream = TcpStream::connect(first_line.split('/').nth(2).unwrap()).unwrap();
        let (token, length, mut response) = (&app.admin_token, body.len(), String::new());
        write!(stream, "POST /graphql HTTP/1.0\r\nAuthorization: Bearer {token}\r\nContent-Type: {content_type}\r\nContent-Length: {length}\r\n\r\n{body}").unwrap();
        stream.read_to_string(&mut response).unwrap();
        response.split_once("\r\n\r\n").unwrap().1.parse().unwrap()
    };
    let id =
        send(CONTENT_TYPE, import_request("t.csv", &rows(5000), &json!({})))["data"]["importFiles"]
            ["id"]
            .take();
    let question = json!({ "query": JOB, "variables": { "id": id } }).to_string();
    let is_writing = |job: &Value| has_stored_some(job) || has_ended(job);
    while !is_writing(&send("application/json", question.clone())["data"]["job"]) {
        std::thread::sleep(Duration::from_millis(20));
    }
    server.kill().unwrap();
    server.wait().unwrap();

    app.set_clock("2999-01-01T00:00:00Z");
    assert_failed(
        &wait_for(&app.admin(), &id, has_ended).await,
        "UNAVAILABLE",
        &["nothing was changed"],
    );
    assert_eq!(record_count(&app).await, 1);
    app.check();
}
