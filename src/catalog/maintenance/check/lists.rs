//! Checks the members that rules select, and the indexes in all other lists.

use fonds_entity::tables::member;

use super::Check;
use crate::catalog::{
    Result,
    model::{Entity, Key, UNORDERED, batch_after, find},
    rules::{MemberChanges, load_rules, member_changes},
    store::sql,
    write::numbering,
};

const RULE: &str = "rule";

impl Check<'_> {
    pub(super) async fn rules(&mut self) -> Result<()> {
        let rules = load_rules(self.db()).await?;
        for (collection, _) in &rules {
            self.unselected(collection).await?;
        }
        let mut after = Key::MIN;
        while !rules.is_empty()
            && let batch =
                find::select(self.db(), batch_after(after, sql!("e.kind = 'record'"))).await?
            && let Some(last) = batch.last()
        {
            after = last.key;
            for (collection, moves) in member_changes(self.view(), &rules, &batch).await? {
                self.moves(&collection, moves).await?;
            }
        }
        Ok(())
    }

    /// Members that no rule can have put there, and that the write path would therefore overlook.
    async fn unselected(&mut self, collection: &Entity) -> Result<()> {
        let others = sql!(
            "SELECT m.* FROM member m LEFT JOIN entity e ON e.key = m.entity_key
             WHERE m.holder_key = {} AND (e.key IS NULL OR e.kind <> 'record' OR m.rank <> e.key OR m.position <> {})",
            collection.key,
            UNORDERED
        );
        let leaving: Vec<member::Model> = self.db().models(others).await?;
        self.moves(collection, MemberChanges { joining: Vec::new(), leaving }).await
    }

    async fn moves(&mut self, collection: &Entity, moves: MemberChanges) -> Result<()> {
        for record in &moves.joining {
            self.found(collection.key, RULE, format!("{record} is missing")).await?;
        }
        for row in &moves.leaving {
            let detail = format!("the member `{}` does not belong", row.id);
            self.found(collection.key, RULE, detail).await?;
        }
        match self.repairing() {
            Some(write) => write.change_rule_members(collection, moves).await,
            None => Ok(()),
        }
    }

    pub(super) async fn indexes(&mut self) -> Result<()> {
        let holds = sql!(
            "e.kind IN ('umbrellaProject', 'project', 'collection') AND EXISTS (SELECT 1 FROM member WHERE holder_key = e.key)"
        );
        let mut after = Key::MIN;
        while let holders = find::select(self.db(), batch_after(after, holds.clone())).await?
            && let Some(last) = holders.last()
        {
            after = last.key;
            for holder in holders.iter().filter(|holder| holder.metadata.rule().is_none()) {
                self.indexes_in(holder.key).await?;
            }
        }
        Ok(())
    }

    async fn indexes_in(&mut self, holder: Key) -> Result<()> {
        let misplaced = sql!(
            "SELECT member.key, member.id, member.position, n.place FROM ({}) n
             JOIN member ON member.key = n.key WHERE member.position <> n.place ORDER BY n.place",
            numbering(holder, i64::MIN, 0)
        );
        let mut updates = Vec::new();
        for (key, id, stored, due) in self.db().tuples::<(Key, String, i64, i64)>(misplaced).await?
        {
            self.found(holder, "index", format!("the member `{id}` is at {stored}, not {due}"))
                .await?;
            updates.push(sql!("UPDATE member SET position = {} WHERE key = {}", due, key));
        }
        self.mend(Vec::from_iter((!updates.is_empty()).then_some(holder)), updates).await
    }
}
