//! The memory that requests hold: one budget for the server, and an account for each request.
//!
//! The figures are estimates, made wherever memory grows with the input or the data. The account is
//! a task-local, like the deadline. Outside a request there is none, and nothing is counted.

use std::{
    fmt,
    pin::pin,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError, Weak,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

use tokio::{
    sync::Notify,
    time::{Instant, timeout},
};

use crate::catalog::{Error, Result};

/// An account takes memory from the budget in these steps, so that most charges touch nothing
/// shared.
const STEP: usize = 16 * 1024;
/// The longest that one request waits for memory, in all.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

const OVER_LIMIT: &str =
    "the request would take too much memory: ask for less, or raise --max-response-bytes";
const OVER_BUDGET: &str = "the request needs more memory than the server has for one: ask for less, or raise --memory-budget";
const IN_USE: &str = "other requests hold its memory: try again, or raise --memory-budget";

/// Whether the error is a refusal of memory. Other limits share its variants.
pub fn is_out_of_memory(error: &Error) -> bool {
    match error {
        Error::LimitExceeded(message) => [OVER_LIMIT, OVER_BUDGET].contains(&message.as_str()),
        Error::Busy(cause) => *cause == IN_USE,
        _ => false,
    }
}

/// What an account must leave free: some times its own size, up to a part of the budget. Large
/// requests thus cannot take the room that small ones need.
#[derive(Clone, Copy)]
struct Margin {
    times: usize,
    part: usize,
}

const TO_GROW: Margin = Margin { times: 16, part: 4 };
/// Wider, so that the requests that are under way can finish.
const TO_START: Margin = Margin { times: 32, part: 3 };

pub struct MemoryBudget {
    total: usize,
    used: AtomicUsize,
    freed: Notify,
    /// Only the first of those who wait is woken when memory is freed.
    queue: tokio::sync::Mutex<()>,
}

impl MemoryBudget {
    pub fn new(total: usize) -> Arc<Self> {
        let (used, freed, queue) = Default::default();
        Arc::new(Self { total, used, freed, queue })
    }

    pub fn total(&self) -> usize {
        self.total
    }

    pub fn used(&self) -> usize {
        self.used.load(Relaxed)
    }

    /// An account that may hold up to `limit`.
    pub fn open(self: &Arc<Self>, limit: usize) -> Account {
        let balance = Mutex::new(Balance { limit, wait_left: LONGEST_WAIT, ..Balance::default() });
        Account(Arc::new(Shared { budget: self.clone(), balance }))
    }

    /// The most that all accounts may have drawn while one of this size grows.
    fn ceiling(&self, size: usize, margin: Margin) -> usize {
        self.total - size.saturating_mul(margin.times).min(self.total / margin.part)
    }

    fn put_back(&self, bytes: usize) {
        if bytes > 0 {
            self.used.fetch_sub(bytes, Relaxed);
            self.freed.notify_waiters();
        }
    }
}

/// Its memory goes back to the budget when the last copy is dropped.
#[derive(Clone)]
pub struct Account(Arc<Shared>);

struct Shared {
    budget: Arc<MemoryBudget>,
    balance: Mutex<Balance>,
}

#[derive(Default)]
struct Balance {
    limit: usize,
    held: usize,
    /// What it has taken from the budget. That stays at its peak, since an allocator keeps freed
    /// memory for a while.
    drawn: usize,
    /// How long it may still wait for room.
    wait_left: Duration,
    is_writing: bool,
    has_committed: bool,
    /// Rises when the account forgets its charges.
    generation: u64,
}

impl Drop for Shared {
    fn drop(&mut self) {
        let balance = self.balance.get_mut().unwrap_or_else(PoisonError::into_inner);
        self.budget.put_back(balance.drawn);
    }
}

tokio::task_local! {
    static ACCOUNT: Account;
}

impl Account {
    /// The account of the running request.
    pub fn current() -> Option<Self> {
        ACCOUNT.try_with(Self::clone).ok()
    }

    /// Charges it with all that `work` holds.
    pub fn apply<F: Future>(self, work: F) -> impl Future<Output = F::Output> {
        ACCOUNT.scope(self, work)
    }

    fn balance(&self) -> MutexGuard<'_, Balance> {
        self.0.balance.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn held(&self) -> usize {
        self.balance().held
    }

    pub fn take(&self, bytes: usize) -> Result<()> {
        let mut balance = self.balance();
        let size = balance.held.saturating_add(bytes);
        if size > balance.limit && !balance.is_writing {
            return Err(Error::LimitExceeded(OVER_LIMIT.to_owned()));
        }
        if balance.is_writing || balance.has_committed {
            drop(balance);
            self.overdraw(bytes);
            return Ok(());
        }
        self.draw(&mut balance, size, TO_GROW)?;
        balance.held = size;
        Ok(())
    }

    /// For memory that is in use already, and cannot be refused.
    pub fn overdraw(&self, bytes: usize) {
        let mut balance = self.balance();
        balance.held = balance.held.saturating_add(bytes);
        let more = balance.held.saturating_sub(balance.drawn);
        if more > 0 {
            balance.drawn = balance.held;
            self.0.budget.used.fetch_add(more, Relaxed);
        }
    }

    pub fn give_back(&self, bytes: usize) {
        let mut balance = self.balance();
        balance.held = balance.held.saturating_sub(bytes);
    }

    /// Whether the request may have changed something.
    pub fn has_committed(&self) -> bool {
        self.balance().has_committed
    }

    /// Forgets all charges, such as those of entities that the cache has kept, and holds only this much.
    pub fn start_afresh(&self, held: usize) {
        let mut balance = self.balance();
        let Balance { limit, drawn, generation, .. } = *balance;
        *balance = Balance { limit, drawn, held, generation: generation + 1, ..Balance::default() };
        drop(balance);
        self.trim();
    }

    /// Returns to the budget what is no longer held.
    pub fn trim(&self) {
        let mut balance = self.balance();
        let spare = balance.drawn.saturating_sub(balance.held);
        balance.drawn -= spare;
        self.0.budget.put_back(spare);
    }

    /// For what the client sends, which has limits of its own. It waits briefly for room.
    pub async fn take_input(&self, bytes: usize) -> Result<()> {
        self.wait_for_room(bytes, TO_GROW).await?;
        let mut balance = self.balance();
        (balance.held, balance.limit) = (balance.held + bytes, balance.limit.saturating_add(bytes));
        Ok(())
    }

    /// Waits briefly until there is room for work that is expected to take this much.
    pub async fn reserve(&self, bytes: usize) -> Result<()> {
        match self.wait_for_room(bytes, TO_START).await {
            // The budget is very small, and the work may well take less.
            Err(Error::LimitExceeded(_)) => Ok(()),
            outcome => outcome,
        }
    }

    async fn wait_for_room(&self, bytes: usize, margin: Margin) -> Result<()> {
        let attempt = || {
            let mut balance = self.balance();
            let size = balance.held.saturating_add(bytes);
            self.draw(&mut balance, size, margin)
        };
        let refusal = match attempt() {
            Err(refusal @ Error::Busy(_)) => refusal,
            outcome => return outcome,
        };
        let wait = async {
            let _first = self.0.budget.queue.lock().await;
            loop {
                let freed = pin!(self.0.budget.freed.notified());
                match attempt() {
                    Err(Error::Busy(_)) => freed.await,
                    outcome => return outcome,
                }
            }
        };
        let (start, wait_left) = (Instant::now(), self.balance().wait_left);
        let outcome = Box::pin(timeout(wait_left, wait)).await;
        self.balance().wait_left = wait_left.saturating_sub(start.elapsed());
        outcome.unwrap_or(Err(refusal))
    }

    /// Makes sure that the account has drawn `size`.
    fn draw(&self, balance: &mut Balance, size: usize, margin: Margin) -> Result<()> {
        if size <= balance.drawn {
            return Ok(());
        }
        let (budget, size) = (&self.0.budget, size.checked_next_multiple_of(STEP).unwrap_or(size));
        let (more, ceiling) = (size - balance.drawn, budget.ceiling(size, margin));
        if size > ceiling {
            return Err(Error::LimitExceeded(OVER_BUDGET.to_owned()));
        }
        let grow = |used: usize| used.checked_add(more).filter(|used| *used <= ceiling);
        budget.used.fetch_update(Relaxed, Relaxed, grow).map_err(|_| Error::Busy(IN_USE))?;
        balance.drawn = size;
        Ok(())
    }
}

/// While this lives, the running request is refused no memory. A write holds it, since a write works
/// in batches that its caller cannot make smaller, and only a few run at a time.
pub struct UnlimitedMemory(Option<Account>);

impl UnlimitedMemory {
    pub fn begin() -> Self {
        Self(Account::current().inspect(|account| account.balance().is_writing = true))
    }

    /// After a commit the shared budget refuses nothing either, so that the caller learns what has happened.
    pub fn commit(&self) {
        self.0.iter().for_each(|account| account.balance().has_committed = true);
    }
}

impl Drop for UnlimitedMemory {
    fn drop(&mut self) {
        self.0.iter().for_each(|account| account.balance().is_writing = false);
    }
}

/// Memory that counts for the running request until this is dropped, or the request ends.
pub struct Charge {
    account: Weak<Shared>,
    generation: u64,
    bytes: usize,
}

impl Charge {
    pub fn new(bytes: usize) -> Result<Self> {
        let mut charge = Self::default();
        charge.add(bytes).map(|()| charge)
    }

    /// For memory that is in use already. If it is too much, the next charge is refused.
    pub fn overdrawn(bytes: usize) -> Self {
        let mut charge = Self::default();
        charge.account().inspect(|account| account.overdraw(bytes));
        charge.bytes = bytes;
        charge
    }

    /// Whether there is a request to charge.
    pub fn is_counted(&self) -> bool {
        self.account.strong_count() > 0
    }

    pub fn add(&mut self, bytes: usize) -> Result<()> {
        self.account().map_or(Ok(()), |account| account.take(bytes))?;
        self.bytes += bytes;
        Ok(())
    }

    fn account(&self) -> Option<Account> {
        self.account
            .upgrade()
            .map(Account)
            .filter(|account| account.balance().generation == self.generation)
    }
}

/// A charge of no bytes yet, to the running request.
impl Default for Charge {
    fn default() -> Self {
        let current =
            |account: &Account| (Arc::downgrade(&account.0), account.balance().generation);
        let (account, generation) = ACCOUNT.try_with(current).unwrap_or_default();
        Self { account, generation, bytes: 0 }
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.account().inspect(|account| account.give_back(self.bytes));
    }
}

/// Copying a value takes as much memory again, which is charged to the request that copies it.
impl Clone for Charge {
    fn clone(&self) -> Self {
        Self::overdrawn(self.bytes)
    }
}

/// A charge is ignored when the values that carry it are compared.
impl PartialEq for Charge {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Charge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bytes.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MB: usize = 1 << 20;

    #[test]
    fn large_accounts_leave_room_for_small_ones() {
        let budget = MemoryBudget::new(100 * MB);
        let holding = |bytes| {
            let account = budget.open(usize::MAX);
            account.take(bytes).map(|()| account)
        };
        let large = Vec::from_iter(std::iter::from_fn(|| holding(5 * MB).ok()));
        assert_eq!((large.len(), budget.used()), (15, 75 * MB));
        assert!(matches!(holding(5 * MB), Err(Error::Busy(_))));
        assert!(holding(MB).is_ok());
        drop(large);
        assert_eq!(budget.used(), 0);
        assert!(matches!(holding(76 * MB), Err(Error::LimitExceeded(_))));
    }

    #[tokio::test]
    async fn a_charge_and_its_copies_count_until_they_are_dropped() {
        let account = MemoryBudget::new(usize::MAX).open(3 * MB);
        let work = async {
            let first = Charge::new(MB).unwrap();
            let copy = first.clone();
            assert!(Charge::new(2 * MB).is_err());
            drop(copy);
            assert!(Charge::new(2 * MB).is_ok());
        };
        account.apply(work).await;
    }

    #[tokio::test]
    async fn the_limit_holds_again_after_a_write_that_is_rolled_back() {
        let work = async {
            let write = UnlimitedMemory::begin();
            assert!(Charge::new(2 * MB).is_ok());
            drop(write);
            assert!(Charge::new(2 * MB).is_err());
        };
        MemoryBudget::new(usize::MAX).open(MB).apply(work).await;
    }

    #[tokio::test]
    async fn input_waits_for_memory_that_is_freed() {
        let budget = MemoryBudget::new(100 * MB);
        let (first, second) = (budget.open(usize::MAX), budget.open(0));
        first.take(70 * MB).unwrap();
        let free = async {
            tokio::task::yield_now().await;
            drop(first);
        };
        tokio::join!(second.take_input(10 * MB), free).0.unwrap();
        assert_eq!(budget.used(), 10 * MB);
    }
}
