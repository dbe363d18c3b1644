//! Opens a catalog, and brings what an earlier release has stored up to date.

use super::{
    Result, handle::Catalog, maintenance::upgrade, operations::finish_erasures, resources::Scratch,
    settings::Settings, store::Location,
};

/// Makes and migrates the database where that is needed.
pub async fn open(location: &Location, settings: Settings) -> Result<Catalog> {
    Scratch::remove_abandoned();
    let catalog = Catalog::connect(location, settings).await?;
    Box::pin(upgrade(&catalog)).await?;
    // A database that takes no writes must still open.
    if let Err(error) = Box::pin(finish_erasures(&catalog)).await {
        tracing::warn!(
            error = error.full_text(),
            "what earlier releases left of erased contacts was not removed"
        );
    }
    Ok(catalog)
}
