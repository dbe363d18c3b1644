//! `dasch`: the target model. It is the one format with a place for all that fonds holds, so it has
//! properties beyond the specification's, which `docs/formats.md` lists.

use std::{collections::HashSet, sync::Arc};

use fonds_entity::{
    Kind,
    metadata::{
        Collection, Dataset, Declared, Fields, Metadata, Organization, Project, Record,
        UmbrellaProject, Usage,
    },
    values::{AccessRights, DataManagementPlan, Date, File, Publication},
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Map, Value};

use super::{
    V1, bundle, described, shared,
    values::{self, ADDRESS, ATTRIBUTION, GRANT, LANGUAGE, LICENSE, TEXT_OR_URL, URL},
};
use crate::formats::{
    format::{Checker, Emit, Exporter, Format, Importer, Mapper, ProfileSource},
    input::{Input, ReadError},
    mapping::{
        Codec, Mapping,
        codecs::{
            ANY, ANY_OBJECT, BYTE_COUNT, DAY, LANG_STRING, MOMENT, REFERENCE, RESTRICTION, RIGHTS,
            SMALL_INTEGER, TEXT, as_stored, object, read_rights, write_rights,
        },
        rules::RULE,
    },
    model::{Computed, Entry, Envelope, Links, Listed},
    output::{Layout, OutputFile, Unit},
};

static PROFILE: ProfileSource = ProfileSource::new("dasch", include_str!("dasch.json"));

pub struct Target;

impl Format for Target {
    fn name(&self) -> &'static str {
        "dasch"
    }

    fn title(&self) -> &'static str {
        "DaSCH JSON"
    }
}

impl Importer for Target {
    fn match_score(&self, outline: &Value) -> usize {
        if !bundle::is_bundle(outline) {
            return 0;
        }
        let decisive = [
            ("umbrellaProject", "__id"),
            ("collections", "__id"),
            ("records", "__id"),
            ("project", "__id"),
        ];
        let signs = [
            ("project", "pid"),
            ("project", "permissions"),
            ("project", "licenses"),
            ("project", "copyright"),
            ("project", "attributions"),
            ("datasets", "pid"),
            ("datasets", "copyright"),
            ("datasets", "description"),
            ("persons", "affiliations"),
        ];
        let score =
            1 + 8 * bundle::count_signs(outline, &decisive) + bundle::count_signs(outline, &signs);
        // A file that fits both versions equally well is taken for the older one.
        if score > V1.match_score(outline) { score } else { 0 }
    }

    fn split(&self, input: &Input, outline: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
        bundle::split(self, input, outline, emit, |_, _| {})
    }
}

impl Mapper for Target {
    fn holds(&self, _: Kind) -> bool {
        true
    }

    fn lists(&self, _: Option<Kind>) -> bool {
        true
    }

    fn map(&self, m: &mut Mapping<'_>, entry: &mut Entry) {
        let kind = entry.kind();
        let Entry { id, metadata: Metadata { identity, usage, declared, fields }, links, .. } =
            entry;
        m.tie("id", Some("__id"));
        m.fixed("__id", id.as_str());
        m.fixed("__type", format!("{kind:?}"));
        m.one("pid", &mut identity.pid, TEXT);
        m.one("sourceVersion", &mut identity.source_version, SMALL_INTEGER);
        match fields {
            Fields::UmbrellaProject(umbrella) => map_umbrella(m, Arc::make_mut(umbrella), links),
            Fields::Project(project) => map_project(m, Arc::make_mut(project), links),
            Fields::Dataset(dataset) => map_dataset(m, Arc::make_mut(dataset), links),
            Fields::Collection(collection) => map_collection(m, Arc::make_mut(collection), links),
            Fields::Record(record) => map_record(m, Arc::make_mut(record), links),
            Fields::Person(person) => {
                let person = Arc::make_mut(person);
                shared::map_person(m, person, ["affiliations", "affiliation"], ADDRESS);
                m.many("authorityRefs", &mut person.authority_refs, URL);
            }
            Fields::Organization(organization) => map_organization(m, Arc::make_mut(organization)),
        }
        if kind.is_container() {
            map_declared(m, declared);
        }
        if !kind.is_agent() {
            map_usage(m, usage, kind);
            described::map_described(m, &mut entry.metadata);
            map_computed(m, entry);
        }
        map_crowded_extras(m, entry);
    }
}

