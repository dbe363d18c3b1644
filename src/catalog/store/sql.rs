//! SQL text for what SeaORM cannot say well: keyset paging, recursion, search, roll-ups and bulk writes.
//! SeaORM's expressions and statements can be parts of it.
//!
//! Text is `&'static str` throughout, so a value cannot reach SQL other than as a parameter.

use std::fmt::Write;

use fonds_entity::Kind;
use sea_orm::{
    DbBackend, DeleteMany, EntityName, EntityTrait, IdenStatic, Iterable, ModelTrait, QueryTrait,
    Select, Statement, UpdateMany, Value,
    sea_query::{
        Expr, OnConflict, PostgresQueryBuilder, QueryBuilder, SelectStatement, SqlWriter,
        SqlWriterValues, SqliteQueryBuilder, SubQueryStatement,
    },
};

use super::storable;

/// Keeps the widest table under both databases' limits on parameters.
const ROWS_PER_INSERT: usize = 500;

/// Fills each `{}` of a constant text with a parameter or another piece of SQL. It does not compile
/// unless there is one argument for each.
macro_rules! sql {
    ($text:literal $(, $argument:expr)* $(,)?) => {{
        const _: () = assert!(
            $crate::catalog::store::Sql::placeholders($text) == <[&str]>::len(&[$(stringify!($argument)),*]),
            "sql! needs one argument for each placeholder"
        );
        $crate::catalog::store::Sql::fill($text, vec![$($argument.into()),*])
    }};
}
pub(crate) use sql;

#[derive(Clone, Debug, Default)]
pub struct Sql(Vec<Part>);

#[derive(Clone, Debug)]
enum Part {
    Text(&'static str),
    Value(Value),
    Expr(Box<Expr>),
    Statement(Box<SubQueryStatement>),
    OnConflict(Box<Option<OnConflict>>),
    /// The SQL for SQLite, and that for PostgreSQL.
    Dialects(Sql, Sql),
}

impl Sql {
    pub fn text(text: &'static str) -> Self {
        Self(vec![Part::Text(text)])
    }

    /// For [`sql!`].
    pub const fn placeholders(template: &str) -> usize {
        let (mut rest, mut count) = (template.as_bytes(), 0);
        while let [first, tail @ ..] = rest {
            count += matches!((first, tail), (b'{', [b'}', ..])) as usize;
            rest = tail;
        }
        count
    }

    /// For [`sql!`].
    pub fn fill(template: &'static str, arguments: Vec<Self>) -> Self {
        let mut arguments = arguments.into_iter();
        let mut parts = Vec::new();
        for text in template.split("{}") {
            parts.push(Part::Text(text));
            parts.extend(arguments.next().into_iter().flat_map(|argument| argument.0));
        }
        Self(parts)
    }

    pub fn join(separator: &'static str, pieces: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::new();
        for (index, piece) in pieces.into_iter().enumerate() {
            parts.extend((index > 0).then_some(Part::Text(separator)));
            parts.extend(piece.0);
        }
        Self(parts)
    }

    /// True where there are no conditions.
    pub fn all(conditions: impl IntoIterator<Item: Into<Self>>) -> Self {
        let conditions = conditions.into_iter().map(Into::into);
        Self::join(" AND ", std::iter::once(Self::text("TRUE")).chain(conditions))
    }

    pub fn dialects(sqlite: Self, postgres: Self) -> Self {
        Self(vec![Part::Dialects(sqlite, postgres)])
    }

    /// The rest of a comparison, as in `sql!("e.key {}", Sql::among_keys(keys))`. It has one parameter
    /// however many keys there are, which keeps the number of prepared statements small.
    pub fn among_keys(keys: impl IntoIterator<Item = i64>) -> Self {
        // For one value PostgreSQL keeps its plan, where for a list it makes a new one each time.
        match Vec::from_iter(keys) {
            one if one.len() == 1 => sql!("= {}", one[0]),
            keys => Self::among(keys.into()),
        }
    }

    pub fn among_strings<S: AsRef<str>>(strings: impl IntoIterator<Item = S>) -> Self {
        match Vec::from_iter(strings.into_iter().map(|string| string.as_ref().to_owned())) {
            one if one.len() == 1 => sql!("= {}", one.concat()),
            strings => Self::among(strings.into()),
        }
    }

    fn among(array: Value) -> Self {
        sql!("= ANY({})", array)
    }

    /// A table `p` with the keys in its column `value`.
    pub fn table_of(keys: &[i64]) -> Self {
        let keys = Value::from(keys.to_vec());
        Self::dialects(sql!("json_each({}) p", keys.clone()), sql!("unnest({}) p (value)", keys))
    }

    /// A table `p` with the columns `key` and `value`.
    pub fn table_of_pairs(pairs: Vec<(i64, String)>) -> Self {
        let pairs = Vec::from_iter(pairs.into_iter().map(|(key, text)| (key, storable(text))));
        let json = serde_json::json!(pairs).to_string();
        let (keys, values): (Vec<i64>, Vec<String>) = pairs.into_iter().unzip();
        Self::dialects(
            sql!("(SELECT value ->> 0 AS key, value ->> 1 AS value FROM json_each({})) p", json),
            sql!("unnest({}, {}) p (key, value)", Value::from(keys), Value::from(values)),
        )
    }

    /// Joins to each row of `p` the rows of `table` whose `key` a subquery selects for it. Unlike
    /// a window function, this reads no more rows than the subquery's limit.
    pub fn join_each(table: Self, key: &'static str, subquery: Self) -> Self {
        let key = Self::text(key);
        Self::dialects(
            sql!("CROSS JOIN {} ON {} IN ({})", table.clone(), key.clone(), subquery.clone()),
            sql!("CROSS JOIN LATERAL ({}) hit (key) JOIN {} ON {} = hit.key", subquery, table, key),
        )
    }

