//! Takes the title, the abstract and the licence of a dataset from its description in EML.

use std::io::Read;

use fonds_entity::text::clean;

use super::METADATA;
use crate::formats::input::xml::{Node, Xml};
use crate::formats::input::{About, Input, ReadError};

pub fn read(file: &Input) -> Result<About, ReadError> {
    let (mut xml, mut about) = (Xml::new(METADATA, file.open()?), About::default());
    while xml.element_within(0)?.is_some_and(|element| element.name() != "dataset") {}
    let depth = xml.depth;
    // The project and the literature inside it have titles of their own, so each part is read whole.
    while let Some(element) = xml.element_within(depth)? {
        let (text, link) = content(&mut xml)?;
        match element.name() {
            "title" => about.title = about.title.or(text),
            "abstract" => about.description = about.description.or(text),
            "intellectualRights" | "licensed" => about.license = about.license.or(link),
            _ => {}
        }
    }
    Ok(about)
}

/// The paragraphs of the open element, and the first link in it that leads to a licence.
fn content(xml: &mut Xml<impl Read>) -> Result<(Option<String>, Option<String>), ReadError> {
    let (depth, mut paragraphs, mut links) = (xml.depth, vec![String::new()], Vec::new());
    while let Some(node) = xml.next_within(depth)? {
        match node {
            Node::Open(element)
                if matches!(element.name(), "para" | "p" | "url" | "identifier") =>
            {
                paragraphs.push(String::new());
            }
            Node::Open(element) => links.extend(element.attribute("url")),
            Node::Text(text) => {
                paragraphs.last_mut().into_iter().for_each(|own| own.push_str(&text))
            }
            Node::Close => {}
        }
    }
    let tidy = |text: &String| clean(&Vec::from_iter(text.split_whitespace()).join(" "));
    let paragraphs: Vec<_> = paragraphs.iter().filter_map(tidy).collect();
    let is_license = |link: &&String| {
        link.starts_with("http")
            && !link.contains(' ')
            && ["/licenses/", "/publicdomain/"].iter().any(|part| link.contains(part))
    };
    let link = links.iter().chain(&paragraphs).find(is_license).cloned();
    Ok((clean(&paragraphs.join("\n\n")), link))
}
