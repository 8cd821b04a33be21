//! The expressions that build and take apart values.

use num_bigint::BigInt;
use pgcl_syntax::{Word, parse_number};
use syn::{Expr, Lit, UnOp};

use super::path::Meaning;
use super::{At, Checker, FLOATS, Typed, wrapped};
use crate::code::{Kind, Node};
use crate::items::spelling;
use crate::types::{Head, Ty};
use crate::{Read, refusal, unsupported};

impl Checker<'_> {
    /// `hint` is the type that is wanted, which the caller still has to hold it to.
    pub(super) fn expr(&mut self, expr: &Expr, hint: &Ty) -> Read<Typed> {
        let at = self.at(expr);
        let (kind, ty) = match expr {
            Expr::Lit(literal) => return self.literal(&literal.lit, false, at),
            Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
                return self.expr(expr, hint);
            }
            Expr::Path(path) => return self.path_value(path, at),
            Expr::Unary(unary) => return self.unary(unary, at),
            Expr::Binary(binary) => return self.binary(binary, at),
            Expr::Cast(cast) => return self.cast(cast, at),
            Expr::Call(call) => return self.call(call, at),
            Expr::MethodCall(call) => return self.method_call(call, at),
            Expr::Macro(call) => return self.macro_call(&call.mac, at),
            Expr::Range(range) => return self.range(range, at),
            Expr::Struct(literal) => return self.structure(literal, at),
            Expr::Field(field) => self.field(field, at)?,
            Expr::Index(index) => self.index(index, at)?,
            Expr::Reference(reference) if reference.mutability.is_some() => {
                let (node, ty) = self.infer(&reference.expr)?;
                (Kind::Borrow(self.changed(node)), Ty::of(Head::Mut, [ty]))
            }
            Expr::Reference(reference) => {
                let found = self.expr(&reference.expr, hint)?;
                return self.peeled(found);
            }
            Expr::Assign(assignment) => {
                let ty = self.table.fresh();
                (
                    self.assignment(&assignment.left, &ty, at, |checker| checker.expect(&assignment.right, &ty))?,
                    Head::Tuple.into(),
                )
            }
            Expr::Tuple(tuple) => {
                let ty = Ty::of(Head::Tuple, tuple.elems.iter().map(|_| self.table.fresh()).collect::<Vec<_>>());
                let ty = Some(self.table.shallow(hint))
                    .filter(|hint| hint.is(&Head::Tuple) && hint.parts().len() == tuple.elems.len())
                    .unwrap_or(ty);
                (self.built(tuple.elems.iter().zip(ty.parts()))?, ty)
            }
            Expr::Array(array) => {
                let element = self.table.fresh();
                let kind = self.built(array.elems.iter().zip(std::iter::repeat(&element)))?;
                (kind, Ty::of(Head::Array, [element, Head::Count(array.elems.len().into()).into()]))
            }
            Expr::Repeat(repeat) => {
                let element = self.infer(&repeat.expr)?;
                let length = self.typer.count(&repeat.len, &Ty::int("usize"), &self.scope)?;
                return self.intrinsic("repeat", &[element.1.clone(), length], vec![element], at);
            }
            Expr::Unsafe(_) | Expr::RawAddr(_) => return Err(unsupported(at.place, "`unsafe` code")),
            _ => return self.control(expr, hint, at),
        };
        Ok((self.node(kind, at), ty))
    }

    pub(super) fn literal(&mut self, literal: &Lit, is_negative: bool, at: At) -> Read<Typed> {
        let float =
            |digits: &str| parse_number(digits).map(|value| Kind::Float(if is_negative { -value } else { value }));
        let (kind, ty) = match literal {
            Lit::Bool(truth) => (Kind::Bool(truth.value), Head::Bool.into()),
            Lit::Str(_) => (Kind::Opaque, Ty::opaque("str")),
            Lit::Byte(byte) => (Kind::Int(byte.value().into(), self.note_type(&Ty::int("u8"))), Ty::int("u8")),
            Lit::Float(number) => {
                (float(number.base10_digits()).map_err(|message| refusal(at.place, message))?, Head::Float.into())
            }
            Lit::Int(number) if number.suffix().starts_with('f') => {
                (float(number.base10_digits()).map_err(|message| refusal(at.place, message))?, Head::Float.into())
            }
            Lit::Int(number) => {
                let ty =
                    Word::named(number.suffix()).map_or_else(|| self.table.integer(), |word| Head::Int(word).into());
                let value: BigInt =
                    number.base10_digits().parse().map_err(|_| refusal(at.place, "this is not a number"))?;
                (Kind::Int(if is_negative { -value } else { value }, self.note_type(&ty)), ty)
            }
            _ => return Err(unsupported(at.place, "a character or a byte string")),
        };
        Ok((self.node(kind, at), ty))
    }

    fn built<'e>(&mut self, parts: impl Iterator<Item = (&'e Expr, &'e Ty)>) -> Read<Kind> {
        let parts = parts.enumerate().map(|(position, (expr, ty))| Ok((position, self.expect(expr, ty)?)));
        Ok(Kind::Build(parts.collect::<Read<_>>()?, None))
    }

    fn cast(&mut self, cast: &syn::ExprCast, at: At) -> Read<Typed> {
        fn is_literal(expr: &Expr) -> bool {
            match expr {
                Expr::Paren(inner) => is_literal(&inner.expr),
                Expr::Unary(inner) => !matches!(inner.op, UnOp::Deref(_)) && is_literal(&inner.expr),
                _ => matches!(expr, Expr::Lit(_)),
            }
        }
        let value = self.infer(&cast.expr)?;
        let to = self.written(&cast.ty)?;
        if [&value.1, &to].into_iter().any(|ty| self.table.shallow(ty).is(&Head::Float)) {
            return Err(unsupported(at.place, FLOATS));
        }
        if is_literal(&cast.expr) && self.table.is_open_integer(&value.1) {
            self.table.unify(&value.1, &to);
        }
        self.intrinsic("cast", &[value.1.clone(), to], vec![value], at)
    }

    fn field(&mut self, field: &syn::ExprField, at: At) -> Read<(Kind, Ty)> {
        let whole = self.infer(&field.base)?;
        let (node, ty) = self.peeled(whole)?;
        let ty = self.known(&ty, at.place)?;
        let (position, part) = self.field_of(&ty, 0, &field.member, at)?;
        Ok((Kind::Field(self.place_of(node), position), part))
    }

    pub(super) fn field_of(&mut self, ty: &Ty, variant: usize, member: &syn::Member, at: At) -> Read<(usize, Ty)> {
        let name = match member {
            syn::Member::Named(name) => spelling(name),
            syn::Member::Unnamed(index) => index.index.to_string(),
        };
        let found = self.fields(ty, variant)?.into_iter().enumerate().find(|(_, field)| field.0 == name);
        found
            .map(|(position, (_, ty))| (position, ty))
            .ok_or_else(|| unsupported(at.place, &format!("the field `{name}` of `{}`", self.text(ty))))
    }

    fn index(&mut self, index: &syn::ExprIndex, at: At) -> Read<(Kind, Ty)> {
        let whole = self.infer(&index.expr)?;
        let (node, ty) = self.peeled(whole)?;
        let whole = self.place_of(node);
        let ty = self.known(&ty, at.place)?;
        if !ty.is(&Head::Array) {
            return Err(unsupported(
                at.place,
                &format!("an index into `{}`, which is no array or slice,", self.text(&ty)),
            ));
        }
        let position = self.infer(&index.index)?;
        let element = ty.parts()[0].clone();
        self.solve()?;
        if self.table.shallow(&position.1).item().is_none() {
            return Ok((Kind::Index(whole, self.coerce(position, &Ty::int("usize"))?), element));
        }
        let ends = self.library_instance("window", &[position.1])?;
        Ok((Kind::Window(whole, position.0, self.note_call(ends)), Ty::of(Head::Array, [element, Head::Any.into()])))
    }

    /// `value` is checked once the targets have given it the type `ty`, but runs before them.
    fn assignment(
        &mut self,
        target: &Expr,
        ty: &Ty,
        at: At,
        value: impl FnOnce(&mut Self) -> Read<Node>,
    ) -> Read<Kind> {
        let (whole, mut parts) = (self.temporary(), Vec::new());
        self.targets(target, ty, whole, &mut Vec::new(), &mut parts)?;
        let first = Kind::Assign(self.node(Kind::Local(whole), at), value(self)?);
        parts.insert(0, self.node(first, at));
        Ok(Kind::Block(parts))
    }

    fn targets(
        &mut self,
        target: &Expr,
        ty: &Ty,
        whole: usize,
        path: &mut Vec<usize>,
        parts: &mut Vec<Node>,
    ) -> Read<()> {
        let at = self.at(target);
        match target {
            Expr::Infer(_) => {}
            Expr::Tuple(tuple) => {
                let types: Vec<_> = tuple.elems.iter().map(|_| self.table.fresh()).collect();
                self.table.unify(ty, &Ty::of(Head::Tuple, types.clone()));
                for (position, (inner, ty)) in tuple.elems.iter().zip(&types).enumerate() {
                    path.push(position);
                    self.targets(inner, ty, whole, path, parts)?;
                    path.pop();
                }
            }
            Expr::Array(_) | Expr::Struct(_) | Expr::Call(_) | Expr::Range(_) | Expr::Paren(_) => {
                return Err(unsupported(at.place, "an assignment to this pattern"));
            }
            _ => {
                let (place, own) = self.infer(target)?;
                self.table.unify(ty, &own);
                let source = path
                    .iter()
                    .fold(self.node(Kind::Local(whole), at), |whole, &part| self.node(Kind::Field(whole, part), at));
                let kind = Kind::Assign(self.changed(place), source);
                parts.push(self.node(kind, at));
            }
        }
        Ok(())
    }

    fn range(&mut self, range: &syn::ExprRange, at: At) -> Read<Typed> {
        let name = match (&range.start, &range.end, matches!(range.limits, syn::RangeLimits::Closed(_))) {
            (Some(_), Some(_), false) => "range",
            (Some(_), Some(_), true) => "range_inclusive",
            (Some(_), None, _) => "range_from",
            (None, Some(_), false) => "range_to",
            (None, Some(_), true) => "range_to_inclusive",
            (None, None, _) => "range_full",
        };
        let ends = range.start.iter().chain(&range.end).map(|end| self.infer(end)).collect::<Read<_>>()?;
        self.intrinsic(name, &[], ends, at)
    }

    fn structure(&mut self, literal: &syn::ExprStruct, at: At) -> Read<Typed> {
        let Meaning::Constructor(ty, variant) = self.constructor(literal.qself.as_ref(), &literal.path, at)? else {
            return Err(unsupported(at.place, "a struct that is not in the source"));
        };
        let mut fields = Vec::new();
        for field in &literal.fields {
            let (position, part) = self.field_of(&ty, variant, &field.member, at)?;
            fields.push((position, self.expect(&field.expr, &part)?));
        }
        let rest = literal.rest.as_ref().map(|rest| self.expect(rest, &ty)).transpose()?;
        if rest.is_none() && fields.len() != self.fields(&ty, variant)?.len() {
            return Err(refusal(at.place, "this is not Rust: a field is missing"));
        }
        let fields = self.node(Kind::Build(fields, rest), at);
        Ok((self.constructed(&ty, variant, fields)?, ty))
    }

    /// A struct or a variant with these fields.
    pub(super) fn constructed(&mut self, ty: &Ty, variant: usize, fields: Node) -> Read<Node> {
        let item = ty.item().expect("it has a constructor");
        if self.items().may_have_drop(item) {
            return Err(unsupported(fields.place, &format!("`{}`, which implements `Drop`,", self.items()[item].name)));
        }
        let count = self.items().syntax(item)?.variants().len();
        let at = At { place: fields.place, uses: fields.uses.start };
        Ok(if self.items().is_enum(item) { self.node(Kind::Variant(variant, count, fields), at) } else { fields })
    }

    /// `*operand`, which for a shared reference is the operand.
    pub(super) fn dereferenced(&mut self, (node, ty): Typed, at: At) -> Read<Typed> {
        let ty = self.known(&ty, at.place)?;
        match ty.head() {
            Some(Head::Mut) => Ok((wrapped(node, Kind::Deref), ty.parts()[0].clone())),
            Some(Head::Data(item)) if self.items().may_deref(*item) => {
                Err(unsupported(at.place, "an overloaded operator"))
            }
            _ => Ok((node, ty)),
        }
    }
}
