//! The time and the area that a dataset covers, as terms that can be compared.

use fonds_entity::{
    tables::{entity, term},
    values::{BoundingBox, Period},
};
use sea_orm::{
    ColumnTrait, EntityTrait, JoinType, QueryFilter, QuerySelect,
    sea_query::{Expr, ExprTrait},
};

use super::terms::own_terms;
use crate::catalog::store::{Alias, Subquery};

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
