//! Loops. One whose head does not depend on chance is unrolled, so that its counter is a constant in each
//! pass. So is one that counts up to the length of a short list. Any other becomes a loop of the model, with a variable for each leaf that a pass changes.

use std::ops::Range;

use num_bigint::BigInt;

use super::heap::HEAP;
use super::memory::{LONGEST_IN_A_LOOP, part};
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
    /// What the head last held a counter against, and that counter.
    limit: Option<(Term, BigInt)>,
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
        let is_in_no_loop = self.passes.iter().all(Option::is_some);
        let Some(Some(pass)) =
            self.passes.last_mut().filter(|own| own.as_ref().is_some_and(|own| own.forks != self.forks))
        else {
            return Ok(Value::unit());
        };
        let counts_up = |(limit, count): &(Term, BigInt)| {
            limit.range().1.as_ref().is_some_and(|high| high - count <= LONGEST_IN_A_LOOP.into())
                && pass.limit.as_ref().is_none_or(|last| last.0 == *limit && last.1 < *count)
        };
        pass.limit = Some(self.flow.last_limit().filter(|own| is_in_no_loop && counts_up(own)).ok_or(Halt::Rolled)?);
        Ok(Value::unit())
    }

    fn unroll(&mut self, pass: &Node, own: &Range<usize>) -> Run<Value> {
        let (variables, mut copies) = (self.sorts.len(), 0);
        for _ in 0..MOST_PASSES {
            let (before, ops) = (self.flow.cells.clone(), self.ops.len());
            let entry = self.passes.last_mut().expect("this loop has an entry");
            *entry = Some(Pass { forks: self.forks, limit: entry.take().and_then(|own| own.limit) });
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
                parts.iter().enumerate().map(|(position, own)| self.named(own, &part(old, position))).collect(),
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
                self.drop_what_a_pass_has_made(&head[HEAP.cell])?;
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
                let wider: Vec<_> = head
                    .iter()
                    .zip(&end.cells)
                    .map(|(old, new)| without_formulas(Value::zip(&[old, new], &mut widen), old))
                    .collect();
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

/// A float that a pass changes must be one of a list, since the next pass assigns anew what a formula reads.
fn without_formulas(wider: Value, old: &Value) -> Value {
    match (&wider, wider.inside()) {
        _ if wider == *old => wider,
        (Value::Float(float), _) if !float.is_listed() => Value::Lost,
        (_, Some(parts)) => wider.with_inside(
            (0..).zip(&**parts).map(|(position, own)| without_formulas(own.clone(), &part(old, position))).collect(),
        ),
        _ => wider,
    }
}

fn moved(target: &Value, source: &Value, each: &mut dyn FnMut(&Term, Option<&Term>)) {
    Value::zip(&[target, source], &mut |terms, _| {
        terms[0].inspect(|target| each(target, terms[1]));
        Term::number(0)
    });
}
