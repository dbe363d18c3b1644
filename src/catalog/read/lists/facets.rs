//! Counts what the entities of a list have. Filtering by a value gives as many as its count says.

use std::{collections::HashSet, sync::Arc};

use fonds_entity::{
    tables::{entity, term},
    values::Language,
};
use sea_orm::QueryFilter;

use super::{
    condition::Condition,
    containment::is_in_collections,
    hits::scan,
    listing::Listing,
    tally::Count,
    years::{YearSpan, count_years, in_any_year},
};
use crate::catalog::{
    Result,
    access::View,
    changes::Scope,
    model::{
        Counted, Entity, Facet, IDENTIFIER_TYPE, KEYWORD, PLACE, RIGHTS_STATEMENT, WHOLE_PLACE,
        among_reference_kinds, folded_key, keys_by_ids, name_parts, own_terms, place_names,
        statement_key,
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
pub(super) enum Storage {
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

    pub(super) fn storage(self) -> Storage {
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
    if fields.is_empty() {
        return Ok(Vec::new());
    }
    let (_, tally) = scan(view, listing, fields).await?;
    let mut counted = Vec::new();
    for &field in fields {
        // Each year counts the datings that span it, so all of those are needed.
        let most = if field == FacetField::Year { usize::MAX } else { first };
        counted.push((field, tally.values(view, field, most).await?));
    }
    let spelt = counted.iter().filter(|(field, _)| *field != FacetField::Year);
    let samples = spelt.flat_map(|(_, values)| values).map(|(_, count)| count.sample);
    let samples = view.rows_by_keys(samples.collect::<HashSet<_>>()).await?;

    let facet = |(field, values): (FacetField, Vec<(String, Count)>)| {
        if field == FacetField::Year {
            let spans = Vec::from_iter(
                values.iter().filter_map(|(years, count)| YearSpan::read(years, count.hits)),
            );
            return SearchFacet { field, values: count_years(&spans, first), spans };
        }
        let value = |(key, count): (String, Count)| {
            let spelt = samples.get(&count.sample).and_then(|sample| field.spell(&key, sample));
            let (value, label) = spelt.unwrap_or((key, None));
            FacetValue { label: label.unwrap_or_else(|| value.clone()), value, count: count.hits }
        };
        SearchFacet { field, values: values.into_iter().map(value).collect(), spans: Vec::new() }
    };
    Ok(counted.into_iter().map(facet).collect())
}
