//! PostgreSQL's `COPY`, which inserts many rows in half the time of an `INSERT`.
//!
//! It travels as a statement whose one parameter is the rows, so it takes the same way as any other.

use std::io::Write;

use sea_orm::{
    DbBackend, EntityName, EntityTrait, IdenStatic, Iterable, ModelTrait, Statement, Value,
    sqlx::{self, PgConnection},
};

use crate::catalog::{Error, Result};

const START: &str = "COPY ";

pub(super) fn statement<M: ModelTrait>(rows: Vec<M>) -> Result<Statement> {
    let columns = Vec::from_iter(<M::Entity as EntityTrait>::Column::iter());
    let mut data = Vec::new();
    for row in rows {
        for column in &columns {
            write_value(row.get(*column), &mut data)?;
            data.push(b'\t');
        }
        data.pop();
        data.push(b'\n');
    }
    let names = Vec::from_iter(columns.iter().map(IdenStatic::as_str)).join(", ");
    let sql = format!("{START}{} ({names}) FROM STDIN", M::Entity::default().table_name());
    Ok(Statement::from_sql_and_values(DbBackend::Postgres, sql, [data.into()]))
}

/// The rows, if [`statement`] has made it.
pub(super) fn data_of(statement: &Statement) -> Option<&[u8]> {
    match &statement.values.as_ref()?.0[..] {
        [Value::Bytes(Some(data))] if statement.sql.starts_with(START) => Some(data),
        _ => None,
    }
}

pub(super) async fn run(connection: &mut PgConnection, sql: &str, data: &[u8]) -> sqlx::Result<()> {
    let mut copy = connection.copy_in_raw(sql).await?;
    copy.send(data).await?;
    copy.finish().await.map(drop)
}

/// In the text format.
fn write_value(value: Value, data: &mut Vec<u8>) -> Result<()> {
    match value {
        Value::String(Some(text)) => write_text(&text, data),
        Value::BigInt(Some(number)) => write!(data, "{number}").map_err(Error::internal)?,
        Value::Int(Some(number)) => write!(data, "{number}").map_err(Error::internal)?,
        Value::Bool(Some(flag)) => data.push(if flag { b't' } else { b'f' }),
        null if null == null.as_null() => data.extend_from_slice(br"\N"),
        other => return Err(Error::internal(format_args!("{other:?} cannot be copied"))),
    }
    Ok(())
}

fn write_text(text: &str, data: &mut Vec<u8>) {
    let is_special = |byte: &u8| matches!(byte, b'\\' | b'\t' | b'\n' | b'\r' | 0);
    for piece in text.as_bytes().split_inclusive(is_special) {
        let Some((last, before)) = piece.split_last() else { continue };
        data.extend_from_slice(before);
        data.extend_from_slice(match last {
            b'\\' => br"\\",
            b'\t' => br"\t",
            b'\n' => br"\n",
            b'\r' => br"\r",
            // As in a parameter.
            0 => "\u{fffd}".as_bytes(),
            plain => std::slice::from_ref(plain),
        });
    }
}
