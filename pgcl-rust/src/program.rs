//! The crates with the model's procedures, and the code of each function that has been reached.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use num_bigint::BigInt;
use pgcl_syntax::ast::Model;
use pgcl_syntax::{Place, Sort, Word};

use crate::check::Checker;
use crate::code::Code;
use crate::items::{Def, Items, Kind, ModuleId, Syntax};
use crate::machine::Machine;
use crate::types::{Head, Instance, Scope, Ty, Typer, World};
use crate::{Read, refusal, unsupported};

/// How deep constants and `impl Trait`s may need each other.
const DEEPEST: usize = 32;

/// The head of a procedure.
#[derive(Clone)]
pub(crate) struct Procedure {
    pub name: String,
    pub parameters: Vec<Sort>,
    pub results: Vec<(Sort, Option<Word>)>,
}

pub(crate) struct Program {
    pub items: Items,
    pub procedures: Vec<Procedure>,
    /// The names of those that have stood in for something.
    pub stand_ins: BTreeSet<String>,
    /// The scopes of the blocks that have items.
    pub blocks: HashMap<Place, ModuleId>,
    code: HashMap<Instance, (Rc<Instance>, Code)>,
    depth: usize,
}

impl Program {
    pub fn new(model: &Model) -> Self {
        let procedures = model.procs.iter().map(|own| Procedure {
            name: own.name.clone(),
            parameters: own.parameters.iter().map(|&name| model[name].sort).collect(),
            results: own.results.iter().map(|&name| (model[name].sort, model[name].word)).collect(),
        });
        let (stand_ins, blocks, code) = Default::default();
        Self { items: Items::new(), procedures: procedures.collect(), stand_ins, blocks, code, depth: 0 }
    }

    /// The procedure named `owner::name` for one of the owners, where an empty owner is for `name` alone.
    pub fn stand_in(&self, owners: &[String], name: &str) -> Option<u32> {
        let is_named = |own: &Procedure, owner: &String| {
            let mut words = own.name.rsplit("::");
            words.next() == Some(name) && words.next().unwrap_or("") == owner
        };
        owners
            .iter()
            .find_map(|owner| self.procedures.iter().position(|own| is_named(own, owner)))
            .map(|index| index as u32)
    }

    /// The names that a stand-in for a member of a type may start with.
    pub fn names_of(&self, ty: &Ty) -> Vec<String> {
        match ty.head() {
            Some(Head::Data(item)) if *item == self.items.library("Generator") => {
                ["Rng", "RngCore", "RngExt"].map(String::from).into()
            }
            Some(Head::Data(item)) => vec![self.items[*item].name.clone()],
            Some(Head::Opaque(names)) => names.to_vec(),
            Some(Head::Int(word)) => vec![word.to_string()],
            _ => Vec::new(),
        }
    }

    /// What runs for an instance, and the instance that that belongs to.
    pub fn code(&mut self, instance: &Instance, place: Place) -> Read<(Rc<Instance>, Code)> {
        if let Some(known) = self.code.get(instance) {
            return Ok(known.clone());
        }
        let found = match self.stand_in_for(instance) {
            Some(procedure) => (Rc::new(instance.clone()), Code::StandIn(procedure)),
            None => {
                let own = Typer::new(self).dispatch(instance, place)?;
                let code = self.own_code(&own, place)?;
                (Rc::new(own), code)
            }
        };
        self.code.insert(instance.clone(), found.clone());
        Ok(found)
    }

    fn stand_in_for(&self, instance: &Instance) -> Option<u32> {
        let item = Some(&self.items[instance.item]).filter(|item| item.kind == Kind::Function)?;
        let mut owners = item.owner.map_or_else(Vec::new, |_| self.names_of(&instance.generics[0]));
        if !self.items.is_library(instance.item) {
            owners.extend(item.owner.and_then(|owner| match self.items.trait_of(owner) {
                Some(Def::Item(own)) => Some(self.items[own].name.clone()),
                Some(Def::Unknown(path)) => path.last().cloned(),
                _ => Some(self.items[owner].name.clone()),
            }));
            owners.push(String::new());
        }
        self.stand_in(&owners, &item.name)
    }

    fn own_code(&mut self, instance: &Instance, place: Place) -> Read<Code> {
        self.items.check_attributes(instance.item)?;
        let syntax = self.items.syntax(instance.item)?;
        let item = &self.items[instance.item];
        if syntax.signature().is_some_and(|own| own.unsafety.is_some()) {
            return Err(unsupported(place, "a call of an `unsafe` function"));
        }
        match (
            matches!(&*syntax, Syntax::Function(syn::TraitItemFn { default: None, .. }) | Syntax::Constant(_, None)),
            item.owner,
        ) {
            (false, _) => Ok(Code::Body(Rc::new(Checker::instance(self, instance)?))),
            (true, None) if self.items.is_library(instance.item) => Ok(Code::Intrinsic),
            (true, owner) => {
                let name =
                    owner.map_or(item.name.clone(), |owner| format!("{}::{}", self.items[owner].name, item.name));
                Err(Typer::new(self).needs_stand_in(&name, place))
            }
        }
    }

    fn nested<T>(&mut self, place: Place, work: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth > DEEPEST {
            return Err(refusal(
                place,
                format!("constants and types need each other deeper than the limit of {DEEPEST} levels"),
            ));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}

impl World for Program {
    fn items(&self) -> &Items {
        &self.items
    }

    fn count(&mut self, expr: &syn::Expr, ty: &Ty, scope: &Scope) -> Read<BigInt> {
        self.nested(self.items.file(scope.module).place(expr), |program| {
            let body = Rc::new(Checker::constant(program, expr, ty, scope)?);
            Machine::new(program, body.function.node.place).constant(&body)
        })
    }

    fn reveal(&mut self, instance: &Instance, place: Place) -> Read<Ty> {
        match self.nested(place, |program| program.code(instance, place))?.1 {
            Code::Body(body) => Ok(body.result.clone()),
            Code::Intrinsic | Code::StandIn(_) => Ok(Ty::opaque("impl Trait")),
        }
    }
}
