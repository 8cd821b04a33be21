//! Splits text into tokens, for pGCL and Dice alike.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Pow;
use unicode_ident::{is_xid_continue, is_xid_start};

use crate::{Diagnostic, Place, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    Number,
    /// Text in double quotes.
    Quoted,
    /// Punctuation in its usual spelling.
    Symbol(&'static str),
    /// The n-th Rust value in a macro.
    Splice(usize),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub place: Place,
    pub starts_line: bool,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 43] = [
    "(", ")", ",", ";", "{", "}", "[", "]", "==>", "<=>", ":=", "~=", "==", "!=", "<=", ">=", "&&", "||", "..=", "..",
    "+=", "-=", "*=", "->", "::", "<<", ">>", "+", "-", "*", "/", "%", "^", "<", ">", "=", "!", "&", "|", ":", "@",
    "∞", "#",
];

/// What papers and word processors write instead.
const VARIANTS: [(&str, &str); 19] = [
    ("≤", "<="),
    ("⩽", "<="),
    ("≥", ">="),
    ("⩾", ">="),
    ("≠", "!="),
    ("∧", "&&"),
    ("∨", "||"),
    ("¬", "!"),
    ("−", "-"),
    ("–", "-"),
    ("·", "*"),
    ("⋅", "*"),
    ("×", "*"),
    ("≔", ":="),
    ("⇒", "==>"),
    ("⟹", "==>"),
    ("⇔", "<=>"),
    ("…", ".."),
    ("\\infty", "∞"),
];

/// The tokens of `text`, which starts at byte `base` of its sources. Brackets are known to match.
///
/// In a macro `splices` holds the places of Rust values; elsewhere it is `None` and `#` starts a comment.
pub(crate) fn tokenise(text: &str, base: usize, splices: Option<&[Place]>) -> Result<Vec<Token>, Diagnostic> {
    if text.len() > limits::FILE_BYTES {
        let message = format!("the text is longer than the limit of {} MiB", limits::FILE_BYTES >> 20);
        return Err(Diagnostic::new(Place::new(base, base), message));
    }
    let mut tokens: Vec<Token> = Vec::new();
    let (mut rest, mut starts_line) = (text, true);
    while let Some(first) = rest.chars().next() {
        let start = base + text.len() - rest.len();
        let here = |length: usize| Place::new(start, start + length);
        let splice = || splices?.binary_search_by_key(&start, |place| place.start as usize).ok();
        let (kind, length) = if is_blank(first) {
            (None, first.len_utf8())
        } else if rest.starts_with("//") || first == '#' && splices.is_none() {
            (None, rest.find('\n').unwrap_or(rest.len()))
        } else if let Some(inside) = rest.strip_prefix("/*") {
            let unclosed = || Diagnostic::new(here(2), "this comment is never closed").help("end it with `*/`");
            (None, inside.find("*/").ok_or_else(unclosed)? + 4)
        } else if let Some((index, places)) = splice().zip(splices) {
            (Some(Kind::Splice(index)), places[index].end as usize - start)
        } else if let Some(length) = quoted_length(rest) {
            (Some(Kind::Quoted), length)
        } else if first == '_' || is_xid_start(first) {
            (Some(Kind::Word), word_length(rest))
        } else if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
            (Some(Kind::Number), number_length(rest))
        } else if let Some((spelling, symbol)) =
            SYMBOLS.iter().map(|&s| (s, s)).chain(VARIANTS).find(|(spelling, _)| rest.starts_with(spelling))
        {
            (Some(Kind::Symbol(symbol)), spelling.len())
        } else {
            let message = format!("unexpected character `{}` (U+{:04X})", first.escape_debug(), first as u32);
            return Err(Diagnostic::new(here(first.len_utf8()), message));
        };
        if let Some(kind) = kind {
            tokens.push(Token { kind, place: here(length), starts_line });
        }
        starts_line = kind.is_none() && (starts_line || first == '\n');
        rest = &rest[length..];
    }
    let end = tokens.last().map_or(base, |token| token.place.end as usize);
    tokens.push(Token { kind: Kind::End, place: Place::new(end, end), starts_line: true });
    match_brackets(&tokens)?;
    Ok(tokens)
}

/// White space, and the invisible marks that editors and web pages leave behind.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{1a}')
}

fn quoted_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('"')?;
    inside.find(['"', '\n']).filter(|&end| inside[end..].starts_with('"')).map(|end| end + 2)
}

fn word_length(text: &str) -> usize {
    text.find(|c| !is_xid_continue(c) || c == '·' || is_blank(c)).unwrap_or(text.len())
}

/// Letters stuck to a number belong to its token, so that `2x` is refused as a whole.
fn number_length(text: &str) -> usize {
    let mut end = word_length(text);
    if text[end..].starts_with('.') && !text[end..].starts_with("..") {
        end += 1 + word_length(&text[end + 1..]);
    }
    if text[..end].ends_with(['e', 'E']) && text[end..].starts_with(['+', '-']) {
        end += 1 + word_length(&text[end + 1..]);
    }
    end
}

/// The exact value of a literal such as `12`, `1_000`, `0.25` or `1e-9`, or why it has none.
pub fn parse_number(literal: &str) -> Result<BigRational, String> {
    let plain = literal.replace('_', "");
    let (mantissa, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    if !is_digits(&digits) || !is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
        return Err(format!("`{literal}` is not a number"));
    }
    let most_digits = limits::CONSTANT_BITS * 3 / 10;
    let exponent = (exponent.parse::<i32>().ok())
        .filter(|exponent| u64::from(exponent.unsigned_abs()) + digits.len() as u64 <= most_digits)
        .ok_or_else(|| format!("this number is longer than the limit of {most_digits} digits"))?;
    let digits: BigInt = digits.parse().map_err(|_| format!("`{literal}` is not a number"))?;
    let shift = exponent - fraction.len() as i32;
    let power = BigInt::from(10).pow(shift.unsigned_abs());
    Ok(if shift < 0 { BigRational::new(digits, power) } else { (digits * power).into() })
}

fn match_brackets(tokens: &[Token]) -> Result<(), Diagnostic> {
    let mut open: Vec<(&str, &str, Place)> = Vec::new();
    for token in tokens {
        match token.kind {
            Kind::Symbol("(") => open.push(("(", ")", token.place)),
            Kind::Symbol("[") => open.push(("[", "]", token.place)),
            Kind::Symbol("{") => open.push(("{", "}", token.place)),
            Kind::Symbol(found @ (")" | "]" | "}")) => match open.pop() {
                Some((_, closer, _)) if closer == found => {}
                Some((opener, closer, place)) => {
                    let message = format!("unclosed `{opener}`: found `{found}` before its `{closer}`");
                    return Err(Diagnostic::new(place, message));
                }
                None => return Err(Diagnostic::new(token.place, format!("this `{found}` closes nothing"))),
            },
            _ => {}
        }
    }
    open.pop().map_or(Ok(()), |(opener, closer, place)| {
        Err(Diagnostic::new(place, format!("unclosed `{opener}`")).help(format!("add the `{closer}` that ends it")))
    })
}
