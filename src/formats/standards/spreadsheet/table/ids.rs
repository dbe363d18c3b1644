//! Chooses the column that holds the id.

use super::{
    Table,
    fields::{EXTRAS, IGNORE, OTHER_FILE, PARENT_KEY, RECORD_ID},
    guess::Candidate,
    survey::Survey,
    vocabulary,
};
use crate::formats::{
    input::Input,
    standards::spreadsheet::{
        columns::{self, ID, LABEL},
        header::Header,
    },
};

/// The remembered column, else the best candidate that is filled and unique.
pub fn choose_id(
    memory: &Table,
    input: &Input,
    all: &mut [Candidate],
    ranks: &[usize],
    survey: &Survey,
) {
    let find = |test: &dyn Fn(&Candidate) -> bool| all.iter().position(test);
    if let Some(remembered) = find(&|one| one.is_settled && one.column.is_id) {
        return set_id(all, Some(remembered), false);
    }
    let standard = find(&|one| one.column.is_id);
    if let Some(one) = standard.and_then(|index| all.get_mut(index))
        && input.mapping.id_prefix.is_none()
        && memory.columns.iter().any(|column| column.is_id)
    {
        // The dataset's own column is not there, so these are the ids that fonds has.
        (one.column.field, one.column.is_id) = (RECORD_ID.to_owned(), false);
        return;
    }
    let is_sound = |index: &usize| survey.columns.get(*index).is_some_and(|one| !one.has_conflicts);
    // Earlier releases took a table with a standard column for labels, and its ids must stay.
    let has_standard_label = all
        .iter()
        .any(|one| one.column.is_standard() && columns::field(&one.column.field) == LABEL);
    let has_ids = all.iter().any(|one| one.column.field == RECORD_ID);
    let is_fit = |index: &usize| {
        let is_open = |one: &Candidate| match one.is_settled {
            true => one.column.field == "identifiers" && memory.columns.is_empty(),
            false => one.column.field != OTHER_FILE,
        };
        all.get(*index).is_some_and(is_open)
            && survey.columns.get(*index).is_some_and(|found| found.is_unique())
    };
    let may_guess =
        standard.is_some() || !(has_standard_label || has_ids) || input.described().is_some();
    let guessed = ranks.iter().copied().find(is_fit).filter(|_| may_guess);
    let own = input.described().and_then(|described| described.id_column).filter(is_fit);
    set_id(all, own.or(standard.filter(is_sound)).or(guessed).or(standard), false);
}

/// The positions of the columns whose headers suit an id, the best first.
pub fn id_ranks(header: &Header, all: &[Candidate]) -> Vec<usize> {
    let rank = |(index, one): (usize, &Candidate)| {
        let by_term = header.term(index).and_then(vocabulary::id_rank);
        let rank = by_term.or_else(|| vocabulary::id_rank(&one.column.name));
        Some((if header.id_column == Some(index) { 0 } else { rank? }, index))
    };
    let mut ranks = Vec::from_iter(all.iter().enumerate().filter_map(rank));
    ranks.sort_unstable();
    ranks.into_iter().map(|(_, index)| index).collect()
}

/// The id's column keeps a field that a rule gave it, and else only that of an identifier.
pub fn set_id(all: &mut [Candidate], id: Option<usize>, keeps_field: bool) {
    for (index, Candidate { column, .. }) in all.iter_mut().enumerate() {
        column.is_id = id == Some(index);
        if !column.is_id && column.field == ID {
            column.unmap();
        } else if column.is_id
            && !keeps_field
            && [EXTRAS, IGNORE, PARENT_KEY].contains(&&*column.field)
        {
            ID.clone_into(&mut column.field);
        }
    }
}
