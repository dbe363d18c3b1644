//! Checks datings and coordinates, which are the same under every profile.

use fonds_entity::{metadata::Metadata, values::Dating};

use crate::catalog::{Error, Result, model::Entity};

/// For a dating that is not understood.
pub fn dating_warning(metadata: &Metadata) -> Option<String> {
    let text = &metadata.declared_dating().filter(|dating| !dating.is_understood())?.text;
    Some(format!("its dating `{text:.80}` is not understood, and is kept as text without years"))
}

/// Refuses invalid EDTF, and coordinates that are not on earth.
pub fn check_values(entity: &Entity) -> Result<()> {
    let refuse = |field: &str, found: &str, expected: &str| {
        Err(Error::BadInput(format!("{entity}: `{field}` is `{found:.80}`, expected {expected}")))
    };
    if let Some(dating @ Dating { edtf: Some(edtf), .. }) = entity.metadata.declared_dating()
        && !dating.is_understood()
    {
        return refuse("dating.edtf", edtf, Dating::EXPECTED_EDTF);
    }
    for (index, place) in entity.metadata.places().iter().enumerate() {
        if let Some((field, degrees, expected)) = place.fault() {
            return refuse(&format!("places[{index}].{field}"), &degrees.to_string(), expected);
        }
    }
    Ok(())
}
