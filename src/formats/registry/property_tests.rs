//! Seeded property tests of every reader and writer: any input gives a result or an error, and
//! what has been read comes back as it was.

use std::{collections::BTreeSet, fs};

use fastrand::Rng;
use fonds_entity::{
    Kind,
    metadata::{KindFields, Record},
    text::clean,
    values::LangString,
};
use serde_json::{Value, json};

use super::Recognised;
use crate::formats::{
    format::Format,
    input::{Input, ReadError},
    json::as_list,
    mapping::Spelling,
    model::{Entry, Item},
    output::{FileWriter, Layout, OutputFile, Unit, Written},
    standards::{FORMATS, Spreadsheet},
};

const CASES: u64 = 150;

const PIECES: [&str; 24] = [
    "\"", ",", ";", "\t", "\r", "\n", "{", "}", "[", "]", ":", "\\", "\0", "\u{feff}", "e\u{301}",
    "=", "'", "|", "-", " ", "1e999", "\\ud800", "ü", "label@",
];

fn items_of(
    bytes: &[u8],
    asked: Option<&'static dyn Format>,
) -> Result<(&'static dyn Format, Vec<Item>), ReadError> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(file.path(), bytes)?;
    let (input, mut items) = (Input::file(file.path().to_owned(), 1 << 20), Vec::new());
    let Recognised { format, outline, .. } = input.recognise(asked)?;
    format.split(&input, &outline, &mut |item| {
        items.push(item);
        Ok(())
    })?;
    Ok((format, items))
}

fn files_of(format: &'static dyn Format, entries: &[Entry]) -> Vec<Vec<u8>> {
    let held = entries.iter().filter(|entry| format.holds(entry.kind()));
    let written = held.map(|entry| Written {
        kind: entry.kind(),
        id: entry.id.clone(),
        json: format.write(entry),
        nesting: format.nesting(entry),
    });
    let unit = |entities: Vec<Written>| {
        let id = entities.first().map(|first| first.id.clone()).unwrap_or_default();
        Unit { id, entities, ..Unit::default() }
    };
    let (units, records): (Vec<Unit>, Vec<Written>) = match format.layout() {
        _ if let Some(sheet) = format.spreadsheet() => {
            let (mut writer, mut bytes) = (sheet.writer().unwrap(), Vec::new());
            written.for_each(|record| writer.add("d", record).unwrap());
            writer.finish(&[], &mut bytes).unwrap();
            return vec![bytes];
        }
        Layout::Documents | Layout::CollectionTrees => {
            (written.map(|one| unit(vec![one])).collect(), Vec::new())
        }
        _ => {
            let (records, mut others): (Vec<_>, Vec<_>) =
                written.partition(|one| one.kind == Kind::Record);
            others.sort_by_key(|one| one.kind != Kind::Project);
            (vec![Unit { has_records: !records.is_empty(), ..unit(others) }], records)
        }
    };
    let write = |file: OutputFile| {
        let mut bytes = Vec::new();
        let mut writer = FileWriter::begin(&file, &mut bytes).unwrap();
        records
            .iter()
            .filter(|_| file.records_key.is_some())
            .for_each(|one| writer.record(&one.json).unwrap());
        writer.finish().unwrap();
        bytes
    };
    units.into_iter().flat_map(|unit| format.lay_out(unit)).map(write).collect()
}

/// The demo in a format, with two records and one of each other kind.
fn samples(format: &'static dyn Format) -> Vec<Vec<u8>> {
    let (source, items) = items_of(include_bytes!("../../demo/letters.json"), None).unwrap();
    let of_kind = |kind| {
        items
            .iter()
            .filter(move |item| item.kind == kind)
            .take(1 + usize::from(kind == Kind::Record))
    };
    let entries = Kind::ALL
        .into_iter()
        .flat_map(of_kind)
        .map(|item| source.read(item.kind, &item.id, &item.json).0);
    files_of(format, &entries.collect::<Vec<_>>())
}

/// Every word of a format's profile, so that damage reaches the fields that the demo lacks.
fn vocabulary(format: &dyn Format) -> Vec<String> {
    let schema = format.default_profile().schema().unwrap().to_string();
    let words = schema.split('"').skip(1).step_by(2).filter(|word| !word.contains(' '));
    BTreeSet::from_iter(words.map(str::to_owned)).into_iter().collect()
}

fn any_text(random: &mut Rng) -> String {
    (0..random.usize(..6))
        .map(|_| if random.bool() { "a" } else { PIECES[random.usize(..PIECES.len())] })
        .collect()
}

fn any_json(random: &mut Rng, words: &[String], depth: usize) -> Value {
    let word = |random: &mut Rng| random.choice(words).unwrap().clone();
    let edges = json!([
        null,
        true,
        0,
        -1,
        1.5,
        u64::MAX,
        i64::MIN,
        1e300,
        "",
        "9999-12-31T23:59:59-23:59",
        "0000",
        "03/04/2021",
        "R9999999999/2000/P9999Y",
        "https://",
        "mailto:",
        "$..[?",
        "91,181",
        "/"
    ]);
    match random.usize(..if depth == 0 { 4 } else { 7 }) {
        0 => any_text(random).into(),
        1 => word(random).into(),
        2 | 3 => random.choice(as_list(&edges)).unwrap().clone(),
        4 => (0..random.usize(..3)).map(|_| any_json(random, words, depth - 1)).collect(),
        _ => (0..random.usize(..4))
            .map(|_| (word(random), any_json(random, words, depth - 1)))
            .collect(),
    }
}

