//! The classes of Latimer Core.

use fonds_entity::values::{
    Address, Citation, Classification, Measurement, NamedPerson, OrganisationalUnit, PersonRole,
    Registration, ResourceRelationship, Ror, SourcedIdentifier,
};
use serde_json::Value;

use super::{
    FACILITY,
    terms::{IDENTIFIERS, MEASUREMENTS, PEOPLE, ROLES, key},
};
use crate::formats::mapping::{
    Codec, Mapping,
    codecs::{FLAG, MOMENT, TEXT, object},
};

pub fn one<T>(m: &mut Mapping<'_>, term: &'static str, field: &mut Option<T>, codec: Codec<T>) {
    let key = key(m, term);
    m.one(key, field, codec);
}

pub fn many<T>(m: &mut Mapping<'_>, term: &'static str, field: &mut Vec<T>, codec: Codec<T>) {
    let key = key(m, term);
    m.many(key, field, codec);
}

/// For a class that there is one of, in a list as all classes are.
pub fn only<T>(m: &mut Mapping<'_>, term: &'static str, field: &mut Option<T>, codec: Codec<T>) {
    let mut all = Vec::from_iter(field.take());
    many(m, term, &mut all, codec);
    *field = all.into_iter().next();
}

pub fn texts<const N: usize>(
    m: &mut Mapping<'_>,
    fields: [(&'static str, &mut Option<String>); N],
) {
    fields.into_iter().for_each(|(term, field)| one(m, term, field, TEXT));
}

pub fn rest(m: &mut Mapping<'_>, extras: &mut Option<Value>) {
    let mut all = extras.as_ref().and_then(Value::as_object).cloned();
    m.rest(&mut all);
    *extras = all.map(Value::from);
}

/// A bare id could be a local one, so it counts only where none is said to be a ROR id.
pub fn ror_among(identifiers: &[SourcedIdentifier]) -> Option<Ror> {
    let names_ror = |SourcedIdentifier { value, r#type, source, .. }: &&SourcedIdentifier| {
        [value, r#type, source]
            .into_iter()
            .flatten()
            .any(|text| text.to_ascii_lowercase().contains("ror"))
    };
    let bare = identifiers.iter().filter(|one| one.source.is_none() && one.r#type.is_none());
    identifiers
        .iter()
        .filter(names_ror)
        .chain(bare)
        .find_map(|one| one.value.as_ref()?.parse().ok())
}

pub const IDENTIFIER: Codec<SourcedIdentifier> = object!(|m, own: &mut SourcedIdentifier| {
    texts(
        m,
        [
            ("identifier", &mut own.value),
            ("identifierType", &mut own.r#type),
            ("identifierSource", &mut own.source),
        ],
    );
    rest(m, &mut own.extras);
});

pub const MEASUREMENT: Codec<Measurement> = object!(|m, own: &mut Measurement| {
    texts(
        m,
        [
            ("measurementType", &mut own.r#type),
            ("measurementValue", &mut own.value),
            ("measurementUnit", &mut own.unit),
            ("measurementMethod", &mut own.method),
            ("measurementFactText", &mut own.text),
            ("measurementRemarks", &mut own.remarks),
        ],
    );
    if own.counts_objects() && own.count().is_none() {
        let value = key(m, "measurementValue");
        m.advise(value, "is no whole number, so it is kept and left out of the holdings");
    }
    rest(m, &mut own.extras);
});

pub const DISCIPLINE: Codec<Classification> = object!(|m, own| map_class(m, own, "discipline"));

pub const CLASSIFICATION: Codec<Classification> =
    object!(|m, own| map_class(m, own, "objectClassificationName"));

fn map_class(m: &mut Mapping<'_>, own: &mut Classification, name: &'static str) {
    texts(m, [(name, &mut own.name), ("objectClassificationLevel", &mut own.level)]);
    many(m, MEASUREMENTS, &mut own.measurements, MEASUREMENT);
    rest(m, &mut own.extras);
}

/// A text, or an object with that text in it.
pub const COLLECTION_TYPE: Codec<String> = Codec {
    read: |node| match node.value.is_object() {
        true => node.object(|m, name| one(m, "typeOfCollection", name, TEXT))?,
        false => node.text(),
    },
    ..TEXT
};

pub const CITATION: Codec<Citation> = object!(|m, own: &mut Citation| {
    texts(
        m,
        [
            ("referenceType", &mut own.r#type),
            ("referenceText", &mut own.text),
            ("resourceURI", &mut own.uri),
            ("referenceDetails", &mut own.details),
        ],
    );
    rest(m, &mut own.extras);
});

const PERSON: Codec<NamedPerson> = object!(|m, own: &mut NamedPerson| {
    texts(
        m,
        [
            ("fullName", &mut own.full_name),
            ("givenName", &mut own.given_name),
            ("familyName", &mut own.family_name),
        ],
    );
    many(m, IDENTIFIERS, &mut own.identifiers, IDENTIFIER);
    rest(m, &mut own.extras);
});

pub const ROLE: Codec<PersonRole> = object!(|m, own: &mut PersonRole| {
    one(m, "role", &mut own.role, TEXT);
    one(m, "startedAtTime", &mut own.start_date, MOMENT);
    one(m, "endedAtTime", &mut own.end_date, MOMENT);
    many(m, PEOPLE, &mut own.people, PERSON);
    rest(m, &mut own.extras);
});

pub const UNIT: Codec<OrganisationalUnit> = object!(|m, own: &mut OrganisationalUnit| {
    m.one(FACILITY, &mut own.is_facility, FLAG);
    texts(
        m,
        [("organisationalUnitName", &mut own.name), ("organisationalUnitType", &mut own.r#type)],
    );
    many(m, IDENTIFIERS, &mut own.identifiers, IDENTIFIER);
    rest(m, &mut own.extras);
});

pub const RELATIONSHIP: Codec<ResourceRelationship> =
    object!(|m, own: &mut ResourceRelationship| {
        texts(
            m,
            [
                ("relationshipOfResource", &mut own.relationship),
                ("relatedResourceID", &mut own.related_id),
                ("relatedResourceName", &mut own.related_name),
            ],
        );
        rest(m, &mut own.extras);
    });

pub const ADDRESS: Codec<Address> = object!(|m, own: &mut Address| {
    texts(
        m,
        [
            ("streetAddress", &mut own.street),
            ("postalCode", &mut own.postal_code),
            ("addressLocality", &mut own.locality),
            ("addressRegion", &mut own.canton),
            ("addressCountry", &mut own.country),
            ("postOfficeBoxNumber", &mut own.additional),
        ],
    );
});

pub fn map_record_level(m: &mut Mapping<'_>, own: &mut Registration) {
    many(m, IDENTIFIERS, &mut own.identifiers, IDENTIFIER);
    texts(m, [("license", &mut own.license), ("rightsHolder", &mut own.rights_holder)]);
    many(m, ROLES, &mut own.person_roles, ROLE);
}

pub const ENTRY_LEVEL: Codec<Registration> = object!(|m, own: &mut Registration| {
    map_record_level(m, own);
    rest(m, &mut own.extras);
});
