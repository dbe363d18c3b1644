//! Text in several languages, and the choice among them.

use std::{borrow::Cow, iter::successors};

use async_graphql::{
    Context, InputObject, InputType, InputValueError, InputValueResult, Object, SimpleObject,
    Value, registry::Registry,
};
use serde::{Deserialize, Serialize};

/// A text in one language.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(input_name = "TranslationInput")]
pub struct Translation {
    /// The language tag, such as `de` or `pt-BR`; `und` where the language is unknown.
    pub lang: String,
    /// The text.
    pub value: String,
}

/// Never empty, with one text a language, in the order of the tags.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LangString(Vec<Translation>);

/// The reader's languages, the best first.
#[derive(Clone, Debug, Default)]
pub struct PreferredLanguages(pub Vec<String>);

impl LangString {
    pub const UNKNOWN_LANGUAGE: &str = "und";

    /// Texts that share a language become paragraphs of one.
    pub fn new(translations: impl IntoIterator<Item = Translation>) -> Option<Self> {
        let mut merged: Vec<Translation> = translations.into_iter().collect();
        merged.iter_mut().for_each(|text| text.lang = proper_tag(&text.lang));
        merged.sort_by(|a, b| a.lang.cmp(&b.lang));
        merged.dedup_by(|next, kept| {
            if next.lang == kept.lang && next.value != kept.value {
                kept.value.extend(["\n\n", &next.value]);
            }
            next.lang == kept.lang
        });
        (!merged.is_empty()).then_some(Self(merged))
    }

    pub fn single(lang: &str, value: String) -> Self {
        Self(vec![Translation { lang: proper_tag(lang), value }])
    }

    pub fn is_tag(tag: &str) -> bool {
        let is_plain =
            tag.len() <= 35 && tag.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_".contains(&b));
        is_plain
            && (1..=3).contains(&base(tag).len())
            && base(tag).bytes().all(|b| b.is_ascii_alphabetic())
    }

    pub fn all(&self) -> &[Translation] {
        &self.0
    }

    /// The first of `wanted` that it has, else English, else the text without a language, else any.
    pub fn pick<'w>(&self, wanted: impl IntoIterator<Item = &'w str>) -> &str {
        self.translation(wanted).map_or("", |text| &text.value)
    }

    /// The same, with its language.
    pub fn translation<'w>(
        &self,
        wanted: impl IntoIterator<Item = &'w str>,
    ) -> Option<&Translation> {
        if let [only] = &self.0[..] {
            return Some(only);
        }
        let mut languages = wanted.into_iter().chain(["en", Self::UNKNOWN_LANGUAGE]);
        languages.find_map(|lang| self.in_language(lang)).or(self.0.first())
    }

    pub(super) fn for_reader(&self, ctx: &Context<'_>, lang: Option<&str>) -> &str {
        let preferred =
            ctx.data_opt::<PreferredLanguages>().map_or(&[][..], |languages| &languages.0);
        self.pick(lang.into_iter().chain(preferred.iter().map(String::as_str)))
    }

    /// The lookup of RFC 4647: `zh-Hant-TW`, else `zh-Hant`, else `zh`. Failing that, the closest
    /// longer tag, so that `de` is served by `de-CH`.
    fn in_language(&self, lang: &str) -> Option<&Translation> {
        let lang = if lang.contains('_') { Cow::Owned(proper_tag(lang)) } else { lang.into() };
        let equal = |range| self.0.iter().find(|text| text.lang.eq_ignore_ascii_case(range));
        let longer = |range| {
            let mut texts = self.0.iter();
            texts.find(|text| ranges_of(&text.lang).any(|own| own.eq_ignore_ascii_case(range)))
        };
        ranges_of(&lang).find_map(equal).or_else(|| ranges_of(&lang).find_map(longer))
    }
}

impl Translation {
    /// Its language as HTML and XML take it, if that is known.
    pub fn tag(&self) -> Option<String> {
        let tag = self.lang.replace('_', "-");
        let is_valid = tag.split('-').all(|part| (1..=8).contains(&part.len()));
        (is_valid && tag != LangString::UNKNOWN_LANGUAGE).then_some(tag)
    }
}

