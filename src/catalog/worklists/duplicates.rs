//! Finds the agents that may be one and the same. Each gets some hashes, and sorting those brings
//! the alike together, so no agent is compared with all others.

use std::{
    cmp::Reverse,
    collections::HashMap,
    hash::{DefaultHasher, Hash, Hasher},
};

use fonds_entity::{Kind, metadata::Fields, tables::entity, text::fold};
use sea_orm::{EntityTrait, QueryFilter};

use crate::catalog::{
    Result,
    access::Role,
    model::{Entity, Key, batch_after, find, identifier_keys},
    reader::Reader,
    resources::{Charge, allow_fan_out},
    review::{Listed, Slice},
    store::Compare,
};

/// The lengths of the names in which one letter may differ. In a shorter one, that makes another name.
const TYPO_LENGTHS: std::ops::RangeInclusive<usize> = 10..=60;

/// The strongest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DuplicateReason {
    Orcid,
    Ror,
    Email,
    Name,
}

#[derive(Clone)]
pub struct Duplicates {
    pub reason: DuplicateReason,
    /// The oldest first.
    pub agents: Vec<Key>,
}

/// The words of a name in sorted order, without case, accents and punctuation, and with `ü` and `ue` alike.
fn plain(name: &str) -> String {
    let folded = fold(name).replace("ae", "a").replace("oe", "o").replace("ue", "u");
    let mut words = Vec::from_iter(folded.split(|letter: char| !letter.is_alphanumeric()));
    words.sort_unstable();
    words.concat()
}

/// The name, and the name without each of its letters. Two names that differ in one letter share one of these.
fn with_typos(name: String) -> Vec<String> {
    let letters = name
        .char_indices()
        .filter(|(_, letter)| letter.is_alphabetic() && TYPO_LENGTHS.contains(&name.len()));
    let mut all = Vec::from_iter(
        letters.map(|(at, letter)| [&name[..at], &name[at + letter.len_utf8()..]].concat()),
    );
    all.push(name);
    all
}

fn traits_of(agent: &Entity) -> Vec<(DuplicateReason, String)> {
    let mut names = agent.metadata.name().map(|name| with_typos(plain(&name))).unwrap_or_default();
    let emails = match &agent.metadata.fields {
        Fields::Person(person) => {
            let first = person.given_names.iter().flat_map(|names| names.split_whitespace()).next();
            names.extend(
                first
                    .zip(person.family_names.first())
                    .map(|(given, family)| plain(&format!("{given} {family}"))),
            );
            [person.email.as_deref(), person.secondary_email.as_deref()]
        }
        Fields::Organization(organization) => [organization.email.as_deref(), None],
        _ => [None, None],
    };
    let identifiers =
        identifier_keys(agent).into_iter().filter_map(|key| match key.split_once(':')?.0 {
            "orcid" => Some((DuplicateReason::Orcid, key)),
            // A person's ROR id is that of an employer.
            "ror" if agent.kind() == Kind::Organization => Some((DuplicateReason::Ror, key)),
            _ => None,
        });
    let emails = emails.into_iter().flatten().filter(|email| email.contains('@'));
    let emails =
        emails.map(|email| (DuplicateReason::Email, email.to_lowercase().replace("mailto:", "")));
    let names =
        names.into_iter().filter(|name| !name.is_empty()).map(|name| (DuplicateReason::Name, name));
    identifiers.chain(emails).chain(names).collect()
}

/// The strongest reasons first. A group is left out if an earlier one has all of its agents.
pub async fn duplicate_agents(reader: &Reader, slice: Slice) -> Result<Listed<Duplicates>> {
    reader.caller.require(Role::Editor)?;
    allow_fan_out();
    let viewer = reader.viewer().await?;
    let (db, mut traits, mut charges) = (reader.view(&viewer).db.in_lane(), Vec::new(), Vec::new());
    for kind in [Kind::Person, Kind::Organization] {
        let agents = entity::Entity::find()
            .filter(entity::Column::Kind.eq_const(kind))
            .filter(viewer.condition(entity::Entity));
        let mut after = 0;
        while let batch = find::load(db, batch_after(after, agents.clone())).await?
            && let Some(last) = batch.last()
        {
            after = last.key;
            let known = traits.len();
            for agent in &batch {
                traits.extend(
                    traits_of(agent)
                        .into_iter()
                        .map(|(reason, text)| (reason, hash((kind, text)), agent.key)),
                );
            }
            charges.push(Charge::new(size_of_val(&traits[known..]))?);
        }
    }
    traits.sort_unstable();
    traits.dedup();
    let alike = traits.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter(|alike| alike.len() > 1);
    let group = |alike: &[(DuplicateReason, u64, Key)]| Duplicates {
        reason: alike[0].0,
        agents: alike.iter().map(|one| one.2).collect(),
    };
    Ok(slice.of_all(without_repeats(alike.map(group).collect())))
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn without_repeats(mut groups: Vec<Duplicates>) -> Vec<Duplicates> {
    groups.sort_by(|a, b| {
        (a.reason, Reverse(a.agents.len()), &a.agents).cmp(&(
            b.reason,
            Reverse(b.agents.len()),
            &b.agents,
        ))
    });
    let (mut places, mut number) = (HashMap::<Key, Vec<usize>>::new(), 0);
    groups.retain(|group| {
        let places_of = |agent: &Key| places.get(agent).map_or(&[][..], Vec::as_slice);
        let has_all =
            |place: &usize| group.agents.iter().all(|agent| places_of(agent).contains(place));
        if group.agents.iter().take(1).flat_map(places_of).any(has_all) {
            return false;
        }
        number += 1;
        group.agents.iter().for_each(|agent| places.entry(*agent).or_default().push(number));
        true
    });
    groups
}
