//! Lowers a model's statements and goals.

use pgcl_syntax::ast::{self, Calculus, Expr, Measure, Model, Name, Relation, Role, Sampler, Stmt, StmtKind, Target};
use pgcl_syntax::{Diagnostic, Place, Sort};
use rustc_hash::FxHashMap;

use super::expression::Lowered;
use super::program::{Annotation, Command, Hint, HintRule, Loop, Obligation, Program, Uniform};
use super::{Bounded, Comparison, Goal, facts};
use crate::resources::Budget;
use crate::solver::Context;
use crate::term::{Factor, Interval, Poly, Quantity, Var};

/// How deep commands nest, each `else if` being a level.
const DEEPEST: usize = 10_000;

/// Lowers the goals of interest first, since they decide what [`Self::finish`] must check.
pub(crate) struct Lowerer<'a> {
    pub(super) model: &'a Model,
    pub(super) budget: &'a Budget,
    /// The constants, aliases and counters, each with what its use requires.
    pub(super) values: FxHashMap<Name, (Poly, Vec<Obligation>)>,
    /// The conditions under which the expression at hand is evaluated.
    pub(super) guards: Vec<Poly>,
    /// The obligations of the expressions lowered since the last command.
    pub(super) pending: Vec<Obligation>,
    pub(super) copies: u64,
    depth: usize,
    fresh: u32,
    goals: Vec<Goal>,
    /// The checks on the initial state and on the final one.
    before: Vec<Command>,
    after: Vec<Command>,
}

impl<'a> Lowerer<'a> {
    pub fn new(model: &'a Model, budget: &'a Budget) -> Lowered<Self> {
        let (values, guards, pending, copies, depth, goals, before, after) = Default::default();
        let fresh = model.declarations.len() as u32;
        let mut lowerer = Self { model, budget, values, guards, pending, copies, depth, fresh, goals, before, after };
        for (declaration, index) in model.declarations.iter().zip(0..) {
            let (Role::Constant(expr) | Role::Alias(expr)) = &declaration.role else { continue };
            let value = lowerer.term(expr)?;
            if value.as_constant().is_some_and(|value| !Interval::of_sort(declaration.sort).contains(value)) {
                let message = format!("expected `{}`, found {}", declaration.sort, value.constant());
                return Err(Diagnostic::new(expr.place, message).into());
            }
            lowerer.values.insert(Name(index), (value, std::mem::take(&mut lowerer.pending)));
        }
        Ok(lowerer)
    }

    pub fn var(&self, name: Name) -> Var {
        let declaration = &self.model[name];
        let takes_reals = matches!(&declaration.role, Role::Function(sorts) if !sorts.iter().all(|s| s.is_integral()));
        Var { id: name.0, sort: declaration.sort, takes_reals }
    }

    /// A variable that the model does not have.
    pub fn ghost(&mut self, sort: Sort) -> Var {
        self.fresh += 1;
        Var::new(self.fresh - 1, sort)
    }

    pub fn claim(&mut self, claim: &ast::Claim) -> Lowered<Comparison> {
        let goal = self.goal(&claim.measure, Some(&claim.name))?;
        let mut parts = vec![Bounded { goal, relation: claim.relation, bound: self.quantity(&claim.bound)? }];
        self.before.extend(checks(&mut self.pending));
        if let Some([post, bound]) = claim.evidence.as_deref() {
            let goal = self.goal(&Measure { calculus: Calculus::Wlp, post: post.clone() }, None)?;
            parts.push(Bounded { goal, relation: claim.relation.mirrored(), bound: self.quantity(bound)? });
            self.before.extend(checks(&mut self.pending));
        }
        let is_quotient = claim.measure.calculus == Calculus::Cwp && parts.len() == 1 && self.observes();
        if is_quotient {
            parts.push(Bounded { goal: Goal::of_evidence(), relation: Relation::Greater, bound: Poly::zero().into() });
        }
        Ok(Comparison { name: claim.name.clone(), place: claim.place, parts, is_quotient })
    }

