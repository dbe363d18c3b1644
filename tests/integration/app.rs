//! A fonds to test.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::{Arc, Mutex},
    time::SystemTime,
};

use axum::{
    body::{Body, to_bytes},
    http::{HeaderMap, Request, StatusCode},
};
use fonds::Service;
use sea_orm::{ConnectionTrait, Database};
use serde_json::{Value, json};
use tempfile::TempDir;
use tower::ServiceExt;

use crate::{database::dump, table_files::unzipped};

pub struct TestApp {
    pub service: Service,
    pub database: String,
    pub admin_token: String,
    folder: TempDir,
    /// What the service takes for now, if not the true time.
    clock: Arc<Mutex<Option<SystemTime>>>,
}

impl TestApp {
    pub async fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let mut app = Self::open(new_database(folder.path()).await, String::new(), folder).await;
        app.admin_token = app.token("admin", &["--role", "admin"]);
        app
    }

    /// On a database as it is.
    pub async fn open(database: String, admin_token: String, folder: TempDir) -> Self {
        let clock = Arc::new(Mutex::new(None));
        let setting = clock.clone();
        let service = Service::open_with_clock(&database, move || {
            setting.lock().unwrap().unwrap_or_else(SystemTime::now)
        })
        .await
        .unwrap();
        Self { service, database, admin_token, folder, clock }
    }

    /// With the archive of `serve --demo`.
    pub async fn demo() -> Self {
        let app = Self::new().await;
        let files = ["letters", "glaciers", "voices"]
            .map(|name| format!("{}/src/demo/{name}.json", env!("CARGO_MANIFEST_DIR")));
        app.fonds(&["import", "--strict", &files[0], &files[1], &files[2]]).ok();
        app
    }

    pub async fn with(files: &[Value]) -> Self {
        let app = Self::new().await;
        app.import(files, &[]).ok();
        app
    }

    pub fn set_clock(&self, moment: &str) {
        *self.clock.lock().unwrap() = Some(moment.parse::<jiff::Timestamp>().unwrap().into());
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Returns the name, by which commands find the file.
    pub fn write<'a>(&self, name: &'a str, content: impl AsRef<[u8]>) -> &'a str {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        name
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fonds"));
        command
            .args(arguments)
            .env("FONDS_DATABASE", &self.database)
            .current_dir(self.folder.path());
        command
    }

    pub fn fonds(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// The files are named `0.json`, `1.json` and so on.
    pub fn import(&self, files: &[Value], flags: &[&str]) -> Run {
        self.on_files("import", files, flags)
    }

    pub fn on_files(&self, command: &str, files: &[Value], flags: &[&str]) -> Run {
        let names: Vec<_> = (0..files.len()).map(|index| format!("{index}.json")).collect();
        let mut arguments = vec![command];
        arguments.extend(
            names.iter().zip(files).map(|(name, file)| self.write(name, format!("{file:#}"))),
        );
        self.fonds(&[&arguments, flags].concat())
    }

    pub fn export(&self, format: &str, id: &str) -> Value {
        self.fonds(&["export", "--format", format, id]).ok().json()
    }

    pub fn token(&self, name: &str, flags: &[&str]) -> String {
        self.fonds(&[&["token", "create", "--name", name], flags].concat())
            .ok()
            .stdout
            .trim()
            .to_owned()
    }

    pub fn anonymous(&self) -> Client<'_> {
        Client { app: self, token: None }
    }

    pub fn admin(&self) -> Client<'_> {
        self.client(self.admin_token.clone())
    }

    pub fn client(&self, token: String) -> Client<'_> {
        Client { app: self, token: Some(token) }
    }

    /// A new caller with a role, bound to some projects or to none.
    pub fn user(&self, role: &str, projects: &[&str]) -> Client<'_> {
        let flags: Vec<_> = ["--role", role]
            .into_iter()
            .chain(projects.iter().flat_map(|id| ["--project", id]))
            .collect();
        self.client(self.token(&format!("{role} of {}", projects.join(" and ")), &flags))
    }

    pub async fn http(&self, request: Request<Body>) -> (StatusCode, HeaderMap, String) {
        let (parts, body) = self.service.router().oneshot(request).await.unwrap().into_parts();
        let body = to_bytes(body, usize::MAX).await.unwrap();
        // A workbook is packed, which would hide a leak in it.
        let text = match body.starts_with(b"PK\x03\x04") {
            true => unzipped(&body)
                .into_iter()
                .filter(|(path, _)| path.starts_with("xl/"))
                .map(|(_, text)| text)
                .collect(),
            false => String::from_utf8(body.to_vec()).unwrap(),
        };
        (parts.status, parts.headers, text)
    }

    /// Every row of every table, to tell whether anything at all has changed.
    pub async fn dump(&self) -> Vec<String> {
        dump(&self.database, &[]).await
    }

    /// Fails unless all that is derived is as `fonds check` works it out.
    #[track_caller]
    pub fn check(&self) {
        assert_mentions(&self.fonds(&["check"]).ok().stderr, &["no differences"]);
    }

    /// Of the kind under test, and not made or migrated yet.
    pub async fn another_database(&self) -> String {
        new_database(&TempDir::new_in(self.folder.path()).unwrap().keep()).await
    }
}

