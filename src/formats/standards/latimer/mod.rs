//! `latimer-core`: descriptions of collections, the records of facilities, and registries of those.
//!
//! Each object group is a collection, and a facility's unit is an organization. Where one is cut
//! out of the file, a marker stays in its place. What is left of a record goes with its first group.

mod assemble;
mod split;
mod terms;
mod values;

use std::sync::Arc;

pub use assemble::groups_named_in;
use fonds_entity::{
    Kind,
    metadata::{Collection, Declared, Fields, Identity, Metadata, ObjectGroup, Organization},
    values::{License, REGISTRY, Registration, Ror, SourcedIdentifier, TextOrUrl, Url},
};
use serde_json::{Value, json};
use terms::{
    ADDRESSES, AGENTS, CLASSIFICATIONS, GROUPS, IDENTIFIERS, MEASUREMENTS, RECORD_LEVEL, RECORDS,
    REFERENCES, REGISTRATION, RELATIONSHIPS, ROLES, UNITS, key,
};
use values::{IDENTIFIER, ROLE, many, one, only};

use crate::formats::{
    format::{Checker, Emit, Exporter, Format, Importer, Mapper, ProfileSource},
    input::{Input, ReadError},
    mapping::{
        Codec, Mapping,
        codecs::{PLAIN_TEXT, TEXT, object},
    },
    model::{Entry, Envelope},
    output::{Layout, OutputFile, Unit, Written},
};

/// The keys of the two markers, and that of the rest of a record.
const GROUP: &str = "@group";
const FACILITY: &str = "@facility";
const RECORD: &str = "@record";

/// Lets a collection that came from elsewhere be recognised when its export comes back.
const OWN_ID: &str = "fondsId";

/// The name under which a group holds other groups.
const PARTS: &str = "ltc:hasObjectGroup";

static RECORD_PROFILE: ProfileSource =
    ProfileSource::new("dissco-record", include_str!("dissco-record.json"));
static PLAIN_PROFILE: ProfileSource =
    ProfileSource::new("latimer-core", include_str!("latimer-core.json"));
static REGISTRY_PROFILE: ProfileSource =
    ProfileSource::new("dissco-registry", include_str!("dissco-registry.json"))
        .patching(&RECORD_PROFILE);

pub struct LatimerCore;

impl LatimerCore {
    pub const REGISTRY_NAME: &str = "Registry of collection facilities";

    /// Whether the rest of a record came with this collection.
    pub fn heads_record(metadata: &Metadata) -> bool {
        metadata.identity.extras.as_ref().is_some_and(|extras| extras.get(RECORD).is_some())
    }

    /// Whether a record without `Agents` describes another collection than the facility's own.
    pub fn is_other_collection(new: &Metadata, facility: &Metadata) -> bool {
        let record = new.identity.extras.as_ref().and_then(|extras| extras.get(RECORD));
        record.is_some_and(|record| terms::key_in(record, AGENTS).is_none())
            && new.name() != facility.name()
            && (new.identity.pid.is_none() || new.identity.pid != facility.identity.pid)
    }

    /// Removes the record from a collection that is written within the record of another.
    pub fn make_part(written: &mut Written) {
        written.json.as_object_mut().map(|json| json.shift_remove(RECORD));
    }
}

impl Format for LatimerCore {
    fn name(&self) -> &'static str {
        "latimer-core"
    }

    fn title(&self) -> &'static str {
        "Latimer Core JSON"
    }

    fn profile_of(&self, id: &str) -> &'static str {
        // The ids of a facility's collection and of its parts begin with that of its organization.
        match id.split('/').next().and_then(Ror::of_organization) {
            _ if id == REGISTRY => REGISTRY_PROFILE.name,
            Some(_) => RECORD_PROFILE.name,
            None => PLAIN_PROFILE.name,
        }
    }
}

impl Importer for LatimerCore {
    fn match_score(&self, outline: &Value) -> usize {
        // Any other format may have such a key among its unknown properties.
        usize::from(split::is_latimer_core(outline))
    }

    fn split(&self, input: &Input, outline: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
        split::split(input, outline, emit)
    }
}

