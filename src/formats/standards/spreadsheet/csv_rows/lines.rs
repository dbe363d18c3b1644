//! Reads a line of a table on its own, for where a quote is a ditto mark or an inch and opens no cell.

const QUOTE: u8 = b'"';

pub fn is_ditto(cell: &[u8]) -> bool {
    cell.trim_ascii() == [QUOTE]
}

/// A cell is in quotes only if they close within the line. Any other quote is text.
pub fn cells_of(line: &[u8], delimiter: u8) -> Vec<Vec<u8>> {
    let pieces: Vec<_> = line.split(|byte| *byte == delimiter).collect();
    let (mut cells, mut rest) = (Vec::new(), &pieces[..]);
    while let Some(first) = rest.first() {
        let (cell, length) = quoted_cell(rest, delimiter).unwrap_or((first.to_vec(), 1));
        cells.push(cell);
        rest = rest.get(length..).unwrap_or_default();
    }
    cells
}

/// The text of the quoted cell with which the pieces begin, and how many of them it takes.
fn quoted_cell(pieces: &[&[u8]], delimiter: u8) -> Option<(Vec<u8>, usize)> {
    let is_unpaired = |piece: &&[u8]| piece.iter().filter(|byte| **byte == QUOTE).count() % 2 == 1;
    let (first, rest) = pieces.split_first()?;
    if is_ditto(first) || !first.trim_ascii().starts_with(&[QUOTE]) {
        return None;
    }
    let length = match is_unpaired(first) {
        // Text rarely has a tab in it, so that ends a cell whatever quotes are around it.
        true if delimiter == b'\t' => return None,
        true => rest.iter().position(is_unpaired)? + 2,
        false => 1,
    };
    let whole = pieces.get(..length)?.join(&delimiter);
    let inside = whole.trim_ascii().strip_prefix(&[QUOTE])?.strip_suffix(&[QUOTE])?;
    let inside = String::from_utf8_lossy(inside);
    let are_quotes_doubled = !inside.replace("\"\"", "").contains('"');
    are_quotes_doubled.then(|| (inside.replace("\"\"", "\"").into_bytes(), length))
}
