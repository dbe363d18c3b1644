//! The two databases behind one face: connections, migrations, and SQL that runs on both.

mod connect;
mod connection;
mod fault;
mod holder;
mod pool;
mod postgres;
mod replica;
mod row_size;
mod slow_lane;
mod sql;
mod version;
mod wal;

pub use connect::{Counter, Location, Store};
pub use fault::DAMAGED;
pub use pool::{Pool, PoolLoad, Transaction};
pub(crate) use sql::sql;
pub use sql::{Db, Sql, storable};
pub use version::format_version;
