//! What tuples, arrays and `derive` do part by part: comparing, cloning and defaults. A part may have an `impl` of its own.

use pgcl_syntax::ast::{BinaryOp, Relation};

use super::memory::part;
use super::output::Op;
use super::term::Term;
use super::value::Value;
use super::{Machine, Run, bits};
use crate::code::Code;
use crate::items::{ItemId, Presence};
use crate::source::Keyword;
use crate::types::{Answer, Head, Instance, Ty};

/// Whether one value is less than another, whether they are equal, and whether they have no order.
type Order = [Term; 3];

impl Machine<'_, '_> {
    pub(super) fn is_enum(&self, ty: &Ty) -> bool {
        ty.item().is_some_and(|item| self.program.items[item].keyword == Keyword::Enum)
    }

    /// The types of the fields of each variant.
    fn variants(&mut self, ty: &Ty, item: ItemId) -> Run<Vec<Vec<Ty>>> {
        let count = self.program.items.syntax(item)?.variants().len();
        let mut typer = self.program.typer(self.site.place);
        let fields = |variant| {
            typer.fields(ty, variant)?.iter().map(|own| typer.concrete(&typer.table.resolved(own), &[])).collect()
        };
        Ok((0..count).map(fields).collect::<crate::Read<_>>()?)
    }

    /// A member of a trait for a struct or an enum, unless that is derived. Also its `impl`.
    fn written_by_hand(&mut self, path: [&str; 2], generics: &[Ty]) -> Run<Option<(Instance, Option<ItemId>)>> {
        if generics[0].item().is_none() && !generics[0].is(&Head::Dyn) {
            return Ok(None);
        }
        let instance = self.program.library_instance(&path, generics.to_vec())?;
        let (own, code) = self.program.code(&instance, self.site.place)?;
        let block = self.program.items[own.item].owner;
        let is_derived =
            matches!(code, Code::Body(_)) && block.is_some_and(|own| self.program.items.is_marked(own, "structural"));
        // What `derive` writes is only known where it surely is the standard one.
        if is_derived
            && let Some(item) = generics[0].item()
            && self.program.items.derives(item, path[0]) == Presence::Absent
        {
            return Err(self.lacks(&generics[0], &format!("has no derived `{}`", path[0])));
        }
        Ok((!is_derived).then_some((instance, block)))
    }

    /// Calls a function where a test holds. Elsewhere the result does not matter.
    fn call_if(&mut self, test: &Term, instance: &Instance, arguments: &[Value]) -> Run<Value> {
        self.branch(test, &mut |machine, holds| {
            if holds { machine.call(instance, arguments.to_vec()) } else { Ok(Value::Unset) }
        })
    }

    /// `name` is that of the intrinsic. The result matters only where `is_needed` holds.
    pub(super) fn compared(&mut self, sides: [&Value; 2], ty: &Ty, name: &str, is_needed: &Term) -> Run<Order> {
        self.within_limits(16, |machine| machine.compared_within(sides, ty, name, is_needed))
    }

