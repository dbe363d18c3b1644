//! The `filter` argument of each kind of list.

use async_graphql::{ID, InputObject};
use fonds_entity::{
    Kind, Lifecycle,
    metadata::ReferenceKind,
    text::clean,
    values::{AccessRights, BoundingBox, Date, Period, ProjectStatus},
};

use super::{DateTime, dating::FilterDate};
use crate::{
    catalog::{Condition, Coverage, Facet, FacetField, MemberCondition},
    formats::Site,
};

pub trait Filter {
    fn conditions(self) -> Vec<Condition>;
}

fn given<const N: usize>(shared: Vec<Condition>, own: [Option<Condition>; N]) -> Vec<Condition> {
    shared.into_iter().chain(own.into_iter().flatten()).collect()
}

/// Cleans a text as the catalog does before storing it, so that the two compare equal.
pub fn text(text: impl Into<String>) -> String {
    clean(&text.into()).unwrap_or_default()
}

fn texts(all: Vec<impl Into<String>>) -> Vec<String> {
    all.into_iter().map(text).collect()
}

#[derive(InputObject)]
struct Basics {
    /// It has one of these ids.
    ids: Option<Vec<ID>>,
    /// One of its names contains this text, ignoring case and accents.
    name_contains: Option<String>,
    /// It is a draft, is published, or is a tombstone. Tombstones are listed only if this asks for them.
    lifecycle: Option<Lifecycle>,
    /// It changed at or after this moment.
    updated_since: Option<DateTime>,
}

impl Filter for Basics {
    fn conditions(self) -> Vec<Condition> {
        let conditions = [
            self.ids.map(texts).map(Condition::Ids),
            self.name_contains.map(text).map(Condition::NameContains),
            self.lifecycle.map(Condition::Lifecycle),
            self.updated_since.map(|moment| Condition::UpdatedSince(moment.0)),
        ];
        given(Vec::new(), conditions)
    }
}

#[derive(InputObject)]
struct Contents {
    #[graphql(flatten)]
    basics: Basics,
    /// It has this type of data, itself or by roll-up.
    type_of_data: Option<String>,
    /// It has the licence with this URI, itself or by roll-up.
    license: Option<String>,
    /// It refers to the person or organization with this id.
    agent: Option<ID>,
}

impl Filter for Contents {
    fn conditions(self) -> Vec<Condition> {
        let conditions = [
            self.type_of_data.map(|term| Condition::Has(Facet::TypeOfData, text(term))),
            self.license.map(|uri| Condition::Has(Facet::License, text(uri))),
            self.agent.map(|id| Condition::RefersTo(None, text(id))),
        ];
        given(self.basics.conditions(), conditions)
    }
}

#[derive(InputObject)]
struct Composition {
    #[graphql(flatten)]
    contents: Contents,
    /// It has this keyword in any language, ignoring case and accents.
    keyword: Option<String>,
    /// These access rights hold for it today.
    access_rights: Option<AccessRights>,
    /// Some of its date, which the order `DATE` names, is on or after this: `1923` meets `1923-06-01`. A year may be negative, as in `-0043` for 44 BC.
    date_from: Option<FilterDate>,
    /// Some of its date is on or before this.
    date_until: Option<FilterDate>,
}

impl Filter for Composition {
    fn conditions(self) -> Vec<Condition> {
        let conditions = [
            self.keyword.map(text).map(Condition::Keyword),
            self.access_rights.map(Condition::Rights),
            FilterDate::condition(self.date_from, self.date_until),
        ];
        given(self.contents.conditions(), conditions)
    }
}

fn in_facet(field: FacetField, value: Option<String>) -> Option<Condition> {
    value.map(|value| Condition::AnyOf(field, vec![text(value)]))
}

fn language(name: Option<String>) -> Option<Condition> {
    name.map(|name| Condition::Has(Facet::Language, text(name)))
}

/// Narrows a list of entities of any kind.
#[derive(InputObject)]
pub struct EntityFilter {
    #[graphql(flatten)]
    basics: Basics,
    /// It is of this kind.
    kind: Option<Kind>,
    /// It is, or is owned by, the project with this id.
    project: Option<ID>,
}

