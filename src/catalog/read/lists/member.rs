//! One place in a collection, and the filters on such places.

use std::sync::Arc;

use fonds_entity::{
    Kind, Lifecycle,
    tables::{entity, member, term},
    text::fold,
    values::MemberDetails,
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, ExprTrait, Func},
};

use crate::{
    catalog::{
        Error, Result,
        access::View,
        model::{Entity, Facet, Key, own_terms, sort_name},
        resources::Charge,
        store::{Alias, Compare, Sql, Subquery, sql},
    },
    formats::{JsonShape, Site},
};

/// The columns of `member` that `former_member` has too.
pub const MEMBER_COLUMNS: &str = "key, holder_key, id, entity_key, kind, rank, since, role, location, \
    description, datatype, ontology, extras, date_added, date_updated, pinned_version";

/// All of a member `m`, apart from the columns of its entity.
pub const PREFIXED_COLUMNS: &str = "m.key AS m_key, m.holder_key AS m_holder_key, m.holder_kind AS m_holder_kind, \
    m.id AS m_id, m.entity_key AS m_entity_key, m.kind AS m_kind, m.rank AS m_rank, m.position AS m_position, \
    m.since AS m_since, m.role AS m_role, m.location AS m_location, m.description AS m_description, \
    m.datatype AS m_datatype, m.ontology AS m_ontology, m.extras AS m_extras, m.date_added AS m_date_added, \
    m.date_updated AS m_date_updated, m.pinned_version AS m_pinned_version";

#[derive(Clone, Debug)]
pub struct Member {
    pub id: String,
    pub holder: Key,
    /// None under a rule.
    pub index: Option<i64>,
    /// As they were given. The methods fill in what its entity says.
    pub details: MemberDetails,
    /// In a frozen collection, at the version that was frozen.
    pub entity: Option<Arc<Entity>>,
    _details: Charge,
}

pub fn member_shape(row: &member::Model) -> JsonShape {
    let texts = [&row.role, &row.location, &row.description, &row.datatype, &row.ontology];
    let texts = texts.into_iter().flatten().map(|text| JsonShape::text(text.len()));
    texts.chain(row.extras.as_ref().map(|extras| JsonShape::of(extras.as_bytes()))).sum()
}

/// What it takes in memory, as a row or as a [`Member`].
pub fn member_bytes(row: &member::Model) -> usize {
    size_of::<member::Model>() + row.id.len() + member_shape(row).parsed_bytes()
}

impl Member {
    pub(super) fn new(row: &member::Model, entity: Option<Arc<Entity>>) -> Self {
        let index = (row.position >= 0).then_some(row.position);
        let (id, _details) = (row.id.clone(), Charge::overdrawn(member_bytes(row)));
        Self { id, holder: row.holder_key, index, details: row.details(), entity, _details }
    }

    pub fn lifecycle(&self) -> Lifecycle {
        self.entity.as_ref().map_or(Lifecycle::Active, |entity| entity.lifecycle)
    }

    pub fn location(&self, site: &Site) -> String {
        self.details.location.clone().unwrap_or_else(|| site.landing_page(&self.id))
    }

    pub fn description(&self) -> Option<String> {
        self.details
            .description
            .clone()
            .or_else(|| Some(self.entity.as_ref()?.metadata.name()?.into_owned()))
    }

    pub fn datatype(&self) -> Option<&str> {
        self.details.datatype.as_deref().or_else(|| self.entity.as_ref()?.datatype())
    }
}

/// About the member `m` and its entity `e`. Of several values, one must hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum MemberCondition {
    Id(Vec<String>),
    Role(Vec<String>),
    Datatype(Vec<String>),
    Ontology(String),
    Description(String),
    /// With the id whose landing page that is, if it is one.
    Location(String, Option<String>),
    Index(Vec<i64>),
    /// From the first, up to but without the second.
    Slice(i64, i64),
    /// The same, in milliseconds since 1970.
    Added(Vec<(i64, i64)>),
    Updated(Vec<(i64, i64)>),
    /// The name of a property that has no field, and its value as JSON.
    Extra(String, String),
    /// The collection with this key has a member with the same id.
    AlsoIn(Key),
    /// It is no collection.
    Leaf,
}

impl MemberCondition {
    pub fn location(url: String, site: &Site) -> Self {
        let id = site.id_at(&url);
        Self::Location(url, id)
    }

