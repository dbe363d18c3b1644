//! The filters of a list.

use fonds_entity::{
    Kind, Lifecycle, collection,
    metadata::ReferenceKind,
    organization,
    tables::{entity, member, term},
    text::fold,
    values::{AccessRights, ProjectStatus},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QuerySelect,
    sea_query::{ExprTrait, Func},
};

use super::{
    facets::FacetField,
    member::{MemberCondition, has_datatype, has_name},
};
use crate::catalog::{
    Result,
    access::{View, holds_address},
    derived::{SearchText, rolls_up},
    model::{
        Coverage, DateBound, Entity, Facet, IS_FACILITY, KEYWORD, LOCAL_IDENTIFIER, MEDIA_TYPE,
        MODEL_TYPE, OWNERSHIP, PLACE, POINT, SHORTCODE, STATUS, THEME, WHOLE_PLACE, folded_key,
        index_key, keys_by_ids, local_identifier_key, media_type_key, own_terms,
    },
    store::{Alias, Compare, Sql, Subquery, all_of, sql},
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Ids(Vec<String>),
    Kind(Kind),
    NameContains(String),
    /// A search for this text finds it.
    Found(String),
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
    /// One of its places is in this box, or the area that it covers overlaps the box.
    InBox([Coverage; 2]),
    /// The name of one of its places, a part of that, or the place's URI.
    Place(String),
    /// It has one of these local identifiers.
    Identifier(Vec<String>),
    /// Its own value, or one that rolls up into it.
    Has(Facet, String),
    /// It refers to the agent with this id, in one way or in any.
    RefersTo(Option<ReferenceKind>, String),
    /// The effective rights, as they are today.
    Rights(AccessRights),
    /// One of the values of a facet of search.
    AnyOf(FacetField, Vec<String>),
    /// Some of its time is between these, of which at least one is given.
    Dated {
        from: Option<DateBound>,
        until: Option<DateBound>,
    },
    /// Only for a list of members.
    Member(MemberCondition),
    /// Only for collections, and one of the values must hold.
    ModelType(Vec<String>),
    /// Its `ownership`, or else the id of its owner or the name of its creator.
    Ownership(Vec<String>),
    MemberType(Vec<String>),
    /// At least one of these does not hold.
    Not(Vec<Condition>),
}

impl Condition {
    /// Says why it cannot apply to the members of a collection.
    pub(super) fn check_against(&self, holder: &Entity) -> Result<()> {
        match self {
            Self::Member(condition) => condition.check_against(holder),
            Self::Not(all) => all.iter().try_for_each(|one| one.check_against(holder)),
            _ => Ok(()),
        }
    }

