//! An admin's pages of harvests: the list with a form for a new one, and one harvest with its runs.

use axum::response::Response;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::editor::Way;
use crate::{
    catalog::Result,
    server::{
        desk::{
            base::{Desk, Json, widgets::english},
            form::{Field, Form, nest},
        },
        web::layout::nothing,
    },
};

async fn load(desk: &Desk, runs: usize) -> Result<Value> {
    let query =
        "query ($runs: Int) { harvests { name url set projectId every dueAt runs(last: $runs) {
        nodes { status message startedAt batch { id } proposal { id } report { findings { message } } } } } }";
    Ok(desk.ask(query, json!({ "runs": runs })).await?["harvests"].take())
}

fn facts(desk: &Desk, harvest: &Value) -> Markup {
    html! {
        span.meta {
            (harvest["url"].text())
            @if let Some(set) = harvest["set"].as_str() { " · " (set) }
            @if !harvest["dueAt"].is_null() { " · " (desk.phrase("desk-harvest-due").with("moment", desk.moment(&harvest["dueAt"]))) }
        }
    }
}

fn run(desk: &Desk, run: &Value) -> Markup {
    html! {
        span.meta {
            (desk.moment(&run["startedAt"])) " · "
            @if run["status"] == "FAILED" { span.badge.conflict { (desk.say("desk-job-failed")) } " " }
            (english(run["message"].text()))
            @if let Some(id) = run["batch"]["id"].as_str() { " · " a href=(desk.url("/desk/batch", &[("id", id)])) { (desk.about("desk-batch", id)) } }
            @if let Some(id) = run["proposal"]["id"].as_str() { " · " a href=(desk.url("/desk/proposal", &[("id", id)])) { (desk.say("desk-its-proposal")) } }
        }
    }
}

fn warnings(desk: &Desk, run: &Value) -> Markup {
    let all = run["report"]["findings"].items();
    html! { @if !all.is_empty() { details {
        summary { (desk.say("desk-warnings")) }
        ul.findings { @for finding in all { li { (english(finding["message"].text())) } } }
    } } }
}

pub async fn list(desk: &Desk) -> Result<Response> {
    let harvests = load(desk, 1).await?;
    let mut form = Form::new(Field::arguments(
        "addHarvest",
        &["name", "url", "set", "project", "every", "proposes", "mostWithdrawn"],
    )?);
    if form.receive(desk).await? {
        match desk.mutate("addHarvest", nest(json!({}), form.changes()), "{ name }").await {
            Ok(added) => {
                return Ok(desk.redirect(
                    "/desk/harvest",
                    &[("name", added["name"].text()), ("done", "saved")],
                ));
            }
            Err(error) => form.refuse(desk, error),
        }
    }
    form.answer(desk.titled("desk-harvests", html! {
        p.lead { (desk.say("desk-harvests-about")) }
        (desk.list(harvests.items(), |harvest| html! {
            a href=(desk.url("/desk/harvest", &[("name", harvest["name"].text())])) dir="auto" { (harvest["name"].text()) }
            (facts(desk, harvest))
            @for last in harvest["runs"]["nodes"].items() { (run(desk, last)) }
        }))
        h2 { (desk.say("desk-new-harvest")) }
        (desk.post_form(html! { (form.head(desk)) (form.controls(desk)) p.buttons { button.primary { (desk.say("desk-save")) } } }))
    }))
}

pub async fn show(desk: &Desk) -> Result<Response> {
    let (harvests, name, mut form) = (load(desk, 20).await?, desk.given("name"), Form::default());
    let harvest = harvests.items().iter().find(|one| one["name"] == name).ok_or_else(nothing)?;
    let own = desk.url("/desk/harvest", &[("name", name)]);
    let is_removing = desk.parameter("remove").is_some();
    if desk.posted.is_some() {
        let mutation = if is_removing { "removeHarvest" } else { "runHarvest" };
        match desk.mutate(mutation, json!({ "name": name }), "{ __typename }").await {
            Ok(_) if is_removing => {
                return Ok(desk.redirect("/desk/harvests", &[("done", "deleted")]));
            }
            Ok(_) => return Ok(desk.redirect("/desk/harvest", &[("name", name)])),
            Err(error) => form.refuse(desk, error),
        }
    }
    let runs = harvest["runs"]["nodes"].items();
    let is_running =
        runs.last().is_some_and(|last| ["QUEUED", "RUNNING"].contains(&last["status"].text()));
    form.answer(desk.page(name, html! {
        h1 dir="auto" { (name) } (facts(desk, harvest))
        (desk.post_form(html! {
            (form.head(desk))
            @if is_removing {
                p { (desk.say("desk-harvest-remove-effect")) }
                (Way::Direct.buttons(desk, "desk-harvest-remove", &own))
            } @else {
                p.buttons {
                    button.primary { (desk.say("desk-harvest-run")) }
                    a href=(desk.url("/desk/harvest", &[("name", name), ("remove", "true")])) { (desk.say("desk-harvest-remove")) }
                }
            }
        }))
        h2 { (desk.say("desk-harvest-runs")) }
        div #runs {
            (desk.list(runs.iter().rev(), |one| html! { (run(desk, one)) (warnings(desk, one)) }))
            @if is_running { p { a href=(own) data-continues="runs" { (desk.say("desk-refresh")) } } }
        }
    }))
}
