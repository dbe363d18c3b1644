//! Uploads files. They are first only tried out, and `jobs` shows what importing them would do.

use axum::response::Response;
use maud::html;
use serde_json::{Value, json};

use crate::{
    catalog::{Error, Result},
    formats::FORMATS,
    server::desk::{
        base::{Desk, Json},
        form::{Field, Form, nest},
    },
};

/// The options that are always shown.
pub const USUAL: [&str; 3] = ["dataset", "note", "draft"];

/// These are set by buttons and by the table of columns.
const IMPLIED: [&str; 4] = ["dryRun", "propose", "showChanges", "columns"];

/// Enough to have some of each kind in most files.
const CHANGES_ASKED: usize = 300;

pub fn options_form(options: &Value) -> Result<Form> {
    let mut fields = Field::all_of("ImportOptions", "options")?;
    fields.retain(|(_, field)| !IMPLIED.contains(&field.name));
    let mut form = Form::new(fields);
    for (name, value) in options.as_object().into_iter().flatten() {
        form.prefill(&format!("options.{name}"), value);
    }
    form.vocabularies.insert(
        "options.format".to_owned(),
        FORMATS.iter().map(|format| format.name().to_owned()).collect(),
    );
    Ok(form)
}

/// The arguments for only trying the import out.
pub fn as_check(arguments: Value) -> Value {
    nest(
        arguments,
        [
            ("options.dryRun".to_owned(), json!(true)),
            ("options.showChanges".to_owned(), json!(CHANGES_ASKED)),
        ],
    )
}

/// Starts a job, and leads to its page.
pub async fn start(desk: &Desk, arguments: Value) -> Result<Response> {
    let job = desk.mutate("importFiles", arguments, "{ id }").await?;
    Ok(desk.redirect("/desk/job", &[("id", job["id"].text())]))
}

pub async fn show(desk: &Desk) -> Result<Response> {
    let jobs = desk
        .ask(
            "{ jobs(last: 10) { nodes { id status fileNames author createdAt options } } }",
            json!({}),
        )
        .await?;
    let mut form = options_form(&json!({ "dataset": desk.parameter("dataset") }))?;
    // Its rows would take the form through the server, which loses the chosen files.
    form.fields.retain(|(_, field)| field.name != "map");
    if form.receive(desk).await? {
        let files = Vec::from_iter((0..desk.files.len()).map(|index| index.to_string()));
        let outcome = match files.is_empty() {
            true => Err(Error::BadInput("choose a file".to_owned())),
            false => start(desk, as_check(nest(json!({ "files": files }), form.changes()))).await,
        };
        match outcome {
            Ok(job) => return Ok(job),
            Err(error) => form.refuse(desk, error),
        }
    }
    form.answer(desk.titled("desk-import", html! {
        p.lead { (desk.say("desk-import-about")) }
        form method="post" enctype="multipart/form-data" action=(desk.own_url()) data-upload {
            (form.head(desk))
            div.field {
                label for="files" { (desk.say("desk-files")) }
                p.help #files-help { (desk.say("desk-files-help")) }
                input #files type="file" name="_files" multiple required aria-describedby="files-help";
            }
            (form.controls_folded(desk, "options", &USUAL[..1]))
            p.buttons { button.primary { (desk.say("desk-upload")) } progress hidden aria-label=(desk.say("desk-uploading")) {} }
        }
        @if !jobs["jobs"]["nodes"].items().is_empty() {
            h2 { (desk.say("desk-recent-imports")) }
            (desk.list(jobs["jobs"]["nodes"].items().iter().rev(), |job| html! {
                a href=(desk.url("/desk/job", &[("id", job["id"].text())])) dir="auto" { (file_names(job)) }
                span.meta { (status(desk, job)) " · " (job["author"].text()) " · " (desk.moment(&job["createdAt"])) }
            }))
        }
    }))
}

pub fn file_names(job: &Value) -> String {
    Vec::from_iter(job["fileNames"].items().iter().map(Json::text)).join(", ")
}

pub fn status(desk: &Desk, job: &Value) -> String {
    desk.say(match job["status"].text() {
        "SUCCEEDED" if job["options"]["dryRun"].is_true() => "desk-job-checked",
        "SUCCEEDED" if job["options"]["propose"].is_true() => "desk-job-proposed",
        "SUCCEEDED" => "desk-job-imported",
        "FAILED" => "desk-job-failed",
        "CANCELLED" => "desk-job-cancelled",
        _ => "desk-job-running",
    })
}
