//! The two databases behind one face: connections, migrations, and SQL that runs on both.

mod connect;
mod connection;
mod fault;
mod pool;
mod replica;
mod sql;
mod version;

pub use connect::{Counter, Location, Store};
pub use fault::DAMAGED;
pub use pool::{Pool, PoolLoad, Transaction};
pub(crate) use sql::sql;
pub use sql::{Db, Sql, storable};
pub use version::format_version;
