//! Checks what follows from each entity alone: columns, terms, words, and the counts of records.

use std::{collections::BTreeSet, sync::Arc};

use fonds_entity::{
    Kind,
    tables::{entity, term},
};
use sea_orm::{
    ColumnTrait, EntityTrait, FromQueryResult, IdenStatic, Iterable, ModelTrait, QueryFilter,
    QueryResult, sea_query::Expr,
};

use super::Check;
use crate::catalog::{
    Error, Result,
    derived::{CountChanges, IndexUpdate, delete_from_index},
    model::{BATCH, Entity, FORMER_PID, Key, batch_after, delete_terms, terms_of},
    store::{Compare, DAMAGED, Sql},
};

impl Check<'_> {
    /// Returns how many there are.
    pub(super) async fn entities(&mut self) -> Result<u64> {
        let (mut after, mut total, mut counts) = (Key::MIN, 0, CountChanges::default());
        while after < Key::MAX {
            let mut batch = Vec::new();
            for row in self.db().rows(batch_after(after, entity::Entity::find())).await? {
                let (entity, stored) = read(&row)?;
                self.columns(&entity, stored).await?;
                counts.add(&entity, 1);
                batch.push(entity);
            }
            // The spans leave no key out, so that rows without an entity are found too.
            let last = batch.get(BATCH - 1).map_or(Key::MAX, |last| last.key);
            let span = (after + 1, last);
            self.terms(&batch, span).await?;
            self.words(&batch, span).await?;
            (after, total) = (last, total + batch.len() as u64);
        }
        self.counts(counts).await.map(|()| total)
    }

    async fn columns(&mut self, entity: &Entity, stored: entity::Model) -> Result<()> {
        let mut expected = entity.to_row(&self.today)?;
        // The day of an embargo that has ended stays until a write has logged what it revealed.
        if entity.kind() == Kind::Project && stored.hides_until == entity.embargo_end() {
            expected.hides_until.clone_from(&stored.hides_until);
        }
        // The other columns are derived from these two, so a different spelling of their JSON is no fault.
        (expected.metadata, expected.tombstone) =
            (stored.metadata.clone(), stored.tombstone.clone());
        if expected == stored {
            return Ok(());
        }
        let mut update = entity::Entity::update_many().filter(entity::Column::Key.eq(entity.key));
        for column in entity::Column::iter() {
            let (name, stored, expected) =
                (column.as_str(), stored.get(column), expected.get(column));
            if stored != expected {
                let difference = match column {
                    // A sort key has control characters, and tells a reader nothing.
                    entity::Column::SortName => format!("`{name}` is not the key of its name"),
                    _ => format!("`{name}` is {stored}, not {expected}"),
                };
                self.report_difference(entity.key, "column", difference).await?;
                update = update.col_expr(column, Expr::val(expected));
            }
        }
        self.repair(vec![entity.key], [update.into()]).await
    }

    async fn terms(&mut self, batch: &[Arc<Entity>], span: (Key, Key)) -> Result<()> {
        let stored = term::Entity::find()
            .filter(term::Column::EntityKey.between(span.0, span.1))
            .filter(term::Column::Field.ne(FORMER_PID));
        let stored: BTreeSet<(Key, String, String)> =
            self.db().tuples(stored).await?.into_iter().collect();
        let expected = BTreeSet::from_iter(batch.iter().flat_map(|entity| {
            terms_of(entity).into_iter().map(|(field, value)| (entity.key, field.to_owned(), value))
        }));
        let mut wrong = BTreeSet::new();
        for term @ (key, field, value) in stored.symmetric_difference(&expected) {
            let fault = if expected.contains(term) { "is missing" } else { "does not belong" };
            self.report_difference(*key, "term", format!("{field} `{value}` {fault}")).await?;
            wrong.insert(*key);
        }
        let rows = expected.into_iter().filter(|(key, ..)| wrong.contains(key));
        let rows = rows.map(|(entity_key, field, value)| term::Model { entity_key, field, value });
        let insertions = Sql::inserts(rows.collect(), None);
        let wrong = Vec::from_iter(wrong);
        self.repair(wrong.clone(), [delete_terms(wrong)].into_iter().chain(insertions)).await
    }

    async fn words(&mut self, batch: &[Arc<Entity>], span: (Key, Key)) -> Result<()> {
        let mut expected = IndexUpdate::of(batch);
        let strays = expected.extra_keys(self.db(), span).await?;
        for key in &strays {
            self.report_difference(*key, "search index", "it has words, and should have none")
                .await?;
        }
        let wrong = expected.keep_unstored(self.db()).await?;
        for key in &wrong {
            self.report_difference(*key, "search index", "its words are missing or out of date")
                .await?;
        }
        let (removal, insertion) = (
            delete_from_index(|key| key.among_keys(strays.clone())),
            expected.insertion(self.db()),
        );
        self.repair([strays, wrong].concat(), [removal].into_iter().chain(insertion)).await
    }

    async fn counts(&mut self, expected: CountChanges) -> Result<()> {
        let (mut wrong, mut corrections) = (Vec::new(), CountChanges::default());
        for (key, stored, expected) in expected.beside_stored(self.db()).await? {
            if stored != expected {
                self.report_difference(
                    key,
                    "count of records",
                    format!("it is {stored}, not {expected}"),
                )
                .await?;
                corrections.add_to(key, expected.saturating_sub(stored));
                wrong.push(key);
            }
        }
        self.repair(wrong, corrections.addition()).await
    }
}

fn read(row: &QueryResult) -> Result<(Arc<Entity>, entity::Model)> {
    let both = || Ok((Entity::from_row(row)?, entity::Model::from_query_result(row, "")?));
    both().map_err(|error: Error| {
        let id: String = row.try_get("", "id").unwrap_or_default();
        Error::Internal(format!("{DAMAGED} (the entity `{id}`: {})", error.full_text()))
    })
}
