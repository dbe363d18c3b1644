//! Counts what the entities of a list have. Filtering by a value gives as many as its count says.

use std::{collections::HashSet, sync::Arc};

use fonds_entity::{
    metadata::ReferenceKind,
    tables::{entity, term},
    values::Language,
};
use sea_orm::QueryFilter;

use super::{
    condition::Condition,
    containment::{collections_of_hits, is_in_collections},
    listing::Listing,
    years::{YearSpan, count_years, in_any_year, years_of_hits},
};
use crate::catalog::{
    Result,
    access::View,
    changes::Scope,
    model::{
        Counted, Entity, Facet, IDENTIFIER_TYPE, KEYWORD, Key, PLACE, RIGHTS_STATEMENT,
        WHOLE_PLACE, among_reference_kinds, find, folded_key, keys_by_ids, name_parts, own_terms,
        place_names, statement_key,
    },
    store::{Alias, Compare, Sql, Subquery, sql},
};

/// What the entities that a search has found are counted by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FacetField {
    Kind,
    Project,
    TypeOfData,
    License,
    AccessRights,
    Keyword,
    Language,
    Year,
    Place,
    RightsStatement,
    IdentifierType,
    Dataset,
    Collection,
    Agent,
}

/// The values of one field among all that a search has found.
#[derive(Clone)]
pub struct SearchFacet {
    /// What is counted.
    pub field: FacetField,
    /// The most frequent values first.
    pub values: Vec<FacetValue>,
    /// For the facet of years: all that the entities cover, however many values are given.
    pub spans: Vec<YearSpan>,
}

impl SearchFacet {
    fn bytes(&self) -> usize {
        let texts = self.values.iter().map(|one| one.value.len() + one.label.len());
        size_of_val(&self.values[..]) + size_of_val(&self.spans[..]) + texts.sum::<usize>()
    }
}

/// One value of a facet.
#[derive(Clone)]
pub struct FacetValue {
    /// As the filter takes it.
    pub value: String,
    /// For people: the name of an entity, a licence or a language, or else the value.
    pub label: String,
    /// How many entities have it.
    pub count: i64,
}

/// Where the values of a field are.
enum Storage {
    Kind,
    Project,
    /// The entity's row, and those of its owners.
    Rights,
    /// A field of the table `term`.
    Term(&'static str),
    /// The column `date`, and the terms for the ends of a dating.
    Dates,
    /// The column `owner_key` of a record.
    Owner,
    /// The table `member`, at any depth.
    Members,
    /// The terms that refer to agents.
    References,
}

impl FacetField {
    pub const ALL: [Self; 14] = [
        Self::Kind,
        Self::Project,
        Self::TypeOfData,
        Self::License,
        Self::AccessRights,
        Self::Keyword,
        Self::Language,
        Self::Year,
        Self::Place,
        Self::RightsStatement,
        Self::IdentifierType,
        Self::Dataset,
        Self::Collection,
        Self::Agent,
    ];

    fn rolled_up(self) -> Option<Facet> {
        match self {
            Self::TypeOfData => Some(Facet::TypeOfData),
            Self::License => Some(Facet::License),
            Self::Language => Some(Facet::Language),
            _ => None,
        }
    }

    fn storage(self) -> Storage {
        match self {
            Self::Kind => Storage::Kind,
            Self::Project => Storage::Project,
            Self::AccessRights => Storage::Rights,
            Self::Year => Storage::Dates,
            Self::Dataset => Storage::Owner,
            Self::Collection => Storage::Members,
            Self::Agent => Storage::References,
            Self::Place => Storage::Term(PLACE),
            Self::RightsStatement => Storage::Term(RIGHTS_STATEMENT),
            Self::IdentifierType => Storage::Term(IDENTIFIER_TYPE),
            _ => Storage::Term(self.rolled_up().map_or(KEYWORD, Facet::code)),
        }
    }

