//! Makes a form that is sent twice, as by a double click, take effect once.

use std::{
    collections::{HashMap, hash_map::Entry},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use axum::{
    body::{Bytes, to_bytes},
    http::{HeaderMap, StatusCode},
    response::{IntoResponse, Response},
};
use tokio::sync::watch;

const KEPT_FOR: Duration = Duration::from_mins(1);

type Answer = (StatusCode, HeaderMap, Bytes);

/// The forms that are being handled or have just taken effect, by their hashes.
#[derive(Clone, Default)]
pub struct Submissions(Arc<Mutex<HashMap<String, watch::Receiver<Option<Answer>>>>>);

impl Submissions {
    fn all(&self) -> MutexGuard<'_, HashMap<String, watch::Receiver<Option<Answer>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `work` runs in a task of its own, since a browser hangs up on the first click when the second comes.
    pub async fn once(
        &self,
        key: String,
        work: impl Future<Output = Response> + Send + 'static,
    ) -> Response {
        let mut answer = match self.all().entry(key.clone()) {
            Entry::Occupied(running) => running.get().clone(),
            Entry::Vacant(place) => {
                let (sender, receiver) = watch::channel(None);
                tokio::spawn(self.clone().run(key, work, sender));
                place.insert(receiver).clone()
            }
        };
        let answer = answer.wait_for(Option::is_some).await.ok().and_then(|answer| answer.clone());
        answer.map_or_else(
            || StatusCode::INTERNAL_SERVER_ERROR.into_response(),
            IntoResponse::into_response,
        )
    }

    async fn run(
        self,
        key: String,
        work: impl Future<Output = Response>,
        sender: watch::Sender<Option<Answer>>,
    ) {
        let (head, body) = work.await.into_parts();
        let answer =
            to_bytes(body, usize::MAX).await.ok().map(|body| (head.status, head.headers, body));
        if [StatusCode::SEE_OTHER, StatusCode::CREATED].contains(&head.status) {
            sender.send_replace(answer);
            tokio::time::sleep(KEPT_FOR).await;
            self.all().remove(&key);
        } else {
            // What has been refused may be tried again at once.
            self.all().remove(&key);
            sender.send_replace(answer);
        }
    }
}
