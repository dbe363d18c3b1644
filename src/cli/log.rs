//! The log, on standard error.

use std::{
    io::{self, BufWriter, IsTerminal, Stderr, Write},
    thread::sleep,
    time::Duration,
};

use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::{EnvFilter, fmt};

/// How many lines wait for a slow reader before further ones are dropped.
const BACKLOG: usize = 16 * 1024;

/// How long lines gather after a write.
const GATHERING: Duration = Duration::from_millis(5);

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

fn filter(default: &str) -> EnvFilter {
    let wanted = EnvFilter::try_from_env("FONDS_LOG").unwrap_or_else(|_| EnvFilter::new(default));
    // sqlx quotes a malformed line of `.pgpass`, which may hold a password.
    let secret = "sqlx_postgres::options::pgpass[{line}]=off".parse();
    secret.into_iter().fold(wanted, EnvFilter::add_directive)
}

pub fn for_command() {
    _ = fmt().with_env_filter(filter("warn")).with_writer(io::stderr).try_init();
}

/// The log is written by a thread of its own, so that a slow reader holds up no request. Dropping
/// the guard flushes it.
pub fn for_server(format: Option<LogFormat>) -> WorkerGuard {
    let (writer, guard) = NonBlockingBuilder::default()
        .buffered_lines_limit(BACKLOG)
        .finish(Batched(BufWriter::new(io::stderr())));
    let log =
        fmt().with_env_filter(filter("warn,fonds=info")).with_target(false).with_writer(writer);
    _ = match format.map_or_else(|| io::stderr().is_terminal(), |format| format == LogFormat::Text)
    {
        true => log.try_init(),
        false => log.json().flatten_event(true).with_span_list(false).try_init(),
    };
    guard
}

/// Pauses after each batch. Otherwise every request would wake the log's thread, to write one line.
struct Batched(BufWriter<Stderr>);

impl Write for Batched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map(|()| sleep(GATHERING))
    }
}
