//! k-induction on the first loop without an annotation, with the claim's bound as its invariant.

use super::{Strategy, Target, Task};
use crate::graph::Rule;
use crate::proof::Side;
use crate::proof::obstacle::Attempt;
use crate::proof::turn::Turn;

#[derive(Clone, Copy)]
pub(super) struct GuessInvariant<'a>(pub &'a Target<'a>);

impl Strategy for GuessInvariant<'_> {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        let plain = task.plain()?;
        let open = plain.heads().filter(|(_, site)| matches!(site.rule, Rule::Auto));
        let first = open.min_by_key(|(_, site)| site.place.start).map(|(id, _)| id);
        let guessed = plain.with_rules(|id, site| match first == Some(id) {
            true => Rule::Hinted { upper: Some((self.0.bound.clone(), None)), lower: None },
            false => site.rule.clone(),
        });
        task.try_rules(&guessed, Side::Upper, turn)
    }
}
