//! Reads the fifteen elements of simple Dublin Core.

use fonds_entity::values::LangString;

use super::resource::{Resource, as_extra, stated, translation};
use crate::formats::input::xml::Tree;

pub fn read(root: &Tree) -> Resource {
    let mut resource = Resource::default();
    let mut elements = Vec::from_iter(&root.children);
    // DSpace gives the moment of the deposit before the date of the work.
    elements.sort_by_key(|one| {
        one.name == "date" && one.text.trim().parse::<jiff::Timestamp>().is_ok()
    });
    for element in elements {
        if let Some(text) = stated(&element.text)
            && !read_element(&mut resource, element, text)
        {
            resource.keep(&format!("dc:{}", element.name), as_extra(element));
        }
    }
    resource.record.description =
        LangString::new(root.all("description").into_iter().filter_map(translation));
    resource
}

/// Returns whether the fields now have all that it says.
fn read_element(resource: &mut Resource, element: &Tree, text: String) -> bool {
    match element.name.as_str() {
        "description" => {}
        "title" => resource.titles.extend(translation(element)),
        "creator" => resource.credit(&text, &["Creator"]),
        "contributor" => resource.credit(&text, &["Contributor"]),
        "subject" => resource.add_keyword(element),
        "language" => resource.add_language(&text),
        "identifier" => resource.add_identifier(None, &text),
        "publisher" if resource.record.publisher.is_none() => {
            resource.record.publisher = Some(text)
        }
        "rights" if text.contains("://") && !text.contains(' ') => {
            resource.add_rights(Some(text), None)
        }
        "rights" => resource.add_rights(None, Some(text)),
        "date" => match text.strip_prefix("info:eu-repo/date/embargoEnd/") {
            Some(end) => resource.available = end.parse().ok(),
            // It does not say of which event it is the date.
            None => return resource.add_dating(&text, None),
        },
        "type" => {
            resource.set_type(&text);
            return false;
        }
        "relation" => {
            resource.wholes.push(text);
            return false;
        }
        _ => return false,
    }
    true
}
