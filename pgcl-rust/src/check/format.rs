//! `format!`. A plain `{}` writes its value; after anything else the text can only be handed on.

use syn::Expr;

use super::macros::message;
use super::path::Meaning;
use super::{At, Checker, Name, Typed};
use crate::Read;
use crate::code::{Kind, Local, Node};
use crate::source::spelling;
use crate::types::{Head, Ty};

/// An argument, with its name if it has one. A variable holds a reference to it.
type Given = (Option<String>, Local, Ty);

impl Checker<'_, '_> {
    pub(super) fn format(&mut self, arguments: &[Expr], at: At) -> Read<Typed> {
        let (mut nodes, mut given) = (Vec::new(), Vec::new());
        for argument in arguments.iter().skip(1) {
            let (name, value) = match argument {
                Expr::Assign(syn::ExprAssign { left, right, .. }) => {
                    (if let Expr::Path(own) = &**left { own.path.get_ident().map(spelling) } else { None }, &**right)
                }
                _ => (None, argument),
            };
            let (value, ty) = self.infer(value).map(|own| self.borrowed(own, Head::Ref))?;
            given.push((name, self.temporary(), ty));
            nodes.push(
                self.node(Kind::Assign(self.node(Kind::Local(given[given.len() - 1].1), self.here(at)), value), at),
            );
        }
        let pieces = message(arguments).map(|text| self.pieces(&text, &given, at)).transpose()?.flatten();
        let pieces = pieces.unwrap_or_else(|| vec![self.node(Kind::Opaque, at)]);
        let ty = Ty::from(Head::Str).inside(Head::Ref).inside(Head::Slice).inside(Head::Ref);
        let list = self.node(Kind::Build(pieces.into_iter().enumerate().collect(), None), at);
        let (text, ty) = self.call_library(&["formatted"], &[], vec![(list, ty)], at)?;
        nodes.push(text);
        Ok((self.node(Kind::Block(nodes), at), ty))
    }

    /// `None` if one of them is not known.
    fn pieces(&mut self, mut text: &str, given: &[Given], at: At) -> Read<Option<Vec<Node>>> {
        let (mut pieces, mut positions) = (Vec::new(), 0..);
        while let Some(start) = text.find(['{', '}']) {
            let is_doubled = text[start + 1..].starts_with(&text[start..=start]);
            pieces.push(self.node(Kind::Bytes(text[..start + usize::from(is_doubled)].into()), at));
            if is_doubled {
                text = &text[start + 2..];
                continue;
            }
            let Some((name, rest)) = text[start + 1..].split_once('}') else { return Ok(None) };
            let position = if name.is_empty() { positions.next() } else { name.parse().ok() };
            let passed =
                position.map_or_else(|| given.iter().find(|own| own.0.as_deref() == Some(name)), |own| given.get(own));
            let value = match (passed, self.only_variable(name)) {
                (Some((_, local, ty)), _) => (self.node(Kind::Local(*local), self.here(at)), ty.clone()),
                (None, Some(variable)) => self.value_of(variable, at).map(|own| self.borrowed(own, Head::Ref))?,
                (None, None) => return Ok(None),
            };
            pieces.push(self.call_library(&["shown"], &[], vec![value], at)?.0);
            text = rest;
        }
        pieces.push(self.node(Kind::Bytes(text.into()), at));
        Ok(Some(pieces))
    }

    /// The variable that a name in a string means, if no macro and no item could have a say in that.
    fn only_variable(&self, name: &str) -> Option<Meaning> {
        let mut found = None;
        for entry in &self.names {
            match entry {
                Name::Variable(own, local, ty) if own == name => found = Some(Meaning::Local(*local, ty.clone())),
                Name::Variable(_, local, _) if self.locals[*local] != name => {}
                Name::Items(_) => found = None,
                Name::Variable(..) | Name::Macro(_) => return None,
            }
        }
        found
    }
}
