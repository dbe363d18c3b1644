//! The files of formats in which each entity is a document of its own: one alone or a list, bare or
//! in the frame that an API answers with.

use fonds_entity::Kind;
use serde_json::{Map, Value, json};

use super::Emit;
use crate::formats::{
    input::{Input, ReadError},
    json::as_list,
    model::{Envelope, Item},
    output::{OutputFile, Unit},
};

type KindAndId = (Kind, Option<String>);

pub struct Documents {
    /// The key under which an API response lists its documents.
    pub key: &'static str,
    /// The kind and id of a document, if it is one.
    pub identify: fn(&Value) -> Option<KindAndId>,
    pub expected: &'static str,
}

/// JSON:API has each document under this key, beside its id and type.
const ATTRIBUTES: &str = "attributes";

/// Where a document can be in what stands for it. DiSSCo's full answer for a specimen has it beside
/// its media and annotations.
const PLACES: [&str; 4] = ["", "/attributes", "/attributes/digitalSpecimen", "/digitalSpecimen"];

impl Documents {
    fn place_in(&self, json: &Value) -> Option<&'static str> {
        PLACES.into_iter().find(|place| json.pointer(place).and_then(self.identify).is_some())
    }

    pub fn is_one_of(&self, outline: &Value) -> bool {
        let all = as_list(outline.get(self.key).unwrap_or(outline));
        let is_empty_page = all.is_empty() && outline.is_object();
        is_empty_page || all.iter().any(|json| self.place_in(json).is_some())
    }

    pub fn split(&self, input: &Input, emit: Emit<'_>) -> Result<Envelope, ReadError> {
        let (mut is_wrapped, mut companions) = (false, Map::new());
        let mut take = |mut pointer: String, around: &mut Value, is_listed: bool| {
            let likely = if around[ATTRIBUTES].is_object() { "/attributes" } else { "" };
            let inside = self.place_in(around).unwrap_or(likely);
            let json = around.pointer_mut(inside).map(Value::take).unwrap_or_default();
            is_wrapped |= !inside.is_empty();
            pointer.push_str(inside);
            let Some((kind, id)) = (self.identify)(&json) else {
                let place = if pointer.is_empty() { "the file" } else { &pointer };
                return Err(ReadError::Malformed(format!("{place} is not {}", self.expected)));
            };
            let item = Item::new(kind, id, pointer.clone(), json);
            // What is around a document in a list is kept only if `in_list` could not make it again.
            if is_listed && !inside.is_empty() && !inside.ends_with(ATTRIBUTES) {
                companions.insert(item.id.clone(), json!([inside, around.take()]));
            }
            let only = json!([item.id, pointer]);
            emit(item).map(|()| only)
        };
        let mut frame = input.stream(&["", self.key], &mut |key, index, mut json| {
            let list = if key.is_empty() { String::new() } else { format!("/{key}") };
            take(format!("{list}/{index}"), &mut json, true).map(drop)
        })?;
        let is_list = frame.is_array();
        let only = match frame.get_mut(self.key) {
            Some(Value::Array(_)) => json!([]),
            Some(one) => take(format!("/{}", self.key), one, false)?,
            None if is_list => json!([]),
            None => take(String::new(), &mut frame, false)?,
        };
        let mut kept = json!({ "content": frame, "only": only, "isWrapped": is_wrapped });
        if !companions.is_empty() {
            kept["around"] = companions.into();
        }
        Ok(Envelope::from_iter([
            ("name".to_owned(), input.file_name.clone().into()),
            ("frame".to_owned(), kept),
        ]))
    }

    /// One file, in the frame of the unit's source if that fits.
    pub fn lay_out(&self, mut unit: Unit, stem: &str) -> OutputFile {
        let frame = unit
            .envelopes
            .get(&unit.id)
            .and_then(|envelope| envelope.get("frame"))
            .cloned()
            .unwrap_or_default();
        let (mut content, only) = (frame["content"].clone(), &frame["only"]);
        let single = unit.entities.pop();
        let fits = frame.is_object()
            && only[0].as_str() == single.as_ref().map(|single| single.id.as_str());
        let stem = single
            .as_ref()
            .map_or(if unit.id.is_empty() { stem } else { &unit.id }, |single| &single.id);
        let path = unit.file_name(&unit.id, if fits { "name" } else { "" }, stem);
        let Some(single) = single else {
            let content = if fits { content } else { json!([]) };
            return OutputFile {
                path,
                records_key: Some(if content.is_array() { "" } else { self.key }),
                content,
            };
        };
        match only[1].as_str().filter(|_| fits).and_then(|pointer| content.pointer_mut(pointer)) {
            Some(place) => *place = single.json,
            None => content = single.json,
        }
        OutputFile { path, content, records_key: None }
    }
}

/// A document as an element of a list in that envelope's frame.
pub fn in_list(envelope: &Envelope, id: &str, json: Value) -> Value {
    if let Some([Value::String(place), around]) =
        envelope.get("frame").map(|frame| as_list(&frame["around"][id]))
    {
        let mut around = around.clone();
        around.pointer_mut(place).into_iter().for_each(|inside| inside.clone_from(&json));
        return around;
    }
    match envelope
        .get("frame")
        .is_some_and(|frame| frame["isWrapped"] == true && frame["only"][0].is_null())
    {
        true => json!({ "id": id, "type": json["@type"], ATTRIBUTES: json }),
        false => json,
    }
}
