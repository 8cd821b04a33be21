//! Blocks, branches and loops.

use quote::ToTokens;
use syn::{Expr, Stmt};

use super::{At, Checker, Exit, Typed, wrapped};
use crate::code::{Kind, Node, Pattern};
use crate::types::{Head, Ty};
use crate::{Read, refusal, unsupported};

impl Checker<'_> {
    pub(super) fn control(&mut self, expr: &Expr, hint: &Ty, at: At) -> Read<Typed> {
        let (truth, never): (Ty, _) = (Head::Bool.into(), self.table.fresh());
        let node = match expr {
            Expr::Block(syn::ExprBlock { label: Some(name), block, .. }) => {
                let label = self.label();
                self.exits.push(Exit { name: Some(name.name.to_string()), label, ty: hint.clone(), pass: None });
                let kind = Kind::Scope(label, self.block(block, hint)?);
                self.exits.pop();
                self.node(kind, at)
            }
            Expr::Block(syn::ExprBlock { block, .. }) | Expr::Const(syn::ExprConst { block, .. }) => {
                self.block(block, hint)?
            }
            Expr::If(choice) => {
                let visible = self.variables.len();
                let test = self.expect(&choice.cond, &truth)?;
                let then = self.block(&choice.then_branch, hint)?;
                self.variables.truncate(visible);
                let otherwise =
                    choice.else_branch.as_ref().map(|(_, otherwise)| self.expect(otherwise, hint)).transpose()?;
                self.node(Kind::If(test, then, otherwise.unwrap_or_else(|| self.unit(at))), at)
            }
            Expr::Let(test) => {
                let value = self.infer(&test.expr)?;
                return Ok((self.test(value, &test.pat)?, truth));
            }
            Expr::Match(choice) => self.matching(choice, hint, at)?,
            Expr::Loop(inner) => self.looping(inner.label.as_ref(), hint, at, &inner.body, |_| Ok(None))?,
            Expr::While(inner) => self.looping(inner.label.as_ref(), hint, at, &inner.body, |checker| {
                checker.expect(&inner.cond, &truth).map(Some)
            })?,
            Expr::ForLoop(inner) => self.for_loop(inner, hint, at)?,
            Expr::Break(jump) => {
                let exit = self.exit(jump.label.as_ref(), at)?;
                return Ok((self.leave(&exit, jump.expr.as_deref(), at)?, never));
            }
            Expr::Continue(jump) => {
                let label = self
                    .exit(jump.label.as_ref(), at)?
                    .pass
                    .ok_or_else(|| refusal(at.place, "this is not Rust: there is no such loop"))?;
                return Ok((self.node(Kind::Leave(label, self.unit(at)), at), never));
            }
            Expr::Return(jump) => return Ok((self.leave(&self.exits[0].clone(), jump.expr.as_deref(), at)?, never)),
            Expr::Try(attempt) => return self.attempt(&attempt.expr, at),
            Expr::Closure(closure) => return self.closure(closure, hint, at),
            Expr::Async(block) => return self.future(block, at),
            Expr::Await(waiting) => {
                let (node, ty) = self.operand(&waiting.base)?;
                // A stand-in for code that is not known gives its result at once.
                let ty = if ty.is(&Head::Future) {
                    ty.parts()[0].clone()
                } else if is_a_stand_in(&node) {
                    return Ok((node, ty));
                } else {
                    return Err(unsupported(at.place, &format!("`.await` on a `{}`", self.text(&ty))));
                };
                return Ok((wrapped(self.place_of(node), Kind::Await), ty));
            }
            _ => return Err(unsupported(at.place, "this expression")),
        };
        Ok((node, hint.clone()))
    }

    /// A block with no last expression has the type `()` or never ends, so any type will do for it.
    pub(super) fn block(&mut self, block: &syn::Block, ty: &Ty) -> Read<Node> {
        let at = self.at(&block.brace_token.span.join());
        let visible = self.variables.len();
        let module = self.scope.module;
        let items = block.stmts.iter().filter(|statement| matches!(statement, Stmt::Item(_)));
        if items.clone().next().is_some() {
            let program = &mut *self.typer.world;
            let tokens = items.flat_map(Stmt::to_token_stream);
            self.scope.module =
                *program.blocks.entry(at.place).or_insert_with(|| program.items.load_block(module, tokens.collect()));
            self.variables.extend(program.items.names_in(self.scope.module).into_iter().map(|name| (name, None)));
        }
        let mut nodes = Vec::new();
        let last = block.stmts.iter().rposition(|statement| !matches!(statement, Stmt::Item(_)));
        let mut has_a_value = false;
        for (position, statement) in block.stmts.iter().enumerate() {
            let is_last = Some(position) == last;
            let found = match statement {
                Stmt::Item(_) => continue,
                Stmt::Local(local) => (self.binding(local)?, Head::Tuple.into()),
                Stmt::Macro(call) => self.macro_call(&call.mac, self.at(&call.mac))?,
                Stmt::Expr(expr, None) if is_last => self.expr(expr, ty)?,
                Stmt::Expr(expr, _) => self.infer(expr)?,
            };
            has_a_value = is_last
                && matches!(statement, Stmt::Expr(_, None) | Stmt::Macro(syn::StmtMacro { semi_token: None, .. }));
            nodes.push(if has_a_value { self.coerce(found, ty)? } else { found.0 });
        }
        nodes.extend((!has_a_value).then(|| self.unit(at)));
        self.variables.truncate(visible);
        self.scope.module = module;
        Ok(self.node(Kind::Block(nodes), at))
    }

    fn binding(&mut self, local: &syn::Local) -> Read<Node> {
        let at = self.at(&local.let_token);
        let (pattern, ty) = match &local.pat {
            syn::Pat::Type(typed) => (&*typed.pat, self.written(&typed.ty)?),
            pattern => (pattern, self.table.fresh()),
        };
        let Some(init) = &local.init else { return self.pattern(pattern, &ty).map(|_| self.unit(at)) };
        let value = self.expect(&init.expr, &ty)?;
        let otherwise = init.diverge.as_ref().map(|(_, otherwise)| self.infer(otherwise)).transpose()?;
        let test = self.test((value, ty), pattern)?;
        Ok(match otherwise {
            Some((otherwise, _)) => self.node(Kind::If(test, self.unit(at), otherwise), at),
            None => test,
        })
    }

    fn matching(&mut self, choice: &syn::ExprMatch, ty: &Ty, at: At) -> Read<Node> {
        let (subject, own) = self.infer(&choice.expr)?;
        let reference = self.temporary();
        let mut arms = Vec::new();
        let mut is_changed = false;
        for arm in &choice.arms {
            let visible = self.variables.len();
            let at = self.at(&arm.pat);
            let pattern = self.pattern(&arm.pat, &own)?;
            is_changed |= pattern.borrows();
            let mut test = self.guarded(
                wrapped(self.node(Kind::Local(reference), at), Kind::Deref),
                pattern,
                arm.guard.as_ref().map(|guard| &*guard.1),
                at,
            )?;
            // The code compiles, so the last arm takes all that is left.
            if arms.len() + 1 == choice.arms.len() && arm.guard.is_none() {
                test = self.node(Kind::Block(vec![test, self.node(Kind::Bool(true), at)]), at);
            }
            arms.push((test, self.expect(&arm.body, ty)?));
            self.variables.truncate(visible);
        }
        let subject = if is_changed { self.changed(subject) } else { self.place_of(subject) };
        let first = self.node(Kind::Assign(self.node(Kind::Local(reference), at), wrapped(subject, Kind::Borrow)), at);
        let none = self.node(Kind::Panic("no arm matches".into()), at);
        let arms = arms.into_iter().rfold(none, |rest, (test, body)| self.node(Kind::If(test, body, rest), at));
        Ok(self.node(Kind::Block(vec![first, arms]), at))
    }

    /// Whether a place matches a pattern, and the guard then holds.
    pub(super) fn guarded(&mut self, place: Node, pattern: Pattern, guard: Option<&Expr>, at: At) -> Read<Node> {
        if guard.is_some() && pattern.binds_in_several_ways() {
            return Err(unsupported(at.place, "a guard after alternatives that bind a name"));
        }
        let test = self.node(Kind::Test(place, pattern), at);
        let Some(guard) = guard else { return Ok(test) };
        let kind = Kind::If(test, self.expect(guard, &Head::Bool.into())?, self.node(Kind::Bool(false), at));
        Ok(self.node(kind, at))
    }

    /// `head` gives the test before each pass, if there is one.
    fn looping(
        &mut self,
        name: Option<&syn::Label>,
        ty: &Ty,
        at: At,
        body: &syn::Block,
        head: impl FnOnce(&mut Self) -> Read<Option<Node>>,
    ) -> Read<Node> {
        let label = self.label();
        let pass = self.label();
        let first = self.locals.len();
        let visible = self.variables.len();
        self.exits.push(Exit { name: name.map(|name| name.name.to_string()), label, ty: ty.clone(), pass: Some(pass) });
        let (test, unit) = (head(self)?, self.table.fresh());
        let body = Kind::Scope(pass, self.block(body, &unit)?);
        let body = self.node(body, at);
        let passed = self.node(Kind::Passed, at);
        let kind = match test {
            Some(test) => Kind::If(
                test,
                self.node(Kind::Block(vec![passed, body]), at),
                self.node(Kind::Leave(label, self.unit(at)), at),
            ),
            None => Kind::Block(vec![body, passed]),
        };
        self.exits.pop();
        self.variables.truncate(visible);
        Ok(self.node(Kind::Scope(label, self.node(Kind::Loop(self.node(kind, at), first..self.locals.len()), at)), at))
    }

    fn for_loop(&mut self, inner: &syn::ExprForLoop, ty: &Ty, at: At) -> Read<Node> {
        let source = self.infer(&inner.expr)?;
        let head = self.at(&inner.expr);
        let (iterator, own) = self.intrinsic("iterator", &[], vec![source], head)?;
        let local = self.temporary();
        let start = self.node(Kind::Assign(self.node(Kind::Local(local), at), iterator), at);
        let passes = self.looping(inner.label.as_ref(), ty, at, &inner.body, |checker| {
            let iterator = (wrapped(checker.node(Kind::Local(local), head), Kind::Borrow), Ty::of(Head::Mut, [own]));
            let (next, option) = checker.intrinsic("advance", &[], vec![iterator], head)?;
            checker.solve()?;
            let pattern = Pattern::Fields(vec![(0, checker.pattern(&inner.pat, &option.parts()[0])?)]);
            let kind = Kind::Test(checker.place_of(next), Pattern::Variant(1, Box::new(pattern)));
            Ok(Some(checker.node(kind, head)))
        })?;
        Ok(self.node(Kind::Block(vec![start, passes]), at))
    }

    fn exit(&self, name: Option<&syn::Lifetime>, at: At) -> Read<Exit> {
        let is_meant = |exit: &&Exit| {
            if name.is_some() { exit.name == name.map(ToString::to_string) } else { exit.pass.is_some() }
        };
        self.exits
            .iter()
            .rfind(is_meant)
            .cloned()
            .ok_or_else(|| refusal(at.place, "this is not Rust: there is no such loop"))
    }

    fn leave(&mut self, exit: &Exit, value: Option<&Expr>, at: At) -> Read<Node> {
        let value = value.map(|value| self.expect(value, &exit.ty)).transpose()?;
        Ok(self.node(Kind::Leave(exit.label, value.unwrap_or_else(|| self.unit(at))), at))
    }

    /// `operand?`.
    fn attempt(&mut self, operand: &Expr, at: At) -> Read<Typed> {
        let (operand, ty) = self.infer(operand)?;
        let exit = self.exits[0].clone();
        let local = self.temporary();
        let ty = self.known(&ty, at.place)?;
        let (variant, name) = match ty.item() {
            item if item == Some(self.items().library("Option")) => (1, "early_none"),
            item if item == Some(self.items().library("Result")) => (0, "early_error"),
            _ => return Err(unsupported(at.place, &format!("`?` on a `{}`", self.text(&ty)))),
        };
        let early = self.intrinsic(name, &[], vec![(self.node(Kind::Local(local), at), ty.clone())], at)?;
        let early = Kind::Leave(exit.label, self.coerce(early, &exit.ty)?);
        let test = Kind::Test(
            self.node(Kind::Temporary(local, operand), at),
            Pattern::Variant(variant, Box::new(Pattern::Any)),
        );
        let value = [variant + 1, 0]
            .into_iter()
            .fold(self.node(Kind::Local(local), at), |whole, part| self.node(Kind::Field(whole, part), at));
        Ok((self.node(Kind::If(self.node(test, at), value, self.node(early, at)), at), ty.parts()[0].clone()))
    }
}

fn is_a_stand_in(node: &Node) -> bool {
    matches!(&*node.kind, Kind::Block(nodes) if nodes.last().is_some_and(|last| matches!(*last.kind, Kind::StandIn(..))))
}
