//! Patterns.

use syn::Pat;

use super::path::Meaning;
use super::{Checker, Typed};
use crate::code::{Kind, Local, Node, Pattern};
use crate::items::{self, Def, Space, spelling};
use crate::types::{Head, Ty};
use crate::{Read, unsupported};

/// The variables of one pattern. Its alternatives share them.
type Bound = Vec<(String, Local, Ty)>;

impl Checker<'_> {
    /// Whether a value matches. The pattern's names come into scope.
    pub(super) fn test(&mut self, (value, ty): Typed, pattern: &Pat) -> Read<Node> {
        let at = self.at(pattern);
        let pattern = self.pattern(pattern, &ty)?;
        let place = if pattern.borrows() { self.changed(value) } else { self.place_of(value) };
        Ok(self.node(Kind::Test(place, pattern), at))
    }

    pub(super) fn pattern(&mut self, pattern: &Pat, ty: &Ty) -> Read<Pattern> {
        self.solve()?;
        self.part(pattern, ty, false, &mut Bound::new())
    }

    /// `borrows` says whether a `&mut` has been passed, so that names get references.
    fn part(&mut self, pattern: &Pat, ty: &Ty, borrows: bool, bound: &mut Bound) -> Read<Pattern> {
        let at = self.at(pattern);
        let ty = self.table.shallow(ty);
        match pattern {
            Pat::Wild(_) => return Ok(Pattern::Any),
            Pat::Paren(inner) => return self.part(&inner.pat, &ty, borrows, bound),
            Pat::Or(all) => {
                return all
                    .cases
                    .iter()
                    .map(|case| self.part(case, &ty, borrows, bound))
                    .collect::<Read<_>>()
                    .map(Pattern::Or);
            }
            Pat::Type(typed) => {
                let written = self.written(&typed.ty)?;
                if !self.table.unify(&ty, &written) {
                    return Err(self.mismatch(&written, &ty, at.place));
                }
                return self.part(&typed.pat, &ty, borrows, bound);
            }
            Pat::Ident(name) if self.is_a_variable(name)? => return self.variable(name, &ty, borrows, bound),
            Pat::Reference(inner) if inner.mutability.is_none() => return self.part(&inner.pat, &ty, false, bound),
            Pat::Reference(inner) => {
                let target = self.table.fresh();
                self.agree(&ty, &Ty::of(Head::Mut, [target.clone()]), pattern)?;
                return Ok(Pattern::Deref(Box::new(self.part(&inner.pat, &target, false, bound)?)));
            }
            _ if ty.is(&Head::Mut) => {
                return Ok(Pattern::Deref(Box::new(self.part(pattern, &ty.parts()[0], true, bound)?)));
            }
            _ => {}
        }
        let (meaning, fields) = match pattern {
            Pat::Lit(literal) => {
                let found = self.literal(&literal.lit, false, at)?;
                return self.coerce(found, &ty).map(Pattern::Equal);
            }
            Pat::Range(range) => {
                let [low, high] =
                    [&range.start, &range.end].map(|end| end.as_deref().map(|end| self.expect(end, &ty)).transpose());
                return Ok(Pattern::Between(low?, high?, matches!(range.limits, syn::RangeLimits::Closed(_))));
            }
            Pat::Slice(slice) => return self.list(slice, &ty, borrows, bound),
            Pat::Tuple(tuple) => {
                if !tuple.elems.iter().any(|part| matches!(part, Pat::Rest(_))) {
                    let parts: Vec<_> = tuple.elems.iter().map(|_| self.table.fresh()).collect();
                    self.agree(&ty, &Ty::of(Head::Tuple, parts), pattern)?;
                }
                return self.positional(&tuple.elems.iter().collect::<Vec<_>>(), &ty, 0, borrows, bound);
            }
            Pat::Ident(name) => (
                self.meaning(
                    None,
                    &syn::parse2(quote::quote!(#name)).map_err(|_| unsupported(at.place, "this pattern"))?,
                    at,
                )?,
                Vec::new(),
            ),
            Pat::Path(path) => (self.meaning(path.qself.as_ref(), &path.path, at)?, Vec::new()),
            Pat::TupleStruct(own) => (self.meaning(own.qself.as_ref(), &own.path, at)?, own.elems.iter().collect()),
            Pat::Struct(own) => (self.constructor(own.qself.as_ref(), &own.path, at)?, Vec::new()),
            _ => return Err(unsupported(at.place, "this pattern")),
        };
        let Meaning::Constructor(own, variant) = meaning else {
            let found = self.value_of(meaning, at)?;
            return self.coerce(found, &ty).map(Pattern::Equal);
        };
        self.agree(&ty, &own, pattern)?;
        let fields = match pattern {
            Pat::Struct(named) => Pattern::Fields(
                (named.fields.iter())
                    .map(|field| {
                        let (position, part) = self.field_of(&own, variant, &field.member, at)?;
                        Ok((position, self.part(&field.pat, &part, borrows, bound)?))
                    })
                    .collect::<Read<_>>()?,
            ),
            _ => self.positional(&fields, &own, variant, borrows, bound)?,
        };
        Ok(if own.item().is_some_and(|item| self.items().is_enum(item)) {
            Pattern::Variant(variant, Box::new(fields))
        } else {
            fields
        })
    }

    fn agree(&mut self, ty: &Ty, own: &Ty, pattern: &Pat) -> Read<()> {
        if self.table.unify(ty, own) { Ok(()) } else { Err(self.mismatch(ty, own, self.at(pattern).place)) }
    }

    /// A name in a pattern is a new variable, unless it is that of a constant or a variant.
    fn is_a_variable(&self, pattern: &syn::PatIdent) -> Read<bool> {
        let name = spelling(&pattern.ident);
        let place = self.at(pattern).place;
        Ok(match self.items().resolve_words(self.scope.module, std::slice::from_ref(&name), Space::Value, place)?.0 {
            _ if self.constants.iter().any(|(own, _)| *own == name) => false,
            Def::Item(item) => self.items()[item].kind == items::Kind::Function,
            Def::Variant(..) => false,
            _ if name.starts_with(char::is_uppercase) => {
                return Err(unsupported(
                    place,
                    &format!("`{name}`, which may be a constant that is not in the source,"),
                ));
            }
            Def::Module(_) | Def::Unknown(_) => true,
        })
    }

    fn variable(&mut self, pattern: &syn::PatIdent, ty: &Ty, borrows: bool, bound: &mut Bound) -> Read<Pattern> {
        let is_reference = if pattern.by_ref.is_some() {
            pattern.mutability.is_some()
        } else {
            borrows && pattern.mutability.is_none()
        };
        let name = spelling(&pattern.ident);
        let own = if is_reference { Ty::of(Head::Mut, [ty.clone()]) } else { ty.clone() };
        let local = match bound.iter().find(|(earlier, ..)| *earlier == name) {
            Some((_, local, earlier)) if self.table.unify(earlier, &own) => *local,
            Some((.., earlier)) => return Err(self.mismatch(earlier, &own, self.at(pattern).place)),
            None => self.declare(&name, &own),
        };
        bound.push((name, local, own));
        let inner = pattern.subpat.as_ref().map(|(_, inner)| &**inner).filter(|inner| !matches!(inner, Pat::Rest(_)));
        Ok(Pattern::Bind(
            local,
            is_reference,
            Box::new(inner.map_or(Ok(Pattern::Any), |inner| self.part(inner, ty, borrows, bound))?),
        ))
    }

    fn positional(
        &mut self,
        parts: &[&Pat],
        ty: &Ty,
        variant: usize,
        borrows: bool,
        bound: &mut Bound,
    ) -> Read<Pattern> {
        let types = self.fields(ty, variant)?;
        let rest = parts.iter().position(|part| matches!(part, Pat::Rest(_)));
        let fields = parts.iter().enumerate().filter(|&(index, _)| Some(index) != rest).map(|(index, part)| {
            let position = if rest.is_some_and(|rest| index > rest) {
                (types.len() + index).wrapping_sub(parts.len())
            } else {
                index
            };
            let (_, ty) = types.get(position).ok_or_else(|| unsupported(self.at(part).place, "this pattern"))?;
            Ok((position, self.part(part, ty, borrows, bound)?))
        });
        fields.collect::<Read<_>>().map(Pattern::Fields)
    }

    fn list(&mut self, slice: &syn::PatSlice, ty: &Ty, borrows: bool, bound: &mut Bound) -> Read<Pattern> {
        let element = self.table.fresh();
        let whole = Ty::of(Head::Array, [element.clone(), Head::Any.into()]);
        // The pattern could be what fixes the length of an array.
        if self.table.is_free(ty) || !self.table.unify(ty, &whole) {
            return Err(self.mismatch(ty, &whole, self.at(slice).place));
        }
        let (mut before, mut rest, mut after) = (Vec::new(), None, Vec::new());
        for part in &slice.elems {
            match part {
                Pat::Rest(_) => rest = Some(Box::new(Pattern::Any)),
                Pat::Ident(name) if matches!(name.subpat.as_ref().map(|own| &*own.1), Some(Pat::Rest(_))) => {
                    rest = Some(Box::new(self.variable(name, &whole, borrows, bound)?));
                }
                _ if rest.is_none() => before.push(self.part(part, &element, borrows, bound)?),
                _ => after.push(self.part(part, &element, borrows, bound)?),
            }
        }
        Ok(Pattern::List(before, rest, after))
    }
}

impl Pattern {
    fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Any | Self::Equal(_) | Self::Between(..) => false,
                Self::Bind(_, _, inner) | Self::Deref(inner) | Self::Variant(_, inner) => inner.any(test),
                Self::Fields(fields) => fields.iter().any(|(_, inner)| inner.any(test)),
                Self::List(before, rest, after) => {
                    before.iter().chain(rest.as_deref()).chain(after).any(|inner| inner.any(test))
                }
                Self::Or(cases) => cases.iter().any(|inner| inner.any(test)),
            }
    }

    /// Whether it takes a `&mut` of what it is matched against.
    pub(super) fn borrows(&self) -> bool {
        self.any(&|part| matches!(part, Self::Bind(_, true, _)))
    }

    pub(super) fn binds_in_several_ways(&self) -> bool {
        self.any(&|part| matches!(part, Self::Or(_)) && part.any(&|inner| matches!(inner, Self::Bind(..))))
    }
}
