//! Connections, migrations and statements, for SQLite and PostgreSQL alike.

mod connect;
mod connection;
mod db;
mod fault;
mod holder;
mod parameters;
mod pool;
mod postgres;
mod query;
mod replica;
mod row_size;
mod slow_lane;
mod sql;
mod version;
mod wal;

pub use connect::{Counter, Location, Store};
pub use db::Db;
pub use fault::DAMAGED;
pub use parameters::storable;
pub use pool::{Pool, PoolLoad, Transaction};
pub use query::{Compare, whole_rows};
pub use sql::Sql;
pub(crate) use sql::sql;
pub use version::format_version;
