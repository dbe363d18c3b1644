//! The filters of a search, and the facets that offer more. A result must meet all filters, also
//! several of one facet, so a value's count is the length of the list behind its link.

use async_graphql::InputType;
use fonds_entity::{
    Kind,
    text::{clean, fold},
    values::AccessRights,
};
use maud::{Markup, html};

use super::{
    locale::Locale,
    visit::Visit,
    words::{kind_name, rights_name},
};
use crate::catalog::{self, Condition, Error, FacetField, Listing, Result};

const VALUES_PER_FACET: usize = 8;
/// Each filter is a subquery, and a database takes only so many.
const MAX_FILTERS: usize = 20;

/// The URL parameter of a facet, and the message of its heading.
fn labels(field: FacetField) -> (&'static str, &'static str) {
    match field {
        FacetField::Kind => ("kind", "facet-kind"),
        FacetField::Project => ("project", "kind-project"),
        FacetField::TypeOfData => ("type", "facet-type"),
        FacetField::License => ("license", "fact-licence"),
        FacetField::AccessRights => ("access", "fact-access"),
        FacetField::Keyword => ("keyword", "facet-keyword"),
        FacetField::Language => ("language", "facet-language"),
        FacetField::Year => ("year", "facet-year"),
        FacetField::Place => ("place", "facet-place"),
        FacetField::RightsStatement => ("rights", "facet-rights"),
        FacetField::IdentifierType => ("identifier-type", "facet-identifier-type"),
    }
}

/// A facet gives kinds and rights as GraphQL names them, and a URL has their codes.
fn in_url(field: FacetField, value: String) -> String {
    let named = Some(async_graphql::Value::String(value.clone()));
    let code = match field {
        FacetField::Kind => Kind::parse(named).ok().map(Kind::code),
        FacetField::AccessRights => AccessRights::parse(named).ok().map(AccessRights::code),
        _ => None,
    };
    code.map_or(value, str::to_owned)
}

/// The words for a value in a URL, where they are the pages' own.
fn own_words(locale: Locale, field: FacetField, value: &str) -> Option<String> {
    match field {
        FacetField::Kind => Kind::ALL
            .into_iter()
            .find(|kind| kind.code() == value)
            .map(|kind| kind_name(locale, kind)),
        FacetField::AccessRights => {
            let rights = serde_json::from_value(value.into()).ok();
            rights.map(|rights| rights_name(locale, rights))
        }
        FacetField::Year => {
            let year = value.parse::<i32>().ok().filter(|year| *year <= 0)?;
            Some(locale.phrase("format-year-bc").with("year", 1 - i64::from(year)).text())
        }
        _ => None,
    }
}

/// The filters in a page's address.
pub struct Filters<'a>(Vec<(FacetField, &'a str)>);

/// A value of a facet, as a URL has it and in words.
pub struct Choice {
    field: FacetField,
    value: String,
    words: String,
    count: i64,
}

impl Choice {
    fn is(&self, (field, value): (FacetField, &str)) -> bool {
        self.field == field && fold(&self.value) == fold(value)
    }
}

