//! Checks what follows from each entity alone: columns, terms, words, and the counts of records.

use std::{collections::BTreeSet, sync::Arc};

use fonds_entity::{
    Kind,
    tables::{entity, term},
};
use sea_orm::{FromQueryResult, IdenStatic, Iterable, ModelTrait, QueryResult};

use super::Check;
use crate::catalog::{
    Error, Result,
    derived::{CountChanges, IndexUpdate, delete_from_index},
    model::{BATCH, Entity, FORMER_PID, Key, batch_after, delete_terms, terms_of},
    store::{DAMAGED, Sql, sql},
};

impl Check<'_> {
    /// Returns how many there are.
    pub(super) async fn entities(&mut self) -> Result<u64> {
        let (mut after, mut total, mut counts) = (Key::MIN, 0, CountChanges::default());
        while after < Key::MAX {
            let mut batch = Vec::new();
            for row in self.db().rows(batch_after(after, sql!("TRUE"))).await? {
                let (entity, stored) = read(&row)?;
                self.columns(&entity, stored).await?;
                counts.add(&entity, 1);
                batch.push(entity);
            }
            // The spans leave no key out, so that rows without an entity are found too.
            let last = batch.get(BATCH - 1).map_or(Key::MAX, |last| last.key);
            let span = sql!("BETWEEN {} AND {}", after + 1, last);
            self.terms(&batch, span.clone()).await?;
            self.words(&batch, span).await?;
            (after, total) = (last, total + batch.len() as u64);
        }
        self.counts(counts).await.map(|()| total)
    }

    async fn columns(&mut self, entity: &Entity, stored: entity::Model) -> Result<()> {
        let mut due = entity.to_row(&self.today)?;
        // The day of an embargo that has ended stays until a write has logged what it revealed.
        if entity.kind() == Kind::Project && stored.hides_until == entity.embargo_end() {
            due.hides_until.clone_from(&stored.hides_until);
        }
        // These are what the rest follows from, however their JSON is spelled.
        (due.metadata, due.tombstone) = (stored.metadata.clone(), stored.tombstone.clone());
        if due == stored {
            return Ok(());
        }
        let mut settings = Vec::new();
        for column in entity::Column::iter() {
            let (name, stored, due) = (column.as_str(), stored.get(column), due.get(column));
            if stored != due {
                self.found(entity.key, "column", format!("`{name}` is {stored}, not {due}"))
                    .await?;
                settings.push(sql!("{} = {}", Sql::text(name), due));
            }
        }
        let settings = Sql::join(", ", settings);
        let update = sql!("UPDATE entity SET {} WHERE key = {}", settings, entity.key);
        self.mend(vec![entity.key], [update]).await
    }

    async fn terms(&mut self, batch: &[Arc<Entity>], span: Sql) -> Result<()> {
        let stored = sql!(
            "SELECT entity_key, field, value FROM term WHERE entity_key {} AND field <> {}",
            span,
            FORMER_PID
        );
        let stored: BTreeSet<(Key, String, String)> =
            self.db().tuples(stored).await?.into_iter().collect();
        let due = BTreeSet::from_iter(batch.iter().flat_map(|entity| {
            terms_of(entity).into_iter().map(|(field, value)| (entity.key, field.to_owned(), value))
        }));
        let mut wrong = BTreeSet::new();
        for term @ (key, field, value) in stored.symmetric_difference(&due) {
            let fault = if due.contains(term) { "is missing" } else { "does not belong" };
            self.found(*key, "term", format!("{field} `{value}` {fault}")).await?;
            wrong.insert(*key);
        }
        let rows = due.into_iter().filter(|(key, ..)| wrong.contains(key));
        let rows = rows.map(|(entity_key, field, value)| term::Model { entity_key, field, value });
        let insertions = Sql::inserts(rows.collect(), Sql::default());
        let wrong = Vec::from_iter(wrong);
        self.mend(wrong.clone(), [delete_terms(wrong)].into_iter().chain(insertions)).await
    }

    async fn words(&mut self, batch: &[Arc<Entity>], span: Sql) -> Result<()> {
        let mut due = IndexUpdate::of(batch);
        let strays = due.strays(self.db(), span).await?;
        for key in &strays {
            self.found(*key, "search index", "it has words, and should have none").await?;
        }
        let wrong = due.keep_unstored(self.db()).await?;
        for key in &wrong {
            self.found(*key, "search index", "its words are missing or out of date").await?;
        }
        let (removal, insertion) =
            (delete_from_index(Sql::among_keys(strays.clone())), due.insertion(self.db()));
        self.mend([strays, wrong].concat(), [removal].into_iter().chain(insertion)).await
    }

    async fn counts(&mut self, due: CountChanges) -> Result<()> {
        let (mut wrong, mut corrections) = (Vec::new(), CountChanges::default());
        for (key, stored, due) in due.beside_stored(self.db()).await? {
            if stored != due {
                self.found(key, "count of records", format!("it is {stored}, not {due}")).await?;
                corrections.add_to(key, due.saturating_sub(stored));
                wrong.push(key);
            }
        }
        self.mend(wrong, corrections.addition()).await
    }
}

fn read(row: &QueryResult) -> Result<(Arc<Entity>, entity::Model)> {
    let both = || Ok((Entity::from_row(row)?, entity::Model::from_query_result(row, "")?));
    both().map_err(|error: Error| {
        let id: String = row.try_get("", "id").unwrap_or_default();
        Error::Internal(format!("{DAMAGED} (the entity `{id}`: {})", error.full_text()))
    })
}
