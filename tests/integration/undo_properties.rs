//! Random writes: undone in reverse they leave the catalog as it was, and proposed they do the same as directly.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_same_json},
    builders::{collection, dasch_file, record, record_input, umbrella, with},
    proposals::accept,
    undo::{archive, undo},
};

const RECORDS: [&str; 7] = ["a", "b", "d", "e", "f", "n1", "n2"];
const COLLECTIONS: [&str; 4] = ["c", "other", "k1", "k2"];
const DATASETS: [&str; 2] = ["0A01-d", "0B02-d"];
const SEEDS: u64 = 5;
const STEPS: usize = 40;

async fn start() -> TestApp {
    let lists = json!({ "umbrellaProject": umbrella("u", &["0B02"]), "collections": [collection("other", json!({ "records": ["e"] }))] });
    let app = TestApp::with(&[
        archive(&["a", "b", "d"]),
        with(dasch_file("0B02", vec![record("e"), record("f")]), lists),
    ])
    .await;
    app.admin().run(&[r#"createCollection(publish: true, input: { id: "texts", name: "T", rule: { type: EQUALS, key: "$.typeOfData", value: "text" } })"#]).await;
    app
}

/// The name and the arguments of a mutation that can also be proposed. It may well be refused.
fn random_edit(random: &mut Rng) -> (&'static str, String) {
    let [record, second] = [0; 2].map(|_| random.choice(RECORDS).unwrap());
    let [list, inner] = [0; 2].map(|_| random.choice(COLLECTIONS).unwrap());
    let (dataset, number, publish) =
        (random.choice(DATASETS).unwrap(), random.u8(..4), random.bool());
    match random.u8(..15) {
        0 => (
            "updateRecord",
            format!(
                r#"id: "{record}", patch: {{ size: "{number}", typeOfData: "{}" }}"#,
                if publish { "Text" } else { "Image" }
            ),
        ),
        1 => (
            "updateRecord",
            format!(
                r#"id: "{record}", patch: {{ size: null, attributions: {{ agent: "twin", roles: "R{number}" }} }}"#
            ),
        ),
        2 => (
            "createRecord",
            format!(
                "publish: {publish}, input: {}",
                record_input(random.choice(["n1", "n2"]).unwrap(), dataset)
            ),
        ),
        3 => (
            "createCollection",
            format!(
                r#"publish: {publish}, input: {{ id: "{list}", name: "K", members: {{ id: "{record}" }} }}"#
            ),
        ),
        4 => ("moveRecord", format!(r#"id: "{record}", dataset: "{dataset}""#)),
        5 => (
            "addMembers",
            format!(r#"collection: "{list}", members: {{ id: "{record}" }}, index: 0"#),
        ),
        6 => ("addMembers", format!(r#"collection: "{list}", members: {{ id: "{inner}" }}"#)),
        7 => ("removeMembers", format!(r#"collection: "{list}", members: "{record}""#)),
        8 => (
            "reorderMembers",
            format!(r#"collection: "{list}", members: ["{record}", "{second}"]"#),
        ),
        9 => ("publish", format!(r#"id: "{}""#, if publish { record } else { list })),
        10 => ("tombstone", format!(r#"id: "{record}", reason: "Lost""#)),
        11 => (
            "updateProject",
            format!(
                r#"id: "0A01", patch: {{ name: "P{number}", umbrellaProject: {} }}"#,
                if publish { r#""u""# } else { "null" }
            ),
        ),
        12 => (
            "moveMember",
            format!(r#"collection: "{list}", member: "{record}", index: {}"#, number / 2),
        ),
        13 => (
            "replaceMember",
            format!(r#"collection: "{list}", index: 0, member: {{ id: "{record}" }}"#),
        ),
        _ => ("updatePerson", format!(r#"id: "ida", patch: {{ jobTitles: "J{number}" }}"#)),
    }
}

/// The id of what a mutation gives, unless it is refused.
async fn attempt(app: &TestApp, mutation: &str) -> Option<String> {
    let response = app.admin().send(&format!("mutation {{ it: {mutation} }}"), json!({})).await;
    assert_ne!(response["errors"][0]["extensions"]["code"], "INTERNAL", "{mutation}");
    response
        .get("errors")
        .is_none()
        .then(|| response["data"]["it"]["id"].as_str().unwrap_or_default().to_owned())
}

/// All that is published or a draft, without the identifiers that are minted at random.
async fn state(app: &TestApp) -> Value {
    let lists = ["ACTIVE", "DRAFT"].map(|lifecycle| format!(
        "r{lifecycle}: records(orderBy: {{ field: ID }}, filter: {{ lifecycle: {lifecycle} }}) {{ nodes {{ id size typeOfData dataset {{ id }} attributions {{ name roles }} }} }}
         c{lifecycle}: collections(orderBy: {{ field: ID }}, filter: {{ lifecycle: {lifecycle} }}) {{ nodes {{ id typeOfData memberships {{ nodes {{ memberId }} }} }} }}"
    ));
    let rest = "projects { nodes { name umbrellaProject { id } licenses { uri recordCount } } } persons { nodes { id jobTitles } }";
    app.admin().data(&format!("{{ {} {rest} }}", lists.join(" ")), json!({})).await
}

fn exports(app: &TestApp) -> Value {
    json!(["0A01", "0B02"].map(|id| app.export("dasch", id)))
}

/// With threads, since a refused mutation must be rolled back while the test waits for an import.
#[tokio::test(flavor = "multi_thread")]
async fn any_batches_undone_in_reverse_give_the_first_export() {
    let mut undone = 0;
    for seed in 0..SEEDS {
        let (app, mut random) = (start().await, Rng::with_seed(seed));
        let admin = app.admin();
        let (first, earlier) =
            (json!([exports(&app), state(&app).await]), admin.ids(&["batches"]).await.len());
        for _ in 0..STEPS {
            match random.u8(..14) {
                0 => {
                    let mut ids =
                        Vec::from_iter(["a", "b", "d", "g"].into_iter().filter(|_| random.bool()));
                    random.shuffle(&mut ids);
                    app.import(&[archive(&ids)], &["--prune"]);
                }
                1 => {
                    _ = attempt(&app, r#"mergeAgents(keep: "ida", duplicate: "twin") { id }"#).await
                }
                _ => {
                    let (name, arguments) = random_edit(&mut random);
                    attempt(&app, &format!("{name}({arguments}) {{ id }}")).await;
                }
            }
        }
        let batches = admin.ids(&["batches(first: 1000)"]).await.split_off(earlier);
        undone += batches.len();
        for batch in batches.iter().rev() {
            undo(&admin, batch).await;
        }
        assert_same_json(
            &json!([exports(&app), state(&app).await]),
            &first,
            &format!("seed {seed}"),
        );
        app.check();
    }
    assert!(undone > SEEDS as usize * STEPS / 4, "only {undone} writes succeeded");
}

#[tokio::test(flavor = "multi_thread")]
async fn accepting_a_proposal_equals_making_its_edits() {
    for seed in 0..SEEDS {
        let (direct, reviewed, mut random) = (start().await, start().await, Rng::with_seed(seed));
        let mut accepted = 0;
        for _ in 0..STEPS / 4 {
            let mut edits = Vec::new();
            for _ in 0..4 {
                let (name, arguments) = random_edit(&mut random);
                if attempt(&direct, &format!("{name}({arguments}) {{ id }}")).await.is_some() {
                    edits.push(format!("{{ {name}: {{ {arguments} }} }}"));
                }
            }
            let propose = format!(r#"propose(title: "T", edits: [{}]) {{ id }}"#, edits.join(" "));
            if let Some(id) = attempt(&reviewed, &propose).await {
                reviewed.admin().mutate(&accept(&id, "")).await;
                accepted += 1;
            }
            assert_same_json(
                &state(&reviewed).await,
                &state(&direct).await,
                &format!("seed {seed}, {propose}"),
            );
        }
        assert!(accepted > STEPS / 10, "seed {seed} had {accepted} proposals");
        reviewed.check();
    }
}
