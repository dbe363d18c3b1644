//! Where the rows of a table go when nothing names a dataset.

use serde_json::{Value, json};

use crate::{
    app::{Run, TestApp, assert_mentions, column},
    builders::{dasch_file, record},
};

const LETTERS: &str = "id,label,Note\n1,To the miller,torn\n2,To the mayor,\n3,To the priest,\n";
const PHOTOS: &str = "id,label,Note\n1,The wheel,\n2,The weir,faded\n";

fn import(app: &TestApp, name: &str, text: &str, flags: &[&str]) -> Run {
    app.fonds(&[&["import", app.write(name, text)], flags].concat())
}

/// Each dataset, with the ids and names of its records.
async fn contents(app: &TestApp) -> Value {
    let query = "{ datasets { nodes { id records { nodes { id name } } } } }";
    let datasets = app.anonymous().get(query).await["nodes"].take();
    let records = |dataset: &Value| {
        let nodes = &dataset["records"]["nodes"];
        let pairs = column(nodes, "id").into_iter().zip(column(nodes, "name"));
        Value::from_iter(pairs.map(|(id, name)| format!("{id} {name}")))
    };
    let datasets = datasets.as_array().unwrap().iter();
    datasets.map(|one| (one["id"].as_str().unwrap().to_owned(), records(one))).collect()
}

#[tokio::test]
async fn a_table_gets_a_project_and_a_dataset_that_the_site_shows() {
    let app = TestApp::new().await;
    let before = app.dump().await;
    let run = import(&app, "mill_letters.csv", LETTERS, &["--dry-run"]).ok();
    assert_mentions(&run.stdout, &["would make the project `mill-letters-project`"]);
    assert!(before == app.dump().await);

    let run = import(&app, "mill_letters.csv", LETTERS, &["--strict"]).ok();
    assert_mentions(
        &run.stdout,
        &["Made the project `mill-letters-project` and the dataset `mill-letters`", "public"],
    );
    let query = r#"{ record(id: "1") { accessRights dataset { title project { name } } } }"#;
    let dataset = json!({ "title": "Mill letters", "project": { "name": "Mill letters" } });
    assert_eq!(
        app.anonymous().get(query).await,
        json!({ "accessRights": null, "dataset": dataset })
    );
    for (path, text) in [("/", "Mill letters"), ("/e/mill-letters", "To the mayor")] {
        assert_mentions(&app.anonymous().fetch(path).await.1, &[text]);
    }

    let before = app.dump().await;
    let again = import(&app, "mill_letters.csv", LETTERS, &["--json"]).ok().json();
    let chosen =
        json!({ "file": "mill_letters.csv", "dataset": "mill-letters", "newProject": null });
    assert_eq!(again["datasets"], json!([chosen]));
    assert!(before == app.dump().await);
    app.check();
}

#[tokio::test]
async fn the_next_file_of_that_name_goes_there_too_with_ids_or_without() {
    let app = TestApp::new().await;
    import(&app, "letters.csv", LETTERS, &[]).ok();
    import(&app, "letters.csv", "id,label,Note\n1,Renamed,\n4,To the smith,\n", &["--prune"]).ok();
    assert_eq!(contents(&app).await, json!({ "letters": ["1 Renamed", "4 To the smith"] }));

    import(&app, "cards.csv", "label\nAce\nKing\n", &[]).ok();
    import(&app, "cards.csv", "label\nAce\nKing\nQueen\n", &[]).ok();
    import(&app, "other.csv", "label\nAce\nKing\n", &["--dataset", "cards"]).ok();
    assert_eq!(contents(&app).await["cards"].as_array().unwrap().len(), 3);
}

#[tokio::test]
async fn another_table_with_the_same_ids_overwrites_nothing() {
    let expected = json!({
        "letters": ["1 To the miller", "2 To the mayor", "3 To the priest"],
        "photos": ["photos-1 The wheel", "photos-2 The weir"],
    });
    let app = TestApp::new().await;
    import(&app, "letters.csv", LETTERS, &[]).ok();
    let run = import(&app, "photos.csv", PHOTOS, &[]).ok();
    assert_mentions(&run.stderr, &["`1` are taken", "prefix `photos-`", "--dataset"]);
    assert_eq!(contents(&app).await, expected);
    import(&app, "photos.csv", PHOTOS, &[]).ok();
    assert_eq!(contents(&app).await, expected);

    let exported = app.fonds(&["export", "--format", "csv", "photos"]).ok().stdout;
    assert_eq!(exported, PHOTOS.replace('\n', "\r\n"));
    import(&app, "edited.csv", &exported.replace("The weir", "The dam"), &[]).ok();
    let edited = contents(&app).await;
    assert_eq!(edited["photos"], json!(["photos-1 The wheel", "photos-2 The dam"]));
    assert_eq!(edited.as_object().unwrap().len(), 2);

    let together = TestApp::new().await;
    let files = [together.write("letters.csv", LETTERS), together.write("photos.csv", PHOTOS)];
    together.fonds(&["import", files[0], files[1]]).ok();
    assert_eq!(contents(&together).await, expected);
}

