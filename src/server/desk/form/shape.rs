//! The fields of the schema's input types, and the kind of control that each gets.

use async_graphql::registry::{MetaInputValue, MetaType, MetaTypeName, Registry};
use fonds_entity::Kind;

use crate::{
    catalog::{Error, Result},
    graphql::registry,
    server::desk::base::mutation_named,
};

pub const TRANSLATION: &str = "TranslationInput";

/// The texts that usually have more than a line.
const LONG: [&str; 11] = [
    "description",
    "abstract",
    "teaserText",
    "provenance",
    "howToCite",
    "reason",
    "rights",
    "remarks",
    "details",
    "additional",
    "comment",
];

#[derive(Clone, Copy)]
pub struct Field {
    registry: &'static Registry,
    /// The name of its input type, or of the mutation whose argument it is.
    pub owner: &'static str,
    pub name: &'static str,
    pub help: &'static str,
    type_name: &'static str,
    pub has_default: bool,
    /// Whether it, or what it is a part of, is prose.
    pub is_long: bool,
}

pub enum Shape {
    Text,
    Date,
    Number,
    Boolean,
    Choice(Vec<&'static str>),
    /// The id of an entity of one of these kinds.
    Reference(Vec<Kind>),
    /// A JSON object, as rows of names and values.
    Properties,
    List(Field),
    Object(Vec<Field>),
}

impl Field {
    fn new(
        registry: &'static Registry,
        owner: &'static str,
        input: &'static MetaInputValue,
    ) -> Self {
        Self {
            registry,
            owner,
            name: &input.name,
            help: input.description.as_deref().unwrap_or_default(),
            type_name: &input.ty,
            has_default: input.default_value.is_some(),
            is_long: LONG.contains(&input.name.as_str()) && owner != "AddressInput",
        }
    }

    /// The fields of an input type, each with its path below `prefix`.
    pub fn all_of(type_name: &str, prefix: &str) -> Result<Vec<(String, Self)>> {
        let registry = registry()?;
        let Some(MetaType::InputObject { name, input_fields, .. }) = registry.types.get(type_name)
        else {
            return Err(Error::internal(format_args!("there is no input type `{type_name}`")));
        };
        let field = |input| Self::new(registry, name, input);
        Ok(input_fields
            .values()
            .map(field)
            .map(|field| (format!("{prefix}.{}", field.name), field))
            .collect())
    }

    /// Some of them, in the order of `names`.
    pub fn some_of(type_name: &str, prefix: &str, names: &[&str]) -> Result<Vec<(String, Self)>> {
        let all = Self::all_of(type_name, prefix)?;
        Ok(names
            .iter()
            .filter_map(|name| all.iter().find(|(_, field)| field.name == *name).cloned())
            .collect())
    }

    pub fn arguments(mutation: &str, names: &[&str]) -> Result<Vec<(String, Self)>> {
        let (registry, mutation) = (registry()?, mutation_named(mutation)?);
        let inputs = names.iter().filter_map(|name| mutation.args.get(*name));
        Ok(inputs
            .map(|input| (input.name.clone(), Self::new(registry, &mutation.name, input)))
            .collect())
    }

    /// Whether its description says more than its label, as "Its keywords." does not.
    pub fn has_help(&self) -> bool {
        let (count, is_of_dating) =
            (self.help.split(' ').count(), self.owner == "DatingInput" && self.name == "text");
        !(count <= 3 && ["Its ", "Their ", "The "].iter().any(|start| self.help.starts_with(start))
            || is_of_dating)
    }

    /// Whether the API takes no input without it.
    pub fn is_needed(&self) -> bool {
        self.type_name.ends_with('!') && !self.has_default
    }

    pub fn is_nullable(&self) -> bool {
        !self.type_name.ends_with('!')
    }

    pub fn is_of(&self, type_name: &str) -> bool {
        self.type_name.trim_end_matches('!') == type_name
    }

    /// Whether just one of its fields may be given.
    pub fn is_one_of(&self) -> bool {
        matches!(
            self.registry.types.get(self.type_name.trim_end_matches('!')),
            Some(MetaType::InputObject { oneof: true, .. })
        )
    }

