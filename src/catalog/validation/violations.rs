//! Collects the violations of a write, and makes one error of them.

use super::library::{Library, profiles_of};
use crate::{
    catalog::{Error, Result, access::View, model::Entity},
    profiles::{Finding, Violation},
};

const MAX_VIOLATIONS_SHOWN: usize = 100;

#[derive(Default)]
pub struct Violations {
    findings: Vec<Finding>,
    count: usize,
    first: Option<Entity>,
}

impl Violations {
    pub fn add(&mut self, entity: &Entity, mut violations: Vec<Violation>) {
        // The profile has seen all published members, and the caller may not.
        let is_list = |violation: &&mut Violation| {
            ["/records", "/collections"].contains(&violation.pointer.as_str())
                && !violation.is_absence()
        };
        violations
            .iter_mut()
            .filter(is_list)
            .for_each(|violation| violation.found = Some(vec!["…"].into()));
        if self.count == 0 {
            self.first = Some(entity.clone());
        }
        self.count += violations.len();
        let room = MAX_VIOLATIONS_SHOWN - self.findings.len();
        self.findings.extend(
            violations
                .into_iter()
                .take(room)
                .map(|violation| Finding::about(entity.kind(), &entity.id).with(violation)),
        );
    }

    pub async fn into_result(self, view: View<'_>, library: &Library) -> Result<()> {
        let (Some(first), Some(entity)) = (self.findings.first(), &self.first) else {
            return Ok(());
        };
        let profile = profiles_of(view, library, &[(entity, &entity.profile)]).await?.pop();
        let more = if self.count > 1 {
            format!(", and {} more in `violations`", self.count - 1)
        } else {
            String::new()
        };
        Err(Error::Invalid {
            message: format!(
                "the profile `{}` is not met: {first}{more}. Only a draft may be incomplete",
                profile.as_ref().map_or("", |profile| &profile.name)
            ),
            violations: self.findings,
        })
    }
}
