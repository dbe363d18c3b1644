//! Runs a write again, with more locks, if it has collided with another.
//!
//! A write begins with the locks that it is likely to need. If it needs one more, and another write
//! holds that or has used it meanwhile, what it has read may be outdated. So it starts over. After some
//! collisions it runs alone, where there can be none.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{policy::Policy, transaction::Write};
use crate::catalog::{
    Error, Result,
    access::Caller,
    handle::Catalog,
    store::{COLLISION, Lock, Wanted, is_out_of_reach},
};

const MOST_COLLISIONS: usize = 5;

/// What an attempt leaves for the next.
#[derive(Default)]
pub(super) struct Lessons {
    pub wanted: Wanted,
    /// The owner of its reservations, unless it has none or has committed.
    pub reserver: Option<Lock>,
}

#[derive(Clone)]
pub(super) struct SharedLessons(Arc<Mutex<Lessons>>);

impl SharedLessons {
    pub fn get(&self) -> MutexGuard<'_, Lessons> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Attempts<'a> {
    catalog: &'a Catalog,
    caller: &'a Caller,
    policies: &'static [&'static dyn Policy],
    lessons: SharedLessons,
    collisions: usize,
    is_for_proposal: bool,
}

impl<'a> Attempts<'a> {
    pub fn new(
        catalog: &'a Catalog,
        caller: &'a Caller,
        policies: &'static [&'static dyn Policy],
        wanted: Wanted,
    ) -> Self {
        let lessons = SharedLessons(Arc::new(Mutex::new(Lessons { wanted, reserver: None })));
        Self { catalog, caller, policies, lessons, collisions: 0, is_for_proposal: false }
    }

    /// For a write that is rolled back or changes only proposals. It needs no editor, so the caller must check who asks.
    pub fn for_proposal(self) -> Self {
        Self { is_for_proposal: true, ..self }
    }

    /// Waits for the locks. None if they are optional, and not free.
    pub async fn try_begin(&self) -> Result<Option<Write>> {
        if !self.is_for_proposal {
            self.caller.check_may_write()?;
        }
        Write::begin(self.catalog, self.caller, self.policies, self.lessons.clone()).await
    }

    pub async fn begin(&self) -> Result<Write> {
        self.try_begin().await?.ok_or_else(|| Error::internal("a write has given up on its locks"))
    }

    /// Ends an attempt, whose write must have been dropped. None if there must be another.
    pub async fn end<T>(&mut self, outcome: Result<T>) -> Option<Result<T>> {
        let reserver = self.lessons.get().reserver.take();
        // Otherwise the next reservation deletes them.
        if let Some(owner) = reserver.filter(|_| !outcome.as_ref().is_err_and(is_out_of_reach)) {
            _ = Box::pin(self.catalog.store.release(owner)).await;
        }
        match outcome {
            Err(Error::Internal(cause))
                if cause.starts_with(COLLISION) && self.collisions < MOST_COLLISIONS =>
            {
                self.collisions += 1;
                self.lessons.get().wanted.runs_alone |= self.collisions == MOST_COLLISIONS;
                None
            }
            outcome => Some(outcome),
        }
    }

    /// `attempt` must commit the write.
    pub async fn run<T, F>(mut self, attempt: impl Fn(Write) -> F) -> Result<T>
    where
        F: Future<Output = Result<T>>,
    {
        loop {
            let outcome = match self.begin().await {
                Ok(write) => Box::pin(attempt(write)).await,
                Err(error) => Err(error),
            };
            if let Some(outcome) = self.end(outcome).await {
                return outcome;
            }
        }
    }
}

/// A change that each attempt can apply.
pub type Repeatable<T, R> = Arc<dyn Fn(&mut T) -> R + Send + Sync>;

pub fn repeatable<T, R>(
    change: impl FnOnce(&mut T) -> R + Clone + Send + Sync + 'static,
) -> Repeatable<T, R> {
    Arc::new(move |target| change.clone()(target))
}
