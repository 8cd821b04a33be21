//! Turns one function into [`code`](crate::code), in the order in which rustc infers its types.
//!
//! A statement that cannot be read becomes an obstacle, which is refused once a run reaches it.

mod block;
mod call;
mod closure;
mod coerce;
mod control;
mod expression;
mod foreign;
mod format;
mod macros;
mod operator;
mod path;
mod pattern;
mod place;

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use pgcl_syntax::{Diagnostic, Place};
use syn::spanned::Spanned;
use syn::{Expr, FnArg};

use crate::code::{CallId, Definition, Function, Kind, Label, Local, Node, TypeId};
use crate::items::{Def, ItemId, MacroId, ModuleId, Syntax};
use crate::program::Program;
use crate::source::{Keyword, extent, spelling};
use crate::types::{Head, Instance, List, Scope, Ty, Typer};
use crate::{Read, Refusal};

/// A node with the type of its value.
type Typed = (Node, Ty);

/// Where a node starts: its place, and how many uses of variables come before it.
#[derive(Clone, Copy)]
struct At {
    place: Place,
    uses: usize,
}

/// What `break`, `continue` or `return` can lead to.
#[derive(Clone)]
struct Exit {
    /// That of a labelled loop or block, and how many names are in scope there.
    name: Option<String>,
    visible: usize,
    label: Label,
    ty: Ty,
    /// For a loop, the label that ends a pass.
    pass: Option<Label>,
}

/// What decides the meaning of the names after it.
enum Name {
    Variable(String, Local, Ty),
    /// The items of a block.
    Items(ModuleId),
    /// A macro, whose own words mean what they do here.
    Macro(MacroId),
}

pub(crate) struct Checker<'a, 'f> {
    typer: Typer<'a, 'f>,
    scope: Scope,
    /// The types of the constants among the generic parameters.
    constants: Vec<(String, Ty)>,
    /// Innermost last.
    names: Vec<Name>,
    /// The first is the end of the function or closure at hand.
    exits: Vec<Exit>,
    labels: usize,
    depth: usize,
    locals: Vec<String>,
    types: Vec<Ty>,
    calls: Vec<Instance>,
    uses: Vec<Local>,
    /// For each use, the type of what it moves or copies out of the variable, and whether that is all of it.
    taken: Vec<Option<(Ty, bool)>>,
    /// Each variable that is assigned or borrowed mutably, once for each time.
    changes: Vec<Local>,
    /// The types that have been taken to be `Copy` before they were known.
    copied: Vec<(Ty, Place)>,
    stand_ins: Vec<foreign::Replaced>,
    obstacles: Vec<Refusal>,
    /// The types that an obstacle may have a say in, with its number.
    obscured: Vec<(Ty, usize)>,
}

impl<'a, 'f> Deref for Checker<'a, 'f> {
    type Target = Typer<'a, 'f>;

    fn deref(&self) -> &Self::Target {
        &self.typer
    }
}

impl DerefMut for Checker<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.typer
    }
}

impl<'a, 'f> Checker<'a, 'f> {
    fn new(typer: Typer<'a, 'f>, scope: Scope) -> Self {
        let (constants, names, exits, labels, depth, locals, types, calls) = Default::default();
        let (uses, taken, changes, copied, stand_ins, obstacles, obscured) = Default::default();
        Self {
            typer,
            scope,
            constants,
            names,
            exits,
            labels,
            depth,
            locals,
            types,
            calls,
            uses,
            taken,
            changes,
            copied,
            stand_ins,
            obstacles,
            obscured,
        }
    }

    /// A function or a constant that has a body.
    pub fn definition(program: &'a mut Program<'f>, item: ItemId) -> Read<Definition> {
        let (syntax, module, place) =
            (program.items.syntax(item)?, program.items[item].module, program.items.place(item));
        let mut typer = Typer::new(program, module, place);
        let scope = typer.generics(item)?.scope.clone();
        let mut checker = Self::new(typer, scope);
        let signature = checker.enter(item)?;
        let (parameters, result) = signature.split_result();
        let inputs = syntax.signature().into_iter().flat_map(|own| &own.inputs);
        let patterns: Vec<_> =
            inputs.map(|input| if let FnArg::Typed(own) = input { Some(&*own.pat) } else { None }).collect();
        let at = At { place, uses: 0 };
        let function = checker.function(&patterns, parameters, result, at, |checker| match &*syntax {
            Syntax::Function(syn::TraitItemFn { default: Some(block), sig, .. }) if sig.asyncness.is_some() => {
                Ok(checker.future(block, true, result.inner(), at)?.0)
            }
            Syntax::Function(syn::TraitItemFn { default: Some(block), .. }) => checker.block(block, result),
            Syntax::Constant(_, Some(value)) => checker.expect(value, result),
            _ => unreachable!("it has a body"),
        })?;
        checker.finish(function, result).map(|own| Definition { item: Some(item), ..own })
    }

