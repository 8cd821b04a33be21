//! Runs code on symbols. What is constant is computed, and the rest becomes statements.
//!
//! Each variable that it makes is assigned in one place, or once on each way into a point where ways
//! meet. So a term keeps its value, and a Rust variable is just a term that is replaced.

mod bits;
mod boundary;
mod flow;
mod intrinsic;
mod matching;
mod memory;
mod output;
mod repeat;
mod term;
mod value;

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use num_bigint::BigInt;
use pgcl_syntax::{Diagnostic, Place, Sort, limits};

use crate::code::{Body, Code, Function, Kind, Node};
use crate::program::Program;
use crate::types::{Head, Instance, Ty};
use crate::{Read, Refusal, refusal, unsupported};
use flow::{Arrival, Flow};
use output::{Edge, Op};
use repeat::Pass;
use term::Term;
use value::{Callable, Value};

/// The nodes that one call from the model may run.
const MOST_STEPS: usize = 5_000_000;
/// How deep nodes may nest, through all calls.
const DEEPEST: usize = 8192;

/// Why a node has no value.
pub(crate) enum Halt {
    /// No run comes to its end.
    Left,
    /// The loop round it is not one to unroll.
    Rolled,
    Refused(Box<Refusal>),
}

impl From<Refusal> for Halt {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(Box::new(refusal))
    }
}

type Run<T> = Result<T, Halt>;

/// One call of a function or a closure.
struct Frame {
    body: Rc<Body>,
    number: usize,
    /// The cell of its first variable.
    base: usize,
    captures: HashMap<usize, value::Place>,
}

/// The node of the user's code that is running, by its frame and its uses of variables.
#[derive(Clone)]
struct Site {
    place: Place,
    frame: usize,
    uses: Range<usize>,
}

