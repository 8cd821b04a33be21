//! rustc's arguments, and the files that a build leaves beside a dependency.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use super::{Config, Target};
use crate::files::{Files, tidy};

/// The options whose value is the next argument, if it is not joined on.
const WITH_A_VALUE: [&str; 22] = [
    "--cfg",
    "--check-cfg",
    "--codegen",
    "--crate-name",
    "--crate-type",
    "--edition",
    "--emit",
    "--extern",
    "--out-dir",
    "--remap-path-prefix",
    "--sysroot",
    "--target",
    "--cap-lints",
    "-A",
    "-C",
    "-D",
    "-F",
    "-L",
    "-W",
    "-Z",
    "-l",
    "-o",
];

/// The arguments of this process that say what is compiled, each on a line as `option value`. The root has the option `.`.
pub(crate) fn own_arguments() -> String {
    let spelled_out = |argument: String| match argument.strip_prefix('@').map(read_to_string) {
        Some(Ok(text)) => text.lines().map(String::from).collect(),
        _ => vec![argument],
    };
    let all = std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned());
    let (mut arguments, mut lines) = (all.flat_map(spelled_out), String::new());
    while let Some(argument) = arguments.next() {
        let (option, value) = match argument.split_once('=') {
            _ if WITH_A_VALUE.contains(&argument.as_str()) => (&*argument, arguments.next().unwrap_or_default()),
            _ if argument.starts_with("-C") => ("-C", argument[2..].to_owned()),
            Some((option, value)) if option.starts_with("--") => (option, value.to_owned()),
            _ if argument.starts_with('-') && argument != "-" => (&*argument, String::new()),
            _ => (".", argument.clone()),
        };
        let is_a_setting = option == "-C" && ["opt-level", "debug-assertions"].iter().any(|own| value.starts_with(own));
        if is_a_setting || [".", "--cfg", "--edition", "--extern", "--target", "--test", "-O"].contains(&option) {
            lines += &format!("{option} {value}\n");
        }
    }
    lines
}

pub(super) fn own_target(files: &mut Files) -> Option<Target> {
    let lines = files.fact("rustc", |_| None);
    let all = |option: &'static str| lines.lines().filter_map(move |line| line.strip_prefix(option)?.strip_prefix(' '));
    let setting =
        |name: &str| all("-C").filter_map(|own| Some(own.strip_prefix(name)?.trim_start_matches('='))).next_back();
    let is_optimised = all("-O").next().is_some() || setting("opt-level").is_some_and(|level| level != "0");
    let config = Config {
        set: all("--cfg").map(|own| own.replace(" = ", "=")).chain(all("--test").map(|_| "test".into())).collect(),
        knows_features: true,
        knows_test: true,
        knows_others: true,
        is_cross: all("--target")
            .any(|own| !(own.starts_with(std::env::consts::ARCH) && own.contains(std::env::consts::OS))),
        debug_assertions: Some(
            setting("debug-assertions").map_or(!is_optimised, |own| !matches!(own, "off" | "no" | "n" | "false")),
        ),
    };
    let externs = all("--extern").filter_map(|own| own.split_once('='));
    let externs = externs.map(|(name, path)| (name.rsplit(':').next().unwrap_or(name).to_owned(), path.into()));
    Some(Target {
        edition: all("--edition").next_back().and_then(|year| year.parse().ok()).unwrap_or(2015),
        config,
        externs: Some(externs.collect()),
        ..Target::bare(&tidy(Path::new(all(".").next_back()?)))
    })
}

/// `name-hash`, of the file `libname-hash.rlib`.
fn stem(artifact: &Path) -> Option<&str> {
    let is_a_library = artifact.extension().is_some_and(|own| own == "rlib" || own == "rmeta");
    artifact.file_stem()?.to_str()?.strip_prefix("lib").filter(|_| is_a_library)
}

pub(super) fn crate_name(artifact: &Path) -> Option<String> {
    stem(artifact)?.split('-').next().map(String::from)
}

/// The first source in the list that rustc has written beside a library.
pub(super) fn root_of(artifact: &Path, files: &mut Files) -> Option<PathBuf> {
    let root = files.fact(&format!("root of {}", artifact.display()), |folder| {
        let list = read_to_string(folder.join(artifact).with_file_name(format!("{}.d", stem(artifact)?))).ok()?;
        let sources = list.lines().next()?.split_once(": ")?.1.replace("\\ ", "\0");
        Some(sources.split(' ').next()?.replace('\0', " "))
    });
    (!root.is_empty()).then(|| root.into())
}

/// The features with which cargo has built a library, from its fingerprint.
pub(super) fn features_of(artifact: &Path, files: &mut Files) -> Option<Vec<String>> {
    let list = files.fact(&format!("features of {}", artifact.display()), |folder| {
        let (name, hash) = stem(artifact)?.split_once('-')?;
        let fingerprints = std::fs::read_dir(folder.join(artifact).parent()?.with_file_name(".fingerprint")).ok()?;
        let own = fingerprints.flatten().find(|entry| entry.file_name().to_string_lossy().ends_with(hash))?;
        let record: tinyjson::JsonValue =
            read_to_string(own.path().join(format!("lib-{name}.json"))).ok()?.parse().ok()?;
        super::cargo::text(&record, "features").map(String::from)
    });
    list.starts_with('[').then(|| list.split('"').skip(1).step_by(2).map(String::from).collect())
}
