//! Files as people save them give the same catalog as clean ones, in every format.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, assert_same_json, items},
    builders::mangle,
    export::whole_model,
    samples::{Sample, export_formats, samples},
};

/// Calls `change` with every value in it and the key that the value is under, innermost first.
fn visit(json: &mut Value, key: &str, change: &dyn Fn(&str, &mut Value)) {
    match json {
        Value::Object(all) => all.iter_mut().for_each(|(key, value)| visit(value, key, change)),
        Value::Array(all) => all.iter_mut().for_each(|value| visit(value, key, change)),
        _ => {}
    }
    change(key, json);
}

/// Without what differs from one import to the next.
async fn model_of(files: impl IntoIterator<Item = Vec<u8>>) -> Value {
    let app = TestApp::new().await;
    app.import_bytes(files).ok();
    let mut model = whole_model(&app.admin()).await;
    visit(&mut model, "", &|_, value| {
        if let Some((before, _)) = value.as_str().and_then(|text| text.split_once("ark:/99999/")) {
            *value = before.into();
        }
    });
    model
}

async fn clean_model() -> Value {
    model_of(samples().iter().map(|sample| sample.text().into())).await
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[tokio::test]
async fn other_encodings_line_ends_and_packing_give_the_same() {
    type Saving = fn(&str) -> Vec<u8>;
    let ways: [(&str, Saving); 8] = [
        ("a byte-order mark", |text| format!("\u{feff}{text}").into()),
        ("UTF-16", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
        ("UTF-16BE without a mark", |text| utf16(text, u16::to_be_bytes)),
        ("Windows-1252", |text| encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("CRLF", |text| text.replace('\n', "\r\n").into()),
        ("gzip", |text| gzip(text.as_bytes())),
        ("gzip of UTF-16", |text| gzip(&utf16(&format!("\u{feff}{text}"), u16::to_le_bytes))),
        ("decomposed accents", |text| {
            text.replace('ä', "a\u{308}").replace('ü', "u\u{308}").into()
        }),
    ];
    let clean = clean_model().await;
    for (name, save) in ways {
        let files = samples().into_iter().map(|sample| {
            assert_ne!(
                save(&sample.text()),
                sample.text().as_bytes(),
                "{name} leaves {} alone",
                sample.format
            );
            save(&sample.text())
        });
        assert_same_json(&model_of(files).await, &clean, name);
    }
}

fn pad(_: &str, value: &mut Value) {
    if let Value::String(text) = value {
        *text = format!(" {text}\u{a0}");
    }
}

fn change_case(key: &str, value: &mut Value) {
    const VOCABULARIES: &str = "status typeOfData permissions accessConditions accessRights accessLevel \
        accessRestriction distributionType mediaType referenceCategory language dataLanguage __type @type ods:status \
        ltc:basisOfScheme ods:predicateType ods:gupriLevel ods:identifierStatus baseTypeOfCollection collectionManagementSystem";
    let is_tag = |key: &str| ["de", "en", "fr", "it", "label@de"].contains(&key);
    match value {
        Value::String(text) if VOCABULARIES.split(' ').any(|own| own == key) => {
            *text = text.to_uppercase()
        }
        Value::Object(all) => {
            let recased = |(key, value): (String, _)| {
                (if is_tag(&key) { key.to_uppercase() } else { key }, value)
            };
            *all = std::mem::take(all).into_iter().map(recased).collect()
        }
        _ => {}
    }
}

fn unwrap_lists(_: &str, value: &mut Value) {
    if value.as_array().is_some_and(|all| all.len() == 1) {
        *value = value[0].take();
    }
}

fn swap_numbers(_: &str, value: &mut Value) {
    match value {
        Value::Number(number) => *value = number.to_string().into(),
        Value::String(text)
            if !text.starts_with('0')
                && let Ok(number) = text.parse::<u64>() =>
        {
            *value = number.into()
        }
        _ => {}
    }
}

fn respell_dates(_: &str, value: &mut Value) {
    let day = value.as_str().filter(|text| text.len() == 10).and_then(|text| text.parse().ok());
    if let Some::<jiff::civil::Date>(day) = day {
        let spellings = ["%-d %B %Y", "%Y/%m/%d", "%d.%m.%Y", "%b %-d, %Y"];
        *value = day.strftime(spellings[day.day() as usize % 4]).to_string().into();
    }
}

#[tokio::test]
async fn other_spellings_of_values_give_the_same() {
    type Respelling = fn(&str, &mut Value);
    let ways: [(&str, Respelling); 5] = [
        ("spaces", pad),
        ("letter case", change_case),
        ("one value for a list", unwrap_lists),
        ("numbers and strings", swap_numbers),
        ("dates", respell_dates),
    ];
    // What has no field is kept as it was written.
    let typed = |mut model: Value| {
        let is_untyped = |key: &str| ["extras", "identifierSchema"].contains(&key);
        visit(&mut model, "", &|key, value| _ = is_untyped(key).then(|| value.take()));
        model
    };
    let clean = typed(clean_model().await);
    for (name, respell) in ways {
        let mut respelled = samples();
        respelled.iter_mut().for_each(|sample| visit(&mut sample.json, "", &respell));
        let changed = respelled.iter().zip(samples()).filter(|(one, other)| one.json != other.json);
        assert!(changed.count() >= 7, "{name}");
        let model = model_of(respelled.iter().map(|sample| sample.text().into())).await;
        assert_same_json(&typed(model), &clean, name);
    }
}

#[tokio::test]
async fn one_value_for_a_list_comes_back_as_it_was() {
    for mut sample in
        samples().into_iter().filter(|sample| ["dasch-v1", "livewire"].contains(&sample.format))
    {
        visit(&mut sample.json, "", &|key, value| {
            // A file's entities come back in lists.
            if !["datasets", "persons"].contains(&key) {
                unwrap_lists(key, value)
            }
        });
        let app = TestApp::with(std::slice::from_ref(&sample.json)).await;
        assert_same_json(
            &app.fonds(&["export", "--format", sample.format]).ok().json(),
            &sample.json,
            "",
        );
    }
}

#[tokio::test]
async fn an_ambiguous_date_is_named_and_not_guessed() {
    let (app, mut files) = (TestApp::new().await, samples());
    let dates = [
        "dateCreated",
        "datePublished",
        "startDate",
        "modified",
        "schema:dateCreated",
        "dcterms:modified",
        "dateAdded",
    ];
    files.retain(|sample| sample.format != "latimer-core");
    for sample in &mut files {
        visit(&mut sample.json, "", &|key, value| {
            _ = dates.contains(&key).then(|| *value = json!("03/04/2021"))
        });
    }
    let names: Vec<_> = (0..files.len()).map(|index| format!("file-{index}")).collect();
    app.import_bytes(files.iter().map(|sample| sample.text().into())).ok();
    let report = crate::app::Run::of(app.command(&["import", "--json"]).args(&names)).ok().json();
    let findings = items(&report["findings"]).iter().flat_map(|group| items(&group["examples"]));
    let named: Vec<_> = findings
        .filter(|finding| finding["message"].to_string().contains("write 2021-03-04 or 2021-04-03"))
        .collect();
    for (name, sample) in names.iter().zip(&files) {
        assert!(named.iter().any(|finding| finding["file"] == *name), "{}", sample.format);
    }
    let model = whole_model(&app.admin()).await.to_string();
    assert!(!model.contains("2021-03-04") && !model.contains("2021-04-03"));
}

#[tokio::test]
async fn rejects_a_repeated_key_a_comment_and_a_trailing_comma_with_their_line() {
    let app = TestApp::new().await;
    for sample in samples().iter().filter(|sample| sample.format != "csv") {
        let text = sample.text();
        let line_of = |at: usize| format!("line {}", text[..at].matches('\n').count() + 1);
        let (open, close) = (text.rfind('{').unwrap() + 1, text.rfind('}').unwrap());
        for (at, piece, cause) in [
            (open, r#""a": 1, "a": 2,"#, "`a` is repeated"),
            (open, "// Ours\n", "no comments"),
            (open, "/* Ours */", "no comments"),
            (text[..close].trim_end().len(), ",", "trailing comma"),
        ] {
            let broken = [&text[..at], piece, &text[at..]].concat();
            app.import_bytes([broken.into()])
                .refused("BAD_USER_INPUT", &["file-0", &line_of(at), cause]);
        }
    }
}

#[tokio::test]
async fn an_encoding_that_cannot_be_told_is_refused_until_it_is_named() {
    let app = TestApp::new().await;
    let text = r#"{ "project": { "__id": "p", "name": "Водяные мельницы" } }"#;
    let file = app.write("p.json", encoding_rs::WINDOWS_1251.encode(text).0);
    app.fonds(&["import", file]).refused("BAD_USER_INPUT", &["line 1", "--encoding"]);
    app.fonds(&["import", file, "--encoding", "windows-1251"]).ok();
    assert_eq!(
        app.anonymous().get(r#"{ project(id: "p") { name } }"#).await["name"],
        "Водяные мельницы"
    );

    let western =
        app.import_bytes([b"{ \"project\": { \"__id\": \"q\", \"name\": \"M\xfchle\" } }".into()]);
    assert_mentions(&western.ok().stderr, &["Windows-1252", "`Mühle` in line 1"]);
    let packed = gzip(text.as_bytes());
    for (bytes, cause) in [(&packed[..packed.len() - 9], "gzip"), (b"PK\x03\x04", "workbook")] {
        app.import_bytes([bytes.into()]).refused("BAD_USER_INPUT", &[cause]);
    }
}

#[tokio::test]
async fn whatever_is_imported_can_be_exported_in_every_format() {
    let (app, mut random, mut taken) = (TestApp::new().await, fastrand::Rng::with_seed(7), 0);
    let formats = export_formats(&app.anonymous()).await;
    app.import_bytes(samples().iter().map(|sample| sample.text().into())).ok();
    for _ in 0..3 {
        for Sample { format, json } in samples() {
            // `mangle` leaves the outermost level alone.
            let mut wrapped = json!({ "file": json });
            (0..4).for_each(|_| mangle(&mut wrapped, &mut random));
            let run =
                app.import_bytes([Sample { format, json: wrapped["file"].take() }.text().into()]);
            assert!(run.status <= 1 && !run.stderr.contains("INTERNAL"), "{run:#?}");
            taken += 1 - run.status;
        }
        for format in &formats {
            app.fonds(&["export", "--format", format, "--output", "out"]).ok();
        }
    }
    assert!(taken >= 18, "only {taken} were imported");
}
