//! The two databases behind one face: connections, migrations, and SQL that runs on both.

mod connect;
mod sql;

pub use connect::{Location, Store, scratch_database};
pub(crate) use sql::sql;
pub use sql::{Db, Sql};
