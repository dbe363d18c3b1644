//! What Latimer Core says of a collection and of the institution that holds it.

use std::collections::HashSet;

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::values::{
    Address, Citation, Classification, List, Measurement, OrganisationalUnit, PersonRole,
    Reference, Registration, ResourceRelationship, SourcedIdentifier, broader_disciplines,
    discipline_key,
};

/// A collection as a group of objects.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "ObjectGroupFields", input_name = "ObjectGroupFieldsInput")]
pub struct ObjectGroup {
    /// For the institution-wide collection of a facility, the id of its organization.
    #[graphql(skip)]
    pub facility: Option<Reference>,
    /// The most general types of its objects, such as `MaterialEntity` or `InformationArtifact`.
    pub base_types: List<String>,
    /// The collection management systems that it is kept in, such as `Specify`.
    pub management_systems: List<String>,
    /// What sort of collection it is, such as `FossilSpecimens`.
    pub collection_types: List<String>,
    /// The discipline of all its objects.
    pub discipline: List<String>,
    /// The disciplines among its objects, each with its figures.
    pub disciplines: List<Classification>,
    /// The classes among its objects.
    pub classifications: List<Classification>,
    /// Figures and facts about all of it.
    pub measurements: List<Measurement>,
    /// Its identifiers, which may mean something only in its source.
    pub identifiers: List<SourcedIdentifier>,
    /// Citations of it, and resources about it.
    pub references: List<Citation>,
    /// Who is responsible for it.
    pub units: List<OrganisationalUnit>,
    /// The people who are tied to it, such as collectors.
    pub person_roles: List<PersonRole>,
    /// How its source relates it to other resources.
    pub resource_relationships: List<ResourceRelationship>,
    /// The identifiers of this description.
    pub record_identifiers: List<SourcedIdentifier>,
    /// Who made or edited this description. For the registry, its administrators.
    pub record_roles: List<PersonRole>,
    /// The further properties of its record level, as a JSON object.
    pub record_extras: Option<Value>,
    /// For a facility, the details of its entry in the registry.
    pub registration: Option<Registration>,
}

/// An organization as a unit that holds collections.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "InstitutionFields", input_name = "InstitutionFieldsInput")]
pub struct Institution {
    /// What it is, such as `Institution`.
    pub unit_type: Option<String>,
    /// Its identifiers, such as a ROR id or an institution code.
    pub identifiers: List<SourcedIdentifier>,
    /// Its addresses beside `address`.
    pub further_addresses: List<Address>,
    /// Who has which role in it.
    pub person_roles: List<PersonRole>,
}

impl ObjectGroup {
    /// The count of all its objects, if it gives one itself.
    pub fn object_count(&self) -> Option<u64> {
        Measurement::total_among(&self.measurements)
    }

    /// The disciplines that it names, with a count or without.
    pub fn discipline_names(&self) -> Vec<String> {
        let classes = self.discipline_classes().filter_map(|class| class.name.as_ref());
        self.discipline.iter().chain(classes).cloned().collect()
    }

    pub fn discipline_counts(&self) -> impl Iterator<Item = (String, u64)> {
        self.discipline_classes().filter_map(|class| class.name.clone().zip(class.object_count()))
    }

    /// Classes without a level may overlap, as Botany and Mosses do. So such a class is a discipline
    /// only if it has the name of one, and is no branch of another that the group names.
    fn discipline_classes(&self) -> impl Iterator<Item = &Classification> {
        let classes = self.disciplines.iter().chain(self.classifications.iter());
        let names = classes.filter_map(|class| class.name.as_ref()).chain(self.discipline.iter());
        let named: HashSet<_> = names.map(|name| discipline_key(name)).collect();
        let is_discipline = move |class: &&Classification| match &class.level {
            Some(level) => level.eq_ignore_ascii_case("discipline"),
            None => {
                let key = discipline_key(class.name.as_deref().unwrap_or_default());
                match broader_disciplines(&key) {
                    Some(mut broader) => !broader.any(|key| named.contains(key)),
                    None => self.discipline.iter().any(|own| discipline_key(own) == key),
                }
            }
        };
        self.disciplines.iter().chain(self.classifications.iter().filter(is_discipline))
    }

    /// The counts of objects that are no whole numbers, each after its place in GraphQL's terms.
    pub fn unreadable_counts(&self) -> impl Iterator<Item = (String, &str)> {
        let lists =
            [("disciplines", &self.disciplines), ("classifications", &self.classifications)];
        let of_classes = lists.into_iter().flat_map(|(field, classes)| {
            let places = (0..).map(move |index: usize| format!("{field}[{index}]."));
            places.zip(classes.iter().map(|class| &class.measurements))
        });
        let all = [(String::new(), &self.measurements)].into_iter().chain(of_classes);
        all.flat_map(|(place, measurements)| {
            measurements.iter().enumerate().filter_map(move |(index, one)| {
                let value = one.value.as_deref().filter(|_| one.is_unreadable_count())?;
                Some((format!("{place}measurements[{index}].value"), value))
            })
        })
    }
}
