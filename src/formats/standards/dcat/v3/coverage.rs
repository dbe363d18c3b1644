//! The times and places that a dataset covers. A file has a list of each, and the model one period
//! and one area.

use fonds_entity::{
    metadata::Dataset,
    values::{BoundingBox, Date, Period, Place, Spatial},
};
use serde_json::Value;

use super::values::{DATE, IRI, LABEL, object_or_text};
use crate::formats::mapping::{Codec, Mapping, codecs::object};

pub fn map(m: &mut Mapping<'_>, dataset: &mut Dataset) {
    map_temporal(m, &mut dataset.offering.temporal);
    map_spatial(m, &mut dataset.offering.spatial, &mut dataset.places);
}

#[derive(Clone, Default, PartialEq)]
struct Ends(Option<Date>, Option<Date>);

impl Ends {
    fn of(text: &str) -> Option<Self> {
        Period::read(text).map(|Period { start, end }| Self(start, end))
    }
}

const PERIOD: Codec<Ends> = Codec {
    read: |node| match node.value {
        Value::String(_) => Ends::of(&node.text()?)
            .or_else(|| node.unreadable("a period with `startDate` or `endDate`")),
        _ => node.object(map_ends),
    },
    ..object!(map_ends)
};

fn map_ends(m: &mut Mapping<'_>, Ends(start, end): &mut Ends) {
    m.fixed("@type", "PeriodOfTime");
    m.one("startDate", start, DATE);
    m.one("endDate", end, DATE);
}

/// Several periods count from the first start to the last end.
fn map_temporal(m: &mut Mapping<'_>, temporal: &mut Option<String>) {
    let mut periods = Vec::from_iter(temporal.as_deref().and_then(Ends::of));
    m.many("temporal", &mut periods, PERIOD);
    let whole = periods.into_iter().reduce(|Ends(start, end), Ends(other_start, other_end)| {
        Ends(start.min(other_start), end.zip(other_end).map(|(one, other)| one.max(other)))
    });
    *temporal = whole.map(|Ends(start, end)| {
        [start.as_ref(), end.as_ref()].map(|date| date.map_or("..", Date::as_str)).join("/")
    });
}

/// Its shapes are WKT or GeoJSON.
#[derive(Clone, Default, PartialEq)]
struct Location {
    iri: Option<String>,
    name: Option<String>,
    geometry: Option<String>,
    bbox: Option<String>,
    centroid: Option<String>,
}

fn bounds_of(shape: &str) -> Option<BoundingBox> {
    Spatial { text: Some(shape.to_owned()), ..Spatial::default() }.bounds()
}

fn ring(BoundingBox { west, south, east, north }: BoundingBox) -> String {
    format!("(({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))")
}

fn geo_json(text: &str) -> Option<Value> {
    let json: Value = serde_json::from_str(text).ok()?;
    ["type", "coordinates"].iter().all(|key| json.get(key).is_some()).then_some(json)
}

impl Location {
    fn of_area(spatial: Spatial) -> Self {
        let Some(bounds) = spatial.bounds() else {
            return Self { name: spatial.text, ..Self::default() };
        };
        let is_shape =
            |text: &String| text.starts_with(char::is_alphabetic) || geo_json(text).is_some();
        let geometry = spatial.text.filter(|text| spatial.points.is_empty() && is_shape(text));
        let bbox = geometry.is_none().then(|| format!("POLYGON{}", ring(bounds)));
        Self { geometry, bbox, ..Self::default() }
    }

    fn of_place(place: Place) -> Self {
        let centroid =
            place.point().map(|(latitude, longitude)| format!("POINT({longitude} {latitude})"));
        Self { iri: place.uri, name: place.name, centroid, ..Self::default() }
    }

    fn shape(&self) -> Option<&String> {
        self.geometry.as_ref().or(self.bbox.as_ref())
    }

    fn into_place(self) -> Place {
        let point = self.centroid.as_deref().and_then(bounds_of);
        let (latitude, longitude) = point.map(|point| (point.south, point.west)).unzip();
        Place { name: self.name, uri: self.iri, latitude, longitude }
    }
}

const SHAPE: Codec<String> = Codec {
    read: |node| if node.value.is_object() { Some(node.value.to_string()) } else { node.text() },
    write: |text| geo_json(text).unwrap_or_else(|| text.as_str().into()),
};

const LOCATION: Codec<Location> = Codec {
    read: |node| {
        if node.value.get("coordinates").is_some() {
            return Some(Location { geometry: (SHAPE.read)(node), ..Location::default() });
        }
        object_or_text(node, map_location, |text| {
            Location::of_area(Spatial { text: Some(text), ..Spatial::default() })
        })
    },
    ..object!(map_location)
};

fn map_location(m: &mut Mapping<'_>, location: &mut Location) {
    m.fixed("@type", "Location");
    m.one("@id", &mut location.iri, IRI);
    m.whole("prefLabel", &mut location.name, LABEL);
    m.one("geometry", &mut location.geometry, SHAPE);
    m.one("bbox", &mut location.bbox, SHAPE);
    m.one("centroid", &mut location.centroid, SHAPE);
}

/// The area is the shape of the locations, or else the name of the first. Their names, IRIs and
/// centres are places.
fn map_spatial(m: &mut Mapping<'_>, spatial: &mut Option<Spatial>, places: &mut Vec<Place>) {
    let area = spatial.take().map(Location::of_area);
    let mut locations =
        Vec::from_iter(area.into_iter().chain(places.drain(..).map(Location::of_place)));
    m.many("spatial", &mut locations, LOCATION);
    let shapes = Vec::from_iter(locations.iter().filter_map(Location::shape));
    let rings = Vec::from_iter(shapes.iter().filter_map(|shape| bounds_of(shape)).map(ring));
    let text = match shapes.first().map(|shape| shape.to_string()) {
        _ if shapes.len() > 1 && !rings.is_empty() => {
            Some(format!("MULTIPOLYGON({})", rings.join(", ")))
        }
        Some(shape) => Some(shape),
        None => locations
            .first_mut()
            .filter(|first| first.iri.is_none() && first.centroid.is_none())
            .and_then(|first| first.name.take()),
    };
    *spatial = text.map(|text| Spatial { text: Some(text), ..Spatial::default() });
    places.extend(locations.into_iter().map(Location::into_place));
}
