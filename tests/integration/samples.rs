//! The list of formats, and invented files in them, all of which fit into one catalog.

use serde_json::{Value, json};

use crate::{
    app::{Client, Run, TestApp},
    builders::{CC_BY, dataset, person, url, v1_file, v2_project, v2_record, with},
    catalogs::{federal, federal_dataset, full_livewire},
    opends::{bees, specimen},
    registry::registry,
    rest::{mapped, open_collection},
};

/// The names of all export formats. The server lists them when it is asked for an unknown one, so
/// the tests that use this cover a new format by themselves.
pub async fn export_formats(client: &Client<'_>) -> Vec<String> {
    let (_, refusal) = client.fetch("/export/unknown/x").await;
    let (_, names) = refusal.split_once("take one of ").unwrap();
    let names = Vec::from_iter(names.lines().next().unwrap().split(", ").map(str::to_owned));
    let is_name = |name: &String| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    assert!(names.len() >= 14 && names.iter().all(is_name), "{refusal}");
    names
}

#[derive(Clone)]
pub struct Sample {
    pub format: &'static str,
    /// For a spreadsheet, a list of rows.
    pub json: Value,
}

/// Each has accents.
pub fn samples() -> Vec<Sample> {
    let row = |id| {
        json!({ "id": id, "dataset": "0A01-d", "label": "Ida, at the mill", "label@de": "Mühle", "typeOfData": "Image", "license": CC_BY,
                "dateCreated": "1902-06-14", "accessRights": "restricted", "audience": ["Schools"], "file.byteCount": 2048 })
    };
    let details = json!({ "typeOfData": ["Text"], "accessConditions": "open", "datePublished": "2021-04-03", "urls": [url("https://example.org/")] });
    let address =
        json!({ "address": { "__type": "Address", "street": "Mill Lane", "postalCode": "7500" } });
    let mut project = v1_file("0A01")["project"].take();
    project["grants"] = json!(["g"]);
    let grant = json!({ "__id": "g", "__type": "Grant", "funders": ["ida"], "number": "1201" });
    let livewire = full_livewire().to_string().replace("[[46.5,8.0],[47.0,9.5]]", "[[46.5,8.25]]");
    let v1 = json!({ "project": project, "grants": [grant], "datasets": [with(dataset("0A01-d"), details)], "persons": [with(person("ida"), address)] });
    let member =
        mapped("Ida", json!({ "index": 0, "role": "Cover", "dateAdded": "2020-01-01T10:00:00Z" }));
    [
        ("dasch", include_str!("../../src/demo/letters.json").parse().unwrap()),
        ("dasch-v1", with(v1_file("0A01"), v1)),
        (
            "dasch-v2",
            with(
                v2_project("0B02"),
                json!({ "officialName": "Ida's mill", "startDate": "2019-02-03" }),
            ),
        ),
        ("dasch-v2", json!([v2_record("0B02", "Ida")])),
        (
            "dcat-us",
            with(
                federal([federal_dataset("17")]),
                json!({ "@id": "https://example.org/snow.json" }),
            ),
        ),
        ("livewire", livewire.parse().unwrap()),
        ("latimer-core", registry()),
        ("opends", bees()),
        ("opends", json!([specimen("Ida-1", "Bombus"), specimen("Ida-2", "Apis")])),
        ("rda", with(open_collection("shelf"), json!({ "members": [member] }))),
        ("csv", json!([row("0803"), row("17")])),
        ("jsonl", json!([row("0804"), row("18")])),
    ]
    .map(|(format, json): (_, Value)| Sample {
        format,
        json: json.to_string().replace("Ida", "Idä").parse().unwrap(),
    })
    .into()
}

impl Sample {
    pub fn text(&self) -> String {
        let rows = self.json.as_array().into_iter().flatten();
        match self.format {
            "jsonl" => rows.map(|row| format!("{row}\n")).collect(),
            "csv" => {
                let cell = |value: &Value| {
                    let value = value.get(0).unwrap_or(value);
                    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
                };
                let mut csv = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
                csv.write_record(self.json[0].as_object().unwrap().keys()).unwrap();
                for row in rows.filter_map(Value::as_object) {
                    csv.write_record(row.values().map(cell)).unwrap();
                }
                String::from_utf8(csv.into_inner().unwrap()).unwrap()
            }
            _ => format!("{:#}", self.json),
        }
    }
}

impl TestApp {
    /// In one call, under names that do not tell the format.
    pub fn import_bytes(&self, files: impl IntoIterator<Item = Vec<u8>>) -> Run {
        let write = |(index, bytes)| self.write(&format!("file-{index}"), bytes).to_owned();
        let names: Vec<_> = files.into_iter().enumerate().map(write).collect();
        Run::of(self.command(&["import"]).args(names))
    }
}
