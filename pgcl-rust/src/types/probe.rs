//! Finds the method or the associated item that a name means on a type, as the Rust Reference says under "Method-call expressions".

use pgcl_syntax::Diagnostic;

use super::generics::List;
use super::unread::{Receiver, standard_member};
use super::{Answer, Head, Ty, Typer};
use crate::Read;
use crate::items::{Def, Impl, ItemId, ModuleId, Presence};

/// How many times a receiver is dereferenced.
const MOST_STEPS: usize = 32;

/// What is looked for, and from where.
#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    pub name: &'a str,
    pub module: ModuleId,
}

pub(crate) struct Pick {
    /// `None` for a member of the standard library that is not read.
    pub member: Option<ItemId>,
    /// The type that it is a member of, and how many steps from the receiver's that is borrowed or passed.
    pub owner: Ty,
    pub steps: usize,
    pub borrow: Option<Head>,
}

#[derive(Clone)]
struct Candidate {
    member: Result<ItemId, Receiver>,
    source: Source,
}

#[derive(Clone)]
enum Source {
    /// An inherent `impl`, or one of a trait whose source is not read, with the type that it may be for.
    Impl(Impl, Ty),
    /// A bound on a parameter, or the trait of a `dyn`.
    Bound(Ty),
    /// A type that has the member for sure.
    Type(Ty),
    /// A trait in scope.
    Trait(ItemId, Presence),
}

/// Where a candidate applies: how surely, and whether only for want of any other.
struct Match {
    answer: Answer,
    is_absent: bool,
    pick: Pick,
}

impl Typer<'_, '_> {
    /// A type and all that it dereferences to, and at the end the slice of an array.
    pub fn steps_from(&mut self, ty: &Ty) -> Vec<Ty> {
        let mut steps = vec![self.table.shallow(ty)];
        while let Some(next) = self.target_of(&steps[steps.len() - 1].clone()).filter(|_| steps.len() < MOST_STEPS) {
            steps.push(next);
        }
        let last = &steps[steps.len() - 1];
        steps.extend(last.is(&Head::Array).then(|| last.inner().inside(Head::Slice)));
        steps
    }

    /// The method for a receiver with these [steps](Self::steps_from).
    pub fn method(&mut self, steps: &[Ty], probe: Probe<'_>) -> Read<Option<Pick>> {
        let inherent: Vec<_> = steps.iter().map(|own| self.inherent(own, probe)).collect::<Read<Vec<_>>>()?.concat();
        let groups = [inherent, self.of_traits(steps, probe)];
        let mut rounds = Vec::new();
        for (position, step) in steps.iter().enumerate() {
            for borrow in [None, Some(Head::Ref), Some(Head::Mut)] {
                let receiver = borrow.clone().map_or_else(|| step.clone(), |head| step.inside(head));
                // Rust has no inherent method for an integer whose type is still open.
                let order = if self.table.is_open_integer(step) { [1, 0] } else { [0, 1] };
                rounds.extend(order.map(|group| (&groups[group], receiver.clone(), position, borrow.clone())));
            }
        }
        let mut found = Vec::new();
        for (candidates, receiver, steps, borrow) in rounds {
            let matches = candidates
                .iter()
                .filter_map(|own| self.trial(|typer| typer.as_a_method(own, &receiver, steps, &borrow)));
            let matches: Vec<_> = matches.collect();
            let is_settled = matches.iter().any(Match::is_sure);
            found.extend(matches);
            if is_settled {
                break;
            }
        }
        self.chosen(found, steps, probe)
    }

    /// The function or constant that `Type::name` means.
    pub fn associated_item(&mut self, ty: &Ty, probe: Probe<'_>) -> Read<Option<Pick>> {
        let (steps, mut found) = (std::slice::from_ref(ty), Vec::new());
        for candidates in [self.inherent(ty, probe)?, self.of_traits(steps, probe)] {
            if !found.iter().any(Match::is_sure) {
                found.extend(
                    candidates.iter().filter_map(|own| self.trial(|typer| typer.applied_to(own, Some(ty), None))),
                );
            }
        }
        self.chosen(found, steps, probe)
    }

