//! The typed syntax tree: names are resolved, sorts are checked, and each `-` knows whether it
//! stops at zero.

mod expression;
mod goal;
mod statement;

pub use expression::*;
pub use goal::*;
pub use statement::*;

use crate::{Diagnostic, Place, Sort, Sources, Word};

/// A program with what is assumed and asked of it.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The text, kept for messages only.
    pub sources: Sources,
    /// Everything that has a name, indexed by [`Name`].
    pub declarations: Vec<Declaration>,
    /// What holds of every initial state.
    pub requires: Vec<Expr>,
    /// What holds of the declared functions.
    pub axioms: Vec<Expr>,
    /// The program.
    pub body: Vec<Stmt>,
    /// The `proc` items.
    pub procs: Vec<Proc>,
    /// The Rust functions that `use` items name.
    pub imports: Vec<Import>,
    /// The procedures that stand in for Rust code, once calls are inlined.
    pub stand_ins: Vec<String>,
    /// The places of the choices that stand for what Rust leaves unspecified. They are no `[]`.
    pub unspecified: Vec<Place>,
    /// The `ensures` items.
    pub claims: Vec<Claim>,
    /// The `query` items.
    pub queries: Vec<Query>,
    /// What is well formed, but may not mean what its author thinks.
    pub warnings: Vec<Diagnostic>,
}

impl Model {
    /// Adds a name.
    pub fn declare(&mut self, declaration: Declaration) -> Name {
        self.declarations.push(declaration);
        Name(self.declarations.len() as u32 - 1)
    }

    /// A name as an expression.
    pub fn read(&self, name: Name, place: Place) -> Expr {
        Expr { kind: ExprKind::Name(name), sort: self[name].sort, place }
    }

    /// Whether there is an `observe`.
    pub fn observes(&self) -> bool {
        Stmt::find(&self.body, &|kind| matches!(kind, StmtKind::Observe(_))).is_some()
    }

    /// The place of the first `cost`.
    pub fn cost(&self) -> Option<Place> {
        Stmt::find(&self.body, &|kind| matches!(kind, StmtKind::Cost(_)))
    }

    /// The place of the first `[]`.
    pub fn nondeterministic_choice(&self) -> Option<Place> {
        let choices = Stmt::all(&self.body).filter(|own| matches!(own.kind, StmtKind::Choice(None, ..)));
        choices.map(|own| own.place).find(|place| !self.unspecified.contains(place))
    }
}

/// An index into [`Model::declarations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(pub u32);

impl std::ops::Index<Name> for Model {
    type Output = Declaration;

    fn index(&self, name: Name) -> &Declaration {
        &self.declarations[name.0 as usize]
    }
}

/// What a name stands for.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// The name as the user spells it. That of a temporary is empty.
    pub name: String,
    /// The sort of the value, of an array's entries, or of a function's result.
    pub sort: Sort,
    /// What kind of thing it is.
    pub role: Role,
    /// The range that its values must keep to.
    pub word: Option<Word>,
}

/// A procedure.
#[derive(Clone, Debug)]
pub struct Proc {
    /// Its name, which may be a path such as `Rng::next_u32`.
    pub name: String,
    /// Where its name stands.
    pub place: Place,
    /// Its parameters.
    pub parameters: Vec<Name>,
    /// The temporaries that `return` assigns.
    pub results: Vec<Name>,
    /// Its statements.
    pub body: Vec<Stmt>,
}

/// A Rust function.
#[derive(Clone, Debug)]
pub struct Import {
    /// The path of its file as written, or `None` for `self`.
    pub file: Option<String>,
    /// Where that stands.
    pub file_place: Place,
    /// Its path within the file.
    pub path: Vec<String>,
    /// Where its last word stands.
    pub place: Place,
}

/// The kinds of named things.
#[derive(Clone, Debug)]
pub enum Role {
    /// A program variable.
    Variable,
    /// A variable of a procedure or of Rust code, or a temporary. It is assigned before it is read.
    Local,
    /// A list of constants, read like an array.
    Table(Vec<Expr>),
    /// An array indexed by `nat`.
    Array,
    /// An uninterpreted function with these parameters.
    Function(Vec<Sort>),
    /// A constant.
    Constant(Expr),
    /// A name for an expression that depends on the state.
    Alias(Expr),
    /// A measure inside the arithmetic of a claim.
    Measure(Box<Measure>),
    /// The index of something that is unrolled, so a constant in each copy.
    Counter,
    /// The variable of a quantifier that is not unrolled.
    Bound,
}
