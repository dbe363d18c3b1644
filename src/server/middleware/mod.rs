//! What happens around every request, whatever its route.

pub mod memory;
pub mod observe;

use tower_http::compression::{CompressionLayer, CompressionLevel, predicate::SizeAbove};

/// A smaller body fits into one packet as it is.
const COMPRESS_ABOVE_BYTES: u64 = 1024;

pub fn compression() -> CompressionLayer<SizeAbove> {
    CompressionLayer::new()
        .quality(CompressionLevel::Precise(3))
        .compress_when(SizeAbove::new(COMPRESS_ABOVE_BYTES))
}
