//! Methods, associated items and traits: which `impl` applies to a type.

use pgcl_syntax::{Diagnostic, Place};

use super::table::Pending;
use super::{Head, Instance, Scope, Ty, Typer, World};
use crate::items::{Def, ItemId, Kind, Syntax};
use crate::{Read, refusal, unsupported};

/// How many traits deep the conditions of an `impl` are followed.
const DEEPEST: usize = 12;

/// Methods of the standard library and of `rand` that `library/` lacks. A user's trait cannot be told from them.
const UNREAD: &str = include_str!("../../library/unread.txt");

/// What is looked for in a type.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    pub name: &'a str,
    /// For a method call, the number of its arguments.
    pub arguments: Option<usize>,
    /// Whether the type may stand for a parameter, of which only the traits count.
    pub is_in_generic_code: bool,
    pub place: Place,
}

impl<W: World> Typer<'_, W> {
    /// Runs `work`, and then forgets all that it has inferred.
    fn trial<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (table, result) = (self.table.clone(), work(self));
        self.table = table;
        result
    }

    /// Makes an `impl` be for a type, and gives the scope inside it.
    fn apply(&mut self, block: ItemId, ty: &Ty, depth: usize) -> Option<Scope> {
        let scope = self.scope_of(block, None).ok()?;
        let known = self.table.bounds.len();
        let is_blanket = self.table.is_free(&scope.generics[0].1);
        if is_blanket && self.table.shallow(ty).is(&Head::Mut) && depth == 0
            || !self.table.unify(&scope.generics[0].1, ty)
        {
            return None;
        }
        self.bounds_of(block, &scope).ok()?;
        let bounds = self.table.bounds[known..].to_vec();
        bounds
            .iter()
            .all(|(ty, def, _)| if let Def::Item(own) = def { self.may_implement(ty, *own, depth + 1) } else { true })
            .then_some(scope)
    }

    fn applies(&mut self, block: ItemId, ty: &Ty, depth: usize) -> bool {
        self.trial(|typer| typer.apply(block, ty, depth).is_some())
    }

    fn may_implement(&mut self, ty: &Ty, wanted: ItemId, depth: usize) -> bool {
        let (ty, items) = (self.table.shallow(ty), self.items());
        match ty.head() {
            _ if depth > DEEPEST || self.table.is_free(&ty) || items[wanted].kind != Kind::Trait => true,
            _ if wanted == items.library("Integer") => self.table.is_integer(&ty),
            Some(Head::Data(item)) if wanted == items.library("Ord") => items.derives(*item, "PartialOrd"),
            Some(Head::Mut | Head::Opaque(_)) if wanted == items.library("Ord") => false,
            Some(Head::Opaque(names)) if names.contains(&items[wanted].name) && !items.is_library(wanted) => true,
            _ => items.impls_of(wanted).into_iter().any(|block| self.applies(block, &ty, depth)),
        }
    }

    /// The one function or constant that a name means on a type. A member of a known trait is given as that of the trait.
    pub fn member(&mut self, ty: &Ty, wanted: Member<'_>) -> Read<Option<ItemId>> {
        let mut found = Vec::new();
        for member in self.items().members_named(wanted.name).to_vec() {
            let items = self.items();
            let owner = self.items()[member].owner.expect("a member has an owner");
            let is_declared = |def| matches!(def, Def::Item(own) if items.member(own, wanted.name).is_some());
            let applies = match items[owner].kind {
                _ if items[member].kind == Kind::Alias => false,
                Kind::Trait => self.may_implement(ty, owner, 0),
                _ => !items.trait_of(owner).is_some_and(is_declared) && self.applies(owner, ty, 0),
            };
            if !applies {
                continue;
            }
            let syntax = self.items().syntax(member)?;
            let takes = |count: usize| {
                syntax.signature().is_some_and(|own| own.receiver().is_some() && own.inputs.len() == count + 1)
            };
            if wanted.arguments.is_none_or(takes) {
                found.push(member);
            }
        }
        let items = self.items();
        let is_own = self.table.shallow(ty).item().is_some_and(|item| !items.is_library(item));
        let is_shadowed = |member: ItemId| {
            !is_own && !items.is_library(member) && UNREAD.split_whitespace().any(|name| name == wanted.name)
        };
        let receiver = |member: ItemId| {
            let syntax = items.syntax(member).ok().filter(|_| wanted.arguments.is_some())?;
            syntax
                .signature()?
                .receiver()
                .map(|own| (own.reference.is_some(), own.reference.is_some() && own.mutability.is_some()))
        };
        let is_inherent = |&member: &ItemId| {
            items[member].owner.is_some_and(|owner| items[owner].kind == Kind::Impl && items.trait_of(owner).is_none())
        };
        let inherent: Vec<_> = found.iter().copied().filter(is_inherent).collect();
        match (&found[..], &inherent[..]) {
            ([], _) => Ok(None),
            ([only], _) if !is_shadowed(*only) || matches!(self.table.shallow(ty).head(), Some(Head::Opaque(_))) => {
                Ok(Some(*only))
            }
            (_, [own])
                if is_own
                    && !wanted.is_in_generic_code
                    && found.iter().all(|&other| receiver(other) == receiver(*own)) =>
            {
                Ok(Some(*own))
            }
            _ => Err(self.ambiguity(wanted.name, ty, wanted.place)),
        }
    }

    fn ambiguity(&self, name: &str, ty: &Ty, place: Place) -> crate::Refusal {
        Diagnostic::new(place, format!("`{name}` could resolve in two ways on `{}`", self.text(ty)))
            .help("rename one of them, or give the function round it a `proc` stand-in")
            .into()
    }

    /// Binds the types of an instance of a member, given the type that it was found on.
    pub fn own(&mut self, instance: &Instance, ty: &Ty, place: Place) -> Read<()> {
        self.table.unify(&instance.generics[0], ty);
        let owner = self.items()[instance.item].owner.expect("a member has an owner");
        let blocks = if self.items()[owner].kind == Kind::Trait { self.items().impls_of(owner) } else { vec![owner] };
        let blocks: Vec<_> = blocks.into_iter().filter(|&block| self.applies(block, ty, 0)).collect();
        blocks.iter().try_for_each(|&block| self.refuse_on_reference(block, place))?;
        // With one `impl`, the arguments of its trait are known.
        if let [block] = blocks[..]
            && block != owner
            && !self.items().is_library(owner)
        {
            self.apply_as(block, instance);
        }
        Ok(())
    }

    /// A shared reference and its target are one type here, so their `impl`s cannot be told apart.
    fn refuse_on_reference(&self, block: ItemId, place: Place) -> Read<()> {
        let syntax = self.items().syntax(block)?;
        let is_on_reference = matches!(&*syntax, Syntax::Impl(head) if matches!(&*head.self_ty, syn::Type::Reference(own) if own.mutability.is_none()));
        if is_on_reference {
            Err(unsupported(place, "a trait that is implemented for a shared reference"))
        } else {
            Ok(())
        }
    }

    /// Makes an `impl` be for the type and the arguments of an instance of a member of its trait.
    fn apply_as(&mut self, block: ItemId, instance: &Instance) -> bool {
        let (Some(scope), Ok(syntax)) = (self.apply(block, &instance.generics[0], 0), self.items().syntax(block))
        else {
            return false;
        };
        let Syntax::Impl(syn::ItemImpl { trait_: Some((_, path, _)), .. }) = &*syntax else { return false };
        let owner = self.items()[instance.item].owner.expect("a member has an owner");
        let arguments =
            path.segments.last().map_or(Ok(Vec::new()), |last| self.arguments(owner, &last.arguments, &scope));
        arguments.is_ok_and(|arguments| {
            arguments.iter().zip(&instance.generics[1..]).all(|(own, given)| self.table.unify(own, given))
        })
    }

    /// What runs for an instance whose types are all known: for a member of a trait, that of the `impl` if it has one.
    pub fn dispatch(&mut self, instance: &Instance, place: Place) -> Read<Instance> {
        let (items, name) = (self.items(), self.items()[instance.item].name.clone());
        let Some(owner) = items[instance.item].owner.filter(|&owner| items[owner].kind == Kind::Trait) else {
            return Ok(instance.clone());
        };
        let blocks =
            items.impls_of(owner).into_iter().filter(|&block| self.trial(|typer| typer.apply_as(block, instance)));
        let blocks: Vec<_> = blocks.collect();
        blocks.iter().try_for_each(|&block| self.refuse_on_reference(block, place))?;
        let items = self.items();
        let is_in_a_block = |member: &ItemId| items[*member].owner.is_some_and(|owner| blocks.contains(&owner));
        let members: Vec<_> = items.members_named(&name).iter().copied().filter(is_in_a_block).collect();
        let member = match members[..] {
            [] if blocks.iter().any(|block| items.members_named("!").contains(block)) => {
                return Err(unsupported(place, "an `impl` with a macro in it"));
            }
            [] if blocks.is_empty()
                && !items.is_library(owner)
                && !self.keeps_default(owner, &name, &instance.generics[0]) =>
            {
                return Err(self.needs_stand_in(&format!("{}::{name}", items[owner].name), place));
            }
            [] => return Ok(instance.clone()),
            [member] => member,
            _ => return Err(self.ambiguity(&name, &instance.generics[0], place)),
        };
        let (own, _) = self.instantiate(member)?;
        let syntax = self.items().syntax(member)?;
        let count =
            syntax.generics().map_or(0, |generics| generics.type_params().count() + generics.const_params().count());
        let pairs = own.generics.iter().rev().zip(instance.generics.iter().rev()).take(count);
        let mut pairs = pairs.chain([(&own.generics[0], &instance.generics[0]), (&own.signature, &instance.signature)]);
        if !pairs.all(|(own, given)| self.table.unify(own, given)) {
            return Err(unsupported(place, &format!("this use of `{name}`")));
        }
        self.finish()?;
        Ok(self.resolved(&own))
    }

    /// Whether a type that is only known by its traits has a trait's own version of a member, since no `impl` has another.
    fn keeps_default(&self, owner: ItemId, name: &str, ty: &Ty) -> bool {
        let items = self.items();
        matches!(ty.head(), Some(Head::Opaque(_)))
            && items.impls_of(owner).into_iter().all(|block| items.member(block, name).is_none())
    }

    pub fn needs_stand_in(&self, name: &str, place: Place) -> crate::Refusal {
        Diagnostic::new(place, format!("the code of `{name}` is not known"))
            .help(format!(
                "give it a stand-in, as in `proc {name}(…) -> bool {{ … }}`, or give one to the function round it"
            ))
            .into()
    }

    pub fn resolved(&self, instance: &Instance) -> Instance {
        let generics = instance.generics.iter().map(|ty| self.table.resolved(ty)).collect();
        Instance { item: instance.item, generics, signature: self.table.resolved(&instance.signature) }
    }

    /// Works out what is pending, as far as it can be.
    pub fn solve(&mut self) -> Read<()> {
        const MOST_ROUNDS: usize = 256;
        for _ in 0..MOST_ROUNDS {
            let (mut stuck, mut has_progressed) = (Vec::new(), false);
            for (pending, place) in std::mem::take(&mut self.table.pending) {
                let (found, wanted) = match &pending {
                    Pending::Projection(of, name, ty) => (self.project(of, name, place)?, ty),
                    Pending::Hidden(instance) => (self.reveal(instance, place)?, instance.signature.split_result().1),
                };
                match found {
                    Some(found) if self.table.unify(&found, wanted) => has_progressed = true,
                    Some(found) => return Err(self.mismatch(wanted, &found, place)),
                    None => stuck.push((pending, place)),
                }
            }
            self.table.pending.extend(stuck);
            if !has_progressed {
                return Ok(());
            }
        }
        let place = self.table.pending.first().map_or_else(Place::default, |pending| pending.1);
        Err(refusal(place, format!("this type does not settle within the limit of {MOST_ROUNDS} rounds")))
    }

    pub fn mismatch(&self, wanted: &Ty, found: &Ty, place: Place) -> crate::Refusal {
        unsupported(place, &format!("a `{}` where a `{}` is expected", self.text(found), self.text(wanted)))
    }

    fn reveal(&mut self, instance: &Instance, place: Place) -> Read<Option<Ty>> {
        let parameters = instance.signature.split_result().0;
        if !parameters
            .iter()
            .chain(&instance.generics)
            .all(|ty| self.table.variables(ty).is_some_and(|open| open.is_empty()))
        {
            return Ok(None);
        }
        let open =
            Instance { signature: Ty::function(parameters.iter().cloned(), Head::Any.into()), ..instance.clone() };
        self.world.reveal(&self.resolved(&open), place).map(Some)
    }

    fn project(&mut self, of: &Ty, name: &str, place: Place) -> Read<Option<Ty>> {
        let of = self.table.shallow(of);
        match of.head() {
            None | Some(Head::Any) => return Ok(None),
            Some(Head::Future) => return Ok(Some(of.parts()[0].clone())),
            Some(Head::Opaque(_)) => return Ok(Some(self.table.fresh())),
            _ => {}
        }
        let items = self.items();
        let aliases = items.members_named(name).iter().filter(|&&member| items[member].kind == Kind::Alias);
        let blocks = aliases.filter_map(|&member| {
            Some((member, items[member].owner.filter(|&owner| items[owner].kind == Kind::Impl)?))
        });
        let mut blocks: Vec<_> = blocks.collect();
        blocks.retain(|&(_, block)| self.applies(block, &of, 0));
        let [(member, block)] = blocks[..] else {
            return Err(unsupported(place, &format!("the type `{name}` of `{}`", self.text(&of))));
        };
        let scope = self.apply(block, &of, 0).expect("it applies");
        let syntax = self.items().syntax(member)?;
        if let Syntax::Alias(_, Some(meaning)) = &*syntax { self.ty(meaning, &scope).map(Some) } else { Ok(None) }
    }

    /// Gives every type that is still open its default.
    pub fn finish(&mut self) -> Read<()> {
        self.solve()?;
        self.table.default_integers();
        self.solve()?;
        self.table.default_others();
        Ok(())
    }

    /// Whether an integer is still open whose type Rust could take from a trait or a default of the user's.
    pub fn has_doubtful_integer(&self) -> bool {
        let is_users = |def: &Def| matches!(def, Def::Item(item) if !self.items().is_library(*item));
        self.table.bounds.iter().any(|(ty, def, _)| is_users(def) && self.table.is_open_integer(ty))
    }

    /// Whether a type may stand for a generic parameter with a trait that is not the library's, such as `AddAssign`.
    pub fn may_be_a_parameter(&self, ty: &Ty) -> bool {
        let is_of_library = |def: &Def| matches!(def, Def::Item(item) if self.items().is_library(*item));
        let ty = self.table.shallow(ty);
        self.table.bounds.iter().any(|(own, def, _)| !is_of_library(def) && self.table.shallow(own) == ty)
    }

    /// Gives each open type inside that of a `_` a meaning, from the traits that it must have.
    pub fn make_opaque(&mut self, ty: &Ty) -> Read<()> {
        for var in self.table.variables(ty).unwrap_or_default().into_iter().map(Ty::Var) {
            let (mut names, mut is_generator, mut seen) = (Vec::new(), false, 0);
            while let Some((own, def, name)) = self.table.bounds.get(seen).cloned() {
                seen += 1;
                let name = if let Def::Item(item) = def { self.items()[item].name.clone() } else { name };
                if self.table.shallow(&own) != var || names.contains(&name) {
                    continue;
                }
                names.push(name);
                let Def::Item(item) = def else { continue };
                is_generator |= item == self.items().library("Rng");
                if let Syntax::Trait(head) = &*self.items().syntax(item)? {
                    let scope = self.scope_of(item, None)?;
                    head.supertraits.iter().try_for_each(|bound| self.bound(&var, bound, &scope))?;
                }
            }
            let meaning = if is_generator { self.library("Generator", []) } else { Head::Opaque(names.into()).into() };
            self.table.unify(&var, &meaning);
        }
        Ok(())
    }
}
