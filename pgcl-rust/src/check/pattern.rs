//! Patterns.

use std::rc::Rc;

use syn::Pat;
use syn::parse::Parser;

use super::path::Meaning;
use super::{Checker, Typed};
use crate::code::{Kind, Local, Node, Pattern};
use crate::items::{Def, Space};
use crate::source::{Keyword, marked_spelling, spelling};
use crate::types::{Head, Ty};
use crate::{Read, unsupported};

/// How many ways a pattern before a guard may have.
const MOST_WAYS: usize = 256;

/// The variables of one pattern. Its alternatives share them.
#[derive(Default)]
struct Bound {
    names: Vec<(String, Local, Ty)>,
    /// The types of those that get a value rather than a reference.
    taken: Vec<Ty>,
}

/// The kind of reference that names get, after one has been passed.
type Mode<'m> = Option<&'m Head>;

impl Checker<'_, '_> {
    /// Whether a value matches. The pattern's names come into scope.
    pub(super) fn test(&mut self, (value, ty): Typed, pattern: &Pat) -> Read<Node> {
        let at = self.at_syntax(pattern);
        self.take(&value, None);
        let pattern = self.pattern_for(&value, pattern, &ty)?;
        let place = self.subject(value, pattern.borrows());
        Ok(self.node(Kind::Test(place, pattern), at))
    }

    /// The place that patterns are matched against. What they take out of it stays noted.
    pub(super) fn subject(&mut self, value: Node, is_changed: bool) -> Node {
        let (first, taken) = (value.uses.start, self.taken.get(value.uses.start).cloned());
        let place = if is_changed { self.changed(value) } else { self.place_of(value) };
        taken.into_iter().for_each(|own| self.taken[first] = own);
        place
    }

    pub(super) fn pattern(&mut self, pattern: &Pat, ty: &Ty) -> Read<Pattern> {
        self.part(pattern, ty, None, &mut Bound::default())
    }

    /// The same, with a note of what it moves out of its subject.
    pub(super) fn pattern_for(&mut self, subject: &Node, pattern: &Pat, ty: &Ty) -> Read<Pattern> {
        let mut bound = Bound::default();
        let found = self.part(pattern, ty, None, &mut bound)?;
        if !bound.taken.is_empty() {
            self.take(subject, Some((&Ty::of(Head::Tuple, bound.taken), matches!(found, Pattern::Bind(..)))));
        }
        Ok(found)
    }

