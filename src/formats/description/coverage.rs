//! The places, the times and the languages that an entity's data covers.

use fonds_entity::{
    metadata::Fields,
    values::{BoundingBox, Date, Language, Period, TextOrUrl},
};

use super::Description;

impl Description {
    pub fn places(&self) -> Vec<&str> {
        match &self.metadata.fields {
            Fields::Project(own) => {
                own.spatial_coverage.iter().filter_map(|place| place.text.as_deref()).collect()
            }
            Fields::Dataset(own) => own
                .offering
                .spatial
                .iter()
                .filter_map(|place| Some(place.place_name()?.as_str()))
                .collect(),
            _ => Vec::new(),
        }
    }

    pub fn bounding_box(&self) -> Option<BoundingBox> {
        self.metadata.offering()?.spatial.as_ref()?.bounds()
    }

    /// A dataset's period as `start/end`, with `open` for an end that it does not have.
    pub(super) fn period(&self, open: &str) -> Option<String> {
        let Period { start, end } = Period::read(self.metadata.offering()?.temporal.as_deref()?)?;
        let [start, end] = [&start, &end].map(|side| side.as_ref().map_or(open, Date::as_str));
        Some(if start == end { start.to_owned() } else { format!("{start}/{end}") })
    }

    /// The periods that are given in words.
    pub(super) fn period_names(&self) -> Vec<&str> {
        match &self.metadata.fields {
            Fields::Project(own) => {
                Vec::from_iter(own.temporal_coverage.iter().filter_map(|period| match period {
                    TextOrUrl::Text(text) => Some(text.pick([])),
                    TextOrUrl::Url(link) => link.text.as_deref(),
                }))
            }
            Fields::Dataset(own) => Vec::from_iter(
                own.offering.temporal.as_deref().filter(|text| Period::read(text).is_none()),
            ),
            _ => Vec::new(),
        }
    }

    /// Its languages as tags of BCP 47, each once.
    pub(super) fn language_tags(&self) -> Vec<String> {
        let mut tags = Vec::new();
        for tag in self.values.languages.iter().filter_map(Language::bcp47) {
            if !tags.contains(&tag) {
                tags.push(tag);
            }
        }
        tags
    }

    /// The names of those of a record's languages for which no tag is known.
    pub(super) fn language_names(&self) -> Vec<&str> {
        let Fields::Record(record) = &self.metadata.fields else { return Vec::new() };
        let untagged = record.languages.iter().filter(|language| language.bcp47().is_none());
        untagged.filter_map(|language| Some(language.name.as_ref()?.pick([]))).collect()
    }
}

/// Whether a box has no extent.
pub(super) fn is_point(area: &BoundingBox) -> bool {
    area.west == area.east && area.south == area.north
}
