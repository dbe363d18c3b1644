//! What a write says of itself in the table `batch`.

use sea_orm::Value;

use super::transaction::Write;
use crate::catalog::{
    changes::Action,
    model::Key,
    store::{Sql, sql},
};

#[derive(Default)]
pub struct BatchLabel {
    /// Also that of the versions which the write makes.
    pub author: String,
    pub reviewer: Option<String>,
    pub note: Option<String>,
    pub proposal: Option<String>,
    pub undoes: Option<Key>,
    pub skipped: Option<i64>,
    pub(super) source_change: Option<Key>,
    /// For each of `Action::EDITS`, how many entries it has logged.
    counts: [i64; Action::EDITS.len()],
}

impl BatchLabel {
    pub(super) fn new(author: String, note: Option<String>) -> Self {
        Self { author, note, ..Self::default() }
    }

    /// Without one, that of the command line stays.
    pub fn set_note(&mut self, note: Option<&str>) {
        self.note = note.map(str::to_owned).or(self.note.take());
    }

    pub(super) fn count(&mut self, action: Action, entries: i64) {
        let counts = Action::EDITS.iter().zip(&mut self.counts);
        counts.filter(|(own, _)| **own == action).for_each(|(_, count)| *count += entries);
    }

    /// A write that only tells harvesters of something, or logs the end of an embargo, is no batch.
    pub(super) fn is_batch(&self) -> bool {
        self.counts.iter().any(|count| *count > 0)
    }
}

impl Write {
    pub fn label(&mut self) -> &mut BatchLabel {
        &mut self.label
    }

    /// `place` has the values of `key`, `first_seq` and `at`, and `from` follows them.
    pub(super) fn batch_insertion(&self, place: Sql, from: &'static str) -> Option<Sql> {
        let label = &self.label;
        let texts = [
            Some(&label.author),
            label.reviewer.as_ref(),
            label.note.as_ref(),
            label.proposal.as_ref(),
        ];
        let numbers = [label.undoes, label.skipped, label.source_change]
            .into_iter()
            .chain(label.counts.map(Some));
        let values = texts
            .map(|text| Value::from(text.cloned()))
            .into_iter()
            .chain(numbers.map(Value::from));
        label.is_batch().then(|| sql!(
            "INSERT INTO batch (key, first_seq, at, author, reviewer, note, proposal_id, undoes, skipped, source_change,
               created, updated, published, tombstoned, deleted) SELECT {}, {} {}",
            place, Sql::join(", ", values.map(Sql::from)), Sql::text(from)
        ))
    }
}
