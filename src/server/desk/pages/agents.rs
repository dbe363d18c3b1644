//! Tidies up persons and organizations: merging duplicates, and linking credited names.

use axum::response::Response;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{editor::Way, history, subject::Subject};
use crate::{
    catalog::Result,
    server::desk::{
        base::{Desk, Json, widgets::Start},
        form::{Field, Form, nest, values},
    },
};

fn page(desk: &Desk, title: &str, main: Markup) -> Response {
    desk.titled(title, html! {
        nav.tabs aria-label=(desk.say("desk-people")) {
            @for (path, name) in [("/desk/duplicates", "desk-duplicates"), ("/desk/names", "desk-names")] {
                a href=(desk.path(path)) aria-current=[(path == desk.uri.path()).then_some("page")] { (desk.say(name)) }
            }
        }
        (main)
    })
}

/// These lists page only forwards.
fn next_page(desk: &Desk, list: &Value, heading: &str) -> Markup {
    let info = &list["pageInfo"];
    desk.pager("", Start::First, &json!({ "pageInfo": { "hasNextPage": info["hasNextPage"], "endCursor": info["endCursor"] } }), heading)
}

pub async fn duplicates(desk: &Desk) -> Result<Response> {
    let query = "query ($after: String) { duplicateAgents(first: 25, after: $after) { pageInfo { ...Paging } nodes { reason agents { ...Entry summary } } } }";
    let groups =
        desk.ask(query, json!({ "after": desk.parameter("after") })).await?["duplicateAgents"]
            .take();
    Ok(page(
        desk,
        "desk-duplicates",
        html! {
            (desk.list(groups["nodes"].items(), |group| html! {
                span.meta { (desk.choice("reason", group["reason"].text())) }
                @let first = group["agents"][0]["entityId"].text();
                @for agent in group["agents"].items() {
                    div.heading {
                        span { (desk.link_to(agent)) " " span.role { (agent["entityId"].text()) @if let Some(summary) = agent["summary"].as_str() { " · " (summary) } } }
                        @if agent["entityId"] != first {
                            a href=(desk.url("/desk/merge", &[("one", first), ("other", agent["entityId"].text())])) { (desk.say("desk-compare")) span.unseen { ": " (agent["name"].text()) } }
                        }
                    }
                }
            }))
            (next_page(desk, &groups, "desk-duplicates"))
        },
    ))
}

pub async fn merge(desk: &Desk) -> Result<Response> {
    let one = Subject::load(desk, desk.given("one")).await?;
    let mut form = Form::new(Field::arguments("mergeAgents", &["duplicate"])?);
    let has_chosen = desk.parameter("duplicate").is_some() && form.receive_query(desk).await?;
    let other = if has_chosen { form.value("duplicate") } else { json!(desk.parameter("other")) };
    let other = match other.as_str() {
        Some(id) if has_chosen => {
            Subject::load(desk, id).await.map_err(|error| form.refuse(desk, error)).ok()
        }
        Some(id) => Some(Subject::load(desk, id).await?),
        None => None,
    };
    let Some(other) = other else {
        return form.answer(one.page(desk, "desk-merge-with", html! {
            form action=(desk.path("/desk/merge")) {
                (form.head(desk)) input type="hidden" name="one" value=(one.id); (form.controls(desk))
                p.buttons { button.primary { (desk.say("desk-compare")) } }
            }
        }));
    };
    let (mut form, both) = (Form::default(), [&one, &other]);
    if let Some(kept) = both.iter().position(|agent| agent.id == desk.field("_keep")) {
        match desk
            .mutate(
                "mergeAgents",
                json!({ "keep": both[kept].id, "duplicate": both[1 - kept].id }),
                "{ id }",
            )
            .await
        {
            Ok(_) => return Ok(both[kept].back(desk, "merged")),
            Err(error) => form.refuse(desk, error),
        }
    }
    let comparison = comparison(desk, both).await?;
    form.answer(desk.titled(
        "desk-merge",
        desk.post_form(html! {
            (form.head(desk))
            p { (desk.say("desk-merge-effect")) }
            (comparison)
            (Way::Direct.buttons(desk, "desk-merge", &desk.path("/desk/duplicates")))
        }),
    ))
}

