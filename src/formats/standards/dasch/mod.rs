//! DaSCH's metadata in three versions: the target model (`dasch`), the one before it (`dasch-v1`)
//! and the one after it (`dasch-v2`).

mod bundle;
mod described;
mod shared;
mod target;
mod v1;
mod v2;
mod v2_files;
mod v2_values;
mod values;

use fonds_entity::{Kind, metadata::Project};
use serde_json::Value;
pub use target::Target;
pub use v1::V1;
pub use v2_files::V2;

use crate::formats::json::text_at;

/// `__id`, else `id`, else a project's shortcode.
fn id_of(kind: Kind, json: &Value) -> Option<String> {
    let text = |key| text_at(json, key);
    let shortcode =
        || text("shortcode").filter(|_| kind == Kind::Project).map(Project::proper_shortcode);
    text("__id").or_else(|| text("id")).or_else(shortcode)
}

fn has_any(json: &Value, keys: &[&str]) -> bool {
    keys.iter().any(|key| json.get(key).is_some())
}
