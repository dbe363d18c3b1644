//! Reads the responses of OAI-PMH, and bare resources.

use std::io::Read;

use serde_json::json;

use super::{
    dublin_core, kernel,
    resource::{Resource, as_extra, identifier_key},
};
use crate::formats::{
    input::{
        Input, ReadError,
        xml::{Tree, Xml},
        xml_root,
    },
    json::digest,
};

const RESOURCES: [&str; 2] = ["resource", "dc"];

/// One record.
pub struct Found {
    /// That of its header.
    pub identifier: Option<String>,
    pub is_deleted: bool,
    /// None in a deleted record, and in another metadata format.
    pub resource: Option<Resource>,
    pub is_other_format: bool,
    /// Of all that it says, with its datestamp.
    hash: String,
}

impl Found {
    fn of(tree: &Tree) -> Self {
        let read = |root: &Tree| {
            if root.name == "dc" { dublin_core::read(root) } else { kernel::read(root) }
        };
        let content = if tree.name == "record" { tree.all("metadata").pop() } else { Some(tree) };
        let resource = content.and_then(|content| content.find(&RESOURCES)).map(read);
        Self {
            identifier: tree.text_at("header/identifier").map(str::to_owned),
            is_deleted: tree
                .all("header")
                .iter()
                .any(|header| header.attribute("status") == Some("deleted")),
            is_other_format: resource.is_none()
                && content.is_some_and(|own| !own.children.is_empty()),
            resource,
            hash: digest(&json!([tree.text, as_extra(tree)])),
        }
    }
}

/// What a response says beside its records.
#[derive(Debug, Default)]
pub struct OaiResponse {
    /// The name and text of each such element, such as `resumptionToken`.
    facts: Vec<(String, String)>,
    /// Its code and its text.
    pub error: Option<(String, String)>,
    pub records: u64,
    /// The [keys](identifier_key) of what its records are parts of.
    pub wholes: Vec<String>,
    /// The identifier of each record that has a resource, and whether that is a dataset.
    pub types: Vec<(String, bool)>,
    /// Of its records.
    pub hash: String,
}

impl OaiResponse {
    const FACTS: [&str; 6] = [
        "responseDate",
        "resumptionToken",
        "repositoryName",
        "granularity",
        "deletedRecord",
        "metadataPrefix",
    ];

    pub fn is_one(input: &Input) -> bool {
        xml_root(input).ok().flatten().is_some_and(|(name, _)| name == "OAI-PMH")
    }

    pub fn read(input: &Input) -> Result<Self, ReadError> {
        let (mut wholes, mut types, mut hash) = (Vec::new(), Vec::new(), String::new());
        let response = Self::visit(input.open()?, input.max_entity_bytes, &mut |found| {
            hash = digest(&json!([hash, found.hash]));
            let Some(resource) = found.resource else { return Ok(()) };
            types.extend(found.identifier.map(|own| (own, resource.is_dataset)));
            wholes.extend(
                resource
                    .wholes
                    .iter()
                    .filter(|_| !resource.is_dataset)
                    .map(|one| identifier_key(one)),
            );
            Ok(())
        })?;
        Ok(Self { wholes, types, hash, ..response })
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.facts
            .iter()
            .filter(move |(own, text)| own == name && !text.is_empty())
            .map(|(_, text)| text.as_str())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }

    /// The text may be several documents in a row.
    pub(super) fn visit(
        text: impl Read,
        max_bytes: u64,
        each: &mut dyn FnMut(Found) -> Result<(), ReadError>,
    ) -> Result<Self, ReadError> {
        let (mut xml, mut response) = (Xml::new("the XML", text), Self::default());
        while let Some(element) = xml.element_within(0)? {
            match element.name() {
                name if name == "record" || RESOURCES.contains(&name) => {
                    response.records += 1;
                    each(Found::of(&xml.tree(&element, &mut { max_bytes })?))?;
                }
                "error" => {
                    response.error = Some((
                        element.attribute("code").unwrap_or_default(),
                        xml.text()?.trim().to_owned(),
                    ))
                }
                name if Self::FACTS.contains(&name) => {
                    response.facts.push((name.to_owned(), xml.text()?.trim().to_owned()))
                }
                _ => {}
            }
        }
        Ok(response)
    }
}
