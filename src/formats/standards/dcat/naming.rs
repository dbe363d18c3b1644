//! The name of a catalog whose file has no `title`, or another one.

use std::collections::{HashMap, HashSet};

use fonds_entity::{
    metadata::{KindFields, Metadata, Project},
    text::slug,
};

use super::{DataCatalog, file::GOVERNMENT};
use crate::formats::{mapping::Spelling, model::Entry};

/// The organizations at the top of the publishers of some datasets, each with the number of its
/// datasets and the publishers under it.
#[derive(Default)]
pub struct TopPublishers(HashMap<String, (usize, HashSet<String>)>);

impl TopPublishers {
    pub fn add(&mut self, dataset: &Entry) {
        for mut names in dataset.publisher_names() {
            if names.len() > 1 {
                names.retain(|name| slug(name) != GOVERNMENT);
            }
            if let (Some(own), Some(top)) = (names.first(), names.last()) {
                let (datasets, units) = self.0.entry(top.clone()).or_default();
                *datasets += 1;
                units.insert(slug(own));
            }
        }
    }

    /// A department's offices often leave it out. So each counts its datasets times the publishers
    /// under it, and the department comes before its busiest office.
    pub fn first(self) -> Option<String> {
        let rank = |(name, (datasets, units)): (String, (usize, HashSet<_>))| {
            (datasets.saturating_mul(units.len()), name)
        };
        self.0.into_iter().map(rank).max().map(|(_, name)| name)
    }
}

impl Entry {
    /// For each publisher of a dataset, its name and those of the organizations above it.
    pub fn publisher_names(&self) -> impl Iterator<Item = Vec<String>> {
        let publishers = self.metadata.offering().into_iter().flat_map(|own| own.publishers.iter());
        publishers.map(|id| self.cards.names_from(id))
    }
}

impl DataCatalog {
    /// An empty tally.
    pub fn top_publishers() -> TopPublishers {
        TopPublishers::default()
    }

    /// Gives a catalog a name, and lets its export go on having the `title` of its file, or none.
    pub fn rename(metadata: &mut Metadata, spelling: &mut Spelling, name: &str) {
        if let Some(project) = Project::of_mut(&mut metadata.fields) {
            let earlier = project.name.replace(name.to_owned());
            spelling.keep_through_change("title", earlier.map(Into::into), &name.into());
        }
    }
}