impl Filter for EntityFilter {
    fn conditions(self) -> Vec<Condition> {
        given(
            self.basics.conditions(),
            [self.kind.map(Condition::Kind), self.project.map(text).map(Condition::InProject)],
        )
    }
}

/// Narrows the members of a collection.
#[derive(InputObject)]
pub struct MemberFilter {
    #[graphql(flatten)]
    entity: EntityFilter,
    /// It has this role in the collection.
    role: Option<String>,
    /// It has one of these data types.
    datatype: Option<Vec<String>>,
    /// It has this location.
    location: Option<String>,
    /// It has this description.
    description: Option<String>,
    /// It has this class of an ontology.
    ontology: Option<String>,
    /// It has one of these indexes.
    index: Option<Vec<i64>>,
    /// It was added at this moment, or on this day, in this month or in this year.
    date_added: Option<Date>,
    /// It does not meet all of this. Use `not` within `not` for an exception.
    not: Option<Box<MemberFilter>>,
}

impl MemberFilter {
    pub fn conditions(mut self, site: &Site) -> Vec<Condition> {
        let conditions = [
            // An outside object has an id too.
            self.entity.basics.ids.take().map(texts).map(MemberCondition::Id),
            self.role.map(|role| MemberCondition::Role(vec![text(role)])),
            self.datatype.map(texts).map(MemberCondition::Datatype),
            self.location.map(|url| MemberCondition::location(text(url), site)),
            self.description.map(text).map(MemberCondition::Description),
            self.ontology.map(text).map(MemberCondition::Ontology),
            self.index.map(MemberCondition::Index),
            self.date_added.map(|date| MemberCondition::Added(date.period().into_iter().collect())),
        ];
        let own = conditions.map(|condition| condition.map(Condition::Member));
        // A form sends `not: {}` when nothing is excluded.
        let excluded = self.not.map(|not| not.conditions(site)).filter(|all| !all.is_empty());
        given(given(self.entity.conditions(), own), [excluded.map(Condition::Not)])
    }
}

/// Narrows a list of umbrella projects.
#[derive(InputObject)]
pub struct UmbrellaProjectFilter {
    #[graphql(flatten)]
    contents: Contents,
    /// It has data in the language with this code or English name.
    language: Option<String>,
}

impl Filter for UmbrellaProjectFilter {
    fn conditions(self) -> Vec<Condition> {
        given(self.contents.conditions(), [language(self.language)])
    }
}

/// Narrows a list of projects.
#[derive(InputObject)]
pub struct ProjectFilter {
    #[graphql(flatten)]
    holdings: Composition,
    /// It has data in the language with this code or English name.
    language: Option<String>,
    /// It has this shortcode, ignoring case.
    shortcode: Option<String>,
    /// It has this status.
    status: Option<ProjectStatus>,
    /// It is in the umbrella project with this id.
    umbrella_project: Option<ID>,
    /// The person or organization with this id funds it.
    funder: Option<ID>,
}

impl Filter for ProjectFilter {
    fn conditions(self) -> Vec<Condition> {
        let conditions = [
            language(self.language),
            self.shortcode.map(text).map(Condition::Shortcode),
            self.status.map(Condition::Status),
            self.umbrella_project.map(text).map(Condition::ListedBy),
            self.funder.map(|id| Condition::RefersTo(Some(ReferenceKind::Funder), text(id))),
        ];
        given(self.holdings.conditions(), conditions)
    }
}

#[derive(InputObject)]
struct Owned {
    #[graphql(flatten)]
    holdings: Composition,
    /// It has a place with this name or URI, ignoring case and accents. `Idaho` also meets `Moscow, Idaho`.
    place: Option<String>,
    /// One of its places is in this box, or a dataset's `spatial` overlaps the box.
    #[graphql(validator(custom = "check_box"))]
    bounding_box: Option<BoundingBox>,
    /// It has this among its `identifiers`, ignoring case, accents and the signs between the parts.
    identifier: Option<String>,
    /// One of its `identifiers` has this type, ignoring case and accents.
    identifier_type: Option<String>,
    /// Its rights statement has this address, or has none and this text.
    rights_statement: Option<String>,
    /// It has data in the language with this code or English name.
    language: Option<String>,
    /// The project with this id owns it.
    project: Option<ID>,
}