impl Exporter for Target {
    fn layout(&self) -> Layout {
        Layout::ProjectsAndShared
    }

    fn lay_out(&self, unit: Unit) -> Vec<OutputFile> {
        vec![bundle::lay_out(unit)]
    }
}

impl Checker for Target {
    fn default_profile(&self) -> &'static ProfileSource {
        &PROFILE
    }
}

fn map_umbrella(m: &mut Mapping<'_>, umbrella: &mut UmbrellaProject, links: &mut Links) {
    m.one("name", &mut umbrella.name, TEXT);
    m.many("alternativeNames", &mut umbrella.alternative_names, LANG_STRING);
    m.one("description", &mut umbrella.description, LANG_STRING);
    m.one("url", &mut umbrella.url, URL);
    m.many("contactPoint", &mut umbrella.contact_points, REFERENCE);
    m.many("institutionalPartner", &mut umbrella.institutional_partners, REFERENCE);
    links.members = Some(map_lists(
        m,
        links,
        &[("projects", Kind::Project), ("collections", Kind::Collection)],
    ));
}

fn map_project(m: &mut Mapping<'_>, project: &mut Project, links: &mut Links) {
    shared::map_bundled_project(m, project, &mut links.datasets);
    shared::map_project_details(m, project, URL);
    m.one("dataManagementPlan", &mut project.data_management_plan, PLAN);
    m.usually_one("contactPoint", &mut project.contact_points, REFERENCE);
    m.many("publications", &mut project.publications, PUBLICATION);
    m.many("grants", &mut project.grants, GRANT);
    m.one("fundingNote", &mut project.funding_note, TEXT);
    m.one("iri", &mut project.iri, TEXT);
    m.one("jsonLdContext", &mut project.json_ld_context, TEXT);
    m.many("participatingOrganizations", &mut project.participating_organizations, REFERENCE);
    map_group(m, "catalogued", &mut project.catalogued);
    let collections = map_lists(m, links, &[("collections", Kind::Collection)]);
    m.fixed("collections", links.has_own_list.then(Vec::<Value>::new));
    links.members = m.peek("collections").map(|_| collections);
}

fn map_dataset(m: &mut Mapping<'_>, dataset: &mut Dataset, links: &mut Links) {
    shared::map_dataset(m, dataset);
    m.one("description", &mut dataset.description, LANG_STRING);
    m.many("descriptionUrls", &mut dataset.description_urls, URL);
    m.many("keywords", &mut dataset.keywords, LANG_STRING);
    map_dates(
        m,
        [&mut dataset.date_created, &mut dataset.date_modified, &mut dataset.date_published],
    );
    map_group(m, "catalogued", &mut dataset.catalogued);
    map_group(m, "offering", &mut dataset.offering);
    m.many("records", &mut links.records, TEXT);
}

fn map_collection(m: &mut Mapping<'_>, collection: &mut Collection, links: &mut Links) {
    m.one("name", &mut collection.name, TEXT);
    m.many("alternativeNames", &mut collection.alternative_names, LANG_STRING);
    m.many("description", &mut collection.description, TEXT_OR_URL);
    m.many("keywords", &mut collection.keywords, LANG_STRING);
    m.one("provenance", &mut collection.provenance, TEXT);
    map_dates(
        m,
        [
            &mut collection.date_created,
            &mut collection.date_modified,
            &mut collection.date_published,
        ],
    );
    m.one("distribution", &mut collection.distribution, URL);
    m.many("urls", &mut collection.urls, URL);
    m.many("additional", &mut collection.additional, TEXT_OR_URL);

    map_actionable(m, collection);
    map_group(m, "objectGroup", &mut collection.group);

    // `members` holds what the two lists cannot: details, other kinds, and a mixed order.
    let plain =
        map_lists(m, links, &[("collections", Kind::Collection), ("records", Kind::Record)]);
    let undated = |member: &Listed| Listed { details: member.details.undated(), ..member.clone() };
    let says_more = |members: &Vec<Listed>| !members.iter().map(undated).eq(plain.iter().cloned());
    let mut members = links.members.take().filter(says_more).unwrap_or_default();
    m.many("members", &mut members, as_stored());
    let detailed: HashSet<_> = members.iter().map(|member| member.id.clone()).collect();
    members.extend(plain.into_iter().filter(|member| !detailed.contains(&member.id)));
    links.members = Some(members);
}

