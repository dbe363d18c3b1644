//! The entities that do not meet a profile.

use std::sync::Arc;

use fonds_entity::Kind;

use super::scope::next_batch;
use crate::{
    catalog::{
        Result,
        access::{Role, Viewer},
        model::{Entity, Key},
        operations::violations_against,
        read::redact_for_export,
        reader::Reader,
        review::{Listed, Slice},
    },
    formats::pointer_keys,
    profiles::{Finding, Profile, Violation},
};

pub struct IncompleteFilter {
    pub project: Option<String>,
    pub kind: Option<Kind>,
    /// None for each entity's own.
    pub profile: Option<Arc<Profile>>,
    /// As the profile's format names it, at any depth.
    pub field: Option<String>,
    /// A page ends early when so many have been checked. It does not apply if the list is counted.
    pub check_at_most: Option<usize>,
}

#[derive(Clone)]
pub struct Incomplete {
    pub entity: Arc<Entity>,
    pub findings: Vec<Finding>,
}

/// In the order of creation, and only forwards. A page that ends early comes with the last key that it has checked.
pub async fn incomplete_entities(
    reader: &Reader,
    filter: IncompleteFilter,
    slice: Slice,
) -> Result<(Listed<Incomplete>, Option<Key>)> {
    reader.caller.require(Role::Editor)?;
    // A cached row may have an outdated source spelling.
    let viewer = Viewer::clone(&*reader.viewer().await?).with_snapshot(None);
    let (view, start) = (reader.view(&viewer), slice.after.unwrap_or(0));
    let kinds = filter.kind.map_or(Kind::ALL.to_vec(), |kind| vec![kind]);
    let is_wanted = |violation: &Violation| {
        filter
            .field
            .as_ref()
            .is_none_or(|field| pointer_keys(&violation.pointer).any(|key| key == *field))
    };
    let (mut items, mut total, mut after) = (Vec::new(), 0, if slice.counts { 0 } else { start });
    let mut left = filter.check_at_most.filter(|_| !slice.counts).unwrap_or(usize::MAX).max(1);
    while (slice.counts || items.len() <= slice.size)
        && let mut batch = next_batch(view, filter.project.as_deref(), &kinds, None, after).await?
        && !batch.is_empty()
    {
        if left == 0 {
            return Ok((slice.cut(items, total), Some(after)));
        }
        let is_cut = batch.len() > left;
        batch.truncate(left);
        left -= batch.len();
        after = batch.last().map_or(after, |last| last.key);
        let entities = redact_for_export(view, &batch).await?;
        let found =
            violations_against(view, &reader.catalog.profiles, &entities, filter.profile.as_ref())
                .await?;
        for (entity, violations) in
            entities.into_iter().zip(found).filter(|(_, all)| all.iter().any(is_wanted))
        {
            total += 1;
            if entity.key > start && items.len() <= slice.size {
                let findings = violations
                    .into_iter()
                    .map(|one| Finding::about(entity.kind(), &entity.id).with(one))
                    .collect();
                items.push((entity.key, Incomplete { entity, findings }));
            }
        }
        if is_cut && items.len() <= slice.size {
            return Ok((slice.cut(items, total), Some(after)));
        }
    }
    Ok((slice.cut(items, total), None))
}
