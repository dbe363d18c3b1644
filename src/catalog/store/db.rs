//! Runs statements on either database, whether SeaORM has built them or [`Sql`].

use futures_util::future::BoxFuture;
use sea_orm::{
    ConnectionTrait, DbBackend, DbErr, ExecResult, FromQueryResult, ModelTrait, QueryResult,
    Statement, TryGetableMany, prelude::async_trait::async_trait, sea_query::OnConflict,
};
use serde::de::DeserializeOwned;

use super::{Pool, Sql, Transaction, connection::Outcome, copy, parameters::adapt, sql};
use crate::catalog::{Error, Result, resources::Charge};

const MANY_ROWS: usize = 100;

/// Where statements run. Each keeps to the deadline of its task and counts against its memory budget.
#[derive(Clone, Copy)]
pub enum Db<'a> {
    Pool(&'a Pool),
    /// The slow lane of a pool.
    Lane(&'a Pool),
    Transaction(&'a Transaction),
}

impl<'a> Db<'a> {
    pub(super) fn backend(self) -> DbBackend {
        match self {
            Self::Pool(pool) | Self::Lane(pool) => pool.backend(),
            Self::Transaction(transaction) => transaction.backend,
        }
    }

    /// For a read whose time grows with the catalog. A transaction stays on its connection.
    pub fn in_lane(self) -> Self {
        if let Self::Pool(pool) = self { Self::Lane(pool) } else { self }
    }

    /// For a read of several statements that may be slow. It keeps one turn in the lane, and may run twice.
    pub async fn slow_read<T, F>(self, read: impl Fn(Self) -> F) -> Result<T>
    where
        F: Future<Output = Result<T>>,
    {
        match self {
            Self::Pool(pool) | Self::Lane(pool) if let Some(lane) = &pool.lane => {
                lane.run(|pool| read(Self::Pool(pool))).await
            }
            _ => read(self).await,
        }
    }

    pub fn in_lane_if(self, may_be_slow: bool) -> Self {
        if may_be_slow { self.in_lane() } else { self }
    }

    pub fn is_postgres(self) -> bool {
        self.backend() == DbBackend::Postgres
    }

    pub(super) fn statement(self, sql: Sql) -> Statement {
        adapt(sql.render(self.backend()))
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
    pub async fn execute(self, sql: impl Into<Sql>) -> Result<u64> {
        Ok(self.run(self.statement(sql.into())).await?.result.rows_affected())
    }

    /// Enlarges SQLite's page cache. A large write touches all of each index, and an evicted page is written twice.
    pub async fn prepare_for_bulk(self) -> Result<()> {
        if !self.is_postgres() {
            self.execute(sql!("PRAGMA cache_size = -128000")).await?;
        }
        Ok(())
    }

    /// In one round trip. On PostgreSQL none of them sees what the others do, and only the last may be a query.
    pub async fn execute_together(self, statements: Vec<Sql>) -> Result<()> {
        self.write_together(statements, 0).await
    }

    /// The same for statements that write this many rows. See [`Self::write`].
    pub async fn write_together(self, mut statements: Vec<Sql>, rows: usize) -> Result<()> {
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
        self.write(self.statement(all), rows).await
    }

    /// A transaction does not wait for a statement that writes many rows, so that the next can be made
    /// meanwhile. It still runs before all later ones, and the first of those fails with its error.
    async fn write(self, statement: Statement, rows: usize) -> Result<()> {
        match self {
            Self::Transaction(transaction) if rows >= MANY_ROWS => transaction.enqueue(statement),
            _ => drop(self.run(statement).await?),
        }
        Ok(())
    }

    pub async fn rows(self, sql: impl Into<Sql>) -> Result<Vec<QueryResult>> {
        Ok(self.run(self.statement(sql.into())).await?.rows)
    }

    pub async fn models<T: FromQueryResult>(self, sql: impl Into<Sql>) -> Result<Vec<T>> {
        self.rows(sql).await?.into_iter().map(|row| Ok(T::from_query_result(&row, "")?)).collect()
    }

    pub async fn tuples<T: TryGetableMany>(self, sql: impl Into<Sql>) -> Result<Vec<T>> {
        self.rows(sql).await?.into_iter().map(|row| Ok(row.try_get_many_by_index()?)).collect()
    }

    /// Runs some queries in one statement. `T` has a part for each, and that a list for each named column.
    /// For many short rows, since the drivers take longer over a row than the database does.
    pub async fn columns<T: DeserializeOwned>(
        self,
        queries: impl IntoIterator<Item = (&'static [&'static str], Sql)>,
    ) -> Result<T> {
        let lists = |(names, query): (&[&'static str], Sql)| {
            let list = |name: &&'static str| {
                let postgres =
                    sql!("COALESCE(CAST(json_agg(q.{}) AS TEXT), '[]')", Sql::text(name));
                Sql::dialects(sql!("json_group_array(q.{})", Sql::text(name)), postgres)
            };
            sql!(
                "(SELECT '[' || {} || ']' FROM ({}) q)",
                Sql::join(" || ',' || ", names.iter().map(list)),
                query
            )
        };
        let all = sql!(
            "SELECT '[' || {} || ']'",
            Sql::join(" || ',' || ", queries.into_iter().map(lists))
        );
        let text: String = self.tuples(all).await?.pop().unwrap_or_default();
        // Short values take several times as much once they are parsed.
        let _parsed = Charge::new(6 * text.len())?;
        Ok(serde_json::from_str(&text)?)
    }

    pub async fn insert<M: ModelTrait>(self, rows: Vec<M>) -> Result<()> {
        match rows.len() {
            count @ MANY_ROWS.. if self.is_postgres() && matches!(self, Self::Transaction(_)) => {
                self.write(copy::statement(rows)?, count).await
            }
            _ => self.upsert(rows, None).await,
        }
    }

    pub async fn upsert<M: ModelTrait>(
        self,
        rows: Vec<M>,
        on_conflict: Option<OnConflict>,
    ) -> Result<()> {
        let count = rows.len();
        for insert in Sql::inserts(rows, on_conflict) {
            self.write(self.statement(insert), count).await?;
        }
        Ok(())
    }
}

#[async_trait]
impl ConnectionTrait for Db<'_> {
    fn get_database_backend(&self) -> DbBackend {
        self.backend()
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        Ok(self.run(adapt(statement)).await?.result)
    }

    async fn execute_unprepared(&self, text: &str) -> Result<ExecResult, DbErr> {
        self.execute_raw(Statement::from_string(self.backend(), text)).await
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        Ok(self.query_all_raw(statement).await?.into_iter().next())
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        Ok(self.run(adapt(statement)).await?.rows)
    }
}
