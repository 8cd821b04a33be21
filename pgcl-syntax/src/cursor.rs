//! The reading position in a list of tokens, with the steps that both parsers take.

use num_rational::BigRational;

use crate::lexer::{Kind, Token, parse_number, tokenise};
use crate::{Diagnostic, Place, Sources};

pub(crate) type Parsed<T> = Result<T, Diagnostic>;

pub(crate) struct Cursor<'a> {
    pub sources: &'a Sources,
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(sources: &'a Sources, text: Place, splices: Option<&[Place]>) -> Parsed<Self> {
        let tokens = tokenise(sources.text(text), text.start as usize, splices)?;
        Ok(Self { sources, tokens, next: 0, depth: 0 })
    }

    pub fn peek(&self, ahead: usize) -> Token {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    /// The spelling of a token ahead; a symbol's is its usual one.
    pub fn spelling(&self, ahead: usize) -> &'a str {
        match self.peek(ahead) {
            Token { kind: Kind::Symbol(symbol), .. } => symbol,
            token => self.sources.text(token.place),
        }
    }

    /// How many tokens have been taken.
    pub fn position(&self) -> usize {
        self.next
    }

    pub fn seek(&mut self, position: usize) {
        self.next = position;
    }

    /// Whether an item or a statement could start at a token ahead.
    pub fn is_at_a_start(&self, ahead: usize) -> bool {
        let before = (self.next + ahead).checked_sub(1).and_then(|before| self.tokens.get(before));
        self.peek(ahead).starts_line || before.is_none_or(|token| matches!(token.kind, Kind::Symbol(";" | "{" | "}")))
    }

    pub fn place(&self) -> Place {
        self.peek(0).place
    }

    /// The place from `start` to the last token taken.
    pub fn since(&self, start: Place) -> Place {
        start.to(self.tokens[self.next.saturating_sub(1)].place)
    }

    pub fn at(&self, spelling: &str) -> bool {
        self.spelling(0) == spelling
    }

    pub fn at_end(&self) -> bool {
        self.peek(0).kind == Kind::End
    }

    pub fn advance(&mut self) -> Place {
        let place = self.place();
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        place
    }

    pub fn take(&mut self, spelling: &str) -> bool {
        let found = self.at(spelling);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, spelling: &str) -> Parsed<()> {
        if self.take(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    pub fn expect_end(&self) -> Parsed<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected("the end of the text")) }
    }

    pub fn word(&mut self, what: &str) -> Parsed<(&'a str, Place)> {
        match self.peek(0).kind {
            Kind::Word => Ok((self.spelling(0), self.advance())),
            _ => Err(self.expected(what)),
        }
    }

    pub fn number(&mut self) -> Parsed<BigRational> {
        if self.peek(0).kind != Kind::Number {
            return Err(self.expected("a number"));
        }
        let (literal, place) = (self.spelling(0), self.advance());
        parse_number(literal).map_err(|message| Diagnostic::new(place, message))
    }

    /// How far ahead the token after the bracket that opens at `ahead` is.
    pub fn past_brackets(&self, mut ahead: usize) -> usize {
        let mut open = 0;
        loop {
            match self.spelling(ahead) {
                "(" | "[" | "{" => open += 1,
                ")" | "]" | "}" => open -= 1,
                _ => {}
            }
            ahead += 1;
            if open <= 0 {
                return ahead;
            }
        }
    }

    /// Goes one level down, unless that passes `limit`. Pair it with [`Self::ascend`].
    pub fn descend(&mut self, limit: usize) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= limit {
            return Ok(());
        }
        Err(Diagnostic::new(self.place(), format!("this is nested deeper than the limit of {limit} levels")))
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let before = self.tokens[self.next.saturating_sub(1)];
        let after = self.peek(1);
        let between_digits =
            before.kind == Kind::Number && after.kind == Kind::Number && before.place.end + 1 == after.place.start;
        if self.at(",") && between_digits {
            let place = before.place.to(after.place);
            return Diagnostic::new(place, "a number cannot hold a comma").help(format!(
                "write a decimal comma as a point, `{}`, and group digits with `_`",
                self.sources.text(place).replace(',', ".")
            ));
        }
        let found = match self.peek(0).kind {
            Kind::End => "the end of the text".to_owned(),
            _ => format!("`{}`", self.sources.text(self.place())),
        };
        let error = Diagnostic::new(self.place(), format!("expected {what}, found {found}"));
        crate::habit::instead_of(self.spelling(0)).into_iter().fold(error, Diagnostic::help)
    }
}