impl Filter for Owned {
    fn conditions(self) -> Vec<Condition> {
        let conditions = [
            language(self.language),
            self.project.map(text).map(Condition::InProject),
            self.place.map(text).map(Condition::Place),
            self.bounding_box.map(Coverage::of_box).map(Condition::InBox),
            self.identifier.map(|value| Condition::Identifier(vec![text(value)])),
            in_facet(FacetField::IdentifierType, self.identifier_type),
            in_facet(FacetField::RightsStatement, self.rights_statement),
        ];
        given(self.holdings.conditions(), conditions)
    }
}

/// Narrows a list of datasets.
#[derive(InputObject)]
pub struct DatasetFilter {
    #[graphql(flatten)]
    owned: Owned,
    /// The organization with this id or name publishes it, or one under that does.
    publisher: Option<String>,
    /// It has this theme, ignoring case and accents.
    theme: Option<String>,
    /// One of its distributions has this media type.
    media_type: Option<String>,
    /// The time that it covers overlaps this.
    period: Option<Period>,
}

pub fn check_box(given: &BoundingBox) -> Result<(), &'static str> {
    let remedy =
        "give longitudes from -180 to 180, and latitudes from -90 to 90 with `south` up to `north`";
    given.if_on_earth().map(drop).ok_or(remedy)
}

impl Filter for DatasetFilter {
    fn conditions(self) -> Vec<Condition> {
        let conditions = [
            self.publisher.map(text).map(Condition::Publisher),
            self.theme.map(text).map(Condition::Theme),
            self.media_type.map(text).map(Condition::MediaType),
            self.period.as_ref().map(Coverage::of_period).map(Condition::Overlaps),
        ];
        given(self.owned.conditions(), conditions)
    }
}

/// Narrows a list of collections.
#[derive(InputObject)]
pub struct CollectionFilter {
    #[graphql(flatten)]
    owned: Owned,
    /// The collection, project or umbrella project with this id lists it.
    parent: Option<ID>,
    /// Whether it is in no other collection.
    outermost: Option<bool>,
    /// It has one of these model types. Without its own, that is `fonds:list`, `fonds:rule` or `fonds:frozen`.
    model_type: Option<Vec<String>>,
    /// It has one of these as `ownership`. Without its own, that is its owner's id or its maker's name.
    ownership: Option<Vec<String>>,
    /// It has a member with one of these data types.
    member_type: Option<Vec<String>>,
}

impl Filter for CollectionFilter {
    fn conditions(self) -> Vec<Condition> {
        given(
            self.owned.conditions(),
            [
                self.parent.map(text).map(Condition::ListedBy),
                self.outermost.map(Condition::Outermost),
                self.model_type.map(texts).map(Condition::ModelType),
                self.ownership.map(texts).map(Condition::Ownership),
                self.member_type.map(texts).map(Condition::MemberType),
            ],
        )
    }
}

/// Narrows a list of records.
#[derive(InputObject)]
pub struct RecordFilter {
    #[graphql(flatten)]
    owned: Owned,
    /// It is in the dataset with this id.
    dataset: Option<ID>,
    /// The collection with this id lists it.
    collection: Option<ID>,
    /// A `search` for this text finds it.
    text: Option<String>,
}

impl Filter for RecordFilter {
    fn conditions(self) -> Vec<Condition> {
        let conditions = [
            self.text.as_deref().and_then(clean).map(Condition::Found),
            self.dataset.map(text).map(Condition::OwnedBy),
            self.collection.map(text).map(Condition::ListedBy),
        ];
        given(self.owned.conditions(), conditions)
    }
}

/// Narrows a list of persons.
#[derive(InputObject)]
pub struct PersonFilter {
    #[graphql(flatten)]
    basics: Basics,
    /// They belong to the organization with this id.
    affiliation: Option<ID>,
}

impl Filter for PersonFilter {
    fn conditions(self) -> Vec<Condition> {
        given(
            self.basics.conditions(),
            [self
                .affiliation
                .map(|id| Condition::RefersTo(Some(ReferenceKind::Affiliation), text(id)))],
        )
    }
}

/// Narrows a list of organizations.
#[derive(InputObject)]
pub struct OrganizationFilter {
    #[graphql(flatten)]
    basics: Basics,
}

impl Filter for OrganizationFilter {
    fn conditions(self) -> Vec<Condition> {
        self.basics.conditions()
    }
}
