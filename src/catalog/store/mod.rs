//! The two databases behind one face: connections, migrations, and SQL that runs on both.

mod connect;
mod connection;
mod pool;
mod replica;
mod sql;

pub use connect::{Counter, Location, Store};
pub use pool::{Pool, PoolLoad, Transaction};
pub(crate) use sql::sql;
pub use sql::{Db, Sql};