    /// The same for a model, which also reaches what is private, and the members of traits that are not in scope.
    pub fn any_member(&mut self, ty: &Ty, probe: Probe<'_>) -> Read<Option<ItemId>> {
        self.inherent(ty, probe)?;
        let blocks = self.items.inherent_impls(ty.item());
        for (all, is_inherent) in [(blocks, true), (self.items.impls_for(ty.item()), false)] {
            let mut found = Vec::new();
            for block in all {
                let (Ok(generics), Some(Def::Item(owner))) = (
                    self.generics(block.item),
                    self.items.trait_of(block.item).cloned().or(Some(Def::Item(block.item))),
                ) else {
                    continue;
                };
                let arguments = self.table.many(generics.parameters.len());
                let subject = generics.scope.get("Self").expect("it has a type").substituted(&arguments);
                if self.trial(|typer| typer.table.unify(&subject, ty)) && (is_inherent || block.subject.is_some()) {
                    let members = self.items.members(owner, probe.name).into_iter();
                    found.extend(members.map(|member| Match {
                        answer: Answer::Yes,
                        is_absent: block.presence.min(self.items[member].presence) == Presence::Absent,
                        pick: Pick { member: Some(member), owner: ty.clone(), steps: 0, borrow: None },
                    }));
                }
            }
            if let Some(pick) = self.chosen(found, std::slice::from_ref(ty), probe)? {
                return Ok(pick.member);
            }
        }
        Ok(self.associated_item(ty, probe)?.and_then(|own| own.member))
    }

    /// The one match that can be meant. The code compiles, so one that is in doubt will do if it has no rival.
    fn chosen(&mut self, mut found: Vec<Match>, steps: &[Ty], probe: Probe<'_>) -> Read<Option<Pick>> {
        if found.iter().any(|own| !own.is_absent) {
            found.retain(|own| !own.is_absent);
        }
        let mut picks = found.into_iter().map(|own| own.pick);
        let Some(first) = picks.next() else { return Ok(None) };
        let mut key = |pick: &Pick| {
            let place = pick.member.filter(|&own| !self.items.is_library(own)).map(|own| self.items.place(own));
            (place.ok_or(pick.member), pick.steps, pick.borrow.clone())
        };
        let wanted = key(&first);
        let is_alone = picks.all(|own| key(&own) == wanted);
        let is_inherent = first
            .member
            .and_then(|own| self.items[own].owner)
            .is_some_and(|own| self.items[own].keyword == crate::source::Keyword::Impl);
        if is_alone
            && (is_inherent
                || !steps.iter().take(first.steps + 2).any(|own| self.may_have_unseen_members(own, probe.name)))
        {
            return Ok(Some(first));
        }
        let message = format!("`{}` could resolve in two ways on `{}`", probe.name, self.text(&steps[0]));
        Err(Diagnostic::new(self.place, message)
            .help("name the one that is meant, as in `Trait::method(value)`")
            .into())
    }

    /// Whether a macro that is not read may give a type an inherent member.
    fn may_have_unseen_members(&mut self, ty: &Ty, name: &str) -> bool {
        let Some(item) = ty.item().filter(|&item| !self.items.is_library(item)) else { return false };
        let mut blocks = self.items.inherent_impls(Some(item)).into_iter();
        self.items.are_mentioned(&[&self.items[item].name, name])
            || blocks.any(|own| {
                self.items.has_an_unread_macro(own.item)
                    && self.trial(|typer| typer.match_header(own.item, ty).is_some())
            })
    }