    pub(super) async fn to_sql(&self, view: View<'_>, kind: Option<Kind>) -> Result<Sql> {
        let e = |column: entity::Column| "e".column(column);
        let key = || e(entity::Column::Key);
        let key_of =
            |id: &str| keys_by_ids([id]).filter(view.viewer.condition(entity::Entity)).scalar();
        let has_term = |fields: &[&str], values: &[String]| {
            let terms = term::Entity::find()
                .filter(term::Column::Field.among_strings(fields))
                .filter(term::Column::Value.among_strings(values));
            key().among(terms.only(term::Column::EntityKey))
        };
        let keys = |texts: &[String]| texts.iter().map(|text| index_key(text)).collect::<Vec<_>>();
        Ok(Sql::from(match self {
            Self::Ids(ids) => key().among(keys_by_ids(ids)),
            Self::Kind(kind) => e(entity::Column::Kind).eq_const(*kind),
            Self::NameContains(text) => {
                view.db.contains(e(entity::Column::FoldedNames), fold(text))
            }
            Self::Found(text) => match SearchText::parse(text)? {
                Some(search) => return Ok(sql!("e.key IN ({})", search.matches(view).await?)),
                None => all_of([]),
            },
            // Drafts have a partial index.
            Self::Lifecycle(lifecycle) => e(entity::Column::Lifecycle).eq_const(*lifecycle),
            Self::UpdatedSince(moment) => e(entity::Column::UpdatedAt).gte(*moment),
            Self::InProject(id) => e(entity::Column::ProjectKey).eq(key_of(id)),
            Self::OwnedBy(id) => e(entity::Column::OwnerKey).eq(key_of(id)),
            Self::ListedBy(id) => {
                let of_holder = member::Column::HolderKey.into_expr().eq(key_of(id));
                key()
                    .among(member::Entity::find().filter(of_holder).only(member::Column::EntityKey))
            }
            Self::Outermost(wanted) => {
                let parents =
                    view.db.find_linked(collection::ParentCollections, |own| own.eq(key()));
                let is_nested = parents.filter(view.viewer.condition(collection::Entity)).exists();
                if *wanted { is_nested.not() } else { is_nested }
            }
            Self::Facility => {
                // A facility whose organization is a tombstone is withdrawn too.
                let withdrawn = organization::Entity::find()
                    .filter(organization::Column::Lifecycle.eq_const(Lifecycle::Tombstone))
                    .only(organization::Column::Id);
                let has_lost_organization = own_terms(key(), ReferenceKind::Facility.code())
                    .filter(term::Column::Value.among(withdrawn))
                    .exists();
                let is_tombstone = e(entity::Column::Lifecycle).eq_const(Lifecycle::Tombstone);
                has_term(&[IS_FACILITY], &[String::new()])
                    .and(is_tombstone.or(has_lost_organization.not()))
            }
            Self::Shortcode(code) => has_term(&[SHORTCODE], &[folded_key(code)]),
            Self::Status(status) => has_term(&[STATUS], &[status.code().to_owned()]),
            Self::Keyword(keyword) => has_term(&[KEYWORD], &[folded_key(keyword)]),
            Self::Theme(theme) => has_term(&[THEME], &[folded_key(theme)]),
            Self::MediaType(name) => has_term(&[MEDIA_TYPE], &[media_type_key(name)]),
            Self::Publisher(name) => return Ok(published_by(name, view)),
            Self::Overlaps(coverage) => coverage.overlaps(),
            Self::InBox(sides) if kind == Some(Kind::Record) => {
                let points = term::Entity::find().filter(term::Column::Field.eq(POINT));
                let inside = points.filter(Coverage::holds_point(*sides));
                key().among(inside.only(term::Column::EntityKey))
            }
            Self::InBox(sides) => {
                let inside = own_terms(key(), POINT).filter(Coverage::holds_point(*sides));
                inside.exists().or(all_of(sides.map(Coverage::overlaps)))
            }
            Self::Place(name) => has_term(&[PLACE, WHOLE_PLACE], &[folded_key(name)]),
            Self::Identifier(values) => {
                let keys = Vec::from_iter(values.iter().map(|value| local_identifier_key(value)));
                has_term(&[LOCAL_IDENTIFIER], &keys)
            }
            Self::Has(facet, text) if kind == Some(Kind::Record) => {
                let holders = |facet: Facet| {
                    term::Entity::find()
                        .filter(term::Column::Field.eq(facet.code()))
                        .filter(term::Column::Value.among_strings(facet.keys_for(text)))
                        .only(term::Column::EntityKey)
                };
                let others = facet.filtered().skip(1).map(holders);
                key().among(others.fold(holders(*facet), Subquery::union_all))
            }
            Self::Has(facet, text) => {
                let mut ways = Vec::new();
                for facet in facet.filtered() {
                    // Few of the entities with such a term are containers, so each is asked by itself.
                    let keys = facet.keys_for(text);
                    let own = own_terms(key(), facet.code())
                        .filter(term::Column::Value.among_strings(&keys));
                    ways.extend([own.exists().into(), rolls_up(view, facet, &keys).await?]);
                }
                return Ok(sql!("({})", Sql::join(" OR ", ways)));
            }
            Self::RefersTo(reference_kind, id) => {
                let reference_kinds: Vec<_> = ReferenceKind::ALL
                    .into_iter()
                    .filter(|any| {
                        reference_kind.is_none_or(|reference_kind| reference_kind == *any)
                    })
                    .map(ReferenceKind::code)
                    .collect();
                has_term(&reference_kinds, std::slice::from_ref(id))
            }
            Self::Rights(rights) => {
                return Ok(sql!("{} = {}", view.viewer.rights_as_sql(), rights.code()));
            }
            Self::AnyOf(field, values) => return Ok(field.any_of(values, view)),
            Self::Dated { from, until } => DateBound::overlap(from.as_ref(), until.as_ref()),
            Self::Member(condition) => return Ok(condition.to_sql(view)),
            Self::Not(conditions) => {
                let mut all = Vec::new();
                for condition in conditions {
                    all.push(Box::pin(condition.to_sql(view, kind)).await?);
                }
                // A comparison with a missing value is null, and so would be its negation.
                return Ok(sql!("NOT COALESCE({}, FALSE)", Sql::all(all)));
            }
            Self::ModelType(models) => has_term(&[MODEL_TYPE], &keys(models)),
            Self::Ownership(owners) => {
                // A match would confirm a hidden address. The id of an owner is never hidden.
                let is_shown = |name: &&String| !(view.viewer.hides_emails && holds_address(name));
                let names: Vec<_> = owners.iter().filter(is_shown).cloned().collect();
                let by_owner = entity::Entity::find()
                    .filter(entity::Column::Key.into_expr().eq(e(entity::Column::OwnerKey)))
                    .select_only()
                    .expr(entity::Column::Id.among_strings(owners));
                let by_maker = e(entity::Column::CreatedBy).among_strings(&names);
                let declares_none = own_terms(key(), OWNERSHIP).exists().not();
                let by_default = declares_none.and(Func::coalesce([by_owner.scalar(), by_maker]));
                has_term(&[OWNERSHIP], &keys(&names)).or(by_default)
            }
            Self::MemberType(types) => member::Entity::find()
                .left_join(entity::Entity)
                .filter(member::Column::HolderKey.into_expr().eq(key()))
                .filter(has_datatype(member::Entity, types))
                .filter(view.viewer.member_condition(member::Entity, entity::Entity))
                .exists(),
        }))
    }
}

/// Whether `e` is published by an organization with this id or name, or by one below that.
fn published_by(name: &str, view: View<'_>) -> Sql {
    sql!(
        "e.key IN (WITH RECURSIVE unit (id) AS (
           SELECT h.id FROM organization h WHERE (h.id = {} OR {}) AND {}
           UNION SELECT h.id FROM unit u JOIN term t ON t.field = {} AND t.value = u.id JOIN entity h ON h.key = t.entity_key)
         SELECT t.entity_key FROM unit u JOIN term t ON t.field = {} AND t.value = u.id)",
        name,
        has_name(view, "h", name),
        view.viewer.condition("h"),
        ReferenceKind::Affiliation.code(),
        ReferenceKind::Publisher.code()
    )
}
