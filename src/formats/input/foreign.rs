//! Names the formats that people may try and that fonds does not read.

use std::io::Read;

use serde_json::Value;

use super::{Input, ReadError};

const BYTES_SEARCHED: u64 = 8 * 1024;
const AS_CATALOG: &str = "import the catalog as a `data.json` of DCAT-US";
const AS_TABLE: &str = "convert it to a format that it does read, such as CSV";

/// Formats of XML, by the local name of the root element.
const ROOTS: [(&str, &str); 12] = [
    ("eml", "EML"),
    ("ead", "EAD"),
    ("mods", "MODS"),
    ("modsCollection", "MODS"),
    ("mets", "METS"),
    ("lido", "LIDO"),
    ("lidoWrap", "LIDO"),
    ("codeBook", "DDI"),
    ("MD_Metadata", "ISO 19139 XML"),
    ("MI_Metadata", "ISO 19139 XML"),
    ("TEI", "TEI"),
    ("Workbook", "a workbook in the XML of Excel 2003"),
];
/// Those whose root has a common name, by a part of their namespace.
const NAMESPACES: [(&str, &str); 2] =
    [("loc.gov/MARC21", "MARCXML"), ("xmlns:office:1.0", "an OpenDocument file in flat XML")];

fn refusal(name: &str, remedy: &str) -> String {
    format!("this is {name}, which fonds does not read: {remedy}")
}

fn start_of(input: &Input) -> Result<String, ReadError> {
    let mut start = Vec::new();
    input.open()?.take(BYTES_SEARCHED).read_to_end(&mut start)?;
    Ok(String::from_utf8_lossy(&start).into_owned())
}

/// The local name of the root element, and its whole tag.
fn root_in(start: &str) -> Option<(&str, &str)> {
    let tag = start
        .trim_start()
        .strip_prefix('<')?
        .split('<')
        .find(|tag| !tag.starts_with(['?', '!']))?;
    Some((tag.split([' ', '\t', '\r', '\n', '/', '>']).next()?.rsplit(':').next()?, tag))
}

/// The same for a file. None if it is no XML.
pub fn xml_root(input: &Input) -> Result<Option<(String, String)>, ReadError> {
    Ok(root_in(&start_of(input)?).map(|(name, tag)| (name.to_owned(), tag.to_owned())))
}

/// For a file that is not JSON.
pub fn explain_text(input: &Input) -> Result<Option<String>, ReadError> {
    let start = start_of(input)?;
    let mut lines = start.lines().map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with(['#', '%']));
    let first = first.unwrap_or_default().to_lowercase();
    let begins = |starts: &[&str]| starts.iter().any(|one| first.starts_with(one));
    Ok(Some(match () {
        _ if start.starts_with("%PDF") => refusal("a PDF", AS_TABLE),
        _ if begins(&["@prefix", "@base", "prefix ", "base <"]) => {
            refusal("RDF in Turtle", AS_CATALOG)
        }
        _ if begins(&["<http:", "<https:", "<urn:", "_:"]) => {
            refusal("RDF in N-Triples or Turtle", AS_CATALOG)
        }
        _ if begins(&["<"]) => return Ok(explain_xml(&start)),
        _ if begins(&["@"]) && first.contains('{') => refusal("BibTeX", AS_TABLE),
        _ if begins(&["ty  -"]) => refusal("RIS", AS_TABLE),
        _ if begins(&["---", "cff-version:"]) => refusal("YAML", AS_TABLE),
        _ => return Ok(None),
    }))
}

/// None for what may be a web page.
fn explain_xml(start: &str) -> Option<String> {
    let (root, tag) = root_in(start)?;
    if root == "RDF" {
        return Some(refusal("RDF/XML", AS_CATALOG));
    }
    if tag.contains("rs.tdwg.org/dwc/text") {
        return Some(
            "this is the `meta.xml` of a Darwin Core Archive: import the whole archive".to_owned(),
        );
    }
    let known = ROOTS.iter().find(|(name, _)| *name == root);
    let (_, name) = known.or_else(|| NAMESPACES.iter().find(|(part, _)| tag.contains(part)))?;
    Some(refusal(name, AS_TABLE))
}

/// For JSON that no format has recognised.
pub fn explain_json(outline: &Value) -> Option<String> {
    let first = outline.get(0).unwrap_or(outline);
    let has = |pointer: &str| first.pointer(pointer).is_some();
    let (name, remedy) = match () {
        _ if first["@context"].to_string().contains("schema.org") => {
            ("schema.org JSON-LD", AS_TABLE)
        }
        _ if has("/@graph") => ("RDF in JSON-LD", AS_CATALOG),
        _ if has("/success") && has("/result") => ("a response of CKAN's API", AS_CATALOG),
        _ if has("/data/attributes/doi") || has("/data/0/attributes/doi") => {
            ("DataCite JSON", "import it as DataCite XML")
        }
        _ if has("/doi") && has("/titles") => ("DataCite JSON", "import it as DataCite XML"),
        _ if first["type"] == "FeatureCollection" => ("GeoJSON", AS_TABLE),
        _ => return None,
    };
    Some(refusal(name, remedy))
}
