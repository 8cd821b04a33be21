//! Other tools' spellings, and files as people save them.

use std::fs;

use pgcl::Model;

use crate::{judge, model, value};

#[test]
fn a_claim_may_stand_in_the_first_and_last_lines() {
    let listing = |first: &str, last: &str| {
        model(&format!(
            "// {first}\nk:=0;\n@fixpoint\nwhile(k < 2 & n >= 0) {{ {{n:=n+1;}}[1/2]{{}}; k:=k+1; observe(n > 0) }}\n// {last}\n"
        ))
    };
    listing("wp <= n + 1", "n").assert_verified();
    listing("wp < n + 1", "n").assert_refuted();
    listing("cwp <= (n + 1, 1/2)", "(n, 1)").assert_verified();
    listing("cwp <= (n + 1, 1/2)", "(n, 1/2)").assert_refuted();
}

#[test]
fn the_spellings_of_probably() {
    let program = r"
        # A range limits the start, and a constant may name an expression.
        nat x [1, 3]
        nat y
        const twice := 2 * x
        y = unif(1, 2)
        if (not (y = 1) | x = 9) { y := twice : 1/4 + 0 : 3/4 } { tick(1) }";
    assert_eq!(value(program, "wp(y)", "x = 2"), "3/2");
    judge(&model(&format!(r"{program}; ensures holds: wp(y) <= [x = 3] * \infty + [not (x = 3) & true] * 3/2")));
}

#[test]
fn a_block_after_an_if_is_its_else_unless_it_starts_a_choice() {
    assert_eq!(value("nat x; if (x = 0) { x := 4 } { x := 1 } [1/2] { skip }", "wp(x)", "x = 0"), "5/2");
}

#[test]
fn symbols_from_a_paper() {
    judge(&model(
        "nat\u{a0}größe; if größe ≥ 1 ∧ ¬(größe ≠ 2) ∨ false { größe ≔ 2·größe − 1 } ensures holds: wp(größe) ≤ ite(größe ≤ 3, 3, ∞);",
    ));
}

#[test]
fn every_usual_encoding_and_line_ending_reads_alike() {
    let text = "// café\nnat é;\n{ é := 1 } [0.25] { é := 0 } # note\nensures holds: wp(é) == 1/4;\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
    ];
    let folder = tempfile::tempdir().unwrap();
    for bytes in variants {
        fs::write(folder.path().join("MODEL.PGCL"), bytes).unwrap();
        judge(&Model::from_file(folder.path().join("MODEL.PGCL")).unwrap());
    }
    fs::write(folder.path().join("COIN.DICE"), "\u{feff}flip 1/4").unwrap();
    assert_eq!(
        Model::from_file(folder.path().join("COIN.DICE")).unwrap().distribution("result").unwrap().to_string(),
        "false: 3/4\ntrue: 1/4"
    );
}

#[test]
fn what_is_no_text_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("picture.pgcl"), b"\x89PNG\r\n\x1a\n\0\0\0").unwrap();
    for name in ["picture.pgcl", "missing.pgcl", ""] {
        let error = Model::from_file(folder.path().join(name)).unwrap_err().to_string();
        assert!(error.starts_with("cannot read") && error.contains(name), "{error}");
    }
}

#[test]
fn kipro2_has_open_ranges_and_few_separators() {
    let text = "nat x [1, \\infty] nat y\nif (x = 0) { y := 1 }; else { y := 2 };\nensures wp(y) == 2;";
    crate::model(text).assert_verified();
}
