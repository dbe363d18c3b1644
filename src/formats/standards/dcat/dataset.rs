//! The fields of a catalog's dataset. Those of DCAT-US 1.0 are read too.

use fonds_entity::{
    metadata::{Dataset, Declared, Offering},
    text::clean,
    values::{Date, Distribution, LangString},
};
use serde_json::Value;

use super::{
    DataCatalog,
    agents::CHAIN,
    values::{DISTRIBUTION, LANGUAGE, LICENSE_URI, LIVEWIRE_DISTRIBUTION, PLACE, POINTS},
};
use crate::formats::{
    mapping::{
        Mapping,
        codecs::{DATE_OR_TEXT, FLAG, PLAIN_TEXT, TEXT},
    },
    model::Cards,
};

impl DataCatalog {
    pub(super) fn map_dataset(
        self,
        m: &mut Mapping<'_>,
        dataset: &mut Dataset,
        id: &str,
        cards: &mut Cards,
    ) {
        if !m.is_reading() {
            fill_in(dataset);
        }
        let Dataset { catalogued, offering, .. } = dataset;
        m.fixed("@type", "dcat:Dataset");
        m.one("identifier", &mut catalogued.identifier, TEXT);
        m.fixed("identifier", id);
        m.one("title", &mut dataset.title, TEXT);
        m.one("description", &mut dataset.description, PLAIN_TEXT);
        map_keywords(m, &mut dataset.keywords);
        m.many("theme", &mut offering.themes, TEXT);
        cards.map_organizations(m, &mut offering.publishers, |m, chains| match self {
            Self::DcatUs => m.first("publisher", chains, CHAIN),
            Self::Livewire => m.usually_one("publisher", chains, CHAIN),
        });
        self.map_shared(m, catalogued, &std::mem::take(&mut cards.inherited_contacts), cards);
        let rights = m.spelled("rights", &["accessLevelComment"]);
        let dictionary = m.spelled("describedBy", &["dataDictionary"]);

        m.one("issued", &mut offering.issued, DATE_OR_TEXT);
        m.one("modified", &mut offering.modified, DATE_OR_TEXT);
        for (key, field) in [
            ("accrualPeriodicity", &mut offering.accrual_periodicity),
            ("temporal", &mut offering.temporal),
            ("isPartOf", &mut offering.is_part_of),
            ("landingPage", &mut offering.landing_page),
            ("conformsTo", &mut catalogued.conforms_to),
            (dictionary, &mut catalogued.described_by),
            ("describedByType", &mut offering.described_by_type),
            (rights, &mut offering.rights),
        ] {
            m.one(key, field, TEXT);
        }
        map_federal(m, offering);
        if self.is_livewire() {
            m.one("doiName", &mut offering.doi_name, TEXT);
            m.whole("spatial", &mut offering.spatial, POINTS);
            m.many("distribution", &mut offering.distributions, LIVEWIRE_DISTRIBUTION);
        } else {
            m.whole("spatial", &mut offering.spatial, PLACE);
            m.many("distribution", &mut offering.distributions, DISTRIBUTION);
            read_loose_links(m, &mut offering.distributions);
        }
    }
}

/// What the federal government asks of its agencies.
pub fn map_federal(m: &mut Mapping<'_>, offering: &mut Offering) {
    let investment = m.spelled("primaryITInvestmentUII", &["PrimaryITInvestmentUII"]);
    m.one(investment, &mut offering.primary_it_investment_uii, TEXT);
    m.one("systemOfRecords", &mut offering.system_of_records, TEXT);
    m.one("dataQuality", &mut offering.data_quality, FLAG);
    m.many("bureauCode", &mut offering.bureau_codes, TEXT);
    m.many("programCode", &mut offering.program_codes, TEXT);
}

/// Fills in what the model has under other names.
fn fill_in(dataset: &mut Dataset) {
    let (offering, text) = (&mut dataset.offering, |date: &Date| date.as_str().to_owned());
    offering.issued = offering.issued.take().or(dataset.date_published.as_ref().map(text));
    // What a catalog leaves out is not made up from its other dates.
    let earlier = dataset.date_published.as_ref().or(dataset.date_created.as_ref());
    let changed = dataset.date_modified.as_ref().or(earlier
        .filter(|_| dataset.catalogued.identifier.is_none() && offering.publishers.is_empty()));
    offering.modified = offering.modified.take().or(changed.map(text));
    fill_in_links(dataset);
}

pub fn fill_in_links(dataset: &mut Dataset) {
    let offering = &mut dataset.offering;
    offering.landing_page =
        offering.landing_page.take().or(dataset.urls.first().map(|link| link.url.clone()));
    offering.distributions.extend(dataset.distribution.take().map(|link| Distribution {
        access_url: Some(link.url),
        title: link.text,
        ..Distribution::default()
    }));
}

/// One text has commas between them.
fn map_keywords(m: &mut Mapping<'_>, keywords: &mut Vec<LangString>) {
    m.many("keyword", keywords, PLAIN_TEXT);
    if let Some(text) = m.peek("keyword").and_then(Value::as_str) {
        let words = text.split(',').filter_map(clean);
        *keywords =
            words.map(|word| LangString::single(LangString::UNKNOWN_LANGUAGE, word)).collect();
    }
}

/// In 1.0, a dataset without a list of distributions has a file and a service of its own.
fn read_loose_links(m: &mut Mapping<'_>, distributions: &mut Vec<Distribution>) {
    if !m.is_reading()
        || !distributions.is_empty()
        || m.peek("accessURL").or(m.peek("webService")).is_none()
    {
        return;
    }
    let (mut file, mut service) = (Distribution::default(), Distribution::default());
    for (key, field) in [
        ("accessURL", &mut file.download_url),
        ("format", &mut file.media_type),
        ("webService", &mut service.access_url),
    ] {
        m.one(key, field, TEXT);
        m.tie(key, Some("distribution"));
    }
    distributions.extend([file, service].into_iter().filter(|one| *one != Distribution::default()));
}

pub fn map_declared(m: &mut Mapping<'_>, declared: &mut Declared) {
    declared.licenses.retain(|license| license.uri.is_some());
    m.first("license", &mut declared.licenses, LICENSE_URI);
    m.many("language", &mut declared.languages, LANGUAGE);
}
