//! Splits a dating's folded text into tokens. It gives up at a word or sign that it does not know.

use super::{
    token::{Era, Number, Token},
    words::{self, DECADE_ENDINGS, ORDINAL_ENDINGS, ROMAN_ENDINGS, is_among, roman},
};
use crate::values::date_spellings::{is_weekday, month_number};

/// As in `avant Jésus-Christ` and `a. de C.`
const MAX_PHRASE_WORDS: usize = 4;

const NEGATIVE: Token = Token::Era(Era::Negative);

pub fn scan(text: &str) -> Option<Vec<Token>> {
    let text = without_brackets(text);
    let mut scanner =
        Scanner { text: &text, rest: &text, tokens: Vec::new(), has_roman_ordinal: false };
    while let Some(next) = scanner.rest.chars().next() {
        let token = match next {
            '0'..='9' => scanner.number()?,
            'a'..='z' => scanner.word()?,
            _ => scanner.sign(next)?,
        };
        // `1920a` is no open range.
        if token == Token::At && scanner.rest.trim_matches([' ', '.']).is_empty() {
            return None;
        }
        scanner.push(token);
    }
    Some(scanner.finish())
}

/// Brackets say that the cataloguer supplied something, which may be single digits: `[19]20`.
fn without_brackets(text: &str) -> String {
    let mut bare = String::with_capacity(text.len());
    let mut letters = text.chars().peekable();
    // Finding aids put single years outside a range in round brackets: `(1650) 1700-1750`.
    let lists_outliers = text.contains(['-', '–']) && !text.contains(char::is_alphabetic);
    while let Some(letter) = letters.next() {
        match letter {
            '[' if bare.ends_with(|before: char| before.is_ascii_digit()) => {}
            ']' if letters.peek().is_some_and(char::is_ascii_digit) => {}
            '(' | ')' if lists_outliers => bare.push(','),
            '[' | ']' | '(' | ')' => bare.push(' '),
            _ => bare.push(letter),
        }
    }
    bare
}

fn leading(text: &str, belongs: fn(&u8) -> bool) -> (&str, &str) {
    text.split_at(text.bytes().take_while(belongs).count())
}

fn digits(text: &str) -> (&str, &str) {
    leading(text, u8::is_ascii_digit)
}

fn letters(text: &str) -> (&str, &str) {
    leading(text, u8::is_ascii_lowercase)
}

struct Scanner<'a> {
    text: &'a str,
    rest: &'a str,
    tokens: Vec<Token>,
    has_roman_ordinal: bool,
}

