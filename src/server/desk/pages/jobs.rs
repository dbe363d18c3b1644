//! One import: its progress, its report, and after a check the decision to import or propose.

use axum::response::Response;
use fonds_entity::Kind;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{
    batches::counts_in_words,
    columns,
    imports::{self, USUAL, file_names, options_form},
    subject::Subject,
};
use crate::{
    catalog::{Result, Role},
    server::{
        desk::{
            base::{Desk, Json, labels::message_id, widgets::english},
            form::{
                Form, Names, nest,
                values::{self, Change},
            },
        },
        web::layout::nothing,
    },
};

const QUERY: &str = "query ($id: ID!) { job(id: $id) {
    id status fileNames options hasFiles progress { done total } error { message } batch { id } proposal { id }
    report {
        counts { kind created updated unchanged tombstoned } findings { isViolation count message } changes { ...Change } datasets { file dataset }
        tables { file notes columns { header field language detail isId samples } fields { name takesLanguage takesDetail details } }
    } } }";

/// These options say nothing about what is changed, so changing them needs no new check.
const INCIDENTAL: [&str; 3] = ["note", "dryRun", "showChanges"];

/// How many changes of one kind the page shows, of the new entities and of the others.
const SAMPLE: usize = 6;

pub async fn show(desk: &Desk) -> Result<Response> {
    let job = desk.ask(QUERY, json!({ "id": desk.given("id") })).await?["job"].take();
    (!job.is_null()).then_some(()).ok_or_else(nothing)?;
    if desk.field("_do") == "cancel" {
        desk.mutate("cancelJob", json!({ "id": job["id"] }), "{ id }").await?;
        return Ok(desk.redirect("/desk/job", &[("id", job["id"].text())]));
    }
    let mut form = options_form(&job["options"])?;
    if form.receive(desk).await? {
        match imports::start(desk, next_run(desk, &job, &form)).await {
            Ok(next) => return Ok(next),
            Err(error) => form.refuse(desk, error),
        }
    }
    let names = values::names_in_edits(desk, job["report"]["changes"].items()).await?;
    let may_import = desk.has(Role::Editor)
        && !Subject::edits_need_review(desk, job["report"]["changes"].items()).await?;
    let title = desk.about("desk-import-of", &file_names(&job));
    form.answer(desk.page(&title, html! {
        h1 dir="auto" { (title) }
        div #job {
            p.lead role="status" { (imports::status(desk, &job)) }
            @if ["QUEUED", "RUNNING"].contains(&job["status"].text()) { (progress(desk, &job)) } @else { (outcome(desk, &job, &form, &names, may_import)) }
        }
    }))
}

fn is_checked(job: &Value) -> bool {
    job["status"] == "SUCCEEDED" && job["options"]["dryRun"].is_true()
}

/// It imports only what has been checked with the same options and columns. Otherwise it checks again.
fn next_run(desk: &Desk, job: &Value, form: &Form) -> Value {
    let columns = Some(columns::corrections(desk, job)).filter(|all| !all.is_empty());
    let mut arguments =
        nest(json!({ "filesOf": job["id"], "options": { "columns": columns } }), form.changes());
    let essence = |options: &Value| {
        options
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(name, value)| !INCIDENTAL.contains(&name.as_str()) && **value != false)
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect()
    };
    let is_as_checked = is_checked(job)
        && values::is_alike(&essence(&arguments["options"]), &essence(&job["options"]));
    match desk.field("_do") {
        "import" if is_as_checked => {}
        "propose" if is_as_checked => arguments["options"]["propose"] = json!(true),
        _ => arguments = imports::as_check(arguments),
    }
    arguments
}

fn progress(desk: &Desk, job: &Value) -> Markup {
    let (done, total) = (job["progress"]["done"].number(), job["progress"]["total"].as_i64());
    html! {
        p {
            progress value=[total.map(|_| done)] max=[total] aria-label=(desk.say("desk-job-running")) {}
            @if let Some(total) = total { " " (desk.locale.number(done)) " / " (desk.locale.number(total)) }
        }
        (desk.post_form(html! {
            p.buttons { a href=(desk.own_url()) data-continues="job" { (desk.say("desk-refresh")) } button name="_do" value="cancel" { (desk.say("desk-job-cancel")) } }
        }))
    }
}

