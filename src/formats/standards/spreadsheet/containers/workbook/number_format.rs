//! Writes a number as its cell shows it, with its leading zeros and the text around it. But no
//! digit is rounded away, and there are no separators of thousands, which depend on the country.

use super::{super::grid::Cell, dates::DateFormat};

const TOO_LONG: &str = "is a number of more than 15 digits, of which a spreadsheet may have changed the last: if it is an id, enter it as text";
/// Spreadsheet programs allow no longer codes.
const MAX_CODE_LENGTH: usize = 255;

/// The formats that an `.xls` gives by their number alone, as far as they matter here.
const BUILT_IN: [(&[usize], &str); 10] = [
    (&[2, 4, 39, 40, 43], "0.00"),
    (&[9], "0%"),
    (&[10], "0.00%"),
    (&[14, 15], "y-m-d"),
    (&[16], "m-d"),
    (&[17], "y-m"),
    (&[18, 19, 20, 21], "h:m"),
    (&[22], "y-m-d h:m"),
    (&[45, 47], "m:s"),
    (&[46], "[h]:m"),
];

#[derive(Clone, Debug, PartialEq)]
pub enum NumberFormat {
    General,
    Digits(Digits),
    Date(DateFormat),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Digits {
    /// Up to the last digit before the decimal point.
    whole: Vec<Token>,
    decimals: usize,
    suffix: String,
    is_percent: bool,
    /// Whether negative numbers have a format of their own, to which this one does not apply.
    is_for_positive: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Code(char),
    Text(char),
    /// `[h]`, which counts hours beyond a day.
    Elapsed,
    Condition,
}

impl Token {
    fn is_digit(&self) -> bool {
        matches!(self, Self::Code('0' | '#' | '?'))
    }

    fn text(&self) -> Option<char> {
        match *self {
            Self::Code(',') | Self::Elapsed | Self::Condition => None,
            Self::Code(letter) | Self::Text(letter) => Some(letter),
        }
    }
}

/// The first section of a format's code, and whether one for negative numbers follows.
fn tokens_of(code: &str) -> (Vec<Token>, bool) {
    let (mut tokens, mut letters) = (Vec::new(), code.chars().take(MAX_CODE_LENGTH));
    while let Some(letter) = letters.next() {
        match letter {
            ';' => return (tokens, letters.next() != Some('@')),
            '"' => tokens.extend(letters.by_ref().take_while(|next| *next != '"').map(Token::Text)),
            '\\' => tokens.extend(letters.next().map(Token::Text)),
            // These pad the cell with the character that follows.
            '_' | '*' => _ = letters.next(),
            '[' => {
                let inside: String = letters.by_ref().take_while(|next| *next != ']').collect();
                if let Some(currency) = inside.strip_prefix('$') {
                    tokens.extend(currency.chars().take_while(|c| *c != '-').map(Token::Text));
                } else if inside.starts_with(['<', '>', '=']) {
                    tokens.push(Token::Condition);
                } else if inside.chars().all(|unit| "hmsHMS".contains(unit)) {
                    tokens.push(Token::Elapsed);
                }
            }
            _ => tokens.push(Token::Code(letter)),
        }
    }
    (tokens, false)
}

impl NumberFormat {
    pub fn built_in() -> impl Iterator<Item = (usize, Self)> {
        BUILT_IN.into_iter().flat_map(|(ids, code)| ids.iter().map(|id| (*id, Self::parse(code))))
    }

    pub fn parse(code: &str) -> Self {
        let (tokens, is_for_positive) = tokens_of(code);
        let codes = tokens.iter().filter_map(|token| match token {
            Token::Code(letter) => Some(letter.to_ascii_lowercase()),
            _ => None,
        });
        let codes = String::from_iter(codes).replace("general", "").replace("am/pm", "");
        // Letters after digits are a unit whose quotes were left out.
        let before_digits = codes.split(['0', '#', '?']).next().unwrap_or_default();
        if let Some(date) = DateFormat::of(before_digits, tokens.contains(&Token::Elapsed)) {
            return Self::Date(date);
        }
        // Exponents, fractions and commas that divide by a thousand would show other digits.
        let changes_digits = ["e+", "e-", "?/", "#/"].iter().any(|sign| codes.contains(sign))
            || codes.split(',').skip(1).any(|after| !after.starts_with(['0', '#', '?']));
        if changes_digits || tokens.contains(&Token::Condition) {
            return Self::General;
        }
        Digits::of(&tokens, is_for_positive).map_or(Self::General, Self::Digits)
    }

