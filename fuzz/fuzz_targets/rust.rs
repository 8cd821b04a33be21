//! Any Rust text gives statements, or an error that can be shown.
#![no_main]

use pgcl_rust::{Files, link};
use pgcl_syntax::Sources;
use pgcl_syntax::parser::{Origin, parse_model};

libfuzzer_sys::fuzz_target!(|code: &[u8]| {
    let mut sources = Sources::default();
    let text = sources.add("input", 1, "use \"code.rs\"::f; int x := f(_);");
    let mut model = parse_model(&sources, text, Origin::File(&[])).unwrap();
    let origin = pgcl_rust::Origin { file: "input".as_ref(), is_macro: false };
    if let Err(refusal) = link(&mut model, origin, &mut Files::of(&[("code.rs", code)])) {
        assert!(refusal.diagnostic.render(&model.sources).contains("--> "));
    }
});
