//! `/export/{format}/{id}`: what `fonds export` gives, as far as the caller may have it.

use std::{fs::File, io::Read};

use axum::{
    Extension,
    body::Body,
    extract::{Path, State},
    http::{HeaderMap, header},
    response::{IntoResponse, Response},
};
use fonds_entity::text::clean;
use futures_util::stream;

use crate::{
    blocking,
    catalog::{self, Caller, Catalog, Error, Result, Scratch, wait_in_line},
    formats::{ExportFormat, Site, file_stem},
    server::{
        http::{extensions::ClientAddress, headers::authorization},
        state::App,
    },
};

const CHUNK_BYTES: u64 = 64 * 1024;

pub async fn show(
    State(app): State<App>,
    Extension(address): Extension<ClientAddress>,
    Path((format, id)): Path<(String, String)>,
    headers: HeaderMap,
) -> Response {
    let response = async {
        let caller = app.admit(address, &authorization(&headers)).await?;
        Ok(download(&app, &caller, &format, &id, app.site(&headers)).await?)
    };
    response.await.unwrap_or_else(|rejection| app.in_plain_text(rejection))
}

pub async fn download(
    app: &App,
    caller: &Caller,
    format: &str,
    id: &str,
    site: Site,
) -> Result<Response> {
    let format = ExportFormat::named(format).ok_or_else(|| {
        Error::NotFound(format!(
            "there is no format `{format:.80}`: take one of {}",
            ExportFormat::names().join(", ")
        ))
    })?;
    let id = clean(id).unwrap_or_default();
    let file = Box::pin(write(app, caller, format, &id, site)).await?;
    let (charset, disposition) =
        if format.is_text() { ("; charset=utf-8", "inline") } else { ("", "attachment") };
    let headers = [
        (header::CONTENT_TYPE, format!("{}{charset}", format.media_type())),
        (
            header::CONTENT_DISPOSITION,
            format!("{disposition}; filename=\"{}.{}\"", file_stem(&id), format.extension()),
        ),
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'".to_owned()),
        (header::CACHE_CONTROL, "no-store".to_owned()),
    ];
    let chunks = stream::try_unfold(file, async |mut file| {
        let mut chunk = Vec::new();
        let length = file.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk)?;
        Ok::<_, std::io::Error>((length > 0).then_some((chunk, file)))
    });
    Ok((headers, Body::from_stream(chunks)).into_response())
}

/// A bulk export waits for its turn, and a citation does not.
async fn write(
    app: &App,
    caller: &Caller,
    format: ExportFormat,
    id: &str,
    site: Site,
) -> Result<File> {
    let (catalog, caller, id) = (app.catalog.clone(), caller.clone(), id.to_owned());
    if !catalog::is_bulk_export(&catalog, &caller, format, &id).await? {
        return export(catalog, caller, format, id, site).await;
    }
    let _turn = wait_in_line(&app.exports, "other exports are running: try again").await?;
    blocking::on_own_thread(export(catalog, caller, format, id, site)).await?
}

/// The whole export is written before any of it is sent, so a failure never looks like a file.
async fn export(
    catalog: Catalog,
    caller: Caller,
    format: ExportFormat,
    id: String,
    site: Site,
) -> Result<File> {
    let folder = Scratch::temporary()?;
    match &catalog::export(&catalog, &caller, format, Some(&id), site, folder.path()).await?.files[..]
    {
        [first, others @ ..] if others.is_empty() || format.has_main_file() => {
            Ok(File::open(folder.path().join(first))?)
        }
        files => Err(Error::BadInput(format!(
            "`{id}` takes {} files in this format: export its parts one by one",
            files.len()
        ))),
    }
}
