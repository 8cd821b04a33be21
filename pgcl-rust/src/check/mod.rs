//! Turns one function, for given types, into [`code`](crate::code).

mod call;
mod control;
mod expression;
mod macros;
mod operator;
mod path;
mod pattern;

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use pgcl_syntax::{Diagnostic, Place};
use syn::spanned::Spanned;
use syn::{Expr, FnArg};

use crate::code::{Body, CallId, Function, Kind, Label, Local, Node, TypeId};
use crate::items::{Syntax, spelling};
use crate::program::Program;
use crate::types::{Head, Instance, Scope, Ty, Typer};
use crate::{Read, unsupported};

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
    /// That of a labelled loop or block.
    name: Option<String>,
    label: Label,
    ty: Ty,
    /// For a loop, the label that ends a pass.
    pass: Option<Label>,
}

pub(crate) struct Checker<'a> {
    typer: Typer<'a, Program>,
    scope: Scope,
    /// Whether its signature has a type that depends on the caller, such as an `impl Trait`.
    is_generic: bool,
    /// The types of the constants among the generic parameters.
    constants: Vec<(String, Ty)>,
    /// The names in scope, innermost last. An item in a block hides a variable outside.
    variables: Vec<(String, Option<(Local, Ty)>)>,
    /// The first is the end of the function or closure at hand.
    exits: Vec<Exit>,
    labels: usize,
    locals: Vec<String>,
    types: Vec<Ty>,
    calls: Vec<Instance>,
    uses: Vec<Local>,
    /// Each variable that is assigned or borrowed mutably, once for each time.
    changes: Vec<Local>,
    /// The types that code which is not known may have a say in.
    foreign: Vec<(Ty, Place)>,
}

impl<'a> Deref for Checker<'a> {
    type Target = Typer<'a, Program>;

    fn deref(&self) -> &Self::Target {
        &self.typer
    }
}

impl DerefMut for Checker<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.typer
    }
}

impl<'a> Checker<'a> {
    fn new(typer: Typer<'a, Program>, scope: Scope) -> Self {
        let (is_generic, constants, variables, exits, locals, types, calls, uses, changes, foreign) =
            Default::default();
        Self {
            typer,
            scope,
            is_generic,
            constants,
            variables,
            exits,
            labels: 0,
            locals,
            types,
            calls,
            uses,
            changes,
            foreign,
        }
    }

    pub fn instance(program: &'a mut Program, instance: &Instance) -> Read<Body> {
        let syntax = program.items.syntax(instance.item)?;
        let place = program.items[instance.item].place;
        let mut typer = Typer::new(program);
        let (own, scope) = typer.instantiate(instance.item)?;
        let is_generic = typer.table.variables(&own.signature).is_none_or(|open| !open.is_empty());
        let mut constants = Vec::new();
        for item in typer.items()[instance.item].owner.into_iter().chain([instance.item]) {
            for parameter in typer.items().syntax(item)?.generics().into_iter().flat_map(syn::Generics::const_params) {
                constants.push((spelling(&parameter.ident), typer.ty(&parameter.ty, &scope)?));
            }
        }
        for (own, given) in own.generics.iter().zip(&instance.generics).chain([(&own.signature, &instance.signature)]) {
            if !typer.table.unify(own, given) {
                return Err(typer.mismatch(own, given, place));
            }
        }
        let mut checker = Self { is_generic, constants, ..Self::new(typer, scope) };
        let (parameters, result) = own.signature.split_result();
        let at = At { place, uses: 0 };
        let is_async = syntax.signature().is_some_and(|own| own.asyncness.is_some());
        let result = if is_async { &result.parts()[0] } else { result };
        let patterns: Vec<_> = syntax
            .signature()
            .into_iter()
            .flat_map(|own| &own.inputs)
            .map(|input| match input {
                FnArg::Receiver(_) => None,
                FnArg::Typed(parameter) => Some(&*parameter.pat),
            })
            .collect();
        let function = checker.function(&patterns, parameters, result, at, |checker| match &*syntax {
            Syntax::Function(syn::TraitItemFn { default: Some(block), .. }) => checker.block(block, result),
            Syntax::Constant(_, Some(value)) => checker.expect(value, result),
            _ => unreachable!("it has a body"),
        })?;
        checker.body(function, result, place)
    }

    /// An integer in a type or a discriminant.
    pub fn constant(program: &'a mut Program, expr: &Expr, wanted: &Ty, scope: &Scope) -> Read<Body> {
        let mut checker = Self::new(Typer::new(program), scope.clone());
        let at = checker.at(expr);
        let ty = checker.table.integer();
        let function = checker.function(&[], &[], &ty, at, |checker| checker.expect(expr, &ty))?;
        checker.table.unify(&ty, wanted);
        checker.body(function, &ty, at.place)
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
        let exit = Exit { name: None, label: self.label(), ty: result.clone(), pass: None };
        let label = exit.label;
        let outer = std::mem::replace(&mut self.exits, vec![exit]);
        let visible = self.variables.len();
        let (mut parameters, mut nodes) = (Vec::new(), Vec::new());
        for (pattern, ty) in patterns.iter().zip(types) {
            parameters.push(self.declare(if pattern.is_none() { "self" } else { "" }, ty));
            if let Some(pattern) = pattern {
                let argument = self.node(Kind::Local(parameters[parameters.len() - 1]), at);
                nodes.push(self.test((argument, ty.clone()), pattern)?);
            }
        }
        self.solve()?;
        nodes.push(body(self)?);
        self.exits = outer;
        self.variables.truncate(visible);
        let node = self.node(Kind::Scope(label, self.node(Kind::Block(nodes), at)), at);
        Ok(Function { captures: Vec::new(), parameters, node, is_future: false })
    }

