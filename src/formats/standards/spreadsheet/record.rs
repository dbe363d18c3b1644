//! Which column holds which field of a record.

use fonds_entity::{
    metadata::{KindFields, Metadata, Record},
    values::{AccessRights, Attribution, File, LangString, License},
};
use serde_json::Value;

use super::{
    Spreadsheet,
    cells::{Cells, has_objects, is_empty},
    columns::{DATASET, DATE_CREATED, DATING, ID, LABEL},
    described,
    rights::{STATEMENT, STATEMENT_URI},
};
use crate::formats::{
    json::{as_list, text_of},
    mapping::{
        Codec, Mapping,
        codecs::{BYTE_COUNT, DAY, MOMENT, REFERENCE, RIGHTS, SMALL_INTEGER, TEXT, object},
    },
    model::Entry,
};

pub fn map(format: Spreadsheet, m: &mut Mapping<'_>, entry: &mut Entry) {
    let Entry { id, metadata: Metadata { identity, usage, fields, .. }, computed, .. } = entry;
    let Some(record) = Record::of_mut(fields) else { return };
    let cells = &mut Cells::of(format, m);
    if let Some(node) = cells.peek(ID).filter(|node| node.value.is_f64() || is_shortened(id)) {
        node.advise("is a number that may have lost digits: give it as text");
    }
    cells.leave_to_extras(identity.extras.as_ref());
    cells.one(ID, &mut Some(id.clone()), TEXT);
    cells.take(DATASET);
    cells.one("pid", &mut identity.pid, TEXT);
    map_text(cells, LABEL, &mut record.label);
    map_text(cells, "description", &mut record.description);
    cells.translated("keywords", &mut record.keywords, true);
    described::map_places(cells, &mut record.places);
    described::map_identifiers(cells, &mut record.identifiers);
    described::map_languages(cells, &mut record.languages);
    cells.one("typeOfData", &mut record.type_of_data, TEXT);
    cells.one("publisher", &mut record.publisher, TEXT);
    map_license(cells, record.license.get_or_insert_default());
    if described::map_statement(cells, &mut record.rights_statement) {
        m.tie(STATEMENT, Some(STATEMENT_URI));
    }
    cells.one("copyright", &mut record.copyright, TEXT);
    map_attributions(cells, &mut record.attributions);
    cells.one("provenance", &mut record.provenance, TEXT);
    if described::map_dates(cells, record) {
        m.tie(DATE_CREATED, Some(DATING));
    }
    cells.one("dateModified", &mut record.date_modified, MOMENT);
    cells.one("datePublished", &mut record.date_published, MOMENT);
    cells.one("size", &mut record.size, TEXT);
    let mut audience = record.audience.iter().map(|one| one.as_str().into()).collect();
    cells.list("audience", &mut audience);
    record.audience = audience.iter().flat_map(as_list).filter_map(text_of).collect();
    cells.one("accessRights", &mut usage.access_rights, RIGHTS);
    let is_embargoed = usage.access_rights == Some(AccessRights::Embargoed);
    if let Some(node) =
        cells.peek("embargoUntil").filter(|node| !is_embargoed && !is_empty(node.value))
    {
        node.advise("withholds nothing unless `accessRights` is `embargoed`");
    }
    cells.one("embargoUntil", &mut usage.embargo_until, DAY);
    // A generated citation would come back as a given one, and no longer follow the record.
    usage.how_to_cite.take_if(|citation| Some(&*citation) == computed.citation.as_ref());
    cells.one("howToCite", &mut usage.how_to_cite, TEXT);
    cells.one("sourceVersion", &mut identity.source_version, SMALL_INTEGER);
    if cells.peek("file").is_some_and(|node| node.value.is_null()) && format == Spreadsheet::Jsonl {
        record.file = None;
    }
    map_file(cells, record.file.get_or_insert_default());
    record.file.take_if(|file| *file == File::default());
    cells.extras(&mut identity.extras);
    if !cells.is_reading {
        m.rest(&mut Some(std::mem::take(&mut cells.written)));
    }
}

/// Whether a spreadsheet has turned a long number into one such as `1.23457E+11`.
fn is_shortened(id: &str) -> bool {
    id.contains("E+") && id.replace(',', ".").parse::<f64>().is_ok()
}

