//! ROR ids, and the ids that a facility takes from its own.

use std::{fmt, str::FromStr};

const SCHEME: &str = "ror:";
const OF_COLLECTION: &str = "/collection";

/// The id of the collection that lists all facilities.
pub const REGISTRY: &str = "registry";

/// In lower case. Its check digits may be wrong.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ror(String);

impl FromStr for Ror {
    type Err = String;

    /// As a URL, with `ror:` before it, or bare.
    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.trim().trim_end_matches('/').to_ascii_lowercase();
        let address = lower.split_once("://").map_or(&*lower, |(_, address)| address);
        let starts = ["www.", "api.", "ror.org/", "v1/", "v2/", "organizations/", SCHEME];
        let bare = starts.iter().fold(address, |rest, start| rest.trim_start_matches(start)).trim();
        match bare.as_bytes() {
            [b'0', middle @ .., b'0'..=b'9', b'0'..=b'9']
                if middle.len() == 6 && middle.iter().all(u8::is_ascii_alphanumeric) =>
            {
                Ok(Self(bare.to_owned()))
            }
            _ => Err(format!(
                "`{text:.80}` is no ROR id: give one such as https://ror.org/0abcdef12"
            )),
        }
    }
}

impl fmt::Display for Ror {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Ror {
    pub fn url(&self) -> String {
        format!("https://ror.org/{self}")
    }

    /// By ISO 7064, MOD 97-10, over the number that the rest spells in Crockford's base 32.
    pub fn has_right_check_digits(&self) -> bool {
        const BASE_32: &str = "0123456789abcdefghjkmnpqrstvwxyz";
        let Some((name, check)) = self.0.split_at_checked(7) else { return false };
        let rest =
            name.chars().try_fold(0, |rest, letter| Some((rest * 32 + BASE_32.find(letter)?) % 97));
        rest.is_some_and(|rest| check.parse() == Ok(98 - rest * 100 % 97))
    }

    pub fn organization_id(&self) -> String {
        format!("{SCHEME}{self}")
    }

    /// Ids are unique, so one ROR id cannot have two facilities.
    pub fn collection_id(&self) -> String {
        format!("{SCHEME}{self}{OF_COLLECTION}")
    }

    pub fn of_organization(id: &str) -> Option<Self> {
        id.parse().ok().filter(|ror: &Self| ror.organization_id() == id)
    }

    pub fn of_collection(id: &str) -> Option<Self> {
        Self::of_organization(id.strip_suffix(OF_COLLECTION)?)
    }
}
