//! Collects findings in bounded memory, with repeats grouped.

use std::{collections::HashMap, fmt};

use fonds_entity::Kind;
use serde::{Deserialize, Serialize, Serializer};

use super::Violation;

const MAX_GROUPS: usize = 1000;
const EXAMPLES_KEPT: usize = 100;
const EXAMPLES_SHOWN: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The profile is not met. A strict import refuses it.
    Violation,
    /// Worth knowing, such as a reference to something that has not arrived.
    Notice,
}

/// One occurrence.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Finding {
    pub file: Option<String>,
    pub kind: Option<Kind>,
    pub entity: Option<String>,
    #[serde(flatten)]
    pub violation: Option<Violation>,
    pub message: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Group {
    pub severity: Severity,
    pub count: u64,
    pub examples: Vec<Finding>,
}

#[derive(Debug, Default)]
pub struct Report {
    groups: Vec<Group>,
    by_topic: HashMap<(Severity, Option<Kind>, String), usize>,
}

impl Report {
    pub fn violation(&mut self, place: Finding, violation: Violation) {
        let topic = format!("{} {}", violation.pattern(), violation.expected);
        self.add(Severity::Violation, topic, place.with(violation));
    }

    /// Notices with the same `topic` are repeats of one another.
    pub fn notice(&mut self, place: Finding, topic: &str, message: impl Into<String>) {
        self.add(Severity::Notice, topic.to_owned(), Finding { message: message.into(), ..place });
    }

    fn add(&mut self, severity: Severity, topic: String, finding: Finding) {
        let mut key = (severity, finding.kind, topic);
        if self.groups.len() >= MAX_GROUPS && !self.by_topic.contains_key(&key) {
            key = (severity, None, "further".to_owned());
        }
        let index = *self.by_topic.entry(key).or_insert(self.groups.len());
        if index == self.groups.len() {
            self.groups.push(Group { severity, count: 0, examples: Vec::new() });
        }
        let group = &mut self.groups[index];
        group.count += 1;
        if group.examples.len() < EXAMPLES_KEPT {
            group.examples.push(finding);
        }
    }

    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    pub fn count(&self, severity: Severity) -> u64 {
        self.groups.iter().filter(|group| group.severity == severity).map(|group| group.count).sum()
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.groups.serialize(serializer)
    }
}

impl Finding {
    pub fn about(kind: Kind, id: &str) -> Self {
        Self { kind: Some(kind), entity: Some(id.to_owned()), ..Self::default() }
    }

    pub fn with(self, violation: Violation) -> Self {
        Self { message: violation.to_string(), violation: Some(violation), ..self }
    }

    pub fn in_file(self, file: &str) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{file}: ")?;
        }
        if let (Some(kind), Some(id)) = (self.kind, &self.entity) {
            write!(f, "{kind} `{id}`: ")?;
        }
        f.write_str(&self.message)
    }
}

/// One line: the first occurrence in full, and where else it happens.
impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, others)) = self.examples.split_first() else { return Ok(()) };
        write!(f, "{first}")?;
        if self.count > 1 {
            let mut places: Vec<_> = others
                .iter()
                .filter_map(|other| other.entity.as_deref().or(other.file.as_deref()))
                .collect();
            places.dedup();
            if places == [first.entity.as_deref().or(first.file.as_deref()).unwrap_or_default()] {
                return write!(f, " (and {} more like it there)", self.count - 1);
            }
            let more = if places.len() > EXAMPLES_SHOWN { ", …" } else { "" };
            places.truncate(EXAMPLES_SHOWN);
            write!(f, " (and {} more like it: {}{more})", self.count - 1, places.join(", "))?;
        }
        Ok(())
    }
}
