//! Decides claims on types, and works out associated types.

use pgcl_syntax::Place;

use super::generics::List;
use super::table::Pending;
use super::{Head, Ty, Typer};
use crate::Read;
use crate::items::{Def, Impl, ItemId, Presence};

/// How many `impl`s deep a claim is followed, as in rustc.
const DEEPEST: usize = 128;

/// From the worst to the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Answer {
    No,
    /// It depends on something that is not read.
    Unknown,
    /// It depends on types that are yet to be inferred. rustc knows no more at this point.
    Open,
    Yes,
}

/// An `impl` with its generic arguments.
pub(super) type Selected = Option<(ItemId, Vec<Ty>)>;

impl Typer<'_, '_> {
    /// Runs `work`, and then forgets all that it has inferred.
    pub fn trial<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (mark, doubted) = (self.table.mark(), self.doubted.len());
        let result = work(self);
        self.table.undo(mark);
        self.doubted.truncate(doubted);
        result
    }

    /// Whether a claim holds. Nothing is inferred from it.
    pub fn evaluate(&mut self, claim: &Ty) -> Answer {
        self.trial(|own| own.prove_all(std::slice::from_ref(claim)))
    }

    /// Notes a claim that holds, since the code compiles. It may tell more of its types.
    pub fn require(&mut self, claim: &Ty) {
        let claim = self.normalize_claim(claim);
        self.table.pending.push(Pending { claim, place: self.place, is_tried: false });
    }

    /// Decides what is pending, as far as it can be.
    pub fn solve(&mut self) {
        let place = self.place;
        for _ in 0..1024 {
            let (progress, mut is_new) = (self.table.progress(), false);
            for mut pending in std::mem::take(&mut self.table.pending) {
                let claim = self.table.resolved(&pending.claim);
                let count = self.table.pending.len();
                self.place = pending.place;
                match if pending.is_tried && claim == pending.claim { Answer::Open } else { self.prove(&claim) } {
                    Answer::Yes => is_new |= self.table.pending.len() > count,
                    Answer::Open => {
                        (pending.claim, pending.is_tried) = (claim, true);
                        self.table.pending.push(pending);
                    }
                    Answer::No | Answer::Unknown => self.doubted.push((claim, pending.place)),
                }
            }
            if !is_new && progress == self.table.progress() {
                break;
            }
        }
        self.place = place;
    }

    /// The claims that are still open, each with where it comes from.
    pub fn open_claims(&self) -> Vec<(Ty, Place)> {
        self.table.pending.iter().map(|own| (self.table.resolved(&own.claim), own.place)).collect()
    }

    /// Proves some claims together. Those that stay open are left pending.
    pub(super) fn prove_all(&mut self, claims: &[Ty]) -> Answer {
        let (start, mut answer) = (self.table.pending.len(), Answer::Yes);
        for claim in claims {
            self.require(claim);
        }
        loop {
            let progress = self.table.progress();
            for mut pending in self.table.pending.split_off(start) {
                let claim = self.table.resolved(&pending.claim);
                match if pending.is_tried && claim == pending.claim { Answer::Open } else { self.prove(&claim) } {
                    Answer::No => return Answer::No,
                    Answer::Open => {
                        (pending.claim, pending.is_tried) = (claim, true);
                        self.table.pending.push(pending);
                    }
                    own => answer = answer.min(own),
                }
            }
            if progress == self.table.progress() {
                return if self.table.pending.len() > start { answer.min(Answer::Open) } else { answer };
            }
        }
    }

    /// If the answer is [`Answer::Open`], nothing has been inferred. With `Yes`, claims that it rests on may be left pending.
    fn prove(&mut self, claim: &Ty) -> Answer {
        if claim.is(&Head::Equals) {
            return match self.project(claim.inner()) {
                Ok(ty) if self.table.unify(&ty, &claim.parts()[1]) => Answer::Yes,
                Ok(ty) if [&ty, &claim.parts()[1]].iter().any(|own| self.table.resolved(own).has(Ty::FOREIGN)) => {
                    Answer::Unknown
                }
                Ok(_) => Answer::No,
                Err(answer) => answer,
            };
        }
        if let Some(known) = self.types.answers.get(claim).copied().or(self.table.recall(claim).map(|_| Answer::Yes)) {
            return known;
        }
        let (count, answer) = (self.table.pending.len(), self.select(claim).0);
        if !claim.has(Ty::VARIABLE | Ty::PARAM) && self.table.pending.len() == count && answer == Answer::Yes {
            self.types.answers.insert(claim.clone(), answer);
        } else if answer == Answer::Yes {
            self.table.remember(claim.clone(), claim.clone());
        }
        answer
    }

    /// Why a claim on a trait holds. The claim must be resolved.
    pub(super) fn select(&mut self, claim: &Ty) -> (Answer, Selected) {
        let subject = claim.inner();
        if self.table.is_free(subject) {
            return (Answer::Open, None);
        }
        if self.types.depth > DEEPEST || matches!(subject.head(), Head::Refused | Head::Unknown) {
            return (Answer::Unknown, None);
        }
        self.types.depth += 1;
        let found = match &self.matching_assumptions(claim, |own| own)[..] {
            [] => self.built_in(claim).map_or_else(|| self.select_impl(claim), |answer| (answer, None)),
            [only] => (if self.table.unify(only, claim) { Answer::Yes } else { Answer::No }, None),
            _ => (if claim.has(Ty::VARIABLE) { Answer::Open } else { Answer::Yes }, None),
        };
        self.types.depth -= 1;
        found
    }

    /// Those of the bounds at hand, or else of what is promised of a type, of which some part agrees with a claim or an associated type.
    fn matching_assumptions(&mut self, wanted: &Ty, part: fn(&Ty) -> &Ty) -> Vec<Ty> {
        let is_alike = |own: &Ty| {
            own.is(&Head::Equals) == matches!(wanted.head(), Head::Assoc(_)) && part(own).head() == wanted.head()
        };
        let mut found = Vec::new();
        for is_promised in [false, true] {
            let all = match is_promised {
                false => self.assumed.iter().filter(|own| is_alike(own)).cloned().collect(),
                true if found.is_empty() => self.promised(wanted.inner()).into_iter().filter(is_alike).collect(),
                true => Vec::new(),
            };
            for own in all {
                let own = if is_promised { self.normalize_key(&own) } else { own };
                if !found.contains(&own) && self.trial(|typer| typer.table.unify(part(&own), wanted)) {
                    found.push(own);
                }
            }
        }
        found
    }

    /// What is known of a type that stands for another: a `dyn`, an `impl Trait`, an associated type of a parameter.
    pub fn promised(&mut self, ty: &Ty) -> Vec<Ty> {
        let claims = match *ty.head() {
            Head::Dyn | Head::Given => {
                let put_in = &mut |own: &Ty| match own.head() {
                    Head::Subject => Some(ty.clone()),
                    Head::Dyn | Head::Given => Some(own.clone()),
                    _ => None,
                };
                ty.parts().iter().map(|own| own.replaced(put_in)).collect()
            }
            Head::Hidden(item, _) | Head::Rigid(item) => {
                let list = self.list(item, List::Promises);
                // A promise on an associated type must not need that type to be worked out.
                let claims = self.noting(list).into_iter().flat_map(|all| all.to_vec());
                let subject = &mut |part: &Ty| part.is(&Head::Assoc(item)).then(|| Ty::from(Head::Subject));
                let put_in = &mut |part: &Ty| {
                    part.is(&Head::Subject).then(|| ty.clone()).or_else(|| part.is(&Head::Dyn).then(|| part.clone()))
                };
                claims.map(|claim| claim.replaced(subject).substituted(ty.parts()).replaced(put_in)).collect()
            }
            _ => return Vec::new(),
        };
        self.with_supertraits(claims)
    }

    /// The value, or nothing if an item could not be read. That is then kept as the [failure](Typer::failure).
    pub(super) fn noting<T>(&mut self, read: Read<T>) -> Option<T> {
        read.map_err(|refusal| self.failure.get_or_insert(refusal)).ok()
    }

    pub(super) fn with_supertraits(&mut self, mut claims: Vec<Ty>) -> Vec<Ty> {
        let mut position = 0;
        while let Some(claim) = claims.get(position).filter(|_| position < 1024).cloned() {
            if let Head::Trait(item) = *claim.head() {
                let list = self.list(item, List::Supertraits);
                for more in
                    self.noting(list).iter().flat_map(|all| all.iter()).map(|own| own.substituted(claim.parts()))
                {
                    claims.extend((!claims.contains(&more)).then_some(more));
                }
            }
            position += 1;
        }
        claims
    }

    fn select_impl(&mut self, claim: &Ty) -> (Answer, Selected) {
        let Some(claim) = &self.as_impls_have_it(claim) else { return (Answer::Open, None) };
        // The `impl`s of a type that is not read are not all known, so the only one that is says nothing of the other types.
        if matches!(claim.inner().head(), Head::Foreign(_))
            && claim.parts().iter().any(|own| matches!(own.head(), Head::Var(_)))
        {
            return (Answer::Open, None);
        }
        let mut all = self.candidates(claim);
        all.retain(|own| self.trial(|typer| typer.match_header(own.item, claim).is_some()));
        if all.len() > 1 {
            let mut answers: Vec<_> =
                all.into_iter().map(|own| (self.trial(|typer| typer.confirm(&own, claim).0), own)).collect();
            // Two `impl`s never overlap, so one that surely applies rules out those that might.
            let is_sure = |(answer, own): &(Answer, Impl)| *answer == Answer::Yes && own.presence == Presence::Sure;
            let has_a_sure_one = !claim.has(Ty::VARIABLE) && answers.iter().any(is_sure);
            answers.retain(|own| if has_a_sure_one { is_sure(own) } else { own.0 != Answer::No });
            let is_any_there = answers.iter().any(|own| own.1.presence != Presence::Absent);
            all = answers
                .into_iter()
                .map(|own| own.1)
                .filter(|own| own.presence != Presence::Absent || !is_any_there)
                .collect();
            // An `impl` inside a function is met twice: when its crate is indexed, and when the function is checked.
            if let Some(last) = all.last().cloned().filter(|_| has_a_sure_one) {
                let place = self.items.place(last.item);
                all.retain(|own| {
                    own.item == last.item || place == Place::default() || self.items.place(own.item) != place
                });
            }
        }
        let (answer, selected) = match &all[..] {
            [] => (Answer::No, None),
            [only] => self.confirm(only, claim),
            _ => (if claim.has(Ty::VARIABLE) { Answer::Open } else { Answer::Unknown }, None),
        };
        match answer {
            Answer::Open if selected.is_some() => (Answer::Yes, selected),
            Answer::No => (if self.may_have_an_unseen_impl(claim) { Answer::Unknown } else { Answer::No }, None),
            _ => (answer, selected),
        }
    }

    /// The `impl`s of a claim's trait. They lie in its crate or in that of one of the types.
    fn candidates(&mut self, claim: &Ty) -> Vec<Impl> {
        let (def, mut modules) = (def_of(claim), Vec::new());
        claim.visit(0, &mut |own| match *own.head() {
            Head::Data(item) | Head::Trait(item) => modules.push(self.items[item].module),
            _ if self.table.is_free(own) => modules.push(self.module),
            _ => {}
        });
        modules.dedup();
        for module in modules {
            let home = self.items.home(module);
            self.items.index(home);
        }
        self.items.impls_of(&def, Some(claim.inner().item()))
    }

    /// Makes an `impl` be for a claim, or an inherent one for a type. Gives its generic arguments.
    pub(super) fn match_header(&mut self, block: ItemId, wanted: &Ty) -> Option<Vec<Ty>> {
        let found = self.generics(block).and_then(|generics| Ok((generics, self.list(block, List::Header)?)));
        let (generics, header) = self.noting(found)?;
        let arguments = self.table.many(generics.parameters.len());
        let header = self.normalize(&header[0].substituted(&arguments));
        self.table.unify(&header, wanted).then_some(arguments)
    }

    /// Applies an `impl`, with its conditions. If it does not apply, nothing has been inferred.
    pub(super) fn confirm(&mut self, block: &Impl, wanted: &Ty) -> (Answer, Selected) {
        let mark = self.table.mark();
        let Some(arguments) = self.match_header(block.item, wanted) else { return (Answer::No, None) };
        let bounds = self.list(block.item, List::Bounds);
        let mut answer = match self.noting(bounds) {
            Some(bounds) => self.prove_all(&bounds.iter().map(|own| own.substituted(&arguments)).collect::<Vec<_>>()),
            None => Answer::Unknown,
        };
        if answer != Answer::No && self.items.is_marked(block.item, "structural") {
            answer = answer.min(self.is_structural(&self.table.resolved(wanted)));
        }
        if answer == Answer::No {
            self.table.undo(mark);
            return (answer, None);
        }
        (if block.presence == Presence::Sure { answer } else { Answer::Unknown }, Some((block.item, arguments)))
    }

    /// Whether code that is not read may have an `impl` for a claim.
    pub(super) fn may_have_an_unseen_impl(&mut self, claim: &Ty) -> bool {
        let Head::Trait(wanted) = *claim.head() else { return true };
        // A type of the standard library is no other type, unless it is named like an alias.
        let may_be_an_alias = |ty: &Ty| match ty.head() {
            Head::Foreign(path) => path[0] != "std" || !path[path.len() - 1].starts_with(char::is_uppercase),
            head => matches!(head, Head::Given | Head::Unknown | Head::Refused),
        };
        let is_unseen =
            |ty: &Ty| may_be_an_alias(ty) || matches!(ty.head(), Head::Foreign(_)) && self.items.is_library(wanted);
        if claim.parts().iter().any(is_unseen) {
            return true;
        }
        let name = self.items[wanted].name.clone();
        if let Some(item) = claim.inner().item().filter(|&item| !self.items.is_library(item)) {
            // Deriving one of these is rare, and doubting it would leave every method call in doubt.
            let is_derivable = !["Clone", "Copy", "Deref", "Drop", "Iterator", "Ord", "PartialEq", "PartialOrd"]
                .contains(&name.as_str());
            if self.items.are_mentioned(&[&name, &self.items[item].name])
                || is_derivable && self.items.has_unread_derives(item)
            {
                return true;
            }
        }
        let mut others = self.items.impls_of(&Def::Item(wanted), Some(None)).into_iter();
        !self.items.is_library(wanted)
            && (self.items.are_mentioned(&[&name])
                || others.any(|own| {
                    self.list(own.item, List::Header).map_or(true, |header| may_be_an_alias(header[0].inner()))
                }))
    }

    /// With each associated type worked out, or replaced by a variable until it can be.
    pub fn normalize(&mut self, ty: &Ty) -> Ty {
        if !ty.has(Ty::ASSOC) {
            return ty.clone();
        }
        if ty.is(&Head::Equals) {
            return self.normalize_claim(ty);
        }
        let ty = ty.map(|part| self.normalize(part));
        if !matches!(ty.head(), Head::Assoc(_)) || ty.inner().is(&Head::Subject) {
            return ty;
        }
        self.project(&ty).unwrap_or_else(|_| {
            let variable = self.table.fresh();
            let claim = Ty::of(Head::Equals, [ty, variable.clone()]);
            self.table.pending.push(Pending { claim, place: self.place, is_tried: false });
            variable
        })
    }

    pub(super) fn normalize_claim(&mut self, claim: &Ty) -> Ty {
        if !claim.is(&Head::Equals) {
            return self.normalize(claim);
        }
        Ty::of(Head::Equals, [claim.inner().map(|part| self.normalize(part)), self.normalize(&claim.parts()[1])])
    }

    /// The same, but for what an associated type is claimed to be, which may need that claim.
    fn normalize_key(&mut self, claim: &Ty) -> Ty {
        if !claim.is(&Head::Equals) {
            return self.normalize(claim);
        }
        Ty::of(Head::Equals, [claim.inner().map(|part| self.normalize(part)), claim.parts()[1].clone()])
    }

    /// What an associated type is, or why that cannot be said.
    pub(super) fn project(&mut self, associated: &Ty) -> Result<Ty, Answer> {
        let associated = self.table.resolved(associated);
        if let Some(known) = self.types.projections.get(&associated).cloned().or_else(|| self.table.recall(&associated))
        {
            return Ok(known);
        }
        if self.table.is_free(associated.inner()) || self.types.depth > DEEPEST {
            return Err(if self.types.depth > DEEPEST { Answer::Unknown } else { Answer::Open });
        }
        self.types.depth += 1;
        let found = self.look_up(&associated).map(|found| self.normalize(&found));
        self.types.depth -= 1;
        let found = self.table.resolved(&found?);
        if [&associated, &found].iter().any(|own| own.has(Ty::VARIABLE | Ty::PARAM)) {
            self.table.remember(associated, found.clone());
        } else {
            self.types.projections.insert(associated, found.clone());
        }
        Ok(found)
    }

    fn look_up(&mut self, associated: &Ty) -> Result<Ty, Answer> {
        let Head::Assoc(member) = *associated.head() else { unreachable!("it is an associated type") };
        let (name, owner) = (self.items[member].name.clone(), self.items[member].owner.expect("it is a member"));
        match &self.matching_assumptions(associated, Ty::inner)[..] {
            [] => {}
            [first, rest @ ..] if rest.is_empty() || !associated.has(Ty::VARIABLE) => {
                self.table.unify(first.inner(), associated);
                return Ok(first.parts()[1].clone());
            }
            _ => return Err(Answer::Open),
        }
        let claim = Ty::of(Head::Trait(owner), associated.parts().to_vec());
        let is_abstract =
            matches!(claim.inner().head(), Head::Param(..) | Head::Rigid(_) | Head::Hidden(..) | Head::Dyn);
        match self.select(&claim) {
            (_, Some((block, arguments))) => {
                let meaning = self.items.member(block, &name, true).map(|own| self.list(own, List::Meaning));
                Ok(meaning.and_then(|own| self.noting(own)).ok_or(Answer::Unknown)?[0].substituted(&arguments))
            }
            (Answer::Open, _) => Err(Answer::Open),
            (answer, _) => match self.built_in_type(&claim) {
                Some(found) => Ok(found),
                None if is_abstract => Ok(Ty::of(Head::Rigid(member), associated.parts().to_vec())),
                None if claim.inner().is(&Head::Given) => Ok(Head::Given.into()),
                None => Err(answer.min(Answer::Unknown)),
            },
        }
    }
}

pub(super) fn def_of(claim: &Ty) -> Def {
    match claim.head() {
        Head::Trait(item) => Def::Item(*item),
        Head::ForeignTrait(path) => Def::Foreign(path.to_vec()),
        _ => unreachable!("it is a claim on a trait"),
    }
}
