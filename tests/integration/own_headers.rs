//! Tables under the headers that their makers gave them.

use serde_json::{Value, json};

use crate::{
    app::{Run, TestApp, assert_mentions, column, items},
    builders::{dasch_file, dataset, person, url, with},
    corpus::corpus,
};

const INVENTORY: &str =
    "Signatur;Titel;Datierung;Ort;Land;Breitengrad;Längengrad;Fotograf;Autor;Zustand;Standort
A 1;Mühle;um 1900;Oberdorf;Schweiz;46,5;7,25;Keller, Ada;Ben Roth; gut;Regal 4
A 2;Brücke;1914-1918;;Schweiz;;;;;;Regal 5
";

/// With the empty datasets `d` and `e`, and the person `ida`.
pub async fn app() -> TestApp {
    let ida = with(
        person("ida"),
        json!({ "authorityRefs": [url("https://orcid.org/0000-0002-1825-0097")] }),
    );
    let more = json!({ "datasets": [dataset("d"), dataset("e")], "persons": [ida] });
    TestApp::with(&[with(dasch_file("0A01", vec![]), more)]).await
}

fn cells(table: &str, delimiter: u8) -> Vec<Vec<String>> {
    let text = table.trim_start_matches('\u{feff}').as_bytes();
    let mut csv = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text);
    csv.records().map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

impl TestApp {
    pub fn table(&self, text: &str, flags: &[&str]) -> Run {
        self.fonds(&[&["import", self.write("t.csv", text), "--dataset", "d"], flags].concat())
    }

    fn exported(&self, id: &str) -> String {
        let text = self.fonds(&["export", "--format", "csv", id]).ok().stdout;
        text.trim_start_matches('\u{feff}').replace("\r\n", "\n")
    }

    /// Imports a table with commas, and checks that it comes back as it is, and then changes nothing.
    pub fn round_trip(&self, text: &str) -> Run {
        let run = self.table(text, &["--strict"]).ok();
        assert_eq!(cells(&self.exported("d"), b','), cells(text, b','));
        self.assert_export_changes_nothing("d");
        run
    }

    fn assert_export_changes_nothing(&self, id: &str) {
        let model = || self.fonds(&["query", "{ records { nodes { id version } } }"]).ok().stdout;
        let (before, exported) = (model(), self.exported(id));
        let flags: &[&str] = if id == "d" { &["--dataset", "d"] } else { &[] };
        self.fonds(&[&["import", self.write("again.csv", &exported)], flags].concat()).ok();
        assert_eq!(model(), before, "{exported}");
    }

    pub async fn all(&self, fields: &str) -> Value {
        self.admin().get(&format!("{{ records {{ nodes {{ {fields} }} }} }}")).await["nodes"].take()
    }

    async fn one(&self, id: &str, fields: &str) -> Value {
        self.admin().get(&format!("{{ record(id: {id:?}) {{ {fields} }} }}")).await
    }

    async fn edit(&self, id: &str, patch: &str) {
        self.admin().run(&[&format!("updateRecord(id: {id:?}, patch: {{ {patch} }})")]).await;
    }
}

const DESCRIBED: &str = "name dating { text } places { name latitude longitude } identifiers { type value } attributions { name roles } extras";

#[tokio::test]
async fn everyday_headers_are_recognised_reported_and_exported() {
    let app = app().await;
    let dry = app.table(INVENTORY, &["--dry-run", "--json"]).ok().json();
    let shelf_mark =
        json!({ "header": "Signatur", "field": "identifiers:shelf mark", "isId": true });
    assert_eq!(dry["tables"][0]["columns"][0], shelf_mark);
    let run = app.table(INVENTORY, &["--strict"]).ok();
    assert_eq!(run.stderr, "");
    assert_mentions(&run.stdout, &["label         Titel", "extras        Zustand, Standort"]);
    assert_eq!(
        app.one("A 1", DESCRIBED).await,
        json!({
            "name": "Mühle", "dating": { "text": "um 1900" },
            "places": [{ "name": "Oberdorf, Schweiz", "latitude": 46.5, "longitude": 7.25 }],
            "identifiers": [{ "type": "shelf mark", "value": "A 1" }],
            "attributions": [{ "name": "Keller, Ada", "roles": ["Photographer"] }, { "name": "Ben Roth", "roles": ["Author"] }],
            "extras": { "Zustand": "gut", "Standort": "Regal 4" },
        })
    );
    assert_eq!(cells(&app.exported("d"), b','), cells(INVENTORY, b';'));
    app.assert_export_changes_nothing("d");
}

