//! Connections of the lists that are in the order of a number, and that the dataloader does not read.

use std::borrow::Cow;

use async_graphql::{Context, Object, OutputType, TypeName};
use fonds_entity::text::prefix;

use super::connection::{Edge, PageInfo};
use crate::{
    catalog::{Error, Listed, Result, Slice, Window},
    graphql::execution::{Limits, Loader},
};

pub fn cursor(number: i64) -> String {
    format!("n{number}")
}

pub fn parse_cursor(cursor: String) -> Result<i64> {
    let number = cursor.strip_prefix('n').and_then(|number| number.parse().ok());
    number.ok_or_else(|| {
        Error::BadInput(format!("`{}` is not a cursor of this list", prefix(&cursor, 80)))
    })
}

/// What the arguments and the selection of the present field ask for.
pub fn slice(
    ctx: &Context<'_>,
    sizes: [Option<i32>; 2],
    cursors: [Option<String>; 2],
) -> Result<Slice> {
    slice_by(ctx, sizes, cursors, parse_cursor)
}

/// The same for a list with cursors of its own.
pub fn slice_by(
    ctx: &Context<'_>,
    [first, last]: [Option<i32>; 2],
    [after, before]: [Option<String>; 2],
    parse_cursor: fn(String) -> Result<i64>,
) -> Result<Slice> {
    let limits = Limits::of(ctx);
    let (size, from_end) = Window::extent(
        limits.page_size("first", first)?,
        limits.page_size("last", last)?,
        after.is_none() && before.is_some(),
    )?;
    Ok(Slice {
        after: after.map(parse_cursor).transpose()?,
        before: before.map(parse_cursor).transpose()?,
        size,
        from_end,
        counts: ctx.look_ahead().field("totalCount").exists(),
    })
}

pub fn page_info(
    slice: Slice,
    has_more: bool,
    [start_cursor, end_cursor]: [Option<String>; 2],
) -> PageInfo {
    PageInfo {
        has_previous_page: if slice.from_end { has_more } else { slice.after.is_some() },
        has_next_page: if slice.from_end { slice.before.is_some() } else { has_more },
        start_cursor,
        end_cursor,
    }
}

pub struct NumberedConnection<T> {
    listed: Listed<T>,
    slice: Slice,
    /// Where the list goes on, if the page has ended before it was full.
    early_end: Option<i64>,
}

impl<T> NumberedConnection<T> {
    pub fn new(ctx: &Context<'_>, slice: Slice, listed: Listed<T>) -> Result<Self> {
        Loader::of(ctx)?.response_limit.take_entities(listed.items.len())?;
        Ok(Self { listed, slice, early_end: None })
    }

    pub fn ending_at(self, early_end: Option<i64>) -> Self {
        Self { early_end, ..self }
    }
}

impl<T: OutputType> TypeName for NumberedConnection<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Connection", T::type_name()).into()
    }
}

/// One page of a list.
#[Object(name_type)]
impl<T: OutputType + Clone> NumberedConnection<T> {
    /// The items on this page.
    async fn nodes(&self) -> Vec<T> {
        self.listed.items.iter().map(|(_, item)| item.clone()).collect()
    }

    /// The items on this page, each with its cursor.
    async fn edges(&self) -> Vec<Edge<T>> {
        self.listed
            .items
            .iter()
            .map(|(number, item)| Edge { cursor: cursor(*number), node: item.clone() })
            .collect()
    }

    /// Where this page stands in the list.
    async fn page_info(&self) -> PageInfo {
        let Listed { items, has_more, .. } = &self.listed;
        let [first, last] = [items.first(), items.last()].map(|end| end.map(|(number, _)| *number));
        page_info(
            self.slice,
            *has_more || self.early_end.is_some(),
            [first, self.early_end.or(last)].map(|end| end.map(cursor)),
        )
    }

    /// The length of the whole list, with the filter applied.
    async fn total_count(&self) -> i64 {
        self.listed.total
    }
}
