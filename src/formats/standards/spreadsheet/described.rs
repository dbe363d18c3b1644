//! The columns for a record's dating, places, identifiers, languages and rights statement.

use std::ops::RangeInclusive;

use fonds_entity::{
    metadata::Record,
    values::{
        Date, DateError, Dating, LangString, Language, List, LocalIdentifier, Place, Reading,
        RightsStatement,
    },
};
use serde_json::{Value, json};

use super::{
    cells::{Cells, has_objects, is_empty},
    columns::{DATE_CREATED, DATING, EDTF, IDENTIFIERS, PLACES},
    coordinates::{LATITUDE, LONGITUDE},
    rights::{STATEMENT, STATEMENT_URI},
    words::{self, is_link},
};
use crate::formats::{
    json::{as_list, text_of},
    mapping::{
        Codec,
        codecs::{MOMENT, TEXT},
    },
};

const NOT_UNDERSTOOD: &str =
    "is not understood as a date: it is shown as text, but does not sort or filter";

const MAY_BE_DAY_NUMBER: &str = "is not understood as a date, and is shown as text: if it is a spreadsheet's number for a day, give its cells the format of a date, or add --map 'HEADER=dating:day number'";
/// Too high for a year, and no later than 2099 as a spreadsheet counts days.
const DAY_NUMBERS: RangeInclusive<u32> = 2100..=73_050;

const EDTF_TEXT: Codec<String> = Codec {
    read: |node| {
        let text = node.text()?;
        Reading::of_edtf(&text).map(|_| text).or_else(|| node.unreadable(Dating::EXPECTED_EDTF))
    },
    ..TEXT
};

/// A `dateCreated` that is no exact date is a dating, unless the row has one. Returns whether it was.
pub fn map_dates(cells: &mut Cells<'_>, record: &mut Record) -> bool {
    let has_dating = cells.peek(DATING).is_some_and(|node| !is_empty(node.value));
    map_dating(cells, &mut record.dating);
    let inexact = cells.peek(DATE_CREATED).and_then(|node| text_of(node.value));
    let inexact = inexact.filter(|text| !has_dating && text.parse::<Date>().is_err());
    let Some(dating) = inexact.map(|text| Dating::read(&text)) else {
        cells.one(DATE_CREATED, &mut record.date_created, MOMENT);
        return false;
    };
    if dating.is_understood() {
        cells.take(DATE_CREATED);
        record.date_created = None;
    } else {
        // This reports it. What cannot be read replaces no date.
        cells.one(DATE_CREATED, &mut record.date_created, MOMENT);
        let is_ambiguous = !matches!(dating.text.parse::<Date>(), Err(DateError::Unreadable));
        if is_ambiguous || record.date_created.is_some() || record.dating.is_some() {
            return false;
        }
    }
    if record.dating.as_ref().is_none_or(|earlier| earlier.text != dating.text) {
        record.dating = Some(dating);
    }
    true
}

fn map_dating(cells: &mut Cells<'_>, dating: &mut Option<Dating>) {
    cells.object(DATING, dating);
    let (mut text, mut edtf) = dating.take().map_or((None, None), |old| (Some(old.text), old.edtf));
    let (earlier, node) = (text.clone(), cells.peek(DATING).map(|node| node.elements()));
    cells.one(DATING, &mut text, TEXT);
    // What the old text meant does not pass to a new one.
    edtf.take_if(|_| text != earlier);
    cells.one(EDTF, &mut edtf, EDTF_TEXT);
    *dating = text.or(edtf.clone()).map(|text| Dating { text, edtf });
    if let Some(node) = node.iter().flatten().next()
        && let Some(dating) = dating.as_ref().filter(|dating| !dating.is_understood())
    {
        let is_number = dating.text.parse().is_ok_and(|number| DAY_NUMBERS.contains(&number));
        node.advise(if is_number { MAY_BE_DAY_NUMBER } else { NOT_UNDERSTOOD });
    }
}

