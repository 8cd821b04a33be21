//! Any text gives a model, or an error that can be shown.
#![no_main]

use pgcl_syntax::Sources;
use pgcl_syntax::parser::{Origin, parse_model};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut sources = Sources::default();
    let text = sources.add("input", 1, text);
    for origin in [Origin::File(&[]), Origin::Macro(&[])] {
        if let Err(error) = parse_model(&sources, text, origin) {
            assert!(error.render(&sources).contains("--> input:"));
        }
    }
});
