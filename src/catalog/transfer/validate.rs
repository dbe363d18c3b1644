//! Tells what files lack for a profile, and changes nothing.

use std::{fs, sync::Arc};

use super::import::{ImportOptions, Imported, import};
use crate::{
    catalog::{
        Result,
        access::{Caller, Role},
        handle::Catalog,
        operations::Validation,
        reader::Reader,
        resources::Scratch,
        settings::Settings,
        store::Location,
    },
    formats::{Format, Input},
    profiles::Profile,
};

/// Imports into a throwaway database, so that roll-ups count and the structure is checked too.
pub async fn validate_files(
    settings: Settings,
    inputs: Vec<Input>,
    options: ImportOptions,
) -> Result<Imported> {
    let folder = Scratch::temporary()?;
    let scratch = Catalog::connect(
        &Location::File(folder.path().join("fonds.db")),
        Settings { cache_bytes: 0, replica: None, ..settings },
    )
    .await?;
    let options = ImportOptions { dry_run: true, placeholder_owners: true, ..options };
    let checked = import(&scratch, &Caller::command_line(), inputs, &options).await;
    scratch.close().await;
    checked
}

pub async fn validate_text(
    reader: &Reader,
    text: &str,
    format: Option<&'static dyn Format>,
    profile: Option<Arc<Profile>>,
) -> Result<Validation> {
    reader.caller.require(Role::Editor)?;
    let folder = Scratch::temporary()?;
    let file = folder.path().join("document");
    fs::write(&file, text)?;
    let input = Input::file(file, Input::DEFAULT_MAX_ENTITY_BYTES);
    // A request must not unpack to more than it could have sent.
    let (label, max_unpacked_bytes) = ("document".to_owned(), text.len() as u64);
    let inputs = vec![Input { label, file_name: None, max_unpacked_bytes, ..input }];
    let options = ImportOptions { format, profile, ..ImportOptions::default() };
    let checked =
        validate_files(Settings::clone(&reader.catalog.settings), inputs, options).await?;
    Ok(Validation {
        entities: checked.entities.values().map(|counts| counts.created).sum(),
        report: checked.report,
    })
}
