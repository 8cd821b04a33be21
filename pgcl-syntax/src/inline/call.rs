//! One call.

use std::collections::HashMap;

use super::{Frame, Inlined, Inliner, Refusal, RustCall, known};
use crate::ast::{Argument, Expr, ExprKind, Label, Name, Proc, Role, Stmt, StmtKind, Target};
use crate::{Diagnostic, Place, limits};

impl Inliner<'_> {
    pub(super) fn call(
        &mut self,
        done: &mut Vec<Stmt>,
        index: u32,
        arguments: &[Argument],
        targets: &[Target],
        place: Place,
    ) -> Inlined<bool> {
        let Proc { name, parameters, results, body, .. } = self.model.procs[index as usize].clone();
        if self.frames.len() > limits::CALLS {
            let message = format!(
                "the recursion of `{name}` does not end within {} calls for the values that are known here",
                limits::CALLS
            );
            return Err(Refusal::lacking(
                Diagnostic::new(place, message).help("pass a constant that bounds its depth, or write a loop"),
            ));
        }
        let values =
            arguments.iter().flat_map(Argument::values).map(|value| self.passed(value)).collect::<Inlined<Vec<_>>>()?;
        let targets = targets.iter().map(|target| self.target(target)).collect::<Inlined<Vec<_>>>()?;
        let level = self.frames.iter().filter(|frame| frame.proc == Some(index)).count();
        self.frames.push(Frame { proc: Some(index), level, constants: HashMap::new() });
        for (&parameter, value) in parameters.iter().zip(values) {
            let bind =
                Stmt { place: value.place, kind: StmtKind::Bind(Target(self.name(parameter), None), value.clone()) };
            if known::varying_part(self.model, &value).is_some() || is_assigned(parameter, &body) {
                self.push(done, bind);
            } else {
                done.extend(super::sized::checks(self.model, &self.known, &bind));
                self.frame().constants.insert(parameter, value);
            }
        }
        let returns = self.scope(done, Label::RETURN, &body, place)?;
        for (target, result) in targets.into_iter().zip(results).filter(|_| returns) {
            let result = self.name(result);
            self.push(done, Stmt { kind: StmtKind::Assign(target, self.model.read(result, place)), place });
        }
        self.frames.pop();
        Ok(returns)
    }

    /// An argument, as a number if it is known.
    fn passed(&mut self, value: &Expr) -> Inlined<Expr> {
        let value = self.expr(value)?;
        Ok(self
            .known
            .value(self.model, &value)
            .map_or(value.clone(), |known| Expr::number(known, value.sort, value.place)))
    }

    pub(super) fn rust_call(
        &mut self,
        done: &mut Vec<Stmt>,
        import: usize,
        arguments: &[Argument],
        targets: &[Target],
        place: Place,
    ) -> Inlined<bool> {
        if self.frames.len() > limits::CALLS {
            let message = format!("calls nest deeper than the limit of {} here", limits::CALLS);
            return Err(Refusal::lacking(Diagnostic::new(place, message)));
        }
        let arguments = arguments.iter().map(|argument| self.rust_argument(argument)).collect::<Inlined<Vec<_>>>()?;
        let targets = targets.iter().map(|target| self.target(target)).collect::<Inlined<Vec<_>>>()?;
        let block = (self.translate)(self.model, RustCall { import, arguments: &arguments, targets: &targets, place })?;
        self.frames.push(Frame::default());
        let returns = self.extend(done, &block)?;
        self.frames.pop();
        Ok(returns)
    }

    fn table(&self, value: &Expr) -> Option<Vec<Expr>> {
        let ExprKind::Name(name) = value.kind else { return None };
        if let Role::Table(entries) = &self.model[name].role { Some(entries.clone()) } else { None }
    }

    fn rust_argument(&mut self, argument: &Argument) -> Inlined<Argument> {
        Ok(match argument {
            Argument::Value(value) => match self.table(value) {
                Some(entries) => {
                    if let [Expr { kind: ExprKind::Splice(_), place, .. }] = entries[..] {
                        return Err(Refusal::lacking(Diagnostic::new(
                            place,
                            "the length of this table is not known yet",
                        )));
                    }
                    Argument::List(
                        entries.iter().map(|entry| self.passed(entry).map(Argument::Value)).collect::<Inlined<_>>()?,
                    )
                }
                None => Argument::Value(self.passed(value)?),
            },
            Argument::List(parts) => {
                Argument::List(parts.iter().map(|part| self.rust_argument(part)).collect::<Inlined<_>>()?)
            }
            other => other.clone(),
        })
    }
}

fn is_assigned(name: Name, block: &[Stmt]) -> bool {
    Stmt::all(block).any(|statement| match &statement.kind {
        StmtKind::Call(_, _, targets) => targets.iter().any(|target| target.0 == name),
        _ => statement.target().is_some_and(|target| target.0 == name),
    })
}
