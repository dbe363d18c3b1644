//! DataCite's kernel 4.

use fonds_entity::{Kind, values::RightsStatement};
use maud::{Markup, html};

use super::{Description, Named, Scheme, coverage::is_point, translations, web_url};

/// DataCite's code for a value that is not available.
const UNAVAILABLE: &str = "(:unav)";

/// The schema requires four digits as the year, so DataCite's advice is to write an unknown one like this.
const UNKNOWN_YEAR: &str = "0000";

const NAMESPACE: &str = "http://datacite.org/schema/kernel-4";

/// What DataCite requires, with no word of the entity. It replaces what DataCite had.
pub fn unlisted_datacite(doi: &str) -> Markup {
    html! {
        resource xmlns=(NAMESPACE) {
            identifier identifierType="DOI" { (doi) }
            creators { creator { creatorName { (UNAVAILABLE) } } }
            titles { title { (UNAVAILABLE) } }
            publisher { (UNAVAILABLE) }
            publicationYear { (UNKNOWN_YEAR) }
            resourceType resourceTypeGeneral="Other" {}
        }
    }
}

/// The type and the value of its PID, or else of its page.
fn identifier(named: &Named) -> (&'static str, &str) {
    match &named.pid {
        Some(pid) => (pid.scheme.name(), &pid.value),
        None => (Scheme::Url.name(), named.page.as_deref().unwrap_or(UNAVAILABLE)),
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

fn point(latitude: f64, longitude: f64) -> Markup {
    html! { geoLocationPoint { pointLongitude { (longitude) } pointLatitude { (latitude) } } }
}

impl Description {
    /// OpenAIRE requires a date, so an entity without any says that it is unavailable.
    fn typed_dates(&self) -> Vec<(&'static str, String)> {
        let ([created, updated, stated], issued) = (self.dates(), self.citation.published.as_ref());
        let dates = [
            ("Created", created),
            ("Updated", updated),
            ("Issued", issued),
            // Its `datePublished`, where its given citation has another year.
            ("Other", stated.filter(|date| Some(*date) != issued)),
            ("Available", self.embargo_until.as_ref()),
        ];
        let known =
            dates.into_iter().filter_map(|(name, date)| Some((name, date?.as_str().into())));
        let mut all = Vec::from_iter(known);
        all.extend(self.period("").map(|period| ("Coverage", period)));
        if all.is_empty() && self.dating_text().is_none() {
            all.push(("Issued", UNAVAILABLE.to_owned()));
        }
        all
    }

    fn locations(&self) -> Markup {
        html! {
            @for place in self.places() { geoLocation { geoLocationPlace { (place) } } }
            @for place in self.metadata.places() {
                geoLocation {
                    @if let Some(name) = place.name.as_ref().or(place.uri.as_ref()) { geoLocationPlace { (name) } }
                    @if let Some((latitude, longitude)) = place.point() { (point(latitude, longitude)) }
                }
            }
            @if let Some(area) = self.bounding_box() {
                geoLocation {
                    @if is_point(&area) {
                        (point(area.south, area.west))
                    } @else {
                        geoLocationBox {
                            westBoundLongitude { (area.west) } eastBoundLongitude { (area.east) }
                            southBoundLatitude { (area.south) } northBoundLatitude { (area.north) }
                        }
                    }
                }
            }
        }
    }

    /// The fields that DataCite requires, and for which it would get only its code for "unavailable".
    pub fn lacks_for_datacite(&self) -> Vec<&'static str> {
        // A data catalog has no field for creators, and names the responsible organization as the publisher.
        let has_agency = self.metadata.offering().is_some_and(|own| !own.publishers.is_empty());
        let all = [
            ("a title", self.metadata.name().is_none()),
            ("a creator", self.citation.creators.is_empty() && !has_agency),
            ("a publisher", self.citation.publisher.is_none()),
            ("a date, for its year of publication", self.citation.year().is_none()),
        ];
        all.into_iter().filter(|(_, is_lacking)| *is_lacking).map(|(name, _)| name).collect()
    }

    pub fn datacite(&self) -> Markup {
        let (citation, subject) = (&self.citation, self.subject());
        let ((scheme, own), kind) = (identifier(subject), self.kind());
        let related = self
            .wholes
            .iter()
            .map(|whole| ("IsPartOf", whole))
            .chain(self.parts.iter().map(|part| ("HasPart", part)));
        html! {
            resource xmlns=(NAMESPACE) xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
                xsi:schemaLocation="http://datacite.org/schema/kernel-4 https://schema.datacite.org/meta/kernel-4/metadata.xsd" {
                identifier identifierType=(scheme) { (own) }
                creators {
                    @for (agent, _) in &citation.creators {
                        creator { creatorName nameType=[name_type(agent)] { (agent.sorting_name()) } (name_details(agent)) }
                    }
                    @if citation.creators.is_empty() { creator { creatorName { (UNAVAILABLE) } } }
                }
                titles {
                    @for (lang, title, is_alternative) in self.titles() {
                        title xml:lang=[lang] titleType=[is_alternative.then_some("AlternativeTitle")] { (title) }
                    }
                }
                publisher { (citation.publisher.as_deref().unwrap_or(UNAVAILABLE)) }
                publicationYear { (citation.year().unwrap_or(UNKNOWN_YEAR)) }
                resourceType resourceTypeGeneral=(general_type(kind, self.values.type_of_data.first().map(String::as_str))) { (kind) }
                subjects { @for subject in self.subjects() { subject xml:lang=[subject.tag()] { (subject.value) } } }
                contributors {
                    @for (agent, _) in &citation.contributors {
                        contributor contributorType="Other" { contributorName nameType=[name_type(agent)] { (agent.sorting_name()) } (name_details(agent)) }
                    }
                    @for holder in self.values.copyright.iter() { contributor contributorType="RightsHolder" { contributorName { (holder) } } }
                }
                dates {
                    @for (name, date) in self.typed_dates() { date dateType=(name) { (date) } }
                    @if let Some(text) = self.dating_text() {
                        date dateType="Created" dateInformation=(text) { (self.dating_interval("").as_deref().unwrap_or(UNAVAILABLE)) }
                    }
                }
                @if let Some(language) = self.language_tags().first() { language { (language) } }
                alternateIdentifiers {
                    @for pid in &subject.other_pids { alternateIdentifier alternateIdentifierType=(pid.scheme.name()) { (pid.value) } }
                    @if let Some(page) = &subject.page { alternateIdentifier alternateIdentifierType="URL" { (page) } }
                    @for (name, value) in self.local_identifiers() { alternateIdentifier alternateIdentifierType=(name.unwrap_or("Local")) { (value) } }
                }
                relatedIdentifiers {
                    @for (relation, other) in related {
                        @let (scheme, value) = identifier(other);
                        relatedIdentifier relatedIdentifierType=(scheme) relationType=(relation) { (value) }
                    }
                }
                formats { @for media_type in self.media_types() { format { (media_type) } } }
                version { (self.version) }
                rightsList {
                    @if let Some(terms) = self.access_terms() {
                        rights rightsURI=(terms.openaire) { (terms.name) }
                        rights rightsURI=(terms.coar) { (terms.name) }
                    }
                    @for license in self.values.licenses.iter() {
                        rights rightsURI=[license.uri.as_deref().and_then(web_url)] { (license.label.as_deref().or(license.identity()).unwrap_or(UNAVAILABLE)) }
                    }
                    @if let Some(RightsStatement { text, uri }) = self.metadata.rights_statement() {
                        rights rightsURI=[uri.as_deref().and_then(web_url)] { (text.as_deref().or(uri.as_deref()).unwrap_or(UNAVAILABLE)) }
                    }
                }
                descriptions {
                    @for text in translations(self.abstracts()) { description xml:lang=[text.tag()] descriptionType="Abstract" { (text.value) } }
                }
                geoLocations { (self.locations()) }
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
