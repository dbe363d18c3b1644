//! What a catalog can list, how each is known in a file and in the model, and where it stands.

use fonds_entity::{
    Kind,
    metadata::{Fields, Metadata},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The `typeOfData` of a data service, which is the term of the DCMI Type Vocabulary.
pub const SERVICE_TYPE: &str = "Service";

/// The lists of a catalog, each with what it has unless an element says otherwise.
pub const CATALOG_LISTS: [(&str, Class); 5] = [
    ("dataset", Class::Dataset),
    ("service", Class::Service),
    ("datasetSeries", Class::Series),
    ("catalog", Class::Catalog),
    ("hasPart", Class::Catalog),
];

pub const SERIES_MEMBER: &str = "seriesMember";

/// The key of the envelope that has the [`Slot`]s of each holder, by its id.
pub const SLOTS: &str = "slots";

/// What stands there for the id of the outermost catalog.
pub const ROOT: &str = "";

/// One place in a list of the source.
#[derive(Deserialize, Serialize)]
pub struct Slot {
    pub key: String,
    /// None for a plain value that leads to nothing in the file.
    pub id: Option<String>,
    /// The plain value, such as an IRI, that stands here in place of an object.
    pub given: Value,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Catalog,
    Series,
    Dataset,
    Service,
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Self::Catalog => "Catalog",
            Self::Series => "DatasetSeries",
            Self::Dataset => "Dataset",
            Self::Service => "DataService",
        }
    }

    /// From its name, with any prefix.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().rsplit([':', '#']).next()?;
        let all = [Self::Catalog, Self::Series, Self::Dataset, Self::Service];
        all.into_iter().find(|class| class.name().eq_ignore_ascii_case(name))
    }

    pub fn stated_in(json: &Value) -> Option<Self> {
        Self::named(json["@type"].as_str()?)
    }

    /// `@type` is optional, so without it this goes by the properties.
    pub fn read<'a>(kind: Kind, get: impl Fn(&str) -> Option<&'a Value>) -> Self {
        let stated = get("@type").and_then(Value::as_str).and_then(Self::named);
        match (stated.filter(|class| class.kind() == kind), kind) {
            (Some(class), _) => class,
            (_, Kind::Dataset) if get("endpointURL").is_some() => Self::Service,
            (_, Kind::Dataset) => Self::Dataset,
            _ if CATALOG_LISTS.iter().any(|(key, _)| get(key).is_some()) => Self::Catalog,
            _ => Self::Series,
        }
    }

    /// The class of an element in a list of `usual` ones.
    pub fn of_element(json: &Value, usual: Self) -> Self {
        let kind = Self::stated_in(json).unwrap_or(usual).kind();
        Self::read(kind, |key| json.get(key).filter(|value| !value.is_null()))
    }

    /// Any collection that is no series counts as a catalog.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        let is_service = |term: &String| term.eq_ignore_ascii_case(SERVICE_TYPE);
        Some(match &metadata.fields {
            Fields::Dataset(_) if metadata.declared.type_of_data.iter().any(is_service) => {
                Self::Service
            }
            Fields::Dataset(_) => Self::Dataset,
            Fields::Collection(own) if Self::named(own.model()) == Some(Self::Series) => {
                Self::Series
            }
            Fields::Collection(_) => Self::Catalog,
            _ => return None,
        })
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Catalog | Self::Series => Kind::Collection,
            Self::Dataset | Self::Service => Kind::Dataset,
        }
    }

    /// The list of a catalog in which it is written. A series is written into its datasets.
    pub fn usual_list(self) -> Option<&'static str> {
        let list = CATALOG_LISTS.into_iter().find(|(_, class)| *class == self);
        list.map(|(key, _)| key).filter(|_| self != Self::Series)
    }
}
