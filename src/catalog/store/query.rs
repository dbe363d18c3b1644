//! Additions to SeaORM's query builder, for statements that run well on both databases.

use sea_orm::{
    ActiveEnum, EntityTrait, IntoSimpleExpr, Linked, QueryFilter, QuerySelect, QueryTrait,
    RelationDef, Select, Value,
    sea_query::{Asterisk, Expr, ExprTrait, Func},
};

use super::{Db, Sql};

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

    /// Compares with a kind or a lifecycle that is written into the statement. Unlike a parameter,
    /// that lets the planner use a partial index.
    fn eq_const(self, value: impl ActiveEnum) -> Expr {
        self.into_simple_expr().eq(Expr::Constant(value.to_value().into()))
    }

    fn ne_const(self, value: impl ActiveEnum) -> Expr {
        self.into_simple_expr().ne(Expr::Constant(value.to_value().into()))
    }
}

impl<T: IntoSimpleExpr> Compare for T {}

/// `parameters::adapt` translates this for SQLite, where the `eq_any` of SeaORM panics.
fn any(array: impl Into<Value>) -> Expr {
    Func::cust("ANY").arg(array.into()).into()
}

/// Selects all columns of a table or view, also those that the `Model` of a kind leaves out.
pub fn whole_rows<E: EntityTrait>(select: Select<E>) -> Select<E> {
    select.select_only().expr(Expr::col((E::default(), Asterisk)))
}

impl Db<'_> {
    /// Lets a query of SeaORM's carry SQL text, such as the read rule for one of its tables:
    /// `.filter(db.expr(viewer.condition("dataset")))`.
    pub fn expr(self, sql: impl Into<Sql>) -> Expr {
        let statement = sql.into().render(self.backend());
        Expr::cust_with_values(statement.sql, statement.values.into_iter().flatten())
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
