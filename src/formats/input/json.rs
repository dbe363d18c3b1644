//! Reads JSON of any length in bounded memory, and refuses what would lose data: a repeated key.
//! JSON Lines read as a list.

use std::{
    cell::{Cell, RefCell},
    fmt,
    io::{self, BufRead, BufReader, Read},
};

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::{Input, ReadError, stand_ins::WithStandIns, syntax_error};
use crate::formats::json::stand_in;

pub const MAX_NESTING: usize = 64;
const OUTLINE_ELEMENTS: usize = 8;
const BUFFER_BYTES: usize = 16 * 1024;

/// Takes the key of a list (empty where the file is the list), an index and an element. In JSON
/// Lines the index is that of the line.
pub type Each<'a> = &'a mut dyn FnMut(&str, usize, Value) -> Result<(), ReadError>;

impl Input {
    /// The file with its outermost lists cut to their first few elements.
    pub fn outline(&self) -> Result<Value, ReadError> {
        match self.parse(Lists::Sample { skim: true }) {
            // Skimming does not count levels, so it can name the size where nesting is at fault.
            Err(ReadError::TooLarge(_)) => self.parse(Lists::Sample { skim: false }),
            outline => outline,
        }
    }

    pub fn whole(&self) -> Result<Value, ReadError> {
        self.stream(&[], &mut |_, _, _| Ok(()))
    }

    /// Hands over the elements of the named outermost lists, and returns the file without them.
    pub(in crate::formats) fn stream(
        &self,
        lists: &[&str],
        each: Each<'_>,
    ) -> Result<Value, ReadError> {
        self.parse(Lists::Stream { keys: lists, each: RefCell::new(each) })
    }

    /// Whether its first line is a whole object, and another follows.
    pub(in crate::formats) fn is_json_lines(&self) -> Result<bool, ReadError> {
        let (mut text, mut line) = (BufReader::new(self.open()?), Vec::new());
        if skip_space(&mut text)? != Some(b'{') {
            return Ok(false);
        }
        text.by_ref().take(self.max_entity_bytes).read_until(b'\n', &mut line)?;
        Ok(serde_json::from_slice::<IgnoredAny>(&line).is_ok()
            && skip_space(&mut text)? == Some(b'{'))
    }

    fn parse(&self, lists: Lists<'_, '_>) -> Result<Value, ReadError> {
        let parser = Parser { lists, input: self, spent: Cell::new(0), failure: Cell::new(None) };
        let reader = BufReader::with_capacity(
            BUFFER_BYTES,
            WithStandIns::new(LimitedReader { inner: self.open()?, parser: &parser }),
        );
        let mut json = serde_json::Deserializer::from_reader(reader);
        let parsed = match self.is_json_lines()? {
            true => parser.lines(&mut json),
            false => Seed { parser: &parser, depth: 0, list: Some("") }
                .deserialize(&mut json)
                .and_then(|value| json.end().map(|()| value)),
        };
        parsed.map_err(|error| parser.explain(error))
    }
}

/// Skips white space, and returns the next byte without consuming it.
pub(in crate::formats) fn skip_space(text: &mut impl BufRead) -> io::Result<Option<u8>> {
    loop {
        match text.fill_buf()?.first().copied() {
            Some(byte) if byte.is_ascii_whitespace() => text.consume(1),
            next => return Ok(next),
        }
    }
}

enum Lists<'k, 'e> {
    Sample { skim: bool },
    Stream { keys: &'k [&'k str], each: RefCell<Each<'e>> },
}

struct Parser<'k, 'e> {
    lists: Lists<'k, 'e>,
    input: &'k Input,
    /// Bytes read since the present entity began.
    spent: Cell<u64>,
    /// The true cause of an error that has to pass through serde.
    failure: Cell<Option<ReadError>>,
}

impl Parser<'_, '_> {
    fn fail<E: de::Error>(&self, failure: ReadError) -> E {
        self.failure.set(Some(failure));
        E::custom("stopped")
    }

