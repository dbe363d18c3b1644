//! One proposal as a diff, and deciding on it.

use axum::response::Response;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{
    actions::{seen_version, version_field},
    editor::amendable,
    proposals,
    subject::Subject,
};
use crate::{
    catalog::{Result, Role},
    server::{
        desk::{
            base::{
                Desk, Json,
                widgets::{PAGE_SIZE, Start},
            },
            form::{
                Form, Names,
                values::{self, Change},
            },
        },
        web::layout::nothing,
    },
};

const QUERY: &str = "query ($id: ID!, $WINDOW) { proposal(id: $id) {
    id title author status reviewer comment version updatedAt batch { id }
    edits(WINDOW) { totalCount pageInfo { ...Paging } nodes { ...Change asPatch } } } }";

/// Finding the violations tries all of a proposal out. For a longer one, that waits until it is asked for.
const CHECKED_AT_ONCE: i64 = 200;

pub async fn show(desk: &Desk) -> Result<Response> {
    let (id, mut form) = (desk.given("id"), Form::default());
    let mut proposal =
        desk.ask(QUERY, desk.window("", Start::First, json!({ "id": id }))).await?["proposal"]
            .take();
    (!proposal.is_null()).then_some(()).ok_or_else(nothing)?;
    if desk.posted.is_some()
        && let Some(done) = decide(desk, &proposal, &mut form).await?
    {
        return Ok(desk.redirect("/desk/proposal", &[("id", id), ("done", done)]));
    }
    show_present_values(desk, &mut proposal).await?;
    let (edits, count) =
        (proposal["edits"]["nodes"].items(), proposal["edits"]["totalCount"].number());
    let is_pending = ["OPEN", "RETURNED"].contains(&proposal["status"].text());
    let is_author = proposal["author"].as_str() == desk.reader.caller.name();
    let reviews = proposal["status"] == "OPEN"
        && desk.has(Role::Editor)
        && !(is_author && Subject::edits_need_review(desk, edits).await?);
    let is_checked = is_pending && (count <= CHECKED_AT_ONCE || desk.parameter("check").is_some());
    let query = "query ($id: ID!) { proposal(id: $id) { violations { entity pointer found expected message } } }";
    let violations = if is_checked {
        desk.ask(query, json!({ "id": id })).await?["proposal"]["violations"].take()
    } else {
        Value::Null
    };
    let names = values::names_in_edits(desk, edits).await?;
    form.answer(desk.page(proposal["title"].text(), html! {
        p.kind { (desk.say("desk-proposal")) }
        h1 dir="auto" { (proposal["title"].text()) }
        (proposals::facts(desk, &proposal))
        @if let Some(reviewer) = proposal["reviewer"].as_str() {
            blockquote { @if let Some(comment) = proposal["comment"].as_str() { p.text dir="auto" { (comment) } } span.meta { (desk.about("desk-reviewed-by", reviewer)) } }
        }
        p.buttons {
            @if let Some(batch) = proposal["batch"]["id"].as_str() { a href=(desk.url("/desk/batch", &[("id", batch)])) { (desk.about("desk-batch", batch)) } }
            @if is_pending && is_author && let Some(url) = amendment(desk, &proposal) { a.button.primary href=(url) { (desk.say("desk-amend")) } }
            @if is_pending && !is_checked { a href=(desk.varied(|name, _| name != "done", &[("check", "true")])) { (desk.say("desk-check")) } }
        }
        (desk.post_form(html! {
            (form.head(desk)) (version_field(&proposal))
            @if !violations.items().is_empty() && desk.posted.is_none() {
                section.lacks {
                    h2 { (desk.say("desk-violations")) }
                    ul { @for finding in violations.items() { li { @if count > 1 { (finding["entity"].text()) ": " } (desk.finding(finding)) } } }
                }
            }
            h2 { (desk.phrase("desk-edit-count").count(count)) }
            @for edit in edits { (show_edit(desk, &names, edit, reviews)) }
            (desk.pager("", Start::First, &proposal["edits"], "desk-changes"))
            @if reviews || is_pending && is_author { (decision(desk, &proposal, reviews)) }
        }))
    }))
}

/// Where a field has changed since, the value that accepting would replace is the one that it has now.
async fn show_present_values(desk: &Desk, proposal: &mut Value) -> Result<()> {
    let is_outdated = |change: &Value| {
        change["hasConflict"].is_true()
            && !["owner", "lifecycle", "tombstone", "members"].contains(&change["field"].text())
    };
    for edit in proposal["edits"]["nodes"].as_array_mut().into_iter().flatten() {
        if edit["isNew"].is_true() || !edit["fields"].items().iter().any(is_outdated) {
            continue;
        }
        let query = "query ($id: ID!) { entity(id: $id) { asPatch } }";
        let present = desk.ask(query, json!({ "id": edit["entityId"] })).await?;
        for change in
            edit["fields"].as_array_mut().into_iter().flatten().filter(|change| is_outdated(change))
        {
            change["before"] = present["entity"]["asPatch"][change["field"].text()].clone();
        }
    }
    Ok(())
}

