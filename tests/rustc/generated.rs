//! Random functions, compiled by `rustc` and read by `pgcl`.

use std::process::Command;

use crate::{beside, read};

const FUNCTIONS: usize = 60;
const TYPES: [&str; 4] = ["u8", "i8", "u16", "i32"];

/// Writes code from a seeded xorshift generator. Its variables are `u8_0`, `u8_1`, `i8_0` and so on.
pub struct Writer {
    state: u64,
    draws: usize,
    loops: usize,
}

impl Writer {
    pub fn seeded() -> Self {
        let seed = std::env::var("PROPTEST_RNG_SEED").map_or(2026, |seed| seed.parse().unwrap());
        Self { state: 0x9e37_79b9_7f4a_7c15_u64.wrapping_mul(seed) | 1, draws: 0, loops: 0 }
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.state ^= self.state << 13;
        self.state ^= self.state >> 7;
        self.state ^= self.state << 17;
        (self.state >> 20) as usize % count
    }

    pub fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.below(options.len())]
    }

    fn value(&mut self, ty: &str, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.below(if depth == 0 { 3 } else { 12 }) {
            0 => format!("{}{ty}", self.below(100)),
            1 | 2 => format!("{ty}_{}", self.below(2)),
            3 if self.draws < 3 && self.loops == 0 => {
                self.draws += 1;
                format!("rng.random_range(0..4{ty})")
            }
            3 | 4 => {
                let name = self.pick(&[
                    "wrapping_add",
                    "wrapping_sub",
                    "wrapping_mul",
                    "saturating_add",
                    "saturating_sub",
                    "min",
                    "max",
                ]);
                format!("{}.{name}({})", self.value(ty, inner), self.value(ty, inner))
            }
            5 => format!(
                "({} {} {})",
                self.value(ty, inner),
                self.pick(&["&", "|", "^", "&", "^", "+", "%"]),
                self.value(ty, inner)
            ),
            6 => format!("({} {} {})", self.value(ty, inner), self.pick(&["/", "%", "<<", ">>"]), 1 + self.below(6)),
            7 => {
                let other = self.pick(&TYPES);
                format!("({} as {ty})", self.value(other, inner))
            }
            8 => format!(
                "(if {} {{ {} }} else {{ {} }})",
                self.test(inner),
                self.value(ty, inner),
                self.value(ty, inner)
            ),
            9 => format!(
                "{}.checked_mul({}).unwrap_or({})",
                self.value(ty, inner),
                self.value(ty, inner),
                self.value(ty, inner)
            ),
            10 => format!("(cells[{} as usize % 3] as {ty})", self.value("u8", inner)),
            _ => format!(
                "(match kept {{ Some(n) if n > 1 => n as {ty}, Some(_) => 1, None => {} }})",
                self.value(ty, inner)
            ),
        }
    }

    fn test(&mut self, depth: usize) -> String {
        let ty = self.pick(&TYPES);
        match self.below(4) {
            0 if depth > 0 => {
                format!("({} {} {})", self.test(depth - 1), self.pick(&["&&", "||", "^"]), self.test(depth - 1))
            }
            _ => format!(
                "({} {} {})",
                self.value(ty, depth),
                self.pick(&["<", "<=", "==", "!=", ">"]),
                self.value(ty, depth)
            ),
        }
    }

    fn block(&mut self, depth: usize) -> String {
        (0..2 + self.below(3)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let ty = self.pick(&TYPES);
        match self.below(if depth == 0 { 5 } else { 8 }) {
            0 | 1 => format!("{ty}_{} = {};", self.below(2), self.value(ty, 2)),
            2 => format!("cells[{} as usize % 3] ^= {};", self.value("u8", 1), self.value("u8", 1)),
            3 => format!("kept = {}.checked_sub({});", self.value("u8", 1), self.value("u8", 1)),
            4 if self.loops > 0 => {
                format!("if {} {{ {} 'l{} }}", self.test(1), self.pick(&["break", "continue"]), self.below(self.loops))
            }
            4 => format!("if {} {{ return {} as i64 }}", self.test(1), self.value(ty, 1)),
            5 => format!("if {} {{ {} }} else {{ {} }}", self.test(2), self.block(depth - 1), self.block(depth - 1)),
            _ => {
                let end = self.value("u8", 1);
                let head = format!("'l{}: for step in 0..{end} % 4", self.loops);
                self.loops += 1;
                let body = self.block(depth - 1);
                self.loops -= 1;
                format!("{head} {{ u8_0 ^= step; {body} }}")
            }
        }
    }

    fn function(&mut self, name: &str) -> String {
        self.draws = 0;
        let names = || TYPES.iter().flat_map(|ty| [0, 1].map(|number| (ty, format!("{ty}_{number}"))));
        let declarations: String =
            names().map(|(ty, name)| format!("let mut {name}: {ty} = {};", 1 + self.below(9))).collect();
        let total: String = names().map(|(_, name)| format!("total = total * 7 + {name} as i64;")).collect();
        format!(
            "fn {name}(rng: &mut impl Rng) -> i64 {{ {declarations} let (mut cells, mut kept) = ([1u8, 2, 3], None::<u8>);
             u8_1 = rng.random_range(0..5); i8_1 = rng.random_range(-2..=1);\n{}{}
             let mut total = cells.iter().map(|&cell| cell as i64).sum::<i64>() + kept.map_or(-1, i64::from); {total} total }}\n",
            self.block(2),
            self.block(2)
        )
    }
}

