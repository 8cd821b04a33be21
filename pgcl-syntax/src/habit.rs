//! What to write in place of Rust, for those who write it out of habit.

/// The way to write here what this token starts in Rust.
pub(crate) fn instead_of(token: &str) -> Option<&'static str> {
    Some(match token {
        "let" => "declare a variable with its sort, as in `nat x := 1;`",
        "fn" | "pub" | "impl" => {
            "write `proc f(n: nat) -> nat { … }`, or verify the Rust function itself with `use \"file.rs\"::f;`"
        }
        "match" => "write `if … else if … else …` for statements, and `ite(c, a, b)` for a value",
        "enum" => "number the variants, as in `const IDLE = 0;`, or keep the enum in Rust and `use` its functions",
        "struct" => "declare a variable for each field, or keep the struct in Rust and `use` its functions",
        "assert" | "assert_eq" | "assert_ne" | "debug_assert" => {
            "claim it with `ensures pr(c) == 1;` after the program, or assume it with `observe(c);`"
        }
        "<<" => "write `x * 2 ^ n` for `x << n`",
        ">>" => "write `div(x, 2 ^ n)` for `x >> n`",
        _ => return None,
    })
}

/// Advice on a name that is not declared.
pub(crate) fn for_name(word: &str, is_in_macro: bool) -> String {
    let is_constant = word.len() > 1 && !word.chars().any(char::is_lowercase);
    match instead_of(word) {
        Some(advice) => advice.into(),
        None if word == "if" => "write `ite(c, a, b)` for the value `if c { a } else { b }`".into(),
        None if is_constant && is_in_macro => {
            format!("write `#{word}` for a Rust constant, or declare `const {word} = …;`")
        }
        None if is_constant => format!("declare it first, as in `const {word} = 3;`"),
        None => format!("declare it first, as in `nat {word};`"),
    }
}
