//! BibTeX and RIS.

use fonds_entity::{Kind, text::slug};

use super::{Description, Scheme};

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
        Some(Scheme::of(self.subject.pid.as_deref()?))
            .filter(|(scheme, _)| *scheme == Scheme::Doi)
            .map(|(_, doi)| doi)
    }

    pub(super) fn bibtex(&self) -> String {
        let authors = self.creators.iter().map(|(agent, _)| match &agent.name_parts {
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
            ("title", format!("{{{}}}", tex(&self.subject.name))),
            ("publisher", tex(&self.publisher)),
            ("year", self.year()),
            ("version", self.version.to_string()),
            ("doi", self.doi().filter(is_verbatim).unwrap_or_default().to_owned()),
            ("url", self.subject.url().unwrap_or_default().to_owned()),
        ];
        let fields = fields
            .iter()
            .filter(|(_, value)| !value.is_empty())
            .map(|(name, value)| format!(",\n  {name} = {{{value}}}"));
        let key = slug(self.subject.id.as_deref().unwrap_or_default())
            .replace(|letter: char| !letter.is_ascii(), "");
        format!("@misc{{{}-{key}{}\n}}\n", self.kind().code(), String::from_iter(fields))
    }

    pub(super) fn ris(&self) -> String {
        let is_data = matches!(self.kind(), Kind::Dataset | Kind::Collection);
        let mut lines = vec![
            ("TY", if is_data { "DATA" } else { "GEN" }.to_owned()),
            ("TI", self.subject.name.clone()),
        ];
        lines.extend(self.creators.iter().map(|(agent, _)| ("AU", agent.sorting_name())));
        lines.extend([("PY", self.year()), ("PB", self.publisher.clone())]);
        lines.extend(self.abstracts().first().map(|text| ("AB", text.pick([]).to_owned())));
        lines.extend(
            self.metadata.keywords().iter().map(|keyword| ("KW", keyword.pick([]).to_owned())),
        );
        lines.extend(self.doi().map(|doi| ("DO", doi.to_owned())));
        lines.extend(self.subject.url().map(|url| ("UR", url.to_owned())));
        lines.push(("ER", String::new()));
        lines.iter().map(|(tag, value)| format!("{tag}  - {}\r\n", one_line(value))).collect()
    }
}
