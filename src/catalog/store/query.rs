//! Additions to SeaORM's query builder, for statements that run well on both databases.

use sea_orm::{
    ActiveEnum, ColumnTrait, EntityTrait, IntoSimpleExpr, Linked, QueryFilter, QuerySelect,
    QueryTrait, Related, RelationDef, Select, Value,
    sea_query::{Asterisk, BinOper, Expr, ExprTrait, Func, IntoIden, UnionType},
};

use super::Db;
use crate::catalog::Result;

/// Comparisons for columns and other expressions.
pub trait Compare: IntoSimpleExpr + Sized {
    /// Use this in place of `is_in`, which takes a parameter for each value. That makes a prepared
    /// statement for each length, and fails beyond the limit on parameters.
    fn among_keys(self, keys: impl IntoIterator<Item = i64>) -> Expr {
        // For one value PostgreSQL keeps its plan, where for a list it makes a new one each time.
        match Vec::from_iter(keys) {
            one if one.len() == 1 => self.into_simple_expr().eq(one[0]),
            keys => self.into_simple_expr().eq(any(keys)),
        }
    }

    fn among_strings<S: AsRef<str>>(self, strings: impl IntoIterator<Item = S>) -> Expr {
        match Vec::from_iter(strings.into_iter().map(|string| string.as_ref().to_owned())) {
            one if one.len() == 1 => self.into_simple_expr().eq(one.concat()),
            strings => self.into_simple_expr().eq(any(strings)),
        }
    }

    /// The query must select one column.
    fn among<E: EntityTrait>(self, select: Select<E>) -> Expr {
        self.into_simple_expr().in_subquery(select.into_query())
    }

    /// Compares with a kind or a lifecycle that is written into the statement. Unlike a parameter,
    /// that lets the planner use a partial index.
    fn eq_const(self, value: impl ActiveEnum) -> Expr {
        self.into_simple_expr().eq(Expr::Constant(value.to_value().into()))
    }

    fn ne_const(self, value: impl ActiveEnum) -> Expr {
        self.into_simple_expr().ne(Expr::Constant(value.to_value().into()))
    }

    fn among_const(self, values: impl IntoIterator<Item: ActiveEnum>) -> Expr {
        let constants = values.into_iter().map(|value| Expr::Constant(value.into_value().into()));
        self.into_simple_expr().is_in(constants)
    }

    /// Negates a condition that may be null, which `not` would leave null.
    fn false_or_null(self) -> Expr {
        Func::coalesce([self.into_simple_expr(), Expr::Constant(false.into())]).not()
    }

    /// The same number, which the planner will not look up in an index. For a condition that it would
    /// wrongly take for the most selective one.
    fn unindexed_number(self) -> Expr {
        self.into_simple_expr().add(Expr::Constant(0.into()))
    }

    /// The same for a text.
    fn unindexed_text(self) -> Expr {
        self.into_simple_expr().binary(BinOper::Custom("||"), Expr::Constant("".into()))
    }
}

impl<T: IntoSimpleExpr> Compare for T {}

/// A table in a query: its entity, or the alias that SQL text has given it.
pub trait Alias: IntoIden + Copy {
    fn column(self, column: impl ColumnTrait) -> Expr {
        Expr::col((self, column))
    }
}

impl<T: IntoIden + Copy> Alias for T {}

/// Makes a query a part of another.
pub trait Subquery: Sized {
    /// Selects this column alone.
    fn only(self, column: impl ColumnTrait) -> Self;

    /// Each row of either query, once.
    fn union<F: EntityTrait>(self, other: Select<F>) -> Self;

    /// The rows of both queries. Prefer it where that will do: to drop repeats, SQLite may read both
    /// sides in the order of their keys, and so scan a table in place of using an index.
    fn union_all<F: EntityTrait>(self, other: Select<F>) -> Self;

    fn exists(self) -> Expr;

    /// The value in its one row, or null.
    fn scalar(self) -> Expr;
}

