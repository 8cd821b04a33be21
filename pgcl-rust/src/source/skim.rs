//! Cuts a text into items in one pass over its bytes, without looking into any.

use std::collections::HashMap;
use std::ops::Range;

/// The most items that one file or module may have.
const MOST_PIECES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Keyword {
    Function,
    Constant,
    Alias,
    Struct,
    Enum,
    Impl,
    Trait,
    /// A union, or a mutable static.
    Unsafe,
    Use,
    Crate,
    Module,
    MacroRules,
    MacroCall,
    /// A statement, or a block of foreign functions.
    Other,
}

pub(crate) struct Piece {
    /// The brackets after each `#`.
    pub attributes: Vec<Range<usize>>,
    /// `pub`, with the bracket after it if there is one.
    pub visibility: Range<usize>,
    pub keyword: Keyword,
    /// For a macro call, its path. For an `impl`, all between its generics and its body.
    pub name: Range<usize>,
    /// All that follows its visibility.
    pub whole: Range<usize>,
    /// Its last bracket.
    pub body: Range<usize>,
    /// Whether a statement inside it starts with `impl`.
    pub nests_an_impl: bool,
    /// The names of the macros that are called as statements inside it.
    pub inner_calls: Vec<Range<usize>>,
}

#[derive(Default)]
pub(crate) struct Outline {
    pub pieces: Vec<Piece>,
    /// The brackets after each `#!`.
    pub attributes: Vec<Range<usize>>,
    /// The positions of the pieces that define each name.
    pub named: HashMap<String, Vec<usize>>,
    /// Those of the pieces that matter to more than a name.
    pub special: Vec<usize>,
    /// Where the text stops being Rust.
    pub error: Option<usize>,
    pub is_too_long: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Word,
    Literal,
    /// A whole group, by its opening bracket, or a mark.
    Sign(u8),
}

struct Lexeme {
    kind: Kind,
    range: Range<usize>,
}

struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
    nests_an_impl: bool,
    inner_calls: Vec<Range<usize>>,
}

impl Scanner<'_> {
    fn peek(&self, ahead: usize) -> u8 {
        if self.at + ahead < self.bytes.len() { self.bytes[self.at + ahead] } else { 0 }
    }

    /// Goes past the first of these bytes from here, if there is one.
    fn past(&mut self, end: &[u8]) -> Option<()> {
        while self.bytes.get(self.at..self.at + end.len())? != end {
            self.at += 1;
        }
        self.at += end.len();
        Some(())
    }

    fn past_quote(&mut self, quote: u8) -> Option<Kind> {
        self.at += 1;
        while *self.bytes.get(self.at)? != quote {
            self.at += if self.bytes[self.at] == b'\\' { 2 } else { 1 };
        }
        self.at += 1;
        Some(Kind::Literal)
    }

    /// Goes past blanks and comments. `None` if one does not end.
    fn past_blanks(&mut self) -> Option<()> {
        while self.at < self.bytes.len() {
            match self.bytes[self.at] {
                b' ' | b'\t'..=b'\r' => self.at += 1,
                b'/' if self.peek(1) == b'/' => {
                    while self.at < self.bytes.len() && self.bytes[self.at] != b'\n' {
                        self.at += 1;
                    }
                }
                b'/' if self.peek(1) == b'*' => {
                    let mut depth = 0;
                    loop {
                        let step = match self.bytes.get(self.at..self.at + 2)? {
                            b"/*" => 1,
                            b"*/" => -1,
                            _ => 0,
                        };
                        (depth, self.at) = (depth + step, self.at + if step == 0 { 1 } else { 2 });
                        if depth == 0 {
                            break;
                        }
                    }
                }
                _ => break,
            }
        }
        Some(())
    }

    /// Goes past one word, literal, mark or bracket.
    fn token(&mut self) -> Option<Kind> {
        let start = self.at;
        match *self.bytes.get(start)? {
            b'"' => return self.past_quote(b'"'),
            b'\'' if self.peek(1) == b'\\' || self.peek(1 + self.peek(1).leading_ones().max(1) as usize) == b'\'' => {
                return self.past_quote(b'\'');
            }
            b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'_' | 128.. => {}
            mark => {
                self.at += 1;
                return Some(Kind::Sign(mark));
            }
        }
        while self.at < self.bytes.len()
            && matches!(self.bytes[self.at], b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'_' | 128..)
        {
            self.at += 1;
        }
        if matches!(self.peek(0), b'#' | b'"') && matches!(&self.bytes[start..self.at], b"r" | b"br" | b"cr") {
            let hashes = self.bytes[self.at..].iter().take_while(|&&byte| byte == b'#').count();
            self.at += hashes;
            if self.peek(0) != b'"' {
                return self.token();
            }
            self.at += 1;
            return self.past(&[b"\"", &b"#".repeat(hashes)[..]].concat()).map(|()| Kind::Literal);
        }
        Some(if self.bytes[start] <= b'9' { Kind::Literal } else { Kind::Word })
    }

    /// Goes past one token or one whole group.
    fn lexeme(&mut self) -> Option<Lexeme> {
        let start = self.at;
        let kind = self.token()?;
        let (mut depth, mut last) = (0_usize, kind);
        let mut statement = None;
        loop {
            let starts_a_statement = matches!(last, Kind::Sign(b';' | b'{' | b'}' | b']'));
            match last {
                Kind::Sign(b'(' | b'[' | b'{') => depth += 1,
                Kind::Sign(b')' | b']' | b'}') => depth = depth.checked_sub(1)?,
                _ => {}
            }
            if depth == 0 {
                return Some(Lexeme { kind, range: start..self.at });
            }
            self.past_blanks()?;
            let from = self.at;
            last = self.token()?;
            match (last, statement.take()) {
                (Kind::Word, _) if starts_a_statement => {
                    self.nests_an_impl |= &self.bytes[from..self.at] == b"impl";
                    statement = Some(from..self.at);
                }
                (Kind::Sign(b'!'), Some(name)) => self.inner_calls.push(name),
                _ => {}
            }
        }
    }
}

