//! Branches and loops.

use syn::Expr;

use super::{At, Checker, Exit, Typed, wrapped};
use crate::code::{Kind, Node, Pattern};
use crate::source::marked_spelling;
use crate::types::{Head, Ty};
use crate::{Read, refusal, unsupported};

impl Checker<'_, '_> {
    pub(super) fn control(&mut self, expr: &Expr, hint: &Ty, at: At) -> Read<Typed> {
        let (truth, never): (Ty, _) = (Head::Bool.into(), self.table.unit());
        let node = match expr {
            Expr::Block(syn::ExprBlock { label: Some(name), block, .. }) => {
                let label = self.label();
                self.exits.push(Exit {
                    name: Some(marked_spelling(&name.name.ident)),
                    visible: self.names.len(),
                    label,
                    ty: hint.clone(),
                    pass: None,
                });
                let kind = Kind::Scope(label, self.block(block, hint)?);
                self.exits.pop();
                self.node(kind, at)
            }
            Expr::Block(syn::ExprBlock { block, .. }) | Expr::Const(syn::ExprConst { block, .. }) => {
                self.block(block, hint)?
            }
            Expr::If(choice) => {
                let visible = self.names.len();
                let test = self.condition(&choice.cond)?;
                let then = self.block(&choice.then_branch, hint)?;
                self.names.truncate(visible);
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
                checker.condition(&inner.cond).map(Some)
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
            Expr::Async(block) => {
                let output = self.table.fresh();
                if self.table.unify(hint, &output.inside(Head::Future)) {
                    self.solve();
                }
                return self.future(&block.block, block.capture.is_some(), &output, at);
            }
            Expr::Await(waiting) => {
                let (node, ty) = self.infer(&waiting.base)?;
                self.settle_future(&ty);
                let output = Ty::of(Head::Assoc(self.library_member("Future", "Output")), [ty]);
                return Ok((self.node(Kind::Await(node), at), self.normalize(&output)));
            }
            _ => return Err(unsupported(at.place, "this expression")),
        };
        Ok((node, hint.clone()))
    }

    /// Unless it has a `let`, its temporaries end with it.
    fn condition(&mut self, test: &Expr) -> Read<Node> {
        fn binds(test: &Expr) -> bool {
            matches!(test, Expr::Let(_)) || matches!(test, Expr::Binary(own) if binds(&own.left) || binds(&own.right))
        }
        let start = (self.locals.len(), self.names.len());
        let node = self.expect(test, &Head::Bool.into())?;
        Ok(if binds(test) { node } else { self.dropping(node, start) })
    }

    fn matching(&mut self, choice: &syn::ExprMatch, ty: &Ty, at: At) -> Read<Node> {
        let (subject, own) = self.infer(&choice.expr)?;
        let reference = self.temporary();
        let mut arms = Vec::new();
        let (mut is_changed, all) = (false, self.items.present(&choice.arms, |own| &own.attrs, self.scope.module)?);
        self.take(&subject, None);
        for arm in &all {
            let (visible, at) = (self.names.len(), self.at_syntax(&arm.pat));
            let pattern = self.pattern_for(&subject, &arm.pat, &own)?;
            is_changed |= pattern.borrows();
            let place = wrapped(self.node(Kind::Local(reference), at), Kind::Deref);
            let test = self.guarded(place, pattern, arm.guard.as_ref().map(|guard| &*guard.1), at)?;
            arms.push((test, self.expect(&arm.body, ty)?));
            self.names.truncate(visible);
        }
        let subject = self.subject(subject, is_changed);
        let first = self.node(Kind::Assign(self.node(Kind::Local(reference), at), wrapped(subject, Kind::Borrow)), at);
        // The code compiles, so the last arm takes all that is left.
        let last = all.last().filter(|own| own.guard.is_none()).and_then(|_| arms.pop());
        let last =
            self.node(last.map_or(Kind::Panic("no arm matches".into()), |(test, body)| Kind::Rest(test, body)), at);
        let arms = arms.into_iter().rfold(last, |rest, (test, body)| self.node(Kind::If(test, body, rest), at));
        Ok(self.node(Kind::Block(vec![first, arms]), at))
    }

    /// Whether a place matches a pattern, and the guard then holds.
    pub(super) fn guarded(&mut self, place: Node, pattern: Pattern, guard: Option<&Expr>, at: At) -> Read<Node> {
        let Some(guard) = guard else { return Ok(self.node(Kind::Test(place, pattern), at)) };
        let guard = self.expect(guard, &Head::Bool.into())?;
        let ways = pattern.alternatives().ok_or_else(|| unsupported(at.place, "a guard after so many alternatives"))?;
        Ok(self.node(Kind::Guarded(place, ways, guard), at))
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
        let visible = self.names.len();
        self.exits.push(Exit {
            name: name.map(|name| marked_spelling(&name.name.ident)),
            visible,
            label,
            ty: ty.clone(),
            pass: Some(pass),
        });
        self.has_no_value(ty);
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
        self.names.truncate(visible);
        Ok(self.node(Kind::Scope(label, self.node(Kind::Loop(self.node(kind, at), first..self.locals.len()), at)), at))
    }

    fn for_loop(&mut self, inner: &syn::ExprForLoop, ty: &Ty, at: At) -> Read<Node> {
        let source = self.infer(&inner.expr)?;
        let head = self.at(&inner.expr);
        let (iterator, own) = self.call_library(&["IntoIterator", "into_iter"], &[], vec![source], head)?;
        self.solve();
        let local = self.temporary();
        let start = self.node(Kind::Assign(self.node(Kind::Local(local), at), iterator), at);
        let passes = self.looping(inner.label.as_ref(), ty, at, &inner.body, |checker| {
            let iterator = (wrapped(checker.node(Kind::Local(local), head), Kind::Borrow), own.inside(Head::Mut));
            let (next, option) = checker.call_library(&["Iterator", "next"], &[own], vec![iterator], head)?;
            let pattern = Pattern::Fields(vec![(0, checker.pattern(&inner.pat, &option.parts()[0])?)]);
            let kind = Kind::Test(checker.place_of(next), Pattern::Variant(1, Box::new(pattern)));
            Ok(Some(checker.node(kind, head)))
        })?;
        Ok(self.node(Kind::Block(vec![start, passes]), at))
    }

    fn exit(&self, name: Option<&syn::Lifetime>, at: At) -> Read<Exit> {
        let name = name.map(|own| marked_spelling(&own.ident));
        let is_meant = |exit: &&Exit| match name.as_deref() {
            Some(name) => {
                exit.name.as_deref()
                    == Some(self.names[exit.visible..].iter().rfold(name, |name, own| self.outside(name, own)))
            }
            None => exit.pass.is_some(),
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
        let found = [("Option", 1, "early_none"), ("Result", 0, "early_error")]
            .into_iter()
            .find(|own| self.is_named(&ty, own.0));
        let (_, variant, name) =
            found.ok_or_else(|| unsupported(at.place, &format!("`?` on a `{}`", self.text(&ty))))?;
        let early =
            self.call_library(&[name], &[], vec![(self.node(Kind::Local(local), self.here(at)), ty.clone())], at)?;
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
