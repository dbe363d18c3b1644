//! The key by which names are sorted. It is compared as bytes, so both databases sort alike.

use std::sync::LazyLock;

use fonds_entity::text::{is_mark, prefix};
use icu_collator::{
    CollatorBorrowed, CollatorPreferences,
    options::{CollatorOptions, Strength},
    preferences::CollationNumericOrdering,
};

const MAX_NAME_BYTES: usize = 200;
const MAX_KEY_BYTES: usize = 200;

/// Unicode's default order, without case and accents, and with numbers by their value.
static COLLATOR: LazyLock<Option<CollatorBorrowed<'static>>> = LazyLock::new(|| {
    let (mut preferences, mut options) =
        (CollatorPreferences::default(), CollatorOptions::default());
    preferences.numeric_ordering = Some(CollationNumericOrdering::True);
    options.strength = Some(Strength::Primary);
    CollatorBorrowed::try_new(preferences, options).ok()
});

/// Each byte of the collation key is one letter, since the column holds text. None of them is NUL.
pub fn sort_name(name: &str) -> String {
    let name = prefix(name, MAX_NAME_BYTES);
    let words = without_punctuation(name);
    let mut key = Vec::new();
    if let Some(collator) = &*COLLATOR {
        let Ok(()) =
            collator.write_sort_key_to(if words.is_empty() { name } else { &words }, &mut key);
    }
    key.into_iter().take(MAX_KEY_BYTES).map(char::from).collect()
}

/// The collator could ignore punctuation itself, but then it would ignore spaces too, and put
/// `Dean` between `De Angelis` and `De Vries`.
fn without_punctuation(name: &str) -> String {
    let name = name.replace(['\'', '’', 'ʼ', 'ʻ', '\u{ad}'], "");
    let words = name.split(|letter: char| !letter.is_alphanumeric() && !is_mark(letter));
    Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ")
}

#[cfg(test)]
mod tests {
    use super::sort_name;

    #[test]
    fn sorts_as_people_expect() {
        let names = [
            "???",
            "9 letters",
            "10 letters",
            "anna",
            "Äpfel",
            "Box",
            "Box 2",
            "box 2a",
            "Box 010",
            "Box 10.1",
            "Boxer",
            "De Vries",
            "Dean",
            "Łódź",
            "O'Brien",
            "Obst",
            "\"Petra\" papers",
            "“Quoted” song",
            "[Untitled] view",
            "Zebra",
            "Ἀθῆναι",
            "Ёлка",
            "Жук",
            "北京",
        ];
        for pair in names.windows(2) {
            assert!(sort_name(pair[0]) < sort_name(pair[1]), "{pair:?}");
        }
        assert_eq!(sort_name("Zürcher Straße"), sort_name("zurcher  strasse."));
    }

    /// If this fails, the stored keys must be written anew: see `DERIVED_SINCE`.
    #[test]
    fn the_keys_are_those_that_are_stored() {
        let key = sort_name("Box 12: Zürich, Αθήνα, Москва, القاهرة, दिल्ली, 北京");
        assert_eq!(
            String::from_iter(key.chars().map(|byte| format!("{:02x}", byte as u8))),
            "2d475904100e045d534d3b2f390461061e1c2c06030462728a9c540e060304671ac6b41ad870280304696cac84d284ae0304fa0c44fa035c"
        );
    }
}