impl<'a> Filters<'a> {
    pub fn of(visit: &'a Visit) -> Result<Self> {
        let mut all = Vec::new();
        for field in FacetField::ALL {
            for value in visit.parameters(labels(field).0) {
                if all.contains(&(field, value)) {
                    continue;
                }
                if all.len() == MAX_FILTERS {
                    let message =
                        visit.locale.phrase("error-many-filters").count(MAX_FILTERS).text();
                    return Err(Error::BadInput(message));
                }
                all.push((field, value));
            }
        }
        Ok(Self(all))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn conditions(&self) -> impl Iterator<Item = Condition> {
        self.0.iter().map(|(field, value)| Condition::AnyOf(*field, Vec::from_iter(clean(value))))
    }

    pub fn parameters(&self) -> Vec<(&str, &str)> {
        self.0.iter().map(|(field, value)| (labels(*field).0, *value)).collect()
    }

    /// The most frequent values of each facet among the results.
    pub async fn choices(&self, visit: &Visit, listing: &Listing) -> Result<Vec<Choice>> {
        let first = VALUES_PER_FACET + self.0.len();
        let facets = catalog::count_facets(visit.view(), listing, &FacetField::ALL, first).await?;
        let choices = facets.into_iter().flat_map(|facet| {
            let field = facet.field;
            facet.values.into_iter().map(move |one| {
                let value = in_url(field, one.value);
                let words = own_words(visit.locale, field, &value).unwrap_or(one.label);
                Choice { field, value, words, count: one.count }
            })
        });
        Ok(choices.collect())
    }

    /// Each filter as a link that removes it.
    pub async fn active(&self, visit: &Visit, choices: &[Choice]) -> Result<Markup> {
        let locale = visit.locale;
        // Without results there are no choices, from which a project would get its name.
        let projects = self.0.iter().filter(|(field, _)| *field == FacetField::Project);
        let projects = visit.view().by_ids(&Vec::from_iter(projects.map(|(_, id)| *id))).await?;
        let words = |(field, value): (FacetField, &str)| {
            let project = projects.get(value).filter(|_| field == FacetField::Project);
            let choice = choices.iter().find(|choice| choice.is((field, value)));
            own_words(visit.locale, field, value)
                .or(project.map(|project| project.name().into_owned()))
                .unwrap_or_else(|| choice.map_or(value, |choice| &choice.words).to_owned())
        };
        Ok(html! {
            @if !self.is_empty() {
                ul.active aria-label=(locale.say("search-active-filters")) {
                    @for &(field, value) in &self.0 {
                        li { (removal(visit, (field, value), html! { span.role { (locale.say(labels(field).1)) } " " bdi { (words((field, value))) } })) }
                    }
                    @if self.0.len() > 1 { li { a rel="nofollow" href=(self.without_any(visit)) { (locale.say("search-remove-filters")) } } }
                }
            }
        })
    }

    pub fn without_any(&self, visit: &Visit) -> String {
        let names = self.parameters();
        visit.varied(|name, _| names.iter().all(|(own, _)| *own != name), &[])
    }

    pub fn facets(&self, visit: &Visit, choices: &[Choice]) -> Markup {
        let facets = choices.chunk_by(|a, b| a.field == b.field);
        html! { @for facet in facets { (self.facet(visit, facet)) } }
    }

    fn facet(&self, visit: &Visit, choices: &[Choice]) -> Markup {
        let locale = visit.locale;
        let Some((name, heading)) = choices.first().map(|choice| labels(choice.field)) else {
            return html! {};
        };
        let filter_of = |choice: &Choice| self.0.iter().copied().find(|filter| choice.is(*filter));
        let chosen = choices.iter().filter_map(|choice| Some((choice, filter_of(choice)?)));
        let others = choices.iter().filter(|choice| filter_of(choice).is_none());
        let room = if self.0.len() < MAX_FILTERS { VALUES_PER_FACET } else { 0 };
        html! {
            section.facet {
                h2 { (locale.say(heading)) }
                ul {
                    @for (choice, filter) in chosen { li.chosen { (removal(visit, filter, html! { (choice.words) })) } }
                    @for choice in others.take(room) {
                        li { a rel="nofollow" href=(visit.varied(|_, _| true, &[(name, &choice.value)])) { (choice.words) } span.count { (locale.number(choice.count)) } }
                    }
                }
            }
        }
    }
}

fn removal(visit: &Visit, (field, value): (FacetField, &str), words: Markup) -> Markup {
    let url = visit.varied(|name, other| (name, other) != (labels(field).0, value), &[]);
    html! { a.removal rel="nofollow" href=(url) { (words) span aria-hidden="true" { " ×" } span.unseen { " " (visit.locale.say("search-remove-filter")) } } }
}
