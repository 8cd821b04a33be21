//! The expressions that build and take apart values.

use num_bigint::BigInt;
use pgcl_syntax::{Word, parse_number};
use syn::{Expr, Lit, UnOp};

use super::{At, Checker, Typed};
use crate::code::{Kind, Node};
use crate::source::{Keyword, MOST_OPEN_TOKENS};
use crate::types::{Head, Ty};
use crate::{Read, refusal, unsupported};

impl Checker<'_, '_> {
    /// `hint` is the type that is wanted, which the caller still has to hold it to.
    pub(super) fn expr(&mut self, expr: &Expr, hint: &Ty) -> Read<Typed> {
        let at = self.at(expr);
        self.deeper(1, at, |checker| checker.expr_within(expr, hint, at))
    }

    /// Macros can nest code deeper than any source does.
    pub(super) fn deeper<T>(&mut self, levels: usize, at: At, work: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth > 2 * MOST_OPEN_TOKENS {
            return Err(refusal(at.place, "the macros here are nested deeper than the limit"));
        }
        (self.depth, self.place) = (self.depth + levels, at.place);
        let result = work(self);
        self.depth -= levels;
        result
    }

    fn expr_within(&mut self, expr: &Expr, hint: &Ty, at: At) -> Read<Typed> {
        let (kind, ty) = match expr {
            Expr::Lit(literal) => return self.literal(&literal.lit, false, at),
            Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
                return self.expr(expr, hint);
            }
            Expr::Path(path) => {
                return self.meaning(path.qself.as_ref(), &path.path, at).and_then(|own| self.value_of(own, at));
            }
            Expr::Unary(unary) => return self.unary(unary, at),
            Expr::Binary(binary) => return self.binary(binary, at),
            Expr::Cast(cast) => return self.cast(cast, at),
            Expr::Call(call) => return self.call(call, hint, at),
            Expr::MethodCall(call) => return self.method_call(call, hint, at),
            Expr::Macro(call) => return self.macro_call(&call.mac, hint, at),
            Expr::Range(range) => return self.range(range, at),
            Expr::Struct(literal) => return self.structure(literal, hint, at),
            Expr::Field(field) => return self.field(field, at),
            Expr::Index(index) => return self.index(index, at),
            Expr::Reference(reference) => return self.reference(reference, hint),
            Expr::Assign(assignment) => (self.assignment(&assignment.left, &assignment.right, at)?, Head::Tuple.into()),
            Expr::Tuple(tuple) => {
                let (parts, hint) = (self.listed(&tuple.elems)?, self.table.shallow(hint));
                let fits = hint.is(&Head::Tuple) && hint.parts().len() == parts.len();
                let ty = if fits { hint } else { Ty::of(Head::Tuple, self.table.many(parts.len())) };
                (self.built(parts.into_iter().zip(ty.parts()))?, ty)
            }
            Expr::Array(array) => {
                let (parts, element) = (self.listed(&array.elems)?, self.element_of(hint));
                let ty = Ty::of(Head::Array, [element.clone(), Head::Count(parts.len().into()).into()]);
                (self.built(parts.into_iter().zip(std::iter::repeat(&element)))?, ty)
            }
            Expr::Repeat(repeat) => {
                let element = self.element_of(hint);
                let value = (self.expect(&repeat.expr, &element)?, element.clone());
                let length = self.typer.count(&repeat.len, &Ty::int("usize"), &self.scope)?;
                return self.call_library(&["repeated"], &[element, length], vec![value], at);
            }
            Expr::Unsafe(_) | Expr::RawAddr(_) => return Err(unsupported(at.place, "`unsafe` code")),
            _ => return self.control(expr, hint, at),
        };
        Ok((self.node(kind, at), ty))
    }

    fn element_of(&mut self, hint: &Ty) -> Ty {
        Some(self.table.shallow(hint))
            .filter(|own| own.is(&Head::Array))
            .map_or_else(|| self.table.fresh(), |own| own.inner().clone())
    }

    pub(super) fn literal(&mut self, literal: &Lit, is_negative: bool, at: At) -> Read<Typed> {
        let mut float = |digits: &str, suffix: &str| {
            let value = parse_number(digits).map_err(|message| refusal(at.place, message))?;
            let ty = suffix
                .strip_prefix('f')
                .and_then(|bits| bits.parse().ok())
                .map_or_else(|| self.table.float(), |bits| Head::Float(bits).into());
            let rounded = digits.parse::<f32>().ok().zip(digits.parse::<f64>().ok());
            let (single, double) = rounded.ok_or_else(|| refusal(at.place, "this is not a number"))?;
            let rounded = [single.into(), double].map(|own| if is_negative { -own } else { own });
            Read::Ok((Kind::Float(if is_negative { -value } else { value }, rounded, self.note_type(&ty)), ty))
        };
        let (kind, ty) = match literal {
            Lit::Bool(truth) => (Kind::Bool(truth.value), Head::Bool.into()),
            Lit::Str(text) => (Kind::Bytes(text.value().into()), Ty::from(Head::Str).inside(Head::Ref)),
            Lit::ByteStr(text) => {
                let array = Ty::of(Head::Array, [Ty::int("u8"), Head::Count(text.value().len().into()).into()]);
                (Kind::Bytes(text.value()), array.inside(Head::Ref))
            }
            Lit::Char(letter) => (Kind::Char(letter.value()), Head::Char.into()),
            Lit::Byte(byte) => (Kind::Int(byte.value().into(), self.note_type(&Ty::int("u8"))), Ty::int("u8")),
            Lit::Float(number) => float(number.base10_digits(), number.suffix())?,
            Lit::Int(number) if number.suffix().starts_with('f') => float(number.base10_digits(), number.suffix())?,
            Lit::Int(number) => {
                let ty =
                    Word::named(number.suffix()).map_or_else(|| self.table.integer(), |word| Head::Int(word).into());
                let value: BigInt =
                    number.base10_digits().parse().map_err(|_| refusal(at.place, "this is not a number"))?;
                (Kind::Int(if is_negative { -value } else { value }, self.note_type(&ty)), ty)
            }
            _ => return Err(unsupported(at.place, "a C string")),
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
                Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => is_literal(expr),
                Expr::Block(own) => {
                    matches!(own.block.stmts.last(), Some(syn::Stmt::Expr(last, None)) if is_literal(last))
                }
                Expr::Unary(inner) => !matches!(inner.op, UnOp::Deref(_)) && is_literal(&inner.expr),
                _ => matches!(expr, Expr::Lit(_)),
            }
        }
        let to = self.written(&cast.ty)?;
        if matches!(
            to.head(),
            Head::Ref | Head::Mut | Head::Fn | Head::Tuple | Head::Array | Head::Data(_) | Head::Param(..) | Head::Bool
        ) {
            return Ok((self.expect(&cast.expr, &to)?, to));
        }
        let value = self.infer(&cast.expr)?;
        // A macro that gives a literal leaves no trace but the node.
        let is_open = self.table.is_open_integer(&value.1) || self.table.is_float(&value.1);
        if (is_literal(&cast.expr) || matches!(*value.0.kind, Kind::Int(..) | Kind::Float(..))) && is_open {
            self.table.unify(&value.1, &if to.is(&Head::Char) { Ty::int("u8") } else { to.clone() });
        }
        self.settle_stand_in(&value.1);
        self.call_library(&["cast"], &[value.1.clone(), to], vec![value], at)
    }

    /// The value is checked once the targets have given it a type, but runs before them.
    fn assignment(&mut self, target: &Expr, value: &Expr, at: At) -> Read<Kind> {
        let (whole, ty, mut parts) = (self.temporary(), self.table.fresh(), Vec::new());
        self.targets(target, &ty, whole, &mut Vec::new(), &mut parts)?;
        let first = Kind::Assign(self.node(Kind::Local(whole), self.here(at)), self.expect(value, &ty)?);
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
            Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
                self.targets(expr, ty, whole, path, parts)?
            }
            Expr::Tuple(tuple) => {
                let types = self.table.many(tuple.elems.len());
                self.table.unify(ty, &Ty::of(Head::Tuple, types.clone()));
                for (position, (inner, ty)) in tuple.elems.iter().zip(&types).enumerate() {
                    path.push(position);
                    self.targets(inner, ty, whole, path, parts)?;
                    path.pop();
                }
            }
            Expr::Array(_) | Expr::Struct(_) | Expr::Call(_) | Expr::Range(_) => {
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
        self.call_library(&[name], &[], ends, at)
    }

    fn structure(&mut self, literal: &syn::ExprStruct, hint: &Ty, at: At) -> Read<Typed> {
        let (ty, variant) = self.constructor(literal.qself.as_ref(), &literal.path, at)?;
        let mut fields = Vec::new();
        for field in self.items.present(&literal.fields, |own| &own.attrs, self.scope.module)? {
            let (position, part) = self
                .visible_field(&ty, variant, &field.member)?
                .ok_or_else(|| self.no_field(&ty, &field.member, at))?;
            let part = [part];
            let expected = self.expected(&part, &ty, hint);
            fields.push((
                position,
                self.passed(vec![super::call::Argument::Written(&field.expr)], &part, &expected, at)?.remove(0),
            ));
        }
        let rest = literal.rest.as_ref().map(|rest| self.expect(rest, &ty)).transpose()?;
        let count = self.fields(&ty, variant)?.len();
        if rest.is_none() && fields.len() != count {
            return Err(refusal(at.place, "this is not Rust: a field is missing"));
        }
        let fields = self.node(Kind::Build(fields, rest.map(|own| (own, count))), at);
        Ok((self.constructed(&ty, variant, fields)?, ty))
    }

    /// A struct or a variant with these fields.
    pub(super) fn constructed(&mut self, ty: &Ty, variant: usize, fields: Node) -> Read<Node> {
        let item = ty.item().ok_or_else(|| unsupported(fields.place, "a struct that is not in the source"))?;
        if self.may_have_drop(item) {
            return Err(unsupported(fields.place, &format!("`{}`, which implements `Drop`,", self.items[item].name)));
        }
        let count = self.items.syntax(item)?.variants().len();
        Ok(if self.items[item].keyword == Keyword::Enum {
            super::wrapped(fields, |own| Kind::Variant(variant, count, own))
        } else {
            fields
        })
    }
}
