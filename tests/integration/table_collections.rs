//! The collections that a table's paths and parents call for.

use std::collections::HashMap;

use serde_json::Value;

use crate::app::{Run, TestApp, assert_mentions, column, items};

const PATHS: &str = "id,label,collection
a,First,Letters/1900s
b,Second,Letters / 1910s
c,Third,Letters
d,Fourth,Prints > Views/Plans|Letters/1900s
e,Fifth,
";
const PARENTS: &str = "id,label,parent
item,A letter,series
fonds,Mill papers,
series,Letters,fonds
deed,A deed,fonds
loose,A loose leaf,
";

fn import(app: &TestApp, text: &str, flags: &[&str]) -> Run {
    app.fonds(&[&["import", app.write("box.csv", text)], flags].concat())
}

/// The project's collections, as `Name[member, Inner[member]]`.
async fn tree(app: &TestApp) -> String {
    let members = "members(first: 100) { nodes { entity { id } } }";
    let query = format!("{{ collections(first: 100) {{ nodes {{ id name {members} }} }} }}");
    let all = app.anonymous().get(&query).await["nodes"].take();
    let by_id: HashMap<_, _> = column(&all, "id").into_iter().zip(items(&all)).collect();
    fn show(id: &str, by_id: &HashMap<String, &Value>) -> String {
        let Some(collection) = by_id.get(id) else { return id.to_owned() };
        let members = items(&collection["members"]["nodes"]).iter();
        let members = members.map(|member| show(member["entity"]["id"].as_str().unwrap(), by_id));
        format!("{}[{}]", collection["name"].as_str().unwrap(), Vec::from_iter(members).join(", "))
    }
    let outermost = app.anonymous().ids(&[r#"project(id: "box-project")"#, "collections"]).await;
    app.check();
    Vec::from_iter(outermost.iter().map(|id| show(id, &by_id))).join(" ")
}

#[tokio::test]
async fn paths_become_nested_collections_in_the_order_of_the_file() {
    let app = TestApp::new().await;
    assert_mentions(&import(&app, PATHS, &["--strict"]).ok().stdout, &["5 collections: 5 new"]);
    assert_eq!(tree(&app).await, "Letters[1900s[a, d], 1910s[b], c] Prints[Views/Plans[d]]");
    let exported = app.fonds(&["export", "--format", "csv", "box"]).ok().stdout;
    assert_eq!(exported, PATHS.replace('\n', "\r\n"));

    let before = app.dump().await;
    import(&app, PATHS, &["--prune"]).ok();
    assert!(before == app.dump().await);

    import(&app, "id,label,collection\nf,Sixth,Maps\n", &[]).ok();
    for (id, start) in [("box-maps", "Maps [collection]"), ("box-project", "Box [project]")] {
        let (_, ris) = app.anonymous().fetch(&format!("/export/ris/{id}")).await;
        assert!(!ris.contains("PY  - "), "the year of an import is cited: {ris}");
        assert_mentions(&app.anonymous().fetch(&format!("/e/{id}")).await.1, &[start]);
    }
}

#[tokio::test]
async fn a_changed_row_moves_and_what_a_curator_did_to_the_others_stays() {
    let app = TestApp::new().await;
    import(&app, PATHS, &[]).ok();
    let edits = [
        r#"updateCollection(id: "box-letters", patch: {name: "Correspondence"})"#,
        r#"addMembers(collection: "box-prints", members: [{id: "e"}])"#,
    ];
    app.admin().run(&edits).await;
    let moved =
        PATHS.replace("Letters / 1910s", "Letters/1920s").replace("Third,Letters", "Third,");
    import(&app, &moved, &[]).ok();
    let expected = "Correspondence[1900s[a, d], 1910s[], 1920s[b]] Prints[Views/Plans[d], e]";
    assert_eq!(tree(&app).await, expected);

    import(&app, "id,label\na,Only a new title\n", &[]).ok();
    assert_eq!(tree(&app).await, expected);
}

#[tokio::test]
async fn pruning_withdraws_what_is_left_empty_and_a_later_file_brings_it_back() {
    let app = TestApp::new().await;
    import(&app, PATHS, &[]).ok();
    let whole = tree(&app).await;
    let run = import(&app, "id,label,collection\na,First,Letters/1900s\n", &["--prune"]).ok();
    assert_mentions(&run.stdout, &["2 collections: 0 new, 0 updated, 2 unchanged; 3 tombstoned"]);
    assert_eq!(tree(&app).await, "Letters[1900s[a]]");
    import(&app, PATHS, &[]).ok();
    assert_eq!(tree(&app).await, whole);
}

#[tokio::test]
async fn a_parent_is_the_first_member_of_a_collection_of_its_name() {
    let app = TestApp::new().await;
    import(&app, PARENTS, &["--strict"]).ok();
    assert_eq!(tree(&app).await, "Mill papers[fonds, Letters[series, item], deed]");

    import(&app, "id,label,parent\nseal,Its seal,deed\nseries,Post,\n", &[]).ok();
    assert_eq!(tree(&app).await, "Mill papers[fonds, A deed[deed, seal]] Post[series, item]");
}

#[tokio::test]
async fn a_missing_parent_is_reported_and_a_circle_is_refused() {
    let app = TestApp::new().await;
    let before = app.dump().await;
    import(&app, "id,label,parent\na,Hen,b\nb,Egg,a\n", &[]).refused("CONFLICT", &["cycle"]);
    assert!(before == app.dump().await);
    let run = import(&app, "id,label,parent\na,Hen,nobody\n", &[]).ok();
    assert_mentions(&run.stderr, &["record `a`", "its parent `nobody`"]);
    assert_eq!(tree(&app).await, "");
}

#[tokio::test]
async fn an_embargo_on_the_project_hides_them_too() {
    let app = TestApp::new().await;
    import(&app, PARENTS, &[]).ok();
    app.admin()
        .run(&[r#"updateProject(id: "box-project", patch: {accessRights: EMBARGOED})"#])
        .await;
    import(&app, &format!("{PARENTS}secret,A secret,loose\n"), &[]).ok();
    assert_eq!(app.anonymous().ids(&["collections"]).await, Vec::<String>::new());
    assert_eq!(app.admin().ids(&["collections"]).await.len(), 3);
}
