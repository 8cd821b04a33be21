//! The grammar of Dice.

use num_bigint::BigInt;

use super::tree::{Function, Infix, Kind, Prefix, Program, Term, Type};
use crate::ast::Relation;
use crate::cursor::{Cursor, Parsed};
use crate::lexer::Kind as Token;
use crate::{Diagnostic, Place, Sources, limits};

/// Networks are written as `if`s within `if`s, one level or two for each value of each parent.
const NESTING: usize = 8 * limits::NESTING;
const WIDEST: u64 = 1024;

/// How tightly operators bind, loosest first.
const LOOSEST: u8 = 0;
const NEGATED: u8 = 3;
const CONS: u8 = 6;
const SUM: u8 = 8;
const TIGHTEST: u8 = 10;

fn infix(symbol: &str) -> Option<(Infix, u8)> {
    Some(match symbol {
        "||" => (Infix::Or, 1),
        "&&" => (Infix::And, 2),
        "<=>" => (Infix::Iff, NEGATED),
        "^" => (Infix::Xor, 4),
        "<" => (Infix::Compare(Relation::Less), 5),
        "<=" => (Infix::Compare(Relation::AtMost), 5),
        ">" => (Infix::Compare(Relation::Greater), 5),
        ">=" => (Infix::Compare(Relation::AtLeast), 5),
        "!=" => (Infix::Compare(Relation::Unequal), 5),
        "::" => (Infix::Cons, CONS),
        "==" => (Infix::Compare(Relation::Equal), 7),
        "+" => (Infix::Add, SUM),
        "-" => (Infix::Subtract, SUM),
        "*" => (Infix::Multiply, 9),
        "/" => (Infix::Divide, 9),
        "%" => (Infix::Remainder, 9),
        _ => return None,
    })
}

pub(super) fn parse(sources: &Sources, text: Place) -> Parsed<Program> {
    let mut parser = Parser { tokens: Cursor::new(sources, text, None)? };
    let mut functions = Vec::new();
    while parser.tokens.take("fun") {
        functions.push(parser.function()?);
    }
    let body = parser.term(LOOSEST)?;
    parser.tokens.expect_end().map(|()| Program { functions, body })
}

pub(super) struct Parser<'a> {
    pub tokens: Cursor<'a>,
}

