//! Counts what a response takes as it grows, and stops it at the limits.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

use async_graphql::{
    ServerResult, Value,
    async_trait::async_trait,
    extensions::{Extension, ExtensionContext, ExtensionFactory, NextResolve, ResolveInfo},
};

use super::{Limits, loader::Loader};
use crate::catalog::{Error, Result, check_deadline};

/// About what a value takes in memory, beside its text.
pub(super) const VALUE_BYTES: usize = 100;
const NEGLIGIBLE_PART: usize = 100;

/// The operations of a batch share one.
pub struct Allowance {
    pub(super) limits: Limits,
    entities: AtomicUsize,
    bytes: AtomicUsize,
    /// How often the running operation could show each stored text. 0 while [`Scales`] weigh what it does show.
    copies: AtomicUsize,
}

/// What was taken before an operation began.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    entities: usize,
    bytes: usize,
}

impl Allowance {
    pub(super) fn new(limits: Limits) -> Arc<Self> {
        let (entities, bytes, copies) = Default::default();
        Arc::new(Self { limits, entities, bytes, copies })
    }

    /// Begins an operation that runs without [`Scales`]. It is taken to show all that it reads, this often.
    pub(super) fn begin_estimate(&self, copies: usize) -> Mark {
        self.copies.store(copies, Relaxed);
        Mark { entities: self.entities.load(Relaxed), bytes: self.bytes.load(Relaxed) }
    }

    /// Returns whether the estimate has stayed within the limit.
    pub(super) fn end_estimate(&self, mark: Mark, data: &Value) -> bool {
        self.copies.store(0, Relaxed);
        let (estimate, limit) = (self.bytes.load(Relaxed), self.limits.max_response_bytes);
        // The rest of a batch must not pay for a large guess, and a small one is not worth the weighing.
        if estimate - mark.bytes > limit / NEGLIGIBLE_PART {
            self.bytes.store(mark.bytes + weight(data), Relaxed);
        }
        estimate <= limit
    }

    /// For an operation that runs again.
    pub(super) fn rewind(&self, mark: Mark) {
        self.entities.store(mark.entities, Relaxed);
        self.bytes.store(mark.bytes, Relaxed);
    }

    /// For the next response of a subscription.
    pub(super) fn renew(&self) {
        self.entities.store(0, Relaxed);
        self.bytes.store(0, Relaxed);
    }

    /// How many more entities fit.
    pub(super) fn room(&self) -> usize {
        self.limits.max_entities.saturating_sub(self.entities.load(Relaxed))
    }

    pub(super) fn take_entities(&self, count: usize) -> Result<()> {
        let fits = self.entities.fetch_add(count, Relaxed) + count <= self.limits.max_entities;
        if fits { Ok(()) } else { Err(self.too_many()) }
    }

    /// Takes entities, given by the bytes of their texts.
    pub(super) fn take_rows(&self, sizes: impl ExactSizeIterator<Item = usize>) -> Result<()> {
        self.take_entities(sizes.len())?;
        self.take_text(sizes.sum())
    }

    pub(super) fn take_text(&self, bytes: usize) -> Result<()> {
        match self.copies.load(Relaxed) {
            0 => Ok(()),
            copies => self.take_bytes(bytes.saturating_mul(copies)),
        }
    }

    pub(super) fn too_many(&self) -> Error {
        Error::LimitExceeded(format!(
            "the response would hold more than {} entities: ask for smaller pages, or raise --max-entities",
            self.limits.max_entities
        ))
    }

    fn take_bytes(&self, count: usize) -> Result<()> {
        let limit = self.limits.max_response_bytes;
        match self.bytes.fetch_add(count, Relaxed) + count > limit {
            true => Err(Error::LimitExceeded(format!(
                "the response would take more than {limit} bytes: ask for fewer fields, or raise --max-response-bytes"
            ))),
            false => Ok(()),
        }
    }
}

/// About what a value takes in memory.
pub(super) fn weight(value: &Value) -> usize {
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

/// Weighs and times every field. That slows a query, so only those that could grow large run with it.
pub(super) struct Scales;

impl ExtensionFactory for Scales {
    fn create(&self) -> Arc<dyn Extension> {
        Arc::new(Self)
    }
}

#[async_trait]
impl Extension for Scales {
    async fn resolve(
        &self,
        ctx: &ExtensionContext<'_>,
        info: ResolveInfo<'_>,
        next: NextResolve<'_>,
    ) -> ServerResult<Option<Value>> {
        let (field, is_list) = (info.field, info.return_type.starts_with('['));
        let take = |bytes| {
            let taken = ctx
                .data_opt::<Loader>()
                .map(|loader| check_deadline().and_then(|()| loader.allowance.take_bytes(bytes)));
            let refuse =
                |error| async_graphql::Error::from(error).into_server_error(field.name.pos);
            taken.transpose().map_err(refuse)
        };
        take(VALUE_BYTES + field.response_key().node.len())?;
        let value = next.run(ctx, info).await?;
        // Lists and objects are weighed by their parts.
        if let Some(leaf) = &value
            && field.selection_set.node.items.is_empty()
            && !is_list
        {
            take(weight(leaf) - VALUE_BYTES)?;
        }
        Ok(value)
    }
}
