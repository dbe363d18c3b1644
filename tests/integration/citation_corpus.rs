//! Compares all citation outputs with each other, for any catalog and over all real files.

use std::{
    collections::{HashMap, HashSet},
    fs,
    path::PathBuf,
};

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use crate::{
    app::{TestApp, items},
    corpus::corpus,
    oai::between,
};

/// What one output says.
#[derive(Clone, Debug, PartialEq)]
pub struct Cited {
    pub title: String,
    /// With the family name first.
    pub creators: Vec<String>,
    pub year: Option<String>,
    pub publisher: Option<String>,
    pub address: String,
}

fn one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

fn unescape(xml: &str) -> String {
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")];
    one_line(&entities.iter().fold(xml.to_owned(), |text, (from, to)| text.replace(from, to)))
}

/// The texts of the elements with a name.
pub fn elements(xml: &str, name: &str) -> Vec<String> {
    let (start, end) = (format!("<{name}"), format!("</{name}>"));
    let all = between(xml, &start, &end).into_iter().filter(|rest| rest.starts_with([' ', '>']));
    all.map(|rest| unescape(rest.split_once('>').unwrap().1)).collect()
}

fn from_ris(ris: &str) -> Cited {
    let all = |tag: &str| {
        let values = ris.lines().filter_map(|line| line.strip_prefix(&format!("{tag}  - ")));
        Vec::from_iter(values.map(str::to_owned))
    };
    Cited {
        title: all("TI").remove(0),
        creators: all("AU"),
        year: all("PY").pop(),
        publisher: all("PB").pop(),
        address: all("UR").remove(0),
    }
}

fn from_bibtex(bibtex: &str) -> Cited {
    let field = |name: &str| {
        let line = bibtex.lines().find_map(|line| line.strip_prefix(&format!("  {name} = {{")))?;
        line.trim_end_matches(',').strip_suffix('}')
    };
    let plain = |tex: &str| {
        let named = [("backslash", "\\"), ("braceleft", "{"), ("braceright", "}")];
        let named = named.into_iter().chain([("asciitilde", "~"), ("asciicircum", "^")]);
        let bare = tex.replace(['{', '}'], "");
        let bare = "#$%&_"
            .chars()
            .fold(bare, |text, sign| text.replace(&format!("\\{sign}"), &sign.to_string()));
        named.fold(bare, |text, (name, sign)| text.replace(&format!("\\text{name}"), sign))
    };
    Cited {
        title: plain(field("title").unwrap()),
        creators: field("author").iter().flat_map(|all| all.split(" and {")).map(plain).collect(),
        year: field("year").map(plain),
        publisher: field("publisher").map(plain),
        address: field("url").unwrap().to_owned(),
    }
}

fn from_datacite(xml: &str) -> Cited {
    let known = |name| {
        let mut all = elements(xml, name);
        all.retain(|text| !["(:unav)", "0000"].contains(&text.as_str()));
        all
    };
    let identifier = known("identifier").remove(0);
    let resolver = match between(xml, "<identifier identifierType=\"", "\"")[0] {
        "DOI" => "https://doi.org/",
        "Handle" => "https://hdl.handle.net/",
        _ if identifier.starts_with("ark:") => "http://127.0.0.1:8080/",
        _ => "",
    };
    Cited {
        title: known("title").remove(0),
        creators: known("creatorName"),
        year: known("publicationYear").pop(),
        publisher: known("publisher").pop(),
        address: format!("{resolver}{identifier}"),
    }
}

fn from_dublin_core(xml: &str) -> Cited {
    Cited {
        title: elements(xml, "dc:title").remove(0),
        creators: elements(xml, "dc:creator"),
        year: elements(xml, "dc:date").first().map(|date| date.chars().take(4).collect()),
        publisher: elements(xml, "dc:publisher").pop(),
        address: elements(xml, "dc:identifier").remove(0),
    }
}

fn from_schema_org(json: &Value) -> Cited {
    let text = |value: &Value| value.as_str().map(one_line);
    let name = |agent: &Value| match (text(&agent["familyName"]), text(&agent["givenName"])) {
        (Some(family), Some(given)) => format!("{family}, {given}"),
        _ => text(&agent["name"]).unwrap(),
    };
    let dates = ["datePublished", "dateCreated", "dateModified"];
    Cited {
        title: text(&json["name"]).unwrap(),
        creators: json["creator"].as_array().into_iter().flatten().map(name).collect(),
        year: dates.iter().find_map(|key| text(&json[key])).map(|date| date[..4].to_owned()),
        publisher: text(&json["publisher"]["name"]),
        address: text(&json["identifier"]).or(text(&json["url"])).unwrap(),
    }
}

