//! Programs whose `impl`s, methods, macros and closures compete for each name. The compiler says which of them are Rust, and what they give.

use std::process::Command;

use crate::beside;
use crate::generated::Writer;

const WORLDS: usize = 3;
const PROBES: usize = 250;

/// Each type with a value of it.
const VALUES: [(&str, &str); 10] = [
    ("A", "A(3)"),
    ("B", "B(A(7))"),
    ("u8", "9u8"),
    ("i32", "11"),
    ("[u8; 2]", "[1u8, 2]"),
    ("W<u8>", "W(12u8)"),
    ("W<A>", "W(A(13))"),
    ("Option<A>", "Some(A(14))"),
    ("(A, u8)", "(A(15), 1u8)"),
    ("std::ops::Range<u8>", "1..3u8"),
];
const REFERENCES: [&str; 7] = ["", "", "", "&", "&", "&mut ", "&&"];
const RECEIVERS: [&str; 3] = ["self", "&self", "&mut self"];
/// The standard library has the later ones too.
const NAMES: [&str; 8] = ["m", "m", "m", "clone", "len", "into", "count", "is_empty"];

/// Items, one on each line. `#` is a new number, `@` the name of the method, `%` a receiver, and `?` a type.
const ITEMS: [&str; 25] = [
    "impl A { fn @(%) -> i64 { # } }",
    "impl B { fn @(%) -> i64 { # } }",
    "impl W<u8> { fn @(%) -> i64 { # } }",
    "impl<X: Copy> W<X> { fn @(%) -> i64 { # } }",
    "mod private { impl super::B { fn @(%) -> i64 { # } } }",
    "mod open { impl super::A { pub(crate) fn @(%) -> i64 { # } } }",
    "impl dyn P + '_ { fn other(&self) -> i64 { # } }",
    "impl std::ops::Deref for B { type Target = A; fn deref(&self) -> &A { &self.0 } }",
    "impl std::ops::DerefMut for B { fn deref_mut(&mut self) -> &mut A { self.0.0 += 1; &mut self.0 } }",
    "impl<X> std::ops::Deref for W<X> { type Target = X; fn deref(&self) -> &X { &self.0 } }",
    "impl Clone for A { fn clone(&self) -> A { A(self.0 + 1) } }",
    "impl Clone for B { fn clone(&self) -> B { B(A(0)) } }",
    "impl PartialEq for A { fn eq(&self, other: &A) -> bool { self.0 < other.0 } }",
    "impl PartialOrd for A { fn partial_cmp(&self, other: &A) -> Option<std::cmp::Ordering> { other.0.checked_sub(4).map(|own| own.cmp(&self.0)) } }",
    "impl std::ops::Add<?> for A { type Output = i64; fn add(self, _: ?) -> i64 { # } }",
    "impl std::ops::Add<?> for &A { type Output = i64; fn add(self, _: ?) -> i64 { # } }",
    "impl std::ops::AddAssign<?> for A { fn add_assign(&mut self, _: ?) { self.0 += 2 } }",
    "impl std::ops::Index<?> for B { type Output = A; fn index(&self, _: ?) -> &A { &self.0 } }",
    "impl From<?> for W<i64> { fn from(_: ?) -> Self { W(#) } }",
    "impl G<?> for A { fn g(&self, _: ?) -> i64 { # } }",
    "impl<X: Copy> Q for W<X> {}",
    "impl<X: P> Q for &X {}",
    "impl Default for A { fn default() -> A { A(21) } }",
    "macro_rules! more { () => { impl Q for ? {} }; } more!();",
    "const _: () = { impl Q for ? {} };",
];

