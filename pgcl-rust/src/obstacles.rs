//! Questions on all the code that a call may reach, whether it runs or not.

use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use pgcl_syntax::{Diagnostic, Place};

use crate::code::{Body, CallId, Code, Function};
use crate::program::Program;
use crate::types::{Answer, Head, Instance, Ty};
use crate::{Read, Refusal};

/// How many calls are followed, and how many obstacles are listed.
const MOST_CALLS: usize = 2000;
const MOST_LISTED: usize = 20;

type Found = Read<(Rc<Instance>, Code)>;

impl Program<'_> {
    /// Shows `see` the code of some calls and of all that they reach, as long as it asks for more. Says whether that was all.
    fn reach(&mut self, mut open: Vec<Read<Rc<Instance>>>, see: &mut dyn FnMut(&Self, Found) -> bool) -> bool {
        let mut seen = HashSet::new();
        while let Some(call) = open.pop().filter(|_| seen.len() < MOST_CALLS) {
            if call.as_ref().is_ok_and(|own| !seen.insert(own.clone()) || self.is_a_form_that_is_lacking(own)) {
                continue;
            }
            let found = call.and_then(|own| self.code(&own, Place::default()));
            if let Ok((_, Code::Body(body))) = &found {
                open.extend(self.calls_in(body, 0..body.calls.len()));
            }
            if !see(self, found) {
                return false;
            }
        }
        seen.len() < MOST_CALLS
    }

    /// Of `Deref` and `Index` both forms are listed as calls, though a type may have only the shared one.
    fn is_a_form_that_is_lacking(&mut self, call: &Instance) -> bool {
        let is_mutable = |own: &_| ["DerefMut", "IndexMut"].iter().any(|name| self.items.is(*own, name));
        let Some(owner) = self.items[call.item].owner.filter(is_mutable) else { return false };
        self.typer(Place::default()).evaluate(&Ty::of(Head::Trait(owner), call.generics.clone())) == Answer::No
    }

    fn calls_in(&mut self, body: &Body, calls: Range<CallId>) -> Vec<Read<Rc<Instance>>> {
        calls.rev().map(|id| self.call_in(body, id, Place::default())).collect()
    }

    /// A refusal with the other obstacles that a call has.
    pub fn with_all_obstacles(&mut self, refusal: Refusal, instance: &Instance) -> Refusal {
        let mut others = Vec::new();
        self.reach(vec![Ok(Rc::new(instance.clone()))], &mut |_, found| {
            match found {
                Ok((_, Code::Body(body))) => others.extend(body.obstacles.iter().map(|own| own.diagnostic.clone())),
                Err(own) => others.push(own.diagnostic),
                Ok(_) => {}
            }
            true
        });
        self.with_others(refusal, others)
    }

    pub fn with_others(&self, mut refusal: Refusal, mut others: Vec<Diagnostic>) -> Refusal {
        others.retain(|own| ![Place::default(), refusal.diagnostic.place].contains(&own.place));
        others.sort_by_key(|own| own.place.start);
        others.dedup_by_key(|own| own.place);
        for other in others.iter().take(MOST_LISTED) {
            let own = ("also", format!("{}: {}", self.items.places.sources.locate(other.place), other.message));
            for note in [&own].into_iter().chain(other.notes.iter().filter(|note| note.0 == "also")) {
                refusal.diagnostic.notes.extend((!refusal.diagnostic.notes.contains(note)).then(|| note.clone()));
            }
        }
        refusal
    }

    /// Whether a closure may draw, or call a procedure or code that is not read.
    pub fn closure_may_act(&mut self, body: &Body, function: &Function) -> bool {
        let calls = self.calls_in(body, function.calls.clone());
        function.calls_the_unread || self.may_act(calls)
    }

    /// The same for some calls.
    pub fn may_act(&mut self, calls: Vec<Read<Rc<Instance>>>) -> bool {
        !self.reach(calls, &mut |program, found| match found {
            Ok((_, Code::Body(body))) => !body.function.calls_the_unread,
            Ok((own, Code::Intrinsic)) => !program.items.is_marked(own.item, "acts"),
            Ok((_, Code::StandIn(_) | Code::Virtual)) | Err(_) => false,
        })
    }
}
