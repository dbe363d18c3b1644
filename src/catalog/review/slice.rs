//! Pages of lists whose items are in the order of a number.

use sea_orm::{
    ColumnTrait, EntityTrait, Order, QueryFilter, QueryOrder, QuerySelect, Select, sea_query::Expr,
};

use crate::catalog::{Result, store::Db};

/// The items between two numbers, without those two.
#[derive(Clone, Copy)]
pub struct Slice {
    pub after: Option<i64>,
    pub before: Option<i64>,
    pub size: usize,
    pub from_end: bool,
    /// Whether the length of the whole list is wanted.
    pub counts: bool,
}

pub struct Listed<T> {
    /// Each with its number.
    pub items: Vec<(i64, T)>,
    /// In the direction of reading.
    pub has_more: bool,
    pub total: i64,
}

pub(super) async fn count<E: EntityTrait>(db: Db<'_>, all: Select<E>) -> Result<i64> {
    Ok(db.tuples(all.select_only().expr(Expr::cust("COUNT(*)"))).await?.pop().unwrap_or(0))
}

impl Slice {
    pub(in crate::catalog) async fn read<E: EntityTrait>(
        self,
        db: Db<'_>,
        all: Select<E>,
        column: E::Column,
        number: impl Fn(&E::Model) -> i64,
    ) -> Result<Listed<E::Model>> {
        let total = if self.counts { count(db, all.clone()).await? } else { 0 };
        let page = all
            .filter(column.gt(self.after.unwrap_or(i64::MIN)))
            .filter(column.lt(self.before.unwrap_or(i64::MAX)))
            .order_by(column, if self.from_end { Order::Desc } else { Order::Asc })
            .limit(self.size as u64 + 1);
        let items = page.all(&db).await?.into_iter().map(|row| (number(&row), row));
        Ok(self.cut(items.collect(), total))
    }

    /// For reading forwards in a list that is worked out whole. An item's number is its place.
    pub(in crate::catalog) fn of_all<T>(self, all: Vec<T>) -> Listed<T> {
        let total = all.len() as i64;
        let rest = (1..).zip(all).filter(|(place, _)| Some(*place) > self.after);
        self.cut(rest.take(self.size + 1).collect(), total)
    }

    /// From items in the direction of reading, with at least one more than fit if there are more.
    pub(in crate::catalog) fn cut<T>(self, mut items: Vec<(i64, T)>, total: i64) -> Listed<T> {
        let has_more = items.len() > self.size;
        items.truncate(self.size);
        if self.from_end {
            items.reverse();
        }
        Listed { items, has_more, total }
    }
}

impl<T> Listed<T> {
    pub fn map<U>(self, convert: impl Fn(T) -> U) -> Listed<U> {
        let items = self.items.into_iter().map(|(number, item)| (number, convert(item))).collect();
        Listed { items, has_more: self.has_more, total: self.total }
    }
}