#[test]
fn random_functions_have_the_distribution_that_rustc_gives_them() {
    let mut writer = Writer::seeded();
    let functions: Vec<_> = (0..FUNCTIONS).map(|number| writer.function(&format!("f{number}"))).collect();
    let calls: String = (0..FUNCTIONS).map(|number| format!("println!(\"{{}};\", table(f{number}));")).collect();
    let folder = tempfile::tempdir().unwrap();
    let (source, program) = (folder.path().join("all.rs"), folder.path().join("all"));
    std::fs::write(&source, format!("{}{}fn main() {{ {calls} }}", include_str!("draws.rs"), functions.concat()))
        .unwrap();
    let built = Command::new("rustc")
        .args(["--edition=2024", "--cap-lints=allow", "-o"])
        .args([&program, &source])
        .output()
        .unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let tables = String::from_utf8(Command::new(program).output().unwrap().stdout).unwrap();
    assert_eq!(tables.matches(";\n").count(), FUNCTIONS);
    for (number, (function, table)) in functions.iter().zip(tables.split(";\n")).enumerate() {
        let (code, name) = (format!("use rand::Rng;\n{function}"), format!("f{number}"));
        assert_eq!(read(&code, &name), table, "{function}");
    }
}

#[test]
fn damaged_code_is_read_or_refused_at_a_place() {
    let (mut writer, text) = (Writer::seeded(), include_str!("subjects.rs"));
    let words: Vec<_> = text
        .split_inclusive(|c: char| !c.is_alphanumeric() && c != '_')
        .flat_map(|word| <[_; 2]>::from(word.split_at(word.len() - 1)))
        .filter(|word| !word.is_empty())
        .collect();
    let starts: Vec<_> = (0..words.len() - 4).filter(|&at| words[at] == "pub" && words[at + 2] == "fn").collect();
    let is_alike = |a: &str, b: &str| {
        a.starts_with(char::is_alphanumeric) == b.starts_with(char::is_alphanumeric)
            && !"(){}[] \n".contains(a)
            && !"(){}[] \n".contains(b)
    };
    for _ in 0..200 {
        let (start, mut damaged) = (starts[writer.below(starts.len())], words.clone());
        while damaged == words {
            let (at, other) = (
                (start + writer.below(500)).saturating_sub(150).min(words.len() - 1),
                words[writer.below(words.len())],
            );
            damaged[at] = if is_alike(damaged[at], other) { other } else { damaged[at] };
        }
        if let Err(error) =
            beside(&damaged.concat(), &format!("use \"code.rs\"::{0}; i64 x := {0}(_);", words[start + 4]))
        {
            assert!(error.to_string().contains("--> "), "{error}");
        }
    }
}
