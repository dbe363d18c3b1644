//! The names by which an entity's places are filtered and counted.

use fonds_entity::metadata::{Fields, Metadata};

use super::keys::folded_key;

/// A part of a place's name: `Moscow, Idaho` has two. Facets count these.
pub const PLACE: &str = "place";
/// A whole name that has several parts, or the URI of a place. Only filters look at these.
pub const WHOLE_PLACE: &str = "wholePlace";

/// A longer text is a description or a list of coordinates.
const MAX_NAME_BYTES: usize = 500;

/// Those of its `places`, and those that a project or a data catalog gives in fields of its own.
pub fn place_names(metadata: &Metadata) -> impl Iterator<Item = &String> {
    let (covered, spatial) = match &metadata.fields {
        Fields::Project(project) => (&project.spatial_coverage[..], None),
        Fields::Dataset(dataset) => (&[][..], dataset.offering.spatial.as_ref()),
        _ => (&[][..], None),
    };
    let own = metadata.places().iter().flat_map(|place| &place.name);
    own.chain(covered.iter().flat_map(|link| &link.text))
        .chain(spatial.and_then(|spatial| spatial.place_name()))
}

/// A mere number is no place. Commas also stand in `1,5 km north of the mill`.
pub fn name_parts(name: &str) -> impl Iterator<Item = &str> {
    let parts = name.split(", ").flat_map(|part| part.split("; ")).map(str::trim);
    parts.filter(move |part| name.len() <= MAX_NAME_BYTES && part.contains(char::is_alphabetic))
}

pub fn name_terms(name: &str) -> impl Iterator<Item = (&'static str, String)> {
    let whole = name_parts(name).ne([name]).then(|| (WHOLE_PLACE, folded_key(name)));
    name_parts(name).map(|part| (PLACE, folded_key(part))).chain(whole)
}
