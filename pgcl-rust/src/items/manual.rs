//! Holds the manual's list of methods, and the tests against the compiler, to what the library has.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::Files;
use crate::items::Items;
use crate::source::Keyword;

/// The library's name for what has methods, and then the user's.
const OWNERS: &str = "Integer: Integers | Float: f32, f64 | bool | char | Letter: char, u8 | str | String | [T]: Slices | [u8]: Slices of bytes | \
    [T; N]: Arrays | Vec | VecDeque | Table: HashMap, BTreeMap | Entry | OccupiedEntry | VacantEntry | Set: HashSet, BTreeSet | BinaryHeap | \
    Option | Result | Ordering | Ord | RangeBounds | RangeInclusive | Iterator | DoubleEndedIterator | Peekable | Box | Counted: Rc, Arc | Cell | \
    RefCell | Lock: Mutex, RwLock | Atomic: Atomics | SetOnce: OnceCell, OnceLock | Lazy: LazyCell, LazyLock | LocalKey | Duration | Instant | \
    SystemTime | Rng: Rng of rand and fastrand | SliceRandom: SliceRandom, IndexedRandom | IteratorRandom | Distribution | SampleString | \
    Uniform | UniformSampler | Bernoulli | WeightedIndex | IndexVec";

const HEAD: &str = "# Methods that are read

These are the methods and constants of `std`, `rand` and `fastrand` that [Rust code](rust.md) may use, besides operators and the
usual traits. A test writes this list from `pgcl-rust/library`, which has the meaning of each.

| On | Methods |
| --- | --- |
";

fn methods() -> BTreeMap<String, BTreeSet<String>> {
    let mut files = Files::of(&[]);
    let mut items = Items::new(&mut files, BTreeSet::new());
    let mut found = BTreeMap::<_, BTreeSet<_>>::new();
    for item in items.all_of_the_library() {
        let Some(owner) = items[item].owner.filter(|&own| items.trait_of(own).is_none()) else { continue };
        let (written, name) = (&items[owner].written, &items[item].name);
        let bound =
            written.source.text(&written.whole).strip_prefix("impl<T: ").and_then(|rest| rest.split_once("> T {"));
        let subject = bound.map_or(&*items[owner].name, |own| own.0).split('<').next().unwrap().trim();
        if items[item].keyword != Keyword::Alias && !name.starts_with("pgcl_") {
            found.entry(subject.to_owned()).or_default().insert(items[item].name.clone());
        }
    }
    found
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn owners() -> impl Iterator<Item = (&'static str, &'static str)> {
    OWNERS.split(" | ").map(|own| own.split_once(": ").unwrap_or((own, own)))
}

#[test]
fn the_manual_lists_what_the_library_has() {
    let methods = methods();
    let row = |(owner, title): (&str, &str)| {
        let names = methods[owner].iter().filter(|own| *own != "size_hint");
        format!("| {title} | {} |\n", names.map(|own| format!("`{own}`")).collect::<Vec<_>>().join(" "))
    };
    let (page, path) = (HEAD.to_owned() + &owners().map(row).collect::<String>(), root().join("docs/methods.md"));
    if std::env::var_os("PGCL_WRITE_METHODS").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == page, "run this test with PGCL_WRITE_METHODS=1");
}

#[test]
fn each_method_is_in_a_test_against_the_compiler() {
    let files = std::fs::read_dir(root().join("tests/rustc")).unwrap();
    let text: String = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let words: BTreeSet<_> = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();
    let methods = methods();
    let listed = owners().flat_map(|own| &methods[own.0]).filter(|own| *own != "size_hint");
    let missing: Vec<_> = listed.filter(|name| !words.contains(name.as_str())).collect();
    assert!(missing.is_empty(), "{missing:?}");
}
