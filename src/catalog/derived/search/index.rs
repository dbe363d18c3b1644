//! Writes the search index, in the transaction that writes the entity.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    sync::Arc,
};

use fonds_entity::{
    Lifecycle,
    metadata::{Passage, Prominence},
    tables::search::{postgres, sqlite},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};

use super::{passages, spellings::spellings, words::words};
use crate::catalog::{
    Result,
    model::{Entity, Key},
    store::{Compare, Db, Sql, Subquery, sql},
};

// What a `tsvector` holds. SQLite is held to the same, so that both find the same.
const MAX_POSITION: usize = 16_380;
const MAX_REPEATS: usize = 250;
const MAX_BYTES: usize = 900_000;

/// Keeps a phrase from running over a gap. No search can hold it.
const GAP: &str = "_";
/// Comes before a second copy of each word in an agent's name. With that, the agents that a search
/// names are found without a look at any other entity.
pub const AGENT_MARK: &str = "_";

const MANY_REMOVED: usize = 100;

/// What a batch of entities changes in the index.
#[derive(Default)]
pub struct IndexUpdate {
    /// Whether any of its entities is no record.
    has_other_kinds: bool,
    stale: Vec<Key>,
    fresh: Vec<(Key, Document)>,
}

/// The words in order, with none for a gap.
struct Document(Vec<(Prominence, Option<String>)>);

fn passages(entity: &Entity) -> Vec<Passage<'_>> {
    if entity.lifecycle == Lifecycle::Tombstone {
        return Vec::new();
    }
    let mut all = passages::passages(entity);
    all.extend(passages::other_spellings(entity, &all));
    all
}

impl IndexUpdate {
    /// Indexes entities as if they were new.
    pub fn of(entities: &[Arc<Entity>]) -> Self {
        let mut indexing = Self::default();
        entities.iter().for_each(|entity| indexing.add(None, entity));
        indexing
    }

    pub fn add(&mut self, before: Option<&Entity>, after: &Entity) {
        let passages = passages(after);
        self.has_other_kinds |= after.kind() != fonds_entity::Kind::Record;
        if before.is_none_or(|before| self::passages(before) != passages) {
            self.stale.extend(before.map(|before| before.key).filter(|_| passages.is_empty()));
            self.fresh.extend(
                (!passages.is_empty())
                    .then(|| (after.key, Document::of(&passages, after.kind().is_agent()))),
            );
        }
    }

    pub fn removal(&self) -> Option<Sql> {
        let removal = || delete_from_index(|key| key.among_keys(self.stale.iter().copied()));
        if self.stale.len() < MANY_REMOVED || self.has_other_kinds {
            return (!self.stale.is_empty()).then(removal);
        }
        // Wiping the words off the disk is for erasures, and would take a third of a large undo's time. History keeps
        // those of a withdrawn record anyway.
        let wipe = |is_on: i64| {
            sql!("INSERT INTO search (search, rank) VALUES ('secure-delete', {})", is_on)
        };
        Some(Sql::dialects(Sql::join("; ", [wipe(0), removal(), wipe(1)]), removal()))
    }

    pub fn insertion(&self, db: Db<'_>) -> Option<Sql> {
        if self.fresh.is_empty() {
            return None;
        }
        let rows = self.rows(db);
        Some(Sql::dialects(
            sql!(
                "REPLACE INTO search (rowid, names, keywords, descriptions) SELECT key, value ->> 0, value ->> 1, value ->> 2 FROM {}",
                rows.clone()
            ),
            sql!(
                "INSERT INTO search SELECT key, CAST(value AS tsvector) FROM {} ON CONFLICT (key) DO UPDATE SET words = excluded.words",
                rows
            ),
        ))
    }

    /// A table `p` of keys and documents.
    fn rows(&self, db: Db<'_>) -> Sql {
        let spell = if db.is_postgres() { Document::for_postgres } else { Document::for_sqlite };
        Sql::table_of_pairs(self.fresh.iter().map(|(key, words)| (*key, spell(words))).collect())
    }

    /// The keys that the index has and this has not, within a range.
    pub async fn extra_keys(&self, db: Db<'_>, (first, last): (Key, Key)) -> Result<Vec<Key>> {
        let own = BTreeSet::from_iter(self.fresh.iter().map(|(key, _)| *key));
        let stored = Sql::dialects(
            sqlite::Entity::find()
                .only(sqlite::Column::Rowid)
                .filter(sqlite::Column::Rowid.between(first, last))
                .into(),
            postgres::Entity::find()
                .only(postgres::Column::Key)
                .filter(postgres::Column::Key.between(first, last))
                .into(),
        );
        Ok(db.tuples(stored).await?.into_iter().filter(|key| !own.contains(key)).collect())
    }

