//! The time and the area that a dataset covers, as terms that can be compared.

use fonds_entity::values::{BoundingBox, Period};

use crate::catalog::store::{Sql, sql};

/// A scale on which a dataset covers a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Axis {
    Time,
    Latitude,
    Longitude,
}

/// In milliseconds, or in ten-millionths of a degree. A longitude can run over the date line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Coverage {
    axis: Axis,
    from: i64,
    to: i64,
}

impl Coverage {
    pub fn of_period(period: &Period) -> Self {
        let (from, to) = period.milliseconds();
        Self { axis: Axis::Time, from, to }
    }

    pub fn of_box(BoundingBox { west, south, east, north }: BoundingBox) -> [Self; 2] {
        let along = |axis, from: f64, to: f64| Self {
            axis,
            from: (from * 1e7).round() as i64,
            to: (to * 1e7).round() as i64,
        };
        [along(Axis::Latitude, south, north), along(Axis::Longitude, west, east)]
    }

    /// The values sort as their numbers do.
    pub(in crate::catalog) fn terms(self) -> [(&'static str, String); 2] {
        let [start, end] = match self.axis {
            Axis::Time => ["start", "end"],
            Axis::Latitude => ["south", "north"],
            Axis::Longitude => ["west", "east"],
        };
        [(start, self.from), (end, self.to)]
            .map(|(field, value)| (field, format!("{:016x}", value.abs_diff(i64::MIN))))
    }

    /// Whether that of the entity `e` has anything in common with this.
    pub(in crate::catalog) fn overlaps(self) -> Sql {
        let [(start, from), (end, to)] = self.terms();
        let (begins, ends) = (sql!("a.value <= {}", to), sql!("z.value >= {}", from));
        let meets = match self.axis == Axis::Longitude && self.from > self.to {
            true => sql!("a.value > z.value OR {} OR {}", begins, ends),
            false => sql!(
                "CASE WHEN a.value > z.value THEN {} OR {} ELSE {} AND {} END",
                begins.clone(),
                ends.clone(),
                begins,
                ends
            ),
        };
        sql!(
            "EXISTS (SELECT 1 FROM term a JOIN term z ON z.entity_key = a.entity_key AND z.field = {}
                     WHERE a.entity_key = e.key AND a.field = {} AND ({}))",
            end,
            start,
            meets
        )
    }
}
