//! Runs work that blocks on the network.

use std::thread;

use tokio::sync::oneshot;

use crate::catalog::{Error, Result};

/// On a thread of its own, which unlike one of the runtime's does not keep the process from ending.
pub async fn on_own_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let (sender, receiver) = oneshot::channel();
    thread::Builder::new().spawn(move || _ = sender.send(work()))?;
    receiver.await.map_err(Error::internal)?
}
