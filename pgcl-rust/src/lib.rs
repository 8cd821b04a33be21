//! From Rust source to the typed syntax tree, for the `pgcl` crate. Not a stable interface.
//!
//! [`items`] finds what a crate defines, and [`types`] what has which type. [`check`] turns one function,
//! for given types, into the small language of [`code`]. [`machine`] runs that on symbols, and leaves the
//! statements that chance and the model's variables still have a say in. What the standard library, `rand`
//! and `fastrand` mean is written in Rust, in `library/`. Whatever is not understood is refused.
#![allow(rustdoc::private_intra_doc_links)]

mod check;
mod code;
mod entry;
mod files;
mod items;
mod machine;
mod program;
mod types;

use std::path::Path;

pub use files::Files;
use pgcl_syntax::ast::Model;
pub use pgcl_syntax::inline::Refusal;
use pgcl_syntax::inline::inline;
use pgcl_syntax::{Diagnostic, Place};

/// The stack for the deepest source that [`items`] lets through.
const STACK_BYTES: usize = 256 << 20;

/// Where a model stands, which is where its paths start.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    /// Its file.
    pub file: &'a Path,
    /// Whether it is a macro in that file, which then is Rust.
    pub is_macro: bool,
}

/// Inlines the calls of a model, with the Rust code that it uses.
pub fn link(model: &mut Model, origin: Origin<'_>, files: &mut Files) -> Result<(), Refusal> {
    let Some(place) = model.imports.first().map(|import| import.place) else {
        return inline(model, &mut |_, _| unreachable!("the model uses no Rust"));
    };
    // A thread of its own also frees the text that `proc_macro2` keeps for each thread.
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
            let mut linker = entry::Linker::new(model, origin, files)?;
            inline(model, &mut |model, call| linker.translate(model, call))
        });
        let thread = thread.map_err(|error| refusal(place, format!("cannot start a thread to read Rust: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

type Read<T> = Result<T, Refusal>;

fn refusal(place: Place, message: impl Into<String>) -> Refusal {
    Diagnostic::new(place, message).into()
}

/// The refusal of something that lies outside the subset.
fn unsupported(place: Place, what: &str) -> Refusal {
    Diagnostic::new(place, format!("{what} cannot be verified"))
        .help("give the function round it a stand-in, as in `proc name(n: u32) -> bool { … }`")
        .into()
}
