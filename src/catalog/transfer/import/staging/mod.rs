//! Reads the files of an import into a scratch database. That frees the import from their order,
//! keeps its memory flat, and finds broken files before the catalog is locked.

mod overlap;
mod tables;

use std::{
    cell::Cell,
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::Kind;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use serde_json::Value;
use tables::{SCHEMA, item, listing};
use tokio::sync::mpsc;

use super::options::{ImportOptions, Progress};
use crate::{
    catalog::{
        Error, Result,
        model::BATCH,
        resources::Scratch,
        store::{Compare, Db, Pool, Sql, sql},
    },
    formats::{
        About, DataCatalog, Deletions, Entry, Envelope, Format, Input, Item, Links, MappingOptions,
        ReadError, Recognised, Remarks, ShownTable, TableFile, digest,
    },
};

const BATCH_BYTES: usize = 8 * 1024 * 1024;
const ROWS_PER_MESSAGE: usize = 200;
/// Memory goes by the number of values, so `[0,0,0…` counts for more than its bytes.
const BYTES_PER_VALUE: usize = 8;
const VALUES_PER_OBJECT: usize = 4;

pub struct StagedFile {
    pub label: String,
    pub format: &'static dyn Format,
    pub envelope: Envelope,
    pub table: Option<TableFile>,
    pub deletions: Option<Deletions>,
    pub is_empty: bool,
    pub notices: Vec<String>,
    /// Whether it is a table with rows for which nothing names a dataset.
    pub needs_dataset: bool,
    pub destination: Destination,
    pub about: About,
}

/// Where those rows go.
#[derive(Default)]
pub struct Destination {
    /// It is made, with this name, if it is not there.
    pub dataset: Option<String>,
    pub name: Option<String>,
    /// Whether the rows of stored records stay in the datasets that those are in.
    pub is_edit: bool,
}

pub struct StagedItem {
    pub item: Item,
    pub file: usize,
    pub format: &'static dyn Format,
    /// A hash of its content and, after a space, one of its place in its file.
    pub hash: String,
    /// Whether an equal entity came earlier in this import.
    pub is_repeat: bool,
}

impl StagedItem {
    /// Turns a pointer into its JSON into a place in its file.
    pub fn locate(&self, pointer: &str) -> String {
        self.format.locate(&self.item, pointer)
    }
}

/// A staged entity with what its format has read from it.
pub type MappedItem = (StagedItem, (Entry, Remarks));

pub struct Staging {
    database: Pool,
    pub files: Vec<StagedFile>,
    pub length: u64,
    batches: HashMap<Kind, Batches>,
    _folder: Scratch,
}

#[derive(Default)]
struct Batches {
    last: i64,
    items: usize,
    bytes: usize,
}

struct Row {
    kind: Kind,
    id: String,
    file: usize,
    hash: String,
    json: String,
    bytes: usize,
}

impl Staging {
    pub async fn load(mut inputs: Vec<Input>, options: &ImportOptions) -> Result<Self> {
        inputs.iter_mut().for_each(|input| input.dataset.clone_from(&options.dataset));
        let folder = Scratch::temporary()?;
        let database = Pool::scratch(&folder.path().join("staging.db"));
        Db::Pool(&database).execute(Sql::text(SCHEMA)).await?;
        let mut staging = Self {
            database,
            files: Vec::new(),
            length: 0,
            batches: HashMap::new(),
            _folder: folder,
        };

        let (sender, mut receiver) = mpsc::channel(2);
        let (format, has_name) = (options.format, options.name.is_some());
        let progress = options.progress.clone();
        let reader = tokio::task::spawn_blocking(move || {
            read_all(&inputs, format, has_name, &sender, &*progress)
        });
        while let Some(rows) = receiver.recv().await {
            staging.add(rows).await?;
            (options.progress)(Progress::Read(staging.length));
        }
        staging.files = reader.await.map_err(Error::internal)??;
        let tables = staging.files.iter().filter_map(|file| file.table.as_ref());
        (options.progress)(Progress::Tables(
            tables.map(|table| table.understanding.shown()).collect(),
        ));
        for file in &mut staging.files {
            file.needs_dataset &= options.dataset.is_none() && !options.placeholder_owners;
        }
        // Two files may have the same ids until those are settled.
        if !staging.has_derived_ids() && !staging.needs_datasets() {
            staging.check_repeats().await?;
        }
        Ok(staging)
    }

    pub fn has_derived_ids(&self) -> bool {
        self.files.iter().any(|file| DataCatalog::derived_id(&file.envelope).is_some())
    }

    pub fn needs_datasets(&self) -> bool {
        self.files.iter().any(|file| file.needs_dataset)
    }

    fn db(&self) -> Db<'_> {
        Db::Pool(&self.database)
    }

    async fn add(&mut self, rows: Vec<Row>) -> Result<()> {
        let models = rows.into_iter().map(|Row { kind, id, file, hash, json, bytes }| {
            let batches = self.batches.entry(kind).or_default();
            if batches.items >= BATCH || batches.bytes >= BATCH_BYTES {
                *batches = Batches { last: batches.last + 1, ..Batches::default() };
            }
            batches.items += 1;
            batches.bytes += bytes;
            self.length += 1;
            let (seq, file) = (self.length as i64, file as i64);
            item::Model { seq, kind, batch: batches.last, id, file, hash, json }
        });
        let models = models.collect();
        self.db().insert(models).await
    }

    /// The numbers of the batches that hold a kind.
    pub fn batches(&self, kind: Kind) -> std::ops::Range<i64> {
        0..self.batches.get(&kind).map_or(0, |batches| batches.last + 1)
    }

    pub async fn batch(&self, kind: Kind, number: i64) -> Result<Vec<MappedItem>> {
        self.items(Sql::all([item::Column::Kind.eq_const(kind), item::Column::Batch.eq(number)]))
            .await
    }

    /// Hands over the datasets of one file.
    pub async fn each_dataset(&self, file: usize, mut each: impl FnMut(&Entry)) -> Result<()> {
        for number in self.batches(Kind::Dataset) {
            let wanted = Sql::all([
                item::Column::Kind.eq_const(Kind::Dataset),
                item::Column::Batch.eq(number),
                item::Column::File.eq(file as i64),
            ]);
            self.items(wanted).await?.iter().for_each(|(_, (entry, _))| each(entry));
        }
        Ok(())
    }

    /// Parses and maps on another thread, so that the next batch is read while one is stored.
    async fn items(&self, condition: Sql) -> Result<Vec<MappedItem>> {
        let items = sql!(
            "SELECT json, file, hash, seq > (SELECT MIN(seq) FROM item o WHERE o.id = item.id AND o.hash = item.hash)
             FROM item WHERE {} ORDER BY seq",
            condition
        );
        let rows: Vec<(String, i64, String, bool)> = self.db().tuples(items).await?;
        let formats: Vec<_> =
            rows.iter().map(|(_, file, ..)| self.files[*file as usize].format).collect();
        let read = |((json, file, hash, is_repeat), format): (
            (String, i64, _, _),
            &'static dyn Format,
        )| {
            let item: Item = serde_json::from_str(&json)?;
            let read = format.read(item.kind, &item.id, &item.json);
            Ok((StagedItem { item, file: file as usize, format, hash, is_repeat }, read))
        };
        let all = move || rows.into_iter().zip(formats).map(read).collect();
        tokio::task::spawn_blocking(all).await.map_err(Error::internal)?
    }

    /// The file and the pointer of an entity, for a message.
    pub fn place(&self, staged: &StagedItem) -> String {
        let label = &self.files[staged.file].label;
        if staged.item.pointer.is_empty() {
            label.clone()
        } else {
            format!("{label} at {}", staged.item.pointer)
        }
    }

    pub async fn check_repeats(&self) -> Result<()> {
        let id = sql!("(SELECT id FROM item GROUP BY id HAVING MIN(hash) <> MAX(hash) LIMIT 1)");
        let differing = self
            .items(sql!(
                "seq IN (SELECT MIN(seq) FROM item WHERE id = {} GROUP BY hash LIMIT 2)",
                id
            ))
            .await?;
        let [(one, _), (other, _)] = &differing[..] else { return Ok(()) };
        let (first, second) = (self.place(one), self.place(other));
        let (Item { kind, id, .. }, difference) = (&one.item, difference(&one.item, &other.item));
        Err(Error::Conflict(format!(
            "{kind} `{id}` is in {first} and in {second} with {difference}: make them equal, or give one another id"
        )))
    }

    /// Notes that a dataset lists some records, none of which another may list.
    pub async fn add_listing(&self, dataset: &str, records: &[String]) -> Result<()> {
        let taken = listing::Entity::find().filter(listing::Column::Record.among_strings(records));
        if let Some(listing::Model { record, dataset: other }) = taken.one(&self.db()).await? {
            return Err(Error::Conflict(format!(
                "record `{record}` cannot be in both dataset `{other}` and dataset `{dataset}`: take it out of one"
            )));
        }
        self.db()
            .execute(sql!(
                "INSERT OR IGNORE INTO listing SELECT value, {} FROM json_each({})",
                dataset,
                Value::from(records).to_string()
            ))
            .await
            .map(drop)
    }

    pub async fn container_ids(&self) -> Result<Vec<String>> {
        let kinds = Kind::ALL.into_iter().filter(|kind| kind.is_container());
        let all = item::Entity::find().filter(item::Column::Kind.among_const(kinds));
        Ok(all.select_only().column(item::Column::Id).into_tuple().all(&self.db()).await?)
    }

    /// Those of the ids that occur in a file of this import.
    pub async fn staged_ids(&self, ids: Vec<&str>) -> Result<HashSet<String>> {
        let found = item::Entity::find()
            .filter(item::Column::Id.among_strings(ids))
            .select_only()
            .column(item::Column::Id);
        Ok(found.into_tuple().all(&self.db()).await?.into_iter().collect())
    }

    /// For each of the records that a dataset lists, that dataset.
    pub async fn listing_datasets(&self, records: Vec<&str>) -> Result<HashMap<String, String>> {
        let listed = listing::Entity::find().filter(listing::Column::Record.among_strings(records));
        let rows = listed.all(&self.db()).await?;
        Ok(rows.into_iter().map(|row| (row.record, row.dataset)).collect())
    }
}

