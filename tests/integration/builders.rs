//! Small invented files in each format.

use serde_json::{Value, json};

pub const CC_BY: &str = "https://creativecommons.org/licenses/by/4.0/";
pub const CC0: &str = "https://creativecommons.org/publicdomain/zero/1.0/";

/// Sets the fields of `changes`, and removes those that are `null` there.
pub fn with(mut base: Value, changes: Value) -> Value {
    let fields = base.as_object_mut().unwrap();
    for (key, value) in changes.as_object().unwrap() {
        if value.is_null() {
            fields.remove(key)
        } else {
            fields.insert(key.clone(), value.clone())
        };
    }
    base
}

pub fn url(address: &str) -> Value {
    json!({ "__type": "URL", "type": "URL", "url": address })
}

pub fn license(uri: &str, date: &str) -> Value {
    json!({ "__type": "License", "license": with(url(uri), json!({ "type": "Creative Commons" })), "date": date })
}

pub fn person(id: &str) -> Value {
    json!({ "__id": id, "__type": "Person", "givenNames": ["Ida"], "familyNames": [id] })
}

pub fn dataset(id: &str) -> Value {
    json!({ "__id": id, "__type": "Dataset", "title": format!("Dataset {id}") })
}

pub fn collection(id: &str, members: Value) -> Value {
    let base = json!({ "__id": id, "__type": "Collection", "name": id, "description": ["Some letters"], "languages": [{ "en": "Latin" }] });
    with(base, members)
}

/// Meets the profile `dasch`, given the person `ida`.
pub fn record(id: &str) -> Value {
    json!({
        "__id": id, "__type": "Record", "label": { "en": format!("Record {id}") }, "rights": "open",
        "publisher": "Valley Archive", "license": license(CC_BY, "2020-01-01"), "copyright": "Ida's heirs",
        "attribution": { "__type": "Attribution", "agent": "ida", "roles": ["Author"] }, "typeOfData": "Text",
    })
}

fn project(shortcode: &str) -> Value {
    json!({
        "__type": "Project", "shortcode": shortcode, "name": format!("Project {shortcode}"), "status": "Ongoing",
        "startDate": "2020-01-01", "teaserText": "Letters from a valley.", "datasets": [format!("{shortcode}-d")],
        "keywords": [{ "en": "Letters" }], "disciplines": [{ "en": "History" }],
    })
}

/// Meets `dasch-v1`. The project's id is its shortcode, and its dataset is `<shortcode>-d`.
pub fn v1_file(shortcode: &str) -> Value {
    json!({ "project": project(shortcode), "datasets": [dataset(&format!("{shortcode}-d"))], "persons": [person("ida")] })
}

/// Meets `dasch` if it has records. Ids are as in [`v1_file`].
pub fn dasch_file(shortcode: &str, records: Vec<Value>) -> Value {
    let more = json!({
        "__id": shortcode, "permissions": "open", "description": { "en": "Letters." }, "url": url("https://example.org/"),
        "temporalCoverage": [{ "en": "1900s" }], "spatialCoverage": [url("https://example.org/valley")],
    });
    with(
        v1_file(shortcode),
        json!({ "project": with(project(shortcode), more), "records": records }),
    )
}

pub fn umbrella(id: &str, projects: &[&str]) -> Value {
    json!({ "__id": id, "__type": "UmbrellaProject", "name": id, "projects": projects })
}

pub fn v2_project(id: &str) -> Value {
    json!({
        "id": id, "shortcode": id, "name": "Mill books", "status": "Finished", "endDate": "MISSING",
        "accessRights": { "accessRights": "Full Open Access" }, "funding": "No funding", "dataLanguage": ["de"],
        "spatialCoverage": [{ "type": "URL", "url": "MISSING" }],
        "legalInfo": [{
            "license": { "licenseIdentifier": "MISSING", "licenseDate": "MISSING", "licenseURI": "MISSING" },
            "copyrightHolder": "The mill", "authorship": ["CALCULATED"],
        }],
    })
}

pub fn v2_record(project: &str, name: &str) -> Value {
    json!({
        "id": format!("http://rdfh.ch/{project}/{name}"), "pid": format!("https://example.org/ark:/99999/1/{project}/{name}"),
        "label": { "en": name }, "accessRights": "Full Open Access", "howToCite": name, "publisher": "The mill",
        "legalInfo": {
            "license": { "licenseIdentifier": "CC0", "licenseDate": "2021-01-01", "licenseURI": CC0 },
            "copyrightHolder": "The mill", "authorship": ["A miller"],
        },
        "dateCreated": "2012-06-19T14:33:33Z", "datePublished": "2012-06-19T14:33:33Z", "typeOfData": "Text", "keywords": [],
    })
}

/// The GraphQL input of a record that meets `dasch`.
pub fn record_input(id: &str, dataset: &str) -> String {
    format!(
        r#"{{ id: "{id}", dataset: "{dataset}", label: [{{ lang: "en", value: "{id}" }}], accessRights: OPEN, publisher: "P",
             license: {{ uri: "{CC0}", label: "CC0", date: "2020-01-01" }}, copyright: "C", typeOfData: "Image",
             attributions: [{{ agent: "ida", roles: ["Author"] }}] }}"#
    )
}

/// Changes one random value inside one entity of a file, as a careless hand or tool might.
pub fn mangle(file: &mut Value, random: &mut fastrand::Rng) {
    fn pointers(value: &Value, at: &str, all: &mut Vec<String>) {
        let keys = value.as_object().into_iter().flatten().map(|(key, value)| (key.clone(), value));
        let indexes = value
            .as_array()
            .into_iter()
            .flatten()
            .enumerate()
            .map(|(index, value)| (index.to_string(), value));
        for (key, value) in keys.chain(indexes) {
            all.push(format!("{at}/{key}"));
            pointers(value, &format!("{at}/{key}"), all);
        }
    }
    let mut all = Vec::new();
    pointers(file, "", &mut all);
    all.retain(|pointer| pointer.split('/').skip(2).any(|part| part.parse::<usize>().is_err()));
    let pointer = random.choice(all).unwrap();
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    let old = file.pointer(&pointer).unwrap().clone();
    let spaced =
        old.as_str().map_or(json!(true), |text| json!(format!(" {} ", text.to_uppercase())));
    let others = [
        json!(null),
        json!(""),
        json!([]),
        json!({}),
        json!(7),
        json!("a\0e\u{301}"),
        json!([old]),
        json!([old, old]),
        spaced,
    ];
    match (random.usize(..others.len() + 4), file.pointer_mut(parent).unwrap()) {
        (0 | 1, Value::Object(fields)) => drop(fields.remove(key)),
        (2 | 3, Value::Object(fields)) => drop(fields.insert("remark".to_owned(), old)),
        (choice, _) => *file.pointer_mut(&pointer).unwrap() = others[choice % others.len()].clone(),
    }
}
