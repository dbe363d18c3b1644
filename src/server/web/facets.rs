//! The facets beside the results of a search. A value's count is the length of the list behind its link.

use async_graphql::InputType;
use fonds_entity::{Kind, text::fold, values::AccessRights};
use maud::{Markup, html};

use super::{
    filters::{Filters, labels, own_words, removal},
    visit::Visit,
};
use crate::catalog::{self, FacetField, Listing, Result, YearSpan};

/// How many values a facet shows at first, and after each click on "more".
const LENGTHS: [usize; 3] = [8, 100, 1000];
/// The parameter that names a facet once for each such click.
const MORE: &str = "more";

const ORDER: [FacetField; FacetField::ALL.len()] = {
    use FacetField::*;
    [
        Kind,
        Year,
        Project,
        Dataset,
        Collection,
        Agent,
        Keyword,
        Place,
        TypeOfData,
        Language,
        AccessRights,
        License,
        RightsStatement,
        IdentifierType,
    ]
};

pub struct Facets {
    /// Those of one facet stand together.
    choices: Vec<Choice>,
    years: Vec<YearSpan>,
}

/// A value of a facet, as a URL has it and in words.
struct Choice {
    field: FacetField,
    value: String,
    words: String,
    count: i64,
    /// For a frozen collection, which may have the name of its original.
    mark: Markup,
}

impl Choice {
    fn is(&self, (field, value): (FacetField, &str)) -> bool {
        self.field == field && fold(&self.value) == fold(value)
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

/// How many values of a facet the page's address asks for.
fn length(visit: &Visit, field: FacetField) -> usize {
    let clicks = visit.parameters(MORE).filter(|name| *name == labels(field).0).count();
    LENGTHS[clicks.min(LENGTHS.len() - 1)]
}

impl Facets {
    pub async fn count(visit: &Visit, listing: &Listing, filters: &Filters<'_>) -> Result<Self> {
        let mut all = Self { choices: Vec::new(), years: Vec::new() };
        for wanted in LENGTHS {
            let fields =
                Vec::from_iter(ORDER.into_iter().filter(|field| length(visit, *field) == wanted));
            // The chosen values take no room, and one more tells whether there are more.
            let first = wanted + filters.values.len() + 1;
            for facet in catalog::count_facets(visit.view(), listing, &fields, first).await? {
                let field = facet.field;
                all.years.extend(facet.spans);
                all.choices.extend(facet.values.into_iter().map(|one| {
                    let value = in_url(field, one.value);
                    let words = own_words(visit.locale, field, &value).unwrap_or(one.label);
                    Choice { field, value, words, count: one.count, mark: html! {} }
                }));
            }
        }
        let mut collections = Vec::from_iter(
            all.choices.iter_mut().filter(|one| one.field == FacetField::Collection),
        );
        let entities =
            visit.view().by_ids(&Vec::from_iter(collections.iter().map(|one| &one.value))).await?;
        for choice in &mut collections {
            choice.mark = html! { @if let Some(entity) = entities.get(&choice.value) { (visit.frozen_mark(entity)) } };
        }
        Ok(all)
    }

    /// As the results spell a filter's value.
    pub fn words_for(&self, filter: (FacetField, &str)) -> Option<&str> {
        self.choices.iter().find(|choice| choice.is(filter)).map(|choice| choice.words.as_str())
    }

    pub fn show(&self, visit: &Visit, filters: &Filters<'_>) -> Markup {
        let mut others = filters.value_parameters();
        others.extend(visit.parameter("q").map(|text| ("q", text)));
        html! {
            @for field in ORDER {
                @if field == FacetField::Year {
                    (filters.years.histogram(visit, &self.years, &others))
                } @else {
                    (self.facet(visit, filters, field))
                }
            }
        }
    }

    fn facet(&self, visit: &Visit, filters: &Filters<'_>, field: FacetField) -> Markup {
        let (locale, (name, heading)) = (visit.locale, labels(field));
        let choices = Vec::from_iter(self.choices.iter().filter(|choice| choice.field == field));
        let filter_of =
            |choice: &Choice| filters.values.iter().copied().find(|filter| choice.is(*filter));
        let chosen = choices.iter().filter_map(|choice| Some((choice, filter_of(choice)?)));
        let others = Vec::from_iter(choices.iter().filter(|choice| filter_of(choice).is_none()));
        let room = if filters.is_full() { 0 } else { length(visit, field) };
        let can_grow = others.len() > room && LENGTHS[..LENGTHS.len() - 1].contains(&room);
        html! {
            @if !choices.is_empty() {
                section.facet id=(name) {
                    h2 { (locale.say(heading)) }
                    ul {
                        @for (choice, filter) in chosen { li.chosen { (removal(visit, filter, html! { (choice.words) (choice.mark) })) } }
                        @for choice in others.iter().take(room) {
                            li { a rel="nofollow" dir="auto" href=(visit.varied(|other, _| other != MORE, &[(name, &choice.value)])) { (choice.words) (choice.mark) } span.count { (locale.number(choice.count)) } }
                        }
                    }
                    @if can_grow {
                        a.more rel="nofollow" href={ (visit.varied(|_, _| true, &[(MORE, name)])) "#" (name) } { (locale.say("facet-more")) span.unseen { ": " (locale.say(heading)) } }
                    }
                }
            }
        }
    }
}