/// Fields that the specification lacks, as the model stores them. They may restrict, so none is skipped.
fn map_group<T: Default + PartialEq + Serialize + DeserializeOwned>(
    m: &mut Mapping<'_>,
    key: &'static str,
    group: &mut T,
) {
    let mut given = Some(std::mem::take(group)).filter(|given| *given != T::default());
    m.indivisible(key, &mut given, as_stored());
    *group = given.unwrap_or_default();
}

/// What the RDA Collections API and openDS say of a collection.
fn map_actionable(m: &mut Mapping<'_>, collection: &mut Collection) {
    map_group(m, "capabilities", &mut collection.capabilities);
    m.indivisible("rule", &mut collection.rule, RULE);
    m.one("frozen", &mut collection.frozen, as_stored());
    m.one("hasAccessRestrictions", &mut collection.has_access_restrictions, RESTRICTION);
    m.one("ownership", &mut collection.ownership, TEXT);
    m.one("modelType", &mut collection.model_type, TEXT);
    m.whole("descriptiveMetadata", &mut collection.descriptive_metadata, ANY);
    m.one("descriptionOntology", &mut collection.description_ontology, TEXT);
    m.one("fdoType", &mut collection.fdo_type, TEXT);
    m.one("basisOfScheme", &mut collection.basis_of_scheme, TEXT);
    m.one("contentUrl", &mut collection.content_url, TEXT);
    m.one("creator", &mut collection.creator, as_stored());
    m.many("countries", &mut collection.countries, TEXT);
    m.many("entityRelationships", &mut collection.entity_relationships, as_stored());
}

fn map_record(m: &mut Mapping<'_>, record: &mut Record, links: &mut Links) {
    m.one("dataset", &mut links.dataset, TEXT);
    m.one("label", &mut record.label, LANG_STRING);
    m.one("description", &mut record.description, LANG_STRING);
    m.many("keywords", &mut record.keywords, LANG_STRING);
    m.one("typeOfData", &mut record.type_of_data, TEXT);
    m.one("publisher", &mut record.publisher, TEXT);
    m.one("license", &mut record.license, LICENSE);
    m.one("copyright", &mut record.copyright, TEXT);
    let attribution = m.spelled("attribution", &["attributions"]);
    m.usually_one(attribution, &mut record.attributions, ATTRIBUTION);
    m.one("provenance", &mut record.provenance, TEXT);
    map_dates(m, [&mut record.date_created, &mut record.date_modified, &mut record.date_published]);
    m.one("size", &mut record.size, TEXT);
    m.many("audience", &mut record.audience, TEXT);
    m.one("file", &mut record.file, FILE);
}

fn map_organization(m: &mut Mapping<'_>, organization: &mut Organization) {
    m.one("name", &mut organization.name, TEXT);
    let alternative_name = m.spelled("alternativeName", &["alternativeNames"]);
    m.usually_one(alternative_name, &mut organization.alternative_names, LANG_STRING);
    m.one("parent", &mut organization.parent, REFERENCE);
    m.one("url", &mut organization.url, URL);
    m.one("address", &mut organization.address, ADDRESS);
    m.one("email", &mut organization.email, TEXT);
    m.many("authorityRefs", &mut organization.authority_refs, URL);
    map_group(m, "institution", &mut organization.institution);
}

fn map_lists(m: &mut Mapping<'_>, links: &Links, lists: &[(&'static str, Kind)]) -> Vec<Listed> {
    let mut members = Vec::new();
    for &(key, kind) in lists {
        let mut ids = links.listed(kind);
        m.many(key, &mut ids, TEXT);
        members.extend(Listed::all(kind, ids));
    }
    members
}

fn map_usage(m: &mut Mapping<'_>, usage: &mut Usage, kind: Kind) {
    m.one("howToCite", &mut usage.how_to_cite, TEXT);
    let (own, others, codec) = match kind {
        Kind::UmbrellaProject => return,
        Kind::Project => ("permissions", ["rights", "accessConditions"], PERMISSIONS),
        _ => ("rights", ["accessConditions", "permissions"], RIGHTS),
    };
    let key = m.spelled(own, &others);
    m.one(key, &mut usage.access_rights, codec);
    for other in others.into_iter().filter(|other| *other != key) {
        m.reconcile(other, &mut usage.access_rights, codec, AccessRights::stricter);
    }
    let embargo = m.spelled("embargoPeriodDate", &["embargoDate", "embargoUntil"]);
    m.one(embargo, &mut usage.embargo_until, DAY);
}

