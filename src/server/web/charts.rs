//! The charts of holdings, for the registry and for one facility.

use maud::{Markup, html};

use super::locale::Locale;
use crate::catalog::{Holdings, Share};

/// A chart has bars for this many known values at most. The table below it has all.
const MAX_BARS: usize = 12;

pub fn by_place(locale: Locale, holdings: &Holdings) -> Markup {
    html! {
        (chart(locale, "chart-by-country", "chart-country", &holdings.by_country, None))
        (chart(locale, "chart-by-continent", "chart-continent", &holdings.by_continent, None))
    }
}

pub fn by_content(locale: Locale, holdings: &Holdings) -> Markup {
    html! {
        (chart(locale, "chart-by-discipline", "chart-discipline", &holdings.by_discipline, None))
        (chart(locale, "chart-by-level", "chart-level", &holdings.by_mids_level, Some("chart-mids")))
        (chart(locale, "chart-by-system", "chart-system", &holdings.by_system, None))
    }
}

pub fn warnings(locale: Locale, holdings: &Holdings) -> Markup {
    html! {
        @if !holdings.warnings.is_empty() {
            details {
                summary { (locale.say("chart-warnings")) }
                ul { @for warning in &holdings.warnings { li lang="en" dir="auto" { (warning) "." } } }
            }
        }
    }
}

/// A screen reader gets the table alone. The texts are ids of messages.
fn chart(
    locale: Locale,
    title: &str,
    column: &str,
    shares: &[Share],
    explanation: Option<&str>,
) -> Markup {
    let total: f64 = shares.iter().map(|share| share.count as f64).sum();
    let most = shares.iter().map(|share| share.count).max().unwrap_or(0) as f64;
    let percent = |share: &Share, of: f64| 100.0 * share.count as f64 / of.max(1.0);
    let name = |share: &Share| share.value.clone().unwrap_or_else(|| locale.say("chart-unknown"));
    let in_words = |percent: f64| {
        let tenths = (percent * 10.0).round() as u64;
        locale.phrase("format-percent").with("whole", tenths / 10).with("tenths", tenths % 10)
    };
    let (known, unknown): (Vec<_>, Vec<_>) = shares.iter().partition(|share| share.value.is_some());
    html! {
        section {
            h2 { (locale.say(title)) }
            @if known.is_empty() {
                p.meta { (locale.say("chart-none-known")) }
            } @else {
                div.bars aria-hidden="true" {
                    @for share in known.iter().take(MAX_BARS).chain(&unknown) {
                        span { (name(share)) }
                        svg.unknown[share.value.is_none()] { rect width=(format!("{:.2}%", percent(share, most).max(0.5))) height="100%" rx="2" {} }
                        span.number { (locale.number(share.count)) }
                    }
                }
                @if known.len() > MAX_BARS {
                    p.meta { (locale.phrase("chart-largest").with("shown", MAX_BARS).count(known.len())) }
                }
                details {
                    summary { (locale.say("chart-table")) span.unseen { " (" (locale.say(title)) ")" } }
                    table {
                        thead { tr { th scope="col" { (locale.say(column)) } th.number scope="col" { (locale.say("fact-objects")) } th.number scope="col" { (locale.say("chart-share")) } } }
                        tbody { @for share in shares { tr { th scope="row" { (name(share)) } td.number { (locale.number(share.count)) } td.number { (in_words(percent(share, total))) } } } }
                    }
                }
            }
            @if let Some(text) = explanation { p.meta { (locale.say(text)) } }
        }
    }
}
