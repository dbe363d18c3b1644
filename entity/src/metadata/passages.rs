//! The texts by which an entity is found. Links and e-mail addresses are not among them, since
//! some callers may not see those.

use std::{borrow::Cow, collections::HashSet};

use super::{Fields, Metadata};
use crate::values::{LangString, Spatial, TextOrUrl};

/// How much a text says about what an entity is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prominence {
    Name,
    Keyword,
    Description,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Passage<'a> {
    pub prominence: Prominence,
    pub text: Cow<'a, str>,
    pub lang: Option<&'a str>,
}

struct Passages<'a>(Vec<Passage<'a>>, Prominence);

impl<'a> Passages<'a> {
    fn of(&mut self, prominence: Prominence) -> &mut Self {
        self.1 = prominence;
        self
    }

    fn add(&mut self, text: Cow<'a, str>, lang: Option<&'a str>) {
        let is_repeat = |other: &Passage<'_>| other.prominence == self.1 && other.text == text;
        // A label is also the display name, and comes right before it.
        if !self.0.iter().rev().take(16).any(is_repeat) {
            self.0.push(Passage { prominence: self.1, text, lang });
        }
    }

    fn plain(&mut self, texts: impl IntoIterator<Item = &'a String>) -> &mut Self {
        texts.into_iter().for_each(|text| self.add(text.into(), None));
        self
    }

    fn translated(&mut self, texts: impl IntoIterator<Item = &'a LangString>) -> &mut Self {
        for text in texts.into_iter().flat_map(LangString::all) {
            self.add((&text.value).into(), Some(&text.lang));
        }
        self
    }

    fn mixed(&mut self, values: &'a [TextOrUrl]) -> &mut Self {
        for value in values {
            match value {
                TextOrUrl::Text(text) => self.translated([text]),
                TextOrUrl::Url(link) => self.plain(&link.text),
            };
        }
        self
    }
}

impl Metadata {
    /// The most prominent first.
    pub fn passages(&self) -> Vec<Passage<'_>> {
        use Prominence::{Description, Keyword, Name};
        let mut all = Passages(Vec::new(), Name);
        all.translated(self.other_names());
        self.name().into_iter().for_each(|name| all.add(name, None));
        all.of(Keyword).translated(self.keywords()).of(Description);
        match &self.fields {
            Fields::UmbrellaProject(umbrella) => all.translated(&umbrella.description),
            Fields::Project(project) => all
                .translated(&project.description)
                .translated(&project.r#abstract)
                .plain([&project.teaser_text, &project.provenance].into_iter().flatten())
                .plain(project.publications.iter().flat_map(|publication| &publication.text))
                .plain(
                    project.grants.iter().flat_map(|grant| [&grant.name, &grant.number]).flatten(),
                )
                .of(Keyword)
                .mixed(&project.disciplines)
                .mixed(&project.temporal_coverage)
                .plain(project.spatial_coverage.iter().flat_map(|place| &place.text))
                .of(Name)
                .plain([&project.official_name, &project.shortcode].into_iter().flatten()),
            Fields::Dataset(dataset) => {
                let offering = &dataset.offering;
                all.translated(&dataset.description)
                    .mixed(&dataset.additional)
                    .plain(
                        offering
                            .distributions
                            .iter()
                            .flat_map(|one| [&one.title, &one.description])
                            .flatten(),
                    )
                    .of(Keyword)
                    .plain(offering.themes.iter())
                    .plain(offering.spatial.iter().filter_map(Spatial::place_name))
            }
            Fields::Collection(collection) => all
                .mixed(&collection.description)
                .mixed(&collection.additional)
                .plain(&collection.provenance)
                .plain(collection.group.measurements.iter().flat_map(|fact| &fact.text))
                .of(Keyword)
                .plain(collection.group.discipline.iter())
                .plain(
                    collection
                        .group
                        .disciplines
                        .iter()
                        .chain(collection.group.classifications.iter())
                        .flat_map(|class| &class.name),
                ),
            Fields::Record(record) => all.translated(&record.description).plain(&record.provenance),
            Fields::Person(person) => all.plain(person.job_titles.iter()),
            Fields::Organization(organization) => {
                let lines = organization
                    .address
                    .iter()
                    .map(|address| [&address.street, &address.locality, &address.country]);
                all.plain(lines.flatten().flatten())
            }
        };
        all.of(Name).plain(self.catalogued().and_then(|own| own.short_name.as_ref()));
        let credited = self.contribution().attributions.iter().flat_map(|credit| &credit.name);
        all.of(Description).plain(credited);
        let (links, name) =
            (HashSet::<&str>::from_iter(self.links().map(|link| link.trim())), self.name());
        all.0.retain(|one| !links.contains(one.text.trim()) || Some(&one.text) == name.as_ref());
        all.0.sort_by_key(|passage| passage.prominence);
        all.0
    }
}
