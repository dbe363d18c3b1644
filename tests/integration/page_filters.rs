//! The search page's filters and counts, and the pages of long lists.

use serde_json::json;

use crate::{
    app::{TestApp, assert_mentions},
    builders::{dasch_file, person, record, with},
    corpus::{corpus, imported},
    oai::between,
    page_contents::page,
};

fn number(text: &str) -> usize {
    text.replace(',', "").parse().unwrap()
}

fn total(page: &str) -> usize {
    number(between(page, "<h2>", " result")[0])
}

fn href(html: &str) -> String {
    between(html, "href=\"", "\"")[0].replace("&amp;", "&")
}

/// The path and the count of each value that a facet offers.
fn offers(page: &str) -> Vec<(String, usize)> {
    let items = between(between(page, "<aside", "</aside>")[0], "<li>", "</li>").into_iter();
    let count = |item| number(between(item, "class=\"count\">", "<")[0]);
    items.map(|item| (format!("/search{}", href(item)), count(item))).collect()
}

/// Follows every link of the facets, and from the first of each facet those for a second value of it.
/// Gives how many links of either sort there were.
async fn follow_facets(app: &TestApp, start: &str) -> (usize, usize) {
    let last_name = |path: &str| path.rsplit(['?', '&', '=']).nth(1).unwrap().to_owned();
    let (firsts, mut seconds, mut facet) = (offers(&page(app, start).await), 0, String::new());
    for (path, count) in &firsts {
        let narrowed = page(app, path).await;
        assert_eq!(total(&narrowed), *count, "{path}");
        if std::mem::replace(&mut facet, last_name(path)) == facet {
            continue;
        }
        for (path, count) in offers(&narrowed).iter().filter(|(path, _)| last_name(path) == facet) {
            assert_eq!(total(&page(app, path).await), *count, "{path}");
            seconds += 1;
        }
    }
    (firsts.len(), seconds)
}