fn difference(one: &Item, other: &Item) -> String {
    let keys = [one, other]
        .into_iter()
        .filter_map(|item| item.json.as_object())
        .flat_map(|object| object.keys());
    let shown = |item: &Item, key: &str| {
        item.json
            .get(key)
            .map_or("nothing".to_owned(), |value| format!("{:.60}", value.to_string()))
    };
    match keys.into_iter().find(|key| one.json.get(key) != other.json.get(key)) {
        _ if one.kind != other.kind => format!("different kinds ({} and {})", one.kind, other.kind),
        Some(key) => {
            format!("different values for `{key}` ({} and {})", shown(one, key), shown(other, key))
        }
        None if one.kind == Kind::Record && one.source == other.source => {
            "different datasets".to_owned()
        }
        None => format!("different places, in `{}` and in `{}`", one.source, other.source),
    }
}

fn read_all(
    inputs: &[Input],
    format: Option<&'static dyn Format>,
    has_name: bool,
    sender: &mpsc::Sender<Vec<Row>>,
    progress: &dyn Fn(Progress),
) -> Result<Vec<StagedFile>> {
    let mut files = Vec::new();
    let mut rows = Vec::new();
    let mut remembered =
        inputs.first().map(|first| first.mapping.remembered.clone()).unwrap_or_default();
    for (file, input) in inputs.iter().enumerate() {
        let mapping = MappingOptions { remembered: remembered.clone(), ..input.mapping.clone() };
        let input = &Input { mapping, ..input.clone() };
        let (is_empty, lacks_dataset) = (Cell::new(true), Cell::new(false));
        let mut emit = |item: Item| {
            is_empty.set(false);
            let has_dataset = item.implied.as_ref().is_some_and(|links| links.dataset.is_some());
            lacks_dataset.set(lacks_dataset.get() || !has_dataset);
            let weight = estimate_value_bytes(&item, input.max_entity_bytes)?;
            let place =
                digest(&serde_json::json!([item.kind, item.implied.as_ref().map(Links::ids)]));
            let hash = format!("{} {}", digest(&item.json), &place[..12]);
            let json = serde_json::to_string(&item).map_err(std::io::Error::from)?;
            let is_large = json.len() > BATCH_BYTES / ROWS_PER_MESSAGE;
            let bytes = json.len().max(weight);
            rows.push(Row { kind: item.kind, id: item.id, file, hash, json, bytes });
            if is_large || rows.len() == ROWS_PER_MESSAGE {
                sender.blocking_send(std::mem::take(&mut rows)).map_err(|_| ReadError::Stopped)?;
            }
            Ok(())
        };
        let read = input.recognise(format).and_then(|Recognised { format, outline, notices }| {
            let is_table = format.spreadsheet().is_some();
            let is_misnamed = has_name && !(is_table && input.dataset.is_none());
            let flag = input.id.as_ref().map(|_| "--id").or(is_misnamed.then_some("--name"));
            if let Some(flag) = flag.filter(|_| !format.takes_id()) {
                return Err(ReadError::Malformed(format!(
                    "this is {}, and {flag} is for a catalog: leave it out",
                    format.name()
                )));
            }
            let mut envelope = format.split(input, &outline, &mut emit)?;
            let deletions = Deletions::take(&mut envelope);
            let skipped = deletions.iter().flat_map(|own| own.notices.clone());
            let notices = notices.into_iter().chain(skipped).collect();
            Ok(StagedFile {
                label: input.label.clone(),
                format,
                table: TableFile::take(&mut envelope, &input.label),
                deletions,
                envelope,
                is_empty: is_empty.get(),
                notices,
                needs_dataset: is_table && lacks_dataset.get(),
                destination: Destination::default(),
                about: input.about(),
            })
        });
        if let Err(ReadError::UnknownColumns(_, columns)) = &read {
            progress(Progress::Tables(vec![ShownTable::refused(&input.label, columns)]));
        }
        files.push(read.map_err(|error| match error {
            ReadError::TooLarge(cause) => Error::LimitExceeded(cause).at(&input.label),
            error => Error::BadInput(error.to_string()).at(&input.label),
        })?);
        // The next table for this dataset is read as if it came in a later import.
        if let Some(table) = files.last().filter(|file: &&StagedFile| file.table.is_some())
            && let Some(dataset) = input.dataset.as_ref().or(input.default_dataset.as_ref())
        {
            Arc::make_mut(&mut remembered).insert(dataset.clone(), table.envelope.clone());
        }
    }
    if !rows.is_empty() {
        sender.blocking_send(rows).map_err(Error::internal)?;
    }
    Ok(files)
}

/// Estimates the memory of an entity from the number of its values, and refuses one above the limit.
fn estimate_value_bytes(item: &Item, limit: u64) -> Result<usize, ReadError> {
    fn count(value: &Value) -> usize {
        match value {
            Value::Array(items) => 1 + items.iter().map(count).sum::<usize>(),
            Value::Object(fields) => VALUES_PER_OBJECT + fields.values().map(count).sum::<usize>(),
            _ => 1,
        }
    }
    let bytes = count(&item.json) * BYTES_PER_VALUE;
    match bytes as u64 > limit {
        true => Err(ReadError::TooLarge(format!(
            "{} `{:.80}` has so many values that it counts for {bytes} bytes, and the most is {limit}: raise --max-entity-bytes to read it",
            item.kind, item.id
        ))),
        false => Ok(bytes),
    }
}