impl Mapper for LatimerCore {
    fn holds(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Collection | Kind::Organization)
    }

    fn lists(&self, kind: Option<Kind>) -> bool {
        kind == Some(Kind::Collection)
    }

    fn expects_extras(&self, _: Kind) -> bool {
        true
    }

    fn map(&self, m: &mut Mapping<'_>, entry: &mut Entry) {
        let Entry {
            id,
            metadata: Metadata { identity, declared, fields, .. },
            links,
            computed,
            ..
        } = entry;
        match fields {
            Fields::Collection(registry) if id == REGISTRY => {
                // The rights to its members are not those to the registry.
                declared.licenses.retain(|license| !computed.rolled_up.licenses.contains(license));
                declared.copyright.retain(|holder| !computed.rolled_up.copyright.contains(holder));
                map_registry(m, Arc::make_mut(registry), identity, declared);
            }
            Fields::Collection(collection) => {
                let collection = Arc::make_mut(collection);
                map_group(m, collection, identity, declared);
                let parts: Vec<_> =
                    links.listed(Kind::Collection).iter().map(|id| marker(id)).collect();
                m.fixed(OWN_ID, Ror::of_collection(id).is_none().then_some(id.as_str()));
                let parts_key = key(m, PARTS);
                m.fixed(parts_key, (!parts.is_empty()).then_some(parts));
                if let Some(ror) = Ror::of_collection(id) {
                    collection.group.facility = Some(ror.organization_id().into());
                    require_record_level(m);
                    if !m.is_reading() {
                        let record = json!({ GROUPS: [marker(id)], AGENTS: [{ FACILITY: true }] });
                        let extras = identity.extras.get_or_insert_with(|| json!({}));
                        extras.as_object_mut().map(|extras| extras.entry(RECORD).or_insert(record));
                    }
                }
            }
            Fields::Organization(own) => map_organization(m, Arc::make_mut(own), identity, id),
            _ => {}
        }
    }
}

impl Exporter for LatimerCore {
    fn layout(&self) -> Layout {
        Layout::CollectionTrees
    }

    fn lay_out(&self, unit: Unit) -> Vec<OutputFile> {
        vec![assemble::lay_out(unit)]
    }
}

impl Checker for LatimerCore {
    fn default_profile(&self) -> &'static ProfileSource {
        &RECORD_PROFILE
    }

    fn other_profiles(&self) -> Vec<&'static ProfileSource> {
        vec![&REGISTRY_PROFILE, &PLAIN_PROFILE]
    }

    fn with_standard_keys(&self, json: &Value) -> Option<Value> {
        Some(terms::with_standard_keys(json))
    }

    fn pointer_as_given(&self, json: &Value, pointer: String) -> String {
        terms::pointer_as_given(json, &pointer)
    }

    fn may_leave_to_compute(&self) -> bool {
        false
    }
}

fn marker(id: &str) -> Value {
    json!({ GROUP: id })
}

/// Writes an empty record level where there is none, so that validation names each missing part.
fn require_record_level(m: &mut Mapping<'_>) {
    m.fixed(RECORD_LEVEL, json!([{}]));
}

fn map_registry(
    m: &mut Mapping<'_>,
    registry: &mut Collection,
    identity: &mut Identity,
    declared: &mut Declared,
) {
    registry.name.take_if(|name| name == LatimerCore::REGISTRY_NAME);
    m.one("title", &mut registry.name, TEXT);
    registry.name.get_or_insert_with(|| LatimerCore::REGISTRY_NAME.to_owned());
    map_description(m, registry);
    let records = key(m, RECORDS);
    m.fixed(records, json!([]));
    map_rights(m, &mut registry.group, identity, declared);
    require_record_level(m);
    many(m, REFERENCES, &mut registry.group.references, values::CITATION);
}

fn map_group(
    m: &mut Mapping<'_>,
    collection: &mut Collection,
    identity: &mut Identity,
    declared: &mut Declared,
) {
    one(m, "collectionName", &mut collection.name, TEXT);
    map_description(m, collection);
    let group = &mut collection.group;
    many(m, "baseTypeOfCollection", &mut group.base_types, TEXT);
    many(m, "collectionManagementSystem", &mut group.management_systems, TEXT);
    many(m, "typeOfCollections", &mut group.collection_types, values::COLLECTION_TYPE);
    let discipline = key(m, "discipline");
    m.usually_one(discipline, &mut group.discipline, TEXT);
    many(m, "disciplines", &mut group.disciplines, values::DISCIPLINE);
    many(m, IDENTIFIERS, &mut group.identifiers, IDENTIFIER);
    map_rights(m, group, identity, declared);
    many(m, REFERENCES, &mut group.references, values::CITATION);
    many(m, UNITS, &mut group.units, values::UNIT);
    many(m, ROLES, &mut group.person_roles, ROLE);
    many(m, CLASSIFICATIONS, &mut group.classifications, values::CLASSIFICATION);
    many(m, MEASUREMENTS, &mut group.measurements, values::MEASUREMENT);
    many(m, RELATIONSHIPS, &mut group.resource_relationships, values::RELATIONSHIP);
    only(m, REGISTRATION, &mut group.registration, values::ENTRY_LEVEL);
}

