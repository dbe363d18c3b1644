//! Accepts connections until the signal to stop, and then lets the requests in flight finish.

use std::{io::ErrorKind, net::SocketAddr, pin::pin, time::Duration};

use axum::{extract::ConnectInfo, http::StatusCode, response::Response};
use futures_util::FutureExt;
use hyper::{
    server::conn::http1,
    service::{Service, service_fn},
};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::{
    net::{TcpListener, TcpStream},
    time::{sleep, timeout},
};

use super::{
    Server,
    http::connection::{BUFFER_BYTES, Buffers, Connection},
};

/// Without a pause, a lack of files would keep a core busy and fill the log.
const ACCEPT_AGAIN_AFTER: Duration = Duration::from_secs(1);

async fn accept(listener: &TcpListener) -> (TcpStream, SocketAddr) {
    use ErrorKind::{ConnectionAborted, ConnectionRefused, ConnectionReset};
    loop {
        match listener.accept().await {
            Ok(accepted) => return accepted,
            // That client has gone already.
            Err(error)
                if matches!(
                    error.kind(),
                    ConnectionAborted | ConnectionRefused | ConnectionReset
                ) => {}
            Err(error) => {
                tracing::error!(%error, "connections cannot be accepted: check the limit on open files");
                sleep(ACCEPT_AGAIN_AFTER).await;
            }
        }
    }
}

impl Server {
    pub async fn serve(self, listener: TcpListener, stop: impl Future<Output = ()>) {
        let mut stop = pin!(stop);
        loop {
            tokio::select! {
                (stream, peer) = accept(&listener) => self.serve_connection(stream, peer),
                () = &mut stop => break,
            }
        }
        drop(listener);
        tracing::info!("stopping");
        self.app.stopping.send_replace(true);
        let finished = async {
            self.app.stopping.closed().await;
            self.app.catalog.finish_jobs().await;
        };
        if timeout(self.app.settings.stop_timeout, finished).await.is_err() {
            tracing::warn!("requests or jobs were still in flight at --stop-timeout");
        }
    }

    fn serve_connection(&self, stream: TcpStream, peer: SocketAddr) {
        let buffers = Buffers::new(self.app.budget.open(usize::MAX));
        let stream = Connection::new(stream, buffers.clone(), self.app.settings.send_timeout);
        let router = TowerToHyperService::new(self.router.clone());
        let service = service_fn(move |mut request: hyper::Request<_>| {
            buffers.handed_on();
            request.extensions_mut().insert(ConnectInfo(peer));
            request.extensions_mut().insert(buffers.clone());
            buffers.set_in_request(true);
            let buffers = buffers.clone();
            router.call(request).inspect(move |answer: &Result<Response, _>| {
                let is_busy =
                    |response: &Response| response.status() == StatusCode::SERVICE_UNAVAILABLE;
                buffers.set_in_request(answer.as_ref().is_ok_and(is_busy));
            })
        });
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .max_buf_size(BUFFER_BYTES)
            .header_read_timeout(self.app.settings.idle_timeout)
            .serve_connection(TokioIo::new(stream), service)
            .with_upgrades();
        let mut stopping = self.app.stopping.subscribe();
        tokio::spawn(async move {
            let mut connection = pin!(connection);
            tokio::select! {
                biased;
                _ = &mut connection => return,
                _ = stopping.changed() => connection.as_mut().graceful_shutdown(),
            }
            _ = connection.await;
        });
    }
}
