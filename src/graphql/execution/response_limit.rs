//! Counts the entities, bytes and memory of a response as it grows, and stops it at the limits.
//!
//! Counting each field slows a query down. So a query of few fields only estimates its response
//! from the entities that it reads. If that estimate grows large, the query is abandoned and run
//! again under the `FieldLimiter`, which counts exactly.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use async_graphql::Value;

use super::{Limits, Repeats};
use crate::{
    catalog::{Account, Error, Result, is_out_of_memory},
    formats::JsonShape,
};

/// What each value adds towards `--max-response-bytes`, on top of its text.
pub const VALUE_BYTES: usize = 100;
/// The most memory that a field takes in a finished response, which is when it is alone in its
/// object.
pub const FINISHED_FIELD_BYTES: usize = 400;
/// The memory of the future of a field that is being resolved, and of a list item that has not
/// begun.
pub const RUNNING_FIELD_BYTES: usize = 4000;
pub const WAITING_ITEM_BYTES: usize = 1500;
pub const ERROR_BYTES: usize = 1000;
/// An estimate can be several times too low, so it is trusted only up to the limit divided by this.
const TRUSTED_DIVISOR: usize = 8;
const NEGLIGIBLE_DIVISOR: usize = 100;

/// The operations of a batch share one.
pub struct ResponseLimit {
    pub limits: Limits,
    pub account: Account,
    state: Mutex<State>,
    /// The memory that a subscription held before its first change, and keeps between changes.
    of_request: OnceLock<usize>,
}

#[derive(Default)]
struct State {
    taken: Taken,
    /// What was taken before the running operation began.
    earlier: Taken,
    /// The memory of the work in flight, such as fields that wait for the loader.
    waiting_bytes: usize,
    /// The longest list within any entity of the response so far.
    longest_list: usize,
    /// Set while the operation runs on an estimate.
    repeats: Option<Repeats>,
    /// Once this is set, the rest of the operation fails with it at once.
    refusal: Option<Error>,
    /// Whether the operation was refused on its estimate, and may succeed if its fields are counted.
    must_rerun: bool,
}

#[derive(Clone, Copy, Default)]
struct Taken {
    entities: usize,
    /// Towards `--max-response-bytes`.
    bytes: usize,
    /// Charged to the memory account.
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

    /// Ends the operation if the error is a limit or an overload. Any other error only takes memory.
    pub fn record_error(&self, error: &Error) {
        match error {
            Error::LimitExceeded(_) | Error::Busy(_) => {
                _ = self.change(|state| {
                    // The estimate may have taken that memory. Any other limit would be hit again.
                    state.must_rerun = state.repeats.is_some() && is_out_of_memory(error);
                    Err(error.clone())
                });
            }
            _ => _ = self.take(0, ERROR_BYTES),
        }
    }

    /// Whether a query whose fields take this much at the most may run on an estimate.
    pub fn trusts(&self, bytes: usize) -> bool {
        bytes <= self.limits.request_memory() / TRUSTED_DIVISOR
    }

    /// Starts an operation. With `repeats` its size is estimated, and otherwise its fields are
    /// counted.
    pub fn begin(&self, repeats: Option<Repeats>) {
        let mut state = self.state();
        *state = State { taken: state.taken, earlier: state.taken, repeats, ..State::default() };
    }

    /// Returns whether the response can be used. If not, all that the operation took is given back,
    /// so that it can run again. `data` is given if further operations follow.
    pub fn end_estimate(&self, data: Option<&Value>) -> bool {
        let mut state = self.state();
        let State { taken, earlier, must_rerun, .. } = *state;
        if must_rerun {
            self.account.give_back(taken.memory - earlier.memory);
            self.account.trim();
            state.taken = earlier;
        // A large estimate is replaced by the real size, so that it does not use up the limit of
        // the rest of a batch. A small one is not worth the time.
        } else if let Some(data) = data
            && taken.bytes - earlier.bytes > self.limits.max_response_bytes / NEGLIGIBLE_DIVISOR
        {
            state.taken.bytes = earlier.bytes + weight(data);
        }
        !must_rerun
    }

    /// Starts from zero, for the next response of a subscription.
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

    /// Counts entities that are about to enter the response.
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

    /// Adds stored data to the estimate, as if the response repeated all of it as often as the
    /// query could. Does nothing while fields are counted.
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

    /// Counts bytes towards `--max-response-bytes`, and charges memory for as long as the response
    /// lasts. Returns the bytes of the running operation so far.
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
        let outcome = match state.taken.bytes > limit
            || is_estimate && own > limit / TRUSTED_DIVISOR
        {
            true => Err(Error::LimitExceeded(format!(
                "the response would take more than {limit} bytes: ask for fewer fields, or raise --max-response-bytes"
            ))),
            false => self.account.take(memory),
        };
        outcome.inspect_err(|_| state.must_rerun = is_estimate)
    }

    /// Charges memory for work in flight, until the guard is dropped.
    pub fn hold(&self, bytes: usize) -> Result<Held<'_>> {
        self.change(|state| {
            self.take_memory(state, bytes)?;
            state.waiting_bytes += bytes;
            Ok(())
        })?;
        Ok(Held { response_limit: self, bytes })
    }

    /// Charges a field that waits for the loader, and the fields above it. Does nothing while
    /// fields are counted, since the `FieldLimiter` has charged them.
    pub fn hold_for_load(&self) -> Result<Held<'_>> {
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
    if let Value::Binary(json) = value {
        return serde_json::from_slice(json).map_or(json.len(), |value| weight(&value));
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::MemoryBudget;

    const MB: usize = 1 << 20;

    fn estimating() -> Arc<ResponseLimit> {
        let account = MemoryBudget::new(usize::MAX).open(usize::MAX);
        let limit = ResponseLimit::new(Limits::default(), account);
        limit.begin(Some(Repeats { copies: 1, fields_per_entity: 1, fields_per_item: 1 }));
        limit
    }

    fn reruns_after(error: &Error) -> bool {
        let limit = estimating();
        limit.record_error(error);
        assert!(limit.take(0, 0).is_err(), "the operation goes on after: {error}");
        !limit.end_estimate(None)
    }

    #[test]
    fn a_query_runs_again_when_its_estimate_grows_large() {
        let limit = estimating();
        assert!(limit.take(Limits::default().max_response_bytes / 2, 0).is_err());
        assert!(!limit.end_estimate(None));
    }

    #[test]
    fn a_query_runs_again_after_each_refusal_of_memory() {
        let budget = MemoryBudget::new(100 * MB);
        let other = budget.open(usize::MAX);
        other.take(70 * MB).unwrap();
        // Over the account's limit, over the whole budget, and over what is left of the budget.
        for (most, wanted) in [(MB, 2 * MB), (usize::MAX, 200 * MB), (usize::MAX, 20 * MB)] {
            let refusal = budget.open(most).take(wanted).unwrap_err();
            assert!(reruns_after(&refusal), "{refusal}");
        }
    }

    #[test]
    fn a_query_does_not_run_again_after_another_limit() {
        assert!(!reruns_after(&estimating().too_many()));
        assert!(!reruns_after(&Error::Busy("other slow reads are running")));
    }
}
