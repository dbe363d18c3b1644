//! Keeps the members of rule-based collections in step with their rules and with the records.

use std::{
    collections::HashMap,
    sync::{Arc, MutexGuard, PoisonError},
};

use fonds_entity::{tables::member, values::MemberDetails};

use super::{Joining, Write, places::UNORDERED};
use crate::catalog::{
    Entity, Error, Key, Result,
    hierarchy::BATCH,
    rules::Matcher,
    store::{Sql, sql},
    terms::RULE,
};

pub type Rules = Arc<Vec<(Arc<Entity>, Matcher)>>;

impl Write {
    async fn rules(&mut self) -> Result<Rules> {
        if let Some(rules) = &self.rules {
            return Ok(rules.clone());
        }
        let structure =
            (!self.restructures && self.catalog.cache.is_on()).then_some(self.found.structure);
        if let Some((_, rules)) =
            self.remembered_rules().clone().filter(|(then, _)| Some(*then) == structure)
        {
            return Ok(rules);
        }
        let ruled = sql!(
            "SELECT e.* FROM term t {} entity e ON e.key = t.entity_key WHERE t.field = {} AND e.lifecycle <> 'tombstone' ORDER BY e.key",
            Sql::then_join(),
            RULE
        );
        let mut rules = Vec::new();
        for collection in self.db().entities(ruled).await? {
            let matcher = collection.metadata.rule().map(Matcher::new).transpose()?;
            rules.extend(matcher.map(|matcher| (collection, matcher)));
        }
        let rules = self.rules.insert(Arc::new(rules)).clone();
        *self.remembered_rules() = structure.map(|structure| (structure, rules.clone()));
        Ok(rules)
    }

    fn remembered_rules(&self) -> MutexGuard<'_, Option<(i64, Rules)>> {
        self.catalog.cache.rules.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// After records have been written.
    pub(super) async fn reselect(&mut self, records: &[Arc<Entity>]) -> Result<()> {
        if records.is_empty() || self.rules().await?.is_empty() {
            return Ok(());
        }
        let documents = self.published_records().documents(records).await?;
        let mut present = self.selected(records, None).await?;
        for (collection, rule) in self.rules().await?.iter() {
            let verdicts = records.iter().zip(&documents);
            let verdicts = verdicts.map(|(record, document)| {
                (record.clone(), record.is_active() && rule.matches(document))
            });
            self.select(collection, verdicts.collect(), &mut present).await?;
        }
        Ok(())
    }

    /// After a collection has been given a rule, or another, or none.
    pub(super) async fn apply_rule(&mut self, collection: &Entity, had_rule: bool) -> Result<()> {
        let Some(rule) = collection.metadata.rule() else {
            // An index would count the hidden records that have met the rule.
            self.take_all_rows(
                collection,
                sql!("NOT COALESCE({}, FALSE)", self.viewer.readable("e")),
            )
            .await?;
            let keep = sql!("UPDATE member SET position = 0 WHERE holder_key = {}", collection.key);
            self.db().execute(keep).await?;
            return self.close_gaps(collection.key, i64::MIN).await;
        };
        let rule = Matcher::new(rule).map_err(|error| error.at(collection))?;
        if !had_rule {
            let may_replace = self.replaces_lists && self.was_open.contains(&collection.key);
            if !may_replace && self.length(collection).await? > 0 {
                return Err(Error::Conflict(format!(
                    "{collection} has members, which a rule would replace: remove them first"
                )));
            }
            self.take_all_rows(collection, sql!("TRUE")).await?;
        }
        if !rule.projects.is_empty() {
            let scope = Sql::among_strings(&rule.projects);
            self.take_all_rows(
                collection,
                sql!("e.project_key NOT IN (SELECT key FROM entity WHERE id {})", scope),
            )
            .await?;
        }
        let mut after = 0;
        while let verdicts = self.published_records().scan(&rule, after).await?
            && let Some((last, _)) = verdicts.last()
        {
            after = last.key;
            let records: Vec<_> = verdicts.iter().map(|(record, _)| record.clone()).collect();
            let mut present = self.selected(&records, Some(collection.key)).await?;
            self.select(collection, verdicts, &mut present).await?;
        }
        Ok(())
    }

    async fn take_all_rows(&mut self, collection: &Entity, condition: Sql) -> Result<()> {
        let batch = sql!("{} LIMIT {}", condition, BATCH as i64);
        while let leaving = self.members_where(collection, batch.clone()).await?
            && !leaving.is_empty()
        {
            self.take_rows(collection, leaving).await?;
        }
        Ok(())
    }

    /// The places that rules have given to some records, by collection and record.
    async fn selected(
        &self,
        records: &[Arc<Entity>],
        holder: Option<Key>,
    ) -> Result<HashMap<(Key, Key), member::Model>> {
        let rows = sql!(
            "SELECT * FROM member WHERE entity_key {} AND position = {} AND {}",
            Sql::among_keys(records.iter().map(|record| record.key)),
            UNORDERED,
            Sql::all(holder.map(|holder| sql!("holder_key + 0 = {}", holder)))
        );
        let rows: Vec<member::Model> = self.db().models(rows).await?;
        Ok(rows.into_iter().map(|row| ((row.holder_key, row.rank), row)).collect())
    }

    async fn select(
        &mut self,
        collection: &Entity,
        verdicts: Vec<(Arc<Entity>, bool)>,
        present: &mut HashMap<(Key, Key), member::Model>,
    ) -> Result<()> {
        let (mut joining, mut leaving) = (Vec::new(), Vec::new());
        for (record, matches) in verdicts {
            match (present.remove(&(collection.key, record.key)), matches) {
                (Some(row), false) => leaving.push(row),
                // The record's key as its rank keeps the order the same, whichever came first.
                (None, true) => {
                    let details =
                        MemberDetails { date_added: Some(self.now), ..Default::default() };
                    joining.push(((record.key, UNORDERED), Joining::of(record, details)));
                }
                _ => {}
            }
        }
        self.take_rows(collection, leaving).await?;
        self.put_rows(collection, joining).await
    }
}
