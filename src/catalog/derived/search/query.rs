//! The SQL that finds and ranks entities by a search text.
//!
//! A term is found in an entity's own texts, or in the name of an agent that it refers to. Those names
//! are looked up when searching, so a renaming rewrites one entry of the index, and the name of a
//! hidden agent finds nothing.

use fonds_entity::{Kind, metadata::Prominence, tables::entity};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{
    index::AGENT_MARK,
    text::{Phrase, QueryWord, Reach, SearchText, Term},
};
use crate::catalog::{
    Result,
    access::View,
    model::{
        HitRow, IDENTIFIERS, LOCAL_IDENTIFIER, among_reference_kinds, identifier_key,
        local_identifier_key, sort_name,
    },
    store::{Compare, Sql, Subquery, sql},
};

/// One query of the index.
#[derive(Clone, Copy)]
struct IndexQuery {
    /// Texts of this prominence or more.
    within: Prominence,
    whole_words: bool,
    every_term: bool,
    /// What comes before each word.
    mark: &'static str,
}

const MATCH: IndexQuery =
    IndexQuery { within: Prominence::Description, whole_words: false, every_term: true, mark: "" };
const IN_NAME: IndexQuery = IndexQuery { within: Prominence::Name, ..MATCH };
const IN_AGENT_NAME: IndexQuery = IndexQuery { mark: AGENT_MARK, ..MATCH };

/// The tests by which hits are ranked. Each outweighs all after it, and a hit that passes the first passes
/// all. They look at one entity alone, so that neither the order nor a cursor depends on what else is
/// stored, hidden or not.
const RANKING: [IndexQuery; 5] = [
    IndexQuery { whole_words: true, ..IN_NAME },
    IN_NAME,
    IndexQuery { every_term: false, ..IN_NAME },
    IndexQuery { within: Prominence::Keyword, ..MATCH },
    IndexQuery { whole_words: true, ..MATCH },
];

impl SearchText {
    /// Selects the `key` of each entity that matches.
    pub(in crate::catalog) async fn matches(&self, view: View<'_>) -> Result<Sql> {
        Ok(self.wider_matches(view).await?.unwrap_or_else(|| MATCH.keys(&self.terms)))
    }

    /// None if only an entity's own words can match.
    async fn wider_matches(&self, view: View<'_>) -> Result<Option<Sql>> {
        if let Some(matches) = self.found.wider_matches.get() {
            return Ok(matches.clone());
        }
        let matches = self.plan_matches(view).await?;
        Ok(self.found.wider_matches.get_or_init(|| matches).clone())
    }

    async fn plan_matches(&self, view: View<'_>) -> Result<Option<Sql>> {
        // Most searches name no agent and are no identifier, and then take one query of the index.
        let probes = self.terms.iter().map(|term| IN_AGENT_NAME.keys([term]));
        let probes = probes.chain([self.identified()]).zip(0_i64..).map(|(keys, number)| {
            sql!("SELECT CAST({} AS BIGINT) WHERE (SELECT COUNT(*) FROM ({}) k) > 0", number, keys)
        });
        let found: Vec<i64> = view.db.in_lane().tuples(Sql::join(" UNION ALL ", probes)).await?;
        if found.is_empty() && !self.terms.is_empty() {
            return Ok(None);
        }
        let has_hits = |number: usize| found.contains(&(number as i64));

        let terms = |names_agent: bool| {
            let all = self.terms.iter().enumerate();
            all.filter(move |(number, _)| has_hits(*number) == names_agent).map(|(_, term)| term)
        };
        let own = terms(false).next().map(|_| MATCH.keys(terms(false)));
        let own_or_linked = terms(true).map(|term| {
            let own = MATCH.keys(terms(false).chain([term]));
            sql!("SELECT key FROM ({} UNION {}) k", own, referring(view, term))
        });
        let by_words = Sql::join(" INTERSECT ", own.into_iter().chain(own_or_linked));
        Ok(Some(match (self.terms.is_empty(), has_hits(self.terms.len())) {
            (true, _) => sql!("SELECT DISTINCT key FROM ({}) k", self.identified()),
            (false, true) => sql!("{} UNION SELECT key FROM ({}) k", by_words, self.identified()),
            (false, false) => by_words,
        }))
    }

    /// Selects the `key` of each entity of which the whole text is an id, a PID or a local identifier.
    fn identified(&self) -> Sql {
        // What is copied from a citation may have its punctuation at the end.
        let [key, trimmed] =
            [&*self.whole, self.whole.trim_end_matches(['.', ',', ';', ')'])].map(identifier_key);
        let bare = trimmed.strip_prefix("hdl:").unwrap_or(&self.whole);
        sql!(
            "SELECT key FROM entity WHERE id = {}
             UNION ALL SELECT entity_key FROM term WHERE field {} AND value {}
             UNION ALL SELECT entity_key FROM term WHERE field = {} AND value {}",
            self.whole.as_str(),
            Sql::among_strings(IDENTIFIERS),
            Sql::among_strings([&key, &trimmed]),
            LOCAL_IDENTIFIER,
            Sql::among_strings([self.whole.as_str(), bare].map(local_identifier_key))
        )
    }

    /// For a text that is still being typed: selects the keys of the entities with its words in a name.
    pub(in crate::catalog) fn in_names(&self) -> Option<Sql> {
        let (last, earlier) = self.terms.split_last()?;
        // For a word that may go on, PostgreSQL reads all that have it before it gives the first.
        let earlier = earlier.iter().map(|term| term.ending(Reach::Exact));
        Some(IN_NAME.keys(&Vec::from_iter(earlier.chain([last.ending(Reach::Longer)]))))
    }

