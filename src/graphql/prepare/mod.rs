//! The stages that a request passes before anything is read or written, the cheapest first.
//!
//! `text`, `shape`, `usage`, `validate` and `overlap` look at the query alone, so their outcome is
//! cached. `values`, `flatten`, `arguments` and `cost` also depend on the variables.

mod arguments;
mod cost;
mod flatten;
mod normalize;
mod overlap;
mod shape;
mod suggestions;
mod syntax;
mod text;
mod usage;
mod validate;
mod values;

use std::{collections::HashMap, sync::Arc};

use async_graphql::{
    Name, Pos, Positioned, Request, Response, ServerError, Variables,
    parser::{
        parse_query,
        types::{DocumentOperations, ExecutableDocument, OperationDefinition, OperationType},
    },
    registry::{MetaType, Registry},
};
use quick_cache::{Weighter, sync::Cache};

use crate::{
    catalog::Error,
    graphql::execution::{Limits, Size, error},
};

pub use validate::registry;

/// How much query text the cache holds. A parsed query takes some thirty times as much.
const CACHE_BYTES: u64 = 1024 * 1024;
const CACHE_QUERIES: usize = 1000;

/// A request that is valid and within the limits.
pub struct Prepared {
    pub request: Request,
    pub operation: OperationType,
    pub name: Option<Name>,
    pub size: Size,
    /// Kept for a query whose size is only estimated, since that may have to run again.
    pub source: Option<Source>,
}

/// A valid query with its parameters.
#[derive(Clone)]
pub struct Source {
    document: Arc<ExecutableDocument>,
    operation_name: Option<String>,
    variables: Variables,
}

/// Why a request does not run. Its response has no `data`.
pub struct Refusal(Vec<ServerError>);

impl Refusal {
    fn at(place: Pos, error: Error) -> Self {
        Self(vec![async_graphql::Error::from(error).into_server_error(place)])
    }

    pub fn into_response(self) -> Response {
        error::finish(Response::from_errors(self.0))
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let mut refusal = Self::at(Pos::default(), error);
        refusal.0.iter_mut().for_each(|error| error.locations.clear());
        refusal
    }
}

type Stage<T> = Result<T, Refusal>;

#[derive(Clone)]
struct ByLength;

impl Weighter<String, Arc<ExecutableDocument>> for ByLength {
    fn weight(&self, query: &String, _: &Arc<ExecutableDocument>) -> u64 {
        query.len() as u64 + 100
    }
}

pub struct Preparer {
    pub limits: Limits,
    valid: Cache<String, Arc<ExecutableDocument>, ByLength>,
}

impl Preparer {
    pub fn new(limits: Limits) -> Self {
        Self { limits, valid: Cache::with_weighter(CACHE_QUERIES, CACHE_BYTES, ByLength) }
    }

    pub fn prepare(&self, request: Request) -> Stage<Prepared> {
        let document = self.document(request.query)?;
        let Request { operation_name, variables, .. } = request;
        self.prepare_source(Source { document, operation_name, variables })
    }

    pub fn prepare_source(&self, source: Source) -> Stage<Prepared> {
        let (name, operation) = choose(&source.document, source.operation_name.as_deref())?;
        let kept = (operation.node.ty == OperationType::Query).then(|| source.clone());
        let registry = validate::registry()?;
        let root = root_of(registry, &operation.node)?;

        let variables =
            values::coerce(registry, &source.document, &operation.node, source.variables)?;
        let scope = Scope { registry, variables: &variables, limits: &self.limits };
        let selection_set = flatten::flatten(scope, &source.document, root, &operation.node)?;
        let size = cost::check(scope, root, &selection_set.node)?;
        let kept = kept.filter(|_| size.repeats.is_some());
        let flat = OperationDefinition {
            ty: operation.node.ty,
            variable_definitions: operation.node.variable_definitions.clone(),
            directives: Vec::new(),
            selection_set,
        };
        let mut request = Request::new("").variables(variables);
        request.set_parsed_query(ExecutableDocument {
            operations: DocumentOperations::Single(operation.position_node(flat)),
            fragments: HashMap::new(),
        });
        Ok(Prepared {
            request,
            operation: operation.node.ty,
            name: name.cloned(),
            size,
            source: kept,
        })
    }

    fn document(&self, query: String) -> Stage<Arc<ExecutableDocument>> {
        if let Some(document) = self.valid.get(&query) {
            return Ok(document);
        }
        text::check(&query, &self.limits)?;
        let normalized = || {
            let text = normalize::normalize(&query)?;
            text::check(&text, &self.limits).ok()?;
            parse_query(text).ok()
        };
        let document = match parse_query(&query) {
            Ok(document) if normalize::may_be_misread(&query) => normalized().unwrap_or(document),
            Ok(document) => document,
            Err(error) => {
                normalized().ok_or_else(|| Refusal(vec![syntax::explain(&query, error)]))?
            }
        };
        shape::check(&document, &self.limits)?;
        usage::check(validate::registry()?, &document)?;
        if let Err(refusal) = validate::check(&document) {
            values::check_literals(validate::registry()?, &document)?;
            return Err(refusal);
        }
        overlap::check(validate::registry()?, &document, &self.limits)?;
        let document = Arc::new(document);
        self.valid.insert(query, document.clone());
        Ok(document)
    }
}

#[derive(Clone, Copy)]
struct Scope<'a> {
    registry: &'a Registry,
    variables: &'a Variables,
    limits: &'a Limits,
}

fn root_of<'a>(
    registry: &'a Registry,
    operation: &OperationDefinition,
) -> Result<&'a MetaType, Error> {
    let root = match operation.ty {
        OperationType::Query => Some(&registry.query_type),
        OperationType::Mutation => registry.mutation_type.as_ref(),
        OperationType::Subscription => registry.subscription_type.as_ref(),
    };
    root.and_then(|name| registry.types.get(name))
        .ok_or_else(|| Error::internal("the schema lacks a root"))
}

fn placed<T>(node: T) -> Positioned<T> {
    Positioned::new(node, Pos::default())
}

fn choose<'a>(
    document: &'a ExecutableDocument,
    wanted: Option<&str>,
) -> Stage<(Option<&'a Name>, &'a Positioned<OperationDefinition>)> {
    let mut operations = document.operations.iter();
    let problem = match wanted {
        Some(wanted) => {
            match operations.find(|(name, _)| name.is_some_and(|name| name == wanted)) {
                Some(found) => return Ok(found),
                None => format!("the query has no operation `{wanted}`: check `operationName`"),
            }
        }
        None => match (operations.next(), operations.next()) {
            (Some(only), None) => return Ok(only),
            _ => "the query has several operations: choose one with `operationName`".to_owned(),
        },
    };
    Err(Error::BadInput(problem).into())
}
