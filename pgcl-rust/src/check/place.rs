//! The expressions that name a place, and what is done with one.

use syn::Expr;

use super::{At, Checker, Typed, wrapped};
use crate::code::{Kind, Node, Overloaded};
use crate::source::spelling;
use crate::types::{Answer, Head, Ty};
use crate::{Read, unsupported};

impl Checker<'_, '_> {
    /// A node as a place, in a temporary if it is a value.
    pub(super) fn place_of(&mut self, node: Node) -> Node {
        self.take(&node, None);
        match *node.kind {
            Kind::Local(_) | Kind::Temporary(..) | Kind::Field(..) | Kind::Index(..) | Kind::Window(..) => node,
            Kind::Deref(_) | Kind::Through(_) | Kind::Overloaded(_) => node,
            _ => wrapped(node, |node| Kind::Temporary(self.temporary(), node)),
        }
    }

    /// Notes what is moved or copied out of a place, if that is a variable or a field of one.
    pub(super) fn take(&mut self, mut node: &Node, taken: Option<(&Ty, bool)>) {
        let mut is_whole = true;
        while let Kind::Field(whole, _) = &*node.kind {
            (node, is_whole) = (whole, false);
        }
        if matches!(*node.kind, Kind::Local(local) if self.uses.get(node.uses.start) == Some(&local)) {
            self.taken[node.uses.start] = taken.map(|(ty, is_all)| (ty.clone(), is_all && is_whole));
        }
    }

    /// A place that is to be changed.
    pub(super) fn changed(&mut self, node: Node) -> Node {
        let mut place = self.place_of(node);
        let mut part = &mut place;
        loop {
            part = match &mut *part.kind {
                Kind::Field(whole, _) | Kind::Index(whole, _) | Kind::Window(whole, ..) => whole,
                Kind::Overloaded(own) => {
                    own.is_mutable = true;
                    &mut own.base
                }
                // A `&mut` that is reached through `Deref` or `Index` needs their mutable forms too.
                Kind::Deref(reference) if is_overloaded(reference) => reference,
                Kind::Local(local) => break self.changes.push(*local),
                _ => break,
            };
        }
        place
    }

    /// `&place` or `&mut place`.
    pub(super) fn borrowed(&mut self, (node, ty): Typed, head: Head) -> Typed {
        let node = if head == Head::Mut {
            wrapped(self.changed(node), Kind::Borrow)
        } else {
            wrapped(self.place_of(node), Kind::Share)
        };
        (node, ty.inside(head))
    }

    pub(super) fn reference(&mut self, reference: &syn::ExprReference, hint: &Ty) -> Read<Typed> {
        let hint = self.table.shallow(hint);
        let inner = hint.is_a_reference().then(|| self.table.shallow(hint.inner()));
        // The operand need not have that type, so it is only passed on where it cannot be forced.
        let inner = match (inner, &*reference.expr) {
            (Some(inner), Expr::Array(array)) if inner.is(&Head::Slice) => {
                Ty::of(Head::Array, [inner.inner().clone(), Head::Count(array.elems.len().into()).into()])
            }
            (Some(inner), Expr::Closure(_)) => inner,
            (Some(inner), _)
                if !matches!(inner.head(), Head::Slice | Head::Str | Head::Dyn | Head::Var(_))
                    && !is_a_choice(&reference.expr) =>
            {
                inner
            }
            _ => self.table.fresh(),
        };
        let found = self.expr(&reference.expr, &inner)?;
        Ok(self.borrowed(found, if reference.mutability.is_some() { Head::Mut } else { Head::Ref }))
    }

    /// `*operand`, for an operand whose target is known. From an array, that is the slice.
    pub(super) fn stepped(&mut self, (node, ty): Typed, target: &Ty) -> Read<Typed> {
        let ty = self.table.shallow(&ty);
        let node = self.place_of(node);
        let node = match ty.head() {
            Head::Array => node,
            Head::Ref => wrapped(node, Kind::Through),
            Head::Mut => wrapped(node, Kind::Deref),
            _ => self.overloaded([["Deref", "deref"], ["DerefMut", "deref_mut"]], &[ty], node, None)?,
        };
        Ok((node, target.clone()))
    }

    /// The value after all but the first of some [steps](crate::types::Typer::steps_from).
    pub(super) fn along(&mut self, value: Typed, steps: &[Ty]) -> Read<Typed> {
        steps[1..].iter().try_fold(value, |value, target| self.stepped(value, target))
    }

    fn overloaded(&mut self, paths: [[&str; 2]; 2], generics: &[Ty], base: Node, index: Option<Node>) -> Read<Node> {
        let [shared, mutable] =
            paths.map(|path| self.program.library_instance(&path, generics.to_vec()).map(|own| self.note_call(own)));
        let (calls, temporary) = ([shared?, mutable?], self.temporary());
        Ok(wrapped(base, |base| Kind::Overloaded(Overloaded { base, index, calls, is_mutable: false, temporary })))
    }

