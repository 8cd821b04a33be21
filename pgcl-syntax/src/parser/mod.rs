//! Parses and sort-checks pGCL.
//!
//! Names are declared before they are used, so items and statements are checked as they are read.
//! Only an expression is read twice: what its `-` means depends on all of its parts.

mod annotation;
mod assigned;
mod assignment;
mod call;
mod check;
mod constant;
mod declaration;
mod expression;
mod goal;
mod guard;
mod item;
mod lint;
mod listing;
mod procedure;
mod scope;
mod statement;

use crate::ast::{Claim, Expr, Import, Model, Name, Proc, Query, Stmt, StmtKind};
use crate::cursor::{Cursor, Parsed};
use crate::{Diagnostic, Place, Sources, with_deep_stack};
use scope::Scope;

/// Where a text comes from, which decides what it may contain.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// The body of a macro, with the places of its `#value` splices in order.
    Macro(&'a [Place]),
    /// A file, which may use other tools' spellings, with texts that replace the values of constants.
    File(&'a [(String, Place)]),
}

/// Reads the model at `text`.
pub fn parse_model(sources: &Sources, text: Place, origin: Origin<'_>) -> Result<Model, Diagnostic> {
    with_deep_stack(|| {
        let mut parser = Parser::new(sources, text, origin, Scope::default())?;
        let mut model = parser.model(text)?;
        model.sources = sources.clone();
        let chooses = |proc: &Proc| Stmt::all(&proc.body).any(|inner| matches!(inner.kind, StmtKind::Choice(None, ..)));
        model.warnings =
            parser.take_warnings(model.nondeterministic_choice().is_some() || parser.procs.iter().any(chooses));
        (model.procs, model.imports) = (parser.procs, parser.imports);
        model.declarations = parser.scope.into_declarations();
        Ok(model)
    })
}

/// Reads `text` as the part of an `ensures` item after the keyword. `origin` names it in messages.
pub fn parse_claim(model: &mut Model, origin: &str, text: &str) -> Result<Claim, Diagnostic> {
    parse_beside(model, origin, text, |parser| parser.claim())
}

/// Reads `text` as the part of a `query` item after the keyword.
pub fn parse_query(model: &mut Model, origin: &str, text: &str) -> Result<Query, Diagnostic> {
    parse_beside(model, origin, text, |parser| parser.query())
}

/// Reads `text` as what stands inside `distribution(…)`.
pub fn parse_outcome(model: &mut Model, origin: &str, text: &str) -> Result<Query, Diagnostic> {
    parse_beside(model, origin, text, |parser| parser.outcome_query())
}

/// Reads `text` as `x = 3, a[0] = 1, …`: pairs of a variable, read or call, and its value.
pub fn parse_bindings(model: &mut Model, origin: &str, text: &str) -> Result<Vec<(Expr, Expr)>, Diagnostic> {
    parse_beside(model, origin, text, |parser| parser.list("", Parser::binding))
}

/// Parses a further text in the scope of a model's declarations.
fn parse_beside<T>(
    model: &mut Model,
    origin: &str,
    text: &str,
    read: impl FnOnce(&mut Parser<'_>) -> Parsed<T>,
) -> Parsed<T> {
    with_deep_stack(|| {
        let text = model.sources.add(origin, 1, text);
        let mut parser = Parser::new(&model.sources, text, Origin::File(&[]), Scope::of(&model.declarations))?;
        let parsed = read(&mut parser)?;
        parser.tokens.take(";");
        parser.tokens.expect_end()?;
        let warnings = parser.take_warnings(model.nondeterministic_choice().is_some());
        model.warnings.extend(warnings);
        model.declarations = parser.scope.into_declarations();
        Ok(parsed)
    })
}

struct Parser<'a> {
    tokens: Cursor<'a>,
    origin: Origin<'a>,
    scope: Scope,
    /// The labels that invariants have used, to be found among the claims at the end.
    labels: Vec<(&'a str, Place)>,
    warnings: Vec<Diagnostic>,
    /// Those that hold only if the model has a `[]`.
    warnings_if_chosen: Vec<Diagnostic>,
    /// Whether an index may be signed, as in what the verifier prints. It must then be shown not to be negative.
    takes_signed_indices: bool,
    /// Whether a measure may stand as a value.
    takes_measures: bool,
    procs: Vec<Proc>,
    imports: Vec<Import>,
    /// The procedure round the current token.
    proc: Option<usize>,
    /// How many loops lie round it.
    loops: usize,
    /// While a guard is checked, the temporary and the probability of each `flip` in it so far.
    flips: Option<Vec<(Name, Expr)>>,
}

impl<'a> Parser<'a> {
    fn new(sources: &'a Sources, text: Place, origin: Origin<'a>, mut scope: Scope) -> Parsed<Self> {
        scope.is_in_macro = matches!(origin, Origin::Macro(_));
        let splices = match origin {
            Origin::Macro(splices) => Some(splices),
            Origin::File(_) => None,
        };
        Ok(Self {
            tokens: Cursor::new(sources, text, splices)?,
            origin,
            scope,
            labels: Vec::new(),
            warnings: Vec::new(),
            warnings_if_chosen: Vec::new(),
            takes_signed_indices: false,
            takes_measures: false,
            procs: Vec::new(),
            imports: Vec::new(),
            proc: None,
            loops: 0,
            flips: None,
        })
    }

    fn in_file(&self) -> bool {
        matches!(self.origin, Origin::File(_))
    }

    /// Accepts another tool's spelling in a file, and asks for `native` in a macro.
    fn foreign(&self, place: Place, native: &str) -> Parsed<()> {
        if self.in_file() {
            return Ok(());
        }
        let found = self.tokens.sources.text(place);
        Err(Diagnostic::new(place, format!("expected {native}, found `{found}`")))
    }

    /// Reads all of another stretch of the sources, then comes back.
    fn detour<T>(&mut self, text: Place, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let other = Cursor::new(self.tokens.sources, text, None)?;
        let here = std::mem::replace(&mut self.tokens, other);
        let parsed = read(self)?;
        self.tokens.expect_end()?;
        self.tokens = here;
        Ok(parsed)
    }

    /// Reads items separated by commas, up to and including `closer`, or to the end if that is empty.
    fn list<T>(&mut self, closer: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.tokens.at(closer) {
            items.push(item(self)?);
            if !self.tokens.take(",") {
                break;
            }
        }
        if closer.is_empty() { self.tokens.expect_end() } else { self.tokens.expect(closer) }.map(|()| items)
    }

    fn parenthesised<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.expect("(")?;
        let parsed = read(self)?;
        self.tokens.expect(")")?;
        Ok(parsed)
    }

    /// Reads the `;` after an item or statement. In a file the end of the line will do.
    fn terminator(&mut self) -> Parsed<()> {
        let implied = self.tokens.at("}") || self.tokens.at_end() || self.in_file() && self.tokens.peek(0).starts_line;
        if implied { Ok(()) } else { self.tokens.expect(";") }
    }
}
