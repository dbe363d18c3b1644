//! Builds statements from constant text and parameters, and runs them on either database.
//!
//! Text is `&'static str` throughout, so a value cannot reach SQL other than as a parameter.

use std::fmt::Write;

use fonds_entity::Kind;
use futures_util::future::BoxFuture;
use sea_orm::{
    DbBackend, EntityName, EntityTrait, FromQueryResult, IdenStatic, Iterable, ModelTrait,
    QueryResult, Statement, TryGetableMany, Value,
};

use super::{Pool, Transaction, connection::Outcome};
use crate::catalog::{Error, Result};

/// Keeps the widest table under both databases' limits on parameters.
const ROWS_PER_INSERT: usize = 500;

/// Fills each `{}` of a constant text with a parameter or another piece of SQL.
macro_rules! sql {
    ($text:literal $(, $argument:expr)* $(,)?) => {
        $crate::catalog::store::Sql::fill($text, vec![$($argument.into()),*])
    };
}
pub(crate) use sql;

#[derive(Clone, Debug, Default)]
pub struct Sql(Vec<Part>);

#[derive(Clone, Debug)]
enum Part {
    Text(&'static str),
    Value(Value),
    /// One parameter whatever the length, which keeps the number of prepared statements small.
    Keys(Vec<i64>),
    Strings(Vec<String>),
    /// The SQL for SQLite, and that for PostgreSQL.
    Dialects(Sql, Sql),
}

impl Sql {
    pub fn text(text: &'static str) -> Self {
        Self(vec![Part::Text(text)])
    }

    pub fn fill(template: &'static str, arguments: Vec<Self>) -> Self {
        debug_assert_eq!(template.matches("{}").count(), arguments.len(), "{template}");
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
    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        Self::join(" AND ", std::iter::once(Self::text("TRUE")).chain(conditions))
    }

    pub fn dialects(sqlite: Self, postgres: Self) -> Self {
        Self(vec![Part::Dialects(sqlite, postgres)])
    }

    /// Follows an expression: whether that is one of the keys.
    pub fn among_keys(keys: impl IntoIterator<Item = i64>) -> Self {
        // For one value PostgreSQL keeps its plan, where for a list it makes a new one each time.
        match Vec::from_iter(keys) {
            one if one.len() == 1 => sql!("= {}", one[0]),
            keys => Self::among(Part::Keys(keys)),
        }
    }

    pub fn among_strings<S: AsRef<str>>(strings: impl IntoIterator<Item = S>) -> Self {
        match Vec::from_iter(strings.into_iter().map(|string| string.as_ref().to_owned())) {
            one if one.len() == 1 => sql!("= {}", one.concat()),
            strings => Self::among(Part::Strings(strings)),
        }
    }

    fn among(set: Part) -> Self {
        let before =
            Self::dialects(Self::text("IN (SELECT value FROM json_each("), Self::text("= ANY(("));
        sql!("{}{}))", before, Self(vec![set]))
    }

    /// A table `p` with the keys in its column `value`.
    pub fn table_of(keys: &[i64]) -> Self {
        let keys = Self(vec![Part::Keys(keys.to_vec())]);
        Self::dialects(sql!("json_each({}) p", keys.clone()), sql!("unnest({}) p (value)", keys))
    }

