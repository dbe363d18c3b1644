//! What the subscriptions share.

use futures_util::{Stream, stream};

use crate::catalog::Result;

pub trait Feed: Sized + Send {
    type Item;

    /// Waits until there is one.
    fn next(&mut self) -> impl Future<Output = Result<Self::Item>> + Send;

    /// An error is its last item.
    fn into_stream(self) -> impl Stream<Item = Result<Self::Item>> + Send {
        stream::unfold(Some(self), |feed| async move {
            let mut feed = feed?;
            let next = feed.next().await;
            let feed = next.is_ok().then_some(feed);
            Some((next, feed))
        })
    }
}
