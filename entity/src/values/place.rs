//! The places that something shows, or comes from.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

/// A place, by its name, its coordinates, its entry in a gazetteer, or several of these.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(input_name = "PlaceInput")]
pub struct Place {
    /// What it is called.
    pub name: Option<String>,
    /// Degrees north of the equator (WGS 84), from -90 to 90.
    pub latitude: Option<f64>,
    /// Degrees east of Greenwich (WGS 84), from -180 to 180.
    pub longitude: Option<f64>,
    /// Its entry in a gazetteer, such as GeoNames.
    pub uri: Option<String>,
}

impl Place {
    /// Its latitude and its longitude, if it has both and they are on earth.
    pub fn point(&self) -> Option<(f64, f64)> {
        self.latitude.zip(self.longitude).filter(|_| self.fault().is_none())
    }

    /// What is wrong with its coordinates: the field, its value, and what is expected.
    pub fn fault(&self) -> Option<(&'static str, f64, &'static str)> {
        let beyond = |degrees: Option<f64>, limit: f64| {
            degrees.filter(|degrees| !(-limit..=limit).contains(degrees))
        };
        match (beyond(self.latitude, 90.0), beyond(self.longitude, 180.0)) {
            (Some(degrees), _) => Some(("latitude", degrees, "degrees from -90 to 90")),
            (_, Some(degrees)) => Some(("longitude", degrees, "degrees from -180 to 180")),
            _ => None,
        }
    }
}
