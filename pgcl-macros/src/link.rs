//! Inlines a model's calls for a trial, so that the compiler reports what is refused.
//!
//! The test does it again, when the Rust values are known, from copies of the files that were read here.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pgcl_rust::{Files, Origin, link};
use pgcl_syntax::ast::Model;
use pgcl_syntax::{Diagnostic, Sources};
use proc_macro2::TokenStream;
use quote::quote;

/// Keeps out the other expansions of this process, since [`check`] switches `proc_macro2` for all of it.
pub fn alone() -> MutexGuard<'static, ()> {
    static LOCK: Mutex<()> = Mutex::new(());
    LOCK.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An expression of the type `Rust`, for a model that stands in `file`.
pub fn check(
    model: &Model,
    file: Option<&Path>,
    is_macro: bool,
    has_splices: bool,
) -> Result<TokenStream, (Diagnostic, Sources)> {
    if file.is_none() && !model.imports.is_empty() {
        return Ok(quote!(tree::Rust { file: ::core::file!(), is_macro: true, files: ::core::option::Option::None }));
    }
    let mut trial = model.clone();
    let mut files = Files::on_disk();
    let file = file.unwrap_or(Path::new(""));
    // The compiler's own tokens do not know where in a file they stand, when they are made from text.
    proc_macro2::fallback::force();
    let linked = link(&mut trial, Origin { file, is_macro }, &mut files);
    proc_macro2::fallback::unforce();
    if let Some(refusal) = linked.err().filter(|refusal| !(has_splices && refusal.lacks_a_value)) {
        return Err((refusal.diagnostic, trial.sources));
    }
    let copies = files.paths().map(|path| {
        let [name, whole] =
            [path, &std::path::absolute(path).unwrap_or_default()].map(|path| path.display().to_string());
        quote!((#name, ::core::include_bytes!(#whole)))
    });
    let file = file.display().to_string();
    Ok(quote!(tree::Rust { file: #file, is_macro: #is_macro, files: ::core::option::Option::Some(&[#(#copies),*]) }))
}
