//! What a landing page lists: what the entity owns, holds or is credited with.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    Kind,
    metadata::ReferenceKind,
    values::{Attribution, Country},
};
use maud::{Markup, html};

use super::{
    described, facility,
    paging::Paged,
    rule,
    visit::Visit,
    words::{kind_name, outside_link},
};
use crate::catalog::{
    self, Condition, Entity, Hit, Key, Listing, MemberCondition, Page, Relation, Result, Window,
};

const TREE_DEPTH: usize = 4;
const TREE_WIDTH: usize = 25;
const TREE_SIZE: usize = 300;

/// The name of each list in a URL, the message of its heading, and what is in it.
fn lists(entity: &Entity) -> Vec<(&'static str, &'static str, Listing)> {
    let of = |kind, relation| Listing::new(Some(kind), relation);
    let collections = ("collections", "list-collections", of(Kind::Collection, Relation::Listed));
    match entity.kind() {
        Kind::UmbrellaProject => {
            vec![("projects", "list-projects", of(Kind::Project, Relation::Listed)), collections]
        }
        Kind::Project => {
            vec![("datasets", "list-datasets", of(Kind::Dataset, Relation::Owned)), collections]
        }
        Kind::Dataset => vec![
            ("parts", "list-parts", of(Kind::Dataset, Relation::Parts)),
            ("records", "list-records", of(Kind::Record, Relation::Owned)),
        ],
        Kind::Collection => vec![(
            "members",
            "list-members",
            Listing::new(None, Relation::Members).with([Condition::Member(MemberCondition::Leaf)]),
        )],
        Kind::Record => Vec::new(),
        // There is a list for each kind, so that nothing is in two. `published`, `facilities` and
        // `credits` no longer describe their lists, but people have saved URLs with those names.
        Kind::Person | Kind::Organization => {
            let referring =
                |kind| of(kind, Relation::All).with([Condition::RefersTo(None, entity.id.clone())]);
            let credits = Listing::new(None, Relation::Referring(ReferenceKind::Attribution));
            let people = Listing::new(None, Relation::Referring(ReferenceKind::Affiliation));
            vec![
                (
                    "umbrellas",
                    "list-umbrella-projects",
                    of(Kind::UmbrellaProject, Relation::Involving),
                ),
                ("projects", "list-projects", of(Kind::Project, Relation::Involving)),
                ("published", "list-datasets", referring(Kind::Dataset)),
                ("facilities", "list-collections", referring(Kind::Collection)),
                ("credits", "list-records", credits.with([Condition::Kind(Kind::Record)])),
                ("people", "list-people", people),
            ]
        }
    }
}

pub async fn all(visit: &Visit, entity: &Arc<Entity>) -> Result<Markup> {
    let locale = visit.locale;
    let mut sections = vec![facility::sections(visit, entity).await?, countries(visit, entity)];
    if let Some(own) = entity.metadata.rule() {
        sections.push(html! { section { h2 { (locale.say("rule-heading")) } (rule::in_words(visit, own).await?) } });
    }
    if entity.kind() == Kind::Collection {
        sections.push(tree(visit, entity).await?);
    }
    for (name, heading, listing) in lists(entity) {
        let list = Paged::read(visit, &listing, entity.key, name).await?;
        if list.page.hits.is_empty() {
            continue;
        }
        let is_mixed =
            listing.kind.is_none() && !listing.conditions.contains(&Condition::Kind(Kind::Record));
        sections.push(html! {
            section id=(name) {
                h2 { (locale.say(heading)) " " span.count { (locale.number(list.count)) } }
                (list.position())
                ul.entries { @for hit in &list.page.hits { li { (entry(visit, entity, hit, is_mixed)) } } }
                (list.links(visit, heading))
            }
        });
    }
    Ok(html! { @for section in sections { (section) } })
}

/// The countries for which a collection matters.
fn countries(visit: &Visit, entity: &Entity) -> Markup {
    let locale = visit.locale;
    let all = entity.metadata.collection().map(|own| Country::all_named(&own.countries));
    let names = Vec::from_iter(all.into_iter().flatten().map(|country| country.name));
    html! { @if !names.is_empty() { section { h2 { (locale.say("list-countries")) } p lang="en" { (names.join(" · ")) } } } }
}