    /// `borrows` says which reference has been passed, so that names get one too.
    fn part(&mut self, pattern: &Pat, ty: &Ty, borrows: Mode<'_>, bound: &mut Bound) -> Read<Pattern> {
        let at = self.at_syntax(pattern);
        match pattern {
            Pat::Wild(_) => return Ok(Pattern::Any),
            Pat::Paren(inner) => return self.part(&inner.pat, ty, borrows, bound),
            Pat::Or(all) => {
                return all
                    .cases
                    .iter()
                    .map(|case| self.part(case, ty, borrows, bound))
                    .collect::<Read<_>>()
                    .map(Pattern::Or);
            }
            Pat::Type(typed) => {
                let written = self.written(&typed.ty)?;
                return self.agree(ty, &written, pattern).and_then(|()| self.part(&typed.pat, ty, borrows, bound));
            }
            Pat::Macro(call) => {
                let tokens = self
                    .expansion(&call.mac, at)?
                    .ok()
                    .and_then(|own| Pat::parse_multi_with_leading_vert.parse2(own).ok());
                let inner = tokens.ok_or_else(|| unsupported(at.place, "this macro for a pattern"))?;
                return self.deeper(32, at, |checker| checker.part(&inner, ty, borrows, bound));
            }
            Pat::Ident(name) if self.is_a_variable(name)? => return self.variable(name, ty, borrows, bound),
            _ => {}
        }
        let ty = self.current(ty);
        match pattern {
            Pat::Reference(inner) => {
                let target = self.table.fresh();
                self.agree(
                    &ty,
                    &target.inside(if inner.mutability.is_some() { Head::Mut } else { Head::Ref }),
                    pattern,
                )?;
                let found = self.part(&inner.pat, &target, None, bound)?;
                return Ok(if inner.mutability.is_some() { Pattern::Deref(Box::new(found)) } else { found });
            }
            Pat::Lit(syn::ExprLit { lit: lit @ (syn::Lit::Str(_) | syn::Lit::ByteStr(_)), .. })
                if !ty.is_a_reference() || !self.table.shallow(ty.inner()).is_a_reference() =>
            {
                return self.literal(lit, false, at).and_then(|found| self.equal_to(found, &ty));
            }
            Pat::Path(_) | Pat::Ident(_) if ty.is(&Head::Ref) && self.table.shallow(ty.inner()).is(&Head::Str) => {
                let path: syn::Expr =
                    syn::parse2(quote::quote!(#pattern)).map_err(|_| unsupported(at.place, "this pattern"))?;
                return self.infer(&path).and_then(|found| self.equal_to(found, &ty));
            }
            _ if ty.is(&Head::Ref) => return self.part(pattern, ty.inner(), Some(&Head::Ref), bound),
            _ if ty.is(&Head::Mut) => {
                return Ok(Pattern::Deref(Box::new(self.part(
                    pattern,
                    ty.inner(),
                    borrows.or(Some(&Head::Mut)),
                    bound,
                )?)));
            }
            _ => {}
        }
        let (meaning, fields) = match pattern {
            Pat::Lit(literal) => {
                return self.literal(&literal.lit, false, at).and_then(|found| self.equal_to(found, &ty));
            }
            Pat::Range(range) => {
                let [low, high] = [&range.start, &range.end]
                    .map(|end| end.as_deref().map(|end| self.expect(end, &ty).map(Rc::new)).transpose());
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
            Pat::Struct(own) => {
                let (ty, variant) = self.constructor(own.qself.as_ref(), &own.path, at)?;
                (Meaning::Constructor(ty, variant), Vec::new())
            }
            _ => return Err(unsupported(at.place, "this pattern")),
        };
        let Meaning::Constructor(own, variant) = meaning else {
            return self.value_of(meaning, at).and_then(|found| self.equal_to(found, &ty));
        };
        self.agree(&ty, &own, pattern)?;
        let fields = match pattern {
            Pat::Struct(named) => Pattern::Fields(
                (self.items.present(&named.fields, |own| &own.attrs, self.scope.module)?.into_iter())
                    .map(|field| {
                        let (position, part) = self
                            .visible_field(&own, variant, &field.member)?
                            .ok_or_else(|| self.no_field(&own, &field.member, at))?;
                        Ok((position, self.part(&field.pat, &part, borrows, bound)?))
                    })
                    .collect::<Read<_>>()?,
            ),
            _ => self.positional(&fields, &own, variant, borrows, bound)?,
        };
        Ok(if own.item().is_some_and(|item| self.items[item].keyword == Keyword::Enum) {
            Pattern::Variant(variant, Box::new(fields))
        } else {
            fields
        })
    }

    fn equal_to(&mut self, found: Typed, ty: &Ty) -> Read<Pattern> {
        Ok(Pattern::Equal(Rc::new(self.coerce(found, ty)?), self.note_type(ty)))
    }

    fn agree(&mut self, ty: &Ty, own: &Ty, pattern: &Pat) -> Read<()> {
        if self.table.unify(ty, own) { Ok(()) } else { Err(self.unfit(ty, own, self.at_syntax(pattern).place)) }
    }

    /// A name in a pattern is a new variable, unless it is that of a constant or a variant.
    fn is_a_variable(&mut self, pattern: &syn::PatIdent) -> Read<bool> {
        let (name, place) = (spelling(&pattern.ident), self.at_syntax(&pattern.ident).place);
        if pattern.by_ref.is_some() || pattern.mutability.is_some() || pattern.subpat.is_some() {
            return Ok(true);
        }
        Ok(match self.typer.items.resolve(self.scope.module, std::slice::from_ref(&name), Space::Value, place)?.0 {
            _ if self.constants.iter().any(|(own, _)| *own == name) => false,
            Def::Item(item) => self.items[item].keyword == Keyword::Function,
            Def::Variant(..) => false,
            _ if name.starts_with(char::is_uppercase) => {
                return Err(unsupported(
                    place,
                    &format!("`{name}`, which may be a constant that is not in the source,"),
                ));
            }
            Def::Module(_) | Def::Macro(_) | Def::Foreign(_) => true,
        })
    }

    fn variable(&mut self, pattern: &syn::PatIdent, ty: &Ty, borrows: Mode<'_>, bound: &mut Bound) -> Read<Pattern> {
        let reference = match (pattern.by_ref.is_some(), pattern.mutability.is_some()) {
            (true, is_mutable) => Some(if is_mutable { Head::Mut } else { Head::Ref }),
            (false, is_mutable) => borrows.cloned().filter(|_| !is_mutable),
        };
        let (name, is_reference) = (marked_spelling(&pattern.ident), reference == Some(Head::Mut));
        bound.taken.extend(reference.is_none().then(|| ty.clone()));
        let own = reference.map_or_else(|| ty.clone(), |head| ty.inside(head));
        let local = match bound.names.iter().find(|(earlier, ..)| *earlier == name) {
            Some((_, local, earlier)) if self.table.unify(earlier, &own) => *local,
            Some((.., earlier)) => return Err(self.unfit(earlier, &own, self.at_syntax(pattern).place)),
            None => self.declare(&name, &own),
        };
        bound.names.push((name, local, own));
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
        borrows: Mode<'_>,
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
            let ty = types.get(position).ok_or_else(|| unsupported(self.at_syntax(part).place, "this pattern"))?;
            Ok((position, self.part(part, ty, borrows, bound)?))
        });
        fields.collect::<Read<_>>().map(Pattern::Fields)
    }

    fn list(&mut self, slice: &syn::PatSlice, ty: &Ty, borrows: Mode<'_>, bound: &mut Bound) -> Read<Pattern> {
        let place = self.at_syntax(slice).place;
        let is_a_rest = |own: &Pat| {
            matches!(own, Pat::Rest(_))
                || matches!(own, Pat::Ident(own) if own.subpat.as_ref().is_some_and(|own| matches!(*own.1, Pat::Rest(_))))
        };
        let (element, count) = (self.table.fresh(), slice.elems.iter().filter(|own| !is_a_rest(own)).count());
        let array = |count: Ty| Ty::of(Head::Array, [element.clone(), count]);
        // The pattern could be what fixes the length of an array.
        let length = if count == slice.elems.len() { Head::Count(count.into()).into() } else { self.table.fresh() };
        let mut whole = element.inside(Head::Slice);
        if !ty.is(&Head::Slice) && self.table.unify(ty, &array(length.clone())) {
            whole = array(if let Head::Count(all) = self.table.shallow(&length).head() {
                Head::Count(all - count).into()
            } else {
                self.table.fresh()
            });
        } else if !self.table.unify(ty, &whole) {
            return Err(self.unfit(ty, &whole, place));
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
    /// Whether it takes a `&mut` of what it is matched against, and not just of what that points to.
    pub(super) fn borrows(&self) -> bool {
        match self {
            Self::Any | Self::Equal(..) | Self::Between(..) | Self::Deref(_) => false,
            Self::Bind(_, is_reference, inner) => *is_reference || inner.borrows(),
            Self::Variant(_, inner) => inner.borrows(),
            Self::Fields(fields) => fields.iter().any(|own| own.1.borrows()),
            Self::List(before, rest, after) => before.iter().chain(rest.as_deref()).chain(after).any(Self::borrows),
            Self::Or(cases) => cases.iter().any(Self::borrows),
        }
    }

    /// The patterns without `|` that it stands for, from left to right. `None` if there are too many.
    pub(super) fn alternatives(&self) -> Option<Vec<Self>> {
        fn product<'p>(mut parts: impl Iterator<Item = &'p Pattern>) -> Option<Vec<Vec<Pattern>>> {
            parts.try_fold(vec![Vec::new()], |starts, part| {
                let ways = part.alternatives().filter(|own| own.len() * starts.len() <= MOST_WAYS)?;
                Some(
                    starts
                        .iter()
                        .flat_map(|start| ways.iter().map(|way| [&start[..], std::slice::from_ref(way)].concat()))
                        .collect(),
                )
            })
        }
        let each = |inner: &Self, make: &dyn Fn(Box<Self>) -> Self| {
            Some(inner.alternatives()?.into_iter().map(Box::new).map(make).collect())
        };
        match self {
            Self::Any | Self::Equal(..) | Self::Between(..) => Some(vec![self.clone()]),
            Self::Bind(local, is_reference, inner) => each(inner, &|own| Self::Bind(*local, *is_reference, own)),
            Self::Deref(inner) => each(inner, &Self::Deref),
            Self::Variant(position, inner) => each(inner, &|own| Self::Variant(*position, own)),
            Self::Fields(fields) => {
                let way = |parts: Vec<Self>| Self::Fields(fields.iter().map(|own| own.0).zip(parts).collect());
                Some(product(fields.iter().map(|own| &own.1))?.into_iter().map(way).collect())
            }
            Self::List(before, rest, after) => {
                let way = |parts: Vec<Self>| {
                    Self::List(parts[..before.len()].to_vec(), rest.clone(), parts[before.len()..].to_vec())
                };
                Some(product(before.iter().chain(after))?.into_iter().map(way).collect())
            }
            Self::Or(cases) => Some(cases.iter().map(Self::alternatives).collect::<Option<Vec<_>>>()?.concat()),
        }
    }
}
