//! Keeps a spreadsheet from running a cell, in a way that an import can undo.

use std::borrow::Cow;

/// Whether a spreadsheet would run a cell as a formula. Leading apostrophes are ignored, so that
/// a cell that already has them survives an export and an import too.
fn is_formula(cell: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let is_negative_number =
        cell.strip_prefix('-').is_some_and(|number| number.splitn(2, '.').all(is_digits));
    let start = cell.trim_start_matches(['\'', ' ', '\n']);
    !is_negative_number
        && start.starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'])
}

pub fn guard(text: &str) -> Cow<'_, str> {
    if is_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// Also reads `="0803"`, by which programs keep a spreadsheet from dropping zeros.
pub fn unguard(cell: &str) -> &str {
    let guarded = cell.strip_prefix('\'').filter(|text| is_formula(text));
    let quoted = || cell.strip_prefix("=\"")?.strip_suffix('"').filter(|text| !text.contains('"'));
    guarded.or_else(quoted).unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_comes_back_and_none_is_run() {
        let (mut random, letters) = (fastrand::Rng::with_seed(1), b"'=+-@\t\r\n \"1.a");
        for _ in 0..20_000 {
            let letter = |_| char::from(letters[random.usize(..letters.len())]);
            let text: String = (0..5).map(letter).collect();
            let text = &text[..random.usize(..=5)];
            let cell = guard(text);
            assert_eq!(unguard(&cell), text);
            let is_inert =
                !cell.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
            assert!(is_inert || cell.parse::<f64>().is_ok(), "{cell:?}");
        }
    }
}
