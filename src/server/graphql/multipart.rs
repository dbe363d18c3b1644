//! GraphQL's multipart convention: the part `operations` has the request, and `map` says which of its variables
//! each file is.

use std::collections::BTreeMap;

use serde_json::Value;

use super::parameters::parse_object;
use crate::{
    catalog::{Error, Result, Upload},
    server::state::{App, form::Form},
};

/// The body that the request would have as JSON, with the index of each file in its place, and those files.
pub async fn operations(app: &App, form: Form) -> Result<(Vec<u8>, Vec<Upload>)> {
    let part = async |wanted: &str| {
        let Some((_, json)) = form.texts.iter().find(|(name, _)| name == wanted) else {
            return Err(Error::BadInput(format!(
                "a multipart request needs the part `{wanted}`, as text"
            )));
        };
        app.admit_json(json.as_bytes()).await.map(|()| json.as_bytes())
    };
    let mut operations: Value = serde_json::from_slice(part("operations").await?)
        .map_err(|error| Error::BadInput(format!("`operations` is not JSON: {error}")))?;
    let map: BTreeMap<String, Vec<String>> = parse_object(
        part("map").await?,
        "`map`",
        "a JSON object with a list of paths for each file",
    )?;
    for (name, paths) in map {
        let Some(index) = form.files.iter().position(|(own, _)| *own == name) else {
            return Err(Error::BadInput(format!(
                "`map` names the part `{name:.80}`, but there is no such file"
            )));
        };
        for path in paths {
            let place = operations.pointer_mut(&format!("/{}", path.replace('.', "/")));
            *place.filter(|place| place.is_null()).ok_or_else(|| {
                Error::BadInput(format!(
                    "`map` has the path `{path:.80}`, but `operations` has no `null` there"
                ))
            })? = index.to_string().into();
        }
    }
    Ok((serde_json::to_vec(&operations)?, form.files.into_iter().map(|(_, file)| file).collect()))
}