impl Scanner<'_> {
    fn last(&self) -> Option<Token> {
        self.tokens.last().copied()
    }

    fn push(&mut self, token: Token) {
        use Token::*;
        let token = match (self.last(), token) {
            (_, Filler) | (None, At) | (Some(To), To | Hyphen | At) => return,
            (_, At) => To,
            _ => token,
        };
        // The hyphens of `mid-19th-century` and `mid-to-late` join words, and not dates.
        let joins_words = match self.tokens[..] {
            [.., Third(_), Hyphen] => !matches!(token, Third(_)),
            [.., Hyphen] => matches!(token, Length(_) | Fraction(_) | To),
            _ => false,
        };
        if joins_words {
            self.tokens.pop();
        }
        self.tokens.push(token);
    }

    fn finish(mut self) -> Vec<Token> {
        // French leaves out the word for century: `fin XIXe`.
        if self.has_roman_ordinal && !self.tokens.iter().any(|one| matches!(one, Token::Length(_)))
        {
            self.tokens.push(Token::Length(100));
        }
        if self.tokens.contains(&Token::Decades) {
            self.tokens.retain(|token| *token != Token::Decades);
            let is_other = |one: &Token| matches!(one, Token::Number(year) if year.value % 10 != 0);
            if !self.tokens.iter().any(is_other) {
                for token in &mut self.tokens {
                    if let Token::Number(year) = *token {
                        *token = Token::Decade(year);
                    }
                }
            }
        }
        self.tokens
    }

    fn number(&mut self) -> Option<Token> {
        let (written, rest) = digits(self.rest);
        self.rest = rest;
        let mut number =
            Number::new(written.parse().ok().filter(|_| written.len() <= 8)?, written.len());
        if let Some(masked) = self.mask(number) {
            return Some(masked);
        }
        let is_in_date = matches!(self.last(), Some(Token::Number(before)) if before.has_dot);
        let group = rest.strip_prefix([',', '.', '\'']).map(digits);
        if let Some((group, rest)) = group.filter(|(group, _)| group.len() == 3)
            && number.is_short()
            && !is_in_date
        {
            number =
                Number::new(number.value * 1000 + group.parse::<i32>().ok()?, number.digits + 3);
            self.rest = rest;
        }

        let (ending, rest) = letters(self.rest.trim_start_matches(['\'', '’']));
        if number.value % 10 == 0 && is_among(ending, DECADE_ENDINGS) {
            self.rest = rest;
            return Some(Token::Decade(number));
        }
        // In `5a.C.` and `5d.C.` the letter begins the era.
        let begins_era = ["a", "d"].contains(&ending) && rest.starts_with('.');
        if number.is_short() && is_among(ending, ORDINAL_ENDINGS) && !begins_era {
            self.rest = rest;
            return Some(Token::Ordinal(number.value));
        }
        number.has_dot = self.rest.starts_with(['.', '年', '月']);
        Some(Token::Number(number))
    }

    /// A year whose last digits are not known: `192-`, `19??`, `19uu` or `19..`
    fn mask(&mut self, number: Number) -> Option<Token> {
        let (length, missing) = match (number.digits, number.value) {
            (3, 100..=209) => (10, 1),
            (2, 10..=20) => (100, 2),
            _ => return None,
        };
        let (mask, rest) = self.rest.split_at_checked(missing)?;
        let is_mask = mask == ".." || mask.bytes().all(|sign| b"-?xu_*".contains(&sign));
        let begins_range = mask.ends_with(['-', '.'])
            && rest.trim_start().starts_with(|next: char| next.is_ascii_alphanumeric())
            && !matches!(
                words::meaning(letters(rest.trim_start()).0),
                Some(Token::Or | Token::And | Token::To)
            );
        // As in `1920-10-xx` and `1920-10-??`.
        let goes_on = rest.starts_with(|next: char| next.is_ascii_alphabetic())
            || (mask == "-?" && rest.starts_with('?'));
        (is_mask && !begins_range && !goes_on).then(|| {
            self.rest = rest;
            Token::Masked(number.value * length, length)
        })
    }

    /// The longest phrase that is known, else one word.
    fn word(&mut self) -> Option<Token> {
        let (word, after_word) = letters(self.rest);
        let (mut phrase, mut rest, mut longest) = (word.to_owned(), after_word, None);
        for _ in 1..MAX_PHRASE_WORDS {
            let (next, after) = letters(rest.trim_start_matches([' ', '.', '-', '/', '\'', '’']));
            if next.is_empty() {
                break;
            }
            phrase.push_str(next);
            rest = after;
            let known = words::meaning(&phrase).or_else(|| roman_year(&phrase));
            longest = known.map(|token| (token, rest)).or(longest);
        }
        let (token, rest) = longest.or_else(|| Some((self.single(word)?, after_word)))?;
        self.rest = rest;
        Some(token)
    }

    fn single(&mut self, word: &str) -> Option<Token> {
        let follows_ordinal = match self.last() {
            Some(Token::Number(number)) => number.is_short() && number.value <= 21,
            last => matches!(last, Some(Token::Ordinal(_) | Token::Last)),
        };
        let small_roman = |word: &str| roman(word).filter(|value| *value < 40);
        let special = words::meaning_after_ordinal(word).filter(|_| follows_ordinal);
        let known = special
            .or_else(|| words::meaning(word))
            .or_else(|| small_roman(word).map(Token::Roman))
            .or_else(|| roman_year(word))
            .or_else(|| month_number(word).map(Token::Month))
            .or_else(|| is_weekday(word).then_some(Token::Filler));
        known.or_else(|| {
            let mut bare = ROMAN_ENDINGS.split(' ').filter_map(|end| word.strip_suffix(end));
            self.has_roman_ordinal = true;
            bare.find_map(small_roman).map(Token::Ordinal)
        })
    }

    fn sign(&mut self, sign: char) -> Option<Token> {
        let before = self.text.strip_suffix(self.rest)?.chars().next_back();
        self.rest = self.rest.strip_prefix(sign)?;
        let repeated = self.rest.trim_start_matches(sign);
        let is_repeated = repeated.len() < self.rest.len();
        Some(match sign {
            '-' | '‐' | '−' | '–' | '—' | '‒' => self.dash(sign, before),
            '.' | '?' if is_repeated => {
                self.rest = repeated;
                // Question marks stand for a day or month that is not known, as zeros do.
                let unknown = Number { has_dot: repeated.starts_with('.'), ..Number::new(0, 2) };
                if sign == '.' { Token::To } else { Token::Number(unknown) }
            }
            '?' => Token::Uncertain,
            '~' | '±' | '≈' => Token::Circa,
            '/' => Token::Slash,
            ',' => Token::Comma,
            ';' | '|' | '&' => Token::And,
            '<' => Token::Before,
            '>' => Token::After,
            '+' => Token::OrLater,
            '.' | '\'' | '’' | '°' | '©' | '℗' | '年' | '月' | '日' => Token::Filler,
            _ if sign.is_whitespace() => Token::Filler,
            _ => return None,
        })
    }

    fn dash(&mut self, sign: char, before: Option<char>) -> Token {
        use Token::*;
        let (year, last) = (digits(self.rest).0, self.last());
        let follows_word = before.is_some_and(|letter| letter.is_ascii_alphabetic());
        // As in `pre-1920` and `1920er-Jahre`.
        let is_before_filler = words::meaning(letters(self.rest).0) == Some(Filler);
        // In `1900 ca.-1950` it belongs to the date before it.
        let is_suffix = matches!(self.tokens[..], [.., Number(_) | Decade(_) | Length(_), Circa]);
        let follows_prefix = matches!(last, Some(Circa | Before | After)) && !is_suffix;
        if follows_word && (is_before_filler || follows_prefix) {
            return Filler;
        }
        let is_short = matches!(sign, '-' | '‐' | '−');
        let has_negative = self.tokens.contains(&NEGATIVE);
        let begins_date = match last {
            None | Some(From | Between) => true,
            Some(To | Slash | Hyphen | And | Or) => has_negative,
            _ => follows_prefix,
        };
        // A long dash before a full year leaves the start open.
        let is_minus = is_short || year.len() < 4 || year.starts_with('0');
        if begins_date && is_minus && !year.is_empty() {
            return NEGATIVE;
        }
        let is_spaced = before == Some(' ') || self.rest.starts_with([' ', '-']);
        if is_short && !is_spaced { Hyphen } else { To }
    }
}

/// As on a title page. Smaller numerals are more likely words.
fn roman_year(word: &str) -> Option<Token> {
    let year = roman(word).filter(|year| *year >= 1400 && word.len() >= 3)?;
    Some(Token::Number(Number::new(year, 4)))
}
