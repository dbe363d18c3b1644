//! Connections, migrations and statements, for SQLite and PostgreSQL alike.

mod connect;
mod connection;
mod copy;
mod db;
mod db_error;
mod key_ranges;
mod lease;
mod lock_holder;
mod locks;
mod parameters;
mod pool;
mod postgres;
mod query;
mod replica;
mod reservations;
mod row_size;
mod slow_lane;
mod sql;
mod statistics;
mod timeouts;
mod transaction;
mod version;
mod wal;

pub use connect::{Counter, Location, Store};
pub use db::Db;
pub use db_error::{COLLISION, DAMAGED, is_out_of_reach};
pub use key_ranges::KeyRanges;
pub use locks::{
    AGENTS, Beside, ENDED_EMBARGOES, IMPORTS, Lock, Locked, MAX_LOCKS, SHORTCODES, Wanted,
    lock_of_row, try_locks,
};
pub use parameters::storable;
pub use pool::{Pool, PoolLoad};
pub use query::{Alias, Compare, Subquery, all_of, whole_rows};
pub use reservations::delete_reservations;
pub use sql::Sql;
pub(crate) use sql::sql;
pub use transaction::Transaction;
pub use version::format_version;
