//! Guesses what a column holds from its header, its cells and the other columns.

use super::{
    Column,
    fields::{
        self, COLLECTION, CONDITIONS, DAY, END, EVENT, EXTRAS, FILE_URL, MONTH, OTHER_FILE, POINT,
        PUBLISHED, RECORD_ID, RIGHTS, START, YEAR, base,
    },
    groups::{fits, has_orcid},
    survey::Findings,
    vocabulary::{self, Condition},
};
use crate::formats::standards::spreadsheet::{
    columns::{self, DATING, LABEL, PLACES},
    coordinates::halves,
    rights::STATEMENT,
    words::{self, is_link, is_link_to, letters, spaced},
};

/// A column whose field is being decided.
pub struct Candidate {
    pub column: Column,
    pub condition: Option<Condition>,
    /// Whether a rule or the dataset's memory has decided it.
    pub is_settled: bool,
}

/// The fields that take every column which is recognised as theirs. Others take the best.
const TAKE_ALL: [&str; 13] = [
    LABEL,
    DATING,
    "keywords",
    "places",
    "identifiers",
    "attributions",
    "attributions.agent",
    "attributions.roles",
    RIGHTS,
    STATEMENT,
    CONDITIONS,
    PUBLISHED,
    FILE_URL,
];

/// A field that is of use only beside another.
const NEEDS: [(&str, &str); 9] = [
    (MONTH, YEAR),
    (DAY, MONTH),
    (END, START),
    (EVENT, DATING),
    (PLACES[1], PLACES[2]),
    (PLACES[2], PLACES[1]),
    ("attributions.agent", "attributions"),
    ("attributions.roles", "attributions"),
    ("identifiers.type", "identifiers"),
];

/// By its header alone, or by the `term` that an archive gives for it.
pub fn by_header(header: &str, term: Option<&str>) -> Candidate {
    let mut candidate =
        Candidate { column: Column::new(header, EXTRAS), condition: None, is_settled: false };
    let own = [RIGHTS, CONDITIONS, RECORD_ID].into_iter().find(|field| match *field {
        RECORD_ID => header == RECORD_ID,
        field => letters(field) == letters(header),
    });
    let standard = own.map(str::to_owned).or_else(|| columns::known(header).map(String::from));
    let is_meant = |field: &String| {
        term.is_none_or(|term| match vocabulary::term(term) {
            Some(known) => known.field == *field,
            None => field == columns::ID || letters(term).ends_with(&letters(header)),
        })
    };
    if let Some(field) = standard.filter(is_meant) {
        candidate.column = Column::new(header, &field);
    } else if let Some(term) = vocabulary::term(term.unwrap_or(header)) {
        let Column { field, detail, rank, is_guess, .. } = &mut candidate.column;
        (*field, *detail, *rank, *is_guess) = (term.field, term.detail, term.rank, true);
        candidate.condition = term.condition;
    }
    candidate
}

/// A link, or a path to a file.
fn may_lead_to_file(cell: &str) -> bool {
    let extension = cell.rsplit_once('.').map(|(_, end)| letters(end));
    let is_file = extension.is_some_and(|end| words::is("file extension", &end));
    is_file && cell.contains('/')
}

fn says_where_it_is_stored(cell: &str) -> bool {
    let is_code = cell.contains(|letter: char| letter.is_ascii_digit())
        && cell.split(|letter: char| !letter.is_alphabetic()).all(|word| word.chars().count() < 4);
    is_code || words::has("shelf", &spaced(cell))
}

/// Corrects a guess by the column's cells.
pub fn by_cells(candidate: &mut Candidate, found: &Findings) {
    let Candidate { column, condition, is_settled } = candidate;
    let any = |test: &dyn Fn(&str) -> bool| found.samples.iter().any(|cell| test(cell));
    column.has_orcids =
        base(&column.field) == "attributions" && (column.has_orcids || any(&has_orcid));
    if column.field == DATING && column.detail.is_none() && !column.is_standard() {
        column.detail = found.dates.name().map(str::to_owned);
    }
    if *is_settled || found.samples.is_empty() || columns::marked_extra(&column.name).is_some() {
        return;
    }
    let is_handle = |cell: &str| cell.contains('/') && !cell.contains(char::is_alphabetic);
    let says_link = || {
        words::has("link", &spaced(&column.name))
            || ["url", "uri"].iter().any(|end| letters(&column.name).ends_with(end))
    };
    let field = match column.field.as_str() {
        // A file's name is public.
        "file.name" if column.name != column.field && any(&is_link) => FILE_URL,
        EXTRAS if any(&may_lead_to_file) => OTHER_FILE,
        EXTRAS
            if any(&is_link)
                && says_link()
                && !found.mostly(|cell| is_link_to("authority", cell)) =>
        {
            OTHER_FILE
        }
        _ if !column.is_guess => return,
        "places" if found.mostly(|cell| is_link_to("gazetteer", cell)) => PLACES[3],
        "places" | LABEL | DATING | "identifiers" if found.mostly(may_lead_to_file) => OTHER_FILE,
        "places" | DATING if found.mostly(is_link) => OTHER_FILE,
        "places" if found.mostly(|cell| halves(cell).is_some()) => POINT,
        "places"
            if *condition == Some(Condition::UnlessShelf)
                && found.mostly(says_where_it_is_stored) =>
        {
            EXTRAS
        }
        POINT if !any(&|cell| halves(cell).is_some()) => EXTRAS,
        // `data` is Italian for a date, and English for much else.
        DATING
            if letters(&column.name) == "data" && !any(&|cell| cell.contains(char::is_numeric)) =>
        {
            EXTRAS
        }
        COLLECTION if found.mostly(is_handle) => EXTRAS,
        FILE_URL if !any(&|cell| fits(FILE_URL, cell)) => OTHER_FILE,
        field if !any(&|cell| fits(field, cell)) => EXTRAS,
        _ => return,
    };
    column.is_guess = true;
    (column.field, column.detail) = (field.to_owned(), None);
}

