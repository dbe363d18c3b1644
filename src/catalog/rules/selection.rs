//! Works out how the stored members of rule-based collections differ from what the rules select.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::tables::member;

use super::{matcher::Matcher, scan::rule_documents};
use crate::catalog::{
    Result,
    access::View,
    model::{Entity, Key, RULE, UNORDERED, find},
    store::{Db, Sql, sql},
};

/// What brings one collection into step with its rule.
#[derive(Default)]
pub struct MemberChanges {
    pub joining: Vec<Arc<Entity>>,
    pub leaving: Vec<member::Model>,
}

/// The places that rules have given to some records, by collection and record.
pub struct Selected(HashMap<(Key, Key), member::Model>);

impl Selected {
    pub async fn load(db: Db<'_>, records: &[Arc<Entity>], holder: Option<Key>) -> Result<Self> {
        let rows = sql!(
            "SELECT * FROM member WHERE entity_key {} AND position = {} AND {}",
            Sql::among_keys(records.iter().map(|record| record.key)),
            UNORDERED,
            Sql::all(holder.map(|holder| sql!("holder_key + 0 = {}", holder)))
        );
        let rows: Vec<member::Model> = db.models(rows).await?;
        Ok(Self(rows.into_iter().map(|row| ((row.holder_key, row.rank), row)).collect()))
    }

    /// Each verdict is a record, and whether it belongs in the collection.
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
    let ruled = sql!(
        "SELECT e.* FROM term t {} entity e ON e.key = t.entity_key WHERE t.field = {} AND e.lifecycle <> 'tombstone' ORDER BY e.key",
        Sql::then_join(),
        RULE
    );
    let mut rules = Vec::new();
    for collection in find::select(db, ruled).await? {
        let matcher = collection.metadata.rule().map(Matcher::new).transpose()?;
        rules.extend(matcher.map(|matcher| (collection, matcher)));
    }
    Ok(rules)
}

/// For each of some collections, as far as some records are concerned.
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
