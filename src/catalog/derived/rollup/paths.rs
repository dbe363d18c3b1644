//! The projects whose embargo would keep an entity out of a container's roll-up.

use std::collections::BTreeSet;

use crate::catalog::model::Key;

/// Bounds the work where collections nest in many ways. If a path is dropped, an entity may be left
/// out of a count during an embargo, but a hidden one is never counted.
const MAX_PATHS: usize = 16;

/// For each path from the container to the entity, the projects that own something on it. A reader
/// sees the entity there if one path is free of embargoes. It is stored in the column `gate`, where
/// `3,7|9` is one path through the projects 3 and 7, and one through 9.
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

    /// Drops each path that includes all projects of another, since it is hidden whenever that is.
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

    pub fn is_hidden(text: &str, embargoed: &[Key]) -> bool {
        Self::all_pass(text, |key| embargoed.contains(&key))
    }

    /// Whether each path goes through a project that meets a condition.
    pub fn all_pass(text: &str, is_met: impl Fn(Key) -> bool) -> bool {
        text.split('|').all(|path| path.split(',').any(|key| key.parse().is_ok_and(&is_met)))
    }
}
