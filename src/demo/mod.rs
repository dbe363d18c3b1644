//! An invented archive that uses every kind, with a data catalog and a registry of facilities, for
//! trying fonds out.

use std::{fs, path::Path};

use crate::{
    catalog::{self, Caller, Catalog, Error, ImportOptions, Result, Role, Token},
    formats::Input,
    graphql::{Api, Limits},
};

const FILES: [(&str, &str); 5] = [
    ("letters.json", include_str!("letters.json")),
    ("glaciers.json", include_str!("glaciers.json")),
    ("voices.json", include_str!("voices.json")),
    ("observatory.json", include_str!("observatory.json")),
    ("registry.json", include_str!("registry.json")),
];

/// Fills an empty catalog by way of a scratch folder, and returns an admin token.
pub async fn fill(catalog: &Catalog, folder: &Path) -> Result<String> {
    let mut inputs = Vec::new();
    for (name, text) in FILES {
        let path = folder.join(name);
        fs::write(&path, text)?;
        inputs.push(Input::file(path, Input::DEFAULT_MAX_ENTITY_BYTES));
    }
    let admin = Caller::command_line();
    let imported = catalog::import(catalog, &admin, inputs, &ImportOptions::default()).await?;
    if let Some(finding) = imported.report.groups().first() {
        return Err(Error::internal(format_args!("the demo's data is faulty: {finding}")));
    }
    let api = Api::new(catalog.clone(), Limits::default());
    if let Some(error) = api.run(include_str!("edits.graphql").into()).await.errors.first() {
        return Err(Error::internal(format_args!("the demo's edits are faulty: {error}")));
    }
    catalog::create_token(
        catalog,
        &admin,
        Token {
            name: "demo".to_owned(),
            role: Role::Admin,
            projects: Vec::new(),
            datasets: Vec::new(),
            access_roles: Vec::new(),
            expires_at: None,
        },
    )
    .await
}