    fn lines<R: Read>(
        &self,
        json: &mut serde_json::Deserializer<serde_json::de::IoRead<R>>,
    ) -> serde_json::Result<Value> {
        let mut kept = Vec::new();
        // The parser tells its position only in the error about trailing characters.
        while let Err(more) = json.end() {
            if !more.is_syntax() {
                return Err(more);
            }
            let value = Seed { parser: self, depth: 1, list: None }.deserialize(&mut *json)?;
            match &self.lists {
                Lists::Stream { keys, each } if keys.contains(&"") => {
                    each.borrow_mut()("", more.line().saturating_sub(1), value)
                        .map_err(|failure| self.fail::<serde_json::Error>(failure))?;
                    self.spent.set(0);
                }
                Lists::Stream { .. } => kept.push(value),
                Lists::Sample { .. } if kept.len() == OUTLINE_ELEMENTS => break,
                Lists::Sample { .. } => {
                    kept.push(value);
                    self.spent.set(0);
                }
            }
        }
        Ok(kept.into())
    }

    fn explain(&self, error: serde_json::Error) -> ReadError {
        match self.failure.take() {
            Some(ReadError::TooLarge(cause)) => ReadError::TooLarge(format!(
                "line {}, column {}: {cause}",
                error.line(),
                error.column()
            )),
            Some(failure) => failure,
            None if error.is_io() => ReadError::Io(error.into()),
            None => syntax_error::explain(&error, self.input)
                .map_or_else(|other| other, ReadError::Malformed),
        }
    }
}

/// Stops a huge string before the parser has taken it all into memory.
struct LimitedReader<'p, 'k, 'e, R> {
    inner: R,
    parser: &'p Parser<'k, 'e>,
}

impl<R: Read> Read for LimitedReader<'_, '_, '_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Parser { spent, input, failure, .. } = self.parser;
        if spent.get() > input.max_entity_bytes {
            failure.set(Some(ReadError::TooLarge(input.too_large())));
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let count = self.inner.read(buffer)?;
        spent.set(spent.get() + count as u64);
        Ok(count)
    }
}

#[derive(Clone, Copy)]
struct Seed<'p, 'k, 'e> {
    parser: &'p Parser<'k, 'e>,
    depth: usize,
    /// Set for the root and its direct values: the key under which a list here would stream.
    list: Option<&'p str>,
}

impl Seed<'_, '_, '_> {
    fn inner<E: de::Error>(self) -> Result<Self, E> {
        if self.depth >= MAX_NESTING {
            let cause = format!("the JSON is nested more than {MAX_NESTING} levels deep");
            return Err(self.parser.fail(ReadError::TooLarge(cause)));
        }
        Ok(Self { depth: self.depth + 1, list: None, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_, '_, '_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seed<'_, '_, '_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<Value, A::Error> {
        let (element, spent) = (self.inner()?, &self.parser.spent);
        let spent_outside = spent.get();
        let mut kept = Vec::new();
        let mut next_entity = || {
            spent.set(0);
            elements.next_element_seed(element)
        };
        match (self.list, &self.parser.lists) {
            (Some(key), Lists::Stream { keys, each }) if keys.contains(&key) => {
                for index in 0.. {
                    let Some(value) = next_entity()? else { break };
                    each.borrow_mut()(key, index, value)
                        .map_err(|failure| self.parser.fail(failure))?;
                }
                spent.set(spent_outside);
            }
            (Some(_), &Lists::Sample { skim }) => {
                while kept.len() < OUTLINE_ELEMENTS
                    && let Some(value) = next_entity()?
                {
                    kept.push(value);
                }
                if skim {
                    spent.set(0);
                    while elements.next_element::<IgnoredAny>()?.is_some() {
                        spent.set(0);
                    }
                } else {
                    while next_entity()?.is_some() {}
                }
                spent.set(spent_outside);
            }
            _ => {
                while let Some(value) = elements.next_element_seed(element)? {
                    kept.push(value);
                }
            }
        }
        Ok(kept.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let inner = self.inner()?;
        let mut object = Map::new();
        while let Some(key) = entries.next_key::<String>()? {
            if stand_in::number_in(&key).is_some() {
                return Err(de::Error::custom("key must be a string"));
            }
            if object.contains_key(&key) {
                return Err(de::Error::custom(format_args!(
                    "the key `{key}` is repeated; keep one of them"
                )));
            }
            let list = (self.depth == 0 && !key.is_empty()).then_some(key.as_str());
            let value = entries.next_value_seed(Seed { list, ..inner })?;
            object.insert(key, value);
        }
        Ok(object.into())
    }
}