    /// Leaves out the documents that the index has just so, and returns the keys of the others.
    pub async fn keep_unstored(&mut self, db: Db<'_>) -> Result<Vec<Key>> {
        let is_same = Sql::dialects(
            sql!("(names, keywords, descriptions) = (p.value ->> 0, p.value ->> 1, p.value ->> 2)"),
            sql!("words = CAST(p.value AS tsvector)"),
        );
        let unstored = sql!(
            "SELECT p.key FROM {} WHERE NOT COALESCE((SELECT {} FROM search s WHERE s.{} = p.key), FALSE)",
            self.rows(db),
            is_same,
            key_column()
        );
        let unstored: Vec<Key> = db.tuples(unstored).await?;
        self.fresh.retain(|(key, _)| unstored.contains(key));
        Ok(unstored)
    }
}

fn key_column() -> Sql {
    Sql::dialects(sql!("rowid"), sql!("key"))
}

/// Removes the words of the entities whose keys meet a condition.
pub fn delete_from_index(keys: impl Fn(Expr) -> Expr) -> Sql {
    Sql::dialects(
        sqlite::Entity::delete_many().filter(keys(sqlite::Column::Rowid.into_expr())).into(),
        postgres::Entity::delete_many().filter(keys(postgres::Column::Key.into_expr())).into(),
    )
}

/// The words of each passage, and after them all that only the index has.
fn phrases(passages: &[Passage<'_>], is_agent: bool) -> Vec<(Prominence, Vec<String>)> {
    let (mut all, mut others) = (Vec::new(), BTreeSet::new());
    for Passage { prominence, text, .. } in passages {
        let words = words(text);
        let spelt = spellings(text, &words).into_iter().map(|(word, _)| vec![word]);
        let phrase = Vec::from_iter(words.into_iter().map(|word| word.text));
        if is_agent && *prominence == Prominence::Name {
            let marked = |phrase: Vec<String>| {
                Vec::from_iter(phrase.iter().map(|word| format!("{AGENT_MARK}{word}")))
            };
            let names = spelt.clone().chain([phrase.clone()]);
            others.extend(names.map(|phrase| (Prominence::Description, marked(phrase))));
        }
        others.extend(spelt.map(|phrase| (*prominence, phrase)));
        all.push((*prominence, phrase));
    }
    all.extend(others);
    all
}

impl Document {
    /// Past the limits, a word is still found, but not as part of a phrase.
    fn of(passages: &[Passage<'_>], is_agent: bool) -> Self {
        let (mut all, mut repeats, mut bytes) = (Vec::new(), HashMap::<String, usize>::new(), 0);
        for (prominence, phrase) in phrases(passages, is_agent) {
            for word in phrase {
                let (length, is_late) = (word.len(), all.len() >= MAX_POSITION);
                let seen = repeats.entry(word.clone()).or_default();
                *seen += 1;
                if is_late && *seen > 1 {
                    continue;
                }
                bytes += if *seen == 1 { length + 10 } else { 2 };
                if bytes > MAX_BYTES {
                    return Self(all);
                }
                all.extend(is_late.then_some((prominence, None)));
                all.push((prominence, (*seen <= MAX_REPEATS).then_some(word)));
            }
            all.push((prominence, None));
        }
        Self(all)
    }

    /// The three columns, as a JSON array.
    fn for_sqlite(&self) -> String {
        let column = |wanted| {
            let own = self.0.iter().filter(|(prominence, _)| *prominence == wanted);
            let words: Vec<_> = own.map(|(_, word)| word.as_deref().unwrap_or(GAP)).collect();
            words.strip_suffix(&[GAP]).unwrap_or(&words).join(" ")
        };
        serde_json::json!(
            [Prominence::Name, Prominence::Keyword, Prominence::Description].map(column)
        )
        .to_string()
    }

    fn for_postgres(&self) -> String {
        let mut places: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for ((prominence, word), position) in self.0.iter().zip(1..) {
            let weight = match prominence {
                Prominence::Name => "A",
                Prominence::Keyword => "B",
                Prominence::Description => "",
            };
            if let Some(word) = word {
                let position = usize::min(position, MAX_POSITION + 2);
                places.entry(word).or_default().push(format!("{position}{weight}"));
            }
        }
        let lexemes = places.iter().map(|(word, places)| format!("'{word}':{}", places.join(",")));
        lexemes.collect::<Vec<_>>().join(" ")
    }
}