    fn body(mut self, function: Function, result: &Ty, place: Place) -> Read<Body> {
        self.solve()?;
        let foreign = self.foreign.iter().find(|(ty, _)| self.table.is_open_integer(ty)).map(|(_, place)| *place);
        if let Some(place) = foreign.or(self.has_doubtful_integer().then_some(place)) {
            let message = "the type of an integer here depends on code that is not read";
            return Err(Diagnostic::new(place, message)
                .help("write it down, as in `let n: u64 = 0;`, or give the stand-in a sized result")
                .into());
        }
        self.finish()?;
        Ok(Body {
            function: Rc::new(function),
            result: self.table.resolved(result),
            is_library: place == Place::default(),
            types: self.types.iter().map(|ty| self.table.resolved(ty)).collect(),
            calls: self.calls.iter().map(|instance| self.resolved(instance)).collect(),
            locals: self.locals,
            uses: self.uses,
        })
    }

    fn at(&self, syntax: &impl Spanned) -> At {
        At { place: self.place(&self.scope, syntax), uses: self.uses.len() }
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

    fn declare(&mut self, name: &str, ty: &Ty) -> Local {
        self.locals.push(name.to_owned());
        self.variables.push((name.to_owned(), Some((self.locals.len() - 1, ty.clone()))));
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
        self.typer.ty(ty, &self.scope)
    }

    /// A node as a place, in a temporary if it is a value.
    fn place_of(&mut self, node: Node) -> Node {
        let (place, uses) = (node.place, node.uses.clone());
        match *node.kind {
            Kind::Local(_)
            | Kind::Temporary(..)
            | Kind::Field(..)
            | Kind::Index(..)
            | Kind::Window(..)
            | Kind::Deref(_) => node,
            _ => Node { kind: Box::new(Kind::Temporary(self.temporary(), node)), place, uses },
        }
    }

    /// A place that is to be changed.
    fn changed(&mut self, node: Node) -> Node {
        let place = self.place_of(node);
        let mut root = &place;
        while let Kind::Field(whole, _) | Kind::Index(whole, _) | Kind::Window(whole, ..) = &*root.kind {
            root = whole;
        }
        if let Kind::Local(local) = *root.kind {
            self.changes.push(local);
        }
        place
    }

    /// The type, whose head must be known by now.
    fn known(&mut self, ty: &Ty, place: Place) -> Read<Ty> {
        if self.table.is_free(ty) {
            self.solve()?;
        }
        if self.table.is_free(ty) {
            return Err(Diagnostic::new(place, "the type of this is not known here")
                .help("write it down, as in `let n: u64 = …;`")
                .into());
        }
        Ok(self.table.shallow(ty))
    }

    /// What lies behind any number of `&mut`.
    fn peeled(&mut self, (mut node, ty): Typed) -> Read<Typed> {
        self.solve()?;
        let mut ty = self.table.shallow(&ty);
        while ty.is(&Head::Mut) {
            (node, ty) = (wrapped(node, Kind::Deref), self.table.shallow(&ty.parts()[0]));
        }
        Ok((node, ty))
    }

    fn expect(&mut self, expr: &Expr, wanted: &Ty) -> Read<Node> {
        let found = self.expr(expr, wanted)?;
        self.coerce(found, wanted)
    }

    fn infer(&mut self, expr: &Expr) -> Read<Typed> {
        let ty = self.table.fresh();
        self.expr(expr, &ty)
    }

    /// Follows a `&mut` where a shared reference is wanted, or one with fewer levels.
    fn coerce(&mut self, (mut node, found): Typed, wanted: &Ty) -> Read<Node> {
        let levels = |checker: &Self, ty: &Ty| {
            let inner = |ty: &Ty| ty.is(&Head::Mut).then(|| checker.table.shallow(&ty.parts()[0]));
            std::iter::successors(Some(checker.table.shallow(ty)), inner).collect::<Vec<_>>()
        };
        if self.table.is_free(&found) || self.table.shallow(&found).is(&Head::Mut) {
            self.solve()?;
        }
        let mut from = levels(self, &found);
        let to = levels(self, wanted);
        while from.len() > to.len() && !self.table.is_free(&to[to.len() - 1]) {
            node = wrapped(node, Kind::Deref);
            from.remove(0);
        }
        let is_opaque = |ty: &Ty| matches!(ty.head(), Some(Head::Opaque(_)));
        if self.table.unify(&from[0], wanted)
            || from.len() == to.len() && [&from, &to].iter().all(|own| is_opaque(&own[own.len() - 1]))
        {
            return Ok(node);
        }
        if from[0].is(&Head::Float) {
            return Err(unsupported(node.place, FLOATS));
        }
        Err(self.mismatch(wanted, &found, node.place))
    }
}

const FLOATS: &str = "floating point (`f32`, `f64`), but for a literal probability,";

/// A node round another, at the same place.
fn wrapped(node: Node, kind: fn(Node) -> Kind) -> Node {
    Node { place: node.place, uses: node.uses.clone(), kind: Box::new(kind(node)) }
}
