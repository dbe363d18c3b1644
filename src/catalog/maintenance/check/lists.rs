//! Checks the members that rules select, and the indexes in all other lists.

use fonds_entity::{
    Kind, record,
    tables::{entity, member},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, ExprTrait},
};

use super::Check;
use crate::catalog::{
    Result,
    model::{Entity, Key, UNORDERED, batch_after, find},
    rules::{MemberChanges, load_rules, member_changes},
    store::{Compare, Subquery, all_of, sql},
    write::{members_of, numbering},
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
            && let batch = find::load(self.db(), batch_after(after, record::Entity::find())).await?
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
        let is_selected = all_of([
            entity::Column::Kind.eq_const(Kind::Record),
            member::Column::Rank.into_expr().eq(entity::Column::Key.into_expr()),
            member::Column::Position.eq(UNORDERED),
        ]);
        let leaving =
            members_of(collection.key).filter(is_selected.false_or_null()).all(&self.db()).await?;
        self.moves(collection, MemberChanges { joining: Vec::new(), leaving }).await
    }

    async fn moves(&mut self, collection: &Entity, moves: MemberChanges) -> Result<()> {
        for record in &moves.joining {
            self.report_difference(collection.key, RULE, format!("{record} is missing")).await?;
        }
        for row in &moves.leaving {
            let detail = format!("the member `{}` does not belong", row.id);
            self.report_difference(collection.key, RULE, detail).await?;
        }
        match self.repairing() {
            Some(write) => write.change_rule_members(collection, moves).await,
            None => Ok(()),
        }
    }

    pub(super) async fn indexes(&mut self) -> Result<()> {
        let members = member::Entity::find()
            .filter(member::Column::HolderKey.into_expr().eq(entity::Column::Key.into_expr()));
        let holds = entity::Entity::find()
            .filter(entity::Column::Kind.among_const([
                Kind::UmbrellaProject,
                Kind::Project,
                Kind::Collection,
            ]))
            .filter(members.exists());
        let mut after = Key::MIN;
        while let holders = find::load(self.db(), batch_after(after, holds.clone())).await?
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
        for (key, id, stored, expected) in
            self.db().tuples::<(Key, String, i64, i64)>(misplaced).await?
        {
            self.report_difference(
                holder,
                "index",
                format!("the member `{id}` is at {stored}, not {expected}"),
            )
            .await?;
            let update = member::Entity::update_many()
                .col_expr(member::Column::Position, Expr::val(expected));
            updates.push(update.filter(member::Column::Key.eq(key)).into());
        }
        self.repair(Vec::from_iter((!updates.is_empty()).then_some(holder)), updates).await
    }
}
