//! Reads a `resource` of DataCite's kernels 3 and 4.

use fonds_entity::values::{Date, LangString};

use super::resource::{Resource, as_extra, stated, translation};
use crate::formats::input::xml::Tree;

pub fn read(root: &Tree) -> Resource {
    let mut resource = Resource::default();
    for element in root.all("identifier") {
        resource.add_identifier(element.attribute("identifierType"), &element.text);
    }
    // An alternate identifier may be that of a copy, and so is never the PID.
    let pid = resource.pid.replace(String::new());
    for element in root
        .children
        .iter()
        .flat_map(|one| if is_list(one) { &one.children[..] } else { std::slice::from_ref(one) })
    {
        let is_empty = element.text.trim().is_empty()
            && element.attributes.is_empty()
            && element.children.is_empty();
        if !read_property(&mut resource, element) && !is_empty {
            resource.keep(&format!("datacite:{}", element.name), as_extra(element));
        }
    }
    resource.pid = pid;
    let mut descriptions = root.all("descriptions/description");
    descriptions.sort_by_key(|one| one.attribute("descriptionType") != Some("Abstract"));
    resource.record.description = LangString::new(descriptions.into_iter().filter_map(translation));
    let year = root.text_at("publicationYear").filter(|year| *year != "0000");
    resource.record.date_published = resource.record.date_published.or_else(|| year?.parse().ok());
    resource
}

fn is_list(element: &Tree) -> bool {
    element.name == "rightsList" || element.name.ends_with('s') && element.name != "rights"
}

/// Returns whether the fields now have all that it says.
fn read_property(resource: &mut Resource, element: &Tree) -> bool {
    let text = element.text.as_str();
    match element.name.as_str() {
        "identifier" | "description" | "publicationYear" => {}
        "alternateIdentifier" => {
            resource.add_identifier(element.attribute("alternateIdentifierType"), text)
        }
        "title" if element.attribute("titleType").is_some() => {
            resource.other_titles.extend(translation(element))
        }
        "title" => resource.titles.extend(translation(element)),
        "publisher" => resource.record.publisher = stated(text),
        "language" => resource.add_language(text),
        "rights" => {
            let name =
                stated(text).or_else(|| element.attribute("rightsIdentifier").and_then(stated));
            resource.add_rights(element.attribute("rightsURI").and_then(stated), name)
        }
        "size" if resource.record.size.is_none() => resource.record.size = stated(text),
        "date" => return read_date(resource, element),
        "subject" => {
            resource.add_keyword(element);
            return element.attribute("valueURI").is_none();
        }
        "creator" | "contributor" => {
            let name = element.text_at(&format!("{}Name", element.name)).unwrap_or_default();
            match element.attribute("contributorType") {
                Some("RightsHolder") => resource.rights_holders.extend(stated(name)),
                None if element.name == "creator" => resource.credit(name, &["Creator"]),
                None | Some("Other") => resource.credit(name, &["Contributor"]),
                Some(role) => resource.credit(name, &["Contributor", role]),
            }
            return element.text_at("nameIdentifier").or(element.text_at("affiliation")).is_none();
        }
        "geoLocation" => {
            let degrees =
                |name| element.text_at(&format!("geoLocationPoint/{name}"))?.parse::<f64>().ok();
            let point = degrees("pointLatitude").zip(degrees("pointLongitude"));
            let point = point.filter(|(north, east)| north.abs() <= 90.0 && east.abs() <= 180.0);
            resource.add_place(element.text_at("geoLocationPlace").and_then(stated), point);
            return element.children.iter().all(|part| {
                part.name == "geoLocationPlace"
                    || part.name == "geoLocationPoint" && point.is_some()
            });
        }
        "resourceType" => {
            resource.set_type(element.attribute("resourceTypeGeneral").unwrap_or_default());
            return false;
        }
        "relatedIdentifier" => {
            resource.wholes.extend(
                stated(text).filter(|_| element.attribute("relationType") == Some("IsPartOf")),
            );
            return false;
        }
        _ => return false,
    }
    true
}

fn read_date(resource: &mut Resource, element: &Tree) -> bool {
    let (text, kind) = (stated(&element.text), element.attribute("dateType").unwrap_or_default());
    if let Some(written) = element.attribute("dateInformation").filter(|_| kind == "Created") {
        return resource.add_dating(written, text.as_deref());
    }
    let Some(text) = text else { return true };
    let field = match kind {
        "Created" => &mut resource.record.date_created,
        "Updated" => &mut resource.record.date_modified,
        "Issued" => &mut resource.record.date_published,
        "Available" => &mut resource.available,
        _ => return false,
    };
    match text.parse::<Date>() {
        Ok(date) if field.is_none() => *field = Some(date),
        Err(_) if kind == "Created" => return resource.add_dating(&text, None),
        _ => return false,
    }
    true
}
