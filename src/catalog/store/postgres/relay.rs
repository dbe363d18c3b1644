//! Hands sqlx a connection that is already made. It takes only an address, so it gets that of a
//! socket which no other user can reach, and which is gone after one connection.

use std::io;

use sea_orm::sqlx::postgres::PgConnectOptions;
use tokio::io::{AsyncRead, AsyncWrite};

/// Gives the options by which sqlx reaches `upstream`.
#[cfg(unix)]
pub fn relay(
    upstream: impl AsyncRead + AsyncWrite + Send + 'static,
    options: PgConnectOptions,
) -> io::Result<PgConnectOptions> {
    use sea_orm::sqlx::postgres::PgSslMode;
    use tokio::{
        io::{copy, split},
        net::UnixListener,
        time::timeout,
    };

    use crate::catalog::{resources::Scratch, store::timeouts::WAIT_TIMEOUT};

    let explain = |error: io::Error| {
        io::Error::other(format!("no socket can be made in the temporary folder: {error}"))
    };
    let folder = Scratch::temporary().map_err(explain)?;
    let socket = folder.path().join(format!(".s.PGSQL.{}", options.get_port()));
    let listener = UnixListener::bind(socket).map_err(explain)?;
    let options = options.socket(folder.path()).ssl_mode(PgSslMode::Disable);
    tokio::spawn(async move {
        let Ok(Ok((local, _))) = timeout(WAIT_TIMEOUT, listener.accept()).await else { return };
        drop((listener, folder));
        let ((mut from_sqlx, mut to_sqlx), (mut from_server, mut to_server)) =
            (local.into_split(), split(upstream));
        // Whichever side ends, the other sees its connection close.
        tokio::select! {
            _ = copy(&mut from_sqlx, &mut to_server) => {}
            _ = copy(&mut from_server, &mut to_sqlx) => {}
        }
    });
    Ok(options)
}

#[cfg(not(unix))]
pub fn relay(_: impl AsyncRead + AsyncWrite, _: PgConnectOptions) -> io::Result<PgConnectOptions> {
    Err(io::Error::other("sslrootcert needs a system with Unix sockets"))
}
