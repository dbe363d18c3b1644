//! The GraphQL forms of plain types of the catalog, which itself knows nothing of GraphQL.

use async_graphql::{ComplexObject, Enum, Object, SimpleObject};

use crate::catalog;

/// What happened to an entity.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "catalog::Action")]
pub enum ChangeAction {
    /// It was created or imported.
    Created,
    /// Its fields, its members or its place changed.
    Updated,
    /// A draft was published, or a pruned entity came back.
    Published,
    /// It became a tombstone.
    Tombstoned,
    /// A draft was deleted.
    Deleted,
    /// The embargo or restriction that hid it has ended. Its version is the same as before.
    Revealed,
}

/// What to sort by.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "catalog::OrderField")]
pub enum OrderField {
    /// The list's own order: that of a collection's members, a search's best match first, and elsewhere that of creation.
    Position,
    /// The display name, ignoring case and accents.
    Name,
    /// The id, byte by byte.
    Id,
    /// The start of its `dating` (the end, if the start is open), else `dateCreated` or a project's `startDate`. A dataset without those goes by `datePublished`, else by `dateModified`. What has no date comes last in both directions.
    Date,
    /// When it entered the catalog.
    CreatedAt,
    /// When it last changed.
    UpdatedAt,
}

/// Which values of a roll-up to give.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "catalog::Source")]
pub enum RollupSource {
    /// Those that were declared on the entity itself.
    Declared,
    /// Those of the active entities in it, the most frequent first.
    Computed,
    /// The declared ones, then the computed ones.
    All,
}

/// What the entities that a search has found are counted by. Each is a field of `SearchFilter`.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "catalog::FacetField")]
pub enum FacetField {
    /// Their kind.
    Kind,
    /// The project that they are, or that owns them.
    Project,
    /// The types of data that they declare.
    TypeOfData,
    /// The licences that they declare.
    License,
    /// The access rights that hold for them today.
    AccessRights,
    /// Their keywords, in all languages.
    Keyword,
    /// The languages that they declare their data to be in.
    Language,
    /// The years by which the order `DATE` sorts them. Each counts all whose dating overlaps it.
    Year,
    /// The names of their places. `Moscow, Idaho` counts under `Moscow` and under `Idaho`.
    Place,
    /// The address of its rights statement, or else the text.
    RightsStatement,
    /// The types of its `identifiers`, such as `shelf mark`.
    IdentifierType,
    /// The datasets of the records among them.
    Dataset,
    /// The collections that they are in, at any depth.
    Collection,
    /// The persons and organizations that they refer to.
    Agent,
}

/// The values of one field among all that a search has found.
#[derive(SimpleObject)]
pub struct Facet {
    /// What is counted.
    field: FacetField,
    /// The most frequent values first.
    values: Vec<FacetValue>,
}

/// One value of a facet.
#[derive(SimpleObject)]
struct FacetValue {
    /// As the filter takes it.
    value: String,
    /// For people: the name of a project, a licence or a language, or else the value.
    label: String,
    /// How many entities have it.
    count: i64,
}

impl From<catalog::SearchFacet> for Facet {
    fn from(facet: catalog::SearchFacet) -> Self {
        let values = facet.values.into_iter();
        let values =
            values.map(|one| FacetValue { value: one.value, label: one.label, count: one.count });
        Self { field: facet.field.into(), values: values.collect() }
    }
}

/// A passage with the matches of a search marked.
#[derive(SimpleObject)]
#[graphql(complex)]
pub struct Snippet {
    /// The passage in pieces, as plain text.
    parts: Vec<SnippetPart>,
    /// The language that it is in, if that is known.
    lang: Option<String>,
}

/// A piece of a snippet.
#[derive(SimpleObject)]
struct SnippetPart {
    /// Its text.
    text: String,
    /// Whether it is what was searched for.
    is_match: bool,
}

#[ComplexObject]
impl Snippet {
    /// The passage as plain text.
    async fn text(&self) -> String {
        self.parts.iter().map(|part| part.text.as_str()).collect()
    }

    /// The passage as HTML: escaped, with each match in `<mark>`.
    async fn html(&self) -> String {
        let part = |part: &SnippetPart| {
            let text = html_escape::encode_quoted_attribute(&part.text);
            if part.is_match { format!("<mark>{text}</mark>") } else { text.into_owned() }
        };
        self.parts.iter().map(part).collect()
    }
}

impl From<catalog::Snippet> for Snippet {
    fn from(snippet: catalog::Snippet) -> Self {
        let parts = snippet.parts.into_iter();
        let parts = parts.map(|part| SnippetPart { text: part.text, is_match: part.is_match });
        Self { parts: parts.collect(), lang: snippet.lang }
    }
}

pub struct Features(pub catalog::Features);

/// What this service can do with collections.
#[Object]
impl Features {
    /// Whether a new collection gets a PID.
    async fn provides_collection_pids(&self) -> bool {
        self.0.provides_collection_pids
    }

    /// The kind of those PIDs.
    async fn collection_pid_provider_type(&self) -> &'static str {
        self.0.collection_pid_provider_type
    }

    /// Whether access is controlled.
    async fn enforces_access(&self) -> bool {
        self.0.enforces_access
    }

    /// Whether lists come in pages.
    async fn supports_pagination(&self) -> bool {
        self.0.supports_pagination
    }

    /// Whether a write may be put off until after its answer.
    async fn asynchronous_actions(&self) -> bool {
        self.0.asynchronous_actions
    }

    /// Whether a rule can select a collection's members.
    async fn rule_based_generation(&self) -> bool {
        self.0.rule_based_generation
    }

    /// The most levels of sub-collections that can be expanded.
    async fn max_expansion_depth(&self) -> usize {
        self.0.max_expansion_depth
    }

    /// Whether earlier versions can be read.
    async fn provides_versioning(&self) -> bool {
        self.0.provides_versioning
    }

    /// The operations on sets of members.
    async fn supported_collection_operations(&self) -> [&'static str; 4] {
        self.0.supported_collection_operations
    }

    /// The `modelType` of collections that are given none. Any other is kept as it is given.
    async fn supported_model_types(&self) -> [&'static str; 3] {
        self.0.supported_model_types
    }
}
