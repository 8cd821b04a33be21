//! Operators. Each goes through its trait, which the library implements for the numbers.

use pgcl_syntax::ast::{BinaryOp, Relation};
use syn::{Expr, UnOp};

use super::{At, Checker, Typed};
use crate::code::Kind;
use crate::types::{Head, Instance, Ty};
use crate::{Read, unsupported};

const OPERATORS: [(&str, &str, Option<BinaryOp>); 10] = [
    ("+", "Add", Some(BinaryOp::Add)),
    ("-", "Sub", Some(BinaryOp::Subtract)),
    ("*", "Mul", Some(BinaryOp::Multiply)),
    ("/", "Div", Some(BinaryOp::Quotient)),
    ("%", "Rem", Some(BinaryOp::Remainder)),
    ("&", "BitAnd", None),
    ("|", "BitOr", None),
    ("^", "BitXor", None),
    ("<<", "Shl", None),
    (">>", "Shr", None),
];

const COMPARISONS: [(&str, [&str; 2], Relation); 6] = [
    ("<", ["PartialOrd", "lt"], Relation::Less),
    ("<=", ["PartialOrd", "le"], Relation::AtMost),
    ("==", ["PartialEq", "eq"], Relation::Equal),
    ("!=", ["PartialEq", "ne"], Relation::Unequal),
    (">=", ["PartialOrd", "ge"], Relation::AtLeast),
    (">", ["PartialOrd", "gt"], Relation::Greater),
];

impl Checker<'_, '_> {
    /// The type itself or what it refers to, if the language has the operators of that.
    fn number_behind(&self, ty: &Ty) -> Option<Ty> {
        Some(if ty.is(&Head::Ref) { self.table.shallow(ty.inner()) } else { ty.clone() })
            .filter(|own| self.is_scalar(own))
    }

    /// The method of an operator on numbers, whose types need no look at the `impl`s.
    fn on_numbers(&mut self, path: [&str; 2], types: Vec<Ty>, result: &Ty) -> Instance {
        Instance {
            item: self.library_member(path[0], path[1]),
            signature: Ty::function(types.clone(), result.clone()),
            generics: types,
        }
    }

    pub(super) fn unary(&mut self, unary: &syn::ExprUnary, at: At) -> Read<Typed> {
        let mut inner = &*unary.expr;
        while let Expr::Group(syn::ExprGroup { expr, .. }) | Expr::Paren(syn::ExprParen { expr, .. }) = inner {
            inner = expr;
        }
        if let (UnOp::Neg(_), Expr::Lit(literal)) = (&unary.op, inner) {
            return self.literal(&literal.lit, true, at);
        }
        let operand = self.infer(inner)?;
        if matches!(unary.op, UnOp::Deref(_)) {
            return self.dereferenced(operand, at);
        }
        let (path, ty) =
            (if matches!(unary.op, UnOp::Not(_)) { ["Not", "not"] } else { ["Neg", "neg"] }, self.current(&operand.1));
        let Some(number) = self.number_behind(&ty) else { return self.call_library(&path, &[ty], vec![operand], at) };
        let instance = self.on_numbers(path, vec![number.clone()], &number);
        let kind = Kind::Call(self.note_call(instance), vec![operand.0]);
        Ok((self.node(kind, at), number))
    }

    pub(super) fn binary(&mut self, binary: &syn::ExprBinary, at: At) -> Read<Typed> {
        let (truth, text): (Ty, _) = (Head::Bool.into(), quote::ToTokens::to_token_stream(&binary.op).to_string());
        if text == "&&" || text == "||" {
            let (left, right) = (self.expect(&binary.left, &truth)?, self.expect(&binary.right, &truth)?);
            let known = self.node(Kind::Bool(text == "||"), at);
            return Ok((
                self.node(if text == "&&" { Kind::If(left, right, known) } else { Kind::If(left, known, right) }, at),
                truth,
            ));
        }
        let left = self.infer(&binary.left)?;
        if COMPARISONS.iter().any(|own| own.0 == text) {
            return self.comparison(left, &text, &binary.right, at);
        }
        let found = OPERATORS.into_iter().find(|own| own.0 == text.trim_end_matches('='));
        let (symbol, name, exact) = found.ok_or_else(|| unsupported(at.place, "this operator"))?;
        let assigns = symbol != text;
        let (owner, method) = if assigns {
            (format!("{name}Assign"), name.to_lowercase() + "_assign")
        } else {
            (name.to_owned(), name.to_lowercase())
        };
        let ty = self.current(&left.1);
        let (right, other) = self.right_operand(&owner, &ty, &binary.right)?;
        let instance = match (self.number_behind(&ty), self.number_behind(&other)) {
            (Some(first), Some(second)) => {
                if !name.starts_with("Sh") && !self.table.unify(&first, &second) {
                    return Err(self.unfit(&first, &second, right.place));
                }
                if let Some(op) = exact.filter(|_| self.table.shallow(&first).is(&Head::Big) && !assigns) {
                    return Ok((self.node(Kind::Exact(op, left.0, right), at), first));
                }
                self.on_numbers([&owner, &method], vec![first.clone(), second], &first)
            }
            _ => self.instance_of(&[&owner, &method], &[ty, other])?,
        };
        let (result, call) = (instance.signature.split_result().1.clone(), self.note_call(instance));
        let (kind, ty) = if assigns {
            (Kind::Update(self.changed(left.0), right, call), Head::Tuple.into())
        } else {
            (Kind::Call(call, vec![left.0, right]), result)
        };
        Ok((self.node(kind, at), ty))
    }

    /// If the left operand has one `impl` of the operator, the right one is coerced for that.
    fn right_operand(&mut self, owner: &str, left: &Ty, expr: &Expr) -> Read<Typed> {
        let ty = self.table.fresh();
        if self.number_behind(left).is_none() && !self.table.is_free(left) {
            let claim = self.claim(owner, [left.clone(), ty.clone()]);
            self.require(&claim);
            self.solve();
        }
        let node = self.expect(expr, &ty)?;
        Ok((node, self.current(&ty)))
    }

    pub(super) fn comparison(&mut self, left: Typed, symbol: &str, right: &Expr, at: At) -> Read<Typed> {
        let (_, path, relation) = COMPARISONS.into_iter().find(|own| own.0 == symbol).expect("it is a comparison");
        let ty = self.current(&left.1);
        let left = self.borrowed(left, Head::Ref);
        let (right, other) = self.right_operand(path[0], &ty, right)?;
        let right = self.borrowed((right, other.clone()), Head::Ref);
        let are_numbers = [&ty, &other].iter().all(|own| self.table.is_integer(own) || own.is(&Head::Big));
        if are_numbers && self.table.unify(&ty, &other) {
            return Ok((self.node(Kind::Exact(BinaryOp::Compare(relation), left.0, right.0), at), Head::Bool.into()));
        }
        self.call_library(&path, &[ty, other], vec![left, right], at)
    }
}