    fn inherent(&mut self, ty: &Ty, probe: Probe<'_>) -> Read<Vec<Candidate>> {
        let bounds = match ty.head() {
            Head::Param(..) => self.assumed.iter().filter(|own| own.inner() == ty).cloned().collect(),
            Head::Dyn => self.promised(ty),
            _ => Vec::new(),
        };
        let mut found = Vec::new();
        for bound in &bounds {
            let Head::Trait(owner) = *bound.head() else { continue };
            found.extend(
                self.member_of_trait(owner, probe.name)
                    .map(|member| Candidate { member, source: Source::Bound(bound.clone()) }),
            );
        }
        let traits = bounds
            .iter()
            .filter(|_| ty.is(&Head::Dyn))
            .filter_map(|own| if let Head::Trait(item) = own.head() { Some(*item) } else { None });
        for item in ty.item().into_iter().chain(traits).collect::<Vec<_>>().into_iter().map(Some).chain([None]) {
            let item = item.unwrap_or_else(|| self.items.library("Big"));
            let home = self.items.home(self.items[item].module);
            self.items.index(home);
        }
        let count = found.len();
        // The library has `impl`s for a parameter that stands for some primitives.
        let is_primitive = self.items.is_in_library(probe.module) && matches!(ty.head(), Head::Param(..));
        let has_impls =
            is_primitive || self.table.is_integer(ty) || !matches!(ty.head(), Head::Ref | Head::Mut | Head::Param(..));
        for block in self.items.inherent_impls(ty.item()).into_iter().filter(|_| has_impls) {
            for member in self.items.members(block.item, probe.name) {
                let is_visible =
                    self.items.is_library(member) || self.items.can_see(probe.module, self.items[member].visibility);
                if is_visible && self.trial(|typer| typer.confirm(&block, ty).0 != Answer::No) {
                    found.push(Candidate { member: Ok(member), source: Source::Impl(block.clone(), ty.clone()) });
                }
            }
        }
        let family = match ty.head() {
            Head::Int(word) => Some(word.to_string()),
            Head::Data(item) => {
                self.items.is_library(*item).then(|| self.table.resolved(ty).name(&self.items)).flatten()
            }
            Head::Foreign(path) => path.last().cloned().filter(|_| path[0] == "std"),
            Head::Array => Some("array".into()),
            Head::Slice => Some("slice".into()),
            Head::Bool | Head::Char | Head::Str | Head::Float(_) => Some(self.text(ty)),
            _ => None,
        };
        let is_of_a_family = ty.item().is_some_and(|item| self.items.is_marked(item, "family"));
        match family.map(|own| standard_member(&own, probe.name)) {
            Some(Some(receiver)) if found.len() == count => {
                found.push(Candidate { member: Err(receiver), source: Source::Type(ty.clone()) })
            }
            // The library gives every integer type the methods of all, and likewise each of a family.
            Some(None)
                if (ty.word().is_some() || is_of_a_family)
                    && !probe.name.starts_with("pgcl_")
                    && !self.items.is_in_library(probe.module) =>
            {
                found.truncate(count)
            }
            _ => {}
        }
        Ok(found)
    }

    fn member_of_trait(&mut self, owner: ItemId, name: &str) -> Option<Result<ItemId, Receiver>> {
        let unread =
            |own: &Self| own.items.is_library(owner).then(|| standard_member(&own.items[owner].name, name)).flatten();
        self.items.member(owner, name, false).map(Ok).or_else(|| unread(self).map(Err))
    }

    fn of_traits(&mut self, steps: &[Ty], probe: Probe<'_>) -> Vec<Candidate> {
        let (in_scope, mut found) = (self.items.traits_in_scope(probe.module), Vec::new());
        // The members of a trait are in scope inside it and inside its `impl`s.
        let own = self
            .owner_trait
            .map(|own| (Def::Item(own), Presence::Sure))
            .filter(|own| !in_scope.iter().any(|other| other.0 == own.0));
        // A glob from code that is not read may bring in the draws.
        let has_a_glob = in_scope.iter().any(|own| own.0 == Def::Foreign(Vec::new()));
        let draws = ["Rng", "SliceRandom"].map(|name| (Def::Item(self.items.library(name)), Presence::Absent));
        let draws = draws.into_iter().filter(|own| !in_scope.iter().any(|other| other.0 == own.0));
        for (def, presence) in in_scope.iter().cloned().chain(own).chain(draws) {
            let Def::Item(owner) = def else { continue };
            found.extend(
                self.member_of_trait(owner, probe.name)
                    .map(|member| Candidate { member, source: Source::Trait(owner, presence) }),
            );
        }
        // Of a trait that is not read, only the user's `impl`s show the members.
        for block in self.items.impls_of_foreign_traits() {
            let is_in_scope = has_a_glob || in_scope.iter().any(|own| self.items.trait_of(block.item) == Some(&own.0));
            let block = Impl { presence: if is_in_scope { block.presence } else { Presence::Absent }, ..block };
            for member in self.items.members(block.item, probe.name) {
                found.extend(
                    steps
                        .iter()
                        .map(|ty| Candidate { member: Ok(member), source: Source::Impl(block.clone(), ty.clone()) }),
                );
            }
        }
        found
    }

