//! The filters of a list.

use fonds_entity::{
    Kind, Lifecycle,
    metadata::Tie,
    text::fold,
    values::{AccessRights, Date, ProjectStatus},
};
use sea_orm::ActiveEnum;

use super::{
    facets::FacetField,
    member::{MemberCondition, has_datatype},
};
use crate::catalog::{
    Result,
    access::{View, holds_address},
    derived::rolls_up,
    model::{
        Coverage, Facet, IS_FACILITY, KEYWORD, MEDIA_TYPE, MODEL_TYPE, OWNERSHIP, SHORTCODE,
        STATUS, THEME, folded_key, index_key, media_type_key, sort_name,
    },
    store::{Sql, sql},
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Ids(Vec<String>),
    Kind(Kind),
    NameContains(String),
    Lifecycle(Lifecycle),
    /// Milliseconds since 1970.
    UpdatedSince(i64),
    InProject(String),
    OwnedBy(String),
    ListedBy(String),
    /// Whether no collection lists it.
    Outermost(bool),
    /// It is the institution-wide collection of a facility.
    Facility,
    Shortcode(String),
    Status(ProjectStatus),
    Keyword(String),
    Theme(String),
    MediaType(String),
    /// The id or name of its publisher, or of an organization above that.
    Publisher(String),
    Overlaps(Coverage),
    /// Its own value, or one that rolls up into it.
    Has(Facet, String),
    /// In one way, or in any.
    RefersTo(Option<Tie>, String),
    /// Those that hold today.
    Rights(AccessRights),
    /// One of the values of a facet of search.
    AnyOf(FacetField, Vec<String>),
    From(Date),
    Until(Date),
    /// Only for a list of members.
    Member(MemberCondition),
    /// Only for collections, and one of the values must hold.
    ModelType(Vec<String>),
    /// Its own, or else the id of its owner or the name of its maker.
    Ownership(Vec<String>),
    MemberType(Vec<String>),
}

impl Condition {
    pub(super) async fn to_sql(&self, view: View<'_>, kind: Option<Kind>) -> Result<Sql> {
        let key_of = |id: &str| {
            sql!(
                "(SELECT h.key FROM entity h WHERE h.id = {} AND {})",
                id,
                view.viewer.condition("h")
            )
        };
        let has_term = |fields: &[&str], values: &[String]| {
            let (fields, values) = (Sql::among_strings(fields), Sql::among_strings(values));
            sql!(
                "e.key IN (SELECT entity_key FROM term WHERE field {} AND value {})",
                fields,
                values
            )
        };
        let keys = |texts: &[String]| texts.iter().map(|text| index_key(text)).collect::<Vec<_>>();
        Ok(match self {
            Self::Ids(ids) => {
                sql!("e.key IN (SELECT key FROM entity WHERE id {})", Sql::among_strings(ids))
            }
            Self::Kind(kind) => sql!("e.kind = {}", *kind),
            Self::NameContains(text) => sql!("{} > 0", Sql::position(sql!("e.folded_names"), fold(text))),
            Self::Lifecycle(lifecycle) => sql!("e.lifecycle = {}", lifecycle.to_value()),
            Self::UpdatedSince(moment) => sql!("e.updated_at >= {}", *moment),
            Self::InProject(id) => sql!("e.project_key = {}", key_of(id)),
            Self::OwnedBy(id) => sql!("e.owner_key = {}", key_of(id)),
            Self::ListedBy(id) => {
                sql!("e.key IN (SELECT entity_key FROM member WHERE holder_key = {})", key_of(id))
            }
            Self::Outermost(wanted) => sql!(
                "{} EXISTS (SELECT 1 FROM member l JOIN entity h ON h.key = l.holder_key
                            WHERE l.entity_key = e.key AND l.holder_kind = 'collection' AND {})",
                Sql::text(if *wanted { "NOT" } else { "" }),
                view.viewer.condition("h")
            ),
            Self::Facility => has_term(&[IS_FACILITY], &[String::new()]),
            Self::Shortcode(code) => has_term(&[SHORTCODE], &[folded_key(code)]),
            Self::Status(status) => has_term(&[STATUS], &[status.code().to_owned()]),
            Self::Keyword(keyword) => has_term(&[KEYWORD], &[folded_key(keyword)]),
            Self::Theme(theme) => has_term(&[THEME], &[folded_key(theme)]),
            Self::MediaType(name) => has_term(&[MEDIA_TYPE], &[media_type_key(name)]),
            Self::Publisher(name) => sql!(
                "e.key IN (WITH RECURSIVE unit (id) AS (
                   SELECT h.id FROM entity h WHERE h.kind = 'organization' AND (h.id = {} OR h.sort_name = {}) AND {}
                   UNION SELECT h.id FROM unit u JOIN term t ON t.field = {} AND t.value = u.id JOIN entity h ON h.key = t.entity_key)
                 SELECT t.entity_key FROM unit u JOIN term t ON t.field = {} AND t.value = u.id)",
                name.as_str(),
                sort_name(name),
                view.viewer.condition("h"),
                Tie::Affiliation.code(),
                Tie::Publisher.code()
            ),
            Self::Overlaps(coverage) => coverage.overlaps(),
            Self::Has(facet, text) => {
                let keys = facet.keys_for(text);
                if kind == Some(Kind::Record) {
                    return Ok(has_term(&[facet.code()], &keys));
                }
                // Few of the entities with such a term are containers, so each is asked by itself.
                let own = sql!(
                    "SELECT 1 FROM term WHERE entity_key = e.key AND field = {} AND value {}",
                    facet.code(),
                    Sql::among_strings(&keys)
                );
                sql!("(EXISTS ({}) OR {})", own, rolls_up(view, *facet, &keys).await?)
            }
            Self::RefersTo(tie, id) => {
                let ties: Vec<_> = Tie::ALL
                    .into_iter()
                    .filter(|any| tie.is_none_or(|tie| tie == *any))
                    .map(Tie::code)
                    .collect();
                has_term(&ties, std::slice::from_ref(id))
            }
            Self::Rights(rights) => sql!("{} = {}", view.viewer.rights_as_sql(), rights.code()),
            Self::AnyOf(field, values) => field.any_of(values, view.viewer),
            // A date that is only a year or a month counts as its first day.
            Self::From(date) => sql!("e.date >= {}", date.as_str().trim_end_matches("-01")),
            Self::Until(date) => sql!("e.date > '' AND e.date < {}", format!("{}~", date.as_str())),
            Self::Member(condition) => condition.to_sql(view),
            Self::ModelType(models) => has_term(&[MODEL_TYPE], &keys(models)),
            Self::Ownership(owners) => {
                // A match would confirm a hidden address. The id of an owner is never hidden.
                let is_shown = |name: &&String| !(view.viewer.hides_emails && holds_address(name));
                let names: Vec<_> = owners.iter().filter(is_shown).cloned().collect();
                sql!(
                    "({} OR (NOT EXISTS (SELECT 1 FROM term WHERE entity_key = e.key AND field = {})
                       AND COALESCE((SELECT o.id {} FROM entity o WHERE o.key = e.owner_key), e.created_by {})))",
                    has_term(&[OWNERSHIP], &keys(&names)),
                    OWNERSHIP,
                    Sql::among_strings(owners),
                    Sql::among_strings(&names)
                )
            }
            Self::MemberType(types) => sql!(
                "EXISTS (SELECT 1 FROM member m LEFT JOIN entity h ON h.key = m.entity_key WHERE m.holder_key = e.key AND {} AND {})",
                has_datatype(types),
                view.viewer.member_condition("m", "h")
            ),
        })
    }
}
