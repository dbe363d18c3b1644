//! Simple Dublin Core, as OAI-PMH wants it.

use fonds_entity::values::{Language, License};
use maud::{Markup, html};

use super::{Description, Named, translations};

impl Description {
    pub fn dublin_core(&self) -> Markup {
        let [created, _, published] = self.dates();
        let identifiers = [&self.subject.pid_url, &self.subject.page];
        html! {
            oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/"
                xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
                xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/oai_dc/ http://www.openarchives.org/OAI/2.0/oai_dc.xsd" {
                @for (lang, title, _) in self.titles() { dc:title xml:lang=[lang] { (title) } }
                @for (agent, _) in &self.creators { dc:creator { (agent.sorting_name()) } }
                @for (agent, _) in &self.contributors { dc:contributor { (agent.sorting_name()) } }
                @for subject in self.subjects() { dc:subject xml:lang=[subject.tag()] { (subject.value) } }
                @for text in translations(self.abstracts()) { dc:description xml:lang=[text.tag()] { (text.value) } }
                dc:publisher { (self.publisher) }
                dc:date { (published.or(created).map_or(self.year(), |date| date.day().to_owned())) }
                dc:type { (self.kind()) }
                @for name in self.values.type_of_data.iter() { dc:type { (name) } }
                @for media_type in self.downloads().iter().filter_map(|one| one.media_type) { dc:format { (media_type) } }
                @for identifier in identifiers.into_iter().flatten() { dc:identifier { (identifier) } }
                @for tag in self.values.languages.iter().filter_map(Language::tag) { dc:language { (tag) } }
                @for whole in self.wholes.iter().filter_map(Named::url) { dc:relation { (whole) } }
                @for place in self.places() { dc:coverage { (place) } }
                @if let Some((uri, _)) = self.coar_rights() { dc:rights { (uri) } }
                @for license in self.values.licenses.iter().filter_map(License::identity) { dc:rights { (license) } }
            }
        }
    }
}
