//! What crosses between the model and the code: truth values, integers, and tuples of them.

use num_traits::ToPrimitive;
use pgcl_syntax::ast::{Argument, Expr, ExprKind, Model, Relation, Target};
use pgcl_syntax::{Diagnostic, Sort};

use super::float::Float;
use super::memory::part;
use super::output::{Check, Op};
use super::term::{Range, Term};
use super::value::{Callable, Value};
use super::{Halt, Machine, Run};
use crate::types::{Answer, Head, Instance, Ty};
use crate::{Refusal, refusal};

const RICHER: &str =
    "truth values, integers, tuples of them and a `Duration` cross; build anything else in a small Rust function";

impl Machine<'_, '_> {
    /// Runs a call from the model.
    pub(super) fn called(
        &mut self,
        model: &Model,
        instance: &Instance,
        arguments: &[Argument],
        targets: &[Target],
    ) -> Run<()> {
        let (parameters, mut result) = instance.signature.split_result();
        let arguments = arguments
            .iter()
            .zip(parameters)
            .map(|(argument, ty)| self.argument(model, argument, ty))
            .collect::<Run<_>>()?;
        let mut value = self.call(instance, arguments)?;
        let whole = self.program.typer(self.site.place).concrete(result, &[])?;
        result = &whole;
        if result.is(&Head::Future) {
            (value, result) = (self.awaited(value)?, result.inner());
        }
        let mut leaves = Vec::new();
        if targets.is_empty() {
            return Ok(());
        }
        if let ([target], Head::Float(_)) = (targets, result.head()) {
            let (above, below) = self.fraction(&value)?;
            if !Sort::Real.signed_if(above.sort().is_signed()).widens_to(model[target.0].sort) {
                let message = format!("expected `{}`, found `{}`", model[target.0].sort, self.text(result));
                return Err(refusal(self.site.place, message).into());
            }
            self.ops.push(Op::GiveFraction(target.clone(), above, below, self.site.place));
            return Ok(());
        }
        if !self.flatten(&value, result, true, &mut leaves)? || leaves.len() != targets.len() {
            let message = format!(
                "this gives a `{}`, which cannot be assigned to {} variables",
                result.text(&self.program.items),
                targets.len()
            );
            return Err(Refusal::from(
                Diagnostic::new(self.site.place, message.replace("1 variables", "1 variable")).help(RICHER),
            )
            .into());
        }
        for ((term, ty), target) in leaves.iter().zip(targets) {
            let own = &model[target.0];
            let sort = ty.word().map_or(if term.is_bool() { Sort::Bool } else { Sort::Nat }, |word| word.sort());
            if !sort.widens_to(if own.word.is_some() { Sort::Int } else { own.sort }) {
                return Err(refusal(
                    self.site.place,
                    format!("expected `{}`, found `{}`", own.sort, ty.text(&self.program.items)),
                )
                .into());
            }
            self.ops.push(Op::Give(target.clone(), term.clone(), ty.word(), self.site.place));
        }
        Ok(())
    }

    fn argument(&mut self, model: &Model, argument: &Argument, ty: &Ty) -> Run<Value> {
        match (argument, ty.head()) {
            (Argument::Opaque, _) => Ok(Value::Opaque),
            (_, Head::Ref) => self.argument(model, argument, ty.inner()),
            (Argument::Proc(procedure), Head::Fn | Head::Dyn) => {
                let signature =
                    self.program.typer(self.site.place).call_signature(ty).ok_or_else(|| self.cannot_cross(ty))?;
                Ok(Value::Closure(Callable::Procedure(*procedure, signature), [].into()))
            }
            // A procedure has no state of its own, so a cell that nothing else points to will do.
            (Argument::Proc(_) | Argument::List(_), Head::Mut) => {
                let value = self.argument(model, argument, &ty.parts()[0])?;
                Ok(Value::Mut(self.new_cell(value)))
            }
            (Argument::List(parts), Head::Tuple | Head::Array | Head::Slice) => {
                let types = ty.parts().iter().take(if ty.is(&Head::Tuple) { parts.len() } else { 1 }).cycle();
                parts
                    .iter()
                    .zip(types)
                    .map(|(part, ty)| self.argument(model, part, ty))
                    .collect::<Run<_>>()
                    .map(Value::Parts)
            }
            (Argument::Value(expr), Head::Float(bits))
                if !expr.sort.is_integral() || matches!(expr.kind, ExprKind::Number(_)) =>
            {
                let ExprKind::Number(written) = &expr.kind else {
                    return Err(self.not_constant("a float that the model passes"));
                };
                let value =
                    written.to_f64().filter(|_| expr.sort != Sort::Bool).ok_or_else(|| self.cannot_cross(ty))?;
                Ok(Value::Float(Float::literal(if *bits == 32 { f64::from(value as f32) } else { value }, written)))
            }
            (Argument::Value(expr), _) => {
                let term = self.taken(model, expr);
                let outer = std::mem::replace(&mut self.site.place, expr.place);
                let value = self.received(&term, expr.sort, ty);
                self.site.place = outer;
                value
            }
            _ => Err(self.cannot_cross(ty)),
        }
    }

