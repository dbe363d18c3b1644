//! One short text for an entity of any kind, to stand under its name in a list.

use fonds_entity::{
    html::plain_text,
    metadata::{Fields, Metadata},
};

use super::abstracts;

const MAX_LETTERS: usize = 300;

/// Plain text on one line, in the first of `languages` that it has.
pub fn summary<'a>(
    metadata: &Metadata,
    languages: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let text = match &metadata.fields {
        Fields::Project(project) if let Some(teaser) = &project.teaser_text => {
            plain_text(teaser).into_owned()
        }
        Fields::Person(person) => person.job_titles.join(", "),
        Fields::Organization(organization) => {
            let address = organization.address.as_ref()?;
            let parts = [&address.locality, &address.country].into_iter().flatten();
            Vec::from_iter(parts.map(String::as_str)).join(", ")
        }
        _ => plain_text(abstracts(metadata).first()?.pick(languages)).into_owned(),
    };
    Some(shorten(&text)).filter(|line| !line.is_empty())
}

fn shorten(text: &str) -> String {
    let mut line = Vec::from_iter(text.split_whitespace().take(MAX_LETTERS)).join(" ");
    if let Some((end, _)) = line.char_indices().nth(MAX_LETTERS) {
        // Not every script has spaces between its words.
        let space = line[..end].rfind(' ').filter(|space| *space > end / 2);
        line.truncate(space.unwrap_or(end));
        line.push('…');
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_text_is_cut_between_words_or_else_between_letters() {
        assert_eq!(shorten(" one\n\ntwo "), "one two");
        assert_eq!(shorten(&"glacier ".repeat(99)), format!("{}…", ["glacier"; 37].join(" ")));
        assert_eq!(shorten(&"氷".repeat(301)), format!("{}…", "氷".repeat(300)));
    }
}