    /// The `LIMIT` of a statement that reads pages for some parents. It applies only when the pages hold
    /// more than `room` rows, since each page is read with up to two rows more than it holds.
    pub fn row_limit(room: usize, parents: &[i64]) -> Self {
        sql!(
            "LIMIT {}",
            i64::try_from(room.saturating_add(2 * parents.len() + 1)).unwrap_or(i64::MAX)
        )
    }

    /// A join that SQLite may not reorder: it has no statistics to tell it which side is small.
    pub fn then_join() -> Self {
        Self::dialects(Self::text("CROSS JOIN"), Self::text("JOIN"))
    }

    pub fn inserts<M: ModelTrait>(rows: Vec<M>, on_conflict: Option<OnConflict>) -> Vec<Self> {
        let columns: Vec<_> = <M::Entity as EntityTrait>::Column::iter().collect();
        let names: Vec<_> = columns.iter().map(IdenStatic::as_str).collect();
        let values = rows.iter().map(|row| columns.iter().map(|column| row.get(*column)));
        Self::insert_rows(M::Entity::default().table_name(), &names, values, on_conflict)
    }

    /// As many statements as the rows need. SeaORM's own builder takes as long as the database does to run them.
    pub fn insert_rows(
        table: &'static str,
        columns: &[&'static str],
        rows: impl IntoIterator<Item: IntoIterator<Item = Value>>,
        on_conflict: Option<OnConflict>,
    ) -> Vec<Self> {
        let (mut rows, mut statements) = (rows.into_iter().peekable(), Vec::new());
        while rows.peek().is_some() {
            let names = Self::join(", ", columns.iter().copied().map(Self::text));
            let mut parts = sql!("INSERT INTO {} ({}) VALUES ", Self::text(table), names).0;
            for (index, row) in rows.by_ref().take(ROWS_PER_INSERT).enumerate() {
                let mut separator = if index == 0 { "(" } else { "), (" };
                for value in row {
                    parts.extend([Part::Text(separator), Part::Value(value)]);
                    separator = ", ";
                }
            }
            parts.extend([Part::Text(")"), Part::OnConflict(Box::new(on_conflict.clone()))]);
            statements.push(Self(parts));
        }
        statements
    }

    pub(super) fn render(self, backend: DbBackend) -> Statement {
        let is_postgres = backend == DbBackend::Postgres;
        let mut writer = SqlWriterValues::new(if is_postgres { "$" } else { "?" }, is_postgres);
        match is_postgres {
            true => self.write(&PostgresQueryBuilder, true, &mut writer),
            false => self.write(&SqliteQueryBuilder, false, &mut writer),
        }
        let (text, values) = writer.into_parts();
        Statement::from_sql_and_values(backend, text, values)
    }

    fn write(self, builder: &impl QueryBuilder, is_postgres: bool, writer: &mut SqlWriterValues) {
        for part in self.0 {
            match part {
                Part::Text(text) => _ = writer.write_str(text),
                Part::Value(value) => writer.push_param(value, builder),
                Part::Expr(expression) => builder.prepare_expr(&expression, writer),
                Part::Statement(statement) => builder.prepare_query_statement(&statement, writer),
                Part::OnConflict(clause) => builder.prepare_on_conflict(&clause, writer),
                Part::Dialects(sqlite, postgres) => {
                    if is_postgres { postgres } else { sqlite }.write(builder, is_postgres, writer);
                }
            }
        }
    }
}

impl From<Value> for Sql {
    fn from(value: Value) -> Self {
        Self(vec![Part::Value(value)])
    }
}

impl From<i64> for Sql {
    fn from(number: i64) -> Self {
        Self(vec![Part::Value(number.into())])
    }
}

impl From<&str> for Sql {
    fn from(text: &str) -> Self {
        Self(vec![Part::Value(text.into())])
    }
}

impl From<String> for Sql {
    fn from(text: String) -> Self {
        Self(vec![Part::Value(text.into())])
    }
}

/// A constant, so that the planners can use what they know about it.
impl From<Kind> for Sql {
    fn from(kind: Kind) -> Self {
        sql!("'{}'", Self::text(kind.code()))
    }
}

/// An expression of SeaORM's, in parentheses.
impl From<Expr> for Sql {
    fn from(expression: Expr) -> Self {
        Self(vec![Part::Text("("), Part::Expr(Box::new(expression)), Part::Text(")")])
    }
}

impl From<SubQueryStatement> for Sql {
    fn from(statement: SubQueryStatement) -> Self {
        Self(vec![Part::Statement(Box::new(statement))])
    }
}

impl From<SelectStatement> for Sql {
    fn from(select: SelectStatement) -> Self {
        SubQueryStatement::SelectStatement(select).into()
    }
}

impl<E: EntityTrait> From<Select<E>> for Sql {
    fn from(select: Select<E>) -> Self {
        select.into_query().into()
    }
}

impl<E: EntityTrait> From<UpdateMany<E>> for Sql {
    fn from(update: UpdateMany<E>) -> Self {
        SubQueryStatement::UpdateStatement(update.into_query()).into()
    }
}

impl<E: EntityTrait> From<DeleteMany<E>> for Sql {
    fn from(delete: DeleteMany<E>) -> Self {
        SubQueryStatement::DeleteStatement(delete.into_query()).into()
    }
}