    fn compared_within(&mut self, [left, right]: [&Value; 2], ty: &Ty, name: &str, is_needed: &Term) -> Run<Order> {
        if [left, right].iter().any(|own| matches!(own, Value::Unset)) || is_needed.as_truth() == Some(false) {
            return Ok([false, true, false].map(Term::truth));
        }
        let (path, count) = match name {
            "equal" => (["PartialEq", "eq"], 2),
            "ordered" => (["Ord", "cmp"], 1),
            _ => (["PartialOrd", "partial_cmp"], 2),
        };
        if let Some((_, block)) = self.written_by_hand(path, &vec![ty.clone(); count])? {
            let names = block.map(|own| self.program.items.member_names(own)).unwrap_or_default();
            if names.iter().any(|own| ["ne", "lt", "le", "gt", "ge"].contains(&own.as_str())) {
                return Err(self.lacks(ty, "has operators of its own and is a part of what is compared"));
            }
            let own = self.program.library_instance(&[&format!("by_{}", path[1])], [ty.clone()])?;
            let found = self.call_if(is_needed, &own, &[left.clone(), right.clone()])?;
            let term = |position| {
                if matches!(found, Value::Unset) {
                    Ok(Term::truth(false))
                } else {
                    self.scalar(&part(&found, position))
                }
            };
            return Ok([term(0)?, term(1)?, term(2)?]);
        }
        match ty.head() {
            Head::Float(_) => self.order_of_floats(left, right),
            Head::Str => self.compared([left, right], &Ty::int("u8").inside(Head::Slice), name, is_needed),
            Head::Int(_) | Head::Bool | Head::Char | Head::Big => {
                let (left, right) = (self.scalar(left)?, self.scalar(right)?);
                Ok([left.compare(Relation::Less, &right), left.compare(Relation::Equal, &right), Term::truth(false)])
            }
            Head::Ref => self.compared([left, right], ty.inner(), name, is_needed),
            Head::Mut => {
                let (left, right) = (self.read(&self.target(left)?)?, self.read(&self.target(right)?)?);
                self.compared([&left, &right], ty.inner(), name, is_needed)
            }
            Head::Tuple => self.in_turn([left, right], ty.parts(), name, is_needed),
            Head::Array | Head::Slice => {
                let (a, b) = (self.length_of(left)?, self.length_of(right)?);
                let is_needed =
                    if name == "equal" { is_needed.and(&a.compare(Relation::Equal, &b)) } else { is_needed.clone() };
                let count = [left, right].iter().filter_map(|own| own.inside()).map(|own| own.len()).min().unwrap_or(0);
                let [less, equal, neither] =
                    self.in_turn([left, right], &vec![ty.inner().clone(); count], name, &is_needed)?;
                Ok([
                    less.or(&equal.and(&a.compare(Relation::Less, &b))),
                    equal.and(&a.compare(Relation::Equal, &b)),
                    neither,
                ])
            }
            &Head::Data(item) if self.is_enum(ty) => self.by_variant([left, right], ty, item, name, is_needed),
            &Head::Data(item) => {
                self.variants(ty, item).and_then(|all| self.in_turn([left, right], &all[0], name, is_needed))
            }
            _ => Err(self.unsupported(&format!("a comparison of `{}`", self.text(ty)))),
        }
    }

    fn by_variant(&mut self, sides: [&Value; 2], ty: &Ty, item: ItemId, name: &str, is_needed: &Term) -> Run<Order> {
        let (tag, other) = (self.scalar(&part(sides[0], 0))?, self.scalar(&part(sides[1], 0))?);
        let (same, mut order) = (tag.compare(Relation::Equal, &other), [false, true, false].map(Term::truth));
        for (position, fields) in self.variants(ty, item)?.into_iter().enumerate().filter(|own| !own.1.is_empty()) {
            let is_this = tag.compare(Relation::Equal, &Term::number(position));
            let own = self.compared(
                sides.map(|own| part(own, position + 1)).each_ref(),
                &Ty::of(Head::Tuple, fields),
                name,
                &is_needed.and(&same).and(&is_this),
            )?;
            order = [0, 1, 2].map(|index| self.short(is_this.select(&own[index], &order[index])));
        }
        let has_numbers =
            name != "equal" && self.program.items.syntax(item)?.variants().iter().any(|own| own.discriminant.is_some());
        let (first, second) = if has_numbers {
            (self.discriminant(sides[0], ty)?, self.discriminant(sides[1], ty)?)
        } else {
            (tag, other)
        };
        let [less, equal, neither] = order.map(|own| same.and(&own));
        Ok([first.compare(Relation::Less, &second).or(&less), equal, neither])
    }

    fn in_turn(&mut self, sides: [&Value; 2], types: &[Ty], name: &str, is_needed: &Term) -> Run<Order> {
        let [mut less, mut equal, mut neither] = [false, true, false].map(Term::truth);
        for (position, ty) in types.iter().enumerate() {
            let is_there = has_part(sides[0], position).and(&has_part(sides[1], position));
            let own = self.compared(
                sides.map(|own| part(own, position)).each_ref(),
                ty,
                name,
                &is_needed.and(&equal).and(&is_there),
            )?;
            let own = [is_there.and(&own[0]), is_there.not().or(&own[1]), is_there.and(&own[2])];
            [less, neither, equal] =
                [less.or(&equal.and(&own[0])), neither.or(&equal.and(&own[2])), equal.and(&own[1])]
                    .map(|own| self.short(own));
        }
        Ok([less, equal, neither])
    }