    /// The goal of a claim or query with this label. For `cwp` it is the numerator.
    pub fn goal(&mut self, measure: &Measure, label: Option<&str>) -> Lowered<Goal> {
        if measure.calculus == Calculus::Cwp
            && self.observes()
            && let Some(choice) = self.nondeterministic_choice()
        {
            return Err(Diagnostic::new(
                choice,
                "conditioning is not defined for a model with both `[]` and `observe`",
            )
            .help("ask for `wp` and `wlp` apart, or give this choice a probability")
            .into());
        }
        let post = self.quantity(&measure.post)?;
        let goal = Goal::new(measure.calculus, post.clone(), label.map(str::to_owned));
        self.require_expectation(&post, goal.complemented, measure.post.place, "this post-expectation");
        self.after.extend(checks(&mut self.pending));
        self.goals.push(goal.clone());
        Ok(goal)
    }

    /// Lowers an expression that is evaluated in the final state.
    pub fn final_term(&mut self, expr: &Expr) -> Lowered<Poly> {
        let term = self.term(expr)?;
        self.after.extend(checks(&mut self.pending));
        Ok(term)
    }

    /// Lowers an expression that is evaluated in the initial state.
    pub fn initial_term(&mut self, expr: &Expr) -> Lowered<Poly> {
        let term = self.term(expr)?;
        self.before.extend(checks(&mut self.pending));
        Ok(term)
    }

    pub fn observes(&self) -> bool {
        find(&self.model.body, &|kind| matches!(kind, StmtKind::Observe(_))).is_some()
    }

    pub fn nondeterministic_choice(&self) -> Option<Place> {
        find(&self.model.body, &|kind| matches!(kind, StmtKind::Choice(None, ..)))
    }

    /// The program, with the checks that the goals need.
    pub fn finish(mut self) -> Lowered<Program> {
        let statements = self.block(&self.model.body)?;
        let [requires, axioms] = [&self.model.requires, &self.model.axioms]
            .map(|formulas| formulas.iter().map(|formula| self.initial_term(formula)).collect::<Lowered<Vec<_>>>());
        let (requires, axioms) = (Poly::all(&requires?), Poly::all(&axioms?));
        let mut body: Vec<_> = [self.before, statements, self.after].into_iter().flatten().collect();
        facts::annotate(&mut body, &requires, self.budget)?;
        Ok(Program { body, requires, axioms, fresh: self.fresh })
    }

    fn require_expectation(&mut self, value: &Quantity, is_liberal: bool, place: Place, what: &str) {
        self.require_unsigned(value, place, what);
        if is_liberal {
            let holds = value.infinite.not().and(&value.finite.compare(Relation::AtMost, &Poly::one()));
            self.require(holds, &value.finite, place, &format!("{what} may exceed 1, which `wlp` does not allow"));
        }
    }

    fn block(&mut self, statements: &[Stmt]) -> Lowered<Vec<Command>> {
        let mut block = Vec::new();
        statements.iter().try_for_each(|statement| self.statement(statement, &mut block)).map(|()| block)
    }

    /// The checks of the expressions just lowered, and the tick of the step that evaluates them.
    fn step(&mut self, block: &mut Vec<Command>) {
        block.extend(checks(&mut self.pending));
        block.extend(self.goals.iter().any(|goal| goal.counts_time).then_some(Command::Tick));
    }

