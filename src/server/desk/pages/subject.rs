//! The entity that a page is about, and the heading of such a page.

use axum::response::Response;
use fonds_entity::Kind;
use maud::{Markup, html};
use serde_json::{Map, Value, json};

use crate::{
    catalog::{Error, Result, Role},
    server::{
        desk::{
            base::{Desk, Json, widgets::name_of},
            form::values::proposed,
        },
        web::layout::nothing,
    },
};

const QUERY: &str = "query ($id: ID!) { entity(id: $id) {
    ...Entry version updatedAt profile pid asPatch ancestors { ...Entry } tombstone { date reason }
    permissions { canUpdate canPropose canChangeMembers canPublish canDelete canTombstone }
    ... on Collection {
        isFrozen capabilities { isOrdered appendsToEnd membershipIsMutable propertiesAreMutable allowsSubCollections }
        facility { ror collection { entityId } organization { entityId } }
    }
} }";

const ASKED_ABOUT_REVIEW: usize = 5;

pub struct Subject {
    pub id: String,
    pub kind: Kind,
    pub entity: Value,
}

impl Subject {
    /// The one that the parameter `id` names.
    pub async fn of(desk: &Desk) -> Result<Self> {
        Self::load(desk, desk.given("id")).await
    }

    pub async fn load(desk: &Desk, id: &str) -> Result<Self> {
        Self::from_answer(desk.ask(QUERY, json!({ "id": id })).await?)
    }

    fn from_answer(mut answer: Value) -> Result<Self> {
        let entity = answer["entity"].take();
        Ok(Self {
            id: entity["entityId"].text().to_owned(),
            kind: entity["__typename"].kind().ok_or_else(nothing)?,
            entity,
        })
    }

    pub fn name(&self) -> &str {
        name_of(&self.entity)
    }

    pub fn can(&self, permission: &str) -> bool {
        self.entity["permissions"][permission].is_true()
    }

    /// Whether the caller's changes to it can only be proposals.
    pub fn must_propose(&self) -> bool {
        !self.can("canTombstone") && !self.can("canUpdate") && !self.can("canDelete")
    }

