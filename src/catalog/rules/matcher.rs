//! Checks a rule, and tests records against it.

use std::collections::HashSet;

use fonds_entity::{
    text::clean,
    values::{Rule, RuleType},
};
use serde_json::Value;
use serde_json_path::JsonPath;

use super::path;
use crate::catalog::{Error, Result};

const MAX_NESTING: usize = 16;
const MAX_PREDICATES: usize = 200;

pub struct Matcher {
    test: Test,
    /// The ids of the projects that it selects from; empty for all.
    pub(in crate::catalog) projects: Vec<String>,
}

enum Test {
    Has(JsonPath, HashSet<String>),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
}

impl Matcher {
    /// An error names the place of the fault.
    pub fn new(rule: &Rule) -> Result<Self> {
        let test = Compiler { predicates: 0 }.test(rule, "rule", 1)?;
        Ok(Self { test, projects: rule.projects.iter().map(|id| id.to_string()).collect() })
    }

    pub(in crate::catalog) fn matches(&self, document: &Value) -> bool {
        let is_in_scope =
            self.projects.is_empty() || self.projects.iter().any(|id| document["project"] == **id);
        is_in_scope && self.test.holds(document)
    }
}

impl Test {
    fn holds(&self, document: &Value) -> bool {
        fn is_among(found: &Value, wanted: &HashSet<String>) -> bool {
            match found {
                Value::Array(all) => all.iter().any(|found| is_among(found, wanted)),
                _ => comparable(found).is_some_and(|found| wanted.contains(&found)),
            }
        }
        match self {
            Self::Has(path, wanted) => {
                path.query(document).iter().any(|found| is_among(found, wanted))
            }
            Self::Not(test) => !test.holds(document),
            Self::All(tests) => tests.iter().all(|test| test.holds(document)),
            Self::Any(tests) => tests.iter().any(|test| test.holds(document)),
        }
    }
}

/// The same text for values that count as equal.
fn comparable(value: &Value) -> Option<String> {
    match value {
        // By way of capitals, so that `ß` meets `SS` and both sigmas meet.
        Value::String(text) => Some(clean(text).unwrap_or_default().to_uppercase().to_lowercase()),
        Value::Number(number) if number.is_f64() => {
            number.as_f64().map(|number| number.to_string())
        }
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}

struct Compiler {
    predicates: usize,
}

fn fault(place: &str, field: &str, problem: &str) -> Error {
    Error::BadInput(format!("`{place}.{field}` {problem}"))
}

impl Compiler {
    fn test(&mut self, rule: &Rule, place: &str, depth: usize) -> Result<Test> {
        self.predicates += 1;
        if depth > MAX_NESTING || self.predicates > MAX_PREDICATES {
            return Err(Error::LimitExceeded(format!(
                "at `{place}` the rule nests more than {MAX_NESTING} deep or has more than {MAX_PREDICATES} predicates: use `in` for lists"
            )));
        }
        if depth > 1 && !rule.projects.is_empty() {
            return Err(fault(place, "projects", "belongs on the outermost rule"));
        }
        let Some(kind) = rule.r#type else {
            return Err(fault(
                place,
                "type",
                "is missing or unknown: give equals, in, not, and or or",
            ));
        };
        let compares = rule.key.is_some() || rule.value.is_some() || !rule.values.is_empty();
        let combines = match kind {
            RuleType::Equals | RuleType::In => false,
            RuleType::Not => !rule.predicates.is_empty(),
            RuleType::And | RuleType::Or => true,
        };
        match (combines, rule.predicates.is_empty()) {
            (true, true) => {
                return Err(fault(place, "predicates", "is missing: give at least one"));
            }
            (true, false) if compares => {
                return Err(fault(
                    place,
                    "predicates",
                    "stands beside a key or value: give one or the other",
                ));
            }
            (false, false) => {
                return Err(fault(place, "predicates", "is only for and, or and not"));
            }
            _ => {}
        }
        let inner = rule.predicates.iter().enumerate();
        let inner = inner.map(|(index, rule)| {
            self.test(rule, &format!("{place}.predicates[{index}]"), depth + 1)
        });
        let inner = inner.collect::<Result<Vec<_>>>()?;
        Ok(match kind {
            RuleType::Equals | RuleType::In => comparison(rule, place)?,
            RuleType::Not if combines => Test::Not(Box::new(Test::Any(inner))),
            RuleType::Not => Test::Not(Box::new(comparison(rule, place)?)),
            RuleType::And => Test::All(inner),
            RuleType::Or => Test::Any(inner),
        })
    }
}

fn comparison(rule: &Rule, place: &str) -> Result<Test> {
    let key =
        rule.key.as_deref().ok_or_else(|| fault(place, "key", "is missing: give a JSONPath"))?;
    let path = path::parse(key).map_err(|problem| fault(place, "key", &problem))?;
    let single = match &rule.value {
        Some(Value::Array(list)) => list,
        value => value.as_slice(),
    };
    let mut wanted = HashSet::new();
    for (field, values) in [("value", single), ("values", &rule.values)] {
        for value in values {
            let unfit =
                || format!("has {:.60}: give strings, numbers or booleans", value.to_string());
            wanted.insert(comparable(value).ok_or_else(|| fault(place, field, &unfit()))?);
        }
    }
    if wanted.is_empty() {
        let field = if rule.r#type == Some(RuleType::In) { "values" } else { "value" };
        return Err(fault(place, field, "is missing: give what to compare with"));
    }
    Ok(Test::Has(path, wanted))
}
