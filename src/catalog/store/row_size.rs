//! What a row takes in memory as the database's driver holds it.

use sea_orm::{
    QueryResult,
    sqlx::{Row, TypeInfo, ValueRef},
};

const BYTES_PER_ROW: usize = 100;
const BYTES_PER_POSTGRES_COLUMN: usize = 16;
const BYTES_PER_SQLITE_COLUMN: usize = 100;

pub(super) fn row_bytes(row: &QueryResult) -> usize {
    let postgres = row.try_as_pg_row().map(|row| {
        let length = |index| Some(row.try_get_raw(index).ok()?.as_bytes().ok()?.len());
        // A row keeps alive the buffer that it arrived in, which the driver grows by doubling.
        (0..row.len()).map(|index| BYTES_PER_POSTGRES_COLUMN + 2 * length(index).unwrap_or(0)).sum()
    });
    let sqlite = row.try_as_sqlite_row().map(|row| {
        // Asking a number for its bytes would turn it into text.
        let length = |index| {
            let value = row.try_get_raw(index).ok().filter(|value| !value.is_null())?;
            (value.type_info().name() == "TEXT").then_some(())?;
            Some(row.try_get_unchecked::<&[u8], _>(index).ok()?.len())
        };
        // SQLite has an allocator of its own, so what is parsed from a text cannot reuse its memory.
        (0..row.len()).map(|index| BYTES_PER_SQLITE_COLUMN + 2 * length(index).unwrap_or(0)).sum()
    });
    BYTES_PER_ROW + postgres.or(sqlite).unwrap_or(0)
}