    /// Selects the `key` of each entity that matches, and as `lacking` a bit for each test of the ranking
    /// that it fails.
    pub(in crate::catalog) async fn graded_matches(&self, view: View<'_>) -> Result<Sql> {
        let lacks = |holds: &dyn Fn(IndexQuery) -> Sql| {
            let [best, others @ ..] = RANKING;
            let bits = others.into_iter().fold(sql!("1"), |sum, query| {
                sql!("2 * ({}) + CASE WHEN {} THEN 0 ELSE 1 END", sum, holds(query))
            });
            if self.terms.is_empty() {
                sql!("0")
            } else {
                sql!("CASE WHEN {} THEN 0 ELSE {} END", holds(best), bits)
            }
        };
        let has_words = |query: IndexQuery| {
            sql!("words @@ {}", query.for_postgres(&Vec::from_iter(&self.terms)))
        };
        let lacking = Sql::dialects(
            lacks(&|query| sql!("m.key IN ({})", query.keys(&self.terms))),
            sql!("COALESCE((SELECT {} FROM search WHERE key = m.key), 0)", lacks(&has_words)),
        );
        Ok(match self.wider_matches(view).await? {
            None if view.db.is_postgres() => {
                sql!(
                    "SELECT key, {} AS lacking FROM search WHERE {}",
                    lacks(&has_words),
                    has_words(MATCH)
                )
            }
            _ => {
                sql!("SELECT m.key, {} AS lacking FROM ({}) m", lacking, self.matches(view).await?)
            }
        })
    }

    /// Selects the `key` of each entity of which the whole text is the name or an identifier.
    pub(in crate::catalog) fn exact_matches(&self) -> Sql {
        let named = entity::Entity::find()
            .filter(entity::Column::Kind.among_const(Kind::ALL))
            .filter(entity::Column::SortName.eq(sort_name(&self.whole)));
        Sql::join(" UNION ALL ", [named.only(entity::Column::Key).into(), self.identified()])
    }

    /// The best is the lowest. Among equals, the higher kind and then the shorter name come first.
    pub(in crate::catalog) fn rank(row: &HitRow, is_exact: bool, lacking: u8) -> i64 {
        let level = match row.kind {
            Kind::UmbrellaProject => 0,
            Kind::Project => 1,
            Kind::Dataset => 2,
            Kind::Collection => 3,
            Kind::Person | Kind::Organization => 4,
            Kind::Record => 5,
        };
        (if is_exact { 0 } else { 100 } + i64::from(lacking)) * 10_000
            + level * 1000
            + i64::from(row.name_length)
    }
}

/// Selects the keys of the entities that refer to an agent who has a term in a name.
fn referring(view: View<'_>, term: &Term) -> Sql {
    sql!(
        "SELECT t.entity_key FROM {} {} term t ON t.field {} AND t.value = e.id WHERE {}",
        with_entities(IN_AGENT_NAME.keys([term])),
        Sql::then_join(),
        among_reference_kinds(),
        view.viewer.condition("e")
    )
}

/// For `FROM`: the entities `e` whose keys a query of the index selects.
pub fn with_entities(keys: Sql) -> Sql {
    // PostgreSQL takes any prefix for common, and would read all entities to join a few.
    Sql::dialects(
        sql!("({}) s CROSS JOIN entity e ON e.key = s.key", keys.clone()),
        sql!("({}) s CROSS JOIN LATERAL (SELECT * FROM entity WHERE key = s.key OFFSET 0) e", keys),
    )
}

impl IndexQuery {
    fn keys<'t>(self, terms: impl IntoIterator<Item = &'t Term>) -> Sql {
        let terms = Vec::from_iter(terms);
        Sql::dialects(
            sql!("SELECT rowid AS key FROM search WHERE search MATCH {}", self.for_sqlite(&terms)),
            sql!("SELECT key FROM search WHERE words @@ {}", self.for_postgres(&terms)),
        )
    }

    fn for_sqlite(self, terms: &[&Term]) -> String {
        let columns = match self.within {
            Prominence::Name => "names",
            Prominence::Keyword => "names keywords",
            Prominence::Description => "names keywords descriptions",
        };
        let word = |word: &QueryWord| format!("\"{}{}\"{}", self.mark, word.text, self.star(word));
        format!("{{{columns}}}: ({})", self.spell(terms, word, [" + ", " AND ", " OR "]))
    }

    fn for_postgres(self, terms: &[&Term]) -> Sql {
        let weights = match self.within {
            Prominence::Name => "A",
            Prominence::Keyword => "AB",
            Prominence::Description => "",
        };
        let word = |word: &QueryWord| {
            let lexeme = format!("'{}{}':{}{weights}", self.mark, word.text, self.star(word));
            lexeme.trim_end_matches(':').to_owned()
        };
        // As a subquery it is parsed once, and not for each row.
        let query = self.spell(terms, word, [" <-> ", " & ", " | "]);
        sql!("(SELECT CAST(CAST({} AS TEXT) AS tsquery))", query)
    }

    /// Words hold only letters and digits, so they need no escapes in either syntax.
    fn spell(
        self,
        terms: &[&Term],
        word: impl Fn(&QueryWord) -> String,
        [next, and, or]: [&str; 3],
    ) -> String {
        let phrase = |phrase: &Phrase| Vec::from_iter(phrase.iter().map(&word)).join(next);
        let term =
            |term: &&Term| format!("({})", Vec::from_iter(term.0.iter().map(phrase)).join(or));
        Vec::from_iter(terms.iter().map(term)).join(if self.every_term { and } else { or })
    }

    fn star(self, word: &QueryWord) -> &'static str {
        let is_prefix =
            word.reach == Reach::Open || (word.reach == Reach::Longer && !self.whole_words);
        if is_prefix { "*" } else { "" }
    }
}
