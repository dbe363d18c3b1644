//! The parts that openDS shares between its documents.

use fonds_entity::{
    Lifecycle,
    values::{
        EntityRelationship, Identifier, Party, PartyRole, PartyType, RelatedPid, Relationship,
        Rule, Tombstone,
    },
};

use crate::formats::mapping::{
    Codec, Mapping, Node,
    codecs::{FLAG, MILLISECONDS, MOMENT, RFC_3339, SMALL_INTEGER, TEXT, object},
    rules,
};

/// A term in lower case, without its prefix.
fn term(node: &Node<'_>) -> Option<String> {
    Some(node.text()?.rsplit(':').next()?.to_lowercase())
}

/// What cannot be read is never taken for published.
pub const STATUS: Codec<Lifecycle> = Codec {
    read: |node| match term(node)?.as_str() {
        "active" => Some(Lifecycle::Active),
        "tombstone" => Some(Lifecycle::Tombstone),
        "draft" => Some(Lifecycle::Draft),
        _ => node
            .unreadable("Draft, Active or Tombstone (taken as Draft)")
            .or(Some(Lifecycle::Draft)),
    },
    write: |status| format!("{status:?}").into(),
};

pub const FILTER: Codec<Rule> = object!(map_filter);

fn map_filter(m: &mut Mapping<'_>, rule: &mut Rule) {
    let keys = [
        "ods:predicateType",
        "ods:predicateKey",
        "ods:predicateValue",
        "ods:predicateValues",
        "ods:hasPredicates",
    ];
    // openDS has lists only under the second key.
    if let Some(serde_json::Value::Array(list)) = rule.value.take_if(|value| value.is_array()) {
        rule.values.extend(list);
    }
    rules::map(m, rule, keys, object!(map_filter));
}

const PARTY_TYPE: Codec<PartyType> = Codec {
    read: |node| match term(node)?.as_str() {
        "person" => Some(PartyType::Person),
        "organization" | "organisation" => Some(PartyType::Organization),
        "softwareapplication" | "softwareagent" => Some(PartyType::Software),
        _ => node.unreadable("schema:Person, schema:Organization or schema:SoftwareApplication"),
    },
    write: |kind| match kind {
        PartyType::Software => "schema:SoftwareApplication".into(),
        _ => format!("schema:{kind:?}").into(),
    },
};

pub const PARTY: Codec<Party> = object!(|m, party: &mut Party| {
    m.one("@id", &mut party.iri, TEXT);
    m.one("@type", &mut party.r#type, PARTY_TYPE);
    m.one("schema:identifier", &mut party.identifier, TEXT);
    m.one("schema:name", &mut party.name, TEXT);
    m.many("ods:hasRoles", &mut party.roles, ROLE);
    m.one("schema:email", &mut party.email, TEXT);
    m.one("schema:url", &mut party.url, TEXT);
    m.many("ods:hasIdentifiers", &mut party.identifiers, IDENTIFIER);
});

const ROLE: Codec<PartyRole> = object!(|m, role: &mut PartyRole| {
    m.one("@id", &mut role.iri, TEXT);
    m.fixed("@type", "schema:Role");
    m.one("schema:roleName", &mut role.name, TEXT);
    m.one("schema:startDate", &mut role.start_date, MOMENT);
    m.one("schema:endDate", &mut role.end_date, MOMENT);
    m.one("schema:position", &mut role.position, SMALL_INTEGER);
});

const IDENTIFIER: Codec<Identifier> = object!(|m, identifier: &mut Identifier| {
    m.one("@id", &mut identifier.iri, TEXT);
    m.fixed("@type", "ods:Identifier");
    m.one("dcterms:title", &mut identifier.title, TEXT);
    m.one("dcterms:type", &mut identifier.r#type, TEXT);
    m.one("dcterms:identifier", &mut identifier.value, TEXT);
    m.many("dcterms:format", &mut identifier.formats, TEXT);
    m.many("dcterms:subject", &mut identifier.subjects, TEXT);
    m.one("ods:isPartOfLabel", &mut identifier.is_part_of_label, FLAG);
    m.one("ods:gupriLevel", &mut identifier.gupri_level, TEXT);
    m.one("ods:identifierStatus", &mut identifier.status, TEXT);
});

pub const RELATIONSHIP: Codec<EntityRelationship> = object!(|m, link: &mut EntityRelationship| {
    m.one("@id", &mut link.iri, TEXT);
    m.fixed("@type", "ods:EntityRelationship");
    m.one("dwc:relationshipOfResource", &mut link.relationship, TEXT);
    m.one("dwc:relationshipOfResourceID", &mut link.relationship_id, TEXT);
    m.one("dwc:relatedResourceID", &mut link.related_id, TEXT);
    let uri = m.spelled("ods:relatedResourceURI", &["dwc:relatedResourceURI"]);
    m.one(uri, &mut link.related_uri, TEXT);
    m.one("dwc:relationshipEstablishedDate", &mut link.established_date, RFC_3339);
    m.one("dwc:relationshipRemarks", &mut link.remarks, TEXT);
    m.many("ods:hasAgents", &mut link.agents, PARTY);
});

pub const TOMBSTONE: Codec<Tombstone> = object!(|m, tombstone: &mut Tombstone| {
    let (mut date, mut reason) = (Some(tombstone.date), Some(tombstone.reason.clone()));
    if tombstone.parties.is_empty() && !tombstone.agent.is_empty() {
        // All that is known about the holder of a token is that a program sent it.
        let name = Some(tombstone.agent.clone());
        tombstone.parties.push(Party {
            r#type: Some(PartyType::Software),
            name,
            ..Party::default()
        });
    }
    m.fixed("@type", "ods:Tombstone");
    m.one("ods:tombstoneDate", &mut date, MILLISECONDS);
    m.one("ods:tombstoneText", &mut reason, TEXT);
    m.many("ods:hasAgents", &mut tombstone.parties, PARTY);
    m.many("ods:hasRelatedPIDs", &mut tombstone.related, RELATED_PID);
    (tombstone.date, tombstone.reason) = (date.unwrap_or_default(), reason.unwrap_or_default());
});

const RELATED_PID: Codec<RelatedPid> = Codec {
    read: |node| match node.object(map_related)? {
        (Some(pid), relationship) => {
            Some(RelatedPid { pid, relationship: relationship.unwrap_or(Relationship::RelatedTo) })
        }
        (None, _) => node.unreadable("a related PID with an identifier"),
    },
    write: |related| {
        Mapping::write_object(&(Some(related.pid.clone()), Some(related.relationship)), map_related)
    },
};

fn map_related(
    m: &mut Mapping<'_>,
    (pid, relationship): &mut (Option<String>, Option<Relationship>),
) {
    m.fixed("@type", "ods:RelatedPID");
    let key = m.spelled("dcterms:identifier", &["schema:identifier"]);
    m.one(key, pid, TEXT);
    m.one("ods:relationshipType", relationship, RELATIONSHIP_TYPE);
}

/// The vocabulary is open, and any other term is some way of being related.
const RELATIONSHIP_TYPE: Codec<Relationship> = Codec {
    read: |node| {
        Some(match term(node)?.as_str() {
            "isreplacedwith" => Relationship::IsReplacedWith,
            "isduplicateof" => Relationship::IsDuplicateOf,
            _ => Relationship::RelatedTo,
        })
    },
    write: |relationship| format!("{relationship:?}").into(),
};
