//! One page of a list, with its place in the list and the links to its neighbours.
//!
//! A cursor says where a page begins, but not how many come before it, and counting those would
//! make a late page slow. So the links carry that number along.

use maud::{Markup, html};

use super::{locale::Locale, visit::Visit};
use crate::catalog::{self, DEFAULT_PAGE_SIZE, Error, Hit, Key, Listing, Page, Result, Window};

pub struct Paged<'a> {
    pub page: Page,
    /// The length of the whole list.
    pub count: i64,
    listing: &'a Listing,
    name: &'a str,
    locale: Locale,
    /// The place of its first entry, from 1. None if the address lacks it.
    start: Option<i64>,
}

impl<'a> Paged<'a> {
    /// The page that the parameters `<name>after`, `<name>before` and `<name>start` mark.
    pub async fn read(
        visit: &Visit,
        listing: &'a Listing,
        parent: Key,
        name: &'a str,
    ) -> Result<Self> {
        let [after, before, start] =
            ["after", "before", "start"].map(|ending| visit.parameter(&format!("{name}{ending}")));
        // The catalog's own message is for a client of GraphQL.
        let window = Window::new(listing, None, after, None, before)
            .map_err(|_| Error::BadInput(visit.locale.say("error-no-such-part")))?;
        let page = catalog::read_page(visit.view(), listing, &window, parent).await?;
        let length = page.hits.len() as i64;
        let count = match page.has_previous || page.has_next {
            true => visit.count(listing, parent).await?,
            false => length,
        };
        let start = match (page.has_previous, page.has_next) {
            (false, _) => Some(1),
            (true, false) => Some((count - length + 1).max(1)),
            (true, true) => start
                .and_then(|start| start.parse().ok())
                .filter(|start| (2..=count - length).contains(start)),
        };
        Ok(Self { page, count, listing, name, locale: visit.locale, start })
    }

    /// Such as "21–40 of 308". Empty for a list that fits on one page.
    pub fn position(&self) -> Markup {
        let locale = self.locale;
        let length = self.page.hits.len() as i64;
        html! {
            @if let Some(start) = self.start.filter(|_| (1..self.count).contains(&length)) {
                span.meta.position { (locale.phrase("paging-position").with("first", locale.number(start)).with("last", locale.number(start + length - 1)).count(self.count)) }
            }
        }
    }

    /// `heading` is the message that names the list.
    pub fn links(&self, visit: &Visit, heading: &str) -> Markup {
        let Self { page, name, locale, .. } = self;
        let to = |side: &str, hit: &Hit, step: i64| {
            let start = self.start.map(|start| ("start", (start + step).max(1).to_string()));
            let more = [(side, hit.cursor(self.listing))].into_iter().chain(start);
            let more =
                Vec::from_iter(more.map(|(ending, value)| (format!("{name}{ending}"), value)));
            let more = Vec::from_iter(more.iter().map(|(name, value)| (&**name, &**value)));
            let url = visit.varied(|_, _| true, &more);
            if name.is_empty() { url } else { format!("{url}#{name}") }
        };
        let previous = page.hits.first().filter(|_| page.has_previous);
        let next = page.hits.last().filter(|_| page.has_next);
        html! {
            @if previous.is_some() || next.is_some() {
                nav.paging aria-label=(locale.phrase("paging-label").with("list", locale.say(heading))) {
                    @if let Some(hit) = previous { a rel="prev" href=(to("before", hit, -(DEFAULT_PAGE_SIZE as i64))) { "← " (locale.say("paging-previous")) } }
                    (self.position())
                    @if let Some(hit) = next { a rel="next" href=(to("after", hit, page.hits.len() as i64)) { (locale.say("paging-next")) " →" } }
                }
            }
        }
    }
}
