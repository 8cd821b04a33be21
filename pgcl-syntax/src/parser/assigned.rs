//! Checks that a procedure assigns each local before it reads it, and returns its results.

use std::collections::BTreeSet;

use super::scope::Scope;
use crate::Diagnostic;
use crate::ast::{Annotation, Expr, ExprKind, HintRule, Label, Name, Proc, Role, Stmt, StmtKind, Target};
use crate::cursor::Parsed;

/// The locals that are assigned on every way to a point, or `None` if there is no way.
type Assigned = Option<BTreeSet<Name>>;

pub(super) fn check_assigned(proc: &Proc, scope: &Scope) -> Parsed<()> {
    let end = Flow { scope, leaving: Vec::new() }.block(&proc.body, Some(proc.parameters.iter().copied().collect()))?;
    if end.is_some() && !proc.results.is_empty() {
        let message = format!("`{}` can come to its end without a result", proc.name);
        return Err(Diagnostic::new(proc.place, message).help("end each way through it with `return …;`"));
    }
    Ok(())
}

struct Flow<'a> {
    scope: &'a Scope,
    /// For each scope round the point at hand, what is assigned where it is left.
    leaving: Vec<(Label, Assigned)>,
}

fn joined(first: Assigned, second: Assigned) -> Assigned {
    first.into_iter().chain(second).reduce(|a, b| &a & &b)
}

impl Flow<'_> {
    fn block(&mut self, block: &[Stmt], mut assigned: Assigned) -> Parsed<Assigned> {
        for statement in block {
            let Some(before) = assigned else { break };
            assigned = self.statement(statement, before)?;
        }
        Ok(assigned)
    }

    fn statement(&mut self, statement: &Stmt, mut assigned: BTreeSet<Name>) -> Parsed<Assigned> {
        let targets: Vec<&Target> = match &statement.kind {
            StmtKind::Call(_, _, targets) => targets.iter().collect(),
            _ => statement.target().into_iter().collect(),
        };
        let mut reads = statement.operands();
        reads.extend(targets.iter().filter_map(|target| target.1.as_ref()));
        if let StmtKind::While(Annotation::Hints(hints), ..) = &statement.kind {
            let witnesses =
                hints.iter().filter_map(|hint| if let HintRule::Subinvariant(w) = &hint.rule { Some(w) } else { None });
            reads.extend(hints.iter().map(|hint| &hint.bound).chain(witnesses));
        }
        reads.into_iter().try_for_each(|expr| self.read(expr, &assigned))?;
        assigned.extend(targets.iter().map(|target| target.0));
        Ok(match &statement.kind {
            StmtKind::Diverge => None,
            StmtKind::Leave(label) => {
                if let Some((_, leaving)) = self.leaving.iter_mut().rfind(|(own, _)| own == label) {
                    *leaving = joined(leaving.take(), Some(assigned));
                }
                None
            }
            StmtKind::Scope(label, body) => {
                self.leaving.push((*label, None));
                let end = self.block(body, Some(assigned))?;
                joined(end, self.leaving.pop().and_then(|(_, leaving)| leaving))
            }
            StmtKind::While(_, guard, body) => {
                self.block(body, Some(assigned.clone()))?;
                (!matches!(&guard.kind, ExprKind::Number(truth) if *truth != Default::default())).then_some(assigned)
            }
            StmtKind::For(_, _, body) => self.block(body, Some(assigned.clone())).map(|_| Some(assigned))?,
            StmtKind::If(..) | StmtKind::Choice(..) => (statement.blocks().into_iter())
                .try_fold(None, |all, side| self.block(side, Some(assigned.clone())).map(|end| joined(all, end)))?,
            _ => Some(assigned),
        })
    }

    fn read(&self, expr: &Expr, assigned: &BTreeSet<Name>) -> Parsed<()> {
        let unassigned = |part: &Expr| match part.kind {
            ExprKind::Name(name) => {
                Some(self.scope.get(name)).filter(|own| matches!(own.role, Role::Local) && !assigned.contains(&name))
            }
            _ => None,
        };
        let Some(part) = expr.find(&|part| unassigned(part).is_some()) else { return Ok(()) };
        let name = unassigned(part).map_or("", |declaration| &declaration.name);
        Err(Diagnostic::new(part.place, format!("`{name}` may be read before it is assigned"))
            .help(format!("give it a value where it is declared, as in `nat {name} := 0;`")))
    }
}
