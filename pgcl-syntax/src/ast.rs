//! The typed syntax tree: names are resolved, sorts are checked, and each `-` knows whether it
//! stops at zero.

use num_rational::BigRational;

use crate::{Diagnostic, Place, Sort, Sources};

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
    /// The `ensures` items.
    pub claims: Vec<Claim>,
    /// The `query` items.
    pub queries: Vec<Query>,
    /// What is well formed, but may not mean what its author thinks.
    pub warnings: Vec<Diagnostic>,
}

impl Model {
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
        Stmt::find(&self.body, &|kind| matches!(kind, StmtKind::Choice(None, ..)))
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
    /// The name as the user spells it.
    pub name: String,
    /// The sort of the value, of an array's entries, or of a function's result.
    pub sort: Sort,
    /// What kind of thing it is.
    pub role: Role,
}

/// The kinds of named things.
#[derive(Clone, Debug)]
pub enum Role {
    /// A program variable.
    Variable,
    /// An array indexed by `nat`.
    Array,
    /// An uninterpreted function with these parameters.
    Function(Vec<Sort>),
    /// A constant.
    Constant(Expr),
    /// A name for an expression that depends on the state.
    Alias(Expr),
    /// The index of something that is unrolled, so a constant in each copy.
    Counter,
    /// The variable of a quantifier that is not unrolled.
    Bound,
}

/// An expression.
#[derive(Clone, Debug)]
pub struct Expr {
    /// Its shape.
    pub kind: ExprKind,
    /// The sort of its finite values.
    pub sort: Sort,
    /// Where it stands.
    pub place: Place,
}

/// The shapes of expressions.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A number; with the sort `bool`, 0 is `false` and 1 is `true`.
    Number(BigRational),
    /// `infty`.
    Infinity,
    /// The n-th Rust value spliced into a macro. Expansion replaces it by a `Number`.
    Splice(usize),
    /// A variable or constant.
    Name(Name),
    /// An array read or a function call.
    Apply(Name, Vec<Expr>),
    /// An operator with one operand.
    Unary(UnaryOp, Box<Expr>),
    /// Operators applied from left to right. A list, so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<(BinaryOp, Expr)>),
    /// `ite(condition, then, otherwise)`.
    Ite(Box<[Expr; 3]>),
    /// `sum`, `forall` or `exists`, with a half-open range or over the name's whole sort.
    Fold(FoldOp, Name, Option<Box<[Expr; 2]>>, Box<Expr>),
}

/// Operators with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum UnaryOp {
    Not,
    Negate,
    Abs,
    /// `[φ]`.
    Indicator,
}

/// Operators with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum BinaryOp {
    Add,
    Subtract,
    /// Subtraction that stops at zero.
    Monus,
    Multiply,
    Divide,
    /// Euclidean division.
    Quotient,
    Remainder,
    Power,
    Min,
    Max,
    Compare(Relation),
    And,
    Or,
    Implies,
}

/// Operators that bind a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum FoldOp {
    Sum,
    Forall,
    Exists,
}

/// A comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Relation {
    /// Whether it holds of two values that compare like this.
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::AtLeast => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }

    /// The same comparison with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Greater => Self::Less,
            symmetric => symmetric,
        }
    }
}

impl Expr {
    /// A number, or a truth value if `sort` is `bool`.
    pub fn number(value: impl Into<BigRational>, sort: Sort, place: Place) -> Self {
        Self { kind: ExprKind::Number(value.into()), sort, place }
    }

    /// `self op right`, which has the sort `sort`.
    pub fn binary(self, op: BinaryOp, right: Expr, sort: Sort) -> Self {
        let place = self.place.to(right.place);
        Self { kind: ExprKind::Chain(Box::new(self), vec![(op, right)]), sort, place }
    }

    /// The expressions directly inside this one.
    pub fn operands(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Number(_) | ExprKind::Infinity | ExprKind::Splice(_) | ExprKind::Name(_) => vec![],
            ExprKind::Apply(_, arguments) => arguments.iter().collect(),
            ExprKind::Unary(_, operand) => vec![operand],
            ExprKind::Chain(first, rest) => [&**first].into_iter().chain(rest.iter().map(|(_, e)| e)).collect(),
            ExprKind::Ite(parts) => parts.iter().collect(),
            ExprKind::Fold(_, _, range, body) => range.iter().flat_map(|r| r.iter()).chain([&**body]).collect(),
        }
    }

    /// The first part of this expression, itself included, that passes `test`.
    pub fn find(&self, test: &impl Fn(&Expr) -> bool) -> Option<&Expr> {
        if test(self) { Some(self) } else { self.operands().into_iter().find_map(|part| part.find(test)) }
    }
}

/// A statement.
#[derive(Clone, Debug)]
pub struct Stmt {
    /// Its shape.
    pub kind: StmtKind,
    /// Where it stands; for a loop, its keyword and guard.
    pub place: Place,
}

