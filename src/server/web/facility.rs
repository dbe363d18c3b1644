//! What the page of a facility's collection has beside that of any other: breakdowns and contacts.

use std::sync::Arc;

use fonds_entity::{
    metadata::{KindFields, Organization},
    values::{Date, NamedPerson, PersonRole},
};
use maud::{Markup, html};
use serde_json::Value;

use super::{
    charts,
    visit::Visit,
    words::{joined, outside_link},
};
use crate::catalog::{self, Entity, Result};

/// A collection also names people who cannot be asked about it, such as its collectors.
const CONTACT_ROLES: [&str; 5] = ["contact", "curator", "manager", "keeper", "head"];

/// Empty for anything but a facility.
pub async fn sections(visit: &Visit, entity: &Arc<Entity>) -> Result<Markup> {
    let locale = visit.locale;
    let Some(id) = entity.ror().and(entity.institution()) else { return Ok(html! {}) };
    let institution = visit.view().by_id(id).await?;
    let mut holdings = catalog::holdings_of(visit.view(), std::slice::from_ref(entity)).await?;
    let holdings = holdings.remove(&entity.key).unwrap_or_default();
    Ok(html! {
        @match &institution {
            Some(institution) if institution.tombstone.is_some() => {
                p.notice { (locale.phrase("registry-withdrawn").with("institution", visit.link(institution))) }
            }
            Some(institution) => (contacts(visit, entity, institution)),
            None => {}
        }
        @if holdings.objects.is_some() { (charts::by_content(locale, &holdings)) }
        (charts::warnings(locale, &holdings))
    })
}

fn contacts(visit: &Visit, collection: &Entity, institution: &Entity) -> Markup {
    let Some(own) = Organization::of(&institution.metadata.fields) else { return html! {} };
    let is_contact = |role: &&PersonRole| {
        let name = role.role.as_deref().unwrap_or_default().to_lowercase();
        CONTACT_ROLES.iter().any(|word| name.contains(word))
    };
    let now = visit.app.catalog.now().as_millisecond();
    let has_ended = |role: &PersonRole| {
        role.end_date.as_ref().and_then(Date::period).is_some_and(|(_, end)| end <= now)
    };
    let of_collection = collection.metadata.collection().into_iter();
    let roles = of_collection
        .flat_map(|fields| fields.group.person_roles.iter().filter(is_contact))
        .chain(own.institution.person_roles.iter())
        .filter(|role| !has_ended(role));
    let address = Vec::from_iter(own.address.iter().flat_map(|address| address.lines()));
    let details = institution.metadata.identity.extras.iter().flat_map(contact_details);
    html! {
        section #contacts {
            h2 { (visit.locale.say("list-contacts")) }
            ul.entries {
                li {
                    (visit.link(institution))
                    @if !address.is_empty() { span.meta { (joined(address.iter().map(|line| html! { (line) }), ", ")) } }
                    @if let Some(link) = &own.url { span.meta { (outside_link(&link.url, None)) } }
                    @for detail in own.email.as_deref().into_iter().chain(details) { span.meta { (detail) } }
                }
                @for role in roles { @for person in role.people.iter() { (contact(role, person)) } }
            }
        }
    }
}

fn contact(role: &PersonRole, person: &NamedPerson) -> Markup {
    let details = person.extras.iter().chain(&role.extras).flat_map(contact_details);
    html! {
        @if let Some(name) = person.name() {
            li {
                span dir="auto" { (name) }
                @if let Some(role) = &role.role { span.role { " · " (role) } }
                @for detail in details { span.meta { (detail) } }
            }
        }
    }
}

/// The values of Latimer Core's class `ContactDetail`, which the model keeps among the extras.
fn contact_details(json: &Value) -> Vec<&str> {
    match json {
        Value::String(text) => vec![text.as_str()],
        Value::Array(all) => all.iter().flat_map(contact_details).collect(),
        Value::Object(all) => all
            .iter()
            .filter(|(key, _)| {
                let key = key.to_ascii_lowercase();
                ["contactdetail", "contactdetails", "contactdetailvalue"]
                    .iter()
                    .any(|name| key.ends_with(name))
            })
            .flat_map(|(_, inner)| contact_details(inner))
            .collect(),
        _ => Vec::new(),
    }
}
