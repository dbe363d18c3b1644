//! Shows the controls of a form.

use std::cell::Cell;

use fonds_entity::values::{Dating, Url};
use maud::{Markup, html};
use serde_json::Value;

use super::{
    Form,
    convert::{entries, is_blank},
    notes::{date_in_words, dating_in_words},
    shape::{Field, Shape, TRANSLATION},
};
use crate::server::{
    desk::base::{Desk, Json},
    web::locale::Locale,
};

/// The parts of a value that are folded away while they are blank, beside those after the fourth.
const RARE: [&str; 9] = [
    "edtf",
    "date",
    "details",
    "extras",
    "iri",
    "identifierSchema",
    "sourceId",
    "byteCount",
    "ontology",
];

/// A field with more texts is folded away, so that the others stay within reach.
const MOST_TEXTS: usize = 60;

/// A longer text gets several lines.
const LINE_LENGTH: usize = 90;

/// The texts that offer licences as one types, each with the part beside it that a choice fills too.
const LICENSE_PARTS: [(&str, &str); 2] = [("uri", "label"), ("label", "uri")];

struct Renderer<'a> {
    form: &'a Form,
    desk: &'a Desk,
    /// Whether the first control of an added row is still to come.
    wants_focus: Cell<bool>,
}

/// One value of the form, at any depth.
#[derive(Clone, Copy)]
struct Node<'a> {
    field: Field,
    path: &'a str,
    typed: &'a Value,
    label: &'a str,
    /// Help is not repeated in the later rows of a list.
    has_help: bool,
}

impl Form {
    /// The list of its faults, and what it must send back beside its controls.
    pub fn head(&self, desk: &Desk) -> Markup {
        let label = |path: &str| {
            let mut around = self.fields.iter().filter(|(own, _)| is_within(path, own));
            around.next().map(|(_, field)| desk.label(field.owner, field.name))
        };
        html! {
            // Enter presses a form's first button, which must not be one that removes a row.
            button.unseen tabindex="-1" aria-hidden="true" {}
            @if !self.seen.is_empty() { input type="hidden" name="_seen" value=(escaped(&Value::Object(self.seen.clone()))); }
            @if !self.faults.is_empty() {
                div.faults role="alert" tabindex="-1" autofocus {
                    h2 { (desk.say("desk-not-saved")) }
                    ul { @for (path, message) in &self.faults {
                        li { @if let Some(label) = label(path) { a href={ "#" (path) } { (label) } ": " } (message) }
                    } }
                }
            }
        }
    }

    pub fn controls(&self, desk: &Desk) -> Markup {
        self.controls_of(desk, &Vec::from_iter(&self.fields))
    }

    /// The whole form, for one that narrows the list at `path`.
    pub fn filters(&self, desk: &Desk, path: &str) -> Markup {
        let renderer = Renderer { form: self, desk, wants_focus: Cell::new(false) };
        html! {
            form.filters action=(desk.path(path)) {
                @for (path, field) in &self.fields {
                    (renderer.labelled(Node { field: *field, path, typed: self.typed_at(path), label: &desk.label(field.owner, field.name), has_help: false }, true))
                }
                p.buttons { button { (desk.say("desk-show")) } }
            }
        }
    }

    /// The fields below `prefix`. Those that are blank and not among `first` or required are folded away.
    pub fn controls_folded(&self, desk: &Desk, prefix: &str, first: &[&str]) -> Markup {
        let rank = |(path, field): &&(String, Field)| match first
            .iter()
            .position(|name| *name == field.name)
        {
            Some(place) => Some(place),
            None if self.required.contains(path) || field.is_needed() => Some(first.len()),
            None => (!is_blank(self.typed_at(path))).then_some(first.len() + 1),
        };
        let own = self.fields.iter().filter(|(path, _)| is_within(path, prefix));
        let (mut shown, folded): (Vec<_>, Vec<_>) = own.partition(|field| rank(field).is_some());
        shown.sort_by_key(rank);
        html! {
            (self.controls_of(desk, &shown))
            @if !folded.is_empty() {
                details.more open[folded.iter().any(|(path, _)| self.needs_attention(path))] {
                    summary { (desk.say("desk-more-fields")) }
                    (self.controls_of(desk, &folded))
                }
            }
        }
    }