#[tokio::test]
async fn a_title_or_a_description_that_many_rows_have_does_not_make_a_table_an_edit() {
    let table = |titles: [&str; 3], year: u32| {
        let row = |(title, id)| format!("{id},{title},Gift of the miller,{}\n", year + id);
        format!(
            "id,title,description,date\n{}",
            String::from_iter(titles.into_iter().zip(1..).map(row))
        )
    };
    let app = TestApp::new().await;
    let prints = table(["Untitled", "Untitled", "Weir"], 1900);
    import(&app, "prints.csv", &prints, &[]).ok();
    import(&app, "plates.csv", &table(["Untitled", "Untitled", "Wheel"], 1950), &[]).ok();
    import(&app, "prints (1).csv", &prints.replace("Weir", "Dam"), &[]).ok();
    let expected = json!({
        "prints": ["1 Untitled", "2 Untitled", "3 Dam"],
        "plates": ["plates-1 Untitled", "plates-2 Untitled", "plates-3 Wheel"],
    });
    assert_eq!(contents(&app).await, expected);
}

#[tokio::test]
async fn a_table_whose_titles_are_not_recognised_overwrites_nothing() {
    let app = TestApp::new().await;
    import(&app, "letters.csv", LETTERS, &[]).ok();
    import(&app, "fotos.csv", "id,Título,Fecha\n1,La rueda,1920\n2,La presa,1921\n", &[]).ok();
    let versions = app.admin().get("{ records { nodes { id version } } }").await;
    let expected =
        ["1", "2", "3", "fotos-1", "fotos-2"].map(|id| json!({ "id": id, "version": 1 }));
    assert_eq!(versions["nodes"], json!(expected));
}

#[tokio::test]
async fn an_edited_export_or_a_correction_under_another_name_changes_the_records() {
    let app = TestApp::new().await;
    import(&app, "letters.csv", LETTERS, &[]).ok();
    let edited = LETTERS.replace("mayor", "mayoress") + "4,To the smith,\n";
    let run = import(&app, "letters (1).csv", &edited, &[]).ok();
    assert_mentions(&run.stdout, &["belong to the dataset `letters`"]);
    import(&app, "fix.csv", "id,label\n1,To the baker\n", &[]).ok();
    import(&app, "notes.csv", "id,Note\n3,stained\n", &[]).ok();
    import(&app, "notes.csv", "id,Note\n3,torn\n33,a slip\n", &[])
        .refused("BAD_USER_INPUT", &["record `33` names no dataset"]);
    let names = ["1 To the baker", "2 To the mayoress", "3 To the priest", "4 To the smith"];
    assert_eq!(contents(&app).await, json!({ "letters": names }));
}

#[tokio::test]
async fn rows_with_the_ids_of_records_from_elsewhere_are_still_edits() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r1")])]).await;
    import(&app, "any.csv", "id,label,Note\nr1,Quite another name,new\n", &[]).ok();
    assert_eq!(contents(&app).await, json!({ "0A01-d": ["r1 Quite another name"] }));
}

#[tokio::test]
async fn a_table_never_joins_a_dataset_that_only_has_its_name() {
    let app = TestApp::new().await;
    let project =
        json!({ "__type": "Project", "__id": "p", "name": "Mills", "permissions": "open" });
    let dataset = json!({ "__type": "Dataset", "__id": "letters", "title": "Open letters" });
    app.import(&[json!({ "project": project, "datasets": [dataset] })], &[]).ok();
    import(&app, "letters.csv", LETTERS, &[]).ok();
    import(&app, "letters.csv", LETTERS, &[]).ok();
    import(&app, "x.csv", "id,label\nx1,A map\n", &["--name", "Maps of 1900"]).ok();
    let all = contents(&app).await;
    assert_eq!(
        Vec::from_iter(all.as_object().unwrap().keys()),
        ["letters", "letters-2", "maps-of-1900"]
    );
    assert_eq!(all["letters"], json!([]));
    let named = app.anonymous().get(r#"{ dataset(id: "maps-of-1900") { title } }"#).await;
    assert_eq!(named["title"], "Maps of 1900");
}
