//! Loops. One whose head does not depend on chance is unrolled, so that its counter is a constant in each
//! pass. Any other becomes a loop of the model, with a variable for each leaf that a pass changes.

use std::ops::Range;

use super::output::{Edge, Op};
use super::term::{Form, Term, Var};
use super::value::{Value, common};
use super::{Halt, Machine, Run};
use crate::code::{Body, Local, Node};

/// The most passes that are unrolled: of those that leave statements, and of all.
const MOST_COPIES: usize = 130;
const MOST_PASSES: usize = 4096;
/// The most variables that unrolling one loop may make.
const MOST_VARIABLES: usize = 20_000;

/// A pass that is being unrolled.
pub(super) struct Pass {
    /// The machine's forks at its start.
    forks: usize,
}

impl Machine<'_, '_> {
    /// A loop is only ever left by a jump.
    pub(super) fn repeat(&mut self, pass: &Node, locals: &Range<Local>) -> Halt {
        let cells = self.frame().base + locals.start..self.frame().base + locals.end;
        let (flow, arrivals) = (self.flow.clone(), self.arrivals.len());
        if !self.long_loops.contains(&self.identity(pass)) {
            self.passes.push(None);
            let unrolled = self.apart(|machine| machine.unroll(pass, &cells));
            self.passes.pop();
            match unrolled {
                Ok((ops, _)) => {
                    self.ops.extend(ops);
                    return Halt::Left;
                }
                Err(Halt::Rolled) => {}
                Err(halt) => return halt,
            }
        }
        self.flow = flow;
        self.arrivals.truncate(arrivals);
        self.passes.push(None);
        let rolled = self.roll(pass, &cells);
        self.passes.pop();
        rolled.err().unwrap_or(Halt::Left)
    }

    /// A loop is another one for other types.
    fn identity(&self, pass: &Node) -> (*const Body, *const Node) {
        (std::rc::Rc::as_ptr(&self.frame().body), pass)
    }

    /// The head of the innermost loop has let a pass begin.
    pub(super) fn passed(&mut self) -> Run<Value> {
        if matches!(self.passes.last(), Some(Some(pass)) if pass.forks != self.forks) {
            Err(Halt::Rolled)
        } else {
            Ok(Value::unit())
        }
    }

    fn unroll(&mut self, pass: &Node, own: &Range<usize>) -> Run<Value> {
        let (variables, mut copies) = (self.sorts.len(), 0);
        for _ in 0..MOST_PASSES {
            let (before, ops) = (self.flow.cells.clone(), self.ops.len());
            *self.passes.last_mut().expect("this loop has an entry") = Some(Pass { forks: self.forks });
            self.eval(pass)?;
            self.flow.cells[own.clone()].fill(Value::Unset);
            if before == self.flow.cells {
                return Err(Halt::Rolled);
            }
            // What a pass leaves is named, so that the next does not keep its draws alive.
            for (cell, old) in before.iter().enumerate() {
                let new = self.flow.cells[cell].clone();
                if new != *old {
                    self.flow.cells[cell] = self.named(&new, old);
                }
            }
            copies += usize::from(self.ops.len() > ops);
            if copies > MOST_COPIES || self.sorts.len() - variables > MOST_VARIABLES {
                break;
            }
        }
        self.long_loops.insert(self.identity(pass));
        Err(Halt::Rolled)
    }

    fn named(&mut self, new: &Value, old: &Value) -> Value {
        match (new, new.inside()) {
            _ if new == old => new.clone(),
            (Value::Scalar(term, word), _) => Value::Scalar(self.atom(self.flow.refined(term)), *word),
            (_, Some(parts)) => new.with_inside(
                parts
                    .iter()
                    .enumerate()
                    .map(|(position, part)| self.named(part, &super::memory::part(old, position)))
                    .collect(),
            ),
            _ => new.clone(),
        }
    }

    /// Runs the body from ever more general heads, until one covers what the body leaves.
    fn roll(&mut self, pass: &Node, own: &Range<usize>) -> Run<()> {
        let (entry, arrivals, place) = (self.flow.clone(), self.arrivals.len(), self.site.place);
        let (mut head, mut varying) = (entry.cells.clone(), Vec::<Var>::new());
        loop {
            self.flow = entry.clone();
            self.flow.cells = head.clone();
            self.arrivals.truncate(arrivals);
            let (mut body, end) = self.apart(|machine| machine.eval(pass))?;
            if end.is_some() {
                self.flow.cells[own.clone()].fill(Value::Unset);
                let end = self.flow.clone();
                let mut widen = |terms: &[Option<&Term>], word: Option<pgcl_syntax::Word>| {
                    let kept =
                        terms[0].filter(|term| matches!(term.form(), Form::Var(var) if varying.contains(var))).cloned();
                    kept.or_else(|| common(terms)).unwrap_or_else(|| {
                        let (var, name) = self.fresh(
                            word.map(Into::into).unwrap_or_default(),
                            terms.iter().flatten().any(|term| term.is_bool()),
                        );
                        varying.push(var);
                        name
                    })
                };
                let wider: Vec<_> =
                    head.iter().zip(&end.cells).map(|(old, new)| Value::zip(&[old, new], &mut widen)).collect();
                if wider != head {
                    head = wider;
                    continue;
                }
                body.push(self.edge_to(&head, &end, &varying));
            }
            let start = self.edge_to(&head, &entry, &varying);
            self.ops.push(start);
            if end.is_some() {
                self.ops.push(Op::Loop(body, place))
            } else {
                self.ops.extend(body)
            }
            return Ok(());
        }
    }

    /// The moves that give the variables of a head their values.
    fn edge_to(&mut self, head: &[Value], from: &super::Flow, varying: &[Var]) -> Op {
        let mut moves = Vec::new();
        for (target, source) in head.iter().zip(&from.cells) {
            moved(target, source, &mut |target, source| match target.form() {
                Form::Var(var) if varying.contains(var) && source != Some(target) => {
                    moves.push((*var, source.map_or_else(|| target.zero_like(), |source| from.refined(source))));
                }
                _ => {}
            });
        }
        self.edges.push(Edge { moves, scope: None });
        Op::Edge(self.edges.len() - 1)
    }
}

fn moved(target: &Value, source: &Value, each: &mut dyn FnMut(&Term, Option<&Term>)) {
    Value::zip(&[target, source], &mut |terms, _| {
        terms[0].inspect(|target| each(target, terms[1]));
        Term::number(0)
    });
}