/// Bodies of functions. Each has a variable `v`, and `~` is a way to pass that on.
const BODIES: [&str; 30] = [
    "(~).@()",
    "(~).@()",
    "(~).@()",
    "use hidden::Q; (~).@()",
    "use hidden::*; (~).@()",
    "P::@(~)",
    "<?>::@(~)",
    "<? as P>::@(~)",
    "fn on<X: P>(mut x: X) -> i64 { x.@() } on(~)",
    "fn on<X: P + ?Sized>(x: &mut X) -> i64 { x.@() } on(~)",
    "fn on<X: hidden::Q>(mut x: X) -> i64 { use hidden::Q; (&mut x).@() } on(~)",
    "fn on(mut x: impl Copy) -> i64 { x.@() } on(~)",
    "fn hide<X: P>(x: X) -> impl P { x } hide(~).@()",
    "let d: &dyn P = ~; d.@()",
    "let d: &mut dyn P = ~; d.@() + d.other()",
    "let all: [&dyn P; 2] = [~, &A(1)]; all.iter().map(|own| own.@()).sum()",
    "let mut call = || (~).@(); call() + call()",
    "let mut n = 0; let mut call = move || { n += 1; (~).@() * n }; let again = &mut call; again(); call() + n",
    "let mut n = 1; let mut call = || { n *= 2; n }; fn on(mut f: impl FnMut() -> i64) -> i64 { f() } on(&mut call); on(call) + n + (~).@()",
    "macro_rules! on { ($e:expr) => {{ let v = A(1); v.0 as i64 + $e }} } on!((~).@())",
    "macro_rules! on { () => { v.@() } } let v = A(2); on!() + v.0 as i64",
    "struct A(u8); impl A { fn @(self) -> i64 { # } } A(1).@() + (~).@()",
    "A(1) + (~)",
    "&A(1) + (~)",
    "let mut a = A(1); a += ~; a.0 as i64 + B(A(2))[~].0 as i64",
    "let w: W<i64> = (~).into(); w.0",
    "A(1).g(~)",
    "let w = Clone::clone(~); i64::from(w == v) + 2 * i64::from(w < v) + 4 * i64::from(w >= v)",
    "let a: &A = ~; let b = a.clone(); b.0 as i64 + <(A, u8)>::default().0.0 as i64",
    "match ~ { A(n) | A(n) if { let n: &u8 = &n; *n > 4 } => n.@(), other => other.@() }",
];
const PASSINGS: [&str; 8] = ["v", "v", "v", "&v", "&v", "&mut v", "&mut v", "*v"];

/// The types that one program is about, and the name of its method.
struct Theme {
    values: [(&'static str, &'static str); 3],
    name: &'static str,
}

impl Writer {
    fn filled(&mut self, template: &str, theme: &Theme) -> String {
        let ty = theme.values[self.below(3)].0;
        let ty = self.pick(&REFERENCES).to_owned() + if ty == "[u8; 2]" && self.below(2) == 0 { "[u8]" } else { ty };
        let text =
            template.replace("?Sized", "SIZED").replace('?', &ty).replace("SIZED", "?Sized").replace('@', theme.name);
        let text = text.replace('%', self.pick(&RECEIVERS)).replace('~', self.pick(&PASSINGS));
        text.replace('#', &(100 + self.below(900)).to_string())
    }

    fn world(&mut self) -> Vec<String> {
        let (name, receiver) = (self.pick(&NAMES), self.pick(&RECEIVERS));
        let theme = Theme { values: [VALUES[0], VALUES[1 + self.below(4)], VALUES[1 + self.below(9)]], name };
        let head = "struct A(u8); struct B(A); #[derive(Clone, PartialEq, PartialOrd)] struct W<X>(X); trait G<X> { fn g(&self, _: X) -> i64; }";
        let mut lines = vec![head.to_owned(), format!("trait P {{ fn {name}({receiver}) -> i64 {{ 1 }} }}")];
        lines.push(self.filled("mod hidden { pub trait Q { fn @(%) -> i64 where Self: Sized { 2 } } }", &theme));
        lines.extend((self.below(3) == 0).then(|| "use hidden::Q;".to_owned()));
        for _ in 0..3 + self.below(12) {
            let body = if self.below(4) == 0 { String::new() } else { format!("fn @({receiver}) -> i64 {{ # }}") };
            let head = self.pick(&[
                "impl P for ?",
                "impl P for ?",
                "impl P for ?",
                "impl<X: P> P for &mut X",
                "impl<X: Copy> P for W<X>",
            ]);
            lines.push(self.filled(&format!("{head} {{ {body} }}"), &theme));
        }
        for _ in 0..15 + self.below(40) {
            let template = self.pick(&ITEMS).replace(" Q for", " hidden::Q for");
            lines.push(self.filled(&template, &theme));
        }
        for number in 0..PROBES {
            let (value, body) = (theme.values[self.below(3)].1, self.pick(&BODIES));
            lines.push(format!(
                "pub fn probe{number}() -> i64 {{ let mut v = {}({value}); {} }}",
                self.pick(&REFERENCES),
                self.filled(body, &theme)
            ));
        }
        lines
    }
}