fn outcome(desk: &Desk, job: &Value, form: &Form, names: &Names, may_import: bool) -> Markup {
    let (report, has_written) = (&job["report"], job["status"] == "SUCCEEDED" && !is_checked(job));
    let has_changes = !report["changes"].items().is_empty()
        || report["counts"].items().iter().any(|counts| counts["updated"].number() > 0);
    html! {
        @if let Some(message) = job["error"]["message"].as_str() { div.faults { p { (reworded(desk, form, message)) } } }
        (summary(desk, job, form))
        @if has_written {
            p.buttons {
                @if let Some(id) = job["batch"]["id"].as_str() { a.button href=(desk.url("/desk/batch", &[("id", id)])) { (desk.about("desk-batch", id)) } }
                @if let Some(id) = job["proposal"]["id"].as_str() { a.button href=(desk.url("/desk/proposal", &[("id", id)])) { (desk.say("desk-its-proposal")) } }
            }
        } @else {
            (desk.post_form(html! {
                (form.head(desk))
                @if job["hasFiles"].is_true() { (columns::show(desk, job)) }
                @if is_checked(job) && !has_changes { p { (desk.say("desk-job-no-changes")) } }
                @if !report["changes"].items().is_empty() {
                    h2 { (desk.say("desk-some-changes")) }
                    @for (index, edit) in sample(report["changes"].items()).into_iter().enumerate() {
                        @let table = values::table(desk, names, edit["fields"].items().iter().map(Change::of).collect());
                        section.edit {
                            (values::edit_heading(desk, names, edit))
                            @if index < 3 || !edit["isNew"].is_true() { (table) } @else { details { summary { (desk.say("desk-fields")) } (table) } }
                        }
                    }
                }
                @if job["hasFiles"].is_true() {
                    h2 { (desk.say("desk-options")) }
                    (form.controls_folded(desk, "options", &USUAL))
                    @if has_changes { p.meta { (desk.say("desk-recheck")) } }
                    p.buttons.last {
                        @if is_checked(job) && has_changes {
                            @if may_import { button.primary name="_do" value="import" { (desk.say("desk-do-import")) } }
                            button.primary[!may_import] name="_do" value="propose" { (desk.say("desk-do-propose")) }
                        }
                        button name="_do" value="check" { (desk.say("desk-check-again")) }
                    }
                } @else { p { a href=(desk.path("/desk/import")) { (desk.say("desk-upload-again")) } } }
            }))
        }
    }
}

/// A file's persons and organizations are stored first, but say least about it.
fn sample(changes: &[Value]) -> Vec<&Value> {
    let kinds = [
        Kind::Record,
        Kind::Dataset,
        Kind::Collection,
        Kind::Project,
        Kind::UmbrellaProject,
        Kind::Person,
        Kind::Organization,
    ];
    let groups =
        [false, true].into_iter().flat_map(|is_new| kinds.map(|kind| (is_new, Some(kind))));
    groups
        .flat_map(|group| {
            changes
                .iter()
                .filter(move |edit| (edit["isNew"].is_true(), edit["kind"].kind()) == group)
                .take(SAMPLE)
        })
        .collect()
}

/// The import's messages name the command's flags, for which this page has options.
fn reworded(desk: &Desk, form: &Form, message: &str) -> Markup {
    let word = |word: &str| {
        let flag = word.trim_end_matches([',', '.', ';', ':', ')']);
        let option = form.fields.iter().find(|(_, field)| message_id("-", &[field.name]) == flag);
        option.map_or_else(
            || word.to_owned(),
            |(_, field)| {
                word.replace(flag, &format!("the option “{}”", desk.label(field.owner, field.name)))
            },
        )
    };
    english(&Vec::from_iter(message.split(' ').map(word)).join(" "))
}

fn summary(desk: &Desk, job: &Value, form: &Form) -> Markup {
    let report = &job["report"];
    html! {
        @if job["status"] == "SUCCEEDED" {
            @if is_checked(job) { p { (desk.say("desk-would-do")) } }
            dl.summary {
                @for counts in report["counts"].items() {
                    @let unchanged = Some(counts["unchanged"].number()).filter(|count| *count > 0);
                    @let parts = [Some(counts_in_words(desk, counts)).filter(|words| !words.is_empty()), unchanged.map(|count| desk.phrase("desk-count-unchanged").count(count).text())];
                    dt { (desk.kind_of(&counts["kind"])) } dd { (Vec::from_iter(parts.into_iter().flatten()).join(", ")) }
                }
                @for one in report["datasets"].items() {
                    dt { (desk.say("desk-goes-into")) }
                    dd { @if is_checked(job) || job["batch"].is_null() { code { (one["dataset"].text()) } } @else { a href=(desk.entity_url(one["dataset"].text())) { (one["dataset"].text()) } } }
                }
            }
        }
        @if !report["findings"].items().is_empty() {
            section.lacks { h2 { (desk.say("desk-warnings")) } ul { @for finding in report["findings"].items() { li { (reworded(desk, form, finding["message"].text())) } } } }
        }
    }
}