/// Four lists, in which each position is one place.
pub fn map_places(cells: &mut Cells<'_>, places: &mut List<Place>) {
    let [name, latitude, longitude, uri] = PLACES;
    cells.objects(name, places);
    let mut names = Vec::from_iter(places.iter().map(|place| Value::from(place.name.as_deref())));
    // The coordinates of other places do not pass to the new ones.
    if cells.list(name, &mut names) {
        places.clear();
    }
    let mut uris = Vec::from_iter(places.iter().map(|place| Value::from(place.uri.as_deref())));
    let norths = cells.numbers(latitude, places.iter().map(|place| place.latitude), LATITUDE);
    let easts = cells.numbers(longitude, places.iter().map(|place| place.longitude), LONGITUDE);
    cells.list(uri, &mut uris);
    let at = |index: usize| Place {
        name: names.get(index).and_then(text_of),
        latitude: norths.get(index).copied().flatten(),
        longitude: easts.get(index).copied().flatten(),
        uri: uris.get(index).and_then(text_of),
    };
    let length = names.len().max(norths.len()).max(easts.len()).max(uris.len());
    *places = (0..length).map(at).filter(|place| *place != Place::default()).collect();
}

pub fn map_identifiers(cells: &mut Cells<'_>, identifiers: &mut List<LocalIdentifier>) {
    let [value, r#type] = IDENTIFIERS;
    cells.objects(value, identifiers);
    let mut values = Vec::from_iter(identifiers.iter().map(|one| Value::from(one.value.as_str())));
    let mut types =
        Vec::from_iter(identifiers.iter().map(|one| Value::from(one.r#type.as_deref())));
    if cells.list(value, &mut values) {
        types.clear();
    }
    cells.list(r#type, &mut types);
    let at = |(index, value): (usize, &Value)| {
        Some(LocalIdentifier { r#type: types.get(index).and_then(text_of), value: text_of(value)? })
    };
    *identifiers = values.iter().enumerate().filter_map(at).collect();
}

/// Each is a tag or a name. If one says more than that, the cell has them all as JSON.
pub fn map_languages(cells: &mut Cells<'_>, languages: &mut List<Language>) {
    const COLUMN: &str = "languages";
    let text =
        |one: &Language| one.code.clone().or_else(|| Some(one.name.as_ref()?.pick([]).to_owned()));
    let is_simple = |one: &Language| text(one).is_some_and(|text| read(&text) == [one.clone()]);
    if !cells.is_reading && !languages.iter().all(is_simple) {
        return cells.put(COLUMN, || json!(languages));
    }
    cells.objects(COLUMN, languages);
    let json = cells.peek(COLUMN).and_then(|node| node.value.as_str()?.parse::<Value>().ok());
    if let Some(all) = json.filter(has_objects).and_then(|json| serde_json::from_value(json).ok()) {
        *languages = all;
        cells.take(COLUMN);
    }
    let mut texts = Vec::from_iter(languages.iter().map(|one| Value::from(text(one))));
    if cells.list(COLUMN, &mut texts) {
        let texts = texts.iter().flat_map(as_list).filter_map(text_of);
        *languages = texts.flat_map(|text| read(&text)).collect();
    }
}

/// Commas separate known languages, as in `de, French`, but not the words of `Greek, Ancient`.
fn read(text: &str) -> Vec<Language> {
    let one = |text: &str| {
        let code = LangString::is_tag(text).then_some(text).or_else(|| words::language_tag(text));
        let name = || LangString::single(LangString::UNKNOWN_LANGUAGE, text.to_owned());
        Language { code: code.map(str::to_owned), name: code.is_none().then(name) }
    };
    let all = Vec::from_iter(text.split(',').map(str::trim).map(one));
    match all.len() == 1 || all.iter().all(|language| language.tag().is_some()) {
        true => all,
        false => vec![one(text)],
    }
}

/// Returns whether its URI stood in the column for its text.
pub fn map_statement(cells: &mut Cells<'_>, statement: &mut Option<RightsStatement>) -> bool {
    cells.object(STATEMENT, statement);
    let RightsStatement { mut text, mut uri } = statement.take().unwrap_or_default();
    let earlier = text.clone();
    cells.one(STATEMENT, &mut text, TEXT);
    let is_uri = text != earlier
        && text.as_deref().is_some_and(is_link)
        && cells.peek(STATEMENT_URI).is_none_or(|node| is_empty(node.value));
    if is_uri {
        cells.take(STATEMENT_URI);
        uri = text.take();
    } else {
        uri.take_if(|_| text != earlier);
        cells.one(STATEMENT_URI, &mut uri, TEXT);
    }
    *statement = (text.is_some() || uri.is_some()).then_some(RightsStatement { text, uri });
    is_uri
}