    /// The result matters only where `is_needed` holds.
    pub(super) fn cloned(&mut self, value: &Value, ty: &Ty, is_needed: &Term) -> Run<Value> {
        let is_plain = |ty: &Ty| {
            !matches!(ty.head(), Head::Data(_) | Head::Tuple | Head::Array | Head::Slice | Head::Closure(_) | Head::Mut)
        };
        if is_plain(ty)
            || matches!(value, Value::Unset)
            || matches!(ty.head(), Head::Array | Head::Slice) && is_plain(ty.inner())
        {
            return Ok(value.clone());
        }
        if let Some((own, _)) = self.written_by_hand(["Clone", "clone"], std::slice::from_ref(ty))? {
            let mut typer = self.program.typer(self.site.place);
            let claim = typer.claim("Copy", [ty.clone()]);
            if typer.evaluate(&claim) == Answer::No {
                return self.call_if(is_needed, &own, std::slice::from_ref(value));
            }
            // What holds it may be copied whole instead.
            let what = "a `clone` with an effect, of a type that is `Copy`,";
            let found =
                self.quietly(what, Op::is_seen_without_its_value, |machine| machine.call(&own, vec![value.clone()]))?;
            return if found == *value { Ok(found) } else { Err(self.lacks(ty, "is `Copy` and has another `clone`")) };
        }
        let types = match *ty.head() {
            Head::Closure(_) => ty.parts()[1].parts().to_vec(),
            Head::Data(item) if self.is_enum(ty) => [Ty::int("u16")]
                .into_iter()
                .chain(self.variants(ty, item)?.into_iter().map(|fields| Ty::of(Head::Tuple, fields)))
                .collect(),
            Head::Data(item) => self.variants(ty, item)?.swap_remove(0),
            Head::Mut => return Err(self.lacks(ty, "cannot be cloned")),
            Head::Slice => vec![ty.inner().clone(); value.inside().map_or(1, |own| own.len())],
            _ => self.part_types(ty)?,
        };
        let tag = if self.is_enum(ty) { self.scalar(&part(value, 0)).ok() } else { None };
        let parts = types.iter().enumerate().map(|(position, ty)| {
            let is_there = tag.iter().filter(|_| position > 0).fold(is_needed.clone(), |all, tag| {
                all.and(&tag.compare(Relation::Equal, &Term::number(position - 1)))
            });
            self.within_limits(16, |machine| {
                machine.cloned(&part(value, position), ty, &is_there.and(&has_part(value, position)))
            })
        });
        let parts = parts.collect::<Run<_>>()?;
        Ok(if value.inside().is_some() { value.with_inside(parts) } else { value.clone() })
    }

    pub(super) fn default(&mut self, ty: &Ty) -> Run<Value> {
        if let Some((own, _)) = self.written_by_hand(["Default", "default"], std::slice::from_ref(ty))? {
            return self.call(&own, Vec::new());
        }
        let (types, variant) = match *ty.head() {
            Head::Bool => return Ok(Value::truth(Term::truth(false))),
            Head::Int(_) | Head::Char => return self.trusted(&Term::number(0), ty),
            Head::Float(_) => return self.float_of(&Term::number(0), ty),
            Head::Ref if matches!(ty.inner().head(), Head::Str | Head::Slice) => return Ok(Value::parts([])),
            Head::Foreign(_) | Head::Given => return Ok(Value::Opaque),
            Head::Tuple | Head::Array => (self.part_types(ty)?, None),
            Head::Data(item) if self.program.typer(self.site.place).may_have_drop(item) => {
                return Err(self.lacks(ty, "implements `Drop`"));
            }
            Head::Data(item) => {
                let (mut variants, syntax) = (self.variants(ty, item)?, self.program.items.syntax(item)?);
                let position = syntax
                    .variants()
                    .iter()
                    .position(|own| own.is_default)
                    .ok_or_else(|| self.lacks(ty, "has no default"))?;
                (variants.swap_remove(position), self.is_enum(ty).then_some((position, syntax.variants().len())))
            }
            _ => return Err(self.lacks(ty, "has no default")),
        };
        let fields = Value::Parts(
            types.iter().map(|own| self.within_limits(16, |machine| machine.default(own))).collect::<Run<_>>()?,
        );
        Ok(variant.map_or(fields.clone(), |(position, count)| Value::variant(position, count, fields)))
    }

