//! The fields of a dataset and of a data service.

use fonds_entity::{
    Kind,
    metadata::{Dataset, KindFields, Metadata, Offering},
    values::{LocalIdentifier, RelatedDocument, RightsStatement},
};

use super::{
    class::{Class, SERVICE_TYPE},
    coverage,
    credits::{map_contacts, map_credits, map_publishers},
    distributions::{map_dictionary, map_distributions, map_endpoints},
    values::{
        CONCEPT, DATE, DOCUMENT, FREQUENCY, IDENTIFIER, IRI, LABEL, LICENSE_NAME, OTHER_IDENTIFIER,
        PAGE, STANDARD, TRANSLATED, first_of, iri, map_access, map_declared, map_keywords,
    },
};
use crate::formats::{
    mapping::{Mapping, codecs::TEXT},
    model::Entry,
    standards::dcat::{
        agents::inherit_contacts,
        dataset::{fill_in_links, map_federal},
    },
};

pub fn map(m: &mut Mapping<'_>, entry: &mut Entry) {
    let class = match Class::of(&entry.metadata) {
        Some(class) if !m.is_reading() => class,
        _ => Class::read(Kind::Dataset, |key| m.peek(key)),
    };
    let Entry { id, metadata: Metadata { declared, fields, .. }, cards, computed, .. } = entry;
    let Some(dataset) = Dataset::of_mut(fields) else { return };
    fill_in_links(dataset);
    m.fixed("@type", class.name());
    m.one("identifier", &mut dataset.catalogued.identifier, IDENTIFIER);
    m.fixed("identifier", id.as_str());
    dataset.offering.doi_name = dataset.offering.doi_name.take().or(computed.doi.take());
    map_other_identifiers(m, dataset);
    m.whole("title", &mut dataset.title, LABEL);
    m.whole("description", &mut dataset.description, TRANSLATED);
    map_keywords(m, &mut dataset.keywords);
    m.many("theme", &mut dataset.offering.themes, CONCEPT);

    map_publishers(m, cards, &mut dataset.offering.publishers);
    inherit_contacts(&mut dataset.catalogued.contacts, &cards.inherited_contacts);
    map_contacts(m, cards, &mut dataset.catalogued.contacts, class);
    // Those who are credited in its records have not made the dataset.
    let own = declared.attributions.len().saturating_sub(computed.rolled_up.attributions.len());
    declared.attributions.truncate(own);
    map_credits(m, cards, &mut declared.attributions, class);

    map_rights(m, dataset);
    map_declared(m, declared);
    map_dates(m, dataset);
    coverage::map(m, dataset);
    let Dataset { catalogued, offering, .. } = dataset;
    m.one("landingPage", &mut offering.landing_page, PAGE);
    first_of(m, "conformsTo", &mut catalogued.conforms_to, STANDARD);
    map_dictionary(m, &mut catalogued.described_by, &mut offering.described_by_type);
    map_references(m, &mut catalogued.references);
    // Version 3 has dropped these, but allows them.
    m.one("isPartOf", &mut offering.is_part_of, TEXT);
    map_federal(m, offering);

    if class == Class::Service {
        declared.type_of_data.push(SERVICE_TYPE.to_owned());
        map_endpoints(m, &mut offering.distributions);
        m.first("license", &mut declared.licenses, LICENSE_NAME);
    } else {
        map_distributions(m, &mut offering.distributions, &mut declared.licenses);
    }
}

fn map_other_identifiers(m: &mut Mapping<'_>, dataset: &mut Dataset) {
    const DOI: &str = "DOI";
    let (all, doi_name) = (&mut dataset.identifiers, &mut dataset.offering.doi_name);
    let doi = doi_name.take().filter(|doi| all.iter().all(|known| known.value != *doi));
    all.extend(doi.map(|value| LocalIdentifier { r#type: Some(DOI.to_owned()), value }));
    m.many("otherIdentifier", all, OTHER_IDENTIFIER);
    let is_doi = |one: &LocalIdentifier| {
        one.r#type.as_ref().is_some_and(|agency| agency.eq_ignore_ascii_case(DOI))
    };
    *doi_name = all.iter().position(is_doi).map(|place| all.remove(place).value);
}

/// A `modified` such as `R/P1D` is no date in version 3, but says how often it changes.
fn map_dates(m: &mut Mapping<'_>, dataset: &mut Dataset) {
    let Offering { accrual_periodicity, modified, .. } = &mut dataset.offering;
    *accrual_periodicity = accrual_periodicity.take().or(modified.take());
    m.one("created", &mut dataset.date_created, DATE);
    m.one("issued", &mut dataset.date_published, DATE);
    m.one("modified", &mut dataset.date_modified, DATE);
    m.one("accrualPeriodicity", accrual_periodicity, FREQUENCY);
}

/// The model's `rights` say why access is limited. They stand in `accessRights`, unless a level does:
/// then they are the first of the statements.
fn map_rights(m: &mut Mapping<'_>, dataset: &mut Dataset) {
    let Dataset { catalogued, offering: Offering { rights, .. }, rights_statement, .. } = dataset;
    let RightsStatement { text, uri } = rights_statement.take().unwrap_or_default();
    let first = rights.take_if(|_| catalogued.access_level.is_some());
    *rights = map_access(m, catalogued, rights.take());
    let mut statements = Vec::from_iter([first, text, uri].into_iter().flatten());
    m.many("rights", &mut statements, LABEL);

    let is_address = |text: &String| text.starts_with("http") && !text.contains(' ');
    let uri = statements.iter().position(is_address).map(|place| statements.remove(place));
    match (&rights, catalogued.access_level) {
        (None, Some(_)) if !statements.is_empty() => *rights = Some(statements.remove(0)),
        (Some(_), Some(_)) => m.tie("accessRights", Some("rights")),
        _ => {}
    }
    let text = statements.into_iter().reduce(|one, other| format!("{one}\n\n{other}"));
    *rights_statement = Some(RightsStatement { text, uri });
}

/// A document with a title is a page. One that is only an address is related, or cites the dataset.
fn map_references(m: &mut Mapping<'_>, references: &mut Vec<RelatedDocument>) {
    const PUBLICATION: &str = "publication";
    let (mut pages, mut citing, mut related) = (Vec::new(), Vec::new(), Vec::new());
    for document in references.drain(..) {
        match (&document.title, document.url.as_deref().and_then(iri)) {
            (None, Some(url)) if document.category.as_deref() == Some(PUBLICATION) => {
                citing.push(url)
            }
            (None, Some(url)) => related.push(url),
            (None, None) if document.url.is_none() => {}
            _ => pages.push(document),
        }
    }
    m.many("page", &mut pages, DOCUMENT);
    m.many("isReferencedBy", &mut citing, IRI);
    m.many("relation", &mut related, IRI);
    references.extend(pages);
    for (urls, category) in [(citing, Some(PUBLICATION)), (related, None)] {
        references.extend(urls.into_iter().map(|url| RelatedDocument {
            url: Some(url),
            category: category.map(str::to_owned),
            title: None,
        }));
    }
}