/// Leaves out the lines that the compiler rejects. Gives each function that is left with its result.
fn compiled(lines: &mut Vec<String>) -> Vec<(String, String)> {
    let folder = tempfile::tempdir().unwrap();
    let (source, program) = (folder.path().join("all.rs"), folder.path().join("all"));
    loop {
        let names: Vec<_> =
            lines.iter().filter_map(|own| Some(own.strip_prefix("pub fn ")?.split_once('(')?.0.to_owned())).collect();
        let calls: String = names.iter().map(|name| format!("println!(\"{{}}\", {name}());")).collect();
        std::fs::write(&source, format!("{}\nfn main() {{ {calls} }}", lines.join("\n"))).unwrap();
        let flags = ["--edition=2024", "--cap-lints=allow", "--error-format=short", "-o"];
        let built = Command::new("rustc").args(flags).args([&program, &source]).output().unwrap();
        if built.status.success() {
            let output = String::from_utf8(Command::new(program).output().unwrap().stdout).unwrap();
            return names.into_iter().zip(output.lines().map(String::from)).collect();
        }
        let errors = String::from_utf8_lossy(&built.stderr);
        let mut rejected: Vec<usize> =
            errors.lines().filter_map(|own| own.split_once("all.rs:")?.1.split(':').next()?.parse().ok()).collect();
        // An error in an item may be the cause of those in the functions.
        let is_an_item = |line: &usize| !lines[line - 1].starts_with("pub fn");
        if rejected.iter().any(is_an_item) {
            rejected.retain(is_an_item);
        }
        assert!(!rejected.is_empty(), "{errors}");
        *lines = (1..).zip(lines.drain(..)).filter(|own| !rejected.contains(&own.0)).map(|own| own.1).collect();
    }
}

#[test]
fn rivals_for_a_name_are_told_apart_as_by_rustc_or_refused() {
    let (mut writer, mut read, mut refused) = (Writer::seeded(), 0, Vec::new());
    for _ in 0..WORLDS {
        let mut lines = writer.world();
        let results = compiled(&mut lines);
        let items: String =
            lines.iter().filter(|own| !own.starts_with("pub fn")).map(|own| format!("{own}\n")).collect();
        for (name, result) in results {
            let code = items.clone() + lines.iter().find(|own| own.starts_with(&format!("pub fn {name}("))).unwrap();
            let model =
                beside(&code, &format!("use \"code.rs\"::{name}; i64 x := {name}(); query x: distribution(x);"));
            match model
                .and_then(|model| model.distribution("x"))
                .map(|own| own.to_string())
                .map_err(|own| own.to_string())
            {
                Ok(found) => assert_eq!(found, format!("{result}: 1"), "{code}"),
                Err(error) => {
                    assert!(!error.contains("may panic"), "{code}\n{error}");
                    refused.push(format!("{code}\n{error}"));
                    continue;
                }
            }
            read += 1;
        }
    }
    assert!(refused.len() * 4 <= read, "{read} are read, and these are not:\n{}", refused.join("\n\n"));
    println!("{read} are read, and these are not:\n{}", refused.join("\n\n"));
}
