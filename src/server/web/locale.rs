//! The languages of the pages' own words, which are in `locales/`, a Fluent file each.

use std::sync::LazyLock;

use fluent_bundle::{FluentArgs, FluentResource, concurrent::FluentBundle};
use maud::{Render, html};

#[derive(Clone, Copy)]
pub struct Locale {
    pub tag: &'static str,
    /// In the language itself.
    pub name: &'static str,
    /// The words of the public pages, those of the desk, and the names and help texts of the model's fields.
    sources: [&'static str; 3],
}

type Bundle = FluentBundle<FluentResource>;

static BUNDLES: LazyLock<Vec<(&str, Bundle)>> =
    LazyLock::new(|| Locale::ALL.iter().map(|locale| (locale.tag, locale.load())).collect());

macro_rules! locale {
    ($tag:literal, $name:literal) => {
        Locale {
            tag: $tag,
            name: $name,
            sources: [
                include_str!(concat!("locales/", $tag, ".ftl")),
                include_str!(concat!("locales/desk/", $tag, ".ftl")),
                include_str!(concat!("locales/model/", $tag, ".ftl")),
            ],
        }
    };
}

impl Locale {
    pub const ENGLISH: Self = locale!("en", "English");
    pub const ALL: &[Self] = &[
        Self::ENGLISH,
        locale!("de", "Deutsch"),
        locale!("fr", "Français"),
        locale!("it", "Italiano"),
    ];

    /// Whatever the tag's region, so `de-CH` gives German.
    pub fn named(tag: &str) -> Option<Self> {
        let language = tag.split(['-', '_']).next()?;
        Self::ALL.iter().copied().find(|locale| locale.tag.eq_ignore_ascii_case(language))
    }

    /// The tests below see to it that no file has an error.
    fn load(self) -> Bundle {
        let mut bundle = Bundle::new_concurrent(Vec::from_iter(self.tag.parse()));
        // Users' text has `dir="auto"`, and the invisible marks would end up in titles.
        bundle.set_use_isolating(false);
        let resource = FluentResource::try_new(self.sources.join("\n"));
        bundle.add_resource_overriding(resource.unwrap_or_else(|(readable, _)| readable));
        bundle
    }

    fn format(self, id: &str, arguments: Option<&FluentArgs<'_>>) -> String {
        self.try_format(id, arguments).unwrap_or_else(|| id.to_owned())
    }

    fn try_format(self, id: &str, arguments: Option<&FluentArgs<'_>>) -> Option<String> {
        let (_, bundle) = BUNDLES.iter().find(|(tag, _)| *tag == self.tag)?;
        let pattern = bundle.get_message(id)?.value()?;
        Some(bundle.format_pattern(pattern, arguments, &mut Vec::new()).into_owned())
    }

    /// For a message that a language may lack.
    pub fn find(self, id: &str) -> Option<String> {
        self.try_format(id, None)
    }

    /// The ids of its messages about the model.
    #[cfg(test)]
    pub fn model_ids(self) -> impl Iterator<Item = &'static str> {
        self.sources[2]
            .lines()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| Some(line.split_once(" = ")?.0))
    }

    /// A message without arguments, as plain text.
    pub fn say(self, id: &str) -> String {
        self.format(id, None)
    }

    /// A message to which arguments are then added.
    pub fn phrase(self, id: &'static str) -> Phrase {
        Phrase { locale: self, id, arguments: FluentArgs::new() }
    }

    /// A whole number, with this language's mark between the thousands.
    pub fn number(self, value: impl ToString) -> String {
        let digits = value.to_string();
        let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
        Vec::from_iter(groups).join(&self.say("format-thousands"))
    }
}

/// A message with its arguments. It renders as HTML: each argument is escaped unless it is
/// `Markup`, and the messages themselves have no character that needs escaping.
pub struct Phrase {
    locale: Locale,
    id: &'static str,
    arguments: FluentArgs<'static>,
}

impl Phrase {
    pub fn with(mut self, name: &'static str, value: impl Render) -> Self {
        self.arguments.set(name, html! { (value) }.into_string());
        self
    }

    /// Sets `$count`, which chooses the plural, and `$number`, which shows it.
    pub fn count(mut self, count: impl ToString) -> Self {
        let digits = count.to_string();
        self.arguments.set("count", digits.parse::<f64>().unwrap_or_default());
        let number = self.locale.number(digits);
        self.with("number", number)
    }

    /// As plain text, which it is if no argument has markup or needed escaping.
    pub fn text(&self) -> String {
        self.locale.format(self.id, Some(&self.arguments))
    }
}

impl Render for Phrase {
    fn render_to(&self, buffer: &mut String) {
        buffer.push_str(&self.text());
    }
}

#[cfg(test)]
mod tests {
    use std::{
        collections::{BTreeMap, BTreeSet},
        fs,
    };

    use super::*;

    /// The ids of a file, each with the variables that it shows.
    fn messages(locale: Locale) -> BTreeMap<&'static str, BTreeSet<&'static str>> {
        let (mut all, mut id) = (BTreeMap::<_, BTreeSet<_>>::new(), "");
        for line in locale.sources[..2]
            .iter()
            .flat_map(|source| source.lines())
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
        {
            if !line.starts_with(' ') {
                id = line.split(' ').next().unwrap();
            }
            let variables =
                line.split(' ').filter(|word| word.starts_with('$') && *word != "$count");
            all.entry(id).or_default().extend(variables);
        }
        all
    }

    #[test]
    fn every_language_has_all_messages_with_their_variables_and_no_markup() {
        for locale in Locale::ALL {
            let resource = FluentResource::try_new(locale.sources.join("\n"));
            assert_eq!(resource.err().map(|(_, errors)| errors), None, "{}", locale.tag);
            assert_eq!(messages(*locale), messages(Locale::ENGLISH), "{}", locale.tag);
            assert!(!locale.sources.concat().contains(['<', '&']), "{}", locale.tag);
            for id in messages(*locale).into_keys() {
                let text = locale.say(id);
                assert!(text != id && !text.contains(['"', '>']), "{}: {id}", locale.tag);
            }
        }
    }

    #[test]
    fn the_pages_use_exactly_the_messages_that_there_are() {
        let defined = BTreeSet::from_iter(messages(Locale::ENGLISH).into_keys());
        let groups = BTreeSet::from_iter(defined.iter().filter_map(|id| id.split('-').next()));
        let files = ["web", "desk"]
            .map(|folder| format!("{}/src/server/{folder}", env!("CARGO_MANIFEST_DIR")));
        let files =
            files.into_iter().flat_map(walkdir::WalkDir::new).map(|file| file.unwrap().into_path());
        let files = files.filter(|path| path.extension().is_some_and(|ending| ending == "rs"));
        let source = String::from_iter(files.map(|path| fs::read_to_string(path).unwrap()));
        let is_id =
            |text: &&str| text.split_once('-').is_some_and(|(group, _)| groups.contains(group));
        assert_eq!(BTreeSet::from_iter(source.split('"').filter(is_id)), defined);
    }

    #[test]
    fn plurals_and_numbers_follow_the_language() {
        let results = |tag, count: u64| {
            Locale::named(tag).unwrap().phrase("search-count").count(count).text()
        };
        assert_eq!([results("en", 0), results("en", 1)], ["0 results", "1 result"]);
        assert_eq!(
            [results("fr", 0), results("fr", 1200)],
            ["0 résultat", "1\u{202f}200 résultats"]
        );
        assert_eq!(results("DE-ch", 1_234_567), "1.234.567 Treffer");
    }
}
