//! Arranges the members of a collection.

use axum::response::{IntoResponse, Redirect, Response};
use fonds_entity::Kind;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{
    actions::{seen_version, version_field},
    subject::Subject,
};
use crate::{
    catalog::{Error, Result},
    server::{
        desk::{
            base::{
                Desk, Json,
                widgets::{Start, name_of},
            },
            form::{Field, Form, nest},
        },
        web::{layout::nothing, words::outside_link},
    },
};

const QUERY: &str = "query ($id: ID!, $WINDOW) { collection(id: $id) { memberships(WINDOW) {
    pageInfo { ...Paging } nodes { memberId index role location entity { ...Entry } } } } }";

pub async fn show(desk: &Desk) -> Result<Response> {
    let subject = Subject::of(desk).await?;
    (subject.kind == Kind::Collection).then_some(()).ok_or_else(nothing)?;
    let mut form = Form::new(Field::all_of("MemberInput", "members.0")?);
    if desk.posted.is_some()
        && let Some((mutation, arguments)) = wanted(desk, &subject, &mut form).await?
    {
        let outcome = match subject.must_propose() {
            true => {
                desk.propose(mutation, arguments, desk.about("desk-members-of", subject.name()))
                    .await
            }
            false => desk.mutate(mutation, arguments, "{ id }").await.map(|_| saved(desk)),
        };
        match outcome {
            Ok(done) => return Ok(done),
            Err(error)
                if mutation == "moveMember"
                    && error.code() == Error::BadInput(String::new()).code() =>
            {
                form.fault("", html! { (desk.say("desk-no-position")) })
            }
            Err(error) => form.refuse(desk, error),
        }
    }
    let answer =
        desk.ask(QUERY, desk.window("", Start::First, json!({ "id": subject.id }))).await?;
    let (list, capabilities) =
        (&answer["collection"]["memberships"], &subject.entity["capabilities"]);
    let is_editable = subject.can("canPropose") && capabilities["membershipIsMutable"].is_true();
    let can_move = is_editable
        && capabilities["isOrdered"].is_true()
        && !capabilities["appendsToEnd"].is_true();
    form.answer(subject.page(desk, "list-members", html! {
        @if !subject.entity["asPatch"]["rule"].is_null() { p { (desk.say("desk-members-by-rule")) } }
        @if is_editable {
            @if subject.must_propose() { p { (desk.say("desk-members-proposed")) } }
            (desk.post_form(html! {
                (form.head(desk))
                (form.controls_folded(desk, "members.0", &[]))
                p.buttons {
                    button.primary { (desk.say("desk-add-member")) }
                    @if capabilities["allowsSubCollections"].is_true() {
                        a href=(desk.url("/desk/new", &[("kind", "collection"), ("owner", &subject.id)])) { "+ " (desk.say("desk-new-inside")) }
                    }
                }
            }))
        }
        @let members = list["nodes"].items();
        @if members.is_empty() { p.empty { (desk.say("desk-none")) } }
        @else { ol.members { @for (place, member) in members.iter().enumerate() {
            li {
                div { (described(desk, member)) }
                @if is_editable { (desk.post_form(html! {
                    (version_field(&subject.entity))
                    input type="hidden" name="_member" value=(member["memberId"].text());
                    (tools(desk, member, can_move.then(|| neighbours(list, place))))
                })) }
            }
        } } }
        (desk.pager("", Start::First, list, "list-members"))
    }))
}

/// The mutation that the pressed button stands for, with its arguments.
async fn wanted(
    desk: &Desk,
    subject: &Subject,
    form: &mut Form,
) -> Result<Option<(&'static str, Value)>> {
    let (member, collection) = (desk.field("_member"), &subject.id);
    if member.is_empty() {
        let is_sent = form.receive(desk).await?;
        return Ok(is_sent.then(|| ("addMembers", json!({ "collection": collection, "members": [nest(json!({}), form.changes())["members"]["0"]] }))));
    }
    if desk.field("_do") == "remove" {
        return Ok(Some((
            "removeMembers",
            json!({ "collection": collection, "members": [member] }),
        )));
    }
    let position =
        Some(desk.field("_do")).filter(|step| !step.is_empty()).unwrap_or(desk.field("_position"));
    let Some(index) =
        position.trim().parse::<u32>().ok().and_then(|position| position.checked_sub(1))
    else {
        form.fault("", html! { (desk.say("desk-no-position")) });
        return Ok(None);
    };
    Ok(Some((
        "moveMember",
        json!({ "collection": collection, "member": member, "index": index, "expectedVersion": seen_version(desk) }),
    )))
}

/// The same page of the list, with the focus on the member that has been moved.
fn saved(desk: &Desk) -> Response {
    let url = desk.varied(
        |name, _| !["done", "moved"].contains(&name),
        &[("done", "saved"), ("moved", desk.field("_member"))],
    );
    let page =
        ["after", "before"].into_iter().filter_map(|side| Some((side, desk.parameter(side)?)));
    let url = form_urlencoded::Serializer::for_suffix(url, 1).extend_pairs(page).finish();
    Redirect::to(&format!("{}{url}", desk.path("/desk/members"))).into_response()
}

/// The positions of the members before and after one, from 1. Hidden members leave gaps between them.
fn neighbours(list: &Value, place: usize) -> [Option<i64>; 2] {
    let position =
        |place: Option<usize>| list["nodes"].get(place?).map(|member| member["index"].number() + 1);
    let (own, info) = (position(Some(place)).unwrap_or(1), &list["pageInfo"]);
    [
        position(place.checked_sub(1)).or(info["hasPreviousPage"].is_true().then_some(own - 1)),
        position(Some(place + 1)).or(info["hasNextPage"].is_true().then_some(own + 1)),
    ]
}

fn name(member: &Value) -> &str {
    if member["entity"].is_null() { member["memberId"].text() } else { name_of(&member["entity"]) }
}

fn described(desk: &Desk, member: &Value) -> Markup {
    let entity = &member["entity"];
    html! {
        @if entity.is_null() { (outside_link(member["location"].text(), Some(name(member)))) } @else { (desk.link_to(entity)) }
        span.meta {
            @if entity.is_null() { (desk.say("desk-outside-object")) } @else { (desk.kind_of(&entity["__typename"])) }
            @if let Some(role) = member["role"].as_str() { " · " (role) }
            @if entity["__typename"] == "Collection" { " · " a href=(desk.url("/desk/members", &[("id", member["memberId"].text())])) { (desk.say("list-members")) span.unseen { ": " (name(member)) } } }
        }
    }
}

fn tools(desk: &Desk, member: &Value, neighbours: Option<[Option<i64>; 2]>) -> Markup {
    let words = |message| desk.phrase(message).with("field", name(member));
    html! {
        div.tools {
            @if let Some([before, after]) = neighbours {
                input.position type="text" inputmode="numeric" name="_position" value=(member["index"].number() + 1)
                    aria-label=(words("desk-position")) autofocus[member["memberId"] == desk.given("moved") && desk.posted.is_none()];
                button.tool aria-label=(words("desk-move-to")) title=(words("desk-move-to")) { "↵" }
                @for (position, message, sign) in [(before, "desk-move-up", "↑"), (after, "desk-move-down", "↓")] {
                    button.tool name="_do" value=[position] disabled[position.is_none()] aria-label=(words(message)) title=(words(message)) { (sign) }
                }
            }
            button.tool name="_do" value="remove" aria-label=(words("desk-remove")) title=(words("desk-remove")) { "×" }
        }
    }
}
