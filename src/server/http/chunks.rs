//! Bytes that are kept in chunks. Unlike one buffer, they need no copy to grow, and as a response's
//! body they are freed one by one as they are sent.

use std::{
    collections::VecDeque,
    convert::Infallible,
    io,
    pin::Pin,
    task::{Context, Poll},
};

use axum::body::{Bytes, HttpBody};
use hyper::body::{Frame, SizeHint};

const CHUNK_BYTES: usize = 64 << 10;

#[derive(Default)]
pub struct Chunks {
    full: VecDeque<Vec<u8>>,
    last: Vec<u8>,
}

impl Chunks {
    #[inline]
    pub fn push(&mut self, mut bytes: &[u8]) {
        while let Some((fitting, rest)) = bytes.split_at_checked(CHUNK_BYTES - self.last.len()) {
            self.last.reserve_exact(fitting.len());
            self.last.extend_from_slice(fitting);
            self.full.push_back(std::mem::replace(&mut self.last, Vec::with_capacity(CHUNK_BYTES)));
            bytes = rest;
        }
        self.last.extend_from_slice(bytes);
    }

    pub fn append(&mut self, other: Self) {
        other.full.into_iter().chain([other.last]).for_each(|chunk| self.push(&chunk));
    }

    pub fn length(&self) -> usize {
        self.full.len() * CHUNK_BYTES + self.last.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.full.iter().chain([&self.last]).map(Vec::as_slice)
    }

    pub fn join(self) -> Vec<u8> {
        if self.full.is_empty() {
            return self.last;
        }
        let mut whole = Vec::with_capacity(self.length());
        self.full.into_iter().chain([self.last]).for_each(|chunk| whole.extend(chunk));
        whole
    }
}

impl io::Write for Chunks {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.push(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl HttpBody for Chunks {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        let chunk = self.full.pop_front().unwrap_or_else(|| std::mem::take(&mut self.last));
        Poll::Ready((!chunk.is_empty()).then(|| Ok(Frame::data(chunk.into()))))
    }

    fn is_end_stream(&self) -> bool {
        self.length() == 0
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.length() as u64)
    }
}