    fn taken(&mut self, model: &Model, expr: &Expr) -> Term {
        let word = match &expr.kind {
            ExprKind::Number(value) if expr.sort == Sort::Bool => return Term::truth(*value != Default::default()),
            ExprKind::Number(value) => return Term::number(value.to_integer()),
            ExprKind::Name(name) | ExprKind::Apply(name, _) => model[*name].word,
            _ => None,
        };
        let (var, term) = self.fresh(word.map_or_else(|| range_of(expr.sort), Into::into), expr.sort == Sort::Bool);
        self.ops.push(Op::Take(var, expr.clone()));
        if self.plan.heeds_bounds { term.within(&self.plan.caller.bounds.range(model, expr)) } else { term }
    }

    fn cannot_cross(&self, ty: &Ty) -> Halt {
        let message = format!("the code expects a `{}` here", ty.text(&self.program.items));
        Refusal::from(Diagnostic::new(self.site.place, message).help(RICHER)).into()
    }

    /// A value of the model as one of a Rust type, which it must be shown to fit.
    fn received(&mut self, term: &Term, sort: Sort, ty: &Ty) -> Run<Value> {
        let range = match ty.head() {
            Head::Bool if sort == Sort::Bool => return Ok(Value::truth(term.clone())),
            _ if sort == Sort::Bool || !sort.is_integral() => return Err(self.cannot_cross(ty)),
            Head::Int(word) => (*word).into(),
            Head::Float(_) => {
                self.encloses = true;
                return self.float_of(term, ty);
            }
            _ if self.is_a_time(ty, true) => Range::closed(0, Self::longest_duration()),
            _ => return Err(self.cannot_cross(ty)),
        };
        self.demand(term, &range, &ty.text(&self.program.items))?;
        self.trusted(term, ty)
    }

    fn demand(&mut self, term: &Term, Range(low, high): &Range, name: &str) -> Run<()> {
        let ends = [(low, Relation::AtLeast), (high, Relation::AtMost)]
            .into_iter()
            .filter_map(|(end, relation)| Some((end.clone()?, relation)));
        let fits =
            ends.fold(Term::truth(true), |all, (end, relation)| all.and(&term.compare(relation, &Term::number(end))));
        if fits.as_truth() != Some(true) {
            let check = Check {
                complaint: format!("this value may not fit `{name}`"),
                shown: vec![("it".into(), term.clone())],
                is_overflow: false,
                place: self.site.place,
            };
            self.ops.push(Op::Assert(fits.clone(), check));
        }
        if fits.as_truth() == Some(false) { Err(Halt::Left) } else { Ok(()) }
    }

