//! Random programs that always end, and their text.

use std::fmt::{self, Display};

use proptest::prelude::*;
use proptest::sample::select;

pub const DECLARATIONS: &str = "nat x, y; int z; bool b; nat[] a; nat i0, i1, i2;";
pub const RELATIONS: [&str; 6] = ["<", "<=", "==", ">=", ">", "!="];

#[derive(Clone, Debug)]
pub enum Term {
    Number(i64),
    Variable(&'static str),
    Read(Box<Term>),
    Infix(Box<Term>, &'static str, Box<Term>),
    Call(&'static str, Box<Term>, Box<Term>),
    Abs(Box<Term>),
    Ite(Box<Formula>, Box<Term>, Box<Term>),
    Indicator(Box<Formula>),
}

#[derive(Clone, Debug)]
pub enum Formula {
    Flag,
    Compare(Term, &'static str, Term),
    Not(Box<Formula>),
    Connect(Box<Formula>, &'static str, Box<Formula>),
    /// Whether one of the first entries of the array is below a term.
    SomeEntryBelow(i64, Term),
}

#[derive(Clone, Debug)]
pub enum Statement {
    Skip,
    Diverge,
    Assign(&'static str, Term),
    AssignFlag(Formula),
    Write(Term, Term),
    /// From a term, over a length that is 1 more than another.
    Uniform(&'static str, Term, Term),
    Flip(Chance),
    Weighted(&'static str, [Term; 3]),
    Cost(Term),
    Observe(Formula),
    Random(Chance, Block, Block),
    Choose(Block, Block),
    If(Formula, Block, Block),
    /// At most this many passes, counted in a variable of its own.
    While(String, usize, i64, Formula, Block),
    For(i64, Block),
}

/// `1 / (1 + term)`.
#[derive(Clone, Debug)]
pub struct Chance(pub Term);

#[derive(Clone, Debug)]
pub struct Block(pub Vec<Statement>);

/// What a generated program may contain.
#[derive(Clone, Copy, Debug)]
pub struct Features {
    pub arrays: bool,
    pub products: bool,
    pub choices: bool,
    /// Annotations that may give only a bound.
    pub approximations: bool,
}

pub fn features() -> impl Strategy<Value = Features> {
    let rarely = || prop::bool::weighted(0.3);
    (rarely(), rarely(), any::<bool>()).prop_map(|(arrays, products, choices)| Features {
        arrays,
        products,
        choices,
        approximations: false,
    })
}

fn either<T: fmt::Debug + 'static>(options: Vec<(bool, u32, BoxedStrategy<T>)>) -> BoxedStrategy<T> {
    let allowed = options.into_iter().filter(|option| option.0).map(|(_, weight, option)| (weight, option));
    proptest::strategy::Union::new_weighted(allowed.collect()).boxed()
}

fn number(most: i64) -> BoxedStrategy<Term> {
    (0..=most).prop_map(Term::Number).boxed()
}

pub fn term(depth: u32, signed: bool, with: Features) -> BoxedStrategy<Term> {
    let names: &[&str] = if signed { &["x", "y", "z"] } else { &["x", "y", "x", "y", "i0"] };
    let index = prop_oneof![number(2), Just(Term::Variable("x"))];
    let leaf = either(vec![
        (true, 2, number(4)),
        (true, 4, select(names).prop_map(Term::Variable).boxed()),
        (with.arrays, 2, index.prop_map(|index| Term::Read(index.into())).boxed()),
    ]);
    if depth == 0 {
        return leaf;
    }
    let (inner, test) = (term(depth - 1, signed, with), formula(0, with));
    let infix = |ops: &'static [&str], right| {
        (inner.clone(), select(ops), right)
            .prop_map(|(a, op, b): (Term, _, Term)| Term::Infix(a.into(), op, b.into()))
            .boxed()
    };
    let call = |names: &'static [&str], right| {
        (select(names), inner.clone(), right)
            .prop_map(|(name, a, b): (_, Term, Term)| Term::Call(name, a.into(), b.into()))
            .boxed()
    };
    let divisor = (2..=3_i64).prop_map(Term::Number).boxed();
    either(vec![
        (true, 8, leaf),
        (true, 8, infix(&["+", "-"], inner.clone())),
        (true, 1, infix(&["*"], number(3))),
        (true, 2, call(&["min", "max", "monus"], inner.clone())),
        (signed, 1, inner.clone().prop_map(|inner| Term::Abs(inner.into())).boxed()),
        (
            true,
            1,
            (test.clone(), inner.clone(), inner.clone())
                .prop_map(|(c, a, b)| Term::Ite(c.into(), a.into(), b.into()))
                .boxed(),
        ),
        (true, 1, test.prop_map(|test| Term::Indicator(test.into())).boxed()),
        (with.products, 2, infix(&["*"], inner.clone())),
        (with.products, 1, infix(&["%"], divisor.clone())),
        (with.products, 1, call(&["div"], divisor)),
    ])
}

pub fn formula(depth: u32, with: Features) -> BoxedStrategy<Formula> {
    let left = prop_oneof![3 => term(depth, false, with), 1 => term(depth, true, with)];
    let comparison = (left, select(&RELATIONS[..]), prop_oneof![number(3), term(0, false, with)]);
    let leaf = prop_oneof![1 => Just(Formula::Flag), 4 => comparison.prop_map(|(a, relation, b)| Formula::Compare(a, relation, b))];
    if depth == 0 {
        return leaf.boxed();
    }
    let inner = formula(depth - 1, with);
    let connected = (inner.clone(), select(&["&&", "||", "==>"][..]), inner.clone());
    either(vec![
        (true, 6, leaf.boxed()),
        (true, 1, inner.prop_map(|inner| Formula::Not(inner.into())).boxed()),
        (true, 2, connected.prop_map(|(a, op, b)| Formula::Connect(a.into(), op, b.into())).boxed()),
        (
            with.arrays,
            1,
            (0..3_i64, term(0, false, with)).prop_map(|(count, limit)| Formula::SomeEntryBelow(count, limit)).boxed(),
        ),
    ])
}

pub fn block(depth: usize, with: Features) -> BoxedStrategy<Block> {
    prop::collection::vec(statement(depth, with), if depth == 2 { 1..4 } else { 1..3 }).prop_map(Block).boxed()
}

fn statement(depth: usize, with: Features) -> BoxedStrategy<Statement> {
    use Statement::*;
    let (target, small, value) = (select(&["x", "y"][..]), term(0, false, with), term(1, false, with));
    let chance = either(vec![(true, 3, number(3)), (with.products, 1, small.clone())]).prop_map(Chance);
    let bounded = small.clone().prop_map(|length| Term::Call("min", length.into(), Term::Number(2).into()));
    let length = either(vec![(true, 3, number(2)), (with.products, 1, bounded.boxed())]);
    let simple = either(vec![
        (true, 1, prop_oneof![4 => Just(Skip), 1 => Just(Diverge)].boxed()),
        (true, 8, (target.clone(), value.clone()).prop_map(|(name, value)| Assign(name, value)).boxed()),
        (true, 2, term(1, true, with).prop_map(|value| Assign("z", value)).boxed()),
        (true, 1, formula(1, with).prop_map(AssignFlag).boxed()),
        (with.arrays, 4, (small.clone(), value.clone()).prop_map(|(index, value)| Write(index, value)).boxed()),
        (
            true,
            2,
            (target.clone(), small.clone(), length).prop_map(|(name, low, length)| Uniform(name, low, length)).boxed(),
        ),
        (true, 1, chance.clone().prop_map(Flip).boxed()),
        (
            true,
            1,
            (target, [small.clone(), small.clone(), value]).prop_map(|(name, values)| Weighted(name, values)).boxed(),
        ),
        (true, 2, small.prop_map(Cost).boxed()),
        (true, 1, formula(1, with).prop_map(Observe).boxed()),
    ]);
    if depth == 0 {
        return simple;
    }
    let inner = block(depth - 1, with);
    let annotation = either(vec![
        (true, 3, select(&["", "@fixpoint", "@unroll(5)"][..]).prop_map(String::from).boxed()),
        (with.approximations, 2, (0..3).prop_map(|passes| format!("@unroll({passes})")).boxed()),
        (
            with.approximations,
            2,
            (select(&["0", "1/2", "1", "ite(x == 0, 1/2, 1)", "[y > 1 || b]"][..]), 1..4)
                .prop_map(|(i, k)| format!("@kinduction({i}, {k})"))
                .boxed(),
        ),
        (
            with.approximations,
            2,
            (select(&["1/4", "1/2", "1"][..]), select(&["1", "9 - i1 - i2"][..]))
                .prop_map(|(l, w)| format!("@subinvariant({l}, {w})"))
                .boxed(),
        ),
    ]);
    let looped = (annotation, 1..=3_i64, formula(0, with), inner.clone());
    either(vec![
        (true, 6, simple),
        (true, 3, (chance, inner.clone(), inner.clone()).prop_map(|(chance, a, b)| Random(chance, a, b)).boxed()),
        (with.choices, 2, (inner.clone(), inner.clone()).prop_map(|(a, b)| Choose(a, b)).boxed()),
        (true, 3, (formula(1, with), inner.clone(), inner.clone()).prop_map(|(test, a, b)| If(test, a, b)).boxed()),
        (
            true,
            3,
            looped
                .prop_map(move |(annotation, passes, test, body)| {
                    While(annotation, depth, passes.min(4 - depth as i64), test, body)
                })
                .boxed(),
        ),
        (true, 1, (0..=2_i64, inner).prop_map(|(times, body)| For(times, body)).boxed()),
    ])
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => write!(f, "{value}"),
            Self::Variable(name) => write!(f, "{name}"),
            Self::Read(index) => write!(f, "a[{index}]"),
            Self::Infix(a, op, b) => write!(f, "({a} {op} {b})"),
            Self::Call(name, a, b) => write!(f, "{name}({a}, {b})"),
            Self::Abs(inner) => write!(f, "abs({inner})"),
            Self::Ite(test, a, b) => write!(f, "ite({test}, {a}, {b})"),
            Self::Indicator(test) => write!(f, "[{test}]"),
        }
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag => write!(f, "b"),
            Self::Compare(a, relation, b) => write!(f, "{a} {relation} {b}"),
            Self::Not(inner) => write!(f, "!({inner})"),
            Self::Connect(a, op, b) => write!(f, "({a} {op} {b})"),
            Self::SomeEntryBelow(count, limit) => write!(f, "exists(k in 0..{count}, a[k] < {limit})"),
        }
    }
}

impl Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|statement| match statement {
            Statement::Skip => write!(f, "skip; "),
            Statement::Diverge => write!(f, "diverge; "),
            Statement::Assign(name, value) => write!(f, "{name} := {value}; "),
            Statement::AssignFlag(value) => write!(f, "b := {value}; "),
            Statement::Write(index, value) => write!(f, "a[{index}] := {value}; "),
            Statement::Uniform(name, low, length) => write!(f, "{name} ~= uniform({low}, {low} + {length} + 1); "),
            Statement::Flip(Chance(odds)) => write!(f, "b ~= flip(1 / (1 + {odds})); "),
            Statement::Weighted(name, [a, b, c]) => write!(f, "{name} ~= [(1/2, {a}), (1/3, {b}), (1/6, {c})]; "),
            Statement::Cost(amount) => write!(f, "cost({amount}); "),
            Statement::Observe(test) => write!(f, "observe({test}); "),
            Statement::Random(Chance(odds), a, b) => write!(f, "{{ {a}}} [1 / (1 + {odds})] {{ {b}}} "),
            Statement::Choose(a, b) => write!(f, "{{ {a}}} [] {{ {b}}} "),
            Statement::If(test, a, b) => write!(f, "if {test} {{ {a}}} else {{ {b}}} "),
            Statement::While(annotation, n, passes, test, body) => {
                write!(f, "i{n} := 0; {annotation} while i{n} < {passes} && {test} {{ {body}i{n} := i{n} + 1 }} ")
            }
            Statement::For(times, body) => write!(f, "for k in 0..{times} {{ {body}}} "),
        })
    }
}