fn map_text(cells: &mut Cells<'_>, field: &'static str, text: &mut Option<LangString>) {
    let mut texts = Vec::from_iter(text.take());
    cells.translated(field, &mut texts, false);
    *text = LangString::new(texts.iter().flat_map(LangString::all).cloned());
}

/// `license` has the URI, or else the name. Another licence does not inherit the details of the last.
fn map_license(cells: &mut Cells<'_>, license: &mut License) {
    let is_named = |label: &&String| license.uri.is_none() && !label.contains("://");
    let named = license.label.as_ref().filter(is_named).cloned();
    let earlier = license.uri.clone().or(named.clone());
    let mut given = earlier.clone();
    cells.one("license", &mut given, TEXT);
    let mut label = license.label.clone().filter(|_| named.is_none());
    let uri = given.as_deref().map(License::canonical_uri);
    let mut former_label = None;
    if uri != earlier {
        former_label = license.label.clone().filter(|_| license.uri.is_some());
        (*license, label) = (given.clone().map(License::named).unwrap_or_default(), None);
    }
    let (licensed, is_edit) = (License { uri, ..License::default() }, earlier.is_some());
    let is_stale = |name: &String| {
        let fits = licensed.fits_name(name).unwrap_or(former_label.as_ref() != Some(name));
        is_edit && !fits && label.as_ref() != Some(name)
    };
    // An exported table has the label beside the URI, and people change only the URI.
    match cells.peek("license.label") {
        Some(node) if text_of(node.value).is_some_and(|name| is_stale(&name)) => {
            node.advise("names another licence than the column `license`, and is left out");
            cells.take("license.label");
        }
        _ => cells.one("license.label", &mut label, TEXT),
    }
    if label.is_some() || license.uri.is_some() || given.is_none() {
        (license.uri, license.label) = (given, label);
    }
    cells.one("license.date", &mut license.date, DAY);
    cells.one("license.details", &mut license.details, TEXT);
}

const CREDIT: Codec<Attribution> = object!(|m, credit: &mut Attribution| {
    m.one("name", &mut credit.name, TEXT);
    m.one("agent", &mut credit.agent, REFERENCE);
    let roles = m.spelled("roles", &["role"]);
    m.many(roles, &mut credit.roles, TEXT);
});

/// Three lists, in which each place is one attribution.
fn map_attributions(cells: &mut Cells<'_>, credits: &mut Vec<Attribution>) {
    if let Some(node) = cells.peek("attributions").filter(|node| has_objects(node.value)) {
        *credits = node.elements().iter().filter_map(CREDIT.read).collect();
        cells.take("attributions");
    }
    let each = |value: fn(&Attribution) -> Value| credits.iter().map(value).collect::<Vec<_>>();
    let mut names = each(|credit| credit.name.as_deref().into());
    let mut agents = each(|credit| credit.agent.as_ref().map(|id| id.as_str()).into());
    let mut roles = each(|credit| match &credit.roles[..] {
        [] => Value::Null,
        roles if roles.iter().any(|role| role.contains(',')) => roles.into(),
        roles => roles.join(", ").into(),
    });
    // What was said of other people does not pass to the new ones.
    if cells.list("attributions", &mut names) {
        (agents, roles) = (Vec::new(), Vec::new());
    }
    cells.list("attributions.agent", &mut agents);
    cells.list("attributions.roles", &mut roles);
    let at = |index: usize| Attribution {
        name: names.get(index).and_then(text_of),
        agent: agents.get(index).and_then(text_of).map(Into::into),
        roles: match roles.get(index) {
            Some(Value::String(all)) => {
                all.split(',').filter_map(fonds_entity::text::clean).collect()
            }
            all => all.into_iter().flat_map(as_list).filter_map(text_of).collect(),
        },
    };
    *credits = (0..names.len().max(agents.len()).max(roles.len())).map(at).collect();
}

fn map_file(cells: &mut Cells<'_>, file: &mut File) {
    cells.one("file.url", &mut file.url, TEXT);
    cells.one("file.mediaType", &mut file.media_type, TEXT);
    cells.one("file.name", &mut file.name, TEXT);
    cells.one("file.byteCount", &mut file.byte_count, BYTE_COUNT);
    cells.one("file.checksum", &mut file.checksum, TEXT);
    cells.one("file.checksumAlgorithm", &mut file.checksum_algorithm, TEXT);
    cells.one("file.dateCreated", &mut file.date_created, MOMENT);
}
