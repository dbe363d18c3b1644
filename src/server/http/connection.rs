//! A client's connection, with a time limit on sending and its buffers in the memory budget.

use std::{
    io::{self, IoSlice},
    pin::Pin,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    task::{Context, Poll, ready},
    time::Duration,
};

use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    net::TcpStream,
    time::{Sleep, sleep},
};

use crate::catalog::Account;

/// The size of the HTTP buffer in each direction, which is also the limit on the head of a request.
pub const BUFFER_BYTES: usize = 128 << 10;
/// The memory of an idle connection: its task and its initial buffers.
const IDLE_BYTES: usize = 24 << 10;
/// What the initial buffer takes at one read. It is part of `IDLE_BYTES`, so the head of an ordinary
/// request is read even when no memory is free, and its client is told so.
const FIRST_READ_BYTES: usize = 8 << 10;

/// Charges a connection's buffers to the memory budget. They never shrink, so their peak sizes
/// count.
#[derive(Clone)]
pub struct Buffers(Arc<Mutex<Sizes>>);

struct Sizes {
    account: Account,
    /// Read, and not yet handed on as a request or a message.
    incoming: usize,
    peak_in: usize,
    peak_out: usize,
    is_in_request: bool,
    is_socket: bool,
}

impl Buffers {
    pub fn new(account: Account) -> Self {
        account.overdraw(IDLE_BYTES);
        Self(Arc::new(Mutex::new(Sizes {
            account,
            incoming: 0,
            peak_in: FIRST_READ_BYTES,
            peak_out: 0,
            is_in_request: false,
            is_socket: false,
        })))
    }

    fn sizes(&self) -> MutexGuard<'_, Sizes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A WebSocket buffers whole messages, and has its own time limit on sending.
    pub fn become_socket(&self) {
        self.sizes().is_socket = true;
    }

    pub fn handed_on(&self) {
        self.sizes().incoming = 0;
    }

    /// A connection is in a request from the arrival of its head until its response begins. After a
    /// refusal for want of memory it stays so, or discarding the rest of the body could drop the
    /// connection before the client has read the refusal.
    pub fn set_in_request(&self, is_in_request: bool) {
        self.sizes().is_in_request = is_in_request;
    }

    pub fn will_send(&self, message: usize) {
        let mut sizes = self.sizes();
        sizes.account.overdraw(message.saturating_sub(sizes.peak_out));
        sizes.peak_out = sizes.peak_out.max(message);
    }

    fn has_read(&self, bytes: usize) -> io::Result<()> {
        let mut sizes = self.sizes();
        let most = if sizes.is_socket { usize::MAX } else { BUFFER_BYTES };
        sizes.incoming = most.min(sizes.incoming + bytes);
        if sizes.incoming > sizes.peak_in {
            // A buffer grows by doubling, and a message in fragments is copied into another.
            let more = 2 * (sizes.incoming - sizes.peak_in);
            match sizes.is_in_request {
                // Failing here would drop the connection. The body is charged again when it is
                // read, and a refusal there reaches the client.
                true => sizes.account.overdraw(more),
                false => sizes.account.take(more).map_err(io::Error::other)?,
            }
            sizes.peak_in = sizes.incoming;
        }
        Ok(())
    }
}

pub struct Connection {
    stream: TcpStream,
    buffers: Buffers,
    send_timeout: Duration,
    /// The send timeout, which runs while the client reads nothing.
    stall: Option<Pin<Box<Sleep>>>,
}

impl Connection {
    pub fn new(stream: TcpStream, buffers: Buffers, send_timeout: Duration) -> Self {
        _ = stream.set_nodelay(true);
        Self { stream, buffers, send_timeout, stall: None }
    }

    fn in_time(
        &mut self,
        task: &mut Context<'_>,
        written: Poll<io::Result<usize>>,
    ) -> Poll<io::Result<usize>> {
        if written.is_ready() || self.buffers.sizes().is_socket {
            self.stall = None;
            return written;
        }
        let limit = self.send_timeout;
        ready!(self.stall.get_or_insert_with(|| Box::pin(sleep(limit))).as_mut().poll(task));
        tracing::info!("a client that read nothing for --send-timeout was cut off");
        // With a reset, the kernel drops its copy of the unsent bytes too.
        _ = self.stream.set_zero_linger();
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        task: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        ready!(Pin::new(&mut self.stream).poll_read(task, buffer))?;
        Poll::Ready(self.buffers.has_read(buffer.filled().len() - before))
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        task: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write(task, bytes);
        self.in_time(task, written)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        task: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write_vectored(task, slices);
        self.in_time(task, written)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(task)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(task)
    }
}