    /// A table `p` with the columns `key` and `value`.
    pub fn table_of_pairs(pairs: Vec<(i64, String)>) -> Self {
        let pairs = Vec::from_iter(pairs.into_iter().map(|(key, text)| (key, storable(text))));
        let json = serde_json::json!(pairs).to_string();
        let (keys, values) = pairs.into_iter().unzip();
        Self::dialects(
            sql!("(SELECT value ->> 0 AS key, value ->> 1 AS value FROM json_each({})) p", json),
            sql!(
                "unnest({}, {}) p (key, value)",
                Self(vec![Part::Keys(keys)]),
                Self(vec![Part::Strings(values)])
            ),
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

    /// Where a part begins in a text, from 1, or else 0.
    pub fn position(text: Self, part: String) -> Self {
        sql!("{}({}, {})", Self::dialects(sql!("instr"), sql!("strpos")), text, part)
    }

    /// Ends a statement that reads pages, with up to two more rows for each parent than they hold.
    /// It cuts in only when the pages hold more than `room` rows.
    pub fn ceiling(room: usize, parents: &[i64]) -> Self {
        sql!(
            "LIMIT {}",
            i64::try_from(room.saturating_add(2 * parents.len() + 1)).unwrap_or(i64::MAX)
        )
    }

    /// The name of the function that gives the greater of two values.
    pub fn greatest() -> Self {
        Self::dialects(Self::text("MAX"), Self::text("GREATEST"))
    }

    /// A join that SQLite may not reorder: it has no statistics to tell it which side is small.
    pub fn then_join() -> Self {
        Self::dialects(Self::text("CROSS JOIN"), Self::text("JOIN"))
    }

    pub fn inserts<M: ModelTrait>(rows: Vec<M>, on_conflict: Self) -> Vec<Self> {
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
        on_conflict: Self,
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
            statements.push(sql!("{}) {}", Self(parts), on_conflict.clone()));
        }
        statements
    }

    fn render(self, is_postgres: bool, text: &mut String, values: &mut Vec<Value>) {
        for part in self.0 {
            let value = match part {
                Part::Text(piece) => {
                    text.push_str(piece);
                    continue;
                }
                Part::Dialects(sqlite, postgres) => {
                    if is_postgres { postgres } else { sqlite }.render(is_postgres, text, values);
                    continue;
                }
                Part::Value(Value::String(Some(text))) => storable(text).into(),
                Part::Value(value) => value,
                Part::Keys(keys) if is_postgres => keys.into(),
                Part::Keys(keys) => serde_json::Value::from(keys).to_string().into(),
                Part::Strings(strings) => match Vec::from_iter(strings.into_iter().map(storable)) {
                    strings if is_postgres => strings.into(),
                    strings => serde_json::Value::from(strings).to_string().into(),
                },
            };
            values.push(value);
            _ = if is_postgres { write!(text, "${}", values.len()) } else { text.write_char('?') };
        }
    }
}

/// PostgreSQL refuses NUL in text, so every parameter passes through this, on both databases.
pub fn storable(text: String) -> String {
    if text.contains('\0') { text.replace('\0', "\u{fffd}") } else { text }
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

#[derive(Clone, Copy)]
pub enum Db<'a> {
    Pool(&'a Pool),
    /// The slow lane of a pool.
    Lane(&'a Pool),
    Transaction(&'a Transaction),
}

impl<'a> Db<'a> {
    fn backend(self) -> DbBackend {
        match self {
            Self::Pool(pool) | Self::Lane(pool) => pool.backend(),
            Self::Transaction(transaction) => transaction.backend,
        }
    }

    /// For a read whose time grows with the catalog. A transaction stays on its connection.
    pub fn in_lane(self) -> Self {
        if let Self::Pool(pool) = self { Self::Lane(pool) } else { self }
    }

    pub fn in_lane_if(self, may_be_slow: bool) -> Self {
        if may_be_slow { self.in_lane() } else { self }
    }

    pub fn is_postgres(self) -> bool {
        self.backend() == DbBackend::Postgres
    }

    pub(super) fn statement(self, sql: Sql) -> Statement {
        let (mut text, mut values) = (String::new(), Vec::new());
        sql.render(self.is_postgres(), &mut text, &mut values);
        Statement::from_sql_and_values(self.backend(), text, values)
    }

    /// Boxed, since it would otherwise be part of the future of every caller.
    fn run(self, statement: Statement) -> BoxFuture<'a, Result<Outcome>> {
        match self {
            Self::Pool(pool) => Box::pin(pool.run(statement)),
            Self::Lane(pool) => match &pool.lane {
                Some(lane) => Box::pin(lane.run(move |pool| pool.run(statement.clone()))),
                None => Box::pin(pool.run(statement)),
            },
            Self::Transaction(transaction) => Box::pin(transaction.run(statement)),
        }
    }

    /// Returns the number of rows changed.
    pub async fn execute(self, sql: Sql) -> Result<u64> {
        Ok(self.run(self.statement(sql)).await?.changed)
    }

    /// In a large write SQLite's indexes are written all over, and each page that leaves its cache is written anew.
    pub async fn prepare_for_bulk(self) -> Result<()> {
        if !self.is_postgres() {
            self.execute(sql!("PRAGMA cache_size = -128000")).await?;
        }
        Ok(())
    }

    /// In one round trip. On PostgreSQL none of them sees what the others do, and only the last may be a query.
    pub async fn execute_together(self, mut statements: Vec<Sql>) -> Result<()> {
        const NAMES: [&str; 4] = ["one", "two", "three", "four"];
        let Some(last) = statements.pop() else { return Ok(()) };
        let all = match self.is_postgres() {
            _ if statements.is_empty() => last,
            true if statements.len() > NAMES.len() => {
                return Err(Error::internal("too many statements for one round trip"));
            }
            true => {
                let named = NAMES
                    .into_iter()
                    .zip(statements)
                    .map(|(name, one)| sql!("{} AS ({})", Sql::text(name), one));
                sql!("WITH {} {}", Sql::join(", ", named), last)
            }
            false => Sql::join("; ", statements.into_iter().chain([last])),
        };
        self.execute(all).await.map(drop)
    }

    pub async fn rows(self, sql: Sql) -> Result<Vec<QueryResult>> {
        Ok(self.run(self.statement(sql)).await?.rows)
    }

    pub async fn models<T: FromQueryResult>(self, sql: Sql) -> Result<Vec<T>> {
        self.rows(sql).await?.into_iter().map(|row| Ok(T::from_query_result(&row, "")?)).collect()
    }

    pub async fn tuples<T: TryGetableMany>(self, sql: Sql) -> Result<Vec<T>> {
        self.rows(sql).await?.into_iter().map(|row| Ok(row.try_get_many_by_index()?)).collect()
    }

    pub async fn insert<M: ModelTrait>(self, rows: Vec<M>) -> Result<()> {
        self.upsert(rows, Sql::default()).await
    }

    pub async fn upsert<M: ModelTrait>(self, rows: Vec<M>, on_conflict: Sql) -> Result<()> {
        for insert in Sql::inserts(rows, on_conflict) {
            self.execute(insert).await?;
        }
        Ok(())
    }
}