pub(super) fn outline(text: &str, range: Range<usize>) -> Outline {
    let mut scanner = Scanner {
        bytes: &text.as_bytes()[..range.end],
        at: range.start,
        nests_an_impl: false,
        inner_calls: Vec::new(),
    };
    if range.start == 0 && text.strip_prefix("#!").is_some_and(|rest| !rest.trim_start().starts_with('[')) {
        scanner.at = text.find('\n').unwrap_or(range.end);
    }
    let (mut outline, mut open) = (Outline::default(), Vec::<Lexeme>::new());
    let mut attributes = Vec::new();
    while scanner.past_blanks().is_none() || scanner.at < range.end {
        let start = scanner.at.min(range.end);
        let Some(lexeme) = scanner.lexeme() else { return Outline { error: Some(start), ..Outline::default() } };
        let kind = lexeme.kind;
        match (&open[..], kind) {
            ([Lexeme { kind: Kind::Sign(b'#'), .. }], Kind::Sign(b'[')) => attributes.push(lexeme.range),
            ([Lexeme { kind: Kind::Sign(b'#'), .. }, _], Kind::Sign(b'[')) => outline.attributes.push(lexeme.range),
            _ => {
                open.push(lexeme);
                let _ = scanner.past_blanks();
                let may_end = kind == Kind::Sign(b'{') && !matches!(scanner.peek(0), b'>' | b',');
                if !(kind == Kind::Sign(b';') || scanner.at == range.end || may_end && !has_a_value(text, &open)) {
                    continue;
                }
                let inner = (std::mem::take(&mut scanner.nests_an_impl), std::mem::take(&mut scanner.inner_calls));
                outline.add(text, piece(text, &open, std::mem::take(&mut attributes), inner));
                if outline.pieces.len() > MOST_PIECES {
                    return Outline { error: Some(start), is_too_long: true, ..Outline::default() };
                }
            }
        }
        open.clear();
    }
    outline
}

impl Outline {
    fn add(&mut self, text: &str, piece: Piece) {
        use Keyword::{Alias, Constant, Enum, Function, Other, Struct, Trait, Unsafe};
        let is_plain = matches!(piece.keyword, Function | Constant | Alias | Struct | Enum | Unsafe | Other);
        if is_plain && piece.keyword != Other || piece.keyword == Trait {
            let name = text[piece.name.clone()].trim_start_matches("r#");
            self.named.entry(name.to_owned()).or_default().push(self.pieces.len());
        }
        if !is_plain || piece.nests_an_impl || !piece.inner_calls.is_empty() {
            self.special.push(self.pieces.len());
        }
        self.pieces.push(piece);
    }
}

