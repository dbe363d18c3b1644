//! Connections, migrations and statements, for SQLite and PostgreSQL alike.

mod connect;
mod connection;
mod copy;
mod db;
mod db_error;
mod lease;
mod lock_holder;
mod parameters;
mod pool;
mod postgres;
mod query;
mod replica;
mod row_size;
mod slow_lane;
mod sql;
mod timeouts;
mod transaction;
mod version;
mod wal;

pub use connect::{Counter, Location, Store};
pub use db::Db;
pub use db_error::DAMAGED;
pub use parameters::storable;
pub use pool::{Pool, PoolLoad};
pub use query::{Alias, Compare, Subquery, all_of, whole_rows};
pub use sql::Sql;
pub(crate) use sql::sql;
pub use transaction::Transaction;
pub use version::format_version;