    /// Whether no part of a type has its own `impl` of some traits. Then values that are equal by those cannot be told apart.
    pub(super) fn is_plain(&mut self, ty: &Ty, traits: &[&str], seen: &mut Vec<Ty>) -> Run<bool> {
        if seen.contains(ty) {
            return Ok(true);
        }
        seen.push(ty.clone());
        let parts = match *ty.head() {
            Head::Int(_) | Head::Bool | Head::Char | Head::Str | Head::Count(_) => Vec::new(),
            Head::Ref | Head::Mut | Head::Tuple | Head::Array | Head::Slice => ty.parts().to_vec(),
            Head::Data(item) if self.program.items.is_library(item) => ty.parts().to_vec(),
            Head::Data(item) if traits.iter().all(|own| self.program.items.derives(item, own) == Presence::Sure) => {
                self.variants(ty, item)?.concat()
            }
            _ => return Ok(false),
        };
        parts.iter().try_fold(true, |all, own| {
            Ok(all && self.within_limits(16, |machine| machine.is_plain(own, traits, seen))?)
        })
    }

    pub(super) fn discriminant(&mut self, value: &Value, ty: &Ty) -> Run<Term> {
        let item = ty.item().expect("it is an enum");
        let (syntax, generics) =
            (self.program.items.syntax(item)?, self.program.typer(self.site.place).generics(item)?);
        let word = self.program.items.type_of_discriminants(item);
        let own = word.map_or_else(|| Ty::int("i128"), |word| Head::Int(word).into());
        let mut numbers: Vec<Term> = Vec::new();
        for variant in syntax.variants() {
            numbers.push(match &variant.discriminant {
                Some(written) if word.is_none() && !matches!(written, syn::Expr::Lit(_)) => {
                    return Err(self.lacks(ty, "has a `repr` under a `cfg`"));
                }
                Some(written) => Term::number(self.program.count(written, &own, &generics.scope)?),
                None => {
                    numbers.last().map_or_else(|| Term::number(0), |last| last.binary(BinaryOp::Add, &Term::number(1)))
                }
            });
        }
        let tag = self.named_operand(&part(value, 0))?;
        Ok(bits::search(&tag, [0, numbers.len() as u64], &Term::number, &|position| {
            numbers.get(position as usize).cloned().unwrap_or_else(|| Term::number(0))
        }))
    }

    /// Only of those types whose size the language fixes.
    pub(super) fn size_of(&self, ty: &Ty) -> Run<usize> {
        Ok(match ty.head() {
            Head::Bool => 1,
            Head::Char => 4,
            Head::Int(word) => word.bits as usize / 8,
            Head::Float(bits) => usize::from(*bits) / 8,
            Head::Tuple if ty.parts().is_empty() => 0,
            Head::Array => self.size_of(ty.inner())?.saturating_mul(self.count(&ty.parts()[1])?),
            Head::Ref | Head::Mut if matches!(ty.inner().head(), Head::Slice | Head::Str | Head::Dyn) => 16,
            Head::Ref | Head::Mut if self.size_of(ty.inner()).is_ok() => 8,
            _ => return Err(self.lacks(ty, "has no fixed size")),
        })
    }
}

fn has_part(value: &Value, position: usize) -> Term {
    if let Value::List(length, _) = value {
        Term::number(position).compare(Relation::Less, length)
    } else {
        Term::truth(true)
    }
}
