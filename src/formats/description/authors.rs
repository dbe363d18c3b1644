//! Reads the list of authors at the start of a given citation, and finds them among those who are credited.

use fonds_entity::text::fold;

use super::{Credit, Named};

/// A longer list is left alone, since each author is compared with each credit.
const MAX_AUTHORS: usize = 100;
const MAX_WORDS_OF_A_NAME: usize = 6;

fn words(text: &str) -> Vec<String> {
    let all = text.split(|letter: char| !letter.is_alphanumeric());
    all.filter(|word| !word.is_empty()).map(fold).collect()
}

/// As in `M.`, `Ph.`, `P.-Y.` and `FR`.
fn are_initials(text: &str) -> bool {
    let is_short = |word: &String| word.chars().count() <= 2;
    words(text).iter().all(is_short) && (text.contains('.') || !text.contains(char::is_lowercase))
}

/// None unless each part looks like a name.
fn split(list: &str) -> Option<Vec<String>> {
    let list = list.split(['(', ':']).next()?.split(" et al").next()?;
    let conjunctions = [" & ", " and ", " und ", " et "];
    let has_semicolons = list.contains(';');
    let list = conjunctions.iter().fold(list.to_owned(), |list, word| list.replace(word, ";"));
    let mut names: Vec<String> = Vec::new();
    for group in list.split(';') {
        let start = names.len();
        let pieces = group.split(',').map(str::trim).filter(|piece| !words(piece).is_empty());
        let mut pieces = pieces.peekable();
        while let Some(piece) = pieces.next() {
            // A comma stands between two authors, or before the given names of one.
            let is_family_name =
                piece.contains(' ') || pieces.peek().copied().is_some_and(are_initials);
            let is_given_name = has_semicolons || are_initials(piece) || !is_family_name;
            match names.get_mut(start..).and_then(<[String]>::last_mut) {
                Some(family) if is_given_name && !family.contains(',') => {
                    family.extend([", ", piece])
                }
                _ => names.push(piece.to_owned()),
            }
        }
    }
    // Among several, one word alone shows that the commas were misread.
    let fewest_words = names.len().min(2);
    let is_name = |name: &String| {
        let words = words(name);
        (fewest_words..=MAX_WORDS_OF_A_NAME).contains(&words.len())
            && !name.contains(char::is_numeric)
    };
    (names.len() <= MAX_AUTHORS && names.iter().all(is_name)).then_some(names)
}

/// Whether a written name has an agent's family name, and nothing against its given names.
fn is_name_of(written: &[String], agent: &Named) -> bool {
    let Some((given, family)) = &agent.name_parts else { return words(&agent.name) == written };
    let (given, family) = (words(given), words(family));
    let mut others = written.iter().filter(|word| !family.contains(word)).peekable();
    let starts_a_given_name = |word: &String| {
        given
            .iter()
            .any(|name| name.starts_with(word) || word.len() <= 3 && name.get(..1) == word.get(..1))
    };
    family.iter().all(|word| written.contains(word))
        && (others.peek().is_none() || others.any(starts_a_given_name))
}

fn name_only(name: String) -> Credit {
    let parts = name.split_once(", ").map(|(family, given)| (given.to_owned(), family.to_owned()));
    (Named { name, name_parts: parts, ..Named::default() }, Vec::new())
}

/// Takes the authors of a list out of `credits`, and returns them in its order. The list counts as
/// one of authors only if it names someone who is credited. With `adds_names`, its other names are
/// authors too.
pub(super) fn take_authors(list: &str, credits: &mut Vec<Credit>, adds_names: bool) -> Vec<Credit> {
    let (mut authors, mut is_confirmed) = (Vec::new(), false);
    for name in split(list).unwrap_or_default() {
        let written = words(&name);
        match credits.iter().position(|(agent, _)| is_name_of(&written, agent)) {
            Some(index) => {
                authors.push(credits.remove(index));
                is_confirmed = true;
            }
            None => authors.extend(adds_names.then(|| name_only(name))),
        }
    }
    if is_confirmed { authors } else { Vec::new() }
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn splits_lists_of_authors_in_the_usual_styles() {
        for (list, expected) in [
            ("Ott O., Roth, Ph., Von Arx, P.-Y., ", "Ott O.|Roth, Ph.|Von Arx, P.-Y."),
            ("Roth, Ida Maria; von Arx, Urs (", "Roth, Ida Maria|von Arx, Urs"),
            ("Roth Ott, Ida, Urs Arx and Ann Lee ", "Roth Ott, Ida|Urs Arx|Ann Lee"),
            ("Roth, F. & Ott, S. (eds.). ", "Roth, F.|Ott, S."),
            ("Roth FR, Ott D: A title ", "Roth FR|Ott D"),
            ("Ida Roth et al. ", "Ida Roth"),
            ("Roth, Ott, Arx ", ""),
            ("Roth, I., The books of the mill in the valley, ", ""),
        ] {
            assert_eq!(split(list).unwrap_or_default().join("|"), expected, "{list}");
        }
    }
}