    /// Whether one of these can be changed only by a proposal that someone else accepts. It asks about the first few.
    pub async fn needs_review(desk: &Desk, ids: Vec<&str>) -> Result<bool> {
        for id in ids.into_iter().take(ASKED_ABOUT_REVIEW) {
            let query = "query ($id: ID!) { entity(id: $id) { __typename permissions { canUpdate canPropose canDelete canTombstone } } }";
            let found = Self::from_answer(desk.ask(query, json!({ "id": id })).await?);
            if found.is_ok_and(|one| one.can("canPropose") && one.must_propose()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The same for edits with the fragment `Change`.
    pub async fn edits_need_review(desk: &Desk, edits: &[Value]) -> Result<bool> {
        let stored = edits
            .iter()
            .filter(|edit| edit["kind"].kind().is_some_and(|kind| !kind.is_agent()))
            .filter_map(|edit| match edit["isNew"].is_true() {
                true => proposed(edit, "owner").as_str(),
                false => edit["entityId"].as_str(),
            });
        let mut ids = Vec::from_iter(stored);
        ids.dedup();
        Self::needs_review(desk, ids).await
    }

    /// What has to be published for it to be: the highest draft above it, or else itself.
    pub fn publish_url(&self, desk: &Desk) -> String {
        let above = self.entity["ancestors"]
            .items()
            .iter()
            .filter(|_| self.kind != Kind::Collection)
            .find(|one| one["lifecycle"] == "DRAFT" && one["__typename"] != "UmbrellaProject");
        desk.url("/desk/publish", &[("id", above.map_or(&self.id, |one| one["entityId"].text()))])
    }

    /// Spares the caller a form that the API would refuse.
    pub fn check_editable(&self) -> Result<()> {
        self.can("canPropose").then_some(()).ok_or(Error::Forbidden(String::new()))
    }

    pub fn is(&self, lifecycle: &str) -> bool {
        self.entity["lifecycle"] == lifecycle
    }

    pub fn has_fixed_fields(&self) -> bool {
        self.entity["capabilities"]["propertiesAreMutable"] == false
    }

    /// Its fields, by their paths below `prefix`.
    pub fn values(&self, prefix: &str) -> Map<String, Value> {
        let all = self.entity["asPatch"].as_object().into_iter().flatten();
        all.map(|(name, value)| (format!("{prefix}.{name}"), value.clone())).collect()
    }

    /// The facility of which it is the institution-wide collection.
    pub fn facility(&self) -> Option<&Value> {
        Some(&self.entity["facility"])
            .filter(|facility| facility["collection"]["entityId"] == self.id)
    }

    pub fn url(&self, desk: &Desk, path: &str) -> String {
        desk.url(path, &[("id", &self.id)])
    }

    pub fn back(&self, desk: &Desk, done: &str) -> Response {
        desk.redirect("/desk/entity", &[("id", &self.id), ("done", done)])
    }

    /// What it lacks for its profile. None for a caller who may not ask that.
    pub async fn lacks(&self, desk: &Desk) -> Result<Option<Markup>> {
        if !desk.has(Role::Editor) || !self.can("canPropose") {
            return Ok(None);
        }
        let query = "query ($id: ID!) { fieldViolations(id: $id) { ...Lack } }";
        let answer = match desk.ask(query, json!({ "id": self.id })).await {
            Err(Error::Forbidden(_)) => return Ok(None),
            answer => answer?,
        };
        let findings = answer["fieldViolations"].items();
        let profile = html! { code { (self.entity["profile"].text()) } };
        Ok(Some(html! {
            @if findings.is_empty() { p.meta { (desk.phrase("desk-complete").with("profile", profile)) } }
            @else {
                section.lacks {
                    h2 { (desk.phrase("desk-lacks").with("profile", profile)) }
                    ul { @for finding in findings { li { (desk.finding(finding)) } } }
                }
            }
        }))
    }

    /// A page with its place, its name and its tabs. `task` is the message that names the page.
    pub fn page(&self, desk: &Desk, task: &str, main: Markup) -> Response {
        let (is_editable, is_collection) =
            (self.can("canPropose") && !self.has_fixed_fields(), self.kind == Kind::Collection);
        let tabs = [
            ("/desk/entity", "desk-tab-summary", true),
            ("/desk/edit", "desk-edit", is_editable),
            ("/desk/members", "list-members", is_collection && !self.is("TOMBSTONE")),
            (
                "/desk/rule",
                "rule-heading",
                is_collection && is_editable && self.facility().is_none(),
            ),
            ("/desk/history", "desk-history", true),
            ("/desk/preview", "desk-preview", self.is("DRAFT")),
        ];
        let (ancestors, is_tab) = (
            self.entity["ancestors"].items(),
            tabs.iter().any(|(path, ..)| *path == desk.uri.path()),
        );
        desk.page(format!("{}: {}", desk.say(task), self.name()), html! {
            @if !ancestors.is_empty() {
                nav.trail aria-label=(desk.say("landing-trail")) { ol { @for above in ancestors { li { (desk.link_to(above)) } } } }
            }
            p.kind { (desk.kind_of(&self.entity["__typename"])) (desk.lifecycle_badge(&self.entity)) @if self.entity["isFrozen"].is_true() { " " span.badge { (desk.say("list-frozen")) } } }
            h1 dir="auto" { (self.name()) }
            nav.tabs aria-label=(desk.say("desk-tabs")) {
                @for (path, name, _) in tabs.iter().filter(|(.., is_there)| *is_there) {
                    a href=(self.url(desk, path)) aria-current=[(*path == desk.uri.path()).then_some("page")] { (desk.say(name)) }
                }
                @if !self.is("DRAFT") { a href=(desk.page_of(&self.id)) { (desk.say("desk-public-page")) } }
            }
            @if !is_tab { h2 { (desk.say(task)) } }
            (main)
        })
    }
}
