//! Inlines a model's calls for a trial, so that the compiler reports what is refused.
//!
//! The test does it again, when the Rust values are known, from copies of the files that were read here.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pgcl_rust::{Borrowed, Files, Origin, link};
use pgcl_syntax::ast::Model;
use pgcl_syntax::{Diagnostic, Sources};
use proc_macro2::{Span, TokenStream};
use quote::quote;

/// Keeps out the other expansions of this process, since [`check`] switches `proc_macro2` for all of it.
pub fn alone() -> MutexGuard<'static, ()> {
    static LOCK: Mutex<()> = Mutex::new(());
    LOCK.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What a trial has found.
#[derive(Default)]
pub struct Checked {
    /// An expression of the type `Rust`.
    pub rust: TokenStream,
    pub borrowed: Vec<Borrowed>,
    /// Those that linking has added.
    pub warnings: Vec<Diagnostic>,
}

/// For a model that stands in `file`, at the span of its first import if it is a macro.
pub fn check(
    model: &Model,
    file: Option<&Path>,
    span: Option<Span>,
    has_splices: bool,
) -> Result<Checked, (Diagnostic, Sources)> {
    if file.is_none() && !model.imports.is_empty() {
        let rust = quote!(tree::Rust {
            file: ::core::file!(),
            is_macro: true,
            files: ::core::option::Option::None,
            facts: &[]
        });
        return Ok(Checked { rust, ..Checked::default() });
    }
    let (mut trial, is_macro) = (model.clone(), span.is_some());
    let start = span.map(|own| own.start()).map_or((0, 0), |own| (own.line, own.column));
    let mut files =
        if model.imports.is_empty() { Files::of(&[]) } else { Files::of_this_compilation(start.0, start.1) };
    let file = file.unwrap_or(Path::new(""));
    // The compiler's own tokens do not know where in a file they stand, when they are made from text.
    proc_macro2::fallback::force();
    let linked = link(&mut trial, Origin { file, is_macro }, &mut files);
    proc_macro2::fallback::unforce();
    let borrowed = match linked {
        Err(refusal) if !(has_splices && refusal.lacks_a_value) => return Err((refusal.diagnostic, trial.sources)),
        linked => linked.unwrap_or_default(),
    };
    let copies = files.paths().map(|path| {
        let [name, whole] =
            [path, &std::path::absolute(path).unwrap_or_default()].map(|path| path.display().to_string());
        quote!((#name, ::core::include_bytes!(#whole)))
    });
    let file = file.display().to_string();
    let facts = files.facts().map(|(question, answer)| quote!((#question, #answer)));
    let rust = quote!(tree::Rust { file: #file, is_macro: #is_macro, files: ::core::option::Option::Some(&[#(#copies),*]), facts: &[#(#facts),*] });
    // A Rust value may decide whether a stand-in is reached.
    let warnings = if has_splices { Vec::new() } else { trial.warnings.split_off(model.warnings.len()) };
    Ok(Checked { rust, borrowed, warnings })
}