    pub fn slice(start: i64, end: Option<i64>) -> Result<Self> {
        match end.unwrap_or(i64::MAX) {
            end if (0..=end).contains(&start) => Ok(Self::Slice(start, end)),
            _ => Err(Error::BadInput(format!(
                "`start` is {start}: give an index from 0 up to `end`"
            ))),
        }
    }

    pub(super) fn check_against(&self, holder: &Entity) -> Result<()> {
        match self {
            Self::Index(_) | Self::Slice(..) => holder.check_is_ordered(),
            Self::Role(_) if !holder.capabilities().supports_roles => Err(Error::BadInput(
                format!("{holder} has no roles, since `supportsRoles` is false"),
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn to_sql(&self, view: View<'_>) -> Sql {
        let m = |column: member::Column| "m".column(column);
        let position = || m(member::Column::Position);
        // A member without a value of its own shows a default.
        let own_or = |column, text: &str, default: Expr| {
            m(column).eq(text).or(m(column).is_null().and(default))
        };
        Sql::from(match self {
            Self::Id(ids) => m(member::Column::Id).among_strings(ids),
            Self::Role(roles) => m(member::Column::Role).among_strings(roles),
            Self::Datatype(types) => has_datatype("m", types),
            Self::Ontology(ontology) => m(member::Column::Ontology).eq(ontology),
            Self::Description(text) => {
                let by_name = has_name(view, "e", text);
                own_or(member::Column::Description, text, by_name)
            }
            Self::Location(url, id) => {
                own_or(member::Column::Location, url, m(member::Column::Id).among_strings(id))
            }
            Self::Index(indexes) => {
                is_numbered("m").and(position().among_keys(indexes.iter().copied()))
            }
            Self::Slice(start, end) => {
                is_numbered("m").and(position().gte(*start)).and(position().lt(*end))
            }
            Self::Added(periods) => return during("m.date_added", periods),
            Self::Updated(periods) => return during("m.date_updated", periods),
            Self::Extra(name, json) => {
                // The stored text has no spaces, and a value ends where the next property or the object does.
                let property = format!("{}:{json}", serde_json::Value::from(name.as_str()));
                let holds =
                    |end| view.db.contains(m(member::Column::Extras), format!("{property}{end}"));
                holds(',').or(holds('}'))
            }
            Self::AlsoIn(other) => member::Entity::find()
                .left_join(entity::Entity)
                .filter(member::Column::HolderKey.eq(*other))
                .filter(member::Column::Id.into_expr().eq(m(member::Column::Id)))
                .filter(view.viewer.member_condition(member::Entity, entity::Entity))
                .exists(),
            Self::Leaf => m(member::Column::EntityKey)
                .is_null()
                .or(m(member::Column::Kind).ne_const(Kind::Collection)),
        })
    }
}

fn during(column: &'static str, periods: &[(i64, i64)]) -> Sql {
    let pairs = periods.iter().map(|(start, end)| (*start, end.to_string())).collect();
    let column = Sql::text(column);
    sql!(
        "EXISTS (SELECT 1 FROM {} WHERE {} >= p.key AND {} < CAST(p.value AS BIGINT))",
        Sql::table_of_pairs(pairs),
        column.clone(),
        column
    )
}

/// Whatever the case and accents. The sort key alone would ignore punctuation too.
pub fn has_name(view: View<'_>, entity: impl Alias, name: &str) -> Expr {
    let has_key = entity.column(entity::Column::SortName).eq(sort_name(name));
    has_key.and(view.db.contains(entity.column(entity::Column::FoldedNames), fold(name)))
}

/// [`Member::datatype`] as SQL.
pub fn has_datatype(member: impl Alias, types: &[String]) -> Expr {
    use member::Column::{Datatype, EntityKey};
    let folded = Vec::from_iter(types.iter().flat_map(|name| Facet::TypeOfData.keys_for(name)));
    let kind = || member.column(member::Column::Kind);
    let of_record = own_terms(member.column(EntityKey), Facet::TypeOfData.code())
        .filter(term::Column::Value.among_strings(&folded));
    let of_entity = Expr::case(kind().eq_const(Kind::Record), of_record.exists())
        .finally(Expr::from(Func::lower(kind())).among_strings(&folded));
    let has_default = member.column(Datatype).is_null().and(member.column(EntityKey).is_not_null());
    member.column(Datatype).among_strings(types).or(has_default.and(of_entity))
}

/// Whether a member has an index, which those that a rule selects have not. The constant lets the
/// planner use the partial index on positions.
pub fn is_numbered(member: impl Alias) -> Expr {
    member.column(member::Column::Position).gte(Expr::Constant(0.into()))
}
