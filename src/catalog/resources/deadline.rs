//! How long a request may use the database. The deadline is a task-local that every statement
//! checks, so no caller has to pass it on. A command has none.

use std::{cell::Cell, sync::Arc, time::Duration};

use futures_util::FutureExt;
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::{Instant, timeout_at},
};

use crate::catalog::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub struct TimeLimits {
    pub request: Duration,
    pub fan_out: Duration,
}

#[derive(Clone, Copy)]
struct Deadline {
    limits: TimeLimits,
    start: Instant,
    fans_out: bool,
    has_met_outage: bool,
}

tokio::task_local! {
    static DEADLINE: Cell<Deadline>;
}

impl TimeLimits {
    /// Starts the clock for all that `work` asks of the database.
    pub fn apply<F: Future>(self, work: F) -> impl Future<Output = F::Output> {
        let deadline = Deadline {
            limits: self,
            start: Instant::now(),
            fans_out: false,
            has_met_outage: false,
        };
        DEADLINE.scope(Cell::new(deadline), work)
    }
}

/// For work that moves to another task.
pub fn with_same_deadline<F: Future>(work: F) -> impl Future<Output = F::Output> {
    match DEADLINE.try_with(Cell::get) {
        Ok(deadline) => DEADLINE.scope(Cell::new(deadline), work).left_future(),
        Err(_) => work.right_future(),
    }
}

fn change(change: impl FnOnce(Deadline) -> Deadline) {
    _ = DEADLINE.try_with(|deadline| deadline.update(change));
}

/// For a subscription, which has the time of a request for each change.
pub fn restart_deadline() {
    change(|deadline| Deadline { start: Instant::now(), has_met_outage: false, ..deadline });
}

/// Gives the request the longer time of a mutation that reaches many entities.
pub fn allow_fan_out() {
    change(|deadline| Deadline { fans_out: true, ..deadline });
}

/// The request has lost time to a database that did not answer, so asking for less would not help.
pub fn blame_outage() {
    change(|deadline| Deadline { has_met_outage: true, ..deadline });
}

pub fn has_deadline() -> bool {
    DEADLINE.try_with(|_| ()).is_ok()
}

/// The moment of the deadline, and the error to give after it.
fn end() -> Option<(Instant, impl FnOnce() -> Error)> {
    let Deadline { limits, start, fans_out, has_met_outage } = DEADLINE.try_with(Cell::get).ok()?;
    let (limit, flag) = match fans_out && limits.fan_out > limits.request {
        true => (limits.fan_out, "--fan-out-timeout"),
        false => (limits.request, "--request-timeout"),
    };
    let seconds = limit.as_secs_f64();
    Some((start + limit, move || match has_met_outage {
        true => Error::Unavailable(format!("the database did not answer within {seconds} s")),
        false => Error::LimitExceeded(format!(
            "the request was stopped after {seconds} s: ask for less, or raise {flag}"
        )),
    }))
}

/// For long work that needs no database.
pub fn check_deadline() -> Result<()> {
    end().filter(|(end, _)| Instant::now() >= *end).map_or(Ok(()), |(_, error)| Err(error()))
}

/// Waits for a turn, for half of the time that is left, so that the work has the other half.
pub async fn wait_in_line(
    turns: &Arc<Semaphore>,
    busy: &'static str,
) -> Result<OwnedSemaphorePermit> {
    let (turn, now) = (turns.clone().acquire_owned(), Instant::now());
    let turn = match end() {
        Some((end, _)) => timeout_at(now + end.duration_since(now) / 2, turn).await.ok(),
        None => Some(turn.await),
    };
    turn.and_then(Result::ok).ok_or(Error::Busy(busy))
}

/// Drops `work` when the time is up.
pub async fn in_time<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    check_deadline()?;
    match end() {
        Some((end, error)) => timeout_at(end, work).await.unwrap_or_else(|_| Err(error())),
        None => work.await,
    }
}
