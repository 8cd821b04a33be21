//! A function with its names resolved, its types known and its sugar gone.

use std::ops::Range;
use std::rc::Rc;

use num_bigint::BigInt;
use num_rational::BigRational;
use pgcl_syntax::Place;
use pgcl_syntax::ast::BinaryOp;

use crate::types::{Instance, Ty};

/// An index into [`Body::locals`], and likewise below.
pub(crate) type Local = usize;
pub(crate) type TypeId = usize;
pub(crate) type CallId = usize;
pub(crate) type Label = usize;

/// What runs for an instance.
#[derive(Clone)]
pub(crate) enum Code {
    Body(Rc<Body>),
    /// A function of the library that has no body.
    Intrinsic,
    /// A procedure of the model.
    StandIn(u32),
}

pub(crate) struct Body {
    pub function: Rc<Function>,
    pub result: Ty,
    pub is_library: bool,
    /// The names of its variables, with those of its closures. A temporary has none.
    pub locals: Vec<String>,
    pub types: Vec<Ty>,
    pub calls: Vec<Instance>,
    /// Each use of a variable, in the order of the source.
    pub uses: Vec<Local>,
}

/// A whole function, or a closure.
pub(crate) struct Function {
    /// The variables from outside, and whether each is borrowed mutably rather than copied.
    pub captures: Vec<(Local, bool)>,
    pub parameters: Vec<Local>,
    pub node: Node,
    /// Whether this is an `async` block.
    pub is_future: bool,
}

pub(crate) struct Node {
    pub kind: Box<Kind>,
    pub place: Place,
    /// Its part of [`Body::uses`].
    pub uses: Range<usize>,
}

pub(crate) enum Kind {
    Int(BigInt, TypeId),
    Bool(bool),
    Float(BigRational),
    /// A string.
    Opaque,

    // These name a place.
    Local(Local),
    /// A value, put into a variable of its own.
    Temporary(Local, Node),
    Field(Node, usize),
    Index(Node, Node),
    /// A part of a slice. The call turns the range and the length into the two ends.
    Window(Node, Node, CallId),
    Deref(Node),

    Borrow(Node),
    Assign(Node, Node),
    /// `place op= value`.
    Update(Node, Node, CallId),
    /// A tuple, an array or a struct. The fields are in the order of the source, and the rest come from the last node.
    Build(Vec<(usize, Node)>, Option<Node>),
    /// One of so many variants, with its fields.
    Variant(usize, usize, Node),
    /// Arithmetic on unbounded integers.
    Exact(BinaryOp, Node, Node),

    Call(CallId, Vec<Node>),
    /// A call of what is in a place.
    Apply(Node, Vec<Node>),
    /// A call of a procedure in place of code that is not known, with its signature.
    StandIn(u32, Vec<Node>, TypeId),
    Closure(Rc<Function>),
    Await(Node),

    /// The value is that of the last.
    Block(Vec<Node>),
    Scope(Label, Node),
    Leave(Label, Node),
    /// Repeats a node, which declares these variables.
    Loop(Node, Range<Local>),
    /// The point in a loop up to which its head reaches.
    Passed,
    If(Node, Node, Node),
    /// Whether a place matches, with the bindings made.
    Test(Node, Pattern),
    Panic(String),
    /// The arguments of a logging macro, which may not be evaluated.
    Quiet(Node),
}

pub(crate) enum Pattern {
    Any,
    /// A variable that gets the value, or if so marked a reference to it.
    Bind(Local, bool, Box<Pattern>),
    Deref(Box<Pattern>),
    Fields(Vec<(usize, Pattern)>),
    Variant(usize, Box<Pattern>),
    Equal(Node),
    /// A lower and an upper end, and whether that is included.
    Between(Option<Node>, Option<Node>, bool),
    /// The elements before the rest, the rest, and those after it.
    List(Vec<Pattern>, Option<Box<Pattern>>, Vec<Pattern>),
    Or(Vec<Pattern>),
}
