//! Drops what is remembered of a source's spelling once an edit has made it obsolete.

use std::sync::Arc;

use fonds_entity::{
    metadata::{KindFields, Metadata, Record},
    text::clean,
    values::Date,
};

use crate::{
    catalog::{
        Result,
        model::Entity,
        read::{Extent, load_entries},
        write::{Revision, Write},
    },
    formats::Format,
};

/// An edited field loses its source's spelling for good. The unknown properties in it stay.
pub async fn prune_spellings(write: &Write, revisions: &mut [Revision]) -> Result<()> {
    for Revision { before, after } in revisions.iter_mut().filter(|revision| revision.is_change()) {
        let Some(mut origin) = after.origin()? else { continue };
        let before = before.clone().filter(|_| origin.spelling.must_follow_edit(&after.metadata));
        let (Some(before), Some(format)) = (before, <dyn Format>::named(&origin.format)) else {
            keep_spelling_that_fits(write, after, after.metadata.clone()).await?;
            continue;
        };
        let both = [before, Arc::new(after.clone())];
        if let [old, new] =
            &mut load_entries(write.published_records(), &both, Extent::Whole).await?[..]
        {
            format.follow_edit(&mut origin.spelling, old, new)?;
            after.metadata.identity.extras = new.metadata.identity.extras.take();
        }
        after.origin = Some(serde_json::to_string(&origin)?);
    }
    Ok(())
}

/// A table's `dateCreated` that is no exact date gives a dating, which goes when an edit sets that date.
pub fn drop_replaced_dating(entity: &mut Entity) -> Result<()> {
    let record = Record::of(&entity.metadata.fields).filter(|own| own.date_created.is_some());
    let Some(dating) = record.and_then(|record| record.dating.as_ref()) else { return Ok(()) };
    let cell = entity
        .origin()?
        .and_then(|origin| clean(origin.spelling.source_of("dateCreated")?.as_str()?));
    if cell.is_some_and(|cell| cell == dating.text && cell.parse::<Date>().is_err())
        && let Some(record) = Record::of_mut(&mut entity.metadata.fields)
    {
        record.dating = None;
    }
    Ok(())
}

/// A field whose value could not be read is empty already, so clearing it changes nothing in the
/// model. `fill` gives the cleared fields some value, which shows what belongs to them in the source.
pub async fn clear_unreadable(
    write: &Write,
    entity: &mut Entity,
    fill: impl FnOnce(&mut Metadata) -> Result<()>,
) -> Result<()> {
    let unreadable = entity.unreadable_values()?.len();
    let mut filled = entity.metadata.clone();
    if unreadable == 0 || fill(&mut filled).is_err() {
        return Ok(());
    }
    let mut cleared = entity.clone();
    keep_spelling_that_fits(write, &mut cleared, filled).await?;
    if cleared.unreadable_values()?.len() < unreadable {
        (entity.origin, entity.edited) = (cleared.origin, true);
    }
    Ok(())
}

/// Keeps those parts of the spelling that would hold if the entity had this metadata.
async fn keep_spelling_that_fits(
    write: &Write,
    entity: &mut Entity,
    metadata: Metadata,
) -> Result<()> {
    let Some(mut origin) = entity.origin()?.filter(|origin| !origin.spelling.is_empty()) else {
        return Ok(());
    };
    let Some(format) = <dyn Format>::named(&origin.format) else { return Ok(()) };
    let changed = [Arc::new(Entity { metadata, ..entity.clone() })];
    for entry in load_entries(write.published_records(), &changed, Extent::Whole).await? {
        origin.spelling.prune(&format.write(&entry));
    }
    entity.origin = Some(serde_json::to_string(&origin)?);
    Ok(())
}