/// The word at a position, or nothing.
fn word<'a>(text: &'a str, lexemes: &[Lexeme], position: usize) -> &'a str {
    if position < lexemes.len() && lexemes[position].kind == Kind::Word {
        &text[lexemes[position].range.clone()]
    } else {
        ""
    }
}

/// Where the visibility ends, and where the keyword is.
fn positions(text: &str, lexemes: &[Lexeme]) -> (usize, usize) {
    let kind = |position: usize| lexemes.get(position).map(|own| own.kind);
    let start = if word(text, lexemes, 0) == "pub" { 1 + usize::from(kind(1) == Some(Kind::Sign(b'('))) } else { 0 };
    let mut position = start;
    while match word(text, lexemes, position) {
        "const" => matches!(word(text, lexemes, position + 1), "fn" | "unsafe" | "async" | "extern"),
        "unsafe" | "async" | "extern" | "default" | "auto" => kind(position + 1) != Some(Kind::Sign(b'!')),
        _ => position > start && kind(position) == Some(Kind::Literal),
    } {
        position += 1;
    }
    (start, position)
}

/// Whether only a semicolon ends it.
fn has_a_value(text: &str, lexemes: &[Lexeme]) -> bool {
    let position = positions(text, lexemes).1;
    matches!(word(text, lexemes, position), "const" | "static" | "use" | "type" | "let") && lexemes.len() > position + 2
}

fn piece(text: &str, lexemes: &[Lexeme], attributes: Vec<Range<usize>>, inner: (bool, Vec<Range<usize>>)) -> Piece {
    let ((start, position), end) = (positions(text, lexemes), lexemes[lexemes.len() - 1].range.end);
    let from = |position: usize| lexemes.get(position).map_or(end, |own| own.range.start);
    let range = |position: usize| lexemes.get(position).map_or(end..end, |own| own.range.clone());
    let body = lexemes
        .iter()
        .rfind(|own| matches!(own.kind, Kind::Sign(b'(' | b'[' | b'{')))
        .map_or(end..end, |own| own.range.clone());
    let is_in_a_path = |own: &&Lexeme| matches!(own.kind, Kind::Word | Kind::Sign(b':'));
    let path = lexemes.iter().take_while(is_in_a_path).count();
    let is_a_call = path > 0 && from(path + 1) == body.start && &text[range(path)] == "!" && !body.is_empty();
    let (keyword, name) = match (word(text, lexemes, position), word(text, lexemes, position + 1)) {
        ("impl", _) => {
            (Keyword::Impl, from(position + 1 + generics(text, &lexemes[position + 1..])).min(body.start)..body.start)
        }
        ("use", _) => (Keyword::Use, end..end),
        ("macro_rules", _) if !is_a_call => (Keyword::MacroRules, range(position + 2)),
        ("if" | "while" | "match" | "return" | "break", _) => (Keyword::Other, end..end),
        _ if is_a_call => (Keyword::MacroCall, from(0)..from(path)),
        (_, "") => (Keyword::Other, end..end),
        ("static", "mut") => (Keyword::Unsafe, range(position + 2)),
        (keyword, _) => {
            let keyword = match keyword {
                "fn" => Keyword::Function,
                "const" | "static" => Keyword::Constant,
                "type" => Keyword::Alias,
                "struct" => Keyword::Struct,
                "enum" => Keyword::Enum,
                "trait" => Keyword::Trait,
                "union" => Keyword::Unsafe,
                "crate" => Keyword::Crate,
                "mod" => Keyword::Module,
                _ => Keyword::Other,
            };
            (keyword, range(position + 1))
        }
    };
    let (nests_an_impl, inner_calls) = inner;
    Piece {
        attributes,
        visibility: from(0)..from(start),
        keyword,
        name,
        whole: from(start)..end,
        body,
        nests_an_impl,
        inner_calls,
    }
}

/// How many lexemes the generics at the start take up.
fn generics(text: &str, lexemes: &[Lexeme]) -> usize {
    let mut depth = 0;
    for (position, lexeme) in lexemes.iter().enumerate() {
        match lexeme.kind {
            Kind::Sign(b'<') => depth += 1,
            Kind::Sign(b'>') if depth > 0 && !text[..lexeme.range.start].ends_with('-') => depth -= 1,
            _ if depth == 0 => return position,
            _ => {}
        }
        if depth == 0 {
            return position + 1;
        }
    }
    lexemes.len()
}
