//! The ways to get a dataset, and the endpoints of a data service, which the model has as such ways
//! so that they are withheld alike.

use fonds_entity::values::{Distribution, License};
use serde_json::json;

use super::values::{
    IDENTIFIER, IRI, LABEL, LICENSE_NAME, STANDARD, first_of, iri, map_address, object_or_text,
};
use crate::formats::{
    json::{as_list, text_of},
    mapping::{
        Codec, Mapping,
        codecs::{TEXT, object},
    },
    standards::dcat::values::read_access_roles,
};

fn api(endpoint: String) -> Distribution {
    Distribution {
        access_url: Some(endpoint),
        distribution_type: Some("api".to_owned()),
        ..Distribution::default()
    }
}

pub fn map_endpoints(m: &mut Mapping<'_>, distributions: &mut Vec<Distribution>) {
    let mut endpoints = Vec::from_iter(distributions.iter().flat_map(Distribution::links).cloned());
    m.many("endpointURL", &mut endpoints, IRI);
    // It is required, even where the endpoints are withheld.
    m.fixed("endpointURL", json!([]));
    *distributions = endpoints.into_iter().map(api).collect();
}

#[derive(Clone, Default, PartialEq)]
struct Licensed {
    distribution: Distribution,
    license: Option<License>,
}

impl Licensed {
    fn at(address: String) -> Self {
        let distribution = Distribution { access_url: Some(address), ..Distribution::default() };
        Self { distribution, license: None }
    }
}

const LICENSED: Codec<Licensed> = Codec {
    read: |node| object_or_text(node, map_licensed, Licensed::at),
    ..object!(map_licensed)
};

/// Leaves its licence to `extras`, where it stays with the distribution through an edit.
const UNLICENSED: Codec<Licensed> =
    Codec { read: |node| object_or_text(node, map_distribution, Licensed::at), ..LICENSED };

fn map_licensed(m: &mut Mapping<'_>, one: &mut Licensed) {
    map_distribution(m, one);
    m.one("license", &mut one.license, LICENSE_NAME);
}

fn map_distribution(m: &mut Mapping<'_>, Licensed { distribution, .. }: &mut Licensed) {
    m.fixed("@type", "Distribution");
    m.one("identifier", &mut distribution.identifier, IDENTIFIER);
    m.whole("title", &mut distribution.title, LABEL);
    m.whole("description", &mut distribution.description, LABEL);
    m.one("accessURL", &mut distribution.access_url, IRI);
    m.one("downloadURL", &mut distribution.download_url, IRI);
    m.one("mediaType", &mut distribution.media_type, TEXT);
    m.one("format", &mut distribution.format, TEXT);
    first_of(m, "conformsTo", &mut distribution.conforms_to, STANDARD);
    map_dictionary(m, &mut distribution.described_by, &mut distribution.described_by_type);
    read_access_roles(m, distribution);
    if let Some(service) = m.peek("accessService").and_then(|all| as_list(all).first()) {
        let endpoint = as_list(&service["endpointURL"]).iter().find_map(text_of);
        distribution.access_url = distribution.access_url.take().or(endpoint);
        distribution.distribution_type = Some("api".to_owned());
    }
}

/// The model has licences for a dataset, and version 3 for each distribution. A dataset's one licence
/// is that of all its distributions. Otherwise they stand on the dataset, which the schema allows.
pub fn map_distributions(
    m: &mut Mapping<'_>,
    distributions: &mut Vec<Distribution>,
    licenses: &mut Vec<License>,
) {
    let given = m.peek("distribution").map_or(&[][..], as_list);
    let is_uniform = given.windows(2).all(|pair| pair[0]["license"] == pair[1]["license"]);
    let license =
        if licenses.len() == 1 && !distributions.is_empty() { licenses.pop() } else { None };
    let mut all = Vec::from_iter(
        distributions
            .drain(..)
            .map(|distribution| Licensed { distribution, license: license.clone() }),
    );
    m.many("distribution", &mut all, if is_uniform { LICENSED } else { UNLICENSED });
    m.usually_one("license", licenses, LICENSE_NAME);
    if licenses.len() == 1 && !all.is_empty() {
        m.tie("license", Some("distribution"));
    }
    distributions.extend(all.into_iter().map(|one| one.distribution));

    // A licence that only some of them have would be taken for that of all.
    let stated = given
        .iter()
        .map(|one| text_of(&one["license"]).or_else(|| text_of(&one["license"]["@id"])));
    for name in stated.collect::<Option<Vec<_>>>().unwrap_or_default() {
        let license = License::named(License::canonical_uri(&name));
        let is_same = |known: &License| {
            known.identity().map(License::canonical_uri).as_deref() == license.identity()
        };
        if !licenses.iter().any(is_same) {
            licenses.push(license);
        }
    }
}

/// The address and the media type of a data dictionary.
#[derive(Clone, Default, PartialEq)]
struct Dictionary(Option<String>, Option<String>);

const DICTIONARY: Codec<Dictionary> = Codec {
    read: |node| {
        object_or_text(node, map_dictionary_fields, |address| Dictionary(Some(address), None))
    },
    ..object!(map_dictionary_fields)
};

fn map_dictionary_fields(m: &mut Mapping<'_>, Dictionary(address, media_type): &mut Dictionary) {
    m.fixed("@type", "Distribution");
    map_address(m, address);
    m.one("mediaType", media_type, TEXT);
}

pub fn map_dictionary(
    m: &mut Mapping<'_>,
    address: &mut Option<String>,
    media_type: &mut Option<String>,
) {
    let known = address.as_deref().and_then(iri);
    let mut dictionary = known.map(|address| Dictionary(Some(address), media_type.take()));
    m.one("describedBy", &mut dictionary, DICTIONARY);
    Dictionary(*address, *media_type) = dictionary.unwrap_or_default();
}
