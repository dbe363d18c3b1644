//! Darwin Core Archives, other ZIP files, and tables in text files.

use serde_json::json;

use crate::{
    app::{TestApp, assert_mentions},
    builders::CC_BY,
    table_files::{app, sheet, xlsx_of, zip},
};

/// The first column is the id, and the second the scientific name.
fn meta(attributes: &str, files: &[&str], fields: &str) -> String {
    let files = String::from_iter(files.iter().map(|file| format!("<location>{file}</location>")));
    format!(
        r#"<archive xmlns="http://rs.tdwg.org/dwc/text/"><core {attributes}><files>{files}</files>
        <id index="0"/><field index="1" term="http://rs.tdwg.org/dwc/terms/scientificName"/>{fields}</core>
        <extension><files><location>media.txt</location></files><field index="1" term="urn:other"/></extension>
        </archive>"#
    )
}

#[tokio::test]
async fn the_terms_of_an_archive_say_what_its_columns_mean() {
    let app = app().await;
    let field = r#"<field index="2" term="http://rs.tdwg.org/dwc/terms/recordedBy"/>"#;
    let archive = zip(&[
        ("__MACOSX/plants/._meta.xml", "\0\u{5}"),
        ("plants/meta.xml", &meta(r#"ignoreHeaderLines="2""#, &["core.txt"], field)),
        ("plants/core.txt", "Alpine plants\nNR,label_2,title\n07,\"Poa alpina, L.\",Dr\n"),
    ]);
    let run = app.import_to_box("plants.zip", archive, &[]).ok();
    assert_mentions(&run.stderr, &["no extension: `media.txt`"]);
    let record = app.admin().get(r#"{ record(id: "07") { name } }"#).await;
    assert_eq!(record["name"], "Poa alpina, L.");
    assert_eq!(app.cells_of_box("NR"), ["07"]);
    assert_eq!(app.cells_of_box("label_2"), ["Poa alpina, L."]);
}

#[tokio::test]
async fn an_archive_is_read_in_the_dialect_that_it_declares() {
    for (attributes, bytes, name) in [
        (r#"fieldsTerminatedBy="\t" fieldsEnclosedBy="""#, &b"1\t\"Poa\"\r\n"[..], "\"Poa\""),
        ("fieldsTerminatedBy='\t' fieldsEnclosedBy='&quot;'", b"1\t\"Poa\"\n", "Poa"),
        (r#"fieldsTerminatedBy=";" fieldsEnclosedBy="'""#, b"'1';'Poa; d''or'", "Poa; d'or"),
        (r#"fieldsTerminatedBy="|" encoding="ISO-8859-2""#, b"1|Poa \xb3\xb1ka", "Poa łąka"),
        (r#"encoding="UTF-8""#, b"1,Poa M\xfcller", "Poa Müller"),
    ] {
        let app = app().await;
        let meta = meta(attributes, &["core.txt"], "");
        app.import_to_box("a", zip(&[("meta.xml", meta.as_bytes()), ("core.txt", bytes)]), &[])
            .ok();
        assert_eq!(app.cells_of_box("scientificName"), [name]);
        assert_eq!(app.cells_of_box("id"), ["1"]);
    }
}

#[tokio::test]
async fn a_folder_with_several_core_files_and_defaults_is_one_table() {
    let app = app().await;
    let fields = r#"<field index="2" term="http://rs.tdwg.org/dwc/terms/country" default="Chile"/>
        <field term="http://rs.tdwg.org/dwc/terms/kingdom" default="Plantae"/>"#;
    app.write(
        "all/plants/meta.xml",
        meta(r#"ignoreHeaderLines="1""#, &["a.csv", "b/b.csv"], fields),
    );
    app.write("all/plants/a.csv", "nr,taxon,land\n1,Poa,Peru\n");
    app.write("all/plants/b/b.csv", "nr,taxon,land\n2,Carex,\n");
    for (path, counts) in [("all", "2 new"), ("all/plants/meta.xml", "2 unchanged")] {
        assert_mentions(&app.fonds(&["import", path, "--dataset", "box"]).ok().stdout, &[counts]);
    }
    assert_eq!(app.cells_of_box("land"), ["Peru", "Chile"]);
    assert_eq!(app.cells_of_box("kingdom"), ["Plantae", "Plantae"]);

    app.write("all/outside.csv", "3,Festuca\n");
    app.write("all/plants/meta.xml", meta("", &["../outside.csv"], ""));
    app.fonds(&["import", "all/plants", "--dataset", "box"])
        .refused("BAD_USER_INPUT", &["`../outside.csv`, which is not in the archive"]);
}

#[tokio::test]
async fn rejects_an_archive_that_cannot_be_read_as_it_says() {
    let app = app().await;
    for (meta, cause) in [
        (meta("", &["gone.txt"], ""), "`gone.txt`, which is not in the archive"),
        (meta("", &[], ""), "no `core`"),
        (meta(r#"fieldsTerminatedBy="::""#, &["core.txt"], ""), "`::` as `fieldsTerminatedBy`"),
        (meta("", &["core.txt"], r#"<field index="99999999999"/>"#), "as `index`"),
        (meta("", &["core.txt"], "<field>"), "`meta.xml` is damaged"),
        (meta("", &["core.txt"], ""), "`core.txt`, row 2, column C"),
    ] {
        let archive = zip(&[("meta.xml", meta.as_str()), ("core.txt", "1,Poa\n2,Carex, L.\n")]);
        app.import_to_box("a.zip", archive, &[]).refused("BAD_USER_INPUT", &[cause]);
    }
}

#[tokio::test]
async fn a_zip_file_stands_for_its_only_table() {
    let app = app().await;
    let text = zip(&[("box/a.csv", "id;label\na;Map\n"), ("box/README.txt", "Maps")]);
    let run = app.import_to_box("a.zip", text, &[]).ok();
    assert_mentions(&run.stderr, &["only `box/a.csv` is read, and not `box/README.txt`"]);
    let workbook = xlsx_of([sheet("Box", &[&["id", "label"], &["b", "Plan"]])]);
    app.write("folder/b.zip", zip(&[("b.xlsx", workbook)]));
    app.fonds(&["import", "folder", "--dataset", "box"]).ok();
    assert_eq!(app.cells_of_box("label"), ["Map", "Plan"]);

    app.import_to_box("a.zip", zip(&[("a.csv", ""), ("b.tsv", "")]), &[])
        .refused("BAD_USER_INPUT", &["several tables, `a.csv`, `b.tsv`"]);
    app.import_to_box("a.zip", zip(&[("a.png", "")]), &[])
        .refused("BAD_USER_INPUT", &["no table, but `a.png`"]);
}

#[tokio::test]
async fn allows_a_zip_file_up_to_the_limit_and_rejects_one_beyond_whatever_it_declares() {
    let app = app().await;
    let mut packed = zip(&[("a.csv", format!("{:\n<5000}", "id,label\na,Map"))]);
    let import =
        |bytes: &[u8], limit| app.import_to_box("a.zip", bytes, &["--max-unpacked-bytes", limit]);
    import(&packed, "5000").ok();
    import(&packed, "4999").refused("LIMIT_EXCEEDED", &["4999 bytes", "--max-unpacked-bytes"]);

    while let Some(size) = packed.windows(4).position(|bytes| bytes == 5000_u32.to_le_bytes()) {
        packed[size..size + 4].copy_from_slice(&4500_u32.to_le_bytes());
    }
    let run = import(&packed, "4999");
    assert!(
        run.status == 1 && ["4999 bytes", "damaged"].iter().any(|cause| run.stderr.contains(cause))
    );
}

#[tokio::test]
async fn a_text_file_with_tabs_is_a_table_whatever_its_name() {
    let text = b"id\tlabel\n1\t\"Keller, Ada\"\n2\t\"Hamlet\" at the M\xfchle\n3\t12\" record\n";
    for name in ["a.txt", "a.tab", "a.xls"] {
        let app = app().await;
        app.import_to_box(name, text, &[]).ok();
        let labels = ["Keller, Ada", "\"Hamlet\" at the Mühle", "12\" record"];
        assert_eq!(app.cells_of_box("label"), labels);
    }
}

#[tokio::test]
async fn allows_a_garbled_word_that_no_encoding_would_mend_and_rejects_mac_roman() {
    let app = app().await;
    let run = app.import_to_box("a.txt", b"id\tlabel\n1\tCol\xddbris\n", &[]).ok();
    assert_mentions(&run.stderr, &["Windows-1252", "ColÝbris"]);
    for word in [&b"M\x9fhle"[..], b"Ada\xd5s"] {
        app.import_to_box("a.txt", [&b"id\tlabel\n1\t"[..], word].concat(), &[])
            .refused("BAD_USER_INPUT", &["--encoding"]);
    }
}

#[tokio::test]
async fn the_description_of_an_archive_goes_to_the_dataset_that_is_made_for_it() {
    let eml = format!(
        r#"<eml:eml xmlns:eml="urn:eml"><dataset><project><title>Survey</title></project>
        <title>Grasses &amp; sedges</title><abstract><para>From the
          upper valley.</para><para>Pressed.</para></abstract>
        <intellectualRights><para>See <ulink url="{CC_BY}">this</ulink>.</para></intellectualRights>
        </dataset></eml:eml>"#
    );
    let meta = meta("", &["core.txt"], "");
    let archive = zip(&[("meta.xml", meta.as_str()), ("eml.xml", &eml), ("core.txt", "1,Poa")]);
    let app = TestApp::new().await;
    app.fonds(&["import", app.write("plants.zip", archive)]).ok();
    let query = "{ datasets { nodes { name description { text } licenses { uri } } } }";
    let expected = json!([{
        "name": "Grasses & sedges",
        "description": { "text": "From the upper valley.\n\nPressed." },
        "licenses": [{ "uri": CC_BY }],
    }]);
    assert_eq!(app.admin().get(query).await["nodes"], expected);
}
