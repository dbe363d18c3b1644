//! Accepts connections until the signal to stop, and then lets the requests in flight finish.

use std::{net::SocketAddr, pin::pin};

use axum::{extract::ConnectInfo, serve::Listener};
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
    time::timeout,
};

use super::Server;

impl Server {
    pub async fn serve(self, mut listener: TcpListener, stop: impl Future<Output = ()>) {
        let mut stop = pin!(stop);
        loop {
            tokio::select! {
                (stream, peer) = Listener::accept(&mut listener) => self.converse(stream, peer),
                () = &mut stop => break,
            }
        }
        drop(listener);
        tracing::info!("stopping");
        self.app.stopping.send_replace(true);
        if timeout(self.app.settings.stop_timeout, self.app.stopping.closed()).await.is_err() {
            tracing::warn!("requests were still in flight at --stop-timeout");
        }
    }

    fn converse(&self, stream: TcpStream, peer: SocketAddr) {
        _ = stream.set_nodelay(true);
        let router = TowerToHyperService::new(self.router.clone());
        let service = service_fn(move |mut request: hyper::Request<_>| {
            request.extensions_mut().insert(ConnectInfo(peer));
            router.call(request)
        });
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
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
