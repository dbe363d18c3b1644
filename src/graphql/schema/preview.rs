//! The query `previewRule`.

use std::sync::Arc;

use async_graphql::{Context, Object};
use fonds_entity::{text::prefix, values::Rule};

use crate::{
    catalog::{self, DEFAULT_PAGE_SIZE, Entity, Error, Matcher, Preview, Result},
    graphql::{
        execution::{Limits, Loader},
        types::{Record, Wrapper, connection::PageInfo},
    },
};

pub struct Previews;

#[Object]
impl Previews {
    /// The records that a rule would select. It reads all records in the rule's scope, and needs the role `editor`.
    async fn preview_rule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The rule.")] rule: Rule,
        #[graphql(desc = "How many to give: 20 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "Start after this cursor.")] after: Option<String>,
    ) -> Result<PreviewConnection> {
        let (loader, rule) = (Loader::of(ctx)?, Matcher::new(&rule)?);
        let size = Limits::of(ctx).page_size("first", first)?.unwrap_or(DEFAULT_PAGE_SIZE);
        let place = after.as_deref().map_or(Ok(0), |cursor| {
            cursor.strip_prefix('p').and_then(|key| key.parse().ok()).ok_or_else(|| {
                Error::BadInput(format!(
                    "`{}` is not a cursor of `previewRule`: take one from its `pageInfo`",
                    prefix(cursor, 80)
                ))
            })
        })?;
        let counts = ctx.look_ahead().field("totalCount").exists();
        let preview =
            Box::pin(catalog::preview_rule(loader.reader(), &rule, place, size, counts)).await?;
        loader.response_limit.take_rows(preview.records.iter().map(|record| record.shape()))?;
        Ok(PreviewConnection { preview, has_previous: after.is_some() })
    }
}

struct PreviewConnection {
    preview: Preview,
    has_previous: bool,
}

/// One page of what a rule would select.
#[Object]
impl PreviewConnection {
    /// The records on this page.
    async fn nodes(&self) -> Vec<Record> {
        self.preview.records.iter().cloned().filter_map(Record::wrap).collect()
    }

    /// Where this page stands.
    async fn page_info(&self) -> PageInfo {
        let cursor = |record: &Arc<Entity>| format!("p{}", record.key);
        PageInfo {
            has_previous_page: self.has_previous,
            has_next_page: self.preview.has_more,
            start_cursor: self.preview.records.first().map(cursor),
            end_cursor: self.preview.records.last().map(cursor),
        }
    }

    /// How many records it would select.
    async fn total_count(&self) -> i64 {
        self.preview.count
    }
}