    /// The steps from a type whose head must be known, with as much known of each as can be.
    pub(super) fn known_steps(&mut self, ty: &Ty, at: At) -> Read<Vec<Ty>> {
        let ty = self.known(ty, at.place)?;
        if self.table.resolved(&ty).has(Ty::VARIABLE) {
            self.solve();
        }
        self.place = at.place;
        Ok(self.steps_from(&ty))
    }

    pub(super) fn dereferenced(&mut self, operand: Typed, at: At) -> Read<Typed> {
        match &self.known_steps(&operand.1, at)?[..] {
            [_, target, ..] => self.stepped(operand, target),
            steps => Err(unsupported(at.place, &format!("`*` on a `{}`", self.text(&steps[0])))),
        }
    }

    pub(super) fn field(&mut self, field: &syn::ExprField, at: At) -> Read<Typed> {
        let whole = self.infer(&field.base)?;
        let steps = self.known_steps(&whole.1, at)?;
        for (count, step) in steps.iter().enumerate() {
            if let Some((position, part)) = self.visible_field(step, 0, &field.member)? {
                let whole = self.along(whole, &steps[..=count])?.0;
                let kind = Kind::Field(self.place_of(whole), position);
                let node = self.node(kind, at);
                self.take(&node, Some((&part, true)));
                return Ok((node, part));
            }
        }
        Err(self.no_field(&steps[steps.len() - 1], &field.member, at))
    }

    pub(super) fn visible_field(&mut self, ty: &Ty, variant: usize, member: &syn::Member) -> Read<Option<(usize, Ty)>> {
        let position = match (ty.item(), member) {
            (Some(item), _) => {
                let (syntax, name) = (self.items.syntax(item)?, name_of(member));
                let mut fields = syntax.variants().get(variant).into_iter().flat_map(|own| &own.fields);
                fields.position(|own| own.name == name && self.items.can_see(self.scope.module, own.visibility))
            }
            (None, syn::Member::Unnamed(index)) => Some(index.index as usize),
            (None, syn::Member::Named(_)) => None,
        };
        let Some(position) = position else { return Ok(None) };
        Ok(self.fields(ty, variant)?.get(position).map(|own| (position, own.clone())))
    }

    pub(super) fn no_field(&self, ty: &Ty, member: &syn::Member, at: At) -> crate::Refusal {
        unsupported(at.place, &format!("the field `{}` of `{}`", name_of(member), self.text(ty)))
    }

    pub(super) fn index(&mut self, index: &syn::ExprIndex, at: At) -> Read<Typed> {
        let whole = self.infer(&index.expr)?;
        let (position, own) = self.infer(&index.index)?;
        let (steps, own) = (self.known_steps(&whole.1, at)?, self.current(&own));
        for (count, step) in steps.iter().enumerate() {
            let wanted = self.table.fresh();
            let claim = self.claim("Index", [step.clone(), wanted.clone()]);
            let is_a_list = matches!(step.head(), Head::Array | Head::Slice);
            let is_a_range = own.item().is_some_and(|item| self.items.is_library(item));
            let is_built_in = is_a_list && (is_a_range || self.table.unify(&own, &Ty::int("usize")));
            if !is_built_in && (step.is_a_reference() || self.evaluate(&claim) == Answer::No) {
                continue;
            }
            let whole = self.along(whole, &steps[..=count])?.0;
            let whole = self.place_of(whole);
            return Ok(if !is_built_in {
                self.require(&claim);
                self.solve();
                let position = self.coerce((position, own), &wanted)?;
                let output = Ty::of(Head::Assoc(self.library_member("Index", "Output")), claim.parts().to_vec());
                let node = self.overloaded(
                    [["Index", "index"], ["IndexMut", "index_mut"]],
                    claim.parts(),
                    whole,
                    Some(position),
                )?;
                (self.node(*node.kind, at), self.normalize(&output))
            } else if is_a_range {
                let ends = self.instance_of(&["window"], &[own])?;
                let kind = Kind::Window(whole, position, self.note_call(ends));
                (self.node(kind, at), step.inner().inside(Head::Slice))
            } else {
                (self.node(Kind::Index(whole, position), at), step.inner().clone())
            });
        }
        Err(unsupported(
            at.place,
            &format!("an index into `{}`, which is no array or slice,", self.text(&steps[steps.len() - 1])),
        ))
    }
}

fn name_of(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(name) => spelling(name),
        syn::Member::Unnamed(index) => index.index.to_string(),
    }
}

fn is_overloaded(place: &Node) -> bool {
    match &*place.kind {
        Kind::Field(whole, _) | Kind::Index(whole, _) | Kind::Window(whole, ..) | Kind::Deref(whole) => {
            is_overloaded(whole)
        }
        kind => matches!(kind, Kind::Overloaded(_)),
    }
}

/// Whether an expression makes its branches have the type that is wanted.
fn is_a_choice(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Block(_)
            | Expr::If(_)
            | Expr::Match(_)
            | Expr::Loop(_)
            | Expr::Paren(_)
            | Expr::Group(_)
            | Expr::Macro(_)
    )
}
