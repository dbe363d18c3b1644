//! The places that a dataset covers, and the box around them.

mod shapes;

use async_graphql::{ComplexObject, InputObject, SimpleObject};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use shapes::{Shape, box_around, wrap};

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
                [west, south, east, north] => BoundingBox::from_edges([west, south, east, north]),
                [_, _] => around_pairs(&[numbers]),
                _ => None,
            };
        }
        if WKT.iter().any(|shape| {
            text.get(..shape.len()).is_some_and(|start| start.eq_ignore_ascii_case(shape))
        }) {
            let positions = |part: &str| Vec::from_iter(part.split(',').filter_map(numbers));
            let are_points_apart =
                text.to_ascii_uppercase().trim_start_matches(WKT[0]).starts_with("MULTIPOINT");
            let is_between = |sign| sign == '(' || sign == ')' || (sign == ',' && are_points_apart);
            let shapes = text.split(is_between).map(|part| shape(&positions(part), false));
            return box_around(&Vec::from_iter(shapes));
        }
        let (json, mut lists) = (serde_json::from_str::<Value>(text).ok()?, Vec::new());
        collect_positions(&json, &mut lists);
        if json.is_array() {
            return around_pairs(&lists.concat());
        }
        let stated = Deserialize::deserialize(&json["bbox"]).ok().and_then(BoundingBox::from_edges);
        stated.or_else(|| box_around(&Vec::from_iter(lists.iter().map(|list| shape(list, false)))))
    }

    /// Where its text is the name of a place.
    pub fn place_name(&self) -> Option<&String> {
        self.text.as_ref().filter(|_| self.bounds().is_none())
    }
}

impl BoundingBox {
    fn from_edges([west, south, east, north]: [f64; 4]) -> Option<Self> {
        let (west, east) = wrap(west, east)?;
        Self { west, south, east, north }.if_on_earth()
    }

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

/// Collects a list for each ring, line or point.
fn collect_positions(json: &Value, lists: &mut Vec<Vec<Vec<f64>>>) {
    match json {
        Value::Array(items) => {
            match Vec::deserialize(json)
                .or_else(|_| Vec::deserialize(json).map(|point| vec![point]))
            {
                Ok(positions) => lists.push(positions),
                Err(_) => items.iter().for_each(|item| collect_positions(item, lists)),
            }
        }
        _ if json["type"] == "MultiPoint" => {
            let points = json["coordinates"].as_array().into_iter().flatten();
            points.for_each(|point| collect_positions(point, lists));
        }
        _ => ["coordinates", "geometry", "geometries", "features"]
            .iter()
            .filter_map(|key| json.get(key))
            .for_each(|inner| collect_positions(inner, lists)),
    }
}

/// Bare pairs have the latitude first, unless they cannot.
fn around_pairs(positions: &[Vec<f64>]) -> Option<BoundingBox> {
    let around = |latitude_first| {
        let shape = shape(positions, latitude_first);
        // With their order in doubt, a number past the date line is more likely no longitude.
        shape.iter().all(|[x, _]| x.abs() <= 180.0).then(|| box_around(&[shape]))?
    };
    around(true).or_else(|| around(false))
}

fn shape(positions: &[Vec<f64>], latitude_first: bool) -> Shape {
    let point = |position: &Vec<f64>| {
        let [first, second, ..] = position[..] else { return None };
        Some(if latitude_first { [second, first] } else { [first, second] })
    };
    positions.iter().filter_map(point).collect()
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
            (
                "MULTIPOLYGON(((172 51,180 53)),((-180 51,-130 71)))",
                Some([172.0, 51.0, -130.0, 71.0]),
            ),
            ("POLYGON((177 -19,-178 -19,-178 -16,177 -16))", Some([177.0, -19.0, -178.0, -16.0])),
            ("LINESTRING(177 -19,182 -16)", Some([177.0, -19.0, -178.0, -16.0])),
            ("[[-19, 177], [-16, -178]]", Some([177.0, -19.0, -178.0, -16.0])),
            ("177,-19,182,-16", Some([177.0, -19.0, -178.0, -16.0])),
            (
                r#"{"bbox": [100, 0, -80, 9], "coordinates": [[100, 0], [-80, 9]]}"#,
                Some([100.0, 0.0, -80.0, 9.0]),
            ),
            ("0,-90,360,90", Some([-180.0, -90.0, 180.0, 90.0])),
            ("POLYGON((-180 -5,180 -5,180 5,-180 5))", Some([-180.0, -5.0, 180.0, 5.0])),
            ("POLYGON((-179.2 18,179.8 18,179.8 71,-179.2 71))", Some([-179.2, 18.0, 179.8, 71.0])),
            ("[[-60, -170], [70, 170]]", Some([-170.0, -60.0, 170.0, 70.0])),
            ("MULTIPOINT((-9 38),(24 60))", Some([-9.0, 38.0, 24.0, 60.0])),
            ("MULTIPOINT(172 52,-130 55,-68 45)", Some([172.0, 45.0, -68.0, 55.0])),
            (
                r#"{"type": "MultiPoint", "coordinates": [[172, 52], [-68, 45]]}"#,
                Some([172.0, 45.0, -68.0, 52.0]),
            ),
            ("POINT(2600000 1200000)", None),
            ("Point Reyes", None),
            ("8,46,900,47", None),
            ("NaN,1", None),
        ] {
            let found = Spatial { text: Some(text.to_owned()), ..Spatial::default() }.bounds();
            assert_eq!(found.map(|b| [b.west, b.south, b.east, b.north]), expected, "{text}");
        }
    }
}
