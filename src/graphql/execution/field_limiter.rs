//! Counts every field of an operation that could grow large, checks its deadline, and limits how
//! many list items run at a time.
//!
//! async-graphql starts all items of a list at once, and each field that waits for the loader holds
//! some kilobytes. Here an item first takes permits from a semaphore for its depth in the response.
//! Once it has them it waits only for deeper items, so there is no deadlock.

use std::{
    collections::HashMap,
    iter::successors,
    sync::{Arc, OnceLock},
};

use async_graphql::{
    PathSegment, Pos, QueryPathNode, QueryPathSegment, ServerError, ServerResult, Value,
    async_trait::async_trait,
    extensions::{Extension, ExtensionContext, ExtensionFactory, NextResolve, ResolveInfo},
};
use tokio::sync::{OnceCell, OwnedSemaphorePermit, Semaphore, SemaphorePermit};

use super::{
    List,
    response_limit::{
        ERROR_BYTES, RUNNING_FIELD_BYTES, ResponseLimit, VALUE_BYTES, WAITING_ITEM_BYTES, weight,
    },
};
use crate::{
    catalog::{Error, Result, check_deadline, wait_in_line},
    formats::MAX_NESTING,
};

/// The items at one depth may hold `--max-response-bytes` divided by this, within the bounds below.
const DEPTH_DIVISOR: usize = 6;
const KILOBYTES_PER_DEPTH: (usize, usize) = (1000, 100_000);
/// A query whose response has grown to this, about 100,000 values, must wait for one of the permits
/// for large queries.
const LARGE_BYTES: usize = 10_000_000;

pub struct FieldLimiter {
    response_limit: Arc<ResponseLimit>,
    /// By their positions in the query.
    lists: HashMap<Pos, List>,
    /// Two semaphores for each depth, one for lists and one for their items. A permit is a
    /// kilobyte.
    depths: Vec<[OnceLock<Semaphore>; 2]>,
    kilobytes_per_depth: usize,
    /// Shared by the server's large queries, which would otherwise take all its cores.
    large_queries: Option<Arc<Semaphore>>,
    large_query_permit: OnceCell<Result<OwnedSemaphorePermit>>,
}

impl FieldLimiter {
    pub fn new(
        response_limit: Arc<ResponseLimit>,
        all: &[(Pos, List)],
        large_queries: Option<Arc<Semaphore>>,
    ) -> Self {
        let mut lists = HashMap::new();
        // A list in a fragment can stand in several places.
        for &(place, list) in all {
            lists.entry(place).and_modify(|most| *most = list.max(*most)).or_insert(list);
        }
        let ((fewest, most), limit) =
            (KILOBYTES_PER_DEPTH, response_limit.limits.max_response_bytes);
        Self {
            response_limit,
            lists,
            depths: (0..MAX_NESTING).map(|_| Default::default()).collect(),
            kilobytes_per_depth: (limit / DEPTH_DIVISOR / 1000).clamp(fewest, most),
            large_queries,
            large_query_permit: OnceCell::new(),
        }
    }

