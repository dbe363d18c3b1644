//! Shows why a search has found an entity.

use std::{cmp::Reverse, collections::HashSet};

use super::{passages::passages, text::SearchText};
use crate::catalog::model::Entity;

const LEAD_BYTES: usize = 60;
const LENGTH_BYTES: usize = 240;

/// A passage with the matches of a search marked.
pub struct Snippet {
    /// The passage in pieces, as plain text.
    pub parts: Vec<SnippetPart>,
    /// The language that it is in, if that is known.
    pub lang: Option<String>,
}

/// A piece of a snippet.
pub struct SnippetPart {
    /// Its text.
    pub text: String,
    /// Whether it is what was searched for.
    pub is_match: bool,
}

impl SearchText {
    /// From the most prominent of the passages that hold the most terms.
    pub fn snippet(&self, entity: &Entity) -> Option<Snippet> {
        let passages = passages(entity);
        let found = passages.iter().map(|passage| (passage, self.places(&passage.text)));
        let (passage, places) = found.min_by_key(|(_, places)| {
            Reverse(places.iter().map(|(_, term)| term).collect::<HashSet<_>>().len())
        })?;
        let (text, first) = (&*passage.text, places.first()?.0.clone());

        let (mut start, mut end) = (0, text.len());
        if text.len() > LENGTH_BYTES && first.start > LEAD_BYTES {
            start = text.floor_char_boundary(first.start - LEAD_BYTES);
            start += text[start..first.start].find(' ').map_or(0, |space| space + 1);
        }
        if text.len() > start + LENGTH_BYTES {
            end = text.floor_char_boundary(start + LENGTH_BYTES);
            let space = text[..end].rfind(' ').filter(|space| *space >= first.end);
            end = space.unwrap_or(end);
        }

        let mut parts: Vec<SnippetPart> = Vec::new();
        let mut add = |text: &str, is_match| match parts.last_mut() {
            _ if text.is_empty() => {}
            Some(last) if last.is_match == is_match => last.text.push_str(text),
            _ => parts.push(SnippetPart { text: text.to_owned(), is_match }),
        };
        add(if start > 0 { "… " } else { "" }, false);
        for (span, _) in places {
            let (from, to) = (span.start.clamp(start, end), span.end.clamp(start, end));
            add(&text[start..from], false);
            add(&text[from..to], true);
            start = to;
        }
        add(&text[start..end], false);
        add(if end < text.len() { " …" } else { "" }, false);
        Some(Snippet { parts, lang: passage.lang.map(str::to_owned) })
    }
}
