//! An estimate of what an entity takes in memory, made from the JSON that it is read from.

use crate::{
    catalog::{Result, resources::Charge},
    formats::JsonShape,
};

/// The fields that every entity has, given or not.
const BYTES_PER_ENTITY: usize = 1200;

/// It is charged to the request that has read or copied the entity. A new entity's footprint is
/// empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Footprint {
    /// The size of its metadata, which is all that a query can show.
    pub shape: JsonShape,
    pub bytes: usize,
    charge: Charge,
}

impl Footprint {
    /// Comes before parsing, so that an entity that does not fit is never built.
    pub fn of(metadata: &str, origin: Option<&str>) -> Result<Self> {
        let shape = JsonShape::of(metadata.as_bytes());
        let bytes = BYTES_PER_ENTITY + shape.parsed_bytes() + origin.map_or(0, str::len);
        Ok(Self { shape, bytes, charge: Charge::new(bytes)? })
    }
}
