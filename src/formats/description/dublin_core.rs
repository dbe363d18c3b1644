//! Simple Dublin Core, as OAI-PMH wants it.

use fonds_entity::values::{BoundingBox, Date, License, Place};
use maud::{Markup, html};

use super::{Description, Named, coverage::is_point, translations};

/// In DCMI's notations for a point and a box.
fn dcmi_area(area: BoundingBox) -> String {
    let BoundingBox { west, south, east, north } = area;
    match is_point(&area) {
        true => format!("east={east}; north={north}"),
        false => {
            format!("northlimit={north}; eastlimit={east}; southlimit={south}; westlimit={west}")
        }
    }
}

/// Its name, its point and its URI.
fn place_values(place: &Place) -> impl Iterator<Item = String> {
    let point = place
        .point()
        .map(|(north, east)| dcmi_area(BoundingBox { west: east, south: north, east, north }));
    [place.name.clone(), point, place.uri.clone()].into_iter().flatten()
}

impl Description {
    pub fn dublin_core(&self) -> Markup {
        let (citation, subject) = (&self.citation, self.subject());
        let pids = subject.pid.iter().chain(&subject.other_pids);
        let pids = pids.map(|pid| pid.url(&self.site).unwrap_or_else(|| pid.value.clone()));
        let identifiers = pids.chain(subject.page.clone());
        let interval = self.dating_interval("..");
        let dating_text = self.dating_text().filter(|text| Some(*text) != interval.as_deref());
        let cited = citation.date.as_ref().map(Date::day);
        let interval = interval.as_deref().filter(|interval| Some(*interval) != cited);
        let statement = self.metadata.rights_statement().into_iter();
        let statement = statement.flat_map(|own| own.text.iter().chain(&own.uri));
        html! {
            oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/"
                xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
                xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/oai_dc/ http://www.openarchives.org/OAI/2.0/oai_dc.xsd" {
                @for (lang, title, _) in self.titles() { dc:title xml:lang=[lang] { (title) } }
                @for (agent, _) in &citation.creators { dc:creator { (agent.sorting_name()) } }
                @for (agent, _) in &citation.contributors { dc:contributor { (agent.sorting_name()) } }
                @for subject in self.subjects() { dc:subject xml:lang=[subject.tag()] { (subject.value) } }
                @for text in translations(self.abstracts()) { dc:description xml:lang=[text.tag()] { (text.value) } }
                @if let Some(name) = &citation.publisher { dc:publisher { (name) } }
                @for date in [cited, interval, dating_text].into_iter().flatten() { dc:date { (date) } }
                dc:type { (self.kind()) }
                @for name in self.values.type_of_data.iter() { dc:type { (name) } }
                @for media_type in self.media_types() { dc:format { (media_type) } }
                @for identifier in identifiers { dc:identifier { (identifier) } }
                @for (_, value) in self.local_identifiers() { dc:identifier { (value) } }
                @for tag in self.language_tags() { dc:language { (tag) } }
                @for name in self.language_names() { dc:language { (name) } }
                @for whole in self.wholes.iter().filter_map(Named::url) { dc:relation { (whole) } }
                @for place in self.places() { dc:coverage { (place) } }
                @for value in self.metadata.places().iter().flat_map(place_values) { dc:coverage { (value) } }
                @if let Some(area) = self.bounding_box() { dc:coverage { (dcmi_area(area)) } }
                @if let Some(period) = self.period("..") { dc:coverage { (period) } }
                @for period in self.period_names() { dc:coverage { (period) } }
                @if let Some(terms) = self.access_terms() { dc:rights { (terms.openaire) } dc:rights { (terms.coar) } }
                @for license in self.values.licenses.iter().filter_map(License::identity) { dc:rights { (license) } }
                @for value in statement { dc:rights { (value) } }
            }
        }
    }
}
