//! References to entities. A control has `Name ‹id›`, so it reads as a name and needs no script.

use std::collections::HashMap;

use fonds_entity::Kind;
use maud::html;
use serde_json::Value;

use super::{
    Form,
    shape::{Field, Shape},
};
use crate::{
    catalog::{self, Result, Suggestions},
    server::desk::base::Desk,
};

/// The most names that one form has looked up.
const MAX_LOOKUPS: usize = 20;
const CANDIDATES: usize = 8;

pub fn reference(name: &str, id: &str) -> String {
    format!("{} ‹{id}›", name.replace('‹', "'").replace(['\n', '\r'], " ")).trim_start().to_owned()
}

pub fn id_in(text: &str) -> Option<&str> {
    Some(text.trim().strip_suffix('›')?.split_once('‹')?.1)
}

/// The names of those entities that the caller sees, by their ids.
#[derive(Default)]
pub struct Names {
    stored: HashMap<String, String>,
    /// Those that some edits would create.
    pub(super) new: HashMap<String, String>,
}

impl Names {
    pub async fn load(desk: &Desk, ids: &[&str]) -> Result<Self> {
        let viewer = desk.reader.viewer().await?;
        let found = desk.reader.view(&viewer).by_ids(ids).await?;
        Ok(Self {
            stored: found.into_iter().map(|(id, entity)| (id, desk.title(&entity).0)).collect(),
            new: HashMap::new(),
        })
    }

    pub fn get(&self, id: &str) -> Option<&str> {
        self.stored.get(id).map(String::as_str)
    }
}

fn collect<'a>(
    field: Field,
    typed: &'a mut Value,
    path: String,
    found: &mut Vec<(String, Vec<Kind>, &'a mut String)>,
) {
    match (field.shape(), typed) {
        (Shape::Reference(kinds), Value::String(text)) => {
            found.extend((!text.trim().is_empty()).then_some((path, kinds, text)))
        }
        (shape, Value::Object(entries)) => {
            for (key, entry) in entries {
                let part = match &shape {
                    Shape::List(item) => Some(item),
                    Shape::Object(parts) => parts.iter().find(|part| part.name == key),
                    _ => None,
                };
                if let Some(part) = part {
                    collect(*part, entry, format!("{path}.{key}"), found);
                }
            }
        }
        _ => {}
    }
}

impl Form {
    /// Gives each id its name, and each name that just one entity has its id. For any other text it offers candidates.
    pub(super) async fn resolve_references(&mut self, desk: &Desk) -> Result<()> {
        let mut controls = Vec::new();
        for (path, typed) in &mut self.typed {
            if let Some((_, field)) = self.fields.iter().find(|(own, _)| own == path) {
                collect(*field, typed, path.clone(), &mut controls);
            }
        }
        let ids = Vec::from_iter(
            controls.iter().map(|(.., text)| id_in(text).unwrap_or(text.trim()).to_owned()),
        );
        let names = Names::load(desk, &Vec::from_iter(ids.iter().map(String::as_str))).await?;
        let (viewer, mut lookups) = (desk.reader.viewer().await?, 0..MAX_LOOKUPS);
        for ((path, kinds, text), id) in controls.into_iter().zip(ids) {
            if let Some(name) = names.get(&id) {
                *text = reference(name, &id);
            } else if id_in(text).is_none() && lookups.next().is_some() {
                let wanted = Suggestions { text: id, kinds, count: CANDIDATES };
                let found = catalog::suggest(desk.reader.view(&viewer), &wanted).await?;
                let mut namesakes = found
                    .iter()
                    .filter(|entity| entity.name().to_lowercase() == wanted.text.to_lowercase());
                let candidates = Vec::from_iter(
                    found.iter().map(|entity| reference(&entity.name(), &entity.id)),
                );
                if let (Some(only), None) = (namesakes.next(), namesakes.next()) {
                    *text = reference(&only.name(), &only.id);
                } else if !candidates.is_empty() {
                    self.notes.insert(path.clone(), html! { (desk.phrase("desk-candidates").with("names", candidates.join(", "))) });
                    self.vocabularies.insert(path, candidates);
                }
            }
        }
        Ok(())
    }
}