impl Parser<'_> {
    fn function(&mut self) -> Parsed<Function> {
        let (name, place) = self.tokens.word("the name of a function")?;
        let parameters =
            self.list("(", ")", |parser| Ok((parser.tokens.word("a name")?.0.to_owned(), parser.annotation()?)))?;
        let result = if self.tokens.at(":") { Some(self.annotation()?) } else { None };
        let body = self.after("{", |parser| parser.term(LOOSEST))?;
        self.tokens.expect("}").map(|()| Function { name: name.to_owned(), place, parameters, result, body })
    }

    fn annotation(&mut self) -> Parsed<Type> {
        self.after(":", Self::type_name)
    }

    fn type_name(&mut self) -> Parsed<Type> {
        self.tokens.descend(NESTING)?;
        let parsed = if self.tokens.take("bool") {
            Type::Bool
        } else {
            let inner = match self.tokens.spelling(0) {
                "int" => self.after("int", |parser| parser.after("(", Self::width)).map(Type::Int)?,
                "list" => Type::List(Box::new(self.after("list", |parser| parser.after("(", Self::type_name))?)),
                "(" => Type::Pair(Box::new([self.after("(", Self::type_name)?, self.after(",", Self::type_name)?])),
                _ => return Err(self.tokens.expected("a type: `bool`, `int(width)`, `(a, b)` or `list(a)`")),
            };
            self.tokens.expect(")").map(|()| inner)?
        };
        self.tokens.ascend();
        Ok(parsed)
    }

    fn term(&mut self, loosest: u8) -> Parsed<Term> {
        self.tokens.descend(NESTING)?;
        let start = self.tokens.place();
        let mut kind = self.operand()?;
        for wrapped in 0.. {
            let left = |parser: &Self, kind| Box::new(Term { kind, place: parser.tokens.since(start) });
            if wrapped > limits::NESTING {
                return Err(Diagnostic::new(
                    self.tokens.place(),
                    "this alternates operators past the limit on nesting",
                ));
            } else if (self.tokens.at("<<") || self.tokens.at(">>")) && loosest <= SUM {
                let left = left(self, kind);
                let sign = if self.tokens.at("<<") { 1 } else { -1 };
                self.tokens.advance();
                kind = Kind::Shift(left, sign * self.count(u32::MAX.into(), "a shift")? as i64);
            } else if let Some((_, level)) = infix(self.tokens.spelling(0)).filter(|&(_, level)| level >= loosest) {
                let (left, mut rest) = (left(self, kind), Vec::new());
                while let Some((op, _)) = infix(self.tokens.spelling(0)).filter(|found| found.1 == level) {
                    self.tokens.advance();
                    rest.push((op, self.term(if op == Infix::Cons { level } else { level + 1 })?));
                }
                kind = Kind::Chain(left, rest);
            } else {
                break;
            }
        }
        self.tokens.ascend();
        Ok(Term { kind, place: self.tokens.since(start) })
    }

    /// `head`, `tail` or `length`, which take a whole `a :: b` but no other operator.
    fn of_list(&mut self, word: &str, op: Prefix) -> Parsed<Kind> {
        let mut list = self.after(word, |parser| parser.term(TIGHTEST))?;
        if self.tokens.take("::") {
            let (start, rest) = (list.place, self.term(CONS)?);
            list =
                Term { kind: Kind::Chain(Box::new(list), vec![(Infix::Cons, rest)]), place: self.tokens.since(start) };
        }
        Ok(Kind::Prefix(op, Box::new(list)))
    }

    fn operand(&mut self) -> Parsed<Kind> {
        if let Some(sampler) = self.sampler()? {
            return Ok(Kind::Sample(sampler));
        }
        let word = self.tokens.spelling(0);
        let place = self.tokens.place();
        let token = self.tokens.peek(0).kind;
        let any = |parser: &mut Self| parser.term(LOOSEST);
        let prefix = |parser: &mut Self, op, level| {
            Ok(Kind::Prefix(op, Box::new(parser.after(word, |parser| parser.term(level))?)))
        };
        match word {
            "true" | "false" => self.after(word, |_| Ok(Kind::Bool(word == "true"))),
            "!" => prefix(self, Prefix::Not, NEGATED),
            "observe" => prefix(self, Prefix::Observe, LOOSEST),
            "fst" => prefix(self, Prefix::First, TIGHTEST),
            "snd" => prefix(self, Prefix::Second, TIGHTEST),
            "head" => self.of_list(word, Prefix::Head),
            "tail" => self.of_list(word, Prefix::Tail),
            "length" => self.of_list(word, Prefix::Length),
            "sample" => {
                Err(Diagnostic::new(place, "`sample` is not supported: it is approximate, and inference here is exact")
                    .help("leave the word out"))
            }
            "if" => self.conditional(),
            "let" => self.bindings(),
            "int" => self.call_of(|parser| {
                let width = parser.width()?;
                parser.after(",", |parser| parser.fitting(width, false)).map(|value| Kind::Int(width, value))
            }),
            "nth_bit" => self.call_of(|parser| Ok(Kind::NthBit(Box::new([any(parser)?, parser.after(",", any)?])))),
            "iterate" => self.call_of(|parser| {
                let function = parser.tokens.word("the name of a function")?.0.to_owned();
                let start = parser.after(",", any)?;
                Ok(Kind::Iterate(
                    function,
                    Box::new(start),
                    parser.after(",", |parser| parser.count(limits::UNROLLING, "`iterate`"))?,
                ))
            }),
            "(" => {
                let first = self.after("(", any)?;
                let kind = if self.tokens.take(",") { Kind::Pair(Box::new([first, any(self)?])) } else { first.kind };
                self.tokens.expect(")").map(|()| kind)
            }
            "[" => match self.list("[", "]", any)? {
                entries if entries.is_empty() => {
                    self.annotation().map(Kind::Empty).map_err(|e| e.help("write `[] : list(bool)`"))
                }
                entries => Ok(Kind::List(entries)),
            },
            _ if token == Token::Number => {
                Err(self.tokens.expected("an expression").help(format!("a number has a width: `int(8, {word})`")))
            }
            _ if token != Token::Word || matches!(word, "then" | "else" | "in" | "fun") => {
                Err(self.tokens.expected("an expression"))
            }
            _ if self.tokens.spelling(1) == "(" => {
                Ok(Kind::Call(word.to_owned(), self.after(word, |parser| parser.list("(", ")", any))?))
            }
            _ => self.after(word, |_| Ok(Kind::Name(word.to_owned()))),
        }
    }

    fn conditional(&mut self) -> Parsed<Kind> {
        let mut arms = Vec::new();
        while self.tokens.take("if") {
            arms.push((self.term(LOOSEST)?, self.after("then", |parser| parser.term(LOOSEST))?));
            self.tokens.expect("else")?;
        }
        Ok(Kind::If(arms, Box::new(self.term(LOOSEST)?)))
    }

    fn bindings(&mut self) -> Parsed<Kind> {
        let mut bindings = Vec::new();
        while self.tokens.take("let") {
            bindings.push((self.tokens.word("a name")?.0.to_owned(), self.after("=", |parser| parser.term(LOOSEST))?));
            self.tokens.expect("in")?;
        }
        Ok(Kind::Let(bindings, Box::new(self.term(LOOSEST)?)))
    }

    pub fn after<T>(&mut self, token: &str, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.expect(token)?;
        read(self)
    }

    /// Reads the keyword that is next, and `arguments` in parentheses after it.
    pub fn call_of<T>(&mut self, arguments: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.advance();
        let parsed = self.after("(", arguments)?;
        self.tokens.expect(")").map(|()| parsed)
    }

    pub fn list<T>(&mut self, opener: &str, closer: &str, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.tokens.expect(opener)?;
        let mut items = Vec::new();
        while !self.tokens.at(closer) && (items.is_empty() || self.tokens.take(",")) {
            items.push(item(self)?);
        }
        self.tokens.expect(closer).map(|()| items)
    }

    fn natural(&mut self) -> Parsed<(BigInt, Place)> {
        let place = self.tokens.place();
        let value = self.tokens.number()?;
        if value.is_integer() {
            Ok((value.to_integer(), place))
        } else {
            Err(Diagnostic::new(place, "expected a whole number"))
        }
    }

    pub fn count(&mut self, most: u64, what: &str) -> Parsed<u64> {
        let (value, place) = self.natural()?;
        let count = u64::try_from(value).ok().filter(|&count| count <= most);
        count.ok_or_else(|| Diagnostic::new(place, format!("this passes the limit of {most} for {what}")))
    }

    pub fn width(&mut self) -> Parsed<u32> {
        match (self.tokens.place(), self.count(WIDEST, "a width")?) {
            (place, 0) => Err(Diagnostic::new(place, "a width must be at least 1")),
            (_, width) => Ok(width as u32),
        }
    }

    /// A number that fits in `width` bits or, if it ends a range, is just past those that do.
    pub fn fitting(&mut self, width: u32, ends_range: bool) -> Parsed<BigInt> {
        let (value, place) = self.natural()?;
        if value < (BigInt::from(1) << width) + u8::from(ends_range) {
            return Ok(value);
        }
        Err(Diagnostic::new(place, format!("{value} does not fit in `int({width})`"))
            .help(format!("it needs {} bits", value.bits())))
    }
}