fn map_description(m: &mut Mapping<'_>, collection: &mut Collection) {
    let mut text = collection.description.iter().find_map(TextOrUrl::as_text).cloned();
    one(m, "description", &mut text, PLAIN_TEXT);
    collection.description = text.into_iter().map(TextOrUrl::Text).collect();
}

/// A record level, with the PID that older files have in it.
const RIGHTS: Codec<(Registration, Option<String>)> = object!(|m, (own, pid)| {
    values::map_record_level(m, own);
    if m.is_reading() {
        one(m, "PID", pid, TEXT);
        m.tie("PID", Some(IDENTIFIERS));
    }
    values::rest(m, &mut own.extras);
});

/// The record level has the collection's PID, its licence and its copyright.
fn map_rights(
    m: &mut Mapping<'_>,
    group: &mut ObjectGroup,
    identity: &mut Identity,
    declared: &mut Declared,
) {
    let mut own = Registration {
        identifiers: std::mem::take(&mut group.record_identifiers),
        license: declared.licenses.iter().find_map(License::identity).map(str::to_owned),
        rights_holder: declared.copyright.first().cloned(),
        person_roles: std::mem::take(&mut group.record_roles),
        extras: group.record_extras.take(),
    };
    let pid = identity.pid.take();
    if pid.is_some() && own.identifiers.iter().all(|known| known.value != pid) {
        own.identifiers.insert(0, SourcedIdentifier { value: pid, ..Default::default() });
    }
    let mut level = (own != Registration::default()).then_some((own, None));
    only(m, RECORD_LEVEL, &mut level, RIGHTS);
    let (own, pid) = level.unwrap_or_default();
    let values = own.identifiers.iter().filter_map(|known| known.value.as_ref());
    identity.pid = pid.or_else(|| values.into_iter().find(|value| is_global(value)).cloned());
    declared.licenses = own.license.map(License::named).into_iter().collect();
    declared.copyright = own.rights_holder.into_iter().collect();
    (group.record_identifiers, group.record_roles, group.record_extras) =
        (own.identifiers, own.person_roles, own.extras);
}

/// Whether an identifier means something outside its file.
fn is_global(identifier: &str) -> bool {
    let lower = identifier.to_ascii_lowercase();
    lower.contains("://")
        || ["doi:", "hdl:", "ark:", "urn:"].iter().any(|scheme| lower.starts_with(scheme))
        || (lower.starts_with("10.") && lower.contains('/'))
}

fn map_organization(
    m: &mut Mapping<'_>,
    organization: &mut Organization,
    identity: &mut Identity,
    id: &str,
) {
    // One that was in the catalog before its facility has its ROR id elsewhere than in its id.
    let links = organization.authority_refs.iter().chain(&organization.url);
    let mut given = identity.pid.iter().chain(links.map(|link| &link.url)).map(String::as_str);
    let ror = Ror::of_organization(id).or_else(|| given.find_map(|text| text.parse().ok()));
    let own = &mut organization.institution;
    values::texts(
        m,
        [
            ("organisationalUnitName", &mut organization.name),
            ("organisationalUnitType", &mut own.unit_type),
        ],
    );
    if let Some(ror) = ror.as_ref().filter(|_| values::ror_among(&own.identifiers) != ror) {
        let (value, source) = (Some(ror.url()), Some("ROR".to_owned()));
        own.identifiers.insert(0, SourcedIdentifier { value, source, ..Default::default() });
    }
    many(m, IDENTIFIERS, &mut own.identifiers, IDENTIFIER);
    identity.pid = ror.as_ref().map(Ror::url);
    let links = own.identifiers.iter().filter_map(|known| known.value.clone());
    organization.authority_refs =
        links.filter(|value| value.contains("://")).map(Url::plain).collect();
    let mut addresses = Vec::from_iter(organization.address.take());
    addresses.append(&mut own.further_addresses);
    many(m, ADDRESSES, &mut addresses, values::ADDRESS);
    let mut addresses = addresses.into_iter();
    (organization.address, own.further_addresses) = (addresses.next(), addresses.collect());
    many(m, ROLES, &mut own.person_roles, ROLE);
}