impl<E: EntityTrait> Subquery for Select<E> {
    fn only(self, column: impl ColumnTrait) -> Self {
        self.select_only().expr(Expr::col(column.as_column_ref()))
    }

    fn union<F: EntityTrait>(mut self, other: Select<F>) -> Self {
        QueryTrait::query(&mut self).union(UnionType::Distinct, other.into_query());
        self
    }

    fn union_all<F: EntityTrait>(mut self, other: Select<F>) -> Self {
        QueryTrait::query(&mut self).union(UnionType::All, other.into_query());
        self
    }

    fn exists(self) -> Expr {
        Expr::exists(self.select_only().expr(Expr::Constant(1.into())).into_query())
    }

    fn scalar(self) -> Expr {
        self.into_query().into()
    }
}

/// True where there are no conditions.
pub fn all_of(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    conditions.into_iter().reduce(Expr::and).unwrap_or(Expr::Constant(true.into()))
}

/// `parameters::adapt` translates this for SQLite, where the `eq_any` of SeaORM panics.
fn any(array: impl Into<Value>) -> Expr {
    Func::cust("ANY").arg(array.into()).into()
}

/// Selects all columns of a table or view, also those that the `Model` of a kind leaves out.
pub fn whole_rows<E: EntityTrait>(select: Select<E>) -> Select<E> {
    select.select_only().expr(Expr::col((E::default(), Asterisk)))
}

impl Db<'_> {
    /// Whether a query has any row.
    pub async fn any<E: EntityTrait>(self, select: Select<E>) -> Result<bool> {
        let one = select.select_only().expr(Expr::Constant(1.into())).limit(1);
        Ok(!self.rows(one).await?.is_empty())
    }

    /// Whether a text has a part, in the same case. `LIKE` ignores case in SQLite.
    pub fn contains(self, text: impl IntoSimpleExpr, part: String) -> Expr {
        let position = Func::cust(if self.is_postgres() { "strpos" } else { "instr" });
        position.arg(text.into_simple_expr()).arg(part).gt(Expr::Constant(0.into()))
    }

    /// SeaORM's `find_related`, but the query begins at `E`, so a condition on that comes first.
    pub fn find_related<E: Related<R>, R: EntityTrait>(self, _: E, _: R) -> Select<R> {
        let (mut select, relation) = (R::find(), E::to());
        QueryTrait::query(&mut select).from_clear().from(relation.from_tbl.clone());
        self.join_in_order(select, relation)
    }

    /// An inner join that SQLite may not reorder. It has no statistics to tell it which side is small.
    pub fn join_in_order<E: EntityTrait>(
        self,
        mut select: Select<E>,
        relation: RelationDef,
    ) -> Select<E> {
        let (query, table) = (QueryTrait::query(&mut select), relation.to_tbl.clone());
        match self.is_postgres() {
            true => query.inner_join(table, relation),
            // sea-query leaves out the `ON` of a cross join.
            false => query.cross_join(table).cond_where(relation),
        };
        select
    }

    /// `find_linked` for many entities at once. `start` makes the condition on the keys of those
    /// entities, or for agents on their ids.
    ///
    /// The query begins at the junction table, whose columns can be used in it. SeaORM's own begins
    /// at the far end, and SQLite would read all entities of that kind.
    pub fn find_linked<L: Linked>(
        self,
        link: L,
        start: impl FnOnce(Expr) -> Expr,
    ) -> Select<L::ToEntity> {
        let (mut select, mut steps) = (L::ToEntity::find(), link.link().into_iter());
        let Some(first) = steps.next() else { return select };
        let junction = first.to_tbl.sea_orm_table().clone();
        let column = first.to_col.into_iter().next().map(|column| Expr::col((junction, column)));
        QueryTrait::query(&mut select).from_clear().from(first.to_tbl);
        let select = steps.fold(select, |select, step| self.join_in_order(select, step));
        select.apply_if(column.map(start), QueryFilter::filter)
    }
}
