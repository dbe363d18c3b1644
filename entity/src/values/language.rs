//! The languages that data is in. Some sources give names and others give codes.

use async_graphql::{Context, InputObject, Object};
use oxilangtag::LanguageTag;
use serde::{Deserialize, Serialize};

use super::{
    LangString, Translation,
    lang_string::{proper_tag, ranges_of},
};
use crate::text::fold;

/// The codes that libraries use (ISO 639-2/B), where they differ from all others.
#[rustfmt::skip]
const LIBRARY_CODES: [(&str, &str); 20] = [
    ("alb", "sq"), ("arm", "hy"), ("baq", "eu"), ("bur", "my"), ("chi", "zh"), ("cze", "cs"), ("dut", "nl"),
    ("fre", "fr"), ("geo", "ka"), ("ger", "de"), ("gre", "el"), ("ice", "is"), ("mac", "mk"), ("mao", "mi"),
    ("may", "ms"), ("per", "fa"), ("rum", "ro"), ("slo", "sk"), ("tib", "bo"), ("wel", "cy"),
];

fn from_library_code(code: &str) -> Option<&'static str> {
    LIBRARY_CODES.iter().find(|(own, _)| *own == code).map(|(_, short)| *short)
}

/// A language of the data, by its code, its name or both.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, InputObject)]
#[graphql(name = "LanguageInput")]
pub struct Language {
    /// Its language tag, such as `la`.
    pub code: Option<String>,
    /// Its name, in one or more languages.
    pub name: Option<LangString>,
}

impl Language {
    /// Its own name, else the English one that ISO 639 has for its code, else the code.
    pub fn names(&self) -> Option<LangString> {
        self.name.clone().or_else(|| {
            let code = self.code.as_deref()?;
            let short = from_library_code(code).unwrap_or(code);
            let known =
                isolang::Language::from_639_1(short).or(isolang::Language::from_639_3(code));
            Some(match known {
                Some(language) => LangString::single("en", language.to_name().to_owned()),
                None => LangString::single(LangString::UNKNOWN_LANGUAGE, code.to_owned()),
            })
        })
    }

    /// Its own code, else the one that ISO 639 has for its English name.
    pub fn tag(&self) -> Option<String> {
        self.code.clone().or_else(|| {
            let known = isolang::Language::from_name(self.name.as_ref()?.pick([]))?;
            Some(known.to_639_1().unwrap_or(known.to_639_3()).to_owned())
        })
    }

    /// Its tag as BCP 47 wants it: `en-US` for `en_us`, and `de` for `deu`, `ger` and `German`.
    pub fn bcp47(&self) -> Option<String> {
        // Each subtag makes a range, so their number needs a limit.
        const MAX_BYTES: usize = 128;
        let tag = proper_tag(&self.tag().filter(|tag| tag.len() <= MAX_BYTES)?);
        let first = tag.split('-').next()?;
        let known = match first.len() {
            ..=3 => isolang::Language::from_639_3(first),
            _ => {
                let (initial, rest) = tag.split_at_checked(1)?;
                let named = isolang::Language::from_name(&(initial.to_uppercase() + rest))?;
                return Some(named.to_639_1().unwrap_or(named.to_639_3()).to_owned());
            }
        };
        let shortest = known.and_then(|language| language.to_639_1()).or(from_library_code(first));
        let tag = tag.replacen(first, shortest.unwrap_or(first), 1);
        LanguageTag::parse(tag).ok().map(LanguageTag::into_inner)
    }

    /// The ranges of RFC 4647 that find it, in lower case: `en-us` and `en` for `en-US`.
    pub fn ranges(&self) -> Vec<String> {
        let tag = self.bcp47().unwrap_or_default().to_ascii_lowercase();
        ranges_of(&tag).map(str::to_owned).collect()
    }

    /// Equal for `de` and for any text whose English is `German`.
    pub fn identity(&self) -> Option<String> {
        self.names().map(|names| fold(names.pick([])))
    }

    pub(crate) fn normalize(&mut self) {
        self.code = self.code.as_deref().map(proper_tag);
    }
}

/// A language that data is in.
#[Object]
impl Language {
    /// Its language tag, where the source gives one.
    async fn code(&self) -> Option<&str> {
        self.code.as_deref()
    }

    /// Its name, chosen as in `LangString.text`.
    async fn text(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The language to name it in.")] lang: Option<String>,
    ) -> String {
        self.names()
            .map(|names| names.for_reader(ctx, lang.as_deref()).to_owned())
            .unwrap_or_default()
    }

    /// Its name in every language that is known.
    async fn translations(&self) -> Vec<Translation> {
        self.names().map(|names| names.all().to_vec()).unwrap_or_default()
    }
}
