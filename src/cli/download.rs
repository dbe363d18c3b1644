//! Fetches a file that the command line names by its URL.

use std::{io::Read, time::Duration};

use crate::{catalog::Error, http_client};

const PATIENCE: Duration = Duration::from_secs(60);
const WHOLE_DOWNLOAD: Duration = Duration::from_secs(30 * 60);

pub fn open(url: &str) -> Result<impl Read + use<>, Error> {
    let agent: ureq::Agent = http_client::builder()
        .accept("application/json")
        .timeout_connect(Some(PATIENCE))
        .timeout_recv_response(Some(5 * PATIENCE))
        .timeout_global(Some(WHOLE_DOWNLOAD))
        .build()
        .into();
    match http_client::get(&agent, url).call() {
        Ok(response) => Ok(response.into_body().into_reader()),
        Err(ureq::Error::StatusCode(status)) => Err(Error::BadInput(format!(
            "the server answered with the status {status}, and no file"
        ))),
        Err(error) => {
            Err(Error::BadInput(format!("cannot be fetched: {}", http_client::explain(&error))))
        }
    }
}
