//! The places that a dataset covers, and the box around them.

use async_graphql::{ComplexObject, InputObject, SimpleObject};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::List;

const WKT: [&str; 6] =
    ["SRID=4326;", "POINT", "LINESTRING", "POLYGON", "MULTI", "GEOMETRYCOLLECTION"];

/// The places that a dataset covers.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(complex, input_name = "SpatialInput")]
pub struct Spatial {
    /// The name of a place, `west,south,east,north`, `latitude,longitude`, GeoJSON or WKT.
    pub text: Option<String>,
    /// Points, each a latitude and a longitude.
    pub points: List<Vec<f64>>,
}

/// A rectangle in degrees. One whose `west` is above its `east` crosses the date line.
#[derive(Clone, Copy, Debug, PartialEq, SimpleObject, InputObject)]
#[graphql(input_name = "BoundingBoxInput")]
pub struct BoundingBox {
    /// The longitude of its left edge.
    pub west: f64,
    /// The latitude of its lower edge.
    pub south: f64,
    /// The longitude of its right edge.
    pub east: f64,
    /// The latitude of its upper edge.
    pub north: f64,
}

#[ComplexObject]
impl Spatial {
    /// The box around it, where it has coordinates.
    async fn bounding_box(&self) -> Option<BoundingBox> {
        self.bounds()
    }
}

impl Spatial {
    pub fn bounds(&self) -> Option<BoundingBox> {
        let Some(text) = self.text.as_deref().filter(|_| self.points.is_empty()) else {
            return around_pairs(&self.points);
        };
        if let Some(numbers) = numbers(text) {
            return match numbers[..] {
                [west, south, east, north] => {
                    BoundingBox { west, south, east, north }.if_on_earth()
                }
                [_, _] => around_pairs(&[numbers]),
                _ => None,
            };
        }
        if WKT.iter().any(|shape| {
            text.get(..shape.len()).is_some_and(|start| start.eq_ignore_ascii_case(shape))
        }) {
            let positions: Vec<_> = text.split(['(', ')', ',']).filter_map(numbers).collect();
            return around(&positions, false);
        }
        let (json, mut positions) = (serde_json::from_str::<Value>(text).ok()?, Vec::new());
        collect_positions(&json, &mut positions);
        if json.is_array() { around_pairs(&positions) } else { around(&positions, false) }
    }

    /// Where its text is the name of a place.
    pub fn place_name(&self) -> Option<&String> {
        self.text.as_ref().filter(|_| self.bounds().is_none())
    }
}

impl BoundingBox {
    pub fn if_on_earth(self) -> Option<Self> {
        let within = |limit: f64, values: [f64; 2]| values.iter().all(|value| value.abs() <= limit);
        (within(180.0, [self.west, self.east])
            && within(90.0, [self.south, self.north])
            && self.south <= self.north)
            .then_some(self)
    }
}

fn numbers(text: &str) -> Option<Vec<f64>> {
    let parts = text.split([',', ' ', '\t', '\r', '\n']).filter(|part| !part.is_empty());
    parts.map(|part| part.parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

fn collect_positions(json: &Value, positions: &mut Vec<Vec<f64>>) {
    match json {
        Value::Array(items) if items.iter().all(Value::is_number) => {
            positions.push(items.iter().filter_map(Value::as_f64).collect())
        }
        Value::Array(items) => items.iter().for_each(|item| collect_positions(item, positions)),
        _ => ["coordinates", "geometry", "geometries", "features"]
            .iter()
            .filter_map(|key| json.get(key))
            .for_each(|inner| collect_positions(inner, positions)),
    }
}

/// Bare pairs have the latitude first, unless they cannot.
fn around_pairs(positions: &[Vec<f64>]) -> Option<BoundingBox> {
    around(positions, true).or_else(|| around(positions, false))
}

fn around(positions: &[Vec<f64>], latitude_first: bool) -> Option<BoundingBox> {
    let point = |position: &Vec<f64>| {
        let [first, second, ..] = position[..] else { return None };
        let (x, y) = if latitude_first { (second, first) } else { (first, second) };
        Some(BoundingBox { west: x, south: y, east: x, north: y })
    };
    let join = |a: BoundingBox, b: BoundingBox| BoundingBox {
        west: a.west.min(b.west),
        south: a.south.min(b.south),
        east: a.east.max(b.east),
        north: a.north.max(b.north),
    };
    positions.iter().filter_map(point).reduce(join)?.if_on_earth()
}

#[cfg(test)]
mod tests {
    use super::Spatial;

    #[test]
    fn finds_the_box_of_each_notation() {
        for (text, expected) in [
            ("8, 46, 9.5, 47", Some([8.0, 46.0, 9.5, 47.0])),
            ("46,8", Some([8.0, 46.0, 8.0, 46.0])),
            ("[[46, 8], [47, 9]]", Some([8.0, 46.0, 9.0, 47.0])),
            ("[[-120, 30], [-110, 40]]", Some([-120.0, 30.0, -110.0, 40.0])),
            (
                r#"{"type": "Polygon", "coordinates": [[[8, 46], [9, 47], [8, 47]]]}"#,
                Some([8.0, 46.0, 9.0, 47.0]),
            ),
            ("MultiPolygon (((8 46, 9 47)), ((7 46.5, 8 46)))", Some([7.0, 46.0, 9.0, 47.0])),
            ("SRID=4326;POINT(8 46)", Some([8.0, 46.0, 8.0, 46.0])),
            ("Point Reyes", None),
            ("8,46,900,47", None),
            ("NaN,1", None),
        ] {
            let found = Spatial { text: Some(text.to_owned()), ..Spatial::default() }.bounds();
            assert_eq!(found.map(|b| [b.west, b.south, b.east, b.north]), expected, "{text}");
        }
    }
}
