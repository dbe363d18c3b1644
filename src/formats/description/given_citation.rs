//! Reads what a citation in free text states. Where its form leaves a doubt, nothing is concluded.

use std::ops::Range;

use fonds_entity::{text::fold, values::Date};

use super::{Named, Pid, web_url};

/// Words that announce an address.
const LEAD_INS: [&str; 7] = [
    "available at",
    "available from",
    "available online at",
    "retrieved from",
    "url",
    "doi",
    "pid",
];
/// Words that announce a publisher.
const PUBLISHED_BY: [&str; 2] = ["Distributed by ", "Published by "];
/// A full stop after these ends no sentence.
const ABBREVIATIONS: [&str; 8] = ["Co", "Dept", "Govt", "Inst", "Mt", "Natl", "St", "Univ"];

/// A text as its words, whatever their case, accents and punctuation.
struct Words {
    /// Each word follows a space, and one more ends the text.
    folded: String,
    /// For each word, where its space is in `folded`, and where the word is in the text.
    places: Vec<(usize, Range<usize>)>,
}

impl Words {
    fn of(text: &str) -> Self {
        let (mut folded, mut places, mut start) = (String::new(), Vec::new(), 0);
        for piece in text.split_inclusive(|letter: char| !letter.is_alphanumeric()) {
            let word = piece.trim_end_matches(|letter: char| !letter.is_alphanumeric());
            if !word.is_empty() {
                places.push((folded.len(), start..start + word.len()));
                folded.extend([" ", &fold(word)]);
            }
            start += piece.len();
        }
        Self { folded: folded + " ", places }
    }

    /// Where the words of a phrase first stand together.
    fn find(&self, phrase: &str) -> Option<Range<usize>> {
        let wanted = Self::of(phrase);
        let at = self.folded.find(&wanted.folded)?;
        let first = self.places.partition_point(|(space, _)| *space < at);
        let last = first + wanted.places.len().checked_sub(1)?;
        Some(self.places.get(first)?.1.start..self.places.get(last)?.1.end)
    }
}

pub(super) struct GivenCitation<'a> {
    text: &'a str,
    /// The text without the entity's own address at its end, and without the words that announce that.
    pub body: &'a str,
    /// That address, as written.
    own_address: Option<&'a str>,
    words: Words,
    /// Where the body has the entity's name.
    name: Option<Range<usize>>,
    /// Where the body has the year of publication.
    year: Option<Range<usize>>,
    has_own_pid: bool,
}