#[tokio::test]
async fn the_headers_of_each_standard_give_a_title_a_date_and_a_place() {
    for table in [
        "identifier,title,date,coverage\n1,Mill,1901,Oberdorf\n",
        "dc:identifier,dcterms:title,dcterms:created,dcterms:spatial\n1,Mill,1901,Oberdorf\n",
        "id,collection,dc.title[en],dc.date.accessioned,dc.date.issued[],dc.coverage.spatial\n1,123/4,Mill,2020,1901,Oberdorf\n",
        "Item Id,Dublin Core:Title,Dublin Core:Date,Dublin Core:Coverage\n1,Mill,1901,Oberdorf\n",
        "dwc:occurrenceID,http://rs.tdwg.org/dwc/terms/scientificName,dateIdentified,year,locality\n1,Mill,1999,1901,Oberdorf\n",
        "Cote,Titre,Date de création,Lieu\n1,Mill,1901,Oberdorf\n",
        "Nr.,Beschreibung,Jahr,Fundort\n1,Mill,1901,Oberdorf\n",
        "Segnatura,Titolo,Data,Luogo\n1,Mill,1901,Oberdorf\n",
        "Title,BeginDate,EndDate,Date,DateAcquired,ObjectID,Location,City\nMill,(1841),(1918),1901,1996-04-09,1,Box 4,Oberdorf\n",
        "Object Number,Object Name,Title,Artist Begin Date,Object Date,Location,Place\n1,Mill,,1850,1901,https://example.org/1,Oberdorf\n",
    ] {
        let app = app().await;
        app.round_trip(table);
        let found = app.one("1", "name dating { earliestYear latestYear } places { name }").await;
        let years = json!({ "earliestYear": 1901, "latestYear": 1901 });
        assert_eq!(
            found,
            json!({ "name": "Mill", "dating": years, "places": [{ "name": "Oberdorf" }] }),
            "{table}"
        );
    }
}

#[tokio::test]
async fn any_cells_under_any_known_headers_come_back_equal() {
    let headers = "Title,Object Name,Name,Description,Description,Subject,Tags,Date,eventDate,Year,Month,Day,Start date,End date,\
        Ort,Fundort,City,Country,lat,lon,Coordinates,Signatur,Cote,alternativeIdentifierLabels,Creator,Creator,Photographer,ORCID,Role,\
        Language,Type,Format,Rights,rightsstatement,Access,license,Public,File URL,Thumbnail,attributions,places,dateCreated";
    let pool = "Jar,Jar; Jug,Jar|Jar,1900,7,1900-07,ca. 1900,0,46.5 7.5,Text,open,closed,CC0,?,NULL, a ,ida,Ida (0000-0002-1825-0097),https://a.example/b.jpg";
    let pool = Vec::from_iter(pool.split(','));
    for seed in 0..8 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut own = Vec::from_iter(headers.split(',').filter(|_| random.bool()));
        random.shuffle(&mut own);
        let mut table = format!("id,{}\n", own.join(","));
        for id in 0..40 {
            let few = [(); 3].map(|()| pool[random.usize(..pool.len())]);
            let cells = own.iter().map(|_| few.get(random.usize(..5)).copied().unwrap_or_default());
            table += &format!("{id},{}\n", Vec::from_iter(cells).join(","));
        }
        let app = app().await;
        app.table(&table, &[]).ok();
        for (exported, source) in cells(&app.exported("d"), b',').iter().zip(cells(&table, b',')) {
            assert_eq!(*exported, source, "seed {seed}: {own:?}");
        }
        assert_mentions(&app.table(&table, &[]).ok().stdout, &["0 new, 0 updated, 40 unchanged"]);
    }
}

