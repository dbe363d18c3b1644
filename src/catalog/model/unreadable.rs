//! Finds the values of an entity's source that could not be read. They are kept in its spelling alone.

use serde_json::Value;

use super::entity::Entity;
use crate::{catalog::Result, formats::Format};

pub struct Unreadable {
    /// The name of the source's format.
    pub format: &'static str,
    /// Where the value stands in that format.
    pub pointer: String,
    pub value: Value,
}

impl Entity {
    /// Writes it as its source had it, and reads that again.
    pub(in crate::catalog) fn unreadable_values(&self) -> Result<Vec<Unreadable>> {
        let origin = self.origin()?.filter(|origin| !origin.spelling.is_empty());
        let Some(format) = origin.and_then(|origin| <dyn Format>::named(&origin.format)) else {
            return Ok(Vec::new());
        };
        let source = self.write(format, &self.entry())?;
        let found = format.read(self.kind(), &self.id, &source).1.unreadable.into_iter();
        let format = format.name();
        Ok(found.map(|(pointer, value, _)| Unreadable { format, pointer, value }).collect())
    }
}
