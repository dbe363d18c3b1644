//! The time and the area that a dataset covers, and the points of places, as terms that can be compared.

use fonds_entity::{
    tables::{entity, term},
    values::{BoundingBox, Period},
};
use sea_orm::{
    ColumnTrait, EntityTrait, JoinType, QueryFilter, QuerySelect,
    sea_query::{Expr, ExprTrait, Func},
};

use super::terms::own_terms;
use crate::catalog::store::{Alias, Subquery};

/// The latitude and then the longitude of a place, each as [`degrees_key`] writes it.
pub const POINT: &str = "point";

/// Eight digits, which sort as the numbers do.
fn degrees_key(ten_millionths: i64) -> String {
    format!("{:08x}", ten_millionths.abs_diff(i32::MIN.into()))
}

/// One dimension in which a dataset covers a range.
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

    /// A point on the date line is on both of its sides.
    pub(super) fn point_terms(
        (latitude, longitude): (f64, f64),
    ) -> impl Iterator<Item = (&'static str, String)> {
        let key = |degrees: f64| degrees_key((degrees * 1e7).round() as i64);
        let sides = [longitude].into_iter().chain((longitude.abs() == 180.0).then_some(-longitude));
        sides.map(move |longitude| (POINT, key(latitude) + &key(longitude)))
    }

    /// SQL: whether a term of the field [`POINT`] is in a box.
    pub(in crate::catalog) fn holds_point([latitude, longitude]: [Self; 2]) -> Expr {
        let value = || term::Column::Value.into_expr();
        let own = || Expr::from(Func::cust("SUBSTR").arg(value()).arg(Expr::Constant(9.into())));
        let (is_east, is_west) =
            (own().gte(degrees_key(longitude.from)), own().lte(degrees_key(longitude.to)));
        let crosses_date_line = longitude.from > longitude.to;
        value()
            .gte(degrees_key(latitude.from))
            .and(value().lt(degrees_key(latitude.to + 1)))
            .and(if crosses_date_line { is_east.or(is_west) } else { is_east.and(is_west) })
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

    /// SQL: whether the coverage of the entity `e` overlaps this one.
    pub(in crate::catalog) fn overlaps(self) -> Expr {
        let [(start, from), (end, to)] = self.terms();

        let (first, last) = (term::Column::Value.into_expr(), "last".column(term::Column::Value));
        let wraps = first.clone().gt(last.clone());
        let (begins, ends) = (first.lte(to), last.gte(from));
        let either = begins.clone().or(ends.clone());
        let meets = match self.axis == Axis::Longitude && self.from > self.to {
            true => wraps.or(either),
            false => Expr::case(wraps, either).finally(begins.and(ends)).into(),
        };
        let same_entity = term::Entity::belongs_to(term::Entity)
            .from(term::Column::EntityKey)
            .to(term::Column::EntityKey);
        own_terms("e".column(entity::Column::Key), start)
            .join_as(JoinType::InnerJoin, same_entity.into(), "last")
            .filter("last".column(term::Column::Field).eq(end))
            .filter(meets)
            .exists()
    }
}
