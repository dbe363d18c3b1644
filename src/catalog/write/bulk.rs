//! What an import, its acceptance and its undoing do differently, since they may be of any size.

use super::transaction::Write;
use crate::catalog::{Result, model::BATCH, store::IMPORTS};

/// How many rows such a write has stored, and how many when it last told the database.
#[derive(Default)]
pub(super) struct Growth {
    rows: usize,
    noted: usize,
}

impl Write {
    /// Such writes take turns, and give whole lists.
    pub async fn begin_bulk(&mut self) -> Result<()> {
        self.lock([IMPORTS]).await?;
        self.allow_replacing_lists();
        self.growth = Some(Growth::default());
        self.db().prepare_for_bulk().await
    }

    pub(super) async fn note_rows(&mut self, count: usize) -> Result<()> {
        let Some(Growth { rows, noted }) = &mut self.growth else { return Ok(()) };
        *rows += count;
        let (added, is_first) = (*rows - *noted, *noted == 0);
        if added < BATCH {
            return Ok(());
        }
        *noted = *rows;
        self.db().note_growth(added, is_first).await
    }
}
