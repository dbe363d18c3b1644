//! Makes random changes, and compares rules, order and set operations with a plain model in memory.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{
    app::{TestApp, column},
    builders::{dasch_file, record, with},
    rest::{mapped, open_collection, outside},
};

const COLLECTIONS: [&str; 5] = ["c0", "c1", "c2", "c3", "c4"];

#[derive(Default)]
struct Lists(BTreeMap<String, Vec<String>>);

impl Lists {
    /// Every way down, with repeats.
    fn expand(&self, id: &str, depth: usize) -> Vec<String> {
        let below =
            |member: &String| if depth > 0 { self.expand(member, depth - 1) } else { Vec::new() };
        self.0
            .get(id)
            .into_iter()
            .flatten()
            .flat_map(|member| [vec![member.clone()], below(member)].concat())
            .collect()
    }

    fn depth(&self, id: &str) -> usize {
        self.0[id]
            .iter()
            .filter(|member| self.0.contains_key(*member))
            .map(|member| 1 + self.depth(member))
            .max()
            .unwrap_or(0)
    }
}

fn distinct(ids: Vec<String>) -> Vec<String> {
    let mut seen = BTreeSet::new();
    ids.into_iter().filter(|id| seen.insert(id.clone())).collect()
}

/// Returns the call, and applies it to the model if it should succeed.
fn change_list(lists: &mut Lists, random: &mut Rng, gone: &[String]) -> (String, Value, bool) {
    let holder = random.choice(lists.0.keys()).unwrap().clone();
    let id = if random.u8(..3) == 0 {
        random.choice(lists.0.keys()).unwrap().clone()
    } else {
        format!("o{}", random.u8(..12))
    };
    let is_cycle = id == holder || lists.expand(&id, 9).contains(&holder);
    let list = lists.0.get_mut(&holder).unwrap();
    let (place, index, path) = (
        list.iter().position(|member| *member == id),
        random.usize(..=list.len()),
        format!("/collections/{holder}"),
    );
    let can_join = place.is_none() && !is_cycle && !gone.contains(&id);
    match (random.u8(..8), place) {
        (0, _) if index < list.len() => {
            let is_fine = can_join || place == Some(index);
            if is_fine {
                list[index] = id.clone();
            }
            (format!("PUT {path}/ops/replace/{index}"), outside(&id), is_fine)
        }
        (1..=2, Some(place)) => {
            list.remove(place);
            (format!("DELETE {path}/members/{id}"), json!(null), true)
        }
        (3..=6, Some(place)) if index < list.len() => {
            list.remove(place);
            list.insert(index, id.clone());
            (format!("PUT {path}/members/{id}/properties/index"), json!(index), true)
        }
        _ => {
            if can_join {
                list.insert(index, id.clone());
            }
            (
                format!("POST {path}/members"),
                json!([mapped(&id, json!({ "index": index }))]),
                can_join,
            )
        }
    }
}

#[tokio::test]
async fn order_and_set_operations_agree_with_the_model() {
    for seed in 0..2 {
        let (app, mut random, mut gone) = (TestApp::new().await, Rng::with_seed(seed), Vec::new());
        let (admin, mut lists) =
            (app.admin(), Lists(COLLECTIONS.map(|id| (id.to_owned(), Vec::new())).into()));
        admin.rest("POST /collections", json!(COLLECTIONS.map(open_collection))).await;
        for step in 0..120 {
            let (call, body, succeeds) = change_list(&mut lists, &mut random, &gone);
            let (status, answer) = admin.raw(&call, body.to_string()).await;
            assert_eq!(
                (status < 300, status < 500),
                (succeeds, true),
                "seed {seed}, step {step}: {call} {body} gave {answer}"
            );
            if step == 80 {
                admin.rest("DELETE /collections/c2", json!(null)).await;
                lists.0.remove("c2");
                lists.0.values_mut().for_each(|list| list.retain(|member| member != "c2"));
                gone.push("c2".to_owned());
            }
            if step % 4 != 0 {
                continue;
            }
            let [one, other] = [(); 2].map(|()| random.choice(lists.0.keys()).unwrap());
            let (own, limit, place) = (
                &lists.0[one],
                random.usize(1..5),
                format!("seed {seed}, step {step}, {one} and {other} in {:?}", lists.0),
            );
            let walk = async |path: &str| {
                Value::from(admin.walk(&format!("/collections/{one}/{path}limit={limit}")).await)
            };
            let members = walk("members?").await;
            assert_eq!(column(&members, "id"), *own, "{place}");
            assert!(
                members
                    .as_array()
                    .unwrap()
                    .iter()
                    .zip(0..)
                    .all(|(member, index)| member["mappings"]["index"] == index),
                "{place}"
            );

            let leaves = distinct(
                lists.expand(one, 9).into_iter().filter(|id| !lists.0.contains_key(id)).collect(),
            );
            assert_eq!(column(&walk("ops/flatten?").await, "id"), leaves, "{place}");
            assert_eq!(
                column(&walk("members?expandDepth=9&").await, "id"),
                distinct(lists.expand(one, 9)),
                "{place}"
            );
            let shallow = BTreeSet::from_iter(column(&walk("members?expandDepth=1&").await, "id"));
            assert_eq!(shallow, lists.expand(one, 1).into_iter().collect(), "{place}");
            assert_eq!(
                column(&walk(&format!("ops/union/{other}?")).await, "id"),
                distinct([&own[..], &lists.0[other]].concat()),
                "{place}"
            );
            let shared: Vec<_> =
                own.iter().filter(|id| lists.0[other].contains(id)).cloned().collect();
            assert_eq!(
                column(&walk(&format!("ops/intersection/{other}?")).await, "id"),
                shared,
                "{place}"
            );
            assert_eq!(
                column(&walk("ops/slice?start=1&end=4&").await, "id"),
                own.iter().take(4).skip(1).cloned().collect::<Vec<_>>(),
                "{place}"
            );
            let measures = admin
                .get(&format!(
                    r#"{{ collection(id: "{one}") {{ totalSize maxDepth childCount }} }}"#
                ))
                .await;
            assert_eq!(
                measures,
                json!({ "totalSize": leaves.len(), "maxDepth": lists.depth(one), "childCount": own.len() }),
                "{place}"
            );
        }
        app.check();
    }
}

