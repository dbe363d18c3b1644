//! The flags of `fonds serve` and `fonds query` that name a DataCite account.

use std::time::Duration;

use super::Failure;
use crate::{catalog::DataCiteAccount, formats::Site, server::seconds};

#[derive(Clone, clap::Args)]
pub struct Account {
    /// The id of a repository account at DataCite, with which DOIs are registered
    #[arg(long, env = "FONDS_DATACITE_REPOSITORY", value_name = "ID", requires_all = ["datacite_password", "datacite_prefix"])]
    datacite_repository: Option<String>,
    /// That account's password
    #[arg(
        long,
        env = "FONDS_DATACITE_PASSWORD",
        hide_env_values = true,
        value_name = "TEXT",
        requires = "datacite_repository"
    )]
    datacite_password: Option<String>,
    /// The prefix of its DOIs, such as 10.5072
    #[arg(long, env = "FONDS_DATACITE_PREFIX", value_name = "PREFIX", value_parser = parse_prefix, requires = "datacite_repository")]
    datacite_prefix: Option<String>,
    /// DataCite's REST API; that of its test system is https://api.test.datacite.org
    #[arg(
        long,
        env = "FONDS_DATACITE_URL",
        value_name = "URL",
        default_value = "https://api.datacite.org"
    )]
    datacite_url: Site,
    /// How long a request to DataCite may take before it is tried again
    #[arg(long, env = "FONDS_DATACITE_TIMEOUT", value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    datacite_timeout: Duration,
}

fn parse_prefix(text: &str) -> Result<String, &'static str> {
    let is_prefix = text
        .strip_prefix("10.")
        .is_some_and(|rest| rest.len() >= 4 && rest.bytes().all(|byte| byte.is_ascii_digit()));
    is_prefix
        .then(|| text.to_owned())
        .ok_or("give 10, a dot and the account's number, as in 10.5072")
}

impl Account {
    pub(super) fn settle(self, site: Option<&Site>) -> Result<Option<DataCiteAccount>, Failure> {
        let (Some(repository), Some(password), Some(prefix)) =
            (self.datacite_repository, self.datacite_password, self.datacite_prefix)
        else {
            return Ok(None);
        };
        site.ok_or_else(|| {
            Failure::Usage("a DOI must lead to a page: give --public-url too".to_owned())
        })?;
        Ok(Some(DataCiteAccount {
            api: self.datacite_url,
            repository,
            password,
            prefix,
            timeout: self.datacite_timeout,
        }))
    }
}
