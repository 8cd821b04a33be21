//! Branches, and the points where they meet.

use num_bigint::BigInt;
use pgcl_syntax::ast::{BinaryOp, Relation};

use super::output::{Check, Edge, Op};
use super::term::{Form, Range, Term, Var};
use super::value::{Value, common};
use super::{Halt, Machine, Run};
use crate::code::{Label, Node};

/// A larger term gets a variable, so that terms do not grow with the code.
const LARGEST_TERM: usize = 40;
const LARGEST_SEARCH: usize = 2048;
/// How many of the last tests are remembered, and how many values a panic shows.
const RECENT: usize = 8;

/// What is known at one point.
#[derive(Clone, Default)]
pub(super) struct Flow {
    pub cells: Vec<Value>,
    /// The tests that have led here, with their outcomes.
    known: Vec<(Term, bool)>,
}

impl Flow {
    fn assume(&mut self, test: &Term, holds: bool) {
        match (test.form(), holds) {
            (Form::Not(inner), _) => return self.assume(inner, !holds),
            (Form::Binary(BinaryOp::And, a, b), true) | (Form::Binary(BinaryOp::Or, a, b), false) => {
                [a, b].into_iter().for_each(|part| self.assume(part, holds));
            }
            _ => {}
        }
        self.known.drain(..self.known.len().saturating_sub(RECENT));
        self.known.push((test.clone(), holds));
    }

    /// If the last test has shown that a term is not below a constant, those two.
    pub fn last_limit(&self) -> Option<(Term, BigInt)> {
        let (test, true) = self.known.last()? else { return None };
        let Form::Binary(BinaryOp::Compare(Relation::Less | Relation::AtMost), count, limit) = test.form() else {
            return None;
        };
        Some((limit.clone(), count.constant()?.clone()))
    }

    fn truth(&self, test: &Term) -> Option<bool> {
        match test.form() {
            Form::Not(inner) => self.truth(inner).map(|holds| !holds),
            _ => self.known.iter().find(|(own, _)| own == test).map(|(_, holds)| *holds),
        }
    }

    pub fn refined(&self, term: &Term) -> Term {
        match (term.form(), term.is_bool().then(|| self.truth(term)).flatten()) {
            (_, Some(holds)) => Term::truth(holds),
            (Form::Ite(test, then, otherwise), _) => match self.truth(test) {
                Some(holds) => self.refined(if holds { then } else { otherwise }).within(term.range()),
                None => term.clone(),
            },
            _ => term.clone(),
        }
    }
}

/// A run that comes to a point where several may.
pub(super) struct Arrival {
    /// The scope that it leaves, by its frame and its label.
    scope: (usize, Label),
    flow: Flow,
    value: Value,
    edge: usize,
}

impl Machine<'_, '_> {
    pub(super) fn fresh(&mut self, range: Range, is_bool: bool) -> (Var, Term) {
        let term = Term::var(self.sorts.len(), range, is_bool);
        self.sorts.push(term.sort());
        (self.sorts.len() - 1, term)
    }

    /// The same value as a variable or a constant.
    pub(super) fn atom(&mut self, term: Term) -> Term {
        if term.size() == 1 {
            return term;
        }
        let (var, name) = self.fresh(term.range().clone(), term.is_bool());
        self.ops.push(Op::Bind(var, term));
        name
    }

    /// A choice between constants stays as it is, since operators see through it.
    pub(super) fn short(&mut self, term: Term) -> Term {
        if term.size() > if term.has_cases() { LARGEST_SEARCH } else { LARGEST_TERM } { self.atom(term) } else { term }
    }

    pub(super) fn select(&mut self, test: &Term, then: &Value, otherwise: &Value) -> Value {
        if let Some(holds) = test.as_truth() {
            return (if holds { then } else { otherwise }).clone();
        }
        Value::zip(&[then, otherwise], &mut |terms, _| {
            common(terms).unwrap_or_else(|| {
                let zero = terms[0].or(terms[1]).expect("one is set").zero_like();
                let term = test.select(terms[0].unwrap_or(&zero), terms[1].unwrap_or(&zero));
                if term.size() > LARGEST_TERM { self.atom(term) } else { term }
            })
        })
    }

