//! Writes answers as JSON without holding them twice: each value is dropped as it is written.

use std::{cell::Cell, io};

use async_graphql::Value;
use serde::{Serialize, Serializer};

use crate::{blocking, catalog::Account, server::http::chunks::Chunks};

/// Writing an answer that holds this much memory takes some tens of milliseconds.
const LONG_BYTES: usize = 16 << 20;

/// A value that can be serialized once.
pub struct Consumed(Cell<Value>);

impl From<Value> for Consumed {
    fn from(value: Value) -> Self {
        Self(Cell::new(value))
    }
}

impl Serialize for Consumed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.take() {
            Value::List(items) => serializer.collect_seq(items.into_iter().map(Self::from)),
            Value::Object(fields) => serializer
                .collect_map(fields.into_iter().map(|(name, value)| (name, Self::from(value)))),
            leaf => leaf.serialize(serializer),
        }
    }
}

/// Whether the running request holds so much that writing its answer would stall other requests.
pub fn is_long() -> bool {
    Account::current().is_some_and(|account| account.held() > LONG_BYTES)
}

/// Serializing fails only for keys that are not strings, which an answer cannot have.
fn write<W: io::Write + Default>(answer: &impl Serialize) -> W {
    let mut writer = W::default();
    let written = blocking::run_if(is_long(), || serde_json::to_writer(&mut writer, answer));
    written.map(|()| writer).unwrap_or_default()
}

pub fn json(answer: &impl Serialize) -> Chunks {
    write(answer)
}

/// The bytes that it takes as JSON.
pub fn length(answer: &impl Serialize) -> usize {
    write::<ByteCount>(answer).0
}

#[derive(Default)]
struct ByteCount(usize);

impl io::Write for ByteCount {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
