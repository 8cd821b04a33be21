//! Holds the reading of Rust against the compiler.

// The subjects draw from `rand::Rng`, which here goes through every draw.
extern crate self as rand;

#[allow(unused, reason = "the code that is read has the same names")]
mod digest;
#[allow(missing_docs, reason = "the traits are those of `rand`")]
mod draws;
mod generated;
mod generated_rivals;
mod library;
mod methods;
mod open;
mod readings;
mod refusals;
mod samplers;
mod subjects;

use std::path::Path;

pub use draws::{Rng, SliceRandom};
use pgcl::{Error, Model};

/// A model that stands beside a file `code.rs`.
fn beside(code: &str, model: &str) -> Result<Model, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("code.rs"), code).unwrap();
    in_folder(folder.path(), model)
}

fn in_folder(folder: &Path, model: &str) -> Result<Model, Error> {
    std::fs::write(folder.join("model.pgcl"), model).unwrap();
    Model::from_file(folder.join("model.pgcl"))
}

/// The distribution of what a function of a generator returns, in the form of [`draws::table`].
fn read(code: &str, name: &str) -> String {
    let model = beside(code, &format!("use \"code.rs\"::{name}; i64 x := {name}(_); query x: distribution(x);"));
    match model.and_then(|model| model.distribution("x")) {
        Ok(distribution) => distribution.to_string(),
        Err(error) if error.to_string().starts_with("this may panic") => "panic".into(),
        Err(error) => panic!("{name}: {error}"),
    }
}

macro_rules! subjects {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            assert_eq!(read(include_str!("subjects.rs"), stringify!($name)), draws::table(subjects::$name));
        }
    )*};
}

subjects! {
    patterns references closures iterators loops generics options durations futures slices shuffles derived inference
    early_exits bytes constants order_of_updates adapters sources overflow_now_and_then index_now_and_then
    lists_of_any_length a_list_that_grows_in_a_loop an_object_by_chance
}