pub(crate) struct Machine<'a> {
    program: &'a mut Program,
    flow: Flow,
    frames: Vec<Frame>,
    /// For each cell, the number of its call.
    owners: Vec<usize>,
    site: Site,
    /// The block that is being made.
    ops: Vec<Op>,
    sorts: Vec<Sort>,
    edges: Vec<Edge>,
    /// The runs that are on their way to the end of a scope.
    arrivals: Vec<Arrival>,
    /// The loops that are being unrolled, or else run once for all passes.
    passes: Vec<Option<Pass>>,
    /// The loops that have proved too long to unroll.
    long_loops: HashSet<*const Node>,
    /// How many tests could go either way.
    forks: usize,
    steps: usize,
    depth: usize,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a mut Program, place: Place) -> Self {
        let (flow, frames, owners, ops, sorts, edges, arrivals, passes, long_loops) = Default::default();
        let site = Site { place, frame: 0, uses: 0..0 };
        Self {
            program,
            flow,
            frames,
            owners,
            site,
            ops,
            sorts,
            edges,
            arrivals,
            passes,
            long_loops,
            forks: 0,
            steps: 0,
            depth: 0,
        }
    }

    /// The value of a body with no parameters.
    pub fn constant(mut self, body: &Rc<Body>) -> Read<BigInt> {
        match self.enter(body, &body.function, Vec::new(), None) {
            Ok(Value::Scalar(term, _)) if self.ops.is_empty() => term.constant().cloned(),
            Err(Halt::Refused(refusal)) => return Err(*refusal),
            _ => None,
        }
        .ok_or_else(|| refusal(body.function.node.place, "this is not a constant integer"))
    }

    fn frame(&self) -> &Frame {
        self.frames.last().expect("code runs in a frame")
    }

    fn unsupported(&self, what: &str) -> Halt {
        unsupported(self.site.place, what).into()
    }

    /// The refusal of something that would do if it were a constant.
    fn not_constant(&self, what: &str) -> Halt {
        let message = format!("{what} must not depend on chance or on the model's variables");
        Refusal::lacking(
            Diagnostic::new(self.site.place, message)
                .help("pass a constant, or give the function round it a `proc` stand-in"),
        )
        .into()
    }

    fn eval(&mut self, node: &Node) -> Run<Value> {
        self.at(node, Self::value)
    }

    /// Does something with a node, which is the site meanwhile if it is the user's.
    fn at<T>(&mut self, node: &Node, work: impl FnOnce(&mut Self, &Node) -> Run<T>) -> Run<T> {
        (self.steps, self.depth) = (self.steps + 1, self.depth + 1);
        if self.steps > MOST_STEPS || self.depth > DEEPEST {
            let message = format!("following this code passes the limit of {MOST_STEPS} steps or of {DEEPEST} levels");
            return Err(Refusal::lacking(
                Diagnostic::new(self.site.place, message).help("give the function round it a `proc` stand-in"),
            )
            .into());
        }
        let own = (!self.frame().body.is_library).then(|| Site {
            place: node.place,
            frame: self.frames.len() - 1,
            uses: node.uses.clone(),
        });
        let outer = own.map(|own| std::mem::replace(&mut self.site, own));
        let result = work(self, node);
        self.site = outer.unwrap_or_else(|| self.site.clone());
        self.depth -= 1;
        result
    }

    fn all(&mut self, nodes: &[Node]) -> Run<Vec<Value>> {
        nodes.iter().map(|node| self.eval(node)).collect()
    }

    fn term(&mut self, node: &Node) -> Run<Term> {
        self.at(node, |machine, node| machine.value(node).and_then(|value| machine.scalar(&value)))
    }

    fn value(&mut self, node: &Node) -> Run<Value> {
        let body = self.frame().body.clone();
        Ok(match &*node.kind {
            Kind::Int(value, ty) => match body.types[*ty].word() {
                Some(word) if !Some(word.range()).is_some_and(|[low, high]| (low..=high).contains(value)) => {
                    return Err(self.unsupported(&format!("a literal that does not fit `{word}`")));
                }
                word => Value::Scalar(Term::number(value.clone()), word),
            },
            Kind::Bool(truth) => Value::truth(Term::truth(*truth)),
            Kind::Float(value) => Value::Float(value.clone()),
            Kind::Opaque => Value::Opaque,
            Kind::Local(_)
            | Kind::Temporary(..)
            | Kind::Field(..)
            | Kind::Index(..)
            | Kind::Window(..)
            | Kind::Deref(_) => {
                let place = self.locate(node)?;
                self.read(&place)?
            }
            Kind::Borrow(place) => Value::Mut(self.place(place)?),
            Kind::Assign(place, value) => {
                let value = self.eval(value)?;
                let place = self.place(place)?;
                self.write(&place, value).map(|()| Value::unit())?
            }
            Kind::Update(place, value, call) => {
                let value = self.eval(value)?;
                let place = self.place(place)?;
                let old = self.read(&place)?;
                let new = self.call(&body.calls[*call], vec![old, value])?;
                self.write(&place, new).map(|()| Value::unit())?
            }
            Kind::Build(fields, rest) => self.build(fields, rest.as_ref())?,
            Kind::Variant(position, count, fields) => Value::variant(*position, *count, self.eval(fields)?),
            Kind::Exact(op, left, right) => {
                let term = self.term(left)?.binary(*op, &self.term(right)?);
                Value::Scalar(self.short(term), None)
            }
            Kind::Call(call, arguments) => {
                let instance = &body.calls[*call];
                let arguments = self.all(arguments)?;
                self.start(instance, arguments)?
            }
            Kind::Apply(callee, arguments) => {
                let callee = self.place(callee)?;
                let arguments = self.all(arguments)?;
                self.apply(&callee, arguments)?
            }
            Kind::StandIn(procedure, arguments, signature) => {
                let arguments = self.all(arguments)?;
                self.stand_in(*procedure, &arguments, &body.types[*signature])?
            }
            Kind::Closure(function) => {
                let capture = |&(local, is_borrowed): &(usize, bool)| {
                    let place = self.local(self.frames.len() - 1, local);
                    if is_borrowed { Ok(Value::Mut(place)) } else { self.read(&place) }
                };
                Value::Closure(
                    Callable::Function(body.clone(), function.clone()),
                    function.captures.iter().map(capture).collect::<Run<_>>()?,
                )
            }
            Kind::Await(future) => {
                let place = self.place(future)?;
                match self.read(&place)? {
                    Value::Closure(Callable::Future(instance), arguments) => {
                        self.call(&instance, arguments.to_vec())?
                    }
                    Value::Closure(Callable::Ready, result) => result[0].clone(),
                    Value::Closure(Callable::Function(_, function), _) if function.is_future => {
                        self.apply(&place, Vec::new())?
                    }
                    other => return Err(self.unusable(&other)),
                }
            }
            Kind::Block(nodes) => nodes.iter().try_fold(Value::unit(), |_, node| self.eval(node))?,
            Kind::Scope(label, inner) => self.scope(*label, inner)?,
            Kind::Leave(label, value) => {
                let value = self.eval(value)?;
                return Err(self.leave(*label, value));
            }
            Kind::Loop(pass, locals) => return Err(self.repeat(pass, locals)),
            Kind::Passed => self.passed()?,
            Kind::If(test, then, otherwise) => {
                let test = self.term(test)?;
                self.branch(&test, &mut |machine, holds| machine.eval(if holds { then } else { otherwise }))?
            }
            Kind::Test(place, pattern) => {
                let place = self.place(place)?;
                Value::truth(self.test(&place, pattern)?)
            }
            Kind::Panic(message) => return Err(self.panic(message)),
            Kind::Quiet(inner) => self.quietly(inner)?,
        })
    }

    fn build(&mut self, fields: &[(usize, Node)], rest: Option<&Node>) -> Run<Value> {
        let values =
            fields.iter().map(|(position, node)| Ok((*position, self.eval(node)?))).collect::<Run<Vec<_>>>()?;
        let mut parts = match rest.map(|rest| self.eval(rest)).transpose()? {
            Some(rest) => rest.inside().ok_or_else(|| self.unusable(&rest))?.to_vec(),
            None => vec![Value::Unset; values.len()],
        };
        for (position, value) in values {
            *parts.get_mut(position).ok_or_else(|| self.unsupported("a field that is given twice"))? = value;
        }
        Ok(Value::parts(parts))
    }

    /// Calls a function, unless it is `async`.
    fn start(&mut self, instance: &Instance, arguments: Vec<Value>) -> Run<Value> {
        let is_future = instance.signature.split_result().1.is(&Head::Future);
        if is_future && self.program.items.syntax(instance.item)?.signature().is_some_and(|own| own.asyncness.is_some())
        {
            return Ok(Value::Closure(Callable::Future(instance.clone()), arguments.into()));
        }
        self.call(instance, arguments)
    }

    fn call(&mut self, instance: &Instance, arguments: Vec<Value>) -> Run<Value> {
        let found = self.program.code(instance, self.site.place).map_err(|mut refusal| {
            // The library has no places of its own.
            if refusal.diagnostic.place == Place::default() {
                refusal.diagnostic.place = self.site.place;
            }
            refusal
        });
        match found? {
            (_, Code::Body(body)) => self.enter(&body, &body.function, arguments, None),
            (instance, Code::Intrinsic) => self.intrinsic(&instance, &arguments),
            (instance, Code::StandIn(procedure)) => {
                let syntax = self.program.items.syntax(instance.item)?;
                let own = syntax.signature().expect("it is a function");
                let skipped = usize::from(own.receiver().is_some());
                let (parameters, result) = instance.signature.split_result();
                let result = if own.asyncness.is_some() { &result.parts()[0] } else { result };
                self.stand_in(
                    procedure,
                    &arguments[skipped..],
                    &Ty::function(parameters[skipped..].to_vec(), result.clone()),
                )
            }
        }
    }

    fn apply(&mut self, place: &value::Place, arguments: Vec<Value>) -> Run<Value> {
        match self.read(place)? {
            Value::Closure(Callable::Function(body, function), _) => {
                self.enter(&body, &function, arguments, Some(place))
            }
            Value::Closure(Callable::Procedure(procedure, signature), _) => {
                self.procedure(procedure, &arguments, &signature)
            }
            other => Err(self.unusable(&other)),
        }
    }

    /// Runs a function, or the closure in a place.
    fn enter(
        &mut self,
        body: &Rc<Body>,
        function: &Function,
        arguments: Vec<Value>,
        closure: Option<&value::Place>,
    ) -> Run<Value> {
        if self.frames.len() > limits::CALLS {
            let message = format!(
                "this recursion does not end within {} calls for the values that are known here",
                limits::CALLS
            );
            return Err(Refusal::lacking(
                Diagnostic::new(self.site.place, message)
                    .help("pass a constant that bounds its depth, or write a loop"),
            )
            .into());
        }
        let mut captures = HashMap::new();
        for (place, (position, &(local, is_borrowed))) in
            closure.into_iter().cycle().zip(function.captures.iter().enumerate())
        {
            let own = place.field(position);
            captures.insert(
                local,
                if is_borrowed { self.read(&own).and_then(|reference| self.target(&reference))? } else { own },
            );
        }
        let (base, number) = (self.flow.cells.len(), self.steps);
        self.flow.cells.resize(base + body.locals.len(), Value::Unset);
        self.owners.resize(base + body.locals.len(), number);
        function.parameters.iter().zip(arguments).for_each(|(local, value)| self.flow.cells[base + local] = value);
        self.frames.push(Frame { body: body.clone(), number, base, captures });
        self.steps += 1 + body.locals.len() / 8;
        let result = self.eval(&function.node);
        self.frames.pop();
        self.flow.cells.truncate(base);
        self.owners.truncate(base);
        result
    }

    /// Runs the arguments of a logging macro, which must make no difference.
    fn quietly(&mut self, node: &Node) -> Run<Value> {
        let (before, start, arrivals) = (self.flow.cells.clone(), self.ops.len(), self.arrivals.len());
        let result = self.eval(node);
        if self.arrivals.len() == arrivals {
            result?;
        }
        let is_changed =
            before.iter().zip(&self.flow.cells).any(|(old, new)| !matches!(old, Value::Unset) && old != new);
        if is_changed || self.arrivals.len() > arrivals || self.ops[start..].iter().any(Op::has_an_effect) {
            return Err(self.unsupported("a logging macro whose arguments have an effect"));
        }
        Ok(Value::unit())
    }
}