    /// Goes on where a test holds. Elsewhere the code panics.
    pub(super) fn assert(&mut self, test: &Term, message: &str) -> Run<()> {
        self.branch(test, &mut |machine, holds| if holds { Ok(Value::unit()) } else { Err(machine.panic(message)) })
            .map(drop)
    }

    pub(super) fn panic(&mut self, message: &str) -> Halt {
        let mut shown: Vec<(String, Term)> = Vec::new();
        if let Some(body) = self.frames.get(self.site.frame).map(|frame| frame.body.clone()) {
            for &local in &body.uses[self.site.uses.clone()] {
                let name = &body.locals[local];
                let place = self.local(self.site.frame, local);
                if let Ok(Value::Scalar(term, _)) = self.read(&place)
                    && shown.len() < RECENT
                    && shown.iter().all(|(own, _)| own != name)
                {
                    shown.push((name.clone(), term));
                }
            }
        }
        // The library's `+` and `*` would go on with the true value.
        let function = self.frames.last().filter(|own| own.body.is_library).and_then(|own| own.body.item);
        let is_overflow = function.is_some_and(|own| matches!(self.program.items[own].name.as_str(), "add" | "mul"));
        let check =
            Check { complaint: format!("this may panic: {message}"), shown, is_overflow, place: self.site.place };
        self.ops.push(Op::Assert(Term::truth(false), check));
        Halt::Left
    }

    /// Runs something in a block of its own. Its value is `None` if no run comes to its end.
    pub(super) fn apart(&mut self, work: impl FnOnce(&mut Self) -> Run<Value>) -> Run<(Vec<Op>, Option<Value>)> {
        let outer = std::mem::take(&mut self.ops);
        let result = work(self);
        let ops = std::mem::replace(&mut self.ops, outer);
        match result {
            Ok(value) => Ok((ops, Some(value))),
            Err(Halt::Left) => Ok((ops, None)),
            Err(halt) => Err(halt),
        }
    }

    pub(super) fn branch(&mut self, test: &Term, side: &mut dyn FnMut(&mut Self, bool) -> Run<Value>) -> Run<Value> {
        let test = self.flow.refined(test);
        if let Some(holds) = test.as_truth() {
            return side(self, holds);
        }
        let (before, place) = (self.flow.clone(), self.site.place);
        (self.forks, self.steps) = (self.forks + 1, self.steps + before.cells.len() / 16);
        let mut run = |holds| {
            self.flow = before.clone();
            self.flow.assume(&test, holds);
            let (ops, value) = self.apart(|machine| side(machine, holds))?;
            Run::Ok((ops, value.map(|value| (std::mem::take(&mut self.flow), value))))
        };
        let (mut then, yes) = run(true)?;
        let (mut otherwise, no) = run(false)?;
        let (test, mut leaving, staying, (flow, value)) = match (yes, no) {
            (None, None) => {
                self.ops.push(Op::If(test, then, otherwise, place));
                return Err(Halt::Left);
            }
            (None, Some(end)) => (test, then, otherwise, end),
            (Some(end), None) => (test.not(), otherwise, then, end),
            (Some(yes), Some(no)) if then.is_empty() && otherwise.is_empty() => {
                let cells = yes.0.cells.iter().zip(&no.0.cells).map(|(a, b)| self.select(&test, a, b)).collect();
                self.flow = Flow { cells, ..before };
                return Ok(self.select(&test, &yes.1, &no.1));
            }
            (Some(yes), Some(no)) => {
                let arrivals = [(yes, &mut then), (no, &mut otherwise)]
                    .map(|((flow, value), ops)| self.arrival(0, flow, value, ops));
                self.ops.push(Op::If(test, then, otherwise, place));
                return Ok(self.join(arrivals.into()));
            }
        };
        let op = match leaving.pop() {
            Some(Op::Assert(never, check)) if leaving.is_empty() && never.as_truth() == Some(false) => {
                Op::Assert(test.not(), check)
            }
            last => Op::If(test, leaving.into_iter().chain(last).collect(), Vec::new(), place),
        };
        self.ops.extend([op].into_iter().chain(staying));
        self.flow = flow;
        Ok(value)
    }

