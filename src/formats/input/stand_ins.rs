//! Puts [stand-ins](stand_in) into JSON text on its way to the parser, which would refuse or round
//! what they stand for.

use std::io::{self, Cursor, Read};

use crate::formats::json::stand_in;

pub struct WithStandIns<R> {
    inner: R,
    state: State,
    /// The number or the escape that is being read.
    token: Vec<u8>,
    /// The escape of a leading surrogate, until it is known whether the other half follows.
    leading: Option<(u16, Vec<u8>)>,
    ready: Cursor<Vec<u8>>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Outside,
    Number,
    Text,
    Escape,
}

impl<R> WithStandIns<R> {
    pub fn new(inner: R) -> Self {
        let (token, ready) = Default::default();
        Self { inner, state: State::Outside, token, leading: None, ready }
    }

    /// Most of a file is the inside of strings, which is copied as it is.
    fn take_all(&mut self, mut bytes: &[u8], out: &mut Vec<u8>) {
        while let Some((byte, rest)) = bytes.split_first() {
            self.take(*byte, out);
            bytes = rest;
            if self.state == State::Text && self.leading.is_none() {
                let length = rest.iter().take_while(|byte| !matches!(byte, b'"' | b'\\')).count();
                let (plain, after) = rest.split_at(length);
                out.extend_from_slice(plain);
                bytes = after;
            }
        }
    }

    fn take(&mut self, byte: u8, out: &mut Vec<u8>) {
        match (self.state, byte) {
            (State::Outside | State::Number, b'0'..=b'9' | b'-')
            | (State::Number, b'.' | b'e' | b'E' | b'+') => {
                self.state = State::Number;
                self.token.push(byte);
            }
            (State::Outside | State::Number, _) => {
                self.end_number(out);
                self.state = if byte == b'"' { State::Text } else { State::Outside };
                out.push(byte);
            }
            (State::Text, b'\\') => {
                self.state = State::Escape;
                self.token.push(byte);
            }
            (State::Text, _) => {
                self.end_leading(out);
                self.state = if byte == b'"' { State::Outside } else { State::Text };
                out.push(byte);
            }
            (State::Escape, _) => {
                self.token.push(byte);
                if !self.token.starts_with(b"\\u") || self.token.len() == "\\u0000".len() {
                    self.state = State::Text;
                    self.end_escape(out);
                }
            }
        }
    }

    fn end_number(&mut self, out: &mut Vec<u8>) {
        if self.state == State::Number {
            let other = str::from_utf8(&self.token).ok().and_then(stand_in::for_number);
            out.extend(other.as_ref().map_or(&self.token[..], String::as_bytes));
            self.token.clear();
        }
    }

    fn end_escape(&mut self, out: &mut Vec<u8>) {
        let escape = std::mem::take(&mut self.token);
        let digits = escape.strip_prefix(b"\\u").and_then(|digits| str::from_utf8(digits).ok());
        match digits.and_then(|digits| u16::from_str_radix(digits, 16).ok()) {
            Some(unit @ 0xdc00..=0xdfff) => match self.leading.take() {
                Some((_, leading)) => out.extend([leading, escape].concat()),
                None => out.extend(stand_in::for_surrogate(unit).bytes()),
            },
            Some(unit @ 0xd800..=0xdbff) => {
                self.end_leading(out);
                self.leading = Some((unit, escape));
            }
            _ => {
                self.end_leading(out);
                out.extend(escape);
            }
        }
    }

    fn end_leading(&mut self, out: &mut Vec<u8>) {
        if let Some((unit, _)) = self.leading.take() {
            out.extend(stand_in::for_surrogate(unit).bytes());
        }
    }
}

impl<R: Read> Read for WithStandIns<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(buffer)?;
            if count > 0 {
                return Ok(count);
            }
            let count = self.inner.read(buffer)?;
            let mut out = Vec::with_capacity(count);
            self.take_all(buffer.get(..count).unwrap_or_default(), &mut out);
            if count == 0 {
                self.end_number(&mut out);
                self.end_leading(&mut out);
                out.append(&mut self.token);
                if out.is_empty() {
                    return Ok(0);
                }
            }
            self.ready = Cursor::new(out);
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn gives_the_same_however_the_text_is_cut() {
        let text =
            r#"["\udc92","\ud83d\ud83d\ude00\ud83d\n\ud83d","\\udc92 \"1e999",-1e999,true,2.5]"#;
        for size in [1, 2, 5, 100] {
            let reader = io::BufReader::with_capacity(size, WithStandIns::new(text.as_bytes()));
            let json: Value = serde_json::from_reader(reader).unwrap();
            assert_eq!(stand_in::restore(json.to_string()), text.replace(r"\ud83d\ude00", "😀"));
            let expected = json!(["�", "�😀�\n�", "\\udc92 \"1e999", "-1e999", true, 2.5]);
            assert_eq!(*stand_in::readable(&json, "", &mut Vec::new()), expected);
        }
    }
}