impl<'a> GivenCitation<'a> {
    /// None if the text is only one of the entity's names, its id or its address, and so no citation.
    pub fn read(text: &'a str, subject: &Named, names: &[&str]) -> Option<Self> {
        let page = subject.page.as_deref().and_then(Pid::read);
        let is_own = |word: &&str| {
            let mut own = subject.pid.iter().chain(&subject.other_pids).chain(&page);
            Pid::read(word).is_some_and(|pid| own.any(|known| known.is_same(&pid)))
        };
        let own_address_in = |word: &'a str| {
            let word = word.trim_end_matches(['.', ',', ';']);
            [word, word.trim_matches(['<', '>', '(', ')'])].into_iter().find(is_own)
        };
        let (before, last) = text.rsplit_once(char::is_whitespace).unwrap_or(("", text));
        let own_address = own_address_in(last);
        let body = if own_address.is_some() { without_lead_in(before) } else { text };
        let words = Words::of(body);
        let mut labels = names.iter().copied().chain(subject.id.as_deref());
        if words.places.is_empty() || labels.any(|name| Words::of(name).folded == words.folded) {
            return None;
        }
        let name = names.iter().find_map(|name| words.find(name));
        Some(Self {
            text,
            body,
            own_address,
            year: find_year(body, &words, name.as_ref()),
            has_own_pid: text.split_whitespace().any(|word| own_address_in(word).is_some()),
            name,
            words,
        })
    }

    /// Whether it has the entity's name or one of its identifiers.
    pub fn identifies(&self) -> bool {
        self.name.is_some() || self.has_own_pid
    }

    pub fn mentions(&self, phrase: &str) -> bool {
        self.words.find(phrase).is_some() || self.body.contains(phrase)
    }

    /// The whole text, if it ends in the entity's address, with `address` as the spelling of that.
    pub fn with_address(&self, address: &str) -> Option<String> {
        let (before, after) = self.text.rsplit_once(self.own_address?)?;
        Some(format!("{before}{address}{after}"))
    }

    pub fn year(&self) -> Option<Date> {
        self.body.get(self.year.clone()?)?.parse().ok()
    }

    /// What stands before the year, the title and the type, where the authors would be.
    pub fn head(&self) -> Option<&'a str> {
        let ends = [&self.name, &self.year].into_iter().flatten().map(|span| span.start);
        self.body.get(..ends.chain(self.body.find('[')).min()?)
    }

    pub fn publisher(&self) -> Option<&'a str> {
        let before_addresses = |text: &'a str| {
            let address = text.split_whitespace().find(|word| is_address(word));
            without_lead_in(address.and_then(|word| text.split(word).next()).unwrap_or(text))
        };
        let is_name = |text: &&str| {
            text.starts_with(char::is_uppercase)
                && !text.contains(|letter: char| letter.is_ascii_digit())
                && !is_about_access(text)
        };
        let last_sentence = sentences(before_addresses(self.body)).pop().unwrap_or_default();
        let announced = PUBLISHED_BY.iter().find_map(|start| last_sentence.strip_prefix(start));
        // `Title [Data set]. Publisher.`, and `Title [database] (Publisher),`
        let after_type = self.body.rsplit_once(']').map(|(_, rest)| rest);
        let after_type = after_type.filter(|rest| rest.trim_start().starts_with(['.', ',', '(']));
        if let Some(rest) = after_type.filter(|_| announced.is_none()) {
            return sentences(before_addresses(rest)).into_iter().find(is_name);
        }
        // `Title, 2020, Publisher. https://ark.publisher.org/…`
        let last_piece = last_sentence.rsplit([',', ')', '”', '"']).next().map(str::trim);
        let runs_resolver = |piece: &&str| {
            let ark = self.text.split_whitespace().rfind(|word| word.contains("/ark:"));
            let host = ark.and_then(|ark| ark.split("/ark:").next()).unwrap_or_default();
            host.split(['.', '/']).any(|label| label.eq_ignore_ascii_case(piece))
        };
        // `Author (2020). Title. Publisher.`
        let after_title = || {
            let end = self.name.as_ref()?.end.max(self.year.as_ref()?.end);
            let rest = self.body.get(end..)?.trim_start_matches([')', '"', '”', '’', '»']);
            let rest = Some(rest).filter(|rest| rest.starts_with(['.', ',']))?;
            // In `Title, Basel, 2020` the name may be that of a place.
            let rest = before_addresses(rest);
            let has_year = rest.split([' ', ',', '.']).any(is_year);
            sentences(rest).into_iter().rfind(is_name).filter(|_| !has_year)
        };
        announced.or(last_piece.filter(runs_resolver)).filter(is_name).or_else(after_title)
    }
}

