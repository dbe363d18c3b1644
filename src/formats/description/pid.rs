//! Persistent identifiers: how they are read, where they resolve, and which ones an entity's source gave it.

use std::borrow::Cow;

use fonds_entity::metadata::{Fields, Metadata};
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::web_url;
use crate::formats::model::Site;

/// What a bare PID may hold, and a URL would read as its own syntax.
const ENDS_A_PATH: &AsciiSet = &CONTROLS.add(b'#').add(b'?').add(b'%');

const MAX_OTHER_PIDS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    Doi,
    Handle,
    Ark,
    Urn,
    Url,
}

impl Scheme {
    /// DataCite's name for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Doi => "DOI",
            Self::Handle => "Handle",
            Self::Ark => "ARK",
            Self::Urn => "URN",
            Self::Url => "URL",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pid {
    pub scheme: Scheme,
    /// A DOI or Handle is bare. An ARK keeps its resolver, since no common one knows them all.
    pub value: String,
}

fn strip_start<'a>(text: &'a str, starts: &[&str]) -> Option<&'a str> {
    starts.iter().find_map(|start| {
        let (found, rest) = text.split_at_checked(start.len())?;
        found.eq_ignore_ascii_case(start).then_some(rest)
    })
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether it starts with a number, and not with the prefix of a DOI or of today's Handles.
fn may_be_shelf_mark(text: &str) -> bool {
    let rest_of_prefix = strip_start(text, &["10.", "20.", "21."]).and_then(|rest| rest.find('/'));
    text.starts_with(|letter: char| letter.is_ascii_digit())
        && rest_of_prefix.is_none_or(|length| length < 4)
}

impl Pid {
    /// None for a text that is no DOI, Handle, ARK, URN or URL.
    pub fn read(text: &str) -> Option<Self> {
        let text = text.trim();
        if let Some(handle) = Self::handle(text) {
            return Some(handle);
        }
        let (lower, url) = (text.to_ascii_lowercase(), web_url(text));
        let is_one_word = !text.contains(char::is_whitespace);
        let has_host = lower.split('/').next().is_some_and(|host| host.contains('.'));
        let (scheme, value) = match url {
            Some(url) if lower.contains("/ark:") => (Scheme::Ark, url),
            // A form for a DOI that has not been filled in.
            Some(_) if lower.trim_end_matches('/').ends_with("doi.org") => return None,
            Some(url) => (Scheme::Url, url),
            None if !is_one_word => return None,
            None if lower.starts_with("ark:") && lower.contains('/') => (Scheme::Ark, text.into()),
            None if lower.contains("/ark:") && has_host => {
                (Scheme::Ark, web_url(&format!("https://{text}"))?)
            }
            None if lower.starts_with("urn:") && lower.split(':').nth(2).is_some() => {
                (Scheme::Urn, text.into())
            }
            None => return None,
        };
        Some(Self { scheme, value })
    }

