//! What the desk's script asks for as one types: entities, licences, and the meaning of a date.

use axum::{
    Json as JsonBody,
    http::header,
    response::{IntoResponse, Response},
};
use fonds_entity::{
    text::fold,
    values::{Dating, License},
};
use serde_json::{Value, json};

use crate::{
    catalog::Result,
    server::{
        desk::{
            base::{Desk, Json, widgets::name_of},
            form::{date_in_words, dating_in_words, reference},
        },
        web::words::license_name,
    },
};

const COUNT: usize = 8;

/// Offered beside those that the catalog has.
const CREATIVE_COMMONS: [&str; 7] = [
    "licenses/by/4.0",
    "licenses/by-sa/4.0",
    "licenses/by-nc/4.0",
    "licenses/by-nd/4.0",
    "licenses/by-nc-sa/4.0",
    "licenses/by-nc-nd/4.0",
    "publicdomain/zero/1.0",
];

/// A date gives HTML. Anything else gives options, each with the value for the control, and words for the list.
pub async fn show(desk: &Desk) -> Result<Response> {
    let text = desk.given("text");
    let answer = match desk.given("of") {
        "date" => json!(date_in_words(desk, text).0),
        "dating" => json!(dating_in_words(desk, &Dating::read(text)).0),
        "license" => licenses(desk, text).await?,
        _ => entities(desk, text).await?,
    };
    Ok(([(header::CACHE_CONTROL, "no-store")], JsonBody(answer)).into_response())
}

async fn entities(desk: &Desk, text: &str) -> Result<Value> {
    let kinds = desk.parameters("kind").filter_map(|kind| Value::from(kind).kind());
    let kinds =
        Vec::from_iter(kinds.map(|kind| async_graphql::InputType::to_value(&kind).to_string()));
    let query = "query ($text: String!, $kinds: [Kind!], $count: Int) { suggest(text: $text, kind: $kinds, first: $count) { ...Entry summary } }";
    let answer = desk.ask(query, json!({ "text": text, "kinds": kinds, "count": COUNT })).await?;
    let option = |entry: &Value| {
        let (name, id) = (name_of(entry), entry["entityId"].text());
        let summary = entry["summary"]
            .as_str()
            .filter(|_| entry["__typename"].kind().is_some_and(fonds_entity::Kind::is_agent));
        json!({ "value": reference(name, id), "name": name, "detail": format!("{} · {}", desk.kind_of(&entry["__typename"]), summary.unwrap_or(id)) })
    };
    Ok(answer["suggest"].items().iter().map(option).collect())
}

async fn licenses(desk: &Desk, text: &str) -> Result<Value> {
    let answer = desk.ask("{ search(text: \"\", first: 0) { facets(fields: [LICENSE], first: 100) { values { value } } } }", json!({})).await?;
    let used = answer["search"]["facets"][0]["values"]
        .items()
        .iter()
        .map(|one| one["value"].text().to_owned());
    let (mut options, words) = (Vec::<Value>::new(), fold(text));
    for given in CREATIVE_COMMONS
        .iter()
        .map(|path| format!("https://creativecommons.org/{path}/"))
        .chain(used)
    {
        let license = License::named(given);
        let name = license_name(&license);
        let parts =
            json!({ "label": name.as_ref().filter(|_| name != license.uri), "uri": license.uri });
        let searched = fold(&format!("{} {}", parts["label"].text(), parts["uri"].text()));
        let option = json!({ "value": parts[desk.given("part")].text(), "name": name, "detail": parts["uri"], "beside": { desk.given("other"): parts[desk.given("other")].text() } });
        if words.split_whitespace().all(|word| searched.contains(word))
            && !options.contains(&option)
        {
            options.push(option);
        }
    }
    Ok(options.into_iter().take(COUNT).collect())
}
