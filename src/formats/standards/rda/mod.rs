//! `rda`: the collection objects and member items of the RDA Collections API. In a file, a
//! collection has its members under `members`.

use fonds_entity::{
    Kind,
    metadata::{Collection, Identity, KindFields, Metadata},
    values::{Capabilities, Date, LangString, License, MemberDetails, TextOrUrl},
};
use jsonptr::Token;
use serde_json::{Map, Value};

use crate::formats::{
    format::{Checker, Documents, Emit, Exporter, Format, Importer, Mapper, ProfileSource},
    input::{Input, ReadError},
    json::{text_at, text_of},
    mapping::{
        Codec, Mapping, Remarks,
        codecs::{ANY_OBJECT, FLAG, INTEGER, MILLISECONDS, RESTRICTION, RFC_3339, TEXT, object},
        rules::RULE,
    },
    model::{Computed, Entry, Envelope, Listed},
    output::{Layout, OutputFile, Unit},
};

/// The `descriptionOntology` of a collection that was given none.
const OWN_ONTOLOGY: &str = "https://schema.org/";
const NAME_KEYS: [&str; 6] = ["name", "title", "dc:title", "dcterms:title", "schema:name", "label"];
const DESCRIPTION_KEYS: [&str; 4] =
    ["description", "dc:description", "dcterms:description", "schema:description"];

const DOCUMENTS: Documents = Documents {
    key: "contents",
    identify: |json| {
        let is_one =
            json["capabilities"].is_object() || json["properties"]["modelType"].is_string();
        is_one.then(|| (Kind::Collection, text_at(json, "id")))
    },
    expected: "an RDA collection, with `capabilities` and `properties`",
};

static PROFILE: ProfileSource = ProfileSource::new("rda", include_str!("rda.json"));

pub struct Rda;

impl Rda {
    pub fn read_member(json: &Value) -> (Listed, Remarks) {
        let mut member = Listed::default();
        let remarks = Mapping::read(json, &[], |m| map_member(m, &mut member));
        (member, remarks)
    }

    /// A body has one text of a description. If that was edited, the others stay as they were.
    pub fn keep_other_texts(before: &Metadata, after: &mut Metadata) {
        let (Some(before), Some(after)) =
            (before.collection(), Collection::of_mut(&mut after.fields))
        else {
            return;
        };
        let [TextOrUrl::Text(edited)] = &after.description[..] else { return };
        let mut parts = before.description.clone();
        let Some(TextOrUrl::Text(text)) =
            parts.iter_mut().find(|part| matches!(part, TextOrUrl::Text(_)))
        else {
            return;
        };
        let mut translations = text.all().to_vec();
        for shown in translations.iter_mut().filter(|one| one.value == text.pick([])) {
            edited.pick([]).clone_into(&mut shown.value);
        }
        *text = LangString::new(translations).unwrap_or_else(|| edited.clone());
        after.description = parts;
    }

    pub fn write_member(member: &Listed) -> Value {
        (MEMBER.write)(member)
    }
}

impl Format for Rda {
    fn name(&self) -> &'static str {
        "rda"
    }

    fn title(&self) -> &'static str {
        "RDA Collections JSON"
    }
}

impl Importer for Rda {
    fn match_score(&self, outline: &Value) -> usize {
        100 * usize::from(DOCUMENTS.is_one_of(outline))
    }

    fn split(&self, input: &Input, _: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
        DOCUMENTS.split(input, emit)
    }
}

impl Mapper for Rda {
    fn holds(&self, kind: Kind) -> bool {
        kind == Kind::Collection
    }

    fn lists(&self, _: Option<Kind>) -> bool {
        true
    }

