//! Reads XML piece by piece, by local names. Entities that a document defines are never expanded.

use std::{
    borrow::Cow,
    io::{BufReader, Read},
};

use quick_xml::{
    Reader,
    escape::unescape,
    events::{BytesStart, Event},
};

use crate::formats::input::ReadError;

pub enum Node {
    Open(Element),
    Text(String),
    Close,
}

pub struct Element(BytesStart<'static>);

impl Element {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// White space is kept as it is, since a tab may be the very value.
    pub fn attribute(&self, name: &str) -> Option<String> {
        self.attributes(name).next()
    }

    /// The attributes of a name, from all namespaces.
    pub fn attributes(&self, name: &str) -> impl Iterator<Item = String> {
        let mut all = self.0.attributes();
        all.with_checks(false);
        let named = all.flatten().filter(move |one| one.key.local_name().into_inner() == name);
        named.map(|one| unescaped(&one.value))
    }
}

fn unescaped(text: &str) -> String {
    unescape(text).map_or_else(|_| text.to_owned(), Cow::into_owned)
}

pub struct Xml<R> {
    reader: Reader<BufReader<R>>,
    buffer: Vec<u8>,
    /// The name of the file, for messages.
    name: &'static str,
    /// The number of elements that are open.
    pub depth: usize,
}

impl<R: Read> Xml<R> {
    pub fn new(name: &'static str, text: R) -> Self {
        let mut reader = Reader::from_reader(BufReader::new(text));
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        Self { reader, buffer: Vec::new(), name, depth: 0 }
    }

    /// The next node inside the element that was opened at `depth`, or with 0 in the document.
    pub fn next_within(&mut self, depth: usize) -> Result<Option<Node>, ReadError> {
        let name = self.name;
        let broken =
            |cause: &str| ReadError::Malformed(format!("`{name}` is damaged: {cause:.200}"));
        loop {
            self.buffer.clear();
            let event = self.reader.read_event_into(&mut self.buffer);
            return Ok(Some(match event.map_err(|error| broken(&error.to_string()))? {
                Event::Start(start) => {
                    self.depth += 1;
                    Node::Open(Element(start.into_owned()))
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    if self.depth < depth {
                        return Ok(None);
                    }
                    Node::Close
                }
                Event::Text(text) => Node::Text(text.xml10_content().into_owned()),
                Event::CData(text) => Node::Text(text.xml10_content().into_owned()),
                Event::GeneralRef(entity) => Node::Text(unescaped(&format!("&{};", &*entity))),
                Event::Eof if self.depth > 0 => return Err(broken("it ends too early")),
                Event::Eof => return Ok(None),
                _ => continue,
            }));
        }
    }

    /// Like [`Xml::next_within`], for elements alone.
    pub fn element_within(&mut self, depth: usize) -> Result<Option<Element>, ReadError> {
        while let Some(node) = self.next_within(depth)? {
            if let Node::Open(element) = node {
                return Ok(Some(element));
            }
        }
        Ok(None)
    }

    /// Passes over the rest of the innermost open element, and returns its text.
    pub fn text(&mut self) -> Result<String, ReadError> {
        let (depth, mut all) = (self.depth, String::new());
        while let Some(node) = self.next_within(depth)? {
            if let Node::Text(text) = node {
                all.push_str(&text);
            }
        }
        Ok(all)
    }
}