    fn statement(&mut self, statement: &Stmt, block: &mut Vec<Command>) -> Lowered<()> {
        self.budget.check()?;
        let command = match &statement.kind {
            StmtKind::Skip => {
                self.step(block);
                return Ok(());
            }
            StmtKind::Diverge => Command::Diverge,
            StmtKind::Assign(target, value) => {
                let command = Command::Assign(self.target(target)?, self.term(value)?);
                self.step(block);
                command
            }
            StmtKind::Sample(target, sampler) => return self.sample(target, sampler, block),
            StmtKind::Cost(amount) => {
                let value = self.quantity(amount)?;
                self.require_unsigned(&value, amount.place, "this cost");
                block.extend(checks(&mut self.pending));
                Command::Cost(Box::new(value))
            }
            StmtKind::Observe(condition) => {
                let condition = self.term(condition)?;
                self.step(block);
                Command::Observe(condition)
            }
            StmtKind::Choice(Some(probability), left, right) => {
                let probability = self.probability(probability)?;
                self.step(block);
                Command::Random(vec![(probability.clone(), self.block(left)?), (probability.not(), self.block(right)?)])
            }
            StmtKind::Choice(None, left, right) => Command::Choose([self.block(left)?, self.block(right)?]),
            StmtKind::If(arms, otherwise) => return self.conditional(arms, otherwise, block),
            StmtKind::While(annotation, guard, body) => self.while_loop(annotation, guard, body, statement.place)?,
            StmtKind::For(counter, range, body) => {
                self.unroll(*counter, range, |lowerer| {
                    body.iter().try_for_each(|inner| lowerer.statement(inner, block))
                })?;
                block.extend(checks(&mut self.pending));
                return Ok(());
            }
        };
        block.push(command);
        Ok(())
    }

    fn conditional(&mut self, arms: &[(Expr, Vec<Stmt>)], otherwise: &[Stmt], block: &mut Vec<Command>) -> Lowered<()> {
        let (outer, mut lowered) = (self.depth, Vec::new());
        for (guard, then) in arms {
            self.depth += 1;
            if self.depth > DEEPEST {
                return Err(Diagnostic::new(
                    guard.place,
                    format!("this passes the limit of {DEEPEST} nested `if` arms"),
                )
                .into());
            }
            let (condition, mut head) = (self.term(guard)?, Vec::new());
            self.step(&mut head);
            lowered.push((head, condition, self.block(then)?));
        }
        let otherwise = self.block(otherwise)?;
        self.depth = outer;
        block.extend(lowered.into_iter().rfold(otherwise, |rest, (mut head, condition, then)| {
            head.push(Command::If(condition, [then, rest]));
            head
        }));
        Ok(())
    }

    fn target(&mut self, Target(name, index): &Target) -> Lowered<Factor> {
        let Some(index) = index else { return Ok(Factor::Var(self.var(*name))) };
        let read = Poly::read(self.var(*name), self.term(index)?);
        Ok(read.as_factor().expect("a read is a factor").clone())
    }

    fn probability(&mut self, expr: &Expr) -> Lowered<Poly> {
        let value = self.term(expr)?;
        let holds = value.within(&Interval::of_sort(Sort::Bool));
        self.require(holds, &value, expr.place, "this probability may lie outside [0, 1]");
        Ok(value)
    }

    fn sample(&mut self, target: &Target, sampler: &Sampler, block: &mut Vec<Command>) -> Lowered<()> {
        let target = self.target(target)?;
        let assign = |value: Poly| vec![Command::Assign(target.clone(), value)];
        let commands = match sampler {
            Sampler::Flip(probability) => {
                let probability = self.probability(probability)?;
                vec![Command::Random(vec![
                    (probability.clone(), assign(Poly::one())),
                    (probability.not(), assign(Poly::zero())),
                ])]
            }
            Sampler::Weighted(pairs) => {
                let branches =
                    pairs.iter().map(|(weight, value)| Ok((self.probability(weight)?, assign(self.term(value)?))));
                let branches = branches.collect::<Lowered<Vec<_>>>()?;
                let total = Poly::sum(branches.iter().map(|(weight, _)| weight));
                let place = pairs[0].0.place.to(pairs[pairs.len() - 1].1.place);
                self.require(total.equals(&Poly::one()), &total, place, "these probabilities may not sum to 1");
                vec![Command::Random(branches)]
            }
            Sampler::Uniform(low, high) => {
                let range = [self.term(low)?, self.term(high)?];
                let (holds, length) = (range[0].compare(Relation::Less, &range[1]), &range[1] - &range[0]);
                self.require(holds, &length, low.place.to(high.place), "this range may be empty");
                let uniform = |var| Command::Uniform(Box::new(Uniform { var, range, longest: None }));
                match target {
                    Factor::Var(var) if var.sort.is_integral() => vec![uniform(var)],
                    _ => {
                        let var = self.ghost(Sort::numeric(true, target.sort().is_signed()));
                        vec![uniform(var), Command::Assign(target, var.into())]
                    }
                }
            }
        };
        self.step(block);
        block.extend(commands);
        Ok(())
    }

