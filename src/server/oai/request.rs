//! Reads the arguments of a request, and writes and reads resumption tokens.

use std::collections::BTreeMap;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use jiff::{Timestamp, civil, tz::TimeZone};

use super::Failure;

const TOKEN: &str = "resumptionToken";
const OF_LISTS: &[&str] = &["from", "until", "set"];

/// Each with the arguments that it needs, those that it may have, and whether it can be resumed.
const VERBS: [(&str, &[&str], &[&str], bool); 6] = [
    ("Identify", &[], &[], false),
    ("ListMetadataFormats", &[], &["identifier"], false),
    ("ListSets", &[], &[], true),
    ("GetRecord", &["identifier", "metadataPrefix"], &[], false),
    ("ListIdentifiers", &["metadataPrefix"], OF_LISTS, true),
    ("ListRecords", &["metadataPrefix"], OF_LISTS, true),
];

#[derive(Clone)]
pub struct Request {
    arguments: BTreeMap<String, String>,
    /// Milliseconds since 1970, both included.
    pub from: Option<i64>,
    pub until: Option<i64>,
}

fn bad_argument(message: String) -> Failure {
    Failure::Protocol("badArgument", message)
}

impl Request {
    pub fn read(form: &[u8]) -> Result<Self, Failure> {
        let given = Vec::from_iter(form_urlencoded::parse(form).into_owned());
        let verbs = Vec::from_iter(
            given.iter().filter(|(name, _)| name == "verb").map(|(_, verb)| verb.as_str()),
        );
        let Some((verb, needed, optional, resumes)) =
            VERBS.into_iter().find(|(verb, ..)| verbs == [*verb])
        else {
            return Err(Failure::Protocol(
                "badVerb",
                format!("give one `verb`, of {}", VERBS.map(|(verb, ..)| verb).join(", ")),
            ));
        };
        let has_token = resumes && given.iter().any(|(name, _)| name == TOKEN);
        let (needed, optional) =
            if has_token { (&[TOKEN][..], &[][..]) } else { (needed, optional) };
        let mut arguments = BTreeMap::new();
        for (name, value) in given {
            let is_name = |part: &str| {
                !part.is_empty()
                    && part
                        .bytes()
                        .all(|byte| byte.is_ascii_alphanumeric() || b"-_.!~*'()".contains(&byte))
            };
            let fault = match name.as_str() {
                other
                    if other != "verb"
                        && !needed.contains(&other)
                        && !optional.contains(&other) =>
                {
                    if has_token {
                        "cannot stand beside a resumption token"
                    } else {
                        "is no argument of this verb"
                    }
                }
                _ if arguments.contains_key(&name) => "is given twice",
                _ if value.is_empty() => "is empty",
                "metadataPrefix" if !is_name(&value) => "has a character that no prefix has",
                "set" if !value.split(':').all(is_name) => "has a character that no set has",
                _ => {
                    arguments.insert(name, value);
                    continue;
                }
            };
            return Err(bad_argument(format!("`{name:.80}` {fault}")));
        }
        if let Some(missing) = needed.iter().find(|name| !arguments.contains_key(**name)) {
            return Err(bad_argument(format!("{verb} needs `{missing}`")));
        }
        let [from, until] = ["from", "until"]
            .map(|name| arguments.get(name).map(|text| span(name, text)).transpose());
        let (from, until) = (from?, until?);
        match from.zip(until) {
            Some(((_, one), (_, other))) if one != other => Err(bad_argument(
                "`from` and `until` must both be days, or both have a time".to_owned(),
            )),
            Some(((from, _), (until, _))) if from > until => {
                Err(bad_argument("`from` is later than `until`".to_owned()))
            }
            _ => Ok(Self {
                from: from.map(|(start, _)| start),
                until: until.map(|(start, length)| start + length - 1),
                arguments,
            }),
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.arguments.get(name).map(String::as_str)
    }

    /// An identifier that is no URI would make the response invalid.
    pub fn echo(&self, name: &str) -> Option<&str> {
        let is_uri = |text: &&str| {
            super::names::id_of_item(text).is_some_and(|_| {
                crate::formats::web_url(&format!("http://x/{text}"))
                    .is_some_and(|url| url.ends_with(*text))
            })
        };
        self.get(name).filter(|value| name != "identifier" || is_uri(value))
    }

    /// A resumption token holds the request and the position that it has reached, so the server
    /// keeps no state.
    pub fn token(&self, place: i64) -> String {
        let form =
            form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.arguments).finish();
        BASE64_URL_SAFE_NO_PAD.encode(format!("{place} {form}"))
    }

    /// The request and the position in its resumption token. Without a token, this request from the
    /// start.
    pub fn resumed(&self) -> Result<(Self, i64), Failure> {
        let Some(token) = self.get(TOKEN) else { return Ok((self.clone(), 0)) };
        let read = || {
            let text = String::from_utf8(BASE64_URL_SAFE_NO_PAD.decode(token).ok()?).ok()?;
            let (place, form) = text.split_once(' ')?;
            let first = Self::read(form.as_bytes()).ok().filter(|first| {
                first.get("verb") == self.get("verb") && first.get(TOKEN).is_none()
            })?;
            Some((first, place.parse().ok().filter(|place| *place > 0)?))
        };
        read().ok_or_else(|| {
            Failure::Protocol(
                "badResumptionToken",
                "this is no token of this verb: start the list again".to_owned(),
            )
        })
    }
}

/// The start of a day or a second, and its length, in milliseconds.
fn span(name: &str, text: &str) -> Result<(i64, i64), Failure> {
    let shape = text.replace(|letter: char| letter.is_ascii_digit(), "0");
    let read = match shape.as_str() {
        _ if text.starts_with("0000") || text.ends_with(":60Z") => None,
        "0000-00-00" => text.parse::<civil::Date>().ok().map(|day| {
            (TimeZone::UTC.to_timestamp(day.into()).unwrap_or(Timestamp::MAX), 86_400_000)
        }),
        "0000-00-00T00:00:00Z" => text
            .trim_end_matches('Z')
            .parse::<civil::DateTime>()
            .ok()
            .map(|moment| (TimeZone::UTC.to_timestamp(moment).unwrap_or(Timestamp::MAX), 1000)),
        _ => None,
    };
    let fault = || {
        bad_argument(format!(
            "`{name}` is `{text:.40}`: give a day such as 2031-01-31, or a moment such as 2031-01-31T12:00:00Z"
        ))
    };
    read.map(|(start, length)| (start.as_millisecond(), length)).ok_or_else(fault)
}
