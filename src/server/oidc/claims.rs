//! Reads names from a token's claims, and finds the role that they give.

use std::str::FromStr;

use serde_json::Value;

use crate::catalog::Role;

/// OAuth writes these as one string, with spaces between the names.
const SCOPE_CLAIMS: [&str; 2] = ["scope", "scp"];

/// What the provider calls a role.
#[derive(Clone, Debug)]
pub struct RoleName {
    role: Role,
    name: String,
}

impl FromStr for RoleName {
    type Err = &'static str;

    /// The role comes first, since a name may hold `=`, as those of LDAP do.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (role, name) = text.trim().split_once('=').filter(|(_, name)| !name.is_empty())?;
            Some(Self { role: Role::named(role)?, name: name.to_owned() })
        };
        parse().ok_or("give reader=NAME, contributor=NAME, editor=NAME or admin=NAME")
    }
}

/// The highest role that the names give. The roles' own names, such as `admin`, count only if
/// none are configured in `known`, since the provider's `admin` may belong to another application.
pub fn role(names: &[String], known: &[RoleName]) -> Option<Role> {
    if known.is_empty() {
        return names.iter().filter_map(|name| Role::named(name)).max();
    }
    known.iter().filter(|known| names.contains(&known.name)).map(|known| known.role).max()
}

/// The names in a claim that is a string or a list of strings.
pub fn names(claims: &Value, path: &str) -> Vec<String> {
    match find(claims, path) {
        Some(Value::String(scope)) if SCOPE_CLAIMS.contains(&path) => {
            scope.split(' ').map(str::to_owned).collect()
        }
        Some(Value::String(name)) => vec![name.clone()],
        Some(Value::Array(all)) => all.iter().filter_map(Value::as_str).map(Into::into).collect(),
        _ => Vec::new(),
    }
}

/// A dot leads into an object, or is part of a key such as a URL or a client id. Longer keys go first.
fn find<'a>(value: &'a Value, path: &str) -> Option<&'a Value> {
    value.get(path).filter(|claim| !claim.is_object()).or_else(|| {
        path.rmatch_indices('.')
            .find_map(|(dot, _)| find(value.get(&path[..dot])?, &path[dot + 1..]))
    })
}