/// The form in which its author can change it.
fn amendment(desk: &Desk, proposal: &Value) -> Option<String> {
    let (amend, edit) =
        (("amend", proposal["id"].text()), amendable(proposal["edits"]["nodes"].items())?);
    let fields = edit["asPatch"].as_object()?;
    Some(match edit["isNew"].is_true() {
        true => desk.url("/desk/new", &[("kind", edit["kind"].kind()?.code()), amend]),
        false => desk.url(
            if fields.contains_key("rule") { "/desk/rule" } else { "/desk/edit" },
            &[("id", edit["entityId"].text()), amend],
        ),
    })
}

/// What a checkbox sends for one field of an edit.
fn key(edit: &Value, change: &Value) -> String {
    json!([edit["entityId"], change["field"]]).to_string()
}

fn show_edit(desk: &Desk, names: &Names, edit: &Value, can_choose: bool) -> Markup {
    let change = |change| {
        let (key, plain) = (key(edit, change), Change::of(change));
        let label = html! { (desk.label("", plain.field)) @if change["hasConflict"].is_true() { " " span.badge.conflict { (desk.say("desk-changed-since")) } } };
        let is_ticked = if desk.posted.is_some() {
            desk.fields("_take").any(|taken| taken == key)
        } else {
            !change["hasConflict"].is_true()
        };
        let heading = html! { @if can_choose { label { input type="checkbox" name="_take" value=(key) checked[is_ticked]; " " (label) } } @else { (label) } };
        Change { heading: Some(heading), ..plain }
    };
    html! { section.edit { (values::edit_heading(desk, names, edit)) (values::table(desk, names, edit["fields"].items().iter().map(change).collect())) } }
}

fn decision(desk: &Desk, proposal: &Value, reviews: bool) -> Markup {
    let is_long = proposal["edits"]["totalCount"].number() > PAGE_SIZE as i64;
    html! {
        div.field {
            label for="_comment" { (desk.say("desk-comment")) }
            @if reviews { p.help { (desk.say("desk-comment-help")) } }
            textarea #_comment name="_comment" rows="2" dir="auto" { "\n" (desk.field("_comment")) }
        }
        p.buttons.last {
            @if reviews {
                button.primary name="_do" value="accept" { (desk.say(if is_long { "desk-accept-rest" } else { "desk-accept" })) }
                button name="_do" value="return" { (desk.say("desk-return")) }
            }
            button name="_do" value="reject" { (desk.say(if reviews { "desk-reject" } else { "desk-take-back" })) }
        }
    }
}

/// What has been done, unless it was refused.
async fn decide(desk: &Desk, proposal: &Value, form: &mut Form) -> Result<Option<&'static str>> {
    let (id, comment) = (&proposal["id"], desk.field("_comment").trim().replace("\r\n", "\n"));
    let (mutation, arguments, done) = match desk.field("_do") {
        "return" | "reject" if comment.is_empty() => {
            form.fault("", html! { (desk.say("desk-comment-needed")) });
            return Ok(None);
        }
        "return" => ("returnProposal", json!({ "id": id, "comment": comment }), "returned"),
        "reject" => ("rejectProposal", json!({ "id": id, "reason": comment }), "rejected"),
        "accept" => {
            let only = chosen(desk, proposal).await?;
            if only.as_ref().is_some_and(Vec::is_empty) {
                form.fault("", html! { (desk.say("desk-nothing-ticked")) });
                return Ok(None);
            }
            let comment = Some(comment).filter(|comment| !comment.is_empty());
            (
                "acceptProposal",
                json!({ "id": id, "only": only, "comment": comment, "expectedVersion": seen_version(desk) }),
                "accepted",
            )
        }
        _ => return Ok(None),
    };
    Ok(desk
        .mutate(mutation, arguments, "{ id }")
        .await
        .map(|_| done)
        .map_err(|error| form.refuse(desk, error))
        .ok())
}

/// All edits but the fields that are unticked on this page. None if none is.
async fn chosen(desk: &Desk, proposal: &Value) -> Result<Option<Vec<Value>>> {
    let (shown, taken) = (proposal["edits"]["nodes"].items(), Vec::from_iter(desk.fields("_take")));
    let is_taken = |edit: &Value, change: &Value| taken.contains(&key(edit, change).as_str());
    if shown.iter().all(|edit| edit["fields"].items().iter().all(|change| is_taken(edit, change))) {
        return Ok(None);
    }
    let query = "query ($id: ID!, $after: String) { proposal(id: $id) { edits(first: 1000, after: $after) { pageInfo { ...Paging } nodes { entityId } } } }";
    let (mut all, mut after) = (Vec::new(), Value::Null);
    loop {
        let page = desk.ask(query, json!({ "id": proposal["id"], "after": after })).await?["proposal"]["edits"].take();
        for edit in page["nodes"].items() {
            let Some(edit) = shown.iter().find(|own| own["entityId"] == edit["entityId"]) else {
                all.push(edit.clone());
                continue;
            };
            let fields = Vec::from_iter(
                edit["fields"]
                    .items()
                    .iter()
                    .filter(|change| is_taken(edit, change))
                    .map(|change| &change["field"]),
            );
            all.extend(
                (!fields.is_empty())
                    .then(|| json!({ "entityId": edit["entityId"], "fields": fields })),
            );
        }
        if !page["pageInfo"]["hasNextPage"].is_true() {
            return Ok(Some(all));
        }
        after = page["pageInfo"]["endCursor"].clone();
    }
}
