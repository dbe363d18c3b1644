//! What a search needs of each hit, to decide whether it is seen, to rank it, and to count its facets.
//! That is a twelfth of the entity, so the cache holds the hits of a large search.

use std::{collections::HashSet, sync::Arc};

use fonds_entity::{Kind, Lifecycle, metadata::ReferenceKind, values::AccessRights};
use sea_orm::ActiveEnum;
use serde::Deserialize;

use super::{
    access_columns::{AccessColumns, HasAccessColumns},
    dates::{EARLIEST, LATEST},
    entity::Key,
    facets::Facet,
    places::PLACE,
    terms::{IDENTIFIER_TYPE, KEYWORD, RIGHTS_STATEMENT},
};
use crate::catalog::{
    Result,
    store::{Db, Sql, sql},
};

/// Stands for all kinds of references to an agent.
pub const AGENT: &str = "agent";
/// The key of its year, or those of its first and its last year with a space between.
pub const YEARS: &str = "years";

/// A row's entry in the cache, and the header of its allocation.
const BYTES_PER_ENTRY: usize = 64;

pub struct HitRow {
    pub key: Key,
    pub kind: Kind,
    pub lifecycle: Lifecycle,
    pub owner_key: Option<Key>,
    pub project_key: Option<Key>,
    is_private: bool,
    /// Empty within a project.
    created_by: Box<str>,
    /// Those that it declares.
    pub access_rights: Option<AccessRights>,
    /// Of the sort key of its name.
    pub name_length: u16,
    /// Each once. Rows that are loaded together share them.
    pub terms: Box<[Arc<FacetTerm>]>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct FacetTerm {
    pub field: &'static str,
    pub value: Box<str>,
}

impl FacetTerm {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of::<[usize; 2]>() + self.value.len()
    }
}

impl HitRow {
    /// With its share of its terms.
    pub fn bytes(&self) -> usize {
        let share =
            |term: &Arc<FacetTerm>| size_of_val(term) + term.bytes() / Arc::strong_count(term);
        BYTES_PER_ENTRY + size_of::<Self>() + self.terms.iter().map(share).sum::<usize>()
    }
}

impl HasAccessColumns for HitRow {
    fn access_columns(&self) -> AccessColumns<'_> {
        let Self { key, owner_key, project_key, lifecycle, is_private, .. } = *self;
        AccessColumns {
            key,
            owner_key,
            project_key,
            lifecycle,
            is_private,
            created_by: &self.created_by,
        }
    }
}

#[derive(Deserialize)]
struct EntityColumns {
    key: Vec<Key>,
    kind: Vec<Kind>,
    lifecycle: Vec<String>,
    owner_key: Vec<Option<Key>>,
    project_key: Vec<Option<Key>>,
    private: Vec<u8>,
    creator: Vec<Box<str>>,
    access_rights: Vec<Option<AccessRights>>,
    name_length: Vec<u16>,
    year: Vec<String>,
}

#[derive(Deserialize)]
struct TermColumns {
    entity_key: Vec<Key>,
    field: Vec<String>,
    value: Vec<String>,
}

/// The fields of the table `term` that are read, each with its name in a row.
fn counted_fields() -> Vec<(&'static str, &'static str)> {
    let facets = [Facet::TypeOfData, Facet::License, Facet::Language].map(Facet::code);
    let own = facets.into_iter().chain([
        KEYWORD,
        PLACE,
        RIGHTS_STATEMENT,
        IDENTIFIER_TYPE,
        EARLIEST,
        LATEST,
    ]);
    let references = ReferenceKind::ALL.map(|kind| (kind.code(), AGENT));
    own.map(|field| (field, field)).chain(references).collect()
}

/// In no order, and without the keys that no entity has. The read rule is not applied.
pub async fn load_hit_rows(db: Db<'_>, keys: Vec<Key>) -> Result<Vec<Arc<HitRow>>> {
    if keys.is_empty() {
        return Ok(Vec::new());
    }
    let (among, fields) = (Sql::among_keys(keys), counted_fields());
    let entities = sql!(
        "SELECT key, kind, lifecycle, owner_key, project_key, CASE WHEN is_private THEN 1 ELSE 0 END AS private,
           CASE WHEN project_key IS NULL THEN created_by ELSE '' END AS creator, access_rights,
           LENGTH(sort_name) AS name_length, SUBSTR(date, 1, 4) AS year FROM entity WHERE key {}",
        among.clone()
    );
    let terms = sql!(
        "SELECT entity_key, field, value FROM term WHERE entity_key {} AND field || '' {}",
        among,
        Sql::among_strings(fields.iter().map(|(stored, _)| stored))
    );
    let (entities, terms): (EntityColumns, TermColumns) =
        db.columns([(EntityColumns::NAMES, entities), (TermColumns::NAMES, terms)]).await?;

    let named =
        |stored: String| fields.iter().find(|(own, _)| *own == stored).map(|(_, name)| *name);
    let all = terms.entity_key.into_iter().zip(terms.field).zip(terms.value);
    let mut terms =
        Vec::from_iter(all.filter_map(|((key, field), value)| Some((key, named(field)?, value))));
    terms.sort_unstable();
    terms.dedup();
    entities.into_rows(&terms)
}

impl TermColumns {
    const NAMES: &[&str] = &["entity_key", "field", "value"];
}

impl EntityColumns {
    const NAMES: &[&str] = &[
        "key",
        "kind",
        "lifecycle",
        "owner_key",
        "project_key",
        "private",
        "creator",
        "access_rights",
        "name_length",
        "year",
    ];

    /// `terms` must be sorted.
    fn into_rows(self, terms: &[(Key, &'static str, String)]) -> Result<Vec<Arc<HitRow>>> {
        let mut shared = HashSet::<Arc<FacetTerm>>::new();
        let mut share = |(field, value): (&'static str, &str)| {
            let term = FacetTerm { field, value: value.into() };
            shared.get(&term).cloned().unwrap_or_else(|| {
                let term = Arc::new(term);
                shared.insert(term.clone());
                term
            })
        };
        let mut rows = Vec::with_capacity(self.key.len());
        for (index, (key, created_by)) in self.key.into_iter().zip(self.creator).enumerate() {
            let own = terms[terms.partition_point(|term| term.0 < key)..]
                .iter()
                .take_while(|term| term.0 == key);
            let own = own.map(|(_, field, value)| (*field, value.as_str()));
            // A day's key ends with its month and its day.
            let year_of =
                |end| own.clone().find(|(field, _)| *field == end)?.1.rsplitn(3, '-').nth(2);
            let years = match year_of(EARLIEST).zip(year_of(LATEST)) {
                Some((first, last)) => format!("{first} {last}"),
                None => self.year[index].clone(),
            };
            let years = (!self.year[index].is_empty()).then_some((YEARS, years.as_str()));
            let counted = own.filter(|(field, _)| ![EARLIEST, LATEST].contains(field)).chain(years);
            rows.push(Arc::new(HitRow {
                key,
                kind: self.kind[index],
                lifecycle: Lifecycle::try_from_value(&self.lifecycle[index])?,
                owner_key: self.owner_key[index],
                project_key: self.project_key[index],
                is_private: self.private[index] != 0,
                created_by,
                access_rights: self.access_rights[index],
                name_length: self.name_length[index],
                terms: counted.map(&mut share).collect(),
            }));
        }
        Ok(rows)
    }
}
