//! async-graphql with a cheaper way to resolve an object, for the types that long lists are made
//! of. A type chooses it with `#[Object(crate = "eager")]`, and the code that the macro generates
//! then finds this module's `resolve_container` in place of the library's.
//!
//! The library allocates a future for each field, as large as that of the type's largest field.
//! Most fields are ready at once, so here the next field reuses the allocation.

pub use async_graphql::*;

pub mod resolver_utils {
    use std::{future::poll_fn, mem::take, pin::Pin, task::Poll};

    use async_graphql::{
        ContextSelectionSet, Positioned, ServerResult, Value,
        indexmap::IndexMap,
        parser::types::{Field, Selection},
        resolver_utils as library,
    };
    use futures_util::future::BoxFuture;

    use crate::graphql::execution::field_limiter::FieldLimiter;

    pub use library::*;

    /// Each wake polls all fields that wait, which is slow for many.
    const MOST_FIELDS: usize = 30;

    /// Polls the fields in the same order as the library, so the loader gets the same batches.
    /// `prepare` has merged the fields that share a key, and has removed their directives.
    pub async fn resolve_container<'a, T: ContainerType + ?Sized>(
        ctx: &ContextSelectionSet<'a>,
        object: &'a T,
    ) -> ServerResult<Value> {
        let selections = &ctx.item.node.items;
        let is_plain = selections.len() <= MOST_FIELDS
            && selections.iter().all(|selection| as_field(selection).is_some())
            // Only the library can call the extension that counts fields.
            && ctx.data_opt::<FieldLimiter>().is_none();
        if !is_plain {
            return library::resolve_container(ctx, object).await;
        }
        let mut unstarted = selections.iter().filter_map(as_field);
        let mut values = IndexMap::with_capacity(selections.len());
        let mut waiting: Vec<(usize, BoxFuture<'_, ServerResult<Value>>)> = Vec::new();
        poll_fn(|task| {
            // The first poll starts all fields, and each later one goes on with those that wait.
            let earlier = take(&mut waiting);
            let mut spare = None;
            for field in &mut unstarted {
                let mut future = reuse(spare.take(), resolve_field(ctx, object, field));
                let key = field.node.response_key().node.clone();
                match future.as_mut().poll(task)? {
                    Poll::Ready(value) => {
                        values.insert(key, value);
                        spare = Some(future);
                    }
                    Poll::Pending => waiting.push((values.insert_full(key, Value::Null).0, future)),
                }
            }
            for (index, mut future) in earlier {
                match future.as_mut().poll(task)? {
                    Poll::Ready(value) => values[index] = value,
                    Poll::Pending => waiting.push((index, future)),
                }
            }
            if waiting.is_empty() { Poll::Ready(ServerResult::Ok(())) } else { Poll::Pending }
        })
        .await?;
        Ok(Value::Object(values))
    }

    #[inline(always)]
    fn reuse<F>(spare: Option<Pin<Box<F>>>, future: F) -> Pin<Box<F>> {
        let Some(mut spare) = spare else { return Box::pin(future) };
        spare.set(future);
        spare
    }

    fn as_field(selection: &Positioned<Selection>) -> Option<&Positioned<Field>> {
        match &selection.node {
            Selection::Field(field) => Some(field),
            _ => None,
        }
    }

    async fn resolve_field<'a, T: ContainerType + ?Sized>(
        ctx: &'a ContextSelectionSet<'a>,
        object: &T,
        field: &'a Positioned<Field>,
    ) -> ServerResult<Value> {
        if field.node.name.node == "__typename" {
            return Ok(Value::String(object.introspection_type_name().into_owned()));
        }
        Ok(object.resolve_field(&ctx.with_field(field)).await?.unwrap_or_default())
    }
}