    fn map(&self, m: &mut Mapping<'_>, entry: &mut Entry) {
        let Entry {
            id,
            metadata: Metadata { identity, usage, declared, fields },
            links,
            computed,
            ..
        } = entry;
        let Some(collection) = Collection::of_mut(fields) else { return };
        m.fixed("id", id.as_str());
        let mut abilities = collection.abilities();
        m.within("capabilities", |m| {
            map_capabilities(m, &mut abilities);
            m.write_extras(Some(&extras_under("/capabilities/", identity)));
        });
        m.within("properties", |m| {
            map_properties(m, collection, &mut declared.licenses, computed);
            m.write_extras(Some(&extras_under("/properties/", identity)));
        });
        map_description(m, collection);
        m.indivisible("rule", &mut collection.rule, RULE);
        m.one("pid", &mut identity.pid, TEXT);
        m.one("howToCite", &mut usage.how_to_cite, TEXT);
        m.fixed("version", computed.version);
        collection.capabilities = abilities;

        let mut members = links.members.take().unwrap_or_default();
        for (member, index) in members.iter_mut().zip(0..) {
            member.index = collection.capabilities.is_ordered.then_some(index);
            let page = computed.site.as_ref().map(|site| site.landing_page(&member.id));
            member.details.location = member.details.location.take().or(page);
        }
        m.many("members", &mut members, MEMBER);
        links.members = m.peek("members").map(|_| in_order(members));
    }
}

impl Exporter for Rda {
    fn layout(&self) -> Layout {
        Layout::Documents
    }

    fn lay_out(&self, unit: Unit) -> Vec<OutputFile> {
        vec![DOCUMENTS.lay_out(unit, "collections")]
    }
}

impl Checker for Rda {
    fn default_profile(&self) -> &'static ProfileSource {
        &PROFILE
    }
}

/// Those without an index come first, and then the others go in from the lowest index up.
fn in_order(mut members: Vec<Listed>) -> Vec<Listed> {
    members.sort_by_key(|member| member.index);
    let mut ordered: Vec<Listed> = Vec::with_capacity(members.len());
    for member in members {
        let is_repeat = ordered.last().is_some_and(|last| last.index == member.index);
        let index =
            member.index.and_then(|index| usize::try_from(index).ok()).filter(|_| !is_repeat);
        ordered.insert(index.map_or(ordered.len(), |index| index.min(ordered.len())), member);
    }
    ordered
}

/// The unknown properties that were found in an inner object.
fn extras_under(pointer: &str, identity: &Identity) -> Value {
    let all = identity.extras.iter().filter_map(Value::as_object).flatten();
    let name = |key: &str| {
        let rest = key.strip_prefix(pointer)?;
        // An editor may have set a key that is no valid pointer. That one is used as it is.
        let token = Token::from_encoded(rest).unwrap_or_else(|_| Token::new(rest));
        Some(token.decoded().into_owned())
    };
    all.filter_map(|(key, value)| Some((name(key)?, value.clone()))).collect()
}

/// What is left out has the specification's default.
fn map_capabilities(m: &mut Mapping<'_>, capabilities: &mut Capabilities) {
    let properties = m.spelled("propertiesAreMutable", &["metadataIsMutable"]);
    for (key, field, default) in [
        ("isOrdered", &mut capabilities.is_ordered, false),
        ("appendsToEnd", &mut capabilities.appends_to_end, true),
        ("supportsRoles", &mut capabilities.supports_roles, false),
        ("membershipIsMutable", &mut capabilities.membership_is_mutable, true),
        (properties, &mut capabilities.properties_are_mutable, true),
    ] {
        let mut given = (!m.is_reading()).then_some(*field);
        m.one(key, &mut given, FLAG);
        *field = given.unwrap_or(default);
    }
    m.one("restrictedToType", &mut capabilities.restricted_to_type, TEXT);
    m.fixed("restrictedToType", "");
    m.one("maxLength", &mut capabilities.max_length, INTEGER);
    m.fixed("maxLength", -1);
    let mut nests = (!capabilities.allows_sub_collections).then_some(false);
    m.one("allowsSubCollections", &mut nests, FLAG);
    capabilities.allows_sub_collections = nests.unwrap_or(true);
}

