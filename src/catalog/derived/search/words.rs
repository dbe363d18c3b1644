//! Splits a text into the words that are indexed and looked up.

use std::ops::Range;

use fonds_entity::text::{fold, is_mark, prefix};

const MAX_WORD_BYTES: usize = 100;

/// The article, alone and behind a conjunction or preposition.
const ARABIC_ARTICLES: [&str; 6] = ["وال", "بال", "كال", "فال", "لل", "ال"];
const TATWEEL: char = '\u{640}';

#[derive(Debug)]
pub struct Word {
    /// Folded, and only letters, their marks and digits.
    pub text: String,
    /// Where it stands in the text.
    pub span: Range<usize>,
    /// Whether it is of a script without spaces. Each letter of those starts a word, which holds
    /// the next letter too, if there is one.
    pub is_unspaced: bool,
}

/// Thai, Lao, Myanmar, Khmer, Japanese and Chinese.
fn is_unspaced(letter: char) -> bool {
    matches!(letter,
        '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3005}'..='\u{30ff}'
        | '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{ff66}'..='\u{ff9d}' | '\u{20000}'..='\u{3ffff}')
}

/// Marks, soft hyphens and joiners neither start nor split a word.
fn is_silent(letter: char) -> bool {
    !letter.is_ascii()
        && (is_mark(letter) || matches!(letter, '\u{ad}' | '\u{200c}' | '\u{200d}' | TATWEEL))
}

pub fn words(text: &str) -> Vec<Word> {
    let mut pieces: Vec<(Range<usize>, bool)> = Vec::new();
    for (start, letter) in text.char_indices() {
        let (end, is_unspaced) = (start + letter.len_utf8(), is_unspaced(letter));
        match pieces.last_mut().filter(|(span, _)| span.end == start) {
            Some((span, _)) if is_silent(letter) => span.end = end,
            _ if is_silent(letter) || !letter.is_alphanumeric() => {}
            Some((span, false)) if !is_unspaced => span.end = end,
            _ => pieces.push((start..end, is_unspaced)),
        }
    }
    let word = |(index, (span, is_unspaced)): (usize, &(Range<usize>, bool))| {
        let end = match pieces.get(index + 1) {
            Some((next, true)) if *is_unspaced && next.start == span.end => next.end,
            _ => span.end,
        };
        let folded = normal_form(&text[span.start..end]);
        (!folded.is_empty()).then(|| Word {
            text: folded,
            span: span.clone(),
            is_unspaced: *is_unspaced,
        })
    };
    pieces.iter().enumerate().filter_map(word).collect()
}

pub fn normal_form(word: &str) -> String {
    let mut folded = fold(word);
    if !word.is_ascii() {
        let letters = folded
            .chars()
            .filter(|letter| (letter.is_alphanumeric() || is_mark(*letter)) && *letter != TATWEEL);
        let respelt = letters.map(|letter| match letter {
            'ٱ' => 'ا',
            'ى' | 'ی' => 'ي',
            'ک' => 'ك',
            'ة' => 'ه',
            other => other,
        });
        folded = respelt.collect();
        // Twice, since a word may itself start as the article does.
        for articles in [&ARABIC_ARTICLES[..], &ARABIC_ARTICLES[ARABIC_ARTICLES.len() - 1..]] {
            let stem = articles.iter().find_map(|article| folded.strip_prefix(article));
            if let Some(stem) = stem.filter(|stem| stem.chars().count() >= 2) {
                folded = stem.to_owned();
            }
        }
    }
    folded.truncate(prefix(&folded, MAX_WORD_BYTES).len());
    folded
}

#[cfg(test)]
mod tests {
    use super::words;

    fn split(text: &str) -> String {
        words(text).into_iter().map(|word| word.text).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn folds_and_splits_every_script() {
        assert_eq!(
            split("L'ÉTÉ à Zu\u{308}rich-Stra\u{ad}ße, 1893"),
            "l ete a zurich strasse 1893"
        );
        assert_eq!(split("Ἀθῆναι и Ёлка"), "αθηναι и елка");
        assert_eq!(split("وَالمَكْتَبَة مكتبـة"), "مكتبه مكتبه");
        assert_eq!(split("北京大学2020年"), "北京 京大 大学 学 2020 年");
    }
}
