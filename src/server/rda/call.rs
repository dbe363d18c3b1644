//! One request to `/v1`: who asks, and with which parameters.

use std::{str::FromStr, sync::Arc};

use axum::http::request::Parts;
use fonds_entity::text::{clean, prefix};
use serde_json::Value;

use super::{paging, routes::PathValues};
use crate::{
    catalog::{self, Caller, Catalog, Entity, Error, Reader, Result, VersionWindow, View, Viewer},
    formats::{Remarks, Site},
    profiles::Violation,
    server::state::App,
};

pub struct Call<'a> {
    pub app: &'a App,
    pub catalog: &'a Catalog,
    pub caller: Caller,
    pub site: Site,
    pub query: Vec<(String, String)>,
    pub body: Vec<u8>,
    path: PathValues,
    reader: Reader,
    viewer: Arc<Viewer>,
}

impl<'a> Call<'a> {
    pub async fn new(
        app: &'a App,
        caller: Caller,
        head: &Parts,
        path: PathValues,
        body: Vec<u8>,
    ) -> Result<Self> {
        let (reader, query) = (
            Reader::new(&app.catalog, caller.clone()),
            paging::parameters(head.uri.query().unwrap_or_default())?,
        );
        let (viewer, site) = (reader.viewer().await?, app.site(&head.headers));
        Ok(Self { app, catalog: &app.catalog, caller, site, query, body, path, reader, viewer })
    }

    pub fn view(&self) -> View<'_> {
        self.reader.view(&self.viewer)
    }

    pub fn path(&self, name: &str) -> &str {
        self.path.get(name).map_or("", String::as_str)
    }

    /// The values of a query parameter that are not blank.
    pub fn all(&self, name: &str) -> Vec<String> {
        self.query
            .iter()
            .filter(|(key, _)| key == name)
            .filter_map(|(_, value)| clean(value))
            .collect()
    }

    pub fn numbers<T: FromStr>(&self, name: &str) -> Result<Vec<T>> {
        self.all(name).iter().map(|text| number(name, text)).collect()
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        Ok(self.numbers(name)?.pop())
    }

    /// The collection of the path, at the `version` that is asked for.
    pub async fn collection(&self) -> Result<Arc<Entity>> {
        let collection = self.view().collection(self.path("id")).await?;
        let Some(version) = self.number("version")? else { return Ok(collection) };
        let mut pages =
            catalog::read_versions(self.view(), VersionWindow::only(version), &[collection.key], 1)
                .await?;
        let found = pages.remove(&collection.key).and_then(|mut page| page.versions.pop());
        found.map(|found| found.entity.clone()).ok_or_else(|| collection.no_such_version(version))
    }

    /// The collection of the path, for a write. The token is checked first, so that a caller
    /// without one learns nothing.
    pub async fn target(&self) -> Result<Arc<Entity>> {
        self.caller.check_may_write()?;
        self.view().collection(self.path("id")).await
    }

    pub fn json(&self) -> Result<Value> {
        serde_json::from_slice(&self.body)
            .map_err(|error| Error::BadInput(format!("the body is not JSON: {error}")))
    }

    pub fn object(&self) -> Result<Value> {
        Some(self.json()?)
            .filter(Value::is_object)
            .ok_or_else(|| Error::BadInput("the body must be a JSON object".to_owned()))
    }

    /// Each object of the body with its JSON pointer. One alone counts as a list.
    pub fn objects(&self) -> Result<Vec<(String, Value)>> {
        let all: Vec<_> = match self.json()? {
            Value::Array(all) => all
                .into_iter()
                .enumerate()
                .map(|(index, json)| (format!("/{index}"), json))
                .collect(),
            one => vec![(String::new(), one)],
        };
        match all.iter().find(|(_, json)| !json.is_object()) {
            Some((pointer, json)) => {
                Err(invalid(pointer, Violation::new(String::new(), Some(json), "an object")))
            }
            None => Ok(all),
        }
    }
}

pub fn number<T: FromStr>(name: &str, text: &str) -> Result<T> {
    text.parse().map_err(|_| {
        Error::BadInput(format!(
            "`{name}` is `{}`: give a whole number in its range",
            prefix(text, 60)
        ))
    })
}

/// `pointer` is that of the object in the body.
pub fn invalid(pointer: &str, violation: Violation) -> Error {
    let pointer = format!("{pointer}{}", violation.pointer);
    let place = if pointer.is_empty() { "the body" } else { "in the body, " };
    Error::BadInput(format!("{place}{}", Violation { pointer, ..violation }))
}

/// What an import would only warn about, as unreadable, makes a request fail.
pub fn all_readable(pointer: &str, remarks: Remarks) -> Result<()> {
    match remarks.unreadable.into_iter().next() {
        Some((inner, found, expected)) => {
            Err(invalid(pointer, Violation::new(inner, Some(&found), expected)))
        }
        None => Ok(()),
    }
}
