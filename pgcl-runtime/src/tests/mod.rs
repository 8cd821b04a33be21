//! Tests that need to see inside the crate.

mod audit;
mod layers;
mod properties;