/// The Dublin Core of every item, by its id.
async fn harvest(app: &TestApp) -> HashMap<String, String> {
    let (mut records, mut query) = (HashMap::new(), "metadataPrefix=oai_dc".to_owned());
    loop {
        let page = app.anonymous().fetch(&format!("/oai?verb=ListRecords&{query}")).await.1;
        for record in between(&page, "<record>", "</record>") {
            let id = between(record, "<identifier>oai:127.0.0.1:", "<")[0];
            let id = percent_decode_str(&unescape(id)).decode_utf8().unwrap().into_owned();
            records.insert(id, record.to_owned());
        }
        match between(&page, "<resumptionToken>", "<")[..] {
            [] | [""] => return records,
            ref token => query = format!("resumptionToken={}", token[0]),
        }
    }
}

/// The id and `howToCite` of everything public in one of GraphQL's lists.
async fn listed(app: &TestApp, list: &str) -> Vec<(String, String)> {
    let query = format!(
        "query($after: String) {{ {list}(first: 500, after: $after) {{ nodes {{ id howToCite }} pageInfo {{ hasNextPage endCursor }} }} }}"
    );
    let (mut all, mut after) = (Vec::new(), Value::Null);
    loop {
        let mut page = app.anonymous().get_with(&query, json!({ "after": after })).await;
        let text = |node: &Value, field: &str| node[field].as_str().unwrap().to_owned();
        all.extend(
            items(&page["nodes"]).iter().map(|one| (text(one, "id"), text(one, "howToCite"))),
        );
        if page["pageInfo"]["hasNextPage"] == false {
            return all;
        }
        after = page["pageInfo"]["endCursor"].take();
    }
}