/// What the agent with this id is to the entity.
fn roles(visit: &Visit, entity: &Entity, agent: &str) -> Vec<String> {
    let credits = entity.metadata.contribution().attributions.iter();
    let credits = credits.filter(|one| one.agent.as_ref().is_some_and(|id| id.as_str() == agent));
    let mut all = Attribution::default();
    credits.for_each(|credit| all.add_roles(credit.roles.0.clone()));
    for (kind, _) in entity.metadata.references().into_iter().filter(|(_, id)| *id == agent) {
        let role = match kind {
            ReferenceKind::Attribution if all.roles.is_empty() => "role-credited",
            ReferenceKind::Attribution | ReferenceKind::Affiliation => continue,
            ReferenceKind::Contact => "fact-contact",
            ReferenceKind::Funder => "role-funder",
            ReferenceKind::Partner => "role-partner",
            ReferenceKind::Publisher => "fact-publisher",
            ReferenceKind::Facility => "role-holder",
        };
        all.add_roles(vec![visit.locale.say(role)]);
    }
    all.roles.0
}

fn entry(visit: &Visit, parent: &Entity, hit: &Hit, with_kind: bool) -> Markup {
    let locale = visit.locale;
    let member = hit.member();
    let role = member.as_ref().and_then(|member| member.details.role.clone());
    let kind =
        hit.entity.as_ref().filter(|_| with_kind).map(|entity| kind_name(locale, entity.kind()));
    let active = hit.entity.as_deref().filter(|entity| entity.tombstone.is_none());
    let roles = active.map(|entity| roles(visit, entity, &parent.id).join(", "));
    let role = role.or(roles.filter(|roles| !roles.is_empty()));
    let notes = Vec::from_iter(
        kind.into_iter().chain(role).chain(active.into_iter().flat_map(described::in_short)).chain(
            hit.entity
                .as_ref()
                .and_then(|entity| entity.tombstone.as_ref())
                .map(|_| locale.say("list-withdrawn")),
        ),
    );
    html! {
        @if let Some(entity) = &hit.entity {
            (visit.link(entity))
        } @else if let Some(member) = &member {
            (outside_link(member.details.location.as_deref().unwrap_or_default(), Some(&member.id)))
        }
        @if !notes.is_empty() { span.meta { (notes.join(" · ")) } }
    }
}

/// The collections in it, a level at a time. Only the first level is paged.
async fn tree(visit: &Visit, root: &Entity) -> Result<Markup> {
    let locale = visit.locale;
    let listing = Listing::new(Some(Kind::Collection), Relation::Listed);
    let (top, mut pages) = (Paged::read(visit, &listing, root.key, "tree").await?, HashMap::new());
    let keys = |page: &Page| Vec::from_iter(page.entities().map(|entity| entity.key));
    let mut level = keys(&top.page);
    for _ in 1..TREE_DEPTH {
        level.retain(|key| !pages.contains_key(key));
        if level.is_empty() || pages.len() + level.len() > TREE_SIZE {
            break;
        }
        let found = catalog::read_pages(
            visit.view(),
            &listing,
            &Window::first(TREE_WIDTH),
            &level,
            usize::MAX,
        )
        .await?;
        level = found.values().flat_map(keys).collect();
        pages.extend(found);
    }
    Ok(html! {
        @if !top.page.hits.is_empty() {
            section #tree { h2 { (locale.say("list-tree")) } (top.position()) (branches(visit, &top.page, &mut pages)) (top.links(visit, "list-tree")) }
        }
    })
}

/// A collection that is in it twice is unfolded once.
fn branches(visit: &Visit, page: &Page, pages: &mut HashMap<Key, Page>) -> Markup {
    html! {
        ul.tree {
            @for entity in page.entities() {
                li {
                    (visit.link(entity))
                    @if let Some(inner) = pages.remove(&entity.key).filter(|inner| !inner.hits.is_empty()) {
                        (branches(visit, &inner, pages))
                        @if inner.has_next { a.meta href={ (visit.page_of(&entity.id)) "#tree" } { (visit.locale.phrase("list-more-in").with("name", entity.name())) } }
                    }
                }
            }
        }
    }
}
