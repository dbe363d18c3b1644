//! How much memory an operation could take, as `prepare` works it out from the query alone.

use async_graphql::Pos;

pub struct Size {
    /// Set for a query of few fields. Its response is large only if the entities that it reads
    /// are, so it can be estimated from those.
    pub repeats: Option<Repeats>,
    /// The memory of the response's fields if all pages are full.
    pub response_bytes: usize,
    /// The memory of the parsed query, with its fragments written out.
    pub query_bytes: usize,
    /// The memory of the extra copies of variables that the query uses more than once.
    pub repeated_bytes: usize,
    /// Each list of objects, with its position in the query.
    pub lists: Vec<(Pos, List)>,
}

/// A list of objects.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct List {
    /// The most memory that one item holds while its fields are resolved.
    pub item_bytes: usize,
    /// The part of that which is copies of arguments.
    pub argument_bytes: usize,
    /// False for a list that is stored in an entity, whose length no argument limits.
    pub has_known_length: bool,
}

/// How often a query could repeat in its response what it reads.
#[derive(Clone, Copy)]
pub struct Repeats {
    /// How often one text can appear, through aliases.
    pub copies: usize,
    /// The average number of fields that are selected on an entity.
    pub fields_per_entity: usize,
    /// The most fields that are selected on an item of a list in an entity.
    pub fields_per_item: usize,
}