    fn while_loop(
        &mut self,
        annotation: &ast::Annotation,
        guard: &Expr,
        body: &[Stmt],
        place: Place,
    ) -> Lowered<Command> {
        let annotation = match annotation {
            ast::Annotation::Fixpoint => Annotation::Fixpoint,
            ast::Annotation::Unroll(depth) => Annotation::Unroll(self.depth_limit(depth)?),
            ast::Annotation::Hints(hints) => {
                let used = hints.iter().filter_map(|hint| self.hint(hint, hints).transpose());
                Annotation::Hints(used.collect::<Lowered<_>>()?)
            }
        };
        let (guard, mut head) = (self.term(guard)?, Vec::new());
        self.step(&mut head);
        let body = self.block(body)?;
        Ok(Command::While(Box::new(Loop { place, head, guard, body, annotation, facts: Context::default() })))
    }

    /// `None` if no goal uses the hint.
    fn hint(&mut self, hint: &ast::Hint, all: &[ast::Hint]) -> Lowered<Option<Hint>> {
        let uses = |goal: &&Goal| goal.uses(hint.label.as_deref(), all.iter().map(|other| other.label.as_deref()));
        let Some(is_liberal) = self.goals.iter().filter(uses).map(|goal| goal.complemented).max() else {
            return Ok(None);
        };
        let bound = self.quantity(&hint.bound)?;
        self.require_expectation(&bound, is_liberal, hint.bound.place, "this invariant");
        let rule = match &hint.rule {
            ast::HintRule::Subinvariant(witness) => HintRule::Subinvariant { witness: self.term(witness)? },
            ast::HintRule::Induction(None) => HintRule::Induction { deepest: None },
            ast::HintRule::Induction(Some(depth)) => match self.depth_limit(depth)? {
                0 => return Err(Diagnostic::new(depth.place, "k-induction needs a k of at least 1").into()),
                deepest => HintRule::Induction { deepest: Some(deepest) },
            },
        };
        Ok(Some(Hint { label: hint.label.clone(), bound, rule }))
    }

    fn depth_limit(&mut self, depth: &Expr) -> Lowered<u64> {
        let value = self.term(depth)?;
        self.count(&value, depth.place)
    }
}

fn checks(pending: &mut Vec<Obligation>) -> impl Iterator<Item = Command> + '_ {
    pending.drain(..).map(|obligation| Command::Check(Box::new(obligation)))
}

/// The place of the first statement at any depth that passes `test`.
fn find(block: &[Stmt], test: &impl Fn(&StmtKind) -> bool) -> Option<Place> {
    block.iter().find_map(|statement| match &statement.kind {
        kind if test(kind) => Some(statement.place),
        StmtKind::Choice(_, left, right) => find(left, test).or_else(|| find(right, test)),
        StmtKind::If(arms, otherwise) => arms.iter().map(|arm| &arm.1).chain([otherwise]).find_map(|b| find(b, test)),
        StmtKind::While(_, _, body) | StmtKind::For(_, _, body) => find(body, test),
        _ => None,
    })
}
