//! The plain text of a value that may hold HTML, as the descriptions in harvested catalogs often do.
//!
//! Nothing says whether a value is HTML, so only the elements of HTML count as markup. `a < b`,
//! `<unknown>` and `R&D` are text.

mod metadata;

use std::{borrow::Cow, collections::HashSet};

use html5gum::{Token, Tokenizer};

/// Elements that begin a paragraph.
const BLOCKS: &str = "address article aside blockquote body center dl div figure footer h1 h2 h3 h4 \
    h5 h6 header hr html main nav ol p pre section table ul";
/// Elements that begin a line.
const LINES: &str = "br caption dd dt figcaption li tr";
const CELLS: &str = "td th";
/// Elements whose content is not for reading.
const HIDDEN: &str = "head script style";
const INLINE: &str = "a abbr b big cite code col colgroup del em font i iframe img ins link mark meta \
    o:p q s small span strike strong sub sup tbody tfoot thead title tt u wbr";
/// Elements that are usual without an end tag.
const UNCLOSED: &str = "br hr img li p";

fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|known| known.eq_ignore_ascii_case(name))
}

/// Without tags, and with references such as `&eacute;` resolved. Paragraphs have an empty line
/// between them. A text without HTML comes back as it is.
pub fn plain_text(text: &str) -> Cow<'_, str> {
    if !text.contains(['<', '&']) {
        return text.into();
    }
    if has_markup(text) {
        return render(text, true).into();
    }
    if !text.match_indices('&').any(|(at, _)| starts_with_reference(&text[at..])) {
        return text.into();
    }
    // Some programs escape their HTML once more.
    let resolved = render(text, false);
    if has_markup(&resolved) { render(&resolved, true) } else { resolved }.into()
}

struct Tag<'a> {
    name: &'a str,
    is_end: bool,
    has_attributes: bool,
}

impl<'a> Tag<'a> {
    /// The tag of a known element with which a text starts.
    fn at_start_of(text: &'a str) -> Option<Self> {
        let rest = text.strip_prefix('<')?;
        let (inside, after) = rest.split_at(rest.find(['<', '>'])?);
        let (is_end, inside) = inside.strip_prefix('/').map_or((false, inside), |own| (true, own));
        let inside = inside.trim_end_matches('/');
        let (name, attributes) = inside.split_once(char::is_whitespace).unwrap_or((inside, ""));
        let has_attributes = attributes.contains('=');
        let is_tag = after.starts_with('>')
            && (has_attributes || attributes.trim().is_empty())
            && [BLOCKS, LINES, CELLS, HIDDEN, INLINE].iter().any(|names| is_among(name, names));
        is_tag.then_some(Self { name, is_end, has_attributes })
    }

    fn all_in(text: &'a str) -> impl Iterator<Item = Self> {
        text.match_indices('<').filter_map(|(at, _)| Self::at_start_of(&text[at..]))
    }

    fn breaks_line(&self) -> bool {
        is_among(self.name, BLOCKS) || is_among(self.name, LINES)
    }
}

fn starts_with_reference(text: &str) -> bool {
    let name = text.strip_prefix("&#").or(text.strip_prefix('&')).unwrap_or_default();
    let rest = name.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric());
    rest.len() < name.len() && rest.starts_with(';')
}

/// A tag alone may be a placeholder, as in `<title>`. And a text with an unescaped `&` was not
/// written as HTML, so a plain `<b>…</b>` in the middle of it is not enough.
fn has_markup(text: &str) -> bool {
    let is_prose = text.contains(" & ") && Tag::at_start_of(text).is_none();
    // This tells `<a href="…">` from `x<a if n=1, else x>a`.
    let has_quoted_value = text.contains("=\"") || text.contains("='");
    let mut opened = HashSet::new();
    Tag::all_in(text).any(|tag| {
        let name = tag.name.to_ascii_lowercase();
        if tag.is_end {
            return opened.contains(&name) && (!is_prose || tag.breaks_line());
        }
        opened.insert(name);
        is_among(tag.name, UNCLOSED) || (tag.has_attributes && has_quoted_value)
    })
}

