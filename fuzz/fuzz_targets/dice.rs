//! Any text gives a lowered Dice program, or an error that can be shown.
#![no_main]

use pgcl_syntax::{Sources, dice};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut sources = Sources::default();
    let text = sources.add("input", 1, text);
    if let Err(error) = dice::Program::read(&sources, text).and_then(|program| program.lower(&sources, dice::SHALLOWEST)) {
        assert!(error.render(&sources).contains("--> input:"));
    }
});