    /// Whether the entity `e` has one of these values.
    pub(in crate::catalog) fn any_of(self, values: &[String], view: View<'_>) -> Sql {
        let is_given = |value: Sql| sql!("{} {}", value, Sql::among_strings(values));
        match self.storage() {
            Storage::Owner => {
                sql!(
                    "(e.kind || '' = 'record' AND e.owner_key IN ({}))",
                    Sql::from(keys_by_ids(values))
                )
            }
            Storage::Members => is_in_collections(view, values),
            Storage::References => sql!(
                "e.key IN (SELECT entity_key FROM term WHERE field {} AND value {})",
                among_reference_kinds(),
                Sql::among_strings(values)
            ),
            Storage::Dates => in_any_year(values),
            Storage::Kind => is_given(sql!("e.kind || ''")),
            Storage::Project => {
                is_given(sql!("(SELECT id FROM entity o WHERE o.key = e.project_key)"))
            }
            Storage::Rights => is_given(view.viewer.rights_as_sql()),
            Storage::Term(field) => {
                let has = |field: &str, keys: Vec<String>| {
                    let terms = own_terms("e".column(entity::Column::Key), field);
                    Sql::from(terms.filter(term::Column::Value.among_strings(keys)).exists())
                };
                let key = if self == Self::RightsStatement { statement_key } else { folded_key };
                let folded = || Vec::from_iter(values.iter().map(|text| key(text)));
                if self == Self::Place {
                    return sql!("({} OR {})", has(field, folded()), has(WHOLE_PLACE, folded()));
                }
                let Some(facet) = self.rolled_up() else { return has(field, folded()) };
                let ways = facet.filtered().map(|facet| {
                    has(facet.code(), values.iter().flat_map(|text| facet.keys_for(text)).collect())
                });
                sql!("({})", Sql::join(" OR ", ways))
            }
        }
    }

    /// Selects each `value` in the tables `hit` and `hit_term`, a number `n` of hits that have it, and a
    /// `sample` that names it. Hits are grouped before anything is looked up for them.
    fn values_of_hits(self, view: View<'_>) -> Sql {
        let join = Sql::then_join;
        let owners = |groups: Sql| {
            sql!(
                "SELECT o.id AS value, g.n, o.key AS sample FROM ({}) g {} entity o ON o.key = g.key",
                groups,
                join()
            )
        };
        let one_each = |values: Sql| sql!("SELECT value, 1 AS n, sample FROM ({}) one", values);
        match self.storage() {
            Storage::Kind => one_each(sql!("SELECT kind AS value, key AS sample FROM hit")),
            Storage::Project => {
                owners(sql!("SELECT project_key AS key, COUNT(*) AS n FROM hit GROUP BY project_key"))
            }
            Storage::Owner => owners(sql!(
                "SELECT owner_key AS key, COUNT(*) AS n FROM hit WHERE kind = 'record' GROUP BY owner_key"
            )),
            // An embargo of its own has a day of its own.
            Storage::Rights => sql!(
                "SELECT {} AS value, g.n, e.key AS sample FROM (SELECT MIN(key) AS key, COUNT(*) AS n FROM hit
                   GROUP BY project_key, owner_key, access_rights, CASE WHEN access_rights = 'embargoed' THEN key END) g
                 {} entity e ON e.key = g.key",
                view.viewer.rights_as_sql(),
                join()
            ),
            Storage::Dates => one_each(years_of_hits()),
            Storage::Members => one_each(collections_of_hits(view)),
            Storage::References => sql!(
                "SELECT r.value, r.n, a.key AS sample FROM (
                   SELECT value, COUNT(*) AS n FROM (SELECT DISTINCT key, value FROM hit_term WHERE field {}) d GROUP BY value) r
                 {} entity a ON a.id = r.value WHERE a.kind || '' IN ('person', 'organization') AND {}",
                among_reference_kinds(),
                join(),
                view.viewer.condition("a")
            ),
            Storage::Term(field) => {
                one_each(sql!("SELECT value, key AS sample FROM hit_term WHERE field = {}", field))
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
            Self::Kind => (constant_case(sample.kind().code()), Some(sample.kind().to_string())),
            Self::Project | Self::Dataset | Self::Collection | Self::Agent => {
                (key.to_owned(), Some(sample.name().into_owned()))
            }
            Self::TypeOfData => (find(own.type_of_data, key)?.clone(), None),
            Self::License => {
                let license = find(own.licenses, key)?;
                (license.identity()?.to_owned(), license.label.clone())
            }
            Self::AccessRights => {
                let value = constant_case(key);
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
            Self::Place => {
                let mut parts = place_names(&sample.metadata).flat_map(|name| name_parts(name));
                (parts.find(|part| folded_key(part) == key)?.to_owned(), None)
            }
            Self::RightsStatement => {
                let statement = sample.metadata.rights_statement()?;
                let links = sample.metadata.withheld_links();
                let label = statement.text.clone().filter(|text| !links.contains(text.trim()));
                (statement.identity()?.to_owned(), label)
            }
            Self::IdentifierType => {
                let mut names = sample.metadata.local_identifiers().filter_map(|(name, _)| name);
                (names.find(|name| folded_key(name) == key)?.to_owned(), None)
            }
        })
    }
}

/// `metadataOnly` as `METADATA_ONLY`, which is how a filter takes it.
fn constant_case(code: &str) -> String {
    let mut name = String::new();
    for letter in code.chars() {
        name.extend(letter.is_ascii_uppercase().then_some('_'));
        name.push(letter.to_ascii_uppercase());
    }
    name
}

