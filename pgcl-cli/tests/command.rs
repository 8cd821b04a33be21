//! The `pgcl` command, as a script sees it.

use std::fs;
use std::io::Read;
use std::process::{Command, Output, Stdio};

use insta::assert_snapshot;
use serde_json::{Value, json};
use tempfile::TempDir;

const FILES: [(&str, &str); 9] = [
    ("drift.pgcl", "ureal p; nat n; int x; requires p <= 1/100; { x := -n } [p] { x := 0 } query mean(x);"),
    ("choice.pgcl", "nat x; { skip } [] { x := 3 } query strategy(awp(x));"),
    (
        "true.pgcl",
        "const N = 2; nat x; x ~= uniform(0, N); ensures half: wp(x) <= 1/2; query wp(x); query distribution(x);",
    ),
    ("false.pgcl", "nat x; nat[] a; bool b; ensures low: wp(ite(b, x + a[1], 0)) <= x;"),
    ("open.pgcl", "nat x; @unroll(2) while x > 0 { x := x - 1 } ensures wp(1) >= 1; query wp(1);"),
    (
        "endless.pgcl",
        "nat x; @fixpoint while x > 0 { { x := x + 1 } [1/2] { x := x - 1 } } ensures wp(1) >= 1; query wp(1);",
    ),
    ("bad.pgcl", "nat x;\nx := true;"),
    ("coins.dice", "let a = flip 0.5 in let _ = observe a || flip 0.5 in (a, int(2, 3))"),
    ("<b>&.pgcl", "nat x; // </pre><script>alert(1)</script>\nif x < 3 { x := 5 } query wp(x);"),
];

/// The command, in a folder that holds the files.
fn command(arguments: &[&str]) -> (Command, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    FILES.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let mut command = Command::new(env!("CARGO_BIN_EXE_pgcl"));
    command.args(arguments).current_dir(folder.path()).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    (command, folder)
}