    fn as_a_method(
        &mut self,
        candidate: &Candidate,
        receiver: &Ty,
        steps: usize,
        borrow: &Option<Head>,
    ) -> Option<Match> {
        // Before the edition of 2021, an array is iterated by reference.
        let is_old = self.items.target(self.module).edition < 2021 && receiver.is(&Head::Array);
        if is_old && candidate.member.as_ref().is_ok_and(|&own| own == self.library_member("IntoIterator", "into_iter"))
        {
            return None;
        }
        let found = self.applied_to(candidate, None, Some(receiver))?;
        Some(Match { pick: Pick { steps, borrow: borrow.clone(), ..found.pick }, ..found })
    }

    /// Whether a candidate is a member of a type, or takes a receiver.
    fn applied_to(&mut self, candidate: &Candidate, ty: Option<&Ty>, receiver: Option<&Ty>) -> Option<Match> {
        let (mut answer, mut presence, mut claim) = (Answer::Yes, Presence::Sure, None);
        let (owner, generics) = match &candidate.source {
            Source::Impl(block, own) => {
                let header = self.list(block.item, List::Header).ok()?[0].clone();
                let wanted = if matches!(header.head(), Head::ForeignTrait(_)) {
                    header.map(|_| own.clone())
                } else {
                    own.clone()
                };
                let (found, selected) = self.confirm(block, &wanted);
                (answer, presence) = (found, block.presence);
                (own.clone(), selected?.1)
            }
            Source::Bound(bound) => (bound.inner().clone(), bound.parts().to_vec()),
            Source::Type(own) => (own.clone(), Vec::new()),
            Source::Trait(item, in_scope) => {
                let count = self.generics(*item).ok()?.parameters.len();
                let generics = self.table.many(count);
                (presence, claim) = (*in_scope, Some(Ty::of(Head::Trait(*item), generics.clone())));
                (generics[0].clone(), generics)
            }
        };
        let taken = match &candidate.member {
            Ok(member) => {
                presence = presence.min(self.items[*member].presence);
                receiver.and_then(|_| self.receiver_of(*member, generics))
            }
            Err(Receiver::None) => None,
            Err(Receiver::Value) => Some(owner.clone()),
            Err(Receiver::Borrowed(head)) => Some(owner.inside(head.clone())),
        };
        if !ty.is_none_or(|ty| self.table.unify(ty, &owner))
            || !receiver.is_none_or(|own| taken.is_some_and(|taken| self.table.unify(&taken, own)))
        {
            return None;
        }
        let owner = self.table.resolved(&owner);
        if let Some(claim) = claim {
            answer = self.prove_all(std::slice::from_ref(&claim));
            // A type that is not read is taken to have the traits that only hand values on, and no others of the library.
            if let (Answer::Unknown, Head::Foreign(_), Head::Trait(item)) = (answer, owner.head(), claim.head())
                && self.items.is_library(*item)
            {
                let hands_on = ["Clone", "Default", "From", "Into"].contains(&self.items[*item].name.as_str());
                answer = if hands_on { Answer::Yes } else { Answer::No };
            }
        }
        let answer = if presence == Presence::Sure { answer } else { answer.min(Answer::Unknown) };
        // Its variables are forgotten after the trial.
        let owner = match &candidate.source {
            Source::Trait(..) => Head::Unknown.into(),
            Source::Impl(_, own) | Source::Type(own) => own.clone(),
            Source::Bound(bound) => bound.inner().clone(),
        };
        let pick = Pick { member: candidate.member.clone().ok(), owner, steps: 0, borrow: None };
        (answer != Answer::No).then_some(Match { answer, is_absent: presence == Presence::Absent, pick })
    }

    /// The type of a method's `self`, for the arguments of its owner.
    fn receiver_of(&mut self, member: ItemId, generics: Vec<Ty>) -> Option<Ty> {
        let syntax = self.items.syntax(member);
        let syntax = self.noting(syntax)?;
        let receiver = &syntax.signature()?.receiver()?.ty;
        let scope = self.generics(member).ok()?;
        let written = self.lower(receiver, &scope.scope).ok()?;
        Some(self.normalize(&written.substituted(&generics)))
    }
}

impl Match {
    fn is_sure(&self) -> bool {
        self.answer >= Answer::Open
    }
}
