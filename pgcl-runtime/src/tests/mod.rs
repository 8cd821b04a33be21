//! Tests that need to see inside the crate.

mod layers;
mod properties;
