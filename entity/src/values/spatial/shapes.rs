//! The smallest box around some shapes, which may lie on both sides of the date line.

use super::BoundingBox;

/// The positions of one ring, line or point, each a longitude and a latitude.
pub type Shape = Vec<[f64; 2]>;

/// From west to east, within -180 and 180.
type Span = (f64, f64);

pub fn box_around(shapes: &[Shape]) -> Option<BoundingBox> {
    let (south, north) = extent(shapes.iter().flatten().map(|[_, y]| *y))?;
    let mut spans = Vec::new();
    for shape in shapes.iter().filter(|shape| !shape.is_empty()) {
        match longitudes(shape)? {
            (west, east) if west <= east => spans.push((west, east)),
            (west, east) => spans.extend([(west, 180.0), (-180.0, east)]),
        }
    }
    let (west, east) = outside_widest_gap(spans)?;
    BoundingBox { west, south, east, north }.if_on_earth()
}

/// Brings edges that count on past the date line, as in `177` to `182`, within -180 and 180.
pub fn wrap(west: f64, east: f64) -> Option<Span> {
    let within = |x: f64| if x.abs() > 180.0 { x - 360.0_f64.copysign(x) } else { x };
    let span = if east - west >= 360.0 { (-180.0, 180.0) } else { (within(west), within(east)) };
    (west.abs() <= 360.0 && east.abs() <= 360.0).then_some(span)
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// GeoJSON wants a shape cut at the date line, but many are not. One that jumps from 177 to -178
/// is taken to cross that line, unless it looks like a box around most of the world: one that is
/// very tall, or that leaves out only a sliver.
fn longitudes(shape: &Shape) -> Option<Span> {
    const MAX_WIDTH: f64 = 90.0;
    const MAX_HEIGHT: f64 = 60.0;
    const MAX_HEIGHT_PER_WIDTH: f64 = 10.0;
    let all = || shape.iter().map(|[x, _]| *x);
    let ((least, most), (south, north)) = (extent(all())?, extent(shape.iter().map(|[_, y]| *y))?);
    let sides = extent(all().filter(|x| *x >= 0.0)).zip(extent(all().filter(|x| *x < 0.0)));
    if let Some(((west, _), (_, east))) = sides.filter(|_| least >= -180.0 && most <= 180.0) {
        let (width, height) = (east - west + 360.0, north - south);
        if width <= MAX_WIDTH && height < MAX_HEIGHT.min(width * MAX_HEIGHT_PER_WIDTH) {
            return Some((west, east));
        }
    }
    wrap(least, most)
}

/// Of equal gaps, that over the date line is left out.
fn outside_widest_gap(mut spans: Vec<Span>) -> Option<Span> {
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut best = extent(spans.iter().flat_map(|(west, east)| [*west, *east]))?;
    let (mut widest, mut reached) = (360.0 - (best.1 - best.0), best.0);
    for (west, east) in spans {
        if west - reached > widest {
            (widest, best) = (west - reached, (west, reached));
        }
        reached = reached.max(east);
    }
    Some(best)
}