/// The lists in which to count some facets so that none is narrowed by its own filter. Then a count
/// tells what choosing that value too would add.
pub fn without_own_filters(
    listing: &Listing,
    fields: &[FacetField],
) -> Vec<(Listing, Vec<FacetField>)> {
    let mut groups: Vec<(Listing, Vec<FacetField>)> = Vec::new();
    for &field in fields {
        let mut wider = listing.clone();
        wider.conditions.retain(|condition| match condition {
            Condition::AnyOf(own, _) => *own != field,
            Condition::Dated { .. } => field != FacetField::Year,
            _ => true,
        });
        match groups.iter_mut().find(|(known, _)| *known == wider) {
            Some((_, fields)) => fields.push(field),
            None => groups.push((wider, vec![field])),
        }
    }
    groups
}

/// Unless the list is a simple one, this reads its keys, which then take the place of its query.
/// SQLite copies that query for each facet, and refuses a statement with 1,000 tables. PostgreSQL
/// guesses its length far too high, and would read the terms of all entities for a few hits.
async fn source_of_hits(view: View<'_>, listing: &Listing) -> Result<Sql> {
    let is_simple = match &listing.conditions[..] {
        [Condition::AnyOf(FacetField::Collection, _)] | [_, _, ..] => false,
        _ => listing.search.is_none(),
    };
    if is_simple {
        return listing.source(view).await;
    }
    let keys = Sql::table_of(&listing.keys(view).await?);
    Ok(sql!("FROM {} {} entity e ON e.key = p.value", keys, Sql::then_join()))
}

/// For a list without a parent.
pub async fn count_facets(
    view: View<'_>,
    listing: &Listing,
    fields: &[FacetField],
    first: usize,
) -> Result<Vec<SearchFacet>> {
    let question = (listing, fields, first);
    if let Some(facets) = view.viewer.recall::<Vec<SearchFacet>>(question) {
        return Ok(Vec::clone(&facets));
    }
    let facets = read_facets(view, listing, fields, first).await?;
    if listing.is_whole() {
        let bytes = facets.iter().map(SearchFacet::bytes).sum();
        view.viewer.remember(question, Scope::All, &Arc::new(facets.clone()), bytes);
    }
    Ok(facets)
}

async fn read_facets(
    view: View<'_>,
    listing: &Listing,
    fields: &[FacetField],
    first: usize,
) -> Result<Vec<SearchFacet>> {
    let mut facets: Vec<_> = fields
        .iter()
        .map(|&field| SearchFacet { field, values: Vec::new(), spans: Vec::new() })
        .collect();
    if facets.is_empty() {
        return Ok(facets);
    }
    let count = |(field, number): (&FacetField, i64)| {
        sql!(
            "SELECT CAST({} AS BIGINT), g.* FROM (SELECT value, CAST(SUM(n) AS BIGINT), MIN(sample) FROM ({}) v
               WHERE value IS NOT NULL GROUP BY value ORDER BY 2 DESC, 1 LIMIT {}) g",
            number,
            field.values_of_hits(view),
            if *field == FacetField::Year { i64::MAX } else { first as i64 }
        )
    };
    // One pass over each hit's terms is quicker than a look-up for each field.
    let term_fields = fields.iter().flat_map(|field| match field.storage() {
        Storage::Term(field) => vec![field],
        Storage::References => ReferenceKind::ALL.map(ReferenceKind::code).to_vec(),
        _ => Vec::new(),
    });
    let term_fields = Vec::from_iter(term_fields);
    let counts = sql!(
        "WITH hit AS MATERIALIZED (SELECT e.key, e.kind, e.project_key, e.owner_key, e.date, e.access_rights {}),
           hit_term AS MATERIALIZED (SELECT e.key, t.field, t.value FROM hit e {} term t ON t.entity_key = e.key WHERE t.field {} {}) {}",
        source_of_hits(view, listing).await?,
        Sql::then_join(),
        Sql::text(if term_fields.len() > 1 { "|| ''" } else { "" }),
        Sql::among_strings(term_fields),
        Sql::join(" UNION ALL ", fields.iter().zip(0..).map(count))
    );
    let mut rows: Vec<(i64, String, i64, Key)> = view.db.in_lane().tuples(counts).await?;
    for (facet, number) in facets.iter_mut().zip(0..) {
        if facet.field == FacetField::Year {
            let own = rows.extract_if(.., |row| row.0 == number);
            facet.spans = own.filter_map(|row| YearSpan::read(&row.1, row.2)).collect();
            facet.values = count_years(&facet.spans, first);
        }
    }
    rows.sort_by(|a, b| (b.2, &a.1).cmp(&(a.2, &b.1)));
    let samples =
        find::by_keys(view.db, rows.iter().map(|row| row.3).collect::<HashSet<_>>()).await?;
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