    /// Counts a field or an item, and waits until it may begin.
    async fn admit(&self, info: &ResolveInfo<'_>) -> Result<Option<SemaphorePermit<'_>>> {
        // A write that has been committed must not be reported as timed out.
        if !self.response_limit.account.has_committed() {
            check_deadline()?;
        }
        let key = info.field.response_key().node.len();
        let _waiting = self.response_limit.hold(WAITING_ITEM_BYTES)?;
        if self.response_limit.take(VALUE_BYTES + key, key)? > LARGE_BYTES {
            self.wait_as_large_query().await?;
        }
        let Some((room, bytes)) = self.semaphore_for(info) else { return Ok(None) };
        let kilobytes = (bytes / 1000).clamp(1, self.kilobytes_per_depth) as u32;
        room.acquire_many(kilobytes).await.map(Some).map_err(Error::internal)
    }

    /// The semaphore that a list of objects or one of its items must wait for, and the bytes that
    /// it needs.
    fn semaphore_for(&self, info: &ResolveInfo<'_>) -> Option<(&Semaphore, usize)> {
        let list = self.lists.get(&info.field.name.pos)?;
        let above = successors(info.path_node.parent, |node| node.parent);
        let [lists, items] = self.depths.get(above.filter(|node| is_item(node)).count())?;
        let (room, bytes) = match is_item(info.path_node) {
            true => (items, list.item_bytes),
            // The item above this list has already reserved the memory of its waiting items.
            false if list.has_known_length => return None,
            false => (lists, self.response_limit.longest_list() * WAITING_ITEM_BYTES),
        };
        Some((room.get_or_init(|| Semaphore::new(self.kilobytes_per_depth)), bytes))
    }

    /// A list item is also charged with the copies of its fields' arguments.
    fn running_bytes(&self, info: &ResolveInfo<'_>) -> usize {
        let list = is_item(info.path_node).then(|| self.lists.get(&info.field.name.pos));
        RUNNING_FIELD_BYTES + list.flatten().map_or(0, |list| list.argument_bytes)
    }

    async fn wait_as_large_query(&self) -> Result<()> {
        let Some(large_queries) = &self.large_queries else { return Ok(()) };
        let busy = "other large queries are running: try again, or raise --slow-lane";
        // Boxed, since every item of every list has room for this future.
        let large_query_permit = Box::pin(
            self.large_query_permit.get_or_init(|| Box::pin(wait_in_line(large_queries, busy))),
        )
        .await;
        large_query_permit
            .as_ref()
            .map(drop)
            .map_err(Error::clone)
            .inspect_err(|error| self.response_limit.record_error(error))
    }

    /// Counts a resolved value. The contents of a list or an object have been counted as they were
    /// resolved.
    fn count(&self, value: &mut Value, is_leaf: bool) -> Result<usize> {
        match is_leaf {
            true => self.response_limit.take(weight(value) - VALUE_BYTES, memory_within(value)),
            false => self.response_limit.take(0, own_memory(value)),
        }
    }
}

fn is_item(node: &QueryPathNode<'_>) -> bool {
    matches!(node.segment, QueryPathSegment::Index(_))
}

fn path_to(node: &QueryPathNode<'_>) -> Vec<PathSegment> {
    let mut path = node.parent.map(path_to).unwrap_or_default();
    path.push(match node.segment {
        QueryPathSegment::Name(name) => PathSegment::Field(name.to_owned()),
        QueryPathSegment::Index(index) => PathSegment::Index(index),
    });
    path
}

/// The memory of a value without the values in it. A string counts with its JSON escapes.
fn own_memory(value: &mut Value) -> usize {
    const ENTRY: usize = size_of::<(usize, usize, async_graphql::Name, Value)>();
    const TABLE: usize = 48;
    match value {
        Value::String(text) => {
            let escape = |byte| match byte {
                b'"' | b'\\' | b'\n' | b'\r' | b'\t' => 1,
                ..0x20 => 5,
                _ => 0,
            };
            text.capacity().max(text.len() + text.bytes().map(escape).sum::<usize>())
        }
        Value::List(items) => items.capacity() * size_of::<Value>(),
        Value::Object(fields) => {
            // The allocator gives back nothing of a block that stays half full.
            if 2 * fields.len() < fields.capacity() {
                fields.shrink_to_fit();
            }
            TABLE + fields.capacity() * ENTRY
        }
        _ => 0,
    }
}

fn memory_within(value: &mut Value) -> usize {
    own_memory(value)
        + match value {
            Value::List(items) => items.iter_mut().map(memory_within).sum(),
            Value::Object(fields) => {
                fields.iter_mut().map(|(name, value)| name.len() + memory_within(value)).sum()
            }
            _ => 0,
        }
}

/// Puts every field through the [`FieldLimiter`] of its request.
pub struct FieldLimiterExtension;

impl ExtensionFactory for FieldLimiterExtension {
    fn create(&self) -> Arc<dyn Extension> {
        Arc::new(Self)
    }
}

#[async_trait]
impl Extension for FieldLimiterExtension {
    async fn resolve(
        &self,
        ctx: &ExtensionContext<'_>,
        info: ResolveInfo<'_>,
        next: NextResolve<'_>,
    ) -> ServerResult<Option<Value>> {
        let (field, place) = (info.field, info.path_node);
        let refuse = |error| ServerError {
            path: path_to(place),
            ..async_graphql::Error::from(error).into_server_error(field.name.pos)
        };
        let limiter = ctx.data_opt::<FieldLimiter>();
        let limiter =
            limiter.ok_or_else(|| refuse(Error::internal("the request has no limiter")))?;
        let is_leaf =
            field.selection_set.node.items.is_empty() && !info.return_type.starts_with('[');

        let _place = limiter.admit(&info).await.map_err(refuse)?;
        let _running = limiter.response_limit.hold(limiter.running_bytes(&info)).map_err(refuse)?;
        let mut value = next.run(ctx, info).await.inspect_err(|error| {
            _ = limiter.response_limit.take(0, ERROR_BYTES + error.message.len());
        })?;
        value.as_mut().map(|value| limiter.count(value, is_leaf)).transpose().map_err(refuse)?;
        Ok(value)
    }
}
