//! Checks datings and coordinates, which are the same under every profile.

use fonds_entity::{
    metadata::Metadata,
    values::{Dating, Place},
};

use crate::profiles::Violation;

/// For a dating that is not understood.
pub fn dating_warning(metadata: &Metadata) -> Option<String> {
    let text = &metadata.declared_dating().filter(|dating| !dating.is_understood())?.text;
    Some(format!("its dating `{text:.80}` is not understood, and is kept as text without years"))
}

/// Invalid EDTF, and coordinates that are not on earth. The pointers have the model's names.
pub fn malformed_values(metadata: &Metadata) -> Vec<Violation> {
    let mut found = Vec::new();
    if let Some(dating @ Dating { edtf: Some(edtf), .. }) = metadata.declared_dating()
        && !dating.is_understood()
    {
        let edtf = edtf.as_str().into();
        found.push(Violation::new("/dating/edtf".to_owned(), Some(&edtf), Dating::EXPECTED_EDTF));
    }
    for (index, place) in metadata.places().iter().enumerate() {
        let halves = [
            Place { latitude: place.latitude, ..Place::default() },
            Place { longitude: place.longitude, ..Place::default() },
        ];
        for (field, degrees, expected) in halves.iter().filter_map(Place::fault) {
            // By way of its text, a whole number keeps its spelling.
            let degrees = degrees.to_string().parse().unwrap_or_default();
            found.push(Violation::new(
                format!("/places/{index}/{field}"),
                Some(&degrees),
                expected,
            ));
        }
    }
    found
}
