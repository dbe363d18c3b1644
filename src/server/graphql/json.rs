//! Writes answers as JSON, without stalling other requests.

use std::io;

use async_graphql::{ServerError, Value};
use serde::Serialize;

use crate::{blocking, catalog::Account, graphql::write_json, server::http::chunks::Chunks};

/// Writing an answer that holds this much memory takes some tens of milliseconds.
const LONG_BYTES: usize = 16 << 20;

/// Whether the running request holds so much that writing its answer would stall other requests.
pub fn is_long() -> bool {
    Account::current().is_some_and(|account| account.held() > LONG_BYTES)
}

/// Writing fails only for keys that are not strings, which an answer cannot have.
fn write<W: Default>(write: impl FnOnce(&mut W) -> io::Result<()>) -> W {
    let mut out = W::default();
    let written = blocking::run_if(is_long(), || write(&mut out));
    written.map(|()| out).unwrap_or_default()
}

/// A request that did not run has no data.
pub fn json(errors: &[ServerError], data: Option<Value>) -> Chunks {
    write(|out: &mut Chunks| {
        out.push(b"{");
        if !errors.is_empty() {
            out.push(br#""errors":"#);
            serde_json::to_writer(&mut *out, errors)?;
        }
        if let Some(data) = data {
            out.push(if errors.is_empty() { br#""data":"# } else { br#","data":"# });
            write_json(data, out)?;
        }
        out.push(b"}");
        Ok(())
    })
}

/// The bytes that it takes as JSON.
pub fn length(answer: &impl Serialize) -> usize {
    write(|out: &mut ByteCount| Ok(serde_json::to_writer(out, answer)?)).0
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
