//! A set of keys that consists of a few ranges.

use std::ops::Range;

use sea_orm::sea_query::{Expr, ExprTrait, Func};

use super::{Sql, sql};

/// The first key of each range and the first after it, in order. The last range may have no end.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct KeyRanges(Vec<i64>);

impl KeyRanges {
    /// This key and all after it.
    pub fn starting_at(first: i64) -> Self {
        Self(vec![first])
    }

    /// Selects the text that [`Self::unused`] reads.
    pub fn reserved() -> Sql {
        sql!("(SELECT string_agg(first_key || ' ' || next_key, ' ') FROM reservation)")
    }

    /// The keys that no committed write has used: those from `next_key` on, and the reserved ones.
    pub fn unused(next_key: i64, reserved: Option<&str>) -> Self {
        let numbers = reserved.iter().flat_map(|text| text.split(' '));
        let numbers = Vec::from_iter(numbers.filter_map(|number| number.parse().ok()));
        let mut all = Self::starting_at(next_key);
        for &[first, next] in numbers.as_chunks().0 {
            all.set(first..next, true);
        }
        all
    }

    /// Adds a range, or takes it out.
    pub fn set(&mut self, range: Range<i64>, is_in: bool) {
        let before = self.0.partition_point(|bound| *bound < range.start);
        let after = self.0.partition_point(|bound| *bound <= range.end);
        let bounds = [(before, range.start), (after, range.end)].into_iter();
        let needed = bounds.filter(|(place, _)| (place % 2 == 1) != is_in);
        self.0.splice(before..after, needed.map(|(_, bound)| bound));
    }

    pub fn contains(&self, key: i64) -> bool {
        self.0.partition_point(|bound| *bound <= key) % 2 == 1
    }

    pub fn first(&self) -> Option<i64> {
        self.0.first().copied()
    }

    /// The start of the first `length` keys from `from` on of which it has none.
    pub fn first_gap(&self, from: i64, length: i64) -> i64 {
        let next = |start: i64, &[first, end]: &[i64; 2]| {
            if first < start.saturating_add(length) { Ord::max(start, end) } else { start }
        };
        self.0.as_chunks().0.iter().fold(from, next)
    }

    /// The opposite of [`Self::contains`], as SQL. On SQLite there is never more than one bound.
    pub fn excludes(&self, key: Expr) -> Expr {
        match self.0[..] {
            [] => Expr::Constant(true.into()),
            [first] => key.lt(first),
            _ => {
                let place = Expr::from(Func::cust("width_bucket").arg(key).arg(self.0.clone()));
                place.modulo(Expr::Constant(2.into())).eq(Expr::Constant(0.into()))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_what_was_added_and_not_taken_out() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut ranges, mut expected) = (KeyRanges::default(), [false; 40]);
        for _ in 0..500 {
            let (start, is_in) = (random.usize(..30), random.bool());
            let end = start + random.usize(1..8);
            ranges.set(start as i64..end as i64, is_in);
            expected[start..end].fill(is_in);
            assert!((0..).zip(expected).all(|(key, is_in)| ranges.contains(key) == is_in));
            assert!(ranges.0.is_sorted_by(|a, b| a < b), "{ranges:?}");
            let is_free = |first: &usize| expected.iter().skip(*first).take(3).all(|is_in| !is_in);
            assert_eq!(Some(ranges.first_gap(2, 3) as usize), (2..).find(is_free));
        }
    }
}
