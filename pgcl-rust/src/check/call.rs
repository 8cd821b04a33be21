//! Calls.

use syn::{Expr, PathArguments};

use super::path::Meaning;
use super::{At, Checker, Typed, wrapped};
use crate::code::{Kind, Node};
use crate::source::{Keyword, spelling};
use crate::types::{Head, Instance, Probe, Ty};
use crate::{Read, refusal, unsupported};

/// One that is still to be checked, or one that has been.
pub(super) enum Argument<'e> {
    Written(&'e Expr),
    Checked(Typed),
}

impl Checker<'_, '_> {
    /// A function of the library, at its top or in a trait, for some of its first generic arguments.
    pub(super) fn instance_of(&mut self, path: &[&str], generics: &[Ty]) -> Read<Instance> {
        let item =
            if let [owner, name] = path { self.library_member(owner, name) } else { self.items.library(path[0]) };
        self.instantiate(item, generics.to_vec())
    }

    pub(super) fn call_library(
        &mut self,
        path: &[&str],
        generics: &[Ty],
        arguments: Vec<Typed>,
        at: At,
    ) -> Read<Typed> {
        self.place = at.place;
        let instance = self.instance_of(path, generics)?;
        self.call_with(Meaning::Instance(instance), arguments, at)
    }

    pub(super) fn call_with(&mut self, meaning: Meaning, arguments: Vec<Typed>, at: At) -> Read<Typed> {
        let hint = self.table.fresh();
        self.call_meaning(meaning, arguments.into_iter().map(Argument::Checked).collect(), &hint, at)
    }

    pub(super) fn call(&mut self, call: &syn::ExprCall, hint: &Ty, at: At) -> Read<Typed> {
        let arguments = self.listed(&call.args)?.into_iter().map(Argument::Written).collect();
        let mut callee = &*call.func;
        while let Expr::Group(inner) = callee {
            callee = &inner.expr;
        }
        let Expr::Path(path) = callee else {
            let callee = self.infer(callee)?;
            return self.call_value(callee, arguments, at);
        };
        let meaning = self.meaning(path.qself.as_ref(), &path.path, at)?;
        self.call_meaning(meaning, arguments, hint, at)
    }

    fn call_meaning(&mut self, meaning: Meaning, arguments: Vec<Argument<'_>>, hint: &Ty, at: At) -> Read<Typed> {
        match meaning {
            Meaning::Instance(instance) if self.items[instance.item].keyword == Keyword::Function => {
                self.call_instance(instance, arguments, hint, at)
            }
            Meaning::Constructor(ty, variant) => {
                let types = self.fields(&ty, variant)?;
                let expected = self.expected(&types, &ty, hint);
                let fields =
                    Kind::Build(self.passed(arguments, &types, &expected, at)?.into_iter().enumerate().collect(), None);
                Ok((self.constructed(&ty, variant, self.node(fields, at))?, ty))
            }
            Meaning::Unread(callee) => self.call_unread(&callee, false, arguments, at),
            _ => {
                let callee = self.value_of(meaning, at)?;
                self.call_value(callee, arguments, at)
            }
        }
    }

    /// What the types of some parameters would be if the result were as wanted. It may yet be coerced.
    pub(super) fn expected(&mut self, types: &[Ty], result: &Ty, hint: &Ty) -> Vec<Ty> {
        if self.table.is_free(hint) {
            return types.to_vec();
        }
        self.trial(|typer| {
            typer.table.unify(result, hint);
            let expected = types.iter().map(|ty| (typer.table.resolved(ty), ty));
            expected
                .map(|(own, ty)| if matches!(own.head(), Head::Slice | Head::Str) { ty.clone() } else { own })
                .collect()
        })
    }

    /// Closures are checked last, when most is known of them.
    pub(super) fn passed(
        &mut self,
        arguments: Vec<Argument<'_>>,
        types: &[Ty],
        expected: &[Ty],
        at: At,
    ) -> Read<Vec<Node>> {
        if arguments.len() != types.len() {
            return Err(refusal(
                at.place,
                format!("this call has {} arguments, but {} are expected", arguments.len(), types.len()),
            ));
        }
        let mut arguments: Vec<_> = arguments.into_iter().enumerate().collect();
        arguments.sort_by_key(|own| matches!(own.1, Argument::Written(Expr::Closure(_))));
        let mut nodes = Vec::new();
        for (position, argument) in arguments {
            let (ty, expected) = (&types[position], &expected[position]);
            let node = match argument {
                Argument::Written(expr) => {
                    if matches!(expr, Expr::Closure(_))
                        && self.table.is_free(ty)
                        && !self.table.is_free(expected)
                        && self.signature_of(expected).is_some()
                    {
                        self.table.unify(ty, expected);
                    }
                    let expected =
                        if expected.is(&Head::Dyn) && !matches!(expr, Expr::Closure(_)) { ty } else { expected };
                    let found = self.expr(expr, expected)?;
                    // What is expected only matters where it makes for a coercion.
                    let coerces = self.table.is_free(ty)
                        && matches!(
                            self.table.shallow(expected).head(),
                            Head::Ref | Head::Mut | Head::Fn | Head::Closure(_)
                        );
                    if (coerces || self.table.is_free(ty) && self.is_a_pointer(expected))
                        && !self.table.is_free(&found.1)
                    {
                        self.table.unify(ty, expected);
                    }
                    self.coerce(found, ty)?
                }
                Argument::Checked(found) => self.coerce(found, ty)?,
            };
            nodes.push((position, node));
        }
        nodes.sort_by_key(|own| own.0);
        Ok(nodes.into_iter().map(|own| own.1).collect())
    }

