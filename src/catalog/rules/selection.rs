//! Works out how the stored members of rule-based collections differ from what the rules select.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    Lifecycle,
    tables::{entity, member},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QueryTrait, sea_query::ExprTrait,
};

use super::{matcher::Matcher, scan::rule_documents};
use crate::catalog::{
    Result,
    access::View,
    model::{Entity, Key, RULE, UNORDERED, find, with_term},
    store::{Compare, Db},
};

/// The records that must join or leave one collection for it to match its rule.
#[derive(Default)]
pub struct MemberChanges {
    pub joining: Vec<Arc<Entity>>,
    pub leaving: Vec<member::Model>,
}

/// The stored member rows of some records in rule-based collections, by collection and record.
pub struct Selected(HashMap<(Key, Key), member::Model>);

impl Selected {
    pub async fn load(db: Db<'_>, records: &[Arc<Entity>], holder: Option<Key>) -> Result<Self> {
        let of_holder = |holder| member::Column::HolderKey.unindexed_number().eq(holder);
        let rows = member::Entity::find()
            .filter(member::Column::EntityKey.among_keys(records.iter().map(|record| record.key)))
            .filter(member::Column::Position.eq(UNORDERED))
            .apply_if(holder.map(of_holder), QueryFilter::filter)
            .all(&db)
            .await?;
        Ok(Self(rows.into_iter().map(|row| ((row.holder_key, row.rank), row)).collect()))
    }

    /// `verdicts` has records, each with whether it belongs in the collection.
    pub fn moves(
        &mut self,
        collection: Key,
        verdicts: impl IntoIterator<Item = (Arc<Entity>, bool)>,
    ) -> MemberChanges {
        let mut moves = MemberChanges::default();
        for (record, matches) in verdicts {
            match (self.0.remove(&(collection, record.key)), matches) {
                (Some(row), false) => moves.leaving.push(row),
                (None, true) => moves.joining.push(record),
                _ => {}
            }
        }
        moves
    }
}

/// Each living collection that has a rule.
pub async fn load_rules(db: Db<'_>) -> Result<Vec<(Arc<Entity>, Matcher)>> {
    let ruled = with_term(db, RULE)
        .filter(entity::Column::Lifecycle.ne_const(Lifecycle::Tombstone))
        .order_by_asc(entity::Column::Key);
    let mut rules = Vec::new();
    for collection in find::load(db, ruled).await? {
        let matcher = collection.metadata.rule().map(Matcher::new).transpose()?;
        rules.extend(matcher.map(|matcher| (collection, matcher)));
    }
    Ok(rules)
}

/// For each rule-based collection, which of these records must join or leave it.
pub async fn member_changes(
    view: View<'_>,
    rules: &[(Arc<Entity>, Matcher)],
    records: &[Arc<Entity>],
) -> Result<Vec<(Arc<Entity>, MemberChanges)>> {
    let documents = rule_documents(view, records).await?;
    let mut present = Selected::load(view.db, records, None).await?;
    let moves = rules.iter().map(|(collection, rule)| {
        let verdicts = records.iter().zip(&documents).map(|(record, document)| {
            (record.clone(), record.is_active() && rule.matches(document))
        });
        (collection.clone(), present.moves(collection.key, verdicts))
    });
    Ok(moves.collect())
}