/// Fails unless all outputs agree for everything public. Returns, by id, the text and what they agree on.
pub async fn agreed_citations(app: &TestApp) -> HashMap<String, (String, Cited)> {
    let (harvested, mut all, mut keys) = (harvest(app).await, HashMap::new(), HashSet::new());
    for list in ["umbrellaProjects", "projects", "datasets", "collections", "records"] {
        for (id, text) in listed(app, list).await {
            let path = utf8_percent_encode(&id, NON_ALPHANUMERIC).to_string();
            let fetch = async |route: &str| {
                let (status, body) = app.anonymous().fetch(&format!("/{route}/{path}")).await;
                assert_eq!(status, 200, "{route} of {id}: {body}");
                body
            };
            let (page, bibtex) = (fetch("e").await, fetch("export/bibtex").await);
            let json_ld = between(&page, r#"<script type="application/ld+json">"#, "</script>")[0];
            let json_ld: Value = json_ld.parse().unwrap();

            let cited = from_ris(&fetch("export/ris").await);
            assert_eq!(from_bibtex(&bibtex), cited, "BibTeX of {id}");
            assert_eq!(from_datacite(&fetch("export/datacite").await), cited, "DataCite of {id}");
            assert_eq!(from_schema_org(&json_ld), cited, "schema.org of {id}");
            if list != "umbrellaProjects" {
                let mut dublin_core = from_dublin_core(&harvested[&id]);
                // Its one element for dates also has a dating that is too vague to be cited.
                if cited.year.is_none() && page.contains("<dt>Date</dt>") {
                    dublin_core.year = None;
                }
                assert_eq!(dublin_core, cited, "Dublin Core of {id}");
            }
            let shown = between(&page, r#"<p class="citation" dir="auto">"#, "</p>")[0];
            let link = format!("<a href=\"{}\">", cited.address.replace('&', "&amp;"));
            assert_eq!(unescape(&shown.replace(&link, "").replace("</a>", "")), one_line(&text));
            assert_eq!(json_ld["creditText"], text);
            assert_says(&text, &cited);

            assert!(keys.insert(bibtex.lines().next().unwrap().to_lowercase()), "key of {id}");
            if list == "datasets" {
                let length = json_ld["description"].as_str().unwrap().chars().count();
                assert!((50..=5000).contains(&length), "description of {id}");
            }
            all.insert(id, (text, cited));
        }
    }
    all
}

#[track_caller]
fn assert_says(text: &str, cited: &Cited) {
    assert!(cited.address.starts_with("http"), "{cited:?}");
    assert!(text.trim_end_matches('.').ends_with(&cited.address), "{text} for {cited:?}");
    for part in cited.year.iter().chain(&cited.publisher) {
        assert!(one_line(text).contains(part), "{text} for {cited:?}");
    }
    assert_ne!(cited.publisher.as_deref(), Some("fonds"));
}

/// Also fails if a year is cited that the source has nowhere.
async fn cite_files(paths: &[PathBuf]) -> HashMap<String, (String, Cited)> {
    let (app, mut source) = (TestApp::new().await, String::new());
    for (path, number) in paths.iter().zip(1..) {
        let id = format!("catalog-{number}");
        let is_catalog = path.to_str().unwrap().contains("dcat-us");
        let flags = if is_catalog { &["--id", &id][..] } else { &[] };
        app.fonds(&[&["import", path.to_str().unwrap()], flags].concat()).ok();
        let files = walkdir::WalkDir::new(path).into_iter().map(Result::unwrap);
        source.extend(files.filter_map(|file| fs::read_to_string(file.path()).ok()));
    }
    let all = agreed_citations(&app).await;
    let years: HashSet<_> = all.values().filter_map(|(_, cited)| cited.year.as_ref()).collect();
    assert_eq!(years.into_iter().find(|year| !source.contains(*year)), None);
    all
}

fn files_in(folder: &str) -> Vec<PathBuf> {
    let all = fs::read_dir(corpus("data").join(folder)).unwrap();
    let mut paths = Vec::from_iter(all.map(|file| file.unwrap().path()));
    paths.sort();
    paths
}

fn count(all: &HashMap<String, (String, Cited)>, condition: impl Fn(&Cited) -> bool) -> usize {
    all.values().filter(|(_, cited)| condition(cited)).count()
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn dasch_v2_is_cited_as_it_asks_to_be() {
    let all = cite_files(&[corpus("data/dasch-v2")]).await;
    assert_eq!(all.len(), 5 + 65 + 1 + 1000);
    for (id, year) in [("0101", "2019"), ("0103", "2018"), ("0803", "2012"), ("0868", "2026")] {
        let cited = &all[id].1;
        assert_eq!(
            (cited.year.as_deref(), cited.publisher.as_deref()),
            (Some(year), Some("DaSCH"))
        );
    }
    assert_eq!(all["0803-records"].1.year, None);
    for (_, (text, cited)) in all.iter().filter(|(id, _)| id.starts_with("http://rdfh.ch/")) {
        assert!(text.contains(&format!("{} [record]", cited.title)), "{text}");
        assert!(cited.address.starts_with("https://ark.dasch.swiss/"), "{text}");
    }
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn dasch_v1_is_cited_by_the_arks_in_its_citations() {
    let all = cite_files(&[corpus("data/dasch-v1")]).await;
    assert!(all.len() > 110);
    assert_eq!(all["0803"].1.address, "https://ark.dasch.swiss/ark:/72163/1/0803");
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn data_catalogs_are_cited_by_their_own_dates_or_by_none() {
    let all = cite_files(&[files_in("dcat-us"), files_in("dcat-us-odd")].concat()).await;
    assert!(count(&all, |cited| cited.year.is_some()) > 600);
    assert_eq!(count(&all, |cited| cited.year.as_deref() > Some("2025")), 0);
    let livewire = cite_files(&files_in("livewire")).await;
    assert_eq!(count(&livewire, |cited| cited.year.is_none()), 1 + 122);
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn specimens_and_their_collections_are_cited_alike() {
    for folder in ["opends/specimens", "opends/virtual-collections", "latimer-core"] {
        for file in files_in(folder) {
            assert!(!cite_files(&[file]).await.is_empty());
        }
    }
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_rows_of_a_table_are_not_cited_by_the_year_of_their_import() {
    let app = TestApp::new().await;
    for table in ["atom-isad.csv", "borza.txt", "collectionbuilder.csv", "puma.csv"] {
        app.fonds(&["import", corpus("data/spreadsheets").join(table).to_str().unwrap()]).ok();
    }
    let all = agreed_citations(&app).await;
    assert!(all.len() > 7 + 2 + 435 + 300);
    let years = ["demo_001", "1", "IT-1"].map(|id| all[id].1.year.as_deref());
    assert_eq!(years, [Some("1910"), Some("1917"), None]);
    assert_eq!(count(&all, |cited| cited.year.as_deref() > Some("2025")), 0);
}
