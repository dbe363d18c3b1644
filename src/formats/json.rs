//! Reads JSON of any length in bounded memory, and refuses what would lose data: a repeated key.

use std::{
    cell::{Cell, RefCell},
    fmt,
    io::{self, BufReader, Read},
};

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use super::{Input, ReadError};

const NOT_UTF8: &str = "this text is not UTF-8; save the file as UTF-8";
pub const MAX_NESTING: usize = 64;
const OUTLINE_ELEMENTS: usize = 8;
const BUFFER_BYTES: usize = 16 * 1024;

/// Takes the key of a list (empty where the file is the list), an index and an element.
pub type Each<'a> = &'a mut dyn FnMut(&str, usize, Value) -> Result<(), ReadError>;

impl Input {
    /// The file with its outermost lists cut to their first few elements.
    pub fn outline(&self) -> Result<Value, ReadError> {
        self.parse(Lists::Sample)
    }

    pub fn whole(&self) -> Result<Value, ReadError> {
        self.stream(&[], &mut |_, _, _| Ok(()))
    }

    /// Hands over the elements of the named outermost lists, and returns the file without them.
    pub(super) fn stream(&self, lists: &[&str], each: Each<'_>) -> Result<Value, ReadError> {
        self.parse(Lists::Stream { keys: lists, each: RefCell::new(each) })
    }

    fn parse(&self, lists: Lists<'_, '_>) -> Result<Value, ReadError> {
        let parser = Parser {
            lists,
            limit: self.max_entity_bytes,
            spent: Cell::new(Some(0)),
            failure: Cell::new(None),
        };
        let reader = BufReader::with_capacity(
            BUFFER_BYTES,
            Metered { inner: self.open()?, parser: &parser },
        );
        let mut json = serde_json::Deserializer::from_reader(reader);
        let root = Seed { parser: &parser, depth: 0, list: Some("") };
        let parsed = root.deserialize(&mut json).and_then(|value| json.end().map(|()| value));
        parsed.map_err(|error| parser.explain(error, self))
    }
}

enum Lists<'k, 'e> {
    Sample,
    Stream { keys: &'k [&'k str], each: RefCell<Each<'e>> },
}

struct Parser<'k, 'e> {
    lists: Lists<'k, 'e>,
    limit: u64,
    /// Bytes read since the present entity began; none while they are only skipped.
    spent: Cell<Option<u64>>,
    /// The true cause of an error that has to pass through serde.
    failure: Cell<Option<ReadError>>,
}

impl Parser<'_, '_> {
    fn fail<E: de::Error>(&self, failure: ReadError) -> E {
        self.failure.set(Some(failure));
        E::custom("stopped")
    }

    fn explain(&self, error: serde_json::Error, input: &Input) -> ReadError {
        let place = format!("line {}, column {}", error.line(), error.column());
        match self.failure.take() {
            Some(ReadError::TooLarge(cause)) => {
                return ReadError::TooLarge(format!("{place}: {cause}"));
            }
            Some(failure) => return failure,
            None if error.is_io() => return ReadError::Io(error.into()),
            None => {}
        }
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        let before = input.bytes_before(error.line(), error.column()).unwrap_or_default();
        let cause = match (cause, before.last()) {
            _ if error.is_eof() && error.line() == 1 && error.column() == 0 => "the file is empty",
            _ if error.is_eof() => "the file ends too early; it may have been cut off",
            ("invalid unicode code point", _) => NOT_UTF8,
            ("invalid escape", _)
                if std::str::from_utf8(&before).is_err_and(|fault| fault.error_len().is_some()) =>
            {
                NOT_UTF8
            }
            (_, Some(b'/' | b'#')) if error.is_syntax() => "JSON has no comments; remove this one",
            ("expected value", Some(b'`')) => "this is a Markdown fence; remove it",
            ("expected value", Some(b'<')) => "this is HTML or XML, perhaps an error page",
            _ => cause,
        };
        ReadError::Malformed(format!("{place}: broken JSON: {cause}"))
    }
}

/// Stops a huge string before the parser has taken it all into memory.
struct Metered<'p, 'k, 'e, R> {
    inner: R,
    parser: &'p Parser<'k, 'e>,
}

impl<R: Read> Read for Metered<'_, '_, '_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Parser { spent, limit, failure, .. } = self.parser;
        if spent.get().is_some_and(|spent| spent > *limit) {
            let cause = format!(
                "an entity is larger than {limit} bytes: raise --max-entity-bytes to read it"
            );
            failure.set(Some(ReadError::TooLarge(cause)));
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let count = self.inner.read(buffer)?;
        spent.set(spent.get().map(|spent| spent + count as u64));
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
            spent.set(Some(0));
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
            (Some(_), Lists::Sample) => {
                while kept.len() < OUTLINE_ELEMENTS
                    && let Some(value) = next_entity()?
                {
                    kept.push(value);
                }
                spent.set(None);
                while elements.next_element::<IgnoredAny>()?.is_some() {}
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

/// A hash of a JSON value, whatever the order of its keys. It is stored, so it must never change.
pub fn digest(value: &Value) -> String {
    fn feed(value: &Value, hash: &mut Sha256) {
        fn text(tag: &[u8], text: &str, hash: &mut Sha256) {
            hash.update(tag);
            hash.update((text.len() as u64).to_le_bytes());
            hash.update(text);
        }
        match value {
            Value::String(string) => return text(b"s", string, hash),
            Value::Array(elements) => {
                hash.update(b"[");
                elements.iter().for_each(|element| feed(element, hash));
            }
            Value::Object(object) => {
                let mut entries: Vec<_> = object.iter().collect();
                entries.sort_unstable_by_key(|(key, _)| *key);
                hash.update(b"{");
                for (key, value) in entries {
                    text(b"k", key, hash);
                    feed(value, hash);
                }
            }
            scalar => return text(b"v", &scalar.to_string(), hash),
        }
        hash.update(b".");
    }
    let mut hash = Sha256::new();
    feed(value, &mut hash);
    format!(
        "{:032x}",
        hash.finalize().iter().take(16).fold(0, |bits, &byte| bits << 8 | u128::from(byte))
    )
}

/// Appends a key or index to a JSON pointer.
pub fn child_pointer(pointer: &str, key: &str) -> String {
    if key.contains(['~', '/']) {
        [pointer, "/", &key.replace('~', "~0").replace('/', "~1")].concat()
    } else {
        [pointer, "/", key].concat()
    }
}

/// The key that one step of a JSON pointer stands for.
pub fn pointer_key(step: &str) -> String {
    step.replace("~1", "/").replace("~0", "~")
}

/// In hexadecimal.
pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
