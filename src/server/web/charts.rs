//! The charts of holdings, for the registry and for one facility.

use maud::{Markup, html};

use super::words::{capitalized, number};
use crate::catalog::{Holdings, Share};

/// A chart has bars for this many known values at most. The table below it has all.
const MAX_BARS: usize = 12;

const MIDS: &str = "MIDS, the Minimum Information about a Digital Specimen, says how fully an object is digitised. \
    Level 0 is a bare catalogue entry, 1 adds a name, 2 where and when it was collected, and 3 links to further data. \
    Objects that are not digitised are among the unknown.";

pub fn by_place(holdings: &Holdings) -> Markup {
    html! {
        (chart("By country", "Country", &holdings.by_country, None))
        (chart("By continent", "Continent", &holdings.by_continent, None))
    }
}

pub fn by_content(holdings: &Holdings) -> Markup {
    html! {
        (chart("By discipline", "Discipline", &holdings.by_discipline, None))
        (chart("By level of digitisation", "MIDS level", &holdings.by_mids_level, Some(MIDS)))
        (chart("By management system", "System", &holdings.by_system, None))
    }
}

pub fn warnings(holdings: &Holdings) -> Markup {
    html! {
        @if !holdings.warnings.is_empty() {
            details {
                summary { "Some figures could not be used as they were given" }
                ul { @for warning in &holdings.warnings { li dir="auto" { (warning) "." } } }
            }
        }
    }
}

/// A screen reader gets the table alone.
fn chart(title: &str, column: &str, shares: &[Share], explanation: Option<&str>) -> Markup {
    let total: f64 = shares.iter().map(|share| share.count as f64).sum();
    let most = shares.iter().map(|share| share.count).max().unwrap_or(0) as f64;
    let percent = |share: &Share, of: f64| 100.0 * share.count as f64 / of.max(1.0);
    let name = |share: &Share| share.value.clone().unwrap_or_else(|| capitalized(share.name()));
    let (known, unknown): (Vec<_>, Vec<_>) = shares.iter().partition(|share| share.value.is_some());
    html! {
        section {
            h2 { (title) }
            @if known.is_empty() {
                p.meta { "This is not known of any object." }
            } @else {
                div.bars aria-hidden="true" {
                    @for share in known.iter().take(MAX_BARS).chain(&unknown) {
                        span { (name(share)) }
                        svg.unknown[share.value.is_none()] { rect width=(format!("{:.2}%", percent(share, most).max(0.5))) height="100%" rx="2" {} }
                        span.number { (number(share.count)) }
                    }
                }
                @if known.len() > MAX_BARS {
                    p.meta { "The chart shows the " (MAX_BARS) " largest of " (number(known.len())) ". The table has all." }
                }
                details {
                    summary { "Table" span.unseen { " of objects " (title.to_lowercase()) } }
                    table {
                        thead { tr { th scope="col" { (column) } th.number scope="col" { "Objects" } th.number scope="col" { "Share" } } }
                        tbody { @for share in shares { tr { th scope="row" { (name(share)) } td.number { (number(share.count)) } td.number { (format!("{:.1}%", percent(share, total))) } } } }
                    }
                }
            }
            @if let Some(text) = explanation { p.meta { (text) } }
        }
    }
}
