//! A function with its names resolved, its types known and its sugar gone.

use std::cell::OnceCell;
use std::ops::{Deref, Range};
use std::rc::Rc;

use num_bigint::BigInt;
use num_rational::BigRational;
use pgcl_syntax::Place;
use pgcl_syntax::ast::BinaryOp;

use crate::Refusal;
use crate::items::ItemId;
use crate::types::{Instance, Ty};

/// An index into [`Definition::locals`], and likewise below.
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
    /// That of the type behind a `dyn`.
    Virtual,
}

/// A function as it is checked, for its own generic parameters.
pub(crate) struct Definition {
    /// A constant in a type has none.
    pub item: Option<ItemId>,
    pub function: Rc<Function>,
    pub result: Ty,
    pub is_library: bool,
    /// The names of its variables, with those of its closures. A temporary has none.
    pub locals: Vec<String>,
    pub types: Vec<Ty>,
    pub calls: Vec<Instance>,
    /// Each use of a variable, in the order of the source.
    pub uses: Vec<Local>,
    /// Why some of its statements cannot be read.
    pub obstacles: Vec<Refusal>,
}

/// A function for certain types, which are put in as the code reaches them.
pub(crate) struct Body {
    pub definition: Rc<Definition>,
    pub generics: Vec<Ty>,
    pub known_types: Vec<OnceCell<Ty>>,
    pub known_calls: Vec<OnceCell<Rc<Instance>>>,
}

impl Body {
    pub fn new(definition: Rc<Definition>, generics: Vec<Ty>) -> Rc<Self> {
        let (known_types, known_calls) =
            (vec![OnceCell::new(); definition.types.len()], vec![OnceCell::new(); definition.calls.len()]);
        Rc::new(Self { definition, generics, known_types, known_calls })
    }
}

impl Deref for Body {
    type Target = Definition;

    fn deref(&self) -> &Definition {
        &self.definition
    }
}

/// A whole function, or a closure.
pub(crate) struct Function {
    /// The variables from outside, and whether each is borrowed mutably rather than copied.
    pub captures: Vec<(Local, bool)>,
    pub parameters: Vec<Local>,
    pub node: Node,
    /// Whether this is an `async` block.
    pub is_future: bool,
    /// Its part of [`Definition::calls`], and whether it also runs code that is not read.
    pub calls: Range<CallId>,
    pub calls_the_unread: bool,
}

pub(crate) struct Node {
    pub kind: Box<Kind>,
    pub place: Place,
    /// Its part of [`Definition::uses`].
    pub uses: Range<usize>,
}

/// Nothing can change behind a shared reference, so its value is that of its target.
pub(crate) enum Kind {
    Int(BigInt, TypeId),
    /// A constant among the generic parameters, and its type.
    Count(TypeId, TypeId),
    Bool(bool),
    /// As it is written, and rounded to an `f32` and to an `f64`.
    Float(BigRational, [f64; 2], TypeId),
    Char(char),
    /// A string, or an array of bytes.
    Bytes(Vec<u8>),
    /// A value that can only be handed on.
    Opaque,

    // These name a place.
    Local(Local),
    /// A value, put into a variable of its own.
    Temporary(Local, Node),
    Field(Node, usize),
    Index(Node, Node),
    /// A part of a slice. The call turns the range and the length into the two ends.
    Window(Node, Node, CallId),
    /// Behind a `&mut`.
    Deref(Node),
    /// Behind the shared reference in a place.
    Through(Node),
    Overloaded(Overloaded),

    /// `&place` and `&mut place`.
    Share(Node),
    Borrow(Node),
    /// A reference to a type as one to a `dyn`. It is mutable if so marked.
    Unsize(Node, TypeId, bool),
    Assign(Node, Node),
    /// `place op= value`.
    Update(Node, Node, CallId),
    /// A tuple, an array or a struct. The fields are in the order of the source, and the rest of so many come from the last node.
    Build(Vec<(usize, Node)>, Option<(Node, usize)>),
    /// One of so many variants, with its fields.
    Variant(usize, usize, Node),
    /// Arithmetic on unbounded integers.
    Exact(BinaryOp, Node, Node),

    Call(CallId, Vec<Node>),
    /// A call of what is in a place.
    Apply(Node, Vec<Node>),
    /// A call of a procedure in place of code that is not read, with its signature and whether that starts with `self`.
    StandIn(u32, Vec<Node>, TypeId, bool),
    Closure(Rc<Function>),
    Await(Node),

    /// The value is that of the last.
    Block(Vec<Node>),
    /// At its end these variables are dropped, but for those in the list.
    Statement(Node, Range<Local>, Vec<Local>),
    Scope(Label, Node),
    Leave(Label, Node),
    /// Repeats a node, which declares these variables.
    Loop(Node, Range<Local>),
    /// The point in a loop up to which its head reaches.
    Passed,
    If(Node, Node, Node),
    /// The same for a test that holds, since the earlier arms of a `match` have not.
    Rest(Node, Node),
    /// Whether a place matches, with the bindings made.
    Test(Node, Pattern),
    /// Whether it matches one of some patterns so that a guard holds. The guard runs for each that matches.
    Guarded(Node, Vec<Pattern>, Node),
    Panic(String),
    /// The arguments of a logging macro, which may not be evaluated.
    Quiet(Node),
    /// One of [`Definition::obstacles`].
    Refuse(usize),
}

/// What `Deref` or `Index` leads to.
pub(crate) struct Overloaded {
    pub base: Node,
    pub index: Option<Node>,
    /// The shared form, the mutable one, and which is meant.
    pub calls: [CallId; 2],
    pub is_mutable: bool,
    /// For what the shared form gives.
    pub temporary: Local,
}

#[derive(Clone)]
pub(crate) enum Pattern {
    Any,
    /// A variable that gets the value, or if so marked a reference to it.
    Bind(Local, bool, Box<Pattern>),
    Deref(Box<Pattern>),
    Fields(Vec<(usize, Pattern)>),
    Variant(usize, Box<Pattern>),
    Equal(Rc<Node>, TypeId),
    /// A lower and an upper end, and whether that is included.
    Between(Option<Rc<Node>>, Option<Rc<Node>>, bool),
    /// The elements before the rest, the rest, and those after it.
    List(Vec<Pattern>, Option<Box<Pattern>>, Vec<Pattern>),
    Or(Vec<Pattern>),
}
