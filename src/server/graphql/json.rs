//! Writes answers as JSON without holding them twice: each value is dropped as it is written.

use std::cell::Cell;

use async_graphql::Value;
use serde::{Serialize, Serializer};

use crate::{blocking, catalog::Account, server::http::chunks::Chunks};

/// Of the request's memory. Writing so much takes some tens of milliseconds.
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

/// Serializing fails only for keys that are not strings, which an answer cannot have.
pub fn json(answer: &impl Serialize) -> Chunks {
    let is_long = Account::current().is_some_and(|account| account.held() > LONG_BYTES);
    let mut chunks = Chunks::default();
    let written = blocking::run_if(is_long, || serde_json::to_writer(&mut chunks, answer));
    written.map(|()| chunks).unwrap_or_default()
}

pub fn into_text(json: Chunks) -> String {
    String::from_utf8(json.join()).unwrap_or_default()
}