    /// A Handle or a DOI, which is a Handle whose prefix starts with `10.`.
    fn handle(text: &str) -> Option<Self> {
        let address = strip_start(text, &["https://", "http://"]).unwrap_or(text);
        let decoded = |path| percent_decode_str(path).decode_utf8_lossy();
        let as_handle = (strip_start(address, &["hdl.handle.net/"]).map(decoded))
            .or_else(|| strip_start(text, &["hdl:", "info:hdl/"]).map(Cow::from));
        let as_doi = || {
            (strip_start(address, &["doi.org/", "dx.doi.org/", "www.doi.org/"]).map(decoded))
                .or_else(|| strip_start(text, &["doi:", "doi ", "info:doi/"]).map(Cow::from))
        };
        // Test systems have prefixes such as `TEST`, which only a label tells from a path.
        let may_have_any_prefix = as_handle.is_some();
        let bare = as_handle.or_else(as_doi).unwrap_or(text.into());
        let (prefix, suffix) = bare.trim().split_once('/')?;
        let scheme = if prefix.starts_with("10.") { Scheme::Doi } else { Scheme::Handle };
        ((may_have_any_prefix || prefix.split('.').next().is_some_and(is_number))
            && prefix.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'.')
            && !(prefix.is_empty() || suffix.is_empty() || suffix.contains(char::is_whitespace)))
        .then(|| Self { scheme, value: bare.trim().to_owned() })
    }

    /// For a field that mostly holds local identifiers. There `1893/12` is a shelf mark, and no Handle.
    pub(super) fn recognise(text: &str) -> Option<Self> {
        Self::read(text).filter(|pid| pid.scheme != Scheme::Url && !may_be_shelf_mark(text))
    }

    /// Where it resolves. For a bare ARK that is this installation, and for a URN it is unknown.
    pub fn url(&self, site: &Site) -> Option<String> {
        let path = utf8_percent_encode(&self.value, ENDS_A_PATH);
        match self.scheme {
            Scheme::Doi => web_url(&format!("https://doi.org/{path}")),
            Scheme::Handle => web_url(&format!("https://hdl.handle.net/{path}")),
            Scheme::Ark => web_url(&self.value).or_else(|| web_url(&site.url(&format!("/{path}")))),
            Scheme::Urn => None,
            Scheme::Url => Some(self.value.clone()),
        }
    }

    /// Whatever the resolver, the protocol and the case.
    pub fn is_same(&self, other: &Self) -> bool {
        let name = |pid: &Self| {
            let lower = pid.value.to_ascii_lowercase();
            let mark = if pid.scheme == Scheme::Ark { "ark:" } else { "://" };
            lower.split_once(mark).map_or(&*lower, |(_, name)| name).trim_matches('/').to_owned()
        };
        self.scheme == other.scheme && name(self) == name(other)
    }
}

/// What the PID of an entity begins with once a DOI has been registered for it.
pub const DOI_RESOLVER: &str = "https://doi.org/";

/// The PIDs that were made here for an entity. They are stored with a space between them, a DOI before an ARK.
pub fn minted_pids(minted: Option<&str>) -> impl Iterator<Item = &str> {
    minted.into_iter().flat_map(|all| all.split(' '))
}

/// A minted ARK is the last resort, but a DOI that was registered here comes before any other PID.
pub fn registered_doi(minted: Option<&str>) -> Option<&str> {
    minted_pids(minted).next().filter(|pid| pid.starts_with(DOI_RESOLVER))
}

/// The PID that its source gave it outside the field `pid`, as written there.
pub fn source_pid<'a>(id: &'a str, metadata: &'a Metadata) -> Option<&'a str> {
    // This runs for each entity that is shown, and the first test settles nearly all.
    let is_handle =
        |text: &&str| text.contains('/') && !may_be_shelf_mark(text) && Pid::handle(text).is_some();
    let identifier = metadata.catalogued().and_then(|own| own.identifier.as_deref());
    doi_name(metadata)
        .or_else(|| identifier.filter(|text| is_handle(text) || is_url_of_ark(text)))
        .or_else(|| cited_ark(metadata))
        .or_else(|| source_id(id, metadata).filter(is_handle))
}

/// All PIDs in its metadata, as written: that of the field `pid` first, even if it is none.
pub fn given_pids(metadata: &Metadata) -> Vec<&str> {
    let identifier = metadata.catalogued().and_then(|own| own.identifier.as_deref());
    let listed = metadata.collection().into_iter().flat_map(|own| own.group.identifiers.iter());
    let local = identifier.into_iter().chain(listed.filter_map(|one| one.value.as_deref()));
    [metadata.identity.pid.as_deref(), doi_name(metadata), cited_ark(metadata)]
        .into_iter()
        .flatten()
        .chain(local.filter(|text| Pid::recognise(text).is_some()))
        .collect()
}

