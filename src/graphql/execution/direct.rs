//! async-graphql with a cheaper way to resolve an object, for the types that long lists are made
//! of. A type chooses it with `#[Object(crate = "direct")]`, and the code that the macro generates
//! then finds this module's `resolve_container` in place of the library's.
//!
//! The library allocates a future for each field and a map for each object. Here the object is
//! written as JSON at once, and only the fields that [`DirectFields`] cannot write get a future.

pub use async_graphql::*;

pub mod resolver_utils {
    use std::{future::poll_fn, mem::take, pin::Pin, task::Poll};

    use async_graphql::{
        ContextSelectionSet, Positioned, ServerResult, Value, parser::types::Field,
        resolver_utils as library,
    };
    use futures_util::future::BoxFuture;

    use crate::graphql::execution::writer::{DirectFields, Writer, as_field};

    pub use library::*;

    /// Each wake polls all fields that wait, which is slow for many.
    const MOST_FIELDS: usize = 30;

    /// Polls the fields in the same order as the library, so the loader gets the same batches.
    /// `prepare` has merged the fields that share a key, and has removed their directives.
    pub async fn resolve_container<'a, T: ContainerType + DirectFields>(
        ctx: &ContextSelectionSet<'a>,
        object: &'a T,
    ) -> ServerResult<Value> {
        let selections = &ctx.item.node.items;
        let Some(mut out) = Writer::of(ctx) else {
            return library::resolve_container(ctx, object).await;
        };
        if selections.len() > MOST_FIELDS || selections.iter().any(|one| as_field(one).is_none()) {
            return match out.attempt(|out| out.object(object, &ctx.item.node)) {
                true => Ok(out.finish(Vec::new())),
                false => library::resolve_container(ctx, object).await,
            };
        }
        let mut unstarted = selections.iter().filter_map(as_field).enumerate();
        // The values that came late, each with its place in the JSON.
        let mut late: Vec<(usize, Value)> = Vec::new();
        let mut waiting: Vec<(usize, BoxFuture<'_, ServerResult<Value>>)> = Vec::new();
        out.raw(b"{");
        poll_fn(|task| {
            // The first poll starts all fields, and each later one goes on with those that wait.
            let earlier = take(&mut waiting);
            let mut spare = None;
            for (index, field) in &mut unstarted {
                out.key(index, &field.node);
                if out.attempt(|out| out.field(object, &field.node)) {
                    continue;
                }
                let mut future = reuse(spare.take(), resolve_field(ctx, object, field));
                match future.as_mut().poll(task)? {
                    Poll::Ready(value) => {
                        out.resolved(value);
                        spare = Some(future);
                    }
                    Poll::Pending => {
                        waiting.push((late.len(), future));
                        late.push((out.place(), Value::Null));
                    }
                }
            }
            for (index, mut future) in earlier {
                match future.as_mut().poll(task)? {
                    Poll::Ready(value) => late[index].1 = value,
                    Poll::Pending => waiting.push((index, future)),
                }
            }
            if waiting.is_empty() { Poll::Ready(ServerResult::Ok(())) } else { Poll::Pending }
        })
        .await?;
        out.raw(b"}");
        Ok(out.finish(late))
    }

    /// A field's future is as large as that of its type's largest field, and most are ready at once.
    #[inline(always)]
    fn reuse<F>(spare: Option<Pin<Box<F>>>, future: F) -> Pin<Box<F>> {
        let Some(mut spare) = spare else { return Box::pin(future) };
        spare.set(future);
        spare
    }

    async fn resolve_field<'a, T: ContainerType>(
        ctx: &'a ContextSelectionSet<'a>,
        object: &T,
        field: &'a Positioned<Field>,
    ) -> ServerResult<Value> {
        Ok(object.resolve_field(&ctx.with_field(field)).await?.unwrap_or_default())
    }
}
