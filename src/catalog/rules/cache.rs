//! Keeps the compiled rules between writes, since each write of a record tests it against all of them.

use std::sync::{Arc, Mutex, PoisonError};

use super::matcher::Matcher;
use crate::catalog::{changes::StructureVersion, model::Entity};

/// Each rule-based collection with its compiled rule.
pub type Rules = Arc<Vec<(Arc<Entity>, Matcher)>>;

#[derive(Default)]
pub struct RuleCache(Mutex<Option<(StructureVersion, Rules)>>);

impl RuleCache {
    pub fn get(&self, version: StructureVersion) -> Option<Rules> {
        let cached = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        cached.as_ref().filter(|(then, _)| *then == version).map(|(_, rules)| rules.clone())
    }

    pub fn insert(&self, version: StructureVersion, rules: Rules) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some((version, rules));
    }
}
