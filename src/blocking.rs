//! Long computations within async code, kept from the threads that serve other requests.

use futures_util::FutureExt;
use tokio::{
    runtime::{Handle, RuntimeFlavor},
    sync::oneshot,
    task::{block_in_place, spawn_blocking},
};
use tracing::Instrument;

use crate::catalog::{Account, Error, Result, with_same_deadline};

pub fn run_if<T>(is_long: bool, work: impl FnOnce() -> T) -> T {
    match is_long && Handle::current().runtime_flavor() == RuntimeFlavor::MultiThread {
        true => block_in_place(work),
        false => work(),
    }
}

/// Runs a part of a request on a thread of its own, until it ends or the request is dropped.
///
/// It must stay on one thread: the allocator keeps freed memory for each thread, so work that
/// moved between them would take several times as much.
pub async fn on_own_thread<T: Send + 'static>(
    work: impl Future<Output = T> + Send + 'static,
) -> Result<T> {
    let work = with_same_deadline(Box::pin(work)).in_current_span();
    let work = match Account::current() {
        Some(account) => account.apply(work).boxed(),
        None => work.boxed(),
    };
    let (runtime, (mut sender, receiver)) = (Handle::current(), oneshot::channel());
    spawn_blocking(move || {
        runtime.block_on(async {
            tokio::select! {
                biased;
                () = sender.closed() => {}
                outcome = work => drop(sender.send(outcome)),
            }
        });
    });
    receiver.await.map_err(|_| Error::internal("a request's thread has ended without an outcome"))
}