fn damage_json(json: &mut Value, random: &mut Rng, words: &[String]) {
    let (goes_on, choice) = (random.u8(..8) > 0, random.usize(..));
    match json {
        Value::Object(all) if goes_on && random.u8(..4) == 0 => {
            all.insert(random.choice(words).unwrap().clone(), any_json(random, words, 3));
        }
        Value::Object(all) if goes_on && !all.is_empty() => {
            let index = choice % all.len();
            damage_json(all.values_mut().nth(index).unwrap(), random, words)
        }
        Value::Array(all) if goes_on && !all.is_empty() => {
            let index = choice % all.len();
            damage_json(&mut all[index], random, words)
        }
        _ if random.u8(..4) == 0 => *json = json!([json.clone(), json.clone()]),
        _ => *json = any_json(random, words, 2),
    }
}

fn damage(sample: &[u8], random: &mut Rng, words: &[String]) -> Vec<u8> {
    let values = serde_json::Deserializer::from_slice(sample).into_iter();
    if let Ok(mut values) = values.collect::<Result<Vec<Value>, _>>()
        && random.u8(..4) > 0
    {
        for value in &mut values {
            (0..random.usize(1..4)).for_each(|_| damage_json(value, random, words));
        }
        return values.iter().map(|value| format!("{value}\n")).collect::<String>().into();
    }
    let mut bytes = sample.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=bytes.len());
        let gone = at..bytes.len().min(at + [0, 1, 9, 9999][random.usize(..4)]);
        let piece = if random.bool() { any_text(random).into() } else { vec![random.u8(..)] };
        bytes.splice(gone, piece);
    }
    bytes
}

fn check(format: &'static dyn Format, items: &[Item]) {
    let mut entries = Vec::new();
    for item in items {
        let (entry, remarks) = format.read(item.kind, &item.id, &item.json);
        let mut written = format.write(&entry);
        Spelling::between(&written, &item.json, &remarks).restore(&mut written);
        assert_eq!(written, item.json, "{format:?}");
        entries.push(entry);
    }
    for &other in FORMATS {
        for file in files_of(other, &entries).iter().filter(|_| other.spreadsheet().is_none()) {
            serde_json::from_slice::<Value>(file).unwrap();
        }
    }
}

#[test]
fn every_format_recognises_its_own_files() {
    for &format in FORMATS {
        for sample in samples(format) {
            let found = items_of(&sample, None).unwrap().0;
            assert_eq!(found.name(), format.name(), "{}", String::from_utf8_lossy(&sample));
        }
    }
}

#[test]
fn any_damaged_file_is_refused_or_comes_back_and_every_writer_takes_it() {
    for &format in FORMATS {
        let (samples, words, mut taken) = (samples(format), vocabulary(format), 0);
        for seed in 0..CASES {
            let random = &mut Rng::with_seed(seed);
            let bytes = damage(random.choice(&samples).unwrap(), random, &words);
            if let Ok((found, items)) = items_of(&bytes, random.bool().then_some(format)) {
                taken += 1;
                check(found, &items);
            }
        }
        assert!((CASES / 5..CASES).contains(&taken), "{taken} files of {format:?} were taken");
    }
}

#[test]
fn any_texts_come_back_from_a_spreadsheet() {
    for seed in 0..CASES {
        let random = &mut Rng::with_seed(seed);
        let mut text = || clean(&any_text(random).replace('\r', "")).unwrap_or("z".to_owned());
        let mut entry = Entry::empty(Kind::Record, &text());
        entry.metadata.identity.extras = Some(json!({ text(): text(), "label": text() }));
        let record = Record::of_mut(&mut entry.metadata.fields).unwrap();
        record.label = Some(LangString::single("und", text()));
        record.keywords =
            ["de", "en", "de"].map(|tag| LangString::single(tag, text())).into_iter().collect();
        record.audience = (0..seed % 3).map(|_| text()).collect();
        let credits = json!([{ "name": text(), "roles": [text(), text()] }, { "agent": text() }]);
        record.attributions = serde_json::from_value(credits).unwrap();
        record.license =
            serde_json::from_value(json!({ "label": text(), "details": text() })).unwrap();

        for sheet in [&Spreadsheet::Csv, &Spreadsheet::Jsonl] {
            let file = files_of(sheet, std::slice::from_ref(&entry)).remove(0);
            let (format, items) = items_of(&file, Some(sheet)).unwrap();
            let (read, _) = format.read(Kind::Record, &items[0].id, &items[0].json);
            assert_eq!(
                (&read.id, &read.metadata),
                (&entry.id, &entry.metadata),
                "{}",
                String::from_utf8_lossy(&file)
            );
        }
    }
}
