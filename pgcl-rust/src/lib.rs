//! From Rust source to the typed syntax tree, for the `pgcl` crate. Not a stable interface.
//!
//! [`toolchain`] says what is compiled, [`source`] reads its text, [`items`] finds what a crate defines, and [`types`] what
//! has which type. [`check`] turns one function into the small language of [`code`]. [`machine`] runs that on symbols, and leaves the
//! statements that chance and the model's variables still have a say in. What the standard library, `rand`
//! and `fastrand` mean is written in Rust, in `library/`. Whatever is not understood is refused.
#![allow(rustdoc::private_intra_doc_links)]

mod check;
mod code;
mod entry;
mod files;
mod items;
mod machine;
mod obstacles;
mod program;
mod source;
mod toolchain;
mod types;

use std::collections::BTreeSet;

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

/// A name that an import of a macro starts with, and that the Rust round it has from a `use`.
pub struct Borrowed {
    /// An index into [`Model::imports`].
    pub import: usize,
    /// The path to that name from where the macro stands.
    pub path: Vec<String>,
}

/// Inlines the calls of a model, with the Rust code that it uses.
pub fn link(model: &mut Model, origin: Origin<'_>, files: &mut Files) -> Result<Vec<Borrowed>, Refusal> {
    let Some(place) = model.imports.first().map(|import| import.place) else {
        return inline(model, &mut |_, _| unreachable!("the model uses no Rust")).map(|()| Vec::new());
    };
    // A thread of its own also frees the text that `proc_macro2` keeps for each thread.
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, || link_lazily(model, origin, files));
        let thread = thread.map_err(|error| refusal(place, format!("cannot start a thread to read Rust: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Reads the source of a dependency only if the model is refused without it.
fn link_lazily(model: &mut Model, origin: Origin<'_>, files: &mut Files) -> Read<Vec<Borrowed>> {
    let (original, mut followed, mut first) = (model.clone(), BTreeSet::new(), None);
    loop {
        let mut linker = entry::Linker::new(model, files, followed.clone());
        let refusal = match linker.link(model, origin) {
            Ok(borrowed) => return Ok(borrowed),
            Err(refusal) => refusal,
        };
        let count = followed.len();
        followed.extend(linker.unread_dependencies());
        // What is refused inside a dependency is of less use than the call of it, which a stand-in can replace.
        let (refused, refusal) =
            first.take().filter(|_| !refusal.lacks_a_value).unwrap_or_else(|| (model.clone(), refusal));
        if followed.len() == count || refusal.lacks_a_value {
            *model = refused;
            return Err(refusal);
        }
        (*model, first) = (original.clone(), Some((refused, refusal)));
    }
}

type Read<T> = Result<T, Refusal>;

fn refusal(place: Place, message: impl Into<String>) -> Refusal {
    Diagnostic::new(place, message).into()
}

/// The refusal of something that lies outside the subset.
fn unsupported(place: Place, what: &str) -> Refusal {
    Diagnostic::new(place, format!("{what} cannot be verified"))
        .help("if the claim does not rest on it, move it into a function of its own and give that a `proc` stand-in")
        .into()
}

/// The refusal of a call whose code is not read.
fn needs_stand_in(place: Place, name: &str) -> Refusal {
    Diagnostic::new(place, format!("the code of `{name}` is not known"))
        .help(format!("say what it does in a stand-in: `proc {name}(…) {{ … }}`"))
        .into()
}
