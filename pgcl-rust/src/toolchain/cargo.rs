//! What `cargo metadata` says of a package. It is asked offline, and never to change a lock file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use tinyjson::JsonValue;

use super::{HIGHEST, Target};
use crate::files::Files;

pub(super) struct Package {
    pub manifest: PathBuf,
    pub has_a_library: bool,
    pub has_a_script: bool,
    /// The name, edition and root of each, with the library first.
    targets: Vec<(String, u16, PathBuf)>,
    dependencies: Vec<Dependency>,
}

pub(super) struct Dependency {
    /// The name by which code knows it.
    name: String,
    pub package: String,
    pub path: Option<PathBuf>,
}

impl Package {
    pub fn targets(&self, files: &Files) -> Vec<Target> {
        let target = |(name, edition, root): &(String, u16, PathBuf)| Target {
            name: name.replace('-', "_"),
            edition: *edition,
            ..Target::bare(&files.shown(root))
        };
        self.targets.iter().map(target).collect()
    }

    pub fn dependency(&self, name: &str) -> Option<&Dependency> {
        self.dependencies.iter().find(|own| own.name == name)
    }
}

pub(super) fn text<'a>(object: &'a JsonValue, key: &str) -> Option<&'a str> {
    object.get::<HashMap<_, _>>()?.get(key)?.get::<String>().map(String::as_str)
}

fn list<'a>(object: &'a JsonValue, key: &str) -> &'a [JsonValue] {
    object.get::<HashMap<_, _>>().and_then(|own| own.get(key)?.get::<Vec<_>>()).map_or(&[], Vec::as_slice)
}

/// The output for a manifest. A process asks once, as long as the manifest stays the same.
fn metadata(manifest: &Path, options: &[&str]) -> Option<JsonValue> {
    static ANSWERS: Mutex<Vec<(String, Option<JsonValue>)>> = Mutex::new(Vec::new());
    let question = format!("{manifest:?} {options:?} {}", std::fs::read_to_string(manifest).ok()?);
    let mut answers = ANSWERS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, answer)) = answers.iter().find(|(own, _)| *own == question) {
        return answer.clone();
    }
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(["metadata", "--format-version=1", "--offline", "--locked", "--manifest-path"]).arg(manifest);
    let output = command.args(options).env("RUSTUP_AUTO_INSTALL", "0").output().ok();
    let answer = output.and_then(|output| String::from_utf8(output.stdout).ok()?.parse().ok());
    answers.push((question, answer.clone()));
    answer
}

fn package_in<'a>(metadata: &'a JsonValue, manifest: &Path) -> Option<&'a JsonValue> {
    let is_it =
        |path: &str| Path::new(path).canonicalize().is_ok_and(|own| manifest.canonicalize().is_ok_and(|it| own == it));
    list(metadata, "packages").iter().find(|package| text(package, "manifest_path").is_some_and(is_it))
}

pub(super) fn manifest_round(file: &Path, files: &mut Files) -> Option<PathBuf> {
    let file = files.located(file);
    let found = files.fact(&format!("manifest above {}", file.parent()?.display()), |_| {
        let mut manifests = file.ancestors().skip(1).take(HIGHEST).map(|folder| folder.join("Cargo.toml"));
        Some(manifests.find(|manifest| manifest.is_file())?.display().to_string())
    });
    (!found.is_empty()).then(|| found.into())
}

pub(super) fn package_round(file: &Path, files: &mut Files) -> Option<Package> {
    package_at(&manifest_round(file, files)?, files)
}

pub(super) fn package_at(manifest: &Path, files: &mut Files) -> Option<Package> {
    // A line for each target and each dependency, with tabs between its fields.
    let record = files.fact(&format!("package at {}", manifest.display()), |_| {
        let metadata = metadata(manifest, &["--no-deps"])?;
        let package = package_in(&metadata, manifest)?;
        let targets = list(package, "targets").iter().filter_map(|own| {
            let [name, edition, root] = ["name", "edition", "src_path"].map(|key| text(own, key));
            Some(format!("{}\t{}\t{}\t{}\n", list(own, "kind").first()?.get::<String>()?, name?, edition?, root?))
        });
        let dependencies = list(package, "dependencies").iter().filter_map(|own| {
            let (package, path) = (text(own, "name")?, text(own, "path").unwrap_or_default());
            Some(format!(
                "dependency\t{}\t{package}\t{path}\n",
                text(own, "rename").unwrap_or(package).replace('-', "_")
            ))
        });
        Some(targets.chain(dependencies).collect())
    });
    let (targets, dependencies) = Default::default();
    let mut package =
        Package { manifest: manifest.to_owned(), has_a_library: false, has_a_script: false, targets, dependencies };
    for line in record.lines() {
        match line.split('\t').collect::<Vec<_>>()[..] {
            ["dependency", name, own, path] => {
                let path = (!path.is_empty()).then(|| path.into());
                package.dependencies.push(Dependency { name: name.into(), package: own.into(), path });
            }
            ["custom-build", ..] => package.has_a_script = true,
            [kind, name, edition, root] => {
                let is_the_library = kind.ends_with("lib");
                package.has_a_library |= is_the_library;
                let position = if is_the_library { 0 } else { package.targets.len() };
                package.targets.insert(position, (name.into(), edition.parse().ok()?, root.into()));
            }
            _ => return None,
        }
    }
    (!record.is_empty()).then_some(package)
}

/// The manifest of the package with a name that another depends on, as the lock file of `top` has it.
pub(super) fn resolve(top: &Path, dependent: &Path, name: &str, files: &mut Files) -> Option<PathBuf> {
    let found = files.fact(&format!("{name} for {}", dependent.display()), |_| {
        let metadata = metadata(top, &["--filter-platform", "host-tuple"]).or_else(|| metadata(top, &[]))?;
        let id = text(package_in(&metadata, dependent)?, "id");
        let nodes = list(metadata.get::<HashMap<_, _>>()?.get("resolve")?, "nodes");
        let used = list(nodes.iter().find(|node| text(node, "id") == id)?, "dependencies");
        let is_used = |own: &JsonValue| used.iter().any(|id| id.get::<String>().map(String::as_str) == text(own, "id"));
        let meant: Vec<_> =
            list(&metadata, "packages").iter().filter(|own| text(own, "name") == Some(name) && is_used(own)).collect();
        let [only] = meant[..] else { return None };
        text(only, "manifest_path").map(String::from)
    });
    (!found.is_empty()).then(|| found.into())
}
