//! What a text under a header such as `rights` says: an access level, a licence, or neither.

use fonds_entity::values::AccessRights;

use super::words::{self, is_link, is_link_to, letters, spaced};

pub const ACCESS: &str = "accessRights";
pub const LICENSE: &str = "license";
pub const STATEMENT: &str = "rightsStatement";
pub const STATEMENT_URI: &str = "rightsStatement.uri";

const LEVELS: [(&str, AccessRights); 4] = [
    ("open", AccessRights::Open),
    ("restricted", AccessRights::Restricted),
    ("embargoed", AccessRights::Embargoed),
    ("metadata-only", AccessRights::MetadataOnly),
];

/// The access level that a whole text names, also as a term of COAR or OpenAIRE.
pub fn level(text: &str) -> Option<AccessRights> {
    let letters = letters(text);
    let term = ["accessright", "eureposemantics"]
        .into_iter()
        .fold(letters.as_str(), |term, start| term.rsplit(start).next().unwrap_or(term));
    let term = term.strip_suffix("access").unwrap_or(term);
    LEVELS.into_iter().find(|(name, _)| words::is(name, term)).map(|(_, level)| level)
}

/// A level as the column `accessRights` has it.
pub fn name(level: AccessRights) -> &'static str {
    LEVELS.into_iter().find(|(_, one)| *one == level).map_or("restricted", |(name, _)| name)
}

/// The column for a text that is no access level.
pub fn column_for(text: &str) -> &'static str {
    const LONGEST_NAME: usize = 100;
    let is_name = text.len() <= LONGEST_NAME && words::starts("licence", &spaced(text));
    if (is_name && !text.contains("://")) || is_link_to("licence address", text) {
        LICENSE
    } else if is_link(text) {
        STATEMENT_URI
    } else {
        STATEMENT
    }
}

/// The same, unless the text is an access level or speaks of a limit.
pub fn column_unless_access(text: &str) -> Option<&'static str> {
    let is_access = text.trim().is_empty() || level(text).or(limit_in_statement(text)).is_some();
    (!is_access).then(|| column_for(text))
}

/// The limit on access that a statement speaks of, such as `Closed until 2040`.
pub fn limit_in_statement(text: &str) -> Option<AccessRights> {
    if let Some(level) = level(text) {
        return Some(level).filter(|level| *level != AccessRights::Open);
    }
    let rest = words::without("no restriction", &spaced(text));
    match rest.contains(" embargo") {
        true => Some(AccessRights::Embargoed),
        false => words::has("restriction", &rest).then_some(AccessRights::Restricted),
    }
}

/// Conditions of access are a limit unless they plainly say that there is none.
pub fn limit_in_conditions(text: &str) -> Option<AccessRights> {
    let (all, whole) = (spaced(text), letters(text));
    let rest = words::without("no restriction", &all);
    let is_free = level(text) == Some(AccessRights::Open)
        || whole.is_empty()
        || words::is("no", &whole)
        || (rest != all && !words::has("negation", &rest));
    limit_in_statement(text).or((!is_free).then_some(AccessRights::Restricted))
}

/// For a cell that says whether a description is published.
pub fn limit_in_status(text: &str) -> Option<AccessRights> {
    let whole = letters(text);
    let is_withheld = words::is("no", &whole) || words::is("unpublished", &whole);
    is_withheld.then_some(AccessRights::Restricted).or_else(|| limit_in_statement(text))
}

#[cfg(test)]
mod tests {
    use AccessRights::{Embargoed, MetadataOnly, Open, Restricted};

    use super::*;

    #[test]
    fn a_level_is_a_whole_cell() {
        for (text, expected) in [
            ("Public", Some(Open)),
            ("info:eu-repo/semantics/openAccess", Some(Open)),
            ("http://purl.org/coar/access_right/c_14cb", Some(MetadataOnly)),
            ("Open Access with Restrictions", Some(Restricted)),
            ("Public Domain", None),
            ("not open", None),
        ] {
            assert_eq!(level(text), expected, "{text}");
        }
    }

    #[test]
    fn prose_is_a_limit_where_it_may_be_one() {
        for (text, as_statement, as_conditions) in [
            ("No embargo", None, None),
            ("Open for research.", None, None),
            ("Not open for research", None, Some(Restricted)),
            ("Ask the family", None, Some(Restricted)),
            ("No restrictions, but box 4 is closed", Some(Restricted), Some(Restricted)),
            ("Embargo until 2040", Some(Embargoed), Some(Embargoed)),
        ] {
            assert_eq!(limit_in_statement(text), as_statement, "{text}");
            assert_eq!(limit_in_conditions(text), as_conditions, "{text}");
        }
    }
}
