//! The role of supplying profiles, and of preparing JSON to be validated against them.

use serde_json::Value;

pub trait Checker {
    /// The profile that files in this format are validated against unless another is asked for.
    fn default_profile(&self) -> &'static ProfileSource;

    /// Further built-in profiles for this format.
    fn other_profiles(&self) -> Vec<&'static ProfileSource> {
        Vec::new()
    }

    /// For a format with several names for one property: the JSON with the names that profiles use.
    fn with_standard_keys(&self, _json: &Value) -> Option<Value> {
        None
    }

    /// Turns a pointer into the result of [`Checker::with_standard_keys`] into one into `json`.
    fn pointer_as_given(&self, _json: &Value, pointer: String) -> String {
        pointer
    }

    /// Whether a file may leave out a required value that the catalog can compute, such as a PID.
    fn may_leave_to_compute(&self) -> bool {
        true
    }
}

/// A built-in profile: its name, and the text of its JSON Schema.
pub struct ProfileSource {
    pub name: &'static str,
    text: &'static str,
    patched: Option<&'static ProfileSource>,
}

impl ProfileSource {
    pub const fn new(name: &'static str, text: &'static str) -> Self {
        Self { name, text, patched: None }
    }

    /// Makes the text a JSON merge patch to the schema of another profile.
    pub const fn patching(self, base: &'static Self) -> Self {
        Self { patched: Some(base), ..self }
    }

    pub fn schema(&self) -> serde_json::Result<Value> {
        let own = serde_json::from_str(self.text)?;
        let Some(base) = self.patched else { return Ok(own) };
        let mut schema = base.schema()?;
        json_patch::merge(&mut schema, &own);
        Ok(schema)
    }
}