#[tokio::test]
async fn split_and_repeated_columns_are_joined() {
    let app = app().await;
    app.round_trip(
        "id,label,dc.subject,dc.subject,eventDate,year,month,day,Start date,End date,Note,Note\n\
         1,Gull,birds||sea,coast,,1950,7,4,,,a,b\n\
         2,Tern,,coast,,1950,0,,,,,b\n\
         3,Coin,,,,,,,-500,-450,,\n\
         4,Map,,,before the war,,,,1900,1913,,\n",
    );
    let found = app.all("dating { edtf } keywords { text } extras").await;
    let edtf = Vec::from_iter(items(&found).iter().map(|one| one["dating"]["edtf"].clone()));
    assert_eq!(edtf, ["1950-07-04", "1950", "-0500/-0450", "1900/1913"]);
    assert_eq!(column(&found[0]["keywords"], "text"), ["birds", "sea", "coast"]);
    assert_eq!(found[0]["extras"], json!({ "Note": "a", "Note (2)": "b" }));
}

#[tokio::test]
async fn a_museums_years_before_christ_and_parallel_places_are_read_as_meant() {
    let app = app().await;
    app.round_trip(
        "Object ID,Folder title,Object Date,Object Begin Date,Object End Date,City,Country\n\
         1,Coin,ca. 44 B.C.,-50,-40,Arles|Ostia,France|Italy\n2,Shard,,0,0,,\n",
    );
    let places = json!([{ "name": "Arles, France" }, { "name": "Ostia, Italy" }]);
    assert_eq!(
        app.all("name dating { edtf } places { name }").await,
        json!([{ "name": "Coin", "dating": { "edtf": "-0049/-0039" }, "places": places }, { "name": "Shard", "dating": null, "places": [] }])
    );
    app.table("Object ID,Name\n1,Caesar\n", &[]).ok();
    assert_eq!(app.one("1", "name").await["name"], "Coin");
}

#[tokio::test]
async fn the_other_cells_of_a_column_settle_an_unclear_date() {
    for (other, unclear, edtf) in [
        ("25/04/1920", "03/04/1920", json!("1920-04-03")),
        ("04/25/1920", "03/04/1920", json!("1920-03-04")),
        ("1920", "03/04/1920", Value::Null),
        ("1914-18", "1905-06", json!("1905/1906")),
    ] {
        let app = app().await;
        let run = app.round_trip(&format!("id,Title,Date\n1,a,{unclear}\n2,b,{other}\n"));
        assert_eq!(run.stderr.contains("row 2, column `Date` is not understood"), edtf.is_null());
        assert_eq!(
            app.one("1", "dating { text edtf }").await["dating"],
            json!({ "text": unclear, "edtf": edtf })
        );
    }
}

