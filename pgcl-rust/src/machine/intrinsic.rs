//! The functions of the library that cannot be written in Rust.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};
use pgcl_syntax::ast::{BinaryOp, Relation};

use super::memory::part;
use super::output::Op;
use super::term::{Range, Term};
use super::value::Value;
use super::{Machine, Run, bits};
use crate::items::ItemId;
use crate::types::{Head, Instance, Scope, Ty, Typer, World};

const LONGEST_ARRAY: usize = 4096;

impl Machine<'_> {
    pub(super) fn intrinsic(&mut self, instance: &Instance, arguments: &[Value]) -> Run<Value> {
        let name = self.program.items[instance.item].name.clone();
        let types = &instance.generics;
        let big = |term: Term| Value::Scalar(term, None);
        Ok(match (name.as_str(), arguments) {
            ("big", [value]) => big(self.scalar(&self.number_in(value, &types[0])?)?.to_number()),
            ("trusted", [value]) => self.trusted(&self.scalar(value)?, &types[0])?,
            ("least", []) => big(Term::number(self.word(&types[0])?.range()[0].clone())),
            ("most", []) => big(Term::number(self.word(&types[0])?.range()[1].clone())),
            ("width", []) => big(Term::number(self.word(&types[0])?.bits)),
            ("two_to", [exponent]) => {
                let exponent = self.operand(exponent)?;
                big(bits::two_to(&exponent, self.word(&types[0])?.bits.into()))
            }
            ("bit_length", [value]) => {
                big(bits::length(&self.named_operand(value)?, self.word(&types[0])?.bits.into()))
            }
            ("low_zeros", [value]) => {
                big(bits::trailing_zeros(&self.named_operand(value)?, self.word(&types[0])?.bits.into()))
            }
            ("bit_and", [left, right]) => {
                let term = bits::and(&self.operand(left)?, &self.operand(right)?, self.word(&types[0])?.bits.into());
                big(self.short(term))
            }
            ("uniform", [low, high]) => {
                let low = self.scalar(low)?;
                let high = self.scalar(high)?;
                let (var, value) = self.fresh(Range(low.range().0.clone(), high.range().1.clone()), false);
                self.ops.extend(
                    value
                        .constant()
                        .is_none()
                        .then(|| Op::Uniform(var, low, high.plus(&Term::number(1)), self.site.place)),
                );
                big(value)
            }
            ("flip", [above, below]) => self.flip(self.scalar(above)?, self.scalar(below)?),
            ("flip_literal", [Value::Float(probability)]) => {
                self.assert(
                    &Term::truth(!probability.is_negative() && *probability <= One::one()),
                    "the probability is outside [0, 1]",
                )?;
                self.flip(Term::number(probability.numer().clone()), Term::number(probability.denom().clone()))
            }
            ("random", []) => self.random(&types[0])?,
            ("length", [list]) => {
                Value::Scalar(Term::number(list.inside().ok_or_else(|| self.unusable(list))?.len()), Some(Value::INDEX))
            }
            ("repeat", [element]) => Value::parts(vec![element.clone(); self.count(&types[1])?]),
            ("equal", [left, right]) => Value::truth(self.ordered(left, right, &types[0], "PartialEq")?[1].clone()),
            ("less", [left, right]) => Value::truth(self.ordered(left, right, &types[0], "PartialOrd")?[0].clone()),
            ("copy", [value]) => self.can_be_cloned(&types[0]).map(|()| value.clone())?,
            ("default_of", []) => self.default(&types[0])?,
            ("convert", [value]) => self.convert(value, &types[0], &types[1])?,
            ("cast", [value]) => {
                let number = self.number_of(value, &types[0])?;
                let wrap = self.program.items.library("wrap");
                self.word(&types[1])?;
                self.call(
                    &Instance {
                        item: wrap,
                        generics: vec![types[1].clone()],
                        signature: Ty::function([Head::Big.into()], types[1].clone()),
                    },
                    vec![big(number)],
                )?
            }
            (_, [value, ..]) => return Err(self.unusable(value)),
            _ => unreachable!("`{name}` is an intrinsic"),
        })
    }

    /// An operand that is used many times. A choice between constants is worth more as it is.
    fn operand(&mut self, value: &Value) -> Run<Term> {
        let term = self.scalar(value)?;
        Ok(if term.has_cases() { term } else { self.atom(term) })
    }

    fn named_operand(&mut self, value: &Value) -> Run<Term> {
        self.scalar(value).map(|term| self.atom(term))
    }

    fn text(&self, ty: &Ty) -> String {
        ty.text(&self.program.items)
    }

    fn word(&self, ty: &Ty) -> Run<pgcl_syntax::Word> {
        ty.word().ok_or_else(|| self.lacks(ty, "is no integer"))
    }

    fn lacks(&self, ty: &Ty, what: &str) -> super::Halt {
        self.unsupported(&format!("this use of `{}`, which {what},", self.text(ty)))
    }

    pub(super) fn is_duration(&self, ty: &Ty) -> bool {
        ty.item() == Some(self.program.items.library("Duration"))
    }

    /// The one leaf of an integer, a truth value or a `Duration`.
    fn number_in(&self, value: &Value, ty: &Ty) -> Run<Value> {
        match ty.head() {
            _ if self.is_duration(ty) => Ok(part(value, 0)),
            Some(Head::Int(_) | Head::Bool | Head::Big) => Ok(value.clone()),
            _ => Err(self.lacks(ty, "is no integer")),
        }
    }

    /// An integer that is known to fit a type, as a value of it.
    pub(super) fn trusted(&self, term: &Term, ty: &Ty) -> Run<Value> {
        if self.is_duration(ty) {
            return Ok(Value::parts([
                self.trusted(&term.within(&Range::closed(0, Self::longest_duration())), &Ty::int("u128"))?
            ]));
        }
        if ty.is(&Head::Big) {
            return Ok(Value::Scalar(term.clone(), None));
        }
        let word = self.word(ty)?;
        Ok(Value::Scalar(term.within(&word.into()), Some(word)))
    }

    /// In nanoseconds.
    pub(super) fn longest_duration() -> BigInt {
        BigInt::from(std::time::Duration::MAX.as_nanos())
    }

    fn count(&self, length: &Ty) -> Run<usize> {
        let Some(Head::Count(count)) = length.head() else {
            return Err(self.unsupported("an array whose length is not known"));
        };
        count
            .to_usize()
            .filter(|&count| count <= LONGEST_ARRAY)
            .ok_or_else(|| self.unsupported(&format!("an array longer than the limit of {LONGEST_ARRAY}")))
    }

    fn flip(&mut self, above: Term, below: Term) -> Value {
        let (var, value) = self.fresh(Range::default(), true);
        self.ops.push(Op::Flip(var, above, below, self.site.place));
        Value::truth(value)
    }

    /// The types of the parts of a tuple or an array.
    pub(super) fn part_types(&self, ty: &Ty) -> Run<Vec<Ty>> {
        Ok(if ty.is(&Head::Array) {
            vec![ty.parts()[0].clone(); self.count(&ty.parts()[1])?]
        } else {
            ty.parts().to_vec()
        })
    }

    fn random(&mut self, ty: &Ty) -> Run<Value> {
        match ty.head() {
            Some(Head::Bool) => Ok(self.flip(Term::number(1), Term::number(2))),
            Some(Head::Int(word)) => {
                let [low, high] = word.range();
                let (var, value) = self.fresh((*word).into(), false);
                self.ops.push(Op::Uniform(var, Term::number(low), Term::number(high + 1), self.site.place));
                Ok(Value::Scalar(value, Some(*word)))
            }
            Some(Head::Tuple | Head::Array) => {
                self.part_types(ty)?.iter().map(|part| self.random(part)).collect::<Run<_>>().map(Value::Parts)
            }
            Some(Head::Float) => Err(self.unsupported("a draw of a floating-point number (`f32`, `f64`)")),
            _ => Err(self.unsupported(&format!("a draw of a `{}`", self.text(ty)))),
        }
    }

    /// The types of the fields of each variant.
    fn variants(&mut self, ty: &Ty, item: ItemId) -> Run<Vec<Vec<Ty>>> {
        self.steps += 16;
        let count = self.program.items.syntax(item)?.variants().len();
        let mut typer = Typer::new(self.program);
        let variants = (0..count).map(|variant| typer.fields(ty, variant)).collect::<Result<Vec<_>, _>>()?;
        typer.finish()?;
        Ok(variants.iter().map(|fields| fields.iter().map(|(_, ty)| typer.table.resolved(ty)).collect()).collect())
    }

    fn derived(&mut self, ty: &Ty, item: ItemId, name: &str) -> Run<Vec<Vec<Ty>>> {
        if !self.program.items.derives(item, name) {
            return Err(self.lacks(ty, &format!("has no derived `{name}`")));
        }
        self.variants(ty, item)
    }

    /// Whether one value is less than another, and whether they are equal, as a derived trait has it.
    fn ordered(&mut self, left: &Value, right: &Value, ty: &Ty, name: &str) -> Run<[Term; 2]> {
        let types = match ty.head() {
            _ if [left, right].contains(&&Value::Unset) => Vec::new(),
            Some(Head::Int(_) | Head::Bool | Head::Big) => {
                let left = self.scalar(left)?;
                let right = self.scalar(right)?;
                return Ok([Relation::Less, Relation::Equal].map(|relation| left.compare(relation, &right)));
            }
            Some(Head::Mut) => {
                let left = self.read(&self.target(left)?)?;
                let right = self.read(&self.target(right)?)?;
                return self.ordered(&left, &right, &ty.parts()[0], name);
            }
            Some(Head::Tuple) => ty.parts().to_vec(),
            Some(Head::Array) => {
                let [a, b] =
                    [left, right].map(|list| list.inside().map(|parts| parts.len()).ok_or_else(|| self.unusable(list)));
                let a = a?;
                let b = b?;
                let [less, equal] = self.in_turn(left, right, &vec![ty.parts()[0].clone(); a.min(b)], name)?;
                return Ok([less.or(&equal.and(&Term::truth(a < b))), equal.and(&Term::truth(a == b))]);
            }
            Some(&Head::Data(item)) if self.program.items.is_enum(item) => {
                if name == "PartialOrd"
                    && self.program.items.syntax(item)?.variants().iter().any(|own| own.discriminant.is_some())
                {
                    return Err(self.lacks(ty, "has discriminants of its own"));
                }
                let tag = self.scalar(&part(left, 0))?;
                let other = self.scalar(&part(right, 0))?;
                let mut less = Term::truth(false);
                let mut equal = Term::truth(true);
                let same = tag.compare(Relation::Equal, &other);
                for (position, fields) in self.derived(ty, item, name)?.into_iter().enumerate() {
                    let own = self.ordered(
                        &part(left, position + 1),
                        &part(right, position + 1),
                        &Ty::of(Head::Tuple, fields),
                        name,
                    )?;
                    let is_this = tag.compare(Relation::Equal, &Term::number(position));
                    (less, equal) =
                        (self.short(is_this.select(&own[0], &less)), self.short(is_this.select(&own[1], &equal)));
                }
                return Ok([tag.compare(Relation::Less, &other).or(&same.and(&less)), same.and(&equal)]);
            }
            Some(&Head::Data(item)) => self.derived(ty, item, name)?.swap_remove(0),
            _ => return Err(self.unsupported(&format!("a comparison of `{}`", self.text(ty)))),
        };
        self.in_turn(left, right, &types, name)
    }

    fn in_turn(&mut self, left: &Value, right: &Value, types: &[Ty], name: &str) -> Run<[Term; 2]> {
        let mut less = Term::truth(false);
        let mut equal = Term::truth(true);
        for (position, ty) in types.iter().enumerate() {
            let own = self.ordered(&part(left, position), &part(right, position), ty, name)?;
            (less, equal) = (self.short(less.or(&equal.and(&own[0]))), self.short(equal.and(&own[1])));
        }
        Ok([less, equal])
    }

    /// A copy of a generator would repeat its draws, and a `Clone` that is written by hand may do anything.
    fn can_be_cloned(&mut self, ty: &Ty) -> Run<()> {
        let (mut open, mut seen) = (vec![ty.clone()], Vec::new());
        while let Some(ty) = open.pop() {
            match ty.head() {
                _ if seen.contains(&ty) => continue,
                _ if seen.len() > LONGEST_ARRAY => return Err(self.lacks(&ty, "is too deep")),
                Some(&Head::Data(item)) => open.extend(self.derived(&ty, item, "Clone")?.concat()),
                Some(Head::Tuple | Head::Array) => open.extend(ty.parts().iter().cloned()),
                Some(Head::Mut) => return Err(self.lacks(&ty, "cannot be cloned")),
                _ => {}
            }
            seen.push(ty);
        }
        Ok(())
    }

    /// A member of a trait of the library, if the user has written it for these types.
    fn overriding(&mut self, [owner, name]: [&str; 2], generics: Vec<Ty>, signature: Ty) -> Run<Option<Instance>> {
        let item = self.program.items.member(self.program.items.library(owner), name).expect("the library has it");
        let instance = Instance { item, generics, signature };
        Ok((Typer::new(self.program).dispatch(&instance, self.site.place)?.item != item).then_some(instance))
    }

    fn default(&mut self, ty: &Ty) -> Run<Value> {
        if let Some(own) = self.overriding(["Default", "default"], vec![ty.clone()], Ty::function([], ty.clone()))? {
            return self.call(&own, Vec::new());
        }
        let (types, variant) = match ty.head() {
            Some(Head::Bool) => return Ok(Value::truth(Term::truth(false))),
            Some(Head::Int(_)) => return self.trusted(&Term::number(0), ty),
            Some(Head::Opaque(_)) => return Ok(Value::Opaque),
            Some(Head::Tuple | Head::Array) => (self.part_types(ty)?, None),
            Some(&Head::Data(item)) if self.program.items.may_have_drop(item) => {
                return Err(self.lacks(ty, "implements `Drop`"));
            }
            Some(&Head::Data(item)) => {
                let mut variants = self.derived(ty, item, "Default")?;
                let syntax = self.program.items.syntax(item)?;
                let position = syntax
                    .variants()
                    .iter()
                    .position(|own| own.is_default)
                    .ok_or_else(|| self.lacks(ty, "has no default"))?;
                (
                    variants.swap_remove(position),
                    self.program.items.is_enum(item).then_some((position, syntax.variants().len())),
                )
            }
            _ => return Err(self.lacks(ty, "has no default")),
        };
        self.depth += 64;
        let fields = if self.depth > super::DEEPEST {
            Err(self.lacks(ty, "is too deep"))
        } else {
            types.iter().map(|part| self.default(part)).collect::<Run<_>>()
        };
        self.depth -= 64;
        let fields = Value::Parts(fields?);
        Ok(variant.map_or(fields.clone(), |(position, count)| Value::variant(position, count, fields)))
    }

    fn convert(&mut self, value: &Value, from: &Ty, to: &Ty) -> Run<Value> {
        match (from.head(), to.head()) {
            _ if from == to || to.is(&Head::Any) => Ok(value.clone()),
            (Some(Head::Bool), Some(Head::Int(_))) => self.trusted(&self.scalar(value)?.to_number(), to),
            (Some(Head::Int(narrow)), Some(Head::Int(wide))) if narrow.fits(*wide) => {
                self.trusted(&self.scalar(value)?, to)
            }
            _ => match self.overriding(
                ["From", "from"],
                vec![to.clone(), from.clone()],
                Ty::function([from.clone()], to.clone()),
            )? {
                Some(own) => self.call(&own, vec![value.clone()]),
                None if [from, to].iter().all(|ty| matches!(ty.head(), Some(Head::Opaque(_)))) => Ok(Value::Opaque),
                None => {
                    Err(self.unsupported(&format!("a conversion from `{}` to `{}`", self.text(from), self.text(to))))
                }
            },
        }
    }

    /// What `as` starts from. For an enum that is its discriminant.
    fn number_of(&mut self, value: &Value, ty: &Ty) -> Run<Term> {
        let Some(item) = ty.item().filter(|&item| self.program.items.is_enum(item)) else {
            return Ok(self.scalar(&self.number_in(value, ty)?)?.to_number());
        };
        let syntax = self.program.items.syntax(item)?;
        let scope = Scope { module: self.program.items[item].module, generics: Vec::new() };
        let word = self.program.items.type_of_discriminants(item);
        let own = word.map_or_else(|| Ty::int("i128"), |word| Head::Int(word).into());
        let mut numbers: Vec<Term> = Vec::new();
        for variant in syntax.variants() {
            numbers.push(match &variant.discriminant {
                Some(written) if word.is_none() && !matches!(written, syn::Expr::Lit(_)) => {
                    return Err(self.lacks(ty, "has a `repr` under a `cfg`"));
                }
                Some(written) => Term::number(self.program.count(written, &own, &scope)?),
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
}
