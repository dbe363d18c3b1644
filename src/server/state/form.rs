//! Reads a body of the type `multipart/form-data`. Its files go to disk as they arrive.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use axum::{
    body::{Body, BodyDataStream, HttpBody},
    http::{HeaderMap, StatusCode, header},
};
use futures_util::{StreamExt, stream};
use multer::Multipart;
use tokio::{task::yield_now, time::timeout};

use super::{
    App,
    body::{body_too_large, discard, take},
};
use crate::{
    catalog::{Caller, Error, Spool, Upload, restart_deadline},
    server::http::{headers, rejection::Rejection},
};

const MAX_PARTS: usize = 10_000;
/// The parser keeps all that it has read until it finds the end of a part's headers.
const MAX_UNPARSED_BYTES: usize = 1 << 20;

/// Each part with its name, in their order.
#[derive(Default)]
pub struct Form {
    pub texts: Vec<(String, String)>,
    pub files: Vec<(String, Upload)>,
}

pub fn is_multipart(all: &HeaderMap) -> bool {
    let given = headers::text(all, header::CONTENT_TYPE).split(';').next().unwrap_or_default();
    given.trim().eq_ignore_ascii_case("multipart/form-data")
}

fn malformed(error: multer::Error) -> Rejection {
    let cause = match error {
        multer::Error::StreamReadFailed(cause) => cause.to_string(),
        other => other.to_string(),
    };
    Error::BadInput(format!("the body is not multipart/form-data ({cause}): send it again")).into()
}

fn with_status(error: Error) -> Rejection {
    match error {
        Error::LimitExceeded(_) => Rejection::new(StatusCode::PAYLOAD_TOO_LARGE, error),
        other => other.into(),
    }
}

impl App {
    /// A caller who may not import is refused before anything is read. The request's time starts again at the end.
    pub async fn form(
        &self,
        caller: &Caller,
        headers: &HeaderMap,
        body: Body,
    ) -> Result<Form, Rejection> {
        let settings = &self.settings;
        let (announced, mut chunks) = (body.size_hint().lower(), body.into_data_stream());
        let read = async {
            let spool = Spool::new(caller, settings.upload_limits())?;
            spool
                .check_fits(announced.saturating_sub(settings.max_body_bytes as u64))
                .map_err(with_status)?;
            let boundary = multer::parse_boundary(headers::text(headers, header::CONTENT_TYPE));
            read_parts(&mut chunks, boundary.map_err(malformed)?, spool, settings.max_body_bytes)
                .await
        };
        let late = |_| {
            let problem =
                "the files did not arrive in time: send fewer, or raise --fan-out-timeout";
            Err(Rejection::new(
                StatusCode::REQUEST_TIMEOUT,
                Error::LimitExceeded(problem.to_owned()),
            ))
        };
        let form = timeout(settings.fan_out_timeout, read).await.unwrap_or_else(late);
        restart_deadline();
        form.inspect_err(|_| discard(chunks))
    }
}

async fn read_parts(
    chunks: &mut BodyDataStream,
    boundary: String,
    mut spool: Spool,
    max_text_bytes: usize,
) -> Result<Form, Rejection> {
    let unparsed = &AtomicUsize::new(0);
    // With a pause before each chunk and before the end, the parser hands on what it has before it takes more. It also
    // misses the first boundary if that arrives together with the end.
    let paced = stream::unfold(chunks, |chunks| async {
        yield_now().await;
        Some((chunks.next().await?, chunks))
    });
    let bounded = paced.map(move |chunk| {
        let chunk = chunk.map_err(|_| "it broke off")?;
        match unparsed.fetch_add(chunk.len(), Relaxed) > MAX_UNPARSED_BYTES {
            true => Err("it lacks a boundary, or the end of a part's headers"),
            false => Ok(chunk),
        }
    });
    let (mut parts, mut form, mut text_bytes) =
        (Multipart::new(bounded, boundary), Form::default(), 0);
    let mut count_text = async |bytes: usize| {
        text_bytes += bytes;
        if text_bytes > max_text_bytes {
            return Err(body_too_large(max_text_bytes));
        }
        Ok(take(bytes).await?)
    };
    while let Some(mut part) = parts.next_field().await.map_err(malformed)? {
        unparsed.store(0, Relaxed);
        if part.index() >= MAX_PARTS {
            let problem = format!("the body has more than {MAX_PARTS} parts: send fewer files");
            return Err(with_status(Error::LimitExceeded(problem)));
        }
        let name = part.name().unwrap_or_default().to_owned();
        count_text(name.len()).await?;
        let file_name = part.file_name().map(str::to_owned);
        let file = match &file_name {
            Some(file_name) => Some(spool.begin_file(file_name).await?),
            None => None,
        };
        // A browser sends this for a field in which no file was chosen.
        let (mut text, mut is_blank) = (Vec::new(), file_name.as_deref() == Some(""));
        while let Some(chunk) = part.chunk().await.map_err(malformed)? {
            unparsed.store(0, Relaxed);
            is_blank &= chunk.is_empty();
            if file.is_some() {
                spool.write(&chunk).await.map_err(with_status)?;
            } else {
                count_text(chunk.len()).await?;
                text.extend_from_slice(&chunk);
            }
        }
        match (file, String::from_utf8(text)) {
            (Some(file), _) => form.files.extend((!is_blank).then_some((name, file))),
            (None, Ok(text)) => form.texts.push((name, text)),
            (None, Err(_)) => {
                return Err(Error::BadInput(format!("the part `{name:.80}` is not UTF-8")).into());
            }
        }
    }
    Ok(form)
}
