//! Explains common syntax errors in JSON, for which the parser says only what it expected.

use std::io::{BufReader, Read};

use super::{Input, ReadError, foreign, stand_ins::WithStandIns};

/// A byte that is no white space, with its line.
type Mark = (u8, usize);

pub fn explain(error: &serde_json::Error, input: &Input) -> Result<String, ReadError> {
    if let Some(other_format) = foreign::explain_text(input)? {
        return Ok(other_format);
    }
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    let [(before, its_line), (last, _)] = last_marks(input, error.line(), error.column())?;
    let is_between_values = error.is_syntax()
        && ["expected", "key must", "trailing"].iter().any(|start| cause.starts_with(start));
    let cause = match (before, last) {
        (_, 0) if error.is_eof() => return Ok("the file is empty".to_owned()),
        _ if error.is_eof() => "the file ends too early; it may have been cut off",
        _ if cause.starts_with("control character") => {
            "a text has a line break or a tab in it, or lacks its closing quote"
        }
        _ if cause == "invalid escape" => "a backslash in a text must be written twice",
        _ if !is_between_values => cause,
        (b',', b']' | b'}') if its_line < error.line() => {
            return Ok(format!("line {its_line}: broken JSON: trailing comma; remove it"));
        }
        (b',', b']' | b'}') => "trailing comma; remove it",
        (_, b'/' | b'#') => "JSON has no comments; remove this one",
        (_, b'`') => "this is a Markdown fence; remove it",
        (0, b'<') => {
            return Ok("this is HTML or XML, perhaps an error page, and no JSON".to_owned());
        }
        (_, b'<') => "this is HTML or XML, perhaps an error page",
        (_, b'\'' | 0xe2) => "JSON has only straight double quotes",
        (b':' | b',' | b'[', b'N' | b'I' | b'T' | b'F') if cause == "expected value" => {
            "a value without quotes must be a number, true, false or null"
        }
        (0, _) => "this is neither JSON nor a table with a column `id` or `label`",
        _ => cause,
    };
    Ok(format!("line {}, column {}: broken JSON: {cause}", error.line(), error.column()))
}

/// The last two such bytes up to a place in the file.
fn last_marks(input: &Input, line: usize, column: usize) -> Result<[Mark; 2], ReadError> {
    let (mut marks, mut place) = ([(0, 0); 2], (1, 0));
    for byte in BufReader::new(WithStandIns::new(input.open()?)).bytes() {
        if place >= (line, column) {
            break;
        }
        let byte = byte?;
        place = if byte == b'\n' { (place.0 + 1, 0) } else { (place.0, place.1 + 1) };
        if !byte.is_ascii_whitespace() {
            marks = [marks[1], (byte, place.0)];
        }
    }
    Ok(marks)
}
