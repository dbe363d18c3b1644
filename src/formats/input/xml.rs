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

use super::ReadError;

/// Of the elements in a [`Tree`].
const MAX_DEPTH: usize = 32;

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

/// An element with all that is in it.
#[derive(Debug, Default)]
pub struct Tree {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    /// With that of its children.
    pub text: String,
    pub children: Vec<Tree>,
}

impl Tree {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.trim())
    }

    /// The elements at a path of names, such as `titles/title`.
    pub fn all(&self, path: &str) -> Vec<&Tree> {
        path.split('/').fold(vec![self], |parents, name| {
            parents
                .into_iter()
                .flat_map(|one| &one.children)
                .filter(|one| one.name == name)
                .collect()
        })
    }

    pub fn text_at(&self, path: &str) -> Option<&str> {
        self.all(path).into_iter().map(|one| one.text.trim()).find(|text| !text.is_empty())
    }

    /// Itself or the first element in it with one of the names.
    pub fn find(&self, names: &[&str]) -> Option<&Tree> {
        let own = names.contains(&self.name.as_str()).then_some(self);
        own.or_else(|| self.children.iter().find_map(|child| child.find(names)))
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

    /// The rest of the element that has just been opened. `room` is how many bytes it may take.
    pub fn tree(&mut self, element: &Element, room: &mut u64) -> Result<Tree, ReadError> {
        let (depth, mut attributes) = (self.depth, element.0.attributes());
        attributes.with_checks(false);
        let own = attributes.flatten().filter(|one| one.key.as_namespace_binding().is_none());
        let mut tree = Tree {
            name: element.name().to_owned(),
            attributes: own
                .map(|one| (one.key.local_name().into_inner().to_owned(), unescaped(&one.value)))
                .collect(),
            ..Tree::default()
        };
        let take = |room: &mut u64, bytes: usize| {
            *room = room.checked_sub(bytes as u64).filter(|_| depth <= MAX_DEPTH).ok_or_else(|| {
                ReadError::TooLarge("a record is too large or too deeply nested: raise --max-entity-bytes for a large one".to_owned())
            })?;
            Ok::<_, ReadError>(())
        };
        take(room, element.0.len() + size_of::<Tree>())?;
        while let Some(node) = self.next_within(depth)? {
            let text = match node {
                Node::Open(inner) => {
                    let child = self.tree(&inner, room)?;
                    let text =
                        if child.name == "br" { "\n".to_owned() } else { child.text.clone() };
                    tree.children.push(child);
                    text
                }
                Node::Text(text) => text,
                Node::Close => continue,
            };
            take(room, text.len())?;
            tree.text.push_str(&text);
        }
        Ok(tree)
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