/// Each is one value in two spellings.
fn value(random: &mut Rng) -> (usize, Value) {
    let (number, spellings) = (
        random.usize(..3),
        [[json!("red"), json!("RED")], [json!(2), json!("2")], [json!(true), json!("True")]],
    );
    (number, spellings[number][random.usize(..2)].clone())
}

/// For each of the keys `a` and `b`, the numbers of its values.
type Facts = [Vec<usize>; 2];

fn facts(random: &mut Rng) -> (Facts, Value) {
    let [a, b] = [(); 2]
        .map(|()| (0..random.usize(..3)).map(|_| value(random)).unzip::<_, _, Vec<_>, Vec<_>>());
    let nested: Vec<_> = b.1.iter().map(|value| json!({ "x:y": value })).collect();
    ([a.0, b.0], with(json!({ "b": nested }), json!({ "a": (!a.1.is_empty()).then_some(a.1) })))
}

type Test = Box<dyn Fn(&Facts) -> bool>;

fn rule(random: &mut Rng, depth: usize) -> (Test, Value) {
    if depth == 0 || random.u8(..3) == 0 {
        let (key, kind) = (random.usize(..2), *random.choice(&["EQUALS", "IN", "NOT"]).unwrap());
        let (numbers, values): (Vec<_>, Vec<_>) =
            (0..random.usize(1..3)).map(|_| value(random)).unzip();
        let json = json!({ "type": kind, "key": (["$.a", "$['b'][*][x:y]"][key]), if kind == "IN" { "values" } else { "value" }: values });
        return (
            Box::new(move |facts| {
                facts[key].iter().any(|fact| numbers.contains(fact)) != (kind == "NOT")
            }),
            json,
        );
    }
    let (tests, predicates): (Vec<_>, Vec<_>) =
        (0..random.usize(1..4)).map(|_| rule(random, depth - 1)).unzip();
    let kind = *random.choice(&["AND", "OR", "NOT"]).unwrap();
    let test = move |facts: &Facts| match kind {
        "AND" => tests.iter().all(|test| test(facts)),
        _ => tests.iter().any(|test| test(facts)) == (kind == "OR"),
    };
    (Box::new(test), json!({ "type": kind, "predicates": predicates }))
}

#[tokio::test]
async fn rule_membership_agrees_with_the_model() {
    let (mut random, mut records, mut file) = (Rng::with_seed(7), BTreeMap::new(), Vec::new());
    for number in 10..30 {
        let (own, extras) = facts(&mut random);
        records.insert(format!("r{number}"), own);
        file.push(with(record(&format!("r{number}")), extras));
    }
    let app = TestApp::with(&[dasch_file("0A01", file)]).await;
    let (admin, mut rules, mut sizes) =
        (app.admin(), BTreeMap::<&str, Test>::new(), BTreeSet::new());
    for step in 0..70 {
        let id = random.choice(records.keys()).unwrap().clone();
        match random.u8(..10) {
            0..3 => {
                let (collection, (test, json)) =
                    (*random.choice(&COLLECTIONS).unwrap(), rule(&mut random, 3));
                let mutation = match rules.insert(collection, test) {
                    None => {
                        format!(r#"createCollection(input: {{ id: "{collection}", rule: $rule }})"#)
                    }
                    Some(_) => {
                        format!(r#"updateCollection(id: "{collection}", patch: {{ rule: $rule }})"#)
                    }
                };
                admin
                    .get_with(
                        &format!("mutation($rule: RuleInput) {{ {mutation} {{ id }} }}"),
                        json!({ "rule": json }),
                    )
                    .await;
            }
            3 => {
                admin.run(&[&format!(r#"tombstone(id: "{id}", reason: "R")"#)]).await;
                records.remove(&id);
            }
            _ => {
                let (own, extras) = facts(&mut random);
                let edit = "mutation($id: ID!, $extras: JSON) { updateRecord(id: $id, patch: { extras: $extras }) { id } }";
                admin.get_with(edit, json!({ "id": id, "extras": extras })).await;
                records.insert(id, own);
            }
        }
        for (collection, test) in &rules {
            let expected: Vec<_> =
                records.iter().filter(|(_, facts)| test(facts)).map(|(id, _)| id.clone()).collect();
            let found = admin.get(&format!(r#"{{ collection(id: "{collection}") {{ records {{ nodes {{ id }} }} licenses {{ recordCount }} }} }}"#)).await;
            assert_eq!(
                column(&found["records"]["nodes"], "id"),
                expected,
                "step {step}, {collection}"
            );
            assert_eq!(
                found["licenses"][0]["recordCount"].as_u64().unwrap_or(0),
                expected.len() as u64
            );
            sizes.insert(expected.len());
        }
    }
    assert!(sizes.len() > 5, "{sizes:?}");
    app.check();
}
