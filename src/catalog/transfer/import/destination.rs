//! Finds the dataset for a table that names none.
//!
//! That is the one that has the file's name, which is made if need be. But a file may also be an
//! edited export under any name, whose ids are those of stored records. And since the ids `1`, `2`
//! and `3` are in many tables, it may be another table altogether, which must overwrite nothing. So
//! a file is taken for an edit only if it is like those records. Otherwise its ids get a prefix.

use std::{collections::BTreeSet, sync::Arc};

use fonds_entity::{
    tables::source,
    text::{clean, slug},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use tokio::task::spawn_blocking;

use super::{
    options::ImportOptions,
    staging::{Destination, StagedFile, Staging},
    table_overlap::Overlap,
};
use crate::{
    catalog::{
        Error, Result,
        model::{Entity, find},
        store::{Compare, Db},
    },
    formats::{Envelope, FORMATS, Input, datasets_with_headers},
};

/// The id of the project that is made for a table starts with that of its dataset and this.
pub const PROJECT_SUFFIX: &str = "-project";

/// Gives each file the dataset of its name. This comes before staging, since the ids of rows that
/// have none are derived from it.
pub async fn by_name(db: Db<'_>, inputs: &mut [Input], options: &ImportOptions) -> Result<()> {
    if options.dataset.is_some() || options.placeholder_owners {
        return Ok(());
    }
    for input in inputs
        .iter_mut()
        .filter(|input| input.default_dataset.is_none() && !input.has_extension(&["json"]))
    {
        let Some(name) = options.name.clone().or_else(|| input.stem()) else { continue };
        let first = Some(slug(&name)).filter(|id| !id.is_empty()).unwrap_or("table".to_owned());
        let (mut id, mut number) = (first.clone(), 1);
        let id = loop {
            match find::holder_of_id(db, &id).await? {
                None => break exported_from(db, input, options).await?.unwrap_or(id),
                Some(own)
                    if own.tombstone.is_none() && !table_envelopes(db, &own).await?.is_empty() =>
                {
                    break id;
                }
                Some(_) => number += 1,
            }
            id = format!("{first}-{number}");
        };
        input.default_dataset = Some(id);
    }
    Ok(())
}

/// The dataset that has most of a file's rows, if the file is read with the mapping that this
/// remembers. Without that, the ids may come out differently.
async fn exported_from(
    db: Db<'_>,
    input: &mut Input,
    options: &ImportOptions,
) -> Result<Option<String>> {
    if input.mapping.remembered.is_empty() || input.mapping.id_prefix.is_some() {
        return Ok(None);
    }
    // The input comes back with what has been unpacked. Any error is met again in staging.
    let (file, format) = (input.clone(), options.format);
    let headers = move || (file.recognise(format).map(|_| datasets_with_headers(&file)), file);
    let (datasets, file) = spawn_blocking(headers).await.map_err(Error::internal)?;
    *input = file;
    for id in datasets.unwrap_or_default() {
        let Some(dataset) = find::holder_of_id(db, &id).await?.filter(|one| one.is_active()) else {
            continue;
        };
        let trial = Input { default_dataset: Some(id.clone()), ..input.clone() };
        let Ok(staging) = Staging::load(vec![trial], options).await else { continue };
        let overlap = Overlap::of(db, &staging, 0).await?;
        if overlap.datasets == BTreeSet::from([dataset.key])
            && 2 * overlap.records >= overlap.rows
            && overlap.is_alike(&staging, 0).await? == Some(true)
        {
            return Ok(Some(id));
        }
    }
    Ok(None)
}

/// What is remembered of the tables that were imported into a dataset.
async fn table_envelopes(db: Db<'_>, dataset: &Entity) -> Result<Vec<Envelope>> {
    let formats = FORMATS.iter().filter(|format| format.spreadsheet().is_some());
    let formats: Vec<_> = formats.map(|format| format.name()).collect();
    let sources = source::Entity::find()
        .filter(source::Column::Id.eq(&dataset.id))
        .filter(source::Column::Format.among_strings(formats));
    let sources = sources.all(&db).await?;
    Ok(sources.iter().map(|one| serde_json::from_str(&one.envelope)).collect::<Result<_, _>>()?)
}

/// Where the rows of one file go.
enum Choice {
    /// Into the dataset of its name.
    Own,
    /// The same, though this id of its rows is taken.
    Prefixed(String),
    /// Each stored record stays in its dataset. New rows go into that, if there is only one.
    Edit(Option<String>),
}

async fn choose(db: Db<'_>, staging: &Staging, file: usize, own: Option<&str>) -> Result<Choice> {
    let overlap = Overlap::of(db, staging, file).await?;
    let Some(taken) = overlap.taken.clone() else { return Ok(Choice::Own) };
    let stored = match own {
        Some(id) => find::holder_of_id(db, id).await?,
        None => return Ok(Choice::Edit(None)),
    };
    let are_all_stored = overlap.records == overlap.rows;
    let spans_datasets = are_all_stored && overlap.datasets.len() > 1;
    if stored.as_ref().is_some_and(|own| overlap.datasets.contains(&own.key)) && !spans_datasets {
        return Ok(Choice::Own);
    }
    let datasets = find::by_keys(db, overlap.datasets.clone()).await?;
    let datasets: Vec<_> = datasets.into_values().collect();
    let mut is_edit = match overlap.is_alike(staging, file).await? {
        Some(is_alike) => is_alike,
        None if overlap.records == 0 => false,
        None if overlap.ids_are_numbers()
            && has_other_columns(db, &datasets, &staging.files[file]).await? =>
        {
            false
        }
        // Rows without titles add to records, and an unknown id among them is most likely a slip.
        None => return Ok(Choice::Edit(None)),
    };
    if !is_edit && are_all_stored {
        is_edit = true;
        for dataset in &datasets {
            is_edit &= takes_corrections(db, dataset, &staging.files[file]).await?;
        }
    }
    Ok(match &datasets[..] {
        [only] if is_edit => Choice::Edit(Some(only.id.clone())),
        _ if is_edit => Choice::Edit(None),
        // A prefix would give the rows that it has from earlier files other ids.
        _ if stored.is_some() => Choice::Own,
        _ => Choice::Prefixed(taken),
    })
}

/// Whether a file has several columns that the tables of some datasets lack. Its titles may be in one
/// of those, under a header that is not recognised.
async fn has_other_columns(
    db: Db<'_>,
    datasets: &[Arc<Entity>],
    file: &StagedFile,
) -> Result<bool> {
    let Some(table) = file.format.spreadsheet() else { return Ok(false) };
    let mut known = BTreeSet::new();
    for dataset in datasets {
        known.extend(table_envelopes(db, dataset).await?.iter().flat_map(|one| table.headers(one)));
    }
    let others = table.headers(&file.envelope).into_iter().filter(|header| !known.contains(header));
    Ok(!known.is_empty() && others.count() > 1)
}

/// Whether a file that gives its records other titles is meant for them. If the dataset was made for
/// a table, the file must have some of that table's columns and no other. Any other dataset takes
/// what has the column `id`, as it always has.
async fn takes_corrections(db: Db<'_>, dataset: &Entity, file: &StagedFile) -> Result<bool> {
    let Some(table) = file.format.spreadsheet() else { return Ok(false) };
    let given = table.headers(&file.envelope);
    let project = find::by_keys(db, dataset.project_key).await?.into_values().next();
    let made = format!("{}{PROJECT_SUFFIX}", dataset.id);
    if project.is_none_or(|project| !project.id.starts_with(&made)) {
        return Ok(given.iter().any(|header| header.eq_ignore_ascii_case("id")));
    }
    Ok(table_envelopes(db, dataset).await?.iter().any(|envelope| {
        let known = table.headers(envelope);
        given.len() < known.len() && given.iter().all(|header| known.contains(header))
    }))
}

/// Returns the staged files with their datasets settled, which may take reading them again.
pub async fn settle(
    db: Db<'_>,
    staging: Staging,
    inputs: &mut [Input],
    options: &ImportOptions,
) -> Result<Staging> {
    if !staging.needs_datasets() {
        return Ok(staging);
    }
    let (mut edits, mut notices, mut has_changed) = (Vec::new(), Vec::new(), false);
    for (index, input) in inputs.iter_mut().enumerate() {
        if staging.files.get(index).is_none_or(|file| !file.needs_dataset) {
            continue;
        }
        match choose(db, &staging, index, input.default_dataset.as_deref()).await? {
            Choice::Own => {}
            Choice::Edit(dataset) => {
                has_changed |= dataset.is_some() && dataset != input.default_dataset;
                input.default_dataset = dataset;
                edits.push(index);
            }
            Choice::Prefixed(_) if input.mapping.id_prefix.is_some() => {}
            Choice::Prefixed(taken) => {
                let prefix = format!("{}-", input.default_dataset.as_deref().unwrap_or_default());
                notices.push((index, format!(
                    "ids such as `{taken:.60}` are taken by something else, so all get the prefix `{prefix}`: to change stored records with this file, name their dataset with --dataset"
                )));
                (input.mapping.id_prefix, has_changed) = (Some(prefix), true);
            }
        }
    }
    let mut staging = staging;
    if has_changed {
        let mut again = Staging::load(inputs.to_vec(), options).await?;
        // Settling the ids of catalogs may have added to these.
        for (file, earlier) in again.files.iter_mut().zip(staging.files) {
            if !file.needs_dataset {
                file.notices = earlier.notices;
            }
        }
        staging = again;
    }
    staging.check_repeats().await?;
    for (index, (file, input)) in staging.files.iter_mut().zip(inputs).enumerate() {
        file.destination = Destination {
            dataset: input.default_dataset.clone(),
            name: options
                .name
                .clone()
                .or_else(|| file.about.title.clone())
                .or_else(|| title(input)),
            is_edit: edits.contains(&index),
        };
        let own = notices.iter().filter(|(other, _)| *other == index);
        file.notices.extend(own.map(|(_, notice)| notice.clone()));
    }
    Ok(staging)
}

/// `Glass plates` for `glass_plates.csv`.
fn title(input: &Input) -> Option<String> {
    let name = input.stem()?;
    let separators: &[char] = if name.contains([' ', '_']) { &['_'] } else { &['-'] };
    let words = clean(&name.replace(separators, " "))?;
    let mut letters = words.chars();
    Some(letters.next()?.to_uppercase().chain(letters).collect())
}
