//! DataCite's REST API.

use std::time::Duration;

use base64::{Engine, prelude::BASE64_STANDARD};
use fonds_entity::{tables::doi::State, text::prefix};
use serde_json::{Value, json};
use ureq::Agent;

use crate::{
    catalog::{Result, resources::on_own_thread, settings::DataCiteAccount},
    http_client,
};

const MAX_ANSWER_BYTES: u64 = 4 << 20;
const MAX_OBJECTION_BYTES: usize = 2000;

pub enum Answer {
    /// With the state that DataCite says it has now.
    Done(Option<State>),
    /// It has not been carried out, for a reason that concerns this DOI alone.
    Refused(String),
    /// It is no draft, and so cannot be deleted.
    Undeletable,
    /// It may succeed later, or even have succeeded. With how long DataCite asks to wait.
    Unavailable(String, Option<Duration>),
}

pub struct Client {
    agent: Agent,
    account: DataCiteAccount,
}

impl Client {
    pub async fn new(account: DataCiteAccount) -> Result<Self> {
        on_own_thread(move || {
            let config = http_client::builder()
                .http_status_as_error(false)
                .max_redirects(0)
                .timeout_global(Some(account.timeout));
            Ok(Self { agent: config.build().into(), account })
        })
        .await
    }

    /// Without attributes, it deletes the DOI, which DataCite allows only for a draft.
    pub async fn send(&self, doi: &str, attributes: Option<Value>) -> Result<Answer> {
        let DataCiteAccount { api, repository, password, .. } = &self.account;
        let (agent, url) = (self.agent.clone(), api.url(&format!("/dois/{doi}")));
        let credentials =
            format!("Basic {}", BASE64_STANDARD.encode(format!("{repository}:{password}")));
        on_own_thread(move || {
            let sent = match &attributes {
                Some(attributes) => {
                    let body = json!({ "data": { "type": "dois", "attributes": attributes } });
                    agent
                        .put(url)
                        .header("authorization", credentials)
                        .content_type("application/json")
                        .send(body.to_string())
                }
                None => agent.delete(url).header("authorization", credentials).call(),
            };
            let mut response = match sent {
                Ok(response) => response,
                Err(error) => {
                    return Ok(Answer::Unavailable(
                        format!("DataCite cannot be reached: {}", http_client::explain(&error)),
                        None,
                    ));
                }
            };
            let body = response
                .body_mut()
                .with_config()
                .limit(MAX_ANSWER_BYTES)
                .read_json()
                .unwrap_or_default();
            let said =
                format!("DataCite has answered {}{}", response.status(), objections_in(&body));
            Ok(match response.status().as_u16() {
                200..300 => Answer::Done(state_in(&body)),
                404 if attributes.is_none() => Answer::Done(None),
                405 if attributes.is_none() => Answer::Undeletable,
                400 | 403..=405 | 409 | 413 | 422 => Answer::Refused(said),
                _ => Answer::Unavailable(said, http_client::retry_after(response.headers())),
            })
        })
        .await
    }
}

fn state_in(body: &Value) -> Option<State> {
    match body["data"]["attributes"]["state"].as_str()? {
        "draft" => Some(State::Draft),
        "registered" => Some(State::Registered),
        "findable" => Some(State::Findable),
        _ => None,
    }
}

fn objections_in(body: &Value) -> String {
    let one = |error: &Value| {
        let source =
            error["source"].as_str().map(|source| format!("{source}: ")).unwrap_or_default();
        format!(". {source}{}", error["title"].as_str().unwrap_or_default())
    };
    let all = String::from_iter(body["errors"].as_array().into_iter().flatten().map(one));
    prefix(&all, MAX_OBJECTION_BYTES).replace(char::is_control, " ")
}
