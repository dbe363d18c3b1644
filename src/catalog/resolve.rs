//! Finds an entity by any of its identifiers, in any of their spellings.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::metadata::Fields;
use percent_encoding::percent_decode_str;

use super::{
    Entity, Key, Result, View,
    store::{Sql, sql},
    terms::{FORMER_PID, MINTED_PID, SHORTCODE, among_identifiers, folded_key, index_key},
};

/// The same for all spellings of one identifier.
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
    } else if let Some(handle) =
        after(&["doi.org/", "dx.doi.org/", "doi:", "hdl.handle.net/", "hdl:"])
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

/// The keys of its given PID and of its entries in authority files.
pub fn identifier_keys(entity: &Entity) -> Vec<String> {
    let (references, website) = match &entity.metadata.fields {
        Fields::Person(person) => (&person.authority_refs[..], None),
        Fields::Organization(organization) => {
            (&organization.authority_refs[..], organization.url.as_ref())
        }
        _ => (&[][..], None),
    };
    let own = entity.metadata.identity.pid.as_deref().into_iter();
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

impl View<'_> {
    /// Of several with one shortcode, the oldest.
    pub async fn by_shortcodes(self, codes: &[&String]) -> Result<HashMap<String, Arc<Entity>>> {
        let oldest = sql!(
            "SELECT t.value, MIN(e.key) FROM term t {} entity e ON e.key = t.entity_key
             WHERE t.field = {} AND t.value {} AND {} GROUP BY t.value",
            Sql::then_join(),
            SHORTCODE,
            Sql::among_strings(codes.iter().map(|code| folded_key(code))),
            self.viewer.condition("e")
        );
        let keys: HashMap<String, Key> = self.db.tuples(oldest).await?.into_iter().collect();
        let projects = self.by_keys(keys.values().copied().collect()).await?;
        let pair = |code: &&String| {
            Some(((*code).clone(), projects.get(keys.get(&folded_key(code))?)?.clone()))
        };
        Ok(codes.iter().filter_map(pair).collect())
    }

    /// An ARK that was minted here comes first, and then an id. Among those with one PID, a living
    /// entity comes before a tombstone, a present PID before a former one, and then the highest.
    pub async fn resolve(self, identifiers: &[&String]) -> Result<HashMap<String, Arc<Entity>>> {
        let keys = identifiers
            .iter()
            .zip(0..)
            .map(|(identifier, index)| (index, identifier_key(identifier)))
            .collect();
        let best = sql!(
            "SELECT x.key FROM term t {} entity x ON x.key = t.entity_key WHERE t.field {} AND t.value = p.value AND {}
             ORDER BY t.field <> {}, x.lifecycle = 'tombstone', t.field = {}, CASE x.kind WHEN 'umbrellaProject' THEN 0 WHEN 'project' THEN 1
               WHEN 'dataset' THEN 2 WHEN 'collection' THEN 3 ELSE 4 END, x.key LIMIT 1",
            Sql::then_join(),
            among_identifiers(),
            self.viewer.readable("x"),
            MINTED_PID,
            FORMER_PID
        );
        let found: Vec<(i64, Option<i64>)> = self
            .db
            .tuples(sql!("SELECT p.key, ({}) FROM {}", best, Sql::table_of_pairs(keys)))
            .await?;
        let entities = self.by_keys(found.iter().filter_map(|(_, key)| *key).collect()).await?;
        let pair = |(index, key): (i64, Option<i64>)| {
            Some(((*identifiers.get(index as usize)?).clone(), entities.get(&key?)?.clone()))
        };
        let mut resolved: HashMap<_, _> = found.into_iter().filter_map(pair).collect();
        for (id, entity) in self.by_ids(identifiers).await? {
            let minted = resolved.get(&id).and_then(|other| other.minted_pid.as_deref());
            if minted.is_none_or(|pid| identifier_key(pid) != identifier_key(&id)) {
                resolved.insert(id, entity);
            }
        }
        Ok(resolved)
    }
}
