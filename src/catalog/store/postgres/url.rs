//! Reads a `postgres://` URL. No message quotes the value of a parameter that may be a secret.

use sea_orm::sqlx::{
    self, ConnectOptions,
    postgres::{PgConnectOptions, PgSslMode},
};
use url::Url;

use super::tls::{Identity, Roots, Tls};

const ROOTS: [&str; 3] = ["sslrootcert", "ssl-root-cert", "ssl-ca"];
const CERTIFICATE: [&str; 2] = ["sslcert", "ssl-cert"];
const KEY: [&str; 2] = ["sslkey", "ssl-key"];
const OTHERS: [&str; 10] = [
    "sslmode",
    "ssl-mode",
    "statement-cache-capacity",
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
];

/// The name and the value of a setting of a session.
pub type Setting = (String, String);

pub struct Target {
    pub options: PgConnectOptions,
    /// For a pooler that refuses the parameter `options`. None unless that has only settings.
    pub without_settings: Option<PgConnectOptions>,
    /// Those in `options`.
    pub settings: Vec<Setting>,
    /// Only where given roots are to be trusted. sqlx makes all other connections itself.
    pub tls: Option<Tls>,
    pub warnings: Vec<String>,
}

impl Target {
    pub fn parse(text: &str) -> sqlx::Result<Self> {
        let url = Url::parse(text).map_err(sqlx::Error::config)?;
        // sqlx would log the others with their values.
        let (known, unknown): (Vec<_>, Vec<_>) =
            url.query_pairs().into_owned().partition(|(name, _)| is_known(name));
        let mut warnings = Vec::from_iter(unknown.iter().map(ignored));

        let options = read(&url, known.iter())?;
        let (settings, has_only_settings) = settings_in(options.get_options().unwrap_or_default());
        let without_settings = (has_only_settings && !settings.is_empty())
            .then(|| read(&url, known.iter().filter(|(name, _)| !is_options(name))))
            .transpose()?;
        let tls = tls(&options, &known, &mut warnings)?;
        Ok(Self { options, without_settings, settings, tls, warnings })
    }
}

fn is_options(name: &str) -> bool {
    name == "options" || name.starts_with("options[")
}

fn is_known(name: &str) -> bool {
    is_options(name) || [&ROOTS[..], &CERTIFICATE, &KEY, &OTHERS].concat().contains(&name)
}

/// What has no value is more likely the end of a password with an `&` in it than a name.
fn ignored((name, value): &(String, String)) -> String {
    match value.is_empty() {
        true => "a parameter without a value is ignored: write an `&` in a value as %26".to_owned(),
        false => format!("the parameter `{name}` is ignored"),
    }
}

fn read<'a>(
    url: &Url,
    parameters: impl Iterator<Item = &'a (String, String)>,
) -> sqlx::Result<PgConnectOptions> {
    let mut url = url.clone();
    url.query_pairs_mut().clear().extend_pairs(parameters);
    // PgBouncer refuses `extra_float_digits`, and fonds reads no numbers as text.
    let options =
        PgConnectOptions::from_url(&url)?.extra_float_digits(None).disable_statement_logging();
    Ok(match options.get_application_name() {
        Some(_) => options,
        None => options.application_name(&format!("fonds process {}", std::process::id())),
    })
}

/// Reads `-c NAME=VALUE` and `--NAME=VALUE`, and tells whether that was all.
fn settings_in(options: &str) -> (Vec<Setting>, bool) {
    let (mut words, mut settings, mut is_all) = (words(options).into_iter(), Vec::new(), true);
    while let Some(word) = words.next() {
        let setting = match word.strip_prefix("-c").or(word.strip_prefix("--")) {
            Some("") => words.next(),
            rest => rest.map(str::to_owned),
        };
        match setting.as_deref().and_then(|setting| setting.split_once('=')) {
            Some((name, value)) => {
                settings.push((name.replace('-', "_").to_lowercase(), value.to_owned()));
            }
            None => is_all = false,
        }
    }
    (settings, is_all)
}

/// A backslash makes the next character a plain one.
fn words(options: &str) -> Vec<String> {
    let (mut words, mut word, mut letters) = (Vec::new(), String::new(), options.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => word.extend(letters.next()),
            _ if letter.is_ascii_whitespace() => words.push(std::mem::take(&mut word)),
            _ => word.push(letter),
        }
    }
    words.into_iter().chain([word]).filter(|word| !word.is_empty()).collect()
}

/// As in libpq, roots make `require` mean `verify-ca`.
fn tls(
    options: &PgConnectOptions,
    parameters: &[(String, String)],
    warnings: &mut Vec<String>,
) -> sqlx::Result<Option<Tls>> {
    let given = |names: &[&str], variable: &str| {
        let last = parameters.iter().rfind(|(name, _)| names.contains(&name.as_str()));
        let value = last.map(|(_, value)| value.clone()).or_else(|| std::env::var(variable).ok());
        value.filter(|value| !value.is_empty())
    };
    let refuse = |problem: &str| Err(sqlx::Error::Configuration(problem.into()));
    let mode = options.get_ssl_mode();
    let roots = match (mode, given(&ROOTS, "PGSSLROOTCERT").map(Roots::named)) {
        // Anybody can have a certificate from a public authority, so only its name proves something.
        (PgSslMode::VerifyCa, None) => {
            return refuse("sslmode=verify-ca needs sslrootcert: give one, or use verify-full");
        }
        (_, None) | (PgSslMode::Disable, _) => return Ok(None),
        (PgSslMode::Allow | PgSslMode::Prefer, Some(_)) => {
            warnings.push("sslrootcert has no effect: add sslmode=verify-full".to_owned());
            return Ok(None);
        }
        (PgSslMode::Require, Some(roots)) if roots.are_missing() => {
            warnings.push("the file in sslrootcert is absent, so nothing is verified".to_owned());
            return Ok(None);
        }
        (_, Some(roots)) => roots,
    };
    let identity = match (given(&CERTIFICATE, "PGSSLCERT"), given(&KEY, "PGSSLKEY")) {
        (Some(certificate), Some(key)) => Some(Identity::named(certificate, key)),
        (None, None) => None,
        _ => return refuse("sslcert and sslkey must be given together"),
    };
    if options.get_socket().is_some() || options.get_host().starts_with('/') {
        return refuse("a Unix socket has no TLS: give a host name, or sslmode=disable");
    }
    let host = options.get_host().trim_matches(['[', ']']).to_owned();
    Ok(Some(Tls {
        address: (given(&["hostaddr"], "PGHOSTADDR").unwrap_or(host.clone()), options.get_port()),
        host,
        checks_name: matches!(mode, PgSslMode::VerifyFull) || matches!(roots, Roots::System),
        roots,
        identity,
    }))
}

#[cfg(test)]
mod tests {
    use super::settings_in;

    #[test]
    fn reads_each_spelling_of_a_setting() {
        let (settings, is_all) = settings_in(r" -c search_path=a,\ b  -cJIT=on --work-mem=1\\2=3");
        let settings = Vec::from_iter(settings.iter().map(|(name, value)| (&**name, &**value)));
        assert_eq!(settings, [("search_path", "a, b"), ("jit", "on"), ("work_mem", r"1\2=3")]);
        assert!(is_all);
    }

    #[test]
    fn tells_of_what_is_no_setting() {
        for options in ["endpoint=north", "-c jit=on -e", "-c", "--jit"] {
            assert!(!settings_in(options).1, "{options}");
        }
    }
}