/// Escapes each `<` and `&` that is no markup, since a parser would drop or resolve some of them.
fn escape_text(text: &str, has_tags: bool) -> String {
    let mut escaped = String::with_capacity(text.len());
    let last_comment_end = text.rfind("-->");
    for (at, letter) in text.char_indices() {
        let rest = &text[at..];
        let is_markup = || {
            Tag::at_start_of(rest).is_some()
                || (rest.starts_with("<!--") && Some(at) < last_comment_end)
                || rest.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("<!doctype"))
        };
        match letter {
            '<' if !(has_tags && is_markup()) => escaped.push_str("&lt;"),
            '&' if !starts_with_reference(rest) => escaped.push_str("&amp;"),
            _ => escaped.push(letter),
        }
    }
    escaped
}

fn render(text: &str, has_tags: bool) -> String {
    // Where no tag breaks a line, the text's own line breaks are meant.
    let keeps_lines = !has_tags || !Tag::all_in(text).any(|tag| tag.breaks_line());
    let (html, mut plain, mut hidden_by) = (escape_text(text, has_tags), String::new(), None);
    for token in Tokenizer::new(html.as_str()).flatten() {
        let (name, is_end) = match &token {
            Token::StartTag(tag) => (String::from_utf8_lossy(&tag.name), false),
            Token::EndTag(tag) => (String::from_utf8_lossy(&tag.name), true),
            Token::String(piece) if hidden_by.is_none() => {
                for letter in String::from_utf8_lossy(&piece.value).chars() {
                    match letter.is_whitespace() && !keeps_lines {
                        true => add_space(&mut plain),
                        false => plain.push(letter),
                    }
                }
                continue;
            }
            _ => continue,
        };
        if hidden_by.is_some() {
            hidden_by.take_if(|hiding| is_end && *hiding == name);
        } else if is_among(&name, HIDDEN) && !is_end {
            hidden_by = Some(name.into_owned());
        } else if is_among(&name, BLOCKS) || (name == "br" && plain.ends_with('\n')) {
            end_with(&mut plain, "\n\n");
        } else if is_among(&name, LINES) && !plain.ends_with('\n') {
            end_with(&mut plain, "\n");
        } else if is_among(&name, CELLS) {
            add_space(&mut plain);
        }
    }
    crate::text::clean(&plain).unwrap_or_default()
}

fn add_space(plain: &mut String) {
    if !plain.ends_with(char::is_whitespace) {
        plain.push(' ');
    }
}

fn end_with(plain: &mut String, line_breaks: &str) {
    plain.truncate(plain.trim_end().len());
    plain.push_str(line_breaks);
}

#[cfg(test)]
mod tests {
    use super::plain_text;

    #[test]
    fn takes_the_text_out_of_html() {
        for (html, expected) in [
            ("<DIV STYLE=\"a:b;\"><P><SPAN>By the caf&eacute;</SPAN></P></DIV>", "By the café"),
            ("<p>One\n  line</p>\n<p>&nbsp;</p><p>Two<br/>three</p>", "One line\n\nTwo\nthree"),
            ("Has:<ul><li>oak</li><li>elm</ul>Ends", "Has:\n\noak\nelm\n\nEnds"),
            ("<table><tr><td>a</td><td>b</td></tr><tr><td>c</td></tr></table>", "a b\nc"),
            ("<b>Old & new.</b>\n\nCO<sub>2</sub>", "Old & new.\n\nCO2"),
            ("Fish & game: <a href='/map?a=1&b=2'>map</a>", "Fish & game: map"),
            ("<style>p { top: 0 }</style><!-- <p>draft</p> --><p>Shown<o:p></o:p></p>", "Shown"),
            ("Parks &amp; lakes &#8211; <unknown>", "Parks & lakes – <unknown>"),
            ("&lt;p&gt;Twice &amp;amp; more&lt;/p&gt;", "Twice & more"),
            ("<p>x<y, <unknown>, ?a=1&copy=2, &lt;b&gt;</p>", "x<y, <unknown>, ?a=1&copy=2, <b>"),
        ] {
            assert_eq!(plain_text(html), expected, "{html}");
        }
    }

    #[test]
    fn leaves_prose_as_it_is() {
        for text in [
            "a < b and c > d",
            "if a<b and c>d",
            "x<a if n=1, else x>a",
            "Collector: <unknown>",
            "Write to <ida@example.org> or see <https://example.org/?a=1&copy=2>",
            "Files are named <title>_<code>.csv",
            "R&D; AT&T  &c.",
            "<species>Larus</species>",
        ] {
            assert_eq!(plain_text(text), text);
        }
    }
}
