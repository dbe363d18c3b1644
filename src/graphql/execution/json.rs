//! Writes values as JSON. `Value::Binary` stands for JSON that has been written already, since no
//! field has a binary value.

use std::io::{Result, Write};

use async_graphql::Value;

/// Each value is dropped as it is written, so a response is never held twice.
pub fn write_json(value: Value, out: &mut impl Write) -> Result<()> {
    match value {
        Value::Binary(json) => out.write_all(&json),
        Value::List(items) => {
            out.write_all(b"[")?;
            for (index, item) in items.into_iter().enumerate() {
                out.write_all(separator(index))?;
                write_json(item, out)?;
            }
            out.write_all(b"]")
        }
        Value::Object(fields) => {
            out.write_all(b"{")?;
            for (index, (key, field)) in fields.into_iter().enumerate() {
                // The keys of a JSON value are anyone's text.
                out.write_all(separator(index))?;
                serde_json::to_writer(&mut *out, key.as_str())?;
                out.write_all(b":")?;
                write_json(field, out)?;
            }
            out.write_all(b"}")
        }
        leaf => Ok(serde_json::to_writer(out, &leaf)?),
    }
}

pub(super) fn separator(index: usize) -> &'static [u8] {
    if index == 0 { b"" } else { b"," }
}
