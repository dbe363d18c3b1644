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
use tokio::time::timeout;

use super::{App, auth::authorization, observe::ClientAddress, rejection::Rejection};
use crate::{
    catalog::{Caller, Error, Result, Scratch},
    formats::{ExportFormat, Site, file_stem},
};

/// Each holds a connection to the database and a scratch file.
pub const AT_ONCE: usize = 2;
const CHUNK_BYTES: u64 = 64 * 1024;

pub async fn show(
    State(app): State<App>,
    Extension(address): Extension<ClientAddress>,
    Path((format, id)): Path<(String, String)>,
    headers: HeaderMap,
) -> Response {
    let response = async {
        let caller = app.admit(address, &authorization(&headers)).await?;
        let format = ExportFormat::named(&format).ok_or_else(|| {
            Error::NotFound(format!(
                "there is no format `{format:.80}`: take one of {}",
                ExportFormat::names().join(", ")
            ))
        })?;
        let id = clean(&id).unwrap_or_default();
        let file = Box::pin(write(&app, &caller, format, &id, app.site(&headers))).await?;
        let headers = [
            (header::CONTENT_TYPE, format!("{}; charset=utf-8", format.media_type())),
            (
                header::CONTENT_DISPOSITION,
                format!("inline; filename=\"{}.{}\"", file_stem(&id), format.extension()),
            ),
            (header::CONTENT_SECURITY_POLICY, "default-src 'none'".to_owned()),
            (header::CACHE_CONTROL, "no-store".to_owned()),
        ];
        let chunks = stream::try_unfold(file, async |mut file| {
            let mut chunk = Vec::new();
            let length = file.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk)?;
            Ok::<_, std::io::Error>((length > 0).then_some((chunk, file)))
        });
        Ok::<_, Rejection>((headers, Body::from_stream(chunks)).into_response())
    };
    response.await.unwrap_or_else(|rejection| app.in_plain_text(rejection))
}

/// The whole export is written before any of it is sent, so a failure never looks like a file.
async fn write(
    app: &App,
    caller: &Caller,
    format: ExportFormat,
    id: &str,
    site: Site,
) -> Result<File> {
    let turn = timeout(app.settings.request_timeout / 2, app.exports.acquire()).await;
    let _turn = turn.map_err(|_| Error::Unavailable("other exports are running".to_owned()))?;
    let folder = Scratch::temporary()?;
    match &app.catalog.export(caller, format, Some(id), site, folder.path()).await?.files[..] {
        [first, others @ ..] if others.is_empty() || format.has_main_file() => {
            Ok(File::open(folder.path().join(first))?)
        }
        files => Err(Error::BadInput(format!(
            "`{id}` takes {} files in this format: export its parts one by one",
            files.len()
        ))),
    }
}