    fn controls_of(&self, desk: &Desk, fields: &[&(String, Field)]) -> Markup {
        let renderer = Renderer { form: self, desk, wants_focus: Cell::new(false) };
        html! {
            @for (path, field) in fields.iter().copied() {
                (renderer.labelled(Node { field: *field, path, typed: self.typed_at(path), label: &desk.label(field.owner, field.name), has_help: true }, true))
            }
        }
    }

    fn needs_attention(&self, path: &str) -> bool {
        self.faults.iter().map(|(own, _)| own).chain(&self.added).any(|own| is_within(own, path))
    }
}

fn text_count(typed: &Value) -> usize {
    usize::from(typed.is_string()) + entries(typed).map(|(_, part)| text_count(part)).sum::<usize>()
}

fn is_within(path: &str, around: &str) -> bool {
    path.strip_prefix(around).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// JSON in which a page replaces no character.
fn escaped(value: &Value) -> String {
    let escape = |letter: char| match letter {
        '\u{7f}'..='\u{9f}' | '\u{fffe}' | '\u{ffff}' => format!("\\u{:04x}", u32::from(letter)),
        other => other.to_string(),
    };
    value.to_string().chars().map(escape).collect()
}

impl Renderer<'_> {
    fn labelled(&self, node: Node<'_>, is_outermost: bool) -> Markup {
        let Node { field, path, label, .. } = node;
        let mark = html! {
            @if field.is_needed() && is_outermost { " " span.required { (self.desk.say("desk-required")) } }
            @else if self.form.required.contains(path) { " " span.required { (self.desk.say("desk-required-later")) } }
        };
        let help = html! { @if node.has_help && field.has_help() { p.help id={ (path) "-help" } { (self.desk.help(field.help)) } } };
        html! {
            @match field.shape() {
                Shape::List(_) | Shape::Object(_) | Shape::Properties => fieldset.field id=(path) data-name=(field.name) {
                    legend { (label) (mark) }
                    (help) (self.faults(path))
                    @if is_outermost && text_count(node.typed) > MOST_TEXTS && !self.form.needs_attention(path) {
                        details.long { summary { (self.desk.say("desk-show")) " (" (entries(node.typed).count()) ")" span.unseen { ": " (label) } } (self.group(node, true)) }
                    } @else { (self.group(node, is_outermost)) }
                    (self.note(node))
                },
                _ if field.is_switch() => div.field.switch {
                    input type="checkbox" id=(path) name=(path) value="true" checked[node.typed == "true"] aria-describedby=[field.has_help().then(|| format!("{path}-help"))];
                    label for=(path) { (label) }
                    (help) (self.faults(path))
                },
                _ => div.field data-name=(field.name) {
                    label for=(path) { (label) (mark) }
                    (help) (self.control(node, false)) (self.faults(path)) (self.note(node))
                },
            }
        }
    }

    fn faults(&self, path: &str) -> Markup {
        let own = Vec::from_iter(self.form.faults.iter().filter(|(own, _)| own == path));
        html! { @if !own.is_empty() { div.fault id={ (path) "-fault" } { @for (_, message) in own { div { (message) } } } } }
    }

    fn note(&self, Node { field, path, typed, .. }: Node<'_>) -> Markup {
        let (desk, lookup) = (self.desk, |of| self.desk.url("/desk/lookup", &[("of", of)]));
        let part = |name: &str| typed[name].text().trim().to_owned();
        html! {
            @if matches!(field.shape(), Shape::Date) {
                p.note.reading id={ (path) "-reading" } data-reads=(path) data-url=(lookup("date")) aria-live="polite" { (date_in_words(desk, typed.text())) }
            } @else if field.is_of("DatingInput") {
                @let dating = Dating { text: part("text"), edtf: Some(part("edtf")).filter(|edtf| !edtf.is_empty()) };
                p.note.reading data-reads={ (path) ".text" } data-url=(lookup("dating")) aria-live="polite" { (dating_in_words(desk, &dating)) }
            }
            @if let Some(note) = self.form.notes.get(path) { p.note id={ (path) "-note" } { (note) } }
        }
    }

    fn group(&self, node: Node<'_>, is_outermost: bool) -> Markup {
        match node.field.shape() {
            Shape::Object(parts) if node.field.is_of(TRANSLATION) => self.translation(node, &parts),
            Shape::Object(parts) => self.parts(node, &parts),
            Shape::List(item) => {
                let is_small = item.is_of(TRANSLATION)
                    || !matches!(item.shape(), Shape::Object(_))
                        && (is_outermost || item.name != "projects");
                self.rows(node, is_small || is_outermost && item.is_long, &|row| {
                    self.group(Node { field: item, ..row }, false)
                })
            }
            Shape::Properties => self.rows(node, false, &|row| self.property(row)),
            _ => html! { (self.control(node, true)) (self.note(node)) },
        }
    }

    fn parts(&self, node: Node<'_>, parts: &[Field]) -> Markup {
        let path_of = |part: &Field| format!("{}.{}", node.path, part.name);
        let is_rare = |(index, part): &(usize, &Field)| {
            let is_unusual = *index >= 4 && part.owner != "RuleInput"
                || RARE.contains(&part.name)
                || *index > 0 && (part.has_default || node.field.is_one_of());
            is_unusual && (is_blank(&node.typed[part.name]) || node.typed[part.name] == Url::PLAIN)
        };
        // Only the outermost rule has projects.
        let is_of_use = |(_, part): &(usize, &Field)| {
            !(part.name == "projects" && node.field.name == "predicates")
        };
        let (rare, usual): (Vec<_>, Vec<_>) =
            parts.iter().enumerate().filter(is_of_use).partition(is_rare);
        let show = |parts: &[(usize, &Field)]| {
            html! {
                div.parts { @for (_, part) in parts {
                    (self.labelled(Node { field: **part, path: &path_of(part), typed: &node.typed[part.name], label: &self.desk.label(part.owner, part.name), ..node }, false))
                } }
            }
        };
        html! {
            (show(&usual))
            @if !rare.is_empty() {
                details open[rare.iter().any(|(_, part)| self.form.needs_attention(&path_of(part)))] {
                    summary { (Vec::from_iter(rare.iter().map(|(_, part)| self.desk.label(part.owner, part.name))).join(", ")) }
                    (show(&rare))
                }
            }
        }
    }

    fn translation(&self, node: Node<'_>, parts: &[Field]) -> Markup {
        let (language, own) =
            (self.desk.about("desk-language-of", node.label), Value::from(self.desk.locale.tag));
        html! {
            div.translation { @for part in parts {
                @let (path, is_language) = (format!("{}.{}", node.path, part.name), part.name == "lang");
                @let typed = node.typed.get(part.name).unwrap_or(if is_language && self.form.added.as_deref() != Some(node.path) { &own } else { &Value::Null });
                div { (self.control(Node { field: *part, path: &path, typed, label: if is_language { &language } else { node.label }, has_help: false }, true)) (self.faults(&path)) }
            } }
        }
    }

    fn property(&self, row: Node<'_>) -> Markup {
        html! {
            div.property { @for (part, label) in [("name", "desk-property-name"), ("value", "desk-property-value")] {
                @let (path, label) = (format!("{}.{part}", row.path), format!("{}: {}", row.label, self.desk.say(label)));
                (self.control(Node { path: &path, typed: &row.typed[part], label: &label, has_help: false, ..row }, true))
            } }
        }
    }

    fn rows(
        &self,
        node: Node<'_>,
        starts_with_row: bool,
        show: &dyn Fn(Node<'_>) -> Markup,
    ) -> Markup {
        let (desk, blank) = (self.desk, "0".to_owned());
        let mut rows = Vec::from_iter(entries(node.typed));
        if rows.is_empty() && starts_with_row {
            rows.push((&blank, &Value::Null));
        }
        let is_text = matches!(node.field.shape(), Shape::List(item) if item.is_of(TRANSLATION));
        let button = |name: &str, value: &str, message: &'static str, label: &str, sign: &str| {
            let words = desk.phrase(message).with("field", label);
            html! { button.tool name=(name) value=(value) aria-label=(words) title=(words) formnovalidate { (sign) } }
        };
        html! {
            // This tells a list whose rows have all been removed from one that has not been sent.
            input type="hidden" name=(node.path) value="";
            ol.rows {
                @for (position, (index, typed)) in rows.into_iter().enumerate() {
                    @let (path, label) = (format!("{}.{index}", node.path), if position == 0 { node.label.to_owned() } else { format!("{} {}", node.label, position + 1) });
                    @let is_added = self.form.added.as_ref() == Some(&path);
                    li data-added[is_added] {
                        @let () = self.wants_focus.set(is_added || self.wants_focus.get());
                        div.row { (show(Node { path: &path, typed, label: &label, has_help: node.has_help && position == 0, ..node })) (self.faults(&path)) }
                        div.tools {
                            @if !is_text && !matches!(node.field.shape(), Shape::Properties) { (button("_up", &path, "desk-move-up", &label, "↑")) }
                            (button("_remove", &path, "desk-remove", &label, "×"))
                        }
                    }
                }
            }
            button.add name="_add" value=(node.path) formnovalidate {
                "+ " (desk.say(if is_text { "desk-add-language" } else { "desk-add" })) span.unseen { ": " (node.label) }
            }
        }
    }

    /// With `names_itself`, it has no label beside it.
    fn control(&self, node: Node<'_>, names_itself: bool) -> Markup {
        let Node { field, path, typed, .. } = node;
        let (desk, text, shape) = (self.desk, typed.text(), field.shape());
        let (label, has_focus) = (names_itself.then_some(node.label), self.wants_focus.take());
        let is_faulty = self.form.faults.iter().any(|(own, _)| own == path);
        let beside = [
            ("fault", is_faulty),
            ("help", node.has_help && field.has_help() && !names_itself),
            ("reading", matches!(shape, Shape::Date)),
            ("note", self.form.notes.contains_key(path)),
        ];
        let beside = Vec::from_iter(
            beside
                .iter()
                .filter(|(_, is_there)| *is_there)
                .map(|(name, _)| format!("{path}-{name}")),
        );
        let (described_by, invalid) =
            ((!beside.is_empty()).then(|| beside.join(" ")), is_faulty.then_some("true"));

        let options = match &shape {
            Shape::Choice(all) => {
                Vec::from_iter(all.iter().map(|value| (*value, desk.choice(field.name, value))))
            }
            Shape::Boolean => vec![("true", desk.say("desk-yes")), ("false", desk.say("desk-no"))],
            _ => Vec::new(),
        };
        let is_line = matches!(shape, Shape::Reference(_))
            || !(field.is_long
                || text.chars().count() > LINE_LENGTH
                || text.contains(['\n', '\r']));
        let (terms, lookup) = (self.terms(node), self.lookup(node));
        html! {
            @if !options.is_empty() {
                select id=(path) name=(path) aria-label=[label] aria-describedby=[described_by] aria-invalid=[invalid] autofocus[has_focus] {
                    option value="" { "—" }
                    @for (value, words) in options { option value=(value) selected[value == text] { (words) } }
                }
            } @else if is_line {
                @let list = (!terms.is_empty()).then(|| format!("{path}-terms"));
                input type="text" id=(path) name=(path) value=(text) dir="auto" placeholder=[(field.name == "lang").then_some("?")] list=[&list] autocomplete="off" data-lookup=[lookup]
                    aria-label=[label] aria-describedby=[described_by] aria-invalid=[invalid] autofocus[has_focus];
                @if let Some(id) = list { datalist id=(id) { @for term in terms { option value=(term) {} } } }
            } @else {
                // A parser drops the line break after the tag, and so spares one that the text begins with.
                textarea id=(path) name=(path) dir="auto" rows=((text.len() / LINE_LENGTH + text.lines().count()).clamp(2, 12))
                    aria-label=[label] aria-describedby=[described_by] aria-invalid=[invalid] autofocus[has_focus] { "\n" (text) }
            }
        }
    }

    fn terms(&self, Node { field, path, .. }: Node<'_>) -> Vec<&str> {
        let general = Vec::from_iter(
            path.split('.').filter(|step| step.parse::<u32>().is_err() && *step != "predicates"),
        )
        .join(".");
        match self.form.vocabularies.get(path).or_else(|| self.form.vocabularies.get(&general)) {
            Some(terms) => terms.iter().map(String::as_str).collect(),
            None if field.name == "lang" => Locale::ALL.iter().map(|locale| locale.tag).collect(),
            None if matches!(field.shape(), Shape::Text) => field.terms(),
            None => Vec::new(),
        }
    }

    /// The address from which the script gets what to offer as one types.
    fn lookup(&self, Node { field, .. }: Node<'_>) -> Option<String> {
        let url = |parameters: &[(&str, &str)]| Some(self.desk.url("/desk/lookup", parameters));
        match field.shape() {
            _ if self.desk.reader.caller.name().is_none() => None,
            Shape::Reference(kinds) => {
                url(&Vec::from_iter(kinds.iter().map(|kind| ("kind", kind.code()))))
            }
            _ if field.owner == "LicenseInput" => {
                let (part, other) =
                    LICENSE_PARTS.into_iter().find(|(part, _)| *part == field.name)?;
                url(&[("of", "license"), ("part", part), ("other", other)])
            }
            _ => None,
        }
    }
}