fn map_properties(
    m: &mut Mapping<'_>,
    collection: &mut Collection,
    licenses: &mut Vec<License>,
    computed: &Computed,
) {
    m.one("dateCreated", &mut collection.date_created, RFC_3339);
    m.fixed("dateCreated", computed.created_at.and_then(Date::at).as_ref().map(RFC_3339.write));
    m.one("ownership", &mut collection.ownership, TEXT);
    m.fixed("ownership", computed.owner.as_deref().unwrap_or_default());
    m.first("license", licenses, LICENSE);
    m.fixed("license", "");
    m.one("modelType", &mut collection.model_type, TEXT);
    m.fixed("modelType", collection.model());
    m.one("hasAccessRestrictions", &mut collection.has_access_restrictions, RESTRICTION);
    m.fixed("hasAccessRestrictions", false);
    m.fixed("memberOf", computed.parents.clone());
    m.one("descriptionOntology", &mut collection.description_ontology, TEXT);
    m.fixed(
        "descriptionOntology",
        if collection.descriptive_metadata.is_none() { OWN_ONTOLOGY } else { "" },
    );
}

/// The object is kept whole. Its title and its text are also the collection's own, and follow those.
fn map_description(m: &mut Mapping<'_>, collection: &mut Collection) {
    let mut object = collection.descriptive_metadata.as_ref().and_then(Value::as_object).cloned();
    let text = collection.description.iter().find_map(TextOrUrl::as_text);
    let text = text.map(|text| text.pick([]).to_owned());
    for (keys, own) in [(&NAME_KEYS[..], collection.name.clone()), (&DESCRIPTION_KEYS[..], text)] {
        match (object.as_ref().and_then(|object| find_text(object, keys)), own) {
            (Some((key, _)), None) => _ = object.get_or_insert_default().shift_remove(key),
            (Some((key, given)), Some(own)) if given != own => {
                _ = object.get_or_insert_default().insert(key.to_owned(), own.into())
            }
            (None, Some(own)) => {
                _ = object.get_or_insert_default().entry(keys[0]).or_insert(own.into())
            }
            _ => {}
        }
    }
    m.whole("description", &mut object, ANY_OBJECT);
    let found = |keys| Some(find_text(object.as_ref()?, keys)?.1);
    collection.name = found(&NAME_KEYS[..]);
    let text = found(&DESCRIPTION_KEYS[..])
        .map(|text| LangString::single(LangString::UNKNOWN_LANGUAGE, text));
    collection.description = text.map(TextOrUrl::Text).into_iter().collect();
    collection.descriptive_metadata = object.map(Value::from);
}

fn find_text(object: &Map<String, Value>, keys: &[&'static str]) -> Option<(&'static str, String)> {
    keys.iter().find_map(|key| Some((*key, text_of(object.get(*key)?)?)))
}

fn map_member(m: &mut Mapping<'_>, member: &mut Listed) {
    let MemberDetails {
        role,
        location,
        description,
        datatype,
        ontology,
        extras,
        date_added,
        date_updated,
    } = &mut member.details;
    let mut id = Some(std::mem::take(&mut member.id));
    m.one("id", &mut id, TEXT);
    m.one("location", location, TEXT);
    m.one("description", description, TEXT);
    m.one("datatype", datatype, TEXT);
    m.one("ontology", ontology, TEXT);
    let mut further = extras.as_ref().and_then(|all| all.get("mappings")?.as_object().cloned());
    m.within("mappings", |m| {
        m.one("role", role, TEXT);
        m.one("index", &mut member.index, INTEGER);
        m.one("dateAdded", date_added, MILLISECONDS);
        m.one("dateUpdated", date_updated, MILLISECONDS);
        m.rest(&mut further);
    });
    m.rest(extras);
    if let Some(further) = further {
        extras.get_or_insert_default().insert("mappings".to_owned(), further.into());
    }
    member.id = id.unwrap_or_default();
}

const MEMBER: Codec<Listed> = Codec {
    read: |node| {
        node.object(map_member)
            .filter(|member| !member.id.is_empty())
            .or_else(|| node.unreadable("a member with an `id`"))
    },
    ..object!(map_member)
};

/// The label keeps a spelling of the URI that is not the canonical one.
const LICENSE: Codec<License> = Codec {
    read: |node| {
        let text = node.text()?;
        let uri = text.contains("://").then(|| License::canonical_uri(&text));
        Some(License {
            label: Some(text).filter(|text| Some(text) != uri.as_ref()),
            uri,
            ..License::default()
        })
    },
    write: |license| {
        let inline = license
            .label
            .as_deref()
            .filter(|label| Some(License::canonical_uri(label)) == license.uri);
        inline.or(license.identity()).into()
    },
};
