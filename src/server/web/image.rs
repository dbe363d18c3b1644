//! The image on a record's page. The visitor's browser loads it, and the server never does.

use fonds_entity::{Kind, values::AccessRights};
use maud::{Markup, html};

use super::visit::Visit;
use crate::{catalog::Entity, formats::Description};

/// What every browser can show. TIFF and JPEG 2000 are not among them.
const MEDIA_TYPES: [&str; 6] =
    ["image/avif", "image/gif", "image/jpeg", "image/png", "image/svg+xml", "image/webp"];

/// Empty unless the file is open, is an image, and is on a host that the operator allows.
pub fn show(visit: &Visit, entity: &Entity, description: &Description) -> Markup {
    let is_open = description.access().is_none_or(|rights| rights == AccessRights::Open);
    let image = description.downloads().find(|file| {
        MEDIA_TYPES.iter().any(|name| name.eq_ignore_ascii_case(file.plain_media_type()))
            && visit.app.settings.image_hosts.iter().any(|host| host.serves(&file.url))
    });
    let (name, lang) = visit.title(entity);
    html! {
        @if let Some(image) = image.filter(|_| is_open && entity.kind() == Kind::Record) {
            a.image href=(image.url) { img src=(image.url) alt=(name) lang=[lang] referrerpolicy="no-referrer"; }
        }
    }
}
