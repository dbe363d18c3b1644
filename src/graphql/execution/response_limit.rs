//! Counts what a response takes as it grows, and stops it at the limits.
//!
//! Counting each field slows a query. One of few fields therefore runs on an estimate from the
//! entities that it reads, and runs again with the [`FieldLimiter`](super::field_limiter::FieldLimiter) if that grows large.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use async_graphql::Value;

use super::{Limits, Repeats};
use crate::{
    catalog::{Account, Error, Result},
    formats::JsonShape,
};

/// What a value counts for towards `--max-response-bytes`, beside its text.
pub const VALUE_BYTES: usize = 100;
/// The most that a field takes in a finished response, which is when it is alone in its object.
pub const FINISHED_FIELD_BYTES: usize = 400;
/// The futures of a field that is being resolved, and of a list's item that has not begun.
pub const RUNNING_FIELD_BYTES: usize = 4000;
pub const WAITING_ITEM_BYTES: usize = 1500;
pub const ERROR_BYTES: usize = 1000;
/// An estimate can be some times too low, so it is trusted only up to this part of the limit.
const TRUSTED_PART: usize = 8;
const NEGLIGIBLE_PART: usize = 100;

/// The operations of a batch share one.
pub struct ResponseLimit {
    pub limits: Limits,
    pub account: Account,
    state: Mutex<State>,
    /// What a subscription held before its first change.
    of_request: OnceLock<usize>,
}

#[derive(Default)]
struct State {
    taken: Taken,
    /// What was taken before the running operation began.
    earlier: Taken,
    /// Of the fields that wait for the loader, while there is no meter to count them.
    waiting_bytes: usize,
    /// The most items in the lists of an entity that has been shown.
    longest_list: usize,
    /// Set while the operation runs on an estimate.
    repeats: Option<Repeats>,
    /// Once there is one, the rest of the operation fails with it at once.
    refusal: Option<Error>,
    must_rerun: bool,
}

#[derive(Clone, Copy, Default)]
struct Taken {
    entities: usize,
    /// Towards `--max-response-bytes`.
    bytes: usize,
    /// From the account.
    memory: usize,
}