fn map_declared(m: &mut Mapping<'_>, declared: &mut Declared) {
    let coded = described::coded(&declared.languages);
    shared::map_declared(m, declared, ATTRIBUTION, LANGUAGE);
    m.many("copyright", &mut declared.copyright, TEXT);
    described::map_language_codes(m, coded, &mut declared.languages);
}

/// The specification's dates are days, so a time of day stands beside its date.
fn map_dates(m: &mut Mapping<'_>, dates: [&mut Option<Date>; 3]) {
    let keys = [
        ("dateCreated", "timeCreated"),
        ("dateModified", "timeModified"),
        ("datePublished", "timePublished"),
    ];
    for ((day_key, time_key), date) in keys.into_iter().zip(dates) {
        let mut moment = date.clone().filter(|date| date.as_str() != date.day());
        m.one(day_key, date, DAY);
        m.one(time_key, &mut moment, MOMENT);
        *date = moment
            .filter(|moment| Some(moment.day()) == date.as_ref().map(Date::day))
            .or(date.take());
    }
}

/// Marks the values that were computed, so that an import does not take them for declared.
fn map_computed(m: &mut Mapping<'_>, entry: &mut Entry) {
    let Computed { citation, rolled_up, .. } = entry.computed.clone();
    let marked = Computed { citation, rolled_up, ..Computed::default() };
    let mut marked = (marked != Computed::default()).then_some(marked);
    m.one("computed", &mut marked, COMPUTED);
    if let Some(marks) = m.peek("computed") {
        m.tie("computed", None);
        let keys = [
            "howToCite",
            "typeOfData",
            "licenses",
            "attributions",
            "languages",
            "languageCodes",
            "copyright",
        ];
        for key in keys.into_iter().filter(|key| marks.get(key).is_some()) {
            m.tie(key, None);
        }
        entry.computed = marked.unwrap_or_default();
        entry.take_out_computed();
    }
}

/// Extras that would be taken for a field under their own name stand in `extras`.
fn map_crowded_extras(m: &mut Mapping<'_>, entry: &mut Entry) {
    m.tie("extras", Some("extras"));
    let all = entry.metadata.identity.extras.iter().filter_map(Value::as_object).flatten();
    let crowded: Map<_, _> =
        all.filter(|(key, _)| !m.has_room_for(key)).map(|(k, v)| (k.clone(), v.clone())).collect();
    let mut crowded = (!crowded.is_empty()).then_some(crowded);
    m.one("extras", &mut crowded, ANY_OBJECT);
    entry.add_extras(crowded.unwrap_or_default());
}

const PERMISSIONS: Codec<AccessRights> = Codec {
    read: read_rights,
    write: |&rights| write_rights(rights, ["open", "restricted", "embargo", "metadata only"]),
};

const COMPUTED: Codec<Computed> = object!(|m, computed: &mut Computed| {
    m.one("howToCite", &mut computed.citation, TEXT);
    map_declared(m, &mut computed.rolled_up);
});

const FILE: Codec<File> = object!(|m, file: &mut File| {
    m.one("url", &mut file.url, TEXT);
    m.one("mediaType", &mut file.media_type, TEXT);
    m.one("name", &mut file.name, TEXT);
    m.one("byteCount", &mut file.byte_count, BYTE_COUNT);
    m.one("checksum", &mut file.checksum, TEXT);
    m.one("checksumAlgorithm", &mut file.checksum_algorithm, TEXT);
    m.one("dateCreated", &mut file.date_created, MOMENT);
});

const PLAN: Codec<DataManagementPlan> = object!(|m, plan: &mut DataManagementPlan| {
    values::map_plan(m, plan);
    m.one("note", &mut plan.note, TEXT);
});

const PUBLICATION: Codec<Publication> = object!(|m, publication: &mut Publication| {
    let mut further = publication.urls.drain(..).collect::<Vec<_>>();
    let mut first: Vec<_> = further.drain(..further.len().min(1)).collect();
    m.one("text", &mut publication.text, TEXT);
    m.first("url", &mut first, URL);
    m.many("furtherUrls", &mut further, URL);
    publication.urls = first.into_iter().chain(further).collect();
});
