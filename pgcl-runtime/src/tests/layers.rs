//! Each module uses only those before it.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: &[&str] = &[
    "tuning",
    "resources",
    "term",
    "solver",
    "tedd",
    "program",
    "lowering",
    "analysis",
    "graph",
    "markov",
    "states",
    "proof",
    "report",
    "api",
];

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn data_flows_one_way() {
    for (position, layer) in LAYERS.iter().enumerate() {
        for file in files(&Path::new("src").join(layer)) {
            let text = fs::read_to_string(&file).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            for path in code.flat_map(|line| line.split("crate::").skip(1)) {
                let is_earlier = *layer == "api" || LAYERS[..=position].iter().any(|earlier| path.starts_with(earlier));
                // That module exists only in a build for tests.
                assert!(is_earlier || path.starts_with("tests::"), "{} uses crate::{path}", file.display());
            }
        }
    }
}

#[test]
fn the_interpreter_shares_no_code() {
    for file in files(Path::new("src/interpreter")) {
        let text = fs::read_to_string(&file).unwrap();
        assert!(!text.contains("crate::") && !text.contains("super::super"), "{}", file.display());
    }
}