#[tokio::test]
async fn a_date_of_creation_that_is_not_exact_is_a_dating() {
    let app = app().await;
    app.round_trip(
        "id,label,dateCreated\n1,Coin,-0476\n2,Map,ca. 1900\n3,Diary,1950-1952\n4,Print,1920s\n",
    );
    let found = app.all("dating { earliestYear } dateCreated").await;
    let years =
        Vec::from_iter(items(&found).iter().map(|one| one["dating"]["earliestYear"].clone()));
    assert_eq!(
        json!([years[0], years[2], years[3], found[1]["dateCreated"]]),
        json!([-476, 1950, 1920, null])
    );
    app.edit("2", r#"dating: { text: "ca. 1910" }"#).await;
    assert_eq!(app.exported("2"), "id,label,dateCreated\n2,Map,ca. 1910\n");
    app.table("id,dateCreated\n2,1911\n3,\n", &[]).ok();
    let found = app.all("dating { text }").await;
    assert_eq!(json!([found[1]["dating"]["text"], found[2]["dating"]]), json!(["1911", null]));
}

#[tokio::test]
async fn the_standard_columns_carry_all_of_the_newer_fields() {
    let app = app().await;
    app.table("id,label\n1,Mill\n", &[]).ok();
    app.edit("1", r#"dating: { text: "the flood", edtf: "1868" }, identifiers: [{ value: "a|b" }, { type: "box", value: "4" }],
        places: [{ name: "A; B" }, { latitude: -1.5, longitude: 2, uri: "https://example.org/p" }],
        languages: [{ code: "de" }, { code: "rm", name: { lang: "de", value: "Romanisch" } }], rightsStatement: { text: "CC BY, they say", uri: "https://example.org/r" }"#).await;
    let fields = "dating { text edtf } identifiers { type value } places { name latitude longitude uri } languages { code text } rightsStatement { text uri }";
    for format in ["csv", "jsonl"] {
        let (copy, name) = (self::app().await, format!("t.{format}"));
        let exported = app.fonds(&["export", "--format", format, "d"]).ok().stdout;
        copy.fonds(&["import", copy.write(&name, &exported), "--dataset", "d", "--strict"]).ok();
        assert_eq!(copy.all(fields).await, app.all(fields).await, "{exported}");
    }
    let run = app.table("id,lat,lon\n1,95,7\n", &[]).ok();
    assert_mentions(&run.stderr, &["column `lat`", "from -90 to 90"]);
}

#[tokio::test]
async fn the_id_is_a_candidate_that_is_unique_and_then_stays_that_column() {
    let app = app().await;
    app.table("identifier,Inventory number,Title\nx,7,Mill\nx,8,Bridge\n", &[]).ok();
    app.table("identifier,Inventory number,Title\ny,7,Sawmill\n", &[]).ok();
    let found = app.all("id name").await;
    assert_eq!(found, json!([{ "id": "7", "name": "Sawmill" }, { "id": "8", "name": "Bridge" }]));
}

#[tokio::test]
async fn a_table_that_had_derived_ids_keeps_them_and_is_told_what_could_serve() {
    let app = app().await;
    let run = app.table("Signatur,Label,Places,Rights\nA 1,Mill,Oberdorf,closed\n", &[]).ok();
    assert_mentions(&run.stdout, &["a corrected row will be a new record", "--map 'Signatur=id'"]);
    // As the first release derived it.
    assert_eq!(column(&app.all("id").await, "id"), ["record-f294722e4239"]);
}

#[tokio::test]
async fn a_mapping_overrides_the_guesses_and_is_remembered() {
    let app = app().await;
    let table = "Kürzel,Was,Wo,Preis\nk1,Mill,Oberdorf,12\n";
    app.table(table, &[])
        .refused("BAD_USER_INPUT", &["`Kürzel`, `Was`, `Wo`, `Preis`", "--map 'Was=label'"]);
    app.table(table, &["--map", "Was=titel2"]).refused("BAD_USER_INPUT", &["no field `titel2`"]);
    app.table(table, &["--map", "Was=label", "--map", "Wer=id"])
        .refused("BAD_USER_INPUT", &["`Wer`", "`Wo`"]);
    app.write(
        "rules.txt",
        "# Our cards\nKürzel=id\nWas = label\nPreis=ignore\npublisher:=Valley Archive\n",
    );
    app.table(table, &["--map-file", "rules.txt", "--map", "Wo=places", "--id-prefix", "card-"])
        .ok();
    app.edit("card-k1", r#"publisher: "Ida""#).await;

    app.fonds(&["backup", "b.backup"]).ok();
    let restored = app.another_database().await;
    app.fonds(&["restore", "b.backup", "--database", &restored]).ok();
    let next = "Kürzel,Was,Wo,Preis\nk1,Sawmill,Oberdorf,12\nk2,Bridge,,9\n";
    assert_mentions(
        &app.table(next, &["--database", &restored]).ok().stdout,
        &["1 new, 1 updated"],
    );
    app.table(next, &[]).ok();
    assert_eq!(
        app.exported("d"),
        "Kürzel,Was,Wo,publisher\nk1,Sawmill,Oberdorf,Ida\nk2,Bridge,,Valley Archive\n"
    );
    assert_eq!(app.one("card-k2", "extras").await["extras"], json!({}));
}

#[tokio::test]
async fn a_corrected_mapping_takes_back_what_the_column_gave() {
    let app = app().await;
    app.table(INVENTORY, &[]).ok();
    let rules = ["Fotograf=extras", "Datierung=ignore", "Zustand=description"];
    app.table(INVENTORY, &rules.map(|rule| ["--map", rule]).concat()).ok();
    assert_eq!(
        app.one("A 1", "dating { text } description { text } attributions { name } extras").await,
        json!({ "dating": null, "description": { "text": "gut" }, "attributions": [{ "name": "Ben Roth" }],
                "extras": { "Standort": "Regal 4", "Fotograf": "Keller, Ada" } })
    );
    app.table(INVENTORY, &["--remap"]).ok();
    assert_eq!(cells(&app.exported("d"), b','), cells(INVENTORY, b';'));
    assert_eq!(app.one("A 1", "dating { text }").await["dating"]["text"], "um 1900");
}

#[tokio::test]
async fn a_file_with_some_of_a_fields_columns_leaves_the_others() {
    let app = app().await;
    app.table(INVENTORY, &[]).ok();
    app.edit(
        "A 1",
        r#"identifiers: [{ type: "shelf mark", value: "A 1" }, { type: "negative", value: "77" }]"#,
    )
    .await;
    app.table("Signatur,Land,Autor\nA 1,Suisse,Cla Roth\n", &[]).ok();
    let row = "A 1,Mühle,um 1900,Oberdorf,Suisse,\"46,5\",\"7,25\",\"Keller, Ada\",Cla Roth, gut,Regal 4,77,negative";
    assert_eq!(app.exported("A 1").lines().nth(1), Some(row));
}

#[tokio::test]
async fn an_edit_shows_in_the_tables_own_column_or_else_in_a_standard_one() {
    let app = app().await;
    app.table(INVENTORY, &[]).ok();
    app.edit("A 1", r#"label: { lang: "de", value: "Säge" }, dating: { text: "1901" }, publisher: "Ida",
        identifiers: { type: "shelf mark", value: "B 1" }, places: { name: "Unterdorf, Schweiz", latitude: 46, longitude: 7.25 },
        attributions: [{ name: "Cla Roth", roles: "Author" }, { name: "Eva", roles: "Printer" }]"#).await;
    assert_eq!(
        app.exported("d"),
        "record.id,Signatur,Titel,Datierung,Ort,Land,Breitengrad,Längengrad,Fotograf,Autor,Zustand,Standort,publisher,attributions,attributions.roles\n\
         A 1,B 1,Säge,1901,Unterdorf,Schweiz,46,\"7,25\",,Cla Roth, gut,Regal 4,Ida,Eva,Printer\n\
         A 2,A 2,Brücke,1914-1918,,Schweiz,,,,,,Regal 5,,,\n"
    );
    app.assert_export_changes_nothing("d");
}

#[tokio::test]
async fn an_export_of_datasets_with_different_tables_comes_back_whole() {
    let fill = async || {
        let app = app().await;
        app.table(INVENTORY, &[]).ok();
        let other =
            app.write("e.csv", "No,Title,Name,Date,Year,Ort\n1,Map,Roth,ca. 1900,1901,Regal 2\n");
        app.fonds(&["import", other, "--dataset", "e", "--map", "Ort=extras", "--id-prefix", "e-"])
            .ok();
        app
    };
    let (app, copy) = (fill().await, app().await);
    let own = app.exported("e");
    app.assert_export_changes_nothing("0A01");
    assert_eq!(app.exported("e"), own);
    copy.fonds(&["import", copy.write("all.csv", app.exported("0A01"))]).ok();
    let fields = format!("id {DESCRIBED}");
    assert_eq!(copy.all(&fields).await, app.all(&fields).await);
}

#[tokio::test]
async fn rights_are_a_licence_or_a_statement_unless_they_are_an_access_level() {
    let app = app().await;
    app.round_trip(
        "id,label,accessRights,rights\n1,a,,Public Domain\n2,b,,CC BY 4.0\n3,c,,public\n\
         4,d,,info:eu-repo/semantics/openAccess\n5,e,,No embargo\n6,f,open,Public Domain\n7,g,open,closed\n8,h,,Staff only\n",
    );
    let found = app.all("accessRights license { label } rightsStatement { text }").await;
    let access = ["OPEN", "OPEN", "OPEN", "OPEN", "OPEN", "OPEN", "METADATA_ONLY", "RESTRICTED"];
    assert_eq!(column(&found, "accessRights"), access);
    assert_eq!(found[0]["rightsStatement"]["text"], "Public Domain");
    assert_eq!(
        json!([found[1]["license"]["label"], found[1]["rightsStatement"]]),
        json!(["CC BY 4.0", null])
    );
    let line = app.write("t.jsonl", "{\"id\": 9, \"label\": \"i\", \"rights\": \"CC0\"}\n");
    app.fonds(&["import", line, "--dataset", "d", "--strict"]).ok();
    assert_eq!(
        app.one("9", "accessRights license { label }").await,
        json!({ "accessRights": "OPEN", "license": { "label": "CC0" } })
    );
}

#[tokio::test]
async fn no_guess_opens_a_record() {
    let app = app().await;
    app.admin().run(&[r#"updateDataset(id: "d", patch: { accessRights: RESTRICTED })"#]).await;
    app.round_trip("id,Title,Access,dc.rights,Public\n1,a,open,public,1\n");
    assert_eq!(app.one("1", "accessRights").await["accessRights"], "RESTRICTED");

    let app = self::app().await;
    app.table("id,Title,Rechte\n1,a,CC0\n", &[]).ok();
    app.edit("1", "accessRights: RESTRICTED").await;
    app.table("id,Title,Rechte\n1,b,\n", &[]).ok();
    assert_eq!(
        app.one("1", "accessRights license { label }").await,
        json!({ "accessRights": "RESTRICTED", "license": null })
    );
}

#[tokio::test]
async fn a_draft_or_a_condition_withholds_the_file_under_every_header() {
    let app = app().await;
    let run = app.round_trip(
        "legacyId,title,accessConditions,publicationStatus,digitalObjectURI,image_thumb,Abzug,Link\n\
         1,a,Ask the family,Published,https://a.example/xyzzy,/xyzzy,scans/xyzzy.tif,https://b.example/xyzzy\n\
         2,b,No restrictions,Draft,https://a.example/xyzzy2,,,\n\
         3,c,Open for research,Published,https://a.example/free,,,\n",
    );
    assert_mentions(&run.stderr, &["row 2", "its file is withheld"]);
    for path in ["/export/csv/d", "/export/jsonl/d", "/e/1", "/e/2"] {
        let (status, public) = app.anonymous().fetch(path).await;
        assert!(status == 200 && !public.contains("xyzzy"), "{path}: {public}");
    }
    assert_mentions(&app.anonymous().fetch("/export/csv/d").await.1, &["/free", "Ask the family"]);
}

#[tokio::test]
async fn events_in_parallel_lists_give_the_creation_and_the_roles() {
    let app = app().await;
    app.round_trip(
        "legacyId,identifier,title,alternativeIdentifiers,alternativeIdentifierLabels,eventDates,eventTypes,eventStartDates,eventEndDates,eventActors\n\
         1,F1,Mill papers,7|8,Box|Film,1950|about 1901,Accumulation|Creation,1950-00-00|1900-00-00,1950-00-00|1902-00-00,NULL|Ada Keller\n",
    );
    assert_eq!(
        app.one("F1", "dating { text edtf } attributions { name roles } identifiers { type }")
            .await,
        json!({ "dating": { "text": "about 1901", "edtf": "1900/1902" }, "attributions": [{ "name": "Ada Keller", "roles": ["Creator"] }],
                "identifiers": [{ "type": null }, { "type": "Box" }, { "type": "Film" }] })
    );
    app.edit("F1", r#"dating: { text: "1903" }"#).await;
    assert_mentions(
        &app.exported("d"),
        &["1950|1903,Accumulation|Creation,1950-00-00|,1950-00-00|,"],
    );
}

#[tokio::test]
async fn a_name_links_to_the_person_whose_orcid_or_id_it_has() {
    let app = app().await;
    app.round_trip(
        "id,Title,Author,recordedBy,recordedByID\n\
         1,a,\"Ida (0000-0002-1825-0097); Roth, Ben (0000-0001-5109-3700)\",,\n\
         2,b,,I. Ida|Cla,https://orcid.org/0000-0002-1825-0097|nobody\n\
         3,c,,I. Ida,ida\n\
         4,d,?,Cla|I. Ida,ida\n",
    );
    let found = app.all("attributions { agent { id } }").await;
    let agents = |record: &Value| {
        Vec::from_iter(items(&record["attributions"]).iter().map(|one| one["agent"]["id"].clone()))
    };
    let agents = Vec::from_iter(items(&found).iter().map(agents));
    assert_eq!(json!(agents), json!([["ida", null], ["ida", null], ["ida"], [null, null]]));
    assert_eq!(app.one("1", "attributions { name }").await["attributions"][1]["name"], "Roth, Ben");
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn real_tables_come_in_with_their_titles_dates_and_places_and_go_out_equal() {
    for (name, delimiter, counts) in [
        ("atom-isad.csv", b',', [2, 2, 2]),
        ("collectionbuilder.csv", b',', [7, 7, 7]),
        ("borza.txt", b'\t', [435, 435, 435]),
        ("puma.csv", b',', [300, 0, 224]),
        ("darwin-core-archive.zip", b',', [1534, 1534, 1534]),
    ] {
        let (app, path) = (app().await, corpus("data/spreadsheets").join(name));
        app.fonds(&["import", path.to_str().unwrap(), "--dataset", "d", "--strict"]).ok();
        let lines = app.fonds(&["export", "--format", "jsonl", "d"]).ok().stdout;
        let rows = Vec::from_iter(lines.lines().map(|line| line.parse::<Value>().unwrap()));
        let count = |keys: &[&str]| {
            rows.iter().filter(|row| keys.iter().any(|key| row.get(key).is_some())).count()
        };
        assert_eq!(
            [count(&["label"]), count(&["dating"]), count(&["places", "places.latitude"])],
            counts,
            "{name}"
        );

        let mut bytes = std::fs::read(&path).unwrap();
        if name.ends_with(".zip") {
            let mut zip =
                zip::ZipArchive::new(std::io::Cursor::new(std::mem::take(&mut bytes))).unwrap();
            std::io::copy(&mut zip.by_name("archive-occ/DarwinCore.txt").unwrap(), &mut bytes)
                .unwrap();
        }
        let text = String::from_utf8(bytes)
            .unwrap_or_else(|error| encoding_rs::WINDOWS_1252.decode(error.as_bytes()).0.into());
        let (source, exported) = (cells(&text, delimiter), cells(&app.exported("d"), b','));
        assert_eq!(exported.len(), source.len(), "{name}");
        let added = exported[0].len() - source[0].len();
        assert_eq!(added, usize::from(exported[0][0] == "id"), "{name}");
        for (exported, source) in exported.iter().zip(&source) {
            // A source may leave out the empty cells at the end of a row.
            let (given, rest) = exported[added..].split_at(source.len());
            assert!(given == source && rest.concat().is_empty(), "{name}: {exported:?}");
        }
        let again = app
            .fonds(&["import", app.write("again.csv", app.exported("d")), "--dataset", "d"])
            .ok();
        assert_mentions(&again.stdout, &[": 0 new"]);
    }
}
