//! What people write about an entity. It is stored as one JSON document.

mod agents;
mod catalogued;
mod collection;
mod columns;
mod dataset;
mod derived;
mod described;
mod links;
mod merge;
mod normalize;
mod object_group;
mod passages;
mod project;
mod record;
mod rewrite;
mod shared;
mod umbrella_project;

use std::sync::Arc;

pub use agents::{Organization, Person};
pub use catalogued::{Catalogued, Offering};
pub use collection::Collection;
pub use dataset::Dataset;
pub use derived::ReferenceKind;
pub use object_group::{Institution, ObjectGroup};
pub use passages::{Passage, Prominence};
pub use project::Project;
pub use record::Record;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
pub use shared::{Contribution, Declared, Identity, Usage};
pub use umbrella_project::UmbrellaProject;

use crate::Kind;

/// All that is written about one entity. Its place in the hierarchy is not part of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Metadata {
    #[serde(default, skip_serializing_if = "crate::is_unset")]
    pub identity: Identity,
    #[serde(default, skip_serializing_if = "crate::is_unset")]
    pub usage: Usage,
    #[serde(default, skip_serializing_if = "crate::is_unset")]
    pub declared: Declared,
    pub fields: Fields,
}

impl Metadata {
    pub fn empty(kind: Kind) -> Self {
        Self {
            identity: Identity::default(),
            usage: Usage::default(),
            declared: Declared::default(),
            fields: Fields::empty(kind),
        }
    }
}

/// The fields of one kind, for code that is generic over kinds.
pub trait KindFields:
    Clone + Default + Serialize + DeserializeOwned + Send + Sync + 'static
{
    const KIND: Kind;

    fn of(fields: &Fields) -> Option<&Arc<Self>>;

    fn of_mut(fields: &mut Fields) -> Option<&mut Self>;
}

macro_rules! fields {
    ($($kind:ident),*) => {
        /// The fields that belong to an entity's kind.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "camelCase")]
        pub enum Fields {
            $($kind(Arc<$kind>),)*
        }

        impl Fields {
            fn empty(kind: Kind) -> Self {
                match kind {
                    $(Kind::$kind => Self::$kind(Arc::default()),)*
                }
            }

            pub fn kind(&self) -> Kind {
                match self {
                    $(Self::$kind(_) => Kind::$kind,)*
                }
            }
        }

        $(impl KindFields for $kind {
            const KIND: Kind = Kind::$kind;

            fn of(fields: &Fields) -> Option<&Arc<Self>> {
                if let Fields::$kind(own) = fields { Some(own) } else { None }
            }

            fn of_mut(fields: &mut Fields) -> Option<&mut Self> {
                if let Fields::$kind(own) = fields { Some(Arc::make_mut(own)) } else { None }
            }
        })*
    };
}

fields!(UmbrellaProject, Project, Dataset, Collection, Record, Person, Organization);
