//! Operators. Each is a method in the library, such as `op_add`.

use pgcl_syntax::ast::{BinaryOp, Relation};
use syn::{BinOp, Expr, UnOp};

use super::{At, Checker, FLOATS, Typed, wrapped};
use crate::code::{Kind, Local, Node};
use crate::types::{Head, Instance, Member, Ty};
use crate::{Read, unsupported};

/// The name of an operator, and whether it assigns.
fn name_of(op: &BinOp) -> Option<(&'static str, bool)> {
    let text = quote::quote!(#op).to_string();
    let names = [
        ("+", "add"),
        ("-", "sub"),
        ("*", "mul"),
        ("/", "div"),
        ("%", "rem"),
        ("&", "and"),
        ("|", "or"),
        ("^", "xor"),
        ("<<", "shl"),
        (">>", "shr"),
    ];
    let symbol = text.trim_end_matches('=');
    names.into_iter().find(|(own, _)| *own == symbol).map(|(_, name)| (name, symbol != text))
}

fn relation_of(op: &BinOp) -> Option<(Relation, &'static str)> {
    Some(match op {
        BinOp::Lt(_) => (Relation::Less, "less"),
        BinOp::Le(_) => (Relation::AtMost, "at_most"),
        BinOp::Eq(_) => (Relation::Equal, "equal"),
        BinOp::Ne(_) => (Relation::Unequal, "unequal"),
        BinOp::Ge(_) => (Relation::AtLeast, "at_least"),
        BinOp::Gt(_) => (Relation::Greater, "greater"),
        _ => return None,
    })
}

impl Checker<'_> {
    pub(super) fn unary(&mut self, unary: &syn::ExprUnary, at: At) -> Read<Typed> {
        if let (UnOp::Neg(_), Expr::Lit(literal)) = (&unary.op, &*unary.expr) {
            return self.literal(&literal.lit, true, at);
        }
        let operand = self.infer(&unary.expr)?;
        if matches!(unary.op, UnOp::Deref(_)) {
            return self.dereferenced(operand, at);
        }
        let operand = self.peeled(operand)?;
        let instance = self.operator(if matches!(unary.op, UnOp::Not(_)) { "not" } else { "neg" }, &operand.1, at)?;
        self.applied(instance, vec![operand], at)
    }

    pub(super) fn binary(&mut self, binary: &syn::ExprBinary, at: At) -> Read<Typed> {
        let truth: Ty = Head::Bool.into();
        if matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) {
            let left = self.expect(&binary.left, &truth)?;
            let right = self.expect(&binary.right, &truth)?;
            let kind = match binary.op {
                BinOp::And(_) => Kind::If(left, right, self.node(Kind::Bool(false), at)),
                _ => Kind::If(left, self.node(Kind::Bool(true), at), right),
            };
            return Ok((self.node(kind, at), truth));
        }
        let changes = self.changes.len();
        let left = self.operand(&binary.left)?;
        let right = self.operand(&binary.right)?;
        if let Some((relation, name)) = relation_of(&binary.op) {
            return self.comparison(left, (relation, name), right, at);
        }
        let (name, assigns) = name_of(&binary.op).ok_or_else(|| unsupported(at.place, "this operator"))?;
        let exact = [BinaryOp::Add, BinaryOp::Subtract, BinaryOp::Multiply, BinaryOp::Quotient, BinaryOp::Remainder];
        if let Some((op, _)) = exact.into_iter().zip(["add", "sub", "mul", "div", "rem"]).find(|own| own.1 == name)
            && (left.1.is(&Head::Big) || right.1.is(&Head::Big))
        {
            let big: Ty = Head::Big.into();
            let kind = Kind::Exact(op, self.coerce(left, &big)?, self.coerce(right, &big)?);
            return Ok((self.node(kind, at), big));
        }
        let name = if name == "mul" && right.1 == self.library("Duration", []) { "scale" } else { name };
        if self.table.is_free(&left.1) && right.1.is(&Head::Bool) {
            self.table.unify(&left.1, &truth);
        }
        let instance = self.operator(name, &left.1, at)?;
        if !assigns {
            return self.applied(instance, vec![left, right], at);
        }
        let value = self.coerce(right, &instance.signature.parts()[1])?;
        let (place, call) = (self.changed(left.0), self.note_call(instance));
        // On anything but a primitive type this is a method call, which finds its receiver before the value.
        let kind = if left.1.item().is_some() {
            let local = self.temporary();
            let first = Kind::Assign(self.node(Kind::Local(local), at), wrapped(place, Kind::Borrow));
            let update = Kind::Update(wrapped(self.node(Kind::Local(local), at), Kind::Deref), value, call);
            Kind::Block(vec![self.node(first, at), self.node(update, at)])
        } else if self.may_be_a_parameter(&left.1) && self.interfere(&place, &value, changes) {
            return Err(unsupported(at.place, "in generic code, an assignment one of whose sides changes the other"));
        } else {
            Kind::Update(place, value, call)
        };
        Ok((self.node(kind, at), Head::Tuple.into()))
    }

    /// Whether it may matter if a place is found before or after a value. `changes` counts those made before both.
    fn interfere(&self, place: &Node, value: &Node, changes: usize) -> bool {
        let has_head = |local: Local, head: Head| {
            let mut variables = self.variables.iter().filter_map(|(_, own)| own.as_ref());
            variables.any(|(own, ty)| *own == local && self.table.shallow(ty).is(&head))
        };
        let may_change = |local| self.changes[changes..].contains(&local) || has_head(local, Head::Mut);
        // The first variable is the one that is assigned, which the borrow checker guards.
        self.uses[place.uses.clone()].iter().skip(1).any(|&local| {
            has_head(local, Head::Fn) || may_change(local) && self.uses[value.uses.clone()].contains(&local)
        })
    }

    pub(super) fn operand(&mut self, expr: &Expr) -> Read<Typed> {
        let found = self.infer(expr)?;
        self.peeled(found)
    }

    pub(super) fn comparison(
        &mut self,
        left: Typed,
        (relation, name): (Relation, &str),
        right: Typed,
        at: At,
    ) -> Read<Typed> {
        let ty = left.1.clone();
        let right = self.coerce(right, &ty)?;
        if self.table.is_integer(&ty) || self.table.shallow(&ty).is(&Head::Big) {
            return Ok((self.node(Kind::Exact(BinaryOp::Compare(relation), left.0, right), at), Head::Bool.into()));
        }
        if self.table.shallow(&ty).is(&Head::Float) {
            return Err(unsupported(at.place, FLOATS));
        }
        self.intrinsic(name, &[], vec![left, (right, ty)], at)
    }

    fn operator(&mut self, name: &str, ty: &Ty, at: At) -> Read<Instance> {
        if self.table.is_free(ty) {
            let integer = self.table.integer();
            self.table.unify(ty, &integer);
        }
        let wanted = Member { name: &format!("op_{name}"), arguments: None, is_in_generic_code: true, place: at.place };
        let Some(member) = self.member(ty, wanted)?.filter(|&member| self.items().is_library(member)) else {
            return Err(unsupported(at.place, if ty.is(&Head::Float) { FLOATS } else { "an overloaded operator" }));
        };
        let instance = self.instantiate(member)?.0;
        self.table.unify(&instance.generics[0], ty);
        Ok(instance)
    }
}
