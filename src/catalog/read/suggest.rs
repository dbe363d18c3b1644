//! Names for a text that is still being typed. Nothing is counted or ranked, so each statement stops
//! as soon as it has enough.

use std::sync::Arc;

use fonds_entity::Kind;

use crate::catalog::{
    Result,
    access::View,
    derived::{SearchText, with_entities},
    model::{Entity, Key, sort_name},
    store::{Sql, sql},
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Suggestions {
    pub text: String,
    pub kinds: Vec<Kind>,
    pub count: usize,
}

/// First those whose names start with the text, and then those with its words anywhere in a name.
pub async fn suggest(view: View<'_>, wanted: &Suggestions) -> Result<Vec<Arc<Entity>>> {
    let Some(text) = SearchText::parse(&wanted.text)? else { return Ok(Vec::new()) };
    let kinds = Vec::from_iter(Kind::ALL.into_iter().filter(|kind| wanted.kinds.contains(kind)));
    let (start, count) = (sort_name(&wanted.text), wanted.count as i64);
    if kinds.is_empty() || start.is_empty() {
        return Ok(Vec::new());
    }
    // No letter of a sort key is as high as this one.
    let end = format!("{start}\u{100}");
    let by_start = kinds.iter().map(|kind| sql!(
        "SELECT * FROM (SELECT e.sort_name, e.key FROM entity e
           WHERE e.kind = {} AND e.sort_name >= {} AND e.sort_name < {} AND {} ORDER BY e.sort_name, e.key LIMIT {}) k",
        *kind, start.as_str(), end.as_str(), view.viewer.condition("e"), count
    ));
    let mut found: Vec<(String, Key)> = view.db.tuples(Sql::join(" UNION ALL ", by_start)).await?;
    found.sort();

    if found.len() < wanted.count
        && let Some(matches) = text.in_names()
    {
        // With the limit in view, PostgreSQL would read the table of words from its start.
        let matches = Sql::dialects(matches.clone(), sql!("{} OFFSET 0", matches));
        let by_words = sql!(
            "SELECT e.sort_name, e.key FROM {} WHERE e.kind || '' {} AND {} LIMIT {}",
            with_entities(matches),
            Sql::among_strings(kinds.iter().map(|kind| kind.code())),
            view.viewer.condition("e"),
            count
        );
        let mut more: Vec<(String, Key)> = view.db.tuples(by_words).await?;
        more.retain(|one| !found.contains(one));
        more.sort();
        found.extend(more);
    }
    let keys = Vec::from_iter(found.into_iter().take(wanted.count).map(|(_, key)| key));
    let mut entities = view.by_keys(keys.clone()).await?;
    Ok(keys.iter().filter_map(|key| entities.remove(key)).collect())
}
