//! Keeps the members of rule-based collections in step with their rules and with the records.

use std::sync::Arc;

use fonds_entity::tables::{entity, member};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QuerySelect,
    sea_query::{Expr, ExprTrait},
};

use super::{
    positions::{list_length, members_of, renumber},
    transaction::Write,
};
use crate::catalog::{
    Error, Result,
    model::{BATCH, Entity, UNORDERED, keys_by_ids},
    rules::{Matcher, MemberChanges, Rules, Selected, load_rules, member_changes, scan_records},
    store::{Compare, all_of},
};

impl Write {
    async fn rules(&mut self) -> Result<Rules> {
        if let Some(rules) = &self.rules {
            return Ok(rules.clone());
        }
        // The shared cache must get nothing that this write has changed, since it may be rolled back.
        let version =
            (!self.changes_structure && self.snapshot.is_on()).then(|| self.snapshot.structure());
        if let Some(rules) = version.and_then(|version| self.catalog.rules.get(version)) {
            return Ok(rules);
        }
        let rules = Arc::new(load_rules(self.db()).await?);
        self.rules = Some(rules.clone());
        version.into_iter().for_each(|version| self.catalog.rules.insert(version, rules.clone()));
        Ok(rules)
    }

    /// Adds records that have been written to the collections whose rules they meet, and removes
    /// them from the others.
    pub(super) async fn apply_rules_to(&mut self, records: &[Arc<Entity>]) -> Result<()> {
        if records.is_empty() || self.rules().await?.is_empty() {
            return Ok(());
        }
        let rules = self.rules().await?;
        let changes = member_changes(self.published_records(), &rules, records).await?;
        self.pause_rollups();
        for (collection, moves) in changes {
            self.change_rule_members(&collection, moves).await?;
        }
        self.resume_rollups().await
    }

    /// Sets a collection's members after its rule has been added, changed or removed.
    pub(super) async fn apply_rule(&mut self, collection: &Entity, had_rule: bool) -> Result<()> {
        let Some(rule) = collection.metadata.rule() else {
            // An index would count the hidden records that have met the rule.
            self.delete_rows_where(
                collection,
                self.viewer.readable(entity::Entity).false_or_null(),
            )
            .await?;
            member::Entity::update_many()
                .col_expr(member::Column::Position, Expr::val(0_i64))
                .filter(member::Column::HolderKey.eq(collection.key))
                .exec(&self.db())
                .await?;
            return renumber(self.db(), collection.key, i64::MIN).await;
        };
        let rule = Matcher::new(rule).map_err(|error| error.at(collection))?;
        if !had_rule {
            let may_replace =
                self.lists.are_replaced && self.lists.mutable.contains(&collection.key);
            if !may_replace && list_length(self.db(), collection).await? > 0 {
                return Err(Error::Conflict(format!(
                    "{collection} has members, which a rule would replace: remove them first"
                )));
            }
            self.delete_rows_where(collection, all_of(None)).await?;
        }
        if !rule.projects.is_empty() {
            let in_scope = entity::Column::ProjectKey.among(keys_by_ids(&rule.projects));
            self.delete_rows_where(collection, in_scope.not()).await?;
        }
        let mut after = 0;
        while let verdicts = scan_records(self.published_records(), &rule, after).await?
            && let Some((last, _)) = verdicts.last()
        {
            after = last.key;
            let records: Vec<_> = verdicts.iter().map(|(record, _)| record.clone()).collect();
            let mut present = Selected::load(self.db(), &records, Some(collection.key)).await?;
            self.change_rule_members(collection, present.moves(collection.key, verdicts)).await?;
        }
        Ok(())
    }

    async fn delete_rows_where(&mut self, collection: &Entity, condition: Expr) -> Result<()> {
        let batch = members_of(collection.key).filter(condition).limit(BATCH as u64);
        while let leaving = batch.clone().all(&self.db()).await?
            && !leaving.is_empty()
        {
            self.delete_rows(collection, leaving).await?;
        }
        Ok(())
    }

    pub async fn change_rule_members(
        &mut self,
        collection: &Entity,
        moves: MemberChanges,
    ) -> Result<()> {
        // The record's key as its rank keeps the order the same, whichever came first.
        let placed = |record: Arc<Entity>| ((record.key, UNORDERED), self.joining(record));
        let joining = moves.joining.into_iter().map(placed).collect();
        self.delete_rows(collection, moves.leaving).await?;
        self.insert_rows(collection, joining).await
    }
}
