//! An entity as formats see it: its metadata, and its neighbours by id.

use fonds_entity::{
    Kind, Lifecycle,
    metadata::{Declared, Metadata},
    values::{AccessRights, List, MemberDetails, Tombstone},
};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{Cards, Site};
use crate::formats::json::digest;

#[derive(Clone, Debug)]
pub struct Entry {
    pub id: String,
    pub metadata: Metadata,
    pub links: Links,
    pub cards: Cards,
    pub computed: Computed,
    /// None where the format does not say.
    pub status: Option<Lifecycle>,
    pub tombstone: Option<Tombstone>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Links {
    /// The id or shortcode of the project that owns it.
    pub project: Option<String>,
    /// If this is set, a missing project is created with this name.
    pub project_name: Option<String>,
    /// The umbrella project that owns a collection.
    pub umbrella: Option<String>,
    /// The dataset of a record.
    pub dataset: Option<String>,
    /// The datasets of a project.
    pub datasets: Vec<String>,
    /// The records that a dataset lists, where its records do not name it.
    pub records: Vec<String>,
    /// None where the format does not say, which leaves the stored list alone.
    pub members: Option<Vec<Listed>>,
    /// Whether a project's list of collections must be written out. Without a written list, an
    /// import takes the outermost collections of the file for it.
    pub has_own_list: bool,
}

/// One place in the list of a collection, project or umbrella project.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Listed {
    pub id: String,
    /// None for an outside object, and where the format does not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<Kind>,
    #[serde(flatten)]
    pub details: MemberDetails,
    /// Only as a format states it. The order of the list is what counts.
    #[serde(skip)]
    pub index: Option<i64>,
}

/// Values that the catalog computes. They are written when exporting to another format.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Computed {
    pub pid: Option<String>,
    /// The DOI that was registered here, for the formats that have a field for one.
    pub doi: Option<String>,
    pub citation: Option<String>,
    /// The rights that hold for its owner today.
    pub inherited_rights: Option<AccessRights>,
    /// The rolled-up values that it does not declare.
    pub rolled_up: Declared,
    /// The id and name of each agent that a record credits.
    pub agent_names: Vec<(String, String)>,
    pub version: Option<i32>,
    /// Milliseconds since 1970.
    pub created_at: Option<i64>,
    /// The id of its owner, or else the name of whoever made it.
    pub owner: Option<String>,
    /// The ids of the collections that a collection is in.
    pub parents: Vec<String>,
    pub site: Option<Site>,
}

impl Computed {
    pub fn rollup_hash(&self) -> String {
        digest(&serde_json::json!(self.rolled_up))
    }
}

impl Entry {
    pub fn empty(kind: Kind, id: &str) -> Self {
        Self::new(id, Metadata::empty(kind))
    }

    pub fn new(id: &str, metadata: Metadata) -> Self {
        Self {
            id: id.to_owned(),
            metadata,
            links: Links::default(),
            cards: Cards::default(),
            computed: Computed::default(),
            status: None,
            tombstone: None,
        }
    }

    pub fn kind(&self) -> Kind {
        self.metadata.fields.kind()
    }

    pub(in crate::formats) fn add_extras(
        &mut self,
        extras: impl IntoIterator<Item = (String, Value)>,
    ) {
        let all = self.metadata.identity.extras.get_or_insert_with(|| Map::new().into());
        if let Value::Object(all) = all {
            all.extend(extras);
        }
    }

    /// Makes the computed values look declared, as a file has them.
    pub(in crate::formats) fn take_in_computed(&mut self) {
        let Metadata { identity, usage, declared, .. } = &mut self.metadata;
        let rolled_up = &self.computed.rolled_up;
        identity.pid = identity.pid.take().or_else(|| self.computed.pid.clone());
        usage.how_to_cite = usage.how_to_cite.take().or_else(|| self.computed.citation.clone());
        declared.licenses.extend_from_slice(&rolled_up.licenses);
        declared.copyright.extend_from_slice(&rolled_up.copyright);
        declared.attributions.extend_from_slice(&rolled_up.attributions);
        declared.type_of_data.extend_from_slice(&rolled_up.type_of_data);
        declared.languages.extend_from_slice(&rolled_up.languages);
    }

    /// The reverse, for a file that marks its computed values, so that they go on following the records.
    pub(in crate::formats) fn take_out_computed(&mut self) {
        fn subtract<T: PartialEq>(values: &mut List<T>, computed: &[T]) {
            for value in computed {
                if let Some(index) = values.iter().rposition(|candidate| candidate == value) {
                    values.remove(index);
                }
            }
        }
        let Computed { citation, rolled_up, .. } = std::mem::take(&mut self.computed);
        let Metadata { usage, declared, .. } = &mut self.metadata;
        usage.how_to_cite.take_if(|given| Some(&*given) == citation.as_ref());
        subtract(&mut declared.licenses, &rolled_up.licenses);
        subtract(&mut declared.copyright, &rolled_up.copyright);
        subtract(&mut declared.attributions, &rolled_up.attributions);
        subtract(&mut declared.type_of_data, &rolled_up.type_of_data);
        subtract(&mut declared.languages, &rolled_up.languages);
    }
}

impl Links {
    /// The ids of its owners, its datasets and its members.
    pub fn ids(&self) -> Vec<&String> {
        let members = self.members.iter().flatten().map(|member| &member.id);
        let owners = [&self.project, &self.umbrella, &self.dataset].into_iter().flatten();
        owners.chain(&self.datasets).chain(members).collect()
    }

    /// The ids of the members of one kind.
    pub(in crate::formats) fn listed(&self, kind: Kind) -> Vec<String> {
        self.members
            .iter()
            .flatten()
            .filter(|member| member.kind == Some(kind))
            .map(|member| member.id.clone())
            .collect()
    }
}

impl Listed {
    pub fn all(kind: Kind, ids: impl IntoIterator<Item = String>) -> impl Iterator<Item = Self> {
        ids.into_iter().map(move |id| Self { id, kind: Some(kind), ..Self::default() })
    }
}