    pub(super) fn call_instance(
        &mut self,
        instance: Instance,
        arguments: Vec<Argument<'_>>,
        hint: &Ty,
        at: At,
    ) -> Read<Typed> {
        let (parameters, result) = instance.signature.split_result();
        let expected = self.expected(parameters, result, hint);
        let (nodes, result) = (self.passed(arguments, parameters, &expected, at)?, result.clone());
        let kind = Kind::Call(self.note_call(instance), nodes);
        Ok((self.node(kind, at), result))
    }

    fn call_value(&mut self, callee: Typed, arguments: Vec<Argument<'_>>, at: At) -> Read<Typed> {
        let steps = self.known_steps(&callee.1, at)?;
        let Some((count, signature)) =
            steps.iter().enumerate().find_map(|(count, own)| Some((count, self.call_signature(own)?)))
        else {
            return Err(unsupported(at.place, &format!("a call of a `{}`", self.text(&steps[0]))));
        };
        let (node, ty) = (self.along(callee, &steps[..=count])?.0, &steps[count]);
        let has_no_state = ty.is(&Head::Fn)
            || matches!(ty.head(), Head::Closure(_)) && self.table.shallow(&ty.parts()[1]) == Head::Tuple.into();
        let claim = self.claim("Fn", [ty.clone(), Ty::of(Head::Tuple, signature.split_result().0.to_vec())]);
        let is_shared = has_no_state
            || !matches!(ty.head(), Head::Closure(_)) && self.evaluate(&claim) == crate::types::Answer::Yes;
        // One that cannot change is read before its arguments are.
        let callee = if is_shared { wrapped(self.place_of(node), Kind::Share) } else { node };
        let callee = self.changed(callee);
        let (parameters, result) = signature.split_result();
        let kind = Kind::Apply(callee, self.passed(arguments, parameters, parameters, at)?);
        Ok((self.node(kind, at), result.clone()))
    }

    pub(super) fn method_call(&mut self, call: &syn::ExprMethodCall, hint: &Ty, at: At) -> Read<Typed> {
        let receiver = self.infer(&call.receiver)?;
        let (steps, name) = (self.known_steps(&receiver.1, at)?, spelling(&call.method));
        let mut arguments: Vec<_> = self.listed(&call.args)?.into_iter().map(Argument::Written).collect();
        let replaced = steps.iter().find(|own| self.is_replaced(own, &name));
        let last = replaced.unwrap_or(&steps[steps.len() - 1]);
        let pick = if last.is(&Head::Unknown) {
            None
        } else {
            self.typer.method(&steps, Probe { name: &name, module: self.scope.module })?
        };
        let unread = self
            .unread_member(pick.as_ref().filter(|_| replaced.is_none()).map_or(last, |own| &steps[own.steps]), &name);
        let is_replaced = |member| replaced.is_some() && self.items.is_library(member);
        let Some((member, pick)) = pick.and_then(|own| Some((own.member.filter(|&member| !is_replaced(member))?, own)))
        else {
            self.known(last, at.place)?;

            self.failure.take().filter(|_| self.stand_in(&unread.owners, &name).is_none()).map_or(Ok(()), Err)?;
            arguments.insert(0, Argument::Checked(self.borrowed(receiver, Head::Ref)));
            return self.call_unread(&unread, true, arguments, at);
        };
        // A type that is not read may have a method of that name itself.
        let is_of_another_crate =
            matches!(steps[pick.steps].head(), Head::Foreign(path) if path[0] != "std" && path.len() > 1);
        if is_of_another_crate && !self.items.is_library(member) {
            self.procedure_for(&unread, at)?;
        }
        let receiver = self.along(receiver, &steps[..=pick.steps])?;
        let receiver = match pick.borrow {
            Some(head) => self.borrowed(receiver, head),
            None => receiver,
        };
        let generics =
            call.turbofish.as_ref().map(|list| syn::parse2(quote::quote!(#list)).expect("it has been parsed"));
        let generics = generics.map_or(PathArguments::None, PathArguments::AngleBracketed);
        let instance = self.member_instance(member, &pick.owner, &generics)?;
        if !self.table.unify(&instance.signature.parts()[0], &receiver.1) {
            return Err(self.unfit(&instance.signature.parts()[0], &receiver.1, at.place));
        }
        self.solve();
        arguments.insert(0, Argument::Checked(receiver));
        self.call_instance(instance, arguments, hint, at)
    }
}
