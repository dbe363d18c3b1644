//! The fields of a collection.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{KindFields, Metadata, ObjectGroup};
use crate::values::{
    Capabilities, Date, Dating, EntityRelationship, Frozen, LangString, List, Party, Place,
    RightsStatement, Rule, TextOrUrl, Url,
};

#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "CollectionFields", input_name = "CollectionFieldsInput")]
pub struct Collection {
    /// Its name.
    #[graphql(skip_output)]
    pub name: Option<String>,
    /// Other names that it goes by.
    pub alternative_names: List<LangString>,
    /// What it holds, in words or by links.
    pub description: List<TextOrUrl>,
    /// Its keywords.
    pub keywords: List<LangString>,
    /// Where it comes from.
    pub provenance: Option<String>,
    /// When it was made.
    pub date_created: Option<Date>,
    /// When its data last changed.
    pub date_modified: Option<Date>,
    /// When it was published.
    pub date_published: Option<Date>,
    /// When its contents were made, where that is no exact date: `ca. 1920`, `1914-18` or `n.d.`
    #[graphql(skip_output)]
    pub dating: Option<Dating>,
    /// The places that its contents show or come from.
    pub places: List<Place>,
    /// What is said of the rights to it, where that is no licence.
    pub rights_statement: Option<RightsStatement>,
    /// Where to download it.
    #[graphql(skip_output)]
    pub distribution: Option<Url>,
    /// Links to pages about it.
    pub urls: List<Url>,
    /// Further remarks or links.
    pub additional: List<TextOrUrl>,
    /// The rule that selects its members, which then cannot be edited by hand.
    pub rule: Option<Rule>,
    /// As they were given. A rule takes some away: see `abilities`.
    #[graphql(skip)]
    pub capabilities: Capabilities,
    #[graphql(skip)]
    pub frozen: Option<Frozen>,
    /// Whether only its owner, and tokens that are bound to no project, may see it.
    pub has_access_restrictions: Option<bool>,
    /// Whose it is, in words or as a PID. This gives no rights.
    pub ownership: Option<String>,
    /// The model of collection that it follows.
    pub model_type: Option<String>,
    /// A JSON object that describes it: the `description` of the RDA Collections API.
    pub descriptive_metadata: Option<Value>,
    /// The vocabulary of `descriptiveMetadata`.
    pub description_ontology: Option<String>,
    /// The Handle of its type as a FAIR Digital Object.
    pub fdo_type: Option<String>,
    /// Why it was put together: `Reference Collection` or `Community Collection`.
    pub basis_of_scheme: Option<String>,
    /// A picture or other media item that stands for it.
    pub content_url: Option<String>,
    /// Who made it.
    pub creator: Option<Party>,
    /// The countries for which it matters. Without any, it is not limited to some.
    pub countries: List<String>,
    /// Its links to things elsewhere.
    pub entity_relationships: List<EntityRelationship>,
    #[serde_with(skip_apply)]
    #[serde(flatten)]
    #[graphql(flatten)]
    pub group: ObjectGroup,
}

impl Collection {
    /// For one made by hand, by a rule and by freezing, where no `modelType` is given.
    pub const MODEL_TYPES: [&str; 3] = ["fonds:list", "fonds:rule", "fonds:frozen"];

    /// The capabilities that hold.
    pub fn abilities(&self) -> Capabilities {
        let given = self.capabilities.clone();
        match self.rule {
            Some(_) => Capabilities {
                is_ordered: false,
                supports_roles: false,
                membership_is_mutable: false,
                allows_sub_collections: false,
                ..given
            },
            None => given,
        }
    }

    pub fn model(&self) -> &str {
        let [list, rule, frozen] = Self::MODEL_TYPES;
        self.model_type.as_deref().unwrap_or(match (&self.rule, &self.frozen) {
            (Some(_), _) => rule,
            (_, Some(_)) => frozen,
            _ => list,
        })
    }
}

impl Metadata {
    pub fn collection(&self) -> Option<&Collection> {
        Collection::of(&self.fields).map(|collection| &**collection)
    }

    pub fn rule(&self) -> Option<&Rule> {
        self.collection()?.rule.as_ref()
    }

    /// Whether it is a collection with access restrictions.
    pub fn is_private(&self) -> bool {
        self.collection().is_some_and(|collection| collection.has_access_restrictions == Some(true))
    }
}