    pub fn show(&self, number: f64, is_1904: bool) -> Cell {
        match self {
            Self::Date(format) => format.show_serial(number, is_1904),
            Self::Digits(format) if number >= 0.0 || !format.is_for_positive => {
                Cell { text: format.show(number), ..plain(number) }
            }
            _ => plain(number),
        }
    }
}

impl Digits {
    fn of(tokens: &[Token], is_for_positive: bool) -> Option<Self> {
        let (number, suffix) = tokens.split_at(tokens.iter().rposition(Token::is_digit)? + 1);
        let point = number.iter().position(|token| *token == Token::Code('.'));
        let (whole, fraction) = number.split_at(point.unwrap_or(number.len()));
        (whole.last()?.is_digit() && fraction.iter().skip(1).all(Token::is_digit)).then(|| Self {
            whole: whole.to_vec(),
            decimals: fraction.iter().filter(|token| **token == Token::Code('0')).count(),
            suffix: suffix.iter().filter_map(Token::text).collect(),
            is_percent: tokens.contains(&Token::Code('%')),
            is_for_positive,
        })
    }

    fn show(&self, number: f64) -> String {
        let text = plain(number.abs() * if self.is_percent { 100.0 } else { 1.0 }).text;
        if text.contains(char::is_alphabetic) {
            return plain(number).text;
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        let first = self.whole.iter().position(Token::is_digit);
        let (mut digits, mut reversed) = (whole.chars().rev(), Vec::new());
        for (index, token) in self.whole.iter().enumerate().rev() {
            match token {
                Token::Code('0') => reversed.push(digits.next().unwrap_or('0')),
                digit if digit.is_digit() => reversed.extend(digits.next()),
                other => reversed.extend(other.text()),
            }
            if Some(index) == first {
                reversed.extend(digits.by_ref());
            }
        }
        let (sign, whole) = (if number < 0.0 { "-" } else { "" }, reversed.iter().rev());
        let fraction = format!("{fraction:0<0$}", self.decimals);
        let point = if fraction.is_empty() { "" } else { "." };
        let shown = format!("{sign}{}{point}{fraction}{}", String::from_iter(whole), self.suffix);
        shown.trim().to_owned()
    }
}

/// With the 15 digits that a spreadsheet shows at most. Further ones are errors of binary fractions.
pub fn plain(number: f64) -> Cell {
    let size = number.abs();
    let rounded: f64 = format!("{number:.14e}").parse().unwrap_or(number);
    match () {
        _ if size == 0.0 => "0".to_owned().into(),
        _ if !(1e-15..1e30).contains(&size) => format!("{rounded:e}").into(),
        _ if size >= 1e15 => Cell { text: number.to_string(), remark: Some(TOO_LONG) },
        _ => rounded.to_string().into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_code_shows_all_digits_of_a_number_or_a_date() {
        let (mut random, letters) = (fastrand::Rng::with_seed(1), b"00##?.,;\"\\_*[]$-% Ae+/@dy");
        for _ in 0..20_000 {
            let length = random.usize(..9);
            let code: String =
                (0..length).map(|_| char::from(letters[random.usize(..letters.len())])).collect();
            let format = NumberFormat::parse(&code);
            for extreme in [f64::NAN, f64::INFINITY, f64::MIN, 1e-300, -1e18] {
                format.show(extreme, random.bool());
            }
            let text = format.show(4321.75, false).text;
            let digits: String = text.chars().filter(|digit| ('1'..='9').contains(digit)).collect();
            assert!(
                digits == "432175" || matches!(format, NumberFormat::Date(_)),
                "{code}: {text}"
            );
        }
    }
}