/// Unmaps the guesses that lose against another column, or that lack one which they need.
pub fn by_neighbours(all: &mut [Candidate]) {
    unmap_where(all, |own, others| {
        let is_kin = |other: &&Candidate| base(&other.column.field) == base(&own.column.field);
        let mut kin = others.iter().copied().filter(is_kin);
        match own.condition {
            // A start does not lose against its own end.
            Some(Condition::Alone) => {
                kin.any(|other| other.condition.is_none() && other.column.field != END)
            }
            Some(Condition::Beside) => !kin.any(|other| other.condition != Some(Condition::Beside)),
            _ => false,
        }
    });
    unmap_where(all, |own, others| {
        let Column { field, detail, rank, .. } = &own.column;
        let beats = |other: &Column| match columns::field(field) {
            LABEL => {
                columns::field(&other.field) == LABEL
                    && other.field != *field
                    && other.is_standard()
                    && !field.contains('@')
            }
            plain if TAKE_ALL.contains(&plain) => false,
            _ => other.field == *field && other.detail == *detail && other.rank < *rank,
        };
        others.iter().any(|other| beats(&other.column))
    });
    for (field, needed) in NEEDS {
        unmap_where(all, |own, others| {
            own.column.field == field && others.iter().all(|other| other.column.field != needed)
        });
    }
    // Standard lists of keywords translate each other by position. Those of other programs do not.
    let is_guessed_list = |one: &Column| one.is_guess && columns::field(&one.field) == "keywords";
    let mut lists =
        all.iter().map(|one| &one.column).filter(|one| columns::field(&one.field) == "keywords");
    if lists.next().is_some_and(|first| lists.any(|other| other.field != first.field)) {
        for one in all.iter_mut().filter(|one| !one.is_settled && is_guessed_list(&one.column)) {
            "keywords".clone_into(&mut one.column.field);
        }
    }
}

/// For a table without a known header for titles: one such as `Folder title`, or else a few words
/// of description. With the column `id`, that may be meant for records that have titles.
pub fn title_of_last_resort(all: &mut [Candidate], findings: &[Findings]) {
    const LONGEST: usize = 200;
    let has = |field| all.iter().any(|one| columns::field(&one.column.field) == field);
    let is_title = |(one, _): (&Candidate, &Findings)| {
        let name = letters(&one.column.name);
        let says_title = words::is_in("title", &name) && !words::is_in("other title", &name);
        says_title
            && one.column.field == EXTRAS
            && columns::marked_extra(&one.column.name).is_none()
    };
    let is_description = |(one, found): (&Candidate, &Findings)| {
        one.column.field == "description"
            && !has(columns::ID)
            && found.mostly(|cell| cell.len() <= LONGEST)
    };
    let find = |test: &dyn Fn((&Candidate, &Findings)) -> bool| {
        all.iter().zip(findings).position(|pair| !pair.0.is_settled && test(pair))
    };
    let best = find(&is_title).or_else(|| find(&is_description)).filter(|_| !has(LABEL));
    if let Some(Candidate { column, .. }) = best.and_then(|index| all.get_mut(index)) {
        (column.field, column.is_guess) = (LABEL.to_owned(), true);
    }
}

/// A file that adds a column such as `Name` to a dataset's records does not replace their titles.
pub fn spare_titles(all: &mut [Candidate], memory: &[Column]) {
    let is_addition = all.iter().any(|one| one.is_settled && one.column.is_id)
        && memory.iter().any(|column| columns::field(&column.field) == LABEL);
    for Candidate { column, .. } in all.iter_mut().filter(|one| is_addition && !one.is_settled) {
        let is_weak = column.is_guess && !words::is_in("title", &letters(&column.name));
        if is_weak && columns::field(&column.field) == LABEL {
            column.unmap();
        }
    }
}

fn unmap_where(all: &mut [Candidate], loses: impl Fn(&Candidate, &[&Candidate]) -> bool) {
    let mapped = Vec::from_iter(all.iter().enumerate().filter(|one| one.1.column.field != EXTRAS));
    let mut losers = Vec::new();
    for (index, own) in mapped.iter().filter(|(_, one)| !one.is_settled && one.column.is_guess) {
        let others = mapped.iter().filter(|(other, _)| other != index).map(|(_, other)| *other);
        if own.column.field != fields::OTHER_FILE && loses(own, &Vec::from_iter(others)) {
            losers.push(*index);
        }
    }
    for (_, loser) in all.iter_mut().enumerate().filter(|(index, _)| losers.contains(index)) {
        loser.column.unmap();
    }
}