async fn comparison(desk: &Desk, both: [&Subject; 2]) -> Result<Markup> {
    let [one, other] = both.map(|agent| &agent.entity["asPatch"]);
    let fields = || {
        [one, other]
            .into_iter()
            .filter_map(Value::as_object)
            .flatten()
            .map(|(name, value)| (name.as_str(), value))
    };
    let (names, differences) =
        (values::names_in(desk, Vec::from_iter(fields())).await?, history::changes(one, other));
    let mut rows = Vec::new();
    for (name, _) in fields() {
        if !rows.contains(&name) {
            rows.push(name);
        }
    }
    let mut uses = Vec::new();
    for agent in both {
        let query = "query ($id: ID!) { search(text: \"\", first: 0, filter: { agent: [$id] }) { totalCount } }";
        uses.push(
            desk.ask(query, json!({ "id": agent.id })).await?["search"]["totalCount"].number(),
        );
    }
    Ok(html! {
        table.diff.sides {
            thead { tr { th scope="col" { span.unseen { (desk.say("desk-field")) } } @for agent in both { th scope="col" { (desk.link_to(&agent.entity)) span.meta { (agent.id) } } } } }
            tbody {
                @for name in rows {
                    tr.differs[differences.iter().any(|change| change.field == name)] {
                        th scope="row" { (desk.label("", name)) }
                        @for agent in both { td data-side=(agent.id) { (values::show(desk, &names, name, &agent.entity["asPatch"][name])) } }
                    }
                }
                tr { th scope="row" { (desk.say("desk-named-by")) } @for (agent, count) in both.iter().zip(uses) { td data-side=(agent.id) { (desk.locale.number(count)) } } }
                tr {
                    th scope="row" { (desk.say("desk-keep")) }
                    @for agent in both { td { label { input type="radio" name="_keep" value=(agent.id) required; " " (desk.about("desk-keep-this", &agent.id)) } } }
                }
            }
        }
    })
}

pub async fn names(desk: &Desk) -> Result<Response> {
    let query = "query ($after: String, $project: ID) { unlinkedNames(first: 25, after: $after, project: $project) { pageInfo { ...Paging } nodes { name count } } }";
    let all = desk
        .ask(
            query,
            json!({ "after": desk.parameter("after"), "project": desk.parameter("project") }),
        )
        .await?["unlinkedNames"]
        .take();
    Ok(page(
        desk,
        "desk-names",
        html! {
            p { (desk.say("desk-names-about")) }
            (desk.list(all["nodes"].items(), |one| html! {
                div.heading {
                    span { span dir="auto" { (one["name"].text()) } " " span.count { (desk.locale.number(one["count"].number())) } }
                    a href=(desk.url("/desk/link", &[("name", one["name"].text()), ("project", desk.given("project"))])) { (desk.say("desk-link")) span.unseen { ": " (one["name"].text()) } }
                }
            }))
            (next_page(desk, &all, "desk-names"))
        },
    ))
}

pub async fn link(desk: &Desk) -> Result<Response> {
    let (name, mut form) =
        (desk.given("name"), Form::new(Field::arguments("linkName", &["agent", "project"])?));
    form.prefill("project", &json!(desk.parameter("project")));
    if form.receive(desk).await? {
        match desk.mutate("linkName", nest(json!({ "name": name }), form.changes()), "{ id }").await
        {
            Ok(batch) => {
                return Ok(desk.redirect(
                    "/desk/names",
                    &[
                        ("project", desk.given("project")),
                        ("done", if batch.is_null() { "unchanged" } else { "saved" }),
                    ],
                ));
            }
            Err(error) => form.refuse(desk, error),
        }
    }
    let title = desk.about("desk-link-title", name);
    form.answer(desk.page(&title, html! {
        h1 { (title) }
        (desk.post_form(html! {
            (form.head(desk)) (form.controls(desk))
            p { a href=(desk.url("/desk/new", &[("kind", "person")])) target="_blank" { (desk.say("desk-link-new")) } }
            (Way::Direct.buttons(desk, "desk-link", &desk.url("/desk/names", &[("project", desk.given("project"))])))
        }))
    }))
}
