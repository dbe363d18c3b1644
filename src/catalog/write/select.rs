//! Keeps the members of rule-based collections in step with their rules and with the records.

use std::sync::Arc;

use super::{Write, places::UNORDERED};
use crate::catalog::{
    Entity, Error, Result,
    hierarchy::BATCH,
    rules::{Matcher, Moves, Selected},
    store::{Sql, sql},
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
            self.catalog.cache.rules().clone().filter(|(then, _)| Some(*then) == structure)
        {
            return Ok(rules);
        }
        let rules = Arc::new(self.db().rules().await?);
        self.rules = Some(rules.clone());
        *self.catalog.cache.rules() = structure.map(|structure| (structure, rules.clone()));
        Ok(rules)
    }

    /// After records have been written.
    pub(super) async fn reselect(&mut self, records: &[Arc<Entity>]) -> Result<()> {
        if records.is_empty() || self.rules().await?.is_empty() {
            return Ok(());
        }
        let rules = self.rules().await?;
        for (collection, moves) in self.published_records().moves(&rules, records).await? {
            self.make_moves(&collection, moves).await?;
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
            let mut present = Selected::load(self.db(), &records, Some(collection.key)).await?;
            self.make_moves(collection, present.moves(collection.key, verdicts)).await?;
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

    pub async fn make_moves(&mut self, collection: &Entity, moves: Moves) -> Result<()> {
        // The record's key as its rank keeps the order the same, whichever came first.
        let placed = |record: Arc<Entity>| ((record.key, UNORDERED), self.joining(record));
        let joining = moves.joining.into_iter().map(placed).collect();
        self.take_rows(collection, moves.leaving).await?;
        self.put_rows(collection, joining).await
    }
}
