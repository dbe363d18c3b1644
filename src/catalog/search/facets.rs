//! Counts what the entities of a list have. Filtering by a value gives as many as its count says.

use std::collections::HashSet;

use async_graphql::{Enum, InputType, SimpleObject};
use fonds_entity::values::Language;

use crate::catalog::{
    Entity, Facet, Key, Listing, Result, View, Viewer,
    rollup::Counted,
    store::{Sql, sql},
    terms::{KEYWORD, folded_key},
};

/// What the entities that a search has found are counted by. Each is a field of `SearchFilter`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Enum)]
pub enum FacetField {
    /// Their kind.
    Kind,
    /// The project that they are, or that owns them.
    Project,
    /// The types of data that they declare.
    TypeOfData,
    /// The licences that they declare.
    License,
    /// The access rights that hold for them today.
    AccessRights,
    /// Their keywords, in all languages.
    Keyword,
    /// The languages that they declare their data to be in.
    Language,
    /// The year of their `dateCreated`, or a project's `startDate`.
    Year,
}

/// The values of one field among all that a search has found.
#[derive(Clone, SimpleObject)]
#[graphql(name = "Facet")]
pub struct SearchFacet {
    /// What is counted.
    pub field: FacetField,
    /// The most frequent values first.
    pub values: Vec<FacetValue>,
}

/// One value of a facet.
#[derive(Clone, SimpleObject)]
pub struct FacetValue {
    /// As the filter takes it.
    pub value: String,
    /// For people: the name of a project, a licence or a language, or else the value.
    pub label: String,
    /// How many entities have it.
    pub count: i64,
}

/// Where the values of a field are.
enum Place {
    /// An expression about the entity `e`.
    Row(Sql),
    /// A field of the table `term`.
    Term(&'static str),
}

impl FacetField {
    pub const ALL: [Self; 8] = [
        Self::Kind,
        Self::Project,
        Self::TypeOfData,
        Self::License,
        Self::AccessRights,
        Self::Keyword,
        Self::Language,
        Self::Year,
    ];

    fn rolled_up(self) -> Option<Facet> {
        match self {
            Self::TypeOfData => Some(Facet::TypeOfData),
            Self::License => Some(Facet::License),
            Self::Language => Some(Facet::Language),
            _ => None,
        }
    }

    /// `rights` is the expression for those of `e`.
    fn place(self, rights: Sql) -> Place {
        match self {
            Self::Kind => Place::Row(sql!("e.kind || ''")),
            Self::Project => {
                Place::Row(sql!("(SELECT id FROM entity o WHERE o.key = e.project_key)"))
            }
            Self::AccessRights => Place::Row(rights),
            Self::Year => Place::Row(sql!("NULLIF(SUBSTR(e.date, 1, 4), '')")),
            _ => Place::Term(self.rolled_up().map_or(KEYWORD, Facet::code)),
        }
    }

    /// Whether the entity `e` has one of these values.
    pub(in crate::catalog) fn any_of(self, values: &[String], viewer: &Viewer) -> Sql {
        match self.place(viewer.rights_as_sql()) {
            Place::Row(value) => sql!("{} {}", value, Sql::among_strings(values)),
            Place::Term(field) => {
                let keys = values.iter().flat_map(|text| match self.rolled_up() {
                    Some(facet) => facet.keys_for(text),
                    None => vec![folded_key(text)],
                });
                sql!(
                    "EXISTS (SELECT 1 FROM term WHERE entity_key = e.key AND field = {} AND value {})",
                    field,
                    Sql::among_strings(keys)
                )
            }
        }
    }

    /// The value and the label for a key, as one of the entities with it spells them.
    fn spell(self, key: &str, sample: &Entity) -> Option<(String, Option<String>)> {
        fn find<'a, T: Counted>(values: &'a [T], key: &str) -> Option<&'a T> {
            values.iter().find(|value| value.key().as_deref() == Some(key))
        }
        let own = sample.metadata.contribution();
        Some(match self {
            Self::Kind => (sample.kind().to_value().to_string(), Some(sample.kind().to_string())),
            Self::Project => (key.to_owned(), Some(sample.name().into_owned())),
            Self::TypeOfData => (find(own.type_of_data, key)?.clone(), None),
            Self::License => {
                let license = find(own.licenses, key)?;
                (license.identity()?.to_owned(), license.label.clone())
            }
            Self::AccessRights => {
                let rights: fonds_entity::values::AccessRights =
                    serde_json::from_value(key.into()).ok()?;
                let value = rights.to_value().to_string();
                (value.clone(), Some(value.to_lowercase().replace('_', " ")))
            }
            Self::Keyword => {
                let mut keywords =
                    sample.metadata.keywords().iter().flat_map(|keyword| keyword.all());
                (keywords.find(|keyword| folded_key(&keyword.value) == key)?.value.clone(), None)
            }
            Self::Language => {
                let language: &Language = find(own.languages, key)?;
                (language.names()?.pick([]).to_owned(), None)
            }
            Self::Year => (key.to_owned(), None),
        })
    }
}

impl View<'_> {
    /// For a list without a parent.
    pub async fn facets(
        self,
        listing: &Listing,
        fields: &[FacetField],
        first: usize,
    ) -> Result<Vec<SearchFacet>> {
        let mut facets: Vec<_> =
            fields.iter().map(|&field| SearchFacet { field, values: Vec::new() }).collect();
        if facets.is_empty() {
            return Ok(facets);
        }
        let count = |(field, number): (&FacetField, i64)| {
            let sample =
                Sql::text(if *field == FacetField::Project { "e.project_key" } else { "e.key" });
            let values = match field.place(sql!("e.rights")) {
                Place::Row(value) => {
                    sql!("SELECT {} AS value, {} AS sample FROM hit e", value, sample)
                }
                Place::Term(field) => sql!(
                    "SELECT t.value, e.key AS sample FROM hit e {} term t ON t.entity_key = e.key AND t.field = {}",
                    Sql::then_join(),
                    field
                ),
            };
            sql!(
                "SELECT CAST({} AS BIGINT), g.* FROM (SELECT value, COUNT(*), MIN(sample) FROM ({}) v
                   WHERE value IS NOT NULL GROUP BY value ORDER BY 2 DESC, 1 LIMIT {}) g",
                number,
                values,
                first as i64
            )
        };
        let rights = match fields.contains(&FacetField::AccessRights) {
            true => self.viewer.rights_as_sql(),
            false => sql!("NULL"),
        };
        let counts = sql!(
            "WITH hit AS MATERIALIZED (SELECT e.key, e.kind, e.project_key, e.date, {} AS rights {}) {}",
            rights,
            listing.source(self).await?,
            Sql::join(" UNION ALL ", fields.iter().zip(0..).map(count))
        );
        let mut rows: Vec<(i64, String, i64, Key)> = self.db.in_lane().tuples(counts).await?;
        rows.sort_by(|a, b| (b.2, &a.1).cmp(&(a.2, &b.1)));
        let samples = self.db.by_keys(rows.iter().map(|row| row.3).collect::<HashSet<_>>()).await?;
        for (number, key, count, sample) in rows {
            if let Some(facet) = facets.get_mut(number as usize) {
                let spelt = samples.get(&sample).and_then(|sample| facet.field.spell(&key, sample));
                let (value, label) = spelt.unwrap_or((key, None));
                facet.values.push(FacetValue {
                    label: label.unwrap_or_else(|| value.clone()),
                    value,
                    count,
                });
            }
        }
        Ok(facets)
    }
}
