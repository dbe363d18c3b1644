//! A text whose parts are in several columns.

use super::{Cells, Group, Joined, Member, Row, single::writable, text};

const PARAGRAPH: &str = "\n\n";

pub fn join(group: &Group, cells: &[String]) -> Joined {
    let parts = group.members.iter().map(|member| member.cell(cells));
    let whole = Vec::from_iter(parts.filter(|part| !part.is_empty())).join(PARAGRAPH);
    Joined {
        values: Vec::from_iter(group.fields.first().cloned().zip(Some(whole))),
        ..Joined::default()
    }
}

pub fn spread(group: &Group, row: &Row, cells: &mut Cells) {
    let old = cells.texts.clone();
    cells.clear(group);
    let whole = group.fields.first().map_or("", |field| text(row, field));
    spread_parts(&Vec::from_iter(writable(group)), whole, PARAGRAPH, &old, cells);
}

/// The last parts stay in their columns while the text still ends in them. The rest goes into the
/// first column that had a part, or else into the first of all.
pub fn spread_parts(
    members: &[&Member],
    whole: &str,
    separator: &str,
    old: &[String],
    cells: &mut Cells,
) {
    let (mut rest, mut end) = (whole, members.len());
    for (position, member) in members.iter().enumerate().rev() {
        let part = member.cell(old);
        if part.is_empty() {
            continue;
        }
        let start = rest.strip_suffix(part).and_then(|start| match start {
            "" => Some(start),
            _ => start.strip_suffix(separator),
        });
        let Some(start) = start else { break };
        cells.set(member, part);
        (rest, end) = (start, position);
    }
    let mut open = members.iter().take(end).filter(|member| cells.is_free(member));
    let first = open.clone().find(|member| !member.cell(old).is_empty()).or_else(|| open.next());
    match (first, members.first()) {
        _ if rest.is_empty() => {}
        (Some(member), _) => cells.set(member, rest),
        (None, Some(member)) => {
            members.iter().for_each(|member| cells.set(member, ""));
            cells.set(member, whole);
        }
        (None, None) => {}
    }
}