impl Stmt {
    /// The blocks directly inside.
    pub fn blocks(&self) -> Vec<&[Stmt]> {
        match &self.kind {
            StmtKind::Choice(_, left, right) => vec![left, right],
            StmtKind::If(arms, otherwise) => arms.iter().map(|arm| &arm.1[..]).chain([&otherwise[..]]).collect(),
            StmtKind::While(_, _, body) | StmtKind::For(_, _, body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// The place of the first statement of a block, at any depth, that passes `test`.
    pub fn find(block: &[Stmt], test: &dyn Fn(&StmtKind) -> bool) -> Option<Place> {
        block.iter().find_map(|statement| match test(&statement.kind) {
            true => Some(statement.place),
            false => statement.blocks().into_iter().find_map(|inner| Self::find(inner, test)),
        })
    }
}

/// The shapes of statements.
#[derive(Clone, Debug)]
pub enum StmtKind {
    /// `skip`.
    Skip,
    /// `diverge`.
    Diverge,
    /// `target := value`.
    Assign(Target, Expr),
    /// `target ~= sampler`.
    Sample(Target, Sampler),
    /// `cost(amount)`.
    Cost(Expr),
    /// `observe(condition)`.
    Observe(Expr),
    /// `{…} [p] {…}`, or `{…} [] {…}` when there is no probability.
    Choice(Option<Expr>, Vec<Stmt>, Vec<Stmt>),
    /// The arms of `if` and `else if`, then the `else` block.
    If(Vec<(Expr, Vec<Stmt>)>, Vec<Stmt>),
    /// A loop with its guard and body.
    While(Annotation, Expr, Vec<Stmt>),
    /// `for counter in low..high {…}`.
    For(Name, Box<[Expr; 2]>, Vec<Stmt>),
}

/// A variable, or an array with an index.
#[derive(Clone, Debug)]
pub struct Target(pub Name, pub Option<Expr>);

/// The right-hand side of `~=`.
#[derive(Clone, Debug)]
pub enum Sampler {
    /// The integers of a half-open range, with equal weights.
    Uniform(Expr, Expr),
    /// `true` with this probability.
    Flip(Expr),
    /// Pairs of a probability and a value.
    Weighted(Vec<(Expr, Expr)>),
}

/// How the user wants a loop treated.
#[derive(Clone, Debug)]
pub enum Annotation {
    /// `@fixpoint`.
    Fixpoint,
    /// `@unroll(n)`.
    Unroll(Expr),
    /// Invariants. Where none applies to a claim, the verifier chooses.
    Hints(Vec<Hint>),
}

/// An invariant, for the claim or query with this label or else for all of them.
#[derive(Clone, Debug)]
pub struct Hint {
    /// The label.
    pub label: Option<String>,
    /// The proposed bound on the loop.
    pub bound: Expr,
    /// The rule that checks it.
    pub rule: HintRule,
}

/// The rules that check a [`Hint`].
#[derive(Clone, Debug)]
pub enum HintRule {
    /// k-induction, with a limit on k or none.
    Induction(Option<Expr>),
    /// `@subinvariant`, with its witness.
    Subinvariant(Expr),
}

/// The expectation transformers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Calculus {
    Wp,
    Awp,
    Wlp,
    Awlp,
    Cwp,
    Ert,
    Aert,
    Ett,
    Aett,
}

/// `calculus(post)`.
#[derive(Clone, Debug)]
pub struct Measure {
    /// The transformer.
    pub calculus: Calculus,
    /// The post-expectation.
    pub post: Expr,
}

/// `measure relation bound`.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The label, or the text of a claim that has none.
    pub name: String,
    /// Where it stands.
    pub place: Place,
    /// The left-hand side.
    pub measure: Measure,
    /// The comparison.
    pub relation: Relation,
    /// The right-hand side.
    pub bound: Expr,
    /// For the pair form of `cwp`: the post of the `wlp`, and its bound.
    pub evidence: Option<Box<[Expr; 2]>>,
}

/// A `query` item.
#[derive(Clone, Debug)]
pub struct Query {
    /// The label, or the text of a query that has none.
    pub name: String,
    /// Where it stands.
    pub place: Place,
    /// What it asks for.
    pub subject: Subject,
}

/// What a query asks for.
#[derive(Clone, Debug)]
pub enum Subject {
    /// A pre-expectation.
    Expectation(Measure),
    /// The distribution of a value in the final state.
    Distribution(Shape),
}

/// A value built from expressions.
#[derive(Clone, Debug)]
pub enum Shape {
    /// A number or a truth value.
    Scalar(Expr),
    /// A tuple.
    Tuple(Vec<Shape>),
    /// A length, and entries of which that many count.
    List(Expr, Vec<Shape>),
}

impl Shape {
    /// Its expressions, in order. A list's length comes before its entries.
    pub fn scalars(&self) -> Vec<&Expr> {
        match self {
            Self::Scalar(expr) => vec![expr],
            Self::Tuple(parts) => parts.iter().flat_map(Self::scalars).collect(),
            Self::List(length, entries) => [length].into_iter().chain(entries.iter().flat_map(Self::scalars)).collect(),
        }
    }
}
