//! Gives every request an account in the memory budget, and keeps its answer charged until it is sent.

use std::{
    pin::Pin,
    task::{Context, Poll, ready},
};

use axum::{
    body::{Body, Bytes, HttpBody},
    extract::{Request, State},
    http::header,
    middleware::Next,
    response::Response,
};
use hyper::body::{Frame, SizeHint};

use super::COMPRESS_ABOVE_BYTES;
use crate::{catalog::Account, server::state::App};

/// The memory of a compressor's tables, and of its largest window.
const ENCODER_BYTES: usize = 300 << 10;
const WINDOW_BYTES: usize = 8 << 20;

pub async fn account_for(State(app): State<App>, mut request: Request, next: Next) -> Response {
    let (is_safe, may_compress) =
        (request.method().is_safe(), request.headers().contains_key(header::ACCEPT_ENCODING));
    let account = app.open_account();
    request.extensions_mut().insert(account.clone());
    let response = account.apply(next.run(request)).await;

    let length = response.body().size_hint().exact().map(|length| length as usize);
    if length.is_some_and(|length| length as u64 <= COMPRESS_ABOVE_BYTES) {
        return response;
    }
    let window = length.map_or(WINDOW_BYTES, |length| length.saturating_mul(2).min(WINDOW_BYTES));
    let (unsent, account) = (length.unwrap_or(0), app.budget.open(usize::MAX));
    let bytes = unsent + if may_compress { ENCODER_BYTES + window } else { 0 };
    match account.take(bytes) {
        Ok(()) => {}
        Err(error) if is_safe => return app.in_plain_text(error.into()),
        // The request may have changed something, so the client must get its response.
        Err(_) => account.overdraw(bytes),
    }
    response.map(|body| Body::new(ChargedBody { body, account, unsent }))
}

struct ChargedBody {
    body: Body,
    account: Account,
    /// The bytes that were charged in advance. A streamed body has none, and is charged chunk by
    /// chunk.
    unsent: usize,
}

impl HttpBody for ChargedBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        task: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(task));
        let charge = |data: Bytes| {
            self.account.overdraw(data.len().saturating_sub(self.unsent));
            self.unsent = self.unsent.saturating_sub(data.len());
            Bytes::from_owner(ChargedBytes { data, account: self.account.clone() })
        };
        Poll::Ready(frame.map(|frame| frame.map(|frame| frame.map_data(charge))))
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

/// Bytes that stay charged until the connection has written and dropped them, which can be long
/// after the body has ended.
struct ChargedBytes {
    data: Bytes,
    account: Account,
}

impl AsRef<[u8]> for ChargedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.data
    }
}

impl Drop for ChargedBytes {
    fn drop(&mut self) {
        self.account.give_back(self.data.len());
        self.account.trim();
    }
}
