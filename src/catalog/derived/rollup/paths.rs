//! The projects whose embargo would keep an entity out of a container's roll-up.

use std::collections::BTreeSet;

use crate::catalog::model::Key;

/// Bounds the work on a tangle of collections. Dropping a path can only hide more, never less.
const MAX_PATHS: usize = 16;

/// For each path from the container to the entity, the projects that own something on it. A reader
/// sees the entity there if one path is free of embargoes. It is stored as `3,7|9`.
#[derive(Clone, Debug, PartialEq)]
pub struct ProjectPaths(Vec<BTreeSet<Key>>);

impl ProjectPaths {
    pub fn open() -> Self {
        Self(vec![BTreeSet::new()])
    }

    pub fn through(&self, project: Option<Key>) -> Self {
        Self::shortest(
            self.0.iter().map(|path| path.iter().copied().chain(project).collect()).collect(),
        )
    }

    pub fn or(&self, other: &Self) -> Self {
        Self::shortest([&self.0[..], &other.0[..]].concat())
    }

    /// A path that needs all that another does adds nothing.
    fn shortest(mut paths: Vec<BTreeSet<Key>>) -> Self {
        paths.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
        let mut kept: Vec<BTreeSet<Key>> = Vec::new();
        for path in paths {
            if kept.len() < MAX_PATHS && !kept.iter().any(|shorter| shorter.is_subset(&path)) {
                kept.push(path);
            }
        }
        Self(kept)
    }

    pub fn to_text(&self) -> String {
        let path_text =
            |path: &BTreeSet<Key>| path.iter().map(Key::to_string).collect::<Vec<_>>().join(",");
        self.0.iter().map(path_text).collect::<Vec<_>>().join("|")
    }

    pub fn is_closed(text: &str, embargoed: &[Key]) -> bool {
        text.split('|').all(|path| {
            path.split(',').any(|key| key.parse().is_ok_and(|key| embargoed.contains(&key)))
        })
    }
}
