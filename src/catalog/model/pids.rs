//! Gives all spellings of a persistent identifier one key: ARKs, DOIs, Handles, ORCID and ROR ids.

use fonds_entity::metadata::Fields;
use percent_encoding::percent_decode_str;

use super::{entity::Entity, keys::index_key};

/// A key that is the same for all spellings of one identifier.
pub fn identifier_key(identifier: &str) -> String {
    let written = identifier.trim();
    let address = written
        .split_once("://")
        .map(|(_, address)| percent_decode_str(address).decode_utf8_lossy());
    let bare = address.as_deref().unwrap_or(written).trim_end_matches('/');
    let lower = bare.to_ascii_lowercase();
    let after = |starts: &[&str]| {
        starts
            .iter()
            .find_map(|start| lower.trim_start_matches("www.").strip_prefix(start))
            .map(str::trim)
    };
    let has_shape = |shape: &str, text: &str| {
        let fits = |(wanted, found): (u8, u8)| {
            found == wanted
                || (wanted == b'9' && found.is_ascii_digit())
                || (wanted == b'a' && found.is_ascii_alphanumeric())
        };
        shape.len() == text.len() && shape.bytes().zip(text.bytes()).all(fits)
    };
    let is_handle = lower.split_once('/').is_some_and(|(prefix, _)| {
        address.is_none()
            && prefix
                .split('.')
                .next()
                .is_some_and(|first| !first.is_empty() && first.bytes().all(|b| b.is_ascii_digit()))
    });
    let orcid = after(&["orcid.org/", "orcid:"]).unwrap_or(&lower).replace(['-', ' '], "");
    let ror = after(&["ror.org/", "ror:"]).unwrap_or(&lower);

    index_key(&if let Some(start) =
        lower.starts_with("ark:").then_some(0).or(lower.find("/ark:").map(|slash| slash + 1))
    {
        // An ARK is the same under any resolver, and with or without hyphens.
        let name = bare[start + 4..].split('?').next().unwrap_or_default();
        format!(
            "ark:{}",
            name.trim_start_matches('/').trim_end_matches(['/', '.']).replace('-', "")
        )
    } else if let Some(handle) = after(&[
        "doi.org/",
        "dx.doi.org/",
        "doi:",
        "doi ",
        "info:doi/",
        "hdl.handle.net/",
        "hdl:",
        "info:hdl/",
    ])
    .or(is_handle.then_some(&lower))
    {
        // A DOI is a Handle.
        format!("hdl:{handle}")
    } else if has_shape("999999999999999a", &orcid) {
        format!("orcid:{orcid}")
    } else if has_shape("0aaaaaa99", ror) {
        format!("ror:{ror}")
    } else {
        bare.to_owned()
    })
}

/// The keys of its given PIDs and of its entries in authority files.
pub fn identifier_keys(entity: &Entity) -> Vec<String> {
    let (references, website) = match &entity.metadata.fields {
        Fields::Person(person) => (&person.authority_refs[..], None),
        Fields::Organization(organization) => {
            (&organization.authority_refs[..], organization.url.as_ref())
        }
        _ => (&[][..], None),
    };
    let own = entity.given_pids().into_iter();
    let mut keys: Vec<_> =
        own.chain(references.iter().map(|link| link.url.as_str())).map(identifier_key).collect();
    let maybe = [Some(&entity.id), website.map(|link| &link.url)]
        .into_iter()
        .flatten()
        .map(|text| identifier_key(text));
    keys.extend(maybe.filter(|key| {
        ["ark:", "hdl:", "orcid:", "ror:"].iter().any(|scheme| key.starts_with(scheme))
    }));
    keys
}