/// It lasts as long as the folder. On PostgreSQL, a later call drops it.
pub async fn new_database(folder: &Path) -> String {
    static MADE: Mutex<Vec<(PathBuf, String)>> = Mutex::new(Vec::new());

    let Ok(server) = std::env::var("FONDS_TEST_POSTGRES") else {
        return folder.join("test.db").display().to_string();
    };
    let name = format!("fonds_{:x}", fastrand::u64(..));
    let db = Database::connect(&server).await.unwrap();
    let unused: Vec<_> =
        MADE.lock().unwrap().extract_if(.., |(folder, _)| !folder.exists()).collect();
    for (_, name) in unused {
        db.execute_unprepared(&format!("DROP DATABASE {name} WITH (FORCE)")).await.unwrap();
    }
    db.execute_unprepared(&format!("CREATE DATABASE {name}")).await.unwrap();
    MADE.lock().unwrap().push((folder.to_owned(), name.clone()));
    db.close().await.unwrap();
    format!("{}/{name}", server.rsplit_once('/').unwrap().0)
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, 0, "{self:#?}");
        self
    }

    /// With this code, and with each of the words on standard error.
    #[track_caller]
    pub fn refused(self, code: &str, words: &[&str]) {
        assert_eq!(self.status, 1, "{self:#?}");
        assert_mentions(&self.stderr, &[&[code], words].concat());
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no {word:?} in {text}");
    }
}

pub struct Client<'a> {
    pub app: &'a TestApp,
    pub token: Option<String>,
}

