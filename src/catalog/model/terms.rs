//! The values by which entities are filtered and referred to, as the table `term` holds them.

use std::{cell::LazyCell, collections::BTreeSet};

use fonds_entity::{
    Kind,
    metadata::{Fields, Metadata, ReferenceKind},
    organization, person,
    tables::{entity, term},
    text::prefix,
    values::{Period, Place, RightsStatement, Spatial},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, Select,
    sea_query::{Expr, ExprTrait},
};

use super::{
    coverage::Coverage,
    dates::dating_terms,
    entity::{Entity, Key},
    facets::{Facet, keys_of},
    identifiers::MAX_ID_BYTES,
    keys::{folded_key, index_key, local_identifier_key, media_type_key, statement_key},
    pids::{identifier_key, identifier_keys},
    places::{WHOLE_PLACE, name_terms, place_names},
};
use crate::catalog::store::{Compare, Db, Sql};

/// An ARK or a DOI that was made for it, which nothing else can claim.
pub const MINTED_PID: &str = "mintedPid";
const IDENTIFIER: &str = "identifier";
/// A PID that a published entity once had. It is kept, since it may have been cited.
pub const FORMER_PID: &str = "formerPid";
/// A dataset's identifier in its catalog, and that of the dataset which it is part of.
pub const LOCAL_ID: &str = "localId";
pub const PART_OF: &str = "partOf";
/// A shelf mark, a catalog number or the like.
pub const LOCAL_IDENTIFIER: &str = "localIdentifier";
pub const IDENTIFIER_TYPE: &str = "identifierType";
pub const RIGHTS_STATEMENT: &str = "rightsStatement";
pub const MEDIA_TYPE: &str = "mediaType";
pub const THEME: &str = "theme";
pub const KEYWORD: &str = "keyword";
pub const MODEL_TYPE: &str = "modelType";
pub const OWNERSHIP: &str = "ownership";
/// Marks the collections that have one.
pub const RULE: &str = "rule";
/// Marks the institution-wide collections.
pub const IS_FACILITY: &str = "isFacility";
pub const SHORTCODE: &str = "shortcode";
pub const STATUS: &str = "status";
/// The day from which an embargo is over. A project has that in its column `hides_until`.
pub const EMBARGO_END: &str = "embargoEnd";

/// The id itself, so that it joins with the agent's. What is cut here is too long to be an id.
fn reference_key(id: &str) -> String {
    prefix(id, MAX_ID_BYTES + 4).to_owned()
}

/// All terms of an entity, each as a field and a value.
pub fn terms_of(entity: &Entity) -> BTreeSet<(&'static str, String)> {
    let metadata = &entity.metadata;
    let mut terms: BTreeSet<_> = metadata
        .references()
        .into_iter()
        .map(|(reference_kind, id)| (reference_kind.code(), reference_key(id)))
        .collect();
    terms.extend(identifier_keys(entity).into_iter().map(|key| (IDENTIFIER, key)));
    terms.extend(entity.minted_pids().map(|pid| (MINTED_PID, identifier_key(pid))));
    let embargo_end = entity.embargo_end().filter(|_| entity.kind() != Kind::Project);
    terms.extend(embargo_end.map(|day| (EMBARGO_END, day)));
    let keywords = metadata.keywords().iter().flat_map(|keyword| keyword.all());
    terms.extend(keywords.map(|keyword| (KEYWORD, folded_key(&keyword.value))));
    for facet in [Facet::License, Facet::TypeOfData, Facet::Language, Facet::LanguageRange] {
        terms.extend(
            keys_of(facet, metadata.contribution()).into_iter().map(|key| (facet.code(), key)),
        );
    }
    if let Some(collection) = metadata.collection() {
        terms.extend(entity.ror().map(|_| (IS_FACILITY, String::new())));
        terms.insert((MODEL_TYPE, index_key(collection.model())));
        terms.extend(collection.ownership.as_deref().map(|owner| (OWNERSHIP, index_key(owner))));
        terms.extend(collection.rule.as_ref().map(|_| (RULE, String::new())));
    }
    if let Fields::Dataset(dataset) = &metadata.fields {
        let offering = &dataset.offering;
        terms
            .extend(dataset.catalogued.identifier.as_deref().map(|own| (LOCAL_ID, index_key(own))));
        terms.extend(offering.is_part_of.as_deref().map(|whole| (PART_OF, index_key(whole))));
        terms.extend(offering.themes.iter().map(|theme| (THEME, folded_key(theme))));
        let types = offering.distributions.iter().filter_map(|one| one.media_type.as_deref());
        terms.extend(types.map(|name| (MEDIA_TYPE, media_type_key(name))));
        let time = offering
            .temporal
            .as_deref()
            .and_then(Period::read)
            .map(|period| Coverage::of_period(&period));
        let area = offering.spatial.as_ref().and_then(Spatial::bounds).map(Coverage::of_box);
        terms.extend(time.into_iter().chain(area.into_iter().flatten()).flat_map(Coverage::terms));
    }
    if let Fields::Project(project) = &metadata.fields {
        terms.extend(project.shortcode.as_deref().map(|code| (SHORTCODE, folded_key(code))));
        terms.extend(project.status.map(|status| (STATUS, status.code().to_owned())));
    }
    terms.extend(dating_terms(metadata).into_iter().flatten());
    terms.extend(described_terms(metadata));
    terms
}