    /// Takes on the bounds of an item. Gives its signature, in which each `impl Trait` that it returns is to be inferred.
    fn enter(&mut self, item: ItemId) -> Read<Ty> {
        let owner = self.items[item].owner;
        self.owner_trait = owner.and_then(|owner| match self.items.trait_of(owner) {
            Some(Def::Item(own)) => Some(*own),
            _ => (self.items[owner].keyword == Keyword::Trait).then_some(owner),
        });
        let signature = self.assume_bounds_of(item)?;
        for item in owner.into_iter().chain([item]) {
            for parameter in self.items.syntax(item)?.generics().into_iter().flat_map(syn::Generics::const_params) {
                let ty = self.written(&parameter.ty)?;
                self.constants.push((spelling(&parameter.ident), ty));
            }
        }
        let promises = self.list(item, List::Promises)?;
        let hidden = self.table.many(promises.len() + 1);
        let open = |ty: &Ty| {
            ty.replaced(&mut |own| {
                if let Head::Hidden(_, number) = own.head() { hidden.get(*number).cloned() } else { None }
            })
        };
        promises.iter().for_each(|own| self.require(&open(own)));
        Ok(self.normalize(&open(&signature)))
    }

    /// An integer in a type, or a discriminant.
    pub fn constant(program: &'a mut Program<'f>, expr: &Expr, wanted: &Ty, scope: &Scope) -> Read<Definition> {
        let mut checker = Self::new(Typer::new(program, scope.module, Place::default()), scope.clone());
        let at = checker.at(expr);
        let function = checker.function(&[], &[], wanted, at, |checker| checker.expect(expr, wanted))?;
        checker.finish(function, wanted)
    }

    /// A function or a closure. A parameter without a pattern is `self`.
    fn function(
        &mut self,
        patterns: &[Option<&syn::Pat>],
        types: &[Ty],
        result: &Ty,
        at: At,
        body: impl FnOnce(&mut Self) -> Read<Node>,
    ) -> Read<Function> {
        let (visible, label, first) = (self.names.len(), self.label(), self.counts());
        let outer = std::mem::replace(
            &mut self.exits,
            vec![Exit { name: None, visible, label, ty: result.clone(), pass: None }],
        );
        let (mut parameters, mut nodes) = (Vec::new(), Vec::new());
        let inside = || {
            for (pattern, ty) in patterns.iter().zip(types) {
                parameters.push(if pattern.is_none() { self.declare("self", ty) } else { self.temporary() });
                if let Some(pattern) = pattern {
                    let argument = self.node(Kind::Local(parameters[parameters.len() - 1]), self.here(at));
                    nodes.push(self.test((argument, ty.clone()), pattern)?);
                }
            }
            body(self)
        };
        let last = { inside }();
        self.exits = outer;
        self.names.truncate(visible);
        nodes.push(last?);
        let node = self.node(Kind::Scope(label, self.node(Kind::Block(nodes), at)), at);
        Ok(self.function_since(first, parameters, node))
    }

    /// How many calls there have been, of code that is read and of other.
    fn counts(&self) -> [usize; 2] {
        [self.calls.len(), self.stand_ins.len() + self.obstacles.len()]
    }

    fn function_since(&self, [calls, unread]: [usize; 2], parameters: Vec<Local>, node: Node) -> Function {
        let (calls, calls_the_unread) = (calls..self.calls.len(), self.counts()[1] > unread);
        Function { captures: Vec::new(), parameters, node, is_future: false, calls, calls_the_unread }
    }

    fn finish(mut self, function: Function, result: &Ty) -> Read<Definition> {
        self.solve();
        self.settle_stand_ins()?;
        self.solve();
        self.refuse_guesses()?;
        self.table.fall_back();
        self.solve();
        self.table.close();
        self.check_copies()?;
        let resolved = |all: &[Ty]| all.iter().map(|own| self.table.resolved(own)).collect();
        let call = |own: &Instance| Instance {
            item: own.item,
            generics: resolved(&own.generics),
            signature: self.table.resolved(&own.signature),
        };
        Ok(Definition {
            item: None,
            function: Rc::new(function),
            result: self.table.resolved(result),
            is_library: self.items.is_in_library(self.scope.module),
            types: resolved(&self.types),
            calls: self.calls.iter().map(call).collect(),
            locals: self.locals,
            uses: self.uses,
            obstacles: self.obstacles,
        })
    }

