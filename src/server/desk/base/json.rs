//! Reads the API's answers, in which a missing value is as good as an empty one.

use fonds_entity::Kind;
use serde_json::Value;

pub trait Json {
    fn text(&self) -> &str;
    fn number(&self) -> i64;
    fn is_true(&self) -> bool;
    fn items(&self) -> &[Value];
    /// From a `__typename`, or a value of the enum `Kind`.
    fn kind(&self) -> Option<Kind>;
}

impl Json for Value {
    fn text(&self) -> &str {
        self.as_str().unwrap_or_default()
    }

    fn number(&self) -> i64 {
        self.as_i64().unwrap_or_default()
    }

    fn is_true(&self) -> bool {
        *self == true
    }

    fn items(&self) -> &[Value] {
        self.as_array().map_or(&[], Vec::as_slice)
    }

    fn kind(&self) -> Option<Kind> {
        let name = self.text().replace('_', "");
        Kind::ALL.into_iter().find(|kind| kind.code().eq_ignore_ascii_case(&name))
    }
}