/// The ranges that match a tag, the longest first: `zh-Hant-TW`, `zh-Hant` and `zh`.
pub(super) fn ranges_of(tag: &str) -> impl Iterator<Item = &str> {
    // A single letter only introduces what follows it.
    let is_whole = |range: &&str| range.rsplit('-').next().is_some_and(|last| last.len() > 1);
    successors(Some(tag), |range| Some(range.rsplit_once('-')?.0)).filter(is_whole)
}

fn base(tag: &str) -> &str {
    tag.split(['-', '_']).next().unwrap_or(tag)
}

/// The conventional case of a language tag: `zh-Hant-TW`.
pub fn proper_tag(tag: &str) -> String {
    let mut subtags: Vec<String> = tag.split(['-', '_']).map(str::to_ascii_lowercase).collect();
    for subtag in subtags.iter_mut().take_while(|subtag| subtag.len() > 1).skip(1) {
        let capitals = match subtag.len() {
            2 => 2,
            4 => 1,
            _ => 0,
        };
        if let Some(start) = subtag.get_mut(..capitals) {
            start.make_ascii_uppercase();
        }
    }
    subtags.join("-")
}

/// A text in one or more languages.
#[Object]
impl LangString {
    /// The text in `lang`, else in the best language of `Accept-Language`, else in English, else
    /// in any.
    async fn text(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A language tag, such as `de`.")] lang: Option<String>,
    ) -> &str {
        self.for_reader(ctx, lang.as_deref())
    }

    /// The text in every language that it has.
    async fn translations(&self) -> &[Translation] {
        &self.0
    }
}

impl InputType for LangString {
    type RawValueType = Self;

    fn type_name() -> Cow<'static, str> {
        <Vec<Translation> as InputType>::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        <Vec<Translation> as InputType>::create_type_info(registry)
    }

    fn parse(value: Option<Value>) -> InputValueResult<Self> {
        let translations = Vec::<Translation>::parse(value).map_err(InputValueError::propagate)?;
        if let Some(odd) = translations.iter().find(|text| !Self::is_tag(&text.lang)) {
            return Err(
                format!("found `{}`, expected a language tag such as `en`", odd.lang).into()
            );
        }
        let count = translations.len();
        match Self::new(translations) {
            Some(text) if text.0.len() == count => Ok(text),
            Some(_) => Err("a language is given twice: give one text for each".into()),
            None => Err("a text needs at least one translation: use null to clear it".into()),
        }
    }

    fn to_value(&self) -> Value {
        self.0.to_value()
    }

    fn as_raw_value(&self) -> Option<&Self> {
        Some(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spells_tags_conventionally() {
        assert_eq!(
            ["EN", "pt_br", "ZH-hant-tw", "x-ab"].map(proper_tag),
            ["en", "pt-BR", "zh-Hant-TW", "x-ab"]
        );
    }

    #[test]
    fn falls_back_through_wanted_english_and_any() {
        let text = |langs: &[&str]| {
            let translations =
                langs.iter().map(|&lang| Translation { lang: lang.into(), value: lang.into() });
            LangString::new(translations).unwrap()
        };
        assert_eq!(text(&["de", "en", "fr"]).pick(["it", "fr-CH"]), "fr");
        assert_eq!(text(&["de", "en"]).pick(["it"]), "en");
        assert_eq!(text(&["de", "und"]).pick(["it"]), "und");
        assert_eq!(text(&["fr", "de"]).pick([]), "de");
        assert_eq!(text(&["zh", "zh-Hans", "zh-Hant"]).pick(["zh-hant-TW"]), "zh-Hant");
        assert_eq!(text(&["zh-Hans", "zh-Hant-HK"]).pick(["zh_Hant_TW"]), "zh-Hant-HK");
        assert_eq!(text(&["de", "en-US"]).pick(["it"]), "en-US");
    }
}
