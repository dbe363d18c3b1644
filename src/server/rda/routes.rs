//! The table of operations, from which both the routing and the OpenAPI description come.

use std::collections::HashMap;

use axum::http::{Method, StatusCode, header};
use fonds_entity::text::prefix;

use crate::{
    catalog::Error,
    server::http::{path::decoded, rejection::Rejection},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    GetFeatures,
    GetDescription,
    ListCollections,
    CreateCollections,
    GetCollection,
    UpdateCollection,
    DeleteCollection,
    GetCapabilities,
    ListParents,
    Freeze,
    ListMembers,
    FindMatch,
    FindEverywhere,
    Union,
    Intersection,
    Flatten,
    Slice,
    TotalSize,
    MaxDepth,
    ChildCount,
    AddMembers,
    GetMember,
    UpdateMember,
    RemoveMember,
    ReplaceMember,
    GetProperty,
    UpdateProperty,
    DeleteProperty,
}

pub struct Route {
    pub operation: Operation,
    pub method: &'static str,
    pub path: &'static str,
    /// The names of its query parameters, with spaces between them.
    pub parameters: &'static str,
    /// The names of the schemas of its body and its answer. Empty for none, and with `[]` for a list.
    pub shapes: [&'static str; 2],
    pub summary: &'static str,
}

const fn route(
    operation: Operation,
    [method, path, parameters]: [&'static str; 3],
    shapes: [&'static str; 2],
    summary: &'static str,
) -> Route {
    Route { operation, method, path, parameters, shapes, summary }
}

#[rustfmt::skip]
pub const ROUTES: [Route; 28] = {
    use Operation::*;
    [
        route(GetFeatures, ["GET", "/features", ""], ["", "features"], "What the service can do"),
        route(GetDescription, ["GET", "/openapi.json", ""], ["", "object"], "This description"),
        route(ListCollections, ["GET", "/collections", "f_modelType f_memberType f_ownership cursor limit"], ["", "collections"], "List collections"),
        route(CreateCollections, ["POST", "/collections", "template"], ["collection[]", "collection[]"], "Create collections, all or none"),
        route(GetCollection, ["GET", "/collections/{id}", "version"], ["", "collection"], "Read a collection"),
        route(UpdateCollection, ["PUT", "/collections/{id}", ""], ["collection", "collection"], "Change a collection"),
        route(DeleteCollection, ["DELETE", "/collections/{id}", "reason"], ["", ""], "Delete a collection, and leave its tombstone"),
        route(GetCapabilities, ["GET", "/collections/{id}/capabilities", "version"], ["", "capabilities"], "Read its capabilities"),
        route(ListMembers, ["GET", "/collections/{id}/members", "f_datatype f_role f_index f_dateAdded expandDepth version cursor limit"], ["", "members"], "List its members"),
        route(AddMembers, ["POST", "/collections/{id}/members", ""], ["member[]", "member[]"], "Add members, all or none"),
        route(GetMember, ["GET", "/collections/{id}/members/{mid}", "version"], ["", "member"], "Read a member"),
        route(UpdateMember, ["PUT", "/collections/{id}/members/{mid}", ""], ["member", "member"], "Change a member"),
        route(RemoveMember, ["DELETE", "/collections/{id}/members/{mid}", ""], ["", ""], "Remove a member"),
        route(GetProperty, ["GET", "/collections/{id}/members/{mid}/properties/{property}", ""], ["", "member"], "Read a member, if it has a property"),
        route(UpdateProperty, ["PUT", "/collections/{id}/members/{mid}/properties/{property}", ""], ["value", "member"], "Set one property of a member"),
        route(DeleteProperty, ["DELETE", "/collections/{id}/members/{mid}/properties/{property}", ""], ["", ""], "Clear one property of a member"),
        route(FindMatch, ["POST", "/collections/{id}/ops/findMatch", "cursor limit"], ["member", "members"], "The members with all these properties"),
        route(Intersection, ["GET", "/collections/{id}/ops/intersection/{otherId}", "cursor limit"], ["", "members"], "Its members that the other has too"),
        route(Union, ["GET", "/collections/{id}/ops/union/{otherId}", "cursor limit"], ["", "members"], "Its members, and then the other's"),
        route(Flatten, ["GET", "/collections/{id}/ops/flatten", "cursor limit"], ["", "members"], "Each leaf once, depth first"),
        route(Slice, ["GET", "/collections/{id}/ops/slice", "start end cursor limit"], ["", "members"], "The members between two indexes"),
        route(ReplaceMember, ["PUT", "/collections/{id}/ops/replace/{index}", ""], ["member", "member"], "Replace the member at an index"),
        route(TotalSize, ["GET", "/collections/{id}/ops/totalSize", ""], ["", "number"], "How many leaves it has"),
        route(MaxDepth, ["GET", "/collections/{id}/ops/maxDepth", ""], ["", "number"], "How many levels of sub-collections it has"),
        route(ChildCount, ["GET", "/collections/{id}/ops/childCount", ""], ["", "number"], "How many members it has"),
        route(ListParents, ["GET", "/collections/{id}/ops/parents", "cursor limit"], ["", "collections"], "The collections that it is in"),
        route(Freeze, ["POST", "/collections/{id}/ops/freeze", ""], ["", "collection"], "Copy it into a collection that never changes"),
        route(FindEverywhere, ["POST", "/ops/findMatch", "cursor limit"], ["member", "members"], "The members of all collections with these properties"),
    ]
};

impl Route {
    pub fn name(&self) -> String {
        let name = format!("{:?}", self.operation);
        name[..1].to_lowercase() + &name[1..]
    }

    pub fn status(&self) -> StatusCode {
        match self.operation {
            Operation::CreateCollections | Operation::AddMembers | Operation::Freeze => {
                StatusCode::CREATED
            }
            _ => StatusCode::OK,
        }
    }
}

/// The values of a path's parameters.
pub type PathValues = HashMap<&'static str, String>;

/// Ids may hold raw slashes, so several routes can match. The one with the shortest parameters
/// wins: `a/members/b` is a member, and `a%2Fmembers%2Fb` a collection.
pub fn find(method: &Method, path: &str) -> Result<(&'static Route, PathValues), Rejection> {
    let path = path.strip_prefix("/v1").unwrap_or(path);
    let bare = path.strip_suffix('/').unwrap_or(path);
    let fitting = ROUTES.iter().filter_map(|route| Some((route.path, fit(route.path, bare)?)));
    let best = fitting.min_by_key(|(_, values)| {
        ["id", "mid"].map(|name| values.get(name).map_or(0, |value| value.len()))
    });
    let Some((pattern, values)) = best else {
        let problem = format!(
            "there is no operation at /v1{}: /v1/openapi.json lists them",
            prefix(path, 200)
        );
        return Err(Error::NotFound(problem).into());
    };
    let wanted = if method == Method::HEAD { "GET" } else { method.as_str() };
    let here = || ROUTES.iter().filter(|route| route.path == pattern);
    let Some(route) = here().find(|route| route.method == wanted) else {
        let allowed = here().map(|route| route.method).collect::<Vec<_>>().join(", ");
        let error = Error::BadInput(format!("/v1{pattern} takes only {allowed}"));
        let allow = allowed.parse().map_err(Error::internal)?;
        return Err(
            Rejection::new(StatusCode::METHOD_NOT_ALLOWED, error).with(header::ALLOW, allow)
        );
    };

    Ok((route, values.into_iter().map(|(name, value)| (name, decoded(value))).collect()))
}

/// A parameter runs to the first place where the text after it stands, or to the end.
fn fit<'a>(pattern: &'static str, path: &'a str) -> Option<HashMap<&'static str, &'a str>> {
    let Some((literal, rest)) = pattern.split_once('{') else {
        return (pattern == path).then(HashMap::new);
    };
    let (path, (name, rest)) = (path.strip_prefix(literal)?, rest.split_once('}')?);
    let end = match rest.split_once('{') {
        Some((next, _)) => path.find(next)?,
        None => path.strip_suffix(rest)?.len(),
    };
    let mut values = fit(rest, &path[end..])?;
    values.insert(name, &path[..end]);
    (end > 0).then_some(values)
}