    /// Ends a block with an edge, which gets its moves once all ways are known.
    fn arrival(&mut self, label: Label, flow: Flow, value: Value, ops: &mut Vec<Op>) -> Arrival {
        ops.push(Op::Edge(self.edges.len()));
        self.edges.push(Edge::default());
        Arrival { scope: (self.frames.len(), label), flow, value, edge: self.edges.len() - 1 }
    }

    pub(super) fn leave(&mut self, label: Label, value: Value) -> Halt {
        let mut ops = Vec::new();
        let arrival = self.arrival(label, self.flow.clone(), value, &mut ops);
        self.ops.extend(ops);
        self.arrivals.push(arrival);
        Halt::Left
    }

    pub(super) fn scope(&mut self, label: Label, node: &Node) -> Run<Value> {
        let (first, start) = (self.arrivals.len(), self.ops.len());
        let end = self.eval(node);
        let scope = (self.frames.len(), label);
        let mut arrivals: Vec<_> = self.arrivals.extract_if(first.., |arrival| arrival.scope == scope).collect();
        if arrivals.is_empty() || !matches!(end, Ok(_) | Err(Halt::Left)) {
            return end;
        }
        let mut ops = self.ops.split_off(start);
        if let Ok(value) = end {
            arrivals.push(self.arrival(label, self.flow.clone(), value, &mut ops));
        }
        let name = arrivals[0].edge;
        if arrivals.len() == 1 && matches!(ops.last(), Some(Op::Edge(edge)) if *edge == name) {
            ops.pop();
            self.ops.extend(ops);
        } else {
            arrivals.iter().for_each(|arrival| self.edges[arrival.edge].scope = Some(name));
            self.ops.push(Op::Scope(name, ops));
        }
        Ok(self.join(arrivals))
    }

    /// Goes on from where some runs meet. Each leaf in which they differ gets a variable.
    fn join(&mut self, arrivals: Vec<Arrival>) -> Value {
        let mut merged = |values: Vec<&Value>| {
            Value::zip(&values, &mut |terms, _| {
                common(terms).unwrap_or_else(|| {
                    let terms: Vec<_> = terms
                        .iter()
                        .zip(&arrivals)
                        .map(|(term, arrival)| term.map(|term| arrival.flow.refined(term)))
                        .collect();
                    let set = || terms.iter().flatten();
                    let first = set().next().expect("one is set");
                    let range = set().map(|term| term.range().clone()).reduce(|a, b| a.hull(&b));
                    let (var, name) = self.fresh(range.unwrap_or_default(), first.is_bool());
                    for (term, arrival) in terms.iter().zip(&arrivals) {
                        self.edges[arrival.edge].moves.push((var, term.clone().unwrap_or_else(|| first.zero_like())));
                    }
                    name
                })
            })
        };
        let first = &arrivals[0].flow;
        let cells = (0..first.cells.len())
            .map(|cell| merged(arrivals.iter().map(|arrival| &arrival.flow.cells[cell]).collect()))
            .collect();
        let value = merged(arrivals.iter().map(|arrival| &arrival.value).collect());
        let known = first.known.iter().filter(|test| arrivals.iter().all(|arrival| arrival.flow.known.contains(test)));
        self.steps += arrivals.len() * first.cells.len() / 16;
        self.flow = Flow { cells, known: known.cloned().collect() };
        value
    }
}
