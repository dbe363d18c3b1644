//! What the commands show. Unlike `println!`, nothing here panics when a pipe closes.

use std::{
    fmt::Display,
    io::{self, Write},
    sync::Arc,
};

use fonds_entity::Kind;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::{catalog::Progress, profiles::Report};

pub fn print(result: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{result}")
}

pub fn print_json(result: &impl Serialize) -> io::Result<()> {
    print(serde_json::to_string_pretty(result)?)
}

pub fn note(message: impl Display) {
    _ = writeln!(io::stderr(), "{}", harmless(message));
}

/// Neutralizes control characters, so that text from a file cannot send commands to the terminal.
pub fn harmless(text: impl Display) -> String {
    text.to_string()
        .chars()
        .flat_map(|c| if c.is_control() { c.escape_default().collect() } else { vec![c] })
        .collect()
}

pub fn warn_of(report: &Report) {
    report.groups().iter().for_each(|group| note(format_args!("warning: {group}")));
}

pub fn plural(count: u64, noun: impl Display) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn entities(count: u64) -> String {
    format!("{count} {}", if count == 1 { "entity" } else { "entities" })
}

/// Such as `1 project, 2 datasets`.
pub fn tally(counts: impl IntoIterator<Item = (Kind, u64)>) -> String {
    let parts: Vec<_> = counts.into_iter().map(|(kind, count)| plural(count, kind)).collect();
    if parts.is_empty() { "nothing".to_owned() } else { parts.join(", ") }
}

/// Shows only on a terminal, and goes away when the last clone is dropped.
pub fn progress_bar() -> Arc<dyn Fn(Progress) + Send + Sync> {
    let style = |template| {
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
    };
    let bar = ProgressBar::no_length().with_style(style("{spinner} reading: {human_pos} entities"));
    Arc::new(move |progress| match progress {
        Progress::Read(count) => bar.set_position(count),
        Progress::Tables(_) => {}
        Progress::Stored { done, of } => {
            if bar.length().is_none() {
                bar.reset();
                bar.set_length(of);
                bar.set_style(style(
                    "storing {wide_bar} {human_pos}/{human_len} entities, {eta} left",
                ));
            }
            bar.set_position(done);
        }
    })
}
