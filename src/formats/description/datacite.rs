//! DataCite's kernel 4.

use fonds_entity::{Kind, values::Language};
use maud::{Markup, html};

use super::{Description, Named, Scheme, translations, web_url};

/// DataCite's code for a value that is not available.
const UNAVAILABLE: &str = "(:unav)";

/// The type and the value of its PID, or else of its page.
fn identifier(named: &Named) -> (&'static str, &str) {
    match named.pid.as_deref().map(Scheme::of) {
        Some((Scheme::Doi, doi)) => ("DOI", doi),
        Some((Scheme::Handle, handle)) => ("Handle", handle),
        Some((Scheme::Ark, ark)) => ("ARK", ark),
        _ => ("URL", named.url().unwrap_or(UNAVAILABLE)),
    }
}

fn general_type(kind: Kind, type_of_data: Option<&str>) -> &'static str {
    match (kind, type_of_data) {
        (Kind::UmbrellaProject | Kind::Project, _) => "Project",
        (Kind::Dataset, _) => "Dataset",
        (Kind::Collection, _) => "Collection",
        (Kind::Record, Some("Text" | "XML")) => "Text",
        (Kind::Record, Some("Image")) => "Image",
        (Kind::Record, Some("Audio")) => "Sound",
        (Kind::Record, Some("Video")) => "Audiovisual",
        _ => "Other",
    }
}

fn name_type(agent: &Named) -> Option<&'static str> {
    agent.kind.map(|kind| if kind == Kind::Person { "Personal" } else { "Organizational" })
}

fn name_details(agent: &Named) -> Markup {
    html! {
        @if let Some((given, family)) = &agent.name_parts { givenName { (given) } familyName { (family) } }
        @if let Some(orcid) = &agent.orcid { nameIdentifier nameIdentifierScheme="ORCID" schemeURI="https://orcid.org" { (orcid) } }
        @if let Some(ror) = &agent.ror { nameIdentifier nameIdentifierScheme="ROR" schemeURI="https://ror.org" { (ror) } }
    }
}

impl Description {
    pub fn datacite(&self) -> Markup {
        let ((scheme, own), kind) = (identifier(&self.subject), self.kind());
        let language = self
            .values
            .languages
            .iter()
            .filter_map(Language::tag)
            .find(|tag| tag.len() <= 3 && tag.bytes().all(|byte| byte.is_ascii_alphabetic()));
        let [created, updated, issued] = self.dates();
        let dates = [
            ("Created", created),
            ("Updated", updated),
            ("Issued", issued),
            ("Available", self.embargo_until.as_ref()),
        ];
        let related = self
            .wholes
            .iter()
            .map(|whole| ("IsPartOf", whole))
            .chain(self.parts.iter().map(|part| ("HasPart", part)));
        html! {
            resource xmlns="http://datacite.org/schema/kernel-4" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
                xsi:schemaLocation="http://datacite.org/schema/kernel-4 https://schema.datacite.org/meta/kernel-4/metadata.xsd" {
                identifier identifierType=(scheme) { (own) }
                creators {
                    @for (agent, _) in &self.creators {
                        creator { creatorName nameType=[name_type(agent)] { (agent.sorting_name()) } (name_details(agent)) }
                    }
                    @if self.creators.is_empty() { creator { creatorName { (UNAVAILABLE) } } }
                }
                titles {
                    @for (lang, title, is_alternative) in self.titles() {
                        title xml:lang=[lang] titleType=[is_alternative.then_some("AlternativeTitle")] { (title) }
                    }
                }
                publisher { (self.publisher) }
                publicationYear { (self.year()) }
                resourceType resourceTypeGeneral=(general_type(kind, self.values.type_of_data.first().map(String::as_str))) { (kind) }
                subjects { @for subject in self.subjects() { subject xml:lang=[subject.tag()] { (subject.value) } } }
                contributors {
                    @for (agent, _) in &self.contributors {
                        contributor contributorType="Other" { contributorName nameType=[name_type(agent)] { (agent.sorting_name()) } (name_details(agent)) }
                    }
                    @for holder in self.values.copyright.iter() { contributor contributorType="RightsHolder" { contributorName { (holder) } } }
                }
                dates { @for (name, date) in dates { @if let Some(date) = date { date dateType=(name) { (date.as_str()) } } } }
                @if let Some(language) = language { language { (language) } }
                alternateIdentifiers { @if let Some(page) = &self.subject.page { alternateIdentifier alternateIdentifierType="URL" { (page) } } }
                relatedIdentifiers {
                    @for (relation, other) in related {
                        @let (scheme, value) = identifier(other);
                        relatedIdentifier relatedIdentifierType=(scheme) relationType=(relation) { (value) }
                    }
                }
                formats { @for media_type in self.downloads().iter().filter_map(|one| one.media_type) { format { (media_type) } } }
                version { (self.version) }
                rightsList {
                    @if let Some((uri, name)) = self.coar_rights() { rights rightsURI=(uri) { (name) } }
                    @for license in self.values.licenses.iter() {
                        rights rightsURI=[license.uri.as_deref().and_then(web_url)] { (license.label.as_deref().or(license.identity()).unwrap_or(UNAVAILABLE)) }
                    }
                }
                descriptions {
                    @for text in translations(self.abstracts()) { description xml:lang=[text.tag()] descriptionType="Abstract" { (text.value) } }
                }
                geoLocations { @for place in self.places() { geoLocation { geoLocationPlace { (place) } } } }
                fundingReferences {
                    @for (funder, grant) in &self.funding {
                        fundingReference {
                            funderName { (funder.as_ref().map_or(UNAVAILABLE, |funder| &funder.name)) }
                            @if let Some(ror) = funder.as_ref().and_then(|funder| funder.ror.as_ref()) { funderIdentifier funderIdentifierType="ROR" { (ror) } }
                            @if let Some(grant) = grant {
                                @if let Some(number) = &grant.number { awardNumber awardURI=[grant.url.as_ref().and_then(|link| web_url(&link.url))] { (number) } }
                                @if let Some(name) = &grant.name { awardTitle { (name) } }
                            }
                        }
                    }
                }
            }
        }
    }
}
