//! Makes the requests of one run, within its limits, and writes the answers to files.

use std::{
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
    time::Duration,
};

use tokio::time::{Instant, sleep};
use ureq::{
    Agent,
    http::{HeaderMap, StatusCode},
};
use url::Url;

use crate::{
    catalog::{
        Error, Result,
        resources::{Scratch, on_own_thread},
        settings::HarvestLimits,
    },
    formats::Input,
    http_client,
};

const MOST_REDIRECTS: u32 = 5;
const MOST_RETRIES: usize = 10;
/// After an error of the source's server, which would else cost a long list all its pages.
const PAUSES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(4)];
const CONNECTING: Duration = Duration::from_secs(30);
const SILENCE: Duration = Duration::from_secs(300);

pub struct Answer {
    pub status: StatusCode,
    headers: HeaderMap,
    /// Its content, until the next request.
    pub body: Input,
}

impl Answer {
    pub fn header(&self, name: &str) -> Option<String> {
        Some(self.headers.get(name)?.to_str().ok()?.to_owned())
    }

    pub fn check_status(&self) -> Result<()> {
        match self.status == StatusCode::OK {
            true => Ok(()),
            false => Err(Error::Source(format!(
                "the source has answered with the status {}",
                self.status
            ))),
        }
    }

    fn retry_after(&self) -> Option<Duration> {
        http_client::retry_after(&self.headers)
            .filter(|_| [429, 503].contains(&self.status.as_u16()))
    }
}

pub struct Fetcher {
    agent: Agent,
    pub limits: HarvestLimits,
    deadline: Instant,
    bytes: u64,
    pub folder: Scratch,
}

impl Fetcher {
    pub async fn new(limits: HarvestLimits, deadline: Instant) -> Result<Self> {
        let agent = on_own_thread(move || {
            let config = http_client::builder()
                .http_status_as_error(false)
                .max_redirects(MOST_REDIRECTS)
                .timeout_connect(Some(CONNECTING))
                .timeout_per_read(Some(SILENCE))
                // The run ends first, and says why. This only ends the thread.
                .timeout_global(Some(limits.time + CONNECTING));
            Ok(match limits.allows_private_addresses {
                true => config.build().into(),
                false => http_client::public_agent(config),
            })
        });
        Ok(Self { agent: agent.await?, limits, deadline, bytes: 0, folder: Scratch::temporary()? })
    }

    pub fn check_size(&self, bytes: u64) -> Result<u64> {
        match bytes <= self.limits.bytes {
            true => Ok(bytes),
            false => Err(Error::LimitExceeded(format!(
                "the source has more than {} bytes: raise --max-harvest-bytes, or harvest a set",
                self.limits.bytes
            ))),
        }
    }

    /// Waits and asks again while the source says so.
    pub async fn get(&mut self, url: &Url, headers: Vec<(&'static str, String)>) -> Result<Answer> {
        let mut pauses = PAUSES.into_iter();
        for _ in 0..MOST_RETRIES {
            let (agent, own, headers) = (self.agent.clone(), url.clone(), headers.clone());
            let (path, room) = (self.folder.path().join("answer"), self.limits.bytes - self.bytes);
            let (answer, bytes) =
                on_own_thread(move || request(&agent, &own, headers, &path, room)).await?;
            self.bytes = self.check_size(self.bytes + bytes)?;
            match answer.retry_after() {
                None if answer.status.is_server_error()
                    && let Some(pause) = pauses.next() =>
                {
                    sleep(pause).await
                }
                None => return Ok(answer),
                Some(wait) if wait < self.deadline.saturating_duration_since(Instant::now()) => {
                    sleep(wait.max(Duration::from_secs(1))).await
                }
                Some(wait) => {
                    return Err(Error::Source(format!(
                        "the source asks to wait {} s, which is longer than the run may take",
                        wait.as_secs()
                    )));
                }
            }
        }
        Err(Error::Source(format!(
            "the source has asked {MOST_RETRIES} times in a row to come back later"
        )))
    }
}

/// Also returns how many bytes it has read, which is at most one more than there is `room` for.
fn request(
    agent: &Agent,
    url: &Url,
    headers: Vec<(&'static str, String)>,
    path: &Path,
    room: u64,
) -> Result<(Answer, u64)> {
    let failed = |cause: String| {
        let cause = url.password().map_or(cause.clone(), |password| cause.replace(password, "…"));
        Error::Source(format!("the source cannot be fetched: {}", cause.trim_start_matches("io: ")))
    };
    let request = headers
        .into_iter()
        .fold(http_client::get(agent, url.as_str()), |request, (name, value)| {
            request.header(name, value)
        });
    let (head, body) =
        request.call().map_err(|error| failed(http_client::explain(&error)))?.into_parts();
    let copied =
        io::copy(&mut body.into_reader().take(room.saturating_add(1)), &mut File::create(path)?);
    let name = url.path_segments().and_then(|mut all| all.next_back()).unwrap_or_default();
    let body = Input {
        path: path.to_owned(),
        label: http_client::public_url(url.as_str()).unwrap_or_default(),
        ..Input::file(PathBuf::from(name), Input::DEFAULT_MAX_ENTITY_BYTES)
    };
    Ok((
        Answer { status: head.status, headers: head.headers, body },
        copied.map_err(|error| failed(error.to_string()))?,
    ))
}
