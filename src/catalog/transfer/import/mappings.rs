//! What reading a table needs of the catalog: the mapping that its dataset remembers, and the
//! persons and organizations that its names stand for.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::tables::source;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{
    Import,
    staging::{MappedItem, Staging},
};
use crate::{
    catalog::{
        Error, Result, access::Role, model::find, read::resolve_identifiers, reader::Reader,
    },
    formats::{Format, Input, Spreadsheet},
};

/// Loads those of all the caller's datasets, since only a table's cells may tell which of them it is for.
pub async fn load(reader: &Reader, inputs: &mut [Input]) -> Result<()> {
    if inputs.iter().all(|input| input.has_extension(&["json", "jsonl"])) {
        return Ok(());
    }
    let sources = source::Entity::find().filter(source::Column::Format.eq(Spreadsheet::Csv.name()));
    let (viewer, db) = (reader.viewer().await?, reader.catalog.store.db());
    let mut sources = sources.all(&db).await?;
    if !reader.caller.has(Role::Admin) {
        let datasets =
            find::by_ids(db, &Vec::from_iter(sources.iter().map(|source| &source.id))).await?;
        sources.retain(|source| {
            datasets
                .get(&source.id)
                .is_some_and(|dataset| viewer.sees(dataset) && viewer.is_own(dataset))
        });
    }
    let mut remembered = HashMap::new();
    for source in sources {
        remembered.insert(source.id, serde_json::from_str(&source.envelope)?);
    }
    let remembered = Arc::new(remembered);
    inputs.iter_mut().for_each(|input| input.mapping.remembered = remembered.clone());
    Ok(())
}

/// Refuses a mapping that no file has a use for.
pub fn check(inputs: &[Input], staging: &Staging) -> Result<()> {
    let is_given = inputs.iter().any(|input| input.mapping.is_given());
    match is_given && staging.files.iter().all(|file| file.table.is_none()) {
        false => Ok(()),
        true => Err(Error::BadInput(
            "--map, --map-file, --remap and --id-prefix are for tables with a header row, and no file is one: leave them out".to_owned(),
        )),
    }
}

impl Import<'_> {
    /// Links the names in a batch of rows to the agents whose ORCIDs or ids they come with.
    pub(super) async fn link_names(&self, batch: &mut [MappedItem]) -> Result<()> {
        let mut named = Vec::new();
        for mapped in batch {
            if let Some(table) = &self.file(&mapped.0).table {
                let agents = table.agents_in(&mapped.0.item.json);
                named.extend((!agents.is_empty()).then_some((agents, table, mapped)));
            }
        }
        let mut wanted = Vec::from_iter(named.iter().flat_map(|(agents, ..)| agents));
        if wanted.is_empty() {
            return Ok(());
        }
        wanted.sort_unstable();
        wanted.dedup();
        let found = resolve_identifiers(self.write.view(), &wanted).await?;
        let agents = found.into_iter().filter(|(_, entity)| entity.kind().is_agent());
        let known = agents.map(|(given, agent)| (given, agent.id.clone())).collect();
        for (_, table, (staged, read)) in named {
            table.link(&mut staged.item.json, &known);
            *read = staged.format.read(staged.item.kind, &staged.item.id, &staged.item.json);
        }
        Ok(())
    }
}
