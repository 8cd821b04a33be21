//! Whether a run can break an obligation that no cheaper check has shown.

use pgcl_syntax::Place;
use pgcl_syntax::ast::{Calculus, Relation};

use super::{Conclusion, Setting, prove};
use crate::program::{Bounded, Comparison, Goal, Obligation, Symmetries};
use crate::resources::Outcome;
use crate::states::{Growth, Needs, Status};
use crate::term::{Poly, State};
use crate::tuning::strategies::ENDLESS_STATES_FOR_A_BREACH;

pub(crate) enum Breach {
    /// No run breaks any obligation.
    None,
    /// A run breaks this one, with these values.
    Found(Box<(Obligation, State)>),
    Unknown,
}

/// Lists up to about so many states. They are kept for the program's first goal.
pub(crate) fn look_for_breach(setting: Setting<'_>, most_states: usize) -> Outcome<Breach> {
    let Setting { store, program, explorations, .. } = setting;
    let nothing = Goal::new(Calculus::Cwp, Poly::zero().into(), None);
    let alike = program.goals.iter().map(|goal| goal.alike).reduce(Symmetries::and).unwrap_or_default();
    // What a goal reads may make the states endless, where the obligations alone do not.
    for goal in program.goals.first().into_iter().chain([&nothing]).filter(|_| store.settings.fast_paths) {
        let needs = Needs::of(program, goal, &State::default()).with_checks(alike);
        let Some(exploration) = explorations.find(program, goal, needs, &store.workers, &store.budget)? else {
            continue;
        };
        for index in 0.. {
            let checkpoint = exploration.checkpoint(index, program, &store.workers, &store.budget)?;
            let most = if checkpoint.growth == Growth::Endless {
                most_states.min(ENDLESS_STATES_FOR_A_BREACH)
            } else {
                most_states
            };
            match checkpoint.status {
                Status::Going if checkpoint.explored < most => {}
                Status::Going | Status::Unsuited => break,
                Status::Broken(found) => return Ok(Breach::Found(Box::new((*found).clone()))),
                Status::Complete => {
                    // A small model is left to the diagrams, whose report says more.
                    if checkpoint.explored > ENDLESS_STATES_FOR_A_BREACH {
                        exploration.note_answer();
                    }
                    return Ok(Breach::None);
                }
            }
        }
    }
    Ok(Breach::Unknown)
}

/// Whether the diagrams prove that no run breaks the obligation at a place, unless it has broken another before.
pub(crate) fn is_never_broken(setting: Setting<'_>, place: Place) -> bool {
    let parts =
        vec![Bounded { goal: Goal::of_breaking(place), relation: Relation::AtMost, bound: Poly::zero().into() }];
    matches!(prove(setting, &Comparison { parts, ..Comparison::default() }), Conclusion::Verified(_))
}