impl ResponseLimit {
    pub fn new(limits: Limits, account: Account) -> Arc<Self> {
        Arc::new(Self { limits, account, state: Mutex::default(), of_request: OnceLock::new() })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes a change unless the operation has been refused, and keeps the refusal if it fails.
    fn change(&self, change: impl FnOnce(&mut State) -> Result<()>) -> Result<()> {
        let mut state = self.state();
        state.refusal.clone().map_or(Ok(()), Err)?;
        change(&mut state).inspect_err(|error| state.refusal = Some(error.clone()))
    }

    /// Ends the operation, if the error says that it has asked for too much.
    pub fn note(&self, error: &Error) {
        match error {
            Error::LimitExceeded(_) | Error::Busy(_) => {
                _ = self.change(|state| {
                    // With the meter it waits for room first, and reads fewer rows at a time.
                    state.must_rerun = state.repeats.is_some();
                    Err(error.clone())
                });
            }
            _ => _ = self.take(0, ERROR_BYTES),
        }
    }

    /// Whether a query whose fields take this much at the most may run on an estimate.
    pub fn trusts(&self, bytes: usize) -> bool {
        bytes <= self.limits.request_memory() / TRUSTED_PART
    }

    /// With `repeats`, on an estimate.
    pub fn begin(&self, repeats: Option<Repeats>) {
        let mut state = self.state();
        *state = State { taken: state.taken, earlier: state.taken, repeats, ..State::default() };
    }

    /// Returns whether the estimate has held. If not, the operation counts as never begun.
    pub fn end_estimate(&self, data: &Value) -> bool {
        let mut state = self.state();
        let State { taken, earlier, must_rerun, .. } = *state;
        if must_rerun {
            self.account.give_back(taken.memory - earlier.memory);
            self.account.trim();
            state.taken = earlier;
        // The rest of a batch must not pay for a large guess, and a small one is not worth the weighing.
        } else if taken.bytes - earlier.bytes > self.limits.max_response_bytes / NEGLIGIBLE_PART {
            state.taken.bytes = earlier.bytes + weight(data);
        }
        !must_rerun
    }

    /// For the next response of a subscription.
    pub fn renew(&self) {
        *self.state() = State::default();
        self.account.start_afresh(*self.of_request.get_or_init(|| self.account.held()));
    }

    /// How many more entities fit.
    pub fn room(&self) -> usize {
        self.limits.max_entities.saturating_sub(self.state().taken.entities)
    }

    pub fn take_entities(&self, count: usize) -> Result<()> {
        self.change(|state| {
            state.taken.entities += count;
            let fits = state.taken.entities <= self.limits.max_entities;
            if fits { Ok(()) } else { Err(self.too_many()) }
        })
    }

    pub fn too_many(&self) -> Error {
        Error::LimitExceeded(format!(
            "the response would hold more than {} entities: ask for smaller pages, or raise --max-entities",
            self.limits.max_entities
        ))
    }

    /// Takes entities that are about to be shown.
    pub fn take_rows(&self, rows: impl ExactSizeIterator<Item = JsonShape>) -> Result<()> {
        let (count, mut longest) = (rows.len(), 0);
        self.take_entities(count)?;
        self.take_stored(
            count,
            rows.inspect(|row| longest = row.further_items.max(longest)).sum(),
        )?;
        if longest > self.longest_list() {
            self.state().longest_list = longest;
            // All items of a list are set up at once, before any can be refused.
            self.hold(longest * WAITING_ITEM_BYTES)?;
        }
        Ok(())
    }

    pub fn longest_list(&self) -> usize {
        self.state().longest_list
    }

    /// An estimate takes the operation to show all that it reads, as often as it could.
    pub fn take_stored(&self, entities: usize, shape: JsonShape) -> Result<()> {
        self.change(|state| {
            let Some(Repeats { copies, fields_per_entity, fields_per_item }) = state.repeats else {
                return Ok(());
            };
            let items = shape.further_items.saturating_mul(fields_per_item * FINISHED_FIELD_BYTES);
            let once = items.saturating_add(shape.bytes + shape.values * VALUE_BYTES);
            let bytes = once.saturating_mul(copies);
            self.add(
                state,
                bytes,
                bytes.saturating_add(entities * fields_per_entity * FINISHED_FIELD_BYTES),
            )
        })
    }

    /// Takes bytes towards `--max-response-bytes`, and memory for as long as the response lasts.
    /// Gives the bytes of the running operation so far.
    pub fn take(&self, bytes: usize, memory: usize) -> Result<usize> {
        let mut so_far = 0;
        self.change(|state| {
            self.add(state, bytes, memory)?;
            so_far = state.taken.bytes - state.earlier.bytes;
            Ok(())
        })?;
        Ok(so_far)
    }

    fn add(&self, state: &mut State, bytes: usize, memory: usize) -> Result<()> {
        state.taken.bytes = state.taken.bytes.saturating_add(bytes);
        self.take_memory(state, memory)?;
        state.taken.memory += memory;
        Ok(())
    }

    fn take_memory(&self, state: &mut State, memory: usize) -> Result<()> {
        let (limit, is_estimate) = (self.limits.max_response_bytes, state.repeats.is_some());
        let own = (state.taken.bytes - state.earlier.bytes).saturating_add(state.waiting_bytes);
        let outcome = match state.taken.bytes > limit || is_estimate && own > limit / TRUSTED_PART {
            true => Err(Error::LimitExceeded(format!(
                "the response would take more than {limit} bytes: ask for fewer fields, or raise --max-response-bytes"
            ))),
            false => self.account.take(memory),
        };
        outcome.inspect_err(|_| state.must_rerun = is_estimate)
    }

    /// Takes memory for work in flight.
    pub fn hold(&self, bytes: usize) -> Result<Held<'_>> {
        self.change(|state| {
            self.take_memory(state, bytes)?;
            state.waiting_bytes += bytes;
            Ok(())
        })?;
        Ok(Held { response_limit: self, bytes })
    }

    /// For a field that waits for the loader. Without a meter, it stands for those above it too.
    pub fn hold_question(&self) -> Result<Held<'_>> {
        let is_estimate = self.state().repeats.is_some();
        self.hold(if is_estimate { 3 * RUNNING_FIELD_BYTES } else { 0 })
    }
}

pub struct Held<'a> {
    response_limit: &'a ResponseLimit,
    bytes: usize,
}

impl Drop for Held<'_> {
    fn drop(&mut self) {
        let mut state = self.response_limit.state();
        state.waiting_bytes = state.waiting_bytes.saturating_sub(self.bytes);
        self.response_limit.account.give_back(self.bytes);
    }
}

/// What a value counts for towards `--max-response-bytes`.
pub fn weight(value: &Value) -> usize {
    VALUE_BYTES
        + match value {
            Value::String(text) => text.len(),
            Value::List(items) => items.iter().map(weight).sum(),
            Value::Object(fields) => {
                fields.iter().map(|(name, value)| name.len() + weight(value)).sum()
            }
            _ => 0,
        }
}