    /// A literal is an `i32` only if nothing says otherwise, and what is not read might.
    fn refuse_guesses(&mut self) -> Read<()> {
        let open = self.open_claims();
        self.doubted.extend(open.iter().filter(|own| own.0.has(Ty::FOREIGN)).cloned());
        let related = |ty: &Ty| {
            let mut variables = self.table.variables(ty);
            for (claim, _) in &open {
                let own = self.table.variables(claim);
                variables.extend(own.iter().any(|own| variables.contains(own)).then_some(own).into_iter().flatten());
            }
            variables
        };
        let is_guessed = |ty: &Ty| related(ty).iter().any(|own| self.table.is_open_integer(own));
        // A float whose width is in doubt can still be handed on.
        let in_doubt = self.obscured.iter().map(|own| &own.0).chain(self.doubted.iter().map(|own| &own.0));
        let floats: Vec<_> = in_doubt.flat_map(related).filter(|own| self.table.is_float(own)).collect();
        let known = |ty: &Ty| if floats.contains(&self.table.shallow(ty)) { Head::Unknown.into() } else { ty.clone() };
        let types = self.types.iter().map(known).collect();
        if let Some((_, obstacle)) = self.obscured.iter().find(|own| is_guessed(&own.0)) {
            return Err(self.refusal_for_all(self.obstacles[*obstacle].clone()));
        }
        let Some((_, place)) = self.doubted.iter().find(|own| is_guessed(&own.0)) else {
            self.types = types;
            return Ok(());
        };
        let own = Diagnostic::new(*place, "the type of an integer here depends on code that is not read")
            .help("write it down, as in `let n: u64 = 0;`, or give the stand-in a sized result");
        Err(self.refusal_for_all(self.obstacles.first().cloned().unwrap_or(own.into())))
    }

    /// A refusal of the whole function, which lists its obstacles.
    fn refusal_for_all(&self, refusal: Refusal) -> Refusal {
        self.with_others(refusal, self.obstacles.iter().map(|own| own.diagnostic.clone()).collect())
    }

    fn at(&self, expr: &Expr) -> At {
        let [first, last] = extent(expr);
        At { place: self.items.places.between(first, last), uses: self.uses.len() }
    }

    /// For a small piece of syntax.
    fn at_syntax(&self, syntax: &impl Spanned) -> At {
        At { place: self.place_of_syntax(syntax), uses: self.uses.len() }
    }

    /// The same place, for a node that has none of the uses so far.
    fn here(&self, at: At) -> At {
        At { uses: self.uses.len(), ..at }
    }

    fn node(&self, kind: Kind, at: At) -> Node {
        Node { kind: Box::new(kind), place: at.place, uses: at.uses..self.uses.len() }
    }

    fn unit(&self, at: At) -> Node {
        self.node(Kind::Build(Vec::new(), None), at)
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels
    }

    /// The name has the marks of the macros that wrote it.
    fn declare(&mut self, name: &str, ty: &Ty) -> Local {
        self.locals.push(name.split(crate::source::HYGIENE).next().unwrap_or_default().to_owned());
        self.names.push(Name::Variable(name.to_owned(), self.locals.len() - 1, ty.clone()));
        self.locals.len() - 1
    }

    fn temporary(&mut self) -> Local {
        self.locals.push(String::new());
        self.locals.len() - 1
    }

    fn note_type(&mut self, ty: &Ty) -> TypeId {
        self.types.push(ty.clone());
        self.types.len() - 1
    }

    fn note_call(&mut self, instance: Instance) -> CallId {
        self.calls.push(instance);
        self.calls.len() - 1
    }

    fn written(&mut self, ty: &syn::Type) -> Read<Ty> {
        let ty = self.typer.lower(ty, &self.scope)?;
        Ok(self.normalize(&ty))
    }

    /// The type, as far as it can be told by now.
    fn current(&mut self, ty: &Ty) -> Ty {
        if matches!(self.table.shallow(ty).head(), Head::Var(_)) {
            self.settle_stand_in(ty);
            self.solve();
        }
        self.table.shallow(ty)
    }

    /// The type, whose head must be known by now.
    fn known(&mut self, ty: &Ty, place: Place) -> Read<Ty> {
        self.current(ty);
        self.table.settle_unit(ty);
        match self.table.shallow(ty) {
            ty if ty.is(&Head::Refused) => Err(self.earlier_obstacle()),
            ty if !self.table.is_free(&ty) => Ok(ty),
            _ if !self.obstacles.is_empty() => Err(self.earlier_obstacle()),
            _ => Err(self.failure.take().unwrap_or_else(|| {
                Diagnostic::new(place, "the type of this is not known here")
                    .help("write it down, as in `let n: u64 = …;`")
                    .into()
            })),
        }
    }

    /// For what follows from an obstacle, and is no new one.
    fn earlier_obstacle(&self) -> Refusal {
        let too_large = || crate::refusal(self.place, "a type here is too large");
        self.obstacles.last().cloned().unwrap_or_else(too_large)
    }

    fn expect(&mut self, expr: &Expr, wanted: &Ty) -> Read<Node> {
        let found = self.expr(expr, wanted)?;
        self.coerce(found, wanted)
    }

    fn infer(&mut self, expr: &Expr) -> Read<Typed> {
        let ty = self.table.fresh();
        self.expr(expr, &ty)
    }
}

/// A node round another, at the same place.
fn wrapped(node: Node, kind: impl FnOnce(Node) -> Kind) -> Node {
    Node { place: node.place, uses: node.uses.clone(), kind: Box::new(kind(node)) }
}
