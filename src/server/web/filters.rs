//! The filters of a search. A result must meet all of them, also several of one facet.

use fonds_entity::{Kind, text::clean};
use maud::{Markup, html};

use super::{
    locale::Locale,
    visit::Visit,
    words::{kind_name, rights_name},
    years::{FROM, UNTIL, YearRange, year_in_words},
};
use crate::catalog::{Condition, Error, FacetField, Result};

/// Each filter is a subquery, and a database takes only so many.
const MAX_FILTERS: usize = 20;

/// The URL parameter of a facet, and the message of its heading.
pub fn labels(field: FacetField) -> (&'static str, &'static str) {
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
        FacetField::Dataset => ("dataset", "kind-dataset"),
        FacetField::Collection => ("collection", "kind-collection"),
        FacetField::Agent => ("agent", "facet-agent"),
    }
}

/// The words for a value in a URL, where they are the pages' own.
pub fn own_words(locale: Locale, field: FacetField, value: &str) -> Option<String> {
    match field {
        FacetField::Kind => Kind::ALL
            .into_iter()
            .find(|kind| kind.code() == value)
            .map(|kind| kind_name(locale, kind)),
        FacetField::AccessRights => {
            let rights = serde_json::from_value(value.into()).ok();
            rights.map(|rights| rights_name(locale, rights))
        }
        FacetField::Year => Some(year_in_words(locale, value.parse::<i32>().ok()?.into())),
        _ => None,
    }
}

/// The filters in a page's address.
pub struct Filters<'a> {
    pub values: Vec<(FacetField, &'a str)>,
    pub years: YearRange,
}

impl<'a> Filters<'a> {
    pub fn of(visit: &'a Visit) -> Result<Self> {
        let mut values = Vec::new();
        for field in FacetField::ALL {
            for value in visit.parameters(labels(field).0) {
                if values.contains(&(field, value)) {
                    continue;
                }
                if values.len() == MAX_FILTERS {
                    let message =
                        visit.locale.phrase("error-many-filters").count(MAX_FILTERS).text();
                    return Err(Error::BadInput(message));
                }
                values.push((field, value));
            }
        }
        Ok(Self { values, years: YearRange::of(visit)? })
    }

    fn len(&self) -> usize {
        self.values.len() + usize::from(self.years.is_set())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn is_full(&self) -> bool {
        self.values.len() == MAX_FILTERS
    }

    pub fn conditions(&self) -> impl Iterator<Item = Condition> {
        let any_of = |&(field, value): &(FacetField, &str)| {
            Condition::AnyOf(field, Vec::from_iter(clean(value)))
        };
        self.values.iter().map(any_of).chain(self.years.condition())
    }

    /// Without the range of years.
    pub fn value_parameters(&self) -> Vec<(&'a str, &'a str)> {
        self.values.iter().map(|(field, value)| (labels(*field).0, *value)).collect()
    }

    pub fn parameters(&self, visit: &'a Visit) -> Vec<(&'a str, &'a str)> {
        let years =
            [FROM, UNTIL].into_iter().filter_map(|name| Some((name, visit.parameter(name)?)));
        self.value_parameters().into_iter().chain(years).collect()
    }

    /// Each filter as a link that removes it. `spelt` gives a value's words, if a result has it.
    pub async fn active(
        &self,
        visit: &'a Visit,
        spelt: impl Fn((FacetField, &str)) -> Option<String>,
    ) -> Result<Markup> {
        use FacetField::{Agent, Collection, Dataset, Project};
        let locale = visit.locale;
        // An entity is named even where nothing is found.
        let is_id = |field: FacetField| matches!(field, Project | Dataset | Collection | Agent);
        let ids = self.values.iter().filter(|(field, _)| is_id(*field)).map(|(_, id)| *id);
        let entities = visit.view().by_ids(&Vec::from_iter(ids)).await?;
        let named = |(field, id): (FacetField, &str)| entities.get(id).filter(|_| is_id(field));
        let words = |(field, value): (FacetField, &str)| {
            own_words(locale, field, value)
                .or(named((field, value)).map(|entity| entity.name().into_owned()))
                .or_else(|| spelt((field, value)))
                .unwrap_or_else(|| value.to_owned())
        };
        let labelled = |field, words: String| html! { span.role { (locale.say(labels(field).1)) } " " bdi { (words) } };
        let without_years = visit.varied(|name, _| name != FROM && name != UNTIL, &[]);
        Ok(html! {
            @if !self.is_empty() {
                ul.active aria-label=(locale.say("search-active-filters")) {
                    @for &filter in &self.values { li { (removal(visit, filter, html! { (labelled(filter.0, words(filter))) @if let Some(entity) = named(filter) { (visit.frozen_mark(entity)) } })) } }
                    @if self.years.is_set() { li { (removal_link(locale, &without_years, labelled(FacetField::Year, self.years.in_words(locale)))) } }
                    @if self.len() > 1 { li { a rel="nofollow" href=(self.without_any(visit)) { (locale.say("search-remove-filters")) } } }
                }
            }
        })
    }

    pub fn without_any(&self, visit: &'a Visit) -> String {
        let names = self.parameters(visit);
        visit.varied(|name, _| names.iter().all(|(own, _)| *own != name), &[])
    }
}

pub fn removal(visit: &Visit, (field, value): (FacetField, &str), words: Markup) -> Markup {
    let url = visit.varied(|name, other| (name, other) != (labels(field).0, value), &[]);
    removal_link(visit.locale, &url, words)
}

fn removal_link(locale: Locale, url: &str, words: Markup) -> Markup {
    html! { a.removal rel="nofollow" href=(url) { (words) span aria-hidden="true" { " ×" } span.unseen { " " (locale.say("search-remove-filter")) } } }
}

/// A form that searches within a project, a dataset or a collection.
pub fn search_within(visit: &Visit, kind: Kind, id: &str) -> Markup {
    let (field, prompt) = match kind {
        Kind::Project => (FacetField::Project, "search-in-project"),
        Kind::Dataset => (FacetField::Dataset, "search-in-dataset"),
        Kind::Collection => (FacetField::Collection, "search-in-collection"),
        _ => return html! {},
    };
    visit.search_form_saying([prompt, prompt], "", &[(labels(field).0, id)])
}
