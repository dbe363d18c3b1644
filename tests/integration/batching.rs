//! The number of statements depends on a query's shape, and not on the number of rows.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, items},
    builders::{collection, dasch_file, dataset, person, record, with},
};

/// Each record credits a person of its own, so that nothing is saved by luck.
pub async fn archive(projects: usize, datasets: usize, records: usize) -> TestApp {
    let file = |project| {
        let code = format!("{project:04X}");
        let dataset_ids: Vec<_> = (0..datasets).map(|index| format!("{code}-{index}")).collect();
        let places: Vec<_> = dataset_ids
            .iter()
            .flat_map(|dataset| {
                (0..records).map(move |index| (dataset, format!("{dataset}-{index}")))
            })
            .collect();
        let credit = |id| json!({ "agent": format!("{id}-author"), "roles": ["Author"] });
        let all = places.iter().map(|(dataset, id)| {
            with(record(id), json!({ "dataset": dataset, "attribution": credit(id) }))
        });
        let mut file = dasch_file(&code, all.collect());
        file["project"]["datasets"] = json!(dataset_ids);
        file["datasets"] = dataset_ids.iter().map(|id| dataset(id)).collect();
        file["persons"] = places.iter().map(|(_, id)| person(&format!("{id}-author"))).collect();
        file["collections"] = json!([collection(
            &format!("{code}-all"),
            json!({ "records": places.iter().map(|(_, id)| id).collect::<Vec<_>>() })
        )]);
        file
    };
    TestApp::with(&(0..projects).map(file).collect::<Vec<_>>()).await
}

/// The statements that a query takes, and the records in its answer.
pub async fn cost(app: &TestApp, query: &str) -> (u64, usize) {
    let before = app.service.statement_count();
    let projects = app.anonymous().get(query).await;
    let nodes = |value: &Value, field: &str| items(&value[field]["nodes"]).to_vec();
    let records = items(&projects["nodes"])
        .iter()
        .flat_map(|project| nodes(project, "datasets"))
        .flat_map(|dataset| nodes(&dataset, "records"));
    let credited =
        records.filter(|record| record["attributions"][0]["agent"]["name"].is_string()).count();
    (app.service.statement_count() - before, credited)
}

#[tokio::test]
async fn a_page_of_500_records_takes_no_more_statements_than_one_of_5() {
    let (small, large) = (archive(1, 1, 5).await, archive(10, 5, 10).await);
    let plain = "{ projects(first: 10) { pageInfo { endCursor } nodes { name datasets(first: 5) { nodes { title
        records(first: 10) { nodes { label { text } attributions { agent { name } } } } } } } } }";
    let rich = "{ projects(first: 10) { totalCount nodes { umbrellaProject { id } licenses { uri } attributions { name }
        collections { nodes { ancestors { id } records(recursive: true) { totalCount } } }
        datasets { nodes { typeOfData records { totalCount nodes { ancestors { id } summary accessRights project { id } collections { nodes { id } }
          attributions { agent { name ... on Person { organizations { totalCount } projects { nodes { id } } } } } } } } } } } }";

    // One to learn which embargoes hold, one for the keys of each of the three lists, and one for
    // the rows of each of the four levels. After that, the caches have keys and rows.
    assert_eq!((cost(&small, plain).await, cost(&large, plain).await), ((8, 5), (8, 500)));
    let other = &plain.replace("title", "id");
    assert_eq!((cost(&small, other).await, cost(&large, other).await), ((0, 5), (0, 500)));
    let (few, many) = (cost(&small, rich).await, cost(&large, rich).await);
    assert_eq!((many.0, few.1, many.1), (few.0, 5, 500));
}
