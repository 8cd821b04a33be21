//! Calls and closures.

use std::rc::Rc;

use syn::{Expr, FnArg, PathArguments};

use super::path::Meaning;
use super::{At, Checker, Typed, wrapped};
use crate::code::{Function, Kind, Node};
use crate::items::{self, ItemId, spelling};
use crate::types::{Head, Instance, Member, Ty};
use crate::{Read, refusal, unsupported};

const COLLECTIONS: [&str; 11] =
    ["Arc", "BTreeMap", "BTreeSet", "BinaryHeap", "Box", "HashMap", "HashSet", "Rc", "String", "Vec", "VecDeque"];

/// One that is still to be checked, or one that has been.
pub(super) enum Argument<'e> {
    Written(&'e Expr),
    Checked(Typed),
}

fn checked<'e>(arguments: Vec<Typed>) -> Vec<Argument<'e>> {
    arguments.into_iter().map(Argument::Checked).collect()
}

impl Checker<'_> {
    /// A function at the top of the library, for some of its first generic arguments.
    pub(super) fn library_instance(&mut self, name: &str, generics: &[Ty]) -> Read<Instance> {
        let item = self.items().library(name);
        let instance = self.instantiate(item)?.0;
        instance.generics.iter().zip(generics).for_each(|(own, given)| _ = self.table.unify(own, given));
        Ok(instance)
    }

    pub(super) fn intrinsic(&mut self, name: &str, generics: &[Ty], arguments: Vec<Typed>, at: At) -> Read<Typed> {
        let instance = self.library_instance(name, generics)?;
        self.applied(instance, arguments, at)
    }

    pub(super) fn applied(&mut self, instance: Instance, arguments: Vec<Typed>, at: At) -> Read<Typed> {
        self.call_instance(instance, checked(arguments), at)
    }

    pub(super) fn call_with(&mut self, meaning: Meaning, arguments: Vec<Typed>, at: At) -> Read<Typed> {
        self.call_meaning(meaning, checked(arguments), at)
    }

    pub(super) fn call(&mut self, call: &syn::ExprCall, at: At) -> Read<Typed> {
        let arguments = call.args.iter().map(Argument::Written).collect();
        let Expr::Path(path) = &*call.func else {
            let callee = self.infer(&call.func)?;
            return self.call_value(callee, arguments, at);
        };
        match (self.meaning(path.qself.as_ref(), &path.path, at)?, call.args.first(), path.path.segments.last()) {
            (Meaning::Method, Some(receiver), Some(last)) => {
                let receiver = self.infer(receiver)?;
                self.method(
                    receiver,
                    &spelling(&last.ident),
                    &last.arguments,
                    call.args.iter().skip(1).map(Argument::Written).collect(),
                    at,
                )
            }
            (meaning, ..) => self.call_meaning(meaning, arguments, at),
        }
    }

    fn call_meaning(&mut self, meaning: Meaning, arguments: Vec<Argument<'_>>, at: At) -> Read<Typed> {
        match meaning {
            Meaning::Instance(instance) if self.items()[instance.item].kind == items::Kind::Function => {
                self.call_instance(instance, arguments, at)
            }
            Meaning::Constructor(ty, variant) => {
                let types: Vec<_> = self.fields(&ty, variant)?.into_iter().map(|(_, ty)| ty).collect();
                let fields =
                    Kind::Build(self.passed(arguments, &types, &[], at)?.into_iter().enumerate().collect(), None);
                Ok((self.constructed(&ty, variant, self.node(fields, at))?, ty))
            }
            Meaning::Foreign(owners, name) => self.call_foreign(&owners, &name, None, arguments, at),
            _ => {
                let callee = self.value_of(meaning, at)?;
                self.call_value(callee, arguments, at)
            }
        }
    }

    /// `are_shared` says which parameters are written as shared references.
    fn passed(&mut self, arguments: Vec<Argument<'_>>, types: &[Ty], are_shared: &[bool], at: At) -> Read<Vec<Node>> {
        if arguments.len() != types.len() {
            return Err(refusal(
                at.place,
                format!("this call has {} arguments, but {} are expected", arguments.len(), types.len()),
            ));
        }
        let pass = |(position, (argument, ty)): (usize, (Argument<'_>, &Ty))| {
            let found = match argument {
                Argument::Written(expr) => self.expr(expr, ty)?,
                Argument::Checked(found) => found,
            };
            let found = if are_shared.get(position) == Some(&true) { self.peeled(found)? } else { found };
            self.coerce(found, ty)
        };
        arguments.into_iter().zip(types).enumerate().map(pass).collect()
    }

    fn call_instance(&mut self, instance: Instance, arguments: Vec<Argument<'_>>, at: At) -> Read<Typed> {
        let syntax = self.items().syntax(instance.item)?;
        let is_shared = |ty: &syn::Type| matches!(ty, syn::Type::Reference(own) if own.mutability.is_none());
        let are_shared: Vec<_> = (syntax.signature().into_iter().flat_map(|own| &own.inputs))
            .map(|input| match input {
                FnArg::Receiver(own) => is_shared(&own.ty),
                FnArg::Typed(own) => is_shared(&own.ty),
            })
            .collect();
        let (parameters, result) = instance.signature.split_result();
        let nodes = self.passed(arguments, parameters, &are_shared, at)?;
        let result = result.clone();
        let kind = Kind::Call(self.note_call(instance), nodes);
        Ok((self.node(kind, at), result))
    }

    fn call_value(&mut self, callee: Typed, arguments: Vec<Argument<'_>>, at: At) -> Read<Typed> {
        let (node, ty) = self.peeled(callee)?;
        let signature = Ty::of(Head::Fn, (0..=arguments.len()).map(|_| self.table.fresh()).collect::<Vec<_>>());
        if !self.table.unify(&ty, &signature) {
            return Err(unsupported(at.place, &format!("a call of a `{}`", self.text(&ty))));
        }
        let callee = self.changed(node);
        let (parameters, result) = signature.split_result();
        let kind = Kind::Apply(callee, self.passed(arguments, parameters, &[], at)?);
        Ok((self.node(kind, at), result.clone()))
    }

    fn call_foreign(
        &mut self,
        owners: &[String],
        name: &str,
        receiver: Option<Node>,
        arguments: Vec<Argument<'_>>,
        at: At,
    ) -> Read<Typed> {
        let Some(procedure) = self.world.stand_in(owners, name) else {
            let owner = owners.first().filter(|owner| owner.starts_with(char::is_uppercase));
            return Err(match owner {
                Some(owner) if COLLECTIONS.contains(&owner.as_str()) => {
                    unsupported(at.place, &format!("`{owner}`, which lives on the heap,"))
                }
                _ => self.needs_stand_in(
                    &owner.map_or_else(|| name.to_owned(), |owner| format!("{owner}::{name}")),
                    at.place,
                ),
            });
        };
        let types: Vec<_> = arguments.iter().map(|_| self.table.fresh()).collect();
        let nodes = self.passed(arguments, &types, &[], at)?;
        let results = self.world.procedures[procedure as usize].results.clone();
        let mut results: Vec<Ty> = (results.into_iter())
            .map(|result| match result {
                (pgcl_syntax::Sort::Bool, _) => Head::Bool.into(),
                (_, Some(word)) => Head::Int(word).into(),
                _ => self.table.fresh(),
            })
            .collect();
        let varying =
            types.iter().zip(&nodes).filter(|(_, node)| !matches!(*node.kind, Kind::Int(..))).map(|(ty, _)| ty);
        self.foreign.extend(varying.chain(&results).map(|ty| (ty.clone(), at.place)));
        let result = if results.len() > 1 {
            Ty::of(Head::Tuple, results)
        } else {
            results.pop().unwrap_or_else(|| self.table.fresh())
        };
        let kind = Kind::StandIn(procedure, nodes, self.note_type(&Ty::function(types, result.clone())));
        Ok((self.node(Kind::Block(receiver.into_iter().chain([self.node(kind, at)]).collect()), at), result))
    }

    pub(super) fn method_call(&mut self, call: &syn::ExprMethodCall, at: At) -> Read<Typed> {
        let receiver = self.infer(&call.receiver)?;
        let generics =
            call.turbofish.as_ref().map(|list| syn::parse2(quote::quote!(#list)).expect("it has been parsed"));
        let generics = generics.map_or(PathArguments::None, PathArguments::AngleBracketed);
        self.method(receiver, &spelling(&call.method), &generics, call.args.iter().map(Argument::Written).collect(), at)
    }

    pub(super) fn method(
        &mut self,
        receiver: Typed,
        name: &str,
        generics: &PathArguments,
        mut arguments: Vec<Argument<'_>>,
        at: At,
    ) -> Read<Typed> {
        let is_borrowed = self.known(&receiver.1, at.place)?.is(&Head::Mut);
        let (node, ty) = self.peeled(receiver)?;
        let ty = self.known(&ty, at.place)?;
        let wanted =
            Member { name, arguments: Some(arguments.len()), is_in_generic_code: self.is_generic(), place: at.place };
        // A method that takes `self` is first looked for on the reference itself.
        let reference = Ty::of(Head::Mut, [ty.clone()]);
        let outer =
            if is_borrowed { self.member(&reference, wanted)?.filter(|&member| self.takes_self(member)) } else { None };
        let Some((member, owner)) =
            outer.map(|member| (member, &reference)).or(self.known_member(&ty, wanted)?.map(|member| (member, &ty)))
        else {
            return self.call_foreign(&self.owners(&ty), name, Some(node), arguments, at);
        };
        let is_of_a_trait =
            self.items()[member].owner.is_some_and(|owner| self.items()[owner].kind == items::Kind::Trait);
        if is_borrowed
            && outer.is_none()
            && is_of_a_trait
            && self.takes_self(member)
            && ty.item().is_some_and(|item| !self.items().derives(item, "Copy"))
        {
            return Err(unsupported(at.place, &format!("`{name}` on a `&mut`")));
        }
        let instance = self.given(member, generics, at)?;
        self.own(&instance, owner, at.place)?;
        let receiver = match self.table.shallow(&instance.signature.parts()[0]).is(&Head::Mut) {
            true => (wrapped(self.changed(node), Kind::Borrow), reference),
            false => (node, ty),
        };
        arguments.insert(0, Argument::Checked(receiver));
        self.call_instance(instance, arguments, at)
    }

    fn takes_self(&self, member: ItemId) -> bool {
        self.items().syntax(member).is_ok_and(|own| {
            own.signature().and_then(syn::Signature::receiver).is_some_and(|own| own.reference.is_none())
        })
    }

    pub(super) fn closure(&mut self, closure: &syn::ExprClosure, hint: &Ty, at: At) -> Read<Typed> {
        if closure.asyncness.is_some() {
            return Err(unsupported(at.place, "an `async` closure, unlike `|| async { … }`,"));
        }
        let signature = Ty::of(Head::Fn, (0..=closure.inputs.len()).map(|_| self.table.fresh()).collect::<Vec<_>>());
        self.table.unify(hint, &signature);
        self.solve()?;
        let (parameters, result) = signature.split_result();
        let patterns = closure.inputs.iter().map(Some).collect::<Vec<_>>();
        if let syn::ReturnType::Type(_, written) = &closure.output {
            let written = self.written(written)?;
            self.table.unify(result, &written);
        }
        let function = self.capturing(closure.capture.is_some(), |checker| {
            checker.function(&patterns, parameters, result, at, |checker| checker.expect(&closure.body, result))
        })?;
        Ok((self.node(Kind::Closure(Rc::new(function)), at), signature))
    }

    pub(super) fn future(&mut self, block: &syn::ExprAsync, at: At) -> Read<Typed> {
        let result = self.table.fresh();
        let function = self.capturing(block.capture.is_some(), |checker| {
            checker.function(&[], &[], &result, at, |checker| checker.block(&block.block, &result))
        })?;
        Ok((
            self.node(Kind::Closure(Rc::new(Function { is_future: true, ..function })), at),
            Ty::of(Head::Future, [result]),
        ))
    }

    /// What a closure does not change cannot change while it lives, so it gets a copy of that.
    fn capturing(&mut self, moves: bool, check: impl FnOnce(&mut Self) -> Read<Function>) -> Read<Function> {
        let (first, uses, changes) = (self.locals.len(), self.uses.len(), self.changes.len());
        let function = check(self)?;
        let outside: std::collections::BTreeSet<_> =
            self.uses[uses..].iter().copied().filter(|&local| local < first).collect();
        let captures =
            outside.into_iter().map(|local| (local, !moves && self.changes[changes..].contains(&local))).collect();
        Ok(Function { captures, ..function })
    }
}