/// For its places, identifiers and rights statement. One that equals a link to its data may be withheld, and gets none.
fn described_terms(metadata: &Metadata) -> Vec<(&'static str, String)> {
    let links = LazyCell::new(|| metadata.withheld_links());
    let is_public = |text: &&str| !links.contains(text.trim());
    let names = place_names(metadata).map(String::as_str).filter(is_public);
    let uris = metadata.places().iter().filter_map(|place| place.uri.as_deref()).filter(is_public);
    let points = metadata.places().iter().filter_map(Place::point);
    let identifiers = || metadata.local_identifiers().filter(|(_, value)| is_public(value));
    let statement = metadata.rights_statement().and_then(RightsStatement::identity);
    names
        .flat_map(name_terms)
        .chain(uris.map(|uri| (WHOLE_PLACE, folded_key(uri))))
        .chain(points.flat_map(Coverage::point_terms))
        .chain(identifiers().map(|(_, value)| (LOCAL_IDENTIFIER, local_identifier_key(value))))
        .chain(identifiers().filter_map(|(name, _)| Some((IDENTIFIER_TYPE, folded_key(name?)))))
        .chain(statement.filter(is_public).map(|text| (RIGHTS_STATEMENT, statement_key(text))))
        .collect()
}

/// Removes all that [`terms_of`] has given for some entities.
pub fn delete_terms(keys: Vec<Key>) -> Sql {
    term::Entity::delete_many()
        .filter(term::Column::EntityKey.among_keys(keys))
        .filter(term::Column::Field.ne(FORMER_PID))
        .into()
}

/// The entities that have a term in a field. Further conditions may be about either table.
pub fn with_term(db: Db<'_>, field: &str) -> Select<entity::Entity> {
    db.find_related(term::Entity, entity::Entity).filter(term::Column::Field.eq(field))
}

/// For a subquery: the terms that one entity has in a field.
pub fn own_terms(key: Expr, field: &str) -> Select<term::Entity> {
    term::Entity::find()
        .filter(term::Column::EntityKey.into_expr().eq(key))
        .filter(term::Column::Field.eq(field))
}

/// The entities that refer to the agents of one kind whose ids meet a condition.
pub fn referrers(db: Db<'_>, kind: Kind, ids: impl FnOnce(Expr) -> Expr) -> Select<entity::Entity> {
    match kind {
        Kind::Person => db.find_linked(person::Referrers, ids),
        _ => db.find_linked(organization::Referrers, ids),
    }
}

/// Follows `field`: whether a term is a reference to an agent.
pub fn among_reference_kinds() -> Sql {
    Sql::among_strings(ReferenceKind::ALL.map(ReferenceKind::code))
}

/// The fields of what an entity can be cited by.
pub const IDENTIFIERS: [&str; 3] = [MINTED_PID, IDENTIFIER, FORMER_PID];