    /// Whether it is an option, which is off unless it is given.
    pub fn is_switch(&self) -> bool {
        self.is_of("Boolean")
            && (self.owner == "ImportOptions" || self.owner.starts_with(char::is_lowercase))
    }

    pub fn shape(&self) -> Shape {
        let name = match MetaTypeName::create(self.type_name).unwrap_non_null() {
            MetaTypeName::List(item) => return Shape::List(Self { type_name: item, ..*self }),
            MetaTypeName::Named(name) | MetaTypeName::NonNull(name) => name,
        };
        match (name, self.registry.types.get(name)) {
            (_, Some(MetaType::InputObject { name, input_fields, .. })) => {
                let part = |input| {
                    let part = Self::new(self.registry, name, input);
                    Self {
                        is_long: part.is_long
                            || self.is_long && part.name != "lang" && name != "UrlInput",
                        ..part
                    }
                };
                let mut parts = Vec::from_iter(input_fields.values().map(part));
                parts.sort_by_key(|part| {
                    part.name == "lang" || part.has_default && part.name != "text"
                });
                Shape::Object(parts)
            }
            (_, Some(MetaType::Enum { enum_values, .. })) => {
                Shape::Choice(enum_values.keys().map(String::as_str).collect())
            }
            ("ID", _) => self.referred_kinds().map_or(Shape::Text, Shape::Reference),
            ("Int" | "Float" | "ByteCount", _) => Shape::Number,
            ("Boolean", _) => Shape::Boolean,
            ("Date", _) => Shape::Date,
            // A rule compares all values as texts.
            ("JSON", _) if self.owner != "RuleInput" => Shape::Properties,
            _ => Shape::Text,
        }
    }

    /// The schema has one type for all ids, so this goes by the description. None for the id of something new.
    fn referred_kinds(&self) -> Option<Vec<Kind>> {
        let sentence = self.help.split(". ").next().unwrap_or_default();
        let is_any = sentence.contains("any kind");
        if !is_any && ["id", "newId"].contains(&self.name) {
            return None;
        }
        let first = Kind::ALL
            .into_iter()
            .filter_map(|kind| Some((sentence.find(&kind.to_string())?, kind)))
            .min();
        Some(match first {
            _ if is_any => Kind::ALL.to_vec(),
            None | Some((_, Kind::Person)) => vec![Kind::Person, Kind::Organization],
            Some((_, kind)) => vec![kind],
        })
    }

    /// The usual values of a text, which its description has in backticks.
    pub fn terms(&self) -> Vec<&'static str> {
        let terms = Vec::from_iter(self.help.split('`').skip(1).step_by(2));
        let is_field = |term: &&str| {
            *term == "holdings"
                || term.starts_with(char::is_lowercase) && term.contains(char::is_uppercase)
        };
        if terms.len() < 2 || terms.iter().any(is_field) || self.owner == "DatingInput" {
            Vec::new()
        } else {
            terms
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_id_of_an_input_is_picked_among_the_right_kinds() {
        let agents = "Person Organization";
        for (type_name, name, expected) in [
            ("AttributionInput", "agent", agents),
            ("ProjectInput", "id", ""),
            ("ProjectInput", "funders", agents),
            ("ProjectInput", "contactPoints", agents),
            ("ProjectInput", "participatingOrganizations", "Organization"),
            ("ProjectInput", "umbrellaProject", "UmbrellaProject"),
            ("ProjectInput", "collections", "Collection"),
            ("UmbrellaProjectInput", "projects", "Project"),
            ("DatasetInput", "project", "Project"),
            ("DatasetInput", "publishers", "Organization"),
            ("CollectionInput", "parent", "Collection"),
            ("RecordInput", "dataset", "Dataset"),
            ("PersonInput", "affiliations", "Organization"),
            ("OrganizationInput", "parent", "Organization"),
            ("RuleInput", "projects", "Project"),
            ("RecordFilter", "collection", "Collection"),
            ("ImportOptions", "dataset", "Dataset"),
        ] {
            let (_, field) = Field::some_of(type_name, "", &[name]).unwrap().remove(0);
            let kinds =
                field.referred_kinds().into_iter().flatten().map(|kind| format!("{kind:?}"));
            assert_eq!(Vec::from_iter(kinds).join(" "), expected, "{type_name}.{name}");
        }
    }
}