fn is_year(text: &str) -> bool {
    matches!(text.as_bytes(), [b'1' | b'2', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'])
}

fn is_address(word: &str) -> bool {
    Pid::recognise(word).is_some() || web_url(word).is_some()
}

fn is_about_access(text: &str) -> bool {
    ["Accessed", "Retrieved", "Last accessed", "Available"]
        .iter()
        .any(|word| text.starts_with(word))
}

fn without_lead_in(text: &str) -> &str {
    let text =
        text.trim_end_matches(|letter: char| letter.is_whitespace() || ",;:".contains(letter));
    let shortened = LEAD_INS.iter().find_map(|words| {
        let (rest, end) = text.split_at_checked(text.len().checked_sub(words.len())?)?;
        (end.eq_ignore_ascii_case(words) && rest.trim_end().ends_with(['.', ','])).then_some(rest)
    });
    shortened.map_or(text, |rest| rest.trim_end_matches([' ', ',']))
}

/// A year in brackets, or else one that stands alone between commas or full stops. One in the
/// entity's name, in a range or in a date of access does not count.
fn find_year(body: &str, words: &Words, name: Option<&Range<usize>>) -> Option<Range<usize>> {
    let accessed = ["accessed", "retrieved"].into_iter().filter_map(|word| words.find(word));
    let end = accessed.map(|span| span.start).min().unwrap_or(body.len());
    let mut alone = None;
    for (_, span) in words.places.iter().take_while(|(_, span)| span.end <= end) {
        let word = body.get(span.clone())?;
        // `2020a` is the first of several works from that year.
        let digits = word.strip_suffix(|letter: char| letter.is_ascii_lowercase()).unwrap_or(word);
        if !is_year(digits) || name.is_some_and(|name| name.contains(&span.start)) {
            continue;
        }
        let (before, after) = (body.get(..span.start)?, body.get(span.end..)?);
        let year = span.start..span.start + 4;
        if before.ends_with('(') && after.starts_with([')', ',']) {
            return Some(year);
        }
        let stands_alone = before.ends_with(' ')
            && before.trim_end().ends_with([',', '.', ';'])
            && (after.is_empty() || after.starts_with([',', '.', ';', ':']));
        alone = alone.or(stands_alone.then_some(year));
    }
    alone
}

/// Each without the punctuation and the brackets around it, and without a year at its end.
fn sentences(text: &str) -> Vec<&str> {
    let (mut all, mut start) = (Vec::new(), 0);
    for (stop, _) in text.match_indices(". ") {
        let sentence = text.get(start..stop).unwrap_or_default();
        let word = sentence.rsplit([' ', '.']).next().unwrap_or_default();
        let is_initial = word.len() == 1 && word.starts_with(char::is_uppercase);
        if !is_initial && !ABBREVIATIONS.contains(&word) {
            all.push(sentence);
            start = stop + 1;
        }
    }
    all.extend(text.get(start..));
    let trimmed = all.into_iter().map(|sentence| {
        let bare =
            sentence.trim_matches(|letter: char| letter.is_whitespace() || ".,;:".contains(letter));
        let bare =
            bare.rsplit_once(", ").filter(|(_, end)| is_year(end)).map_or(bare, |(rest, _)| rest);
        bare.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(bare)
    });
    trimmed.filter(|sentence| !sentence.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use super::{GivenCitation, Named, Pid};

    #[test]
    fn finds_the_year_and_the_publisher_and_guesses_neither() {
        const ARK: &str = "https://ark.mill.org/ark:/1/7";
        let subject = Named { pid: Pid::read(ARK), ..Named::default() };
        for (text, year, publisher) in [
            ("Roth, I., 2019, Livres du moulin [base de données] (MILL), ARK.", "2019", "MILL"),
            (
                "Roth (2021). Mill books (1907) [Dataset]. Mill Centre (MILL). ARK",
                "2021",
                "Mill Centre (MILL)",
            ),
            (
                "Roth (2020a). Books [Data set]. Version 2. U.S. Mill Survey. ARK",
                "2020",
                "U.S. Mill Survey",
            ),
            ("Roth, I. (ed.). Books, Mills Online, 2018, Mill. ARK", "2018", "Mill"),
            ("Books (2012) Mill. ark.mill.org/ark:/1/7", "2012", "Mill"),
            (
                "Roth (2019), Mill books (1907), University of Sarven, Orvaz.",
                "2019",
                "University of Sarven, Orvaz",
            ),
            ("Roth: Mill books (1907) [database]. Valley Press, 2003.", "2003", "Valley Press"),
            ("The corpus. University of Sarven. Distributed by Mill.", "", "Mill"),
            ("Roth: Mill books (1907) [Dataset]. Available at: ARK", "", ""),
            ("Roth (2020). Another title. https://doi.org/10.5555/a", "2020", ""),
            ("Roth (2020). Mill books (1907): A subtitle. ARK", "2020", ""),
            ("Roth. Mill books (1907), Sarven, 2022. https://example.org/1999.", "2022", ""),
            ("Roth (2022). Mill books (1907). An edition, Sarven, 2022.", "2022", ""),
            ("Mill books (1907) (2028). “The texts.” Mill. ARK", "2028", "Mill"),
            ("Roth et al., the books online, 1996-2013", "", ""),
            ("Mill books (1907). Accessed May 3, 2021.", "", ""),
            ("Ölmühle. Müller’s ß. 2é. ] [", "", ""),
        ] {
            let text = text.replace("ARK", ARK);
            let given = GivenCitation::read(&text, &subject, &["Mill books (1907)"]).unwrap();
            let found = given.year().map(|date| date.as_str().to_owned()).unwrap_or_default();
            assert_eq!(
                (&*found, given.publisher().unwrap_or_default()),
                (year, publisher),
                "{text}"
            );
        }
    }
}
