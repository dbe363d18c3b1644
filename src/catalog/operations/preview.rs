//! Shows what a rule would select, and stores nothing.

use std::sync::Arc;

use crate::catalog::{
    Result,
    model::{Entity, Key},
    reader::Reader,
    rules::{Matcher, scan_records},
};

/// What a rule would select.
#[derive(Default)]
pub struct Preview {
    pub records: Vec<Arc<Entity>>,
    pub has_more: bool,
    /// Exact only if it was asked for.
    pub count: i64,
}

/// It may read every record, so it is for those who could save the rule.
pub async fn preview_rule(
    reader: &Reader,
    rule: &Matcher,
    after: Key,
    size: usize,
    counts: bool,
) -> Result<Preview> {
    reader.caller.require(crate::catalog::Role::Contributor)?;
    let (viewer, mut preview) = (reader.viewer().await?, Preview::default());
    let mut place = if counts { 0 } else { after };
    while (counts || !preview.has_more)
        && let batch = scan_records(reader.view(&viewer), rule, place).await?
        && let Some((last, _)) = batch.last()
    {
        place = last.key;
        for (record, _) in batch.into_iter().filter(|(_, matches)| *matches) {
            preview.count += 1;
            match preview.records.len() < size {
                _ if record.key <= after => {}
                true => preview.records.push(record),
                false => preview.has_more = true,
            }
        }
    }
    Ok(preview)
}
