//! `dasch-v2` on disk: a folder for each kind, a file for each entity, and one for a project's records.

use fonds_entity::Kind;
use serde_json::Value;

use super::{has_any, id_of, v2};
use crate::formats::{
    format::{Checker, Emit, Exporter, Format, Importer, Mapper, ProfileSource},
    input::{Input, ReadError},
    mapping::Mapping,
    model::{Entry, Envelope, Item},
    output::{Layout, OutputFile, Unit},
};

const FOLDERS: [(Kind, &str); 5] = [
    (Kind::UmbrellaProject, "clusters"),
    (Kind::Project, "projects"),
    (Kind::Record, "records"),
    (Kind::Person, "persons"),
    (Kind::Organization, "organizations"),
];

static PROFILE: ProfileSource = ProfileSource::new("dasch-v2", include_str!("dasch-v2.json"));

pub struct V2;

impl Format for V2 {
    fn name(&self) -> &'static str {
        "dasch-v2"
    }

    fn title(&self) -> &'static str {
        "DaSCH v2 JSON"
    }
}

impl Importer for V2 {
    fn match_score(&self, outline: &Value) -> usize {
        let is_entity =
            |json: &Value| has_any(json, &["id", "shortcode", "pid"]) && kind_of(json).is_some();
        let fits = match outline {
            Value::Array(entities) => entities.is_empty() || entities.iter().any(is_entity),
            _ => is_entity(outline),
        };
        2 * usize::from(fits)
    }

    fn split(&self, input: &Input, _: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
        let mut slot = None;
        let mut emit_entity = |pointer: String, json: Value| {
            let Some(kind) = kind_of(&json) else {
                let place = if pointer.is_empty() { "the file" } else { &pointer };
                let expected = "a cluster, project, record, person or organization of dasch-v2";
                return Err(ReadError::Malformed(format!("{place} is not {expected}")));
            };
            slot = if kind == Kind::Record {
                Some("recordsName")
            } else {
                pointer.is_empty().then_some("name")
            };
            emit(Item::new(kind, id_of(kind, &json), pointer, json))
        };
        let rest =
            input.stream(&[""], &mut |_, index, json| emit_entity(format!("/{index}"), json))?;
        if !rest.is_array() {
            emit_entity(String::new(), rest)?;
        }
        Ok(slot.map(|slot| (slot.to_owned(), input.file_name.clone().into())).into_iter().collect())
    }
}

impl Mapper for V2 {
    fn holds(&self, kind: Kind) -> bool {
        FOLDERS.iter().any(|(held, _)| *held == kind)
    }

    fn keeps_rights_of(&self, kind: Kind) -> bool {
        self.holds(kind)
    }

    fn map(&self, mapping: &mut Mapping<'_>, entry: &mut Entry) {
        v2::map(mapping, entry);
    }

    fn placeholders(&self) -> &'static [&'static str] {
        &[super::v2_values::MISSING, super::v2_values::CALCULATED]
    }
}

impl Exporter for V2 {
    fn layout(&self) -> Layout {
        Layout::Entities
    }

    fn lay_out(&self, mut unit: Unit) -> Vec<OutputFile> {
        let mut files = Vec::new();
        for entity in std::mem::take(&mut unit.entities) {
            if let Some((_, folder)) = FOLDERS.iter().find(|(kind, _)| *kind == entity.kind) {
                let path = format!("{folder}/{}", unit.file_name(&entity.id, "name", &entity.id));
                files.push(OutputFile { path, content: entity.json, records_key: None });
            }
        }
        if unit.has_records {
            let name = unit.file_name(&unit.id, "recordsName", &format!("{}-records", unit.id));
            let content = Value::Array(Vec::new());
            files.push(OutputFile {
                path: format!("records/{name}"),
                content,
                records_key: Some(""),
            });
        }
        files
    }
}

impl Checker for V2 {
    fn default_profile(&self) -> &'static ProfileSource {
        &PROFILE
    }
}

/// An entity does not say what it is, so its properties must.
fn kind_of(json: &Value) -> Option<Kind> {
    let kinds: [(Kind, &[&str]); 4] = [
        (Kind::Person, &["givenNames", "familyNames"]),
        (Kind::Project, &["shortcode", "officialName", "shortDescription", "startDate"]),
        (Kind::Record, &["label", "file"]),
        (Kind::UmbrellaProject, &["projects"]),
    ];
    let telling = kinds.into_iter().find(|(_, keys)| has_any(json, keys)).map(|(kind, _)| kind);
    telling.or_else(|| {
        match (has_any(json, &["name"]), has_any(json, &["legalInfo", "accessRights", "records"])) {
            (true, false)
                if has_any(json, &["description"])
                    && !has_any(json, &["address", "email", "url"]) =>
            {
                Some(Kind::UmbrellaProject)
            }
            (true, false) => Some(Kind::Organization),
            (false, true) if json["legalInfo"].is_object() => Some(Kind::Record),
            _ => None,
        }
    })
}
