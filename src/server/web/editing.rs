//! The link from a landing page to the desk: "Edit", or "Suggest a correction".

use maud::{Markup, html};

use super::visit::Visit;
use crate::catalog::{self, Entity, Reader, Result};

/// Whether someone is signed in who may change the entity, or propose that.
pub async fn may_edit(visit: &Visit, entity: &Entity) -> Result<bool> {
    let Some(caller) = visit.app.session(&visit.headers).await? else { return Ok(false) };
    let reader = Reader::new(&visit.app.catalog, caller);
    Ok(catalog::permissions(&reader, entity).await?.can_propose
        && entity.capabilities().properties_are_mutable)
}

pub fn link(visit: &Visit, entity: &Entity, may_edit: bool) -> Markup {
    let (path, words) = match may_edit {
        true => ("/desk/edit", "landing-edit"),
        false
            if visit.app.catalog.takes_suggestions()
                && entity.capabilities().properties_are_mutable =>
        {
            ("/desk/suggest", "landing-suggest")
        }
        false => return html! {},
    };
    html! { p.editing { a href=(visit.url(path, &[("id", &entity.id)])) rel="nofollow" { (visit.locale.say(words)) } } }
}
