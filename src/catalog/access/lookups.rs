//! Lets requests that each look for one id share a statement. Most of a look-up's cost is the round
//! trip, so a busy server answers half as many again. On an idle one, nobody waits.

use std::{
    collections::HashMap,
    mem::take,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use tokio::{
    sync::{Semaphore, oneshot},
    time::timeout,
};

use crate::catalog::{
    Result,
    model::{Entity, find},
    resources::is_out_of_memory,
    store::Db,
};

/// After this a request asks by itself, so that one stuck statement holds up nobody else.
const LONGEST_WAIT: Duration = Duration::from_millis(5);

type Found = Option<Arc<Entity>>;
type Waiting = Vec<(String, oneshot::Sender<Found>)>;

pub struct SharedLookups {
    waiting: Mutex<Waiting>,
    /// A permit for each statement that may run.
    turns: Semaphore,
}

impl SharedLookups {
    pub fn new(statements: usize) -> Self {
        Self { waiting: Mutex::default(), turns: Semaphore::new(statements) }
    }

    fn waiting(&self) -> MutexGuard<'_, Waiting> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// It is read by a statement that begins after this call. The read rule is not applied.
    pub async fn by_id(&self, db: Db<'_>, id: &str) -> Result<Found> {
        let (sender, mut answer) = oneshot::channel();
        {
            let mut waiting = self.waiting();
            waiting.retain(|(_, sender)| !sender.is_closed());
            waiting.push((id.to_owned(), sender));
        }
        let wait = async {
            let turn = tokio::select! {
                biased;
                found = &mut answer => return Err(found.ok()),
                turn = self.turns.acquire() => turn,
            };
            let mut waiting = self.waiting();
            let is_still_waiting = waiting.iter().any(|(other, _)| other == id);
            Ok((turn, if is_still_waiting { take(&mut *waiting) } else { Vec::new() }))
        };
        let found = match timeout(LONGEST_WAIT, wait).await {
            Ok(Ok((turn, all))) if all.is_empty() => {
                drop(turn);
                timeout(LONGEST_WAIT, answer).await.ok().and_then(Result::ok)
            }
            Ok(Ok((_turn, all))) => match answer_all(db, all).await {
                Ok(mut found) => Some(found.remove(id)),
                // The entities of the others have been charged to this request too.
                Err(error) if is_out_of_memory(&error) => None,
                Err(error) => return Err(error),
            },
            Ok(Err(found)) => found,
            Err(_) => None,
        };
        match found {
            Some(found) => Ok(found),
            None => Box::pin(find::by_id(db, id)).await,
        }
    }
}

/// If it fails or is dropped, the others get no answer, and ask by themselves.
async fn answer_all(db: Db<'_>, all: Waiting) -> Result<HashMap<String, Arc<Entity>>> {
    let found = find::by_few_ids(db, all.iter().map(|(id, _)| id.clone()).collect()).await?;
    for (id, sender) in all {
        _ = sender.send(found.get(&id).cloned());
    }
    Ok(found)
}