/// The PID to cite an entity by, if it has one, and its other PIDs.
pub(super) fn rank_pids(
    id: &str,
    metadata: &Metadata,
    minted: Option<&str>,
) -> (Option<Pid>, Vec<Pid>) {
    let candidates = [
        registered_doi(minted),
        metadata.identity.pid.as_deref(),
        source_pid(id, metadata),
        minted,
    ];
    let main = candidates.into_iter().flatten().find_map(Pid::read);
    let mut others: Vec<Pid> = Vec::new();
    let given = given_pids(metadata).into_iter().take(MAX_OTHER_PIDS).filter_map(Pid::read);
    for pid in given
        .chain(source_id(id, metadata).and_then(Pid::recognise))
        .chain(minted_pids(minted).filter_map(Pid::read))
    {
        if !main.iter().chain(&others).any(|known| known.is_same(&pid)) {
            others.push(pid);
        }
    }
    (main, others)
}

/// An import makes the id of a dataset from that of its project, so it can look like a PID that
/// does not exist.
fn source_id<'a>(id: &'a str, metadata: &Metadata) -> Option<&'a str> {
    (!matches!(metadata.fields, Fields::Dataset(_))).then_some(id)
}

fn doi_name(metadata: &Metadata) -> Option<&str> {
    let name = metadata.offering()?.doi_name.as_deref()?;
    (Pid::read(name)?.scheme == Scheme::Doi).then_some(name)
}

/// DaSCH's first model has a project's ARK only at the end of its citation. Another PID there could
/// be that of an article, so it must end in the project's shortcode.
fn cited_ark(metadata: &Metadata) -> Option<&str> {
    let Fields::Project(project) = &metadata.fields else { return None };
    let last = metadata.usage.how_to_cite.as_deref()?.split_whitespace().next_back()?;
    let ark = last.trim_end_matches('.');
    let is_own = ark.rsplit('/').next()?.eq_ignore_ascii_case(project.shortcode.as_deref()?);
    (is_own && is_url_of_ark(ark)).then_some(ark)
}

fn is_url_of_ark(text: &str) -> bool {
    text.contains("/ark:") && Pid::read(text).is_some_and(|pid| pid.scheme == Scheme::Ark)
}

#[cfg(test)]
mod tests {
    use super::Pid;

    #[test]
    fn reads_each_scheme_in_its_spellings() {
        for (text, expected) in [
            ("https://doi.org/10.5555%2Fa%3Cb%3E", Some(("DOI", "10.5555/a<b>"))),
            ("HTTP://DX.DOI.ORG/10.5555/A", Some(("DOI", "10.5555/A"))),
            ("doi: 10.5555/a%20b", Some(("DOI", "10.5555/a%20b"))),
            ("https://hdl.handle.net/20.500.1/x", Some(("Handle", "20.500.1/x"))),
            ("https://hdl.handle.net/TEST/x", Some(("Handle", "TEST/x"))),
            ("https://doi.org/TEST/x", Some(("URL", "https://doi.org/TEST/x"))),
            ("11234/1-5", Some(("Handle", "11234/1-5"))),
            ("ark.example.org/ark:/1/a", Some(("ARK", "https://ark.example.org/ark:/1/a"))),
            ("urn:nbn:ch:1", Some(("URN", "urn:nbn:ch:1"))),
            ("https://a.org/?doi:10.5555/a", Some(("URL", "https://a.org/?doi:10.5555/a"))),
            ("https://doi.org/", None),
            ("10.5555", None),
            ("n/a", None),
            ("to be assigned", None),
        ] {
            let found = Pid::read(text);
            assert_eq!(found.as_ref().map(|pid| (pid.scheme.name(), &*pid.value)), expected);
        }
    }

    #[test]
    fn takes_no_local_identifier_for_a_pid() {
        for text in ["1893/12", "10.2/3", "20.3/1", "https://example.org/data/1"] {
            assert_eq!(Pid::recognise(text), None, "{text}");
        }
        for text in ["10.5555/a", "21.T11148/a", "hdl:1893/12", "urn:uuid:1"] {
            assert!(Pid::recognise(text).is_some(), "{text}");
        }
    }
}