    /// Adds the leaves of a value that cross, and says whether that is all of it.
    fn flatten(&mut self, value: &Value, ty: &Ty, with_clock: bool, leaves: &mut Vec<(Term, Ty)>) -> Run<bool> {
        match (ty.head(), value.inside()) {
            (Head::Bool | Head::Int(_), _) => leaves.push((self.scalar(value)?, ty.clone())),
            (Head::Str, _) => return Ok(false),
            (Head::Ref, _) => return self.flatten(value, ty.inner(), with_clock, leaves),
            _ if self.is_a_time(ty, with_clock) => leaves.push((self.scalar(&part(value, 0))?, Ty::int("u128"))),
            _ if matches!(value, Value::List(..)) => {
                return Err(self.not_constant("the length of a slice that crosses"));
            }

            (Head::Tuple | Head::Array | Head::Slice, Some(parts)) => {
                let types = ty.parts().iter().take(if ty.is(&Head::Tuple) { parts.len() } else { 1 }).cycle();
                return parts
                    .iter()
                    .zip(types)
                    .try_fold(true, |all, (part, ty)| Ok(self.flatten(part, ty, with_clock, leaves)? && all));
            }
            (Head::Mut, _) => {
                return self
                    .read(&self.target(value)?)
                    .and_then(|target| self.flatten(&target, &ty.parts()[0], with_clock, leaves));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Calls a procedure in place of some code, whose first argument may be `self`.
    pub(super) fn stand_in(
        &mut self,
        procedure: u32,
        arguments: &[Value],
        signature: &Ty,
        has_self: bool,
    ) -> Run<Value> {
        let name = self.program.procedures[procedure as usize].name.clone();
        for (value, ty) in arguments.iter().zip(signature.parts()) {
            if self.holds_an_act(value)? || self.iterates_with_an_act(value, ty)? {
                return Err(self.unsupported(&format!(
                    "`proc {name}`, which would drop a closure or an iterator that has an effect,"
                )));
            }
        }
        self.program.stand_ins.insert(name);
        let skipped = usize::from(has_self);
        self.procedure(procedure, &arguments[skipped..], &Ty::of(Head::Fn, signature.parts()[skipped..].to_vec()))
    }

    /// Whether there is a closure in a value that does more than give a result.
    pub(super) fn holds_an_act(&mut self, value: &Value) -> Run<bool> {
        fn points(value: &Value) -> bool {
            matches!(value, Value::Mut(_)) || value.inside().is_some_and(|parts| parts.iter().any(points))
        }
        self.within_limits(1, |machine| match value {
            Value::Closure(Callable::Function(body, function), _)
                if points(value) || machine.program.closure_may_act(body, function) =>
            {
                Ok(true)
            }
            Value::Closure(Callable::Future(..) | Callable::Procedure(..), _) => Ok(true),
            Value::Mut(_) => machine.read(&machine.target(value)?).and_then(|target| machine.holds_an_act(&target)),
            _ => value
                .inside()
                .iter()
                .flat_map(|parts| parts.iter())
                .try_fold(false, |any, part| Ok(any || machine.holds_an_act(part)?)),
        })
    }

    /// Whether a value is an iterator whose items come with an effect, or whose progress could be seen afterwards.
    fn iterates_with_an_act(&mut self, value: &Value, ty: &Ty) -> Run<bool> {
        let ty = if ty.is(&Head::Ref) { ty.inner() } else { ty };
        let mut typer = self.program.typer(self.site.place);
        let claim = typer.claim("Iterator", [ty.clone()]);
        if matches!(value, Value::Opaque) || typer.evaluate(&claim) != Answer::Yes {
            return Ok(false);
        }
        let mut is_borrowed = false;
        ty.visit(0, &mut |own| is_borrowed |= own.is(&Head::Mut));
        let next = self.program.library_instance(&["Iterator", "next"], [ty.clone()]);
        Ok(is_borrowed || self.program.may_act(vec![next.map(Into::into)]))
    }

    /// Calls a procedure. It gets those arguments that cross, or none if it has no parameters.
    pub(super) fn procedure(&mut self, index: u32, arguments: &[Value], signature: &Ty) -> Run<Value> {
        let procedure = self.program.procedures[index as usize].clone();
        let (parameters, result) = signature.split_result();
        if result.is(&Head::Future) {
            let signature = Ty::function(parameters.to_vec(), result.inner().clone());
            return Ok(Value::Closure(Callable::Future(index, signature), arguments.into()));
        }
        let mut leaves = Vec::new();
        // A procedure may leave out the points in time.
        for with_clock in [false, true] {
            if leaves.len() < procedure.parameters.len() {
                leaves.clear();
                for (value, ty) in arguments.iter().zip(parameters) {
                    self.flatten(value, ty, with_clock, &mut leaves)?;
                }
            }
        }
        let unfit = format!("`proc {}` does not fit `{}`", procedure.name, signature.text(&self.program.items));
        let unfit = Refusal::from(Diagnostic::new(self.site.place, unfit).help(RICHER));
        if !leaves
            .iter()
            .map(|(term, _)| term.is_bool())
            .eq(procedure.parameters.iter().map(|&sort| sort == Sort::Bool))
        {
            return Err(unfit.into());
        }
        for ((term, _), &sort) in leaves.iter().zip(&procedure.parameters).filter(|((term, _), _)| !term.is_bool()) {
            self.demand(term, &range_of(sort), &sort.to_string())?;
        }
        let results = procedure.results.iter().map(|&(sort, word)| {
            (self.fresh(word.map_or_else(|| range_of(sort), Into::into), sort == Sort::Bool), sort)
        });
        let results: Vec<_> = results.collect();
        let arguments = leaves.into_iter().map(|(term, _)| term).collect();
        self.ops.push(Op::Call(index, arguments, results.iter().map(|((var, _), _)| *var).collect(), self.site.place));
        let start = self.ops.len();
        for with_clock in [false, true] {
            self.ops.truncate(start);
            let mut results = results.iter().map(|((_, term), sort)| (term.clone(), *sort));
            if let Some(value) = self.assembled(result, with_clock, &mut results)?.filter(|_| results.next().is_none())
            {
                return Ok(value);
            }
        }
        Err(unfit.into())
    }

    /// A value from the results of a procedure, unless those run out.
    fn assembled(
        &mut self,
        ty: &Ty,
        with_clock: bool,
        results: &mut dyn Iterator<Item = (Term, Sort)>,
    ) -> Run<Option<Value>> {
        Ok(match ty.head() {
            Head::Ref => self.assembled(ty.inner(), with_clock, results)?,
            Head::Tuple | Head::Array => self
                .part_types(ty)?
                .iter()
                .map(|part| self.assembled(part, with_clock, results))
                .collect::<Run<Option<_>>>()?
                .map(Value::Parts),
            // Nothing reads it, so it has no type.
            Head::Unknown => {
                results.next();
                Some(Value::Opaque)
            }
            head if matches!(head, Head::Bool | Head::Int(_)) || self.is_a_time(ty, with_clock) => {
                results.next().map(|(term, sort)| self.received(&term, sort, ty)).transpose()?
            }
            _ => Some(Value::Opaque),
        })
    }
}

fn range_of(sort: Sort) -> Range {
    Range((!sort.is_signed()).then(Default::default), None)
}