fn run(arguments: &[&str], environment: &[(&str, &str)]) -> (i32, String, String) {
    let (mut command, _folder) = command(arguments);
    let Output { status, stdout, stderr } = command.envs(environment.iter().copied()).output().unwrap();
    (status.code().unwrap(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

fn status(arguments: &[&str]) -> i32 {
    run(arguments, &[]).0
}

fn text(arguments: &[&str]) -> String {
    run(arguments, &[]).1
}

fn object(arguments: &[&str]) -> Value {
    serde_json::from_str(&text(&[arguments, &["--json"]].concat())).unwrap()
}

#[test]
fn the_exit_status_is_that_of_the_worst_outcome() {
    assert_eq!(status(&["verify", "true.pgcl"]), 0);
    assert_eq!(status(&["verify", "true.pgcl", "open.pgcl"]), 3);
    assert_eq!(status(&["verify", "open.pgcl", "false.pgcl"]), 1);
    assert_eq!(status(&["verify", "false.pgcl", "bad.pgcl"]), 2);
    assert_eq!(status(&["query", "endless.pgcl", "--timeout", "0.1"]), 3);
    for usage in [
        &["verify"][..],
        &["verify", "true.pgcl", "--timeout", "-1"],
        &["query", "false.pgcl"],
        &["infer", "false.pgcl"],
        &["verify", "coins.dice"],
    ] {
        assert_eq!(status(usage), 2, "{usage:?}");
    }
}

#[test]
fn verification_goes_on_after_a_bad_file() {
    let (_, out, errors) = run(&["verify", "bad.pgcl", "missing.pgcl", "true.pgcl", "false.pgcl"], &[]);
    assert_snapshot!(out);
    assert!(errors.contains("--> bad.pgcl:2:6") && errors.contains("cannot read missing.pgcl"), "{errors}");
}

#[test]
fn json_has_strings_for_numbers() {
    let refuted = json!({"file": "false.pgcl", "name": "low", "verdict": "refuted", "counterexample": {"x": "0", "a[1]": "1", "b": "true"}});
    assert_eq!(object(&["verify", "false.pgcl"]), json!({"results": [refuted]}));
    assert!(object(&["verify", "open.pgcl"])["results"][0]["reason"].as_str().unwrap().contains("@unroll(2)"));
    assert_eq!(object(&["verify", "bad.pgcl"])["errors"].as_array().unwrap().len(), 1);
    assert_eq!(
        object(&["query", "true.pgcl"])["results"],
        json!([{"name": "wp(x)", "precision": "exact", "nodes": 1, "value": "1/2"}])
    );
    assert_eq!(
        object(&["query", "open.pgcl"])["results"],
        json!([{"name": "wp(1)", "precision": "lower", "nodes": 3}])
    );
    let rows = json!([{"value": "(false, 3)", "probability": "1/3"}, {"value": "(true, 3)", "probability": "2/3"}]);
    assert_eq!(object(&["infer", "coins.dice"]), json!({"distribution": rows, "divergence": "0"}));
    assert_eq!(object(&["verify", "true.pgcl", "--stats"])["stats"][0]["solver_calls"], 0);
}

#[test]
fn flags_replace_parts_of_the_file() {
    assert_eq!(status(&["verify", "true.pgcl", "--const", "N=3"]), 1);
    assert_eq!(status(&["verify", "true.pgcl", "--const", "N=3", "--claim", "wp([x = 2]) <= 1/3"]), 0);
    assert!(run(&["verify", "true.pgcl", "--const", "M=3"], &[]).2.contains("no constant `M`"));
    assert!(run(&["verify", "true.pgcl", "--claim", "wp(y) <= 1"], &[]).2.contains("--> --claim:1:4"));
    assert_eq!(text(&["query", "false.pgcl", "--query", "wp(x + a[1])", "--at", "x=3,a[1]=4,b=true"]), "exact\n7\n");
    assert_eq!(text(&["query", "false.pgcl", "--query", "wp(x + a[1])", "--at", "x=3"]), "exact\na[1] + 3\n");
    assert_eq!(text(&["infer", "true.pgcl", "--of", "-x"]), "-1: 1/2\n0: 1/2\n");
}

#[test]
fn each_format_keeps_the_users_text_as_text() {
    let shown = |format| text(&["query", "<b>&.pgcl", "--format", format]);
    assert_eq!(shown("text"), "exact\nif x <= 2: 5\nelse: x\n");
    assert_eq!(shown("cases"), "exact\nx <= 2: 5\nx >= 3: x\n");
    assert!(shown("dot").starts_with("digraph"));
    let page = shown("html");
    assert!(
        page.contains("<title>&lt;b&gt;&amp;.pgcl</title>") && page.contains("<circle") && page.contains("<ellipse")
    );
    assert!(!page.contains("<script") && !page.contains("http"));
}

#[test]
fn a_plot_shows_negative_values_over_the_allowed_range() {
    let page = text(&["query", "drift.pgcl", "--format", "html"]);
    assert!(page.contains("With n = 5.") && page.contains("<title>p = 1/100: -1/20</title>"), "{page}");
    assert!(page.contains(">-0.025</text>") && page.contains("1 node<"), "{page}");
}

#[test]
fn the_environment_sets_defaults() {
    assert!(run(&["verify", "endless.pgcl"], &[("PGCL_TIMEOUT", "0.1")]).1.contains("time limit"));
    assert_eq!(run(&["verify", "true.pgcl", "--threads", "1"], &[("PGCL_THREADS", "many")]).0, 0);
    let (status, _, error) = run(&["verify", "true.pgcl"], &[("PGCL_THREADS", "many")]);
    assert!(status == 2 && error.contains("PGCL_THREADS must be a whole number"), "{error}");
    assert!(run(&["verify", "true.pgcl"], &[("CLICOLOR_FORCE", "1")]).1.contains('\x1b'));
    assert!(!run(&["verify", "true.pgcl"], &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]).1.contains('\x1b'));
}

#[test]
fn a_missing_solver_is_a_clear_error() {
    let (status, _, error) = run(&["verify", "true.pgcl", "--solver", "cvc5"], &[("PATH", "")]);
    assert!(status == 2 && error.contains("`cvc5` is not on the PATH"), "{error}");
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let (mut command, _folder) =
        command(&["query", "false.pgcl", "--format", "cases", "--query", "wp(sum(k in 0..40, [a[k] > 0]))"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let Output { status, stderr, .. } = child.wait_with_output().unwrap();
    assert_eq!((status.code(), stderr), (Some(0), Vec::new()));
}

#[test]
#[cfg(target_os = "linux")]
fn no_solver_process_outlives_an_interrupt() {
    use std::os::unix::fs::PermissionsExt;
    use std::thread::sleep;
    use std::time::Duration;

    // A stand-in that records its process number and never answers.
    let (mut command, folder) = command(&["verify", "false.pgcl", "--solver", "cvc5", "--no-fast-paths"]);
    let (solver, record) = (folder.path().join("cvc5"), folder.path().join("pid"));
    fs::write(&solver, "#!/bin/sh\necho $$ > pid\nexec sleep 100\n").unwrap();
    fs::set_permissions(&solver, fs::Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", folder.path().display(), std::env::var("PATH").unwrap());
    let mut child = command.env("PATH", path).stdout(Stdio::null()).spawn().unwrap();
    let recorded = (0..1000).find_map(|_| {
        sleep(Duration::from_millis(10));
        fs::read_to_string(&record).ok().filter(|pid| pid.ends_with('\n'))
    });
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(!fs::exists(format!("/proc/{}", recorded.unwrap().trim())).unwrap());
}

#[test]
fn marginals_runs_and_strategies_are_there_in_json() {
    let json = |arguments: &[&str]| -> Value {
        serde_json::from_str(&run(&[arguments, &["--json"]].concat(), &[]).1).unwrap()
    };
    let parts = json(&["infer", "coins.dice", "--marginals"]);
    assert_eq!(parts["marginals"][0][1], json!({"value": "true", "probability": "2/3"}));
    assert_eq!(parts["marginals"][1], json!([{"value": "3", "probability": "1"}]));
    let refuted = json(&["verify", "true.pgcl", "--claim", "pr(x == 0) == 1"]);
    assert_eq!(refuted["results"][0]["run"]["end"], json!({"x": "1"}));
    let best = json(&["query", "choice.pgcl"]);
    assert_eq!(best["results"][0]["strategy"], "if x <= 2: right\nelse: left");
    assert!(run(&["infer", "coins.dice", "--format", "html"], &[]).1.contains("class=\"bar\""));
}
