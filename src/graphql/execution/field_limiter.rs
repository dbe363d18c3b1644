//! Counts and times every field of an operation that could grow large, and bounds its work in flight.
//!
//! async-graphql starts all items of a list at once, and each field that waits for the loader holds
//! some kilobytes. Here an item begins only when there is room for it among the items at its depth.
//! It waits only for deeper ones then, so there is no deadlock.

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

/// The items at one depth may hold this part of `--max-response-bytes`, within these bounds.
const PART_PER_DEPTH: usize = 6;
const KILOBYTES_PER_DEPTH: (usize, usize) = (1000, 100_000);
/// A query whose response has grown to this needs a turn to go on: about 100,000 values.
const LARGE_BYTES: usize = 10_000_000;

pub struct FieldLimiter {
    response_limit: Arc<ResponseLimit>,
    /// By their places in the query.
    lists: HashMap<Pos, List>,
    /// For the lists at each depth and for their items, a permit for each kilobyte.
    depths: Vec<[OnceLock<Semaphore>; 2]>,
    kilobytes_per_depth: usize,
    /// Shared by the server's large queries, which would otherwise take all its cores.
    turns: Option<Arc<Semaphore>>,
    turn: OnceCell<Result<OwnedSemaphorePermit>>,
}

impl FieldLimiter {
    pub fn new(
        response_limit: Arc<ResponseLimit>,
        all: &[(Pos, List)],
        turns: Option<Arc<Semaphore>>,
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
            kilobytes_per_depth: (limit / PART_PER_DEPTH / 1000).clamp(fewest, most),
            turns,
            turn: OnceCell::new(),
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
            self.take_turn().await?;
        }
        let Some((room, bytes)) = self.room_for(info) else { return Ok(None) };
        let kilobytes = (bytes / 1000).clamp(1, self.kilobytes_per_depth) as u32;
        room.acquire_many(kilobytes).await.map(Some).map_err(Error::internal)
    }

    /// Where a list of objects or one of its items needs room, and how much.
    fn room_for(&self, info: &ResolveInfo<'_>) -> Option<(&Semaphore, usize)> {
        let list = self.lists.get(&info.field.name.pos)?;
        let above = successors(info.path_node.parent, |node| node.parent);
        let [lists, items] = self.depths.get(above.filter(|node| is_item(node)).count())?;
        let (room, bytes) = match is_item(info.path_node) {
            true => (items, list.item_bytes),
            // The room for its waiting items is part of that of the item above it.
            false if list.has_known_length => return None,
            false => (lists, self.response_limit.longest_list() * WAITING_ITEM_BYTES),
        };
        Some((room.get_or_init(|| Semaphore::new(self.kilobytes_per_depth)), bytes))
    }

    /// An item also stands for the arguments of its fields.
    fn running_bytes(&self, info: &ResolveInfo<'_>) -> usize {
        let list = is_item(info.path_node).then(|| self.lists.get(&info.field.name.pos));
        RUNNING_FIELD_BYTES + list.flatten().map_or(0, |list| list.argument_bytes)
    }

    async fn take_turn(&self) -> Result<()> {
        let Some(turns) = &self.turns else { return Ok(()) };
        let busy = "other large queries are running: try again, or raise --slow-lane";
        // Boxed, since every item of every list has room for this future.
        let turn = Box::pin(self.turn.get_or_init(|| Box::pin(wait_in_line(turns, busy)))).await;
        turn.as_ref()
            .map(drop)
            .map_err(Error::clone)
            .inspect_err(|error| self.response_limit.note(error))
    }

    /// Lists and objects are counted by their parts, so only their own tables are left.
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

/// Without that of the values in it. A text counts as it will be sent.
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
        let meter = ctx.data_opt::<FieldLimiter>();
        let meter = meter.ok_or_else(|| refuse(Error::internal("the request has no meter")))?;
        let is_leaf =
            field.selection_set.node.items.is_empty() && !info.return_type.starts_with('[');

        let _place = meter.admit(&info).await.map_err(refuse)?;
        let _running = meter.response_limit.hold(meter.running_bytes(&info)).map_err(refuse)?;
        let mut value = next.run(ctx, info).await.inspect_err(|error| {
            _ = meter.response_limit.take(0, ERROR_BYTES + error.message.len());
        })?;
        value.as_mut().map(|value| meter.count(value, is_leaf)).transpose().map_err(refuse)?;
        Ok(value)
    }
}
