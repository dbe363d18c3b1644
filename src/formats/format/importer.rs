//! The role of recognising a file and splitting it into entities.

use serde_json::Value;

use crate::formats::{
    input::{Input, ReadError},
    json::pointer_below,
    model::{Envelope, Item},
};

/// Receives each entity of a file as soon as it has been read.
pub type Emit<'a> = &'a mut dyn FnMut(Item) -> Result<(), ReadError>;

pub trait Importer {
    /// How well a file matches this format, given its [outline](Input::outline). The format with
    /// the highest score reads the file. 0 means that it does not match.
    fn match_score(&self, outline: &Value) -> usize;

    /// Emits a file's entities one by one, without holding them all, and returns the rest of it.
    fn split(&self, input: &Input, outline: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError>;

    /// Whether `--id` can set the id of a file's project.
    fn takes_id(&self) -> bool {
        false
    }

    /// Turns a pointer into an item's JSON into a place in its file, for a message.
    fn locate(&self, item: &Item, pointer: &str) -> String {
        let mut relocated = item.relocated.iter();
        let moved = relocated
            .find_map(|(here, there)| Some(format!("{there}{}", pointer_below(pointer, here)?)));
        moved.unwrap_or_else(|| format!("{}{pointer}", item.pointer))
    }
}
