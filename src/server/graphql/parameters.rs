//! Reads the parameters of a request from its URL or its body.
//!
//! async-graphql-axum's `GraphQLRequest` reads a body of any size and almost any media type.

use async_graphql::{Request, Variables};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Map, Value, value::RawValue};

use crate::{
    catalog::{Error, Result},
    server::state::App,
};

pub struct Parameters {
    /// Its query is empty where only the hash was sent.
    pub request: Request,
    /// The hash of a persisted query.
    pub persisted: Option<String>,
}

#[allow(clippy::large_enum_variant, reason = "it is taken apart at once")]
pub enum Requests {
    One(Parameters),
    Batch(Vec<Parameters>),
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Given {
    query: Option<String>,
    operation_name: Option<String>,
    variables: Option<Variables>,
    extensions: Option<Map<String, Value>>,
}

fn parse<'a, T: Deserialize<'a>>(json: &'a [u8], what: &str, shape: &str) -> Result<T> {
    serde_json::from_slice(json)
        .map_err(|error| Error::BadInput(format!("{what} is not {shape}: {error}")))
}

/// serde would also take a list, for the fields in their order.
pub fn parse_object<'a, T: Deserialize<'a>>(json: &'a [u8], what: &str, shape: &str) -> Result<T> {
    if json.trim_ascii_start().starts_with(b"[") {
        return Err(Error::BadInput(format!("{what} is not {shape}")));
    }
    parse(json, what, shape)
}

impl Requests {
    pub fn from_body(body: &[u8], max_batch: usize) -> Result<Self> {
        if !body.trim_ascii_start().starts_with(b"[") {
            return Parameters::from_json(body, "the body").map(Self::One);
        }
        let batch: Vec<&RawValue> = parse(body, "the body", "JSON")?;
        if batch.len() > max_batch {
            return Err(Error::LimitExceeded(format!(
                "the batch has {} operations, and the most is {max_batch}: split it, or raise --max-batch",
                batch.len()
            )));
        }
        if batch.is_empty() {
            return Err(Error::BadInput("the batch is empty: give an operation".to_owned()));
        }
        let one = |(index, json): (usize, &RawValue)| {
            Parameters::from_json(json.get().as_bytes(), &format!("item {index} of the batch"))
        };
        batch.into_iter().enumerate().map(one).collect::<Result<_>>().map(Self::Batch)
    }
}

impl Parameters {
    pub fn from_json(json: &[u8], what: &str) -> Result<Self> {
        Self::from_given(parse_object(json, what, "a JSON object with a `query`")?)
    }

    pub fn from_url(app: &App, query: &str) -> Result<Self> {
        fn object<T: DeserializeOwned>(app: &App, name: &str, json: &str) -> Result<T> {
            app.check_json_shape(json.as_bytes())?;
            parse(json.as_bytes(), &format!("`{name}`"), "a JSON object")
        }
        let mut given = Given::default();
        for (name, value) in
            form_urlencoded::parse(query.as_bytes()).filter(|(_, value)| !value.is_empty())
        {
            match &*name {
                "query" => given.query = Some(value.into_owned()),
                "operationName" => given.operation_name = Some(value.into_owned()),
                "variables" => given.variables = object(app, &name, &value)?,
                "extensions" => given.extensions = object(app, &name, &value)?,
                _ => {}
            }
        }
        Self::from_given(given)
    }

    fn from_given(given: Given) -> Result<Self> {
        let extensions = Value::from(given.extensions.unwrap_or_default());
        let persisted = match &extensions["persistedQuery"] {
            Value::Null => None,
            persisted => match persisted["sha256Hash"].as_str() {
                Some(hash) if persisted["version"] == 1 => Some(hash.to_ascii_lowercase()),
                _ => {
                    let problem = "`persistedQuery` needs `version: 1` and a `sha256Hash`";
                    return Err(Error::BadInput(problem.to_owned()));
                }
            },
        };
        if given.query.is_none() && persisted.is_none() {
            let problem =
                "the request has no `query`: give one, or try the playground at /graphiql";
            return Err(Error::BadInput(problem.to_owned()));
        }
        let mut request = Request::new(given.query.unwrap_or_default())
            .variables(given.variables.unwrap_or_default());
        request.operation_name = given.operation_name.filter(|name| !name.is_empty());
        Ok(Self { request, persisted })
    }
}
