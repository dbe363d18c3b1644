//! The routes for operators: health probes and metrics.

pub mod health;
pub mod metrics;