impl Client<'_> {
    pub fn request(&self) -> axum::http::request::Builder {
        let request = Request::post("/graphql").header("content-type", "application/json");
        self.token.iter().fold(request, |request, token| {
            request.header("authorization", format!("Bearer {token}"))
        })
    }

    /// The status and the body of a GET.
    pub async fn fetch(&self, path: &str) -> (u16, String) {
        let (status, _, body) = self
            .app
            .http(self.request().method("GET").uri(path).body(Body::empty()).unwrap())
            .await;
        (status.as_u16(), body)
    }

    /// The whole response.
    pub async fn send(&self, query: &str, variables: Value) -> Value {
        let body = json!({ "query": query, "variables": variables }).to_string();
        serde_json::from_str(&self.app.http(self.request().body(body.into()).unwrap()).await.2)
            .unwrap()
    }

    /// The data of a response without errors.
    pub async fn data(&self, query: &str, variables: Value) -> Value {
        let mut response = self.send(query, variables).await;
        assert!(response.get("errors").is_none(), "{} for {query}", response["errors"]);
        response["data"].take()
    }

    /// The value of the one field that a query has at its root.
    pub async fn get(&self, query: &str) -> Value {
        self.get_with(query, json!({})).await
    }

    pub async fn get_with(&self, query: &str, variables: Value) -> Value {
        self.data(query, variables).await.as_object().unwrap().values().next().unwrap().clone()
    }

    pub async fn mutate(&self, field: &str) -> Value {
        self.get(&format!("mutation {{ {field} }}")).await
    }

    /// The ids in the connection that `path` leads to, such as `["project(id: 1)", "datasets"]`.
    pub async fn ids(&self, path: &[&str]) -> Vec<String> {
        let query =
            format!("{{ {} {{ nodes {{ id }} }} {}", path.join(" { "), "}".repeat(path.len()));
        let mut data = &self.data(&query, json!({})).await;
        while data.get("nodes").is_none() {
            data = data
                .as_object()
                .and_then(|fields| fields.values().next())
                .unwrap_or_else(|| panic!("nothing for {query}"));
        }
        column(&data["nodes"], "id")
    }

    /// Checks the code and the words of a query's first error, and that nothing has changed.
    pub async fn refused(&self, query: &str, code: &str, words: &[&str]) -> Value {
        let before = self.app.dump().await;
        let mut response = self.send(query, json!({})).await;
        assert_eq!(response["errors"][0]["extensions"]["code"], code, "{query}\n{response:#}");
        assert_mentions(response["errors"][0]["message"].as_str().unwrap(), words);
        assert!(before == self.app.dump().await, "{query} was refused, yet changed the database");
        response["errors"][0].take()
    }

    /// Follows the change feed to its end: each change as `ACTION id version`, and the last cursor.
    pub async fn follow(&self, filter: &str, mut after: Value) -> (Vec<String>, Value) {
        let query = format!(
            "query($after: String) {{ changes(first: 7, after: $after, filter: {{ {filter} }}) {{
            pageInfo {{ hasNextPage endCursor }} nodes {{ action entityId version }} }} }}"
        );
        let mut changes = Vec::new();
        loop {
            let mut page = self.get_with(&query, json!({ "after": after })).await;
            let line = |change: &Value| {
                format!("{} {} {}", change["action"], change["entityId"], change["version"])
                    .replace('"', "")
            };
            changes.extend(items(&page["nodes"]).iter().map(line));
            after = page["pageInfo"]["endCursor"].take();
            if page["pageInfo"]["hasNextPage"] == false {
                return (changes, after);
            }
        }
    }

    /// Runs mutations that give an entity, one by one.
    pub async fn run(&self, mutations: &[&str]) {
        for mutation in mutations {
            self.mutate(&format!("{mutation} {{ id }}")).await;
        }
    }

    pub async fn cannot(&self, mutation: &str, code: &str, words: &[&str]) -> Value {
        self.refused(&format!("mutation {{ {mutation} }}"), code, words).await
    }
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("{list} is no list"))
}

/// One string of each object in a list.
pub fn column(list: &Value, field: &str) -> Vec<String> {
    items(list).iter().map(|item| item[field].as_str().unwrap().to_owned()).collect()
}

/// Shows the innermost difference, where whole files would be too long to read.
#[track_caller]
pub fn assert_same_json(found: &Value, expected: &Value, at: &str) {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => {
            for (key, value) in found {
                assert_same_json(
                    value,
                    expected.get(key).unwrap_or(&json!("(absent)")),
                    &format!("{at}/{key}"),
                );
            }
            assert_eq!(
                expected.keys().find(|key| !found.contains_key(*key)),
                None,
                "absent at {at}"
            );
        }
        (Value::Array(found), Value::Array(expected)) if found.len() == expected.len() => {
            for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
                assert_same_json(found, expected, &format!("{at}/{index}"));
            }
        }
        _ => assert_eq!(found, expected, "at {at}"),
    }
}
