//! BibTeX and RIS.

use fonds_entity::{
    Kind,
    text::{prefix, slug},
};

use super::{Description, Scheme};
use crate::formats::json::digest;

fn one_line(text: &str) -> String {
    let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control());
    Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ")
}

/// BibTeX counts braces even after a backslash, so those go by their names.
fn tex(text: &str) -> String {
    let escape = |letter: char| match letter {
        '\\' => r"\textbackslash{}".to_owned(),
        '{' => r"\textbraceleft{}".to_owned(),
        '}' => r"\textbraceright{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '#' | '$' | '%' | '&' | '_' => format!("\\{letter}"),
        _ => letter.to_string(),
    };
    one_line(text).chars().map(escape).collect()
}

impl Description {
    fn doi(&self) -> Option<&str> {
        let pid = self.subject().pid.as_ref()?;
        (pid.scheme == Scheme::Doi).then_some(&pid.value)
    }

    /// Its kind and its id. An id that a key cannot hold as it is gets a hash, so that no two share one.
    fn bibtex_key(&self) -> String {
        let id = self.subject().id.as_deref().unwrap_or_default();
        let words = slug(id).replace(|letter: char| !letter.is_ascii(), "");
        let hash = (words != id).then(|| digest(&id.into()));
        let parts = [self.kind().code(), &words, prefix(hash.as_deref().unwrap_or_default(), 12)];
        Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join("-")
    }

    pub(super) fn bibtex(&self) -> String {
        let citation = &self.citation;
        let authors = citation.creators.iter().map(|(agent, _)| match &agent.name_parts {
            Some((given, family)) if !given.contains(',') && !given.contains(" and ") => {
                format!("{{{}}}, {}", tex(family), tex(given))
            }
            _ => format!("{{{}}}", tex(&agent.name)),
        });
        let is_verbatim = |text: &&str| {
            text.bytes().all(|byte| byte.is_ascii_graphic() && !b"{}\\".contains(&byte))
        };
        let fields = [
            ("author", Vec::from_iter(authors).join(" and ")),
            ("title", format!("{{{}}}", tex(&citation.subject.name))),
            ("publisher", tex(citation.publisher.as_deref().unwrap_or_default())),
            ("year", citation.year().unwrap_or_default().to_owned()),
            ("version", self.version.to_string()),
            ("doi", self.doi().filter(is_verbatim).unwrap_or_default().to_owned()),
            ("url", citation.address().to_owned()),
        ];
        let fields = fields
            .iter()
            .filter(|(_, value)| !value.is_empty())
            .map(|(name, value)| format!(",\n  {name} = {{{value}}}"));
        format!("@misc{{{}{}\n}}\n", self.bibtex_key(), String::from_iter(fields))
    }

    pub(super) fn ris(&self) -> String {
        let citation = &self.citation;
        let is_data = matches!(self.kind(), Kind::Dataset | Kind::Collection);
        let mut lines = vec![
            ("TY", if is_data { "DATA" } else { "GEN" }.to_owned()),
            ("TI", citation.subject.name.clone()),
        ];
        lines.extend(citation.creators.iter().map(|(agent, _)| ("AU", agent.sorting_name())));
        lines.extend(citation.year().map(|year| ("PY", year.to_owned())));
        lines.extend(citation.publisher.clone().map(|name| ("PB", name)));
        lines.extend(self.abstracts().first().map(|text| ("AB", text.pick([]).to_owned())));
        lines.extend(
            self.metadata.keywords().iter().map(|keyword| ("KW", keyword.pick([]).to_owned())),
        );
        lines.extend(self.doi().map(|doi| ("DO", doi.to_owned())));
        lines.extend([("UR", citation.address().to_owned()), ("ER", String::new())]);
        lines.iter().map(|(tag, value)| format!("{tag}  - {}\r\n", one_line(value))).collect()
    }
}
