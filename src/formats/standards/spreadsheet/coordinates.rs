//! Reads a latitude or a longitude as people write it: `46.9`, `46,9`, `7.4 W` or `46°54'30"N`.

pub struct Axis {
    limit: f64,
    /// The letters for its positive and its negative side.
    sides: [char; 2],
    pub expected: &'static str,
}

pub const LATITUDE: Axis =
    Axis { limit: 90.0, sides: ['N', 'S'], expected: "a latitude in degrees, from -90 to 90" };
pub const LONGITUDE: Axis =
    Axis { limit: 180.0, sides: ['E', 'W'], expected: "a longitude in degrees, from -180 to 180" };

impl Axis {
    pub fn read(&self, text: &str) -> Option<f64> {
        let degrees = text.trim().parse().ok().or_else(|| self.read_spelled(text))?;
        (-self.limit..=self.limit).contains(&degrees).then_some(degrees)
    }

    fn read_spelled(&self, text: &str) -> Option<f64> {
        let text = fullwidth_as_ascii(text).to_uppercase().replace(',', ".").replace('−', "-");
        let bare = text.trim().trim_matches(self.sides).trim();
        let is_negative =
            bare.starts_with('-') || bare.ends_with('-') || text.contains(self.sides[1]);
        let is_mark = |letter: char| letter.is_whitespace() || "°º'\"′″´’”".contains(letter);
        let parts = bare.trim_matches(['-', '+']).split(is_mark);
        let mut parts = parts.filter(|part| !part.is_empty()).map(|part| part.parse::<f64>().ok());
        let mut degrees = parts.next()??;
        for divisor in [60.0, 3600.0] {
            if let Some(part) = parts.next() {
                degrees += part.filter(|part| (0.0..60.0).contains(part))? / divisor;
                degrees = (degrees * 1e7).round() / 1e7;
            }
        }
        parts.next().is_none().then_some(if is_negative { -degrees } else { degrees })
    }
}

/// A full normalization would also make a letter of `º`, which people type for `°`.
fn fullwidth_as_ascii(text: &str) -> String {
    const OFFSET: u32 = '！' as u32 - '!' as u32;
    let narrow = |letter: char| match letter {
        '！'..='～' => char::from_u32(u32::from(letter) - OFFSET).unwrap_or(letter),
        _ => letter,
    };
    text.chars().map(narrow).collect()
}

/// The two halves of a cell such as `46.9, 7.4`, if they are a latitude and a longitude.
pub fn halves(cell: &str) -> Option<(&str, &str)> {
    let cell = cell.trim().trim_matches(['(', ')']);
    [";", "/", ", ", " ", ","].into_iter().find_map(|separator| {
        let (north, east) = cell.split_once(separator)?;
        // `46,9` is one number.
        let is_pair = separator != "," || (north.contains('.') && east.contains('.'));
        LATITUDE.read(north).and(LONGITUDE.read(east)).filter(|_| is_pair)?;
        Some((north.trim(), east.trim()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_degrees_in_any_spelling_and_nothing_else() {
        for (text, degrees) in [
            ("46.5", 46.5),
            ("-46,5", -46.5),
            ("46.5° S", -46.5),
            ("N 46°30'36\"", 46.51),
            ("４６．５", 46.5),
            ("46.5-", -46.5),
        ] {
            assert_eq!(LATITUDE.read(text), Some(degrees), "{text}");
        }
        for text in
            ["", "91", "NaN", "46.5 W", "46°70'", "600000", "north", "1 2 3 4", "46-47", "(46.5)"]
        {
            assert_eq!(LATITUDE.read(text), None, "{text}");
        }
        assert_eq!(halves("46,9; 7,4"), Some(("46,9", "7,4")));
        assert_eq!(halves("46,9"), None);
    }
}