#[tokio::test]
async fn every_count_is_the_length_of_the_list_behind_its_link() {
    let (firsts, seconds) = follow_facets(&TestApp::demo().await, "/search").await;
    assert!(firsts > 30 && seconds > 5, "{firsts} and {seconds}");
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn every_count_of_real_files_is_the_length_of_the_list_behind_its_link() {
    let app = imported("dasch-v2").await;
    let table = corpus("data/spreadsheets/collectionbuilder.csv");
    app.fonds(&["import", table.to_str().unwrap()]).ok();
    let (firsts, seconds) = follow_facets(&app, "/search").await;
    assert!(firsts > 50 && seconds > 10, "{firsts} and {seconds}");
}

#[tokio::test]
async fn filters_add_up_and_show_above_the_results_with_links_that_remove_them() {
    let tagged = |id, keywords: &[&str]| {
        let keywords = Vec::from_iter(keywords.iter().map(|word| json!({ "en": word })));
        with(record(id), json!({ "keywords": keywords }))
    };
    let records = vec![
        tagged("both", &["Ice", "Snow"]),
        tagged("ice", &["Ice"]),
        tagged("snow", &["Snow"]),
        tagged("more-snow", &["Snow"]),
    ];
    let app = TestApp::with(&[dasch_file("0A01", records)]).await;
    let active = |page: &str| {
        let above = page.split("<h2>").next().unwrap();
        let items = between(between(above, "Active filters", "</ul>")[0], "<li>", "</li>");
        let words = |item| between(item, "<bdi>", "</bdi>").concat();
        Vec::from_iter(items.into_iter().map(|item| (words(item), href(item))))
    };

    let both = page(&app, "/search?q=record&keyword=ice&keyword=Snow&keyword=Snow").await;
    assert_eq!(total(&both), 1);
    let mut removed = Vec::new();
    for (words, link) in active(&both) {
        removed.push((words, total(&page(&app, &format!("/search{link}")).await)));
    }
    assert_eq!(removed, [("Ice".to_owned(), 3), ("Snow".to_owned(), 2), (String::new(), 4)]);

    let none = page(&app, "/search?q=nothing&kind=record&project=0A01&access=open").await;
    let words = Vec::from_iter(active(&none).into_iter().map(|(words, _)| words));
    assert_eq!(words, ["Record", "Project 0A01", "Open", ""]);

    let many = |count| String::from_iter((0..count).map(|index| format!("&keyword={index}")));
    assert_eq!(total(&page(&app, &format!("/search?{}", many(20))).await), 0);
    let (status, refusal) = app.anonymous().fetch(&format!("/search?{}", many(21))).await;
    assert_eq!(status, 400);
    assert_mentions(&refusal, &["20 filters at most"]);
}

#[tokio::test]
async fn years_are_a_histogram_whose_bars_narrow_the_range() {
    let dated = |(id, text): (&str, &str)| with(record(id), json!({ "dating": text }));
    let datings =
        [("a", "1914-1918"), ("b", "1917"), ("c", "before 1905"), ("d", "1952"), ("e", "n.d.")];
    let app = TestApp::with(&[dasch_file("0A01", datings.map(dated).into())]).await;
    let bars = |page: &str| {
        let items = between(between(page, "class=\"histogram\">", "</ul>")[0], "<li>", "</li>");
        let bar = |item| {
            format!("{}{}", between(item, "\">", "</a>")[0], between(item, "count\"", "<")[0])
        };
        Vec::from_iter(items.into_iter().map(bar)).join(" ")
    };
    for (range, count, expected) in [
        ("", 5, "1905–1909>1 1910–1914>1 1915–1919>2 1950–1954>1"),
        ("&from=1916&until=1919", 2, "1916>1 1917>2 1918>1"),
        ("&from=&until=-43", 1, "44 BC>1"),
    ] {
        let path = format!("/search?kind=record{range}");
        let shown = page(&app, &path).await;
        assert_eq!((total(&shown), bars(&shown).as_str()), (count, expected), "{range}");
        follow_facets(&app, &path).await;
    }
    assert_mentions(&page(&app, "/search?from=1916").await, &["<bdi>1916–…</bdi>"]);
    let (status, refusal) = app.anonymous().fetch("/search?until=soon").await;
    assert_eq!(status, 400);
    assert_mentions(&refusal, &["until must be a year"]);
}

#[tokio::test]
async fn the_longest_search_with_the_most_filters_has_its_facets() {
    let words = Vec::from_iter((0..64).map(|number| format!("w{number}")));
    let named = with(person("ida"), json!({ "familyNames": [words.join(" ")] }));
    let app = TestApp::with(&[with(
        dasch_file("0A01", vec![record("r")]),
        json!({ "persons": [named] }),
    )])
    .await;
    let mut filters = String::new();
    for number in 0..20 {
        let input = format!(r#"{{ id: "c{number}", name: "C", members: {{ id: "r" }} }}"#);
        app.admin().run(&[&format!("createCollection(input: {input}, publish: true)")]).await;
        filters += &format!("&collection=c{number}");
    }
    for query in [format!("q={}&kind=record", words.join("+")), format!("q=w1+w2+w3{filters}")] {
        let shown = page(&app, &format!("/search?{query}")).await;
        assert_eq!(total(&shown), 1);
        assert_mentions(&shown, &["Type of data"]);
    }
    let (status, _) =
        app.anonymous().fetch(&format!("/search?q={}{filters}", words.join("+"))).await;
    assert!(status < 500, "{status}");
}

#[tokio::test]
async fn an_outlier_does_not_squeeze_the_histogram() {
    let dated = |text: String| with(record(&text.replace(' ', "")), json!({ "dating": text }));
    let texts = (1900..1960).map(|year| year.to_string()).chain(["44 BC".to_owned()]);
    let app = TestApp::with(&[dasch_file("0A01", texts.map(dated).collect())]).await;
    let bars = offers(&page(&app, "/search?kind=record").await);
    let bars = Vec::from_iter(
        bars.iter().filter_map(|(path, count)| Some((path.split_once("from=")?.1, *count))),
    );
    assert_eq!(
        (bars.len(), bars[0], bars[11]),
        (12, ("-43&until=1904", 6), ("1955&until=1959", 5))
    );
}

#[tokio::test]
async fn a_frozen_collection_is_marked_in_its_facet_and_as_a_filter() {
    let app = TestApp::demo().await;
    app.admin().run(&[r#"freezeCollection(id: "letters-from-home", newId: "fixed")"#]).await;
    let all = page(&app, "/search?dataset=correspondence").await;
    assert_mentions(between(&all, "collection=fixed", "</a>")[0], &["badge"]);
    assert!(!between(&all, "collection=letters-from-home", "</a>")[0].contains("badge"));
    let narrowed = page(&app, "/search?collection=fixed").await;
    assert_mentions(between(&narrowed, "Active filters", "</ul>")[0], &["badge"]);
}

#[tokio::test]
async fn a_facet_shows_more_values_on_request() {
    let keywords = Vec::from_iter((0..120).map(|index| json!({ "en": format!("k{index}") })));
    let app = TestApp::with(&[dasch_file(
        "0A01",
        vec![with(record("r"), json!({ "keywords": keywords }))],
    )])
    .await;
    let (mut path, mut lengths) = (Some("?kind=record".to_owned()), Vec::new());
    while let Some(query) = path {
        let shown = page(&app, &format!("/search{}", query.split('#').next().unwrap())).await;
        lengths.push(offers(&shown).iter().filter(|(path, _)| path.contains("keyword=k")).count());
        path = between(&shown, "class=\"more\"", ">").first().map(|link| href(link));
    }
    assert_eq!(lengths, [8, 100, 120]);
}

#[tokio::test]
async fn a_project_a_dataset_and_a_collection_can_be_searched_within() {
    let app = TestApp::demo().await;
    let collection = app.anonymous().ids(&["collections"]).await.remove(0);
    let everywhere = total(&page(&app, "/search?q=").await);
    for (kind, id) in
        [("project", "letters"), ("dataset", "glass-plates"), ("collection", &collection)]
    {
        let form =
            between(&page(&app, &format!("/e/{id}")).await, "role=\"search\"", "</form>").concat();
        assert_mentions(
            &form,
            &[&format!("Search in this {kind}"), &format!(r#"name="{kind}" value="{id}""#)],
        );
        let within = total(&page(&app, &format!("/search?q=&{kind}={id}")).await);
        assert!((1..everywhere).contains(&within), "{kind}: {within}");
    }
}

#[tokio::test]
async fn a_long_list_says_where_one_is() {
    let records = Vec::from_iter((0..65).map(|index| record(&format!("r{index}"))));
    let app = TestApp::with(&[dasch_file("0A01", records)]).await;
    let position =
        |page: &str| between(page, "position\">", "<").first().map(|text| text.to_string());
    let step = |page: &str, path: &str, direction: &str| {
        let link = href(between(page, &format!("rel=\"{direction}\""), ">")[0]);
        format!("{path}{}", link.split('#').next().unwrap())
    };
    for (path, query) in [("/search", "?kind=record"), ("/e/0A01-d", "")] {
        let mut shown = page(&app, &format!("{path}{query}")).await;
        let mut positions = Vec::from_iter(position(&shown));
        for direction in ["next", "next", "next", "prev", "prev", "prev"] {
            shown = page(&app, &step(&shown, path, direction)).await;
            positions.extend(position(&shown));
        }
        let expected = ["1–20", "21–40", "41–60", "61–65", "41–60", "21–40", "1–20"];
        assert_eq!(positions, expected.map(|range| format!("{range} of 65")), "{path}");

        // A link without its number, or with an impossible one, shows the same entries and no position.
        let second = step(&shown, path, "next");
        for wrong in ["start=", "start=9223372036854775807"] {
            let shown = page(&app, &second.replace("start=21", wrong)).await;
            assert!(position(&shown).is_none() && shown.contains("href=\"/e/r20\""), "{wrong}");
        }
    }
    assert_eq!(position(&page(&app, "/e/0A01").await), None);
}
